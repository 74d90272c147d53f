// SPDX-License-Identifier: GPL-2.0
/* The link experiment. */
#include <pthread.h>
#include <stdlib.h>

#include "air/paths.h"
#include "base/error.h"
#include "base/random.h"
#include "lab/goodput.h"
#include "lab/world.h"
#include "model/channel.h"

#define CONNECT_S	 0.5
#define CAPACITY_SAMPLES 10 /* in a draw */
#define CAPACITY_BINS	 128
#define MAX_THREADS	 256

struct draw {
	struct goodput result;
	int status;
	struct wiglan_error err;
};

struct crew {
	const struct goodput_job *job;
	struct draw *draws;
	unsigned int next;
};

/* The textbook figure, for a transmitter that knows the channel exactly. Interferers do not count.
 */
static double capacity_mbps(const struct goodput_job *job, struct world *w,
			    const struct station *from, const struct station *to)
{
	unsigned int senders = from->link->phy.antennas, hearers = to->link->phy.antennas;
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

static void count(const struct goodput_job *job, struct world *w, struct station *from,
		  struct station *to, struct goodput *result)
{
	const struct sender_stats *sent = &from->link->mac->sender.stats;
	struct sender_stats sent_before;
	uint64_t bytes_before;

	from->traffic.to_offer = TRAFFIC_ENDLESS;
	world_run(w, job->warm_up_s);
	sent_before = *sent;
	bytes_before = to->traffic.delivered_bytes;
	for (int i = 0; i < CAPACITY_SAMPLES; i++) {
		world_run(w, job->duration_s / CAPACITY_SAMPLES);
		result->capacity_mbps += capacity_mbps(job, w, from, to) / CAPACITY_SAMPLES;
	}

	result->goodput_mbps =
		8e-6 * (double)(to->traffic.delivered_bytes - bytes_before) / job->duration_s;
	result->transmissions = sent->transmissions - sent_before.transmissions;
	result->lost = sent->lost - sent_before.lost;
	result->delivered = to->traffic.delivered;
	result->missing = to->traffic.missing;
	result->wrong = to->traffic.wrong;
}

static struct station *add_station(struct world *w, const struct goodput_job *job, enum role role,
				   struct wiglan_error *err)
{
	struct settings settings = job->settings;

	settings.role = role;
	w->scenario.any_radio.radio.antennas =
		(int)(role == ROLE_SERVER ? job->server_antennas : job->node_antennas);
	/* A station that only receives has no use for the streams, and may not have the antennas.
	 */
	if ((role == ROLE_SERVER) == job->uplink)
		settings.streams = KEY_AUTO;
	return world_add(w, role_names[role], &settings, err);
}

static int run_draw(const struct goodput_job *job, unsigned int index, struct goodput *result,
		    struct wiglan_error *err)
{
	struct world *w = world_create(err);
	struct station *server, *node;

	if (!w)
		return -ENOMEM;
	w->scenario = *job->scenario;
	w->scenario.air.seed = (int)(random_split(job->scenario->air.seed, index) >> 33);
	world_set_snr(w, &job->settings, job->snr_db);
	server = add_station(w, job, ROLE_SERVER, err);
	node = server ? add_station(w, job, ROLE_NODE, err) : NULL;
	if (node) {
		result->unconnected = !world_connect(w, node, CONNECT_S);
		count(job, w, job->uplink ? node : server, job->uplink ? server : node, result);
		result->air_time_s = w->air.now_s;
	}
	world_destroy(w);
	return node ? 0 : -EINVAL;
}

static void *work(void *context)
{
	struct crew *crew = context;

	for (;;) {
		unsigned int index = __atomic_fetch_add(&crew->next, 1, __ATOMIC_RELAXED);

		if (index >= crew->job->draws)
			return NULL;
		crew->draws[index].status = run_draw(crew->job, index, &crew->draws[index].result,
						     &crew->draws[index].err);
	}
}

static void add_draw(struct goodput *sum, const struct goodput *draw, unsigned int draws)
{
	sum->goodput_mbps += draw->goodput_mbps / draws;
	sum->lowest_mbps = fmin(sum->lowest_mbps, draw->goodput_mbps);
	sum->highest_mbps = fmax(sum->highest_mbps, draw->goodput_mbps);
	sum->capacity_mbps += draw->capacity_mbps / draws;
	sum->transmissions += draw->transmissions;
	sum->lost += draw->lost;
	sum->delivered += draw->delivered;
	sum->missing += draw->missing;
	sum->wrong += draw->wrong;
	sum->unconnected += draw->unconnected;
	sum->air_time_s += draw->air_time_s;
}

int goodput_measure(const struct goodput_job *job, struct goodput *result, struct wiglan_error *err)
{
	struct crew crew = { job, calloc(job->draws, sizeof(*crew.draws)) };
	pthread_t helpers[MAX_THREADS];
	unsigned int started = 0;
	int status = 0;

	if (!crew.draws)
		return fail(err, ENOMEM, "no memory for the draws");
	while (started + 1 < MIN(MIN(job->threads, job->draws), MAX_THREADS) &&
	       !pthread_create(&helpers[started], NULL, work, &crew))
		started++;
	work(&crew);
	while (started)
		pthread_join(helpers[--started], NULL);

	*result = (struct goodput){ .lowest_mbps = INFINITY };
	for (unsigned int i = 0; !status && i < job->draws; i++) {
		status = crew.draws[i].status ?
				 fail(err, -crew.draws[i].status, "%s", crew.draws[i].err.text) :
				 0;
		add_draw(result, &crew.draws[i].result, job->draws);
	}
	free(crew.draws);
	return status;
}
