// SPDX-License-Identifier: GPL-2.0
/* wiglan dev INTERFACE set and config, and wiglan config check */
#include <stdlib.h>

#include "io/json.h"
#include "wiglan/command.h"

static int set_pairs(void *context, struct settings *settings, struct wiglan_error *err)
{
	const struct invocation *call = context;

	return settings_set(settings, call->args, call->count, err);
}

static int load_file(void *context, struct settings *settings, struct wiglan_error *err)
{
	const struct invocation *call = context;

	return settings_load_file(settings, call->args[0], err);
}

static int change(struct invocation *call, settings_fn *how)
{
	int status = client_change(&call->client, &call->device, how, call, &call->err);

	if (!status && !call->device.daemon)
		cli_note("%s: no daemon is running, so the settings are pending",
			 call->device.name);
	return status;
}

static int set(struct invocation *call)
{
	int status = change(call, set_pairs);

	return status == -EDOM ? EXIT_USAGE : status ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int load(struct invocation *call)
{
	return change(call, load_file) ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int print_settings(const struct invocation *call, const struct settings *settings)
{
	if (call->json)
		print_result(call, json_keys(settings_keys, settings));
	else
		keys_dump(settings_keys, settings, stdout);
	return EXIT_SUCCESS;
}

static int dump(struct invocation *call)
{
	if (!*call->device.bad_settings.text)
		return print_settings(call, &call->device.settings);
	error_set(&call->err, "the stored settings are bad: %s", call->device.bad_settings.text);
	return EXIT_FAILURE;
}

static int check(struct invocation *call)
{
	struct settings settings;

	settings_init(&settings);
	return load_file(call, &settings, &call->err) ? EXIT_FAILURE :
							print_settings(call, &settings);
}

const struct command config_commands[] = {
	{ true, "set", "SETTING VALUE...", "Change settings: all of those given, or none.", set },
	{ true, "config load", "FILE", "Change the settings that a file names: all, or none.",
	  load },
	{ true, "config dump", NULL, "Print every setting, as a config file.", dump },
	{ false, "config check", "FILE", "Print the defaults as that file changes them.", check },
	{ 0 },
};
