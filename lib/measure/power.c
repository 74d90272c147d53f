// SPDX-License-Identifier: GPL-2.0
/* All is taken over the burst alone, at the recording's own rate. */
#include <string.h>

#include "dsp/samples.h"
#include "dsp/spectrum.h"
#include "measure/limits.h"
#include "measure/power.h"

#define RESOLUTION_HZ 100e3
#define WINDOW_BINS   2	   /* the noise bandwidth of the spectrum's window */
#define LINE_BINS     3	   /* that a line, such as the carrier's leakage, covers on each side */
#define LEAST_REACH   0.52 /* widths; a recording with less shows nothing beyond the channel */

/* A short burst gets a coarser resolution, and not just one segment. */
static size_t choose_bins(const struct measurement *m, const struct excerpt *e)
{
	double resolution_hz = is_dot11(m->waveform) ? RESOLUTION_HZ : m->width_hz / 200;
	size_t bins = (size_t)(WINDOW_BINS * e->rate_hz / resolution_hz) / 4 * 4;

	return MIN(bins, (size_t)(e->length / 2) / 4 * 4);
}

/*
 * Returns the margin. The mask hangs from the spectrum's top, leaving leakage aside, so within the
 * channel only a crossing counts. The outermost tones of the wiglan waveform lie just beyond the
 * first corner.
 */
static double trace_spectrum(struct trace *t, const struct measurement *m, const struct excerpt *e,
			     const struct power_spectrum *s)
{
	double spacing_hz = e->rate_hz / (double)s->bins, margin_db = INFINITY, top = 0;
	long count = (long)s->bins, first = lrint((-e->rate_hz / 2 - e->offset_hz) / spacing_hz);

	t->count = 0;
	for (long bin = first; bin < first + count; bin++) {
		double offset_hz = (double)bin * spacing_hz;
		double power = s->power[(bin % count + count) % count];

		if (fabs(offset_hz) <= m->width_hz / 2 &&
		    fabs(offset_hz - m->cfo_hz) > LINE_BINS * spacing_hz)
			top = fmax(top, power);
		if (fabs(offset_hz) <= 2.5 * m->width_hz)
			trace_add(t, offset_hz, power);
	}
	for (size_t i = 0; i < t->count; i++) {
		double below_db;

		t->y[i] = power_to_db(t->y[i] / top);
		below_db = limit_mask_db(m, t->x[i]) - t->y[i];
		if (fabs(t->x[i]) > m->width_hz / 2 ||
		    (below_db < 0 && limit_mask_db(m, t->x[i]) < 0 && is_dot11(m->waveform)))
			margin_db = fmin(margin_db, below_db);
	}
	return margin_db;
}

static double mean_power(const cf32 *row, size_t count)
{
	double sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += norm(row[n]);
	return sum / (double)count;
}

static double peak_power(const cf32 *row, size_t count)
{
	float peak = 0;

	for (size_t n = 0; n < count; n++)
		peak = fmaxf(peak, norm(row[n]));
	return peak;
}

bool measure_power(struct measurement *m, const struct excerpt *e, struct pool *pool)
{
	size_t count = (size_t)e->length, antennas = e->samples.channels;
	cf32 *rows = pool_alloc(pool, antennas * count, sizeof(*rows));
	double powers[WIGLAN_MAX_ANTENNAS], strongest = 0, least_db = INFINITY;
	struct power_spectrum s;
	struct trace trace;

	spectrum_init(&s, pool, choose_bins(m, e));
	trace_init(&m->spectrum, &m->pool, s.bins);
	if (!trace_init(&trace, &m->pool, s.bins) || pool->failed)
		return false;
	samples_read(rows, count, &e->samples, llrint(e->start), count);
	for (size_t a = 0; a < antennas; a++) {
		powers[a] = mean_power(rows + a * count, count);
		strongest = fmax(strongest, powers[a]);
	}
	for (size_t a = 0; a < antennas; a++) {
		struct trace worst = m->spectrum;
		double margin_db;

		if (powers[a] <= IDLE_ANTENNA * strongest)
			continue;
		m->papr_db = fmax(m->papr_db,
				  power_to_db(peak_power(rows + a * count, count) / powers[a]));
		memset(s.power, 0, s.bins * sizeof(*s.power));
		spectrum_add(&s, rows + a * count, count);
		margin_db = trace_spectrum(&trace, m, e, &s);
		if (margin_db <= least_db) {
			least_db = margin_db;
			m->spectrum = trace;
			trace = worst;
		}
	}
	m->level_dbfs = power_to_db(strongest);
	if (e->reach_hz >= LEAST_REACH * m->width_hz) {
		m->mask_margin_db = least_db;
		m->mask_reach_hz = e->rate_hz / 2 - fabs(e->offset_hz);
	}
	return true;
}
