/* SPDX-License-Identifier: GPL-2.0 */
/* The description of a textbook's link, for its simulation and for its closed forms. */
#ifndef LAB_THEORY_TEXTBOOK_LINK_H
#define LAB_THEORY_TEXTBOOK_LINK_H

#include <wiglan/phy.h>

#include "lab/theory/flat.h"
#include "lab/theory/gray.h"
#include "mimo/stbc.h"

#define TEXTBOOK_MAX_TAPS 64

enum scheme {
	SCHEME_MULTIPLEX, /* a stream from each antenna */
	SCHEME_STBC,
	SCHEME_SVD,	   /* the strongest eigenmodes, at equal power */
	SCHEME_REPETITION, /* one point on all the eigenmodes */
	SCHEME_PRECODING,  /* Tomlinson and Harashima's, to receivers of one antenna each */
};

struct textbook {
	struct flat channel;
	bool fast;     /* a new channel for each use, and not for each packet */
	bool coloured; /* the receiver takes B n for white */
	bool real;     /* the points are, and so a space-time code has the full rate */
	double snr;    /* not in dB */
	enum scheme scheme;
	enum wiglan_detection detection;
	unsigned int streams, bits;
	enum wiglan_code code;
	size_t bytes; /* in a packet; 0 is one block of the scheme, uncoded */

	/*
	 * With more than one tap, all of equal mean power, the streams are multiplexed over OFDM.
	 */
	unsigned int taps, bins, prefix;
};

static inline struct stbc textbook_stbc(const struct textbook *t)
{
	return t->real ? stbc_real(t->channel.tx) : stbc_complex(t->channel.tx);
}

static inline struct gray textbook_gray(const struct textbook *t)
{
	return t->real ? gray_ask(t->bits) : gray_constellation(t->bits);
}

#endif
