// SPDX-License-Identifier: GPL-2.0
/* Questions and commands for an interface's daemon. */
#include <stdlib.h>

#include "wiglan/command.h"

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
