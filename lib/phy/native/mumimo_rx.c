// SPDX-License-Identifier: GPL-2.0
/* Receiving an MU-MIMO burst: all members at the server, or its own part at a node. */
#include <string.h>

#include "base/util.h"
#include "dsp/planar.h"
#include "fec/code.h"
#include "fec/scrambler.h"
#include "ofdm/offset.h"
#include "phy/native/format.h"
#include "phy/native/mumimo_rx.h"
#include "phy/native/wiglan.h"

/* What the tracking allows for in a member that follows the server's carrier, rms. */
#define CARRIER_ERROR 5e-6f  /* radians a sample */
#define PHASE_WALK    0.001f /* radians a symbol */
/*
 * Members set their clocks by the server's carrier. If that is tuned a few kHz off, as a quarter's
 * is, they all drift alike.
 */
#define CLOCK_ERROR 0.5e-6f
/* The detector's weights are made anew when a member has turned this far from them. */
#define STALE_RADIANS 0.02f
/* A member that is heard with less SNR has not sent. */
#define SILENT_SNR 0.5f

struct mu_rx *mu_rx_create(struct wiglan_rx *rx, struct pool *pool)
{
	struct ofdm_layout layout;
	struct mu_rx *r;

	if (rx->config.waveform != WIGLAN_WAVEFORM_WIGLAN)
		return NULL;
	r = pool_alloc(pool, 1, sizeof(*r));
	if (!r)
		return NULL;
	rx->waveform->layout(&layout, &rx->config, NULL);
	ofdm_rx_init(&r->ofdm, rx, &layout);
	acquirer_init(&r->acquirer, &r->ofdm,
		      (struct acquire_rules){ NATIVE_MIN_SNR, .wide_offsets = true });
	payload_layouts_init(r->layouts, &layout);
	training_rx_init(&r->training, pool, WIGLAN_MAX_BINS);
	movement_init(&r->movement, pool);
	matrix_init(&r->channel, pool, WIGLAN_MAX_BINS);
	for (size_t i = 0; i < MU_MEMBERS; i++)
		r->lanes[i].llrs = pool_alloc(pool, WIGLAN_MAX_BURST_SAMPLES, WIGLAN_MAX_BITS);
	pool->failed |= rx->pool.failed;
	return r;
}

void mu_rx_choose(struct mu_rx *r, const struct mu_format *mu, size_t first, size_t count)
{
	r->mu = *mu;
	r->layout = mu_layout(&r->ofdm.layout, r->layouts, mu);
	r->first = first;
	r->count = count;
	for (size_t i = 0; i < count; i++) {
		struct mu_lane *lane = &r->lanes[i];

		lane->code = mu->members[first + i].code;
		lane->bytes = mu_bytes(&r->ofdm.layout, mu, first + i);
		lane->scrambler = mu_scrambler(mu, first + i);
		lane->loading.streams = 1;
		mu_bits(r->layout, &mu->members[first + i], lane->loading.bits);
		loading_arrange(&lane->loading, r->layout, format_interleaver(lane->code));
		memcpy(r->bits + i * r->layout->bins, lane->loading.bits, r->layout->bins);
	}
}

/* No header could tell that the carrier offset is wrong, so a @wide search takes its best alias. */
static bool find_burst(struct mu_rx *r, const struct wiglan_samples *in, size_t samples, bool wide)
{
	struct candidate candidate, aliases[OFFSET_MOST_ALIASES];
	struct ofdm_rx *o = &r->ofdm;

	/* A window may have been queued before the number of chains changed. */
	if (in->channels != o->rx->config.antennas)
		return false;
	search_start(&r->acquirer.search, in, 0);
	while (search_next(&r->acquirer.search, &candidate)) {
		if (wide && offset_search(&o->demodulator, &r->acquirer.synchroniser, in,
					  &candidate, aliases))
			candidate = aliases[0];
		if (!acquirer_take_preamble(&r->acquirer, &candidate))
			rx_account(o->rx, RX_NO_SYNC, NULL);
		else if (ofdm_rx_has_samples(o, samples))
			return true;
		else
			break;
	}
	return false;
}

bool mu_rx_find_up(struct mu_rx *r, const struct wiglan_samples *in, size_t samples)
{
	struct demodulator *d = &r->ofdm.demodulator;
	struct sync_result sync;

	if (!find_burst(r, in, samples, false))
		return false;
	r->detector = &r->ofdm.rx->stages.uplink_detector;
	/* The senders have corrected their carriers far better than a preamble could. */
	sync = d->sync;
	sync.cfo = 0;
	demodulator_tune(d, in, &sync);
	tracker_hold(&d->tracker);
	return true;
}

void mu_rx_measure(struct mu_rx *r)
{
	for (size_t i = 0; i < r->count; i++) {
		const uint8_t *bits = r->lanes[i].loading.bits;
		float sum = 0, used = 0;

		for (size_t bin = 0; bin < r->layout->bins; bin++) {
			for (size_t a = 0; bits[bin] && a < r->channel.rows; a++)
				sum += norm(matrix_get(&r->channel, a, i, bin)) /
				       wiglan_real(&r->ofdm.noise, a, a)[bin];
			used += (float)(bits[bin] > 0);
		}
		r->lanes[i].snr = sum / used;
	}
}

void mu_rx_detect(struct mu_rx *r, size_t symbol)
{
	struct ofdm_rx *o = &r->ofdm;

	r->detector->detect(r->detector->context, &o->symbol, o->planes, WIGLAN_MAX_BITS);
	for (size_t i = 0; i < r->count; i++) {
		struct mu_lane *lane = &r->lanes[i];

		loading_gather(&lane->loading, lane->llrs + symbol * lane->loading.symbol_bits,
			       o->planes + i * WIGLAN_MAX_BITS * r->layout->bins);
	}
}

/* Without the room that a slot has for a fast clock. */
static size_t sent_samples(const struct mu_rx *r)
{
	return layout_burst_samples(&r->ofdm.layout, 0) +
	       mu_all_symbols(&r->mu) * mu_symbol_samples(&r->ofdm.layout, &r->mu);
}

/* Turns each member's column of the sounding to its present phase, and prepares for that. */
static void weigh_members(struct mu_rx *r)
{
	struct ofdm_rx *o = &r->ofdm;

	matrix_copy(&r->channel, &r->training.sounding);
	for (size_t i = 0; i < r->count; i++) {
		cf32 turn = phasor(r->lanes[i].phase.value);

		r->lanes[i].weighted_phase = r->lanes[i].phase.value;
		for (size_t a = 0; a < o->channel.rows; a++)
			for (size_t bin = 0; bin < r->layout->bins; bin++)
				matrix_set(&r->channel, a, i, bin,
					   matrix_get(&r->training.sounding, a, i, bin) * turn);
	}
	r->detector->prepare(r->detector->context, &r->channel, &o->noise, r->bits, false);
}

static void train_members(struct mu_rx *r)
{
	struct ofdm_rx *o = &r->ofdm;
	unsigned int rounds = mu_training_rounds(&r->mu);
	size_t half_training = rounds * r->count * layout_symbol_samples(r->layout) / 2;

	training_take(&r->training, o, r->count, rounds, r->layout->long_training,
		      r->layout->is_used);
	ofdm_rx_estimate(o, &r->training.sounding, r->layout->is_used, rounds * r->count);
	for (size_t i = 0; i < r->count; i++) {
		struct kalman *phase = &r->lanes[i].phase;

		*phase = (struct kalman){ .rate = phase->rate,
					  .rate_variance = CARRIER_ERROR * CARRIER_ERROR,
					  .walk = PHASE_WALK };
		kalman_predict(phase, (float)half_training);
	}
	r->delay = (struct kalman){ .rate = r->delay.rate,
				    .rate_variance = CLOCK_ERROR * CLOCK_ERROR };
	kalman_predict(&r->delay, (float)half_training);
	weigh_members(r);
	mu_rx_measure(r);
}

/* Sums over one member's pilots, each of which turns by its slope for a sample of delay. */
struct pilot_sums {
	float error, strength;
	float sloped_error, slope, slope_squared; /* the last two are weighted by strength */
};

static void add_pilot(struct pilot_sums *sums, float error, float strength, float slope)
{
	sums->error += error;
	sums->strength += strength;
	sums->sloped_error += slope * error;
	sums->slope += slope * strength;
	sums->slope_squared += slope * slope * strength;
}

/*
 * The members' pilots lie on top of each other. What is left when all are subtracted, seen along a
 * member's own channel, is that member's error in phase.
 */
static void compare_pilots(const struct mu_rx *r, struct pilot_sums *sums)
{
	const struct ofdm_rx *o = &r->ofdm;
	const struct ofdm_layout *layout = r->layout;
	cf32 turns[MU_MEMBERS];

	for (size_t i = 0; i < r->count; i++)
		turns[i] = phasor(r->lanes[i].phase.value) * o->demodulator.tracker.polarity;
	for (size_t p = 0; p < layout->pilot_count; p++) {
		size_t bin = layout->pilot_bins[p];
		float slope =
			(float)-TAU * (float)fft_frequency(bin, layout->bins) / (float)layout->bins;

		for (size_t a = 0; a < o->channel.rows; a++) {
			cf32 left = matrix_get(&o->symbol, a, 0, bin), expected[MU_MEMBERS];
			float weight = 1 / wiglan_real(&o->noise, a, a)[bin];

			for (size_t i = 0; i < r->count; i++) {
				expected[i] = matrix_get(&r->training.sounding, a, i, bin) *
					      turns[i] * layout->pilot_values[p];
				left -= expected[i];
			}
			for (size_t i = 0; i < r->count; i++)
				add_pilot(&sums[i], cimagf(left * conjf(expected[i])) * weight,
					  norm(expected[i]) * weight, slope);
		}
	}
}

/* Outside a member's parts its channel is not known, and would bias the slope. */
static bool fills_band(const struct mu_format *mu)
{
	for (size_t i = 0; i < mu->count; i++)
		if (memchr(mu->members[i].bits, 0, MU_PARTS))
			return false;
	return true;
}

/* Follows the delay, which it takes out, and the phases. Returns whether the weights are stale. */
static bool track_members(struct mu_rx *r)
{
	float samples = (float)layout_symbol_samples(r->layout), tilt = 0, leverage = 0;
	struct pilot_sums sums[MU_MEMBERS] = { 0 };
	bool stale = false;

	kalman_predict(&r->delay, samples);
	planar.delay(&r->ofdm.symbol, -r->delay.value, 0);
	for (size_t i = 0; i < r->count; i++)
		kalman_predict(&r->lanes[i].phase, samples);
	compare_pilots(r, sums);
	for (size_t i = 0; i < r->count; i++) {
		struct mu_lane *lane = &r->lanes[i];
		const struct pilot_sums *s = &sums[i];

		if (!(lane->snr > SILENT_SNR && s->strength > 0))
			continue;
		kalman_update(&lane->phase, CLAMP(s->error / s->strength, -1, 1),
			      0.5f / s->strength);
		stale |= fabsf(lane->phase.value - lane->weighted_phase) >
			 fmaxf(STALE_RADIANS, 0.5f / sqrtf(lane->snr));
		/* Only what a turn of the member's phase cannot explain is delay. */
		tilt += s->sloped_error - s->error * s->slope / s->strength;
		leverage += s->slope_squared - s->slope * s->slope / s->strength;
	}
	if (leverage > 1 && fills_band(&r->mu))
		kalman_update(&r->delay, CLAMP(tilt / leverage, -1, 1), 0.5f / leverage);
	return stale;
}

bool mu_receive_up(struct mu_rx *r, const struct mu_format *mu, const struct wiglan_samples *in)
{
	struct ofdm_rx *o = &r->ofdm;

	mu_rx_choose(r, mu, 0, mu->count);
	if (!mu_rx_find_up(r, in, sent_samples(r)))
		return false;
	ofdm_rx_start_field(o, plain_field(r->layout, 1, NULL), NULL);
	for (size_t i = 0; i < r->count; i++)
		r->lanes[i].phase.rate = 0;
	r->delay.rate = 0;

	for (size_t symbol = 0; symbol < mu->symbols; symbol++) {
		if (mu_training_before(mu, symbol))
			train_members(r);
		demodulator_symbol(&o->demodulator, &o->symbol);
		if (track_members(r))
			weigh_members(r);
		mu_rx_detect(r, symbol);
	}
	return true;
}

/*
 * A precoded channel jumps from bin to bin, so it is not smoothed. Each member is for one antenna,
 * at which the precoder has cancelled the others.
 */
static void train_alone(struct mu_rx *r)
{
	struct ofdm_rx *o = &r->ofdm;
	uint8_t quiet[WIGLAN_MAX_BINS];

	training_take(&r->training, o, r->mu.count, mu_training_rounds(&r->mu),
		      r->layout->long_training, r->layout->is_data);
	ofdm_rx_estimate_noise(o, r->layout->is_data, quiet);
	r->channel.bins = r->layout->bins;
	matrix_clear(&r->channel, o->channel.rows, r->count);
	for (size_t a = 0; a < r->count; a++)
		dsp.scale(wiglan_real(&r->channel, a, a),
			  wiglan_real(&r->training.sounding, a, r->first + a),
			  1 / mu_training_amplitude(&r->mu), 2 * (size_t)r->layout->bins);
	/* What the other antennas hear is not noise, and must not be taken to cancel any. */
	for (size_t a = 0; a < o->noise.rows; a++)
		for (size_t b = 0; b < o->noise.rows; b++)
			if (a != b)
				matrix_fill(&o->noise, a, b, 0);
	r->detector->prepare(r->detector->context, &r->channel, &o->noise, r->bits, r->mu.modulo);
	mu_rx_measure(r);
}

bool mu_receive_down(struct mu_rx *r, const struct mu_format *mu, size_t first,
		     const struct wiglan_samples *in)
{
	struct ofdm_rx *o = &r->ofdm;

	mu_rx_choose(r, mu, first, MIN(mu_node_members(mu, first), in->channels));
	if (!find_burst(r, in, sent_samples(r), true))
		return false;
	r->detector = &o->rx->stages.detector;
	ofdm_rx_start_field(o, plain_field(r->layout, 1, NULL), NULL);
	if (mu->bins) {
		demodulator_retune(&o->demodulator);
		movement_start(&r->movement, o, &r->layouts[payload_size_index(mu->bins)]);
	}
	for (size_t symbol = 0; symbol < mu->symbols; symbol++) {
		if (mu_training_before(mu, symbol))
			train_alone(r);
		demodulator_symbol(&o->demodulator, &o->symbol);
		mu_rx_detect(r, symbol);
	}
	return true;
}

bool mu_decode(struct mu_rx *r, size_t member, struct wiglan_burst *burst)
{
	struct ofdm_rx *o = &r->ofdm;
	const struct mu_lane *lane = &r->lanes[member - r->first];
	enum wiglan_code code = lane->code;
	size_t bytes = lane->bytes;
	size_t batch =
		code_batch_bytes(code, code_coded_bits(code, bytes + code_block_bytes(code)));

	if (member - r->first >= r->count || !(lane->snr > SILENT_SNR))
		return false;
	for (size_t at = 0; at < bytes; at += batch)
		ofdm_rx_decode(o, code, lane->llrs + code_coded_bits(code, at), o->rx->payload + at,
			       8 * MIN(bytes - at, batch));
	scramble(o->rx->payload, bytes, lane->scrambler);

	rx_begin_burst(o->rx, burst);
	burst->mode = (struct wiglan_mode){ .streams = 1, .code = code };
	burst->count =
		aggregate_read(o->rx->payload, bytes, o->rx->packets, WIGLAN_MAX_BURST_PACKETS);
	ofdm_rx_describe(o, r->acquirer.preamble.start, r->acquirer.preamble.snr, burst);
	rx_account(o->rx, RX_BURST, burst);
	return true;
}

float mu_assess(struct mu_rx *r, size_t member, float *sinr, float *real, float *imag)
{
	const struct wiglan_detector *detector = r->detector;
	float fine[3][WIGLAN_MAX_BINS] = { 0 }, evm = NAN;

	if (detector->sample)
		detector->sample(detector->context, member - r->first, fine[1], fine[2]);
	if (detector->assess)
		evm = detector->assess(detector->context, member - r->first, fine[0]);
	for (size_t bin = 0; bin < r->ofdm.layout.bins; bin++) {
		size_t at = r->mu.bins ? r->layouts[payload_size_index(r->mu.bins)].fine[bin] : bin;

		sinr[bin] = fine[0][at];
		real[bin] = fine[1][at];
		imag[bin] = fine[2][at];
	}
	return evm;
}
