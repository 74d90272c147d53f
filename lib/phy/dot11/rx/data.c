// SPDX-License-Identifier: GPL-2.0
/* Collecting LLRs, decoding, descrambling, and cutting the PSDU into packets. */
#include "phy/dot11/rx/data.h"
#include "fec/code.h"
#include "fec/crc.h"
#include "fec/ldpc_stage.h"
#include "fec/scrambler.h"
#include "phy/dot11/ampdu.h"

/*
 * The decoder takes blocks that start and end in state 0, so a longer one is decoded in pieces that
 * overlap, and their ends are thrown away. Both are whole periods of every puncturing.
 */
#define PIECE_BYTES   3990
#define OVERLAP_BYTES 45

/* The sender has fallen silent if its pilots agree so little over so many symbols. */
#define WATCHED_SYMBOLS 32
#define LEAST_AGREEMENT 0.2f

void data_rx_init(struct data_rx *d, struct ofdm_rx *ofdm)
{
	struct wiglan_rx *rx = ofdm->rx;
	size_t most_llrs =
		(size_t)ofdm->layout.bins / DOT11A_BINS * rx->config.antennas * MAX_CODED_BITS;

	d->ofdm = ofdm;
	d->llrs = pool_alloc(&rx->pool, LDPC_FIELD_HEADROOM + most_llrs, 1);
	if (d->llrs)
		d->llrs += LDPC_FIELD_HEADROOM;
	ldpc_stage_ours(&rx->stages.ldpc_decoder)->tires = true;
	d->own_bits = pool_alloc(&rx->pool, WIGLAN_MAX_BURST_BYTES / 2, 1);
}

/* Returns how many LLRs came. A false length thus costs no more than the burst that is there. */
static size_t collect(struct data_rx *d, const struct ppdu *p, const struct data_field *f)
{
	const struct tracker *tracker = &d->ofdm->demodulator.tracker;
	size_t stride = f->total_bits / f->encoders, at = 0;
	float agreement = tracker->agreement;

	for (size_t symbol = 0; symbol < p->symbols; symbol++) {
		const int8_t *llrs = ofdm_rx_llrs(d->ofdm, f->symbol_bits);
		size_t each = data_field_bits_in(f, p, symbol) / f->encoders;

		for (size_t encoder = 0; encoder < f->encoders; encoder++)
			memcpy(d->llrs + encoder * stride + at, llrs + encoder * each, each);
		at += each;
		if ((symbol + 1) % WATCHED_SYMBOLS)
			continue;
		if (!(tracker->agreement - agreement > LEAST_AGREEMENT * WATCHED_SYMBOLS))
			break;
		agreement = tracker->agreement;
	}
	return at * f->encoders;
}

static void decode_in_pieces(struct ofdm_rx *o, enum wiglan_code code, const int8_t *llrs,
			     uint8_t *data, size_t bits)
{
	uint8_t piece[PIECE_BYTES + 2 * OVERLAP_BYTES];
	size_t bytes = DIV_ROUND_UP(bits, 8);

	for (size_t at = 0; at < bytes; at += PIECE_BYTES) {
		size_t first = at ? at - OVERLAP_BYTES : 0;
		size_t end_bit = MIN(8 * (at + PIECE_BYTES + OVERLAP_BYTES), bits);

		ofdm_rx_decode(o, code, llrs + conv_coded_bits(code, 8 * first), piece,
			       end_bit - 8 * first);
		memcpy(data + at, piece + at - first, MIN(PIECE_BYTES, bytes - at));
	}
}

/* This and the next return how many data bits they have decoded. */
static size_t decode_convolutional(struct data_rx *d, enum wiglan_code code,
				   const struct data_field *f, size_t count, uint8_t *data)
{
	size_t bits = MIN(f->tail_start / f->encoders,
			  mcs_data_bits(code, count / f->encoders) - CONV_TAIL_BITS);

	if (f->encoders == 1) {
		decode_in_pieces(d->ofdm, code, d->llrs, data, bits);
		return bits;
	}
	memset(data, 0, DIV_ROUND_UP(bits * f->encoders, 8));
	for (size_t encoder = 0; encoder < f->encoders; encoder++) {
		decode_in_pieces(d->ofdm, code, d->llrs + encoder * (f->total_bits / f->encoders),
				 d->own_bits, bits);
		for (size_t i = 0, bit = encoder; i < bits; i++, bit += f->encoders)
			data[bit / 8] |= (d->own_bits[i / 8] >> i % 8 & 1) << bit % 8;
	}
	return bits * f->encoders;
}

static size_t decode(struct data_rx *d, const struct ppdu *p, const struct data_field *f,
		     uint8_t *data)
{
	enum wiglan_code code = p->mode.code;
	struct ofdm_rx *o = d->ofdm;

	/* 802.11a is one block of the decoder's, and needs no copy. */
	if (p->waveform == WIGLAN_WAVEFORM_11A) {
		size_t count = conv_coded_bits(code, f->tail_start + CONV_TAIL_BITS);

		ofdm_rx_decode(o, code, ofdm_rx_llrs(o, count), data, f->tail_start);
		return f->tail_start;
	}
	if (code_is_ldpc(code))
		return ldpc_field_decode(&f->ldpc, &o->rx->stages.ldpc_decoder, d->llrs,
					 collect(d, p, f), data);
	return decode_convolutional(d, code, f, collect(d, p, f), data);
}

/*
 * Some generators leave the delimiter out, and send a packet as the PSDU itself. It then ends
 * within the padding of the last symbols, where its FCS is found.
 */
static size_t find_bare_packet(const uint8_t *psdu, size_t bytes, const struct data_field *f,
			       struct wiglan_packet *packet)
{
	size_t length = bytes - MIN(bytes, 2 * f->last_symbols * f->symbol_bits / 8);
	uint32_t crc;

	if (length > ampdu_longest_packet(true))
		return 0;
	for (crc = crc32_gzip_refl(0, psdu, length); length < bytes; length++) {
		crc = crc32_gzip_refl(crc, psdu + length, 1);
		if (crc == FCS_REMAINDER && length >= WIGLAN_FCS_BYTES) {
			*packet = (struct wiglan_packet){ psdu, length + 1, true };
			return 1;
		}
	}
	return 0;
}

void data_receive(struct data_rx *d, struct ppdu *p, const struct data_field *f,
		  struct wiglan_burst *burst)
{
	struct wiglan_rx *rx = d->ofdm->rx;
	uint8_t *data = rx->payload + d->used_bytes, *psdu = data + DOT11_SERVICE_BYTES;
	size_t decoded = decode(d, p, f, data) / 8;
	size_t bytes = MIN(decoded - MIN(decoded, DOT11_SERVICE_BYTES), f->psdu_bytes);
	size_t room = WIGLAN_MAX_BURST_PACKETS - burst->count;
	struct wiglan_packet *packets = rx->packets + burst->count;

	p->mode.scrambler = scrambler_recover(data[0]);
	scramble(data, DOT11_SERVICE_BYTES + bytes, p->mode.scrambler);
	if (p->mode.aggregated) {
		p->packets = ampdu_read(psdu, bytes, is_padded(p), packets, room);
		if (!p->packets && room)
			p->packets = find_bare_packet(psdu, bytes, f, packets);
		burst->unframed += !p->packets || bytes < f->psdu_bytes;
	} else {
		memset(psdu + bytes, 0, f->psdu_bytes - bytes);
		*packets = (struct wiglan_packet){ psdu, f->psdu_bytes,
						   fcs_is_valid(psdu, f->psdu_bytes) };
		p->packets = 1;
	}
	burst->count += p->packets;
	burst->psdu_bytes += f->psdu_bytes;
	d->used_bytes += DOT11_SERVICE_BYTES + f->psdu_bytes;
}
