/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A key describes one field of a struct: its name, unit, range, default and help. Settings,
 * scenarios and command lines are all tables of keys, ended by one without a name.
 */
#ifndef CONFIG_KEYS_H
#define CONFIG_KEYS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include <wiglan/error.h>

#define KEY_AUTO	 (-1)		     /* "auto" in an int; in a double it is NAN */
#define KEY_TEXT_SIZE	 200		     /* holds any value or range as text */
#define KEY_LONGEST_TEXT (KEY_TEXT_SIZE - 3) /* of a KEY_PATH, which may need quotes */
#define KEY_MOST_TEXTS	 16

enum key_type {
	KEY_REAL,  /* double */
	KEY_WHOLE, /* int */
	KEY_WORD,  /* int: an index into @words */
	KEY_PATH,  /* char[KEY_TEXT_SIZE], or char[@max + 1]: a path or other text, kept as typed */
	KEY_FLAG,  /* bool, on a command line only */
	KEY_TEXT,  /* const char *, on a command line only */
	KEY_TEXTS, /* struct key_texts, on a command line only: one that may be given @max times */
};

struct key_texts {
	const char *items[KEY_MOST_TEXTS];
	size_t count;
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the tables are written in this order */
struct key {
	const char *name;
	size_t offset;
	enum key_type type;
	const char *fallback; /* the default as text; if it is "auto", that is allowed too */
	const char *help;
	const char *unit;
	double min, max;
	const char *const *words; /* ended by NULL; an empty word is a gap */
	char letter;		  /* its short form on a command line, if any */
};

/* The second to fourth members of a key. */
#define REAL(type, field)  offsetof(type, field), KEY_REAL
#define WHOLE(type, field) offsetof(type, field), KEY_WHOLE
#define WORD(type, field)  offsetof(type, field), KEY_WORD
#define PATH(type, field)  offsetof(type, field), KEY_PATH, NULL
#define FLAG(type, field)  offsetof(type, field), KEY_FLAG, NULL
#define TEXT(type, field)  offsetof(type, field), KEY_TEXT, NULL
#define TEXTS(type, field) offsetof(type, field), KEY_TEXTS, NULL

/* Case is ignored, and so is the difference between '-', '_' and a space. */
const struct key *key_find(const struct key *keys, const char *name);

/* Fails, naming the nearest key of the @tables (ended by NULL) if there is a near one. */
int key_unknown(const struct key *const *tables, const char *name, struct wiglan_error *err);

void keys_set_defaults(const struct key *keys, void *object);

/* On failure the message names the key and its range, and @object is unchanged. */
int key_parse(const struct key *key, void *object, const char *text, struct wiglan_error *err);

void key_copy(const struct key *key, void *to, const void *from);

/* The value as a number; NAN for "auto" and for text. */
double key_number(const struct key *key, const void *object);

/* The value of a KEY_PATH, with no quotes. */
const char *key_text(const struct key *key, const void *object);

/*
 * Both return @text, which has KEY_TEXT_SIZE bytes. A file gives the value back exactly, unless it
 * is the text of a key with a @max, which may not fit.
 */
const char *key_format(const struct key *key, const void *object, char *text);
const char *key_range(const struct key *key, char *text);

/* Both write a "name = value" line for each key. The second returns the length that it wrote. */
void keys_dump(const struct key *keys, const void *object, FILE *out);
size_t keys_write(const struct key *keys, const void *object, char *text, size_t size);

/* Lists each key after @prefix, with its help, range and default. */
void keys_describe(const struct key *keys, const char *prefix, FILE *out);

#endif
