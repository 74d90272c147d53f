// SPDX-License-Identifier: GPL-2.0
/* From probe to probe, and through a burst's header and PSDU. */
#include <errno.h>
#include <stdlib.h>

#include "base/util.h"
#include "dsp/fft.h"
#include "dsp/fir.h"
#include "dsp/matrix.h"
#include "fec/crc.h"
#include "phy/dsss/rx.h"
#include "phy/dsss/tx.h"

#define INTERPOLATOR_TAPS 16
#define BIN_HZ		  312.5e3
#define EDGE_BIN	  26

#define CLOCK_OFFSET 100e-6 /* by which a burst may end sooner than its header says */
#define DISTURBED    3	    /* times the preamble's noise */
#define LOST	     16	    /* times less signal than the preamble had, or more noise than that */

int dsss_create_rx(struct wiglan_rx *rx, struct wiglan_error *err)
{
	int period = dsss_period(&rx->config, err);
	struct dsss_rx *d = rx->state;

	if (period < 0)
		return period;
	interpolator_init(&d->to_ticks, &rx->pool, SYMBOL_TICKS, period, INTERPOLATOR_TAPS);
	d->synchroniser.to_ticks = d->equaliser.to_ticks = &d->to_ticks;
	barker_probe_init(&d->probe, period, 0);
	despreader_init(&d->despreader, &d->equaliser);

	matrix_init(&d->channel, &rx->pool, DSSS_CHANNEL_BINS);
	for (size_t bin = 0; bin < DSSS_CHANNEL_BINS; bin++) {
		int frequency = fft_frequency(bin, DSSS_CHANNEL_BINS);
		double turns = frequency * BIN_HZ / (2 * DSSS_CHIP_RATE_HZ);

		d->measured[bin] = frequency && abs(frequency) <= EDGE_BIN;
		for (long tick = 0; d->measured[bin] && tick < 2L * CHANNEL_CHIPS; tick++)
			d->delays[tick][bin] =
				phasor(TAU * turns * (double)(2L * EARLY_CHIPS - tick));
	}
	return 0;
}

static int64_t sample_at(const struct dsss_rx *d, int64_t tick)
{
	return d->sync.origin + llrint((double)tick * (double)d->probe.period / SYMBOL_TICKS);
}

/* The sender's pulse is a part of it. */
static void describe_channel(struct wiglan_rx *rx)
{
	struct dsss_rx *d = rx->state;

	matrix_clear(&d->channel, rx->config.antennas, 1);
	for (size_t a = 0; a < rx->config.antennas; a++) {
		const struct branch *branches = d->equaliser.branches + 2 * a;
		cf32 response[DSSS_CHANNEL_BINS] = { 0 };

		for (size_t tick = 0; tick < ARRAY_SIZE(d->delays); tick++)
			fir.add(response, DSSS_CHANNEL_BINS, d->delays[tick],
				&branches[tick % 2].channel[tick / 2], 1);
		matrix_put(&d->channel, a, 0, response);
	}
	rx->details.channel = &d->channel;
	rx->details.channel_scale = sqrtf(d->sync.power) / (2 * DSSS_AMPLITUDE);
	rx->details.measured = d->measured;
}

/* The scrambler is run backwards through the bits that the preamble is known to have. */
static unsigned int initial_scrambler(const struct dsss_sync *sync)
{
	const struct dsss_preamble *p = sync->preamble;
	unsigned int state = sync->scrambler;

	for (size_t i = p->sync_bits + DSSS_SFD_BITS; i--;) {
		unsigned int bit = i < p->sync_bits ? p->sync_bit : p->sfd >> (i - p->sync_bits);

		state = state >> 1 | ((bit ^ state ^ state >> 4) & 1) << 6;
	}
	return state;
}

static void describe_preamble(struct wiglan_rx *rx, struct wiglan_burst *burst)
{
	struct dsss_rx *d = rx->state;
	const struct dsss_preamble *p = d->sync.preamble;
	int64_t start = d->sync.end - (p->sync_bits + DSSS_SFD_BITS) * SYMBOL_TICKS;
	int64_t data = start + 2 * (int64_t)dsss_data_start(p);

	rx_begin_burst(rx, burst);
	burst->mode = (struct wiglan_mode){ .streams = 1,
					    .code = WIGLAN_UNCODED,
					    .scrambler = initial_scrambler(&d->sync),
					    .width_mhz = 20,
					    .short_preamble = p != dsss_preambles };
	burst->start_sample = MAX(sample_at(d, start), 0);
	burst->snr_db = (float)power_to_db(d->equaliser.heard.signal / d->equaliser.heard.noise);
	burst->level_dbfs = (float)power_to_db(d->sync.power);
	rx->details.data_sample = sample_at(d, data) - burst->start_sample;
	describe_channel(rx);
}

/*
 * Gives up once the signal has gone or is drowned, so a header that claims too much costs little.
 * Returns the tick from which another burst may have disturbed this one, or else that of its end.
 */
static int64_t read_psdu(struct dsss_rx *d, unsigned int bits, uint8_t *psdu, size_t length)
{
	const struct equaliser *e = &d->equaliser;
	size_t block = despreader_block_bytes(bits), done = 0;
	float signal = e->heard.signal, noise = e->heard.noise;
	int64_t disturbed = INT64_MAX;

	while (done < length && e->heard.signal * LOST > signal && e->heard.noise < LOST * signal) {
		int64_t tick = e->next;

		despreader_read(&d->despreader, bits, psdu + done, MIN(length - done, block));
		done += block;
		if (e->heard.noise > DISTURBED * noise || e->heard.signal * DISTURBED < signal)
			disturbed = MIN(disturbed, tick);
	}
	if (done < length)
		memset(psdu + done, 0, length - done);
	return MIN(disturbed, e->next);
}

static bool holds_psdu(const struct wiglan_rx *rx, const struct wiglan_samples *in, int64_t ticks)
{
	const struct dsss_rx *d = rx->state;
	int64_t doubt = llrint((double)ticks * CLOCK_OFFSET) + SYMBOL_TICKS / 2;

	ticks += rx->more ? doubt + 8 * SYMBOL_TICKS : -doubt;
	return sample_at(d, d->equaliser.next + ticks) <= (int64_t)in->count;
}

/* Sets the sample from which to @resume the search. */
static enum rx_outcome receive(struct wiglan_rx *rx, const struct wiglan_samples *in,
			       struct wiglan_burst *burst, int64_t *resume)
{
	struct dsss_rx *d = rx->state;
	const struct equaliser *e = &d->equaliser;
	uint8_t header[DSSS_HEADER_BYTES];
	int64_t ticks, end;
	size_t length;
	int status;

	rx->attempts++;
	equaliser_start(&d->equaliser, in, &d->sync);
	despreader_start(&d->despreader, &d->sync);
	describe_preamble(rx, burst);
	despreader_read(&d->despreader, d->sync.preamble->header_bits, header, sizeof(header));
	*resume = sample_at(d, d->sync.end);
	if (!holds_psdu(rx, in, 0))
		return RX_SHORT;
	status = dsss_read_header(header, &burst->mode.bits, &length);
	if (status)
		return status == -ENOTSUP ? RX_UNSUPPORTED : RX_BAD_HEADER;
	ticks = 2 * (int64_t)dsss_chips(burst->mode.bits, length);
	if (!holds_psdu(rx, in, ticks))
		return RX_SHORT;

	end = sample_at(d, e->next + ticks);
	*resume = sample_at(d, read_psdu(d, burst->mode.bits, rx->payload, length));
	*rx->packets =
		(struct wiglan_packet){ rx->payload, length, fcs_is_valid(rx->payload, length) };
	if (rx->packets->fcs_ok)
		*resume = end;
	burst->count = 1;
	burst->psdu_bytes = length;
	burst->samples = end - burst->start_sample;
	burst->cfo_hz = (float)(2 * DSSS_CHIP_RATE_HZ *
				(d->sync.cfo / TAU +
				 d->despreader.phase / (double)(e->next - d->sync.end)));
	return RX_BURST;
}

static bool synchronise_at(struct dsss_rx *d, const struct wiglan_samples *in, int64_t at)
{
	struct probe_result found = barker_probe_run(&d->probe, in, at);

	return found.contrast > PROBE_LEAST_CONTRAST &&
	       dsss_synchronise(&d->synchroniser, in, at + found.lag, &d->sync);
}

bool dsss_has_preamble(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t position)
{
	struct dsss_rx *d = rx->state;
	size_t period = d->probe.period;

	for (size_t at = position; at + PROBE_US * period <= in->count;
	     at += PROBE_INTERVAL_US * period)
		if (synchronise_at(d, in, (int64_t)at))
			return true;
	return false;
}

int dsss_next(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
	      struct wiglan_burst *burst)
{
	struct dsss_rx *d = rx->state;
	int64_t period = (int64_t)d->probe.period, first = (int64_t)*position, at = first;
	int64_t last = (int64_t)in->count - (rx->more ? DSSS_REACH_US : PROBE_US) * period;

	while (at <= last) {
		enum rx_outcome outcome;
		int64_t resume;

		if (!synchronise_at(d, in, at)) {
			at += PROBE_INTERVAL_US * period;
			continue;
		}
		outcome = receive(rx, in, burst, &resume);
		if (outcome == RX_SHORT && rx->more)
			break;
		rx_account(rx, outcome, burst);
		first = at = MIN(resume, (int64_t)in->count);
		if (outcome == RX_BURST) {
			*position = at;
			return 1;
		}
	}
	/* A burst's start is kept, though only the end of its preamble is needed. */
	at -= (dsss_preambles->sync_bits + DSSS_SFD_BITS) * period;
	*position = rx->more ? (size_t)MAX(at, first) : in->count;
	return 0;
}
