// SPDX-License-Identifier: GPL-2.0
/* wiglan: shows and sets up wiglan interfaces, in the manner of iw. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/claim.h"
#include "wiglan/command.h"

static const struct command *const topics[] = { device_commands,  status_commands,
						scan_commands,	  config_commands,
						measure_commands, calibrate_commands,
						top_commands,	  event_commands };

static const struct key keys[] = {
	{ "json", FLAG(struct invocation, json), "print JSON", .letter = 'j' },
	OVERWRITE_KEY(struct invocation, overwrite),
	{ 0 },
};

static void help(void)
{
	printf("usage: wiglan [-j] COMMAND\n\nCommands:\n");
	for (size_t i = 0; i < ARRAY_SIZE(topics); i++)
		for (const struct command *c = topics[i]; c->words; c++)
			printf("  %s%s%s%s\n\t%s\n", c->on_interface ? "dev INTERFACE " : "",
			       c->words, c->arguments ? " " : "", c->arguments ? c->arguments : "",
			       c->help);
	printf("\nOptions:\n");
	keys_describe(keys, "--", stdout);
	printf("\nSettings:\n");
	keys_describe(settings_keys, "", stdout);
}

/* Returns how many of @args the space-separated @words take up, or 0 if they do not match. */
static int match(const char *words, char **args, int count)
{
	for (int used = 0; used < count && args[used]; used++) {
		size_t length = strcspn(words, " ");

		if (strlen(args[used]) != length || strncmp(args[used], words, length) != 0)
			break;
		if (!words[length])
			return used + 1;
		words += length + 1;
	}
	return 0;
}

static int run(const struct command *command, const char *interface, struct invocation *call)
{
	bool many = command->arguments && strpbrk(command->arguments, ".[");
	int least = command->arguments && *command->arguments != '[';
	int status = EXIT_FAILURE;

	if (many ? call->count < least : call->count != least)
		return cli_usage_error("'%s' takes %s", command->words,
				       command->arguments ? command->arguments : "no arguments");
	if (!interface) {
		status = command->run(call);
	} else if (!client_open(&call->client, interface, &call->device, &call->err)) {
		status = command->run(call);
		client_close(&call->client);
	}
	if (status && interface)
		error_prefix(&call->err, "%s", interface);
	return status ? cli_report(status, &call->err) : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	struct invocation call = { 0 };
	int count = cli_parse(argc, argv, keys, &call, NULL, help);
	const char *interface = count > 1 && !strcmp(argv[0], "dev") ? argv[1] : NULL;

	claims_allow_overwrite(call.overwrite);
	if (interface) {
		argv += 2;
		count -= 2;
	}
	if (!count)
		return cli_usage_error("give a command%s", interface ? " for the interface" : "");

	for (size_t i = 0; i < ARRAY_SIZE(topics); i++) {
		for (const struct command *c = topics[i]; c->words; c++) {
			int used =
				c->on_interface == !!interface ? match(c->words, argv, count) : 0;

			if (!used)
				continue;
			call.args = argv + used;
			call.count = count - used;
			return cli_finish(run(c, interface, &call));
		}
	}
	return cli_usage_error("'%s%s%s' is not a command", argv[0], count > 1 ? " " : "",
			       count > 1 ? argv[1] : "");
}
