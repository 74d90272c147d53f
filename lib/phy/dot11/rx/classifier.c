// SPDX-License-Identifier: GPL-2.0
/* From the first symbols of an 802.11 burst to its format and its headers. */
#include <endian.h>
#include <string.h>

#include "dsp/planar.h"
#include "phy/dot11/rx/classifier.h"
#include "phy/dot11/signal/signal.h"

#define DOUBTFUL_SNR 2.0f  /* below which the extended range may have the rate in L-SIG misread */
#define LIKENESS     0.75f /* of what noise leaves of the correlation of two equal symbols */

void classifier_init(struct classifier *c, struct ofdm_rx *ofdm, struct dot11_fields *fields)
{
	struct pool *pool = &ofdm->rx->pool;

	c->ofdm = ofdm;
	c->fields = fields;
	for (size_t i = 0; i < KEPT_SYMBOLS; i++)
		matrix_init(&c->symbols[i], pool, ofdm->layout.bins);
	matrix_init(&c->turned, pool, ofdm->layout.bins);
	matrix_init(&c->channel, pool, ofdm->layout.bins);
}

/* Demodulates until it has the first @count symbols, or returns false if the samples end. */
static bool keep(struct classifier *c, size_t count)
{
	if (!ofdm_rx_has_symbols(c->ofdm, count))
		return false;
	while (c->kept < count)
		demodulator_symbol(&c->ofdm->demodulator, &c->symbols[c->kept++]);
	return true;
}

/* Whether a symbol's points have more power on the imaginary axis than on the real one. */
static bool is_turned(const struct classifier *c, size_t symbol)
{
	const struct ofdm_layout *layout = &c->ofdm->layout;
	float real[WIGLAN_MAX_BINS], imag[WIGLAN_MAX_BINS];
	size_t bins = layout->bins;

	memset(real, 0, bins * sizeof(*real));
	memset(imag, 0, bins * sizeof(*imag));
	for (size_t a = 0; a < c->channel.rows; a++) {
		const float *gain = wiglan_real(&c->channel, a, 0);
		const float *heard = wiglan_real(&c->symbols[symbol], a, 0);
		const float *noise = wiglan_real(&c->ofdm->noise, a, a);

		for (size_t i = 0; i < bins; i++) {
			float weight = (float)layout->is_data[i] / noise[i];

			real[i] += weight * (gain[i] * heard[i] + gain[bins + i] * heard[bins + i]);
			imag[i] += weight * (gain[i] * heard[bins + i] - gain[bins + i] * heard[i]);
		}
	}
	return dsp.dot(imag, imag, bins) > dsp.dot(real, real, bins);
}

static void start_field(struct classifier *c, struct ofdm_field field)
{
	ofdm_rx_start_field(c->ofdm, field, NULL);
	ofdm_rx_set_channel(c->ofdm, &c->channel, NULL);
}

/* Copies out the LLRs of a kept symbol, in the field that has been started. */
static void read_symbol(struct classifier *c, size_t symbol, bool turned, int8_t *llrs)
{
	size_t count = c->ofdm->loading.symbol_bits;

	if (turned) {
		matrix_copy(&c->turned, &c->symbols[symbol]);
		planar.delay(&c->turned, 0, -(float)M_PI_2);
	}
	ofdm_rx_detect(c->ofdm, turned ? &c->turned : &c->symbols[symbol]);
	memcpy(llrs, ofdm_rx_llrs(c->ofdm, count), count);
}

static uint64_t decode(struct classifier *c, const int8_t *llrs, size_t bits)
{
	uint64_t word = 0;

	ofdm_rx_decode(c->ofdm, WIGLAN_CONV_1_2, llrs, (uint8_t *)&word, bits);
	return le64toh(word);
}

/* HT-SIG, or else VHT-SIG-A. */
static uint64_t read_two_symbols(struct classifier *c, size_t first, bool first_turned)
{
	int8_t llrs[2 * DOT11A_DATA_BINS + GROUP_BINS];

	read_symbol(c, first, first_turned, llrs);
	read_symbol(c, first + 1, true, llrs + DOT11A_DATA_BINS);
	return decode(c, llrs, HT_SIG_BITS);
}

static void take_mean(int8_t *llrs, const int8_t *again, size_t count)
{
	for (size_t i = 0; i < count; i++)
		llrs[i] = (int8_t)((llrs[i] + again[i]) >> 1);
}

/* If the second symbol repeats L-SIG, gives @llrs the mean of both. */
static bool take_repeat(struct classifier *c, int8_t *llrs)
{
	float product = 0, first = 0, second = 0;
	int8_t again[DOT11A_DATA_BINS];

	read_symbol(c, 1, false, again);
	for (size_t i = 0; i < DOT11A_DATA_BINS; i++) {
		product += (float)(llrs[i] * again[i]);
		first += (float)(llrs[i] * llrs[i]);
		second += (float)(again[i] * again[i]);
	}
	if (!(product > LIKENESS * c->snr / (c->snr + 0.8f) * sqrtf(first * second)))
		return false;
	take_mean(llrs, again, DOT11A_DATA_BINS);
	return true;
}

static void learn_extra_tones(struct classifier *c)
{
	for (unsigned int i = 0; i < 4 * c->fields->subchannels; i++) {
		float sign;
		size_t bin = he_extra_tone(c->fields, i, &sign);

		for (size_t a = 0; a < c->channel.rows; a++)
			matrix_set(&c->channel, a, 0, bin,
				   sign / 2 *
					   (matrix_get(&c->symbols[0], a, 0, bin) +
					    matrix_get(&c->symbols[1], a, 0, bin)));
	}
}

static enum rx_outcome read_he_sig_a(struct classifier *c, struct ppdu *p)
{
	int8_t llrs[2 * HE_SIGNAL_DATA_BINS + GROUP_BINS], again[2 * HE_SIGNAL_DATA_BINS];
	bool repeated;

	if (!keep(c, 4))
		return RX_SHORT;
	repeated = p->legacy_length % 3 != 1 && is_turned(c, 3);
	if (repeated && !keep(c, 6))
		return RX_SHORT;

	learn_extra_tones(c);
	start_field(c, he_sig_a_field(c->fields, true));
	read_symbol(c, 2, false, llrs);
	read_symbol(c, repeated ? 4 : 3, false, llrs + HE_SIGNAL_DATA_BINS);
	if (repeated) {
		start_field(c, he_sig_a_field(c->fields, false));
		read_symbol(c, 3, true, again);
		read_symbol(c, 5, false, again + HE_SIGNAL_DATA_BINS);
		take_mean(llrs, again, sizeof(again));
	}
	return he_sig_a_read(decode(c, llrs, HE_SIG_A_BITS), repeated, p) ? RX_BURST :
									    RX_BAD_HEADER;
}

static bool is_lowest_rate(const struct ppdu *p)
{
	return p->mode.bits == 1 && p->mode.code == WIGLAN_CONV_1_2;
}

/* The 802.11ax burst that the @llrs of L-SIG may begin. Together, its two copies may yet be read.
 */
static enum rx_outcome try_he(struct classifier *c, int8_t *llrs, struct ppdu *p)
{
	enum rx_outcome outcome;
	struct ppdu he;

	if (!take_repeat(c, llrs) || !l_sig_read(decode(c, llrs, L_SIG_BITS), &he) ||
	    !is_lowest_rate(&he))
		return RX_BAD_HEADER;
	c->doubtful = true;
	outcome = read_he_sig_a(c, &he);
	if (outcome == RX_BURST)
		*p = he;
	return outcome;
}

static enum rx_outcome try_later_formats(struct classifier *c, int8_t *llrs, struct ppdu *p)
{
	if (!keep(c, 3))
		return RX_SHORT;
	if (is_turned(c, 1) && ht_sig_read(read_two_symbols(c, 1, true), false, p))
		return RX_BURST;
	c->doubtful = is_turned(c, 2);
	if (c->doubtful && vht_sig_a_read(read_two_symbols(c, 1, false), p))
		return RX_BURST;
	return try_he(c, llrs, p);
}

static void start_legacy_data(struct classifier *c, const struct ppdu *p)
{
	start_field(c, legacy_field(c->fields, p->mode.bits));
	for (size_t symbol = 1; symbol < c->kept; symbol++)
		ofdm_rx_detect(c->ofdm, &c->symbols[symbol]);
}

enum rx_outcome dot11_classify(struct classifier *c, float snr, struct ppdu *p)
{
	int8_t llrs[DOT11A_DATA_BINS + GROUP_BINS];
	enum rx_outcome outcome = RX_BAD_HEADER;
	struct ofdm_rx *o = c->ofdm;

	c->kept = 0;
	c->snr = snr;
	c->doubtful = false;
	matrix_copy(&c->channel, &o->channel);
	if (c->fields->subchannels > 1) {
		rotate_tones(&c->channel, false);
		tracker_start(&o->demodulator.tracker, &o->layout, &c->channel, &o->noise);
	}
	if (!keep(c, 1))
		return RX_SHORT;
	start_field(c, legacy_field(c->fields, 1));

	*p = (struct ppdu){ 0 };
	if (is_turned(c, 0) && keep(c, 2) && ht_sig_read(read_two_symbols(c, 0, true), true, p))
		return RX_BURST;
	read_symbol(c, 0, false, llrs);
	if (!l_sig_read(decode(c, llrs, L_SIG_BITS), p))
		return keep(c, 2) ? try_he(c, llrs, p) : RX_SHORT;
	if (is_lowest_rate(p))
		outcome = try_later_formats(c, llrs, p);
	else if (snr < DOUBTFUL_SNR && keep(c, 2))
		outcome = try_he(c, llrs, p);
	if (outcome != RX_BAD_HEADER)
		return outcome;

	p->mode.width_mhz = SUBCHANNEL_MHZ * c->fields->subchannels;
	p->psdu_bytes = p->legacy_length;
	data_field_fit(p);
	start_legacy_data(c, p);
	return RX_BURST;
}
