/* SPDX-License-Identifier: GPL-2.0 */
/* What the programs share: options from a table of keys, messages and exit statuses. */
#ifndef COMMON_CLI_H
#define COMMON_CLI_H

#include <signal.h>
#include <stdint.h>

#include "base/error.h"
#include "config/keys.h"
#include "phy/plugin.h"

#define EXIT_USAGE 2

/* The row of every program that writes files. Pass its value to claims_allow_overwrite(). */
#define OVERWRITE_KEY(type, field)                                         \
	{                                                                  \
		"overwrite", FLAG(type, field), "replace files that exist" \
	}

struct plugin_options {
	struct key_texts file, arguments;
};

/* The two rows of every program that takes a plug-in. @field is a struct plugin_options. */
/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot stand in them */
#define PLUGIN_KEYS(type, field)							\
	{ "plugin", TEXTS(type, field.file), "a shared object with stages of your own",	\
	  .max = 1 },									\
	{ "plugin-arg", TEXTS(type, field.arguments),					\
	  "NAME=VALUE, for that plug-in; give it once for each", .max = KEY_MOST_TEXTS }
/* NOLINTEND(bugprone-macro-parentheses) */
/* clang-format on */

/*
 * plugin_load() for those options, by a program that has these @parts. Without --plugin it gives
 * NULL. Returns -EDOM for wrong usage.
 */
int cli_load_plugin(struct plugin **plugin, const struct plugin_options *options,
		    unsigned int parts, struct wiglan_error *err);

/* Prints "PROGRAM: MESSAGE" on standard error. */
void cli_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints the error and returns @status. */
int cli_report(int status, const struct wiglan_error *err);

/* Prints a message about wrong usage and returns EXIT_USAGE. */
int cli_usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/*
 * Sets the defaults and then reads the options. Moves the other arguments to
 * the start of @argv and returns their number. It exits after an error, --help or --version.
 * If @given is not NULL, a bit is set in it for each key that was.
 */
int cli_parse(int argc, char **argv, const struct key *keys, void *options, uint64_t *given,
	      void (*help)(void));

/* Turns a failure to write standard output into a failure of the program. */
int cli_finish(int status);

/* Blocks SIGINT, SIGTERM and SIGHUP, and returns a descriptor that they make readable. */
int cli_stop_signals(void);

/*
 * For a program that may block in a read or a write. Any of those signals sets @cli_interrupted,
 * and calls @wake unless that is NULL. A second later, calls that still block start to fail.
 */
extern volatile sig_atomic_t cli_interrupted;
void cli_catch_interrupt(void (*wake)(void));

/*
 * A write to a pipe that has closed then fails with EPIPE, so that files can be finished. The
 * program ends by SIGPIPE only in cli_finish().
 */
void cli_outlive_pipes(void);

#endif
