/* SPDX-License-Identifier: GPL-2.0 */
/* The codes' vector kernels. Every level gives exactly the result of the C version. */
#ifndef FEC_KERNELS_H
#define FEC_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#include "dsp/cpu.h"
#include "fec/ldpc.h"

/* The generators, for a history with the newest input in bit 0. */
#define CONV_TAPS_A 0x6d
#define CONV_TAPS_B 0x4f

#define VITERBI_STATES 64
#define VITERBI_RUNS   4

/* A check's message is three quarters of the least other belief, and at most this. */
#define LDPC_MAX_MESSAGE 45

struct puncturing {
	uint8_t period, kept;
	uint8_t keep[10];
};

struct fec_kernels {
	/* From bytes, least significant bit first, to -1 for each zero and +1 for each one. */
	void (*spread)(int8_t *signs, const uint8_t *data, size_t bytes);
	/* Keeps what is to be sent of @count coded bits. */
	void (*puncture)(int8_t *out, const int8_t *in, const struct puncturing *pattern,
			 size_t count);
	/* Writes @count LLRs, with a zero for each that was not sent. */
	void (*depuncture)(int8_t *out, const int8_t *in, const struct puncturing *pattern,
			   size_t count);
	/*
	 * The forward pass, in legs of eight steps. A state is the last six inputs, newest in bit
	 * 0. For each leg, @paths[state] tells the best way to end it in that state: the state in
	 * which it began, and below that its first two inputs.
	 *
	 * Each step waits for the last, so there are VITERBI_RUNS runs of @legs each, which start
	 * @stride legs apart with all states alike. Where they overlap, the earlier run stands.
	 */
	void (*viterbi)(uint8_t (*paths)[VITERBI_STATES], const int8_t *pairs, size_t legs,
			size_t stride);

	/* Sets bit number @word of each byte whose sign is +1; and the reverse. */
	void (*slice)(uint8_t *words, const int8_t *signs, size_t count, unsigned int word);
	void (*unslice)(int8_t *signs, const uint8_t *words, size_t count, unsigned int word);
	/*
	 * Appends the parity to the data of LDPC_SLICES @words, which have one bit of each byte, in
	 * LDPC_WORD_ROOM bytes.
	 *
	 * The parity part is one column of weight 3, whose shifts add up to the identity, and then
	 * a double diagonal. So the sum of all rows is the first block, and each row then gives the
	 * next.
	 */
	void (*ldpc_encode)(const struct ldpc_code *code, uint8_t *words);
	/* Replaces the word in one way with these LLRs, halved to leave room for messages. */
	void (*ldpc_load)(struct ldpc_decoder *d, unsigned int way, const int8_t *word);
	/* One iteration. The messages of the ways in the mask @fresh count as zero. */
	void (*ldpc_iterate)(struct ldpc_decoder *d, unsigned int fresh);
	/* Returns those of the mask @ways whose beliefs satisfy every check. */
	unsigned int (*ldpc_check)(const struct ldpc_decoder *d, unsigned int ways);
	/* Packs the signs of a way's data bits. It may write up to LDPC_MAX_BITS of them. */
	void (*ldpc_unload)(const struct ldpc_decoder *d, unsigned int way, uint8_t *data);
};

extern const struct fec_kernels fec_c;
extern struct fec_kernels fec;

void fec_init(struct fec_kernels *table, enum cpu_level level);
CPU_DECLARE(bits, struct fec_kernels);
CPU_DECLARE(viterbi, struct fec_kernels);
CPU_DECLARE(ldpc_encoder, struct fec_kernels);
CPU_DECLARE(ldpc, struct fec_kernels);

/* What the encoder sends for a history: A in bit 0 and B in bit 1. */
static inline unsigned int conv_outputs(unsigned int history)
{
	return __builtin_parity(history & CONV_TAPS_A) | __builtin_parity(history & CONV_TAPS_B)
								 << 1;
}

#endif
