// SPDX-License-Identifier: GPL-2.0
/* Bayesian inference over logistic curves, on a grid. */
#include <pthread.h>

#include "base/util.h"
#include "dsp/kernels.h"
#include "mac/adapt/waterfall.h"

#define LOWEST_DB (-6)
#define STEP_DB	  0.25f

#define COST_OF_A_LOSS 1.5f /* transmissions */

/* Where the cliff lies and how wide it is, if the prediction is right. */
#define USUAL_MIDDLE_DB (-0.75f)
#define USUAL_WIDTH_DB	0.25f
#define STRAY_LOSS	0.002f /* no curve is surer than this */

/*
 * One burst can be an accident, and the channel can become another. So a burst counts only so far
 * against a curve, and none is ever ruled out: two bad bursts overturn any past.
 */
#define MOST_BY_ONE_BURST 6.0f
#define MOST_IN_ALL	  10.0f
#define NEGLIGIBLE	  9.0f /* below the likeliest curve */

static const struct shape {
	float width_db; /* in which the odds of a loss change by e */
	float floor;
} shapes[WATERFALL_SHAPES] = {
	{ 0.15f }, { 0.3f },	   { 0.6f },	    { 1.2f },	    { 2.4f },
	{ 4.5f },  { 0.4f, 0.1f }, { 0.4f, 0.25f }, { 0.4f, 0.5f },
};

/* Each shape, from WATERFALL_STEPS below its middle to as many above. */
static struct curve {
	float delivered[2 * WATERFALL_STEPS];
	float log_delivered[2 * WATERFALL_STEPS], log_lost[2 * WATERFALL_STEPS];
} curves[WATERFALL_SHAPES];

static pthread_once_t curves_once = PTHREAD_ONCE_INIT;

static void draw_curves(void)
{
	for (size_t s = 0; s < WATERFALL_SHAPES; s++) {
		for (int i = 0; i < 2 * WATERFALL_STEPS; i++) {
			double widths =
				(double)(i - WATERFALL_STEPS) * STEP_DB / shapes[s].width_db;
			float delivered =
				(1 - shapes[s].floor) / (float)(1 + exp(fmin(-widths, 30)));

			curves[s].delivered[i] = delivered;
			delivered = CLAMP(delivered, STRAY_LOSS, 1 - STRAY_LOSS);
			curves[s].log_delivered[i] = logf(delivered);
			curves[s].log_lost[i] = logf(1 - delivered);
		}
	}
}

static float margin_of(size_t step)
{
	return LOWEST_DB + STEP_DB * (float)step;
}

static float step_of(float margin_db)
{
	return fminf(fmaxf((margin_db - LOWEST_DB) / STEP_DB, 0), WATERFALL_STEPS - 1);
}

static float times_its_log(float x)
{
	return x > 0 ? x * logf(x) : 0;
}

void waterfall_learn(struct waterfall *w, float margin_db, float loss, float trials)
{
	float perfect = times_its_log(loss) + times_its_log(1 - loss), best = -INFINITY;
	size_t at = WATERFALL_STEPS + lrintf(step_of(margin_db));

	pthread_once(&curves_once, draw_curves);
	for (size_t s = 0; s < WATERFALL_SHAPES; s++) {
		for (size_t middle = 0; middle < WATERFALL_STEPS; middle++) {
			float fit = loss * curves[s].log_lost[at - middle] +
				    (1 - loss) * curves[s].log_delivered[at - middle];

			w->evidence[s][middle] += MAX(trials * (fit - perfect), -MOST_BY_ONE_BURST);
			best = MAX(best, w->evidence[s][middle]);
		}
	}
	for (size_t s = 0; s < WATERFALL_SHAPES; s++)
		for (size_t middle = 0; middle < WATERFALL_STEPS; middle++)
			w->evidence[s][middle] = MAX(w->evidence[s][middle] - best, -MOST_IN_ALL);
	w->tried = true;
}

void waterfall_fade(struct waterfall *w, float kept)
{
	for (size_t s = 0; w->tried && s < WATERFALL_SHAPES; s++)
		for (size_t middle = 0; middle < WATERFALL_STEPS; middle++)
			w->evidence[s][middle] *= kept;
}

/* A prediction is seldom too gloomy, but can be far too hopeful. Returns the greatest. */
static float weigh_shape(const struct shape *shape, float width_db, const float *evidence,
			 float *log_weights)
{
	float prior = -2 * fabsf(logf(shape->width_db / width_db)) - (shape->floor > 0 ? 3.0f : 0);
	float scale_db = 0.7f + shape->width_db / 2, best = -INFINITY;

	for (size_t middle = 0; middle < WATERFALL_STEPS; middle++) {
		float off_db = margin_of(middle) - USUAL_MIDDLE_DB;
		float doubt = fabsf(off_db) / scale_db;

		doubt = off_db > 0 ? MIN(doubt, 5 + off_db / 10) : doubt;
		log_weights[middle] = evidence[middle] + prior - doubt;
		best = MAX(best, log_weights[middle]);
	}
	return best;
}

void waterfall_forecast(const struct waterfall *w, float spread_db, struct delivery *d)
{
	/* A logistic distribution's deviation is 1.8 widths. */
	float width_db = hypotf(USUAL_WIDTH_DB, spread_db / 1.8f), best = -INFINITY, sum = 0;
	float log_weights[WATERFALL_SHAPES][WATERFALL_STEPS];

	pthread_once(&curves_once, draw_curves);
	for (size_t s = 0; s < WATERFALL_SHAPES; s++)
		best = fmaxf(best,
			     weigh_shape(&shapes[s], width_db, w->evidence[s], log_weights[s]));

	*d = (struct delivery){ 0 };
	for (size_t s = 0; s < WATERFALL_SHAPES; s++) {
		for (size_t middle = 0; middle < WATERFALL_STEPS; middle++) {
			float weight;

			if (log_weights[s][middle] < best - NEGLIGIBLE)
				continue;
			weight = expf(log_weights[s][middle] - best);
			dsp.scale_add(d->share, curves[s].delivered + WATERFALL_STEPS - middle,
				      weight, WATERFALL_STEPS);
			sum += weight;
		}
	}
	/* A loss costs more than its air time: the frames behind it wait, and it is slow to decode.
	 */
	for (size_t step = 0; step < WATERFALL_STEPS; step++)
		d->share[step] = powf(d->share[step] / sum, COST_OF_A_LOSS);
}

/* Below the grid it goes on falling, so that of two hopeless modes the nearer wins. */
float delivery_at(const struct delivery *d, float margin_db)
{
	float step = step_of(margin_db);
	size_t below = MIN((size_t)step, WATERFALL_STEPS - 2);

	if (!(margin_db > LOWEST_DB))
		return d->share[0] * expf(fmaxf(margin_db - LOWEST_DB, -40));
	return d->share[below] + (step - (float)below) * (d->share[below + 1] - d->share[below]);
}

float delivery_best_margin_db(const struct delivery *d, float cost)
{
	float most = 0, rate = 1, fall = expf(-cost * STEP_DB);
	size_t best = 0;

	for (size_t step = 0; step < WATERFALL_STEPS; step++) {
		if (rate * d->share[step] > most) {
			most = rate * d->share[step];
			best = step;
		}
		rate *= fall;
	}
	return margin_of(best);
}
