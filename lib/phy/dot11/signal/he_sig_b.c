// SPDX-License-Identifier: GPL-2.0
/* Clause 27.3.11.8 of 802.11ax-2021. */
#include "phy/dot11/signal/he_sig_b.h"
#include "fec/bits.h"
#include "fec/conv.h"
#include "phy/dot11/signal/signal.h"

#define CRC_BITS     4
#define CLOSING_BITS (CRC_BITS + CONV_TAIL_BITS)
#define USER_BITS    21
#define UNASSIGNED   2046 /* a station's number */
#define SMALLEST     9	  /* units of 26 tones in a subchannel */

/* Table 27-26: how the lower and the upper half of a subchannel are cut. */
enum half {
	FOUR_26,
	TWO_26_AND_52,
	A_52_AND_TWO_26,
	TWO_52,
	ONE_106,
};

static void list(struct content_channel *c, unsigned int tones, unsigned int index,
		 unsigned int users)
{
	while (users--)
		c->units[c->count++] = (struct resource_unit){ tones, index };
}

/* In the middle of each 80 MHz lies one more unit of 26 tones. */
static unsigned int first_26(unsigned int subchannel)
{
	return SMALLEST * subchannel + (subchannel + 2) / 4;
}

static void list_half(struct content_channel *c, unsigned int subchannel, unsigned int upper,
		      enum half half, unsigned int users)
{
	if (half == ONE_106) {
		list(c, 106, 2 * subchannel + upper, users);
		return;
	}
	for (unsigned int i = 0; i < 2; i++) {
		unsigned int first = first_26(subchannel) + 5 * upper + 2 * i;

		if (half >> (1 - i) & 1) {
			list(c, 52, 4 * subchannel + 2 * upper + i, 1);
		} else {
			list(c, 26, first, 1);
			list(c, 26, first + 1, 1);
		}
	}
}

/* A unit of 242 tones or more. The codes 113 to 115 are those with no user in this channel. */
static bool list_large(struct content_channel *c, unsigned int code, unsigned int subchannel,
		       unsigned int subchannels)
{
	static const unsigned int tones[] = { 242, 484, 996 };
	unsigned int size = (code - 192) / 8;

	if (code >= 113 && code <= 115)
		return true;
	if (size >= ARRAY_SIZE(tones) || 1u << size > subchannels)
		return false;
	list(c, tones[size], subchannel >> size, code % 8 + 1);
	return true;
}

static bool list_subchannel(struct content_channel *c, unsigned int code, unsigned int subchannel,
			    unsigned int subchannels)
{
	unsigned int lower_users = code % 8 + 1, upper_users = lower_users;
	enum half lower = ONE_106, upper = ONE_106;
	bool middle = code < 16 || (code >= 32 && code < 96) || code >= 128;

	if (code < 16) {
		lower = code / 4;
		upper = code % 4;
	} else if (code < 24) {
		lower = TWO_52;
	} else if (code < 32) {
		upper = TWO_52;
	} else if (code < 64) {
		lower = code / 8 % 4;
	} else if (code < 96) {
		upper = code / 8 % 4;
	} else if (code < 112) {
		lower_users = code / 4 % 4 + 1;
		upper_users = code % 4 + 1;
	} else if (code == 112) {
		lower = upper = TWO_52;
	} else if (code >= 128 && code < 192) {
		lower_users = code / 8 % 8 + 1;
	} else {
		return list_large(c, code, subchannel, subchannels);
	}
	list_half(c, subchannel, 0, lower, lower_users);
	list(c, 26, first_26(subchannel) + SMALLEST / 2, middle);
	list_half(c, subchannel, 1, upper, upper_users);
	return true;
}

size_t he_common_bits(const struct ppdu *p)
{
	unsigned int subchannels = ppdu_subchannels(p);

	if (p->sig_b.full_band_users)
		return 0;
	return 8 * MAX(subchannels / 2, 1) + (subchannels >= 4) + CLOSING_BITS;
}

size_t he_content_bits(const struct ppdu *p, const struct content_channel *channel)
{
	return he_common_bits(p) + channel->count * USER_BITS +
	       DIV_ROUND_UP(channel->count, 2) * CLOSING_BITS;
}

bool he_common_read(const uint8_t *bytes, const struct ppdu *p, unsigned int channel,
		    struct he_allocation *a)
{
	unsigned int subchannels = ppdu_subchannels(p), channels = he_content_channels(p);
	struct content_channel *c = &a->channels[channel];
	struct signal_word w;
	bool valid;

	if (p->sig_b.full_band_users) {
		struct ppdu alone = *p;

		ppdu_for_one_user(&alone);
		list(c, alone.ru.tones, 0,
		     (p->sig_b.full_band_users + channels - 1 - channel) / channels);
		return true;
	}
	w = (struct signal_word){ bits_at(bytes, 0, 56) };
	valid = signal_is_intact(w.bits, he_common_bits(p) - CLOSING_BITS, CRC_BITS);
	for (unsigned int s = channel; valid && s < subchannels; s += 2)
		valid = list_subchannel(c, take_bits(&w, 8), s, subchannels);
	/* The middle unit of the lowest 80 MHz is in the first channel, and the next in the other.
	 */
	if (subchannels >= 4 && take_bits(&w, 1) && 4 * channel < subchannels)
		list(c, 26, first_26(4 * channel) + 2 * SMALLEST, 1);
	c->count = valid ? c->count : 0;
	return valid;
}

static bool is_shared(const struct he_allocation *a, struct resource_unit ru)
{
	size_t users = 0;

	for (const struct content_channel *c = a->channels; c < a->channels + 2; c++)
		for (size_t i = 0; i < c->count; i++)
			users += c->units[i].tones == ru.tones && c->units[i].index == ru.index;
	return users > 1;
}

/* Table 27-28. */
static bool read_user(struct signal_word *w, struct ppdu *user)
{
	struct wiglan_mode *m = &user->mode;
	unsigned int spread, mcs;

	user->station_id = take_bits(w, 11);
	spread = take_bits(w, 3) + 1;
	user->beamformed = take_bits(w, 1);
	mcs = take_bits(w, 4);
	m->dcm = take_bits(w, 1);
	mcs_set(m, mcs, take_bits(w, 1));

	m->streams = is_stbc(m) ? spread / 2 : spread;
	m->space_time_streams = is_stbc(m) ? spread : 0;
	if (ppdu_fault(user) || spread > user->trainings)
		user->skipped = WIGLAN_SKIP_FORMAT;
	return user->station_id != UNASSIGNED;
}

size_t he_users_read(const uint8_t *bytes, const struct ppdu *p, unsigned int channel,
		     const struct he_allocation *a, struct ppdu *users, size_t room)
{
	const struct content_channel *c = &a->channels[channel];
	size_t count = 0;

	for (size_t i = 0; i < c->count && count < room; i++) {
		size_t first = he_common_bits(p) + i / 2 * (2 * USER_BITS + CLOSING_BITS);
		size_t checked = MIN(c->count - i / 2 * 2, 2) * USER_BITS;
		struct signal_word w = { bits_at(bytes, first, checked + CRC_BITS),
					 i % 2 * USER_BITS };

		if (!signal_is_intact(w.bits, checked, CRC_BITS) || is_shared(a, c->units[i]))
			continue;
		users[count] = *p;
		users[count].ru = c->units[i];
		users[count].mode.unit_tones = c->units[i].tones;
		count += read_user(&w, &users[count]);
	}
	return count;
}
