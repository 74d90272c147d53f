// SPDX-License-Identifier: GPL-2.0
/* Stations come and go by their timetables. A flow begins once both of its ends have joined. */
#include <string.h>

#include "base/error.h"
#include "base/random.h"
#include "lab/experiments/flows/host.h"
#include "lab/experiments/flows/run.h"
#include "lab/experiments/network.h"

#define STEP_S	       1e-3
#define STALLED_FRAMES 100 /* with no delivery, after which what is left counts as lost */

struct run {
	const struct flows_job *job;
	struct world *world;
	struct flow_table table;
	struct flow_host *hosts;
	size_t host_count;
	double frame_s; /* the longest of any station */
};

double flows_load_mbps(const struct flows_job *job, const struct flow_config *flow)
{
	return isnan(flow->load_mbps) ? job->load_mbps : flow->load_mbps;
}

size_t flows_interval_count(const struct flows_job *job)
{
	return job->interval_s > 0 ? (size_t)ceil(job->duration_s / job->interval_s - 1e-6) : 0;
}

static struct flow_host *find_host(const struct run *r, const char *name)
{
	struct flow_host *h = r->hosts;

	while (strcasecmp(h->radio->names[0], name) != 0)
		h++;
	return h;
}

static void add_flow(struct run *r, const struct scenario_section *section, uint64_t seed,
		     struct flows_result *result)
{
	const size_t number = r->table.count++;
	const double load_mbps = flows_load_mbps(r->job, &section->flow);
	struct flow_host *from = find_host(r, section->flow.from);

	r->table.flows[number] = (struct sim_flow){
		.section = section,
		.from = from,
		.to = find_host(r, section->flow.to),
		.next = from->flows,
		.number = (uint16_t)number,
		.gap_s = isnan(load_mbps) ? 0 : 8e-6 * section->flow.size_bytes / load_mbps,
		.random = random_split(seed, number),
		.total = &result->totals[number],
		.intervals = &result->intervals[number * r->table.interval_count],
	};
	from->flows = &r->table.flows[number];
}

static bool lay_out(struct run *r, struct pool *pool, uint64_t seed, struct flows_result *result)
{
	const struct scenario *s = r->job->scenario;

	r->hosts = pool_alloc(pool, scenario_count(s, SECTION_RADIO), sizeof(*r->hosts));
	r->table.flows = pool_alloc(pool, scenario_count(s, SECTION_FLOW), sizeof(struct sim_flow));
	if (pool->failed)
		return false;
	r->table.now_s = &r->world->air.now_s;
	r->table.end_s = r->job->duration_s;
	r->table.interval_s = r->job->interval_s;
	r->table.interval_count = flows_interval_count(r->job);
	for (size_t i = 0; i < s->count; i++)
		if (s->sections[i].kind == SECTION_RADIO)
			flow_host_init(&r->hosts[r->host_count++], &r->table, &s->sections[i]);
	for (size_t i = 0; i < s->count; i++)
		if (s->sections[i].kind == SECTION_FLOW)
			add_flow(r, &s->sections[i], seed, result);
	result->flow_count = r->table.count;
	result->interval_count = r->table.interval_count;
	return true;
}

static int switch_on(struct run *r, struct flow_host *h, struct wiglan_error *err)
{
	struct settings settings = r->job->settings;

	if (network_settings(r->job->scenario, h->radio, &settings, err))
		return -EINVAL;
	h->station = world_add_host(r->world, h->radio->names[0], &settings, &h->host, err);
	if (!h->station)
		return scenario_blame(h->radio, err);
	memcpy(h->address, h->station->radio->address, ADDRESS_BYTES);
	r->frame_s = fmax(r->frame_s, mac_frame_s(h->station->link->mac));
	return 0;
}

/* As when its power fails: it tells no one, and remembers nothing. */
static void switch_off(struct flow_host *h)
{
	h->host.ops->set_carrier(&h->host, false);
	world_remove(h->station);
	h->station = NULL;
}

/* Runs until @end_s, or until a station is next to be switched. */
static int step(struct run *r, double end_s, struct wiglan_error *err)
{
	const struct air *air = &r->world->air;
	const double start_s = air->now_s;

	for (struct flow_host *h = r->hosts; h < r->hosts + r->host_count; h++) {
		bool on = timetable_is_on(&h->radio->timetable, air->now_s);

		if (on && !h->station && switch_on(r, h, err))
			return -EINVAL;
		if (!on && h->station)
			switch_off(h);
		end_s = fmin(end_s, timetable_next_s(&h->radio->timetable, air->now_s));
	}
	for (struct sim_flow *flow = r->table.flows; flow < r->table.flows + r->table.count; flow++)
		if (!flow->begun && flow->from->has_joined && flow->to->has_joined)
			flow_begin(flow, r->job->warm_up_s);
	world_run_until(r->world, end_s);
	for (size_t i = 0; i < r->host_count; i++)
		flow_host_offer(&r->hosts[i]);
	for (size_t i = 0; i < r->table.count; i++)
		flow_note_carrier(&r->table.flows[i], start_s);
	return 0;
}

static bool is_any_missing(const struct flow_table *table)
{
	for (const struct sim_flow *flow = table->flows; flow < table->flows + table->count; flow++)
		if (flow->expected != flow->sent || flow->from->head != flow->from->tail)
			return true;
	return false;
}

/* No step lies in two intervals. */
static double end_of_step_s(const struct flow_table *table)
{
	double end_s = fmin(*table->now_s + STEP_S, table->end_s);

	if (!table->interval_count)
		return end_s;
	return fmin(end_s, ceil(*table->now_s / table->interval_s + 1e-6) * table->interval_s);
}

/* After the end nothing more is offered, but what is on its way may still arrive. */
static int run_to_end(struct run *r, struct wiglan_error *err)
{
	const double *now_s = r->table.now_s;
	double moved_s = r->table.end_s;
	int status = 0;

	while (!status && *now_s < r->table.end_s)
		status = step(r, end_of_step_s(&r->table), err);
	while (!status && is_any_missing(&r->table) &&
	       *now_s < moved_s + STALLED_FRAMES * r->frame_s) {
		uint64_t before = r->table.delivered;

		status = step(r, *now_s + STEP_S, err);
		if (r->table.delivered > before)
			moved_s = *now_s;
	}
	return status;
}

int flows_draw(const struct flows_job *job, uint64_t seed, struct flows_result *result,
	       struct wiglan_error *err)
{
	struct run r = { job, world_create(err) };
	struct pool pool = { 0 };
	int status;

	if (!r.world)
		return -ENOMEM;
	r.world->plugin = job->plugin;
	r.world->scenario = *job->scenario;
	r.world->scenario.air.seed = (int)(seed >> 33);
	if (!isnan(job->snr_db))
		world_set_snr(r.world, &job->settings, job->snr_db);
	status = lay_out(&r, &pool, seed, result) ? run_to_end(&r, err) :
						    fail(err, ENOMEM, "no memory for the flows");
	result->air_time_s = r.world->air.now_s;
	result->refusals = world_refusals(r.world);
	world_destroy(r.world);
	pool_release(&pool);
	return status;
}

void flows_add(struct flows_result *sum, const struct flows_result *draw)
{
	for (size_t i = 0; i < draw->flow_count; i++) {
		add_counters(&sum->totals[i].packets, &draw->totals[i].packets,
			     sizeof(struct flow_counts));
		delays_add(&sum->totals[i].delays, &draw->totals[i].delays);
		sum->totals[i].wrong += draw->totals[i].wrong;
		sum->totals[i].counted_s += draw->totals[i].counted_s;
	}
	for (size_t i = 0; i < draw->flow_count * draw->interval_count; i++) {
		add_counters(&sum->intervals[i].packets, &draw->intervals[i].packets,
			     sizeof(struct flow_counts));
		sum->intervals[i].delay_sum_s += draw->intervals[i].delay_sum_s;
		sum->intervals[i].joined_s += draw->intervals[i].joined_s;
	}
	sum->air_time_s += draw->air_time_s;
	refusals_add(&sum->refusals, &draw->refusals);
}
