/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Gray-coded QAM, with its own size on every bin. Each axis is a PAM on the odd integers, with the
 * bit values of 802.11. Bits lie in planes, as struct wiglan_detector describes.
 */
#ifndef OFDM_CONSTELLATION_H
#define OFDM_CONSTELLATION_H

#include "dsp/kernels.h"

#define AXIS_PLANES (WIGLAN_MAX_BITS / 2)

/* For arrays by bin that lie side by side. Whole pages apart, they would all share cache lines. */
#define PLANE_ROOM (WIGLAN_MAX_FFT + 512)

/* The constellations of one stream. */
struct constellation {
	float unit[PLANE_ROOM];		/* the amplitude of the integer 1, for unit mean power */
	float half[2][PLANE_ROOM];	/* half the number of levels on each axis, rounded down */
	float sixteenth[2][PLANE_ROOM]; /* the amplitude of a sixteenth of that */
	unsigned int planes[2];		/* the most that any bin uses on each axis */
};

/* The bits that some adjacent bins have in one plane, which follow each other in the code. */
#define GROUP_BINS 16
struct bit_group {
	uint16_t in_planes, in_code; /* where each starts */
	int8_t bins[GROUP_BINS];     /* of each of its bits */
	int8_t bits[GROUP_BINS];     /* of each of its bins, or -1 */
};

/* What demap() needs for one axis of a stream, and where its planes go. */
struct soft_axis {
	int8_t *planes;
	size_t count;
	const float *gain, *half;
};

struct constellation_kernels {
	/* One axis, from @count planes of -1 and +1, and 0 where a bin has no such bit. */
	void (*map)(float *out, const int8_t *planes, size_t count, const float *sixteenth,
		    size_t bins);
	/*
	 * One axis, to @count planes of LLRs, on a multiple of 64 bins. @in times @gain, and
	 * @half, are in proportion to the reliability of their bin. Each plane folds the one before
	 * about the middle of its range. LLRs are rounded down, so even on the weakest bin a
	 * zero is negative and a one is not.
	 */
	void (*demap)(const struct soft_axis *axis, const float *in, size_t bins);
	/* The same for both @axes of each row of @weights times @symbol, in one pass. */
	void (*equalise)(const struct soft_axis *axes, const struct tiled_matrix *weights,
			 const struct wiglan_matrix *symbol);
	/* Both move whole groups, and so touch up to GROUP_BINS bytes after the coded bits. */
	void (*gather)(int8_t *coded, const int8_t *planes, const struct bit_group *groups,
		       size_t count);
	void (*scatter)(int8_t *planes, const int8_t *coded, const struct bit_group *groups,
			size_t count);
};

extern struct constellation_kernels qam;

void qam_init(struct constellation_kernels *table, enum cpu_level level);
CPU_DECLARE(qam, struct constellation_kernels);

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
