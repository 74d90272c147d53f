// SPDX-License-Identifier: GPL-2.0
/* One 1500-byte packet at rate 1/2, traceback included, beside VOLK's decoder. */
#include <stdio.h>
#include <string.h>

#include <volk/volk.h>

#include "base/random.h"
#include "bench/bench.h"
#include "fec/conv.h"
#include "fec/kernels.h"

#define BYTES	1500
#define BITS	(8UL * BYTES)
#define STEPS	(BITS + CONV_TAIL_BITS)
#define REPEATS 200

static uint8_t data[BYTES], decoded[BYTES];
static int8_t soft_bits[2 * STEPS + 1];
static struct conv_decoder decoder;

static struct {
	_Alignas(64) uint8_t metrics[2][64];
	uint8_t branches[64];
	uint64_t decisions[STEPS];
	uint8_t symbols[2 * STEPS];
} volk;

static bool run_ours(void *level)
{
	fec_init(&fec, *(enum cpu_level *)level);
	memset(decoded, 0, BYTES);
	for (int i = 0; i < REPEATS; i++)
		conv_decode(&decoder, WIGLAN_CONV_1_2, soft_bits, decoded, BITS);
	fec_init(&fec, cpu_level());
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
	conv_encode(WIGLAN_CONV_1_2, data, BITS, CONV_TAIL_BITS, soft_bits);
	for (size_t i = 0; i < 2 * STEPS; i++) {
		soft_bits[i] = (int8_t)(40 * (soft_bits[i] + 0.55 * creal(random_gaussian(&seed))));
		volk.symbols[i] = (uint8_t)(soft_bits[i] + 128);
	}
	for (unsigned int state = 0; state < 32; state++) {
		volk.branches[state] = conv_outputs(2 * state) & 1 ? 255 : 0;
		volk.branches[32 + state] = conv_outputs(2 * state) & 2 ? 255 : 0;
	}
}

void bench_viterbi(void)
{
	static enum cpu_level levels[] = { CPU_C, CPU_AVX2, CPU_AVX512 };
	struct contender all[1 + CPU_LEVELS] = { { run_volk, NULL, BITS * REPEATS } };
	struct pool pool = { 0 };
	char name[32];

	conv_decoder_init(&decoder, &pool);
	make_packet();
	for (size_t i = 0; i < CPU_LEVELS; i++)
		all[1 + i] = (struct contender){ run_ours, &levels[i], BITS * REPEATS };
	race(all, 2 + cpu_level());

	printf("\nViterbi, one packet\n");
	print_result("VOLK", all, "Mb/s", all);
	for (size_t i = 0; i <= cpu_level(); i++) {
		snprintf(name, sizeof(name), "wiglan, %s", cpu_level_names[i]);
		print_result(name, &all[1 + i], "Mb/s", all);
	}
	pool_release(&pool);
}
