// SPDX-License-Identifier: GPL-2.0
/* wiglan dev INTERFACE link and stats */
#include <stdlib.h>

#include "base/util.h"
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
};

static json_t *ask(struct invocation *call, const char *topic)
{
	json_t *answer = NULL;
	char *text;

	if (!client_query(&call->client, call->device.ifindex, topic, &text, &call->err)) {
		answer = json_loads(text, 0, NULL);
		error_set(&call->err, "the daemon's answer is not JSON");
	}
	free(text);
	return answer;
}

static int show_link(struct invocation *call)
{
	json_t *result =
		call->device.daemon ? ask(call, "link") : json_pack("{ss}", "state", "no daemon");

	if (!result)
		return EXIT_FAILURE;
	print_result(call, result);
	return EXIT_SUCCESS;
}

static int show_stats(struct invocation *call)
{
	json_t *result = call->device.daemon ? ask(call, "stats") : json_object();

	if (!result)
		return EXIT_FAILURE;
	if (call->device.has_counters)
		json_object_set_new(result, "kernel",
				    json_counters(kernel_counters, ARRAY_SIZE(kernel_counters),
						  call->device.counters));
	print_result(call, result);
	return EXIT_SUCCESS;
}

const struct command status_commands[] = {
	{ true, "link", NULL, "Show the link's state, signal and rates.", show_link },
	{ true, "stats", NULL, "Count frames and losses, stage by stage.", show_stats },
	{ 0 },
};
