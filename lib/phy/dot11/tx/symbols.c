// SPDX-License-Identifier: GPL-2.0
/* Cyclic shifts, tone rotation, trainings and pilots. */
#include <endian.h>

#include "dsp/planar.h"
#include "phy/dot11/he_tones.h"
#include "phy/dot11/tx/symbols.h"

/* Tables 19-9 and 19-10: how early each antenna is, cyclically, in samples at 20 MS/s. */
static const float legacy_shifts[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS] = {
	{ 0 }, { 0, 4 }, { 0, 2, 4 }, { 0, 1, 2, 3 }
};
static const float stream_shifts[WIGLAN_MAX_ANTENNAS] = { 0, 8, 4, 12 };

void spread_over_antennas(const struct dot11_tx *t, struct wiglan_matrix *column, unsigned int bins,
			  struct spreading how)
{
	unsigned int antennas = t->ofdm.antennas;
	const float *shifts = how.own_shifts ? stream_shifts : legacy_shifts[antennas - 1];

	*column = (struct wiglan_matrix){ antennas, 1, bins, column->values };
	for (size_t a = 0; a < antennas; a++) {
		struct wiglan_matrix element = matrix_element(column, a, 0);
		cf32 sign = how.as_first_training ? training_factor(a, 0, antennas) : 1;

		matrix_fill(column, a, 0, sign * how.amplitude / sqrtf((float)antennas));
		if (a)
			planar.delay(&element, -shifts[a] * (float)t->fields.subchannels, 0);
	}
	if (how.rotated)
		rotate_tones(column, false);
}

static void weigh_rows(struct wiglan_matrix *symbol, const struct wiglan_matrix *weights)
{
	for (size_t a = 0; a < symbol->rows; a++) {
		float *restrict real = wiglan_real(symbol, a, 0), *restrict imag =
									  real + symbol->bins;
		const float *x = wiglan_real(weights, a, 0), *y = wiglan_imag(weights, a, 0);

		for (size_t bin = 0; bin < symbol->bins; bin++) {
			float before = real[bin];

			real[bin] = before * x[bin] - imag[bin] * y[bin];
			imag[bin] = before * y[bin] + imag[bin] * x[bin];
		}
	}
}

size_t encode_header(int8_t *coded, uint64_t bits, size_t count)
{
	uint64_t bytes = htole64(bits);

	return conv_encode(WIGLAN_CONV_1_2, (const uint8_t *)&bytes, count, CONV_TAIL_BITS, coded);
}

static void add_extra_tones(void *dot11_tx, float polarity)
{
	struct dot11_tx *t = dot11_tx;

	for (unsigned int i = 0; i < 4 * t->fields.subchannels; i++) {
		float sign;
		size_t bin = he_extra_tone(&t->fields, i, &sign);

		for (size_t a = 0; a < t->ofdm.antennas; a++)
			matrix_set(&t->ofdm.symbol, a, 0, bin,
				   sign * t->extra_tones * matrix_get(&t->spread, a, 0, bin));
	}
}

void send_header_symbol(struct dot11_tx *t, struct ofdm_field field, const int8_t *coded,
			bool turned)
{
	struct tx_options options = { &t->spread, &t->spread, .context = t };

	if (turned) {
		matrix_copy(&t->mapping, &t->spread);
		planar.delay(&t->mapping, 0, (float)M_PI_2);
		options.mapping = &t->mapping;
	}
	if (t->extra_tones > 0)
		options.finish_symbol = add_extra_tones;
	ofdm_tx_start_field(&t->ofdm, field, &options);
	ofdm_tx_coded(&t->ofdm, coded, field.order->count);
}

static void start_training(struct dot11_tx *t, unsigned int bins, float bin_amplitude)
{
	t->training_layout.bins = bins;
	t->training_layout.bin_amplitude = bin_amplitude;
	t->ofdm.modulator.layout = &t->training_layout;
	t->ofdm.symbol.bins = bins;
	matrix_clear(&t->ofdm.symbol, t->ofdm.antennas, 1);
}

/* Before 802.11ax it is L-STF again. HE-STF has every fourth of the same bins too. */
void send_short_training(struct dot11_tx *t, const struct ppdu *p, float amplitude)
{
	const struct ofdm_layout *legacy = t->fields.legacy;
	struct wiglan_matrix *symbol = &t->ofdm.symbol;
	cf32 he[WIGLAN_MAX_BINS];
	unsigned int tones = 0;

	for (size_t bin = 0; is_he(p) && bin < legacy->bins; bin++) {
		int tone = HE_STRETCH * fft_frequency(bin, legacy->bins);
		int sign = p->mode.unit_tones && tone <= 16 ?
				   0 :
				   he_short_training(t->fields.subchannels, tone);

		he[bin] = (float)sign * phasor(M_PI_4);
		tones += sign != 0;
	}
	start_training(t, legacy->bins, is_he(p) ? tone_amplitude(tones) : legacy->bin_amplitude);
	for (size_t a = 0; a < symbol->rows; a++)
		matrix_put(symbol, a, 0, is_he(p) ? he : legacy->short_training);
	spread_over_antennas(t, &t->spread, legacy->bins, (struct spreading){ amplitude, true });
	weigh_rows(symbol, &t->spread);
	modulator_field(&t->ofdm.modulator, symbol, legacy->prefix, layout_symbol_samples(legacy));
}

void send_long_training(struct dot11_tx *t, const struct ppdu *p, size_t training, float amplitude)
{
	const struct tone_plan *plan = &t->fields.plan;
	struct wiglan_matrix *symbol = &t->ofdm.symbol;
	size_t bins = plan->training_bins,
	       copies = 1 + (p->mode.ppdu == WIGLAN_PPDU_GREENFIELD && !training);
	size_t guard = is_he(p) ? ppdu_guard(p) * t->fields.subchannels : copies * bins / 4;

	/* Fewer tones share the same power. */
	start_training(t, bins,
		       plan->layout.bin_amplitude * sqrtf((float)plan->layout.bins / (float)bins));
	for (size_t a = 0; a < symbol->rows; a++) {
		float *row = wiglan_real(symbol, a, 0);

		dsp.scale(row, plan->training, crealf(training_factor(a, training, p->trainings)),
			  bins);
		for (size_t i = 0; is_padded(p) && i < plan->layout.pilot_count; i++) {
			long bin = tone_plan_training_bin(plan, i);

			if (bin >= 0)
				row[bin] = wiglan_real(symbol, 0, 0)[bin];
		}
	}
	spread_over_antennas(t, &t->spread, bins,
			     (struct spreading){ amplitude, true, .rotated = !is_he(p) });
	weigh_rows(symbol, &t->spread);
	modulator_field(&t->ofdm.modulator, symbol, guard, guard + copies * bins);
}

/* The shifts come after the space-time code, which would conjugate them. */
static void finish_planned_symbol(void *dot11_tx, float polarity)
{
	struct dot11_tx *t = dot11_tx;
	const struct tone_plan *plan = &t->fields.plan;
	struct wiglan_matrix *symbol = &t->ofdm.symbol;

	for (size_t a = 0; a < symbol->rows; a++)
		for (size_t i = 0; i < plan->layout.pilot_count; i++)
			matrix_set(symbol, a, 0, plan->layout.pilot_bins[i],
				   polarity * tone_plan_pilot(plan, a, i, t->symbols));
	weigh_rows(symbol, &t->spread);
	t->symbols++;
}

void start_planned_field(struct dot11_tx *t, const struct ppdu *p, struct ofdm_field field)
{
	unsigned int bins = field.layout->bins;
	unsigned int rows = field.stbc ? field.streams : t->ofdm.antennas;

	t->mapping.bins = bins;
	matrix_clear(&t->mapping, rows, field.streams);
	for (size_t row = 0; row < rows; row++)
		matrix_fill(&t->mapping, row, row % field.streams,
			    rows > field.streams ? training_factor(row, 0, p->trainings) : 1);
	spread_over_antennas(t, &t->spread, bins,
			     (struct spreading){ 1, true, .rotated = !is_he(p) });
	t->symbols = 0;
	ofdm_tx_start_field(&t->ofdm, field,
			    &(struct tx_options){ &t->mapping, &t->spread,
						  .finish_symbol = finish_planned_symbol,
						  .context = t });
}
