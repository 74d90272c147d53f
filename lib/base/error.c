// SPDX-License-Identifier: GPL-2.0
/* Error texts. They quote users' input, so control characters are replaced on the way in. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"

static void compose(struct wiglan_error *err, const char *cause, const char *format, va_list args)
{
	struct wiglan_error new;
	size_t length;

	vsnprintf(new.text, sizeof(new.text), format, args);
	length = strlen(new.text);
	if (cause)
		snprintf(new.text + length, sizeof(new.text) - length, ": %s", cause);
	for (char *c = new.text; *c; c++)
		if ((unsigned char)*c < ' ' || *c == 0x7f)
			*c = '?';
	*err = new;
}

void error_set(struct wiglan_error *err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (err)
		compose(err, NULL, format, args);
	va_end(args);
}

void error_prefix(struct wiglan_error *err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (err)
		compose(err, err->text, format, args);
	va_end(args);
}

int fail_errno(struct wiglan_error *err, const char *format, ...)
{
	int code = errno ? errno : EIO;
	va_list args;

	va_start(args, format);
	if (err)
		compose(err, strerror(code), format, args);
	va_end(args);
	return -code;
}
