/* SPDX-License-Identifier: GPL-2.0 */
/* An output file that appears whole or not at all. "-" is standard output. */
#ifndef IO_OUTPUT_H
#define IO_OUTPUT_H

#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include <wiglan/error.h>

struct output {
	FILE *file;
	char path[PATH_MAX];
	char temporary[PATH_MAX + 8]; /* empty for a pipe or a device, which is written directly */
};

/* Fails if @path is the regular file that @input describes. */
int output_spare(const char *path, const struct stat *input, struct wiglan_error *err);

/* Refuses a @path that is the same file as @input, which may be NULL. */
int output_open(struct output *out, const char *path, const char *input, struct wiglan_error *err);

/* Goes back to the start, to write a header again. */
int output_rewind(struct output *out, struct wiglan_error *err);

/* Puts the file in place if @status is 0 and every write succeeded. Returns the final status. */
int output_close(struct output *out, int status, struct wiglan_error *err);

#endif
