// SPDX-License-Identifier: GPL-2.0
/* A polyphase filter. */
#include "dsp/interpolator.h"
#include "base/util.h"

#define PIECE 256 /* outputs */
#define ROOM  (2 * PIECE + INTERPOLATOR_MOST_TAPS)

/* Two samples, in whatever vectors the compiler has. */
typedef float sample_pair __attribute__((vector_size(16), aligned(4), may_alias));

static double windowed_sinc(double time, double cutoff, double taps)
{
	double window = 0.42 + 0.5 * cos(TAU * time / taps) + 0.08 * cos(2 * TAU * time / taps);

	return window * (time ? sin(M_PI * cutoff * time) / (M_PI * time) : cutoff);
}

void interpolator_init(struct interpolator *ip, struct pool *pool, size_t up, size_t down,
		       size_t taps)
{
	double cutoff = fmin((double)up / (double)down, 1), middle = (double)taps / 2 - 1;

	*ip = (struct interpolator){ pool_alloc(pool, 2 * up * taps, sizeof(float)), up, down,
				     taps };
	for (size_t phase = 0; ip->weights && phase < up; phase++) {
		for (size_t tap = 0; tap < taps; tap++) {
			double time = (double)tap - middle - (double)phase / (double)up;
			float *weight = ip->weights + 2 * (phase * taps + tap);

			weight[0] = weight[1] = (float)windowed_sinc(time, cutoff, (double)taps);
		}
	}
}

static void filter(const struct interpolator *ip, cf32 *out, const cf32 *in, size_t phase,
		   size_t count)
{
	for (size_t n = 0; n < count; n++) {
		const sample_pair *weights = (sample_pair *)(ip->weights + 2 * phase * ip->taps);
		const sample_pair *samples = (const sample_pair *)in;
		sample_pair even = { 0 }, odd = { 0 };

		for (size_t i = 0; i < ip->taps / 2; i += 2) {
			even += samples[i] * weights[i];
			odd += samples[i + 1] * weights[i + 1];
		}
		even += odd;
		out[n] = CMPLXF(even[0] + even[2], even[1] + even[3]);
		for (phase += ip->down; phase >= ip->up; phase -= ip->up)
			in++;
	}
}

void interpolator_read(const struct interpolator *ip, cf32 *rows, size_t stride,
		       const struct wiglan_samples *in, int64_t origin, int64_t first, size_t count)
{
	cf32 piece[WIGLAN_MAX_ANTENNAS][ROOM];
	int64_t up = (int64_t)ip->up;

	for (size_t done = 0; done < count; done += PIECE) {
		int64_t ticks = (first + (int64_t)done) * (int64_t)ip->down;
		int64_t phase = (ticks % up + up) % up, before = (int64_t)ip->taps / 2 - 1;
		size_t some = MIN(count - done, PIECE);

		samples_read(piece[0], ROOM, in, origin + (ticks - phase) / up - before,
			     (phase + (some - 1) * ip->down) / ip->up + ip->taps);
		for (size_t c = 0; c < in->channels; c++)
			filter(ip, rows + c * stride + done, piece[c], phase, some);
	}
}

void interpolator_convert(const struct interpolator *ip, const struct wiglan_samples *out,
			  const struct wiglan_samples *in, int64_t first)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS * PIECE];

	for (size_t done = 0; done < out->count; done += PIECE) {
		size_t some = MIN(out->count - done, PIECE);

		interpolator_read(ip, rows, PIECE, in, 0, first + (int64_t)done, some);
		samples_write(out, done, rows, PIECE, some);
	}
}
