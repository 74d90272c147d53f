// SPDX-License-Identifier: GPL-2.0
/* The adaptive link: two whole stations in the lab's world, with a tap on the node's radio. */
#include <string.h>

#include "base/util.h"
#include "bench/bench.h"
#include "dsp/matrix.h"
#include "lab/experiments/world.h"

#define WARM_UP_S   0.1
#define TIMED_S	    0.1
#define RECORDED_S  0.008
#define DRAWS	    4
#define MAX_WINDOWS 4096

static struct {
	struct recording *recording;
	struct radio_ops ops;
	bool (*peek)(struct radio *radio, uint32_t index, struct radio_window *window);
	const struct link *link;

	struct wiglan_rx *rx; /* which asks for the tables */
} tap;

static bool keep_window(struct radio *radio, uint32_t index, struct radio_window *window)
{
	struct recording *r = tap.recording;
	struct wiglan_burst burst;
	size_t position = 0;

	if (!tap.peek(radio, index, window))
		return false;
	if (r->windows == MAX_WINDOWS || !recording_append(r, &window->samples))
		bench_fail("the adaptive link", "its windows do not fit");
	r->ends[r->windows++] = r->samples.count;
	while (wiglan_rx_next(tap.rx, &window->samples, false, &position, &burst) > 0)
		;
	return true;
}

static const struct wiglan_table *find_table(uint16_t id)
{
	const struct mac_slot *slot =
		&tap.link->listening[tap.link->station.arrived_windows % STATION_WINDOWS];
	const struct wiglan_table *tables[KEPT_PLANS];

	for (size_t i = mac_slot_tables(tap.link->mac, slot, tables); i--;)
		if (tables[i]->id == id)
			return tables[i];
	return NULL;
}

static void *duplicate(const void *from, size_t count, size_t size)
{
	return memcpy(bench_alloc(count, size), from, count * size);
}

static const struct wiglan_table *keep_table(void *unused, uint16_t id)
{
	struct wiglan_table *copy = &tap.recording->tables[tap.recording->windows - 1];
	const struct wiglan_table *table = find_table(id);
	size_t tones;

	if (!table)
		return NULL;
	tones = (size_t)table->streams * table->bins;
	*copy = *table;
	copy->bits = duplicate(table->bits, tones, 1);
	copy->amplitudes = duplicate(table->amplitudes, tones, sizeof(float));
	copy->directions.values = duplicate(table->directions.values,
					    matrix_floats(&table->directions), sizeof(float));
	return table;
}

static void attach(struct sim_station *node)
{
	tap.ops = *node->radio->ops;
	tap.peek = tap.ops.peek;
	tap.ops.peek = keep_window;
	node->radio->ops = &tap.ops;
	tap.link = node->link;
}

/* As world_run(), but with a stopwatch on each station. */
static void run_timed(struct world *w, double seconds, double *cpu_s)
{
	for (double end_s = w->air.now_s + seconds; w->air.now_s < end_s;) {
		for (size_t i = 0; i < 2; i++) {
			cpu_s[i] -= cpu_seconds();
			while (station_step(&w->stations[i].link->station, NULL) > 0)
				;
			cpu_s[i] += cpu_seconds();
		}
		air_advance(&w->air, fmin(air_horizon_s(&w->air), end_s));
	}
}

static struct world *start_link(const struct link_figures *link, int seed)
{
	struct wiglan_error err;
	struct world *w = world_create(&err);
	struct settings settings;

	if (!w)
		bench_fail("the adaptive link", err.text);
	settings_init(&settings);
	w->scenario.air.seed = seed;
	w->scenario.any_path.path.channel = CHANNEL_OFFICE;
	world_set_snr(w, &settings, link->snr_db);
	settings.headroom_db = link->headroom_db;
	for (size_t i = 0; i < 2; i++) {
		settings.role = i ? ROLE_NODE : ROLE_SERVER;
		if (!world_add(w, role_names[settings.role], &settings, &err))
			bench_fail("the adaptive link", err.text);
	}
	if (!world_connect(w, &w->stations[1], 1))
		bench_fail("the adaptive link", "it did not come up");
	w->stations[0].traffic.to_offer = TRAFFIC_ENDLESS;
	world_run(w, WARM_UP_S);
	return w;
}

void record_link(struct recording *r, struct link_figures *figures)
{
	double cpu_s[2] = { 0 }, bytes = 0;

	recording_init(r, (struct wiglan_phy_config){ WIGLAN_WAVEFORM_WIGLAN, 4, 150e6 });
	r->ends = bench_alloc(MAX_WINDOWS, sizeof(*r->ends));
	r->tables = bench_alloc(MAX_WINDOWS, sizeof(*r->tables));
	tap.recording = r;
	tap.rx = wiglan_rx_create(&r->phy, NULL);
	if (!tap.rx)
		bench_fail("the adaptive link", "there is no memory");
	wiglan_rx_set_tables(tap.rx, keep_table, NULL);

	for (int draw = 1; draw <= DRAWS; draw++) {
		struct world *w = start_link(figures, draw);
		struct sim_station *node = &w->stations[1];

		bytes -= (double)node->traffic.delivered_bytes;
		run_timed(w, TIMED_S, cpu_s);
		bytes += (double)node->traffic.delivered_bytes;
		attach(node);
		world_run(w, RECORDED_S);
		if (node->traffic.missing || node->traffic.wrong)
			bench_fail("the adaptive link", "frames were lost or altered");
		world_destroy(w);
	}
	wiglan_rx_destroy(tap.rx);
	recording_survey(r);
	figures->goodput_mbps = 8e-6 * bytes / (DRAWS * TIMED_S);
	figures->receiving_s = cpu_s[1] / (DRAWS * TIMED_S);
	figures->sending_s = cpu_s[0] / (DRAWS * TIMED_S);
}
