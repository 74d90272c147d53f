// SPDX-License-Identifier: GPL-2.0
/* One burst's plots: the constellation, EVM, flatness, and the spectrum under the mask. */
#include <stdlib.h>

#include "base/error.h"
#include "io/report/plot.h"
#include "measure/limits.h"
#include "measure/report.h"

#define MOST_PLOTS   5
#define MOST_LINES   (WIGLAN_MAX_ANTENNAS + 1)
#define LIMIT_COLOUR 1
#define IDEAL_COLOUR 6
#define MASK_POINTS  2001
#define FEW_POINTS   100 /* that may each have a mark */
#define LOWEST_DBR   (-80)

struct page {
	const struct measurement *m;
	struct plot plots[MOST_PLOTS];
	struct plot_line lines[MOST_PLOTS][MOST_LINES];
	size_t count;
	struct pool pool;
};

static struct plot *add_plot(struct page *p, const char *title, const char *x_label,
			     const char *y_label)
{
	p->plots[p->count] = (struct plot){ title, x_label, y_label, .lines = p->lines[p->count] };
	return &p->plots[p->count++];
}

/* The last plot gets a line of @count points. If there is no memory, it has none. */
static struct plot_line *add_line(struct page *p, const char *title, enum plot_style style,
				  unsigned int colour, size_t count)
{
	struct plot *plot = &p->plots[p->count - 1];
	struct plot_line *line = &plot->lines[plot->count++];

	*line = (struct plot_line){ .style = style, .colour = colour };
	snprintf(line->title, sizeof(line->title), "%s", title);
	line->points = pool_alloc(&p->pool, count + 1, sizeof(*line->points));
	line->count = line->points ? count : 0;
	return line;
}

static struct plot_point point_at(double x, double y)
{
	return (struct plot_point){ x, y, NAN, NAN };
}

static struct plot_line *add_trace(struct page *p, const char *title, enum plot_style style,
				   unsigned int colour, const struct trace *t)
{
	struct plot_line *line = add_line(p, title, style, colour, t->count);

	for (size_t i = 0; i < line->count; i++)
		line->points[i] = point_at(t->x[i], t->y[i]);
	return line;
}

static void add_measured(struct page *p, const struct trace *t)
{
	add_trace(p, "measured", t->count > FEW_POINTS ? PLOT_LINE : PLOT_MARKED, 0, t);
}

static void add_level(struct page *p, const char *title, const struct trace *under, double db)
{
	struct plot_line *line = add_line(p, title, PLOT_DASHED, LIMIT_COLOUR, 2);

	for (size_t i = 0; i < line->count; i++)
		line->points[i] = point_at(under->x[i * (under->count - 1)], db);
}

static int by_place(const void *a, const void *b)
{
	const struct plot_point *p = a, *q = b;
	long across = lrint(1e3 * (p->x - q->x));

	return (int)(across ?: lrint(1e3 * (p->y - q->y)));
}

static void drop_repeats(struct plot_line *line)
{
	size_t kept = 0;

	if (line->count)
		qsort(line->points, line->count, sizeof(*line->points), by_place);
	for (size_t i = 0; i < line->count; i++)
		if (!kept || by_place(&line->points[kept - 1], &line->points[i]))
			line->points[kept++] = line->points[i];
	line->count = kept;
}

static void add_constellation(struct page *p)
{
	const struct measurement *m = p->m;
	struct plot *plot = add_plot(p, "Constellation", "I", "Q");

	for (size_t i = 0; i < m->ideal.count; i++)
		plot->square = fmax(plot->square,
				    1.3 * fmax(1, fmax(fabs(m->ideal.x[i]), fabs(m->ideal.y[i]))));
	for (unsigned int stream = 0; stream < m->mode.streams; stream++) {
		char title[PLOT_TITLE_SIZE] = "measured";

		if (m->mode.streams > 1)
			snprintf(title, sizeof(title), "stream %u: %.1f dB", stream + 1,
				 m->stream_evm_db[stream]);
		add_trace(p, title, PLOT_DOTS, stream, &m->points[stream]);
	}
	/* Any more would hide what has been measured. */
	if (m->mode.bits <= 6 || m->waveform == WIGLAN_WAVEFORM_11B)
		drop_repeats(add_trace(p, "ideal", PLOT_CROSSES, IDEAL_COLOUR, &m->ideal));
}

static void add_evm(struct page *p, const char *title, const char *x_label, const struct trace *t)
{
	bool dsss = p->m->waveform == WIGLAN_WAVEFORM_11B;
	double limit_db = limits_of(p->m).evm_db;
	struct plot *plot;

	if (!t->count)
		return;
	plot = add_plot(p, title, x_label, "EVM (dB)");
	plot->y_low = limit_db - 2;
	plot->y_high = limit_db + 2;
	add_measured(p, t);
	add_level(p, dsss ? "limit of one chip" : "limit of the mean", t, limit_db);
}

static void add_flatness(struct page *p)
{
	const struct trace *t = &p->m->flatness;
	struct plot_line *below;
	struct plot *plot;

	if (!t->count)
		return;
	plot = add_plot(p, "Spectral flatness", "Subcarrier", "Against the inner ones (dB)");
	plot->y_low = -7;
	plot->y_high = FLATNESS_ABOVE_DB + 1;
	add_measured(p, t);
	add_level(p, "limits", t, FLATNESS_ABOVE_DB);
	below = add_trace(p, "", PLOT_DASHED, LIMIT_COLOUR, t);
	for (size_t i = 0; i < below->count; i++)
		below->points[i].y = limit_flatness_below_db(p->m, (int)t->x[i]);
}

static void add_spectrum(struct page *p)
{
	const struct measurement *m = p->m;
	const struct trace *t = &m->spectrum;
	double reach_hz = fmax(fmax(-t->x[0], t->x[t->count - 1]), 1.6 * m->width_hz);
	struct plot *plot = add_plot(p,
				     isnan(m->mask_margin_db) ?
					     "Spectrum: the recording is too narrow for the mask" :
					     "Spectrum",
				     "Offset from the channel's centre (MHz)", "Density (dBr)");
	struct plot_line *line = add_trace(p, "measured", PLOT_LINE, 0, t);

	plot->y_low = LOWEST_DBR;
	plot->y_high = 5;
	for (size_t i = 0; i < line->count; i++)
		line->points[i] = point_at(t->x[i] / 1e6, fmax(t->y[i], LOWEST_DBR));
	line = add_line(p, "mask", PLOT_DASHED, LIMIT_COLOUR, MASK_POINTS);
	for (size_t i = 0; i < line->count; i++) {
		double offset_hz = reach_hz * (2.0 * (double)i / (MASK_POINTS - 1) - 1);

		line->points[i] = point_at(offset_hz / 1e6, limit_mask_db(m, offset_hz));
	}
}

int report_page(const struct measurement *m, const char *path, struct wiglan_error *err)
{
	char title[2 * PLOT_TITLE_SIZE], verdict[VERDICT_SIZE];
	struct page p = { m };
	int status;

	snprintf(title, sizeof(title), "Burst %ju at sample %ju, %s: EVM %.1f dB, %s",
		 (uintmax_t)m->number, (uintmax_t)m->start, m->mode_text, m->evm_db,
		 report_verdict(m, verdict));
	add_constellation(&p);
	add_evm(&p, "EVM by subcarrier", "Subcarrier", &m->by_subcarrier);
	add_evm(&p, "EVM by symbol", "Symbol of the data", &m->by_symbol);
	add_flatness(&p);
	add_spectrum(&p);
	status = p.pool.failed ? fail(err, ENOMEM, "no memory for the plots") :
				 plot_write_page(title, p.plots, p.count, path, err);
	pool_release(&p.pool);
	return status;
}
