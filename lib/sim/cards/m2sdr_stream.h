/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The M2SDR's path of samples. It goes by in blocks, each a window on the air and, unless it is
 * silent, a burst.
 *
 *   host -> TX engine -> FIFO -> AD9361 -> air -> AD9361 -> FIFO -> RX engine -> host
 */
#ifndef SIM_CARDS_M2SDR_STREAM_H
#define SIM_CARDS_M2SDR_STREAM_H

#include "sim/cards/ad9361.h"
#include "sim/cards/card.h"
#include "sim/cards/litepcie.h"

#define M2SDR_BLOCK	  1024 /* words */
#define M2SDR_BLOCK_BYTES ((size_t)M2SDR_BLOCK * M2SDR_WORD_BYTES)

/* After a reset it is all zeros, but for its card. */
struct m2sdr_stream {
	struct card *card;
	struct ad9361 chip;
	struct litepcie_engine tx, rx;
	uint32_t irq_enabled, irq_pending;

	uint8_t tx_fifo[2 * M2SDR_BLOCK_BYTES];
	size_t tx_level;
	bool tx_ran_dry, rx_overflowed; /* since the host last restarted the FIFOs' levels */

	uint64_t origin;   /* the radio's clock at the first sample received */
	uint64_t received; /* blocks */
	int16_t dac[M2SDR_BLOCK_BYTES / 2], adc[M2SDR_BLOCK_BYTES / 2];

	uint32_t sent_samples; /* that were not zero */
	uint64_t sent_until;   /* the radio's clock after the last of those */
};

/* Starts or stops. Nothing moves unless the chip has been set up, since it makes the clock. */
void m2sdr_stream_run(struct m2sdr_stream *s, bool on);

/* In lockstep: lets one more block pass, if fewer than @blocks have and the host is ready. */
void m2sdr_stream_pace(struct m2sdr_stream *s, uint32_t blocks);

/* Fills or empties the TX FIFO, as the engine has been enabled or disabled. */
void m2sdr_stream_prefetch(struct m2sdr_stream *s);

/* Passes a block from the TX engine straight to the RX engine. */
void m2sdr_stream_loop_back(struct m2sdr_stream *s);

/* The air has filled @adc with the next block. */
void m2sdr_stream_advance(struct m2sdr_stream *s);

#endif
