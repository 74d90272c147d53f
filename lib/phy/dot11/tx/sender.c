// SPDX-License-Identifier: GPL-2.0
/* The fields of each format, in the order in which they are sent. */
#include "phy/dot11/tx/sender.h"
#include "base/error.h"
#include "dsp/prbs.h"
#include "phy/dot11/signal/signal.h"
#include "phy/dot11/tx/encoder.h"
#include "phy/dot11/tx/request.h"

#define HEADER_ROOM 512 /* coded bits: VHT-SIG-B at 160 MHz */
#define VHT_80_BITS 234 /* in its symbol for each 80 MHz */

/* 802.11ax spreads the power of its first fields over four more tones. */
#define HE_HEADER_AMPLITUDE sqrtf(52.0f / 56)

int dot11_create_tx(struct wiglan_tx *tx, struct wiglan_error *err)
{
	struct dot11_tx *t = tx->state;
	struct ofdm_layout legacy;

	if (dot11a_layout(&legacy, &tx->config, err))
		return -EINVAL;
	ofdm_tx_init(&t->ofdm, &tx->pool, &legacy, tx->config.antennas);
	dot11_fields_init(&t->fields, &tx->pool, &t->ofdm.layout);
	matrix_init(&t->spread, &tx->pool, layout_most_bins(legacy.bins));
	matrix_init(&t->mapping, &tx->pool, layout_most_bins(legacy.bins));
	t->coded = pool_alloc(&tx->pool, (size_t)t->fields.subchannels * tx->config.antennas,
			      MAX_CODED_BITS);
	return 0;
}

/* The extended range sends every training 3 dB louder. */
static float training_boost(const struct ppdu *p)
{
	return p->mode.ppdu == WIGLAN_PPDU_EXTENDED_RANGE ? (float)M_SQRT2 : 1;
}

static void send_legacy_preamble(struct dot11_tx *t, const struct ppdu *p,
				 const struct wiglan_samples *out)
{
	float amplitude = is_he(p) ? HE_HEADER_AMPLITUDE : 1;
	unsigned int bins = t->ofdm.layout.bins;
	int8_t coded[HEADER_ROOM];

	spread_over_antennas(t, &t->ofdm.preamble_mapping, bins,
			     (struct spreading){ amplitude * training_boost(p) });
	ofdm_tx_begin(&t->ofdm, out);

	spread_over_antennas(t, &t->spread, bins, (struct spreading){ amplitude, .rotated = true });
	encode_header(coded, l_sig_write(p), L_SIG_BITS);
	t->extra_tones = is_he(p) ? training_boost(p) : 0;
	for (int copy = 0; copy <= is_he(p); copy++)
		send_header_symbol(t, legacy_field(&t->fields, 1), coded, false);
	t->extra_tones = 0;
}

/* HT-SIG has both of its symbols turned, and VHT-SIG-A only the second. */
static void send_two_symbols(struct dot11_tx *t, uint64_t bits, bool first_turned)
{
	int8_t coded[HEADER_ROOM];

	encode_header(coded, bits, HT_SIG_BITS);
	send_header_symbol(t, legacy_field(&t->fields, 1), coded, first_turned);
	send_header_symbol(t, legacy_field(&t->fields, 1), coded + DOT11A_DATA_BINS, true);
}

static void send_he_sig_a(struct dot11_tx *t, const struct ppdu *p)
{
	int8_t coded[HEADER_ROOM];

	encode_header(coded, he_sig_a_write(p), HE_SIG_A_BITS);
	for (size_t symbol = 0; symbol < 2; symbol++) {
		const int8_t *own = coded + symbol * HE_SIGNAL_DATA_BINS;

		send_header_symbol(t, he_sig_a_field(&t->fields, true), own, false);
		if (p->mode.ppdu == WIGLAN_PPDU_EXTENDED_RANGE)
			send_header_symbol(t, he_sig_a_field(&t->fields, false), own, !symbol);
	}
}

static void send_greenfield_preamble(struct dot11_tx *t, const struct ppdu *p,
				     const struct wiglan_samples *out)
{
	const struct ofdm_layout *legacy = &t->ofdm.layout;
	struct spreading how = { 1, .own_shifts = true, .as_first_training = true };

	spread_over_antennas(t, &t->ofdm.preamble_mapping, legacy->bins, how);
	ofdm_tx_begin_bare(&t->ofdm, out);
	ofdm_tx_training(&t->ofdm, legacy->short_training, 0, layout_short_samples(legacy));
	send_long_training(t, p, 0, 1);

	how.rotated = true;
	spread_over_antennas(t, &t->spread, legacy->bins, how);
	send_two_symbols(t, ht_sig_write(p), true);
	for (size_t training = 1; training < p->trainings; training++)
		send_long_training(t, p, training, 1);
}

/* Its bits and their tail are repeated to fill the symbol. Each 80 MHz has one zero to spare. */
static void send_vht_sig_b(struct dot11_tx *t, const struct ppdu *p)
{
	struct ofdm_field field = vht_sig_b_field(&t->fields, p);
	struct signal_word w = vht_sig_b_write(p);
	int8_t once[HEADER_ROOM], coded[HEADER_ROOM];
	size_t count = encode_header(once, w.bits, w.at);

	for (size_t i = 0; i < field.order->count; i++)
		coded[i] =
			(int8_t)(i % VHT_80_BITS < 4 * count ? once[i % VHT_80_BITS % count] : -1);
	start_planned_field(t, p, field);
	ofdm_tx_coded(&t->ofdm, coded, field.order->count);
}

static void send_own_preamble(struct dot11_tx *t, const struct ppdu *p)
{
	if (is_he(p))
		send_he_sig_a(t, p);
	else if (p->waveform == WIGLAN_WAVEFORM_11AC)
		send_two_symbols(t, vht_sig_a_write(p), false);
	else
		send_two_symbols(t, ht_sig_write(p), true);
	send_short_training(t, p, training_boost(p));
	for (size_t training = 0; training < p->trainings; training++)
		send_long_training(t, p, training, training_boost(p));
	if (p->waveform == WIGLAN_WAVEFORM_11AC)
		send_vht_sig_b(t, p);
}

/* What a symbol has left over may hold anything, but constant bits would make a tall peak. */
static void send_coded_bits(struct dot11_tx *t, const struct ppdu *p, const struct data_field *f)
{
	const int8_t *coded = t->coded;
	unsigned int state = PRBS_ONES;

	for (size_t symbol = 0; symbol < p->symbols; symbol++) {
		size_t bits = data_field_bits_in(f, p, symbol), each = bits / f->encoders;

		for (size_t encoder = 0; encoder < f->encoders; encoder++)
			ofdm_tx_coded(&t->ofdm, coded + encoder * (f->total_bits / f->encoders),
				      each);
		coded += each;
		for (; bits < f->symbol_bits; bits++)
			ofdm_tx_coded(&t->ofdm, &(int8_t){ (int8_t)prbs_sign(&state) }, 1);
	}
}

size_t dot11_send_ppdu(struct wiglan_tx *tx, const struct ppdu *p, const struct tx_request *request,
		       const struct wiglan_samples *out)
{
	struct dot11_tx *t = tx->state;
	struct data_field sizes;

	data_field_plan(&sizes, p);
	data_frame(tx->payload, p, &sizes, request->packets, request->count);
	data_scramble(tx->payload, p, &sizes);
	data_encode(t->coded, tx->payload, p, &sizes);

	if (p->waveform == WIGLAN_WAVEFORM_11A) {
		send_legacy_preamble(t, p, out);
		ofdm_tx_start_field(&t->ofdm, legacy_field(&t->fields, p->mode.bits),
				    &(struct tx_options){ &t->spread, &t->spread });
	} else {
		struct ofdm_field field = data_field(&t->fields, p, &sizes);

		if (p->mode.ppdu == WIGLAN_PPDU_GREENFIELD) {
			send_greenfield_preamble(t, p, out);
		} else {
			send_legacy_preamble(t, p, out);
			send_own_preamble(t, p);
		}
		start_planned_field(t, p, field);
	}
	send_coded_bits(t, p, &sizes);
	/* The extension may hold anything of the same power, so the last symbol goes on. */
	if (p->extension)
		modulator_field(&t->ofdm.modulator, &t->ofdm.symbol, 0,
				p->extension * t->fields.subchannels);
	return ofdm_tx_finish(&t->ofdm);
}

size_t dot11_send(struct wiglan_tx *tx, const struct tx_request *request,
		  const struct wiglan_samples *out)
{
	struct ppdu p;

	dot11_plan(&tx->config, request, &p, NULL);
	return dot11_send_ppdu(tx, &p, request, out);
}
