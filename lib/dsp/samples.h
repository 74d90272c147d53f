/* SPDX-License-Identifier: GPL-2.0 */
/* Between interleaved samples of either format and one row of complex values for each channel. */
#ifndef DSP_SAMPLES_H
#define DSP_SAMPLES_H

#include <wiglan/samples.h>

#include "dsp/kernels.h"

static inline struct wiglan_samples samples_part(const struct wiglan_samples *whole, size_t first,
						 size_t count)
{
	size_t size = wiglan_sample_bytes(whole->format, whole->channels);

	return (struct wiglan_samples){ (char *)whole->data + first * size, count, whole->channels,
					whole->format };
}

/* Samples outside @in read as zero, and so do those that are not finite or beyond CF32_LIMIT. */
void samples_read(cf32 *rows, size_t stride, const struct wiglan_samples *in, int64_t first,
		  size_t count);

void samples_write(const struct wiglan_samples *out, size_t first, const cf32 *rows, size_t stride,
		   size_t count);

#endif
