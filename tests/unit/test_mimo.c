// SPDX-License-Identifier: GPL-2.0
/*
 * The MIMO stages against theory. Here, and only here, the detector is given the true channel: each
 * bin is a flat Rayleigh channel of its own.
 */
#include "mimo/eigen.h"
#include "mimo/mmse.h"
#include "mimo/stbc.h"
#include "ofdm/constellation.h"
#include "phy/chain/detector.h"
#include "support/support.h"

#define BINS WIGLAN_MAX_BINS

enum scheme {
	WHITE,
	MULTIPLEX,
	STBC,
	STRONGEST_MODE
};

struct setup {
	enum scheme scheme;
	unsigned int tx, rx, bits;
	enum wiglan_detection detection;
};

static uint64_t seed = 9;
static struct pool pool;
static struct wiglan_matrix channel, noise, points, sent, received, effective, combined;
static struct mmse combiner;
static struct wiglan_detector detectors[3];

static int allocate_all(void **state)
{
	struct wiglan_matrix *all[] = { &channel,  &noise,     &points,	 &sent,
					&received, &effective, &combined };

	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		matrix_init(all[i], &pool, BINS);
	mmse_init(&combiner, &pool, BINS);
	for (enum wiglan_detection kind = 0; kind < 3; kind++)
		detector_init(&detectors[kind], &pool, BINS, kind);
	return pool.failed;
}

static void add_gaussian(struct wiglan_matrix *m, double rms)
{
	dsp.noise_add((cf32 *)m->values, (float)rms, (uint32_t)random_next(&seed), 0,
		      matrix_floats(m) / 2);
}

static void decompose(size_t bin, float *values, small_matrix vectors)
{
	small_matrix gram = { 0 };

	for (size_t r = 0; r < channel.columns; r++)
		for (size_t c = 0; c < channel.columns; c++)
			for (size_t a = 0; a < channel.rows; a++)
				gram[r][c] += conjf(matrix_get(&channel, a, r, bin)) *
					      matrix_get(&channel, a, c, bin);
	eigen_decompose(gram, channel.columns, values, vectors);
}

static void draw_channel(const struct setup *s, double snr)
{
	float values[WIGLAN_MAX_ANTENNAS];
	small_matrix vectors;

	matrix_clear(&channel, s->rx, s->tx);
	matrix_clear(&noise, s->rx, s->rx);
	matrix_clear(&sent, s->tx, 1);
	add_gaussian(&channel, sqrt(s->scheme == STRONGEST_MODE ? snr : snr / s->tx));
	for (size_t bin = 0; bin < BINS; bin++) {
		if (s->scheme == WHITE)
			matrix_set(&channel, 0, 0, bin, (float)sqrt(snr));
		for (size_t a = 0; a < s->rx; a++)
			matrix_set(&noise, a, a, bin, 1);
		if (s->scheme != STRONGEST_MODE)
			continue;
		decompose(bin, values, vectors);
		for (size_t a = 0; a < s->tx; a++)
			matrix_set(&sent, a, 0, bin, vectors[a][0]);
	}
	if (s->scheme == STRONGEST_MODE) {
		dsp.matrix_multiply(&effective, &channel, &sent);
		matrix_copy(&channel, &effective);
	}
}

static void draw_points(size_t rows, const uint8_t *bits, int8_t planes[][WIGLAN_MAX_BITS][BINS])
{
	struct constellation c;

	constellation_set(&c, bits, BINS);
	matrix_clear(&points, rows, 1);
	for (size_t row = 0; row < rows; row++) {
		for (unsigned int bit = 0; bit < bits[0]; bit++)
			for (size_t bin = 0; bin < BINS; bin++)
				planes[row][bit_plane(bits[0], bit)][bin] =
					random_next(&seed) % 2 ? 1 : -1;
		qam.map(wiglan_real(&points, row, 0), planes[row][0], c.planes[0], c.sixteenth[0],
			BINS);
		qam.map(wiglan_imag(&points, row, 0), planes[row][AXIS_PLANES], c.planes[1],
			c.sixteenth[1], BINS);
	}
}

static void send_stbc(const struct stbc *code, const struct wiglan_detector *d, const uint8_t *bits,
		      int8_t soft[][WIGLAN_MAX_BITS][BINS])
{
	mmse_match(&combiner, &channel, &noise);
	matrix_clear(&effective, 1, 1);
	for (size_t i = 0; i < (size_t)code->antennas * BINS; i++)
		matrix_add_at(&effective, 0, 0, i % BINS,
			      wiglan_real(&combiner.error, i / BINS, i / BINS)[i % BINS] *
				      (float)code->times / (float)code->points);
	matrix_clear(&combined, code->points, 1);
	for (size_t time = 0; time < code->times; time++) {
		stbc_encode(code, time, &points, &sent);
		dsp.matrix_multiply(&received, &channel, &sent);
		add_gaussian(&received, 1);
		dsp.matrix_multiply(&sent, &combiner.matched, &received);
		stbc_combine(code, time, &sent, &combined);
	}
	d->prepare(d->context, &effective, &effective, bits, false);
	for (size_t i = 0; i < code->points; i++)
		d->detect(d->context,
			  &(struct wiglan_matrix){ 1, 1, BINS, wiglan_real(&combined, i, 0) },
			  soft[i][0], WIGLAN_MAX_BITS);
}

static double bit_error_rate(struct setup s, double snr_db, double errors_wanted)
{
	const struct wiglan_detector *d = &detectors[s.detection];
	int8_t planes[4][WIGLAN_MAX_BITS][BINS] = { 0 }, soft[4][WIGLAN_MAX_BITS][BINS] = { 0 };
	struct stbc code = stbc_complex(s.tx);
	double errors = 0, count = 0;
	uint8_t bits[4 * BINS];

	memset(bits, (int)s.bits, sizeof(bits));
	while (errors < errors_wanted) {
		draw_channel(&s, db_to_power(snr_db));
		draw_points(s.scheme == STBC ? code.points : channel.columns, bits, planes);
		if (s.scheme == STBC) {
			send_stbc(&code, d, bits, soft);
		} else {
			dsp.matrix_multiply(&received, &channel, &points);
			add_gaussian(&received, 1);
			d->prepare(d->context, &channel, &noise, bits, false);
			d->detect(d->context, &received, soft[0][0], WIGLAN_MAX_BITS);
		}
		for (size_t i = 0; i < sizeof(planes); i++) {
			int8_t truth = ((int8_t *)planes)[i];

			errors += truth && (truth < 0) != (((int8_t *)soft)[i] < 0);
			count += truth != 0;
		}
	}
	return errors / count;
}

/* QPSK with @order branches of Rayleigh fading combined, each at @snr. */
static double diversity_formula(unsigned int order, double snr)
{
	double mu = sqrt(snr / (2 + snr)), sum = 0, choose = 1;

	for (unsigned int k = 0; k < order; k++) {
		sum += choose * pow((1 + mu) / 2, k);
		choose *= (double)(order + k) / (k + 1);
	}
	return pow((1 - mu) / 2, order) * sum;
}

static void square_qam_in_white_noise_follows_the_formula(void **state)
{
	for (unsigned int bits = 2; bits <= 8; bits += 2) {
		double side = 1 << bits / 2, snr_db = 3.2 * bits + 1.5;
		double tail = erfc(sqrt(1.5 * db_to_power(snr_db) / (side * side - 1))) / 2;

		assert_near(bit_error_rate((struct setup){ WHITE, 1, 1, bits }, snr_db, 4000) /
				    (4 * (1 - 1 / side) * tail / bits),
			    1, 0.07);
	}
}

/* Two SNRs on each curve give its slope, and so its order, as well as its place. */
static void each_diversity_scheme_follows_its_formula(void **state)
{
	static const struct {
		struct setup setup;
		unsigned int order;
		double share; /* of the SNR that a branch gets */
		double snr_db;
	} cases[] = {
		{ { MULTIPLEX, 1, 1, 2 }, 1, 1, 12 },
		{ { MULTIPLEX, 1, 2, 2 }, 2, 1, 10 },
		{ { MULTIPLEX, 1, 4, 2 }, 4, 1, 5 },
		{ { STBC, 2, 1, 2 }, 2, 0.5, 12 },
		{ { STBC, 2, 2, 2 }, 4, 0.5, 8 },
		{ { STBC, 3, 1, 2 }, 3, 2.0 / 3, 8 },
		{ { STBC, 4, 1, 2 }, 4, 0.5, 8 },
		{ { STBC, 4, 4, 2 }, 16, 0.5, 0 },
		{ { STRONGEST_MODE, 4, 1, 2 }, 4, 1, 5 },
		{ { MULTIPLEX, 2, 4, 2, WIGLAN_DETECT_ZF }, 3, 0.5, 9 },
	};

	for (size_t i = 0; i < 2 * ARRAY_SIZE(cases); i++) {
		double snr_db = cases[i / 2].snr_db - (i % 2 ? 4 : 0);
		double expected = diversity_formula(cases[i / 2].order,
						    cases[i / 2].share * db_to_power(snr_db));
		double ratio = bit_error_rate(cases[i / 2].setup, snr_db, 2000) / expected;

		if (fabs(ratio - 1) > 0.12)
			fail_msg("case %zu at %g dB: %g times the formula", i / 2, snr_db, ratio);
	}
}

/* The strongest mode has between all and half of the channel's power, and so the full order. */
static void the_strongest_mode_of_two_by_two_has_order_four(void **state)
{
	for (int snr_db = 4; snr_db <= 10; snr_db += 6)
		assert_between(
			bit_error_rate((struct setup){ STRONGEST_MODE, 2, 2, 2 }, snr_db, 300),
			diversity_formula(4, db_to_power(snr_db)),
			diversity_formula(4, db_to_power(snr_db) / 2));
}

/* Huang's curve, as recomputed for Gray coding: 19.5 dB. */
static void sixty_four_qam_with_four_antennas_combined(void **state)
{
	assert_between(bit_error_rate((struct setup){ MULTIPLEX, 1, 4, 6 }, 19.5 - 0.3, 3000), 1e-3,
		       1);
	assert_between(bit_error_rate((struct setup){ MULTIPLEX, 1, 4, 6 }, 19.5 + 0.3, 3000), 0,
		       1e-3);
}

static double snr_for_one_percent(enum wiglan_detection detection)
{
	double low = 10, high = 40;

	while (high - low > 0.1) {
		double middle = (low + high) / 2;

		if (bit_error_rate((struct setup){ MULTIPLEX, 4, 4, 4, detection }, middle, 3000) >
		    1e-2)
			low = middle;
		else
			high = middle;
	}
	return low;
}

static void vblast_beats_mmse_which_beats_zero_forcing(void **state)
{
	double zf = snr_for_one_percent(WIGLAN_DETECT_ZF),
	       mmse = snr_for_one_percent(WIGLAN_DETECT_MMSE);
	double vblast = snr_for_one_percent(WIGLAN_DETECT_VBLAST);

	print_message(
		"# 4 x 16-QAM has 1%% bit errors at %.1f dB (ZF), %.1f (MMSE), %.1f (V-BLAST)\n",
		zf, mmse, vblast);
	/* Zero forcing leaves each stream plain Rayleigh fading, at a quarter of the SNR. */
	assert_near(zf, 28.9, 0.4);
	assert_between(zf - mmse, 0.5, 5);
	assert_between(mmse - vblast, 3, 10);
}

static void assert_orthogonal(const struct stbc *code, bool real)
{
	cf32 x[STBC_MAX_SIZE], sent_by[STBC_MAX_SIZE][2 * STBC_MAX_SIZE];
	float energy = 0;

	for (size_t i = 0; i < code->points; i++) {
		x[i] = (cf32)random_gaussian(&seed);
		x[i] = real ? crealf(x[i]) : x[i];
		energy += norm(x[i]) * (float)code->times / (float)code->points;
	}
	for (size_t i = 0; i < (size_t)code->antennas * code->times; i++) {
		struct stbc_entry e = code->entries[i / code->times][i % code->times];

		sent_by[i / code->times][i % code->times] =
			(float)e.sign * (e.conjugate ? conjf(x[e.point]) : x[e.point]);
	}
	for (size_t a = 0; a < code->antennas; a++) {
		for (size_t b = 0; b < code->antennas; b++) {
			cf32 product = 0;

			for (size_t t = 0; t < code->times; t++)
				product += sent_by[a][t] * conjf(sent_by[b][t]);
			assert_near(cabsf(product), a == b ? energy : 0, 1e-4);
		}
	}
}

static void every_design_is_orthogonal(void **state)
{
	for (unsigned int antennas = 2; antennas <= STBC_MAX_SIZE; antennas++) {
		struct stbc real = stbc_real(antennas), full = stbc_complex(antennas);

		assert_orthogonal(&real, true);
		assert_orthogonal(&full, false);
		assert_int_equal(real.times, real.points);
		assert_int_equal(full.times, (antennas == 2 ? 1 : 2) * full.points);
	}
}

static void eigenmodes_survive_their_compression(void **state)
{
	for (unsigned int size = 1; size <= 4; size++) {
		double lost = 0;

		draw_channel(&(struct setup){ MULTIPLEX, size, 4 }, 1);
		for (size_t bin = 0; bin < BINS; bin++) {
			small_matrix exact, copy, rounded;
			uint8_t bytes[8] = { 0 };
			float values[4];

			decompose(bin, values, exact);
			memcpy(copy, exact, sizeof(copy));
			directions_write(&(struct field_writer){ bytes }, copy, size, size);
			directions_read(&(struct field_reader){ bytes, sizeof(bytes) }, rounded,
					size, size);
			for (size_t s = 0; s < size; s++) {
				float gain = 0;
				cf32 overlap = 0;

				for (size_t a = 0; a < 4; a++) {
					cf32 sum = 0;

					for (size_t c = 0; c < size; c++)
						sum += matrix_get(&channel, a, c, bin) *
						       exact[c][s];
					gain += norm(sum);
					overlap +=
						a < size ? conjf(exact[a][s]) * rounded[a][s] : 0;
				}
				assert_near(gain, values[s], 1e-4 * values[0]);
				assert_true(!s || values[s] <= values[s - 1]);
				lost += (1 - norm(overlap)) / (BINS * (double)size);
			}
		}
		assert_between(lost, -1e-6, db_to_power(-22));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(square_qam_in_white_noise_follows_the_formula),
		cmocka_unit_test(each_diversity_scheme_follows_its_formula),
		cmocka_unit_test(the_strongest_mode_of_two_by_two_has_order_four),
		cmocka_unit_test(sixty_four_qam_with_four_antennas_combined),
		cmocka_unit_test(vblast_beats_mmse_which_beats_zero_forcing),
		cmocka_unit_test(every_design_is_orthogonal),
		cmocka_unit_test(eigenmodes_survive_their_compression),
	};

	return cmocka_run_group_tests(tests, allocate_all, NULL);
}
