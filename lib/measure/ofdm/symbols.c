// SPDX-License-Identifier: GPL-2.0
/*
 * From samples to tones. The FFT takes the samples at their own rate, so that no filter spreads one
 * symbol into the next.
 */
#include <string.h>

#include "dsp/samples.h"
#include "measure/ofdm/analysis.h"

#define START_DOUBT	 24   /* samples by which a receiver may misplace a burst of 20 MHz */
#define PLACING_SYMBOLS	 64   /* over which the clock drifts little */
#define HARMLESS_STRETCH 2e-4 /* radians */

static cf32 sample_at(const struct analysis *a, int64_t sample, size_t antenna)
{
	const cf32 *samples = a->samples.data;

	return sample >= 0 && sample < (int64_t)a->samples.count ?
		       samples[sample * a->antennas + antenna] :
		       0;
}

/* Adds how each of @count samples, from @early before a symbol's guard, differs from its copy. */
static void compare_guard(const struct analysis *a, size_t symbol, int64_t early, float *misfit,
			  size_t count)
{
	const struct grid_symbol *s = &a->grid.symbols[symbol];
	int64_t period = (int64_t)s->bins * a->oversampling;
	double guard = (double)(s->end - s->bins - a->grid.guard);
	int64_t first = llrint(a->origin + guard * a->oversampling / (1 + a->clock)) - early;
	cf32 turn = phasor(a->cfo * s->bins);

	for (size_t n = 0; n < count; n++)
		for (size_t i = 0; i < a->antennas; i++)
			misfit[n] += norm(sample_at(a, first + (int64_t)n, i) * turn -
					  sample_at(a, first + (int64_t)n + period, i));
}

/* The guard is where it equals the symbol's end. Unlike the training, that ignores cyclic shifts.
 */
void analysis_place_windows(struct analysis *a, struct pool *pool)
{
	const struct grid *g = &a->grid;
	size_t guard = (size_t)g->guard * a->oversampling;
	size_t doubt = (size_t)START_DOUBT * g->subchannels * a->oversampling;
	float *misfit = pool_alloc(pool, 2 * (guard + doubt), sizeof(*misfit)), least = INFINITY;
	float *weights = pool_alloc(pool, guard, sizeof(*weights));
	size_t best = doubt;

	if (pool->failed)
		return;
	for (size_t s = 0; s < MIN(g->symbol_count, PLACING_SYMBOLS); s++)
		compare_guard(a, s, (int64_t)doubt, misfit, guard + 2 * doubt);
	for (size_t n = 0; n < guard; n++)
		weights[n] = powf(sinf((float)M_PI * ((float)n + 0.5f) / (float)guard), 2);
	for (size_t at = 0; at <= 2 * doubt; at++) {
		float sum = 0;

		for (size_t n = 0; n < guard; n++)
			sum += weights[n] * misfit[at + n];
		if (sum < least) {
			least = sum;
			best = at;
		}
	}
	a->origin += (double)best - (double)doubt;
}

/* A window of samples, and then its tones. */
struct window {
	const struct transforms *fft;
	int bins, size;		    /* without oversampling, and with it */
	cf32 tones[WIGLAN_MAX_FFT]; /* from -bins / 2 up */
};

static cf32 *bin_of(cf32 *values, const struct window *w, int tone)
{
	int frequency = tone - w->bins / 2;

	return &values[frequency < 0 ? frequency + w->size : frequency];
}

static void take_tones(const struct window *w, cf32 *tones)
{
	fft_run(&w->fft->forward);
	for (int tone = 0; tone < w->bins; tone++)
		tones[tone] = *bin_of(w->fft->forward.out, w, tone) / (float)w->size;
}

/* What a fast @clock adds to the samples of these tones, by two terms of Taylor's series. */
static void stretch(const struct window *w, double clock)
{
	const struct fft *inverse = &w->fft->inverse;
	cf32 *added = w->fft->forward.in;

	memset(added, 0, w->size * sizeof(*added));
	memset(inverse->in, 0, w->size * sizeof(*added));
	for (int order = 1; order <= 2; order++) {
		for (int tone = 0; tone < w->bins; tone++) {
			cf32 *bin = bin_of(inverse->in, w, tone);
			int frequency = tone - w->bins / 2;

			*bin = (order == 1 ? w->tones[tone] : *bin) * I *
			       (float)(TAU * clock * frequency / order);
		}
		fft_run(inverse);
		for (int n = 0; n < w->size; n++) {
			float time = (float)n / (float)w->size - 0.5f;

			added[n] += inverse->out[n] * (order == 1 ? time : time * time);
		}
	}
}

/* Another clock leaks each tone into its neighbours. Each round takes most of what is left out. */
static void unstretch(struct window *w, double clock)
{
	double size = fmin(fabs(clock) * w->bins * M_PI / 2, 0.5), left = size;
	cf32 seen[WIGLAN_MAX_FFT], leaked[WIGLAN_MAX_FFT];

	memcpy(seen, w->tones, w->bins * sizeof(*seen));
	while (left > HARMLESS_STRETCH) {
		stretch(w, clock);
		take_tones(w, leaked);
		for (int tone = 0; tone < w->bins; tone++)
			w->tones[tone] = seen[tone] - leaked[tone];
		left *= size;
	}
}

static void load_window(const struct analysis *a, const struct window *w, int64_t first,
			size_t antenna)
{
	double step = -a->cfo / a->oversampling;
	double complex carrier = cexp(I * step * (double)first), advance = cexp(I * step);

	for (int n = 0; n < w->size; n++, carrier *= advance)
		w->fft->forward.in[n] = sample_at(a, first + n, antenna) * (cf32)carrier;
}

static void transform_symbol(struct analysis *a, size_t symbol, double clock)
{
	const struct grid *g = &a->grid;
	int bins = (int)g->symbols[symbol].bins, step = (int)g->bins / bins;
	double start = a->origin + grid_time(g, symbol) * a->oversampling / (1 + clock) -
		       bins * a->oversampling / 2.0;
	int64_t first = llrint(start);
	/* How early the window is, in the signal's own samples. */
	double early = (start - (double)first) / a->oversampling + g->guard / 2.0;
	double complex advance = cexp(I * TAU * early / bins);
	struct window w;

	w.fft = symbol < g->trainings ? &a->for_training : &a->for_data;
	w.bins = bins;
	w.size = bins * (int)a->oversampling;
	for (size_t i = 0; i < a->antennas; i++) {
		double complex turn = cexp(-I * M_PI * early);

		load_window(a, &w, first, i);
		take_tones(&w, w.tones);
		unstretch(&w, clock);
		for (int tone = 0; tone < bins; tone++, turn *= advance)
			w.tones[tone] *= (cf32)turn;
		a->carrier[symbol * a->antennas + i] = w.tones[bins / 2];
		for (size_t tone = 0; tone < g->tone_count; tone++) {
			int frequency = g->tones[tone].frequency;

			received_at(a, tone, symbol)[i] =
				frequency % step ? 0 : w.tones[frequency / step + bins / 2];
		}
	}
}

void analysis_transform(struct analysis *a, bool track_clock)
{
	for (size_t symbol = 0; symbol < a->grid.symbol_count; symbol++) {
		transform_symbol(a, symbol, track_clock ? a->clock : 0);
		a->phases[symbol] = 0;
	}
}
