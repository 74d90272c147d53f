// SPDX-License-Identifier: GPL-2.0
/* Positions as people write them, and travel at a steady speed. */
#include <string.h>

#include "base/error.h"
#include "config/lookalike.h"
#include "config/route.h"
#include "config/units.h"

/* From the origin, so that no path is longer than `distance` allows. */
#define FURTHEST_M 50000

const struct key route_keys[] = {
	{ "position", PATH(struct route, position),
	  "as X, Y or X, Y, Z, in m; distances then follow from the positions" },
	{ "route", PATH(struct route, waypoints),
	  "the positions that it travels to in turn, as X, Y to X, Y...", .max = ROUTE_MAX_TEXT },
	{ "speed", REAL(struct route, speed_mps), "auto", "along its route; auto is at rest", "m/s",
	  0.001, 100 },
	{ "depart", REAL(struct route, depart_s), "0", "the air time at which it sets off", "s", 0,
	  1e6 },
	{ 0 },
};

static double apart_m(struct position a, struct position b)
{
	return hypot(hypot(a.x_m - b.x_m, a.y_m - b.y_m), a.z_m - b.z_m);
}

static char *trim(char *text)
{
	size_t length = strlen(text);

	while (length && strchr(" \t", text[length - 1]))
		text[--length] = '\0';
	return text + strspn(text, " \t");
}

static bool read_coordinates(char *text, struct position *p)
{
	double values[3] = { 0 };
	size_t count = 0;

	while (text)
		if (count == 3 || !quantity_parse(trim(strsep(&text, ",")), "m", &values[count++]))
			return false;
	*p = (struct position){ values[0], values[1], values[2] };
	return count >= 2;
}

static int add_point(struct route *r, const char *key, char *text, struct wiglan_error *err)
{
	struct position *p = &r->points[r->count];

	if (r->count > ROUTE_MAX_LEGS)
		return fail(err, E2BIG, "route has more than %d legs", ROUTE_MAX_LEGS);
	if (!read_coordinates(strdupa(text), p))
		return fail(err, EINVAL, "%s has '%.40s'; a position is X, Y or X, Y, Z, in m%s",
			    key, trim(text), r->count ? ", and 'to' stands between two" : "");
	if (apart_m(*p, (struct position){ 0 }) > FURTHEST_M)
		return fail(err, EINVAL, "%s has '%.40s', which is over %d km from 0, 0", key,
			    trim(text), FURTHEST_M / 1000);
	r->count++;
	return 0;
}

static int check_keys(const struct route *r, struct wiglan_error *err)
{
	if (*r->waypoints && !*r->position)
		return fail(err, EINVAL, "route needs a position to start from");
	if (*r->waypoints && isnan(r->speed_mps))
		return fail(err, EINVAL, "route needs a speed");
	if (!*r->waypoints && (!isnan(r->speed_mps) || r->depart_s > 0))
		return fail(err, EINVAL, "%s needs a route", r->depart_s > 0 ? "depart" : "speed");
	return 0;
}

int route_parse(struct route *r, struct wiglan_error *err)
{
	char text[ROUTE_MAX_TEXT + 1];
	int status = check_keys(r, err);

	r->count = 0;
	lookalike_copy(text, sizeof(text), r->position, strchr(r->position, '\0'));
	if (!status && *r->position)
		status = add_point(r, "position", text, err);
	lookalike_copy(text, sizeof(text), r->waypoints, strchr(r->waypoints, '\0'));
	for (char *point = *r->waypoints ? text : NULL, *end; !status && point;
	     point = end ? end + strlen("to") : NULL) {
		end = strcasestr(point, "to");
		if (end)
			*end = '\0';
		status = add_point(r, "route", point, err);
	}
	return status;
}

struct whereabouts route_at(const struct route *r, double time_s)
{
	double wanted_m = r->count > 1 ? fmax(time_s - r->depart_s, 0) * r->speed_mps : 0;
	struct whereabouts w = { r->points[0] };

	for (size_t i = 1; i < r->count && w.travelled_m < wanted_m; i++) {
		struct position from = r->points[i - 1], to = r->points[i];
		double leg_m = apart_m(from, to);
		double share = fmin((wanted_m - w.travelled_m) / leg_m, 1);

		w.position = (struct position){ from.x_m + share * (to.x_m - from.x_m),
						from.y_m + share * (to.y_m - from.y_m),
						from.z_m + share * (to.z_m - from.z_m) };
		w.travelled_m = fmin(w.travelled_m + leg_m, wanted_m);
	}
	return w;
}

double route_end_s(const struct route *r)
{
	return r->count > 1 ? r->depart_s + route_at(r, INFINITY).travelled_m / r->speed_mps : 0;
}

double route_distance_m(const struct route *a, const struct route *b, double time_s)
{
	return fmax(apart_m(route_at(a, time_s).position, route_at(b, time_s).position), 1);
}
