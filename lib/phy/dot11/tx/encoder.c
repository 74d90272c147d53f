// SPDX-License-Identifier: GPL-2.0
/* Framing, scrambling and coding. */
#include "phy/dot11/tx/encoder.h"
#include "fec/code.h"
#include "fec/crc.h"
#include "fec/scrambler.h"
#include "phy/dot11/ampdu.h"
#include "phy/dot11/signal/signal.h"

void data_frame(uint8_t *data, const struct ppdu *p, const struct data_field *f,
		const struct wiglan_packet *packets, size_t count)
{
	uint8_t *psdu = data + DOT11_SERVICE_BYTES;

	memset(data, 0, DIV_ROUND_UP(f->data_bits, 8));
	if (p->waveform == WIGLAN_WAVEFORM_11AC) {
		struct signal_word sig_b = vht_sig_b_write(p);

		data[1] = crc8(sig_b.bits, sig_b.at);
	}
	if (p->mode.aggregated) {
		ampdu_write(psdu, f->psdu_bytes, is_padded(p), packets, count);
	} else {
		memcpy(psdu, packets->data, packets->length);
		fcs_append(psdu, packets->length);
	}
}

void data_scramble(uint8_t *data, const struct ppdu *p, const struct data_field *f)
{
	size_t tail_bits = code_is_ldpc(p->mode.code) ? 0 : CONV_TAIL_BITS * f->encoders;

	scramble(data, DIV_ROUND_UP(f->data_bits, 8), p->mode.scrambler);
	for (size_t bit = f->tail_start; bit < f->tail_start + tail_bits; bit++)
		data[bit / 8] &= ~(1u << bit % 8);
}

void data_encode(int8_t *coded, uint8_t *data, const struct ppdu *p, const struct data_field *f)
{
	uint8_t *own = data + DIV_ROUND_UP(f->data_bits, 8);
	size_t bits = f->data_bits / f->encoders;

	if (code_is_ldpc(p->mode.code)) {
		ldpc_field_encode(&f->ldpc, data, coded);
		return;
	}
	if (f->encoders == 1) {
		conv_encode(p->mode.code, data, bits, 0, coded);
		return;
	}
	for (size_t encoder = 0; encoder < f->encoders; encoder++) {
		memset(own, 0, DIV_ROUND_UP(bits, 8));
		for (size_t i = 0, bit = encoder; i < bits; i++, bit += f->encoders)
			own[i / 8] |= (data[bit / 8] >> bit % 8 & 1) << i % 8;
		coded += conv_encode(p->mode.code, own, bits, 0, coded);
	}
}
