// SPDX-License-Identifier: GPL-2.0
/* The air's side of directly attached rings. Like the kernel, it trusts nothing in them. */
#include <unistd.h>

#include "base/error.h"
#include "base/util.h"
#include "sim/air/ringport.h"

#define ENTRIES 128
#define BLOCKS	8192

_Static_assert(WIGLAN_FLAG_LOOPBACK == WGL1_FLAG_LOOPBACK &&
		       WIGLAN_FLAG_OVERSAMPLE == WGL1_FLAG_OVERSAMPLE,
	       "a ring's flags are the card's");

static void *page(struct air_port *port, enum wgl1_queue queue, uint32_t number)
{
	return ring_block(&container_of(port, struct ringport, port)->rings[queue], number);
}

static void complete(struct air_port *port, enum wgl1_queue queue, enum wgl1_result result,
		     uint64_t clock)
{
	static const uint8_t results[] = {
		[WGL1_DONE] = WIGLAN_RESULT_DONE,
		[WGL1_LATE] = WIGLAN_RESULT_LATE,
		[WGL1_OVERFLOW] = WIGLAN_RESULT_OVERFLOW,
		[WGL1_INVALID] = WIGLAN_RESULT_INVALID,
	};
	struct ringport *p = container_of(port, struct ringport, port);
	struct wiglan_descriptor *slot = ring_slot(&p->rings[queue], p->completed[queue]++);

	slot->result = results[result];
	slot->clock_sample = clock;
	ring_store(&p->rings[queue], consumer, p->completed[queue]);
	p->news |= queue == WGL1_WINDOWS;
}

int ringport_open(struct ringport *p, struct air *air, const char *name, struct wiglan_error *err)
{
	*p = (struct ringport){ .port = { page, complete }, .fds = { -1, -1 } };
	p->radio = air_attach(air, name, &p->port, err);
	if (!p->radio)
		return -EINVAL;
	for (enum wgl1_queue queue = 0; queue < WGL1_QUEUES; queue++) {
		p->fds[queue] = ring_create(&p->rings[queue], ENTRIES, BLOCKS, WGL1_PAGE_SIZE, err);
		if (p->fds[queue] < 0) {
			ringport_close(p);
			return p->fds[queue];
		}
	}
	air_set_streaming(p->radio, true);
	return 0;
}

void ringport_close_fds(struct ringport *p)
{
	for (enum wgl1_queue queue = 0; queue < WGL1_QUEUES; queue++) {
		if (p->fds[queue] >= 0)
			close(p->fds[queue]);
		p->fds[queue] = -1;
	}
}

void ringport_close(struct ringport *p)
{
	air_detach(p->radio);
	p->radio = NULL;
	for (enum wgl1_queue queue = 0; queue < WGL1_QUEUES; queue++)
		ring_unmap(&p->rings[queue]);
	ringport_close_fds(p);
}

void ringport_kick(struct ringport *p, uint64_t horizon)
{
	static const uint16_t types[] = { WIGLAN_DESCRIPTOR_BURST, WIGLAN_DESCRIPTOR_WINDOW };

	for (enum wgl1_queue queue = 0; queue < WGL1_QUEUES; queue++) {
		const struct ring *ring = &p->rings[queue];
		uint32_t producer = ring_load(ring, producer);

		while (p->submitted[queue] != producer &&
		       p->submitted[queue] - p->completed[queue] < ring->entries) {
			struct wiglan_descriptor d = *ring_slot(ring, p->submitted[queue]++);
			bool known = d.type == types[queue];

			air_submit(p->radio, queue,
				   (struct air_request){
					   d.start_sample, d.length, d.block, d.chains, d.gain_cdb,
					   known ? WGL1_DONE : WGL1_INVALID, d.flags });
		}
	}
	air_set_horizon(p->radio, horizon);
}
