/* SPDX-License-Identifier: GPL-2.0 */
/* JSON as every program here writes it, through Jansson. */
#ifndef IO_JSON_H
#define IO_JSON_H

#include <stdint.h>
#include <stdio.h>

#include <jansson.h>

#include "config/keys.h"

/* Reals print without the noise of their binary form. */
#define JSON_STYLE (JSON_REAL_PRECISION(15) | JSON_ENSURE_ASCII)

/* Names a uint64_t in a struct of counters. */
struct counter {
	const char *name;
	size_t offset;
};

#define COUNTER(type, field)                  \
	{                                     \
#field, offsetof(type, field) \
	}

json_t *json_counters(const struct counter *counters, size_t count, const void *values);

/* Numbers are in the units of their keys. */
json_t *json_keys(const struct key *keys, const void *values);

/* A value that is not finite gives null. */
json_t *json_rounded(double value, int decimals);

/* Bytes as two lower-case digits each, with no NUL. The writer returns the end of the text. */
char *hex_write(char *text, const uint8_t *data, size_t bytes);
void hex_read(uint8_t *data, const char *text, size_t bytes);

void json_print_line(const json_t *json, FILE *out);

#endif
