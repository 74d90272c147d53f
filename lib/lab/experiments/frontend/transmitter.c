// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab transmitter: what a server radiates on a running link, before and after calibration.
 */
#include "lab/experiments/catalogue.h"
#include "lab/experiments/frontend/calibrated.h"
#include "lab/experiments/frontend/tap.h"

#define CONNECT_FRAMES	   250
#define CALIBRATION_FRAMES 2000
#define WARM_UP_FRAMES	   25

struct options {
	const char *scenario;
	int antennas, channel, oversampling, show, frames;
	double snr_db, most_backoff_db;

	struct scenario air;
};

struct reading {
	struct tapped tapped;
	double goodput_mbps, bits;
};

struct tally {
	struct reading before, after;
	double backoff_db;
	struct wiglan_error refusal;
	struct refusals refusals; /* of a plug-in's answers */
};

static const struct key keys[] = {
	{ "antennas", WHOLE(struct options, antennas), "auto",
	  "chains at each end; auto is one, or two for outphasing", NULL, 1, WIGLAN_MAX_ANTENNAS },
	{ "channel", WORD(struct options, channel), "cable", "between the stations",
	  .words = channel_names },
	{ "snr", REAL(struct options, snr_db), "35", "at one antenna", "dB", -20, 70 },
	{ "oversampling", WHOLE(struct options, oversampling), "auto",
	  "of the calibration: 1, 2 or 4", NULL, 1, OVERSAMPLE_MOST },
	{ "backoff", REAL(struct options, most_backoff_db), "6",
	  "the most by which it may lower txpower", "dB", 0, 20 },
	{ "frames", WHOLE(struct options, frames), "10", "of the MAC, in each measurement", NULL, 1,
	  10000 },
	{ "show", WORD(struct options, show), "figures", "or the spectrum under the mask",
	  .words = calibrated_show_names },
	{ "scenario", TEXT(struct options, scenario),
	  "a file with the front ends; the radios are server and node" },
	{ 0 },
};

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct options *o = p->options;
	int status = point_scenario(p, o->scenario, &o->air, err);

	if (!status)
		status = point_channel(p, &o->channel, NULL, &o->air, err);
	if (!status)
		status = point_check_snr(p, &o->air, err);
	if (status)
		return status;
	if (o->oversampling != KEY_AUTO && !powerof2(o->oversampling))
		return refuse(err, "--oversampling is %d; it must be 1, 2 or 4", o->oversampling);
	if (o->antennas == KEY_AUTO)
		o->antennas = p->settings.outphasing ? 2 : 1;
	if (o->show == SHOW_SPECTRA)
		p->chart = &calibrated_spectra_chart;
	o->air.any_radio.radio.antennas = o->antennas;
	return point_check_scenario(p, &o->air, err);
}

static void release(struct point *p)
{
	scenario_free(&((struct options *)p->options)->air);
}

/* On the bins that the last burst of data has used. */
static double mean_bits(const struct link *link)
{
	const struct quality *q = &link->received;
	double bits = 0, used = 0;

	for (size_t i = 0; i < (size_t)q->usage.mode.streams * mac_layout(link->mac)->bins; i++) {
		bits += q->usage.bits[i];
		used += q->usage.bits[i] > 0;
	}
	return bits / used;
}

static bool measure(const struct options *o, struct world *w, struct sim_station *server,
		    const struct sim_station *node, struct reading *m)
{
	const double frame_s = mac_frame_s(server->link->mac);
	uint64_t bytes;

	world_run(w, WARM_UP_FRAMES * frame_s);
	bytes = node->traffic.delivered_bytes;
	if (!tap_station(w, server, o->frames * frame_s, &m->tapped))
		return false;
	m->goodput_mbps =
		8e-6 * (double)(node->traffic.delivered_bytes - bytes) / (o->frames * frame_s);
	m->bits = mean_bits(node->link);
	return true;
}

/* The link is idle meanwhile, which saves time. A refusal is a result like any other. */
static int calibrate(const struct options *o, struct world *w, struct sim_station *server,
		     struct tally *t, struct wiglan_error *err)
{
	struct calibration_request request = { (1 << CORRECTION_PARTS) - 1, MAX(o->oversampling, 0),
					       (float)o->most_backoff_db };
	struct link *link = server->link;
	int status = calibration_start(&link->calibration, &link->predistorter, server->radio,
				       request, err);

	if (status)
		return status;
	world_drain(w);
	for (int frame = 0; link->calibration.calibrator; frame++) {
		if (frame == CALIBRATION_FRAMES)
			return fail(err, ETIMEDOUT, "the calibration gets no slots for its probes");
		world_run(w, mac_frame_s(link->mac));
	}
	t->refusal = link->calibration.refusal;
	t->backoff_db = predistorter_backoff_db(&link->predistorter);
	return 0;
}

static int compare(const struct options *o, struct world *w, struct sim_station *server,
		   const struct sim_station *node, struct tally *t, struct wiglan_error *err)
{
	int status;

	if (!world_connect(w, node, CONNECT_FRAMES * mac_frame_s(node->link->mac)))
		return fail(err, ENOLINK, "the stations do not connect");
	server->traffic.to_offer = TRAFFIC_ENDLESS;
	if (!measure(o, w, server, node, &t->before))
		return fail(err, ENOMEM, "no memory for a spectrum");
	status = calibrate(o, w, server, t, err);
	if (status)
		return status;
	server->traffic.to_offer = TRAFFIC_ENDLESS;
	if (!measure(o, w, server, node, &t->after))
		return fail(err, ENOMEM, "no memory for a spectrum");
	return 0;
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct options *o = p->options;
	struct settings settings = p->settings;
	struct world *w = world_create(err);
	struct sim_station *server, *node;
	int status;

	if (!w)
		return -ENOMEM;
	w->plugin = p->plugin;
	w->scenario = o->air;
	w->scenario.air.seed = (int)(seed >> 33);
	world_set_snr(w, &settings, o->snr_db);
	settings.role = ROLE_SERVER;
	server = world_add(w, "server", &settings, err);
	settings.role = ROLE_NODE;
	node = server ? world_add(w, "node", &settings, err) : NULL;
	status = node ? compare(o, w, server, node, tally, err) : -EINVAL;
	((struct tally *)tally)->refusals = world_refusals(w);
	world_destroy(w);
	return status;
}

static void row_measurement(json_t *row, const char *prefix, const struct reading *m)
{
	const struct {
		const char *name;
		double value;
	} figures[] = { { "evm_db", m->tapped.evm_db },
			{ "power_dbm", m->tapped.power_dbm },
			{ "bits", m->bits },
			{ "goodput_mbps", m->goodput_mbps } };
	char column[COLUMN_SIZE];

	row_emitted(row, prefix, &m->tapped.emitted);
	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		snprintf(column, sizeof(column), "%s%s", prefix, figures[i].name);
		row_real(row, column, figures[i].value, 1);
	}
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct tally *t = sum;
	json_t *row;

	if (((const struct options *)p->options)->show == SHOW_SPECTRA) {
		rows_emitted(rows, "before_density_db", &t->before.tapped.emitted);
		rows_emitted(rows, "density_db", &t->after.tapped.emitted);
		return 0;
	}
	row = row_add(rows);
	row_measurement(row, "before_", &t->before);
	row_measurement(row, "", &t->after);
	row_real(row, "backed_off_db", t->backoff_db, 1);
	row_text(row, "verdict", *t->refusal.text ? t->refusal.text : "taken");
	row_refusals(p, row, &t->refusals);
	return 0;
}

const struct experiment transmitter_experiment = {
	.name = "transmitter",
	.summary = "A running link's spectrum, EVM and goodput, before and after calibration",
	.help = "The spectrum, the power and the EVM are those at the server's first antenna. The EVM is\n"
		"what an equaliser leaves, so crosstalk counts. The goodput is in air time.\n",
	.keys = keys,
	.options_size = sizeof(struct options),
	.takes_settings = true,
	.plugin_parts = PLUGIN_RECEIVER | PLUGIN_MAC,
	.chart = &calibrated_figures_chart,
	.prepare = prepare,
	.release = release,
	.tally_size = sizeof(struct tally),
	.run = run,
	.report = report,
};
