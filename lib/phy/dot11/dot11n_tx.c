// SPDX-License-Identifier: GPL-2.0
/* The fields of an 802.11n burst, in the order in which they are sent. */
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/planar.h"
#include "fec/crc.h"
#include "fec/scrambler.h"
#include "phy/dot11/ampdu.h"
#include "phy/dot11/dot11n_tx.h"

/* The wider fields have the same power as the others. */
#define HT_SCALE sqrtf(52.0f / 56)

/* Tables 19-9 and 19-10: how many samples early each antenna is, cyclically. */
static const float legacy_shifts[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS] = {
	{ 0 }, { 0, 4 }, { 0, 2, 4 }, { 0, 1, 2, 3 }
};
static const float ht_shifts[WIGLAN_MAX_ANTENNAS] = { 0, 8, 4, 12 };

/* Scales a column to the antennas' share of the power, and shifts each row. */
static void shift(struct wiglan_matrix *column, const float *shifts, float scale)
{
	dsp.scale(column->values, column->values, scale / sqrtf((float)column->rows),
		  matrix_floats(column));
	for (size_t a = 0; a < column->rows; a++) {
		struct wiglan_matrix element = matrix_element(column, a, 0);

		planar.delay(&element, -shifts[a], 0);
	}
}

int dot11n_create_tx(struct wiglan_tx *tx, struct wiglan_error *err)
{
	unsigned int antennas = tx->config.antennas;
	struct ht_tx *ht = tx->state;
	struct ofdm_layout legacy;

	if (tx->config.waveform != WIGLAN_WAVEFORM_11N)
		return fail(err, EINVAL, "802.11ac and ax cannot be sent");
	if (dot11a_layout(&legacy, &tx->config, err))
		return -EINVAL;
	ofdm_tx_init(&ht->ofdm, &tx->pool, &legacy, antennas);
	ht_layout(&ht->layout, &legacy);
	matrix_init(&ht->signal_mapping, &tx->pool, legacy.bins);
	matrix_init(&ht->data_mapping, &tx->pool, legacy.bins);
	ht->coded = pool_alloc(&tx->pool, HT_MAX_CODED_BITS, 1);
	if (tx->pool.failed)
		return -ENOMEM;

	for (size_t a = 0; a < antennas; a++)
		matrix_fill(&ht->ofdm.preamble_mapping, a, 0, 1);
	shift(&ht->ofdm.preamble_mapping, legacy_shifts[antennas - 1], 1);
	matrix_copy(&ht->signal_mapping, &ht->ofdm.preamble_mapping);
	planar.delay(&ht->signal_mapping, 0, (float)M_PI_2);
	return 0;
}

static struct ht_signal signal_of(const struct tx_request *request)
{
	struct ht_signal s = { request->mode, request->packets->length + WIGLAN_FCS_BYTES,
			       .smoothing = true };

	s.mode.aggregated |= request->count > 1;
	if (s.mode.aggregated)
		s.psdu_bytes = ampdu_bytes(request->packets, request->count);
	return s;
}

/* What makes a station of 802.11a keep quiet for the whole burst, at 6 Mb/s. */
static size_t legacy_length(const struct ofdm_layout *layout, const struct ht_signal *s)
{
	size_t samples = ht_burst_samples(layout, s) - layout_burst_samples(layout, 1);

	return 3 * DIV_ROUND_UP(samples, layout_symbol_samples(layout)) - 3;
}

ssize_t dot11n_samples(const struct wiglan_tx *tx, const struct tx_request *request,
		       struct wiglan_error *err)
{
	const struct ofdm_tx *o = &((const struct ht_tx *)tx->state)->ofdm;
	const struct wiglan_mode *mode = &request->mode;
	size_t longest = mode->aggregated || request->count > 1 ? AMPDU_MAX_PACKET_BYTES :
								  WIGLAN_MAX_PACKET_BYTES;
	struct ht_signal s;

	if (wiglan_11n_mcs(mode) < 0 || mode->table || mode->papr || mode->lengthening ||
	    (mode->mimo != WIGLAN_MIMO_MULTIPLEX && mode->mimo != WIGLAN_MIMO_STBC))
		return fail(err, EINVAL, "802.11n has no MCS with that mode");
	if (mode->mimo == WIGLAN_MIMO_STBC && mode->streams > 1)
		return fail(err, EINVAL, "the space-time code takes one stream: MCS 0 to 7");
	if (o->antennas != ht_space_time_streams(mode))
		return fail(err, EINVAL, "antennas is %u; that 802.11n mode is sent from %u",
			    o->antennas, ht_space_time_streams(mode));
	if (!request->count)
		return fail(err, EMSGSIZE, "the burst has no packet");
	for (size_t i = 0; i < request->count; i++)
		if (!request->packets[i].length || request->packets[i].length > longest)
			return fail(err, EMSGSIZE,
				    "a packet has %zu bytes; here it must have 1 to %zu",
				    request->packets[i].length, longest);
	s = signal_of(request);
	if (s.psdu_bytes > HT_MAX_PSDU_BYTES)
		return fail(err, EMSGSIZE, "the burst has %zu bytes; 802.11n takes %d",
			    s.psdu_bytes, HT_MAX_PSDU_BYTES);
	if (legacy_length(&o->layout, &s) > DOT11A_MAX_LENGTH)
		return fail(
			err, EMSGSIZE,
			"the burst would outlast the 5.484 ms that 802.11n allows; raise the MCS");
	return (ssize_t)ht_burst_samples(&o->layout, &s);
}

/* BPSK on the imaginary axis is what tells it from 802.11a. */
static void send_signal(struct ht_tx *ht, const struct ht_signal *s)
{
	struct ofdm_tx *o = &ht->ofdm;
	uint8_t bytes[HT_SIG_BYTES];

	ht_signal_write(bytes, s);
	ofdm_tx_start_field(o, plain_field(&o->layout, 1, dot11a_interleaver),
			    &(struct tx_options){ .mapping = &ht->signal_mapping });
	ofdm_tx_block(o, WIGLAN_CONV_1_2, bytes, HT_SIG_BITS, CONV_TAIL_BITS);
}

/* An HT-LTF has its number as @training, and HT-STF has -1. */
static void send_training(struct ofdm_tx *o, const struct ofdm_layout *layout, int training)
{
	matrix_clear(&o->symbol, o->antennas, 1);
	for (size_t a = 0; a < o->antennas; a++) {
		float *row = wiglan_real(&o->symbol, a, 0);

		matrix_put(&o->symbol, a, 0,
			   training < 0 ? layout->short_training : layout->long_training);
		if (training >= 0)
			dsp.scale(row, row, HT_SCALE * ht_training_sign(a, training),
				  2 * (size_t)layout->bins);
	}
	shift(&o->symbol, ht_shifts, 1);
	modulator_field(&o->modulator, &o->symbol, layout->prefix, layout_symbol_samples(layout));
}

/* Each stream has pilots of its own, and a cyclic shift. */
static void finish_symbol(void *ht_tx, float polarity)
{
	struct ht_tx *ht = ht_tx;
	struct ofdm_tx *o = &ht->ofdm;

	for (size_t a = 0; a < o->antennas; a++)
		for (size_t p = 0; p < o->layout.pilot_count; p++)
			matrix_set(&o->symbol, a, 0, o->layout.pilot_bins[p],
				   polarity * ht_pilot(o->antennas, a, p, ht->symbols));
	shift(&o->symbol, ht_shifts, HT_SCALE);
	ht->symbols++;
}

static void encode(struct wiglan_tx *tx, const struct tx_request *request,
		   const struct ht_signal *s, int8_t *coded)
{
	size_t coded_bits = ht_coded_bits(s);
	uint8_t *psdu = tx->payload + DOT11_SERVICE_BYTES;

	memset(tx->payload, 0, coded_bits / 8 + 1);
	if (s->mode.aggregated) {
		ampdu_write(psdu, request->packets, request->count);
	} else {
		memcpy(psdu, request->packets->data, request->packets->length);
		fcs_append(psdu, request->packets->length);
	}
	if (code_is_ldpc(s->mode.code)) {
		struct ldpc_field field = ht_ldpc_field(s);

		scramble(tx->payload, field.data_bits / 8, s->mode.scrambler);
		ldpc_field_encode(&field, tx->payload, coded);
	} else {
		size_t bits = conv_steps(s->mode.code, coded_bits);

		dot11a_scramble(tx->payload, bits, s->psdu_bytes, s->mode.scrambler);
		conv_encode(s->mode.code, tx->payload, bits, 0, coded);
	}
}

static void send_data(struct ht_tx *ht, const struct ht_signal *s)
{
	struct tx_options options = { &ht->data_mapping, .finish_symbol = finish_symbol,
				      .context = ht };
	size_t block = ht_block_bits(&s->mode), coded_bits = ht_coded_bits(s);

	matrix_clear(&ht->data_mapping, s->mode.streams, s->mode.streams);
	for (size_t stream = 0; stream < s->mode.streams; stream++)
		matrix_fill(&ht->data_mapping, stream, stream, 1);
	ht->symbols = 0;
	ofdm_tx_start_field(&ht->ofdm, ht_data_field(&ht->layout, &s->mode), &options);
	for (size_t at = 0; at < coded_bits; at += block)
		ofdm_tx_coded(&ht->ofdm, ht->coded + at, block);
}

size_t dot11n_send(struct wiglan_tx *tx, const struct tx_request *request,
		   const struct wiglan_samples *out)
{
	struct ht_signal s = signal_of(request);
	struct ht_tx *ht = tx->state;
	struct ofdm_tx *o = &ht->ofdm;

	ofdm_tx_begin(o, out);
	dot11a_send_signal(o, DOT11A_LOWEST_MBPS, legacy_length(&o->layout, &s));
	send_signal(ht, &s);
	for (int training = -1; training < (int)ht_trainings(o->antennas); training++)
		send_training(o, &ht->layout, training);
	encode(tx, request, &s, ht->coded);
	send_data(ht, &s);
	return ofdm_tx_finish(o);
}
