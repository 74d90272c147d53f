/* SPDX-License-Identifier: GPL-2.0 */
/* When a radio, an interferer, an obstruction or a flow is on, in air time. */
#ifndef CONFIG_TIMETABLE_H
#define CONFIG_TIMETABLE_H

#include "config/keys.h"

/* Zeroed, it is always on. */
struct timetable {
	double start_s;
	double stop_s;	/* never, unless it is positive */
	double every_s; /* if not 0, both come again with this period */
};

extern const struct key timetable_keys[];

int timetable_check(const struct timetable *t, struct wiglan_error *err);

bool timetable_is_on(const struct timetable *t, double time_s);

/* The first start or stop after @time_s, or INFINITY. */
double timetable_next_s(const struct timetable *t, double time_s);

#endif
