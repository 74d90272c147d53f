// SPDX-License-Identifier: GPL-2.0
/* Which calibrations a running station takes: those that it learns, and those that it is given. */
#include "station/calibration_file.h"
#include "support/radios.h"
#include "support/stations.h"

#define CALIBRATE "start 11" /* the usual parts: iq, amplifier and crosstalk */
#define RAPP	  "antennas = 1;amplifier = rapp;"
#define SOFT	  RAPP "saturation = 28;smoothness = 1;am-pm = 20"

static struct two_stations t;
static struct link *tested;
static struct wiglan_error err;

static int finish(void **state)
{
	if (t.world)
		world_destroy(t.world);
	t.world = NULL;
	return 0;
}

static void build(const char *scenario, const char *txpower)
{
	struct settings settings;
	char words[64];

	finish(NULL);
	snprintf(words, sizeof(words), "rate 20 bins 64 prefix 16 txpower %s", txpower);
	t = make_world(35, 1);
	t.world->scenario = scenario_from("%s", scenario);
	t.world->own_sections = t.world->scenario.sections;
	settings = settings_with(words);
	world_set_snr(t.world, &settings, 35);
	connect_stations(&t, words);
	tested = t.server->link;
}

/* A text in the report, or "" if it has none. */
static const char *reported(const char *key)
{
	static char text[sizeof(err.text)];
	json_t *report = calibration_report(&tested->calibration, &tested->predistorter);
	const char *value = json_string_value(json_object_get(report, key));

	snprintf(text, sizeof(text), "%s", value ? value : "");
	json_decref(report);
	return text;
}

static void tell(const char *words)
{
	if (calibration_command(&tested->calibration, &tested->predistorter, tested->station.radio,
				words, &err))
		fail_msg("%s", err.text);
}

static bool is_busy(void)
{
	return tested->calibration.calibrator || calibration_wants_slot(&tested->calibration);
}

/* Returns the reason for a refusal, or "". */
static const char *verdict(void)
{
	for (int ms = 0; ms < 2000 && is_busy(); ms++)
		world_run(t.world, 1e-3);
	assert_false(is_busy());
	return reported("refused");
}

static const char *run(const char *words)
{
	tell(words);
	return verdict();
}

static const char *saved(void)
{
	json_t *json = calibration_to_json(&tested->predistorter.corrector.correction);
	char *text = allocate(CALIBRATION_FILE_BYTES, 1);

	json_dumpb(json, text, CALIBRATION_FILE_BYTES - 1, 0);
	json_decref(json);
	return text;
}

static const char *load(const char *text)
{
	char *words = allocate(strlen(text) + 16, 1);

	sprintf(words, "append 0 %s", text);
	tell(words);
	return run("load");
}

/* Only a correction that is applied tells where the amplifier saturates. */
static bool is_applied(void)
{
	return predistorter_saturation(&tested->predistorter) < 1;
}

static void the_oversampling_rises_if_the_mask_needs_it(void **state)
{
	build(SOFT, "20");
	assert_string_equal(run(CALIBRATE " 2"), "");
	assert_true(tested->predistorter.corrector.correction.ceiling > 0);
	assert_string_equal(run(CALIBRATE " 0"), "");
	assert_int_equal(tested->predistorter.corrector.correction.oversampling, 4);
	exchange(&t, 20);

	reconfigure(t.server, "txpower 12");
	assert_string_equal(run(CALIBRATE " 0"), "");
	assert_int_equal(tested->predistorter.corrector.correction.oversampling, 2);
}

static void another_radios_calibration_is_refused(void **state)
{
	const char *foreign, *own;

	build(SOFT ";tx-iq-gain = 2", "17");
	assert_string_equal(run(CALIBRATE " 0"), "");
	foreign = saved();

	build(RAPP, "15");
	assert_string_equal(run(CALIBRATE " 0"), "");
	own = saved();
	assert_contains(load(foreign), "does not suit this radio: the EVM");
	assert_string_equal(saved(), own);

	tell("clear");
	assert_string_equal(load(own), "");
	assert_string_equal(reported("state"), "in force");
	assert_between(tested->calibration.after.evm_db, -100,
		       tested->calibration.before.evm_db - 5);
	exchange(&t, 20);
}

/* The file is as release 0.1.0 wrote it. A node needs no server to check it. */
static void a_stored_file_loads_where_it_helps(void **state)
{
	static const char file[] =
		"{\"format\": \"wiglan calibration\", \"version\": 1, \"freq_khz\": %u, "
		"\"rate_hz\": 20000000, \"oversampling\": 2, \"corrects\": [\"iq\"], "
		"\"chains\": [{\"image\": [0.0575, 0.0], \"dc\": [0.0, 0.0]}]}";
	char text[sizeof(file) + 16];

	build("antennas = 1;tx-iq-gain = 1", "15");
	snprintf(text, sizeof(text), file, tested->predistorter.tuning.freq_khz);
	world_remove(t.server);
	tested = t.node->link;
	assert_string_equal(load(text), "");
	assert_between(tested->calibration.after.image_db, -100, -45);

	build("antennas = 1", "15");
	assert_contains(load(text), "does not suit this radio");
	tested->station.radio->loopback = false;
	assert_string_equal(load(text), "");
	assert_string_equal(reported("state"), "in force");
}

static void a_higher_txpower_needs_another_check(void **state)
{
	const char *own;

	build(RAPP, "18");
	assert_string_equal(run(CALIBRATE " 4"), "");
	own = saved();

	reconfigure(t.server, "txpower 19");
	assert_string_equal(reported("state"), "being checked");
	assert_false(is_applied());
	verdict();
	assert_string_equal(reported("state"), "in force");
	assert_true(is_applied());

	/* A command cuts the check short, with a probe on its way; afterwards it is made again. */
	reconfigure(t.server, "txpower 23");
	while (!tested->calibration.probing)
		world_run(t.world, 1e-5);
	assert_contains(load(own), "spectral mask");
	assert_string_equal(reported("state"), "for a lower txpower");
	assert_contains(reported("rests_because"), "spectral mask");
	assert_false(is_applied());

	reconfigure(t.server, "txpower 19");
	assert_false(is_busy());
	assert_true(is_applied());
	exchange(&t, 20);
}

/* Their rounding is at the mask's floor in the loopback, but is not on the air. */
static void coarse_converters_do_not_hide_the_mask(void **state)
{
	build("antennas = 1;converter-bits = 8;tx-iq-gain = 1", "15");
	assert_string_equal(run(CALIBRATE " 0"), "");
	assert_true(correction_has(&tested->predistorter.corrector.correction, CORRECT_IQ));
}

static void what_the_loopback_cannot_show_is_refused(void **state)
{
	build(RAPP "saturation = -18;noise-figure = 7", "-28");
	assert_contains(run(CALIBRATE " 0"), "noise hides");
	build(RAPP, "17");
	tested->station.radio->max_oversampling = 1;
	assert_contains(run(CALIBRATE " 0"), "too narrow");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_oversampling_rises_if_the_mask_needs_it),
		cmocka_unit_test(another_radios_calibration_is_refused),
		cmocka_unit_test(a_stored_file_loads_where_it_helps),
		cmocka_unit_test(a_higher_txpower_needs_another_check),
		cmocka_unit_test(coarse_converters_do_not_hide_the_mask),
		cmocka_unit_test(what_the_loopback_cannot_show_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, finish);
}
