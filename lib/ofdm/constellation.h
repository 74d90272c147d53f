/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Gray-coded QAM, with its own size on every bin. Each axis is a PAM on the odd integers, with the
 * bit values of 802.11. Bits lie in planes, as struct wiglan_detector describes.
 */
#ifndef OFDM_CONSTELLATION_H
#define OFDM_CONSTELLATION_H

#include "dsp/kernels.h"

#define AXIS_PLANES (WIGLAN_MAX_BITS / 2)

/* The constellations of one stream. */
struct constellation {
	float unit[WIGLAN_MAX_BINS];	/* the amplitude of the integer 1, for unit mean power */
	float half[2][WIGLAN_MAX_BINS]; /* half the number of levels on each axis, rounded down */
	unsigned int planes[2];		/* the most that any bin uses on each axis */
};

struct constellation_kernels {
	/* One axis, from planes of -1 and +1, and 0 where a bin has no such bit. */
	void (*map)(float *out, const int8_t *planes, const float *half, const float *unit,
		    size_t bins);
	/*
	 * One axis, to @count planes of soft bits. @in and @half have been multiplied by the
	 * reliability of their bin. Each plane folds the one before about the middle of its range.
	 * No soft bit is 0, so even the weakest bin gives a right hard decision.
	 */
	void (*demap)(int8_t *planes, size_t count, const float *in, const float *half,
		      size_t bins);
};

extern struct constellation_kernels qam;

void qam_init(struct constellation_kernels *table, enum cpu_level level);
void qam_init_avx2(struct constellation_kernels *table);
void qam_init_avx512(struct constellation_kernels *table);

void constellation_set(struct constellation *c, const uint8_t *bits, size_t bins);

static inline unsigned int axis_bits(unsigned int bits, unsigned int axis)
{
	return (bits + 1 - axis) / 2;
}

/* Where bit @index of a point of @bits goes: the real axis is filled first. */
static inline unsigned int bit_plane(unsigned int bits, unsigned int index)
{
	return index < axis_bits(bits, 0) ? index : index - axis_bits(bits, 0) + AXIS_PLANES;
}

#endif
