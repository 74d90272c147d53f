// SPDX-License-Identifier: GPL-2.0
/* Every 802.11 format through rough air, and several channels in one stream. */
#include "dsp/clipping.h"
#include "dsp/interpolator.h"
#include "phy/band/band.h"
#include "phy/dsss/format.h"
#include "support/support.h"

#define BURSTS	   8
#define GAP_US	   25
#define ROOM	   800000
#define MOST_HEARD 64

struct format {
	const char *name;
	enum wiglan_waveform waveform;
	unsigned int width_mhz, mcs; /* the rate in Mb/s, for 802.11a and b */
	size_t bytes;
};

static const struct format formats[] = {
	{ "11a", WIGLAN_WAVEFORM_11A, 20, 36, 500 },
	{ "11n", WIGLAN_WAVEFORM_11N, 20, 4, 500 },
	{ "11n 40", WIGLAN_WAVEFORM_11N, 40, 5, 1200 },
	{ "11ac 80", WIGLAN_WAVEFORM_11AC, 80, 5, 2500 },
	{ "11ax", WIGLAN_WAVEFORM_11AX, 20, 5, 1200 },
	{ "11ax 40", WIGLAN_WAVEFORM_11AX, 40, 4, 2000 },
};

/* Bursts of unit power on one or two antennas, to which a fault then does its work. */
struct scene {
	cf32 (*samples)[2];
	size_t count, antennas;
	double rate_hz, snr_db;
	size_t starts[BURSTS], length;
	uint64_t random;
};

struct heard {
	size_t intact, damaged, skipped, detections;
	struct band_burst bursts[MOST_HEARD];
};

static void *room(size_t which)
{
	static void *rooms[3];

	if (!rooms[which])
		rooms[which] = allocate(ROOM, 2 * sizeof(cf32));
	return rooms[which];
}

/* It has unit power, at as many MS/s as its width has MHz. */
static struct wiglan_samples make_burst(const struct format *f, uint64_t *random)
{
	struct wiglan_phy_config phy = { f->waveform, 1, f->width_mhz * 1e6,
					 .width_mhz = f->width_mhz };
	struct wiglan_samples burst = { room(0), ROOM, 1, WIGLAN_CF32 };
	struct wiglan_tx *tx = wiglan_tx_create(&phy, NULL);
	struct wiglan_mode mode;
	uint8_t data[4000];
	float power;

	if (f->waveform == WIGLAN_WAVEFORM_11B)
		dsss_mode(f->mcs, &mode, NULL);
	else if (f->waveform == WIGLAN_WAVEFORM_11A)
		wiglan_11a_mode(f->mcs, &mode, NULL);
	else
		wiglan_mcs_mode(f->mcs, 1, f->width_mhz > 20, &mode, NULL);
	mode.scrambler = 1 + random_next(random) % 126;
	fill_random(data, f->bytes, random);
	burst.count = wiglan_tx_burst(tx, &mode, &(struct wiglan_packet){ data, f->bytes }, 1,
				      &burst, NULL);
	assert_in_range(burst.count, 1, ROOM);
	wiglan_tx_destroy(tx);
	power = dsp.dot(burst.data, burst.data, 2 * burst.count) / (float)burst.count;
	dsp.scale(burst.data, burst.data, 1 / sqrtf(power), 2 * burst.count);
	return burst;
}

static struct scene empty_scene(double rate_hz, uint64_t seed)
{
	return (struct scene){ room(1), 0, 1, rate_hz, 30, .random = seed };
}

/* With silence. */
static void lengthen(struct scene *s, size_t count)
{
	assert_true(count <= ROOM);
	if (count > s->count)
		memset(s->samples + s->count, 0, (count - s->count) * sizeof(*s->samples));
	s->count = MAX(s->count, count);
}

static cf32 tone_at(const struct scene *s, double freq_hz, size_t n)
{
	return phasor(TAU * freq_hz / s->rate_hz * (double)n);
}

/* Returns its length. */
static size_t add_burst(struct scene *s, const struct format *f, size_t start, double offset_hz,
			double level_db)
{
	struct wiglan_samples burst = make_burst(f, &s->random);
	size_t up = lrint(s->rate_hz / 1e5), down = 10L * f->width_mhz,
	       count = burst.count * up / down;
	cf32 gain = db_to_amplitude(level_db) * phasor(TAU * random_uniform(&s->random));
	const cf32 *samples = burst.data;

	if (up != down) {
		struct interpolator filter;
		struct pool pool = { 0 };

		interpolator_init(&filter, &pool, up, down, 128);
		interpolator_read(&filter, room(2), 0, &burst, 0, 0, count);
		pool_release(&pool);
		samples = room(2);
	}
	lengthen(s, start + count + lrint(GAP_US * s->rate_hz / 1e6));
	for (size_t n = 0; n < count; n++)
		s->samples[start + n][0] += gain * samples[n] * tone_at(s, offset_hz, n);
	return count;
}

static struct scene busy_scene(const struct format *f, double rate_hz, double offset_hz)
{
	struct scene s = empty_scene(rate_hz, f->bytes + f->waveform);

	lengthen(&s, 500);
	for (size_t i = 0; i < BURSTS; i++) {
		s.starts[i] = s.count;
		s.length = add_burst(&s, f, s.count, offset_hz, 0);
	}
	return s;
}

/* The samples come a few at a time, as from a pipe. */
static struct heard hear(struct scene *s, unsigned int threads)
{
	struct band_config config = { { WIGLAN_WAVEFORM_11A, s->antennas, s->rate_hz,
					.threads = threads },
				      WIGLAN_CF32,
				      BAND_CLOCK_HZ };
	struct wiglan_samples in = { room(2), 0, s->antennas, WIGLAN_CF32 };
	struct band_rx *band = band_rx_create(&config, NULL);
	size_t position = 0, count = 0;
	struct heard heard = { 0 };
	struct band_burst found;

	for (size_t i = 0; i < s->count * s->antennas; i++)
		((cf32 *)in.data)[i] = s->samples[i / s->antennas][i % s->antennas];
	dsp.noise_add(in.data, (float)db_to_amplitude(-s->snr_db), 1, 0, s->count * s->antennas);
	while (in.count < s->count) {
		in.count = MIN(in.count + 30000, s->count);
		while (band_rx_next(band, &in, in.count < s->count, &position, &found) > 0) {
			assert_true(count < MOST_HEARD);
			assert_true(!count || found.time_s >= heard.bursts[count - 1].time_s);
			heard.bursts[count++] = found;
		}
	}
	heard.intact = band_rx_stats(band).packets_ok;
	heard.damaged = band_rx_stats(band).packets_bad;
	heard.skipped = band_rx_stats(band).unsupported;
	heard.detections = band_rx_stats(band).detections;
	band_rx_destroy(band);
	return heard;
}

static void add_tone(struct scene *s, double freq_hz, double level_db)
{
	for (size_t n = 0; n < s->count; n++)
		s->samples[n][0] += db_to_amplitude(level_db) * tone_at(s, freq_hz, n);
}

/* A sample within the data of a burst. */
static size_t within(struct scene *s, size_t burst)
{
	return s->starts[burst] +
	       (size_t)((0.45 + random_uniform(&s->random) / 2) * (double)s->length);
}

static void nothing(struct scene *s)
{
}

static void tone_on_a_subcarrier(struct scene *s)
{
	add_tone(s, 5e6, -12);
}

static void loud_tones_in_and_beside_the_band(struct scene *s)
{
	add_tone(s, -3.3e6, 6);
	add_tone(s, 0.485 * s->rate_hz, 20);
	add_tone(s, 0, 10);
}

static void tone_that_drifts(struct scene *s)
{
	for (size_t n = 0; n < s->count; n++)
		s->samples[n][0] += tone_at(s, 1.7e6 + 1e5 * (double)n / s->rate_hz, n);
}

static void carrier_leak(struct scene *s)
{
	for (size_t i = 0; i < BURSTS; i++)
		for (size_t n = s->starts[i]; n < s->starts[i] + s->length; n++)
			s->samples[n][0] += 0.8f * phasor((double)i);
	for (size_t n = 0; n < s->count; n++)
		s->samples[n][0] = s->samples[n][0] * tone_at(s, 100e3, n) + 0.3f;
}

static void spikes(struct scene *s)
{
	for (size_t i = 0; i < 4L * BURSTS; i++)
		s->samples[s->starts[i / 4] + random_next(&s->random) % s->length][0] +=
			13 * phasor((double)i);
}

static void gain_step(struct scene *s)
{
	for (size_t i = 0; i < BURSTS; i++)
		for (size_t n = within(s, i); n < s->starts[i] + s->length; n++)
			s->samples[n][0] *= i % 2 ? 1.6f : 0.7f;
}

static void lost_samples(struct scene *s)
{
	for (size_t i = 0; i < BURSTS; i++) {
		size_t at = within(s, i), lost = i < BURSTS - 1 ? 1 + i % 3 : 37;

		memmove(s->samples + at, s->samples + at + lost,
			(s->starts[i] + s->length - at) * sizeof(*s->samples));
	}
}

static void dead_chain(struct scene *s)
{
	s->antennas = 2;
	for (size_t n = 0; n < s->count; n++)
		s->samples[n][1] = 6 * (cf32)random_gaussian(&s->random);
}

static void second_radio(struct scene *s, double apart_hz, size_t late)
{
	s->antennas = 2;
	for (size_t n = late; n < s->count; n++)
		s->samples[n][1] = 0.9f * s->samples[n - late][0] * tone_at(s, apart_hz, n);
}

static void radios_1_ppm_apart(struct scene *s)
{
	second_radio(s, 5e3, 0);
}

static void radios_20_ppm_apart(struct scene *s)
{
	second_radio(s, -110e3, 1);
}

static void radios_that_start_apart(struct scene *s)
{
	second_radio(s, 20e3, lrint(2e-6 * s->rate_hz));
}

/* An echo 150 ns late, and a direct path, that turn in opposite directions. */
static void doppler(struct scene *s)
{
	size_t late = lrint(150e-9 * s->rate_hz);
	double shift_hz = 0.12 * s->rate_hz / (double)s->length;

	s->snr_db = 35;
	for (size_t n = s->count; n-- > late;)
		s->samples[n][0] = s->samples[n][0] * tone_at(s, shift_hz / 2, n) +
				   0.4f * s->samples[n - late][0] * tone_at(s, -shift_hz / 2, n);
}

/* Lost samples take a part of a symbol with them, so those packets need only be listed. */
static void every_format_bears(void **state)
{
	void (*fault)(struct scene * s) = *state;
	size_t failed = 0;

	for (const struct format *f = formats; f < formats + ARRAY_SIZE(formats); f++) {
		struct scene s = busy_scene(f, f->width_mhz * 1e6, 0);
		struct heard heard;

		fault(&s);
		heard = hear(&s, 1);
		if (heard.intact + heard.damaged == BURSTS && !heard.skipped &&
		    heard.intact >= (fault == lost_samples ? 0 : BURSTS))
			continue;
		print_message("# %s: %zu intact, %zu damaged, %zu skipped\n", f->name, heard.intact,
			      heard.damaged, heard.skipped);
		failed++;
	}
	assert_int_equal(failed, 0);
}

static void a_slow_mode_survives_lost_samples(void **state)
{
	struct scene s =
		busy_scene(&(struct format){ "", WIGLAN_WAVEFORM_11A, 20, 6, 300 }, 20e6, 0);

	lost_samples(&s);
	assert_in_range(hear(&s, 1).intact, BURSTS / 2, BURSTS - 1);
}

static void dc_beside_a_signal_off_the_centre(void **state)
{
	for (const struct format *f = formats; f < formats + ARRAY_SIZE(formats); f++) {
		struct scene s = busy_scene(f, 2e6 * f->width_mhz, 5e6);

		add_tone(&s, 0, 10);
		assert_int_equal(hear(&s, 1).intact, BURSTS);
	}
}

/* It may come at any time in the weaker one, from its preamble on. */
static void a_stronger_burst_takes_over(void **state)
{
	static const struct format dsss = { "11b", WIGLAN_WAVEFORM_11B, 20, 11, 100 };
	const struct format *kinds[] = { &formats[0], &formats[1], &formats[4], &dsss };

	for (size_t i = 0; i < ARRAY_SIZE(kinds) * ARRAY_SIZE(kinds); i++) {
		struct scene s = empty_scene(20e6, i);
		size_t count = 0;

		lengthen(&s, 500);
		s.snr_db = 25;
		for (size_t delay = 0; delay < 2000; delay += 23 + delay / 4, count++) {
			size_t start = s.count;

			add_burst(&s, kinds[i / ARRAY_SIZE(kinds)], start, 40e3, 0);
			add_burst(&s, kinds[i % ARRAY_SIZE(kinds)], start + delay, -70e3, 28);
		}
		assert_int_equal(hear(&s, 1).intact, count);
	}
}

struct sender {
	struct format format;
	double time_us, offset_mhz, level_db;
};

static void check_senders(const struct sender *senders, size_t count, double rate_hz,
			  unsigned int threads)
{
	struct scene s = empty_scene(rate_hz, count);
	struct heard heard;

	s.snr_db = 35;
	for (const struct sender *from = senders; from < senders + count; from++)
		add_burst(&s, &from->format, lrint(from->time_us * rate_hz / 1e6),
			  from->offset_mhz * 1e6 + 120e3, from->level_db);
	heard = hear(&s, threads);
	assert_int_equal(heard.intact, count);
	assert_int_equal(heard.damaged + heard.skipped, 0);
	for (size_t i = 0; i < count; i++) {
		const struct band_burst *found = &heard.bursts[i];

		assert_int_equal(found->burst.waveform, senders[i].format.waveform);
		assert_int_equal(found->burst.mode.width_mhz, senders[i].format.width_mhz);
		assert_near(found->time_s * 1e6, senders[i].time_us, 0.5);
		assert_near(found->offset_hz + found->burst.cfo_hz,
			    senders[i].offset_mhz * 1e6 + 120e3, 2e3);
	}
}

static void every_width_in_one_stream(void **state)
{
	static const struct sender senders[] = {
		{ { "", WIGLAN_WAVEFORM_11A, 20, 6, 900 }, 10, -30, -10 },
		{ { "", WIGLAN_WAVEFORM_11N, 20, 3, 200 }, 11, -10, 0 },
		{ { "", WIGLAN_WAVEFORM_11AC, 40, 4, 900 }, 12, 20, 0 },
		{ { "", WIGLAN_WAVEFORM_11AX, 20, 2, 300 }, 300, 30, -10 },
		{ { "", WIGLAN_WAVEFORM_11AX, 80, 7, 3000 }, 1300, 0, 0 },
		{ { "", WIGLAN_WAVEFORM_11A, 80, 24, 20 }, 1500, 0, 0 },
		{ { "", WIGLAN_WAVEFORM_11N, 40, 0, 900 }, 2300, -20, -10 },
		{ { "", WIGLAN_WAVEFORM_11A, 40, 12, 14 }, 2450, 20, 0 },
		{ { "", WIGLAN_WAVEFORM_11AC, 80, 0, 3000 }, 4700, 0, -20 },
	};

	check_senders(senders, ARRAY_SIZE(senders), 80e6, 1);
	check_senders(senders, ARRAY_SIZE(senders), 122.8e6, 2);
}

/* Each of these would be detected on some ten narrower channels too. */
static void nothing_is_searched_under_a_burst_that_fills_the_band(void **state)
{
	for (unsigned int rate_msps = 80; rate_msps <= 100; rate_msps += 20) {
		struct scene s = busy_scene(&formats[3], rate_msps * 1e6, 0);
		struct heard heard = hear(&s, 1);

		assert_int_equal(heard.intact, BURSTS);
		assert_in_range(heard.detections, BURSTS, 3 * BURSTS);
	}
}

/* The wide bursts come from 2 us after a narrow one to 2 us before the next. */
static void weak_narrow_bursts_are_heard_between_wide_ones(void **state)
{
	static const struct format narrow[] = { { "", WIGLAN_WAVEFORM_11A, 20, 12, 2 },
						{ "", WIGLAN_WAVEFORM_11N, 40, 1, 300 },
						{ "", WIGLAN_WAVEFORM_11B, 20, 11, 10 } };
	static const size_t gaps_us[] = { 2, 16, 50, 300 };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(narrow); i++) {
		struct scene s = empty_scene(i % 2 ? 100e6 : 80e6, i);
		const struct format *f = &narrow[i / 2];
		size_t at = 500, us = lrint(s.rate_hz / 1e6), count = 0;

		for (size_t n = 0; n < ARRAY_SIZE(gaps_us) * ARRAY_SIZE(gaps_us); n++, count += 2) {
			at += add_burst(&s, &formats[3], at, 0, 0) +
			      us * gaps_us[n / ARRAY_SIZE(gaps_us)];
			at += add_burst(&s, f, at, f->width_mhz == 40 ? 20e6 : -30e6, -20) +
			      us * gaps_us[n % ARRAY_SIZE(gaps_us)];
		}
		assert_int_equal(hear(&s, 1 + i % 2).intact, count);
	}
}

/* The long one is too weak to harm the wide one, and has a code that outlasts it. */
static void a_burst_goes_on_under_a_wide_one(void **state)
{
	static const struct sender senders[] = {
		{ { "", WIGLAN_WAVEFORM_11AC, 80, 5, 2500 }, 10, 0, 0 },
		{ { "", WIGLAN_WAVEFORM_11B, 20, 1, 100 }, 300, 30, -12 },
		{ { "", WIGLAN_WAVEFORM_11A, 80, 24, 14 }, 700, 0, -4 },
	};

	check_senders(senders, ARRAY_SIZE(senders), 80e6, 1);
}

static void channels_1_6_and_11(void **state)
{
	static const struct sender senders[] = {
		{ { "", WIGLAN_WAVEFORM_11B, 20, 1, 700 }, 20, -22.7, -25 },
		{ { "", WIGLAN_WAVEFORM_11B, 20, 11, 300 }, 50, 27.3, 0 },
		{ { "", WIGLAN_WAVEFORM_11N, 20, 5, 900 }, 90, 2.3, 0 },
		{ { "", WIGLAN_WAVEFORM_11B, 20, 2, 60 }, 2400, 2.3, -10 },
		{ { "", WIGLAN_WAVEFORM_11A, 20, 24, 100 }, 3000, 27.3, -10 },
		{ { "", WIGLAN_WAVEFORM_11A, 20, 6, 100 }, 4000, 12.3, -20 },
	};

	check_senders(senders, ARRAY_SIZE(senders), 76.8e6, 1);
}

/* WIGLAN_LONG=1 gives it 10^9 samples. */
static void the_skirts_of_a_clean_burst_are_no_bursts(void **state)
{
	for (int seed = 0; seed < 12; seed++) {
		struct scene s = empty_scene(80e6, seed);
		struct heard heard;

		s.snr_db = 120;
		lengthen(&s, 500);
		for (int i = 0; i < 24; i++)
			add_burst(&s, &formats[(int[]){ 0, 1, 4 }[i % 3]], s.count,
				  20e6 * (i % 3 - 1), 0);
		heard = hear(&s, 1);
		assert_int_equal(heard.intact, 24);
		assert_int_equal(heard.damaged + heard.skipped, 0);
	}
}

/* With echoes, Barker's code fits nearly as well at other offsets. */
static void a_burst_of_802_11b_is_on_its_own_channel(void **state)
{
	static const struct format beacon = { "", WIGLAN_WAVEFORM_11B, 20, 1, 30 };

	for (int seed = 0; seed < 60; seed++) {
		struct scene s = empty_scene(50e6, seed);
		double offset_hz = 5e6 * (seed % 7 - 3);
		cf32 echoes[8];
		struct heard heard;

		add_burst(&s, &beacon, 500, offset_hz + 50e3, 0);
		for (size_t k = 0; k < ARRAY_SIZE(echoes); k++)
			echoes[k] = phasor(TAU * random_uniform(&s.random)) * expf(-(float)k / 3);
		for (size_t n = s.count; n-- > ARRAY_SIZE(echoes);)
			for (size_t k = 1; k < ARRAY_SIZE(echoes); k++)
				s.samples[n][0] += echoes[k] * s.samples[n - k][0];
		heard = hear(&s, 1);
		assert_int_equal(heard.intact, 1);
		assert_near(heard.bursts->offset_hz, offset_hz, 1);
	}
}

static void noise_gives_no_burst(void **state)
{
	struct band_config config = { { WIGLAN_WAVEFORM_11A, 1, 20e6 },
				      WIGLAN_CF32,
				      BAND_CLOCK_HZ };
	struct wiglan_samples noise = { room(0), 500000, 1, WIGLAN_CF32 };
	struct band_rx *band = band_rx_create(&config, NULL);
	struct band_burst found;
	size_t bursts = 0;

	for (uint32_t round = 0; round < (getenv("WIGLAN_LONG") ? 2000 : 20); round++) {
		size_t position = 0;

		memset(noise.data, 0, noise.count * sizeof(cf32));
		dsp.noise_add(noise.data, 0.1f, round, 0, noise.count);
		while (band_rx_next(band, &noise, false, &position, &found) > 0)
			bursts++;
	}
	print_message("# %zu bursts, and %ju headers that failed\n", bursts,
		      (uintmax_t)band_rx_stats(band).headers_bad);
	assert_in_range(bursts, 0, 1);
	band_rx_destroy(band);
}

static bool is_clipped(const struct scene *s, float limit, float scale)
{
	struct wiglan_samples samples = { room(2), s->count, 1, WIGLAN_CF32 };
	struct clip_meter meter = { 0 };

	for (size_t n = 0; n < s->count; n++)
		((cf32 *)samples.data)[n] =
			scale * CMPLXF(CLAMP(crealf(s->samples[n][0]), -limit, limit),
				       CLAMP(cimagf(s->samples[n][0]), -limit, limit));
	clip_meter_add(&meter, &samples);
	return clip_meter_is_clipped(&meter);
}

static void clipping_is_told_at_any_level(void **state)
{
	for (const struct format *f = formats; f < formats + ARRAY_SIZE(formats); f++) {
		struct scene s = busy_scene(f, f->width_mhz * 1e6, 10e3);

		assert_true(is_clipped(&s, 0.3f, 1) && is_clipped(&s, 1.5f, 0.01f));
		assert_true(is_clipped(&s, 2, 0.5f));
		assert_false(is_clipped(&s, 100, 0.1f));
	}
}

#define WITH(fault)                                                                        \
	{                                                                                  \
		"every_format_bears_" #fault, every_format_bears, .initial_state = (fault) \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {
		WITH(nothing),
		WITH(tone_on_a_subcarrier),
		WITH(loud_tones_in_and_beside_the_band),
		WITH(tone_that_drifts),
		WITH(carrier_leak),
		WITH(spikes),
		WITH(gain_step),
		WITH(lost_samples),
		WITH(dead_chain),
		WITH(radios_1_ppm_apart),
		WITH(radios_20_ppm_apart),
		WITH(radios_that_start_apart),
		WITH(doppler),
		cmocka_unit_test(a_slow_mode_survives_lost_samples),
		cmocka_unit_test(dc_beside_a_signal_off_the_centre),
		cmocka_unit_test(a_stronger_burst_takes_over),
		cmocka_unit_test(every_width_in_one_stream),
		cmocka_unit_test(nothing_is_searched_under_a_burst_that_fills_the_band),
		cmocka_unit_test(weak_narrow_bursts_are_heard_between_wide_ones),
		cmocka_unit_test(a_burst_goes_on_under_a_wide_one),
		cmocka_unit_test(channels_1_6_and_11),
		cmocka_unit_test(a_burst_of_802_11b_is_on_its_own_channel),
		cmocka_unit_test(the_skirts_of_a_clean_burst_are_no_bursts),
		cmocka_unit_test(noise_gives_no_burst),
		cmocka_unit_test(clipping_is_told_at_any_level),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
