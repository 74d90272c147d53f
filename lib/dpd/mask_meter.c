// SPDX-License-Identifier: GPL-2.0
/* Probes that are shaped like a burst, and their spectra at the amplifiers' outputs. */
#include <float.h>
#include <string.h>

#include "base/random.h"
#include "dpd/mask_meter.h"
#include "dsp/samples.h"

/* The symbols are those of the widest waveform. The shorter the prefix, the higher the skirts. */
#define BINS   128
#define EDGE   58
#define PREFIX 16
#define PERIOD ((size_t)BINS * OVERSAMPLE_MOST)

#define RESOLUTION 128 /* bins of a spectrum, for each sample rate of its width */
#define NOISY_DB   5   /* over the mask's floor: the ripple of such noise comes near that floor */

void mask_meter_init(struct mask_meter *m, struct pool *pool, unsigned int chains,
		     unsigned int oversampling)
{
	*m = (struct mask_meter){ chains, oversampling };
	fft_init(&m->symbol, pool, PERIOD, 1, FFT_INVERSE);
	m->rows = pool_alloc(pool, chains * PROBE_TICKS * oversampling, sizeof(cf32));
	for (size_t chain = 0; chain < chains; chain++)
		spectrum_init(&m->spectra[chain], pool, (size_t)RESOLUTION * oversampling);
}

/* As in a burst, neighbouring symbols share one sample, each at half weight. */
static void make_symbols(struct mask_meter *m, cf32 *row, struct probe_level level,
			 uint64_t *random)
{
	float size = (float)sqrt(db_to_power(SHAPE_NOMINAL_DBFS + level.mean_db) / (2 * EDGE));
	cf32 overhang = 0;

	for (size_t at = 0; at < PROBE_TICKS; at += PREFIX + BINS) {
		for (long k = -EDGE; k <= EDGE; k++)
			m->symbol.in[fft_bin(k, PERIOD)] =
				k ? size * phasor(TAU * random_uniform(random)) : 0;
		fft_run(&m->symbol);
		limiter_apply(level.limiter, level.peak, m->symbol.out, PERIOD);
		for (size_t n = 0; n < PREFIX + BINS && at + n < PROBE_TICKS; n++)
			row[at + n] = m->symbol.out[(n + BINS - PREFIX) % BINS * OVERSAMPLE_MOST];
		row[at] = (row[at] + overhang) / 2;
		overhang = m->symbol.out[0];
	}
}

void mask_meter_make(struct mask_meter *m, const struct wiglan_samples *signal,
		     struct probe_level level, uint64_t seed)
{
	for (size_t chain = 0; chain < m->chains; chain++)
		make_symbols(m, m->rows + chain * PROBE_TICKS, level, &seed);
	samples_write(signal, 0, m->rows, PROBE_TICKS, PROBE_TICKS);
}

/* The probe's abrupt start and end are left out, whatever the loopback's delay. */
bool mask_meter_hear(struct mask_meter *m, const struct wiglan_samples *loopback)
{
	size_t count = (PROBE_TICKS - PROBE_LEAD - PROBE_TAIL) * m->oversampling;

	samples_read(m->rows, count, loopback, (int64_t)PROBE_LEAD * m->oversampling, count);
	for (size_t chain = 0; chain < m->chains; chain++)
		spectrum_add(&m->spectra[chain], m->rows + chain * count, count);
	return probe_fits(m->rows, m->chains * count);
}

void mask_meter_forget(struct mask_meter *m)
{
	for (struct power_spectrum *s = m->spectra; s < m->spectra + m->chains; s++) {
		memset(s->power, 0, s->bins * sizeof(*s->power));
		s->segments = 0;
	}
}

/* It is measured beyond the probe's skirts, and as far out as the loopback's filter is flat. */
void mask_meter_take_noise(struct mask_meter *m)
{
	const double near = 0.75 / m->oversampling, far = 29.0 / 64;

	for (size_t chain = 0; near < far && chain < m->chains; chain++) {
		struct power_spectrum *s = &m->spectra[chain];

		m->noise[chain] = (spectrum_band(s, -far, -near) + spectrum_band(s, near, far)) /
				  (2 * (far - near) * (double)s->bins);
	}
	mask_meter_forget(m);
}

/* Only the noise's mean is taken out, so what it leaves in doubt counts against the margin. */
void mask_meter_read(struct mask_meter *m, struct transmitter_figures *figures)
{
	const double floor = db_to_power(spectrum_mask_db(INFINITY) + NOISY_DB);
	const double spacing = 1.0 / m->oversampling;
	double power[RESOLUTION * OVERSAMPLE_MOST], margin_db = INFINITY, adjacent_db = -INFINITY;
	const struct power_spectrum clean = { m->spectra->bins, power };

	m->noisy = false;
	for (size_t chain = 0; chain < m->chains; chain++) {
		struct power_spectrum *s = &m->spectra[chain];
		double noise = m->noise[chain] * (double)s->segments;

		m->noisy |= noise > floor * spectrum_peak(s);
		for (size_t bin = 0; bin < s->bins; bin++)
			power[bin] = fmax(s->power[bin] - noise, DBL_MIN);
		margin_db = fmin(margin_db, spectrum_mask_margin_db(&clean, spacing));
		adjacent_db =
			fmax(adjacent_db, spectrum_adjacent_db(&clean, 0.9 * spacing, spacing));
	}
	figures->mask_margin_db = m->oversampling > 1 ? margin_db : NAN;
	figures->out_of_band_db = m->oversampling > 1 ? adjacent_db : NAN;
}
