/* SPDX-License-Identifier: GPL-2.0 */
/* What dsp/simd/bytes.h needs, in NEON. */
#ifndef DSP_SIMD_ARM_BYTES_H
#define DSP_SIMD_ARM_BYTES_H

#define OWN_BIT ((uint8x16_t)vdupq_n_u64(0x8040201008040201))

typedef uint8x16_t choice;

static inline vraw add_signed(vraw a, vraw b)
{
	return vqaddq_s8(a, b);
}

static inline vraw add_unsigned(vraw a, vraw b)
{
	return (vraw)vqaddq_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline vraw least(vraw a, vraw b)
{
	return (vraw)vminq_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline vraw most(vraw a, vraw b)
{
	return (vraw)vmaxq_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline vraw mean(vraw a, vraw b)
{
	return (vraw)vrhaddq_u8((uint8x16_t)a, (uint8x16_t)b);
}

static inline vraw without_sign(vraw x)
{
	return vabsq_s8(x);
}

static inline vraw positive_part(vraw x)
{
	return vmaxq_s8(x, (vraw){ 0 });
}

static inline vraw shuffle(vraw x, vraw sources)
{
	return vqtbl1q_s8(x, (uint8x16_t)sources);
}

static inline vraw zip_low_halves(vraw a, vraw b)
{
	return vzip1q_s8(a, b);
}

static inline vraw zip_high_halves(vraw a, vraw b)
{
	return vzip2q_s8(a, b);
}

static inline choice choice_of(uint64_t bits)
{
	return vtstq_u8(vcombine_u8(vdup_n_u8((uint8_t)bits), vdup_n_u8((uint8_t)(bits >> 8))),
			OWN_BIT);
}

static inline choice where_equal(vraw a, vraw b)
{
	return vceqq_s8(a, b);
}

static inline vraw choose(choice c, vraw yes, vraw no)
{
	return vbslq_s8(c, yes, no);
}

static inline vraw subtract_where(choice c, vraw a, vraw b)
{
	return vqsubq_s8(a, b & (vraw)c);
}

static inline uint64_t sign_bits(vraw x)
{
	uint8x16_t bits = vcltzq_s8(x) & OWN_BIT;

	return vaddvq_u16((uint16x8_t)vzip1q_u8(bits, vextq_u8(bits, bits, 8)));
}

static inline vraw with_sign(vraw x, vraw sign)
{
	return choose(vcltzq_s8(sign), vnegq_s8(x), x);
}

static inline vraw narrow_to_bytes(const vint x[4])
{
	return vqmovn_high_s16(vqmovn_s16((int16x8_t)narrow(x[0], x[1])),
			       (int16x8_t)narrow(x[2], x[3]));
}

#define move_down(x, count) vextq_s8(x, (vraw){ 0 }, count)

static inline void shuffle_16(int8_t *out, const int8_t *in, const int8_t *sources)
{
	store_bytes(out, shuffle(load_bytes(in), load_bytes(sources)));
}

#endif
