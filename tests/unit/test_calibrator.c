// SPDX-License-Identifier: GPL-2.0
/* Calibration on the bench. What it reports is checked by measurements of the test's own. */
#include <errno.h>

#include "lab/experiments/frontend/loopback.h"
#include "support/radios.h"
#include "support/support.h"

#define USUAL (1 << CORRECT_IQ | 1 << CORRECT_AMPLIFIER | 1 << CORRECT_CROSSTALK)
#define TICKS ((size_t)8192)

static struct scenario scenario;
static struct loopback bench;
static struct calibrator *calibrator;
static struct wiglan_error err;

static int finish(void **state)
{
	calibrator_destroy(calibrator);
	frontend_destroy(bench.frontend);
	scenario_free(&scenario);
	calibrator = NULL;
	bench.frontend = NULL;
	return 0;
}

/* Each amplifier is driven to 14 dBm. */
static void build(struct scenario given)
{
	finish(NULL);
	scenario = given;
	bench = (struct loopback){ frontend_create(&scenario.any_radio.radio, 1, &err),
				   &scenario.any_radio.radio, 150e6, 14, .delay_ticks = 23 };
	if (!bench.frontend)
		fail_msg("%s", err.text);
}

static void calibrate(unsigned int parts, unsigned int oversampling)
{
	const struct transmitter_figures *a, *b;

	calibrator_destroy(calibrator);
	if (loopback_calibrate(&bench, parts, oversampling, &calibrator, &err))
		fail_msg("%s", err.text);
	a = &calibrator->after;
	b = &calibrator->before;
	print_message("# EVM %.1f to %.1f, out of band %.1f to %.1f, crosstalk %.1f to %.1f dB\n",
		      b->evm_db, a->evm_db, b->out_of_band_db, a->out_of_band_db, b->crosstalk_db,
		      a->crosstalk_db);
}

/* Sends a tone on chain 0 through the correction, and gives what @chain radiates at @heard. */
static double radiated_db(double sent, size_t chain, double heard)
{
	unsigned int chains = bench.frontend->antennas,
		     factor = correction_oversampling(&calibrator->found);
	struct wiglan_samples in = make_samples(TICKS, chains, WIGLAN_CF32);
	struct wiglan_samples dac = make_samples(TICKS * factor, chains, WIGLAN_CS16), out;
	double complex wanted = 0, found = 0;
	struct emission emission;

	for (size_t n = 0; n < TICKS; n++)
		((cf32 *)in.data)[n * chains] = 0.15f * phasor(TAU * sent * (double)n);
	corrector_apply(&calibrator->corrector,
			&(struct correcting){ .amplitude = loopback_amplitude(&bench) }, &in, &dac);
	emission = loopback_emit(&bench, &dac, factor);
	out = frontend_radiated(bench.frontend, &emission);
	out = make_samples(out.count, out.channels, WIGLAN_CF32);
	frontend_radiate(bench.frontend, &emission, &out);
	for (size_t n = 1024; n < 5120; n++) {
		wanted += ((cf32 *)out.data)[n * chains] * phasor(-TAU * sent * (double)n);
		found += ((cf32 *)out.data)[n * chains + chain] * phasor(-TAU * heard * (double)n);
	}
	return 20 * log10(cabs(found / wanted));
}

static void an_ideal_front_end_is_left_alone(void **state)
{
	build(scenario_from("[air]"));
	calibrate(USUAL, 2);
	assert_int_equal(calibrator->found.parts, 0);
	assert_near(calibrator->probe.delay, bench.delay_ticks, 0.01);
	assert_between(calibrator->before.evm_db, -300, -50);
}

static void crosstalk_of_10_db_falls_below_35(void **state)
{
	static const char *const kinds[] = {
		"antennas = 4",
		"antennas = 4;tx-crosstalk-phase = 70;tx-crosstalk-delay = 1;mismatch-gain = 1;mismatch-phase = 40",
		"antennas = 2;tx-crosstalk-phase = 180;tx-crosstalk-delay = 25",
		"antennas = 3;tx-crosstalk-phase = -100;amplifier = rapp;saturation = 23;tx-iq-gain = 1",
	};

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		build(scenario_from("tx-isolation = 10;%s", kinds[i]));
		calibrate(USUAL, 2);
		assert_near(calibrator->before.crosstalk_db, -10, 1.1);
		assert_between(calibrator->after.crosstalk_db, -300, -45);
		for (int step = -7; step <= 7; step += 2)
			assert_between(radiated_db(step / 16.0, 1, step / 16.0), -300, -40);
	}
}

static void mixers_are_corrected_behind_other_flaws(void **state)
{
	build(scenario_from(
		"tx-iq-gain = 1;tx-iq-phase = -5;tx-dc = -35;tx-isolation = 15;amplifier = rapp;am-pm = 10"));
	calibrate(USUAL, 2);
	assert_near(calibrator->before.image_db, -22.8, 0.3);
	assert_between(radiated_db(0.25, 0, -0.25), -300, -50);
	assert_between(radiated_db(0.25, 0, 0), -300, -45);

	calibrate(1 << CORRECT_IQ, 1);
	assert_int_equal(calibrator->found.parts, 1 << CORRECT_IQ);
	assert_between(calibrator->after.image_db, -300, -50);
}

/* A limiter at 9 dB has its own distortion near -45 dB. */
static void an_amplifier_is_straightened(void **state)
{
	struct correction found;
	int status = 1;

	build(scenario_from("antennas = 2;amplifier = rapp;saturation = 20;am-pm = 5"));
	calibrate(USUAL, 4);
	assert_int_equal(calibrator->found.parts, 1 << CORRECT_AMPLIFIER);
	assert_near(20 * log10f(calibrator->corrector.saturation), 20, 0.3);
	assert_between(calibrator->after.evm_db, -300, calibrator->before.evm_db - 5);

	/* The same correction serves a lower power. */
	bench.chain_dbm = 11;
	found = calibrator->found;
	calibrator_destroy(calibrator);
	calibrator = calibrator_create(
		&(struct calibration_setup){ 0, 2, 4, loopback_amplitude(&bench) });
	calibrator_give(calibrator, &found);
	while (status > 0)
		status = loopback_step(&bench, calibrator, &err);
	assert_int_equal(status, 0);
	assert_between(calibrator->after.evm_db, -300, -39);
}

static const char *opendpd_file(const char *amplifier, const char *name)
{
	char path[64];
	size_t size;
	const char *data;

	snprintf(path, sizeof(path), "%s_200MHz/%s.cf32", amplifier, name);
	data = read_data("pa-opendpd", path, &size);
	return temporary_file(".cf32", data, size);
}

static void a_real_amplifier_needs_the_memory(void **state)
{
	double curve_evm_db;

	build(scenario_from(
		"antennas = 1;amplifier = polynomial;saturation = 26;amplifier-input = %s;amplifier-output = %s",
		opendpd_file("APA", "val_input"), opendpd_file("APA", "val_output")));
	calibrate(USUAL, 4);
	curve_evm_db = calibrator->after.evm_db;
	calibrate(USUAL | 1 << CORRECT_MEMORY, 4);
	assert_between(calibrator->after.evm_db, -300, fmin(curve_evm_db - 10, -35));
	assert_between(calibrator->after.out_of_band_db, -300,
		       calibrator->before.out_of_band_db - 5);
}

static void assert_refused(const char *reason)
{
	assert_true(loopback_calibrate(&bench, USUAL, 2, &calibrator, &err) < 0);
	assert_contains(err.text, reason);
}

static void what_cannot_be_mended_is_refused(void **state)
{
	struct frontend *sound;
	int status = 1;

	build(scenario_from("tx-isolation = 10;tx-crosstalk-phase = 180"));
	assert_refused("would cost");
	build(scenario_from("antennas = 2;amplifier-gain = 20;feedback-isolation = 20"));
	assert_refused("clips");
	build(scenario_from("antennas = 1"));
	bench.chain_dbm = -30;
	assert_refused("SNR");

	/* The amplifier's flaw comes only while its curve is learnt. */
	build(scenario_from("antennas = 1"));
	sound = bench.frontend;
	scenario.any_radio.radio.frontend.amplifier = AMPLIFIER_RAPP;
	scenario.any_radio.radio.frontend.saturation_dbm = 20;
	calibrator = calibrator_create(
		&(struct calibration_setup){ USUAL, 1, 2, loopback_amplitude(&bench) });
	for (int probe = 0; status > 0; probe++) {
		bench.frontend = probe == 2 ? frontend_create(bench.radio, 1, NULL) : sound;
		status = loopback_step(&bench, calibrator, &err);
		frontend_destroy(probe == 2 ? bench.frontend : NULL);
	}
	assert_int_equal(status, -ERANGE);
	assert_contains(err.text, "diverges");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_ideal_front_end_is_left_alone),
		cmocka_unit_test(crosstalk_of_10_db_falls_below_35),
		cmocka_unit_test(mixers_are_corrected_behind_other_flaws),
		cmocka_unit_test(an_amplifier_is_straightened),
		cmocka_unit_test(a_real_amplifier_needs_the_memory),
		cmocka_unit_test(what_cannot_be_mended_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, finish);
}
