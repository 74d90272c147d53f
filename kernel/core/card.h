/* SPDX-License-Identifier: GPL-2.0 */
/* What the rest of the driver knows of a card. Each kind of card is one table of these. */
#ifndef WGL_CARD_H
#define WGL_CARD_H

#include <linux/if_ether.h>
#include <linux/pci.h>
#include <linux/wiglan_ring.h>

enum wgl_queue {
	WGL_BURSTS,
	WGL_WINDOWS,
	WGL_QUEUES,
};

/* Samples are handed to a card in blocks of this size, whatever the size of a page. */
#define WGL_BLOCK_SIZE	  4096
#define WGL_QUEUE_BLOCKS  8192
#define WGL_QUEUE_ENTRIES 128

struct wgl_limits {
	u32 chains;
	u32 min_freq_khz, max_freq_khz;
	u32 min_rate_hz, max_rate_hz;
	s32 min_txpower_cdbm, max_txpower_cdbm;
	u32 max_gain_cdb;
	s32 full_scale_cdbm;
	u32 turnaround_ns;
	u32 turnaround_samples; /* besides that time */
	bool lockstep;		/* its clock waits at the horizon */
	bool loopback;
	u32 max_oversampling;
	bool fixed_tuning; /* its carrier and rate cannot change once a session has started */
};

struct wgl_tuning {
	u32 freq_khz;
	u32 rate_hz;
	s32 txpower_cdbm;
};

/* An interrupt waits for @count results, if that is not 0, but no longer than @usecs. */
struct wgl_coalescing {
	u32 usecs;
	u32 count;
};

enum wgl_card_state {
	WGL_CARD_STOPPED,
	WGL_CARD_STREAMING,
	WGL_CARD_GONE,
};

/* A card that streams has lost its place: samples went out late, or were not received. */
enum wgl_slip {
	WGL_NO_SLIP,
	WGL_TX_SLIP,
	WGL_RX_SLIP,
};

struct wgl_card {
	const struct wgl_card_ops *ops;
	struct pci_dev *pci;
	void __iomem *registers;
	unsigned int vectors;
	u16 major, minor;
	struct wgl_limits limits;
	struct wgl_coalescing coalescing[WGL_QUEUES];
	u8 address[ETH_ALEN];
	void *private;
};

/*
 * The caller serialises all of these. Those for descriptors read no register unless one fails.
 *
 * A card either reaches the daemon's samples by DMA, and has set_block() and doorbell(); or it has
 * buffers of its own, and serve() to copy to and from them.
 */
struct wgl_card_ops {
	unsigned int irq_types; /* for pci_alloc_irq_vectors() */

	/* Whether the device could be such a card, judged by its configuration space alone. */
	bool (*resembles)(struct pci_dev *pci);
	/* Silences the card and fills in its limits and address. What it allocates is managed. */
	int (*probe)(struct wgl_card *card);
	/* Fails unless the card answers as what it should be. It writes nothing. */
	int (*identify)(struct wgl_card *card);
	/* Optional, for what else the card shows to userspace. It outlasts the interface. */
	int (*add)(struct wgl_card *card);
	void (*remove)(struct wgl_card *card);
	enum wgl_card_state (*state)(struct wgl_card *card);
	/* The sample clock. It never goes back, even if the card has lost power or has gone. */
	u64 (*clock)(struct wgl_card *card);
	/* Also sets the coalescing. */
	void (*tune)(struct wgl_card *card, const struct wgl_tuning *tuning);
	void (*set_block)(struct wgl_card *card, enum wgl_queue queue, u32 block,
			  dma_addr_t address);
	/* Starts streaming, with both queues empty and at index 0. Fails if it is not tuned. */
	int (*start)(struct wgl_card *card);
	/* Unless this fails, the card makes no more accesses to memory. */
	int (*stop)(struct wgl_card *card);

	/* Runs at each interrupt. After a slip the core stops the card and starts it again. */
	enum wgl_slip (*serve)(struct wgl_card *card);

	/*
	 * Queues a checked descriptor. One of no length keeps its place in line, and fails.
	 * @samples may be used until it is done, or the card has stopped.
	 */
	void (*submit)(struct wgl_card *card, enum wgl_queue queue, u32 index,
		       const struct wiglan_descriptor *descriptor, void *samples);
	void (*doorbell)(struct wgl_card *card, enum wgl_queue queue, u32 producer);
	void (*set_horizon)(struct wgl_card *card, u64 sample);

	/* The index up to which the card claims to be done. */
	u32 (*progress)(struct wgl_card *card, enum wgl_queue queue);
	/* Fills in the result and clock of a descriptor that is done, or makes it a fault. */
	void (*result)(struct wgl_card *card, enum wgl_queue queue, u32 index,
		       struct wiglan_descriptor *descriptor);
};

#endif
