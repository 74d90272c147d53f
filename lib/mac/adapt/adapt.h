/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Link adaptation, at the receiver. It watches the channel and its own losses, and decides when to
 * send a new plan and with what margin.
 *
 * A burst names its table by id, and the sender reports the newest plan that it has. Every plan
 * from that one on is kept, so whichever messages are lost, the table that a burst names is at
 * hand.
 */
#ifndef MAC_ADAPT_ADAPT_H
#define MAC_ADAPT_ADAPT_H

#include "mac/adapt/channel_forecast.h"
#include "mac/adapt/mode_selection.h"
#include "mac/adapt/numerology.h"

#define KEPT_PLANS 16

/* May change the streams, bits, code and scheme of the @mode that was chosen for a plan. */
typedef void plan_revision_fn(void *context, const struct mode_request *job,
			      struct wiglan_mode *mode);

/* The link as it stands. */
struct adapt_link {
	const struct ofdm_layout *layout;
	double rate_hz;
	double frame_s;
	unsigned int lead;
	uint16_t session, frame;
	struct mode_selector *selector;
	const struct settings *settings;
	float duty;		  /* the share of a frame that this host can cope with */
	plan_revision_fn *revise; /* or NULL */
	void *context;
};

/* What the receiver had in mind with a plan. */
struct plan_record {
	struct expectation expected;
	struct numerology_forecast numerology;
	float snr_db;	/* of the bursts before it */
	uint16_t frame; /* in which it was sent */
};

struct adapt {
	struct plan plans[KEPT_PLANS]; /* by id */
	struct plan_record records[KEPT_PLANS];
	uint16_t latest; /* the ids of the last plan made, and of the oldest that must be kept */
	uint16_t oldest;
	bool confirmed; /* the sender has the latest */
	uint16_t sent_frame,
		heard_frame; /* when it was sent, and how far the sender has listened */
	double planned_s;    /* when the channel was measured for it */
	bool due;

	uint16_t judged;	 /* the last plan of which it is known whether it arrived */
	unsigned int lost_plans; /* in a row */
	float caution_db;	 /* the further margin that plans have proved to need */

	float snr_db;  /* of the last few bursts */
	float excused; /* bursts lately that a fall in the SNR has been blamed for */

	uint32_t policy;
	struct forecast forecast;
	struct numerology_watch watch;
	struct wiglan_mode measured; /* of the last burst, without its table */
	uint16_t active_frame;	     /* the last in which data came */
	struct experience experience;

	uint8_t message[MAX_PLAN_BYTES];
	size_t length;
};

void adapt_init(struct adapt *a, struct pool *pool);

/* Forgets the channel. For a @new_peer, also which plans the sender may have. */
void adapt_restart(struct adapt *a, bool new_peer);

/* Lists the bit-loading tables that the sender may be using, and returns how many there are. */
size_t adapt_list_tables(const struct adapt *a, const struct wiglan_table *tables[KEPT_PLANS]);

void adapt_take_feedback(struct adapt *a, const struct feedback *feedback);

/* For each burst in a data slot, which starts at @start_sample, unless it held only a plan. */
void adapt_take_burst(struct adapt *a, const struct adapt_link *link,
		      const struct wiglan_burst *burst, uint64_t start_sample);

/* The further margin that a plan's own burst needs. */
float adapt_caution_db(const struct adapt *a);

/* Whether a plan is due that must not depend on the mode of the data beside it. */
bool adapt_needs_care(const struct adapt *a);

/* About how long a plan to make room for, some frames from now; 0 for none. */
size_t adapt_wanted_bytes(const struct adapt *a, const struct adapt_link *link);

/* Gives the plan to send now, if one is due and has at most @most_bytes. */
bool adapt_make_plan(struct adapt *a, const struct adapt_link *link, size_t most_bytes,
		     struct wiglan_packet *packet);

#endif
