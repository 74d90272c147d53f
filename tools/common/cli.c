// SPDX-License-Identifier: GPL-2.0
/* Command lines. */
#include <getopt.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>

#include "common/cli.h"
#include "dsp/cpu.h"

#define MAX_OPTIONS 64
#define FIRST_KEY   256

static void print_note(const char *format, va_list args)
{
	struct wiglan_error raw, clean;

	vsnprintf(raw.text, sizeof(raw.text), format, args);
	error_set(&clean, "%s", raw.text);
	fprintf(stderr, "%s: %s\n", program_invocation_short_name, clean.text);
}

void cli_note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_note(format, args);
	va_end(args);
}

int cli_report(int status, const struct wiglan_error *err)
{
	cli_note("%s", err->text);
	return status;
}

int cli_usage_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_note(format, args);
	va_end(args);
	fprintf(stderr, "Try '%s --help'.\n", program_invocation_short_name);
	return EXIT_USAGE;
}

static int refuse_option(const struct key *keys, const char *option)
{
	char name[KEY_TEXT_SIZE];
	struct wiglan_error err;

	option += strspn(option, "-");
	snprintf(name, sizeof(name), "%.*s", (int)strcspn(option, "="), option);
	if (key_find(keys, name))
		return cli_usage_error("write the option as --%s%s", key_find(keys, name)->name,
				       key_find(keys, name)->type == KEY_FLAG ? "" : " VALUE");
	key_unknown((const struct key *[]){ keys, NULL }, name, &err);
	return cli_usage_error("the option %s", err.text);
}

int cli_parse(int argc, char **argv, const struct key *keys, void *options, uint64_t *given,
	      void (*help)(void))
{
	struct option table[MAX_OPTIONS] = { { "help", .val = 'h' }, { "version", .val = 'V' } };
	const struct key *output = key_find(keys, "output");
	struct wiglan_error err;
	int code;

	for (int i = 0; keys[i].name; i++)
		table[i + 2] = (struct option){ keys[i].name, keys[i].type != KEY_FLAG,
						.val = FIRST_KEY + i };
	keys_set_defaults(keys, options);
	if (cpu_check_environment(&err))
		exit(cli_report(EXIT_USAGE, &err));

	while ((code = getopt_long(argc, argv, output ? ":ho:" : ":h", table, NULL)) != -1) {
		const struct key *key = code >= FIRST_KEY ? &keys[code - FIRST_KEY] : output;

		if (code == 'h')
			help();
		if (code == 'V')
			printf("%s %s\n", program_invocation_short_name, WIGLAN_VERSION);
		if (code == 'h' || code == 'V')
			exit(cli_finish(EXIT_SUCCESS));
		if (code == '?' && optopt > 0 && optopt < FIRST_KEY)
			exit(refuse_option(keys, (char[]){ (char)optopt, '\0' }));
		if (code == '?' || code == ':' || !key)
			exit(refuse_option(keys, argv[optind - 1]));
		if (key_parse(key, options, optarg, &err))
			exit(cli_usage_error("--%s", err.text));
		if (given)
			*given |= 1ull << (key - keys);
	}
	memmove(argv, argv + optind, (argc - optind + 1) * sizeof(*argv));
	return argc - optind;
}

int cli_finish(int status)
{
	if (!fflush(stdout) && !ferror(stdout))
		return status;
	cli_note("standard output: %s", strerror(errno));
	return EXIT_FAILURE;
}

int cli_stop_signals(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
}
