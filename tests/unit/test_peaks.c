// SPDX-License-Identifier: GPL-2.0
/* Peak reduction on one symbol at a time, amplifier efficiency and outphasing. */
#include "mimo/spread.h"
#include "ofdm/constellation.h"
#include "papr/clip.h"
#include "papr/efficiency.h"
#include "papr/kernels.h"
#include "papr/outphase.h"
#include "papr/tone_injection.h"
#include "support/support.h"

#define BINS  128
#define COUNT 256

static uint64_t seed = 1;

static void draw(cf32 *samples, size_t count)
{
	for (size_t n = 0; n < count; n++)
		samples[n] = (cf32)random_gaussian(&seed);
}

static void assert_same(const cf32 *a, const cf32 *b)
{
	for (size_t n = 0; n < COUNT; n++)
		assert_near(cabsf(a[n] - b[n]), 0, 1e-4);
}

static void assert_searches_agree(const struct peak_kernels *twins, const cf32 *a, const cf32 *b)
{
	const float *x = (const float *)a, *y = (const float *)b;
	cf32 sums[2][COUNT], steep[2][COUNT];
	struct levels levels[2];
	size_t at[2];

	for (int i = 0; i < 2; i++) {
		struct wiglan_matrix row = { 1, 1, COUNT, memcpy(sums[i], a, sizeof(sums[i])) };

		levels[i] = twins[i].add_tone(&row, 0.2f - 0.1f * I, 19.0f / COUNT);
		twins[i].steepen(&(struct wiglan_matrix){ 1, 1, COUNT, (float *)steep[i] }, &row,
				 8);
		at[i] = twins[i].least_product(x, y, COUNT);
		assert_int_equal(twins[i].least_product(x, x, COUNT), COUNT);
	}
	assert_same(sums[0], sums[1]);
	assert_same(steep[0], steep[1]);
	assert_near(levels[1].peak, levels[0].peak, 1e-3);
	assert_near(levels[1].energy, levels[0].energy, 1e-2);
	assert_near(x[at[1]] * y[at[1]] / (x[at[0]] * y[at[0]]), 1, 1e-3);
}

static void kernels_agree_with_their_twins(void **state)
{
	cf32 in[COUNT], tone[COUNT], expected[COUNT], got[COUNT];
	struct peak_kernels c, vector;

	peaks_init(&c, CPU_C);
	for (enum cpu_level level = CPU_128; level <= cpu_level(); level++) {
		peaks_init(&vector, level);
		assert_true(vector.measure != c.measure);
		draw(in, COUNT);
		draw(tone, COUNT);
		in[3] = 0;
		assert_near(vector.measure(in, COUNT).peak, c.measure(in, COUNT).peak, 1e-5);
		assert_near(vector.measure(in, COUNT).energy, c.measure(in, COUNT).energy, 1e-2);
		assert_near(vector.peak_with(in, tone, 1 - 2 * I, COUNT),
			    c.peak_with(in, tone, 1 - 2 * I, COUNT), 1e-4);
		assert_searches_agree((const struct peak_kernels[]){ c, vector }, in, tone);
		c.excess(expected, in, 1.2f, COUNT);
		vector.excess(got, in, 1.2f, COUNT);
		assert_same(expected, got);
	}
}

/* A peaky symbol of two streams on three antennas, with every constellation and some empty bins. */
struct bench {
	struct pool pool;
	struct envelope envelope;
	struct wiglan_matrix points, exact, mapping, pilots;
	struct constellation constellation;
	struct symbol_parts parts;
	float peak;
};

static void draw_points(struct bench *b)
{
	const struct constellation *c = &b->constellation;

	matrix_clear(&b->points, 2, 1);
	for (size_t i = 0; i < matrix_floats(&b->points); i++) {
		float half = c->half[i / BINS % 2][i % BINS];
		float level = nearest_level(half * (float)(2 * random_uniform(&seed) - 1), half);

		b->points.values[i] = level * c->unit[i % BINS];
	}
}

static int set_up(void **state)
{
	struct bench *b = allocate(1, sizeof(*b));
	struct constellation *c = &b->constellation;
	uint8_t bits[BINS];

	envelope_init(&b->envelope, &b->pool, BINS, 4);
	matrix_init(&b->points, &b->pool, BINS);
	matrix_init(&b->exact, &b->pool, BINS);
	matrix_init(&b->mapping, &b->pool, BINS);
	matrix_init(&b->pilots, &b->pool, BINS);
	for (size_t bin = 0; bin < BINS; bin++)
		bits[bin] = bin % (WIGLAN_MAX_BITS + 1);
	constellation_set(c, bits, BINS);
	mimo_spread(&b->mapping, 3, 2);
	matrix_clear(&b->pilots, 3, 1);
	matrix_set(&b->pilots, 1, 0, 9, 1);
	b->parts = (struct symbol_parts){ &b->points, &b->mapping, &b->pilots };
	for (size_t s = 0; s < 2; s++) {
		b->parts.unit[s] = c->unit;
		b->parts.half[s][0] = c->half[0];
		b->parts.half[s][1] = c->half[1];
	}

	do {
		draw_points(b);
		envelope_of_parts(&b->envelope, &b->parts);
	} while (envelope_papr(&b->envelope) < 8);
	matrix_copy(&b->exact, &b->points);
	b->peak = b->envelope.peak;
	*state = b;
	return b->pool.failed;
}

static int tear_down(void **state)
{
	pool_release(&((struct bench *)*state)->pool);
	return 0;
}

static void assert_peak_fell(struct bench *b, double db)
{
	envelope_of_parts(&b->envelope, &b->parts);
	assert_between(power_to_db(b->peak / b->envelope.peak), db, 10);
}

static void envelope_is_the_sum_of_the_tones(void **state)
{
	struct bench *b = *state;
	const struct envelope *e = &b->envelope;

	for (size_t n = 0; n < e->samples; n += 37) {
		cf32 sum = 0;

		for (size_t bin = 0; bin < BINS; bin++)
			sum += matrix_get(&e->spectra, 1, 0, bin) *
			       phasor(TAU * fft_frequency(bin, BINS) * (double)n /
				      (double)e->samples);
		assert_near(cabsf(envelope_samples(e, 1)[n] - sum), 0, 1e-3);
	}
}

static void assert_only_copies(const struct bench *b)
{
	const struct constellation *c = &b->constellation;

	for (size_t i = 0; i < matrix_floats(&b->points); i++) {
		float width = 4 * c->half[i / BINS % 2][i % BINS] * c->unit[i % BINS];
		float moved = fabsf(b->points.values[i] - b->exact.values[i]);

		assert_near(moved, moved > width / 2 ? width : 0, 1e-5);
	}
}

static void greedy_precoding_picks_copies(void **state)
{
	struct bench *b = *state;

	tone_injection_greedy(&b->envelope, &b->parts, 1, &seed);
	assert_peak_fell(b, 1);
	assert_only_copies(b);
}

static void fast_precoding_picks_copies(void **state)
{
	struct bench *b = *state;

	tone_injection_fast(&b->envelope, &b->parts);
	assert_peak_fell(b, 1);
	assert_only_copies(b);
}

static void clipping_keeps_within_its_bound(void **state)
{
	struct bench *b = *state;

	clip_and_filter(&b->envelope, &b->parts, 3);
	assert_peak_fell(b, 1);
	for (size_t i = 0; i < matrix_floats(&b->points); i++)
		assert_near(b->points.values[i], b->exact.values[i],
			    CLIP_MAX_ERROR * b->constellation.unit[i % BINS] + 1e-6);
}

static void synthesis_keeps_the_magnitudes(void **state)
{
	struct bench *b = *state;

	synthesise_phases(&b->envelope, &b->envelope, &b->parts, 20, &seed);
	assert_peak_fell(b, 2);
	for (size_t s = 0; s < 2; s++)
		for (size_t bin = 0; bin < BINS; bin++)
			assert_near(cabsf(matrix_get(&b->points, s, 0, bin)),
				    cabsf(matrix_get(&b->exact, s, 0, bin)), 1e-4);
}

/* Huang's table 6.1, for magnitudes that are uniform from a to 1. */
static void efficiency_is_as_in_theory(void **state)
{
	const double a = 0.25, square = (1 + a + a * a) / 3;
	const double expected[AMPLIFIER_CLASSES] = { square / 2, M_PI * (1 + a) / 8, (1 + a) / 4,
						     square };
	cf32 samples[COUNT];

	for (size_t n = 0; n < COUNT; n++)
		samples[n] =
			3 * (float)(a + (1 - a) * ((double)n + 0.5) / COUNT) * phasor((double)n);
	for (enum amplifier_class kind = 0; kind < AMPLIFIER_CLASSES; kind++)
		assert_near(amplifier_efficiency(kind, samples, COUNT, 3).mean, expected[kind],
			    1e-4);
	assert_near(amplifier_efficiency(AMPLIFIER_CLASS_B, samples, COUNT, 3).energy,
		    square / (4 / M_PI * (1 + a) / 2), 1e-4);
	assert_near(amplifier_efficiency(AMPLIFIER_CLASS_A, samples, COUNT, 0.1f).energy, 0.5,
		    1e-6);
}

static void outphasing_has_constant_envelopes(void **state)
{
	cf32 in[COUNT], first[COUNT], second[COUNT];

	draw(in, COUNT);
	in[0] = 0;
	in[1] = 5 * I;
	outphase_split(first, second, in, 2, 0, COUNT);
	for (size_t n = 0; n < COUNT; n++) {
		cf32 expected = cabsf(in[n]) > 2 ? 2 * in[n] / cabsf(in[n]) : in[n];

		assert_near(cabsf(first[n]), 2, 1e-5);
		assert_near(cabsf(second[n]), 2, 1e-5);
		assert_near(cabsf((first[n] + second[n]) / 2 - expected), 0, 1e-5);
	}
}

static void unequal_branches_still_add_up(void **state)
{
	cf32 in[COUNT], first[COUNT], second[COUNT];

	draw(in, COUNT);
	for (int percent = -20; percent <= 20; percent += 25) {
		float imbalance = (float)percent / 100;

		outphase_split(first, second, in, 2, imbalance, COUNT);
		for (size_t n = 0; n < COUNT; n++) {
			cf32 mean = ((1 + imbalance) * first[n] + (1 - imbalance) * second[n]) / 2;
			float size = CLAMP(cabsf(in[n]), 2 * fabsf(imbalance), 2);

			assert_near(cabsf(first[n]), 2, 1e-4);
			assert_near(cabsf(second[n]), 2, 1e-4);
			assert_near(cabsf(mean - size * in[n] / cabsf(in[n])), 0, 2e-3);
		}
	}
}

#define symbol_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(kernels_agree_with_their_twins),
		symbol_test(envelope_is_the_sum_of_the_tones),
		symbol_test(greedy_precoding_picks_copies),
		symbol_test(fast_precoding_picks_copies),
		symbol_test(clipping_keeps_within_its_bound),
		symbol_test(synthesis_keeps_the_magnitudes),
		cmocka_unit_test(efficiency_is_as_in_theory),
		cmocka_unit_test(outphasing_has_constant_envelopes),
		cmocka_unit_test(unequal_branches_still_add_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
