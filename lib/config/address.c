// SPDX-License-Identifier: GPL-2.0
/* Reading and writing addresses. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "config/address.h"
#include "config/lookalike.h"

#define SEPARATORS ", \t"
#define ENTRY_SIZE \
	41 /* more than any address, so that a message can show what stands in its place */

const char *address_format(const uint8_t *a, char text[ADDRESS_TEXT_SIZE])
{
	snprintf(text, ADDRESS_TEXT_SIZE, "%02x:%02x:%02x:%02x:%02x:%02x", a[0], a[1], a[2], a[3],
		 a[4], a[5]);
	return text;
}

/* Returns how many bytes the @length characters give, or 0 if they are no address. */
static size_t parse(const char *text, size_t length, uint8_t *address)
{
	size_t count = (length + 1) / 3;

	if (length % 3 != 2 || count > ADDRESS_BYTES)
		return 0;
	for (size_t i = 0; i < count; i++, text += 3) {
		if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]) ||
		    (i + 1 < count && text[2] != ':' && text[2] != '-'))
			return 0;
		address[i] = (uint8_t)strtoul((char[]){ text[0], text[1], '\0' }, NULL, 16);
	}
	return count;
}

int address_parse(const char *text, uint8_t *address, struct wiglan_error *err)
{
	if (parse(text, strlen(text), address) == ADDRESS_BYTES)
		return 0;
	return fail(err, EINVAL, "'%.40s' is not an address such as 02:00:5e:10:00:01", text);
}

/* Copies the list's next entry, or as much as fits, and moves past it. Returns its length. */
static size_t next_entry(const char **list, const char *end, char entry[ENTRY_SIZE])
{
	size_t length = 0;

	while (*list < end) {
		char c = lookalike_next(list, end);
		bool separates = strchr(SEPARATORS, c);

		if (separates && length)
			break;
		if (!separates && length + 1 < ENTRY_SIZE)
			entry[length++] = c;
	}
	entry[length] = '\0';
	return length;
}

int address_list_check(const char *list, size_t most, struct wiglan_error *err)
{
	const char *end = strchr(list, '\0');
	uint8_t address[ADDRESS_BYTES];
	char entry[ENTRY_SIZE];
	size_t count = 0;

	for (size_t length; (length = next_entry(&list, end, entry)); count++)
		if (!parse(entry, length, address))
			return fail(
				err, EINVAL,
				"'%s' is not an address such as 02:00:5e:10:00:01, or its first bytes",
				entry);
	if (count > most)
		return fail(
			err, EINVAL,
			"%zu addresses are given, and it holds at most %zu; first bytes such as 02:00:5e stand for many",
			count, most);
	return 0;
}

bool address_list_has(const char *list, const uint8_t *address)
{
	const char *end = strchr(list, '\0');
	uint8_t first_bytes[ADDRESS_BYTES];
	char entry[ENTRY_SIZE];

	for (size_t length; (length = next_entry(&list, end, entry));) {
		size_t count = parse(entry, length, first_bytes);

		if (count && !memcmp(first_bytes, address, count))
			return true;
	}
	return false;
}
