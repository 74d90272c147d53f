// SPDX-License-Identifier: GPL-2.0
/* LDPC decoding, a check in each byte. The lanes past a ring's end are those of its start again. */
#include "base/util.h"
#include "dsp/simd/bytes.h"
#include "fec/bits.h"
#include "fec/kernels.h"

#define EVERY_THIRD 0x9249249249249249
#define MAX_VECTORS (LDPC_LANES / WIDTH)
#define ABREAST	    4				    /* vectors worked on together */
#define REPEATED    DIV_ROUND_UP(LDPC_PIECE, WIDTH) /* vectors, after a ring's end */

/* Which bytes of a vector that starts at lane @first belong to the mask @ways. */
static inline uint64_t lanes_of(unsigned int ways, size_t first)
{
	return (ways * 9 >> first % LDPC_WAYS & 7) * EVERY_THIRD;
}

/* The beliefs that one of a layer's blocks has from @lane on. */
static inline vraw beliefs_at(const struct ldpc_decoder *d, const struct ldpc_layer *layer,
			      size_t edge, size_t lane)
{
	return load_bytes(d->beliefs + layer->in[lane / LDPC_PIECE][edge] + lane % LDPC_PIECE);
}

/* Leaves each column halved and twice over, so that any turn is an offset. */
static void stage_word(int8_t (*twice)[LDPC_RING], const int8_t *word, size_t size)
{
	for (size_t column = 0; column < LDPC_COLUMNS; column++, word += size) {
		vraw halved[DIV_ROUND_UP(LDPC_MAX_SIZE, WIDTH)];

		for (size_t v = 0; v < ARRAY_SIZE(halved); v++) {
			vraw raised = load_bytes(word + v * WIDTH) ^ each_byte(INT8_MAX);

			halved[v] = subtract_bytes(halve(raised), each_byte(64));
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

/* A few vectors of every column, from lane @first on. */
UNROLLED void load_lanes(struct ldpc_decoder *d, unsigned int way, int8_t (*twice)[LDPC_RING],
			 size_t first)
{
	size_t lanes = ldpc_lanes(d);
	vraw sources[ABREAST];
	choice ours[ABREAST];

	for (size_t v = 0, lane = first; v < ABREAST; v++, lane += WIDTH) {
		ours[v] = choice_of(lanes_of(1u << way, lane));
		sources[v] = load_bytes(tripling[lane % LDPC_WAYS]);
	}
	for (size_t column = 0; column < LDPC_COLUMNS; column++) {
		const int8_t *bits = twice[column] + d->turns[column];
		int8_t *ring = d->beliefs + column * LDPC_RING;

#pragma GCC unroll 4
		for (size_t v = ABREAST; v-- > 0;) {
			size_t lane = first + v * WIDTH;
			vraw x = shuffle(load_staggered(bits + lane / LDPC_WAYS), sources[v]);

			store_where(ours[v], ring + lane, x);
			if (lane < REPEATED * WIDTH)
				store_where(ours[v], ring + lanes + lane, x);
		}
	}
}

static void ldpc_load(struct ldpc_decoder *d, unsigned int way, const int8_t *word)
{
	_Alignas(64) int8_t twice[LDPC_COLUMNS][LDPC_RING];

	stage_word(twice, word, d->code->size);
#pragma GCC unroll 4
	for (size_t i = MAX_VECTORS / ABREAST; i-- > 0;)
		load_lanes(d, way, twice, i * ABREAST * WIDTH);
}

static inline vraw weaken(vraw x)
{
	return least(mean(x, halve(x)), each_byte(LDPC_MAX_MESSAGE));
}

/* What each check knows of all its bits: the two weakest beliefs, and the product of the signs. */
struct checks {
	vraw least[ABREAST], second[ABREAST], signs[ABREAST];
};

/* Replaces each of the layer's messages with what its bit believes without it. */
UNROLLED void listen(struct ldpc_decoder *d, const struct ldpc_layer *layer, size_t first,
		     const choice *old, struct checks *c)
{
	int8_t *messages = d->messages[layer->first_edge] + first;

	for (size_t v = 0; v < ABREAST; v++) {
		c->least[v] = c->second[v] = each_byte(INT8_MIN);
		c->signs[v] = (vraw){ 0 };
	}
	for (size_t e = 0, degree = layer->degree; e < degree; e++, messages += LDPC_LANES) {
		for (size_t v = 0; v < ABREAST; v++) {
			vraw x = subtract_where(old[v], beliefs_at(d, layer, e, first + v * WIDTH),
						load_bytes(messages + v * WIDTH));
			vraw strength = without_sign(x);

			store_bytes(messages + v * WIDTH, x);
			c->signs[v] ^= x;
			c->second[v] = least(c->second[v], most(c->least[v], strength));
			c->least[v] = least(c->least[v], strength);
		}
	}
}

UNROLLED void answer(struct ldpc_decoder *d, const struct ldpc_layer *layer, size_t first,
		     const struct checks *c)
{
	int8_t *messages = d->messages[layer->first_edge] + first;
	vraw to_least[ABREAST], to_rest[ABREAST];
	size_t lanes = ldpc_lanes(d);

	for (size_t v = 0; v < ABREAST; v++) {
		to_least[v] = with_sign(weaken(c->second[v]), c->signs[v]);
		to_rest[v] = with_sign(weaken(c->least[v]), c->signs[v]);
	}
	for (size_t e = 0, degree = layer->degree; e < degree; e++, messages += LDPC_LANES) {
		int8_t *out = d->beliefs + layer->out[e] + first;
		vraw beliefs[ABREAST];

		for (size_t v = 0; v < ABREAST; v++) {
			vraw x = load_bytes(messages + v * WIDTH);
			choice is_least = where_equal(without_sign(x), c->least[v]);
			vraw message = with_sign(choose(is_least, to_least[v], to_rest[v]), x);

			beliefs[v] = add_signed(x, message);
			store_bytes(messages + v * WIDTH, message);
		}
		for (size_t v = 0; v < ABREAST; v++)
			store_bytes(out + v * WIDTH, beliefs[v]);
		for (size_t v = 0; !first && v < REPEATED; v++)
			store_bytes(out + lanes + v * WIDTH, beliefs[v]);
	}
}

/* The first lanes go last, because their repeat overwrites what lies past the ring's end. */
static void ldpc_iterate(struct ldpc_decoder *d, unsigned int fresh)
{
	choice old[MAX_VECTORS];

	for (size_t v = 0; v < MAX_VECTORS; v++)
		old[v] = choice_of(~lanes_of(fresh, v * WIDTH));
	for (const struct ldpc_layer *layer = d->layers; layer < d->layers + d->code->rows;
	     layer++) {
		struct checks checks[MAX_VECTORS / ABREAST];

#pragma GCC unroll 4
		for (size_t i = ARRAY_SIZE(checks); i-- > 0;)
			listen(d, layer, i * ABREAST * WIDTH, old + i * ABREAST, &checks[i]);
#pragma GCC unroll 4
		for (size_t i = ARRAY_SIZE(checks); i-- > 0;)
			answer(d, layer, i * ABREAST * WIDTH, &checks[i]);
	}
}

/* Returns the ways that pass some of a layer's checks, from lane @first on. */
UNROLLED unsigned int check_vectors(const struct ldpc_decoder *d, const struct ldpc_layer *layer,
				    size_t first)
{
	vraw parity[ABREAST] = { 0 };
	unsigned int passed = 0;

	for (size_t e = 0; e < layer->degree; e++)
		for (size_t v = 0; v < ABREAST; v++)
			parity[v] ^= beliefs_at(d, layer, e, first + v * WIDTH);
	for (unsigned int way = 0; way < LDPC_WAYS; way++) {
		uint64_t failed = 0;

		for (size_t v = 0; v < ABREAST; v++)
			failed |= sign_bits(parity[v]) & lanes_of(1u << way, first + v * WIDTH);
		passed |= !failed << way;
	}
	return passed;
}

static unsigned int ldpc_check(const struct ldpc_decoder *d, unsigned int ways)
{
	for (const struct ldpc_layer *layer = d->checks; ways && layer < d->checks + d->code->rows;
	     layer++) {
#pragma GCC unroll 4
		for (size_t first = 0; first < LDPC_LANES; first += ABREAST * WIDTH)
			ways &= check_vectors(d, layer, first);
	}
	return ways;
}

/* Those bits of @x that are in @mask, which has every third from one of the first three on. */
static inline uint64_t every_third(uint64_t x, uint64_t mask)
{
#ifdef __BMI2__
	return _pext_u64(x, mask);
#else
	x = (x & mask) >> (mask >> 1 & 3);
	x = (x | x >> 2) & 0x30c30c30c30c30c3;
	x = (x | x >> 4) & 0xf00f00f00f00f00f;
	x = (x | x >> 8) & 0x00ff0000ff0000ff;
	x = (x | x >> 16) & 0xffff00000000ffff;
	return (uint32_t)(x | x >> 32);
#endif
}

static inline uint64_t signs_of_64(const struct ldpc_decoder *d, size_t column, size_t first)
{
	uint64_t signs = 0;

	for (size_t lane = 0; lane < 64; lane += WIDTH)
		signs |= sign_bits(beliefs_at(d, &d->upright, column, first + lane)) << lane;
	return signs;
}

/* Two words of lanes at a time, which give 43 bits at most. */
static void ldpc_unload(const struct ldpc_decoder *d, unsigned int way, uint8_t *data)
{
	size_t lanes = ldpc_lanes(d), columns = LDPC_COLUMNS - d->code->rows;
	struct bit_packer packer = { .next = data };
	unsigned int counts[LDPC_LANES / 64];
	uint64_t ours[LDPC_LANES / 64];

	for (size_t i = 0; i < ARRAY_SIZE(ours); i++) {
		size_t left = lanes - MIN(lanes, 64 * i);

		ours[i] = lanes_of(1u << way, 64 * i) & (left < 64 ? (1ULL << left) - 1 : ~0ULL);
		counts[i] = __builtin_popcountll(ours[i]);
	}
	for (size_t column = 0; column < columns; column++) {
		for (size_t i = 0; i < ARRAY_SIZE(ours); i += 2) {
			uint64_t low = every_third(signs_of_64(d, column, 64 * i), ours[i]);
			uint64_t high =
				every_third(signs_of_64(d, column, 64 * i + 64), ours[i + 1]);

			bits_append(&packer, low | high << counts[i], counts[i] + counts[i + 1]);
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
