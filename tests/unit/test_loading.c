// SPDX-License-Identifier: GPL-2.0
/* Bit loading, against the example in Stojanovic's lecture and against brute force. */
#include "mac/adapt/snr_thresholds.h"
#include "ofdm/bitload.h"
#include "support/support.h"

static struct tones tones;
static uint64_t seed = 5;

/*
 * The channel 1 + 0.9/D with 8 dimensions, noise of 0.181 and a gap of 8.8 dB. Its end tones are
 * real.
 */
static void set_up_example(const char *bits)
{
	static float pam[WIGLAN_MAX_BITS + 1], qam[WIGLAN_MAX_BITS + 1];

	for (int b = 0; b <= WIGLAN_MAX_BITS; b++) {
		pam[b] = (float)(db_to_power(8.8) * (pow(4, b) - 1));
		qam[b] = (float)(2 * db_to_power(8.8) * (pow(2, b) - 1));
	}
	tones.count = 5;
	tones.budget = 8;
	for (int n = 0; n < 5; n++)
		tones.tone[n] = (struct tone){ norm(1 + 0.9f * phasor(TAU * n / 8)) / 0.181f,
					       n % 4 ? qam : pam, bits[n] - '0' };
}

static void assert_bits(const char *expected)
{
	char bits[6] = "";

	for (int n = 0; n < 5; n++)
		bits[n] = (char)('0' + tones.tone[n].bits);
	assert_string_equal(bits, expected);
}

static void the_lectures_example_step_by_step(void **state)
{
	static const char *const swaps[] = { "15020", "14120", "14210", "23210" };
	static const char *const removals[] = { "23200", "13200", "12200", "12100" };
	static const double energies[] = { 16.49, 11.92, 8.36, 5.33 };

	set_up_example("05021");
	for (size_t i = 0; i < 4; i++) {
		assert_true(load_swap_bit(&tones));
		assert_bits(swaps[i]);
	}
	assert_false(load_swap_bit(&tones));
	for (size_t i = 0; i < 4; i++) {
		assert_true(load_fit_energy(&tones));
		assert_bits(removals[i]);
		assert_near(load_needed(&tones), energies[i], 0.02);
	}
	assert_false(load_fit_energy(&tones));

	set_up_example("00000");
	load_margin_adaptive(&tones, 8);
	assert_bits("23210");
}

#define CHOICES (WIGLAN_MAX_BITS + 1) /* of bits on a tone */

static void draw_tones(size_t count, double snr_db)
{
	static float needs[WIGLAN_MAX_BITS + 1];

	code_snr_thresholds(WIGLAN_LDPC_3_4, needs);
	tones.count = count;
	tones.budget = (float)count;
	for (size_t n = 0; n < count; n++)
		tones.tone[n] = (struct tone){ norm((cf32)random_gaussian(&seed)) *
						       (float)db_to_power(snr_db),
					       needs, random_next(&seed) % CHOICES };
}

static void levin_campello_is_the_best_there_is(void **state)
{
	for (int trial = 0; trial < 100; trial++) {
		size_t found, best = 0;

		draw_tones(4, trial % 30);
		load_rate_adaptive(&tones);
		found = load_total_bits(&tones);
		for (unsigned int all = 0; all < CHOICES * CHOICES * CHOICES * CHOICES; all++) {
			for (unsigned int n = 0, digits = all; n < 4; n++, digits /= CHOICES)
				tones.tone[n].bits = digits % CHOICES;
			if (load_needed(&tones) <= tones.budget)
				best = MAX(best, load_total_bits(&tones));
		}
		assert_int_equal(found, best);
	}
}

static size_t checked_bits(void)
{
	float energy = 0;

	for (const struct tone *n = tones.tone; n < tones.tone + tones.count; n++) {
		assert_true(n->energy * n->gain >= 0.999f * n->needs[n->bits]);
		energy += n->energy;
	}
	assert_between(energy, 0, 1.001 * tones.budget);
	return load_total_bits(&tones);
}

static void every_loading_keeps_its_budget_and_its_rank(void **state)
{
	for (int snr_db = 0; snr_db <= 25; snr_db += 5) {
		size_t best, rounded;

		draw_tones(448, snr_db);
		load_rate_adaptive(&tones);
		best = checked_bits();
		load_chow(&tones);
		assert_between(checked_bits(), 0.93 * (double)best, best);
		load_water_fill(&tones, 1);
		load_round_down(&tones);
		rounded = checked_bits();
		assert_between(rounded, 0.4 * (double)best, best);
		load_threshold(&tones, 2 + snr_db / 5, INFINITY);
		assert_between(checked_bits(), 0.4 * (double)best, best);
	}
}

static void water_filling_has_one_level(void **state)
{
	float level = 0, energy = 0;

	draw_tones(200, 0);
	load_water_fill(&tones, 2);
	for (const struct tone *n = tones.tone; n < tones.tone + tones.count; n++)
		level = n->energy > 0 ? n->energy + 2 / n->gain : level;
	for (const struct tone *n = tones.tone; n < tones.tone + tones.count; n++) {
		assert_near(n->energy, fmaxf(level - 2 / n->gain, 0), 1e-3);
		energy += n->energy;
	}
	assert_near(energy, tones.budget, 0.01);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_lectures_example_step_by_step),
		cmocka_unit_test(levin_campello_is_the_best_there_is),
		cmocka_unit_test(every_loading_keeps_its_budget_and_its_rank),
		cmocka_unit_test(water_filling_has_one_level),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
