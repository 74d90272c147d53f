// SPDX-License-Identifier: GPL-2.0
/* Yielding and claiming frames. */
#include "mac/neighbours/claims.h"
#include "base/util.h"

/* The cycle as one server sees it. */
struct view {
	const struct claimant *others;
	size_t count;
	unsigned int holdings[MAX_NEIGHBOURS]; /* the frames that each has, or is about to */
	uint16_t held, claimed;		       /* by any of them */
	uint16_t barred;		       /* from our claims */
	bool hungry;			       /* one of them wants more than it has */
};

static bool may_take(unsigned int holding, unsigned int wanted, unsigned int claimant_holding)
{
	return holding > wanted || holding > claimant_holding + 1;
}

static struct view look_around(const struct claimant *own, const struct claimant *others,
			       size_t count)
{
	struct view v = { others, count };
	uint16_t around = 0;

	for (const struct claimant *other = others; other < others + count; other++) {
		v.held |= other->share.held;
		v.claimed |= other->share.claimed;
		around |= other->share.around;
		if (other->epoch <= own->epoch)
			v.barred |= other->share.claimed;
	}
	v.barred |= (v.claimed | (around & ~v.held)) & ~own->share.claimed;
	for (size_t i = 0; i < count; i++) {
		const struct share *s = &others[i].share;

		v.holdings[i] = cycle_count(s->held | (s->claimed & ~v.held & ~own->share.held));
		v.hungry |= v.holdings[i] < s->wanted;
	}
	return v;
}

static void yield_frames(struct share *own, struct view *v)
{
	for (size_t i = 0; i < v->count; i++) {
		for (int64_t frame = 0; frame < CYCLE_FRAMES; frame++) {
			if (!cycle_has(own->held & v->others[i].share.claimed, frame) ||
			    !may_take(cycle_count(own->held), own->wanted, v->holdings[i]))
				continue;
			own->held &= ~cycle_bit(frame);
			v->holdings[i]++;
		}
	}
}

/* How far @frame is from the nearest of @frames. */
static unsigned int distance_to(uint16_t frames, int64_t frame)
{
	unsigned int distance = 1;

	while (distance < CYCLE_FRAMES / 2 && !cycle_has(frames, frame + distance) &&
	       !cycle_has(frames, frame - distance))
		distance++;
	return distance;
}

/*
 * How good a frame would be to claim next; 0 if it may not be. One that has been claimed @before
 * comes first, then one that is free or is the richest neighbour's, and then one that spreads ours
 * out.
 */
static unsigned int merit(const struct share *own, const struct view *v, uint16_t before,
			  int64_t frame)
{
	uint16_t ours = own->held | own->claimed;
	unsigned int holding = cycle_count(ours), richest = CYCLE_FRAMES + 1;

	if (cycle_has(ours | v->barred, frame) ||
	    (holding >= own->wanted && (v->hungry || cycle_has(v->held, frame))))
		return 0;
	for (size_t i = 0; i < v->count; i++) {
		if (!cycle_has(v->others[i].share.held, frame))
			continue;
		if (!may_take(v->holdings[i], v->others[i].share.wanted, holding))
			return 0;
		richest = v->holdings[i];
	}
	return cycle_has(before, frame) << 16 | richest << 8 | distance_to(ours, frame);
}

static void claim_frames(struct claimant *own, struct view *v)
{
	uint16_t before = own->share.claimed;

	own->share.claimed = 0;
	for (;;) {
		unsigned int best_merit = 0;
		int64_t best = 0;

		for (int64_t frame = own->epoch; frame < own->epoch + CYCLE_FRAMES; frame++) {
			unsigned int this_merit = merit(&own->share, v, before, frame);

			if (this_merit > best_merit) {
				best_merit = this_merit;
				best = frame;
			}
		}
		if (!best_merit)
			return;
		own->share.claimed |= cycle_bit(best);
		for (size_t i = 0; i < v->count; i++)
			v->holdings[i] -= cycle_has(v->others[i].share.held, best);
	}
}

void claims_review(struct claimant *own, uint16_t announced, const struct claimant *others,
		   size_t count)
{
	struct view v = look_around(own, others, count);
	struct share *s = &own->share;

	/* Of two that hold one frame, each gives it up, since the other may not hear. */
	s->held &= ~v.held;
	s->held |= s->claimed & announced & ~v.held & ~v.barred;
	yield_frames(s, &v);
	claim_frames(own, &v);
	s->around = v.held;
}
