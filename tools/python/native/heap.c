// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "python/native/heap.h"

static size_t append(struct heap *heap, size_t at, const void *data, size_t bytes)
{
	if (at + bytes >= heap->room) {
		size_t room = 2 * (at + bytes) + 1;
		char *larger = realloc(heap->data, room);

		heap->failed |= !larger;
		if (!larger)
			return 0;
		heap->data = larger;
		heap->room = room;
	}
	memset(heap->data + heap->used, 0, at - heap->used);
	memcpy(heap->data + at, data, bytes);
	heap->used = at + bytes;
	return at;
}

size_t heap_add(struct heap *heap, const void *data, size_t bytes)
{
	return append(heap, 8 * DIV_ROUND_UP(heap->used, 8), data, bytes);
}

void heap_add_line(void *heap, const char *text)
{
	struct heap *lines = heap;

	append(lines, lines->used, text, strlen(text));
	append(lines, lines->used, "\n", 1);
}
