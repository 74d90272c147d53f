// SPDX-License-Identifier: GPL-2.0
/* A radio on an air in the same process, for simulations that repeat exactly. */
#include <stdlib.h>
#include <string.h>

#include "radio/rings.h"
#include "sim/air/ringport.h"

struct local_radio {
	struct ring_radio rings;
	struct ringport port;
};

static struct ringport *port_of(struct radio *radio)
{
	return &((struct local_radio *)radio)->port;
}

static int kick(struct ring_radio *r, struct wiglan_error *err)
{
	ringport_kick(port_of(&r->radio), r->horizon);
	return 0;
}

static void tune(struct radio *radio, const struct card_tuning *tuning)
{
	air_tune(port_of(radio)->radio, tuning);
}

static void close_local(struct radio *radio)
{
	ringport_close(port_of(radio));
	free(radio);
}

struct radio *radio_open_local(struct air *air, const char *name, struct wiglan_error *err)
{
	static const struct radio_ops ops = { RING_RADIO_OPS, .tune = tune, .close = close_local };
	struct local_radio *local = ring_radio_alloc(sizeof(*local), &ops, err);

	if (!local)
		return NULL;
	if (ringport_open(&local->port, air, name, err)) {
		free(local);
		return NULL;
	}
	ringport_close_fds(&local->port);
	local->rings.kick = kick;
	local->rings.bursts.ring = local->port.rings[WGL1_BURSTS];
	local->rings.windows.ring = local->port.rings[WGL1_WINDOWS];
	local->rings.radio.limits = local->port.radio->limits;
	memcpy(local->rings.radio.address, local->port.radio->address,
	       sizeof(local->rings.radio.address));
	local->rings.radio.turnaround_ns = air_turnaround_ns(air);
	local->rings.radio.lockstep = air_is_lockstep(air);
	local->rings.radio.loopback = true;
	local->rings.radio.max_oversampling = OVERSAMPLE_MOST;
	return &local->rings.radio;
}
