// SPDX-License-Identifier: GPL-2.0
/*
 * What 8-bit LLRs, min-sum and 8-bit path metrics cost against exact decoding. Each block has
 * noise of its own, and both decoders are given it at the same series of levels, to find the lowest
 * SNR at which they still get it right.
 */
#include <stdio.h>
#include <string.h>

#include "base/random.h"
#include "base/util.h"
#include "bench/bench.h"
#include "bench/reference.h"
#include "config/settings.h"
#include "dsp/matrix.h"
#include "ofdm/loading.h"
#include "phy/chain/stages.h"

#define BINS	   128
#define BLOCKS	   120
#define MOST_BITS  12288
#define HALVINGS   8
#define RANGE_DB   8.0
#define SYMBOL_MAX (BINS * WIGLAN_MAX_BITS)

struct block {
	enum wiglan_code code;
	unsigned int bits; /* even */
	double lowest_db;
	uint8_t data[1024];
	int8_t coded[MOST_BITS];
	double noise[MOST_BITS];    /* for each axis of each point, of unit variance */
	uint16_t places[MOST_BITS]; /* of each coded bit among those of the points */

	struct wiglan_stages stages;
	struct wiglan_matrix channel, covariance, symbol;
};

static size_t coded_bits(const struct block *b)
{
	return code_coded_bits(b->code, code_block_bytes(b->code));
}

static void draw(struct block *b, uint64_t *seed)
{
	size_t count = coded_bits(b);

	for (size_t i = 0; i < sizeof(b->data); i++)
		b->data[i] = (uint8_t)random_next(seed);
	code_encode(b->code, b->data, code_block_bytes(b->code), b->coded);
	for (size_t i = 0; i < MOST_BITS; i++)
		b->noise[i] = M_SQRT2 * creal(random_gaussian(seed));
	golden_interleaver(b->places, count, 1);
}

static double unit_of(const struct block *b)
{
	return sqrt(1.5 / ((1 << b->bits) - 1));
}

/* Each axis of each point, on the odd integers. */
static void receive_axes(const struct block *b, double variance, double *values)
{
	unsigned int per_axis = b->bits / 2;
	int8_t sent[MOST_BITS] = { 0 };

	for (size_t k = 0; k < coded_bits(b); k++)
		sent[b->places[k]] = b->coded[k];
	for (size_t axis = 0; axis < MOST_BITS / per_axis; axis++) {
		int index = 0;

		for (size_t bit = 0; bit < per_axis; bit++)
			index = 2 * index + ((index & 1) ^ (sent[axis * per_axis + bit] > 0));
		values[axis] = 2 * index + 1 - (1 << per_axis) + sqrt(variance) * b->noise[axis];
	}
}

static bool exact_decodes(struct block *b, const double *values, double variance)
{
	static double heard[MOST_BITS], ratios[MOST_BITS];

	for (size_t at = 0; at < coded_bits(b); at += b->bits / 2)
		reference_demap(heard + at, b->bits / 2, *values++, variance);
	for (size_t k = 0; k < coded_bits(b); k++)
		ratios[k] = heard[b->places[k]];
	return reference_decodes(b->code, ratios, b->coded);
}

static bool fast_decodes(struct block *b, const double *values, double variance)
{
	const struct wiglan_detector *detector = &b->stages.detector;
	static int8_t heard[MOST_BITS], llrs[MOST_BITS];
	uint8_t bits[BINS], decoded[sizeof(b->data)];
	size_t bytes = code_block_bytes(b->code);
	int8_t planes[SYMBOL_MAX];

	memset(bits, (int)b->bits, sizeof(bits));
	matrix_fill(&b->covariance, 0, 0, (float)(2 * variance * pow(unit_of(b), 2)));
	detector->prepare(detector->context, &b->channel, &b->covariance, bits, false);
	for (size_t at = 0; at < coded_bits(b); at += (size_t)BINS * b->bits) {
		for (size_t bin = 0; bin < BINS; bin++, values += 2)
			matrix_set(&b->symbol, 0, 0, bin,
				   CMPLXF(values[0] * unit_of(b), values[1] * unit_of(b)));
		detector->detect(detector->context, &b->symbol, planes, WIGLAN_MAX_BITS);
		for (size_t i = 0; i < (size_t)BINS * b->bits; i++)
			heard[at + i] =
				planes[bit_plane(b->bits, i % b->bits) * BINS + i / b->bits];
	}
	for (size_t k = 0; k < coded_bits(b); k++)
		llrs[k] = heard[b->places[k]];
	b->stages.decoder.decode(b->stages.decoder.context, b->code, llrs, decoded, 8 * bytes);
	return !memcmp(decoded, b->data, bytes);
}

static double threshold_db(struct block *b,
			   bool (*decodes)(struct block *b, const double *values, double variance))
{
	static double values[MOST_BITS];
	double snr_db = b->lowest_db + RANGE_DB / 2;

	for (int halving = 0; halving < HALVINGS; halving++) {
		double variance = db_to_power(-snr_db) / (2 * pow(unit_of(b), 2));

		receive_axes(b, variance, values);
		snr_db += (decodes(b, values, variance) ? -1 : 1) * RANGE_DB / (4 << halving);
	}
	return snr_db;
}

static void compare(enum wiglan_code code, unsigned int bits, double lowest_db)
{
	struct block *b = bench_alloc(1, sizeof(*b));
	double fast_db = 0, exact_db = 0;
	struct pool pool = { 0 };
	uint64_t seed = 1;

	*b = (struct block){ code, bits, lowest_db };
	stages_init(&b->stages, &pool, WIGLAN_MAX_BINS, WIGLAN_DETECT_MMSE);
	matrix_init(&b->channel, &pool, BINS);
	matrix_init(&b->covariance, &pool, BINS);
	matrix_init(&b->symbol, &pool, BINS);
	if (pool.failed)
		bench_fail("the loss", "no memory");
	matrix_clear(&b->channel, 1, 1);
	matrix_clear(&b->covariance, 1, 1);
	matrix_clear(&b->symbol, 1, 1);
	matrix_fill(&b->channel, 0, 0, 1);

	for (int i = 0; i < BLOCKS; i++) {
		draw(b, &seed);
		fast_db += threshold_db(b, fast_decodes) / BLOCKS;
		exact_db += threshold_db(b, exact_decodes) / BLOCKS;
	}
	printf("| %s, %s | %.2f | %.2f | %.2f |\n", modulation_names[bits], code_names[code],
	       fast_db, exact_db, fast_db - exact_db);
	pool_release(&pool);
}

void bench_loss(void)
{
	printf("\n| The SNR that a block needs in white noise, dB | Fast paths | Exact | Loss |\n|---|---|---|---|\n");
	compare(WIGLAN_LDPC_5_6, 8, 18);
	compare(WIGLAN_LDPC_3_4, 6, 12);
	compare(WIGLAN_LDPC_2_3, 4, 5);
	compare(WIGLAN_LDPC_1_2, 4, 3);
	compare(WIGLAN_LDPC_1_2, 2, -3);
	compare(WIGLAN_CONV_3_4, 6, 14);
}
