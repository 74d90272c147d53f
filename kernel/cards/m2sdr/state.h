/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the parts of the M2SDR driver share. All of it is under the device's lock.
 *
 * The card has no timed transmission. It moves one endless stream each way, and both start on the
 * same sample, so the position in the stream serves as the sample clock.
 *
 *   m2sdr.c    recognises the card, and is the table of operations
 *   chip.c     the AD9361: reads its tuning back, and sets its attenuation
 *   node.c     lets the vendor's program set that chip up
 *   stream.c   the DMA engines, their two rings, and the clock
 *   queues.c   lays bursts into one ring, and cuts windows out of the other
 */
#ifndef WGL_M2SDR_STATE_H
#define WGL_M2SDR_STATE_H

#include <linux/io.h>
#include <linux/miscdevice.h>

#include <card/m2sdr.h>

#include "core/card.h"

struct m2sdr_ring {
	__le64 *words;
	dma_addr_t address;
};

/* Times are on the sample clock. */
struct m2sdr_stream {
	struct m2sdr_ring tx, rx;
	bool running;
	u32 rate_hz;
	u64 origin;    /* the time of its first word */
	u64 origin_ns; /* the same on the card's own clock */
	u64 received;  /* the RX ring has been filled up to this time */
	u64 handed;    /* the card has been given the TX ring up to this time */
};

struct m2sdr_request {
	u64 start, end;
	u64 next;   /* the first sample that has not been copied */
	void *data; /* in the daemon's ring */
	u8 chains;
	u8 result; /* WIGLAN_RESULT_DONE until it fails */
};

struct m2sdr_queue {
	struct m2sdr_request requests[WGL_QUEUE_ENTRIES];
	u32 done, submitted;
	u64 end; /* of the last request that was accepted */
};

struct m2sdr {
	struct device *dev;
	void __iomem *registers;
	u32 chip_shift; /* 0 or M2SDR_CHIP_SHIFT, by the gateware's layout */
	struct wgl_tuning tuning;
	struct m2sdr_stream stream;
	struct m2sdr_queue queues[WGL_QUEUES];

	struct miscdevice node;
	char node_name[24];
};

static inline struct m2sdr *m2sdr_of(const struct wgl_card *card)
{
	return card->private;
}

static inline u32 m2sdr_read(const struct m2sdr *m2sdr, u32 offset)
{
	return readl(m2sdr->registers + offset);
}

static inline void m2sdr_write(const struct m2sdr *m2sdr, u32 offset, u32 value)
{
	writel(value, m2sdr->registers + offset);
}

#endif
