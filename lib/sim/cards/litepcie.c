// SPDX-License-Identifier: GPL-2.0
/* A table of descriptors, used once or in a loop. */
#include <string.h>

#include "base/util.h"
#include "sim/cards/litepcie.h"

#define PAGE_BYTES 4096

/* In a loop it shows the last descriptor finished, so none and one both read as 0. */
static uint32_t progress(const struct litepcie_engine *e)
{
	uint64_t last = e->finished - 1;

	if (!e->loop || !e->level || !e->finished)
		return (uint32_t)e->finished;
	return (uint32_t)(last / e->level << 16 | last % e->level);
}

uint32_t litepcie_read(const struct litepcie_engine *e, uint32_t offset)
{
	switch (offset) {
	case M2SDR_DMA_ENABLE:
		return e->enabled ? M2SDR_DMA_ENABLE_ON : M2SDR_DMA_ENABLE_IDLE;
	case M2SDR_DMA_LENGTH:
		return e->length;
	case M2SDR_DMA_ADDRESS_LOW:
		return e->address_low;
	case M2SDR_DMA_LOOP:
		return e->loop;
	case M2SDR_DMA_PROGRESS:
		return progress(e);
	case M2SDR_DMA_LEVEL:
		return e->level;
	default:
		return 0;
	}
}

static void append(struct litepcie_engine *e, struct litepcie_descriptor descriptor)
{
	if (e->level < M2SDR_TABLE_SIZE)
		e->table[(e->first + e->level++) % M2SDR_TABLE_SIZE] = descriptor;
}

void litepcie_write(struct litepcie_engine *e, uint32_t offset, uint32_t value)
{
	switch (offset) {
	case M2SDR_DMA_ENABLE:
		e->enabled = value & M2SDR_DMA_ENABLE_ON;
		break;
	case M2SDR_DMA_LENGTH:
		e->length = value;
		break;
	case M2SDR_DMA_ADDRESS_LOW:
		e->address_low = value;
		break;
	case M2SDR_DMA_ADDRESS_HIGH:
		if (!e->loop && e->length & M2SDR_DMA_LENGTH_BYTES)
			append(e, (struct litepcie_descriptor){
					  (uint64_t)value << 32 | e->address_low, e->length });
		break;
	case M2SDR_DMA_LOOP:
		e->loop = value & 1;
		break;
	case M2SDR_DMA_FLUSH:
		e->level = 0;
		e->offset = 0;
		e->finished = 0;
		break;
	default:
		break;
	}
}

static void finish_descriptor(struct litepcie_engine *e)
{
	struct litepcie_descriptor done = e->table[e->first];

	e->first = (e->first + 1) % M2SDR_TABLE_SIZE;
	e->level--;
	e->offset = 0;
	e->finished++;
	e->interrupt |= !(done.length & M2SDR_DMA_LENGTH_QUIET);
	if (e->loop)
		append(e, done);
}

/* An access that the bus refuses stalls the engine. */
size_t litepcie_move(struct litepcie_engine *e, struct pcie *p, enum dma_access access, void *data,
		     size_t size)
{
	size_t moved = 0;

	while (e->enabled && e->level && moved < size) {
		uint32_t length = e->table[e->first].length & M2SDR_DMA_LENGTH_BYTES;
		uint64_t address = e->table[e->first].address + e->offset;
		size_t count = MIN(size - moved, length - e->offset);
		void *memory;

		count = MIN(count, PAGE_BYTES - address % PAGE_BYTES);
		memory = pcie_dma(p, address, count, access);
		if (!memory)
			break;
		if (access == DMA_READ)
			memcpy((char *)data + moved, memory, count);
		else
			memcpy(memory, (char *)data + moved, count);
		moved += count;
		e->offset += count;
		if (e->offset == length)
			finish_descriptor(e);
	}
	return moved;
}
