// SPDX-License-Identifier: GPL-2.0
/* Reading, checking and printing the fields that keys describe. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "config/keys.h"
#include "config/lookalike.h"
#include "config/units.h"

#define LONGEST_NAME 32
#define LINE_FORMAT  "%s = %s%s%s\n" /* the name, and the value between its quotes */

#define FIELD(type, key, object) (*(type *)((char *)(object) + (key)->offset))

static int fold(char c)
{
	return c == '_' || c == ' ' ? '-' : tolower((unsigned char)c);
}

/* Levenshtein's distance, over the first LONGEST_NAME letters of @known. */
static size_t distance(const char *known, const char *given)
{
	size_t length = strnlen(known, LONGEST_NAME), row[LONGEST_NAME + 1];

	for (size_t i = 0; i <= LONGEST_NAME; i++)
		row[i] = i;
	for (; *given; given++) {
		size_t diagonal = row[0]++;

		for (size_t i = 1; i <= length; i++) {
			size_t replace = diagonal + (fold(known[i - 1]) != fold(*given));

			diagonal = row[i];
			row[i] = MIN(replace, MIN(row[i], row[i - 1]) + 1);
		}
	}
	return row[length];
}

/* "16-QAM" is "16qam". */
static bool same_word(const char *known, const char *given)
{
	for (;; known++, given++) {
		known += strspn(known, "-_ ");
		given += strspn(given, "-_ ");
		if (!*known || fold(*known) != fold(*given))
			return !*known && !*given;
	}
}

static bool means(const char *known, const char *given)
{
	static const char *const synonyms[][4] = { { "off", "no", "false", "0" },
						   { "on", "yes", "true", "1" } };

	for (size_t i = 0; i < ARRAY_SIZE(synonyms); i++)
		for (size_t j = 1; j < ARRAY_SIZE(*synonyms); j++)
			if (!strcmp(known, synonyms[i][0]) && same_word(synonyms[i][j], given))
				return true;
	return *known && same_word(known, given);
}

const struct key *key_find(const struct key *keys, const char *name)
{
	for (; keys->name; keys++)
		if (!distance(keys->name, name))
			return keys;
	return NULL;
}

int key_unknown(const struct key *const *tables, const char *name, struct wiglan_error *err)
{
	size_t least = 2 * strlen(name) / 3 + 1;
	const char *nearest = NULL;

	for (; *tables; tables++) {
		for (const struct key *key = *tables; key->name; key++) {
			if (distance(key->name, name) < least) {
				least = distance(key->name, name);
				nearest = key->name;
			}
		}
	}
	if (nearest)
		return fail(err, EINVAL, "'%.40s' is unknown; the nearest name is '%s'", name,
			    nearest);
	return fail(err, EINVAL, "'%.40s' is unknown", name);
}

void keys_set_defaults(const struct key *keys, void *object)
{
	for (; keys->name; keys++)
		if (keys->fallback || keys->type == KEY_PATH)
			key_parse(keys, object, keys->fallback ? keys->fallback : "", NULL);
}

static bool allows_auto(const struct key *key)
{
	return key->fallback && !strcmp(key->fallback, "auto");
}

static const char *unit_of(const struct key *key)
{
	return key->unit ? key->unit : "";
}

static bool read_value(const struct key *key, const char *text, double *value)
{
	if (allows_auto(key) && !strcasecmp(text, "auto")) {
		*value = key->type == KEY_REAL ? NAN : KEY_AUTO;
		return true;
	}
	if (key->type == KEY_WORD) {
		for (int i = 0; *text && key->words[i]; i++) {
			*value = i;
			if (means(key->words[i], text))
				return true;
		}
		return false;
	}
	return quantity_parse(text, unit_of(key), value) && *value >= key->min &&
	       *value <= key->max && (key->type == KEY_REAL || *value == rint(*value));
}

/* To half of the world, "1.000" is a thousand. With a unit after it, or as a real, it is one. */
static bool is_ambiguous(const struct key *key, const char *text)
{
	size_t digits = strspn(text, "0123456789");

	return key->type == KEY_WHOLE && digits && digits <= 3 && *text != '0' &&
	       !strcmp(text + digits, ".000");
}

static size_t longest_text(const struct key *key)
{
	return key->max ? (size_t)key->max : KEY_LONGEST_TEXT;
}

/* Whatever is accepted must survive a dump, which has a line for it and may put it in quotes. */
static int store_text(const struct key *key, void *object, const char *text,
		      struct wiglan_error *err)
{
	if (strlen(text) > longest_text(key))
		return fail(err, EINVAL, "%s is longer than %zu bytes", key->name,
			    longest_text(key));
	for (const char *c = text; *c; c++)
		if ((unsigned char)*c < ' ' || *c == 0x7f ||
		    (*c == '\xc2' && (c[1] & 0xe0) == 0x80))
			return fail(err, EINVAL, "%s must not hold control characters", key->name);
	if (strchr(text, '"') && strchr(text, '\''))
		return fail(err, EINVAL, "%s must not hold both kinds of quote", key->name);
	memcpy(&FIELD(char, key, object), text, strlen(text) + 1);
	return 0;
}

static int store_number(const struct key *key, void *object, const char *typed,
			struct wiglan_error *err)
{
	char text[KEY_TEXT_SIZE], range[KEY_TEXT_SIZE];
	bool fits = lookalike_copy(text, sizeof(text), typed, strchr(typed, '\0')) < sizeof(text);
	double value;

	if (is_ambiguous(key, text))
		return fail(err, EINVAL, "%s is '%s', which is ambiguous; write it without a point",
			    key->name, text);
	if (!fits || !read_value(key, text, &value))
		return fail(err, EINVAL, "%s is '%.40s'; it must be %s%s", key->name, text,
			    key_range(key, range),
			    key->type != KEY_WORD && strchr(text, ',') ?
				    ", written without a comma" :
				    "");
	if (key->type == KEY_REAL)
		FIELD(double, key, object) = value;
	else
		FIELD(int, key, object) = (int)value;
	return 0;
}

static int add_text(const struct key *key, struct key_texts *texts, const char *text,
		    struct wiglan_error *err)
{
	if (texts->count >= MIN((size_t)key->max, KEY_MOST_TEXTS))
		return texts->count == 1 ? fail(err, EINVAL, "%s is given twice", key->name) :
					   fail(err, EINVAL, "%s is given more than %zu times",
						key->name, texts->count);
	texts->items[texts->count++] = text;
	return 0;
}

int key_parse(const struct key *key, void *object, const char *text, struct wiglan_error *err)
{
	if (key->type == KEY_FLAG)
		FIELD(bool, key, object) = true;
	else if (key->type == KEY_TEXT)
		FIELD(const char *, key, object) = text;
	else if (key->type == KEY_TEXTS)
		return add_text(key, &FIELD(struct key_texts, key, object), text, err);
	else if (key->type == KEY_PATH)
		return store_text(key, object, text, err);
	else
		return store_number(key, object, text, err);
	return 0;
}

void key_copy(const struct key *key, void *to, const void *from)
{
	memcpy(&FIELD(char, key, to), &FIELD(const char, key, from),
	       key->type == KEY_PATH ? longest_text(key) + 1 :
	       key->type == KEY_REAL ? sizeof(double) :
				       sizeof(int));
}

double key_number(const struct key *key, const void *object)
{
	int whole;

	if (key->type == KEY_REAL)
		return FIELD(const double, key, object);
	if (key->type == KEY_PATH)
		return NAN;
	whole = FIELD(const int, key, object);
	return allows_auto(key) && whole == KEY_AUTO ? NAN : (double)whole;
}

const char *key_text(const struct key *key, const void *object)
{
	return &FIELD(const char, key, object);
}

static const char *quote_for(const char *value)
{
	bool plain = true;

	for (const char *c = value; *c; c++)
		plain &= isalnum((unsigned char)*c) || strchr("/._-+:,", *c);
	return plain ? "" : strchr(value, '"') ? "'" : "\"";
}

static void format_text(const char *value, char *text)
{
	snprintf(text, KEY_TEXT_SIZE, "%s%s%s", quote_for(value), value, quote_for(value));
}

const char *key_format(const struct key *key, const void *object, char *text)
{
	double value = key_number(key, object);

	if (key->type == KEY_PATH)
		format_text(key_text(key, object), text);
	else if (isnan(value))
		snprintf(text, KEY_TEXT_SIZE, "auto");
	else if (key->type == KEY_WORD)
		snprintf(text, KEY_TEXT_SIZE, "%s", key->words[(int)value]);
	else
		snprintf(text, KEY_TEXT_SIZE, "%.15g%s%s", value, key->unit ? " " : "",
			 unit_of(key));
	return text;
}

static void append(char *text, const char *first, const char *second)
{
	size_t length = strlen(text);

	snprintf(text + length, KEY_TEXT_SIZE - length, "%s%s", first, second);
}

static const char *before_word(const struct key *key, const char *const *word, bool first)
{
	if (first)
		return "";
	return word[1] || allows_auto(key) ? ", " : " or ";
}

const char *key_range(const struct key *key, char *text)
{
	*text = '\0';
	if (key->type == KEY_PATH) {
		snprintf(text, KEY_TEXT_SIZE, "text of up to %zu bytes", longest_text(key));
	} else if (key->type == KEY_WORD) {
		for (const char *const *word = key->words; *word; word++)
			if (**word)
				append(text, before_word(key, word, !*text), *word);
	} else {
		snprintf(text, KEY_TEXT_SIZE, "%s%.10g to %.10g%s%s",
			 key->type == KEY_WHOLE ? "a whole number from " : "", key->min, key->max,
			 key->unit ? " " : "", unit_of(key));
	}
	if (allows_auto(key))
		append(text, " or ", "auto");
	return text;
}

/* A text of any length is written from where it lies, and any other value from @buffer. */
static const char *value_in_file(const struct key *key, const void *object, char *buffer,
				 const char **quote)
{
	*quote = key->type == KEY_PATH ? quote_for(key_text(key, object)) : "";
	return key->type == KEY_PATH ? key_text(key, object) : key_format(key, object, buffer);
}

void keys_dump(const struct key *keys, const void *object, FILE *out)
{
	char buffer[KEY_TEXT_SIZE];

	for (; keys->name; keys++) {
		const char *quote, *value = value_in_file(keys, object, buffer, &quote);

		fprintf(out, LINE_FORMAT, keys->name, quote, value, quote);
	}
}

size_t keys_write(const struct key *keys, const void *object, char *text, size_t size)
{
	char buffer[KEY_TEXT_SIZE];
	size_t length = 0;

	for (; keys->name && length < size; keys++) {
		const char *quote, *value = value_in_file(keys, object, buffer, &quote);

		length += snprintf(text + length, size - length, LINE_FORMAT, keys->name, quote,
				   value, quote);
	}
	return MIN(length, size);
}

/* A list of words may be too long for key_range(). */
static void print_range(const struct key *key, FILE *out)
{
	char range[KEY_TEXT_SIZE];
	size_t printed = 0;

	if (key->type != KEY_WORD) {
		fputs(key_range(key, range), out);
		return;
	}
	for (const char *const *word = key->words; *word; word++)
		if (**word)
			fprintf(out, "%s%s", before_word(key, word, !printed++), *word);
	if (allows_auto(key))
		fputs(" or auto", out);
}

void keys_describe(const struct key *keys, const char *prefix, FILE *out)
{
	for (; keys->name; keys++) {
		fprintf(out, "  %s%-*s ", prefix, (int)(16 - strlen(prefix)), keys->name);
		if (keys->letter)
			fprintf(out, "(or -%c) ", keys->letter);
		fprintf(out, "%s\n", keys->help);
		if (!keys->fallback)
			continue;
		fprintf(out, "%19s", "");
		print_range(keys, out);
		fprintf(out, " (default %s)\n", keys->fallback);
	}
}
