// SPDX-License-Identifier: GPL-2.0
/* wiglan dev INTERFACE link, bins, stats and station */
#include <stdlib.h>

#include "base/util.h"
#include "config/address.h"
#include "io/json.h"
#include "wiglan/command.h"

#define KERNEL_COUNTER(name, attribute)                                \
	{                                                              \
		name, WIGLAN_A_COUNTERS_##attribute * sizeof(uint64_t) \
	}

static const struct counter kernel_counters[] = {
	KERNEL_COUNTER("tx_frames", TX_FRAMES),
	KERNEL_COUNTER("tx_dropped", TX_DROPPED),
	KERNEL_COUNTER("tx_ring_full", TX_RING_FULL),
	KERNEL_COUNTER("rx_frames", RX_FRAMES),
	KERNEL_COUNTER("rx_dropped", RX_DROPPED),
	KERNEL_COUNTER("bad_descriptors", BAD_DESCRIPTORS),
	KERNEL_COUNTER("bad_completions", BAD_COMPLETIONS),
	KERNEL_COUNTER("interrupts", INTERRUPTS),
	KERNEL_COUNTER("polled_completions", POLLED_COMPLETIONS),
	KERNEL_COUNTER("resets", RESETS),
	KERNEL_COUNTER("daemon_stalls", DAEMON_STALLS),
	KERNEL_COUNTER("tx_slips", TX_SLIPS),
	KERNEL_COUNTER("rx_slips", RX_SLIPS),
};

static int show_link(struct invocation *call)
{
	json_t *result = call->device.daemon ? ask_daemon(call, "link") :
					       json_pack("{ss}", "state", "no daemon");

	if (!result)
		return EXIT_FAILURE;
	/* A card that is blocked has no clock, so its daemon cannot tell. */
	if (call->device.blocked)
		json_object_set_new(result, "state", json_string("blocked"));
	json_object_set_new(result, "rfkill", json_boolean(call->device.blocked));
	print_result(call, result);
	return EXIT_SUCCESS;
}

static void print_cell(json_t *direction, const char *key, size_t stream, size_t bin, int width)
{
	json_t *value =
		json_array_get(json_array_get(json_object_get(direction, key), stream), bin);

	if (json_is_number(value))
		printf("%*.*f", width, json_is_real(value), json_number_value(value));
	else
		printf("%*s", width, "-");
}

static void print_bins(json_t *report, const char *name, const char *title)
{
	json_t *direction = json_object_get(report, name),
	       *offsets = json_object_get(report, "offset_mhz");
	size_t streams = json_array_size(json_object_get(direction, "bits"));

	printf("%s%s\n", title, streams ? ", stream by stream\n     MHz" : ": no data yet");
	for (size_t bin = 0; streams && bin < json_array_size(offsets); bin++) {
		printf("%8.2f", json_number_value(json_array_get(offsets, bin)));
		for (size_t s = 0; s < streams; s++) {
			print_cell(direction, "snr_db", s, bin, 9);
			print_cell(direction, "bits", s, bin, 3);
			print_cell(direction, "power_db", s, bin, 6);
		}
		putchar('\n');
	}
}

static int show_bins(struct invocation *call)
{
	json_t *result = ask_daemon(call, "bins");

	if (!result)
		return EXIT_FAILURE;
	if (call->json) {
		print_result(call, result);
		return EXIT_SUCCESS;
	}
	print_bins(result, "rx", "Received: SNR in dB, bits, and power in dB");
	print_bins(result, "tx", "\nSent: bits, and power in dB");
	json_decref(result);
	return EXIT_SUCCESS;
}

static int show_stats(struct invocation *call)
{
	json_t *result = call->device.daemon ? ask_daemon(call, "stats") : json_object();

	if (!result)
		return EXIT_FAILURE;
	if (call->device.has_counters)
		json_object_set_new(result, "kernel",
				    json_counters(kernel_counters, ARRAY_SIZE(kernel_counters),
						  call->device.counters));
	print_result(call, result);
	return EXIT_SUCCESS;
}

static int show_stations(struct invocation *call)
{
	json_t *result = call->device.daemon ? ask_daemon(call, "stations") : json_array();

	if (!result)
		return EXIT_FAILURE;
	print_result(call, result);
	return EXIT_SUCCESS;
}

static int delete_station(struct invocation *call)
{
	uint8_t address[ADDRESS_BYTES];
	char topic[64];

	if (address_parse(call->args[0], address, &call->err))
		return EXIT_USAGE;
	snprintf(topic, sizeof(topic), "station del %s", call->args[0]);
	return order_daemon(call, topic);
}

const struct command status_commands[] = {
	{ true, "link", NULL, "Show the link's state, signal and rates.", show_link },
	{ true, "bins", NULL, "Show the SNR, bits and power on each bin.", show_bins },
	{ true, "stats", NULL, "Count frames and losses, stage by stage.", show_stats },
	{ true, "station dump", NULL,
	  "Show each peer's signal, rates, air time, retries and grants.", show_stations },
	{ true, "station del", "ADDRESS",
	  "At a server, drop a node and its queue. It may join again.", delete_station },
	{ 0 },
};
