/* SPDX-License-Identifier: GPL-2.0 */
/*
 * IEEE 802.11b: clauses 15 and 16 of 802.11-2016. Chips are sent at 11 million a second.
 *
 *		SYNC		SFD	header		PSDU
 *	long	128 ones	16	48 at 1 Mb/s	at 1, 2, 5.5 or 11 Mb/s
 *	short	56 zeros	16	48 at 2 Mb/s	at 2, 5.5 or 11 Mb/s
 *
 * All of the bits are scrambled. A symbol is a codeword, turned by some quarters from the symbol
 * before. At 1 and 2 Mb/s the codeword is Barker's 11 chips, and the turn has all of the bits. In
 * CCK the turn has two, and the other two or six choose a codeword of 8 chips.
 */
#ifndef PHY_DSSS_FORMAT_H
#define PHY_DSSS_FORMAT_H

#include <wiglan/phy.h>

#include "dsp/kernels.h"

#define DSSS_CHIP_RATE_HZ 11e6
#define BARKER_CHIPS	  11 /* which last a microsecond */
#define CCK_CHIPS	  8
#define CCK_CODEWORDS	  64
#define DSSS_PULSE_CHIPS  8 /* of the pulse that we send, whose spectrum ends at 9.3 MHz */

#define DSSS_SFD_BITS	  16
#define DSSS_HEADER_BYTES 6
#define DSSS_MAX_LENGTH	  4095

struct dsss_preamble {
	unsigned int sync_bits, sync_bit;
	unsigned int sfd;	  /* sent from the lowest bit up */
	unsigned int header_bits; /* in a symbol */
	unsigned int scrambler;	  /* the standard's initial state */
};

/* Indexed by struct wiglan_mode's @short_preamble. */
extern const struct dsss_preamble dsss_preambles[2];
extern const float barker[BARKER_CHIPS];

/* @bits are those of a symbol, here and below: 1, 2, 4 or 8. */
static inline size_t dsss_symbol_chips(unsigned int bits)
{
	return bits <= 2 ? BARKER_CHIPS : CCK_CHIPS;
}

static inline size_t dsss_chips(unsigned int bits, size_t bytes)
{
	return 8 * bytes / bits * dsss_symbol_chips(bits);
}

/* The chips before the PSDU. */
static inline size_t dsss_data_start(const struct dsss_preamble *p)
{
	return (size_t)(p->sync_bits + DSSS_SFD_BITS) * BARKER_CHIPS +
	       dsss_chips(p->header_bits, DSSS_HEADER_BYTES);
}

static inline double dsss_bitrate(const struct wiglan_mode *mode)
{
	return (double)(mode->bits * BARKER_CHIPS) / (double)dsss_symbol_chips(mode->bits);
}

/* Fills in the mode of a rate in Mb/s, with the long preamble, or returns -EINVAL. */
int dsss_mode(double bitrate_mbps, struct wiglan_mode *mode, struct wiglan_error *err);

/* The samples in a microsecond at @config's rate, or -EINVAL unless that is whole and in range. */
int dsss_period(const struct wiglan_phy_config *config, struct wiglan_error *err);

/* Of the first four bytes. */
unsigned int dsss_header_crc(const uint8_t *header);

/* @length counts the FCS. Reading returns -EBADMSG, or -ENOTSUP for PBCC and DSSS-OFDM. */
void dsss_write_header(uint8_t *header, unsigned int bits, size_t length);
int dsss_read_header(const uint8_t *header, unsigned int *bits, size_t *length);

/* The scrambler's @state is the last seven bits on the air, with the latest lowest. */
static inline unsigned int dsss_scrambler_tap(unsigned int state)
{
	return (state >> 3 ^ state >> 6) & 1;
}

static inline unsigned int dsss_scrambler_push(unsigned int state, unsigned int sent)
{
	return (state << 1 | sent) & 0x7f;
}

uint8_t dsss_scramble(unsigned int *state, uint8_t byte);
uint8_t dsss_descramble(unsigned int *state, uint8_t byte);

/* A CCK codeword's number has the quarter turns of the standard's φ2, φ3 and φ4, lowest first. */
struct dsss_symbol {
	unsigned int turn; /* in quarters */
	unsigned int codeword;
};

/* Between a symbol's bits, with the first lowest, and its form. It is @number in its field. */
struct dsss_symbol dsss_map(unsigned int bits, size_t number, unsigned int value);
unsigned int dsss_demap(unsigned int bits, size_t number, struct dsss_symbol symbol);

static inline cf32 quarter_turns(unsigned int quarters)
{
	static const float cosines[] = { 1, 0, -1, 0 };

	return CMPLXF(cosines[quarters % 4], cosines[(quarters + 3) % 4]);
}

/* Writes a symbol's @chips, times @gain. */
void dsss_spread(cf32 *chips, unsigned int bits, unsigned int codeword, cf32 gain);

#endif
