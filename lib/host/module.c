// SPDX-License-Identifier: GPL-2.0
/* Frames through the module's rings. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/error.h"
#include "base/util.h"
#include "host/module.h"

static int command(struct module *m, unsigned long request, void *argument,
		   struct wiglan_error *err)
{
	if (!ioctl(m->host.fd, request, argument))
		return 0;
	if (errno == ENODEV)
		return fail(
			err, ENODEV,
			"the card has gone: it was unbound, removed or moved to another namespace");
	return fail_errno(err, "the driver refuses a command");
}

int module_set_framing(struct module *m, uint32_t framing, struct wiglan_error *err)
{
	int status;

	m->framing = framing;
	status = command(m, WIGLAN_IOC_FRAMING, &m->framing, err);
	if (status == -EBUSY)
		error_set(err, "a bridge, a VLAN or the like depends on it being Ethernet");
	if (status == -ENOPKG)
		error_set(err, "Wi-Fi mode needs the module wiglan_wifi, which cannot be loaded");
	if (status == -ERANGE)
		error_set(err, "the card cannot tune to any Wi-Fi channel");
	return status;
}

int module_update(struct module *m, struct wiglan_error *err)
{
	struct wiglan_rings layout;
	int status = command(m, WIGLAN_IOC_RINGS, &layout, err);

	if (!status)
		m->turnaround_ns = layout.turnaround_ns;
	return status;
}

int module_start(struct module *m, uint32_t netlink_port, struct wiglan_error *err)
{
	int status = command(m, WIGLAN_IOC_START, &netlink_port, err);

	if (status == -EBADFD)
		error_set(
			err,
			"the card's radio chip is not tuned as the settings ask; the kernel's log says how it is");
	return status;
}

int module_set_rate(struct module *m, uint32_t rate_hz, struct wiglan_error *err)
{
	return command(m, WIGLAN_IOC_RATE, &rate_hz, err);
}

int module_set_channel(struct module *m, struct wiglan_channel channel, struct wiglan_error *err)
{
	return command(m, WIGLAN_IOC_CHANNEL, &channel, err);
}

int module_kick(struct module *m, uint64_t horizon, struct wiglan_error *err)
{
	return command(m, WIGLAN_IOC_KICK, &horizon, err);
}

static const uint8_t *take_any(struct host *host, uint16_t *type, size_t *length)
{
	struct module *m = container_of(host, struct module, host);
	const struct ring *ring = &m->rings[WIGLAN_RING_FRAME_TX];
	const struct wiglan_descriptor *frame;

	if (m->taken == ring_load(ring, producer))
		return NULL;
	frame = ring_slot(ring, m->taken++);
	*type = frame->type;
	*length = frame->length;
	return ring_block(ring, frame->block);
}

static const uint8_t *take(struct host *host, size_t *length)
{
	const uint8_t *frame;
	uint16_t type;

	do
		frame = take_any(host, &type, length);
	while (frame && type != container_of(host, struct module, host)->framing);
	return frame;
}

static void *append(struct host *host, uint16_t type, size_t length)
{
	struct module *m = container_of(host, struct module, host);
	const struct ring *ring = &m->rings[WIGLAN_RING_FRAME_RX];
	uint32_t block = m->given % ring->blocks;

	if (m->given - ring_load(ring, consumer) >= ring->entries)
		return NULL;
	*ring_slot(ring, m->given++) =
		(struct wiglan_descriptor){ .type = type, .block = block, .length = length };
	return ring_block(ring, block);
}

static bool give(struct host *host, const uint8_t *frame, size_t length)
{
	void *room = append(host, container_of(host, struct module, host)->framing, length);

	if (room)
		memcpy(room, frame, length);
	return room;
}

static int flush(struct host *host, struct wiglan_error *err)
{
	struct module *m = container_of(host, struct module, host);
	const struct ring *out = &m->rings[WIGLAN_RING_FRAME_TX],
			  *in = &m->rings[WIGLAN_RING_FRAME_RX];

	if (ring_load(out, consumer) == m->taken && ring_load(in, consumer) == m->given)
		return 0;
	ring_store(out, consumer, m->taken);
	ring_store(in, producer, m->given);
	return module_kick(m, 0, err);
}

static void set_carrier(struct host *host, bool on)
{
	command(container_of(host, struct module, host), WIGLAN_IOC_CARRIER, &(uint32_t){ on },
		NULL);
}

static void report(struct host *host, struct wiglan_report *news)
{
	command(container_of(host, struct module, host), WIGLAN_IOC_REPORT, news, NULL);
}

static void close_module(struct host *host)
{
	struct module *m = container_of(host, struct module, host);

	for (size_t i = 0; i < WIGLAN_RING_COUNT; i++)
		ring_unmap(&m->rings[i]);
	if (host->fd >= 0)
		close(host->fd);
	free(m);
}

static int open_node(struct module *m, const char *node, unsigned int ifindex,
		     struct wiglan_error *err)
{
	struct wiglan_rings layout;
	char path[64];
	int status;

	snprintf(path, sizeof(path), "/dev/%s", node);
	m->host.fd = open(path, O_RDWR | O_CLOEXEC);
	if (m->host.fd < 0 && errno == EBUSY)
		return fail(err, EBUSY, "another daemon has the card");
	if (m->host.fd < 0)
		return fail_errno(err, "%s", path);

	status = command(m, WIGLAN_IOC_RINGS, &layout, err);
	if (status)
		return status;
	if (layout.ifindex != ifindex)
		return fail(err, ENODEV, "%s belongs to another interface", path);
	m->turnaround_ns = layout.turnaround_ns;
	memcpy(m->address, layout.address, sizeof(m->address));
	m->lockstep = layout.lockstep;
	m->loopback = layout.loopback;
	m->max_oversampling = layout.max_oversampling;
	m->framing = WIGLAN_DESCRIPTOR_ETHERNET;
	for (size_t i = 0; !status && i < WIGLAN_RING_COUNT; i++)
		status = ring_map(&m->rings[i], m->host.fd, layout.rings[i].offset,
				  layout.rings[i].size, err);
	return status;
}

struct module *module_open(const char *node, unsigned int ifindex, struct wiglan_error *err)
{
	static const struct host_ops ops = { take,	   give,   flush,    set_carrier,
					     close_module, report, take_any, append };
	struct module *m = calloc(1, sizeof(*m));

	if (!m) {
		error_set(err, "no memory for a card");
		return NULL;
	}
	m->host.ops = &ops;
	if (!open_node(m, node, ifindex, err))
		return m;
	close_module(&m->host);
	return NULL;
}
