// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab link: the daemon's own MAC and PHY at both ends of the channel model. */
#include "lab/experiments/catalogue.h"
#include "lab/experiments/goodput.h"
#include "lab/experiments/world.h"
#include "sim/channel/channel.h"

enum {
	DOWNLINK,
	UPLINK
};

struct options {
	const char *scenario, *file;
	int antennas, node_antennas, channel, traffic, draws;
	double snr_db, duration_ms, warm_up_ms;

	struct scenario air;
	struct goodput_job job;
};

static const char *const traffic_names[] = { "downlink", "uplink", NULL };

static const struct key keys[] = {
	{ "antennas", WHOLE(struct options, antennas), "4", "at the server", NULL, 1, 4 },
	{ "node-antennas", WHOLE(struct options, node_antennas), "auto", "auto is as many", NULL, 1,
	  4 },
	{ "channel", WORD(struct options, channel), "auto", "auto is the scenario's, or office",
	  .words = channel_names },
	{ "file", TEXT(struct options, file), "measured channels to replay, as CSV" },
	{ "snr", REAL(struct options, snr_db), "auto",
	  "at one antenna; auto is 20, or follows from a distance, loss or noise-figure", "dB", -20,
	  70 },
	{ "traffic", WORD(struct options, traffic), "downlink", "which way the 1500-byte frames go",
	  .words = traffic_names },
	{ "draws", WHOLE(struct options, draws), "20", "of the channel and the oscillators", NULL,
	  1, 100000 },
	{ "duration", REAL(struct options, duration_ms), "auto",
	  "air time counted in each draw; auto is 50 frames, and 100 ms at least", "ms", 1, 1e6 },
	{ "warm-up", REAL(struct options, warm_up_ms), "auto",
	  "air time with traffic before that; auto is 15 frames, and 30 ms at least", "ms", 0,
	  1e6 },
	{ "scenario", TEXT(struct options, scenario),
	  "a file with more about the channel, and interferers" },
	{ 0 },
};

static int describe_air(struct point *p, struct options *o, struct wiglan_error *err)
{
	int status = point_scenario(p, o->scenario, &o->air, err);

	if (status)
		return status;
	for (size_t i = 0; i < o->air.count; i++)
		if (o->air.sections[i].kind == SECTION_RADIO ||
		    o->air.sections[i].kind == SECTION_PATH)
			return fail(err, EINVAL,
				    "%s: the lab makes its own radios; put their keys under [air]",
				    o->scenario);
	status = point_channel(p, &o->channel, o->file, &o->air, err);
	if (status)
		return status;
	o->air.any_radio.radio.antennas = MAX(o->antennas, o->node_antennas);
	return point_check_scenario(p, &o->air, err);
}

static int choose_snr(const struct point *p, struct options *o, struct wiglan_error *err)
{
	if (!isnan(o->snr_db))
		return point_check_snr(p, &o->air, err);
	o->snr_db = 20;
	if (point_places_radios(p))
		o->snr_db = rint(100 *
				 (p->settings.txpower_dbm -
				  path_loss_db(&o->air.any_path.path, p->settings.freq_mhz * 1e6) -
				  thermal_noise_dbm(p->settings.rate_msps * 1e6) -
				  o->air.any_radio.radio.noise_figure_db)) /
			    100;
	return 0;
}

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct options *o = p->options;
	int senders, status = describe_air(p, o, err);

	if (!status)
		status = choose_snr(p, o, err);
	if (status)
		return status;

	if (o->node_antennas == KEY_AUTO)
		o->node_antennas = o->antennas;
	senders = o->traffic == UPLINK ? o->node_antennas : o->antennas;
	if (p->settings.streams > senders)
		return refuse(err, "streams is %d, but the sender has %d antennas",
			      p->settings.streams, senders);
	if (p->settings.chains > MIN(o->antennas, o->node_antennas))
		return refuse(err, "chains is %d, but one end has %d antennas", p->settings.chains,
			      MIN(o->antennas, o->node_antennas));
	if (isnan(o->duration_ms))
		o->duration_ms = world_frames_ms(&p->settings, GOODPUT_COUNTED_FRAMES);
	if (isnan(o->warm_up_ms))
		o->warm_up_ms = world_frames_ms(&p->settings, GOODPUT_WARM_UP_FRAMES);
	o->job = (struct goodput_job){
		.scenario = &o->air,
		.settings = p->settings,
		.server_antennas = o->antennas,
		.node_antennas = o->node_antennas,
		.snr_db = o->snr_db,
		.uplink = o->traffic == UPLINK,
		.warm_up_s = o->warm_up_ms / 1e3,
		.duration_s = o->duration_ms / 1e3,
		.plugin = p->plugin,
	};
	p->pieces = o->draws;
	return 0;
}

static void release(struct point *p)
{
	scenario_free(&((struct options *)p->options)->air);
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct options *o = p->options;

	return goodput_draw(&o->job, seed, tally, err);
}

static void merge(void *sum, const void *tally)
{
	goodput_add(sum, tally);
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct options *o = p->options;
	const struct goodput *r = sum;
	json_t *row = row_add(rows);

	row_real(row, "goodput_mbps", r->goodput_mbps / o->draws, 1);
	row_real(row, "lowest_mbps", r->lowest_mbps, 1);
	row_real(row, "highest_mbps", r->highest_mbps, 1);
	row_real(row, "capacity_mbps", r->capacity_mbps / o->draws, 1);
	row_real(row, "loss", (double)r->lost / (double)r->transmissions, 4);
	row_whole(row, "frames_delivered", (int64_t)r->delivered);
	row_lost(row, r->offered, r->delivered);
	row_whole(row, "frames_reordered", (int64_t)r->wrong);
	row_whole(row, "draws_unconnected", r->unconnected);
	row_refusals(p, row, &r->refusals);
	row_real(row, "air_time_s", r->air_time_s, 3);
	row_real(row, "wall_time_s", p->wall_time_s, 3);
	return 0;
}

static const struct chart chart = {
	"Mb/s, in air time",
	.curves = { { "goodput_mbps", "goodput", PLOT_MARKED, "lowest_mbps", "highest_mbps" },
		    { "capacity_mbps", "capacity", PLOT_DASHED } },
};

const struct experiment link_experiment = {
	.name = "link",
	.summary = "The goodput of a saturated link in air time, beside the channel's capacity",
	.keys = keys,
	.options_size = sizeof(struct options),
	.takes_settings = true,
	.plugin_parts = PLUGIN_RECEIVER | PLUGIN_MAC,
	.chart = &chart,
	.prepare = prepare,
	.release = release,
	.tally_size = sizeof(struct goodput),
	.run = run,
	.merge = merge,
	.report = report,
};
