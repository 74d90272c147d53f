// SPDX-License-Identifier: GPL-2.0
/* wiglan dev INTERFACE scan */
#include <stdlib.h>

#include "base/error.h"
#include "config/channels.h"
#include "wiglan/command.h"

static const struct key frequency = { "frequency", 0, KEY_WHOLE, "5180", "", "MHz", 70, 6000 };

/* The daemon is given plain numbers, whatever was typed. */
static int write_topic(struct invocation *call, char *topic, size_t size)
{
	size_t length = snprintf(topic, size, "scan");
	int mhz;

	if (call->count > MAX_CHANNELS)
		return fail(&call->err, EDOM, "give at most %d frequencies", MAX_CHANNELS);
	for (int i = 0; i < call->count; i++) {
		if (key_parse(&frequency, &mhz, call->args[i], &call->err))
			return -EDOM;
		length += snprintf(topic + length, size - length, " %d", mhz);
	}
	return 0;
}

static int scan(struct invocation *call)
{
	char topic[WIGLAN_MAX_TOPIC];
	json_t *report;

	if (write_topic(call, topic, sizeof(topic)))
		return EXIT_USAGE;
	if (call->device.blocked) {
		error_set(&call->err, "the radio is blocked by rfkill");
		return EXIT_FAILURE;
	}
	report = order_daemon(call, topic) ? NULL : await_daemon(call, "scan");
	if (!report)
		return EXIT_FAILURE;
	print_result(call, json_incref(json_object_get(report, "networks")));
	json_decref(report);
	return EXIT_SUCCESS;
}

const struct command scan_commands[] = {
	{ true, "scan", "[FREQUENCY]...",
	  "List the networks on all Wi-Fi channels, or on those. The link is down meanwhile.",
	  scan },
	{ 0 },
};
