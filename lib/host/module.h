/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A card's device node, opened and mapped. Its frame rings are a host; lib/radio uses the others.
 */
#ifndef HOST_MODULE_H
#define HOST_MODULE_H

#include "base/ring.h"
#include "host/host.h"

struct module {
	struct host host;
	struct ring rings[WIGLAN_RING_COUNT];
	uint32_t turnaround_ns;
	uint8_t address[6];
	bool lockstep, loopback;
	unsigned int max_oversampling;
	uint32_t framing;      /* the type of the frames' descriptors */
	uint32_t taken, given; /* our indexes in the two frame rings */
};

/* Opens /dev/@node, which must belong to the interface @ifindex. Close it as a host. */
struct module *module_open(const char *node, unsigned int ifindex, struct wiglan_error *err);

/* Takes WIGLAN_DESCRIPTOR_ETHERNET, _RADIOTAP or _DOT11. */
int module_set_framing(struct module *m, uint32_t framing, struct wiglan_error *err);
/* Asks for the turnaround again, since it may depend on a rate that has been set meanwhile. */
int module_update(struct module *m, struct wiglan_error *err);
int module_start(struct module *m, uint32_t netlink_port, struct wiglan_error *err);
int module_set_rate(struct module *m, uint32_t rate_hz, struct wiglan_error *err);
int module_set_channel(struct module *m, struct wiglan_channel channel, struct wiglan_error *err);
int module_kick(struct module *m, uint64_t horizon, struct wiglan_error *err);

#endif
