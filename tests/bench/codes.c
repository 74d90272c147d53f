// SPDX-License-Identifier: GPL-2.0
/*
 * The decoders alone: Viterbi on packets at rate 1/2 beside VOLK's, traceback included, and LDPC.
 */
#include <stdio.h>
#include <string.h>

#include <volk/volk.h>

#include "base/random.h"
#include "bench/bench.h"
#include "fec/code.h"
#include "fec/kernels.h"

#define BYTES	PACKET_BYTES
#define WORDS	96
#define ROUNDS	25
#define BITS	(8UL * BYTES)
#define STEPS	(BITS + CONV_TAIL_BITS)
#define REPEATS 50

static uint8_t data[BYTES], decoded[BYTES];
static int8_t llrs[2 * STEPS];
static struct decoder decoder;

static struct {
	_Alignas(64) uint8_t metrics[2][64];
	uint8_t branches[64];
	uint64_t decisions[STEPS];
	uint8_t symbols[2 * STEPS];
} volk;

static bool run_ours(void *unused)
{
	memset(decoded, 0, BYTES);
	for (int i = 0; i < REPEATS; i++)
		code_decode(&decoder, WIGLAN_CONV_1_2, llrs, decoded, BITS);
	return !memcmp(data, decoded, BYTES);
}

/* VOLK has only the forward pass. Its decisions are a bit for each state. */
static bool run_volk(void *unused)
{
	memset(decoded, 0, BYTES);
	for (int i = 0; i < REPEATS; i++) {
		unsigned int state = 0, byte = 0;

		memset(volk.metrics[0], 63, 64);
		volk.metrics[0][0] = 0;
		volk_8u_x4_conv_k7_r2_8u(volk.metrics[1], volk.metrics[0], volk.symbols,
					 (uint8_t *)volk.decisions, BITS, CONV_TAIL_BITS,
					 volk.branches);
		for (size_t n = STEPS; n-- > CONV_TAIL_BITS;) {
			unsigned int bit = volk.decisions[n] >> state & 1;

			state = state >> 1 | bit << 5;
			byte = byte << 1 | bit;
			decoded[(n - CONV_TAIL_BITS) / 8] = (uint8_t)byte;
		}
	}
	return !memcmp(data, decoded, BYTES);
}

static void make_packet(void)
{
	uint64_t seed = 1;

	for (size_t i = 0; i < BYTES; i++)
		data[i] = (uint8_t)random_next(&seed);
	conv_encode(WIGLAN_CONV_1_2, data, BITS, CONV_TAIL_BITS, llrs);
	for (size_t i = 0; i < 2 * STEPS; i++) {
		llrs[i] = (int8_t)(40 * (llrs[i] + 0.55 * creal(random_gaussian(&seed))));
		volk.symbols[i] = (uint8_t)(llrs[i] + 128);
	}
	for (unsigned int state = 0; state < 32; state++) {
		volk.branches[state] = conv_outputs(2 * state) & 1 ? 255 : 0;
		volk.branches[32 + state] = conv_outputs(2 * state) & 2 ? 255 : 0;
	}
}

struct words {
	enum wiglan_code code;
	double esn0_db; /* of each coded bit */
	size_t bytes;
	uint8_t data[WORDS * LDPC_MAX_BYTES], decoded[WORDS * LDPC_MAX_BYTES];
	int8_t llrs[(WORDS + 1) * LDPC_MAX_BITS];
	char name[48];
};

static bool run_ldpc(void *context)
{
	struct words *w = context;

	memset(w->decoded, 0, w->bytes);
	code_decode(&decoder, w->code, w->llrs, w->decoded, 8 * w->bytes);
	return !memcmp(w->data, w->decoded, w->bytes);
}

static struct contender make_words(struct words *w, const char *rate)
{
	size_t block = code_block_bytes(w->code), count;
	double noise = db_to_amplitude(-w->esn0_db);
	uint64_t seed = 1;

	w->bytes = WORDS * block;
	for (size_t i = 0; i < w->bytes; i++)
		w->data[i] = (uint8_t)random_next(&seed);
	count = code_encode(w->code, w->data, w->bytes, w->llrs);
	for (size_t i = 0; i < count; i++)
		w->llrs[i] = (int8_t)(24 * (w->llrs[i] + noise * creal(random_gaussian(&seed))));

	decoder.ldpc.stats = (struct ldpc_stats){ 0 };
	run_ldpc(w);
	snprintf(w->name, sizeof(w->name), "LDPC %s, at %.1f iterations", rate,
		 (double)decoder.ldpc.stats.iterations / WORDS);
	return (struct contender){ w->name, run_ldpc, w, 8.0 * (double)w->bytes };
}

void bench_codes(void)
{
	static struct words words[] = { { WIGLAN_LDPC_5_6, 8 },
					{ WIGLAN_LDPC_5_6, 3.2 },
					{ WIGLAN_LDPC_1_2, -0.6 } };
	struct contender all[] = {
		{ "VOLK's Viterbi", run_volk, NULL, BITS * REPEATS, .peer = true },
		{ "Viterbi", run_ours, NULL, BITS * REPEATS },
		make_words(&words[0], "5/6"),
		make_words(&words[1], "5/6"),
		make_words(&words[2], "1/2"),
	};
	struct pool pool = { 0 };

	conv_decoder_init(&decoder.conv, &pool);
	make_packet();
	race(all, ARRAY_SIZE(all), ROUNDS);
	print_heading("Decoding", "Mb/s of data");
	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		print_rates(&all[i], all);
	pool_release(&pool);
}
