/* SPDX-License-Identifier: GPL-2.0 */
/* The decoders' vector kernels. Every level gives exactly the result of the C version. */
#ifndef FEC_KERNELS_H
#define FEC_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#include "dsp/cpu.h"
#include "fec/ldpc.h"

/* The generators, for a history with the newest input in bit 0. */
#define CONV_TAPS_A 0x6d
#define CONV_TAPS_B 0x4f

#define VITERBI_STATES	      64
#define VITERBI_UNLIKELY      (-8192) /* the starting metric of every state but 0 */
#define VITERBI_RESCALE_STEPS 64      /* 16-bit metrics grow by at most 256 a step */

/* A check's message is three quarters of the least other belief, and at most this. */
#define LDPC_MAX_MESSAGE 45

struct puncturing {
	uint8_t period, kept;
	uint8_t keep[10];
};

struct fec_kernels {
	/* Writes @count soft bits, with a zero for each that was not sent. */
	void (*depuncture)(int8_t *out, const int8_t *in, const struct puncturing *pattern,
			   size_t count);
	/*
	 * The forward pass. A state is the last six inputs, newest in bit 0, so states i and
	 * i + 32 lead to 2i and 2i + 1. For each step, bit 32b + i of the word of decisions is set
	 * if the better way into state 2i + b was from i + 32.
	 *
	 * One run of @steps starts at step 0, in state 0. Unless @second is 0, another as long
	 * starts at that step, in any state. The two are independent, so vector code can fill the
	 * time that each waits for its last step. Where they overlap, the first one's decisions
	 * stand.
	 */
	void (*viterbi)(uint64_t *decisions, const int8_t *pairs, size_t steps, size_t second);

	void (*ldpc_update)(const struct ldpc_layer *layer);
	/* Whether the signs of the beliefs satisfy every check. */
	bool (*ldpc_check)(const struct ldpc_layer *layer);
};

extern const struct fec_kernels fec_c;
extern struct fec_kernels fec;

void fec_init(struct fec_kernels *table, enum cpu_level level);
void fec_init_avx2(struct fec_kernels *table);
void fec_init_avx512(struct fec_kernels *table);
void ldpc_init_avx2(struct fec_kernels *table);
void ldpc_init_avx512(struct fec_kernels *table);

static inline int8_t conv_output(unsigned int history, unsigned int taps)
{
	return (int8_t)(2 * __builtin_parity(history & taps) - 1);
}

/* The pair sent on the way from each state i to 2i. The other three ways differ only in sign. */
static inline void viterbi_branches(int8_t pairs[VITERBI_STATES])
{
	for (size_t i = 0; i < VITERBI_STATES / 2; i++) {
		pairs[2 * i] = conv_output(2 * i, CONV_TAPS_A);
		pairs[2 * i + 1] = conv_output(2 * i, CONV_TAPS_B);
	}
}

#endif
