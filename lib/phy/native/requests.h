/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Requests that a server can tell apart when they collide.
 *
 *	an ordinary burst, of one packet of a fixed length | signature
 *
 * Each sender follows the server's carrier, and draws one of many signatures: a phase for each of
 * some further symbols of long training. The server finds which signatures are there, has each
 * sender's channel from them, and separates the payloads with its antennas.
 */
#ifndef PHY_NATIVE_REQUESTS_H
#define PHY_NATIVE_REQUESTS_H

#include "phy/native/mumimo.h"

#define REQUEST_BYTES	   56
#define SIGNATURE_SYMBOLS  13 /* a prime */
#define REQUEST_SIGNATURES (SIGNATURE_SYMBOLS * SIGNATURE_SYMBOLS)

/* The length of such a burst; 0 for a waveform without a preamble, which has none. */
size_t request_samples(const struct ofdm_layout *layout);

/*
 * Writes one to @out, with its carrier moved by @carrier_turns in each sample. The @packet is
 * filled out with zeros. Returns the length, or 0 if it does not fit.
 */
size_t request_send(struct wiglan_tx *tx, const struct ofdm_layout *layout,
		    const struct wiglan_packet *packet, unsigned int signature,
		    double carrier_turns, const struct wiglan_samples *out);

/* Returns how many senders the first burst in @in has. If that is two or more, each can be decoded.
 */
size_t requests_separate(struct mu_rx *r, const struct wiglan_samples *in);
bool request_decode(struct mu_rx *r, size_t sender, struct wiglan_burst *burst);

#endif
