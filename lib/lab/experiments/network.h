/* SPDX-License-Identifier: GPL-2.0 */
/* The goodput and delay of each node of a saturated network, over several draws of its channels. */
#ifndef LAB_EXPERIMENTS_NETWORK_H
#define LAB_EXPERIMENTS_NETWORK_H

#include "lab/experiments/world.h"

#define NETWORK_MAX_NODES (WORLD_MAX_STATIONS - 1)

enum network_traffic {
	TRAFFIC_DOWNLINK,
	TRAFFIC_UPLINK,
	/* From the first node to the second, from the third to the fourth, and so on. */
	TRAFFIC_PAIRS,
};

struct network_job {
	const struct scenario *scenario;
	struct settings settings; /* of all stations */

	/* The server comes first. The antennas count only if the scenario lists no radios. */
	char names[WORLD_MAX_STATIONS][RADIO_NAME_SIZE];
	unsigned int nodes, server_antennas, node_antennas;

	/* Each is NAN where the scenario decides. */
	double snr_db;
	double last_snr_db; /* between the server and the last node */
	double pair_snr_db; /* between the two nodes of a pair */

	enum network_traffic traffic;
	double warm_up_s, duration_s;
	const struct plugin *plugin; /* for all stations, or NULL */
};

struct network_result {
	struct node_result {
		uint64_t bytes; /* that it sent or was sent, in the time counted */
		struct delays delays;
	} nodes[NETWORK_MAX_NODES];
	uint64_t transmissions, lost; /* packets on the air */
	struct world_frames frames;
	uint64_t grants, mu_grants;
	unsigned int unjoined;
	double joined_s; /* the longest that it took for all to join */
	/* Jain's index, in the worst draw: 1 if all got the same, 1 / n if one got all. */
	double fairness;
	double air_time_s;
	struct refusals refusals;
};

/* It says so, or it has no role and is named "server", or is the first where none is either. */
bool network_is_server(const struct scenario *s, const struct scenario_section *radio);

/* Changes @settings by those of the @radio's section, and gives them its role. */
int network_settings(const struct scenario *s, const struct scenario_section *radio,
		     struct settings *settings, struct wiglan_error *err);

/* One draw of the channels and the oscillators, into a zeroed @result. */
int network_draw(const struct network_job *job, uint64_t seed, struct network_result *result,
		 struct wiglan_error *err);

void network_add(struct network_result *sum, const struct network_result *draw);

#endif
