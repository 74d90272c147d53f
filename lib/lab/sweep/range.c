// SPDX-License-Identifier: GPL-2.0
/* Lists and ranges. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "config/units.h"
#include "lab/sweep/experiment.h"
#include "lab/sweep/range.h"

#define SLACK 1e-9 /* of a step, so that 0:0.1:0.3 reaches its end */

static int append(struct range *range, const struct key *key, const char *value,
		  struct wiglan_error *err)
{
	char **values;

	if (range->count == RANGE_MAX_VALUES)
		return refuse(err, "%s has more than %d values", key->name, RANGE_MAX_VALUES);
	values = reallocarray(range->values, range->count + 1, sizeof(*values));
	if (values) {
		range->values = values;
		values[range->count] = strdup(value);
	}
	if (!values || !values[range->count])
		return fail(err, ENOMEM, "no memory for the values of %s", key->name);
	range->count++;
	return 0;
}

/* Returns how many numbers lie between the colons of @text, or 0 if it is not up to three. */
static size_t read_numbers(const struct key *key, const char *text, double *numbers)
{
	char copy[KEY_TEXT_SIZE], *rest = copy;
	size_t count = 0;

	if (snprintf(copy, sizeof(copy), "%s", text) >= KEY_TEXT_SIZE)
		return 0;
	while (rest && count < 3)
		if (!quantity_parse(strsep(&rest, ":"), key->unit ? key->unit : "",
				    &numbers[count++]))
			return 0;
	return rest ? 0 : count;
}

static int append_steps(struct range *range, const struct key *key, const char *text,
			struct wiglan_error *err)
{
	double numbers[3], step, steps;
	size_t count = read_numbers(key, text, numbers);
	int status = 0;

	if (!count)
		return refuse(err, "%s is '%.40s'; a range is FIRST:STEP:LAST or FIRST:LAST",
			      key->name, text);
	step = count == 3 ? numbers[1] : 1;
	steps = (numbers[count - 1] - numbers[0]) / step;
	if (step == 0 || steps < 0)
		return refuse(err, "%s is '%.40s'; steps of %g do not lead from %g to %g",
			      key->name, text, step, numbers[0], numbers[count - 1]);
	if (count == 3 && steps > 0 && steps + SLACK < 1)
		return refuse(err,
			      "%s is '%.40s', which stops short of one step; write FIRST:STEP:LAST",
			      key->name, text);

	for (int i = 0; !status && i <= steps + SLACK; i++) {
		double value = numbers[0] + i * step;
		char printed[KEY_TEXT_SIZE];

		snprintf(printed, sizeof(printed), "%.12g",
			 i && fabs(value) < SLACK * fabs(step) ? 0 : value);
		status = append(range, key, printed, err);
	}
	return status;
}

static char *trim(char *text)
{
	size_t length = strlen(text);

	while (length && isspace((unsigned char)text[length - 1]))
		text[--length] = '\0';
	return text + strspn(text, " \t");
}

static int append_list(struct range *range, const struct key *key, char *rest,
		       struct wiglan_error *err)
{
	int status = 0;

	while (rest && !status) {
		const char *item = trim(strsep(&rest, ","));

		if (range->count && item[0] == '0' && isdigit((unsigned char)item[1]))
			return refuse(err, "%s has ',%.40s'; commas part the values of a list",
				      key->name, item);
		if (key->type != KEY_WORD && strchr(item, ':'))
			status = append_steps(range, key, item, err);
		else
			status = append(range, key, item, err);
	}
	return status;
}

static int append_texts(struct range *range, const struct key *key, char *rest,
			struct wiglan_error *err)
{
	char *item = rest, *end = rest;
	int status = 0;

	for (; *rest && !status; rest++) {
		if (*rest == ',') {
			*end = '\0';
			status = append(range, key, item, err);
			end = item;
			continue;
		}
		rest += rest[0] == '\\' && rest[1] == ',';
		*end++ = *rest;
	}
	*end = '\0';
	return status ? status : append(range, key, item, err);
}

int range_parse(struct range *range, const struct key *key, const char *text,
		struct wiglan_error *err)
{
	char *copy;
	int status = 0;

	*range = (struct range){ 0 };
	if (key->type == KEY_WORD && !strcasecmp(text, "all")) {
		for (const char *const *word = key->words; *word && !status; word++)
			status = **word ? append(range, key, *word, err) : 0;
		return status;
	}
	if (key->type == KEY_PATH || key->type == KEY_FLAG || key->type == KEY_TEXT)
		return append(range, key, text, err);

	copy = strdup(text);
	if (!copy)
		return fail(err, ENOMEM, "no memory for the values of %s", key->name);
	status = (key->type == KEY_TEXTS ? append_texts : append_list)(range, key, copy, err);
	free(copy);
	return status;
}

void range_free(struct range *range)
{
	while (range->count)
		free(range->values[--range->count]);
	free(range->values);
	range->values = NULL;
}
