// SPDX-License-Identifier: GPL-2.0
/* Notes for whoever gave the options. */
#include <stdarg.h>

#include "input/options.h"

void input_note(const struct input_options *o, const char *format, ...)
{
	char text[sizeof(struct wiglan_error)];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (o->note)
		o->note(o->context, text);
}
