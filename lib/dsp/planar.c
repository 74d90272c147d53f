// SPDX-License-Identifier: GPL-2.0
/* The planar kernels in plain C. The transform is FFTW's, between a join and a split. */
#include <pthread.h>
#include <stdlib.h>

#include "base/util.h"
#include "dsp/matrix.h"
#include "dsp/planar.h"

#define SIZES 8

static struct fft plans[SIZES][2];

static void unpack(struct wiglan_matrix *out, const int16_t *in, const cf32 *offsets,
		   const float *carrier)
{
	size_t size = out->bins, channels = out->rows;

	for (size_t c = 0; c < channels; c++) {
		for (size_t n = 0; n < size; n++) {
			const int16_t *parts = in + 2 * (n * channels + c);
			cf32 sample = CMPLXF(parts[0], parts[1]) * (1 / CS16_FULL_SCALE);

			matrix_set(out, c, 0, n,
				   (sample - offsets[c]) * CMPLXF(carrier[n], carrier[size + n]));
		}
	}
}

static void pack(int16_t *out, const struct wiglan_matrix *in, float gain)
{
	for (size_t n = 0; n < in->bins; n++) {
		for (size_t plane = 0; plane < 2 * (size_t)in->rows; plane++) {
			float x = in->values[plane * in->bins + n] * (gain * CS16_FULL_SCALE);

			*out++ = (int16_t)lrintf(CLAMP(x, -CS16_FULL_SCALE, CS16_FULL_SCALE - 1));
		}
	}
}

static void transform(float *out, const struct wiglan_matrix *in, enum fft_direction direction)
{
	_Alignas(64) cf32 before[PLANAR_MAX_SIZE], after[PLANAR_MAX_SIZE];
	size_t size = in->bins;

	for (size_t at = 0; at < matrix_floats(in); at += 2 * size) {
		dsp_c.join(before, in->values + at, in->values + at + size, size);
		fft_run_on(&plans[__builtin_ctz(size / PLANAR_MIN_SIZE)][direction], after, before);
		dsp_c.split(out + at, out + at + size, after, size);
	}
}

static void delay(struct wiglan_matrix *m, float samples, float phase)
{
	cf32 response[PLANAR_MAX_SIZE];

	fft_delay(response, m->bins, samples, 1, phase);
	for (size_t element = 0; element < (size_t)m->rows * m->columns; element++)
		for (size_t bin = 0; bin < m->bins; bin++)
			matrix_set(m, 0, element, bin,
				   matrix_get(m, 0, element, bin) * response[bin]);
}

const struct planar_kernels planar_c = { unpack, pack, transform, delay };

struct planar_kernels planar;

/* These last as long as the program, which cannot start without so little memory anyway. */
static void make_plans(void)
{
	static struct pool pool;

	for (size_t i = 0; i < SIZES; i++)
		for (enum fft_direction direction = 0; direction < 2; direction++)
			fft_init(&plans[i][direction], &pool, PLANAR_MIN_SIZE << i, 1, direction);
	if (pool.failed)
		abort();
}

void planar_init(struct planar_kernels *table, enum cpu_level level)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	*table = planar_c;
	CPU_OVERRIDE(planar, table, level);
	if (table->transform == transform)
		pthread_once(&once, make_plans);
}

static __attribute__((constructor)) void select_kernels(void)
{
	planar_init(&planar, cpu_level());
}
