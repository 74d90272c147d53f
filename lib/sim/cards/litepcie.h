/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One of LitePCIe's DMA engines, as the M2SDR has them. It moves a stream of bytes through the
 * buffers in its table, and knows nothing of what the host has done with them.
 */
#ifndef SIM_CARDS_LITEPCIE_H
#define SIM_CARDS_LITEPCIE_H

#include <card/m2sdr.h>

#include "sim/cards/pcie.h"

/* After a reset it is all zeros. */
struct litepcie_engine {
	bool enabled, loop;
	uint32_t length, address_low; /* of the next descriptor to be appended */
	struct litepcie_descriptor {
		uint64_t address;
		uint32_t length; /* with its flags */
	} table[M2SDR_TABLE_SIZE];
	unsigned int first, level;
	uint32_t offset; /* in the first descriptor's buffer */
	uint64_t finished;
	bool interrupt; /* a descriptor has asked for one; for the caller to clear */
};

/* By offset from the engine's first register. */
uint32_t litepcie_read(const struct litepcie_engine *e, uint32_t offset);
void litepcie_write(struct litepcie_engine *e, uint32_t offset, uint32_t value);

/* Moves up to @size bytes between @data and the host, and returns how many there was room for. */
size_t litepcie_move(struct litepcie_engine *e, struct pcie *p, enum dma_access access, void *data,
		     size_t size);

#endif
