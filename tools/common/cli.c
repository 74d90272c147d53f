// SPDX-License-Identifier: GPL-2.0
/* Command lines. */
#include <getopt.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/util.h"
#include "common/cli.h"
#include "dsp/cpu.h"

#define MAX_OPTIONS 80
#define FIRST_KEY   256
#define PATIENCE_S  5 /* after a signal to stop; another one then kills */

static const int stop_signals[] = { SIGINT, SIGTERM, SIGHUP };
static void (*wake_on_interrupt)(void);
static volatile sig_atomic_t stopping_s;

volatile sig_atomic_t cli_interrupted;

static void mask_signal(int how, int number)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, number);
	sigprocmask(how, &signals, NULL);
}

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
	const char *bare = option + strspn(option, "-");
	char name[KEY_TEXT_SIZE];
	struct wiglan_error err;
	const struct key *key;

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(bare, "="), bare);
	key = key_find(keys, name);
	if (key)
		return cli_usage_error("write the option as --%s%s", key->name,
				       key->type == KEY_FLAG ? "" : " VALUE");
	key_unknown((const struct key *[]){ keys, NULL }, name, &err);
	return cli_usage_error("the option %s", err.text);
}

/* Fills in getopt's tables. The leading '-' has it return the other arguments in their order. */
static void list_options(const struct key *keys, struct option *table, char *letters)
{
	*table++ = (struct option){ "help", .val = 'h' };
	*table++ = (struct option){ "version", .val = 'V' };
	letters = stpcpy(letters, "-:h");
	for (int i = 0; keys[i].name; i++) {
		*table++ = (struct option){ keys[i].name, keys[i].type != KEY_FLAG,
					    .val = FIRST_KEY + i };
		if (keys[i].letter)
			*letters++ = keys[i].letter;
		if (keys[i].letter && keys[i].type != KEY_FLAG)
			*letters++ = ':';
	}
}

static const struct key *key_of(const struct key *keys, int code)
{
	for (int i = 0; keys[i].name; i++)
		if (code == FIRST_KEY + i || code == keys[i].letter)
			return &keys[i];
	return NULL;
}

static bool is_negative_number(const char *word)
{
	return word && word[0] == '-' && word[1] && strchr("0123456789.", word[1]);
}

int cli_parse(int argc, char **argv, const struct key *keys, void *options, uint64_t *given,
	      void (*help)(void))
{
	struct option table[MAX_OPTIONS] = { 0 };
	char letters[2 * MAX_OPTIONS] = "";
	struct wiglan_error err;
	int count = 0, code = 0;

	/* A limit on the size of files is then reported as a full disk is. */
	mask_signal(SIG_BLOCK, SIGXFSZ);
	list_options(keys, table, letters);
	keys_set_defaults(keys, options);
	if (cpu_check_environment(&err))
		exit(cli_report(EXIT_USAGE, &err));

	while (code != -1) {
		const struct key *key;

		while (is_negative_number(argv[optind]))
			argv[count++] = argv[optind++];
		code = getopt_long(argc, argv, letters, table, NULL);
		key = key_of(keys, code);

		if (code == 'h')
			help();
		if (code == 'V')
			printf("%s %s\n", program_invocation_short_name, WIGLAN_VERSION);
		if (code == 'h' || code == 'V')
			exit(cli_finish(EXIT_SUCCESS));
		if (code == '?' && optopt > 0 && optopt < FIRST_KEY)
			exit(refuse_option(keys, (char[]){ (char)optopt, '\0' }));
		if (code == ':')
			exit(cli_usage_error("%s needs a value", argv[optind - 1]));
		if (code == '?')
			exit(refuse_option(keys, argv[optind - 1]));
		if (code == 1)
			argv[count++] = optarg;
		if (key && key_parse(key, options, optarg, &err))
			exit(cli_usage_error("--%s", err.text));
		if (key && given)
			*given |= 1ull << (key - keys);
	}
	memmove(argv + count, argv + optind, (argc - optind + 1) * sizeof(*argv));
	return count + argc - optind;
}

int cli_load_plugin(struct plugin **plugin, const struct plugin_options *options,
		    unsigned int parts, struct wiglan_error *err)
{
	const struct plugin_request request = { options->file.items[0], options->arguments.items,
						options->arguments.count, parts };

	*plugin = NULL;
	if (options->file.count)
		return plugin_load(plugin, &request, err);
	return request.count ? fail(err, EDOM, "--plugin-arg needs --plugin") : 0;
}

int cli_finish(int status)
{
	bool written = !fflush(stdout) && !ferror(stdout);
	int error = errno;

	if (!status)
		mask_signal(SIG_UNBLOCK, SIGPIPE);
	if (written)
		return status;
	cli_note("standard output: %s", strerror(error));
	return EXIT_FAILURE;
}

/* nohup asks a program to outlive its terminal by starting it with SIGHUP ignored. */
static bool should_stop_on(int number)
{
	struct sigaction action;

	return number != SIGHUP || sigaction(number, NULL, &action) || action.sa_handler != SIG_IGN;
}

int cli_stop_signals(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++)
		if (should_stop_on(stop_signals[i]))
			sigaddset(&signals, stop_signals[i]);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
}

/* Its handler has no SA_RESTART, so each alarm frees a write to a pipe that nobody reads. */
static void on_alarm(int number)
{
	stopping_s++;
	alarm(1);
}

/* A second signal does not kill at once, since a shell or timeout(1) often sends two. */
static void on_interrupt(int number)
{
	int error = errno;

	if (stopping_s >= PATIENCE_S) {
		signal(number, SIG_DFL);
		raise(number);
	}
	if (!cli_interrupted)
		alarm(1);
	cli_interrupted = true;
	if (wake_on_interrupt)
		wake_on_interrupt();
	errno = error;
}

void cli_catch_interrupt(void (*wake)(void))
{
	struct sigaction stop = { .sa_handler = on_interrupt, .sa_flags = SA_RESTART };

	wake_on_interrupt = wake;
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_alarm }, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++)
		if (should_stop_on(stop_signals[i]))
			sigaction(stop_signals[i], &stop, NULL);
}

/* A program that was started with SIGPIPE ignored ends in the same way. */
void cli_outlive_pipes(void)
{
	mask_signal(SIG_BLOCK, SIGPIPE);
	signal(SIGPIPE, SIG_DFL);
}
