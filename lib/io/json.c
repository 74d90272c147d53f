// SPDX-License-Identifier: GPL-2.0
/* JSON output. */
#include "io/json.h"

json_t *json_counters(const struct counter *counters, size_t count, const void *values)
{
	json_t *object = json_object();

	for (size_t i = 0; i < count; i++) {
		const uint64_t *value = (const void *)((const char *)values + counters[i].offset);

		json_object_set_new(object, counters[i].name, json_integer((json_int_t)*value));
	}
	return object;
}

/* JSON holds only Unicode, and a name or a path may be in any encoding. */
static json_t *json_any_text(const char *value, char *text)
{
	json_t *string = json_string(value);

	snprintf(text, KEY_TEXT_SIZE, "%s", value);
	for (char *c = text; !string && *c; c++)
		if (*c & 0x80)
			*c = '?';
	return string ? string : json_string(text);
}

json_t *json_keys(const struct key *keys, const void *values)
{
	json_t *object = json_object();
	char text[KEY_TEXT_SIZE];

	for (const struct key *key = keys; key->name; key++) {
		double number = key_number(key, values);
		json_t *value;

		if (key->type == KEY_PATH)
			value = json_any_text(key_text(key, values), text);
		else if (isnan(number) || key->type == KEY_WORD)
			value = json_string(key_format(key, values, text));
		else if (number == rint(number))
			value = json_integer((json_int_t)number);
		else
			value = json_real(number);
		json_object_set_new(object, key->name, value);
	}
	return object;
}

json_t *json_rounded(double value, int decimals)
{
	double scale = pow(10, decimals);

	return isfinite(value) ? json_real(rint(value * scale) / scale + 0.0) : json_null();
}

char *hex_write(char *text, const uint8_t *data, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++) {
		*text++ = "0123456789abcdef"[data[i] >> 4];
		*text++ = "0123456789abcdef"[data[i] & 15];
	}
	return text;
}

static int digit_value(char digit)
{
	return (digit > '9' ? digit - 'a' + 10 : digit - '0') & 15;
}

void hex_read(uint8_t *data, const char *text, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++)
		data[i] = (uint8_t)(digit_value(text[2 * i]) << 4 | digit_value(text[2 * i + 1]));
}

void json_print_line(const json_t *json, FILE *out)
{
	json_dumpf(json, out, JSON_STYLE);
	fputc('\n', out);
}
