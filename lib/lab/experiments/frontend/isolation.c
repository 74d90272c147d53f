// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan-lab isolation: the SNR that crosstalk costs when the noise comes after it, and how much of
 * that a changing phase wins back. After sections 5.3 to 5.6 of E. W. Huang, "Circuit-Aware System
 * Design Techniques for Wireless Communication".
 */
#include "lab/experiments/catalogue.h"
#include "lab/theory/dense.h"
#include "sim/channel/crosstalk.h"

#define PHASE_STEPS	  3600
#define WORST_PHASE_DEG	  180
#define SINGULAR_GAIN	  1e-10
#define MOST_ISOLATION_DB 100
#define PRECISION_DB	  0.001

typedef double gain_function(const struct crosstalk *c, double phase);

struct options {
	int antennas;
	double isolation_db, phase_deg, spread_deg;
};

static const struct key keys[] = {
	{ "isolation", REAL(struct options, isolation_db), "10", "between any two chains", "dB", 0,
	  60 },
	{ "antennas", WHOLE(struct options, antennas), "2", "each with its chain", NULL, 2,
	  DENSE_MAX },
	{ "phase", REAL(struct options, phase_deg), "180",
	  "of every leak; 180 is the worst while the leaks add up to less than the signal", "deg",
	  -360, 360 },
	{ "spread", REAL(struct options, spread_deg), "360",
	  "the range of a randomised phase, around that one", "deg", 0, 360 },
	{ 0 },
};

static void couple(struct crosstalk *c, int antennas, double isolation_db, double phase_deg)
{
	struct crosstalk_config config = { .isolation_db = isolation_db, .phase_deg = phase_deg };

	crosstalk_passive(c, &config, antennas);
}

static double mean_over_phase(gain_function *gain, const struct crosstalk *c, double spread_deg)
{
	double sum = 0;

	for (int step = 0; step < PHASE_STEPS; step++)
		sum += gain(c, ((step + 0.5) / PHASE_STEPS - 0.5) * spread_deg * M_PI / 180);
	return sum / PHASE_STEPS;
}

/* What leaves this much SNR at the worst phase. The search starts where the matrix is singular. */
static double equivalent_isolation_db(gain_function *gain, int antennas, double wanted)
{
	double low_db = 2 * power_to_db(antennas - 1), high_db = MOST_ISOLATION_DB;

	while (high_db - low_db > PRECISION_DB) {
		double middle_db = (low_db + high_db) / 2;
		struct crosstalk c;

		couple(&c, antennas, middle_db, WORST_PHASE_DEG);
		if (gain(&c, 0) < wanted)
			low_db = middle_db;
		else
			high_db = middle_db;
	}
	return high_db;
}

static void row_losses(json_t *row, const char *prefix, const struct crosstalk *c,
		       double spread_deg)
{
	double worst = mean_over_phase(crosstalk_worst_gain, c, spread_deg);
	double mean = mean_over_phase(crosstalk_mean_gain, c, spread_deg);
	bool singular = worst < SINGULAR_GAIN;
	char column[COLUMN_SIZE];

	snprintf(column, sizeof(column), "%sworst_loss_db", prefix);
	row_real(row, column, singular ? NAN : -power_to_db(worst), 2);
	snprintf(column, sizeof(column), "%smean_loss_db", prefix);
	row_real(row, column, singular ? NAN : -power_to_db(mean), 2);
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct options *o = p->options;
	json_t *row = row_add(rows);
	struct crosstalk c;
	double left;

	couple(&c, o->antennas, o->isolation_db, o->phase_deg);
	left = mean_over_phase(crosstalk_mean_gain, &c, o->spread_deg);
	row_losses(row, "", &c, 0);
	row_losses(row, "random_", &c, o->spread_deg);
	row_real(row, "gain_on_mean_db",
		 equivalent_isolation_db(crosstalk_mean_gain, o->antennas, left) - o->isolation_db,
		 2);
	row_real(row, "gain_on_worst_db",
		 equivalent_isolation_db(crosstalk_worst_gain, o->antennas, left) - o->isolation_db,
		 2);
	return 0;
}

static const struct chart chart = {
	"SNR lost (dB)",
	.curves = { { "worst_loss_db", "worst input", PLOT_DASHED },
		    { "mean_loss_db", "mean input", PLOT_DASHED },
		    { "random_worst_loss_db", "worst input, random phase", PLOT_MARKED },
		    { "random_mean_loss_db", "mean input, random phase", PLOT_MARKED } },
};

static const struct figure figures[] = {
	{ "crosstalk-worst-10", "2x2 loss for the worst input, 10 dB isolation (dB)", 5.7, 5.69,
	  0.05, "--isolation 10", "worst_loss_db" },
	{ "crosstalk-worst-20", "The same at 20 dB", 1.7, 1.74, 0.05, "--isolation 20",
	  "worst_loss_db" },
	{ "crosstalk-random-worst-10", "At 10 dB, with a random phase", 4, 3.95, 0.05,
	  "--isolation 10", "random_worst_loss_db" },
	{ "crosstalk-random-0", "Mean loss with a random phase and no isolation (dB)", 5, 4.97, 0.1,
	  "--isolation 0", "random_mean_loss_db" },
	{ "crosstalk-partial-0", "The same if the phase covers only 50 degrees", 9, 9.69, 0.05,
	  "--isolation 0 --spread 50", "random_mean_loss_db", .basis = FIGURE_OURSELVES },
	{ "crosstalk-gain-0", "Isolation gained by a random phase, from none (dB)", 5, 5.73, 0.05,
	  "--isolation 0", "gain_on_mean_db", .basis = FIGURE_OURSELVES },
	{ "crosstalk-gain-20", "The same from 20 dB, against the worst input", 6, 6.45, 0.05,
	  "--isolation 20", "gain_on_worst_db", .basis = FIGURE_OURSELVES },
	{ 0 },
};

const struct experiment isolation_experiment = {
	.name = "isolation",
	.summary = "The SNR that crosstalk costs, and what a random phase gains, in closed form",
	.help = "The noise comes after the crosstalk. The mean is over Rayleigh fading, at a high SNR.\n"
		"A gain is the further isolation that the worst fixed phase needs, with a mean input or\n"
		"the worst one, to lose no more than random_mean_loss_db. An endless loss is left empty.\n",
	.keys = keys,
	.options_size = sizeof(struct options),
	.chart = &chart,
	.figures = figures,
	.report = report,
};
