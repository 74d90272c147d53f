// SPDX-License-Identifier: GPL-2.0
/* Reading and writing addresses. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "config/address.h"

#define SEPARATORS ", \t"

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

/* Moves *@list to the start of its next entry, and returns that entry's length. */
static size_t next_entry(const char **list)
{
	*list += strspn(*list, SEPARATORS);
	return strcspn(*list, SEPARATORS);
}

int address_list_check(const char *list, struct wiglan_error *err)
{
	uint8_t address[ADDRESS_BYTES];

	for (size_t length; (length = next_entry(&list)); list += length)
		if (!parse(list, length, address))
			return fail(
				err, EINVAL,
				"'%.*s' is not an address such as 02:00:5e:10:00:01, or its first bytes",
				(int)length, list);
	return 0;
}

bool address_list_has(const char *list, const uint8_t *address)
{
	uint8_t entry[ADDRESS_BYTES];

	for (size_t length; (length = next_entry(&list)); list += length) {
		size_t count = parse(list, length, entry);

		if (count && !memcmp(entry, address, count))
			return true;
	}
	return false;
}
