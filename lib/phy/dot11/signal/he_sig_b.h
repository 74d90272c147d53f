/* SPDX-License-Identifier: GPL-2.0 */
/*
 * HE-SIG-B, which shares a burst of 802.11ax among its users. Beyond 20 MHz it has two content
 * channels, for the odd and the even subchannels. Each is a common field that lists the resource
 * units, and then the users' fields in blocks of two. Every block ends with a CRC and a tail.
 */
#ifndef PHY_DOT11_SIGNAL_HE_SIG_B_H
#define PHY_DOT11_SIGNAL_HE_SIG_B_H

#include "phy/dot11/ppdu.h"

#define HE_SIG_B_HIGHEST_MCS 5
#define HE_SIG_B_UNTOLD	     16	 /* symbols, from which on HE-SIG-A does not count them */
#define HE_MAX_USERS	     74	 /* with a resource unit of their own */
#define HE_MAX_LISTED	     69	 /* in one content channel */
#define HE_SIG_B_MAX_BYTES   240 /* the same */

struct content_channel {
	size_t count;
	struct resource_unit units[HE_MAX_LISTED]; /* of each user's field */
};

/* The users that a burst's content channels list. It starts zeroed. */
struct he_allocation {
	struct content_channel channels[2];
};

static inline unsigned int he_content_channels(const struct ppdu *p)
{
	return MIN(ppdu_subchannels(p), 2);
}

/* Both lengths count the last tail. The first is 0 if there is no common field. */
size_t he_common_bits(const struct ppdu *p);
size_t he_content_bits(const struct ppdu *p, const struct content_channel *channel);

/* Takes the first bits of one content channel. If they are damaged, it lists nobody. */
bool he_common_read(const uint8_t *bytes, const struct ppdu *p, unsigned int channel,
		    struct he_allocation *a);

/*
 * Takes all of its bits, with 8 bytes to spare. Writes a copy of @p for each user who has a unit
 * alone and an intact field, up to @room, and returns their number.
 */
size_t he_users_read(const uint8_t *bytes, const struct ppdu *p, unsigned int channel,
		     const struct he_allocation *a, struct ppdu *users, size_t room);

#endif
