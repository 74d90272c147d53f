// SPDX-License-Identifier: GPL-2.0
/* Resource pools. */
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/pool.h"

#define ALIGNMENT   64
#define LARGE_BLOCK (128 * 1024)

struct pool_item {
	struct pool_item *next;
	void *resource;
	void (*release)(void *resource);
};

void pool_adopt(struct pool *pool, void *resource, void (*release)(void *resource))
{
	struct pool_item *item = resource ? malloc(sizeof(*item)) : NULL;

	if (!item) {
		if (resource)
			release(resource);
		pool->failed = true;
		return;
	}
	*item = (struct pool_item){ pool->items, resource, release };
	pool->items = item;
}

void *pool_alloc(struct pool *pool, size_t count, size_t size)
{
	char *memory = calloc(count + ALIGNMENT / size + 1, size);
	size_t padding = -(uintptr_t)memory % ALIGNMENT;

	pool_adopt(pool, memory, free);
	return pool->failed ? NULL : memory + padding;
}

void pool_release(struct pool *pool)
{
	while (pool->items) {
		struct pool_item *item = pool->items;

		pool->items = item->next;
		item->release(item->resource);
		free(item);
	}
	pool->failed = false;
}

void pool_keep_pages_untouched(void)
{
	mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
}
