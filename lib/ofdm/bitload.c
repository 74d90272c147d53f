// SPDX-License-Identifier: GPL-2.0
/* Bit loading. */
#include "ofdm/bitload.h"
#include "base/util.h"

#define HALVINGS       12
#define CHOW_GAP_RANGE 8 /* factors of two, on each side of 1 */

#define for_each_tone(n, t) \
	for (__typeof__(&(t)->tone[0]) n = (t)->tone; n < (t)->tone + (t)->count; n++)

static float needed(const struct tone *n)
{
	return n->bits ? n->needs[n->bits] / n->gain : 0;
}

/* What bit number @bit costs, counting from 1. */
static float bit_cost(const struct tone *n, unsigned int bit)
{
	if (!bit)
		return 0;
	return bit <= WIGLAN_MAX_BITS && n->gain > 0 ?
		       (n->needs[bit] - n->needs[bit - 1]) / n->gain :
		       INFINITY;
}

float load_needed(const struct tones *t)
{
	float sum = 0;

	for_each_tone(n, t)
		sum += needed(n);
	return sum;
}

size_t load_total_bits(const struct tones *t)
{
	size_t sum = 0;

	for_each_tone(n, t)
		sum += n->bits;
	return sum;
}

/* The level falls as the tones that lie above it are left out, until none is. */
void load_water_fill(struct tones *t, float gap)
{
	float level = INFINITY, before;

	do {
		float floors = 0, wet = 0;

		before = level;
		for_each_tone(n, t) {
			if (gap < before * n->gain) {
				floors += gap / n->gain;
				wet++;
			}
		}
		level = wet > 0 ? (t->budget + floors) / wet : 0;
	} while (level < before);

	for_each_tone(n, t)
		n->energy = gap < level * n->gain ? level - gap / n->gain : 0;
}

void load_round_down(struct tones *t)
{
	for_each_tone(n, t)
		for (n->bits = 0; n->bits < WIGLAN_MAX_BITS; n->bits++)
			if (n->needs[n->bits + 1] > n->energy * n->gain)
				break;
}

static void round_capacity(struct tones *t, float gap)
{
	load_water_fill(t, gap);
	for_each_tone(n, t) {
		/* Rounding the logarithm is truncating it after a half is added. */
		int bits = ilogbf((float)M_SQRT2 * (1 + n->energy * n->gain / gap));

		for (n->bits = MIN(bits, WIGLAN_MAX_BITS); isinf(n->needs[n->bits]);)
			n->bits--;
	}
}

void load_chow(struct tones *t)
{
	float log_gap = CHOW_GAP_RANGE, step = CHOW_GAP_RANGE;

	for (int i = 0; i < HALVINGS; i++) {
		round_capacity(t, exp2f(log_gap - step));
		if (load_needed(t) <= t->budget)
			log_gap -= step;
		step /= 2;
	}
	round_capacity(t, exp2f(log_gap));
	load_equal_margin(t);
}

/* Finds the tone whose next bit costs least, and the one whose last bit cost most. */
static void find_extremes(struct tones *t, struct tone **cheapest, struct tone **dearest)
{
	float least = INFINITY, most = 0;

	*cheapest = NULL;
	*dearest = NULL;
	for_each_tone(n, t) {
		float next = bit_cost(n, n->bits + 1), last = bit_cost(n, n->bits);

		if (next < least) {
			least = next;
			*cheapest = n;
		}
		if (last > most) {
			most = last;
			*dearest = n;
		}
	}
}

bool load_swap_bit(struct tones *t)
{
	struct tone *to, *from;

	/* Two bits on a tone can cost the same, and rounding must not make them swap for ever. */
	find_extremes(t, &to, &from);
	if (!to || !from || !(bit_cost(to, to->bits + 1) < 0.999f * bit_cost(from, from->bits)))
		return false;
	to->bits++;
	from->bits--;
	return true;
}

bool load_fit_energy(struct tones *t)
{
	float spare = t->budget - load_needed(t);
	struct tone *cheapest, *dearest;

	find_extremes(t, &cheapest, &dearest);
	if (spare < 0 && dearest)
		dearest->bits--;
	else if (cheapest && bit_cost(cheapest, cheapest->bits + 1) < spare - 1e-4f * t->budget)
		cheapest->bits++;
	else
		return false;
	return true;
}

bool load_fit_bits(struct tones *t, size_t target)
{
	size_t total = load_total_bits(t);
	struct tone *cheapest, *dearest;

	find_extremes(t, &cheapest, &dearest);
	if (total > target && dearest)
		dearest->bits--;
	else if (total < target && cheapest)
		cheapest->bits++;
	else
		return false;
	return true;
}

void load_rate_adaptive(struct tones *t)
{
	while (load_swap_bit(t))
		;
	while (load_fit_energy(t))
		;
	load_equal_margin(t);
}

void load_margin_adaptive(struct tones *t, size_t target)
{
	while (load_swap_bit(t))
		;
	while (load_fit_bits(t, target))
		;
	load_equal_margin(t);
}

void load_equal_margin(struct tones *t)
{
	float total = load_needed(t);

	for_each_tone(n, t)
		n->energy = n->bits ? needed(n) * t->budget / total : 0;
}

static size_t switch_on(struct tones *t, unsigned int bits, float energy)
{
	for_each_tone(n, t)
		n->bits = n->gain * energy >= n->needs[bits] ? bits : 0;
	return load_total_bits(t) / bits;
}

/*
 * More energy on each tone lets more of them in, so the search is for the most that the budget
 * allows.
 */
void load_threshold(struct tones *t, unsigned int bits, float most_energy)
{
	float low = t->budget / (float)t->count, high = fminf(most_energy, t->budget);
	size_t good;

	for (int i = 0; i < HALVINGS; i++) {
		float middle = sqrtf(low * high);

		if ((float)switch_on(t, bits, middle) * middle <= t->budget)
			low = middle;
		else
			high = middle;
	}
	good = switch_on(t, bits, low);
	for_each_tone(n, t)
		n->energy = n->bits ? fminf(t->budget / (float)good, most_energy) : 0;
}
