// SPDX-License-Identifier: GPL-2.0
/* Each burst is filtered in pieces, and added to the few samples that the next may still reach. */
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "compose/composer.h"
#include "phy/dsss/format.h"

#define PIECE 32768
/* For each 20 MHz, since 802.11ax comes within 0.5 MHz of any width's edge. */
#define OFDM_TAPS 128

int composer_init(struct composer *c, struct wiglan_samples shape, unsigned int most_factor,
		  struct wiglan_error *err)
{
	c->format = shape.format;
	c->ringing = most_factor > 1 ? (size_t)most_factor * INTERPOLATOR_MOST_TAPS / 2 : 0;
	c->held = (struct wiglan_samples){ NULL, 2 * c->ringing + PIECE, shape.channels,
					   WIGLAN_CF32 };
	c->piece = c->held;
	c->held.data = pool_alloc(&c->pool, c->held.count * shape.channels, sizeof(cf32));
	c->piece.data = pool_alloc(&c->pool, c->held.count * shape.channels, sizeof(cf32));
	return c->pool.failed ? fail(err, ENOMEM, "no memory for a burst") : 0;
}

static int put_until(struct composer *c, uint64_t end, struct wiglan_error *err)
{
	size_t channels = c->held.channels;
	cf32 *held = c->held.data;
	int status = 0;

	while (c->written < end && !status) {
		size_t count = MIN(end - c->written, c->held.count), left = c->held.count - count;
		struct wiglan_samples out = { c->piece.data, count * channels, 1, c->format };

		samples_write(&out, 0, held, 0, out.count);
		memmove(held, held + count * channels, left * channels * sizeof(*held));
		memset(held + left * channels, 0, count * channels * sizeof(*held));
		c->written += count;
		status = c->put(c->context,
				&(struct wiglan_samples){ out.data, count, channels, out.format },
				err);
	}
	return status;
}

/* Chips get the gentle filter that shapes their pulses. */
static const struct interpolator *
filter_for(struct composer *c, const struct wiglan_phy_config *phy, unsigned int factor)
{
	bool chips = phy->waveform == WIGLAN_WAVEFORM_11B && phy->rate_hz == DSSS_CHIP_RATE_HZ;
	size_t multiple = MAX(phy->width_mhz, 20) / 20;
	struct interpolator *filter = &c->filters[chips ? 0 : 1 + __builtin_ctzl(multiple)];

	if (!filter->weights)
		interpolator_init(filter, &c->pool, factor, 1,
				  chips ? DSSS_PULSE_CHIPS :
					  MIN(OFDM_TAPS * multiple, INTERPOLATOR_MOST_TAPS));
	return filter;
}

static void add_piece(struct composer *c, const struct wiglan_samples *piece, uint64_t start)
{
	cf32 *sum = samples_part(&c->held, start - c->written, 0).data;
	const cf32 *values = piece->data;

	for (size_t n = 0; n < piece->count; n++)
		for (size_t a = 0; a < piece->channels; a++)
			sum[n * c->held.channels + a] += values[n * piece->channels + a];
}

int composer_add(struct composer *c, const struct wiglan_samples *burst,
		 const struct wiglan_phy_config *phy, unsigned int factor, uint64_t start,
		 struct wiglan_error *err)
{
	const struct interpolator *filter = factor > 1 ? filter_for(c, phy, factor) : NULL;
	uint64_t ringing = filter ? factor * filter->taps / 2 : 0;
	int status = c->pool.failed ? fail(err, ENOMEM, "no memory for a filter") : 0;

	c->end = start + burst->count * factor;
	for (uint64_t at = start - MIN(start, ringing); at < c->end + ringing && !status;
	     at += PIECE) {
		struct wiglan_samples piece = { c->piece.data, MIN(c->end + ringing - at, PIECE),
						burst->channels, WIGLAN_CF32 };

		status = put_until(c, at - MIN(at, 2 * c->ringing), err);
		if (filter)
			interpolator_convert(filter, &piece, burst, (int64_t)(at - start));
		else
			piece.data = samples_part(burst, at - start, 0).data;
		if (!status)
			add_piece(c, &piece, at);
	}
	return status;
}

int composer_finish(struct composer *c, int status, struct wiglan_error *err)
{
	if (!status)
		status = put_until(c, c->end, err);
	pool_release(&c->pool);
	return status;
}
