// SPDX-License-Identifier: GPL-2.0
/* What a format asks of the toolkit, at each end. */
#include "phy/native/fields.h"
#include "base/util.h"
#include "mimo/spread.h"

#define LEVEL_BINS	    32	 /* that stand for all */
#define TRAINING_DISTORTION 0.5f /* of the probe's, whose peaks are higher */

static const struct payload_layout *own_layout(const struct payload_layout *layouts,
					       const struct ofdm_layout *preamble,
					       const struct wiglan_mode *mode)
{
	if (!mode->bins || mode->bins == preamble->bins)
		return NULL;
	return &layouts[payload_size_index(mode->bins)];
}

static const cf32 *training_sequence(const struct payload_layout *layouts,
				     const struct ofdm_layout *preamble,
				     const struct wiglan_mode *mode)
{
	/* The chirp has the lower peaks. */
	if (!mode->bins || mode->papr != WIGLAN_PAPR_NONE)
		return preamble->long_training;
	return layouts[payload_size_index(mode->bins)].layout.long_training;
}

void native_tx_init(struct native_tx *t, struct wiglan_tx *tx, const struct ofdm_layout *layout)
{
	ofdm_tx_init(&t->ofdm, &tx->pool, layout, tx->config.antennas);
	t->ofdm.modulator.window = MAX(tx->config.window_samples, 1);
	payload_layouts_init(t->layouts, layout);
	matrix_init(&t->mapping, &tx->pool, layout->bins);
	matrix_init(&t->own_mapping, &tx->pool, WIGLAN_MAX_BINS);
	matrix_init(&t->own_pilot_mapping, &tx->pool, WIGLAN_MAX_BINS);
	matrix_init(&t->sequences, &tx->pool, WIGLAN_MAX_BINS);
	peak_reducer_init(&t->reducer, &tx->pool, layout->bins);
}

static void train_if_due(void *native_tx)
{
	struct native_tx *t = native_tx;
	const struct ofdm_layout *layout = t->ofdm.field.layout;
	size_t symbol = t->ofdm.field_symbols;

	if (!format_trains_at(&t->format, symbol))
		return;
	if (!symbol) {
		t->sequences.bins = layout->bins;
		mimo_training(&t->sequences, t->ofdm.antennas,
			      training_sequence(t->layouts, &t->ofdm.layout, &t->format.mode),
			      layout->is_data);
	}
	training_send(&t->ofdm, &t->sequences, format_rounds_at(&t->format, symbol));
	if (!symbol && format_has_probe(&t->format))
		probe_send(&t->ofdm, t->format.mode.scrambler);
}

static void lower_peaks(void *native_tx)
{
	struct native_tx *t = native_tx;

	reduce_peaks(&t->reducer, &t->ofdm, &t->format.mode);
}

void native_tx_start_field(struct native_tx *t, struct format format)
{
	const struct payload_layout *own = own_layout(t->layouts, &t->ofdm.layout, &format.mode);
	struct tx_options options = {
		.before_block = train_if_due,
		.shape_points = format.mode.papr == WIGLAN_PAPR_NONE ? NULL : lower_peaks,
		.finish_symbol = t->finish_symbol,
		.context = t,
	};

	t->format = format;
	if (format_needs_training(&format.mode)) {
		format_mapping(&format, &t->mapping);
		options.mapping = &t->mapping;
	}
	if (own) {
		matrix_gather(&t->own_mapping, &t->mapping, own->coarse, own->layout.bins);
		matrix_gather(&t->own_pilot_mapping, &t->ofdm.preamble_mapping, own->coarse,
			      own->layout.bins);
		options.mapping = &t->own_mapping;
		options.pilot_mapping = &t->own_pilot_mapping;
	}
	ofdm_tx_start_field(&t->ofdm, format_field(&format, &t->ofdm.layout, own, &t->parts),
			    &options);
}

void native_rx_init(struct native_rx *r, struct wiglan_rx *rx, const struct ofdm_layout *layout)
{
	ofdm_rx_init(&r->ofdm, rx, layout);
	ofdm_rx_use_threads(&r->ofdm);
	matrix_init(&r->mapping, &rx->pool, layout->bins);
	payload_layouts_init(r->layouts, layout);
	matrix_init(&r->own_mapping, &rx->pool, WIGLAN_MAX_BINS);
	matrix_init(&r->channel, &rx->pool, layout->bins);
	matrix_init(&r->raw, &rx->pool, layout->bins);
	matrix_init(&r->noise, &rx->pool, WIGLAN_MAX_BINS);
	training_rx_init(&r->training, &rx->pool, WIGLAN_MAX_BINS);
	movement_init(&r->movement, &rx->pool);
	probe_rx_init(&r->probe, &rx->pool);
	distortion_meter_init(&r->meter, &rx->pool);
	image_init(&r->image, &rx->pool);
	magnitudes_init(&rx->stages.ring_detector, &rx->pool, layout->bins);
	mmse_init(&r->data_filter, &rx->pool, WIGLAN_MAX_BINS);
	matrix_init(&r->matched, &rx->pool, WIGLAN_MAX_BINS);
}

static bool tracks_by_data(const struct wiglan_mode *mode)
{
	return mode->robust && mode->streams == 1 && mode->mimo != WIGLAN_MIMO_STBC &&
	       papr_keeps_points(mode->papr);
}

static void track_by_data(void *native_rx)
{
	struct native_rx *r = native_rx;

	dsp.matrix_multiply(&r->matched, &r->data_filter.matched, &r->ofdm.symbol);
	tracker_follow_data(&r->ofdm.demodulator.tracker, &r->matched,
			    wiglan_real(&r->data_filter.error, 0, 0), r->ofdm.loading.bits);
}

static void detect_magnitudes(void *native_rx, const struct wiglan_matrix *symbol, int8_t *llrs)
{
	const struct native_rx *r = native_rx;
	const struct wiglan_detector *rings = &r->ofdm.rx->stages.ring_detector;

	rings->detect(rings->context, symbol, llrs, WIGLAN_MAX_BITS);
}

static float mean_power(const struct wiglan_matrix *channel, const struct ofdm_layout *layout)
{
	float power[WIGLAN_MAX_BINS], sum = 0;

	matrix_power(channel, power);
	for (size_t i = 0; i < layout->data_count; i++)
		sum += power[layout->data_bins[i]];
	return sum / (float)(layout->data_count * channel->rows);
}

/* The noise on a typical bin and antenna, once it has been whitened. */
static float whitened_level(struct wiglan_matrix *scratch, const struct wiglan_matrix *noise,
			    const struct ofdm_layout *layout)
{
	size_t count = 0;
	float logs = 0;

	matrix_copy(scratch, noise);
	dsp.matrix_invert(scratch);
	for (size_t i = 0; i < layout->data_count; i += layout->bins / LEVEL_BINS, count++)
		logs += logf(matrix_trace(scratch, &layout->data_bins[i], 1));
	return (float)noise->rows / expf(logs / (float)count);
}

/* Compares the payload's noise, as the first training and the probe show it, with the preamble's.
 */
static void rate_noise(struct native_rx *r)
{
	const struct ofdm_rx *o = &r->ofdm;
	const struct ofdm_layout *layout = o->field.layout;
	float rows = (float)o->noise.rows, white = 0, trained, all;

	for (size_t a = 0; a < o->noise.rows; a++)
		white += o->white[a] / rows;
	trained = matrix_trace(&r->noise, layout->data_bins, layout->data_count) /
		  ((float)layout->data_count * rows);
	all = matrix_trace(&o->noise, layout->data_bins, layout->data_count) /
	      ((float)layout->data_count * rows);
	r->relief = fmaxf(trained / whitened_level(&r->matched, &r->noise, layout), 1);
	r->noise_rise = (trained + r->relief * (all - trained)) / white;
	r->spurious = r->distortion.white / (mean_power(&r->training.sounding, layout) + 1e-20f);
}

static void cancel_image(void *native_rx)
{
	struct native_rx *r = native_rx;

	image_cancel(&r->image, &r->ofdm.symbol);
}

/* Returns the distortion's power at an antenna. */
static float measure_distortion(struct native_rx *r, const struct wiglan_matrix *mapping)
{
	const struct wiglan_matrix *sounding = &r->training.sounding;
	const struct ofdm_layout *layout = r->ofdm.field.layout;
	struct ofdm_rx *o = &r->ofdm;

	dsp.matrix_multiply(&o->mapped, sounding, mapping);
	r->distortion = distortion_measure(&r->meter, &r->probe.error, &o->mapped, &o->noise,
					   layout->is_data);
	return r->distortion.white + r->distortion.along * mean_power(&o->mapped, layout);
}

static void estimate_again(struct native_rx *r)
{
	struct wiglan_matrix *sounding = &r->training.sounding;
	struct probe_rx *p = &r->probe;

	matrix_copy(sounding, &r->ofdm.unrefined);
	ofdm_rx_estimate(&r->ofdm, sounding, r->ofdm.field.layout->is_data,
			 r->format.training_rounds * r->format.antennas);
	probe_compare(p, r->ofdm.field.layout, sounding);
	if (r->cancels_image)
		image_subtract(&r->image, &p->error, sounding, &p->sent);
}

/*
 * The sender's I/Q image is cancelled, if it has one. The rest of the probe's error is distortion.
 * The training has had both too, alike in each round, so its estimate is then made again.
 */
static void take_probe(struct native_rx *r, const struct wiglan_matrix *mapping)
{
	struct wiglan_matrix *sounding = &r->training.sounding;
	struct probe_rx *p = &r->probe;
	struct ofdm_rx *o = &r->ofdm;
	float distortion;

	probe_take(p, o, r->format.mode.scrambler, mapping);
	probe_compare(p, o->field.layout, sounding);
	r->cancels_image = !o->options.after_symbol &&
			   image_measure(&r->image, &p->error, sounding, &p->sent, &o->noise);
	if (r->cancels_image) {
		o->options.after_symbol = cancel_image;
		image_clean_estimate(&r->image, &o->unrefined, &r->training.sequences);
		estimate_again(r);
	}
	distortion = measure_distortion(r, mapping);
	if (distortion > o->white[0]) {
		o->hidden_error = TRAINING_DISTORTION * distortion / (float)r->format.antennas;
		estimate_again(r);
		measure_distortion(r, mapping);
	}
}

static void take_training(struct native_rx *r)
{
	const struct wiglan_matrix *mapping = r->own ? &r->own_mapping : &r->mapping;
	struct wiglan_matrix *sounding = &r->training.sounding;
	const struct wiglan_matrix *channel = sounding;
	struct ofdm_rx *o = &r->ofdm;
	const struct format *f = &r->format;
	unsigned int rounds = format_rounds_at(f, o->field_symbols);
	size_t span = f->mode.retrain_symbols + rounds * f->antennas;

	training_take(&r->training, o, f->antennas, rounds,
		      training_sequence(r->layouts, &o->layout, &f->mode),
		      o->field.layout->is_data);
	if (r->cancels_image)
		image_clean_estimate(&r->image, sounding, &r->training.sequences);
	ofdm_rx_estimate(o, sounding, o->field.layout->is_data, rounds * f->antennas);
	if (format_has_probe(f) && !o->field_symbols)
		take_probe(r, mapping);
	if (f->mode.retrain_symbols)
		movement_follow(&r->movement, o, &r->training, rounds);
	if (f->mode.bins)
		matrix_copy(&r->noise, &o->noise);
	if (format_has_probe(f)) {
		dsp.matrix_multiply(&o->mapped, sounding, mapping);
		distortion_add(&r->meter, r->distortion, &o->mapped, &o->noise);
	}
	if (f->mode.bins && !o->field_symbols)
		rate_noise(r);
	if (f->mode.bins && f->mode.retrain_symbols)
		channel = movement_lead(&r->movement, o, sounding,
					span * format_symbol_samples(f, &o->layout));
	if (r->cancels_image)
		image_prepare(&r->image, channel, mapping, &o->noise);
	ofdm_rx_set_channel(o, channel, mapping);
}

static void learn_channel(struct native_rx *r)
{
	const struct wiglan_detector *rings = &r->ofdm.rx->stages.ring_detector;
	const struct format *f = &r->format;
	struct ofdm_rx *o = &r->ofdm;

	if (f->training_rounds)
		take_training(r);
	else
		ofdm_rx_set_channel(o, &o->channel, NULL);
	if (tracks_by_data(&f->mode))
		mmse_match(&r->data_filter, o->detected_channel, o->detected_noise);
	if (f->mode.papr == WIGLAN_PAPR_SYNTHESIS)
		rings->prepare(rings->context, o->detected_channel, o->detected_noise,
			       o->loading.bits, false);
}

static void retrain_if_due(void *native_rx)
{
	struct native_rx *r = native_rx;

	if (r->ofdm.field_symbols && format_trains_at(&r->format, r->ofdm.field_symbols))
		learn_channel(r);
}

void native_rx_start_field(struct native_rx *r, struct format format)
{
	const struct wiglan_mode *mode = &format.mode;
	struct rx_options options = {
		.before_block = mode->retrain_symbols ? retrain_if_due : NULL,
		.after_symbol = tracks_by_data(mode) ? track_by_data : r->after_symbol,
		.detect = mode->papr == WIGLAN_PAPR_SYNTHESIS ? detect_magnitudes : r->detect,
		.context = r,
	};
	struct ofdm_rx *o = &r->ofdm;

	r->format = format;
	r->own = own_layout(r->layouts, &o->layout, mode);
	r->distortion = (struct distortion){ 0 };
	r->cancels_image = false;
	if (format.training_rounds)
		format_mapping(&format, &r->mapping);
	if (r->own)
		matrix_gather(&r->own_mapping, &r->mapping, r->own->coarse, mode->bins);
	ofdm_rx_start_field(o, format_field(&format, &o->layout, r->own, &r->parts), &options);
	if (mode->bins)
		demodulator_retune(&o->demodulator);
	if (mode->prefix_samples)
		o->demodulator.earlier = echoes_fit(&r->echoes, mode->prefix_samples).earlier;
	if (format.training_rounds)
		movement_start(&r->movement, o, r->own);
	learn_channel(r);
}

size_t native_rx_place_window(struct native_rx *r, const struct wiglan_mode *mode)
{
	const struct preamble *p = r->preamble;

	if (mode->bins)
		echoes_measure(&r->echoes, p->profile, r->ofdm.layout.bins, p->floor, p->first);
	return mode->prefix_samples ?
		       MAX(-echoes_fit(&r->echoes, mode->prefix_samples).earlier, 0) :
		       0;
}

void native_rx_describe(struct native_rx *r, struct wiglan_burst *burst)
{
	const struct ofdm_layout *layout = &r->ofdm.layout;
	const struct format *f = &r->format;

	burst->channel = &r->training.sounding;
	burst->noise = f->mode.bins ? &r->noise : &r->ofdm.noise;
	burst->sounding_sample = MAX(r->training.sounded_at, 0);
	burst->training_rounds =
		r->movement.exposed > 0 ? format_rounds_at(f, 1) : f->training_rounds;
	burst->drift = movement_drift(&r->movement);
	if (!f->mode.bins)
		return;
	if (r->own) {
		matrix_gather(&r->channel, burst->channel, r->own->fine, layout->bins);
		matrix_gather(&r->raw, &r->ofdm.unrefined, r->own->fine, layout->bins);
		payload_pool_noise(r->own, layout, &r->ofdm.unrefined, &r->noise);
		matrix_copy(&r->noise, &r->ofdm.unrefined);
		burst->channel = &r->channel;
	}
	burst->distortion = r->distortion.along;
	burst->spurious = r->spurious;
	burst->relief = r->relief;
	burst->noise_rise = format_has_probe(f) ? r->noise_rise : 0;
	burst->phase_noise = tracker_phase_noise(&r->ofdm.demodulator.tracker) /
			     (float)format_symbol_samples(f, layout);
	for (size_t i = 0; i < WIGLAN_PREFIXES; i++)
		burst->echoes[i] =
			echoes_fit(&r->echoes, i ? payload_prefixes[i] : layout->prefix).spill;
}
