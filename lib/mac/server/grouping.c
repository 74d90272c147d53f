// SPDX-License-Identifier: GPL-2.0
/* Forming groups. mac/mumimo/group_rates.c works out what a group would get. */
#include "mac/server/grouping.h"
#include "fec/code.h"
#include "mac/mumimo/group_rates.h"

#define LEAST_MU_BYTES	  8192 /* less is not worth the longer training */
#define WORTH_JOINING	  1.05f
#define ALONE_ADVANTAGE	  1.2f
#define USUAL_SNR_DB	  15 /* of a member, beyond what its code needs */
#define HYSTERESIS_DB	  0.5f
#define CAREFUL_MARGIN_DB 4 /* where delay matters more than rate */
#define MOST_TRIALS	  6
#define SETTLED_TIMINGS	  3
#define OLDEST_SOUNDING	  64 /* frames */

/* Feedback is used some frames after it is measured. By then it must not be staler than this. */
#define FEEDBACK_LAG_FRAMES  2.5f
#define HOPELESS_STALENESS   0.03f
#define TOLERATED_NOISE	     0.2f
#define MOST_FEEDBACK_FRAMES 8

#define TARGET_LOSS    0.02f
#define MARGIN_STEP_DB 3.0f
#define MOST_RISE_DB   1.0f
#define MIN_MARGIN_DB  (-3.0f)
#define MAX_MARGIN_DB  12.0f
/* In each frame without such an MU-MIMO slot, so that it gets another try. */
#define MARGIN_FADE_DB 0.01f

static bool is_narrow(const struct member *m)
{
	return m->report.band != BAND_FULL;
}

static unsigned int count_members(const struct peer *p)
{
	return is_narrow(p->member) ? 1 : MIN(p->rate.peer_antennas, CSI_ANTENNAS);
}

size_t grouping_feedback_bytes(const struct mac *mac, const struct peer *p)
{
	return aggregate_room(count_members(p) *
			      aggregate_bytes(csi_feedback_bytes(&mac->layout, mac->antennas)));
}

bool grouping_may_serve(const struct mac *mac, const struct peer *p)
{
	return is_narrow(p->member) ||
	       (mac->settings.multiuser && mac->antennas > 1 && server_of(mac)->present > 1 &&
		p->rate.peer_antennas < mac->antennas && !server_beacon_coverage(p));
}

/* A sender that has fixed any of its settings is sent with those, and so alone. */
static bool wants_company(const struct mac *mac, const struct claim *claim)
{
	const struct peer *p = claim->peer;
	struct policy policy = p->rate.policy;

	if (claim->kind == SLOT_UP && !policy_unpack(p->member->report.feedback.policy, &policy))
		return false;
	return claim->kind != SLOT_DIRECT && mac->settings.multiuser &&
	       grouping_may_serve(mac, p) && !claim->demand.alone && !claim->reserved_samples &&
	       !isnan(p->member->report.drift) && claim->demand.bytes >= LEAST_MU_BYTES &&
	       policy_is_open(&policy);
}

unsigned int grouping_feedback_frames(const struct mac *mac, const struct claim *claim)
{
	const struct peer *p = claim->peer;
	float lag = FEEDBACK_LAG_FRAMES + (float)mac->lead, frame_s = (float)frame_duration_s(mac);
	float per_frame = fmaxf(p->member->report.drift * frame_s * frame_s, 1e-12f);
	float tolerated = TOLERATED_NOISE / (float)db_to_power(p->rate.snr_db);

	if (claim->kind != SLOT_DOWN)
		return 0;
	if (!is_narrow(p->member) &&
	    (!wants_company(mac, claim) || per_frame * lag * lag > HOPELESS_STALENESS))
		return 0;
	return (unsigned int)CLAMP(sqrtf(tolerated / per_frame) - lag + 2, 1, MOST_FEEDBACK_FRAMES);
}

static bool is_measured(const struct claim *claim, int64_t frame)
{
	struct member *m = claim->peer->member;
	int64_t measured = flow_of(m, claim->kind)->channels[count_members(claim->peer) - 1].frame;

	return measured && frame - measured <= OLDEST_SOUNDING &&
	       (claim->kind == SLOT_DOWN || m->timings >= SETTLED_TIMINGS);
}

/* The power of a node's channel on some @parts of the band. */
static float power_on(const struct mac *mac, const struct known_channel *known, unsigned int parts)
{
	const struct ofdm_layout *layout = &mac->layout;
	float sum = 0;

	for (size_t n = 0; n < layout->data_count; n++) {
		const float *value = known->values + layout->data_bins[n];

		for (size_t i = 0; parts >> (n * MU_PARTS / layout->data_count) & 1 &&
				   i < 2 * (size_t)mac->antennas;
		     i++)
			sum += value[i * layout->bins] * value[i * layout->bins];
	}
	return sum;
}

static unsigned int most_users(const struct group *group, unsigned int parts)
{
	unsigned int most = 0;

	for (unsigned int part = 0; part < MU_PARTS; part++) {
		unsigned int users = 0;

		for (size_t other = 0; other < group->count; other++)
			users += (parts & group->parts[other]) >> part & 1;
		most = MAX(most, users);
	}
	return most;
}

/*
 * Gives a node that handles only part of the band the parts that are least used, and of those the
 * ones on which its channel is strongest. Returns 0 if there are none with an antenna to spare.
 */
static unsigned int choose_parts(const struct mac *mac, const struct group *group,
				 const struct known_channel *known, unsigned int band)
{
	unsigned int width = MU_PARTS >> band, best = 0, least = mac->antennas;
	float strongest = INFINITY;

	for (unsigned int first = 0; first < MU_PARTS; first += width) {
		unsigned int parts = ((1u << width) - 1) << first, users = most_users(group, parts);
		float power = band == BAND_FULL ? 0 : power_on(mac, known, parts);

		if (users < least || (users == least && power > strongest)) {
			least = users;
			strongest = power;
			best = parts;
		}
	}
	return best;
}

static struct group_member as_member(struct member *m, const struct group *group, size_t antenna)
{
	const struct flow *flow = flow_of(m, group->down ? SLOT_DOWN : SLOT_UP);

	return (struct group_member){ &flow->channels[antenna], m->report.drift,
				      flow->margins_db[group->mu.bins > 0] };
}

static bool add_node(struct mac *mac, struct group *group, const struct claim *claim,
		     unsigned int band)
{
	struct member *m = claim->peer->member;

	for (size_t antenna = 0; antenna < count_members(claim->peer); antenna++) {
		size_t i = group->count;

		if (i == MU_MEMBERS)
			return false;
		group->members[i] = as_member(m, group, antenna);
		group->mu.members[i].antenna = antenna;
		group->members[i].margin_db += claim->demand.alone ? CAREFUL_MARGIN_DB : 0;
		group->parts[i] = choose_parts(mac, group, group->members[i].channel, band);
		if (!group->parts[i])
			return false;
		group->count++;
	}
	group_rate(server_of(mac)->rater, mac, group);
	return true;
}

/* The sum of the members' rates, each over its node's @alone; 0 if one of them would get nothing.
 */
static float merit(const struct group *group, const float *alone)
{
	float sum = 0;

	for (size_t i = 0; i < group->count; i++) {
		if (!group->works[i])
			return 0;
		sum += group->rates[i] / alone[i - group->mu.members[i].antenna];
	}
	return sum;
}

static float rate_alone(struct mac *mac, const struct group *like, const struct claim *claim)
{
	struct group group = { like->down, like->frame, .mu.bins = like->mu.bins };
	float sum = 0;

	if (!add_node(mac, &group, claim, claim->peer->member->report.band))
		return INFINITY;
	for (size_t i = 0; i < group.count; i++)
		sum += group.rates[i];
	return sum;
}

/* How much more the longest symbols carry than the preamble's, for losing less to the prefix. */
static float long_symbols_gain(const struct mac *mac)
{
	float prefix = (float)mac->layout.prefix;

	if (mac->settings.bins != KEY_AUTO)
		return 1;
	return (1 + prefix / (float)mac->layout.bins) / (1 + prefix / WIGLAN_MAX_BINS);
}

/*
 * Long symbols suffer more from phase noise and movement, which shows in the margin that they need.
 * Nodes with a part of the band, and lowered peaks, go only with the preamble's.
 */
static unsigned int choose_bins(const struct mac *mac, const struct claim *first)
{
	const struct flow *flow = flow_of(first->peer->member, first->kind);
	float gain = long_symbols_gain(mac);
	float worth_db = USUAL_SNR_DB * (1 - 1 / gain) +
			 (flow->mu_was_long || !flow->mu_grants ? HYSTERESIS_DB : -HYSTERESIS_DB);

	if (is_narrow(first->peer->member) || (first->kind == SLOT_DOWN && mac->settings.papr) ||
	    flow->margins_db[1] - flow->margins_db[0] >= worth_db || gain == 1)
		return 0;
	return WIGLAN_MAX_BINS;
}

/* A node that is served alone may have long symbols, and has finer loading. */
static float least_merit(const struct mac *mac, const struct group *group)
{
	return group->mu.bins ? ALONE_ADVANTAGE : fmaxf(long_symbols_gain(mac), 1);
}

static uint32_t samples_for(const struct mac *mac, struct mu_format mu, const struct turn *turn,
			    bool least)
{
	for (size_t i = 0; i < mu.count; i++) {
		const struct demand *demand = &turn->claims[i]->demand;
		size_t share = demand->bytes / count_members(turn->claims[i]->peer);
		size_t bytes = mu.members[i].antenna ? share + demand->least_bytes : share;
		size_t coded =
			code_coded_bits(mu.members[i].code, least ? demand->least_bytes : bytes);

		mu.symbols =
			MAX(mu.symbols, DIV_ROUND_UP(coded, mu_symbol_bits(&mac->layout, &mu, i)));
	}
	return roundup(MIN(mu_samples(&mac->layout, &mu), mac->shape.period), GRANT_UNIT);
}

static void grant_group(const struct mac *mac, const struct group *group, struct turn *turn)
{
	struct grant *grant = &turn->grant;
	float duty = 1;

	grant->kind = group->down ? SLOT_MU_DOWN : SLOT_MU_UP;
	grant->mu = group->mu;
	turn->count = group->count;
	for (size_t i = 0; i < group->count; i++) {
		grant->nodes[i] = turn->claims[i]->peer->id;
		grant->attenuation_db[i] = group->attenuation_db[i];
		duty = fminf(duty, turn->claims[i]->peer->member->report.duty);
	}
	turn->least_samples = MIN(samples_for(mac, group->mu, turn, true), mac->shape.longest);
	turn->wanted_samples = CLAMP(
		rounddown_grant((uint32_t)(duty * (float)mac->shape.period)), turn->least_samples,
		MAX(samples_for(mac, group->mu, turn, false), turn->least_samples));
}

/* Each of its members stands for the node's claim. */
static void enter_claim(struct turn *turn, const struct group *group, const struct claim *claim)
{
	for (size_t i = group->count - count_members(claim->peer); i < group->count; i++)
		turn->claims[i] = claim;
}

static void fade_margins(struct flow *flow, const struct grant *grant)
{
	for (size_t i = 0; i < ARRAY_SIZE(flow->margins_db); i++)
		if (flow->margins_db[i] > 0 &&
		    (!slot_is_mu(grant->kind) || i != (grant->mu.bins > 0)))
			flow->margins_db[i] -= MARGIN_FADE_DB;
}

/* A claim without bytes is only a guess, or is for a node's own use. */
static bool is_small_uplink(const struct mac *mac, const struct claim *claim, int64_t frame)
{
	const struct peer *p = claim->peer;
	struct policy policy;

	return claim->kind == SLOT_UP && claim->demand.bytes &&
	       claim->demand.bytes < LEAST_MU_BYTES &&
	       (!claim->demand.alone || p->member->report.reserve_delay_ms) &&
	       mac->settings.multiuser && p->rate.peer_antennas == 1 && !is_narrow(p->member) &&
	       grouping_may_serve(mac, p) && is_measured(claim, frame) &&
	       policy_unpack(p->member->report.feedback.policy, &policy) && policy_is_open(&policy);
}

/*
 * A small flow's slot is mostly preamble and guard. Such flows, reserved or not, take a quarter of
 * the band each if that takes less time. None then disturbs another.
 */
static bool lay_side_by_side(struct mac *mac, int64_t frame, struct turn *turn,
			     const struct claim *claims, size_t count, uint32_t placed)
{
	struct group group = { false, frame };
	struct turn shared = *turn;
	uint32_t apart = 0;
	bool works = true;

	for (const struct claim *c = turn->claims[0];
	     c < claims + count && group.count < MIN(mac->antennas, MU_PARTS); c++) {
		if (placed >> (c - claims) & 1 || !is_small_uplink(mac, c, frame) ||
		    !add_node(mac, &group, c, BAND_QUARTER))
			continue;
		enter_claim(&shared, &group, c);
		apart += c->demand.samples + mac->shape.guard;
		shared.reserved |= c->reserved_samples;
	}
	if (group.count < 2)
		return false;
	for (size_t i = 0; i < group.count; i++)
		works &= group.works[i];
	grant_group(mac, &group, &shared);
	if (!works || shared.wanted_samples + mac->shape.guard >= apart)
		return false;
	*turn = shared;
	return true;
}

bool grouping_form_group(struct mac *mac, int64_t frame, struct turn *turn,
			 const struct claim *claims, size_t count, uint32_t placed)
{
	const struct claim *first = turn->claims[0];
	struct group group = { first->kind == SLOT_DOWN, frame,
			       .mu.bins = choose_bins(mac, first) };
	bool narrow = first->kind != SLOT_DIRECT && is_narrow(first->peer->member);
	bool sociable = wants_company(mac, first);
	float alone[MU_MEMBERS] = { 0 }, best = 1;
	unsigned int trials = 0;

	if (is_small_uplink(mac, first, frame) &&
	    lay_side_by_side(mac, frame, turn, claims, count, placed))
		return true;
	if (!(narrow || sociable) || !is_measured(first, frame) ||
	    !add_node(mac, &group, first, first->peer->member->report.band))
		return !narrow;
	enter_claim(turn, &group, first);
	for (size_t i = 0; i < group.count; i++)
		alone[0] += group.rates[i];

	for (const struct claim *c = first + 1;
	     sociable && c < claims + count && trials < MOST_TRIALS; c++) {
		struct group larger = group;

		if (group.count + count_members(c->peer) > MU_MEMBERS ||
		    placed >> (c - claims) & 1 || c->kind != first->kind ||
		    !wants_company(mac, c) || !is_measured(c, frame) ||
		    (group.mu.bins && is_narrow(c->peer->member)))
			continue;
		trials++;
		alone[group.count] = rate_alone(mac, &group, c);
		if (!add_node(mac, &larger, c, c->peer->member->report.band) ||
		    merit(&larger, alone) < best * WORTH_JOINING)
			continue;
		best = merit(&larger, alone);
		group = larger;
		enter_claim(turn, &group, c);
	}

	if (narrow || best > least_merit(mac, &group))
		grant_group(mac, &group, turn);
	fade_margins(flow_of(first->peer->member, first->kind), &turn->grant);
	return true;
}

struct precoder *grouping_precoder(struct mac *mac, const struct grant *grant)
{
	struct group group = { true, mac->frame, grant->mu.count, .mu = grant->mu };

	for (size_t i = 0; i < group.count; i++) {
		const struct peer *p = server_node(mac, grant->nodes[i]);

		if (p)
			group.members[i] =
				as_member(p->member, &group, grant->mu.members[i].antenna);
		for (size_t part = 0; part < MU_PARTS; part++)
			group.parts[i] |= (grant->mu.members[i].bits[part] > 0) << part;
	}
	return group_precoder(server_of(mac)->rater, mac, &group);
}

void grouping_take_sounding(const struct mac *mac, struct member *m,
			    const struct wiglan_burst *burst, int64_t frame)
{
	size_t bins = mac->layout.bins;

	for (size_t from = 0; burst->channel && from < MIN(burst->channel->columns, CSI_ANTENNAS);
	     from++) {
		struct known_channel *known = &flow_of(m, SLOT_UP)->channels[from];

		known->frame = frame;
		for (size_t a = 0; a < burst->channel->rows; a++)
			for (size_t i = 0; i < 2 * bins; i++)
				known->values[2 * a * bins + i] =
					wiglan_real(burst->channel, a, from)[i] /
					sqrtf(wiglan_real(burst->noise, a, a)[i % bins]);
	}
}

/* The packets are in the order of the node's antennas, so none counts behind one that is damaged.
 */
bool grouping_take_feedback(const struct mac *mac, struct member *m,
			    const struct wiglan_burst *burst, int64_t frame)
{
	size_t a = 0;

	while (a < MIN(burst->count, CSI_ANTENNAS) && !burst->unframed &&
	       csi_feedback_read(burst->packets[a].data, message_length(&burst->packets[a]),
				 &mac->layout, mac->antennas, frame,
				 &flow_of(m, SLOT_DOWN)->channels[a]))
		a++;
	return a;
}

void grouping_take_loss(struct flow *flow, float loss, unsigned int slots)
{
	float *margin_db = &flow->margins_db[flow->mu_was_long];

	*margin_db += fminf((float)slots * MARGIN_STEP_DB * (loss - TARGET_LOSS), MOST_RISE_DB);
	*margin_db = CLAMP(*margin_db, MIN_MARGIN_DB, MAX_MARGIN_DB);
}

void grouping_forget(struct member *m)
{
	for (struct flow *flow = m->flows; flow < m->flows + ARRAY_SIZE(m->flows); flow++) {
		/* Memory that no channel has been written to stays untouched. */
		for (size_t a = 0; a < CSI_ANTENNAS && flow->channels[a].frame; a++)
			flow->channels[a].frame = 0;
		flow->margins_db[0] = flow->margins_db[1] = 0;
	}
}
