// SPDX-License-Identifier: GPL-2.0
/*
 * Each kernel on what one symbol of four antennas and 128 bins gives it, in cache. The unit tests
 * hold their results to the C twins'.
 */
#include <complex.h>
#include <stdio.h>

#include <fftw3.h>
#include <volk/volk.h>

#include "base/random.h"
#include "bench/bench.h"
#include "dsp/matrix.h"
#include "dsp/planar.h"
#include "fec/code.h"
#include "fec/kernels.h"
#include "mimo/mmse.h"
#include "ofdm/constellation.h"

#define BINS	 128UL
#define ANTENNAS 4
#define VALUES	 (ANTENNAS * BINS)
#define CALLS	 200
#define ROUNDS	 15

static _Alignas(64) cf32 a[ANTENNAS * VALUES], b[ANTENNAS * VALUES], out[ANTENNAS * VALUES];
static _Alignas(64) int16_t packed[2 * VALUES];
static _Alignas(64) int8_t bits[2 * CONV_MAX_BITS];
static struct wiglan_matrix square = { ANTENNAS, ANTENNAS, BINS, (float *)a };
static struct wiglan_matrix column = { ANTENNAS, 1, BINS, (float *)b };
static struct wiglan_matrix result = { ANTENNAS, 1, BINS, (float *)out };
static struct wiglan_matrix noise;
static struct constellation constellation;
static struct ldpc_decoder ldpc;
static struct mmse mmse;
static fftwf_plan plan;

#define KERNEL(name, call)                        \
	static bool name(void *unused)            \
	{                                         \
		for (int i = 0; i < CALLS; i++) { \
			call;                     \
		}                                 \
		return true;                      \
	}

KERNEL(unpack_volk, volk_16i_s32f_convert_32f((float *)out, packed, 32768, 2 * VALUES))
KERNEL(unpack_rows, dsp.unpack_cs16(out, BINS, packed, ANTENNAS, BINS))
KERNEL(unpack_planes, planar.unpack(&result, packed, a, (float *)b))
KERNEL(pack_volk, volk_32f_s32f_convert_16i(packed, (float *)a, 8192, 2 * VALUES))
KERNEL(pack_rows, dsp.pack_cs16(packed, a, BINS, ANTENNAS, BINS, 12))
KERNEL(pack_planes, planar.pack(packed, &column, 0.25f))
KERNEL(transform_fftw, fftwf_execute(plan))
KERNEL(transform, planar.transform(result.values, &column, FFT_FORWARD))
KERNEL(mix_volk, volk_32fc_x2_multiply_32fc(out, a, b, VALUES))
KERNEL(mix, dsp.mix(out, a, 1, b, VALUES))
KERNEL(delay, planar.delay(&column, 0.3f, 1))
KERNEL(add_noise, dsp.noise_add(out, 1, 2, 3, VALUES))
KERNEL(multiply,
       dsp.matrix_apply(&result, &(struct tiled_matrix){ ANTENNAS, ANTENNAS, BINS, square.values },
			&column))
KERNEL(solve, mmse_solve(&mmse, &square, &noise, 1))
KERNEL(map, for (int axis = 0; axis < 2 * ANTENNAS; axis++)
		    qam.map((float *)out, bits, constellation.planes[0], constellation.sixteenth[0],
			    BINS))
KERNEL(demap, for (int axis = 0; axis < 2 * ANTENNAS; axis++)
		      qam.demap(&(struct soft_axis){ bits, 4, (float *)b, constellation.half[0] },
				(float *)a, BINS))
KERNEL(encode_ldpc, code_encode(WIGLAN_LDPC_5_6, (uint8_t *)a, LDPC_SLICES * 202UL, bits))
KERNEL(encode_conv, code_encode(WIGLAN_CONV_3_4, (uint8_t *)a, 1024, bits))
KERNEL(load_ldpc, fec.ldpc_load(&ldpc, 1, bits))
KERNEL(iterate_ldpc, fec.ldpc_iterate(&ldpc, 0))
KERNEL(unload_ldpc, fec.ldpc_unload(&ldpc, 1, (uint8_t *)packed))

static void set_up(struct pool *pool)
{
	uint8_t loading[BINS];
	uint64_t seed = 1;

	plan = fftwf_plan_many_dft(1, &(int){ BINS }, ANTENNAS, b, NULL, 1, BINS, out, NULL, 1,
				   BINS, FFTW_FORWARD, FFTW_MEASURE);
	for (size_t i = 0; i < ARRAY_SIZE(a); i++) {
		a[i] = (cf32)random_gaussian(&seed);
		b[i] = (cf32)random_gaussian(&seed);
	}
	mmse_init(&mmse, pool, BINS);
	matrix_init(&noise, pool, BINS);
	matrix_clear(&noise, ANTENNAS, ANTENNAS);
	for (size_t i = 0; i < VALUES; i++) {
		matrix_set(&noise, i / BINS, i / BINS, i % BINS, 0.01f);
		loading[i % BINS] = 8;
	}
	constellation_set(&constellation, loading, BINS);
	ldpc_submit(&ldpc, &ldpc_codes[LDPC_LENGTHS - 1][LDPC_RATES - 1], bits, (uint8_t *)out, 1);
}

void bench_kernels(void)
{
	struct contender all[] = {
		{ "VOLK: 16 bits to float", unpack_volk, .peer = true },
		{ "16 bits to a row for each antenna", unpack_rows },
		{ "16 bits to planes, less DC and carrier offset", unpack_planes },
		{ "VOLK: float to 16 bits", pack_volk, .peer = true },
		{ "Rows to 16 bits", pack_rows },
		{ "Planes to 16 bits", pack_planes },
		{ "FFTW, with a measured plan", transform_fftw, .peer = true },
		{ "FFT on planes", transform },
		{ "VOLK: complex products", mix_volk, .peer = true },
		{ "Complex products", mix },
		{ "Phase and delay correction", delay },
		{ "Gaussian noise", add_noise },
		{ "Equalise or precode, 4x4", multiply },
		{ "MMSE weights, 4x4", solve },
		{ "Map 256-QAM", map },
		{ "Demap 256-QAM", demap },
		{ "Encode 1024 bytes, conv-3/4", encode_conv },
		{ "Encode eight LDPC words", encode_ldpc },
		{ "Load one LDPC word", load_ldpc },
		{ "One iteration on three LDPC words", iterate_ldpc },
		{ "Unload one LDPC word", unload_ldpc },
	};
	struct pool pool = { 0 };

	set_up(&pool);
	race(all, ARRAY_SIZE(all), ROUNDS);
	print_heading("Kernels on 4 x 128 values", "cycles");
	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		print_times(&all[i], all[i].name, cycles_per_second() / CALLS, 0);
	fftwf_destroy_plan(plan);
	pool_release(&pool);
}
