/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Networks that share a channel take turns by whole TDMA frames, in a cycle of sixteen. A set of
 * frames has a bit for each: bit n stands for those whose number is n, modulo sixteen.
 */
#ifndef MAC_CYCLE_H
#define MAC_CYCLE_H

#include <stdbool.h>
#include <stdint.h>

#define CYCLE_FRAMES	16
#define ALL_FRAMES	0xffff
#define LANDMARK_FRAMES 8 /* from one to the next, in a network that holds all of the frames */

static inline uint16_t cycle_bit(int64_t frame)
{
	return 1u << (uint64_t)frame % CYCLE_FRAMES;
}

static inline bool cycle_has(uint16_t frames, int64_t frame)
{
	return frames & cycle_bit(frame);
}

static inline unsigned int cycle_count(uint16_t frames)
{
	return __builtin_popcount(frames);
}

/* The same frames, as one would have them whose numbers are lower by @ahead. */
static inline uint16_t cycle_renumber(uint16_t frames, unsigned int ahead)
{
	return (frames | (uint32_t)frames << CYCLE_FRAMES) >> ahead % CYCLE_FRAMES;
}

/*
 * A network's landmarks are the frames in which it looks after those who have not joined. They are
 * its first in each half of the cycle, or its first alone if it holds no more than half.
 */
static inline uint16_t cycle_landmarks(uint16_t held)
{
	unsigned int late = cycle_count(held) > LANDMARK_FRAMES ? held & 0xff00 : 0;

	return (held & -held) | (late & -late);
}

/* Whether @frame is the first that is @held, in each run of @every. That is whole cycles. */
static inline bool cycle_leads(uint16_t held, int64_t frame, unsigned int every)
{
	return held && frame % every == __builtin_ctz(held);
}

/* How many of the @frames have come before @frame. */
static inline int64_t cycle_rank(uint16_t frames, int64_t frame)
{
	return frame / CYCLE_FRAMES * cycle_count(frames) +
	       cycle_count(frames & (cycle_bit(frame) - 1));
}

/* The most frames from one of these to the next. */
static inline unsigned int cycle_longest_gap(uint16_t frames)
{
	unsigned int gap = 1;

	for (; frames != ALL_FRAMES && gap < CYCLE_FRAMES; gap++)
		frames |= cycle_renumber(frames, 1);
	return gap;
}

#endif
