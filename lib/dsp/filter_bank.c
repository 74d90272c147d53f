// SPDX-License-Identifier: GPL-2.0
/* The bands are cut from a block's spectrum, or laid into it. */
#include <string.h>

#include "base/util.h"
#include "dsp/filter_bank.h"
#include "dsp/samples.h"

#define NARROW_SIZE 2048
#define WIDE_SIZE   (BANK_BANDS * NARROW_SIZE)
#define MARGIN	    128 /* narrow samples at each end of a block, in which the filter rings out */
#define HOP	    (NARROW_SIZE - 2 * MARGIN)
#define PASSBAND    0.46

void filter_bank_init(struct filter_bank *b, struct pool *pool, const double *offsets)
{
	for (enum fft_direction direction = FFT_FORWARD; direction <= FFT_INVERSE; direction++) {
		fft_init(&b->wide[direction], pool, WIDE_SIZE, WIGLAN_MAX_ANTENNAS, direction);
		fft_init(&b->narrow[direction], pool, NARROW_SIZE, WIGLAN_MAX_ANTENNAS, direction);
	}
	for (size_t band = 0; band < BANK_BANDS; band++)
		b->centres[band] = (int)lrint(offsets[band] * WIDE_SIZE);
	b->response = pool_alloc(pool, NARROW_SIZE, sizeof(*b->response));
	for (size_t bin = 0; b->response && bin < NARROW_SIZE; bin++) {
		double beyond = fmax(
			fabs((double)fft_frequency(bin, NARROW_SIZE)) / NARROW_SIZE - PASSBAND, 0);

		b->response[bin] = (float)(1 + cos(M_PI * beyond / (0.5 - PASSBAND))) / 2;
	}
}

/* The band's carrier at the start of a block, which begins with this narrow sample. */
static cf32 carrier_at(const struct filter_bank *b, size_t band, int64_t first)
{
	return phasor(TAU * (double)(b->centres[band] * first % NARROW_SIZE) / NARROW_SIZE);
}

static size_t wide_bin(const struct filter_bank *b, size_t band, size_t bin)
{
	return fft_bin(b->centres[band] + fft_frequency(bin, NARROW_SIZE), WIDE_SIZE);
}

void filter_bank_join(struct filter_bank *b, const struct wiglan_samples *wide,
		      const struct wiglan_samples *narrow)
{
	const struct fft *forward = &b->narrow[FFT_FORWARD], *inverse = &b->wide[FFT_INVERSE];

	for (size_t done = 0; done < wide->count; done += (size_t)BANK_BANDS * HOP) {
		int64_t first = (int64_t)done / BANK_BANDS - MARGIN;

		memset(inverse->in, 0, sizeof(cf32[WIDE_SIZE]) * wide->channels);
		for (size_t band = 0; band < BANK_BANDS; band++) {
			cf32 gain = carrier_at(b, band, first) / (2 * NARROW_SIZE);

			samples_read(forward->in, NARROW_SIZE, &narrow[band], first, NARROW_SIZE);
			fft_run(forward);
			for (size_t row = 0; row < wide->channels; row++)
				for (size_t bin = 0; bin < NARROW_SIZE; bin++)
					inverse->in[row * WIDE_SIZE + wide_bin(b, band, bin)] +=
						forward->out[row * NARROW_SIZE + bin] * gain *
						b->response[bin];
		}
		fft_run(inverse);
		samples_write(wide, done, inverse->out + (size_t)BANK_BANDS * MARGIN, WIDE_SIZE,
			      MIN(wide->count - done, (size_t)BANK_BANDS * HOP));
	}
}

void filter_bank_split(struct filter_bank *b, const struct wiglan_samples *narrow,
		       const struct wiglan_samples *wide)
{
	const struct fft *forward = &b->wide[FFT_FORWARD], *inverse = &b->narrow[FFT_INVERSE];

	for (size_t done = 0; done < narrow->count; done += HOP) {
		int64_t first = (int64_t)done - MARGIN;

		samples_read(forward->in, WIDE_SIZE, wide, BANK_BANDS * first, WIDE_SIZE);
		fft_run(forward);
		for (size_t band = 0; band < BANK_BANDS; band++) {
			cf32 gain = conjf(carrier_at(b, band, first)) / WIDE_SIZE;

			for (size_t row = 0; row < wide->channels; row++)
				for (size_t bin = 0; bin < NARROW_SIZE; bin++)
					inverse->in[row * NARROW_SIZE + bin] =
						forward->out[row * WIDE_SIZE +
							     wide_bin(b, band, bin)] *
						gain * b->response[bin];
			fft_run(inverse);
			samples_write(&narrow[band], done, inverse->out + MARGIN, NARROW_SIZE,
				      MIN(narrow->count - done, HOP));
		}
	}
}
