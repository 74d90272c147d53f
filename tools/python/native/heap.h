/* SPDX-License-Identifier: GPL-2.0 */
/* Bytes that grow at their end. What is in them is known by its offset, so Python may copy them. */
#ifndef PYTHON_HEAP_H
#define PYTHON_HEAP_H

#include <stdbool.h>
#include <stddef.h>

/* It starts as zeros. Free its data when it is done with. */
struct heap {
	char *data;
	size_t used, room;
	bool failed; /* something was left out, for lack of memory */
};

/* Returns the offset of the copy, which is a multiple of 8. */
size_t heap_add(struct heap *heap, const void *data, size_t bytes);

/* Adds a line, for a function that tells of warnings. */
void heap_add_line(void *heap, const char *text);

#endif
