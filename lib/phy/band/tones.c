// SPDX-License-Identifier: GPL-2.0
/* One FFT of the quietest part says whether there is a tone. Only then is all of it looked at. */
#include <string.h>

#include "base/util.h"
#include "phy/band/tones.h"

#define SURVEY_BLOCKS 64
#define MOST_ROUNDS   10 /* a loud tone may take two */

/*
 * A tone must be this much stronger than the peak of all but a few zones, each a subcarrier wide.
 * The peaks of a signal, and the lines of one that repeats, are many and alike.
 */
#define STANDS_OUT 4
#define FEW_ZONES  8
#define ZONE_BINS  SURVEY_BLOCKS

#define ZOOM_REACH  4  /* bins of the survey */
#define SIGNIFICANT 20 /* the power that a fit explains, over what it would of noise */
#define OWN_BLOCKS  6  /* within which a subcarrier of 802.11ax looks like a tone */

void tone_remover_init(struct tone_remover *t, struct pool *pool, size_t block, size_t most_blocks,
		       bool keeps_dc)
{
	*t = (struct tone_remover){ .zoom_bins = 4L * SURVEY_BLOCKS, .keeps_dc = keeps_dc };
	while (t->zoom_bins < 4 * most_blocks)
		t->zoom_bins *= 2;
	fft_init(&t->survey, pool, SURVEY_BLOCKS * block, 1, FFT_FORWARD);
	fft_init(&t->zoom, pool, t->zoom_bins, 1, FFT_FORWARD);
	t->power = pool_alloc(pool, SURVEY_BLOCKS * block / ZONE_BINS, sizeof(float));
	t->wave = pool_alloc(pool, block, sizeof(cf32));
	t->turned = pool_alloc(pool, block, sizeof(cf32));
	t->weights = pool_alloc(pool, most_blocks, sizeof(float));
	t->weight_sums = pool_alloc(pool, most_blocks, sizeof(float));
	t->seen = pool_alloc(pool, most_blocks, sizeof(cf32));
	t->sums = pool_alloc(pool, most_blocks, sizeof(cf32));
	t->amplitudes = pool_alloc(pool, most_blocks, sizeof(cf32));
}

static bool is_silent(const struct segment *s, size_t block)
{
	return !(s->levels[block].energy > 1e-30f);
}

/* One over the variance of a block's mean. Zeros were put in by a program, and tell nothing. */
static void weigh_blocks(struct tone_remover *t, const struct segment *s)
{
	size_t whole = s->count / s->block;
	float floor = 0;

	for (size_t b = 0; b < s->blocks; b++)
		floor += s->levels[b].energy;
	floor *= 1e-7f / (float)s->blocks;
	for (size_t b = 0; b < s->blocks; b++) {
		bool counts = b < whole && !is_silent(s, b) && !is_silent(s, b - !!b) &&
			      !is_silent(s, MIN(b + 1, whole - 1));

		t->weights[b] =
			counts ? (float)(s->block * s->block) / (s->levels[b].energy + floor) : 0;
	}
}

static size_t quietest_blocks(const struct tone_remover *t, const struct segment *s)
{
	double sum = 0, most = 0;
	size_t best = 0;

	for (size_t b = 0; b < s->blocks; b++) {
		sum += t->weights[b] - (b >= SURVEY_BLOCKS ? t->weights[b - SURVEY_BLOCKS] : 0.0);
		if (sum > most) {
			most = sum;
			best = b - MIN(b, SURVEY_BLOCKS - 1);
		}
	}
	return best;
}

static void set_wave(struct tone_remover *t, const struct segment *s, double step)
{
	dsp.phasors(t->wave, 1, 0, (float)step, s->block);
	dsp.phasors(t->turned, 1, (float)M_PI_2, (float)step, s->block);
}

/* The wave's amplitude in a block, at the start of that. */
static cf32 amplitude_in(const struct tone_remover *t, const struct segment *s, size_t block)
{
	const float *values = (float *)(s->samples + block * s->block);

	return CMPLXF(dsp.dot(values, (float *)t->wave, 2 * s->block),
		      dsp.dot(values, (float *)t->turned, 2 * s->block)) /
	       (float)s->block;
}

static void survey(struct tone_remover *t, const struct segment *s, bool without_dc)
{
	size_t first = quietest_blocks(t, s), end = MIN(first + SURVEY_BLOCKS, s->blocks);
	size_t bins = SURVEY_BLOCKS * s->block;
	float total = 1e-30f;
	cf32 dc = 0;

	set_wave(t, s, 0);
	for (size_t b = first; b < end; b++) {
		dc += without_dc ? t->weights[b] * amplitude_in(t, s, b) : 0;
		total += t->weights[b];
	}
	memset(t->survey.in, 0, bins * sizeof(cf32));
	for (size_t b = first; b < end; b++) {
		const cf32 *in = s->samples + b * s->block, mean = dc / total;
		cf32 *out = t->survey.in + (b - first) * s->block;
		float weight = t->weights[b] / sqrtf(total);

		for (size_t n = 0; n < s->block; n++)
			out[n] = (in[n] - mean) * weight;
	}
	fft_run(&t->survey);
}

/* Returns whether a tone stands out in the survey, and gives its @step in radians a sample. */
static bool find_tone(struct tone_remover *t, const struct segment *s, double *step)
{
	size_t bins = SURVEY_BLOCKS * s->block, rivals = 0, best = 0;

	for (size_t zone = 0; zone < bins / ZONE_BINS; zone++) {
		t->power[zone] = peaks.measure(t->survey.out + zone * ZONE_BINS, ZONE_BINS).peak;
		best = t->power[zone] > t->power[best] ? zone : best;
	}
	for (size_t zone = 0; zone < bins / ZONE_BINS; zone++)
		rivals += !(STANDS_OUT * t->power[zone] < t->power[best]);
	best *= ZONE_BINS;
	for (size_t bin = best, end = best + ZONE_BINS; bin < end; bin++)
		best = norm(t->survey.out[bin]) > norm(t->survey.out[best]) ? bin : best;
	*step = TAU * fft_frequency(best, bins) / (double)bins;
	return rivals < FEW_ZONES;
}

static void demodulate(struct tone_remover *t, const struct segment *s, double step)
{
	double complex back = 1, turn = cexp(-I * step * (double)s->block);

	set_wave(t, s, step);
	for (size_t b = 0; b < s->blocks; b++, back *= turn)
		t->seen[b] = amplitude_in(t, s, b) * (cf32)back;
}

static float zoomed(const struct tone_remover *t, long bin)
{
	return cabsf(t->zoom.out[fft_bin(bin, t->zoom_bins)]);
}

/* The top of a parabola through the three best bins. */
static double refine(struct tone_remover *t, const struct segment *s, double step)
{
	long reach = (long)(ZOOM_REACH * t->zoom_bins / SURVEY_BLOCKS), best = 0;
	double below, above, curve, bin;

	demodulate(t, s, step);
	for (size_t b = 0; b < t->zoom_bins; b++)
		t->zoom.in[b] = b < s->blocks ? t->seen[b] * t->weights[b] : 0;
	fft_run(&t->zoom);
	for (long i = -reach; i <= reach; i++)
		best = zoomed(t, i) > zoomed(t, best) ? i : best;
	below = zoomed(t, best - 1);
	above = zoomed(t, best + 1);
	curve = 2 * zoomed(t, best) - below - above;
	bin = (double)best + (curve > 0 ? CLAMP((above - below) / (2 * curve), -1, 1) : 0);
	return step + TAU * bin / (double)(t->zoom_bins * s->block);
}

/* Gives each block the mean of those that are not its own, with a @memory of so many blocks. */
static void smooth(struct tone_remover *t, size_t blocks, float memory)
{
	memset(t->sums, 0, blocks * sizeof(*t->sums));
	memset(t->weight_sums, 0, blocks * sizeof(*t->weight_sums));
	for (int backwards = 0; backwards <= 1; backwards++) {
		float weight = 0;
		cf32 sum = 0;

		for (size_t i = 0; i + OWN_BLOCKS < blocks; i++) {
			size_t from = backwards ? blocks - 1 - i : i;
			size_t to = backwards ? from - OWN_BLOCKS : from + OWN_BLOCKS;

			sum += t->weights[from] * t->seen[from] - sum / memory;
			weight += t->weights[from] - weight / memory;
			t->sums[to] += sum;
			t->weight_sums[to] += weight;
		}
	}
	for (size_t b = 0; b < blocks; b++)
		t->sums[b] = isnormal(t->weight_sums[b]) ? t->sums[b] / t->weight_sums[b] : 0;
}

/* A tone may wander. It is followed if that foretells the blocks better than a steady one does. */
static bool fit_amplitudes(struct tone_remover *t, size_t blocks)
{
	static const float memories[] = { 128, 16 };
	double complex sum = 0;
	double weight = 1e-30, most;

	for (size_t b = 0; b < blocks; b++) {
		sum += t->weights[b] * t->seen[b];
		weight += t->weights[b];
	}
	for (size_t b = 0; b < blocks; b++)
		t->amplitudes[b] = (cf32)(sum / weight);
	most = creal(sum * conj(sum)) / weight;

	for (size_t i = 0; i < ARRAY_SIZE(memories); i++) {
		double explained = 0;

		smooth(t, blocks, memories[i]);
		for (size_t b = 0; b < blocks; b++)
			explained +=
				t->weights[b] * (norm(t->seen[b]) - norm(t->seen[b] - t->sums[b]));
		if (explained > most + SIGNIFICANT) {
			most = explained;
			memcpy(t->amplitudes, t->sums, blocks * sizeof(*t->sums));
		}
	}
	return most > SIGNIFICANT;
}

static bool remove_tone(struct tone_remover *t, struct segment *s, double step)
{
	double complex on = 1, turn = cexp(I * step * (double)s->block);

	demodulate(t, s, step);
	if (!fit_amplitudes(t, s->blocks))
		return false;
	for (size_t b = 0; b < s->blocks; b++, on *= turn) {
		cf32 amplitude = t->amplitudes[b] * (cf32)on;
		float *values = (float *)(s->samples + b * s->block);

		if (is_silent(s, b))
			continue;
		dsp.scale_add(values, (float *)t->wave, -crealf(amplitude), 2 * s->block);
		dsp.scale_add(values, (float *)t->turned, -cimagf(amplitude), 2 * s->block);
	}
	memset(s->samples + s->count, 0, (s->blocks * s->block - s->count) * sizeof(cf32));
	segment_measure(s, 0, s->blocks);
	weigh_blocks(t, s);
	return true;
}

/* Where there are other tones, DC goes first in any case. It would spoil their measurement. */
bool remove_tones(struct tone_remover *t, struct segment *s)
{
	bool changed = false;
	double step;

	weigh_blocks(t, s);
	for (size_t round = 0; round < MOST_ROUNDS; round++) {
		survey(t, s, t->keeps_dc);
		if (!find_tone(t, s, &step))
			break;
		if (!round && t->keeps_dc)
			changed = remove_tone(t, s, 0);
		if (!remove_tone(t, s, refine(t, s, step)))
			break;
		changed = true;
	}
	return changed;
}
