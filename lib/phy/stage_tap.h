/* SPDX-License-Identifier: GPL-2.0 */
/* A tap stands between a receiver and its stages, and shows a watcher what passes. */
#ifndef PHY_STAGE_TAP_H
#define PHY_STAGE_TAP_H

#include <wiglan/phy.h>

/* The bits, the LLRs and their planes are as in struct wiglan_detector. */
struct tapped_symbol {
	const struct wiglan_matrix *received;
	const struct wiglan_matrix *points; /* by unbiased MMSE, with a row for each stream */
	const uint8_t *bits;
	const int8_t *llrs;
	size_t planes;
};

/* All but @attempt and @symbol may be NULL. */
struct stage_watcher {
	/* What has been shown so far was not of the burst that will be reported. */
	void (*attempt)(void *context);
	void (*estimate)(void *context, const struct wiglan_matrix *least_squares);
	void (*channel)(void *context, const struct wiglan_matrix *channel,
			const struct wiglan_matrix *noise, const uint8_t *bits);
	void (*symbol)(void *context, const struct tapped_symbol *symbol);
	/* The headers have been read. Only 802.11a may have shown symbols of its payload already.
	 */
	void (*headers_read)(void *context);
	/* A block, or a word of 802.11's LDPC, whose data ends with its shortened bits. */
	void (*decoded)(void *context, const uint8_t *data, size_t bits);
};

/* For a receiver with one thread, after any other change to its stages. It may lack the memory. */
void stage_tap_attach(struct wiglan_rx *rx, const struct stage_watcher *watcher, void *context);

/* The context that a receiver's tap was given, or NULL if it has none. */
void *stage_tap_context(const struct wiglan_rx *rx);

#endif
