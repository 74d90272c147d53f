/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Kernels that take a symbol between samples and bins without ever interleaving complex values.
 * They work on each element of a struct wiglan_matrix, whose planes here may hold times as well as
 * bins. The size is a power of two from 64 to PLANAR_MAX_SIZE.
 */
#ifndef DSP_PLANAR_H
#define DSP_PLANAR_H

#include "dsp/fft.h"

#define PLANAR_MIN_SIZE 64
#define PLANAR_MAX_SIZE 8192

struct planar_kernels {
	/*
	 * Row c of the column @out is (channel c - @offsets[c]) * @carrier, which is one element.
	 */
	void (*unpack)(struct wiglan_matrix *out, const int16_t *in, const cf32 *offsets,
		       const float *carrier);
	/* The column @in times @gain, rounded, clipped and interleaved. */
	void (*pack)(int16_t *out, const struct wiglan_matrix *in, float gain);
	/* An unscaled FFT of each element. @out may be the values of @in. */
	void (*transform)(float *out, const struct wiglan_matrix *in, enum fft_direction direction);
	/* Multiplies each element by the response of a delay of @samples, turned by @phase. */
	void (*delay)(struct wiglan_matrix *m, float samples, float phase);
};

extern const struct planar_kernels planar_c;
extern struct planar_kernels planar;

void planar_init(struct planar_kernels *table, enum cpu_level level);
CPU_DECLARE(planar, struct planar_kernels);

#endif
