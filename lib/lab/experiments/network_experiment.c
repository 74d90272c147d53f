// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab network: a saturated network or a scenario's flows, with the daemon's own MAC and PHY.
 */
#include <string.h>

#include "lab/experiments/catalogue.h"
#include "lab/experiments/flows/plan.h"
#include "lab/experiments/flows/report.h"
#include "lab/experiments/network.h"

#define COUNTED_FRAMES	50
#define WARM_UP_FRAMES	30
#define USUAL_DRAWS	8
#define USUAL_INTERVALS 50

enum {
	SHOW_TOTALS,
	SHOW_SERIES
};

struct options {
	const char *scenario;
	int nodes, antennas, node_antennas, channel, traffic, multiuser, draws, show;
	double snr_db, last_snr_db, pair_snr_db, duration_ms, warm_up_ms, load_mbps, interval_ms;

	struct scenario air;
	bool has_flows;
	struct network_job job;
	struct flows_job flows_job;
};

struct tally {
	bool has_flows;
	union {
		struct network_result network;
		struct flows_result flows;
	};
};

/* Each list of options is of no use to the other kind of run. */
static const char *const saturated_options[] = { "nodes",    "antennas", "node-antennas",
						 "last-snr", "pair-snr", "traffic",
						 NULL };
static const char *const flow_options[] = { "load", "show", "interval", NULL };
static const char *const total_options[] = { "warm-up", NULL };
static const char *const series_options[] = { "interval", NULL };

static const char *const show_names[] = { "totals", "series", NULL };
static const char *const traffic_names[] = { "downlink", "uplink", "pairs", NULL };

static const struct key keys[] = {
	{ "nodes", WHOLE(struct options, nodes), "4", "beside the server", NULL, 1,
	  NETWORK_MAX_NODES },
	{ "antennas", WHOLE(struct options, antennas), "4", "at the server", NULL, 1, 4 },
	{ "node-antennas", WHOLE(struct options, node_antennas), "1", "at each node", NULL, 1, 4 },
	{ "channel", WORD(struct options, channel), "auto", "auto is the scenario's, or office",
	  .words = channel_names },
	{ "snr", REAL(struct options, snr_db), "auto",
	  "of each node when alone; auto is 25, or follows from the scenario", "dB", -20, 70 },
	{ "last-snr", REAL(struct options, last_snr_db), "auto", "of the last node, if it differs",
	  "dB", -20, 70 },
	{ "pair-snr", REAL(struct options, pair_snr_db), "auto",
	  "between the nodes of a pair, if it differs", "dB", -20, 70 },
	{ "traffic", WORD(struct options, traffic), "downlink",
	  "which way the 1500-byte frames go; pairs is from node 1 to 2, 3 to 4...",
	  .words = traffic_names },
	{ "multiuser", WORD(struct options, multiuser), "auto",
	  "off serves one node at a time; auto follows the setting", .words = switch_names },
	{ "draws", WHOLE(struct options, draws), "auto",
	  "of the channels and the oscillators; auto is 8, or 1 with flows", NULL, 1, 100000 },
	{ "duration", REAL(struct options, duration_ms), "auto",
	  "air time counted in each draw; auto is 50 frames, and 100 ms at least. With flows, the whole run",
	  "ms", 1, 1e6 },
	{ "warm-up", REAL(struct options, warm_up_ms), "auto",
	  "air time of traffic that is not counted; auto is 30 frames, and 60 ms at least", "ms", 0,
	  1e6 },
	{ "load", REAL(struct options, load_mbps), "auto",
	  "flows: offered by each that gives none; auto is as much as the link takes", "Mb/s",
	  0.001, 10000 },
	{ "show", WORD(struct options, show), "totals",
	  "flows: a row for each, or a series in time", .words = show_names },
	{ "interval", REAL(struct options, interval_ms), "auto",
	  "flows: of the series; auto is a 50th of the run", "ms", 0.1, 1e6 },
	{ "scenario", TEXT(struct options, scenario),
	  "a file; it may list radios, each with settings of its own, and flows" },
	{ 0 },
};

/* The server's goes first. */
static void take_names(const struct scenario *scenario, struct network_job *job)
{
	for (size_t i = 0, nodes = 0; i < scenario->count; i++) {
		const struct scenario_section *radio = &scenario->sections[i];

		if (radio->kind == SECTION_RADIO)
			memcpy(job->names[network_is_server(scenario, radio) ? 0 : ++nodes],
			       radio->names[0], RADIO_NAME_SIZE);
	}
}

static int check_radios(const struct point *p, const struct options *o, struct wiglan_error *err)
{
	size_t listed = scenario_count(&o->air, SECTION_RADIO), servers = 0;

	if (listed == 1 || listed > WORLD_MAX_STATIONS)
		return refuse(err, "%s lists %zu radios; a network needs 2 to %d", o->scenario,
			      listed, WORLD_MAX_STATIONS);
	for (size_t i = 0; i < o->air.count; i++) {
		struct settings settings = p->settings;

		if (o->air.sections[i].kind != SECTION_RADIO)
			continue;
		if (network_settings(&o->air, &o->air.sections[i], &settings, err))
			return -EDOM;
		servers += settings.role == ROLE_SERVER;
	}
	if (listed && !servers)
		return refuse(err, "%s has no radio whose role is server", o->scenario);
	if (servers > 1 && !o->has_flows)
		return refuse(err, "%s has %zu servers, and so needs [flow NAME] sections",
			      o->scenario, servers);
	if (scenario_has_positions(&o->air) && !isnan(o->snr_db))
		return refuse(err, "--snr leaves nothing to the radios' positions");
	return 0;
}

static int name_stations(const struct point *p, struct options *o, struct wiglan_error *err)
{
	static const char *const made_up[] = { "nodes", "antennas", "node-antennas", NULL };
	size_t listed = scenario_count(&o->air, SECTION_RADIO);

	if (listed) {
		take_names(&o->air, &o->job);
		o->nodes = (int)listed - 1;
		o->antennas = KEY_AUTO;
		o->node_antennas = KEY_AUTO;
		return point_forbid(p, made_up, "does not go with a scenario that lists its radios",
				    err);
	}
	if (point_has_key(p, "antennas") && !point_given(p, "node-antennas"))
		o->node_antennas = p->keys.any_radio.radio.antennas;
	strcpy(o->job.names[0], "server");
	for (int i = 1; i <= o->nodes; i++)
		snprintf(o->job.names[i], RADIO_NAME_SIZE, "node%d", i);
	o->air.any_radio.radio.antennas = MAX(o->antennas, o->node_antennas);
	if (MAX(p->settings.streams, p->settings.chains) > MIN(o->antennas, o->node_antennas))
		return refuse(
			err,
			"streams and chains must suit the station with fewest antennas, which has %d",
			MIN(o->antennas, o->node_antennas));
	return 0;
}

static int prepare_saturated(struct point *p, struct options *o, struct wiglan_error *err)
{
	struct network_job *job = &o->job;

	if (point_forbid(p, flow_options, "needs a scenario with flows", err) ||
	    name_stations(p, o, err))
		return -EDOM;
	if (o->traffic == TRAFFIC_PAIRS && o->nodes < 2)
		return refuse(err, "--traffic pairs needs two nodes or more");
	if (isnan(o->snr_db) && !o->air.count && !point_places_radios(p))
		o->snr_db = 25;
	if (isnan(o->duration_ms))
		o->duration_ms = world_frames_ms(&p->settings, COUNTED_FRAMES);

	job->scenario = &o->air;
	job->settings = p->settings;
	job->nodes = o->nodes;
	job->server_antennas = o->antennas;
	job->node_antennas = o->node_antennas;
	job->snr_db = o->snr_db;
	job->last_snr_db = o->last_snr_db;
	job->pair_snr_db = o->pair_snr_db;
	job->plugin = p->plugin;
	job->traffic = o->traffic;
	job->warm_up_s = o->warm_up_ms / 1e3;
	job->duration_s = o->duration_ms / 1e3;
	return 0;
}

static int prepare_flows(struct point *p, struct options *o, struct wiglan_error *err)
{
	const bool series = o->show == SHOW_SERIES;

	if (point_forbid(p, saturated_options, "does not go with a scenario that has flows", err) ||
	    point_forbid(p, series ? total_options : series_options,
			 "does not apply to this --show", err))
		return -EDOM;
	if (isnan(o->duration_ms))
		o->duration_ms = ceil(1e3 * flows_usual_duration_s(&o->air) - 1e-6);
	if (isnan(o->interval_ms))
		o->interval_ms = o->duration_ms / USUAL_INTERVALS;
	o->flows_job = (struct flows_job){
		.scenario = &o->air,
		.settings = p->settings,
		.snr_db = o->snr_db,
		.load_mbps = o->load_mbps,
		.warm_up_s = o->warm_up_ms / 1e3,
		.duration_s = o->duration_ms / 1e3,
		.interval_s = series ? o->interval_ms / 1e3 : 0,
		.plugin = p->plugin,
	};
	p->chart = series ? &flows_series_chart : &flows_delay_chart;
	return flows_check(&o->flows_job, err);
}

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct options *o = p->options;
	int status = point_scenario(p, o->scenario, &o->air, err);

	o->has_flows = scenario_count(&o->air, SECTION_FLOW);
	if (!status)
		status = check_radios(p, o, err);
	if (!status)
		status = point_channel(p, &o->channel, NULL, &o->air, err);
	if (!status && !isnan(o->snr_db))
		status = point_check_snr(p, &o->air, err);
	if (status)
		return status;
	if (isnan(o->warm_up_ms))
		o->warm_up_ms = world_frames_ms(&p->settings, WARM_UP_FRAMES);
	if (o->multiuser != KEY_AUTO)
		p->settings.multiuser = o->multiuser;
	o->multiuser = p->settings.multiuser;
	if (o->draws == KEY_AUTO)
		o->draws = o->has_flows ? 1 : USUAL_DRAWS;
	p->pieces = o->draws;
	status = o->has_flows ? prepare_flows(p, o, err) : prepare_saturated(p, o, err);
	return status ? status : point_check_scenario(p, &o->air, err);
}

static void release(struct point *p)
{
	scenario_free(&((struct options *)p->options)->air);
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct options *o = p->options;
	struct tally *t = tally;

	t->has_flows = o->has_flows;
	return o->has_flows ? flows_draw(&o->flows_job, seed, &t->flows, err) :
			      network_draw(&o->job, seed, &t->network, err);
}

static void merge(void *sum, const void *tally)
{
	const struct tally *draw = tally;
	struct tally *t = sum;

	if (t->has_flows)
		flows_add(&t->flows, &draw->flows);
	else
		network_add(&t->network, &draw->network);
}

static double goodput_mbps(const struct options *o, uint64_t bytes)
{
	return 8e-6 * (double)bytes / (o->job.duration_s * o->draws);
}

static void append(json_t *row, const char *column, json_t *value)
{
	if (!json_object_get(row, column))
		json_object_set_new(row, column, json_array());
	json_array_append_new(json_object_get(row, column), value);
}

static void report_saturated(const struct point *p, const struct network_result *r, json_t *row)
{
	const struct options *o = p->options;
	uint64_t bytes = 0;

	for (int i = 0; i < o->nodes; i++)
		bytes += r->nodes[i].bytes;
	row_real(row, "goodput_mbps", goodput_mbps(o, bytes), 1);
	for (int i = 0; i < o->nodes; i++) {
		const struct node_result *node = &r->nodes[i];

		append(row, "node_names", json_string(o->job.names[i + 1]));
		append(row, "node_goodput_mbps", json_rounded(goodput_mbps(o, node->bytes), 1));
		append(row, "node_delay_ms", json_rounded(1e3 * delays_mean_s(&node->delays), 1));
		append(row, "node_delay_99_ms",
		       json_rounded(1e3 * delays_percentile_s(&node->delays, 99), 1));
	}
	row_real(row, "fairness", r->fairness, 3);
	row_real(row, "shared", (double)r->mu_grants / (double)MAX(r->grants, 1), 2);
	row_real(row, "loss", (double)r->lost / (double)r->transmissions, 4);
	row_lost(row, r->frames.offered, r->frames.delivered);
	row_whole(row, "frames_reordered", (int64_t)r->frames.wrong);
	row_whole(row, "nodes_unjoined", r->unjoined);
	row_real(row, "all_joined_s", r->joined_s, 3);
	row_refusals(p, row, &r->refusals);
	row_real(row, "air_time_s", r->air_time_s, 3);
	row_real(row, "wall_time_s", p->wall_time_s, 3);
	row_omit(p, row, flow_options);
}

static void report_flows(const struct point *p, const struct flows_result *r, json_t *rows)
{
	const struct options *o = p->options;
	size_t first = json_array_size(rows);

	flows_report(&o->flows_job, r, o->draws, rows);
	for (size_t i = first; i < json_array_size(rows); i++) {
		json_t *row = json_array_get(rows, i);

		row_refusals(p, row, &r->refusals);
		row_real(row, "air_time_s", r->air_time_s, 3);
		row_real(row, "wall_time_s", p->wall_time_s, 3);
		row_omit(p, row, saturated_options);
		row_omit(p, row, o->show == SHOW_SERIES ? total_options : series_options);
	}
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct tally *t = sum;

	if (t->has_flows)
		report_flows(p, &t->flows, rows);
	else
		report_saturated(p, &t->network, row_add(rows));
	return 0;
}

static const struct chart chart = {
	"Mb/s, in air time",
	.curves = { { "goodput_mbps", "goodput of all nodes", PLOT_MARKED } },
};

const struct experiment network_experiment = {
	.name = "network",
	.summary =
		"Goodput and delay in air time: of a saturated network, or of a scenario's flows",
	.keys = keys,
	.options_size = sizeof(struct options),
	.takes_settings = true,
	.plugin_parts = PLUGIN_RECEIVER | PLUGIN_MAC,
	.chart = &chart,
	.prepare = prepare,
	.release = release,
	.tally_size = sizeof(struct tally),
	.run = run,
	.merge = merge,
	.report = report,
};
