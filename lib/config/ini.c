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

#define BLANKS	     " \t"
#define SECTION_MARK "\1" /* an entry that next_line() slips in after each section's heading */

struct reading {
	const char *next, *end;
	int line;
	bool after_heading;
	bool understood; /* inih has made an entry of the last line, or need not */
	ini_entry_fn *entry;
	void *context;
	struct wiglan_error *err;
	int status;
};

/* Takes one line, less its indentation and its comment. */
static size_t take_line(struct reading *r, const char **start)
{
	const char *at = r->next, *comment = NULL;

	while (at < r->end && strchr(BLANKS, *at))
		at++;
	for (*start = at; at < r->end && *at != '\n' && *at != '\r'; at++)
		if (!comment && strchr("#;", *at) && (at == *start || strchr(BLANKS, at[-1])))
			comment = at;
	r->next = at + (at + 1 < r->end && at[0] == '\r' && at[1] == '\n' ? 2 : at < r->end);
	r->line++;
	return (comment ? comment : at) - *start;
}

static char *next_line(char *line, int size, void *context)
{
	struct reading *r = context;
	const char *start;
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

	length = take_line(r, &start);
	while (length && strchr(BLANKS, start[length - 1]))
		length--;
	if (length >= (size_t)size)
		r->status = fail(r->err, EINVAL, "longer than %d characters", size - 1);
	else if (length && *start == '[' && memchr(start, ']', length) != start + length - 1)
		r->status = fail(r->err, EINVAL, "expected '[section]' alone on its line");
	if (r->status)
		return NULL;

	memcpy(line, start, length);
	line[length] = '\0';
	r->understood = !length;
	r->after_heading = *line == '[';
	return line;
}

static int on_entry(void *context, const char *section, const char *name, const char *value)
{
	struct reading *r = context;
	size_t length = strlen(value);
	char bare[INI_MAX_LINE];

	if (length >= 2 && strchr("\"'", value[0]) && value[length - 1] == value[0]) {
		snprintf(bare, sizeof(bare), "%.*s", (int)length - 2, value + 1);
		value = bare;
	}
	r->understood = true;
	r->status = r->entry(r->context, section, strcmp(name, SECTION_MARK) ? name : NULL, value,
			     r->err);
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
