/* SPDX-License-Identifier: GPL-2.0 */
/* The medium's signal path: from the hosts' bursts, through the channels, into their windows. */
#ifndef AIR_RENDER_H
#define AIR_RENDER_H

#include "air/medium.h"

int render_init(struct air *air);
void render_release(struct air *air);

/* Both return false if the host's memory is not all there, or ours runs out. */
bool render_take_burst(struct air_radio *radio, const struct air_request *request);
bool render_window(struct air_radio *radio, const struct air_request *request);

/* Drops the bursts of @sender, or of all if it is NULL, that have died away by @time_s. */
void render_forget_bursts(struct air *air, const struct air_radio *sender, double time_s);

#endif
