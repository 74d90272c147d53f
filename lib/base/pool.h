/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The resources of one object, released together. An object takes all it needs when it is
 * created and checks @failed once; after that the sample path allocates nothing.
 */
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include <stdbool.h>
#include <stddef.h>

struct pool {
	struct pool_item *items;
	bool failed;
};

/* Returns zeroed memory aligned for any vector. A page costs nothing until it is touched. */
void *pool_alloc(struct pool *pool, size_t count, size_t size);

/* Has @release called on @resource with the pool. A NULL resource marks the pool as failed. */
void pool_adopt(struct pool *pool, void *resource, void (*release)(void *resource));

void pool_release(struct pool *pool);

/*
 * For a program that makes its objects anew as it runs. Once a large block has been freed, malloc
 * would recycle such blocks, and clearing one touches all of its pages.
 */
void pool_keep_pages_untouched(void);

#endif
