// SPDX-License-Identifier: GPL-2.0
/* The subchannels that are heard together are kept as a bit for each, from the lowest up. */
#include <stdlib.h>

#include "base/util.h"
#include "phy/band/footprint.h"
#include "phy/band/survey.h"

#define WIDEST 8
#define COMB   64

static int by_time(const void *a, const void *b)
{
	const struct sighting *first = a, *second = b;

	return (first->time_s > second->time_s) - (first->time_s < second->time_s);
}

/* The comb of the sightings from @first on that came with it. It is itself the middle bit. */
static uint64_t comb_of(const struct sighting *first, const struct sighting *end)
{
	uint64_t comb = 0;

	for (const struct sighting *s = first; s < end && s->time_s < first->time_s + SAME_START_S;
	     s++) {
		double apart_hz = s->offset_hz - first->offset_hz;
		long tooth = lrint(apart_hz / SUBCHANNEL_HZ);

		if (s->ofdm && labs(tooth) < COMB / 2 &&
		    fabs(remainder(apart_hz, SUBCHANNEL_HZ)) < SAME_CHANNEL_HZ)
			comb |= 1ULL << (tooth + COMB / 2);
	}
	return comb;
}

/* Whether the run of @multiple that starts at the tooth @lowest is in the comb, but for fading. */
static bool is_filled(uint64_t comb, unsigned int lowest, unsigned int multiple)
{
	unsigned int run = comb >> lowest & ((1u << multiple) - 1);

	return 4 * (unsigned int)__builtin_popcount(run) >= 3 * multiple;
}

/* A comb that is exactly one channel can only hold its halves and quarters. Any other may be
 * several. */
static void take_wide(struct sighting at, uint64_t comb, channel_taker *take, void *context)
{
	unsigned int lowest = __builtin_ctzll(comb), span = COMB - __builtin_clzll(comb) - lowest;
	bool one_channel =
		__builtin_popcount(span) == 1 && (unsigned int)__builtin_popcountll(comb) == span;
	double origin_hz = at.offset_hz - SUBCHANNEL_HZ * COMB / 2;

	for (unsigned int multiple = 2; multiple <= WIDEST; multiple *= 2) {
		for (unsigned int tooth = 0; tooth + multiple <= COMB; tooth++) {
			bool aligned = tooth >= lowest && (tooth - lowest) % multiple == 0;

			at.offset_hz = origin_hz + SUBCHANNEL_HZ * (tooth + (multiple - 1) / 2.0);
			if (is_filled(comb, tooth, multiple) && (aligned || !one_channel))
				take(context, at, multiple);
		}
	}
}

void survey_channels(struct sighting *sightings, size_t count, channel_taker *take, void *context)
{
	const struct sighting *end = sightings + count, *leader = NULL;

	qsort(sightings, count, sizeof(*sightings), by_time);
	for (const struct sighting *s = sightings; s < end; s++) {
		take(context, *s, 1);
		if (!s->ofdm || (leader && s->time_s < leader->time_s + SAME_START_S &&
				 fabs(remainder(s->offset_hz - leader->offset_hz, SUBCHANNEL_HZ)) <
					 SAME_CHANNEL_HZ))
			continue;
		leader = s;
		take_wide(*s, comb_of(s, end), take, context);
	}
}
