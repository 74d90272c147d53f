/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The vector kernels that work on samples and on per-bin matrices. Each has a plain C version,
 * which the table starts with. No pointer needs any alignment, and any count is allowed.
 */
#ifndef DSP_KERNELS_H
#define DSP_KERNELS_H

#include <complex.h>
#include <math.h>

#include <wiglan/samples.h>
#include <wiglan/stages.h>

#include "dsp/cpu.h"

#define CS16_FULL_SCALE 32768.0f
#define CF32_LIMIT	1e12f /* the squares of smaller samples can still be summed */

typedef float complex cf32;

/* glibc defines this only for GCC. */
#ifndef CMPLXF
#define CMPLXF(real, imag) __builtin_complex((float)(real), (float)(imag))
#endif

/* Sums over a block of all channels, after each channel's mean in that block has been taken out. */
struct block_sums {
	float *real, *imag; /* of each sample times the conjugate of the one a block earlier */
	float *energy;	    /* the mean of the two blocks' */
};

/*
 * A matrix for each bin, laid out for being applied to symbol after symbol. A tile has all of the
 * elements for TILE_BINS bins, as a struct wiglan_matrix would, so memory is read in one stream.
 */
#define TILE_BINS 16
struct tiled_matrix {
	unsigned int rows, columns, bins;
	float *values;
};

/* The tile that has @bin. */
static inline struct wiglan_matrix tile_of(struct tiled_matrix t, size_t bin)
{
	return (struct wiglan_matrix){ t.rows, t.columns, TILE_BINS,
				       t.values +
					       (bin - bin % TILE_BINS) * 2 * t.rows * t.columns };
}

struct dsp_kernels {
	/* From interleaved channels to rows that lie @stride apart. */
	void (*unpack_cs16)(cf32 *rows, size_t stride, const int16_t *in, unsigned int channels,
			    size_t count);
	/* The reverse, through a converter of @bits that rounds and clips. */
	void (*pack_cs16)(int16_t *out, const cf32 *rows, size_t stride, unsigned int channels,
			  size_t count, unsigned int bits);
	/* out[n] = gain * exp(i * (phase + step * n)) */
	void (*phasors)(cf32 *out, float gain, float phase, float step, size_t count);
	/* out = (in - offset) * carrier; @out may be @in */
	void (*mix)(cf32 *out, const cf32 *in, cf32 offset, const cf32 *carrier, size_t count);
	/* sum += a * b */
	void (*multiply_add)(cf32 *sum, const cf32 *a, const cf32 *b, size_t count);
	/* sum += |in|^2 */
	void (*power_add)(float *sum, const cf32 *in, size_t count);
	/* On real values: out = in * scale and sum += in * scale; out = a * b and sum += a * b. */
	void (*scale)(float *out, const float *in, float scale, size_t count);
	void (*scale_add)(float *sum, const float *in, float scale, size_t count);
	/* row -= factor * other, for elimination, which needs double precision */
	void (*subtract_row)(double complex *row, const double complex *other,
			     double complex factor, size_t count);
	void (*product)(float *out, const float *a, const float *b, size_t count);
	void (*product_add)(float *sum, const float *a, const float *b, size_t count);
	/* out[n] is the sum of @width values from in[n] on. */
	void (*moving_sum)(float *out, const float *in, size_t width, size_t count);
	/* The sum of a * b. */
	float (*dot)(const float *a, const float *b, size_t count);
	/*
	 * Sums for each whole block of @in but the first. @length is 16, 32, 64 or 128. The energy
	 * has a floor well above what rounding leaves of the mean.
	 */
	void (*correlate)(struct block_sums out, const struct wiglan_samples *in, size_t length);
	/* Between complex values and a plane of each part. */
	void (*split)(float *real, float *imag, const cf32 *in, size_t count);
	void (*join)(cf32 *out, const float *real, const float *imag, size_t count);
	/* Adds Gaussian noise of power @rms^2. Sample n depends only on @key and @first + n. */
	void (*noise_add)(cf32 *sum, float rms, uint32_t key, uint32_t first, size_t count);

	/* The matrices have a multiple of 16 bins. The products set the shape of the result. */
	void (*matrix_multiply)(struct wiglan_matrix *product, const struct wiglan_matrix *a,
				const struct wiglan_matrix *b);
	void (*matrix_apply)(struct wiglan_matrix *product, const struct tiled_matrix *a,
			     const struct wiglan_matrix *column);
	/* In place, for positive definite matrices of up to WIGLAN_MAX_ANTENNAS rows. */
	void (*matrix_invert)(struct wiglan_matrix *m);
};

extern const struct dsp_kernels dsp_c;
extern struct dsp_kernels dsp; /* the best for this processor, filled in at load time */

void dsp_init(struct dsp_kernels *table, enum cpu_level level);
CPU_DECLARE(dsp, struct dsp_kernels);

/* Keeps a pivot that rounding has spoilt from turning a whole burst into NaNs. */
#define SMALLEST_PIVOT 1e-12f

#define MAX_BLOCK  (WIGLAN_MAX_BINS / 4) /* for correlate() */
#define MEAN_FLOOR 1e-5f

/*
 * Minimax polynomials in x and its square, a float or a vector, for x within a quarter turn of 0.
 */
#define HALF_TURN_SINE(x, x2) \
	((x) * (0.99999661f + (x2) * (-0.16664824f + (x2) * (0.00830629f - (x2)*0.00018363f))))
#define HALF_TURN_COSINE(x2) \
	(0.99999995f +       \
	 (x2) * (-0.49999905f + (x2) * (0.04166358f + (x2) * (-0.00138537f + (x2)*0.00002315f))))

/* With x = m * 2^e and m near 1, ln x = e ln 2 + 2 artanh(z), where z = (m - 1) / (m + 1). */
#define TWICE_ARTANH(z, z2) ((z) * (2 + (z2) * (2.0f / 3 + (z2) * (2.0f / 5 + (z2) * (2.0f / 7)))))

/* The hash behind noise_add(), for a uint32_t or a vector of them. */
#define NOISE_HASH(x)               \
	do {                        \
		(x) ^= (x) >> 16;   \
		(x) *= 0x7feb352du; \
		(x) ^= (x) >> 15;   \
		(x) *= 0x846ca68bu; \
		(x) ^= (x) >> 16;   \
	} while (0)

static inline float norm(cf32 x)
{
	return crealf(x) * crealf(x) + cimagf(x) * cimagf(x);
}

/* A part of a sample that is not finite, or is beyond CF32_LIMIT, counts as zero. */
static inline float sane(float x)
{
	return fabsf(x) <= CF32_LIMIT ? x : 0;
}

/* As unpack_cs16(), for samples that are floating point already. */
UNROLLED void unpack_cf32(cf32 *rows, size_t stride, const cf32 *in, size_t channels, size_t count)
{
	for (size_t c = 0; c < channels; c++)
		for (size_t n = 0; n < count; n++)
			rows[c * stride + n] = CMPLXF(sane(crealf(in[n * channels + c])),
						      sane(cimagf(in[n * channels + c])));
}

static inline cf32 matrix_get(const struct wiglan_matrix *m, size_t row, size_t column, size_t bin)
{
	return CMPLXF(wiglan_real(m, row, column)[bin], wiglan_imag(m, row, column)[bin]);
}

static inline void matrix_set(struct wiglan_matrix *m, size_t row, size_t column, size_t bin,
			      cf32 value)
{
	wiglan_real(m, row, column)[bin] = crealf(value);
	wiglan_imag(m, row, column)[bin] = cimagf(value);
}

static inline void matrix_add_at(struct wiglan_matrix *m, size_t row, size_t column, size_t bin,
				 cf32 value)
{
	matrix_set(m, row, column, bin, matrix_get(m, row, column, bin) + value);
}

/* The nearest to 2 * @x of the odd integers, of which there are @half on each side; else 0. */
static inline float nearest_level(float x, float half)
{
	return half > 0 ? 2 * floorf(x < -half ? -half : x < half ? x : half - 1) + 1 : 0;
}

/* To within half a turn of zero. */
static inline float wrap_angle(double angle)
{
	return (float)(angle - 2 * M_PI * (double)llrint(angle * (M_1_PI / 2)));
}

static inline cf32 phasor(double angle)
{
	return (cf32)cexp(I * angle);
}

/* Good to 1e-5 of @radius, for @turns within a half of 0. It doubles half the angle. */
static inline cf32 quick_polar(float radius, float turns)
{
	float x = turns * (float)M_PI, sine = HALF_TURN_SINE(x, x * x), twice = 2 * radius * sine;

	return CMPLXF(radius - twice * sine, twice * HALF_TURN_COSINE(x * x));
}

#endif
