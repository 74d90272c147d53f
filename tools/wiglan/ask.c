// SPDX-License-Identifier: GPL-2.0
/* Questions and commands for an interface's daemon. */
#include <poll.h>
#include <stdlib.h>

#include "wiglan/command.h"

#define POLL_MS 50

static json_t *parse(int status, char *text, struct wiglan_error *err)
{
	json_t *answer = status ? NULL : json_loads(text, 0, NULL);

	if (!status && !answer)
		error_set(err, "the daemon's answer is not JSON");
	free(text);
	return answer;
}

json_t *ask_daemon(struct invocation *call, const char *topic)
{
	char *text;
	int status = client_query(&call->client, call->device.ifindex, topic, &text, &call->err);

	return parse(status, text, &call->err);
}

json_t *tell_daemon(struct invocation *call, const char *topic, struct wiglan_error *err)
{
	char *text;
	int status = client_command(&call->client, call->device.ifindex, topic, &text, err);

	return parse(status, text, err);
}

int order_daemon(struct invocation *call, const char *topic)
{
	json_t *answer = tell_daemon(call, topic, &call->err);

	json_decref(answer);
	return answer ? EXIT_SUCCESS : EXIT_FAILURE;
}

json_t *await_daemon(struct invocation *call, const char *topic)
{
	json_t *report = ask_daemon(call, topic);

	while (json_is_true(json_object_get(report, "running"))) {
		json_decref(report);
		poll(NULL, 0, POLL_MS);
		report = ask_daemon(call, topic);
	}
	return report;
}
