// SPDX-License-Identifier: GPL-2.0
/* Announcing a change, trying it, and undoing it. */
#include "mac/proposal.h"

#define ANNOUNCED_FRAMES 8
/* A change fails when no station has come back for this long. It allows for the longest frame. */
#define TRIAL_SAMPLES (100ull * MAX_FRAME_SAMPLES)
/* Long enough for the trial, and for all to come back after the undoing. */
#define CARRIER_HOLD_SAMPLES (2 * TRIAL_SAMPLES)

struct proposal proposal_of(const struct settings *settings)
{
	return (struct proposal){ card_tuning_of(settings).rate_hz, settings_bins(settings),
				  settings_prefix_samples(settings),
				  card_tuning_of(settings).freq_khz };
}

static bool same_change(struct proposal a, struct proposal b)
{
	return a.rate_hz == b.rate_hz && a.bins == b.bins && a.prefix_samples == b.prefix_samples &&
	       (!a.freq_khz || a.freq_khz == b.freq_khz);
}

int64_t proposal_frame(const struct mac *mac)
{
	return mac->frame + ANNOUNCED_FRAMES * mac_stride(mac) + 2 * mac->lead;
}

void proposal_hold_carrier(struct mac *mac)
{
	if (mac->state == MAC_CONNECTED)
		mac->carrier_hold = mac->busy_until + CARRIER_HOLD_SAMPLES;
}

void proposal_announce(struct mac *mac, struct proposal proposal)
{
	mac->proposal = proposal;
	mac->proposal.frame = (uint16_t)proposal_frame(mac);
	mac->own_proposal = true;
}

static void review_trial(struct mac *mac, unsigned int peers)
{
	struct change_trial *t = &mac->trial;

	if (peers >= t->expected || !same_change(t->tried, proposal_of(&mac->settings))) {
		t->until_sample = 0;
	} else if (peers > t->returned) {
		t->returned = peers;
		t->until_sample = mac->busy_until + TRIAL_SAMPLES;
	} else if (mac->busy_until > t->until_sample) {
		proposal_announce(mac, t->before);
		*t = (struct change_trial){ .undoing = true };
		mac_add_event(
			mac, EVENT_UNDONE, mac->address,
			mac->proposal.freq_khz ?
				"another station did not follow to the new channel" :
				"another station did not follow the change of rate, bins or prefix");
	}
}

static void start_trial(struct mac *mac, unsigned int peers)
{
	struct proposal before = proposal_of(&mac->settings);
	bool needed = !mac->trial.undoing && !same_change(mac->proposal, before);

	if (!mac->proposal.freq_khz)
		before.freq_khz = 0;
	else if (needed && mac_is_server(mac))
		mac_add_event(mac, EVENT_MOVED, mac->address, "that channel is quieter")->freq_khz =
			mac->proposal.freq_khz;
	mac->trial = (struct change_trial){ needed ? mac->busy_until + TRIAL_SAMPLES : 0,
					    mac->proposal, before, peers };
}

bool proposal_take(struct mac *mac, unsigned int peers, struct proposal *proposal)
{
	if (mac->trial.until_sample)
		review_trial(mac, peers);
	if (!mac->proposal.rate_hz ||
	    (mac->state == MAC_CONNECTED && ahead((uint16_t)mac->frame, mac->proposal.frame) < 0))
		return false;

	start_trial(mac, peers);
	*proposal = mac->proposal;
	mac->proposal = (struct proposal){ 0 };
	mac->own_proposal = false;
	proposal_hold_carrier(mac);
	return true;
}
