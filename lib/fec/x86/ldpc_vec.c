// SPDX-License-Identifier: GPL-2.0
/* LDPC layers, a check in each byte lane. The lanes past the layer's size hold nothing of use. */
#include "base/util.h"
#include "dsp/x86/vec.h"
#include "fec/kernels.h"

#define WIDTH	(4 * LANES)
#define VECTORS DIV_ROUND_UP(LDPC_MAX_SIZE, WIDTH)

static inline vraw load_bytes(const int8_t *from)
{
	return (vraw)load(from);
}

#ifdef __AVX512F__

static inline uint64_t sign_bits(vraw x)
{
	return _mm512_movepi8_mask(x);
}

static inline vraw where_equal(vraw a, vraw b, vraw yes, vraw no)
{
	return _mm512_mask_mov_epi8(no, _mm512_cmpeq_epi8_mask(a, b), yes);
}

static inline vraw with_sign(vraw x, vraw sign)
{
	return _mm512_mask_sub_epi8(x, _mm512_movepi8_mask(sign), _mm512_setzero_si512(), x);
}

#else

static inline uint64_t sign_bits(vraw x)
{
	return (uint32_t)_mm256_movemask_epi8(x);
}

static inline vraw where_equal(vraw a, vraw b, vraw yes, vraw no)
{
	return _mm256_blendv_epi8(no, yes, _mm256_cmpeq_epi8(a, b));
}

static inline vraw with_sign(vraw x, vraw sign)
{
	return _mm256_sign_epi8(x, sign | _mm256_set1_epi8(1));
}

#endif

static inline vraw weaken(vraw x)
{
	vraw three_quarters = INTRINSIC(avg_epu8)(x, INTRINSIC(avg_epu8)(x, (vraw){ 0 }));

	return INTRINSIC(min_epu8)(three_quarters, INTRINSIC(set1_epi8)(LDPC_MAX_MESSAGE));
}

static void ldpc_update(const struct ldpc_layer *layer)
{
	vraw others[LDPC_COLUMNS][VECTORS], least[VECTORS], second[VECTORS], signs[VECTORS] = { 0 };
	vraw from_least[VECTORS];
	size_t degree = layer->degree, size = layer->size;

	for (size_t v = 0; v < VECTORS; v++)
		least[v] = second[v] = INTRINSIC(set1_epi8)(INT8_MIN);
	for (size_t e = 0; e < degree; e++) {
		for (size_t v = 0; v < VECTORS; v++) {
			vraw x = INTRINSIC(subs_epi8)(load_bytes(layer->in[e] + v * WIDTH),
						      load_bytes(layer->messages[e] + v * WIDTH));
			vraw strength = INTRINSIC(abs_epi8)(x);

			others[e][v] = x;
			signs[v] ^= x;
			second[v] = INTRINSIC(min_epu8)(second[v],
							INTRINSIC(max_epu8)(least[v], strength));
			least[v] = INTRINSIC(min_epu8)(least[v], strength);
		}
	}
	for (size_t v = 0; v < VECTORS; v++) {
		from_least[v] = weaken(least[v]);
		second[v] = weaken(second[v]);
	}

	for (size_t e = 0; e < degree; e++) {
		int8_t *out = layer->out[e], *messages = layer->messages[e];
		vraw beliefs[VECTORS];

		for (size_t v = 0; v < VECTORS; v++) {
			vraw x = others[e][v];
			vraw message = with_sign(where_equal(INTRINSIC(abs_epi8)(x), least[v],
							     second[v], from_least[v]),
						 signs[v] ^ x);

			beliefs[v] = INTRINSIC(adds_epi8)(x, message);
			store(messages + v * WIDTH, (vfloat)message);
			store(out + v * WIDTH, (vfloat)beliefs[v]);
		}
		for (size_t v = 0; v < VECTORS; v++)
			store(out + size + v * WIDTH, (vfloat)beliefs[v]);
	}
}

static bool ldpc_check(const struct ldpc_layer *layer)
{
	for (size_t first = 0; first < layer->size; first += WIDTH) {
		vraw parity = { 0 };

		for (size_t e = 0; e < layer->degree; e++)
			parity ^= load_bytes(layer->in[e] + first);
		if (_bzhi_u64(sign_bits(parity), layer->size - first))
			return false;
	}
	return true;
}

void LEVEL(ldpc_init)(struct fec_kernels *table)
{
	table->ldpc_update = ldpc_update;
	table->ldpc_check = ldpc_check;
}
