// SPDX-License-Identifier: GPL-2.0
/* From the symbols of a field to its LLRs. */
#include <string.h>

#include "base/util.h"
#include "phy/chain/rx.h"

void ofdm_rx_init(struct ofdm_rx *o, struct wiglan_rx *rx, const struct ofdm_layout *layout)
{
	struct wiglan_matrix *of_any_field[] = { &o->symbol,	     &o->noise,
						 &o->unrefined,	     &o->mapped,
						 &o->combiner.noise, &o->combiner.matched,
						 &o->combiner.points };
	unsigned int most_bins = layout_most_bins(layout->bins);

	o->rx = rx;
	o->layout = *layout;
	demodulator_init(&o->demodulator, &o->layout);
	matrix_init(&o->channel, &rx->pool, layout->bins);
	covariance_init(&o->covariance, &rx->pool, most_bins);
	mmse_init(&o->combiner.filter, &rx->pool, most_bins);
	for (size_t i = 0; i < ARRAY_SIZE(of_any_field); i++) {
		matrix_init(of_any_field[i], &rx->pool, most_bins);
		of_any_field[i]->bins = layout->bins;
	}
}

/* Where the last FFT window of so long a burst ends. That is early by design. */
static int64_t window_end(const struct ofdm_rx *o, size_t burst_samples)
{
	return o->demodulator.origin + (int64_t)burst_samples -
	       (int64_t)layout_burst_samples(&o->layout, 0);
}

bool ofdm_rx_has_samples(const struct ofdm_rx *o, size_t burst_samples)
{
	return window_end(o, burst_samples) <= (int64_t)o->demodulator.in->count;
}

void ofdm_rx_foresee(const struct ofdm_rx *o, size_t burst_samples)
{
	if (o->rx->foresee)
		o->rx->foresee(o->rx->foresee_context,
			       window_end(o, burst_samples) - o->layout.bins / 2);
}

int64_t ofdm_rx_position(const struct ofdm_rx *o)
{
	return o->demodulator.end - o->layout.bins / 2;
}

void ofdm_rx_start_field(struct ofdm_rx *o, struct ofdm_field field,
			 const struct rx_options *options)
{
	unsigned int bins = field.layout->bins;
	uint8_t quiet[WIGLAN_MAX_FFT];

	o->field = field;
	o->options = options ? *options : (struct rx_options){ 0 };
	o->field_symbols = 0;
	o->hidden_error = 0;
	o->llr_first = 0;
	o->llr_end = 0;
	demodulator_set_numerology(&o->demodulator, bins, field.prefix);
	field_arrange(&field, &o->loading);
	if (bins != o->noise.bins) {
		covariance_reset(&o->covariance, o->rx->config.antennas, bins);
		ofdm_rx_estimate_noise(o, field.layout->is_used, quiet);
	}
}

/* Combining leaves each point times a gain, and noise whose variance is that same gain. */
static void prepare_combining(struct ofdm_rx *o, const struct wiglan_matrix *channel)
{
	struct stbc_combiner *c = &o->combiner;
	const struct wiglan_matrix *gram = &c->filter.error;
	float repeats = (float)o->field.stbc->times / (float)o->field.stbc->points;

	mmse_match(&c->filter, channel, &o->noise);
	c->noise.bins = c->points.bins = channel->bins;
	matrix_clear(&c->noise, 1, 1);
	for (size_t bin = 0; bin < channel->bins; bin++) {
		matrix_set(&c->noise, 0, 0, bin, 1e-9f);
		for (size_t a = 0; a < gram->rows; a++)
			matrix_add_at(&c->noise, 0, 0, bin, repeats * wiglan_real(gram, a, a)[bin]);
	}
}

/*
 * The same for two streams, whose second pair of points is taken conjugate. Those four then arrive
 * through a matrix, which is also the covariance of their noise.
 */
static void prepare_joint_combining(struct ofdm_rx *o, const struct wiglan_matrix *channel)
{
	const struct stbc *stbc = o->field.stbc;
	struct stbc_combiner *c = &o->combiner;
	size_t bins = channel->bins;

	mmse_match(&c->filter, channel, &o->noise);
	c->noise.bins = c->points.bins = channel->bins;
	stbc_couple(stbc, &c->filter.error, &c->noise);
	matrix_add_identity(&c->noise, 1e-3f);
	memcpy(mempcpy(c->bits, o->loading.bits, 2 * bins), o->loading.bits, 2 * bins);
}

static bool follows_channel(const struct ofdm_rx *o)
{
	return o->demodulator.care == CARE_MOVING && !o->field.stbc;
}

void ofdm_rx_set_channel(struct ofdm_rx *o, const struct wiglan_matrix *channel,
			 const struct wiglan_matrix *mapping)
{
	const struct wiglan_detector *detector = &o->rx->stages.detector;
	bool joint = o->field.stbc && o->field.streams > 1;

	o->detected_channel = channel;
	o->detected_noise = &o->noise;
	if (o->field.stbc) {
		(joint ? prepare_joint_combining : prepare_combining)(o, channel);
		o->detected_channel = o->detected_noise = &o->combiner.noise;
	}
	if (mapping) {
		dsp.matrix_multiply(&o->mapped, o->detected_channel, mapping);
		o->detected_channel = &o->mapped;
	}
	detector->prepare(detector->context, o->detected_channel, o->detected_noise,
			  joint ? o->combiner.bits : o->loading.bits, o->field.modulo);
	if (follows_channel(o))
		follower_start(o->follower, o->detected_channel, &o->noise, o->loading.bits);
}

static void follow_channel(struct ofdm_rx *o, const struct wiglan_matrix *symbol)
{
	const struct wiglan_detector *detector = &o->rx->stages.detector;

	follower_update(o->follower, symbol);
	detector->prepare(detector->context, &o->follower->channel, &o->noise, o->loading.bits,
			  o->field.modulo);
}

void ofdm_rx_detect(struct ofdm_rx *o, const struct wiglan_matrix *symbol)
{
	const struct wiglan_detector *detector = &o->rx->stages.detector;

	if (o->options.detect)
		o->options.detect(o->options.context, symbol, o->planes);
	else
		detector->detect(detector->context, symbol, o->planes, WIGLAN_MAX_BITS);
	loading_gather(&o->loading, o->llrs + o->llr_end, o->planes);
	o->llr_end += o->loading.symbol_bits;
	if (follows_channel(o))
		follow_channel(o, symbol);
}

/* A conjugate point differs only in the sign of its imaginary part. */
static void detect_jointly(struct ofdm_rx *o, struct wiglan_matrix *points)
{
	size_t bins = points->bins, streams = o->field.streams;
	int8_t *later = o->planes + streams * WIGLAN_MAX_BITS * bins;

	for (size_t row = streams; row < points->rows; row++)
		dsp.scale(wiglan_imag(points, row, 0), wiglan_imag(points, row, 0), -1, bins);
	ofdm_rx_detect(o, points);
	for (size_t stream = 0; stream < streams; stream++) {
		int8_t *signs = later + (stream * WIGLAN_MAX_BITS + AXIS_PLANES) * bins;

		for (size_t bin = 0; bin < bins; bin++)
			signs[bin] = (int8_t)~signs[bin];
	}
	loading_gather(&o->loading, o->llrs + o->llr_end, later);
	o->llr_end += o->loading.symbol_bits;
}

static void take_stbc_block(struct ofdm_rx *o)
{
	const struct stbc *stbc = o->field.stbc;
	struct stbc_combiner *c = &o->combiner;

	matrix_clear(&c->points, stbc->points, 1);
	for (size_t time = 0; time < stbc->times; time++) {
		demodulator_symbol(&o->demodulator, &o->symbol);
		dsp.matrix_multiply(&c->matched, &c->filter.matched, &o->symbol);
		stbc_combine(stbc, time, &c->matched, &c->points);
	}
	if (o->field.streams > 1) {
		detect_jointly(o, &c->points);
		return;
	}
	for (size_t i = 0; i < stbc->points; i++) {
		struct wiglan_matrix point = matrix_element(&c->points, i, 0);

		ofdm_rx_detect(o, &point);
	}
}

static void take_symbol(struct ofdm_rx *o)
{
	demodulator_symbol(&o->demodulator, &o->symbol);
	if (o->options.after_symbol)
		o->options.after_symbol(o->options.context);
	ofdm_rx_detect(o, &o->symbol);
}

static void take_interleaved(struct ofdm_rx *o)
{
	struct time_interleaver *t = o->across_symbols;
	int8_t *llrs = o->llrs + o->llr_end;

	if (time_interleaver_advance(t)) {
		for (size_t i = 0; i < t->symbols; i++) {
			take_symbol(o);
			memcpy(time_interleaver_row(t, i), llrs, t->bits);
			o->llr_end -= t->bits;
		}
	}
	time_interleaver_get(t, llrs);
	o->llr_end += t->bits;
}

int8_t *ofdm_rx_peek(struct ofdm_rx *o, size_t count)
{
	o->llr_end -= o->llr_first;
	memmove(o->llrs, o->llrs + o->llr_first, o->llr_end);
	o->llr_first = 0;
	for (; o->llr_end < count; o->field_symbols += field_block_symbols(&o->field)) {
		if (o->options.before_block)
			o->options.before_block(o->options.context);
		if (o->field.stbc)
			take_stbc_block(o);
		else if (o->across_symbols)
			take_interleaved(o);
		else
			take_symbol(o);
	}
	return o->llrs;
}

int8_t *ofdm_rx_llrs(struct ofdm_rx *o, size_t count)
{
	int8_t *llrs = ofdm_rx_peek(o, count);

	o->llr_first = count;
	return llrs;
}

void ofdm_rx_decode(struct ofdm_rx *o, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		    size_t data_bits)
{
	const struct wiglan_decoder *decoder = &o->rx->stages.decoder;

	decoder->decode(decoder->context, code, llrs, data, data_bits);
}

/*
 * The demodulator divides each burst by sqrt(power * bins). Without that, its FFT would give
 * bins * bin_amplitude for a point of unit power through a channel of 1.
 */
static float channel_scale(const struct ofdm_rx *o, const struct ofdm_layout *layout)
{
	return sqrtf(o->demodulator.sync.power / (float)layout->bins) / layout->bin_amplitude;
}

void ofdm_rx_describe(const struct ofdm_rx *o, int64_t start, float snr, struct wiglan_burst *burst)
{
	const struct demodulator *d = &o->demodulator;
	struct burst_details *details = &o->rx->details;

	burst->start_sample = MAX(start, 0);
	if (!burst->samples)
		burst->samples = layout_burst_samples(&o->layout, 0) + (d->end - d->origin);
	burst->snr_db = (float)power_to_db(snr);
	burst->level_dbfs = (float)power_to_db(d->sync.peak_power);
	burst->cfo_hz = (float)(demodulator_cfo(d) * o->rx->config.rate_hz / TAU);

	details->channel_scale = channel_scale(o, details->channel ? o->field.layout : &o->layout);
	if (!details->channel) {
		details->channel = &o->channel;
		details->raw = &o->unrefined;
		details->measured = details->raw_measured = o->layout.is_used;
	}
}
