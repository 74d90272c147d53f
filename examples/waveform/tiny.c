// SPDX-License-Identifier: GPL-2.0
/*
 * A small waveform of your own. Documentation/extending.md says how to add it.
 *
 * It borrows 802.11a's bins and preamble. The header gives the length of one packet, in BPSK. The
 * packet follows in QPSK, with twice the cyclic prefix.
 *
 *	short training | long training | header | packet
 */
#include <string.h>

#include "base/error.h"
#include "base/fields.h"
#include "base/util.h"
#include "fec/code.h"
#include "fec/crc.h"
#include "fec/scrambler.h"
#include "phy/chain/acquire.h"
#include "phy/chain/tx.h"
#include "phy/dot11/dot11a.h"

#define CODE	     WIGLAN_CONV_1_2
#define QPSK	     2
#define HEADER_BYTES 4 /* the length with the FCS, and a CRC-16 of it */
#define MAX_LENGTH   2048
#define SCRAMBLER    93
#define MIN_SNR	     0.4f /* -4 dB */

struct tiny_rx {
	struct ofdm_rx ofdm;
	struct acquirer acquirer;
};

static struct ofdm_field header_field(const struct ofdm_layout *layout)
{
	return plain_field(layout, 1, golden_interleaver);
}

static struct ofdm_field packet_field(const struct ofdm_layout *layout)
{
	struct ofdm_field field = plain_field(layout, QPSK, golden_interleaver);

	field.prefix *= 2;
	return field;
}

static size_t field_samples(struct ofdm_field field, size_t bytes)
{
	size_t symbol_bits = (size_t)field.layout->data_count * field.bits;

	return DIV_ROUND_UP(code_coded_bits(CODE, bytes), symbol_bits) *
	       (field.prefix + field.layout->bins);
}

/* With a @length of 0, it is the length up to the end of the header. */
static size_t burst_samples(const struct ofdm_layout *layout, size_t length)
{
	return layout_burst_samples(layout, 0) + field_samples(header_field(layout), HEADER_BYTES) +
	       field_samples(packet_field(layout), length);
}

static int create_tx(struct wiglan_tx *tx, struct wiglan_error *err)
{
	struct ofdm_layout layout;

	if (dot11a_layout(&layout, &tx->config, err))
		return -EINVAL;
	ofdm_tx_init(tx->state, &tx->pool, &layout, tx->config.antennas);
	return 0;
}

static ssize_t samples(const struct wiglan_tx *tx, const struct tx_request *request,
		       struct wiglan_error *err)
{
	const struct wiglan_mode *mode = &request->mode;
	const struct ofdm_tx *o = tx->state;

	if (mode->streams != 1 || mode->bits != QPSK || mode->code != CODE)
		return fail(err, EINVAL, "tiny sends one stream of QPSK at rate 1/2");
	if (request->count != 1 || !request->packets->length ||
	    request->packets->length > MAX_LENGTH - WIGLAN_FCS_BYTES)
		return fail(err, EMSGSIZE, "tiny sends one packet of 1 to %d bytes",
			    MAX_LENGTH - WIGLAN_FCS_BYTES);
	return (ssize_t)burst_samples(&o->layout, request->packets->length + WIGLAN_FCS_BYTES);
}

static size_t send_burst(struct wiglan_tx *tx, const struct tx_request *request,
			 const struct wiglan_samples *out)
{
	const struct wiglan_packet *packet = request->packets;
	size_t length = packet->length + WIGLAN_FCS_BYTES;
	struct ofdm_tx *o = tx->state;
	uint8_t header[HEADER_BYTES];

	put_le16(header, length);
	put_le16(header + 2, crc16(header, 2));
	memcpy(tx->payload, packet->data, packet->length);
	fcs_append(tx->payload, packet->length);
	scramble(tx->payload, length, SCRAMBLER);

	ofdm_tx_begin(o, out);
	ofdm_tx_start_field(o, header_field(&o->layout), NULL);
	ofdm_tx_payload(o, CODE, header, HEADER_BYTES);
	ofdm_tx_start_field(o, packet_field(&o->layout), NULL);
	ofdm_tx_payload(o, CODE, tx->payload, length);
	return ofdm_tx_finish(o);
}

static void read_field(struct ofdm_rx *o, struct ofdm_field field, uint8_t *data, size_t bytes)
{
	ofdm_rx_start_field(o, field, NULL);
	ofdm_rx_set_channel(o, &o->channel, NULL);
	ofdm_rx_payload(o, CODE, data, bytes);
}

/* The acquirer calls this when it has found a preamble, and estimated the channel from it. */
static enum rx_outcome receive(struct wiglan_rx *rx, struct wiglan_burst *burst)
{
	struct ofdm_rx *o = &((struct tiny_rx *)rx->state)->ofdm;
	uint8_t header[HEADER_BYTES];
	size_t length;

	if (!ofdm_rx_has_samples(o, burst_samples(&o->layout, 0)))
		return RX_SHORT;
	read_field(o, header_field(&o->layout), header, HEADER_BYTES);
	length = get_le16(header);
	if (get_le16(header + 2) != crc16(header, 2) || length <= WIGLAN_FCS_BYTES ||
	    length > MAX_LENGTH)
		return RX_BAD_HEADER;

	if (!ofdm_rx_has_samples(o, burst_samples(&o->layout, length)))
		return RX_SHORT;
	read_field(o, packet_field(&o->layout), rx->payload, length);
	scramble(rx->payload, length, SCRAMBLER);
	rx->packets[0] =
		(struct wiglan_packet){ rx->payload, length, fcs_is_valid(rx->payload, length) };
	burst->count = 1;
	burst->mode = (struct wiglan_mode){ .streams = 1, .bits = QPSK, .code = CODE };
	return RX_BURST;
}

static int create_rx(struct wiglan_rx *rx, struct wiglan_error *err)
{
	struct tiny_rx *t = rx->state;
	struct ofdm_layout layout;

	if (dot11a_layout(&layout, &rx->config, err))
		return -EINVAL;
	ofdm_rx_init(&t->ofdm, rx, &layout);
	acquirer_init(&t->acquirer, &t->ofdm,
		      (struct acquire_rules){ .min_snr = MIN_SNR, .receive = receive });
	return 0;
}

static int next(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
		struct wiglan_burst *burst)
{
	struct tiny_rx *t = rx->state;

	return acquirer_next(&t->acquirer, in, position, burst);
}

const struct waveform tiny_waveform = {
	.default_rate_hz = 20e6,
	.tx_size = sizeof(struct ofdm_tx),
	.rx_size = sizeof(struct tiny_rx),
	.create_tx = create_tx,
	.create_rx = create_rx,
	.samples = samples,
	.send = send_burst,
	.next = next,
	.layout = dot11a_layout,
};
