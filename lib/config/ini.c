// SPDX-License-Identifier: GPL-2.0
/*
 * inih splits the lines. Around it, this takes files as editors save them (UTF-16, any line
 * ending, indentation, long comments, quotes) and reports sections that have no entries.
 */
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include <ini.h>

#include "base/error.h"
#include "base/util.h"
#include "config/ini.h"

#define BLANKS	      " \t"
#define COMMENT_MARKS "#;"
#define SECTION_MARK  "\1" /* an entry that next_line() slips in after each section's heading */

struct reading {
	const char *next, *end;
	int line;
	bool after_heading;
	bool understood; /* inih has made an entry of the last line, or need not */
	ini_entry_fn *entry;
	void *context;
	struct wiglan_error *err;
	int status;
	char quoted[KEY_TEXT_SIZE]; /* the line's value, if that is in quotes */
};

static const char *skip_blanks(const char *at, const char *end)
{
	while (at < end && strchr(BLANKS, *at))
		at++;
	return at;
}

/* Takes one line, less its indentation, and returns its end. */
static const char *take_line(struct reading *r, const char **start)
{
	const char *at = skip_blanks(r->next, r->end);

	for (*start = at; at < r->end && *at != '\n' && *at != '\r';)
		at++;
	r->next = at + (at + 1 < r->end && at[0] == '\r' && at[1] == '\n' ? 2 : at < r->end);
	r->line++;
	return at;
}

static size_t prefix_length(const char *at, const char *end, const char *prefix)
{
	size_t length = strlen(prefix);

	return (size_t)(end - at) >= length && !memcmp(at, prefix, length) ? length : 0;
}

/* A value in quotes is kept from inih, which would look for comments in it. */
static bool take_quoted(struct reading *r, const char *at, const char *end)
{
	static const char *const quotes[][2] = {
		{ "\"", "\"" }, { "'", "'" }, { "\u201c", "\u201d" }, { "\u2018", "\u2019" }
	};

	for (size_t i = 0; i < ARRAY_SIZE(quotes); i++) {
		const char *value = at + prefix_length(at, end, quotes[i][0]), *rest;
		const char *close = memmem(value, end - value, quotes[i][1], strlen(quotes[i][1]));

		if (value == at || !close || close - value >= (ptrdiff_t)sizeof(r->quoted))
			continue;
		rest = skip_blanks(close + strlen(quotes[i][1]), end);
		if (rest < end && !strchr(COMMENT_MARKS, *rest))
			continue;
		*(char *)mempcpy(r->quoted, value, close - value) = '\0';
		return true;
	}
	return false;
}

/* Where the part that inih is to see ends: at a comment, or before a value in quotes. */
static const char *find_cut(struct reading *r, const char *start, const char *end)
{
	bool in_value = *start == '[';

	*r->quoted = '\0';
	for (const char *at = start; at < end; at++) {
		if (strchr(COMMENT_MARKS, *at) && (at == start || strchr(BLANKS, at[-1])))
			return at;
		if (in_value || !strchr("=:", *at))
			continue;
		in_value = true;
		if (take_quoted(r, skip_blanks(at + 1, end), end))
			return at + 1;
	}
	return end;
}

/* Text pasted from a page or a paper has characters that only look like a space or a minus. */
static size_t copy_plainly(char *line, size_t size, const char *at, const char *end)
{
	static const char *const lookalikes[][2] = {
		{ "\u00a0", " " }, { "\u2009", " " }, { "\u202f", " " },
		{ "\u2212", "-" }, { "\u2013", "-" }, { "\ufeff", " " },
	};
	size_t length = 0;

	for (; at < end && length < size; at++) {
		line[length] = *at;
		for (size_t i = 0; *at & 0x80 && i < ARRAY_SIZE(lookalikes); i++) {
			if (prefix_length(at, end, lookalikes[i][0])) {
				line[length] = *lookalikes[i][1];
				at += strlen(lookalikes[i][0]) - 1;
				break;
			}
		}
		length += length || line[0] != ' ';
	}
	return length;
}

static char *next_line(char *line, int size, void *context)
{
	struct reading *r = context;
	const char *start, *end;
	size_t length;

	if (r->after_heading) {
		r->after_heading = false;
		snprintf(line, size, SECTION_MARK "=");
		return line;
	}
	if (!r->status && !r->understood)
		r->status = fail(r->err, EINVAL, "expected 'name = value'");
	if (r->status || r->next == r->end)
		return NULL;

	end = take_line(r, &start);
	end = start < end ? find_cut(r, start, end) : end;
	while (end > start && strchr(BLANKS, end[-1]))
		end--;
	length = copy_plainly(line, size, start, end);
	if (length >= (size_t)size)
		r->status = fail(r->err, EINVAL, "longer than %d characters", size - 1);
	else if (length && *line == '[' && memchr(line, ']', length) != line + length - 1)
		r->status = fail(r->err, EINVAL, "expected '[section]' alone on its line");
	if (r->status)
		return NULL;

	line[length] = '\0';
	r->understood = !length;
	r->after_heading = *line == '[';
	return line;
}

static int on_entry(void *context, const char *section, const char *name, const char *value)
{
	struct reading *r = context;

	r->understood = true;
	r->status = r->entry(r->context, section, strcmp(name, SECTION_MARK) ? name : NULL,
			     *value ? value : r->quoted, r->err);
	return 1;
}

int ini_read_text(const char *text, size_t length, ini_entry_fn *entry, void *context,
		  struct wiglan_error *err)
{
	struct reading r = { text, text + length, .understood = true, entry, context, err };

	if (memchr(text, '\0', length))
		return fail(err, EINVAL, "not a text file: save it as UTF-8");
	if (length >= 3 && !memcmp(text, "\xef\xbb\xbf", 3))
		r.next += 3;
	ini_parse_stream(next_line, &r, on_entry, &r);
	if (r.status)
		error_prefix(err, "line %d", r.line);
	return r.status;
}

/* Leaves alone a file that does not start with the byte-order mark of UTF-16. */
static int read_any_encoding(char *bytes, size_t length, char *spare, size_t spare_size,
			     ini_entry_fn *entry, void *context, struct wiglan_error *err)
{
	char *end = spare;
	iconv_t converter;
	size_t converted;

	if (length < 2 || (memcmp(bytes, "\xff\xfe", 2) != 0 && memcmp(bytes, "\xfe\xff", 2) != 0))
		return ini_read_text(bytes, length, entry, context, err);

	converter = iconv_open("UTF-8", "UTF-16");
	if ((intptr_t)converter == -1)
		return fail_errno(err, "cannot read UTF-16");
	converted = iconv(converter, &bytes, &length, &end, &spare_size);
	iconv_close(converter);
	if (converted == (size_t)-1)
		return fail(err, EINVAL, "not valid UTF-16");
	return ini_read_text(spare, end - spare, entry, context, err);
}

int ini_read_file(const char *path, ini_entry_fn *entry, void *context, struct wiglan_error *err)
{
	const size_t room = INI_MAX_BYTES + 1;
	FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;
	size_t length;
	char *bytes;
	int status;

	if (!file)
		return fail_errno(err, "%s", path);
	bytes = malloc(3 * room);
	length = bytes ? fread(bytes, 1, room, file) : 0;
	if (!bytes || ferror(file))
		status = fail_errno(err, "cannot read it");
	else if (length == room)
		status = fail(err, EFBIG, "larger than the limit of %d bytes", INI_MAX_BYTES);
	else
		status = read_any_encoding(bytes, length, bytes + room, 2 * room, entry, context,
					   err);
	if (status)
		error_prefix(err, "%s", path);
	free(bytes);
	if (file != stdin)
		fclose(file);
	return status;
}

int ini_set_once(const struct key *keys, const struct key *key, void *object, uint64_t *given,
		 const char *value, struct wiglan_error *err)
{
	uint64_t bit = 1ull << (key - keys);

	if (*given & bit)
		return fail(err, EINVAL, "%s is given twice", key->name);
	*given |= bit;
	return key_parse(key, object, value, err);
}
