// SPDX-License-Identifier: GPL-2.0
/* A link's session, and the feedback that its ends exchange. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "mac/peer.h"

/* A weak burst's SNR is known only to a dB or so. A change beyond that is believed at once. */
#define SNR_MEMORY  4
#define SNR_LEAP_DB 4

#define MIN_QUEUE_BYTES 16384

struct peer *peer_create(struct mac *mac, uint16_t id)
{
	struct peer *p = calloc(1, sizeof(*p));

	if (!p)
		return NULL;
	plan_init(&p->rate.plan, &p->pool);
	adapt_init(&p->adapt, &p->pool);
	if (mac->plugin)
		p->staged = pool_alloc(&p->pool, 1, sizeof(*p->staged));
	if (p->staged)
		p->staged->mac = mac;
	p->id = id;
	sender_init(&p->sender, &mac->sending);
	p->sender.receipts = &mac->receipts;
	p->reorder.store = &mac->receiving;
	mac->peers[id] = p;
	mac->peer_end = MAX(mac->peer_end, id + 1u);
	mac->peer_count++;
	if (p->pool.failed) {
		peer_destroy(mac, p);
		return NULL;
	}
	peer_configure(mac, p);
	return p;
}

void peer_destroy(struct mac *mac, struct peer *p)
{
	sender_clear(&p->sender);
	reorder_restart(&p->reorder, 0);
	peer_add_totals(p, &mac->departed);
	mac->peers[p->id] = NULL;
	mac->peer_count--;
	pool_release(&p->pool);
	free(p);
}

void peer_configure(const struct mac *mac, struct peer *p)
{
	p->need.snr_db = NAN;
	p->agc.max_db = mac->max_gain_db;
	p->sender.retries = mac->settings.retries;
	p->rate.policy = policy_of(&mac->settings);
	p->rate.layout = &mac->layout;
	p->rate.rate_hz = mac_rate_hz(mac);
	p->rate.antennas = mac->antennas;
	peer_choose_mode(mac, p);
}

struct staged_link *peer_show(const struct mac *mac, struct peer *p)
{
	struct wiglan_link *shown = &p->staged->shown;

	*shown = (struct wiglan_link){ .antennas = mac->antennas,
				       .peer_antennas = p->rate.peer_antennas,
				       .air_time_s = mac_air_time_s(mac),
				       .snr_db = p->rate.snr_db,
				       .heard_snr_db = p->signal.snr_db,
				       .acknowledged = p->sender.stats.acknowledged,
				       .lost = p->sender.stats.lost,
				       .memory = p->staged->memory };
	memcpy(shown->address, p->address, ADDRESS_BYTES);
	return p->staged;
}

void peer_choose_mode(const struct mac *mac, struct peer *p)
{
	p->mode = peer_is_careful(mac, p) ? rate_safe_mode(&p->rate) :
					    rate_data_mode(&p->rate, (uint16_t)mac->frame);
	p->mode.papr = mac->settings.papr;
	if (mac->stages.adaptation.choose && p->present)
		stages_choose(peer_show(mac, p), &p->mode);
	p->queue_limit_bytes = MAX(
		QUEUE_FRAMES * slot_bytes(&mac->layout, mac->antennas, &p->mode, mac->shape.period),
		MIN_QUEUE_BYTES);
}

void peer_add_totals(const struct peer *p, struct mac_totals *totals)
{
	add_counters(&totals->sent, &p->sender.stats, sizeof(totals->sent));
	add_counters(&totals->received, &p->reorder.stats, sizeof(totals->received));
}

void peer_join(struct mac *mac, struct peer *p, uint16_t session, float snr_db,
	       unsigned int antennas)
{
	adapt_restart(&p->adapt, session != p->session);
	if (session == p->session) {
		sender_resume(&p->sender);
	} else {
		sender_restart(&p->sender);
		p->session = session;
		p->fresh = true;
		p->rate.newest = 0;
	}
	p->joined_frame = p->active_frame = mac->frame;
	p->present = true;
	p->misses = 0;
	rate_start(&p->rate, snr_db, antennas);
	peer_choose_mode(mac, p);
}

void peer_write_feedback(const struct mac *mac, const struct peer *p, struct feedback *feedback,
			 unsigned int ack_bits)
{
	feedback->session = p->session;
	feedback->oldest = p->sender.oldest;
	feedback->antennas = mac->antennas;
	feedback->snr_db = (float)-power_to_db(db_to_power(-p->signal.snr_db) + p->signal.spill);
	feedback->policy = policy_pack(&p->rate.policy);
	feedback->plan = p->rate.newest;
	reorder_make_ack(&p->reorder, &feedback->ack, ack_bits);
	feedback->ack.valid = !p->fresh;
	/* A slot for which no window was queued has been missed for good. */
	feedback->ack.heard_frame =
		(uint16_t)(p->open_windows ? p->heard_frame : MAX(p->heard_frame, mac->frame - 1));
}

void peer_take_feedback(struct mac *mac, struct peer *p, const struct feedback *feedback)
{
	struct sender_stats before = p->sender.stats, *after = &p->sender.stats;

	if (p->fresh)
		reorder_restart(&p->reorder, feedback->oldest);
	p->fresh = false;
	reorder_abandon(&p->reorder, feedback->oldest);
	if (feedback->ack.valid)
		sender_take_ack(&p->sender, &feedback->ack);
	if (after->acknowledged != before.acknowledged)
		p->active_frame = mac->frame;
	/* What happens to MU-MIMO bursts says nothing of the modes that this end picks. */
	if (p->last_was_mu)
		before = *after;
	rate_update(&p->rate, feedback, after->acknowledged - before.acknowledged,
		    after->lost - before.lost);
	adapt_take_feedback(&p->adapt, feedback);
	peer_choose_mode(mac, p);
}

void peer_heard(struct mac *mac, struct peer *p, const struct mac_slot *slot,
		const struct wiglan_burst *burst, float attenuation_db)
{
	struct peer_signal *signal = &p->signal;
	float gain_db = slot->gain_db - attenuation_db;
	float change_db = burst->snr_db + attenuation_db - signal->snr_db;

	signal->snr_db += p->agc.locked && fabsf(change_db) < SNR_LEAP_DB ? change_db / SNR_MEMORY :
									    change_db;
	signal->level_dbm = burst->level_dbfs - gain_db + mac->full_scale_dbm;
	signal->spill += (burst->spill[0] - signal->spill) / SNR_MEMORY;
	signal->cfo_hz = burst->cfo_hz;
	signal->gain_db = slot->gain_db;
	agc_heard(&p->agc, gain_db, burst->level_dbfs);
	p->misses = 0;
	mac->stats.control_heard++;
}

void peer_missed(struct mac *mac, struct peer *p)
{
	agc_missed(&p->agc);
	p->misses++;
	mac->stats.control_missed += p->present;
}

void peer_open_window(struct peer *p, int64_t frame)
{
	if (!p->open_windows++)
		p->heard_frame = frame - 1;
}

void peer_close_window(struct peer *p, int64_t frame)
{
	p->open_windows -= p->open_windows > 0;
	p->heard_frame = frame;
}
