// SPDX-License-Identifier: GPL-2.0
/* A server and its nodes in a simulated world, all started at once. */
#include <string.h>

#include "base/error.h"
#include "lab/experiments/network.h"

#define JOINING_FRAMES 1500

static bool has_role(const struct scenario_section *radio)
{
	return radio->settings_given >> (key_find(settings_keys, "role") - settings_keys) & 1;
}

static bool claims_to_serve(const struct scenario_section *radio)
{
	return has_role(radio) ? radio->settings.role == ROLE_SERVER :
				 !strcasecmp(radio->names[0], "server");
}

bool network_is_server(const struct scenario *s, const struct scenario_section *radio)
{
	if (claims_to_serve(radio) || has_role(radio))
		return claims_to_serve(radio);
	for (const struct scenario_section *other = s->sections; other < s->sections + s->count;
	     other++)
		if (other->kind == SECTION_RADIO &&
		    ((other < radio && !has_role(other)) || claims_to_serve(other)))
			return false;
	return true;
}

int network_settings(const struct scenario *s, const struct scenario_section *radio,
		     struct settings *settings, struct wiglan_error *err)
{
	settings->role = network_is_server(s, radio) ? ROLE_SERVER : ROLE_NODE;
	return scenario_settings(s, radio->names[0], settings, err);
}

static int place_stations(const struct network_job *job, struct world *w, struct wiglan_error *err)
{
	const struct settings *settings = &job->settings;
	int status = 0;

	if (!isnan(job->snr_db))
		world_set_snr(w, settings, job->snr_db);
	if (!isnan(job->last_snr_db))
		status = world_set_path_snr(w, job->names[0], job->names[job->nodes], settings,
					    job->last_snr_db, err);
	for (size_t i = 1; !status && !isnan(job->pair_snr_db) && i < job->nodes; i += 2)
		status = world_set_path_snr(w, job->names[i], job->names[i + 1], settings,
					    job->pair_snr_db, err);
	return status;
}

static int add_stations(const struct network_job *job, struct world *w, struct wiglan_error *err)
{
	for (size_t i = 0; i <= job->nodes; i++) {
		struct settings settings = job->settings;

		settings.role = i ? ROLE_NODE : ROLE_SERVER;
		if (scenario_settings(job->scenario, job->names[i], &settings, err))
			return -EINVAL;
		w->scenario.any_radio.radio.antennas =
			(int)(i ? job->node_antennas : job->server_antennas);
		if (!world_add(w, job->names[i], &settings, err)) {
			error_prefix(err, "%s", job->names[i]);
			return -EINVAL;
		}
	}
	return 0;
}

/* The two ends of the traffic that counts for a node. A pair's counts for its first. */
static bool find_ends(const struct network_job *job, struct world *w, size_t node,
		      struct traffic **from, struct traffic **to)
{
	size_t far_end = job->traffic == TRAFFIC_PAIRS ? node + 1 : 0;
	bool down = job->traffic == TRAFFIC_DOWNLINK;

	if (job->traffic == TRAFFIC_PAIRS && (node % 2 == 0 || node == job->nodes))
		return false;
	*from = &w->stations[down ? far_end : node].traffic;
	*to = &w->stations[down ? node : far_end].traffic;
	return true;
}

static void join_and_start(const struct network_job *job, struct world *w,
			   struct network_result *result)
{
	struct traffic *from, *to;

	for (size_t node = 1; node <= job->nodes; node++)
		result->unjoined += !world_connect(
			w, &w->stations[node],
			JOINING_FRAMES * mac_frame_s(w->stations->link->mac) - w->air.now_s);
	result->joined_s = w->air.now_s;
	for (size_t node = 1; node <= job->nodes; node++) {
		if (w->stations[node].traffic.carrier && find_ends(job, w, node, &from, &to)) {
			traffic_add_target(from, to->address);
			from->to_offer = TRAFFIC_ENDLESS;
		}
	}
}

/* Adds the stations' counts so far, or with a @sign of -1 takes them away. */
static void count_packets(const struct network_job *job, struct world *w, uint64_t sign,
			  struct network_result *result)
{
	struct peer_status node;

	for (size_t i = 0; i <= job->nodes; i++) {
		struct sender_stats sent = mac_totals(w->stations[i].link->mac).sent;

		result->transmissions += sign * sent.transmissions;
		result->lost += sign * sent.lost;
	}
	for (unsigned int cursor = 0; mac_next_peer(w->stations->link->mac, &cursor, &node);) {
		const struct flow_status *flow =
			job->traffic == TRAFFIC_DOWNLINK ? &node.down : &node.up;

		result->grants += sign * flow->grants;
		result->mu_grants += sign * flow->mu_grants;
	}
}

static void measure(const struct network_job *job, struct world *w, struct network_result *result)
{
	struct arrivals *arrivals[NETWORK_MAX_NODES] = { 0 };
	double flows = 0, sum = 0, squares = 0;
	struct traffic *from, *to;

	count_packets(job, w, -1, result);
	for (size_t i = 0; i < job->nodes; i++) {
		if (!find_ends(job, w, i + 1, &from, &to))
			continue;
		arrivals[i] = traffic_between(from, to);
		arrivals[i]->bytes = 0;
		arrivals[i]->delays = (struct delays){ 0 };
	}

	world_run(w, job->duration_s);
	count_packets(job, w, 1, result);
	for (size_t i = 0; i < job->nodes; i++) {
		if (!arrivals[i])
			continue;
		result->nodes[i] = (struct node_result){ arrivals[i]->bytes, arrivals[i]->delays };
		flows++;
		sum += (double)arrivals[i]->bytes;
		squares += (double)arrivals[i]->bytes * (double)arrivals[i]->bytes;
	}
	result->fairness = sum * sum / (flows * squares);
	result->frames = world_drain(w);
	result->air_time_s = w->air.now_s;
	result->refusals = world_refusals(w);
}

int network_draw(const struct network_job *job, uint64_t seed, struct network_result *result,
		 struct wiglan_error *err)
{
	struct world *w = world_create(err);
	int status;

	if (!w)
		return -ENOMEM;
	w->plugin = job->plugin;
	w->scenario = *job->scenario;
	w->scenario.air.seed = (int)(seed >> 33);
	status = place_stations(job, w, err);
	if (!status)
		status = add_stations(job, w, err);
	if (!status) {
		join_and_start(job, w, result);
		world_run(w, job->warm_up_s);
		measure(job, w, result);
	}
	world_destroy(w);
	return status;
}

void network_add(struct network_result *sum, const struct network_result *draw)
{
	for (size_t i = 0; i < NETWORK_MAX_NODES; i++) {
		sum->nodes[i].bytes += draw->nodes[i].bytes;
		delays_add(&sum->nodes[i].delays, &draw->nodes[i].delays);
	}
	sum->transmissions += draw->transmissions;
	sum->lost += draw->lost;
	sum->frames.offered += draw->frames.offered;
	sum->frames.delivered += draw->frames.delivered;
	sum->frames.wrong += draw->frames.wrong;
	sum->grants += draw->grants;
	sum->mu_grants += draw->mu_grants;
	sum->unjoined += draw->unjoined;
	sum->joined_s = fmax(sum->joined_s, draw->joined_s);
	sum->fairness = fmin(sum->fairness, draw->fairness);
	sum->air_time_s += draw->air_time_s;
	refusals_add(&sum->refusals, &draw->refusals);
}
