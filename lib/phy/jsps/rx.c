// SPDX-License-Identifier: GPL-2.0
/*
 * The jsps receiver. The sequence of a burst's first symbol gives a rough frequency and channel,
 * which are enough for the header. The header's CRC then makes that whole symbol known, and it
 * serves as training. From there each symbol's pilots correct the phase, the clock and the
 * channel, and its sequence is found and taken away.
 */
#include <errno.h>
#include <string.h>

#include "base/util.h"
#include "ofdm/preamble.h"
#include "phy/jsps/rx.h"
#include "phy/native/wiglan.h"

#define ROUGH_ROUNDS	3
#define TRAINING_ROUNDS 4
#define SURE_SNR	2 /* times the points of the constellation: above it, errors are rare */

/* The bins of the burst's first symbol, which have about unit power. */
static const cf32 *first_symbol(struct jsps_rx *j, const struct wiglan_samples *in)
{
	struct ofdm_rx *o = &j->native.ofdm;

	demodulator_tune(&o->demodulator, in, &j->sync);
	demodulator_spectra(&o->demodulator, j->sighting.window, &o->symbol);
	matrix_take(&o->symbol, 0, 0, j->first_bins);
	return j->first_bins;
}

/* Makes the header the next symbol, on the channel and the noise found so far. */
static void start_tracking(struct jsps_rx *j)
{
	struct ofdm_rx *o = &j->native.ofdm;
	struct demodulator *d = &o->demodulator;

	matrix_clear(&o->channel, 1, 1);
	matrix_put(&o->channel, 0, 0, j->channel);
	matrix_clear(&o->noise, 1, 1);
	for (size_t bin = 0; bin < JSPS_BINS; bin++)
		wiglan_real(&o->noise, 0, 0)[bin] = j->noise;
	demodulator_start_at_symbol(d, j->sighting.window, &o->channel, &o->noise);
	/* The halves of one symbol give the frequency less well than two whole ones would. */
	d->tracker.phase.rate_variance *= 4;
}

static void measure_level(struct jsps_rx *j, const struct wiglan_samples *in)
{
	cf32 samples[JSPS_BINS];

	j->sync = (struct sync_result){ .cfo = j->sighting.cfo, .power = 1e-30f };
	samples_read(samples, JSPS_BINS, in, j->sighting.window, JSPS_BINS);
	for (size_t n = 0; n < JSPS_BINS; n++)
		j->sync.dc[0] += samples[n] / JSPS_BINS;
	for (size_t n = 0; n < JSPS_BINS; n++)
		j->sync.power += norm(samples[n] - j->sync.dc[0]) / JSPS_BINS;
	j->sync.peak_power = j->sync.power;
}

/*
 * The data hides the sequence as noise would, but not the pilots. Each round gives the next the
 * powers of the taps, so that those which hold only noise fade out.
 */
static void estimate_roughly(struct jsps_rx *j, const cf32 *received)
{
	struct ofdm_rx *o = &j->native.ofdm;
	float variance[JSPS_BINS], unused = 0;
	const cf32 *response;

	for (size_t bin = JSPS_EDGE + 1; bin < JSPS_BINS - JSPS_EDGE; bin++)
		unused += norm(received[bin]) / (JSPS_BINS - 2 * JSPS_EDGE - 1);
	/* What is left of the carrier offset disturbs the pilots, too. */
	j->noise = MAX(unused, 0.05f);
	for (size_t bin = 0; bin < JSPS_BINS; bin++)
		variance[bin] = j->noise + (float)o->layout.is_data[bin] * MAX(1 - j->noise, 0.1f);

	for (size_t tap = 0; tap < TAPS; tap++)
		j->fit.prior[tap] = 1.0f / TAPS;
	for (int round = 0; round < ROUGH_ROUNDS; round++) {
		response = tap_fit_run(&j->fit, received,
				       j->sequences.sequence[j->sighting.sequence], variance);
		for (size_t tap = 0; tap < TAPS; tap++)
			j->fit.prior[tap] = norm((cf32)j->fit.taps[tap]) + 1e-4f;
	}
	memcpy(j->channel, response, sizeof(j->channel));
}

/* The bins of the header's symbol, as they were sent. */
static void rebuild_header(const struct jsps_rx *j, const uint8_t *bytes, cf32 *sent)
{
	const struct ofdm_rx *o = &j->native.ofdm;
	int8_t coded[JSPS_DATA_BINS + 1];
	uint16_t slots[JSPS_DATA_BINS];

	conv_encode(WIGLAN_CONV_1_2, bytes, 8 * JSPS_HEADER_BYTES, JSPS_HEADER_TAIL, coded);
	golden_interleaver(slots, JSPS_DATA_BINS, 1);
	memcpy(sent, j->sequences.sequence[j->sequence], JSPS_BINS * sizeof(*sent));
	for (size_t k = 0; k < JSPS_DATA_BINS; k++) {
		size_t bin = o->layout.data_bins[slots[k]];

		sent[bin] += j->sequences.rotation[j->sequence][bin] * (float)coded[k];
	}
}

/* In time, what the fit leaves shows a carrier offset as a ramp of phase, and DC as a tone. */
static void retune(struct jsps_rx *j)
{
	const cf32 *expected = j->inverse.out, *left = expected + JSPS_BINS;
	float ramp = 0, weight = 1e-9f;
	cf32 carrier[JSPS_BINS];

	fft_run(&j->inverse);
	dsp.phasors(carrier, sqrtf(j->sync.power / JSPS_BINS), 0, j->sync.cfo, JSPS_BINS);
	for (size_t n = 0; n < JSPS_BINS; n++) {
		float time = (float)n - (JSPS_BINS - 1) / 2.0f;

		ramp += time * cimagf(left[n] * conjf(expected[n]));
		weight += time * time * norm(expected[n]);
		j->sync.dc[0] += left[n] * carrier[n] / JSPS_BINS;
	}
	j->sync.cfo += ramp / weight;
}

/* Settles the carrier offset, DC and the noise. Returns the bins that were then received. */
static const cf32 *train(struct jsps_rx *j, const cf32 *sent)
{
	struct ofdm_rx *o = &j->native.ofdm;
	cf32 *expected = j->inverse.in, *left = expected + JSPS_BINS;
	float variance[JSPS_BINS];

	for (size_t tap = 0; tap < TAPS; tap++)
		j->fit.prior[tap] = 1;
	for (int round = 0;; round++) {
		const cf32 *received = first_symbol(j, o->demodulator.in);
		float energy = 0;

		for (size_t bin = 0; bin < JSPS_BINS; bin++)
			variance[bin] = j->noise;
		dsp.mix(expected, tap_fit_run(&j->fit, received, sent, variance), 0, sent,
			JSPS_BINS);
		for (size_t bin = 0; bin < JSPS_BINS; bin++) {
			left[bin] = received[bin] - expected[bin];
			energy += norm(left[bin]) * (float)o->layout.is_used[bin];
		}
		/* The band is 3/4 of the rate, so not all of the taps are free to take up noise. */
		j->noise = MAX(energy / (2 * JSPS_EDGE - 0.88f * TAPS), NOISE_FLOOR);
		if (round == TRAINING_ROUNDS)
			return received;
		retune(j);
	}
}

static void estimate_channel(struct jsps_rx *j, const cf32 *received, const cf32 *sent)
{
	struct ofdm_rx *o = &j->native.ofdm;
	const struct wiglan_estimator *estimator = &o->rx->stages.estimator;
	float variance = 0;

	matrix_clear(&o->channel, 1, 1);
	for (size_t bin = 0; bin < JSPS_BINS; bin++) {
		if (!o->layout.is_used[bin])
			continue;
		matrix_set(&o->channel, 0, 0, bin, received[bin] / sent[bin]);
		variance += j->noise / norm(sent[bin]) / (2 * JSPS_EDGE);
	}
	matrix_copy(&o->unrefined, &o->channel);
	estimator->refine(estimator->context, &o->channel, o->layout.is_used, &variance);
	matrix_take(&o->channel, 0, 0, j->channel);
}

static enum rx_outcome receive_header(struct jsps_rx *j, struct header *header)
{
	struct ofdm_rx *o = &j->native.ofdm;
	uint8_t bytes[JSPS_HEADER_BYTES];
	enum rx_outcome outcome;
	cf32 sent[JSPS_BINS];

	j->trained = false;
	native_rx_start_field(&j->native, plain_format(1, 1));
	ofdm_rx_decode(o, WIGLAN_CONV_1_2, ofdm_rx_llrs(o, JSPS_DATA_BINS), bytes,
		       8 * sizeof(bytes));
	outcome = jsps_unpack_header(&o->layout, bytes, header, &j->interleaved);
	if (outcome != RX_BURST)
		return outcome;

	rebuild_header(j, bytes, sent);
	estimate_channel(j, train(j, sent), sent);
	start_tracking(j);
	demodulator_symbol(&o->demodulator, &o->symbol);
	jsps_follower_start(&j->follower, j->channel, j->noise);
	j->trained = true;
	j->best_snr = j->snr_sum_db = j->symbols = 0;
	return RX_BURST;
}

static void follow_channel(struct jsps_rx *j, const cf32 *received, float polarity)
{
	struct ofdm_rx *o = &j->native.ofdm;

	if (!jsps_follow(&j->follower, j->channel, received, polarity))
		return;
	matrix_put(&o->channel, 0, 0, j->channel);
	ofdm_rx_set_channel(o, &o->channel, NULL);
	for (size_t p = 0; p < JSPS_PILOTS; p++) {
		size_t bin = o->layout.pilot_bins[p];

		matrix_set(&j->pilots, 0, 0, bin, j->channel[bin] * o->layout.pilot_values[p]);
	}
	tracker_expect(&o->demodulator.tracker, &o->layout, &j->pilots, &o->noise);
}

static size_t likeliest_sequence(const struct jsps_rx *j, const cf32 *received, float polarity)
{
	float highest = -INFINITY;
	cf32 matched[JSPS_BINS];
	size_t best = 0;

	for (size_t bin = 0; bin < JSPS_BINS; bin++)
		matched[bin] = received[bin] * conjf(j->channel[bin]) * polarity;
	for (size_t d = 0; d < JSPS_SEQUENCES; d++) {
		float likeness = 0;

		for (size_t bin = 0; bin < JSPS_BINS; bin++)
			likeness += crealf(matched[bin] * conjf(j->sequences.sequence[d][bin]));
		if (likeness > highest) {
			highest = likeness;
			best = d;
		}
	}
	return best;
}

static void strip(void *native_rx)
{
	struct jsps_rx *j = container_of(native_rx, struct jsps_rx, native);
	struct ofdm_rx *o = &j->native.ofdm;
	float polarity = o->demodulator.tracker.polarity;
	cf32 bins[JSPS_BINS];

	matrix_take(&o->symbol, 0, 0, bins);
	if (j->trained)
		follow_channel(j, bins, polarity);
	j->sequence = likeliest_sequence(j, bins, polarity);
	for (size_t bin = 0; bin < JSPS_BINS; bin++) {
		bins[bin] -= j->channel[bin] * j->sequences.sequence[j->sequence][bin] * polarity;
		bins[bin] *= conjf(j->sequences.rotation[j->sequence][bin]);
	}
	matrix_put(&o->symbol, 0, 0, bins);
}

static float channel_snr(const struct jsps_rx *j)
{
	const struct ofdm_layout *layout = &j->native.ofdm.layout;
	float energy = 0;

	for (size_t i = 0; i < JSPS_DATA_BINS; i++)
		energy += norm(j->channel[layout->data_bins[i]]);
	return energy / (JSPS_DATA_BINS * j->noise);
}

/* The detector scales the LLRs to each new channel, so a symbol in a fade would count in full. */
static void detect(void *native_rx, const struct wiglan_matrix *symbol, int8_t *llrs)
{
	struct jsps_rx *j = container_of(native_rx, struct jsps_rx, native);
	const struct wiglan_detector *detector = &j->native.ofdm.rx->stages.detector;
	float snr = channel_snr(j), weight;

	detector->detect(detector->context, symbol, llrs, WIGLAN_MAX_BITS);
	j->best_snr = j->trained ? fmaxf(j->best_snr, snr) : snr;
	j->snr_sum_db += (float)power_to_db(1 + snr);
	j->symbols++;
	weight = snr / fminf(j->best_snr, (float)(SURE_SNR << j->native.format.mode.bits));
	for (size_t i = 0; weight < 1 && i < (size_t)WIGLAN_MAX_BITS * JSPS_BINS; i++)
		llrs[i] = (int8_t)lrintf(weight * (float)llrs[i]);
}

static enum rx_outcome receive_payload(struct jsps_rx *j, const struct header *header,
				       struct wiglan_burst *burst)
{
	struct ofdm_rx *o = &j->native.ofdm;
	enum rx_outcome outcome;

	time_interleaver_start(&j->interleaver, jsps_payload_symbols(&o->layout, header),
			       (size_t)JSPS_DATA_BINS * header->format.mode.bits);
	o->across_symbols = j->interleaved ? &j->interleaver : NULL;
	outcome = native_receive_payload(&j->native, header, burst);
	o->across_symbols = NULL;
	return outcome;
}

/* The steady SNR that would carry as much as the symbols' did, over the whole sampled band. */
static float payload_snr(const struct jsps_rx *j)
{
	if (!j->interleaved || j->symbols == 0)
		return 1 / j->noise - 1;
	return (float)(db_to_power(j->snr_sum_db / j->symbols) - 1) * JSPS_SYMBOL_POWER / JSPS_BINS;
}

static enum rx_outcome receive(struct jsps_rx *j, const struct wiglan_samples *in,
			       struct wiglan_burst *burst)
{
	struct ofdm_rx *o = &j->native.ofdm;
	enum rx_outcome outcome;
	struct header header;

	if (j->sighting.window + JSPS_BINS > (int64_t)in->count)
		return RX_SHORT;
	measure_level(j, in);
	estimate_roughly(j, first_symbol(j, in));
	start_tracking(j);

	rx_begin_burst(o->rx, burst);
	outcome = receive_header(j, &header);
	if (outcome == RX_BURST)
		outcome = receive_payload(j, &header, burst);
	if (outcome == RX_BURST)
		ofdm_rx_describe(o, j->sighting.start, payload_snr(j), burst);
	return outcome;
}

int jsps_next(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
	      struct wiglan_burst *burst)
{
	struct jsps_rx *j = rx->state;
	size_t from = *position;

	while (jsps_search_next(&j->search, in, rx->more, position, &j->sighting)) {
		enum rx_outcome outcome;

		rx->attempts++;
		outcome = receive(j, in, burst);
		if (rx->more && outcome == RX_SHORT) {
			*position = MAX(j->sighting.start - JSPS_GUARD, (int64_t)from);
			return 0;
		}
		rx_account(rx, outcome, burst);
		if (outcome == RX_BURST) {
			int64_t end = ofdm_rx_position(&j->native.ofdm);

			*position = CLAMP(end, (int64_t)*position, (int64_t)in->count);
			return 1;
		}
	}
	return 0;
}

int jsps_create_rx(struct wiglan_rx *rx, struct wiglan_error *err)
{
	const struct wiglan_phy_config *config = &rx->config;
	struct jsps_rx *j = rx->state;
	struct ofdm_layout layout;

	if (jsps_layout(&layout, config, err))
		return -EINVAL;
	native_rx_init(&j->native, rx, &layout);
	j->native.after_symbol = strip;
	j->native.detect = detect;
	jsps_sequences_init(&j->sequences, &layout, config);
	jsps_follower_init(&j->follower, &j->native.ofdm.layout, jsps_plan(config));
	matrix_init(&j->pilots, &rx->pool, JSPS_BINS);
	if (!rx->pool.failed)
		matrix_clear(&j->pilots, 1, 1);
	jsps_search_init(&j->search, &rx->pool, &j->sequences);
	time_interleaver_init(&j->interleaver, &rx->pool, (size_t)JSPS_DATA_BINS * WIGLAN_MAX_BITS);
	tap_fit_init(&j->fit, &rx->pool, JSPS_BINS);
	fft_init(&j->inverse, &rx->pool, JSPS_BINS, 2, FFT_INVERSE);
	return 0;
}
