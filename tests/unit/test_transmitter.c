// SPDX-License-Identifier: GPL-2.0
/* What a running station radiates, by a measurement at its antenna that the station has no part in.
 */
#include "lab/experiments/frontend/tap.h"
#include "station/calibration_file.h"
#include "support/radios.h"
#include "support/stations.h"

#define CALIBRATE "start 15" /* every part */
#define NARROW	  "rate 20 bins 64 prefix 16 "
#define BRANCHES  "channel = cable;antennas = 2;combiner = on;mismatch-gain = 1;mismatch-phase = 5;"

struct radiated {
	double adjacent_dbc, margin_db, evm_db, power_dbm;
};

static struct two_stations t;
static struct wiglan_error err;

static int finish(void **state)
{
	world_destroy(t.world);
	t.world = NULL;
	return 0;
}

static void build(const char *scenario, const char *words)
{
	finish(NULL);
	t = link_in(scenario, 35, words, 1);
}

static double frames_s(int frames)
{
	return frames * mac_frame_s(t.server->link->mac);
}

static struct radiated measure(int frames)
{
	struct tapped tapped;
	const struct power_spectrum spectrum = { SPECTRUM_BINS, tapped.emitted.power };
	struct radiated r;

	goodput_mbps(&t, frames_s(3));
	assert_true(tap_station(t.world, t.server, frames_s(frames), &tapped));
	world_drain(t.world);
	r = (struct radiated){ spectrum_adjacent_db(&spectrum, 0.9 / 4, 1.0 / 4),
			       spectrum_mask_margin_db(&spectrum, 1.0 / 4), tapped.evm_db,
			       tapped.power_dbm };
	print_message("# %.1f dBm: EVM %.1f dB, adjacent %.1f dBc, %.1f dB under the mask\n",
		      r.power_dbm, r.evm_db, r.adjacent_dbc, r.margin_db);
	return r;
}

static int tell(const char *words)
{
	struct link *link = t.server->link;

	return calibration_command(&link->calibration, &link->predistorter, t.server->radio, words,
				   &err);
}

/* Returns the reason for a refusal, or "". */
static const char *run(const char *words)
{
	const struct calibration *c = &t.server->link->calibration;

	if (tell(words))
		return err.text;
	for (int frame = 0; frame < 1000 && c->calibrator; frame++)
		world_run(t.world, frames_s(1));
	assert_null(c->calibrator);
	return c->refusal.text;
}

static json_t *saved(void)
{
	return calibration_to_json(&t.server->link->predistorter.corrector.correction);
}

static const char *load(json_t *file)
{
	char *text = json_dumps(file, 0), *words;

	assert_true(asprintf(&words, "append 0 %s", text) > 0);
	assert_int_equal(tell(words), 0);
	free(words);
	free(text);
	return run("load");
}

static void a_measured_amplifier_improves_in_evm_and_spectrum(void **state)
{
	const char *files[2];
	struct radiated before, after, loaded;
	char scenario[256];
	json_t *file;

	for (size_t i = 0, size; i < 2; i++) {
		const char *data = read_data(
			"pa-opendpd",
			i ? "APA_200MHz/val_output.cf32" : "APA_200MHz/val_input.cf32", &size);

		files[i] = temporary_file(".cf32", data, size);
	}
	snprintf(scenario, sizeof(scenario),
		 "channel = cable;antennas = 1;[radio node];[radio server];amplifier = polynomial;"
		 "amplifier-input = %s;amplifier-output = %s",
		 files[0], files[1]);
	build(scenario, NARROW);
	before = measure(2);
	assert_string_equal(run(CALIBRATE " 0"), "");
	after = measure(2);
	assert_between(after.evm_db, -100, before.evm_db - 6);
	assert_between(after.adjacent_dbc, -100, before.adjacent_dbc - 6);
	assert_between(after.margin_db, 0, 100);
	assert_near(after.power_dbm, 20 - predistorter_backoff_db(&t.server->link->predistorter),
		    0.5);
	assert_between(after.power_dbm, 15.5, 19);
	assert_contains(t.server->link->calibration.backoff_reason.text, "at full drive");

	file = saved();
	assert_string_equal(run("clear"), "");
	assert_string_equal(load(file), "");
	loaded = measure(2);
	assert_near(loaded.power_dbm, after.power_dbm, 0.1);
	assert_near(loaded.adjacent_dbc, after.adjacent_dbc, 1.5);
	json_object_set_new(file, "ceiling", json_real(-1));
	assert_contains(load(file), "'ceiling' must be above 0");
	json_decref(file);
}

static void the_drive_is_lowered_only_as_far_as_it_is_allowed(void **state)
{
	json_t *file;

	build("channel = cable;antennas = 1;amplifier = rapp;saturation = 23", NARROW);
	assert_contains(run(CALIBRATE " 4 0"), "allow more backoff");
	assert_string_equal(run(CALIBRATE " 4"), "");
	assert_between(predistorter_backoff_db(&t.server->link->predistorter), 2, 6);
	assert_between(measure(1).margin_db, 3, 100);

	/* A file that does harm cannot pass by backing off. */
	file = saved();
	build("channel = cable;antennas = 1;amplifier = rapp;saturation = 23;am-pm = 30", NARROW);
	json_object_set_new(file, "ceiling", json_real(8));
	assert_contains(load(file), "does not suit");
	json_decref(file);
}

static void outphasing_carries_64_qam_once_its_branches_match(void **state)
{
	static const char *const amplifiers[] = { BRANCHES "tx-iq-gain-spread = 0.5",
						  BRANCHES "amplifier = rapp" };
	json_t *file;

	for (size_t i = 0; i < ARRAY_SIZE(amplifiers); i++) {
		struct radiated before, after;

		build(amplifiers[i], NARROW "outphasing on");
		before = measure(1);
		assert_string_equal(run(CALIBRATE " 0"), "");
		reconfigure(t.server, "modulation 64qam code ldpc-5/6");
		after = measure(1);
		assert_between(after.adjacent_dbc, -100, before.adjacent_dbc - (i ? 10 : 25));
		assert_between(after.evm_db, -100, -30);
		goodput_mbps(&t, frames_s(3));
		assert_between(goodput_mbps(&t, frames_s(5)), 30, 60);
		assert_int_equal(t.node->link->received.usage.bits[1], 6);
	}

	file = saved();
	assert_string_equal(load(file), "");
	json_object_set_new(file, "imbalance", json_real(0.9));
	assert_contains(load(file), "'imbalance' must be");
	json_object_set_new(file, "imbalance", json_real(0));
	reconfigure(t.server, "outphasing off");
	assert_contains(load(file), "is for outphasing on");
	json_decref(file);
}

static void outphasing_needs_a_radio_that_can_do_it(void **state)
{
	struct settings settings = settings_with(NARROW "outphasing on");

	build("antennas = 1", NARROW);
	assert_true(card_check(&t.server->radio->limits, &settings, &err) < 0);
	assert_contains(err.text, "two chains");
	t.server->radio->max_oversampling = 1;
	assert_true(station_configure(&t.server->link->station, &settings, &err) < 0);
	assert_contains(err.text, "oversamples");
}

static void a_window_softens_the_skirts_and_costs_nothing(void **state)
{
	struct radiated plain, soft;
	double plain_mbps;

	build("channel = cable;antennas = 2", "rate 20 bins 128 prefix 32");
	plain = measure(1);
	goodput_mbps(&t, frames_s(10));
	plain_mbps = goodput_mbps(&t, frames_s(5));
	build("channel = cable;antennas = 2", "rate 20 bins 128 prefix 32 window 16");
	soft = measure(1);
	goodput_mbps(&t, frames_s(10));
	assert_between(soft.margin_db, plain.margin_db + 6, 100);
	assert_between(goodput_mbps(&t, frames_s(5)), 0.95 * plain_mbps, 1000);
}

/* Kleider's figures 7 and 8, with the oscillators as far apart as they may be. */
static void jsps_tunes_to_its_server_and_spills_less(void **state)
{
	for (int backoff_db = 6; backoff_db <= 9; backoff_db += 3) {
		struct radiated plain;
		char scenario[192];

		snprintf(scenario, sizeof(scenario),
			 "channel = cable;antennas = 1;amplifier = rapp;saturation = %d;"
			 "[radio server];offset = %d;[radio node];offset = %d",
			 20 + backoff_db, backoff_db == 6 ? 20 : -20, backoff_db == 6 ? -20 : 20);
		build(scenario, "waveform jsps rate 1 selection none");
		assert_near(t.node->link->station.settings.freq_mhz,
			    backoff_db == 6 ? 5250.21 : 5249.79, 0.0015);
		assert_between(link_end(t.node)->signal.cfo_hz, -1500, 1500);
		plain = measure(1);

		reconfigure(t.server, "selection peak");
		assert_string_equal(run(CALIBRATE " 4 0"), "");
		assert_between(measure(1).adjacent_dbc, -100,
			       plain.adjacent_dbc - (backoff_db == 6 ? 10 : 15));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_measured_amplifier_improves_in_evm_and_spectrum),
		cmocka_unit_test(the_drive_is_lowered_only_as_far_as_it_is_allowed),
		cmocka_unit_test(outphasing_carries_64_qam_once_its_branches_match),
		cmocka_unit_test(outphasing_needs_a_radio_that_can_do_it),
		cmocka_unit_test(a_window_softens_the_skirts_and_costs_nothing),
		cmocka_unit_test(jsps_tunes_to_its_server_and_spills_less),
	};

	return cmocka_run_group_tests(tests, NULL, finish);
}
