/* SPDX-License-Identifier: GPL-2.0 */
/* Where a radio or an interferer stands, and the straight legs that it travels from there. */
#ifndef CONFIG_ROUTE_H
#define CONFIG_ROUTE_H

#include "config/keys.h"

#define ROUTE_MAX_LEGS 64
#define ROUTE_MAX_TEXT 1000

struct position {
	double x_m, y_m, z_m;
};

struct route {
	char position[KEY_TEXT_SIZE], waypoints[ROUTE_MAX_TEXT + 1];
	double speed_mps, depart_s;

	/* What route_parse() makes of the two texts. There are none without a position. */
	struct position points[ROUTE_MAX_LEGS + 1];
	size_t count;
};

struct whereabouts {
	struct position position;
	double travelled_m;
};

extern const struct key route_keys[];

/* Reads the texts, and checks the keys that go together. */
int route_parse(struct route *r, struct wiglan_error *err);

struct whereabouts route_at(const struct route *r, double time_s);

/* The air time at which it arrives at its last point; 0 if it does not move. */
double route_end_s(const struct route *r);

/* It is 1 m at the least, since the loss is counted from there. */
double route_distance_m(const struct route *a, const struct route *b, double time_s);

#endif
