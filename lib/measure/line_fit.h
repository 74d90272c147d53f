/* SPDX-License-Identifier: GPL-2.0 */
/* A straight line through weighted points, by least squares. It starts as zeros. */
#ifndef MEASURE_LINE_FIT_H
#define MEASURE_LINE_FIT_H

struct line_fit {
	double weight, x, y, xx, xy, yy;
};

static inline void line_add(struct line_fit *f, double x, double y, double weight)
{
	f->weight += weight;
	f->x += weight * x;
	f->y += weight * y;
	f->xx += weight * x * x;
	f->xy += weight * x * y;
	f->yy += weight * y * y;
}

/* The slope's variance is that of a point of weight 1, over this. */
static inline double line_spread(const struct line_fit *f)
{
	return f->weight > 0 ? f->xx - f->x * f->x / f->weight : 0;
}

static inline double line_slope(const struct line_fit *f)
{
	double spread = line_spread(f);

	return spread > 1e-12 * f->xx ? (f->xy - f->x * f->y / f->weight) / spread : 0;
}

static inline double line_at(const struct line_fit *f, double x)
{
	return f->weight > 0 ? (f->y + line_slope(f) * (x * f->weight - f->x)) / f->weight : 0;
}

/* The weighted sum of the squared distances from the line. */
static inline double line_misfit(const struct line_fit *f)
{
	return f->yy - f->y * f->y / f->weight - line_slope(f) * line_slope(f) * line_spread(f);
}

#endif
