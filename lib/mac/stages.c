// SPDX-License-Identifier: GPL-2.0
/* A plug-in works on a copy of our answer, which is taken back only if it can be sent. */
#include <string.h>

#include "base/error.h"
#include "mac/stages.h"
#include "phy/native/format.h"

void stages_refuse(struct mac *mac, const uint8_t *address, const char *stage, const char *why)
{
	if (mac->stats.plugin_refusals++)
		return;
	error_set(&mac->first_refusal, "the plug-in's %s() was refused: %s", stage, why);
	mac_add_event(mac, EVENT_WARNING, address, mac->first_refusal.text);
}

static struct wiglan_rate rate_of(const struct wiglan_mode *mode)
{
	return (struct wiglan_rate){ mode->streams, mode->table ? 0 : mode->bits, mode->code,
				     mode->mimo };
}

/* A table is kept or dropped whole, so its checks are not repeated: @f is then without it. */
static int check_rate(const struct mac *mac, struct format f, struct wiglan_rate ours,
		      unsigned int hearers, struct wiglan_error *err)
{
	struct wiglan_mode *mode = &f.mode;

	if (!mode->bits && !ours.bits) {
		if (mode->streams != ours.streams || mode->mimo != ours.mimo)
			return fail(err, EINVAL, "other streams or another scheme need bits");
		mode->bits = 1;
		mode->mimo = WIGLAN_MIMO_MULTIPLEX;
	}
	if (!mode->bits || mode->bits > WIGLAN_MAX_BITS)
		return fail(err, EINVAL, "bits is %u; it must be 1 to %d", mode->bits,
			    WIGLAN_MAX_BITS);
	if (mode->streams > MAX(hearers, ours.streams))
		return fail(err, EINVAL, "streams is %u, and the receiver has %u antennas",
			    mode->streams, hearers);
	mode->table = NULL;
	return format_check(&f, &mac->layout, err);
}

/* For a link from so many @senders to so many @hearers. */
static void take_rate(const struct staged_link *link, const char *stage, struct wiglan_rate rate,
		      unsigned int senders, unsigned int hearers, struct wiglan_mode *mode)
{
	struct format f = { *mode, senders };
	struct wiglan_rate ours = rate_of(mode);
	struct wiglan_error err;

	if (!memcmp(&rate, &ours, sizeof(rate)))
		return;
	f.mode.streams = rate.streams;
	f.mode.bits = rate.bits;
	f.mode.code = rate.code;
	f.mode.mimo = rate.mimo;
	f.mode.table = rate.bits ? NULL : mode->table;
	f.mode.doublings = 0;
	if (check_rate(link->mac, f, ours, hearers, &err))
		stages_refuse(link->mac, link->shown.address, stage, err.text);
	else
		*mode = f.mode;
}

void stages_choose(const struct staged_link *link, struct wiglan_mode *mode)
{
	const struct wiglan_adaptation *stage = &link->mac->stages.adaptation;
	const struct wiglan_link *shown = &link->shown;
	struct wiglan_rate rate = rate_of(mode);

	stage->choose(stage->context, shown, &rate);
	take_rate(link, "choose", rate, shown->antennas, shown->peer_antennas, mode);
}

void stages_recommend(void *staged_link, const struct mode_request *job, struct wiglan_mode *mode)
{
	const struct staged_link *link = staged_link;
	const struct wiglan_adaptation *stage = &link->mac->stages.adaptation;
	struct wiglan_rate rate = rate_of(mode);

	stage->recommend(stage->context, &link->shown, job->channel, job->noise,
			 job->layout->is_data, &rate);
	take_rate(link, "recommend", rate, job->channel->columns, job->channel->rows, mode);
}
