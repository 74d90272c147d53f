// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab grid: the adaptive link beside the best fixed mode, on drawn channels and radios. */
#include <stdio.h>
#include <string.h>

#include "base/util.h"
#include "lab/experiments/catalogue.h"
#include "lab/experiments/fixed_mode.h"
#include "lab/experiments/world.h"

#define FLAW_CHANCE	0.35 /* that a case has each */
#define MORE_SNR_DB	5
#define MOST_BACKOFF_DB 8
#define LINE_SIZE	320

struct options {
	int number, draws, fixed;

	struct scenario air;
	struct goodput_job job;
	char line[LINE_SIZE]; /* the arguments of `link` for the same case */
};

struct tally {
	struct goodput adaptive, louder, fixed;
	struct fixed_mode mode;
};

static const struct key keys[] = {
	{ "case", WHOLE(struct options, number), "1:10", "which of the drawn cases", NULL, 1,
	  1000000 },
	{ "draws", WHOLE(struct options, draws), "2", "of the channel and the oscillators, in each",
	  NULL, 1, 1000 },
	{ "fixed", WORD(struct options, fixed), "on",
	  "whether to search for the best fixed mode, which takes most of the time",
	  .words = switch_names },
	{ 0 },
};

static void add_key(struct options *o, const char *name, const char *value)
{
	const struct key *key = key_find(path_keys, name);
	size_t length = strlen(o->line);

	if (key)
		key_parse(key, &o->air.any_path.path, value, NULL);
	else
		key_parse(key_find(radio_keys, name), &o->air.any_radio.radio, value, NULL);
	snprintf(o->line + length, LINE_SIZE - length, " %s %s", name, value);
}

static void add_number(struct options *o, const char *name, double value)
{
	char text[KEY_TEXT_SIZE];

	snprintf(text, sizeof(text), "%.3g", value);
	add_key(o, name, text);
}

/* From 0 to 1 for a case that has the flaw, and otherwise negative. */
static double draw_flaw(uint64_t *random)
{
	double draw = random_uniform(random);

	return draw < FLAW_CHANCE ? draw / FLAW_CHANCE : -1;
}

static void draw_flaws(struct options *o, uint64_t *random)
{
	static const struct {
		const char *keys[4];
		double most[4];
	} families[] = {
		{ { "correlation" }, { 0.95 } },
		{ { "k-factor" }, { 40 } },
		{ { "phase-noise" }, { 9 } },
		{ { "doppler" }, { 350 } },
		{ { "tx-iq-gain", "tx-iq-phase", "rx-iq-gain", "rx-iq-phase" },
		  { 1.2, 6, 1.2, 6 } },
	};
	double chain_dbm = o->job.settings.txpower_dbm - power_to_db(o->job.server_antennas), share;

	for (size_t f = 0; f < ARRAY_SIZE(families); f++) {
		share = draw_flaw(random);
		for (size_t k = 0; share >= 0 && k < 4 && families[f].keys[k]; k++)
			add_number(o, families[f].keys[k], share * families[f].most[k]);
	}
	share = draw_flaw(random);
	if (share >= 0) {
		add_key(o, "amplifier", "rapp");
		add_number(o, "saturation", chain_dbm + (1 - share) * MOST_BACKOFF_DB);
	}
}

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct options *o = p->options;
	struct goodput_job *job = &o->job;
	uint64_t random;

	p->seed = p->seed == KEY_AUTO ? 1 : p->seed;
	random = random_split(p->seed, o->number);
	scenario_init(&o->air);
	*job = (struct goodput_job){ &o->air, .plugin = p->plugin };
	settings_init(&job->settings);
	job->server_antennas = job->node_antennas = 1 + random_next(&random) % WIGLAN_MAX_ANTENNAS;
	job->settings.rate_msps = random_next(&random) % 2 ? 20 : 150;
	job->snr_db = (double)(5 + random_next(&random) % 31);
	job->warm_up_s = world_frames_ms(&job->settings, GOODPUT_WARM_UP_FRAMES) / 1e3;
	job->duration_s = world_frames_ms(&job->settings, GOODPUT_COUNTED_FRAMES) / 1e3;
	snprintf(o->line, LINE_SIZE, "--antennas %u --snr %g rate %g", job->server_antennas,
		 job->snr_db, job->settings.rate_msps);
	draw_flaws(o, &random);
	return 0;
}

static int run(const struct point *p, size_t piece, uint64_t unused, void *tally,
	       struct wiglan_error *err)
{
	const struct options *o = p->options;
	struct goodput_job louder = o->job, fixed = o->job;
	struct tally *t = tally;
	int status;

	fixed.plugin = NULL; /* its adaptation would not leave a mode fixed */
	louder.snr_db += MORE_SNR_DB;
	status = goodput_draws(&o->job, p->seed, o->draws, &t->adaptive, err);
	status = status ? status : goodput_draws(&louder, p->seed, o->draws, &t->louder, err);
	if (status || !o->fixed)
		return status;
	status = fixed_mode_search(&fixed, p->seed, o->draws, &t->mode, err);
	fixed_mode_apply(t->mode, &fixed.settings);
	fixed.undrained = true;
	return status ? status : goodput_draws(&fixed, p->seed, o->draws, &t->fixed, err);
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct options *o = p->options;
	const struct tally *t = sum;
	json_t *row = row_add(rows);
	char mode[LINE_SIZE];

	row_real(row, "goodput_mbps", t->adaptive.goodput_mbps / o->draws, 1);
	row_real(row, "capacity_mbps", t->adaptive.capacity_mbps / o->draws, 1);
	row_real(row, "louder_ratio", t->louder.goodput_mbps / t->adaptive.goodput_mbps, 3);
	if (o->fixed) {
		snprintf(mode, sizeof(mode), "%d x %s %s", t->mode.streams,
			 modulation_names[t->mode.bits], code_names[t->mode.code]);
		row_real(row, "fixed_mbps", t->fixed.goodput_mbps / o->draws, 1);
		row_real(row, "fixed_ratio", t->adaptive.goodput_mbps / t->fixed.goodput_mbps, 3);
		row_text(row, "fixed_mode", mode);
	}
	row_lost(row, t->adaptive.offered + t->louder.offered,
		 t->adaptive.delivered + t->louder.delivered);
	row_whole(row, "frames_reordered", (int64_t)(t->adaptive.wrong + t->louder.wrong));
	row_refusals(p, row, &t->adaptive.refusals);
	row_text(row, "link", o->line);
	return 0;
}

static const struct chart chart = {
	"Mb/s, in air time",
	.curves = { { "goodput_mbps", "adaptive", PLOT_MARKED },
		    { "fixed_mbps", "best fixed mode", PLOT_MARKED } },
};

const struct experiment grid_experiment = {
	.name = "grid",
	.summary = "The adaptive link beside the best fixed mode, on drawn channels and front ends",
	.keys = keys,
	.options_size = sizeof(struct options),
	.plugin_parts = PLUGIN_RECEIVER | PLUGIN_MAC,
	.chart = &chart,
	.prepare = prepare,
	.tally_size = sizeof(struct tally),
	.run = run,
	.report = report,
};
