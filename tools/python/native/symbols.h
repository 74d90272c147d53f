/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping the equalised points and the LLRs of each burst's payload. */
#ifndef PYTHON_SYMBOLS_H
#define PYTHON_SYMBOLS_H

#include <wiglan/phy.h>

#include "python/native/heap.h"

/*
 * Symbols that share their constellations, in a heap. Each is the values of a struct wiglan_matrix
 * with a row for each stream, and then the LLRs. Those and the bits are as a detector has them.
 */
struct symbol_run {
	size_t bits_at, symbols_at, symbols;
	unsigned int streams, bins, planes;
};

/* Puts a tap on a receiver that has one thread. */
void symbols_attach(struct wiglan_rx *rx);

/*
 * Copies those of the burst that @rx has just given into @heap. With OFDMA they are those of the
 * user that the @packet is for.
 */
struct symbol_run symbols_copy(const struct wiglan_rx *rx, const struct wiglan_burst *burst,
			       size_t packet, struct heap *heap);

#endif
