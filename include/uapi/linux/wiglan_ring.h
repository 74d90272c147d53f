/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The rings between wiglan.ko and its daemon. Documentation/rings.md explains their use.
 */
#ifndef _UAPI_LINUX_WIGLAN_RING_H
#define _UAPI_LINUX_WIGLAN_RING_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define WIGLAN_RING_VERSION 1

/* The longest Ethernet frame, with its header and any tags. */
#define WIGLAN_MAX_FRAME 9216

/* The longest burst or window. */
#define WIGLAN_MAX_SAMPLES (1 << 21)

enum wiglan_ring_id {
	WIGLAN_RING_FRAME_TX, /* frames to send; the kernel produces */
	WIGLAN_RING_FRAME_RX, /* frames received; the daemon produces */
	WIGLAN_RING_BURST,    /* samples to send; the daemon produces */
	WIGLAN_RING_WINDOW,   /* samples to receive; the daemon produces */
	WIGLAN_RING_COUNT,
};

/*
 * The start of a ring's mapping. Offsets count from here. The indexes run freely, and index i is
 * descriptor i & (entries - 1).
 */
struct wiglan_ring_header {
	__u32 version;
	__u32 entries;
	__u32 descriptor_size;
	__u32 descriptor_offset;
	__u32 blocks;
	__u32 block_size;
	__u32 block_offset;
	__u32 reserved0[9];

	__u32 producer; /* those before it are filled in */
	__u32 reaped;	/* sample rings: the producer has seen the results before it */
	__u32 reserved1[14];

	__u32 consumer; /* those before it are done with, and hold their results */
	__u32 reserved2[15];
};

enum wiglan_descriptor_type {
	WIGLAN_DESCRIPTOR_ETHERNET = 1,
	WIGLAN_DESCRIPTOR_BURST,
	WIGLAN_DESCRIPTOR_WINDOW,
	WIGLAN_DESCRIPTOR_RADIOTAP, /* an 802.11 frame behind a radiotap header */

	/* For the Wi-Fi front end. wiglan_wifi.h has the structures that they hold. */
	WIGLAN_DESCRIPTOR_DOT11,       /* an 802.11 frame behind a wiglan_wifi_tx or _rx */
	WIGLAN_DESCRIPTOR_WIFI_CONFIG, /* the only other that the kernel produces */
	WIGLAN_DESCRIPTOR_TX_STATUS,   /* any number of them */
	WIGLAN_DESCRIPTOR_PEERS,       /* any number of them */
	WIGLAN_DESCRIPTOR_SURVEY,
	WIGLAN_DESCRIPTOR_SCAN_DONE,
};

/* A window of each chain's own amplifier, 40 dB down. */
#define WIGLAN_FLAG_LOOPBACK 0x01
/* Log2 of the samples in each tick of a burst or a loopback window, whose length counts ticks. */
#define WIGLAN_FLAG_OVERSAMPLE 0x06

enum wiglan_result {
	WIGLAN_RESULT_DONE,
	WIGLAN_RESULT_LATE,	/* a burst that was not sent */
	WIGLAN_RESULT_OVERFLOW, /* a window that was not received */
	WIGLAN_RESULT_INVALID,	/* the descriptor broke a rule */
	WIGLAN_RESULT_FAULT,	/* the card failed */
};

struct wiglan_descriptor {
	__u16 type;
	__u16 flags;  /* zero for a frame */
	__u32 block;  /* the first of the consecutive blocks that hold the data */
	__u32 length; /* in bytes for a frame, else in samples */

	/* The rest is for the sample rings. */
	__u8 chains;
	__u8 result;	/* written by the consumer */
	__u16 gain_cdb; /* in 0.01 dB: a window's gain, or a burst's attenuation */
	__u64 start_sample;
	__u64 clock_sample; /* written by the consumer: the end, or the time at which it failed */
};

struct wiglan_ring_place {
	__u64 offset; /* for mmap() */
	__u64 size;
};

struct wiglan_rings {
	__u32 ifindex;
	__u32 turnaround_ns;
	__u32 loopback;		/* 1 if the card has it */
	__u32 max_oversampling; /* 1, 2 or 4 */
	__u8 address[6];	/* the interface's */
	__u16 lockstep;		/* 1 if the card's clock waits at the horizon */
	struct wiglan_ring_place rings[WIGLAN_RING_COUNT];
};

struct wiglan_channel {
	__u32 freq_khz;
	__s32 txpower_cdbm;
};

/* What only the daemon knows of the link. The counters are totals since it started. */
struct wiglan_report {
	__u64 tx_aborted;    /* frames given up */
	__u64 tx_dropped;    /* frames dropped from its queues */
	__u64 rx_crc_errors; /* packets that arrived damaged; most are sent again */
	__u64 rx_lost;	     /* frames that the sender gave up */
	__u32 speed_mbps;    /* 0 if it is not known */
	__u32 reserved;
};

#define WIGLAN_IOC_MAGIC 0xe7

#define WIGLAN_IOC_RINGS _IOR(WIGLAN_IOC_MAGIC, 0x40, struct wiglan_rings)
/* Starts streaming. The argument is the port of the caller's generic netlink socket. */
#define WIGLAN_IOC_START _IOW(WIGLAN_IOC_MAGIC, 0x41, __u32)
/* Has the kernel look at every ring. The argument is the horizon, or 0 to leave it as it is. */
#define WIGLAN_IOC_KICK	   _IOW(WIGLAN_IOC_MAGIC, 0x42, __u64)
#define WIGLAN_IOC_CARRIER _IOW(WIGLAN_IOC_MAGIC, 0x43, __u32)
/* While it streams, a card changes its sample rate only by this, so that the daemon can time it. */
#define WIGLAN_IOC_RATE _IOW(WIGLAN_IOC_MAGIC, 0x44, __u32)
/*
 * Makes the interface carry WIGLAN_DESCRIPTOR_ETHERNET or _RADIOTAP frames, until it is told again.
 * _DOT11 makes the card a Wi-Fi device instead, and must be asked for before the start.
 */
#define WIGLAN_IOC_FRAMING _IOW(WIGLAN_IOC_MAGIC, 0x45, __u32)
/* Tunes the card without changing its settings, which then no longer tune it in this session. */
#define WIGLAN_IOC_CHANNEL _IOW(WIGLAN_IOC_MAGIC, 0x46, struct wiglan_channel)
#define WIGLAN_IOC_REPORT  _IOW(WIGLAN_IOC_MAGIC, 0x47, struct wiglan_report)

#endif
