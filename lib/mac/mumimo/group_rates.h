/* SPDX-License-Identifier: GPL-2.0 */
/* What the members of an MU-MIMO slot would get, from the channels that the server knows. */
#ifndef MAC_MUMIMO_GROUP_RATES_H
#define MAC_MUMIMO_GROUP_RATES_H

#include "mac/core.h"
#include "mac/mumimo/csi_feedback.h"

struct group_member {
	const struct known_channel *channel; /* in the group's direction */
	float drift;			     /* as in struct forecast */
	float margin_db;		     /* learnt from its losses */
};

struct group {
	bool down;
	int64_t frame;
	unsigned int count;
	struct group_member members[MU_MEMBERS];
	unsigned int parts[MU_MEMBERS]; /* a bit for each part of the band that it uses */

	/* The prediction. */
	struct mu_format mu; /* without its length; its bins and its members' antennas are given */
	uint8_t attenuation_db[MU_MEMBERS];
	float rates[MU_MEMBERS]; /* data bits on a bin */
	bool works[MU_MEMBERS];	 /* else it has the slowest format, and even that will fail */
};

struct group_rater *group_rater_create(struct pool *pool);

void group_rate(struct group_rater *p, const struct mac *mac, struct group *group);

/* The precoder for a downlink group that has its share. A member with no channel gets no power. */
struct precoder *group_precoder(struct group_rater *p, const struct mac *mac,
				const struct group *group);

#endif
