// SPDX-License-Identifier: GPL-2.0
/* Filling in the rows of an experiment's results. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lab/sweep/experiment.h"

json_t *row_add(json_t *rows)
{
	json_t *row = json_object();

	return json_array_append_new(rows, row) ? NULL : row;
}

void row_real(json_t *row, const char *column, double value, int decimals)
{
	json_object_set_new(row, column, json_rounded(value, decimals));
}

void row_small(json_t *row, const char *column, double value)
{
	row_real(row, column, value, fabs(value) > 1e-300 ? 3 - (int)floor(log10(fabs(value))) : 0);
}

void row_whole(json_t *row, const char *column, int64_t value)
{
	json_object_set_new(row, column, json_integer(value));
}

/* A file's name need not be UTF-8, but JSON must. */
void row_text(json_t *row, const char *column, const char *text)
{
	char *ascii;

	if (!json_object_set_new(row, column, text ? json_string(text) : json_null()) || !text)
		return;
	ascii = strdup(text);
	for (char *c = ascii; c && *c; c++)
		if (*c & 0x80)
			*c = '?';
	json_object_set_new(row, column, json_string(ascii));
	free(ascii);
}

void row_lost(json_t *row, uint64_t offered, uint64_t delivered)
{
	json_object_set_new(row, "frames_lost",
			    offered ? json_integer((json_int_t)(offered - delivered)) :
				      json_null());
	row_whole(row, "frames_offered", (int64_t)offered);
}

void row_refusals(const struct point *p, json_t *row, const struct refusals *refusals)
{
	if (!p->compared)
		return;
	row_whole(row, "plugin_refusals", (int64_t)refusals->count);
	row_text(row, "first_refusal", refusals->count ? refusals->first : NULL);
}

/* An object in an option's place is a mark, which request_describe() takes out. */
void row_omit(const struct point *p, json_t *row, const char *const *options)
{
	char column[COLUMN_SIZE];

	for (; *options; options++) {
		const struct key *key = key_find(p->experiment->keys, *options);

		column_of(key, column);
		if (key->fallback && !json_object_get(row, column))
			json_object_set_new(row, column, json_object());
	}
}

double row_number(const json_t *row, const char *column)
{
	const json_t *value = column ? json_object_get(row, column) : NULL;

	return json_is_number(value) ? json_number_value(value) : NAN;
}

/* "--warm-up" in ms is "warm_up_ms", and "--target" in Mb/s is "target_mbps". */
void column_of(const struct key *key, char *column)
{
	snprintf(column, COLUMN_SIZE, "%s%s%s", key->name, key->unit ? "_" : "",
		 key->unit ? key->unit : "");
	for (char *c = column; *c; c++)
		*c = *c == '-' ? '_' : *c == '/' ? 'p' : (char)tolower(*c);
}
