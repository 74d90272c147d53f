/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The headers of the OFDM formats, to and from their bits. A reader returns false if its header is
 * damaged. It fills in what the header says, and sets @skipped if that is beyond this receiver.
 * Each takes a zeroed @p, but for what the headers before it have said.
 */
#ifndef PHY_DOT11_SIGNAL_SIGNAL_H
#define PHY_DOT11_SIGNAL_SIGNAL_H

#include "phy/dot11/ppdu.h"

/* Before the tail. */
#define L_SIG_BITS    18
#define HT_SIG_BITS   42 /* VHT-SIG-A has as many */
#define HE_SIG_A_BITS 46 /* and 802.11be's U-SIG */

/* A header is a word with its first bit lowest. These take and put its fields in order. */
struct signal_word {
	uint64_t bits;
	size_t at;
};

static inline unsigned int take_bits(struct signal_word *w, unsigned int width)
{
	w->at += width;
	return w->bits >> (w->at - width) & ((1u << width) - 1);
}

static inline void put_bits(struct signal_word *w, unsigned int width, uint64_t value)
{
	w->bits |= value << w->at;
	w->at += width;
}

/* Whether the first @checked bits are followed by their CRC-8, or by the first @width of that. */
bool signal_is_intact(uint64_t bits, unsigned int checked, unsigned int width);

/* Appends it, and returns the header. */
uint64_t signal_close(struct signal_word *w, unsigned int width);

/* The reader takes the burst for one of 802.11a. */
uint64_t l_sig_write(const struct ppdu *p);
bool l_sig_read(uint64_t bits, struct ppdu *p);

uint64_t ht_sig_write(const struct ppdu *p);
bool ht_sig_read(uint64_t bits, bool greenfield, struct ppdu *p);

uint64_t vht_sig_a_write(const struct ppdu *p);
bool vht_sig_a_read(uint64_t bits, struct ppdu *p);

/* It has no CRC of its own: SERVICE carries that. A sole user's receiver has no need of it. */
struct signal_word vht_sig_b_write(const struct ppdu *p);

/* The code for the guard and the size of the LTF, or -1 if a sole user cannot have that pair. */
int he_guard_code(const struct wiglan_mode *mode);

/* The reader takes U-SIG too. @repeated says that each symbol came twice. */
uint64_t he_sig_a_write(const struct ppdu *p);
bool he_sig_a_read(uint64_t bits, bool repeated, struct ppdu *p);

#endif
