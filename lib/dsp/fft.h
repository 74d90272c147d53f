/* SPDX-License-Identifier: GPL-2.0 */
/* Batches of unscaled FFTs, each batch with buffers of its own. */
#ifndef DSP_FFT_H
#define DSP_FFT_H

#include "base/pool.h"
#include "dsp/kernels.h"

enum fft_direction {
	FFT_FORWARD,
	FFT_INVERSE,
};

struct fft {
	cf32 *in, *out; /* one row after another; a run leaves @in as it was */
	void *plan;
};

void fft_init(struct fft *fft, struct pool *pool, size_t size, size_t rows,
	      enum fft_direction direction);
void fft_run(const struct fft *fft);

/* The same on two other buffers, aligned to 64 bytes. Any number of threads may share @fft. */
void fft_run_on(const struct fft *fft, cf32 *out, cf32 *in);

/* The frequency of a bin in FFT order, in bin spacings. */
static inline int fft_frequency(size_t bin, size_t size)
{
	return bin < size / 2 ? (int)bin : (int)bin - (int)size;
}

static inline size_t fft_bin(long frequency, size_t size)
{
	return (size_t)frequency & (size - 1);
}

/* The response of a delay of @samples, on @size bins, times @gain and turned by @phase. */
void fft_delay(cf32 *response, size_t size, float samples, float gain, float phase);

#endif
