// SPDX-License-Identifier: GPL-2.0
/* Two stations in a simulated world, one of them sending all it can. */
#include "lab/experiments/goodput.h"
#include "base/error.h"
#include "base/random.h"
#include "base/util.h"
#include "lab/experiments/world.h"
#include "sim/air/paths.h"
#include "sim/channel/channel.h"

#define CONNECT_FRAMES	 250
#define CAPACITY_SAMPLES 10 /* in a draw */
#define CAPACITY_BINS	 128

/*
 * The textbook figure, for a transmitter that knows the channel exactly. Interferers do not count.
 */
static double capacity_mbps(const struct goodput_job *job, struct world *w,
			    const struct sim_station *from, const struct sim_station *to)
{
	unsigned int senders = from->link->modem.phy->config.antennas,
		     hearers = to->link->modem.phy->config.antennas;
	struct tones tones = { .count = senders * CAPACITY_BINS, .budget = CAPACITY_BINS };
	float values[WIGLAN_MAX_ANTENNAS];
	small_matrix response, vectors;
	double bits = 0;

	for (size_t k = 0; k < CAPACITY_BINS; k++) {
		small_matrix gram = { 0 };

		paths_response(from->on_air, to->on_air, (double)k / CAPACITY_BINS, response);
		for (size_t r = 0; r < senders; r++)
			for (size_t c = 0; c < senders; c++)
				for (size_t a = 0; a < hearers; a++)
					gram[r][c] += conjf(response[a][r]) * response[a][c];
		eigen_decompose(gram, senders, values, vectors);
		for (size_t s = 0; s < senders; s++)
			tones.tone[k * senders + s].gain =
				values[s] * (float)db_to_power(job->snr_db);
	}
	load_water_fill(&tones, 1);
	for (size_t n = 0; n < tones.count; n++)
		bits += log2f(1 + tones.tone[n].gain * tones.tone[n].energy);
	return bits / CAPACITY_BINS * job->settings.rate_msps;
}

static void count(const struct goodput_job *job, struct world *w, struct sim_station *from,
		  struct sim_station *to, struct goodput *result)
{
	struct sender_stats sent, sent_before;
	struct world_frames frames;
	uint64_t bytes_before;

	from->traffic.to_offer = TRAFFIC_ENDLESS;
	world_run(w, job->warm_up_s);
	sent_before = mac_totals(from->link->mac).sent;
	bytes_before = to->traffic.delivered_bytes;
	for (int i = 0; i < CAPACITY_SAMPLES; i++) {
		world_run(w, job->duration_s / CAPACITY_SAMPLES);
		result->capacity_mbps += capacity_mbps(job, w, from, to) / CAPACITY_SAMPLES;
	}

	sent = mac_totals(from->link->mac).sent;
	result->goodput_mbps =
		8e-6 * (double)(to->traffic.delivered_bytes - bytes_before) / job->duration_s;
	result->lowest_mbps = result->goodput_mbps;
	result->highest_mbps = result->goodput_mbps;
	result->transmissions = sent.transmissions - sent_before.transmissions;
	result->lost = sent.lost - sent_before.lost;

	if (job->undrained)
		return;
	frames = world_drain(w);
	result->offered = frames.offered;
	result->delivered = frames.delivered;
	result->wrong = frames.wrong;
}

static struct sim_station *add_station(struct world *w, const struct goodput_job *job,
				       enum role role, struct wiglan_error *err)
{
	struct settings settings = job->settings;

	settings.role = role;
	w->scenario.any_radio.radio.antennas =
		(int)(role == ROLE_SERVER ? job->server_antennas : job->node_antennas);
	/*
	 * A station that only receives has no use for the streams, and may not have the antennas.
	 */
	if ((role == ROLE_SERVER) == job->uplink)
		settings.streams = KEY_AUTO;
	return world_add(w, role_names[role], &settings, err);
}

int goodput_draw(const struct goodput_job *job, uint64_t seed, struct goodput *result,
		 struct wiglan_error *err)
{
	struct world *w = world_create(err);
	struct sim_station *server, *node;

	if (!w)
		return -ENOMEM;
	w->plugin = job->plugin;
	w->scenario = *job->scenario;
	w->scenario.air.seed = (int)(seed >> 33);
	world_set_snr(w, &job->settings, job->snr_db);
	server = add_station(w, job, ROLE_SERVER, err);
	node = server ? add_station(w, job, ROLE_NODE, err) : NULL;
	if (node) {
		result->unconnected =
			!world_connect(w, node, CONNECT_FRAMES * mac_frame_s(node->link->mac));
		count(job, w, job->uplink ? node : server, job->uplink ? server : node, result);
		result->air_time_s = w->air.now_s;
		result->refusals = world_refusals(w);
	}
	world_destroy(w);
	return node ? 0 : -EINVAL;
}

int goodput_draws(const struct goodput_job *job, uint64_t seed, unsigned int count,
		  struct goodput *sum, struct wiglan_error *err)
{
	int status = goodput_draw(job, random_split(seed, 0), sum, err);

	for (unsigned int i = 1; !status && i < count; i++) {
		struct goodput draw = { 0 };

		status = goodput_draw(job, random_split(seed, i), &draw, err);
		goodput_add(sum, &draw);
	}
	return status;
}

void goodput_add(struct goodput *sum, const struct goodput *draw)
{
	sum->goodput_mbps += draw->goodput_mbps;
	sum->lowest_mbps = fmin(sum->lowest_mbps, draw->lowest_mbps);
	sum->highest_mbps = fmax(sum->highest_mbps, draw->highest_mbps);
	sum->capacity_mbps += draw->capacity_mbps;
	sum->transmissions += draw->transmissions;
	sum->lost += draw->lost;
	sum->delivered += draw->delivered;
	sum->offered += draw->offered;
	sum->wrong += draw->wrong;
	sum->unconnected += draw->unconnected;
	sum->air_time_s += draw->air_time_s;
	refusals_add(&sum->refusals, &draw->refusals);
}
