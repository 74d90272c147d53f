// SPDX-License-Identifier: GPL-2.0
/* Rings. Their pages are counted by each mapping, so they outlive the card and even this struct. */
#include <linux/export.h>
#include <linux/mm.h>
#include <linux/nospec.h>
#include <linux/vmalloc.h>

#include "core/ring.h"

int wgl_ring_alloc(struct wgl_ring *ring, u32 entries, u32 blocks, u32 block_size)
{
	size_t block_offset =
		PAGE_ALIGN(sizeof(*ring->header) + entries * sizeof(*ring->descriptors));

	ring->size = PAGE_ALIGN(block_offset + (size_t)blocks * block_size);
	ring->header = __vmalloc(ring->size, WGL_GFP_USER);
	if (!ring->header)
		return -ENOMEM;

	ring->descriptors = (void *)(ring->header + 1);
	ring->data = (void *)ring->header + block_offset;
	ring->entries = entries;
	ring->blocks = blocks;
	ring->block_size = block_size;
	*ring->header = (struct wiglan_ring_header){
		.version = WIGLAN_RING_VERSION,
		.entries = entries,
		.descriptor_size = sizeof(*ring->descriptors),
		.descriptor_offset = sizeof(*ring->header),
		.blocks = blocks,
		.block_size = block_size,
		.block_offset = block_offset,
	};
	return 0;
}

void wgl_ring_free(struct wgl_ring *ring)
{
	vfree(ring->header);
}

struct page *wgl_ring_page(const struct wgl_ring *ring, unsigned long number)
{
	if (number >= ring->size >> PAGE_SHIFT)
		return NULL;
	return vmalloc_to_page((void *)ring->header + (number << PAGE_SHIFT));
}

int wgl_ring_mmap(struct wgl_ring *ring, struct vm_area_struct *vma)
{
	unsigned long i;
	int err = 0;

	if (!(vma->vm_flags & VM_SHARED) || vma->vm_end - vma->vm_start > ring->size)
		return -EINVAL;
	for (i = 0; i < vma_pages(vma) && !err; i++)
		err = vm_insert_page(vma, vma->vm_start + i * PAGE_SIZE, wgl_ring_page(ring, i));
	return err;
}

void *wgl_ring_data(const struct wgl_ring *ring, u32 block, u64 bytes)
{
	if (block >= ring->blocks || bytes > (u64)(ring->blocks - block) * ring->block_size)
		return NULL;
	return ring->data + (size_t)array_index_nospec(block, ring->blocks) * ring->block_size;
}
EXPORT_SYMBOL_GPL(wgl_ring_data);

static struct wiglan_descriptor *wgl_ring_slot(const struct wgl_ring *ring, u32 index)
{
	return &ring->descriptors[index & (ring->entries - 1)];
}

u32 wgl_ring_room(const struct wgl_ring *ring)
{
	u32 used = READ_ONCE(ring->index) - smp_load_acquire(&ring->header->consumer); /* A */

	return used > ring->entries ? 0 : ring->entries - used;
}
EXPORT_SYMBOL_GPL(wgl_ring_room);

void wgl_ring_produce(struct wgl_ring *ring, const struct wiglan_descriptor *descriptor)
{
	*wgl_ring_slot(ring, ring->index) = *descriptor;
	WRITE_ONCE(ring->index, ring->index + 1);
	smp_store_release(&ring->header->producer, ring->index); /* B */
}
EXPORT_SYMBOL_GPL(wgl_ring_produce);

int wgl_ring_waiting(const struct wgl_ring *ring)
{
	u32 waiting = smp_load_acquire(&ring->header->producer) - READ_ONCE(ring->index); /* C */

	return waiting > ring->entries ? -EINVAL : (int)waiting;
}
EXPORT_SYMBOL_GPL(wgl_ring_waiting);

void wgl_ring_read(const struct wgl_ring *ring, u32 index, struct wiglan_descriptor *descriptor)
{
	*descriptor = *wgl_ring_slot(ring, index);
	/* Or the compiler could go back to the shared copy for a field that has been checked. */
	barrier();
}
EXPORT_SYMBOL_GPL(wgl_ring_read);

void wgl_ring_consume(struct wgl_ring *ring, const struct wiglan_descriptor *result)
{
	if (result) {
		wgl_ring_slot(ring, ring->index)->result = result->result;
		wgl_ring_slot(ring, ring->index)->clock_sample = result->clock_sample;
	}
	WRITE_ONCE(ring->index, ring->index + 1);
	smp_store_release(&ring->header->consumer, ring->index); /* D */
}
EXPORT_SYMBOL_GPL(wgl_ring_consume);
