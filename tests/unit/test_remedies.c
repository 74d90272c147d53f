// SPDX-License-Identifier: GPL-2.0
/* The remedies for a real front end, on the whole link. */
#include "station/calibration_file.h"
#include "station/telemetry/report_link.h"
#include "support/radios.h"
#include "support/stations.h"

#define USUAL (1 << CORRECT_IQ | 1 << CORRECT_AMPLIFIER | 1 << CORRECT_CROSSTALK)

static struct two_stations link_with(const char *scenario, double snr_db, const char *words)
{
	return link_in(scenario, snr_db, words, 1);
}

static double settled_mbps(struct two_stations *t)
{
	double frame_s = mac_frame_s(t->server->link->mac);

	goodput_mbps(t, 25 * frame_s);
	return goodput_mbps(t, 20 * frame_s);
}

static double amplifier_figure(const struct sim_station *station, const char *key)
{
	json_t *stats = station->link->station.mode->report(&station->link->station, "stats", NULL);
	double value = json_number_value(json_object_get(json_object_get(stats, "amplifier"), key));

	json_decref(stats);
	return value;
}

static void calibrate(struct two_stations *t, struct sim_station *station)
{
	struct link *link = station->link;

	assert_int_equal(calibration_start(&link->calibration, &link->predistorter,
					   link->station.radio,
					   (struct calibration_request){ USUAL }, NULL),
			 0);
	for (int ms = 0; ms < 500 && link->calibration.calibrator; ms++)
		world_run(t->world, 1e-3);
	assert_null(link->calibration.calibrator);
}

/*
 * Gaussian samples pass 9.6 dB once in 10,000, and class B then has an efficiency of about 16% at
 * 15 dB.
 */
static void each_way_to_lower_peaks_works_and_shows(void **state)
{
	static const char *const ways[] = { "papr none", "papr clip", "papr precode",
					    "papr random-greedy", "papr synthesis" };

	for (size_t way = 0; way < ARRAY_SIZE(ways); way++) {
		struct two_stations t = link_with("antennas = 1", 18, "rate 20 bins 64 prefix 16");
		double mbps;

		reconfigure(t.server, ways[way]);
		mbps = settled_mbps(&t);
		assert_between(mbps, 12, 80);
		assert_int_equal(t.node->link->received.usage.mode.papr,
				 t.server->link->station.settings.papr);
		assert_between(amplifier_figure(t.server, "papr_db"), way ? 3 : 8.6,
			       way ? 8.5 : 10.3);
		assert_near(amplifier_figure(t.server, "backoff_db"), 15, 1);
		if (!way)
			assert_near(amplifier_figure(t.server, "energy_nj_per_bit") * mbps /
					    (100 / 0.157),
				    1, 0.25);
		world_destroy(t.world);
	}
}

static void jsps_carries_the_link(void **state)
{
	struct two_stations t = make_world(18, 1);
	struct settings settings = settings_with("rate 1");
	double frame_s;

	t.world->scenario = scenario_from("[radio server];offset = 5;[radio node];offset = -5");
	t.world->own_sections = t.world->scenario.sections;
	world_set_snr(t.world, &settings, 18);
	connect_stations(&t, "waveform jsps rate 1 freq 144 selection distortion");
	frame_s = mac_frame_s(t.server->link->mac);
	assert_between(goodput_mbps(&t, 45 * frame_s), 0.7, 4);
	assert_near(fabsf(link_end(t.node)->signal.cfo_hz), 1440, 30);
	/* The channel fades from frame to frame, and the margin must not grow without end. */
	assert_between(goodput_mbps(&t, 90 * frame_s), 0.4, 4);
	/* This figure is slow to come, and needs those 90 frames. */
	assert_between(amplifier_figure(t.server, "papr_db"), 4, 7.5);
	world_destroy(t.world);
}

static void the_prefix_grows_with_the_crosstalks_delay(void **state)
{
	const char *scenario = "tx-isolation = 15;tx-crosstalk-delay = 400";
	struct two_stations on = link_with(scenario, 30, "prefix 32"),
			    off = link_with(scenario, 30, "prefix 32 lengthening off");
	struct two_stations plain = link_with("[air]", 30, "");
	double with = settled_mbps(&on), without = settled_mbps(&off);

	print_message("# %.0f Mb/s with a longer prefix, %.0f without\n", with, without);
	assert_between(with / without, 1.3, 10);
	assert_in_range(on.node->link->received.usage.mode.prefix_samples, 56, 128);
	settled_mbps(&plain);
	assert_in_range(plain.node->link->received.usage.mode.prefix_samples, 0, 56);
	world_destroy(on.world);
	world_destroy(off.world);
	world_destroy(plain.world);
}

static void calibration_raises_the_goodput_at_either_end(void **state)
{
	struct two_stations t =
		link_with("antennas = 2;amplifier = rapp;saturation = 26;smoothness = 1;am-pm = 15;"
			  "tx-iq-gain = 1;tx-isolation = 10",
			  45, "rate 20 bins 64 prefix 16");
	double before = settled_mbps(&t), after;

	calibrate(&t, t.server);
	calibrate(&t, t.node);
	after = settled_mbps(&t);
	print_message("# %.0f Mb/s before calibration, %.0f after\n", before, after);
	assert_between(before, 30, after / 1.2);
	assert_int_equal(t.node->link->predistorter.corrector.correction.parts, USUAL);
	assert_between(t.server->link->calibration.after.crosstalk_db, -100, -35);
	assert_between(amplifier_figure(t.server, "backoff_db"), 5, 12);
	world_destroy(t.world);
}

static void a_saved_calibration_comes_back_whole_or_not_at_all(void **state)
{
	struct two_stations t =
		link_with("antennas = 2;amplifier = rapp;tx-iq-gain = 1;tx-isolation = 10", 30, "");
	struct correction *loaded = allocate(1, sizeof(*loaded));
	json_t *saved, *again;
	struct wiglan_error err;
	char *text, *marked;

	calibrate(&t, t.server);
	saved = calibration_to_json(&t.server->link->predistorter.corrector.correction);
	text = json_dumps(saved, 0);
	assert_int_equal(calibration_from_text(loaded, text, strlen(text), NULL), 0);
	assert_int_equal(loaded->parts, USUAL);
	assert_near(cabsf(loaded->chain[1].image), 0.0575, 0.005);
	assert_near(cabsf(loaded->chain[1].unmixing[0][UNMIXING_EARLY] -
			  t.server->link->predistorter.corrector.correction.chain[1]
				  .unmixing[0][UNMIXING_EARLY]),
		    0, 1e-7);
	again = calibration_to_json(loaded);
	assert_true(
		json_equal(json_object_get(again, "corrects"), json_object_get(saved, "corrects")));

	assert_true(asprintf(&marked, "\ufeff%s", text) > 0);
	assert_int_equal(calibration_from_text(loaded, marked, strlen(marked), NULL), 0);
	assert_int_equal(loaded->parts, USUAL);
	free(marked);

	assert_true(calibration_from_text(loaded, text, strlen(text) - 9, NULL) < 0);
	strstr(text, "\"version\": 2")[strlen("\"version\": ")] = '7';
	assert_true(calibration_from_text(loaded, text, strlen(text), &err) < 0);
	assert_contains(err.text, "version 7");
	free(text);
	json_decref(saved);
	json_decref(again);
	world_destroy(t.world);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_way_to_lower_peaks_works_and_shows),
		cmocka_unit_test(jsps_carries_the_link),
		cmocka_unit_test(the_prefix_grows_with_the_crosstalks_delay),
		cmocka_unit_test(calibration_raises_the_goodput_at_either_end),
		cmocka_unit_test(a_saved_calibration_comes_back_whole_or_not_at_all),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
