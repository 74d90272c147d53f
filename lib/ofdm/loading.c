// SPDX-License-Identifier: GPL-2.0
/* Folds the interleaver and the order of the planes into one table. */
#include <string.h>

#include "base/util.h"
#include "ofdm/loading.h"

static size_t common_divisor(size_t a, size_t b)
{
	while (b) {
		size_t rest = a % b;

		a = b;
		b = rest;
	}
	return a;
}

/*
 * Any run of coded bits is spread evenly over the band. The step is prime to the number of slots,
 * so it visits every stream and bit.
 */
void golden_interleaver(uint16_t *slots, size_t count, size_t streams)
{
	size_t step = count * 382 / 1000, slot = 0;

	while (count && common_divisor(step, count) != 1)
		step++;
	for (size_t k = 0; k < count; k++) {
		slots[k] = (uint16_t)slot;
		slot += slot + step < count ? step : step - count;
	}
}

static bool has_plane(unsigned int bits, size_t plane)
{
	return plane % AXIS_PLANES < axis_bits(bits, plane / AXIS_PLANES);
}

/* Lists where the groups that have any bits are among the planes: by bins, stream and plane. */
static size_t list_groups(const struct loading *loading, size_t bins, uint16_t *places)
{
	size_t count = 0;

	for (size_t first = 0; first < bins; first += GROUP_BINS) {
		for (size_t stream = 0; stream < loading->streams; stream++) {
			uint8_t most = 0;

			for (size_t i = 0; i < GROUP_BINS; i++)
				most = MAX(most, loading->bits[stream * bins + first + i]);
			for (size_t plane = 0; plane < WIGLAN_MAX_BITS; plane++)
				if (has_plane(most, plane))
					places[count++] =
						(stream * WIGLAN_MAX_BITS + plane) * bins + first;
		}
	}
	return count;
}

static void arrange_groups(struct loading *loading, size_t bins)
{
	uint16_t places[ARRAY_SIZE(loading->groups)], order[ARRAY_SIZE(loading->groups)];
	size_t total = 0;

	loading->group_count = list_groups(loading, bins, places);
	golden_interleaver(order, loading->group_count, 1);
	for (size_t k = 0; k < loading->group_count; k++) {
		unsigned int place = places[order[k]], plane = place / (unsigned int)bins,
			     count = 0;
		const uint8_t *bits =
			loading->bits + plane / WIGLAN_MAX_BITS * bins + place - plane * bins;
		struct bit_group *group = &loading->groups[k];

		*group = (struct bit_group){ (uint16_t)place, (uint16_t)total };
		for (int i = 0; i < GROUP_BINS; i++) {
			bool used = has_plane(bits[i], plane % WIGLAN_MAX_BITS);

			group->bins[count] = (int8_t)i;
			group->bits[i] = (int8_t)(used ? (int)count : -1);
			count += used;
		}
		total += count;
	}
	loading->grouped_total = total;
	loading->grouped_streams = loading->streams;
	loading->grouped_bins = bins;
	memcpy(loading->grouped_bits, loading->bits, loading->streams * bins);
}

static void arrange_bits(struct loading *loading, const struct ofdm_layout *layout,
			 interleaver_fn *interleaver)
{
	uint16_t slot_places[MAX_SYMBOL_BITS];
	size_t bins = layout->bins, count = 0;

	for (size_t i = 0; i < layout->data_count; i++) {
		for (size_t stream = 0; stream < loading->streams; stream++) {
			unsigned int bits = loading->bits[stream * bins + layout->data_bins[i]];

			for (unsigned int bit = 0; bit < bits; bit++) {
				size_t plane = stream * WIGLAN_MAX_BITS + bit_plane(bits, bit);

				slot_places[count++] = plane * bins + layout->data_bins[i];
			}
		}
	}

	loading->symbol_bits = count;
	interleaver(loading->places, count, loading->streams);
	for (size_t k = 0; k < count; k++)
		loading->places[k] = slot_places[loading->places[k]];
}

void loading_arrange(struct loading *loading, const struct ofdm_layout *layout,
		     interleaver_fn *interleaver)
{
	loading->order = NULL;
	loading->interleaved = interleaver;
	if (interleaver) {
		arrange_bits(loading, layout, interleaver);
		return;
	}
	if (loading->grouped_streams != loading->streams || loading->grouped_bins != layout->bins ||
	    memcmp(loading->grouped_bits, loading->bits, (size_t)loading->streams * layout->bins) !=
		    0)
		arrange_groups(loading, layout->bins);
	loading->symbol_bits = loading->grouped_total;
}

static void scatter_in_order(struct bit_order order, int8_t *planes, const int8_t *coded)
{
	const uint32_t *places = order.places;

	for (size_t copy = 0; copy < order.copies; copy++, places += order.count) {
		if (order.inverts) {
			for (size_t k = 0; k < order.count; k++)
				planes[places[k] & ~PLACE_INVERTED] =
					(int8_t)(places[k] & PLACE_INVERTED ? -coded[k] : coded[k]);
			continue;
		}
#pragma GCC unroll 8
		for (size_t k = 0; k < order.count; k++)
			planes[places[k]] = coded[k];
	}
}

/* LLRs are rounded down, so the opposite of one is its complement. */
static void gather_copies(struct bit_order order, int8_t *coded, const int8_t *planes)
{
	for (size_t k = 0; k < order.count; k++) {
		int sum = 0;

		for (size_t i = k; i < order.copies * order.count; i += order.count) {
			int8_t llr = planes[order.places[i] & ~PLACE_INVERTED];

			sum += order.places[i] & PLACE_INVERTED ? ~llr : llr;
		}
		coded[k] = (int8_t)((sum + (int)order.copies / 2) >> __builtin_ctz(order.copies));
	}
}

static void gather_in_order(struct bit_order order, int8_t *coded, const int8_t *planes)
{
	if (order.copies > 1 || order.inverts) {
		gather_copies(order, coded, planes);
		return;
	}
#pragma GCC unroll 8
	for (size_t k = 0; k < order.count; k++)
		coded[k] = planes[order.places[k]];
}

void loading_scatter(const struct loading *loading, int8_t *planes, const int8_t *coded)
{
	size_t count = loading->symbol_bits;

	if (loading->order) {
		scatter_in_order(*loading->order, planes, coded);
		return;
	}
	if (!loading->interleaved) {
		qam.scatter(planes, coded, loading->groups, loading->group_count);
		return;
	}
#pragma GCC unroll 8
	for (size_t k = 0; k < count; k++)
		planes[loading->places[k]] = coded[k];
}

/* No restrict here: it would let the compiler build vectors a byte at a time, which is slower. */
void loading_gather(const struct loading *loading, int8_t *coded, const int8_t *planes)
{
	size_t count = loading->symbol_bits;

	if (loading->order) {
		gather_in_order(*loading->order, coded, planes);
		return;
	}
	if (!loading->interleaved) {
		qam.gather(coded, planes, loading->groups, loading->group_count);
		return;
	}
#pragma GCC unroll 8
	for (size_t k = 0; k < count; k++)
		coded[k] = planes[loading->places[k]];
}
