/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The two streams of samples, and the rings in memory that they go round.
 *
 *                            received       + LEAD                        handed
 *	------------------------|---------------|-----------------------------|------> time
 *	  in the RX ring         the card may     in the TX ring: zeros, and
 *	                         have fetched     the bursts laid over them
 */
#ifndef WGL_M2SDR_STREAM_H
#define WGL_M2SDR_STREAM_H

#include "cards/m2sdr/state.h"

/* In samples. The card shows its progress by RX buffers, and interrupts once in each period. */
#define M2SDR_RX_BUFFER 1024
#define M2SDR_PERIOD	(4 * M2SDR_RX_BUFFER)
#define M2SDR_RING	(M2SDR_TABLE_SIZE * M2SDR_RX_BUFFER)

/* One buffer is for the progress that does not show yet, and one for the time to start copying. */
#define M2SDR_LEAD (M2SDR_READ_AHEAD + 2 * M2SDR_RX_BUFFER)

int m2sdr_stream_init(struct m2sdr *m2sdr);
void m2sdr_stream_start(struct m2sdr *m2sdr);
int m2sdr_stream_stop(struct m2sdr *m2sdr);

/* Brings @received up to date. Returns false if the card does not answer. */
bool m2sdr_stream_update(struct m2sdr *m2sdr);
enum wgl_slip m2sdr_stream_slip(struct m2sdr *m2sdr);
/* Clears the parts of the TX ring that have been sent, and hands them to the card again. */
void m2sdr_stream_refill(struct m2sdr *m2sdr);
void m2sdr_stream_set_horizon(struct m2sdr *m2sdr, u64 sample);

/* The word of a ring that holds the sample at @time. */
static inline __le64 *m2sdr_word(const struct m2sdr_stream *stream, const struct m2sdr_ring *ring,
				 u64 time)
{
	return &ring->words[(time - stream->origin) % M2SDR_RING];
}

#endif
