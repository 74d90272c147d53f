// SPDX-License-Identifier: GPL-2.0
/* From a packet to chips. */
#include "phy/dsss/tx.h"
#include "base/error.h"
#include "base/fields.h"
#include "base/util.h"
#include "fec/crc.h"
#include "phy/dsss/format.h"

int dsss_create_tx(struct wiglan_tx *tx, struct wiglan_error *err)
{
	size_t most_chips = dsss_data_start(dsss_preambles) + dsss_chips(1, DSSS_MAX_LENGTH);
	int period = dsss_period(&tx->config, err);
	struct dsss_tx *d = tx->state;

	if (period < 0)
		return period;
	interpolator_init(&d->pulse, &tx->pool, period, BARKER_CHIPS, DSSS_PULSE_CHIPS);
	d->chips = pool_alloc(&tx->pool, most_chips, sizeof(*d->chips));
	return 0;
}

/* The samples that the first pulse takes to rise, and the last to fall. */
static size_t edge_samples(const struct dsss_tx *d)
{
	return d->pulse.up == BARKER_CHIPS ? 0 : DSSS_PULSE_CHIPS / 2 * d->pulse.up / BARKER_CHIPS;
}

static size_t burst_samples(const struct dsss_tx *d, size_t chips)
{
	return DIV_ROUND_UP(chips * d->pulse.up, BARKER_CHIPS) + 2 * edge_samples(d);
}

ssize_t dsss_samples(const struct wiglan_tx *tx, const struct tx_request *request,
		     struct wiglan_error *err)
{
	const struct wiglan_mode *mode = &request->mode;
	size_t chips = dsss_data_start(&dsss_preambles[mode->short_preamble]);

	if (mode->streams != 1 || mode->bits > 8 || __builtin_popcount(mode->bits) != 1 ||
	    mode->code != WIGLAN_UNCODED || mode->mimo || mode->aggregated || mode->width_mhz > 20)
		return fail(err, EINVAL,
			    "802.11b has one stream of 1, 2, 4 or 8 bits a symbol, and no code");
	if (mode->short_preamble && mode->bits == 1)
		return fail(err, EINVAL, "802.11b has no short preamble at 1 Mb/s");
	if (tx->config.antennas != 1 || request->count != 1)
		return fail(err, EINVAL, "802.11b sends one packet a burst, from one antenna");
	if (!request->packets->length ||
	    request->packets->length > DSSS_MAX_LENGTH - WIGLAN_FCS_BYTES)
		return fail(err, EMSGSIZE, "the packet has %zu bytes; 802.11b takes 1 to %d",
			    request->packets->length, DSSS_MAX_LENGTH - WIGLAN_FCS_BYTES);
	chips += dsss_chips(mode->bits, request->packets->length + WIGLAN_FCS_BYTES);
	return (ssize_t)burst_samples(tx->state, chips);
}

static void send_field(struct dsss_tx *d, unsigned int bits, const uint8_t *data, size_t bytes)
{
	size_t number = 0;

	for (size_t i = 0; i < bytes; i++) {
		unsigned int byte = dsss_scramble(&d->scrambler, data[i]);

		for (size_t at = 0; at < 8; at += bits) {
			struct dsss_symbol s =
				dsss_map(bits, number++, (byte >> at) % (1u << bits));

			d->quarters += s.turn;
			dsss_spread(d->chips + d->count, bits, s.codeword,
				    DSSS_AMPLITUDE * quarter_turns(d->quarters));
			d->count += dsss_symbol_chips(bits);
		}
	}
}

size_t dsss_send(struct wiglan_tx *tx, const struct tx_request *request,
		 const struct wiglan_samples *out)
{
	const struct dsss_preamble *preamble = &dsss_preambles[request->mode.short_preamble];
	size_t length = request->packets->length, sync_bytes = preamble->sync_bits / 8;
	struct wiglan_samples chips, burst = *out;
	struct dsss_tx *d = tx->state;
	uint8_t *field = tx->payload;

	d->count = 0;
	d->quarters = 0;
	d->scrambler = request->mode.scrambler ? request->mode.scrambler : preamble->scrambler;

	memset(field, preamble->sync_bit ? 0xff : 0, sync_bytes);
	put_le16(field + sync_bytes, preamble->sfd);
	send_field(d, 1, field, sync_bytes + DSSS_SFD_BITS / 8);

	dsss_write_header(field, request->mode.bits, length + WIGLAN_FCS_BYTES);
	send_field(d, preamble->header_bits, field, DSSS_HEADER_BYTES);

	memcpy(field, request->packets->data, length);
	fcs_append(field, length);
	send_field(d, request->mode.bits, field, length + WIGLAN_FCS_BYTES);

	chips = (struct wiglan_samples){ d->chips, d->count, 1, WIGLAN_CF32 };
	burst.count = burst_samples(d, d->count);
	if (edge_samples(d))
		interpolator_convert(&d->pulse, &burst, &chips, -(int64_t)edge_samples(d));
	else
		samples_write(&burst, 0, d->chips, 0, d->count);
	return burst.count;
}
