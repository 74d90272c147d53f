// SPDX-License-Identifier: GPL-2.0
/* The codes' kernels in plain C. */
#include <string.h>

#include "base/util.h"
#include "fec/bits.h"
#include "fec/kernels.h"

#define HALF (VITERBI_STATES / 2)

static void spread(int8_t *signs, const uint8_t *data, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++) {
		uint64_t own_bit = data[i] * (uint64_t)EACH_BYTE & 0x8040201008040201;
		uint64_t ones = (own_bit + 0x7fULL * EACH_BYTE) >> 7 & EACH_BYTE;
		uint64_t word = htole64(~(ones * 0xfe));

		memcpy(signs + 8 * i, &word, sizeof(word));
	}
}

static void puncture(int8_t *out, const int8_t *in, const struct puncturing *pattern, size_t count)
{
	for (size_t start = 0; start < count; start += pattern->period)
		for (size_t i = 0; i < MIN(count - start, pattern->period); i++)
			if (pattern->keep[i])
				*out++ = in[start + i];
}

static void depuncture(int8_t *out, const int8_t *in, const struct puncturing *pattern,
		       size_t count)
{
	for (size_t start = 0; start < count; start += pattern->period)
		for (size_t i = 0; i < MIN(count - start, pattern->period); i++)
			out[start + i] = (int8_t)(pattern->keep[i] ? *in++ : 0);
}

/* A path pays half of each soft bit that it goes against. Its cost stops at 255. */
struct trellis {
	uint8_t costs[VITERBI_STATES], paths[VITERBI_STATES];
};

static uint8_t add_cost(uint8_t cost, uint8_t more)
{
	return (uint8_t)(MIN(cost, UINT8_MAX - more) + more);
}

/* States i and i + 32 lead to 2i and 2i + 1. The way from i to 2i sends @sent[i]. */
static void step(struct trellis *t, const uint8_t sent[2][HALF], const int8_t *pair)
{
	uint8_t for_zero[2], for_one[2];
	struct trellis old = *t;

	for (size_t i = 0; i < 2; i++) {
		for_zero[i] = (uint8_t)((MAX(pair[i], 0) + 1) / 2);
		for_one[i] = (uint8_t)((MAX(-pair[i], 0) + 1) / 2);
	}
	for (size_t i = 0; i < HALF; i++) {
		uint8_t same = (for_one[0] & sent[0][i]) + (for_zero[0] & ~sent[0][i]) +
			       (for_one[1] & sent[1][i]) + (for_zero[1] & ~sent[1][i]);
		uint8_t inverse = for_one[0] + for_zero[0] + for_one[1] + for_zero[1] - same;
		uint8_t low_path = old.paths[i], high_path = old.paths[i + HALF];

		for (size_t input = 0; input < 2; input++) {
			uint8_t low = add_cost(old.costs[i], input ? inverse : same);
			uint8_t high = add_cost(old.costs[i + HALF], input ? same : inverse);

			t->costs[2 * i + input] = MIN(low, high);
			t->paths[2 * i + input] = high < low ? high_path : low_path;
		}
	}
}

/* The least cost is taken off a leg late, so that vector code need not wait for it. */
static void run(uint8_t (*paths)[VITERBI_STATES], const int8_t *pairs, size_t legs)
{
	uint8_t sent[2][HALF], least = 0;
	struct trellis t = { 0 };

	for (size_t i = 0; i < VITERBI_STATES; i++)
		sent[i % 2][i / 2] = conv_outputs(i & ~1) >> i % 2 & 1 ? UINT8_MAX : 0;

	for (size_t leg = 0; leg < legs; leg++) {
		uint8_t late = least;

		least = UINT8_MAX;
		for (size_t state = 0; state < VITERBI_STATES; state++) {
			t.costs[state] -= late;
			t.paths[state] = (uint8_t)(state << 2);
			least = MIN(least, t.costs[state]);
		}
		for (size_t n = 0; n < 8; n++, pairs += 2) {
			for (size_t state = 0; n == 6 && state < VITERBI_STATES; state++)
				t.paths[state] |= state >> 4;
			step(&t, sent, pairs);
		}
		memcpy(paths[leg], t.paths, VITERBI_STATES);
	}
}

static void viterbi(uint8_t (*paths)[VITERBI_STATES], const int8_t *pairs, size_t legs,
		    size_t stride)
{
	for (size_t r = stride ? VITERBI_RUNS : 1; r-- > 0;)
		run(paths + r * stride, pairs + 16 * r * stride, legs);
}

static void close_ring(int8_t *ring, size_t lanes)
{
	memcpy(ring + lanes, ring, LDPC_OVERHANG);
}

static void slice(uint8_t *words, const int8_t *signs, size_t count, unsigned int word)
{
	for (size_t i = 0; i < count; i++)
		words[i] |= signs[i] > 0 ? 1 << word : 0;
}

static void unslice(int8_t *signs, const uint8_t *words, size_t count, unsigned int word)
{
	for (size_t i = 0; i < count; i++)
		signs[i] = words[i] & 1 << word ? 1 : -1;
}

static void add_turned(uint8_t *sum, const uint8_t *block, size_t size, int shift)
{
	if (shift < 0)
		return;
	for (size_t i = 0; i < size - shift; i++)
		sum[i] ^= block[shift + i];
	for (size_t i = size - shift; i < size; i++)
		sum[i] ^= block[shift + i - size];
}

static void ldpc_encode(const struct ldpc_code *code, uint8_t *words)
{
	size_t size = code->size, first = LDPC_COLUMNS - code->rows;
	uint8_t sums[LDPC_MAX_ROWS][LDPC_MAX_SIZE] = { 0 }, next[LDPC_MAX_SIZE] = { 0 };
	uint8_t *parity = words + first * size;

	for (size_t row = 0; row < code->rows; row++) {
		for (size_t column = 0; column < first; column++)
			add_turned(sums[row], words + column * size, size,
				   code->shifts[row][column]);
		for (size_t i = 0; i < size; i++)
			next[i] ^= sums[row][i];
	}
	for (size_t row = 0; row < code->rows; row++) {
		for (size_t i = 0; i < size; i++) {
			parity[row * size + i] = next[i];
			next[i] = (row ? next[i] : 0) ^ sums[row][i];
		}
		add_turned(next, parity, size, code->shifts[row][first]);
	}
}

static void ldpc_load(struct ldpc_decoder *d, unsigned int way, const int8_t *word)
{
	size_t size = d->code->size;

	for (size_t column = 0; column < LDPC_COLUMNS; column++, word += size) {
		int8_t *ring = d->beliefs + column * LDPC_RING;

		for (size_t i = 0, bit = d->turns[column]; i < size; i++) {
			ring[LDPC_WAYS * i + way] = (int8_t)((128 - word[bit]) / 2 - 64);
			bit = bit + 1 < size ? bit + 1 : 0;
		}
		close_ring(ring, ldpc_lanes(d));
	}
}

static uint8_t magnitude(int8_t x)
{
	return MIN((uint8_t)x, (uint8_t)-x);
}

static uint8_t weaken(uint8_t strength)
{
	uint8_t three_quarters = (uint8_t)((strength + (strength + 1) / 2 + 1) / 2);

	return MIN(three_quarters, LDPC_MAX_MESSAGE);
}

static int8_t saturate(int16_t belief)
{
	int16_t above = MAX(belief, INT8_MIN);

	return (int8_t)MIN(above, INT8_MAX);
}

/* What each check knows of all its bits: the two weakest beliefs, and the product of the signs. */
struct checks {
	uint8_t least[LDPC_LANES], second[LDPC_LANES];
	int8_t signs[LDPC_LANES];
};

/* Replaces each of an edge's messages with what its bit believes without it. */
static void listen(struct checks *restrict c, int8_t *restrict messages, const int8_t *beliefs,
		   const int8_t *kept)
{
	for (size_t i = 0; i < LDPC_LANES; i++) {
		int8_t other = saturate((int16_t)(beliefs[i] - (messages[i] & kept[i])));
		uint8_t strength = magnitude(other), larger = MAX(c->least[i], strength);

		messages[i] = other;
		c->signs[i] = (int8_t)(c->signs[i] ^ other);
		c->second[i] = MIN(c->second[i], larger);
		c->least[i] = MIN(c->least[i], strength);
	}
}

static void answer(const struct checks *c, int8_t *restrict messages, int8_t *restrict beliefs)
{
	for (size_t i = 0; i < LDPC_LANES; i++) {
		uint8_t least = c->least[i], second = c->second[i];
		int8_t other = messages[i], sign = (int8_t)(c->signs[i] ^ other);
		uint8_t strength = weaken(magnitude(other) == least ? second : least);

		messages[i] = (int8_t)(sign < 0 ? -strength : strength);
		beliefs[i] = saturate((int16_t)(other + messages[i]));
	}
}

static void update_layer(struct ldpc_decoder *d, const struct ldpc_layer *layer, const int8_t *kept)
{
	struct checks c = { 0 };

	memset(c.least, -INT8_MIN, LDPC_LANES);
	memset(c.second, -INT8_MIN, LDPC_LANES);
	for (size_t e = 0; e < layer->degree; e++) {
		int8_t turned[LDPC_LANES];

		for (size_t piece = 0; piece < ARRAY_SIZE(layer->in); piece++)
			memcpy(turned + piece * LDPC_PIECE, d->beliefs + layer->in[piece][e],
			       LDPC_PIECE);
		listen(&c, d->messages[layer->first_edge + e], turned, kept);
	}
	for (size_t e = 0; e < layer->degree; e++) {
		answer(&c, d->messages[layer->first_edge + e], d->beliefs + layer->out[e]);
		close_ring(d->beliefs + layer->out[e], ldpc_lanes(d));
	}
}

static void ldpc_iterate(struct ldpc_decoder *d, unsigned int fresh)
{
	int8_t kept[LDPC_LANES];

	for (size_t lane = 0; lane < LDPC_LANES; lane++)
		kept[lane] = (int8_t)((fresh >> lane % LDPC_WAYS & 1) - 1);
	for (size_t row = 0; row < d->code->rows; row++)
		update_layer(d, &d->layers[row], kept);
}

static unsigned int ldpc_check(const struct ldpc_decoder *d, unsigned int ways)
{
	for (const struct ldpc_layer *layer = d->checks; ways && layer < d->checks + d->code->rows;
	     layer++) {
		for (size_t first = 0; first < ldpc_lanes(d); first += LDPC_PIECE) {
			const uint16_t *in = layer->in[first / LDPC_PIECE];
			uint8_t parity[LDPC_PIECE] = { 0 };

			for (size_t e = 0; e < layer->degree; e++)
				for (size_t i = 0; i < LDPC_PIECE; i++)
					parity[i] ^= (uint8_t)d->beliefs[in[e] + i];
			for (size_t i = 0; i < LDPC_PIECE; i++)
				ways &= ~((parity[i] >> 7) << (first + i) % LDPC_WAYS);
		}
	}
	return ways;
}

static void ldpc_unload(const struct ldpc_decoder *d, unsigned int way, uint8_t *data)
{
	struct bit_packer packer = { .next = data };

	for (size_t column = 0; column < LDPC_COLUMNS - d->code->rows; column++) {
		for (size_t lane = way; lane < ldpc_lanes(d); lane += LDPC_WAYS) {
			size_t at = d->upright.in[lane / LDPC_PIECE][column] + lane % LDPC_PIECE;

			bits_append(&packer, d->beliefs[at] < 0, 1);
		}
	}
}

const struct fec_kernels fec_c = {
	.spread = spread,
	.puncture = puncture,
	.depuncture = depuncture,
	.viterbi = viterbi,
	.slice = slice,
	.unslice = unslice,
	.ldpc_encode = ldpc_encode,
	.ldpc_load = ldpc_load,
	.ldpc_iterate = ldpc_iterate,
	.ldpc_check = ldpc_check,
	.ldpc_unload = ldpc_unload,
};

struct fec_kernels fec;

void fec_init(struct fec_kernels *table, enum cpu_level level)
{
	*table = fec_c;
	CPU_OVERRIDE(bits, table, level);
	CPU_OVERRIDE(viterbi, table, level);
	CPU_OVERRIDE(ldpc_encoder, table, level);
	CPU_OVERRIDE(ldpc, table, level);
}

static __attribute__((constructor)) void select_kernels(void)
{
	fec_init(&fec, cpu_level());
}
