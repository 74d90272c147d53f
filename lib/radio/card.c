// SPDX-License-Identifier: GPL-2.0
/* A card behind the module. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "host/module.h"
#include "radio/rings.h"

struct card_radio {
	struct ring_radio rings;
	struct module *module;
};

static int kick(struct ring_radio *r, struct wiglan_error *err)
{
	return module_kick(((struct card_radio *)r)->module, r->horizon, err);
}

/* A scan, or mac80211, takes the card away from the settings that the module has stored. */
static void tune(struct radio *radio, const struct card_tuning *tuning)
{
	struct module *module = ((struct card_radio *)radio)->module;

	module_set_channel(module,
			   (struct wiglan_channel){ tuning->freq_khz, tuning->txpower_cdbm }, NULL);
	module_set_rate(module, tuning->rate_hz, NULL);
}

/* After a hang-up every command fails, and says why. */
static int wake(struct radio *radio, short events, struct wiglan_error *err)
{
	return events & (POLLHUP | POLLERR) ? kick((struct ring_radio *)radio, err) : 0;
}

static void close_card(struct radio *radio)
{
	free(radio);
}

struct radio *radio_open_card(struct module *module, const struct card_limits *limits,
			      struct wiglan_error *err)
{
	static const struct radio_ops ops = { RING_RADIO_OPS, .tune = tune, .wake = wake,
					      .close = close_card };
	struct card_radio *card = ring_radio_alloc(sizeof(*card), &ops, err);
	struct radio *radio;

	if (!card)
		return NULL;
	card->module = module;
	card->rings.kick = kick;
	card->rings.bursts.ring = module->rings[WIGLAN_RING_BURST];
	card->rings.windows.ring = module->rings[WIGLAN_RING_WINDOW];

	radio = &card->rings.radio;
	radio->fd = module->host.fd;
	radio->events = POLLPRI;
	radio->limits = *limits;
	radio->turnaround_ns = module->turnaround_ns;
	radio->lockstep = module->lockstep;
	radio->loopback = module->loopback;
	radio->max_oversampling = module->max_oversampling;
	memcpy(radio->address, module->address, sizeof(radio->address));
	return radio;
}
