/* SPDX-License-Identifier: GPL-2.0 */
/* A radio whose host attaches directly, through the same sample rings as the kernel offers. */
#ifndef SIM_AIR_RINGPORT_H
#define SIM_AIR_RINGPORT_H

#include "base/ring.h"
#include "sim/air/medium.h"

struct ringport {
	struct air_port port;
	struct air_radio *radio;
	struct ring rings[WGL1_QUEUES];
	int fds[WGL1_QUEUES]; /* for the host to map them by */
	uint32_t submitted[WGL1_QUEUES], completed[WGL1_QUEUES];
	bool news; /* set when a window completes */
};

/* The radio streams from here on. */
int ringport_open(struct ringport *p, struct air *air, const char *name, struct wiglan_error *err);
void ringport_close(struct ringport *p);

/* For a host in this process, which needs no descriptors to map the rings by. */
void ringport_close_fds(struct ringport *p);

/* Takes the new descriptors, and then the horizon. */
void ringport_kick(struct ringport *p, uint64_t horizon);

#endif
