// SPDX-License-Identifier: GPL-2.0
/* LDPC decoding, a check in each byte. The lanes past a ring's end are those of its start again. */
#include "base/util.h"
#include "dsp/x86/bytes.h"
#include "fec/bits.h"
#include "fec/kernels.h"

#define EVERY_THIRD 0x9249249249249249
#define MAX_VECTORS (LDPC_LANES / WIDTH)

/* Which bytes of a vector that starts at lane @first belong to the mask @ways. */
static inline uint64_t lanes_of(unsigned int ways, size_t first)
{
	return (ways * 9 >> first % LDPC_WAYS & 7) * EVERY_THIRD;
}

/* Leaves each column halved and twice over, so that any turn is an offset. */
static void stage_word(int8_t (*twice)[LDPC_RING], const int8_t *word, size_t size)
{
	for (size_t column = 0; column < LDPC_COLUMNS; column++, word += size) {
		vraw halved[DIV_ROUND_UP(LDPC_MAX_SIZE, WIDTH)];

		for (size_t v = 0; v < ARRAY_SIZE(halved); v++) {
			vraw raised = load_bytes(word + v * WIDTH) ^ each_byte(INT8_MAX);

			halved[v] = INTRINSIC(sub_epi8)(halve(raised), each_byte(64));
			store_bytes(twice[column] + v * WIDTH, halved[v]);
		}
		for (size_t v = 0; v < ARRAY_SIZE(halved); v++)
			store_bytes(twice[column] + size + v * WIDTH, halved[v]);
	}
}

/*
 * Lane i takes byte i / 3. To have that within reach of a shuffle, quarter q is first given the
 * bytes from 4q on. These are the shuffles, for a vector that starts 0, 1 or 2 lanes into a bit.
 */
#define SOURCE(i, late) (((i) + (late)) / 3 - (i) / 16 * 4)
#define SOURCES_4(i, late) \
	SOURCE(i, late), SOURCE(i + 1, late), SOURCE(i + 2, late), SOURCE(i + 3, late)
#define SOURCES_16(i, late) \
	SOURCES_4(i, late), SOURCES_4(i + 4, late), SOURCES_4(i + 8, late), SOURCES_4(i + 12, late)
#define SOURCES(late) \
	SOURCES_16(0, late), SOURCES_16(16, late), SOURCES_16(32, late), SOURCES_16(48, late)

static const int8_t tripling[LDPC_WAYS][64] = { { SOURCES(0) }, { SOURCES(1) }, { SOURCES(2) } };

static void ldpc_load(struct ldpc_decoder *d, unsigned int way, const int8_t *word)
{
	const vint words = (lane_numbers() >> 2) + (lane_numbers() & 3);
	_Alignas(64) int8_t twice[LDPC_COLUMNS][LDPC_RING];
	size_t lanes = ldpc_lanes(d);

	stage_word(twice, word, d->code->size);
	for (size_t v = DIV_ROUND_UP(lanes, WIDTH); v-- > 0;) {
		size_t first = v * WIDTH;
		choice ours = choice_of(lanes_of(1u << way, first));
		vraw sources = load_bytes(tripling[first % LDPC_WAYS]);

		for (size_t column = 0; column < LDPC_COLUMNS; column++) {
			int8_t *ring = d->beliefs + d->homes[column];
			__m256i bits =
				_mm256_loadu_si256((const void *)(twice[column] + d->turns[column] +
								  first / LDPC_WAYS));
			vraw x = INTRINSIC(shuffle_epi8)(pick_words(bits, words), sources);

			x = choose(ours, x, load_bytes(ring + first));
			store_bytes(ring + first, x);
			if (!v)
				store_bytes(ring + lanes, x);
		}
	}
}

static inline vraw weaken(vraw x)
{
	return INTRINSIC(min_epu8)(INTRINSIC(avg_epu8)(x, halve(x)), each_byte(LDPC_MAX_MESSAGE));
}

/* With a constant @degree, what the checks hear stays in registers between the two loops. */
UNROLLED void update_vector(struct ldpc_decoder *d, const struct ldpc_layer *layer, size_t degree,
			    size_t first, choice old, size_t again)
{
	vraw others[LDPC_COLUMNS], least = each_byte(INT8_MIN), second = least, signs = { 0 };
	int8_t *messages = d->messages[layer->first_edge] + first, *beliefs = d->beliefs;
	const uint16_t *in = layer->in[first / LDPC_PIECE];
	vraw to_least, to_rest;

#pragma GCC unroll 24
	for (size_t e = 0; e < degree; e++) {
		vraw strength;

		others[e] = subtract_where(old, load_bytes(beliefs + in[e]),
					   load_bytes(messages + e * LDPC_LANES));
		strength = INTRINSIC(abs_epi8)(others[e]);
		signs ^= others[e];
		second = INTRINSIC(min_epu8)(second, INTRINSIC(max_epu8)(least, strength));
		least = INTRINSIC(min_epu8)(least, strength);
	}
	to_least = with_sign(weaken(second), signs);
	to_rest = with_sign(weaken(least), signs);

#pragma GCC unroll 24
	for (size_t e = 0; e < degree; e++) {
		choice is_least = where_equal(INTRINSIC(abs_epi8)(others[e]), least);
		vraw message = with_sign(choose(is_least, to_least, to_rest), others[e]);
		vraw belief = INTRINSIC(adds_epi8)(others[e], message);
		int8_t *out = beliefs + layer->out[e] + first;

		store_bytes(messages + e * LDPC_LANES, message);
		store_bytes(out, belief);
		if (again)
			store_bytes(out + again, belief);
	}
}

/* The first vector goes last, because its repeat overwrites the end of the last. */
UNROLLED void update_layer(struct ldpc_decoder *d, const struct ldpc_layer *layer, size_t degree,
			   const choice *old)
{
	size_t lanes = ldpc_lanes(d);

	for (size_t v = DIV_ROUND_UP(lanes, WIDTH); --v;)
		update_vector(d, layer, degree, v * WIDTH, old[v], 0);
	update_vector(d, layer, degree, 0, old[0], lanes);
}

#define DEGREE(n)                               \
	case n:                                 \
		update_layer(d, layer, n, old); \
		break

static void ldpc_iterate(struct ldpc_decoder *d, unsigned int fresh)
{
	choice old[MAX_VECTORS];

	for (size_t v = 0; v < MAX_VECTORS; v++)
		old[v] = choice_of(~lanes_of(fresh, v * WIDTH));
	for (const struct ldpc_layer *layer = d->layers; layer < d->layers + d->code->rows;
	     layer++) {
		/* The standard's matrices have rows of these degrees and no others. */
		switch (layer->degree) {
			DEGREE(7);
			DEGREE(8);
			DEGREE(11);
			DEGREE(14);
			DEGREE(15);
			DEGREE(19);
			DEGREE(20);
			DEGREE(21);
			DEGREE(22);
		default:
			__builtin_trap();
		}
	}
}

static unsigned int ldpc_check(const struct ldpc_decoder *d, unsigned int ways)
{
	for (const struct ldpc_layer *layer = d->checks; ways && layer < d->checks + d->code->rows;
	     layer++) {
		for (size_t first = 0; ways && first < ldpc_lanes(d); first += WIDTH) {
			const uint16_t *in = layer->in[first / LDPC_PIECE];
			vraw parity = { 0 };

#pragma GCC unroll 4
			for (size_t e = 0; e < layer->degree; e++)
				parity ^= load_bytes(d->beliefs + in[e]);
			for (unsigned int way = 0; way < LDPC_WAYS; way++)
				ways &= ~(!!(sign_bits(parity) & lanes_of(1u << way, first))
					  << way);
		}
	}
	return ways;
}

static void ldpc_unload(const struct ldpc_decoder *d, unsigned int way, uint8_t *data)
{
	size_t lanes = ldpc_lanes(d), vectors = DIV_ROUND_UP(lanes, WIDTH);
	size_t columns = LDPC_COLUMNS - d->code->rows;
	struct bit_packer packer = { .next = data };
	unsigned int counts[MAX_VECTORS];
	uint64_t ours[MAX_VECTORS];

	for (size_t v = 0; v < vectors; v++) {
		ours[v] = _bzhi_u64(lanes_of(1u << way, v * WIDTH), MIN(WIDTH, lanes - v * WIDTH));
		counts[v] = __builtin_popcountll(ours[v]);
	}
	for (size_t column = 0; column < columns; column++) {
		for (size_t v = 0; v < vectors; v++) {
			vraw x = load_bytes(d->beliefs +
					    d->upright.in[v * WIDTH / LDPC_PIECE][column]);

			bits_append(&packer, _pext_u64(sign_bits(x), ours[v]), counts[v]);
		}
	}
}

void LEVEL(ldpc_init)(struct fec_kernels *table)
{
	table->ldpc_load = ldpc_load;
	table->ldpc_iterate = ldpc_iterate;
	table->ldpc_check = ldpc_check;
	table->ldpc_unload = ldpc_unload;
}
