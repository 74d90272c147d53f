/* SPDX-License-Identifier: GPL-2.0 */
/* The commands of wiglan. Each file has one topic, with its syntax, help and handlers together. */
#ifndef WIGLAN_COMMAND_H
#define WIGLAN_COMMAND_H

#include <jansson.h>

#include "common/cli.h"
#include "host/client.h"

struct invocation {
	bool json, overwrite;
	char **args; /* after the command's own words */
	int count;
	struct client client; /* these two are for a command on an interface */
	struct device device;
	struct wiglan_error err;
};

struct command {
	bool on_interface; /* its words follow "dev INTERFACE" */
	const char *words;
	const char *arguments; /* NULL for none; with "..." or "[" it is any number, else one */
	const char *help;
	/* Returns an exit status, and explains a failure in @err. */
	int (*run)(struct invocation *call);
};

/* Each list ends with a command without words. */
extern const struct command device_commands[], config_commands[], status_commands[],
	measure_commands[], calibrate_commands[], top_commands[], event_commands[], scan_commands[];

/* Both give the daemon's answer, or NULL. The second needs CAP_NET_ADMIN. */
json_t *ask_daemon(struct invocation *call, const char *topic);
json_t *tell_daemon(struct invocation *call, const char *topic, struct wiglan_error *err);

/* For a command whose answer says nothing. Returns an exit status. */
int order_daemon(struct invocation *call, const char *topic);
/* Asks until the answer no longer says "running". */
json_t *await_daemon(struct invocation *call, const char *topic);

/* Prints @json as JSON or as indented text, and releases it. */
void print_result(const struct invocation *call, json_t *json);
/* Prints a string, number or other simple value as text that is safe on a terminal. */
void print_value(const json_t *value);

/* A name in any encoding, or none, as valid JSON. */
json_t *name_json(const char *name);

#endif
