// SPDX-License-Identifier: GPL-2.0
/* Every vector kernel against its C twin, at each level that this processor has. */
#include "dsp/matrix.h"
#include "dsp/planar.h"
#include "fec/code.h"
#include "fec/kernels.h"
#include "fec/ldpc_decoder.h"
#include "ofdm/loading.h"
#include "support/support.h"

#define SIZE 203 /* not a multiple of any vector */
#define ROOM 2048

static uint64_t seed = 1;
static struct dsp_kernels tables[2]; /* the C twins, and the level under test */
static cf32 a[ROOM], b[ROOM], out[2][ROOM];

static void assert_floats_agree(const void *first, const void *second, size_t count,
				float tolerance)
{
	for (size_t i = 0; i < count; i++)
		assert_near(((const float *)second)[i], ((const float *)first)[i], tolerance);
}

/* Compares all of the buffers, so that a write past the end shows too. */
static void assert_outputs_agree(float tolerance)
{
	assert_floats_agree(out[0], out[1], 2L * ROOM, tolerance);
}

static enum cpu_level start(void **state)
{
	enum cpu_level level = *(enum cpu_level *)*state;

	if (level > cpu_level())
		skip();
	dsp_init(&tables[0], CPU_C);
	dsp_init(&tables[1], level);
	for (size_t i = 0; i < ROOM; i++) {
		a[i] = (cf32)random_gaussian(&seed);
		b[i] = (cf32)random_gaussian(&seed);
		out[0][i] = out[1][i] = (cf32)random_gaussian(&seed);
	}
	return level;
}

#define ON_BOTH(kernel, ...)                                                \
	for (int twin = 0; twin < 2; twin++) {                              \
		assert_true(!twin || tables[0].kernel != tables[1].kernel); \
		tables[twin].kernel(__VA_ARGS__);                           \
	}

static void conversions(void **state)
{
	int16_t packed[2][2 * ROOM] = { 0 };

	start(state);
	for (unsigned int channels = 1; channels <= 4; channels++) {
		for (unsigned int bits = 4; bits <= 16; bits += 4) {
			ON_BOTH(pack_cs16, packed[twin], a, 256, channels, SIZE, bits);
			assert_memory_equal(packed[0], packed[1], sizeof(packed[0]));
		}
		ON_BOTH(unpack_cs16, out[twin], 256, packed[0], channels, SIZE);
		assert_outputs_agree(0);
	}
	ON_BOTH(split, (float *)out[twin], (float *)out[twin] + ROOM, a, SIZE);
	assert_outputs_agree(0);
	ON_BOTH(join, out[twin], (float *)a, (float *)b, SIZE);
	assert_outputs_agree(0);
}

static void arithmetic(void **state)
{
	start(state);
	ON_BOTH(multiply_add, out[twin], a, b, SIZE);
	assert_outputs_agree(1e-5f);
	ON_BOTH(power_add, (float *)out[twin], a, SIZE);
	assert_outputs_agree(1e-5f);
	ON_BOTH(mix, out[twin], a, CMPLXF(0.3f, -2), b, SIZE);
	assert_outputs_agree(1e-5f);
	ON_BOTH(phasors, out[twin], 2, -3, 0.173f, SIZE);
	assert_outputs_agree(3e-5f);
	ON_BOTH(noise_add, out[twin], 1, 77, UINT32_MAX - 50, SIZE);
	assert_outputs_agree(1e-4f);
	ON_BOTH(scale, (float *)out[twin], (float *)a, 3, SIZE);
	ON_BOTH(product_add, (float *)out[twin], (float *)a, (float *)b, SIZE);
	assert_outputs_agree(1e-4f);
	ON_BOTH(product, (float *)out[twin], (float *)a, (float *)b, SIZE);
	ON_BOTH(scale_add, (float *)out[twin], (float *)a, 3, SIZE);
	assert_outputs_agree(1e-4f);
	ON_BOTH(moving_sum, (float *)out[twin], (float *)a, 9, SIZE);
	assert_outputs_agree(1e-4f);
	assert_near(tables[1].dot((float *)a, (float *)b, SIZE),
		    tables[0].dot((float *)a, (float *)b, SIZE), 1e-4);
}

static void elimination(void **state)
{
	double complex rows[2][SIZE], other[SIZE];

	start(state);
	for (size_t n = 0; n < SIZE; n++) {
		rows[0][n] = rows[1][n] = a[n];
		other[n] = b[n];
	}
	ON_BOTH(subtract_row, rows[twin], other, 0.3 - 2 * I, SIZE);
	for (size_t n = 0; n < SIZE; n++)
		assert_near(cabs(rows[1][n] - rows[0][n]), 0, 1e-12);
}

static void correlation(void **state)
{
	start(state);
	a[40] = CMPLXF(NAN, 1e20f);
	for (unsigned int n = 0; n < 2 * 4 * 4; n++) {
		size_t length = 16 << n / 8;
		struct wiglan_samples in = { a, 4 * length, n / 2 % 4 + 1, n % 2 };

		ON_BOTH(correlate,
			((struct block_sums){ (float *)out[twin], (float *)out[twin] + 8,
					      (float *)out[twin] + 16 }),
			&in, length);
		assert_outputs_agree(2e-3f);
	}
}

static void matrices(void **state)
{
	const unsigned int bins = 32;

	start(state);
	for (unsigned int shape = 0; shape < 64; shape++) {
		struct wiglan_matrix left = { shape % 4 + 1, shape / 4 % 4 + 1, bins, (float *)a };
		struct wiglan_matrix right = { left.columns, shape / 16 + 1, bins, (float *)b };
		struct wiglan_matrix results[2] = { { 0, 0, bins, (float *)out[0] },
						    { 0, 0, bins, (float *)out[1] } };

		ON_BOTH(matrix_multiply, &results[twin], &left, &right);
		assert_outputs_agree(1e-5f);

		matrix_adjoint(&right, &left);
		ON_BOTH(matrix_multiply, &results[twin], &left, &right);
		for (size_t i = 0; i < 2UL * left.rows * bins; i++)
			matrix_add_at(&results[i % 2], i / 2 / bins, i / 2 / bins, i / 2 % bins, 1);
		matrix_adjoint(&right, &results[0]);
		ON_BOTH(matrix_invert, &results[twin]);
		assert_outputs_agree(1e-4f);

		/* And it is the inverse. */
		tables[0].matrix_multiply(&results[0], &results[1], &right);
		for (size_t i = 0; i < (size_t)left.rows * left.rows; i++)
			assert_near(cabsf(matrix_get(&results[0], i / left.rows, i % left.rows, 5)),
				    i / left.rows == i % left.rows, 1e-4);
		memcpy(out[0], out[1], sizeof(out[0]));
	}
}

static void tiles(void **state)
{
	static float room[2 * ROOM];
	const unsigned int bins = 64;

	start(state);
	for (unsigned int shape = 0; shape < 32; shape++) {
		struct wiglan_matrix left = { shape % 4 + 1, shape / 4 % 4 + 1, bins, (float *)a };
		struct wiglan_matrix column = { left.columns, 1, bins, (float *)b };
		struct tiled_matrix tiled = { .values = room };

		tiled_set(&tiled, &left);
		dsp_c.matrix_multiply(&(struct wiglan_matrix){ .values = (float *)out[0] }, &left,
				      &column);
		tables[shape / 16].matrix_apply(
			&(struct wiglan_matrix){ .values = (float *)out[1] }, &tiled, &column);
		assert_outputs_agree(1e-5f);
	}
}

static void planes(void **state)
{
	int16_t packed[2][2 * ROOM] = { 0 };
	struct planar_kernels twins[2];

	planar_init(&twins[0], CPU_C);
	planar_init(&twins[1], start(state));
	for (unsigned int shape = 0; shape < 16; shape++) {
		struct wiglan_matrix in = { shape % 4 + 1, 1, 64 << shape / 4, (float *)a };
		struct wiglan_matrix results[2] = { { in.rows, 1, in.bins, (float *)out[0] },
						    { in.rows, 1, in.bins, (float *)out[1] } };

		for (int twin = 0; twin < 2; twin++) {
			twins[twin].pack(packed[twin], &in, 0.6f);
			twins[twin].unpack(&results[twin], packed[twin], b, (float *)a);
			twins[twin].delay(&results[twin], -1.7f, 2);
		}
		assert_memory_equal(packed[0], packed[1], sizeof(packed[0]));
		assert_outputs_agree(1e-4f);
		for (enum fft_direction direction = 0; direction < 2; direction++) {
			for (int twin = 0; twin < 2; twin++)
				twins[twin].transform((float *)out[twin], &in, direction);
			assert_outputs_agree(5e-5f);
		}
	}
}

/* One tone, which theory puts in one bin. */
static void long_transforms(void **state)
{
	struct wiglan_matrix row = { 1, 1, 0, allocate(PLANAR_MAX_SIZE, sizeof(cf32)) };
	struct planar_kernels kernels;

	planar_init(&kernels, start(state));
	for (row.bins = PLANAR_MIN_SIZE; row.bins <= PLANAR_MAX_SIZE; row.bins *= 2) {
		size_t tone = random_next(&seed) % row.bins | 1;

		for (size_t n = 0; n < row.bins; n++)
			matrix_set(&row, 0, 0, n, phasor(TAU * (double)(tone * n) / row.bins));
		kernels.transform(row.values, &row, FFT_FORWARD);
		for (size_t bin = 0; bin < row.bins; bin++)
			assert_near(cabsf(matrix_get(&row, 0, 0, bin) / (float)row.bins -
					  (bin == tone)),
				    0, 1e-6);
	}
}

static void constellations(void **state)
{
	enum {
		BINS = 64
	};
	struct constellation_kernels qams[2];
	int8_t planes[2][AXIS_PLANES * BINS];
	struct constellation c;
	uint8_t bits[BINS];

	qam_init(&qams[0], CPU_C);
	qam_init(&qams[1], start(state));
	for (size_t bin = 0; bin < BINS; bin++) {
		bits[bin] = bin % (WIGLAN_MAX_BITS + 1);
		a[bin] *= 100;
	}
	constellation_set(&c, bits, BINS);
	for (size_t i = 0; i < sizeof(planes[0]); i++)
		planes[0][i] = (int8_t)((int)(random_next(&seed) % 3) - 1);
	for (int twin = 0; twin < 2; twin++)
		qams[twin].map((float *)out[twin], planes[0], c.planes[0], c.sixteenth[0], BINS);
	assert_outputs_agree(1e-6f);

	for (size_t bin = 0; bin < BINS; bin++)
		c.half[0][bin] *= 13.7f;
	for (int twin = 0; twin < 2; twin++)
		qams[twin].demap(
			&(struct soft_axis){ planes[twin], AXIS_PLANES, (float *)b, c.half[0] },
			(float *)a, BINS);
	assert_memory_equal(planes[0], planes[1], sizeof(planes[0]));
}

/* The sums round differently, so an LLR may be off by one. */
static void equalising(void **state)
{
	enum {
		BINS = 128,
		AXES = 2 * WIGLAN_MAX_ANTENNAS
	};
	struct constellation_kernels qams[2];
	float gain[BINS], half[BINS];

	qam_init(&qams[0], CPU_C);
	qam_init(&qams[1], start(state));
	for (size_t bin = 0; bin < BINS; bin++) {
		gain[bin] = 20 + (float)bin / 4;
		half[bin] = 90 - (float)bin / 2;
	}
	for (unsigned int shape = 0; shape < 16; shape++) {
		struct tiled_matrix weights = { shape % 4 + 1, shape / 4 + 1, BINS, (float *)a };
		struct wiglan_matrix symbol = { weights.columns, 1, BINS, (float *)b };
		int8_t llrs[2][AXES][AXIS_PLANES * BINS] = { 0 };
		struct soft_axis axes[AXES];

		for (int twin = 0; twin < 2; twin++) {
			for (size_t i = 0; i < AXES; i++)
				axes[i] = (struct soft_axis){ llrs[twin][i],
							      (shape + i) % (AXIS_PLANES + 1), gain,
							      half };
			qams[twin].equalise(axes, &weights, &symbol);
		}
		for (size_t i = 0; i < sizeof(llrs[0]); i++)
			assert_near(((int8_t *)llrs[1])[i], ((int8_t *)llrs[0])[i], 1);
	}
}

/* Every bit must come back to its place, and every place that is not a bit's must stay zero. */
static void bit_groups(void **state)
{
	enum cpu_level levels[] = { CPU_C, start(state) };
	struct loading *loading = allocate(1, sizeof(*loading));
	int8_t coded[MAX_SYMBOL_BITS] = { 0 }, planes[2][MAX_SYMBOL_BITS] = { 0 },
	       back[MAX_SYMBOL_BITS];
	const size_t bins = 128;

	loading->streams = 3;
	for (size_t i = 0; i < loading->streams * bins; i++)
		loading->bits[i] =
			random_next(&seed) % (1 + i / GROUP_BINS % (WIGLAN_MAX_BITS + 1));
	loading_arrange(loading, &(struct ofdm_layout){ bins }, NULL);
	for (size_t k = 0; k < loading->symbol_bits; k++)
		coded[k] = (int8_t)(random_next(&seed) | 1);

	for (int twin = 0; twin < 2; twin++) {
		qam_init(&qam, levels[twin]);
		loading_scatter(loading, planes[twin], coded);
		loading_gather(loading, back, planes[twin]);
		assert_memory_equal(back, coded, loading->symbol_bits);
	}
	assert_memory_equal(planes[0], planes[1], sizeof(planes[0]));
	for (size_t i = 0; i < loading->streams * bins * WIGLAN_MAX_BITS; i++) {
		size_t plane = i / bins % WIGLAN_MAX_BITS;
		unsigned int bits = loading->bits[i / bins / WIGLAN_MAX_BITS * bins + i % bins];

		assert_int_equal(planes[0][i] != 0,
				 plane % AXIS_PLANES < axis_bits(bits, plane / AXIS_PLANES));
	}
}

static void viterbi(void **state)
{
	enum {
		LEGS = 403,
		COUNT = 16 * LEGS
	};
	static const struct puncturing pattern = { 10, 6, { 1, 1, 1, 0, 0, 1, 1, 0, 0, 1 } };
	static int8_t llrs[COUNT], bits[2][3][COUNT];
	static uint8_t paths[2][LEGS][VITERBI_STATES];
	struct fec_kernels fecs[2];

	fec_init(&fecs[0], CPU_C);
	fec_init(&fecs[1], start(state));
	/* Noise, and then the codeword that makes the costs differ most. */
	fill_random(llrs, sizeof(llrs), &seed);
	memset(llrs + COUNT / 2, INT8_MIN, COUNT / 4);
	for (int twin = 0; twin < 2; twin++) {
		fecs[twin].spread(bits[twin][0], (uint8_t *)llrs, SIZE);
		fecs[twin].puncture(bits[twin][1], llrs, &pattern, COUNT - 1);
		fecs[twin].depuncture(bits[twin][2], llrs, &pattern, COUNT - 1);
		fecs[twin].viterbi(paths[twin], llrs, LEGS - 3 * 90, 90);
	}
	assert_memory_equal(bits[0], bits[1], sizeof(bits[0]));
	assert_memory_equal(paths[0], paths[1], sizeof(paths[0]));
}

static void ldpc_encoding(void **state)
{
	enum cpu_level levels[] = { CPU_C, start(state) };
	static int8_t coded[2][ROOM * 2 * 8];

	for (enum wiglan_code code = WIGLAN_LDPC_1_2; code <= WIGLAN_LDPC_5_6; code++) {
		size_t bytes = (LDPC_SLICES + 1) * code_block_bytes(code) + 5;

		for (int twin = 0; twin < 2; twin++) {
			fec_init(&fec, levels[twin]);
			code_encode(code, (uint8_t *)a, bytes, coded[twin]);
		}
		assert_memory_equal(coded[0], coded[1], sizeof(coded[0]));
	}
}

/* Noise is no codeword, so it runs every iteration, while other words come and go beside it. */
static void ldpc(void **state)
{
	enum {
		WORDS = 7
	};
	enum cpu_level levels[] = { CPU_C, start(state) };
	struct ldpc_decoder *decoders = allocate(2, sizeof(*decoders));
	uint8_t data[2][WORDS][LDPC_MAX_BYTES] = { 0 };
	int8_t words[WORDS][LDPC_WORD_ROOM];

	for (size_t i = 0; i < LDPC_LENGTHS * LDPC_RATES; i++) {
		const struct ldpc_code *code = &ldpc_codes[i / LDPC_RATES][i % LDPC_RATES];

		fill_random(words, sizeof(words), &seed);
		for (size_t w = 0; w < WORDS; w++)
			for (size_t n = 0; n < LDPC_MAX_BITS && w % 3; n++)
				words[w][n] = (int8_t)(words[w][n] / 4 - 31);
		for (int twin = 0; twin < 2; twin++) {
			fec_init(&fec, levels[twin]);
			for (size_t w = 0; w < WORDS; w++)
				ldpc_submit(&decoders[twin], code, words[w], data[twin][w],
					    ldpc_data_bits(code) / 8);
			ldpc_finish(&decoders[twin]);
		}
		assert_memory_equal(&decoders[0].stats, &decoders[1].stats,
				    sizeof(decoders->stats));
		assert_int_equal(decoders[0].stats.failures, 3 * (i + 1));
		assert_memory_equal(data[0], data[1], sizeof(data[0]));
	}
}

#define AT_LEVEL(test, name, level) \
	((struct CMUnitTest){ #test "_" name, test, .initial_state = &(enum cpu_level){ level } })
#define AT_EACH_LEVEL(test)                                               \
	AT_LEVEL(test, "128", CPU_128), AT_LEVEL(test, "avx2", CPU_AVX2), \
		AT_LEVEL(test, "avx512", CPU_AVX512)

int main(void)
{
	const struct CMUnitTest tests[] = {
		AT_EACH_LEVEL(conversions),    AT_EACH_LEVEL(arithmetic),
		AT_EACH_LEVEL(elimination),    AT_EACH_LEVEL(correlation),
		AT_EACH_LEVEL(matrices),       AT_EACH_LEVEL(planes),
		AT_EACH_LEVEL(constellations), AT_EACH_LEVEL(bit_groups),
		AT_EACH_LEVEL(viterbi),	       AT_EACH_LEVEL(equalising),
		AT_EACH_LEVEL(tiles),	       AT_EACH_LEVEL(long_transforms),
		AT_EACH_LEVEL(ldpc),	       AT_EACH_LEVEL(ldpc_encoding),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
