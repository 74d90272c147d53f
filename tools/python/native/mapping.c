// SPDX-License-Identifier: GPL-2.0
/* The lab's mapper, which has the PHY's constellations and gives LLRs on their true scale. */
#include "python/native/mapping.h"
#include "lab/theory/gray.h"
#include "ofdm/constellation.h"

static void list_constellations(struct gray *grays)
{
	grays[0] = (struct gray){ 0 };
	for (unsigned int size = 1; size <= WIGLAN_MAX_BITS; size++)
		grays[size] = gray_constellation(size);
}

/* Where a point's bit @index stands in its label. 802.11 sends the highest of each axis first. */
static unsigned int place_of(const struct gray *g, unsigned int index)
{
	return (index < g->axis_bits[0] ? 0 : g->bits) + g->axis_bits[0] - 1 - index;
}

void py_map(const uint8_t *sizes, size_t period, size_t count, const uint8_t *bits, float *points)
{
	struct gray grays[WIGLAN_MAX_BITS + 1];

	list_constellations(grays);
	for (size_t n = 0; n < count; n++) {
		const struct gray *g = &grays[sizes[n % period]];
		unsigned int label = 0;

		for (unsigned int i = 0; i < g->bits; i++)
			label |= (unsigned int)*bits++ << place_of(g, i);
		((cf32 *)points)[n] = (cf32)gray_point(g, label);
	}
}

void py_slice(const uint8_t *sizes, size_t period, size_t count, const float *points, uint8_t *bits)
{
	struct gray grays[WIGLAN_MAX_BITS + 1];

	list_constellations(grays);
	for (size_t n = 0; n < count; n++) {
		const struct gray *g = &grays[sizes[n % period]];
		unsigned int label = g->bits ? gray_nearest(g, ((const cf32 *)points)[n]) : 0;

		for (unsigned int i = 0; i < g->bits; i++)
			*bits++ = label >> place_of(g, i) & 1;
	}
}

void py_demap(const uint8_t *sizes, size_t period, size_t count, const float *points,
	      const float *sinr, float *llrs)
{
	struct gray grays[WIGLAN_MAX_BITS + 1];
	float by_label[WIGLAN_MAX_BITS];

	list_constellations(grays);
	for (size_t n = 0; n < count; n++) {
		const struct gray *g = &grays[sizes[n % period]];

		gray_llrs(g, ((const cf32 *)points)[n], sinr[n], by_label);
		for (unsigned int i = 0; i < g->bits; i++)
			*llrs++ = by_label[place_of(g, i)];
	}
}

void py_wrap(const uint8_t *sizes, size_t period, size_t count, float *points)
{
	struct gray grays[WIGLAN_MAX_BITS + 1];
	cf32 *point = (cf32 *)points;

	list_constellations(grays);
	for (size_t n = 0; n < count; n++)
		if (sizes[n % period])
			point[n] = (cf32)gray_wrap(&grays[sizes[n % period]], point[n]);
}
