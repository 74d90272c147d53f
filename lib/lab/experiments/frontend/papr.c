// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan-lab papr, after chapter 6 and appendix C of E. W. Huang, "Circuit-Aware System Design
 * Techniques for Wireless Communication".
 */
#include <string.h>

#include "config/peaks.h"
#include "lab/experiments/catalogue.h"
#include "lab/experiments/frontend/papr.h"

static const char *const show_names[] = {
	"symbols", "ccdf", "clipping", "bursts", "spectrum", NULL
};
static const char *const waveform_names[] = { "", "wiglan", "jsps", NULL };
static const char *const amplifier_names[] = { "rapp", "outphasing", NULL };

static const struct key keys[] = {
	{ "show", WORD(struct papr_options, show), "symbols", "what to measure",
	  .words = show_names },
	{ "method", WORD(struct papr_options, method), "auto",
	  "how to lower the peaks; auto is none, and all compares them", .words = papr_names },
	{ "modulation", WORD(struct papr_options, bits), "64qam", "on every bin",
	  .words = modulation_names },
	{ "bins", WHOLE(struct papr_options, bins), "auto",
	  "a power of two; auto is 128, or jsps's", NULL, 64, WIGLAN_MAX_BINS },

	{ "symbols", WHOLE(struct papr_options, symbols), "3000", "to draw", NULL, 100, 1e9 },
	{ "search", WHOLE(struct papr_options, search), "4",
	  "the method's own oversampling: 1, 2, 4 or 8. Peaks are measured at 8", NULL, 1, 8 },
	{ "rounds", WHOLE(struct papr_options, rounds), "20", "of synthesis", NULL, 1, 10000 },
	{ "share", REAL(struct papr_options, share), "0.2", "of the points, for random-greedy",
	  NULL, 0, 1 },
	{ "clip", REAL(struct papr_options, clip_db), "auto",
	  "the clipping level over the mean; auto is the transmitter's, or what 1% of symbols pass",
	  "dB", 0, 20 },

	{ "bursts", WHOLE(struct papr_options, bursts), "4", "of 65536 samples", NULL, 1, 1e6 },
	{ "waveform", WORD(struct papr_options, waveform), "wiglan", "of the bursts",
	  .words = waveform_names },
	{ "amplifier", WORD(struct papr_options, amplifier), "rapp", "that the bursts pass",
	  .words = amplifier_names },
	{ "backoff", REAL(struct papr_options, backoff_db), "8",
	  "from saturation to the mean power at its input", "dB", -10, 60 },
	{ "smoothness", REAL(struct papr_options, smoothness), "2", "rapp: 100 is nearly a limiter",
	  NULL, 0.5, 100 },
	{ "gain-mismatch", REAL(struct papr_options, gain_mismatch_db), "0",
	  "outphasing: between the branches", "dB", -10, 10 },
	{ "phase-mismatch", REAL(struct papr_options, phase_mismatch_deg), "0",
	  "outphasing: between the branches", "deg", -90, 90 },
	{ "branch-rate", WHOLE(struct papr_options, branch_rate), "4",
	  "outphasing: the branches' bandwidth in sample rates: 1, 2 or 4", NULL, 1, 4 },
	{ 0 },
};

static const char *const symbol_keys[] = { "symbols", "search", "rounds", "share", "clip", NULL };
static const char *const method_keys[] = { "method", "search", "rounds", "share", NULL };
static const char *const burst_keys[] = { "bursts", "waveform", "amplifier", "backoff", NULL };
static const char *const rapp_keys[] = { "smoothness", NULL };
static const char *const outphasing_keys[] = { "gain-mismatch", "phase-mismatch", "branch-rate",
					       NULL };

static const struct chart charts[] = {
	[SHOW_SYMBOLS] = { "PAPR passed by 1% of symbols (dB)", .curves = { { "papr_db" } } },
	[SHOW_CCDF] = { "share of symbols above",
			true,
			{ { "share_above", NULL, PLOT_LINE } },
			"level_db",
			"PAPR (dB)" },
	[SHOW_CLIPPING] = { "SNR lost in a clipped symbol (dB)", .curves = { { "snr_loss_db" } } },
	[SHOW_BURSTS] = { "dB", .curves = { { "adjacent_dbc", "adjacent channel" },
					    { "evm_db", "EVM" } } },
	[SHOW_SPECTRUM] = { "dB from the peak",
			    false,
			    { { "density_db", "spectrum", PLOT_LINE },
			      { "mask_db", "802.11a mask", PLOT_DASHED } },
			    "offset",
			    "offset from the carrier, in sample rates" },
};

void levels_add(struct papr_tally *t, double power)
{
	t->count++;
	if (power >= 1)
		t->levels[MIN((size_t)(power_to_db(power) / LEVEL_STEP_DB), LEVELS - 1)]++;
}

double levels_passed_db(const struct papr_tally *t, double share)
{
	size_t level = LEVELS;

	for (double above = 0; level && above < share * t->count;)
		above += t->levels[--level];
	return (double)level * LEVEL_STEP_DB;
}

void row_classes(json_t *row, const char *suffix, const double *values, double scale)
{
	for (size_t kind = 0; kind < AMPLIFIER_CLASSES; kind++) {
		char column[COLUMN_SIZE];

		snprintf(column, sizeof(column), "%s_%s", amplifier_class_names[kind], suffix);
		for (char *dash = column; (dash = strchr(dash, '-'));)
			*dash = '_';
		row_real(row, column, values[kind] * scale, 2);
	}
}

/* Lists the groups of options that have no bearing on a point, and ends with NULL. */
static void list_unused(const struct papr_options *o, const char *const **groups)
{
	bool bursts = o->show >= SHOW_BURSTS;

	*groups++ = bursts ? symbol_keys : burst_keys;
	if (!bursts || o->amplifier != AMPLIFY_RAPP)
		*groups++ = rapp_keys;
	if (!bursts || o->amplifier != AMPLIFY_OUTPHASING)
		*groups++ = outphasing_keys;
	if (o->show == SHOW_CLIPPING)
		*groups++ = method_keys;
	*groups = NULL;
}

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct papr_options *o = p->options;
	const char *const *unused[5];

	list_unused(o, unused);
	for (const char *const **group = unused; *group; group++)
		if (point_forbid(p, *group, "does not apply to this --show and --amplifier", err))
			return -EDOM;
	if (p->compared && o->show != SHOW_BURSTS)
		return refuse(err, "--plugin needs --show bursts: only that tells of a receiver");
	if (o->bins == KEY_AUTO)
		o->bins = o->waveform == WIGLAN_WAVEFORM_JSPS ? 256 : 128;
	if (!powerof2(o->bins) || !powerof2(o->search) || !powerof2(o->branch_rate))
		return refuse(err, "--bins, --search and --branch-rate must be powers of two");
	o->method = MAX(o->method, WIGLAN_PAPR_NONE);
	p->chart = &charts[o->show];
	p->pieces = o->show >= SHOW_BURSTS ? o->bursts : DIV_ROUND_UP(o->symbols, PIECE_SYMBOLS);
	return o->show >= SHOW_BURSTS ? bursts_check(o, err) : 0;
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct papr_options *o = p->options;

	return o->show >= SHOW_BURSTS ? bursts_run(o, p->plugin, seed, tally, err) :
					symbols_run(o, piece, seed, tally, err);
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct papr_options *o = p->options;
	size_t first = json_array_size(rows);
	const char *const *unused[5];

	if (o->show >= SHOW_BURSTS)
		bursts_report(o, sum, rows);
	else
		symbols_report(o, sum, rows);
	list_unused(o, unused);
	for (size_t i = first; i < json_array_size(rows); i++)
		for (const char *const **group = unused; *group; group++)
			row_omit(p, json_array_get(rows, i), *group);
	return 0;
}

#define GREEDY	  "--method greedy --search 8"
#define SYNTHESIS "--method synthesis --search 1 --rounds 100 --symbols 8000"

static const struct figure figures[] = {
	{ "papr-plain", "PAPR passed by 1% of symbols (dB)", 10, 9.9, 0.3,
	  "--show ccdf --symbols 1000000", "level_db", "share_above", 0.01 },
	{ "papr-precode", "The same after greedy precoding (dB)", 6.2, 6.2, 0.2, GREEDY,
	  "papr_db" },
	{ "papr-precode-power", "Its mean cost in power (dB)", 0.42, 0.42, 0.05,
	  GREEDY " --symbols 1000", "power_cost_db" },
	{ "papr-synthesis", "PAPR after 100 rounds of phase synthesis (dB)", 7, 6.85, 0.3,
	  SYNTHESIS, "papr_db" },
	{ "efficiency-class-a", "Class A, plain symbols scaled to their peak (%)", 8.1, 8.2, 0.3,
	  "--method none", "class_a_percent" },
	{ "efficiency-outphasing", "Outphasing with greedy precoding (%)", 28.8, 28.8, 0.5, GREEDY,
	  "outphasing_percent" },
	{ "energy-precode", "Energy per bit of that; plain class A is 100", 31, 31, 1,
	  GREEDY " --symbols 1000", "outphasing_energy" },
	{ "energy-synthesis", "The same with synthesis, at half the rate", 54.9, 54.9, 2.5,
	  "--method synthesis --search 1 --rounds 100", "outphasing_energy" },
	{ "clipping-loss", "SNR lost in the 1% of 64-QAM symbols that clip (dB)", 0.5, 0.69, 0.12,
	  "--show clipping --symbols 100000", "snr_loss_db", .basis = FIGURE_OURSELVES },
	{ 0 },
};

const struct experiment papr_experiment = {
	.name = "papr",
	.summary = "Peak reduction: PAPR, amplifier efficiency, outphasing and spectra",
	.help = "symbols, ccdf and clipping take textbook symbols, with data on every bin.\n"
		"bursts and spectrum send the transmitter's own through an amplifier to the receiver.\n",
	.plugin_parts = PLUGIN_RECEIVER,
	.keys = keys,
	.options_size = sizeof(struct papr_options),
	.figures = figures,
	.prepare = prepare,
	.tally_size = sizeof(struct papr_tally),
	.run = run,
	.report = report,
};
