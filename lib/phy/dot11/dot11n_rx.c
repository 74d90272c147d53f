// SPDX-License-Identifier: GPL-2.0
/* The training and the data of an 802.11n burst. */
#include <string.h>

#include "base/util.h"
#include "fec/crc.h"
#include "fec/scrambler.h"
#include "phy/dot11/ampdu.h"
#include "phy/dot11/dot11n_rx.h"

/*
 * The decoder takes blocks that start and end in state 0, so a longer one is decoded in pieces that
 * overlap, and their ends are thrown away. Both are whole periods of every puncturing.
 */
#define PIECE_BYTES   3990
#define OVERLAP_BYTES 45

void ht_rx_init(struct ht_rx *ht, struct pool *pool, const struct ofdm_layout *legacy)
{
	ht_layout(&ht->layout, legacy);
	matrix_init(&ht->sounding, pool, legacy->bins);
	matrix_init(&ht->pilots, pool, legacy->bins);
	ht->llrs = pool_alloc(pool, HT_MAX_CODED_BITS, 1);
}

/* Returns where the last HT-LTF of the streams was. */
static int64_t take_trainings(struct ht_rx *ht, struct ofdm_rx *o, const struct ht_signal *s)
{
	const struct ofdm_layout *layout = &ht->layout;
	unsigned int antennas = o->rx->config.antennas;
	unsigned int streams = ht_space_time_streams(&s->mode), count = ht_trainings(streams);
	const struct wiglan_estimator *estimator = &o->rx->stages.estimator;
	float variance[WIGLAN_MAX_ANTENNAS];
	int64_t sounded_at;

	demodulator_coast(&o->demodulator, &o->symbol); /* HT-STF is for gain control */
	matrix_clear(&ht->sounding, antennas, streams);
	for (size_t t = 0; t < count; t++) {
		demodulator_coast(&o->demodulator, &o->symbol);
		for (size_t i = 0; i < (size_t)antennas * streams; i++)
			for (size_t bin = 0; bin < layout->bins; bin++)
				matrix_add_at(
					&ht->sounding, i / streams, i % streams, bin,
					matrix_get(&o->symbol, i / streams, 0, bin) *
						layout->long_training[bin] *
						(ht_training_sign(i % streams, t) / (float)count));
	}
	sounded_at = o->demodulator.last;
	for (size_t t = 0; t < ht_trainings(s->extension_streams); t++)
		demodulator_coast(&o->demodulator, &o->symbol);

	for (size_t a = 0; a < antennas; a++)
		variance[a] = o->white[a] / (float)count;
	if (s->smoothing)
		estimator->refine(estimator->context, &ht->sounding, layout->is_used, variance);
	return sounded_at;
}

static void expect_pilots(struct ht_rx *ht, struct ofdm_rx *o)
{
	const struct wiglan_matrix *channel = &ht->sounding;
	struct wiglan_matrix *pilots = &ht->pilots;

	matrix_clear(pilots, channel->rows, 4);
	for (size_t p = 0; p < o->layout.pilot_count; p++) {
		size_t bin = o->layout.pilot_bins[p];

		for (size_t i = 0; i < (size_t)channel->rows * channel->columns; i++)
			for (size_t a = i / channel->columns, s = i % channel->columns, n = 0;
			     n < 4; n++)
				matrix_add_at(pilots, a, n, bin,
					      matrix_get(channel, a, s, bin) *
						      ht_pilot(channel->columns, s, p, n));
	}
	tracker_expect(&o->demodulator.tracker, &ht->layout, pilots, &o->noise);
}

static void decode_convolutional(struct ofdm_rx *o, enum wiglan_code code, const int8_t *llrs,
				 size_t bytes)
{
	uint8_t piece[PIECE_BYTES + 2 * OVERLAP_BYTES];

	for (size_t at = 0; at < bytes; at += PIECE_BYTES) {
		size_t first = at ? at - OVERLAP_BYTES : 0,
		       end = MIN(at + PIECE_BYTES + OVERLAP_BYTES, bytes);

		ofdm_rx_decode(o, code, llrs + conv_coded_bits(code, 8 * first), piece,
			       8 * (end - first));
		memcpy(o->rx->payload + at, piece + at - first, MIN(PIECE_BYTES, bytes - at));
	}
}

/*
 * The window was placed for twice the guard, and must now start just before the first strong path.
 * With several senders' antennas, their cyclic shifts make that path look early enough already.
 */
static void fit_short_guard(struct ofdm_rx *o, const struct preamble *p, unsigned int senders)
{
	int64_t on_time =
		p->start + (int64_t)layout_short_samples(&o->layout) + o->layout.long_guard;
	int64_t early = CLAMP(on_time - p->window, 0, o->layout.prefix);

	o->demodulator.earlier = (senders > 1 ? 1 : 2) - early;
}

static void receive_data(struct ht_rx *ht, struct ofdm_rx *o, const struct preamble *preamble,
			 const struct ht_signal *s)
{
	size_t block = ht_block_bits(&s->mode), coded_bits = ht_coded_bits(s);

	ofdm_rx_start_field(o, ht_data_field(&ht->layout, &s->mode), NULL);
	ofdm_rx_set_channel(o, &ht->sounding, NULL);
	if (s->mode.short_guard)
		fit_short_guard(o, preamble, ht->sounding.columns);
	for (size_t at = 0; at < coded_bits; at += block)
		memcpy(ht->llrs + at, ofdm_rx_llrs(o, block), block);
	if (code_is_ldpc(s->mode.code)) {
		struct ldpc_field field = ht_ldpc_field(s);

		ldpc_field_decode(&field, &ht->decoder, ht->llrs, o->rx->payload);
	} else {
		decode_convolutional(o, s->mode.code, ht->llrs,
				     DOT11_SERVICE_BYTES + s->psdu_bytes);
	}
}

static void take_packets(struct wiglan_rx *rx, const struct ht_signal *s,
			 struct wiglan_burst *burst)
{
	const uint8_t *psdu = rx->payload + DOT11_SERVICE_BYTES;

	burst->mode = s->mode;
	burst->mode.scrambler = scrambler_recover(rx->payload[0]);
	scramble(rx->payload, DOT11_SERVICE_BYTES + s->psdu_bytes, burst->mode.scrambler);
	*rx->packets =
		(struct wiglan_packet){ psdu, s->psdu_bytes, fcs_is_valid(psdu, s->psdu_bytes) };
	burst->count = s->mode.aggregated ? ampdu_read(psdu, s->psdu_bytes, rx->packets) : 1;
	burst->unframed = !burst->count;
}

enum rx_outcome ht_receive(struct ht_rx *ht, struct ofdm_rx *o, const struct preamble *preamble,
			   const struct ht_signal *s, struct wiglan_burst *burst)
{
	size_t samples = ht_burst_samples(&o->layout, s);
	int64_t sounded_at;

	if (s->mode.streams > o->rx->config.antennas || samples > WIGLAN_MAX_BURST_SAMPLES)
		return RX_UNSUPPORTED;
	if (!ofdm_rx_has_samples(o, samples))
		return RX_SHORT;

	ofdm_rx_foresee(o, samples);
	sounded_at = take_trainings(ht, o, s);
	expect_pilots(ht, o);
	receive_data(ht, o, preamble, s);
	take_packets(o->rx, s, burst);

	burst->waveform = WIGLAN_WAVEFORM_11N;
	burst->channel = &ht->sounding;
	burst->noise = &o->noise;
	burst->training_rounds = 1;
	burst->sounding_sample = MAX(sounded_at, 0);
	o->rx->details = (struct burst_details){ ht_data_start(&o->layout, s), &ht->sounding,
						 .measured = ht->layout.is_used };
	return RX_BURST;
}
