// SPDX-License-Identifier: GPL-2.0
/* Starts and stops. */
#include "config/timetable.h"
#include "base/error.h"

const struct key timetable_keys[] = {
	{ "start", REAL(struct timetable, start_s), "0", "the air time at which it comes on", "s",
	  0, 1e6 },
	{ "stop", REAL(struct timetable, stop_s), "auto", "and at which it goes off; auto is never",
	  "s", 1e-6, 1e6 },
	{ "every", REAL(struct timetable, every_s), "0",
	  "the period with which both come again; 0 is once", "s", 0, 1e6 },
	{ 0 },
};

int timetable_check(const struct timetable *t, struct wiglan_error *err)
{
	if (t->stop_s < t->start_s + 0.999e-6)
		return fail(err, EINVAL, "stop, %g s, must be 1 us or more after start, %g s",
			    t->stop_s, t->start_s);
	if (t->every_s > 0 && !(t->stop_s - t->start_s < t->every_s))
		return fail(err, EINVAL, "every needs a stop that comes less than %g s after start",
			    t->every_s);
	return 0;
}

struct spell {
	double start_s, stop_s;
};

/* The one that is under way, or else the next, or else the last. */
static struct spell spell_at(const struct timetable *t, double time_s)
{
	double periods;

	if (!(t->every_s > 0))
		return (struct spell){ t->start_s, t->stop_s > 0 ? t->stop_s : INFINITY };
	periods = fmax(floor((time_s - t->stop_s) / t->every_s), 0);
	while (t->stop_s + periods * t->every_s <= time_s)
		periods++;
	return (struct spell){ t->start_s + periods * t->every_s,
			       t->stop_s + periods * t->every_s };
}

bool timetable_is_on(const struct timetable *t, double time_s)
{
	struct spell spell = spell_at(t, time_s);

	return fmax(time_s, 0) >= spell.start_s && time_s < spell.stop_s;
}

double timetable_next_s(const struct timetable *t, double time_s)
{
	struct spell spell = spell_at(t, time_s);

	if (fmax(time_s, 0) < spell.start_s)
		return spell.start_s;
	return time_s < spell.stop_s ? spell.stop_s : INFINITY;
}
