// SPDX-License-Identifier: GPL-2.0
/* Radios on different carriers and at different rates, against formulas and measured spectra. */
#include "dsp/spectrum.h"
#include "support/two_radios.h"

#define LOSS_DB 40
#define LOSS	"loss = 40; "

/* OFDM without a prefix, over 80% of the band, at the nominal level. */
static cf32 *draw_symbols(size_t count)
{
	const size_t bins = 128, used = 102;
	cf32 *row = allocate(count, sizeof(cf32));
	uint64_t random = 1;

	for (size_t at = 0; at < count; at += bins) {
		for (size_t k = 0; k < used; k++) {
			double phase = TAU * random_uniform(&random);

			for (size_t n = 0; n < bins; n++)
				row[at + n] += phasor(phase + TAU * ((double)k - 51) * (double)n /
								      (double)bins);
		}
	}
	for (size_t n = 0; n < count; n++)
		row[n] *= (float)(db_to_amplitude(WGL1_NOMINAL_DBFS) / sqrt((double)used));
	return row;
}

/* The sender's spectrum is measured through its loopback, which is no part of the air's path. */
static void leakage_is_what_the_senders_spectrum_predicts(void **state)
{
	static const struct {
		double offset_mhz, rate_msps;
	} listeners[] = { { 0.001, 20 }, { 10, 20 }, { -10, 20 }, { 20, 20 },	  { -20, 20 },
			  { 25, 20 },	 { 15, 5 },  { -31, 40 }, { 19, 17.3451 } };
	const size_t ticks = 32768;
	const cf32 *symbols = draw_symbols(ticks);

	for (size_t i = 0; i < 2 * ARRAY_SIZE(listeners); i++) {
		double offset_mhz = listeners[i / 2].offset_mhz, rate = listeners[i / 2].rate_msps;
		/* The filter has the noise bandwidth of a brick wall at this much on each side. */
		double half_mhz = 0.475 * rate, gain_db = fabs(offset_mhz) > 12 ? 15 : 0;
		size_t count = lrint((double)ticks * rate / 20);
		struct power_spectrum spectrum;
		struct pool pool = { 0 };
		double predicted_dbm, heard_dbm;

		open_air(i % 2 ? LOSS "channel = cable; amplifier = rapp; saturation = 24" :
				 LOSS "channel = cable; amplifier = rapp; saturation = 29");
		tune(a, 0, 20);
		tune(b, offset_mhz, rate);
		send_row(a, sample_after(a, LEAD_S), symbols, ticks);
		a.radio->ops->loop_back(a.radio, sample_after(a, LEAD_S), ticks, 1, 0, 4);
		b.radio->ops->listen(b.radio, sample_after(b, LEAD_S), count, 1, (float)gain_db);
		run_for(5e-3);

		spectrum_init(&spectrum, &pool, 1024);
		spectrum_add(&spectrum, take_window(a, 4 * ticks), 4 * ticks);
		predicted_dbm =
			power_to_db(spectrum_band(&spectrum, (offset_mhz - half_mhz) / 80,
						  fmin((offset_mhz + half_mhz) / 80, 0.5))) +
			LOOPBACK_LOSS_DB - LOSS_DB;
		heard_dbm = level_db(take_window(b, count), count) - gain_db;
		print_message("# %g MS/s at %+g MHz: %.2f dBm heard, %.2f predicted\n", rate,
			      offset_mhz, heard_dbm, predicted_dbm);
		assert_near(heard_dbm, predicted_dbm, 0.5);
		pool_release(&pool);
		close_air();
	}
}

/* Three tones under a smooth envelope, @time_s after their start. */
static double complex chord(double time_s, double length_s, double centre_hz, double width_hz)
{
	static const double places[] = { -0.37, 0.05, 0.41 };
	double complex sum = 0;

	for (size_t i = 0; time_s > 0 && time_s < length_s && i < ARRAY_SIZE(places); i++)
		sum += cexp(I * TAU * (centre_hz + places[i] * width_hz) * time_s);
	return 0.1 * sum * pow(sin(M_PI * time_s / length_s), 2);
}

/*
 * Sends a chord in the band of b, and returns how far what arrives is from the formula, in dB. The
 * path's response is that of a's band, whose centre has no phase.
 */
static double error_db(struct end from, struct end to)
{
	const double length_s = 1e-3, delay_s = path_delay_s(&scenario.any_path.path);
	const double centre_hz = carrier_hz(b) - carrier_hz(from), width_hz = air_rate_hz(b.on_air);
	const double gain = db_to_amplitude(TXPOWER_DBM - WGL1_NOMINAL_DBFS - LOSS_DB);
	const uint64_t start = sample_after(from, LEAD_S), first = sample_after(to, LEAD_S) - 99;
	const double start_s = air_time_of(from.on_air, start);
	size_t ticks = lrint(length_s * air_rate_hz(from.on_air));
	size_t count = lrint(length_s * air_rate_hz(to.on_air)) + 300;
	cf32 *row = allocate(ticks, sizeof(cf32));
	double error = 0, power = 0;

	for (size_t n = 0; n < ticks; n++)
		row[n] = (cf32)chord((double)n / air_rate_hz(from.on_air), length_s, centre_hz,
				     width_hz);
	send_row(from, start, row, ticks);
	to.radio->ops->listen(to.radio, first, count, 1, 0);
	run_for(3.3e-3);
	row = take_window(to, count);
	for (size_t n = 0; n < count; n++) {
		double time_s = air_time_of(to.on_air, first + n);
		double turns = (carrier_hz(from) - carrier_hz(to)) * time_s -
			       (carrier_hz(from) - carrier_hz(a)) * delay_s;
		double complex expected =
			gain * cexp(I * TAU * turns) *
			chord(time_s - delay_s - start_s, length_s, centre_hz, width_hz);

		error += pow(cabs(row[n] - expected), 2);
		power += pow(cabs(expected), 2);
	}
	return power_to_db(error / power);
}

static void a_narrow_radio_hops_with_true_time_and_phase(void **state)
{
	static const double rates_msps[][2] = { { 20, 5 }, { 80, 20 }, { 61.44, 7.1234 } };

	for (size_t i = 0; i < ARRAY_SIZE(rates_msps); i++) {
		open_air(
			LOSS
			"channel = cable; distance = 412 m; [radio a]; offset = 19; [radio b]; offset = -17");
		tune(a, 0, rates_msps[i][0]);
		for (int quarter = -3; quarter <= 3; quarter += 2) {
			tune(b, 0.11 * quarter * rates_msps[i][0], rates_msps[i][1]);
			assert_between(error_db(a, b), -100, -55);
			assert_between(error_db(b, a), -100, -55);
		}
		close_air();
	}
}

/* The gain of the path for a tone at @offset_mhz. */
static double complex tone_gain(struct end from, struct end to, double offset_mhz)
{
	const size_t ticks = from.on_air->tuning.rate_hz / 1000, count = 2000;
	const uint64_t start = sample_after(from, LEAD_S), first = sample_after(to, LEAD_S + 2e-4);
	const double tone_hz = 1e3 * CARRIER_KHZ + 1e6 * offset_mhz;
	const double start_s = air_time_of(from.on_air, start);
	cf32 *row = allocate(ticks, sizeof(cf32));
	double complex sum = 0;

	for (size_t n = 0; n < ticks; n++)
		row[n] = (float)db_to_amplitude(WGL1_NOMINAL_DBFS) *
			 phasor(TAU * (tone_hz - carrier_hz(from)) *
				(start_s + (double)n / air_rate_hz(from.on_air)));
	send_row(from, start, row, ticks);
	to.radio->ops->listen(to.radio, first, count, 1, 0);
	run_for(3e-3);
	row = take_window(to, count);
	for (size_t n = 0; n < count; n++)
		sum += row[n] * cexp(-I * TAU * (tone_hz - carrier_hz(to)) *
				     air_time_of(to.on_air, first + n));
	return sum / (double)count / db_to_amplitude(TXPOWER_DBM - LOSS_DB);
}

static void a_narrow_radio_has_its_part_of_the_fading_both_ways(void **state)
{
	open_air(LOSS "doppler = 0; offset = 0; delay-spread = 100");
	tune(a, 0, 20);
	for (int quarter = -3; quarter <= 3; quarter += 2) {
		double tone_mhz = 2.1 * quarter;
		double complex whole;

		tune(b, 0, 20);
		whole = tone_gain(a, b, tone_mhz);
		assert_between(cabs(whole), 0.1, 3);
		tune(b, 2.5 * quarter, 5);
		assert_near(cabs(tone_gain(a, b, tone_mhz) - whole), 0, 0.005);
		assert_near(cabs(tone_gain(b, a, tone_mhz) - whole), 0, 0.005);
	}
	close_air();
}

/* At 2 MS/s, 40 ppm moves a signal by a tenth of the band. */
static void oscillators_push_a_signal_out_of_the_band(void **state)
{
	open_air(LOSS "channel = cable; [radio a]; offset = 20; [radio b]; offset = -20");
	tune(a, 0, 2);
	tune(b, 0, 2);
	for (int side = -1; side <= 1; side += 2) {
		const size_t count = 2000;
		cf32 *row = allocate(count, sizeof(cf32));
		double gain_db;

		dsp.phasors(row, (float)db_to_amplitude(WGL1_NOMINAL_DBFS), 0,
			    (float)(side * 0.42 * TAU), count);
		send_row(a, sample_after(a, LEAD_S), row, count);
		b.radio->ops->listen(b.radio, sample_after(b, LEAD_S) + 500, 1000, 1, 0);
		run_for(3e-3);
		gain_db = level_db(take_window(b, 1000), 1000) - (TXPOWER_DBM - LOSS_DB);
		if (side < 0)
			assert_near(gain_db, 0, 0.05);
		else
			assert_between(gain_db, -200, -50);
	}
	close_air();
}

static void a_window_keeps_the_carrier_that_it_was_queued_on(void **state)
{
	const size_t count = 4096;
	const cf32 *symbols = draw_symbols(3 * count);

	open_air(LOSS "channel = cable");
	tune(a, 0, 20);
	tune(b, 0, 20);
	send_row(a, sample_after(a, LEAD_S), symbols, 3 * count);
	for (size_t i = 0; i < 3; i++) {
		tune(b, i == 1 ? 0 : 40, 20);
		b.radio->ops->listen(b.radio, sample_after(b, LEAD_S) + i * count, count, 1,
				     i == 1 ? 0 : 60);
		run_for(0);
	}
	run_for(3e-3);
	for (size_t i = 0; i < 3; i++)
		assert_near(level_db(take_window(b, count), count) - (i == 1 ? 0 : 60),
			    i == 1 ? TXPOWER_DBM - LOSS_DB : thermal_noise_dbm(20e6), 0.3);
	close_air();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(leakage_is_what_the_senders_spectrum_predicts),
		cmocka_unit_test(a_narrow_radio_hops_with_true_time_and_phase),
		cmocka_unit_test(a_narrow_radio_has_its_part_of_the_fading_both_ways),
		cmocka_unit_test(oscillators_push_a_signal_out_of_the_band),
		cmocka_unit_test(a_window_keeps_the_carrier_that_it_was_queued_on),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
