/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sharing bits and energy among tones: the bins of each stream or eigenmode. After V. Stojanovic,
 * "Practical multitone architectures".
 */
#ifndef OFDM_BITLOAD_H
#define OFDM_BITLOAD_H

#include <stdbool.h>

#include <wiglan/samples.h>
#include <wiglan/stages.h>

#define MAX_TONES (WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BINS)

#define PAPERS_MOST_BITS 8 /* their calculations stop at 256-QAM */

struct tone {
	float gain; /* the SNR that a unit of energy gives; 0 for a tone that is not to be used */
	/* The SNR that 0 to WIGLAN_MAX_BITS bits need, in steps that never shrink. It may be
	 * infinite. */
	const float *needs;
	unsigned int bits;
	float energy;
};

struct tones {
	size_t count;
	float budget; /* of energy */
	struct tone tone[MAX_TONES];
};

/* The energy that the tones need for their bits, and the sum of those. */
float load_needed(const struct tones *t);
size_t load_total_bits(const struct tones *t);

/*
 * Sets the energies that give most capacity, for a code that falls short of it by the factor @gap.
 */
void load_water_fill(struct tones *t, float gap);

/* Gives each tone the most bits that its energy carries. */
void load_round_down(struct tones *t);

/* Chow: rounds the bits of water-filling, with the least gap for which the budget then suffices. */
void load_chow(struct tones *t);

/*
 * The steps of Levin and Campello. Each returns false when it has nothing more to do. The first
 * moves a bit to where it costs less, the second adds or removes one to fit the budget, and the
 * third does so to reach a number of bits.
 */
bool load_swap_bit(struct tones *t);
bool load_fit_energy(struct tones *t);
bool load_fit_bits(struct tones *t, size_t target);

/*
 * From any bits, such as those for the channel a moment ago: the most bits that the budget carries,
 * or @target bits with the most margin.
 */
void load_rate_adaptive(struct tones *t);
void load_margin_adaptive(struct tones *t, size_t target);

/* Shares the whole budget so that every tone has the same margin for its bits. */
void load_equal_margin(struct tones *t);

/* @bits at equal energy on as many tones as can carry them. No tone gets more than @most_energy. */
void load_threshold(struct tones *t, unsigned int bits, float most_energy);

#endif
