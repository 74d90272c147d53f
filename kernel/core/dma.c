// SPDX-License-Identifier: GPL-2.0
/*
 * Samples move by streaming DMA straight to and from the pages that the daemon has mapped. The
 * core itself touches them only in the self-test. For a card that copies them, nothing is mapped.
 */
#include <linux/bitfield.h>
#include <linux/dma-mapping.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "core/dma.h"
#include "core/trace.h"

#define BLOCKS_PER_PAGE (PAGE_SIZE / WGL_BLOCK_SIZE)
#define SAMPLE_BYTES	4
/*
 * Bounce buffers come from one pool, of 64 MiB by default, for the whole machine. With rings of
 * this size two cards leave a quarter of it, and a ring still holds the MAC's longest frame on 4
 * chains.
 */
#define BOUNCED_RING_SIZE (12 * SZ_1M)

static struct device *wgl_dma_device(const struct wgl_dma *dma)
{
	return &dma->wgl->card.pci->dev;
}

static enum dma_data_direction wgl_dma_direction(const struct wgl_dma *dma)
{
	return dma->queue == WGL_BURSTS ? DMA_TO_DEVICE : DMA_FROM_DEVICE;
}

u32 wgl_dma_blocks(const struct wgl_device *wgl)
{
	/* Bounce buffers are what limits the size of a mapping. */
	bool bounced =
		wgl->card.ops->set_block && dma_max_mapping_size(&wgl->card.pci->dev) != SIZE_MAX;

	return bounced ? BOUNCED_RING_SIZE / WGL_BLOCK_SIZE : WGL_QUEUE_BLOCKS;
}

int wgl_dma_map(struct wgl_dma *dma, struct wgl_device *wgl, enum wgl_queue queue,
		struct wgl_ring *ring)
{
	u32 pages = ring->blocks / BLOCKS_PER_PAGE, i;

	dma->wgl = wgl;
	dma->ring = ring;
	dma->queue = queue;
	if (!wgl->card.ops->set_block)
		return 0;
	dma->pages = kvmalloc_array(pages, sizeof(*dma->pages), WGL_GFP_USER);
	if (!dma->pages)
		return -ENOMEM;

	for (; dma->mapped < pages; dma->mapped++) {
		struct page *page = vmalloc_to_page(ring->data + dma->mapped * PAGE_SIZE);
		dma_addr_t address;

		address = dma_map_page(wgl_dma_device(dma), page, 0, PAGE_SIZE,
				       wgl_dma_direction(dma));
		if (dma_mapping_error(wgl_dma_device(dma), address)) {
			wgl_dma_unmap(dma);
			return -ENOMEM;
		}
		dma->pages[dma->mapped] = address;
		for (i = 0; i < BLOCKS_PER_PAGE; i++)
			wgl->card.ops->set_block(&wgl->card, queue,
						 dma->mapped * BLOCKS_PER_PAGE + i,
						 address + i * WGL_BLOCK_SIZE);
	}
	return 0;
}

void wgl_dma_unmap(struct wgl_dma *dma)
{
	while (dma->mapped)
		dma_unmap_page(wgl_dma_device(dma), dma->pages[--dma->mapped], PAGE_SIZE,
			       wgl_dma_direction(dma));
	kvfree(dma->pages);
	dma->pages = NULL;
}

static struct wiglan_descriptor *wgl_dma_request(struct wgl_dma *dma, u32 index)
{
	return &dma->requests[index % WGL_QUEUE_ENTRIES];
}

static u32 wgl_dma_oversampling(const struct wiglan_descriptor *request)
{
	return 1 << FIELD_GET(WIGLAN_FLAG_OVERSAMPLE, request->flags);
}

static u64 wgl_dma_bytes(const struct wiglan_descriptor *request)
{
	return (u64)request->length * wgl_dma_oversampling(request) * request->chains *
	       SAMPLE_BYTES;
}

/* Gives a request's blocks, and no more, to the card or back to the CPU. */
static void wgl_dma_sync(struct wgl_dma *dma, const struct wiglan_descriptor *request, bool to_card)
{
	u32 end = request->block + DIV_ROUND_UP_ULL(wgl_dma_bytes(request), WGL_BLOCK_SIZE);
	u32 block;

	if (!dma->mapped)
		return;
	for (block = request->block; block < end; block++) {
		dma_addr_t page = dma->pages[block / BLOCKS_PER_PAGE];
		unsigned long offset = block % BLOCKS_PER_PAGE * WGL_BLOCK_SIZE;

		if (to_card)
			dma_sync_single_range_for_device(wgl_dma_device(dma), page, offset,
							 WGL_BLOCK_SIZE, wgl_dma_direction(dma));
		else
			dma_sync_single_range_for_cpu(wgl_dma_device(dma), page, offset,
						      WGL_BLOCK_SIZE, wgl_dma_direction(dma));
	}
	/* Through bounce buffers, that may have copied megabytes. */
	cond_resched();
}

static bool wgl_dma_flags_valid(const struct wgl_dma *dma, const struct wiglan_descriptor *request)
{
	const struct wgl_limits *limits = &dma->wgl->card.limits;
	u16 allowed = 0;

	if (dma->queue == WGL_BURSTS)
		allowed = WIGLAN_FLAG_OVERSAMPLE;
	else if (limits->loopback && request->flags & WIGLAN_FLAG_LOOPBACK)
		allowed = WIGLAN_FLAG_OVERSAMPLE | WIGLAN_FLAG_LOOPBACK;
	return !(request->flags & ~allowed) &&
	       wgl_dma_oversampling(request) <= limits->max_oversampling;
}

static bool wgl_dma_valid(const struct wgl_dma *dma, const struct wiglan_descriptor *request)
{
	u16 type = dma->queue == WGL_BURSTS ? WIGLAN_DESCRIPTOR_BURST : WIGLAN_DESCRIPTOR_WINDOW;
	const struct wgl_limits *limits = &dma->wgl->card.limits;

	return request->type == type && wgl_dma_flags_valid(dma, request) && request->length &&
	       request->length <= WIGLAN_MAX_SAMPLES && request->chains &&
	       request->chains <= limits->chains && request->gain_cdb <= limits->max_gain_cdb &&
	       wgl_ring_data(dma->ring, request->block, wgl_dma_bytes(request));
}

void wgl_dma_submit(struct wgl_dma *dma)
{
	int waiting = wgl_ring_waiting(dma->ring), at_card = dma->submitted - dma->ring->index;
	struct wgl_card *card = &dma->wgl->card;

	if (waiting < at_card)
		wgl_count(dma->wgl, BAD_DESCRIPTORS);
	if (waiting <= at_card)
		return;

	for (; at_card < waiting; at_card++, dma->submitted++) {
		struct wiglan_descriptor *request = wgl_dma_request(dma, dma->submitted);

		wgl_ring_read(dma->ring, dma->submitted, request);
		if (!wgl_dma_valid(dma, request)) {
			wgl_count(dma->wgl, BAD_DESCRIPTORS);
			memset(request, 0, sizeof(*request));
		}
		request->result = 0;
		trace_wiglan_submit(dma->wgl, dma->queue, dma->submitted, request);
		wgl_dma_sync(dma, request, true);
		card->ops->submit(card, dma->queue, dma->submitted - dma->base, request,
				  wgl_ring_data(dma->ring, request->block, 0));
	}
	if (card->ops->doorbell)
		card->ops->doorbell(card, dma->queue, dma->submitted - dma->base);
}

static void wgl_dma_finish(struct wgl_dma *dma, const struct wiglan_descriptor *request)
{
	trace_wiglan_complete(dma->wgl, dma->queue, dma->ring->index, request);
	wgl_dma_sync(dma, request, false);
	wgl_ring_consume(dma->ring, request);
}

bool wgl_dma_complete(struct wgl_dma *dma)
{
	struct wgl_card *card = &dma->wgl->card;
	struct wgl_ring *ring = dma->ring;
	u32 done = card->ops->progress(card, dma->queue) + dma->base - ring->index, i;

	if (done > dma->submitted - ring->index) {
		wgl_count(dma->wgl, BAD_COMPLETIONS);
		return false;
	}
	for (i = 0; i < done; i++) {
		struct wiglan_descriptor *request = wgl_dma_request(dma, ring->index);

		card->ops->result(card, dma->queue, ring->index - dma->base, request);
		if (request->result == WIGLAN_RESULT_FAULT)
			wgl_count(dma->wgl, BAD_COMPLETIONS);
		wgl_dma_finish(dma, request);
	}
	return done;
}

void wgl_dma_abort(struct wgl_dma *dma, u64 clock)
{
	while (dma->ring->index != dma->submitted) {
		struct wiglan_descriptor *request = wgl_dma_request(dma, dma->ring->index);

		request->result = WIGLAN_RESULT_FAULT;
		request->clock_sample = clock;
		wgl_dma_finish(dma, request);
	}
	dma->base = dma->submitted;
}

bool wgl_dma_stuck(struct wgl_dma *dma, u64 due)
{
	u32 index = dma->ring->index;
	const struct wiglan_descriptor *oldest = wgl_dma_request(dma, index);
	bool was_overdue = dma->overdue && dma->overdue_index == index;

	dma->overdue = index != dma->submitted && oldest->start_sample + oldest->length < due;
	dma->overdue_index = index;
	return dma->overdue && was_overdue;
}
