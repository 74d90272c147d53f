// SPDX-License-Identifier: GPL-2.0
/* Falling in step with neighbours, staying so, and saying how many frames are wanted. */
#include <string.h>

#include "base/random.h"
#include "mac/neighbours/coexist.h"
#include "mac/peer.h"
#include "mac/proposal.h"

/* A weaker neighbour costs less as noise than by its turns. */
#define LEAST_SNR_DB	   5
#define UNANSWERED_FRAMES  160
#define DEAF_FRAMES	   16384 /* until it is tried again */
#define LONELY_FRAMES	   48	 /* without a node, which is cause for a look */
#define LOOK_SPREAD_FRAMES 8	 /* so that two servers seldom look at once */
#define CLIPPED_STEP_DB	   25

#define MOST_SLEW	  60e-6 /* more than two oscillators differ by */
#define TOLERATED_SAMPLES 2

/* What a server wants of a cycle. */
#define IDLE_WANTED    1
#define JOINING_WANTED 2 /* for some time after it starts, while it has no node */
#define JOINING_FRAMES 256
#define BUSY_WANTED    3 /* at the least, for the sake of delay */
#define FULL_LOAD      0.85f
#define LOAD_HEADROOM  1.4f
#define LOAD_MEMORY    4 /* frames */

static void fall_in(struct coexistence *c, struct mac *mac)
{
	double period = c->leader.period * (1 + c->leader.stretch);
	double frames =
		ceil(((double)(mac->busy_until + mac->shape.guard) - c->leader.start) / period);

	tdma_shape_init(&mac->shape, &mac->layout, c->leader.period);
	mac->frame_start = c->leader.start + frames * period;
	c->own.share.held = mac->held = 0;
	c->shares = true;
	lookout_start(&c->lookout, mac->frame - LOOK_FRAMES);
	for_each_neighbour(n, &c->table)
	{
		if (takes_turns(n))
			neighbour_set_terms(n, mac, NEIGHBOUR_OUT_OF_STEP);
		if (n->epoch != c->leader.epoch)
			continue;
		neighbour_set_terms(n, mac, NEIGHBOUR_TAKES_TURNS);
		n->ahead = (uint16_t)(c->leader.frame + (int64_t)frames - mac->frame);
		n->heard_frame = mac->frame;
		c->own.share.group = n->share.group;
	}
}

void coexist_start(struct coexistence *c, struct mac *mac, uint16_t epoch, bool as_announced)
{
	c->own = (struct claimant){ { epoch, ALL_FRAMES, .wanted = JOINING_WANTED }, epoch };
	c->announced = 0;
	c->shares = c->busy = false;
	c->load = 0;
	c->slew = 0;
	c->started_frame = c->holding_frame = mac->frame;
	c->reviewed_frame = -1;
	c->random = random_split(mac->random, epoch);
	if (mac->turnings) {
		lookout_start(&c->lookout, mac->frame - LOOK_FRAMES);
	} else if (as_announced && c->leader.period) {
		fall_in(c, mac);
	} else {
		tdma_shape_init(&mac->shape, &mac->layout, settings_frame_samples(&mac->settings));
		lookout_start(&c->lookout, mac->frame);
		c->table.count = 0;
	}
	c->leader.period = 0;
}

bool coexist_uses(const struct coexistence *c, const struct mac *mac, int64_t frame)
{
	return cycle_has(mac_used_frames(mac), frame) && !lookout_is_silent(&c->lookout, frame);
}

/* The neighbour to knock at in this frame: one that thinks it is alone, or any if we hold nothing.
 */
static const struct neighbour *find_door(const struct coexistence *c, const struct mac *mac)
{
	for_each_neighbour(
		n, &c->table) if (takes_turns(n) && !isnan(n->request_dbm) &&
				  (!n->shares || !c->own.share.held) &&
				  tdma_serves_the_weak(n->share.held & ~n->lent, n->dozing,
						       (uint16_t)(mac->frame + n->ahead))) return n;
	return NULL;
}

void coexist_map_pause(const struct coexistence *c, const struct mac *mac, struct map *map)
{
	const struct neighbour *door = find_door(c, mac);

	if (mac->frame == c->lookout.look_frame) {
		map->grants[map->count++] =
			(struct grant){ SLOT_LOOK, mac->shape.guard, mac->shape.period / 4 * 5 };
		return;
	}
	if (mac->turnings || lookout_is_silent(&c->lookout, mac->frame) ||
	    cycle_has(mac->held, mac->frame))
		return;
	if (cycle_has(mac->lent, mac->frame)) {
		map->grants[map->count++] =
			(struct grant){ SLOT_LENT, .samples = mac->shape.period };
		return;
	}
	map->grants[map->count++] = (struct grant){ SLOT_LISTEN, .samples = mac->shape.beacons };
	if (door) {
		map->grants[map->count] = tdma_standing_request(
			&mac->shape, &mac->layout, door->share.held & ~door->lent,
			(uint16_t)(mac->frame + door->ahead));
		map->grants[map->count++].kind = SLOT_KNOCK;
	}
}

void coexist_note_load(struct coexistence *c, float load)
{
	c->load = fmaxf(load, c->load + (load - c->load) / LOAD_MEMORY);
}

static unsigned int count_wanted(const struct coexistence *c, const struct mac *mac)
{
	float needed = LOAD_HEADROOM * c->load * (float)cycle_count(mac->held);

	if (c->busy && c->load > FULL_LOAD)
		return CYCLE_FRAMES;
	if (c->busy)
		return (unsigned int)CLAMP(ceilf(needed), BUSY_WANTED, CYCLE_FRAMES);
	return mac->state != MAC_CONNECTED && mac->frame < c->started_frame + JOINING_FRAMES ?
		       JOINING_WANTED :
		       IDLE_WANTED;
}

/* A server does not wait for ever on one that cannot hear it. */
static bool is_deaf(const struct coexistence *c, const struct mac *mac, const struct neighbour *n)
{
	return mac->frame > n->terms_frame + UNANSWERED_FRAMES &&
	       (!n->shares || mac->frame > c->holding_frame + UNANSWERED_FRAMES);
}

static struct claimant as_claimant(const struct neighbour *n)
{
	struct claimant other = { n->share, n->epoch };

	other.share.held = cycle_renumber(n->share.held, n->ahead);
	other.share.claimed = cycle_renumber(n->share.claimed, n->ahead);
	other.share.around = cycle_renumber(n->share.around, n->ahead);
	return other;
}

static void restart_soon(struct mac *mac)
{
	if (mac->restart_frame < 0)
		mac->restart_frame = mac->state == MAC_CONNECTED ? proposal_frame(mac) : mac->frame;
}

static void divide_frames(struct coexistence *c, struct mac *mac)
{
	struct claimant others[MAX_NEIGHBOURS];
	size_t count = 0;

	for_each_neighbour(n, &c->table)
	{
		if (takes_turns(n) && is_deaf(c, mac, n))
			neighbour_set_terms(n, mac, NEIGHBOUR_DEAF);
		if (takes_turns(n))
			others[count++] = as_claimant(n);
	}
	c->shares = count;
	c->own.share.wanted = MIN(c->wanted + c->lent_wanted, CYCLE_FRAMES);
	if (count)
		claims_review(&c->own, c->announced, others, count);
	else
		c->own.share =
			(struct share){ c->own.epoch, ALL_FRAMES, .wanted = c->own.share.wanted };
	c->announced &= c->own.share.claimed;
	mac->held = c->own.share.held & ~mac->lent;
	if (c->own.share.held)
		c->holding_frame = mac->frame;
	if (!count && mac->shape.period != settings_frame_samples(&mac->settings))
		restart_soon(mac);
}

static void review_frame(struct coexistence *c, struct mac *mac)
{
	double step = CLAMP(c->slew, -MOST_SLEW * mac->shape.period, MOST_SLEW * mac->shape.period);

	if (c->reviewed_frame == mac->frame)
		return;
	c->reviewed_frame = mac->frame;
	c->wanted = count_wanted(c, mac);
	/* The frames of a quarter are those that it is lent. */
	if (mac->turnings)
		return;
	mac->frame_start += step;
	c->slew -= step;
	neighbours_review(&c->table, mac);
	divide_frames(c, mac);
}

/* It lies beyond all that has been mapped. Among neighbours it is one of our own frames. */
static void plan_look(struct coexistence *c, struct mac *mac)
{
	int64_t frame = mac->frame + mac->lead + LOOK_FRAMES +
			(int64_t)(random_next(&c->random) % LOOK_SPREAD_FRAMES);

	for (int64_t mapped = mac->frame; mapped <= mac->frame + MAX_LEAD; mapped++)
		if (mac_map(mac, mapped)->count)
			frame = MAX(frame, mapped + 1);
	while (!cycle_has(mac->held, frame))
		frame++;
	lookout_plan(&c->lookout, frame);
}

void coexist_review(struct coexistence *c, struct mac *mac, bool busy)
{
	c->busy = busy;
	review_frame(c, mac);
	if (mac->state != MAC_CONNECTED && !c->shares &&
	    mac->frame > c->started_frame + LONELY_FRAMES)
		c->lookout.cause_frame = mac->frame;
	if (mac->held && !mac->turnings && mac->restart_frame < 0 &&
	    lookout_is_due(&c->lookout, mac->frame))
		plan_look(c, mac);
}

/* A frame that has been yielded is not free until what is mapped in it has been sent. */
static struct share announce_share(struct coexistence *c, struct mac *mac)
{
	struct share share = c->own.share;

	share.held |= mac_mapped_frames(mac, mac->frame + 1) | mac->lent;
	c->announced = share.claimed;
	return share;
}

void coexist_describe(struct coexistence *c, struct mac *mac, struct beacon *beacon)
{
	beacon->shares = c->shares || mac->turnings;
	beacon->lent = mac->lent & ~mac_mapped_frames(mac, mac->frame);
	beacon->share = announce_share(c, mac);
}

/* Others may be knocking too, so after the first tries each is as likely to be left out. */
static bool send_knock(struct coexistence *c, struct mac *mac, struct mac_slot *slot)
{
	const struct neighbour *door = find_door(c, mac);
	struct knock knock = { mac->network, c->own.epoch, (uint16_t)mac->frame };

	if (!door || (mac->frame > door->terms_frame + CYCLE_FRAMES && random_next(&c->random) % 2))
		return false;
	slot->attenuation_db =
		rintf((float)mac->settings.txpower_dbm + door->level_dbm - door->request_dbm);
	slot->attenuation_db = CLAMP(slot->attenuation_db, 0, mac->max_gain_db);
	memcpy(knock.address, mac->address, ADDRESS_BYTES);
	knock.share = announce_share(c, mac);
	knock.attenuation_db = slot->attenuation_db;
	return mac_send_control(mac, slot, mac->control_data[0],
				knock_write(mac->control_data[0], REPORT_BYTES, &knock));
}

static bool is_expected(const struct neighbour *n, uint16_t frames, int64_t frame)
{
	return takes_turns(n) && cycle_has(frames, frame + n->ahead);
}

bool coexist_prepare(struct coexistence *c, struct mac *mac, struct mac_slot *slot)
{
	review_frame(c, mac);
	if (slot->grant.kind == SLOT_LENT)
		return true;
	if (slot->grant.kind == SLOT_KNOCK)
		return send_knock(c, mac, slot);
	if (slot->grant.kind == SLOT_LOOK) {
		mac->stats.looks++;
		slot->gain_db =
			fmaxf(slot->gain_db - (c->lookout.clipped ? CLIPPED_STEP_DB : 0), 0);
		return true;
	}
	for_each_neighbour(
		n, &c->table) if (is_expected(n, n->share.held | n->share.claimed, slot->frame))
		slot->gain_db = agc_next_gain_db(&n->agc);
	return true;
}

/* Of two servers that are out of step, this tells the one that moves. */
static bool gives_way(const struct coexistence *c, const struct mac *mac, const struct beacon *b)
{
	if (b->period != mac->shape.period)
		return b->period > mac->shape.period;
	if (!c->shares || !b->shares)
		return !c->shares;
	return b->share.group != c->own.share.group ? b->share.group < c->own.share.group :
						      b->epoch < c->own.epoch;
}

static void meet_out_of_step(struct coexistence *c, struct mac *mac, struct neighbour *n,
			     double start, float cfo_hz)
{
	const struct beacon *b = &c->heard;
	struct tdma_shape shape;

	neighbour_set_terms(n, mac, NEIGHBOUR_OUT_OF_STEP);
	if (mac->restart_frame >= 0 || b->restarts || !gives_way(c, mac, b) ||
	    !tdma_shape_init(&shape, &mac->layout, b->period))
		return;
	/* One oscillator drives a radio's carrier and its clock. */
	c->leader = (struct leader){
		start, CLAMP(-cfo_hz / (mac->settings.freq_mhz * 1e6), -MOST_SLEW, MOST_SLEW),
		b->period, b->epoch, b->frame
	};
	restart_soon(mac);
}

/*
 * The way makes every neighbour seem late, so as a rule the later server follows the earlier. One
 * that falls ever further behind cannot be hearing us, and is waited for.
 */
static void keep_step(struct coexistence *c, struct mac *mac, struct neighbour *n, double lateness)
{
	if (!c->own.share.held && c->holding_frame == c->started_frame) {
		mac->frame_start += lateness;
		return;
	}
	if (isnan(n->first_lateness))
		n->first_lateness = (float)fmax(lateness, 0);
	if (lateness < -TOLERATED_SAMPLES)
		c->slew = fmin(c->slew, lateness + TOLERATED_SAMPLES);
	else if (c->slew >= 0)
		c->slew = fmax(c->slew, lateness - n->first_lateness - mac->shape.guard / 4.0);
}

static bool is_worth_turns(const struct mac *mac, const struct neighbour *n, float snr_db)
{
	if (n->terms == NEIGHBOUR_DEAF)
		return mac->frame > n->terms_frame + DEAF_FRAMES;
	return n->terms != NEIGHBOUR_FAINT || snr_db >= LEAST_SNR_DB;
}

bool coexist_take_burst(struct coexistence *c, struct mac *mac, const struct mac_slot *slot,
			const struct wiglan_burst *burst)
{
	const struct beacon *b = &c->heard;
	double start, frames, lateness;
	struct neighbour *n;

	c->lookout.heard_burst |= slot->grant.kind == SLOT_LOOK;
	if (!burst->count ||
	    !beacon_read(burst->packets->data, message_length(burst->packets), &c->heard))
		return false;
	c->lookout.heard_beacon |= slot->grant.kind == SLOT_LOOK;
	n = neighbours_take_beacon(&c->table, mac, slot, burst, b);
	if (!n || !is_worth_turns(mac, n, burst->snr_db))
		return false;

	start = (double)(slot->start + burst->start_sample) - b->start;
	frames = rint((start - mac->frame_start) / mac->shape.period);
	lateness = start - mac->frame_start - frames * mac->shape.period;
	if (b->period != mac->shape.period || lateness < -(double)mac->shape.guard ||
	    lateness > (takes_turns(n) || slot->grant.kind == SLOT_LISTEN ?
				mac->shape.most_advance :
				mac->shape.guard / 2)) {
		meet_out_of_step(c, mac, n, start, burst->cfo_hz);
		return false;
	}
	neighbour_set_terms(n, mac, NEIGHBOUR_TAKES_TURNS);
	n->ahead = (uint16_t)(b->frame - mac->frame - (int64_t)frames);
	c->own.share.group = MIN(c->own.share.group, n->share.group);
	keep_step(c, mac, n, lateness);
	return slot->grant.kind == SLOT_LISTEN;
}

bool coexist_take_knock(struct coexistence *c, struct mac *mac, const struct mac_slot *slot,
			const struct wiglan_burst *burst)
{
	struct neighbour *n;
	struct knock knock;

	if (!knock_read(burst->packets->data, message_length(burst->packets), &knock))
		return false;
	n = neighbours_take_knock(&c->table, mac, slot, burst, &knock);
	if (n) {
		neighbour_set_terms(n, mac, NEIGHBOUR_TAKES_TURNS);
		n->ahead = (uint16_t)(knock.frame - slot->frame);
	}
	return true;
}

static void count_misses(struct coexistence *c, int64_t frame)
{
	for_each_neighbour(n, &c->table)
	{
		uint16_t used = n->share.held & ~n->lent;

		if (n->dozing)
			used = cycle_landmarks(used);

		if (n->heard_frame < frame && is_expected(n, used, frame)) {
			n->misses++;
			agc_missed(&n->agc);
		}
	}
}

/* Silence needs no neighbour to explain it if a node is weak, or may not know yet that it has
 * joined. */
static bool should_be_heard(const struct peer *p, int64_t frame)
{
	return p && p->signal.snr_db > LEAST_SNR_DB && frame > p->joined_frame + LANDMARK_FRAMES;
}

void coexist_end_slot(struct coexistence *c, const struct mac *mac, const struct mac_slot *slot,
		      bool taken)
{
	enum slot_kind kind = slot->grant.kind;

	if (kind == SLOT_LOOK)
		lookout_end_look(&c->lookout, slot->level_dbfs);
	else if (kind == SLOT_LISTEN)
		count_misses(c, slot->frame);
	else if (kind == SLOT_REPORT && !taken &&
		 should_be_heard(mac->peers[slot->grant.nodes[0]], slot->frame))
		c->lookout.cause_frame = slot->frame;
	else if (kind == SLOT_REQUEST && !taken && !isnan(slot->level_dbfs))
		lookout_take_level(&c->lookout, slot->frame,
				   slot->level_dbfs - slot->gain_db + mac->full_scale_dbm,
				   slot->gain_db);
}

void coexist_status(const struct coexistence *c, struct mac_status *status)
{
	status->interference_dbm = lookout_interference_dbm(&c->lookout);
	status->goes_first = true;
	for_each_neighbour(n, &c->table)
	{
		status->neighbours[status->neighbour_count++] =
			(struct neighbour_status){ n->identity, n->terms, n->level_dbm,
						   (float)cycle_count(n->share.held) /
							   CYCLE_FRAMES };
		if (!takes_turns(n))
			continue;
		status->goes_first &= c->own.epoch > n->epoch;
		status->interference_dbm = fmaxf(
			status->interference_dbm,
			n->level_dbm + (float)power_to_db((double)n->share.wanted / CYCLE_FRAMES));
	}
}
