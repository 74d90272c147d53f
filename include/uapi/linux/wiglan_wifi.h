/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * What the rings of frames carry between wiglan_wifi.ko and its daemon, once the framing is
 * WIGLAN_DESCRIPTOR_DOT11. Documentation/rings.md says which descriptor holds which of these.
 */
#ifndef _UAPI_LINUX_WIGLAN_WIFI_H
#define _UAPI_LINUX_WIGLAN_WIFI_H

#include <linux/types.h>

#define WIGLAN_WIFI_MAX_BEACON	 768
#define WIGLAN_WIFI_MAX_CHANNELS 64
/* The header of a management or data frame. Control frames are never carried. */
#define WIGLAN_WIFI_MIN_FRAME 24
/* Of frames that wait for their status: in all, and from the queues of one peer. */
#define WIGLAN_WIFI_MAX_PENDING	     8192
#define WIGLAN_WIFI_MAX_PEER_PENDING 3584

enum wiglan_wifi_role {
	WIGLAN_WIFI_IDLE,    /* the radio sends nothing */
	WIGLAN_WIFI_MONITOR, /* it only listens, on its channel */
	WIGLAN_WIFI_STATION, /* it joins the access point that has the BSSID */
	WIGLAN_WIFI_AP,
};

/* All that mac80211 asks of the radio. It holds for the frames that follow it in the ring. */
struct wiglan_wifi_config {
	__u32 role;
	__u16 primary_mhz; /* the 20 MHz channel by which 802.11 knows the network */
	__u16 center_mhz;
	__u16 width_mhz;
	__s16 txpower_dbm; /* the most that is allowed */
	__u8 address[6];
	__u8 bssid[6];

	__u32 scan_id; /* 0 while no scan is wanted */
	__u16 scan_count;
	__u16 beacon_length;
	__u16 scan_mhz[WIGLAN_WIFI_MAX_CHANNELS]; /* primary channels */
	__u8 beacon[WIGLAN_WIFI_MAX_BEACON];
};

/* Before each frame to send. The frame is as on an 802.11 air, but has no FCS. */
struct wiglan_wifi_tx {
	__u32 cookie; /* for its status; never 0 */
};

/* Before each frame received. */
struct wiglan_wifi_rx {
	__u16 primary_mhz;
	__s16 signal_dbm;
};

/* Each cookie gets exactly one. */
struct wiglan_wifi_tx_status {
	__u32 cookie;
	__u16 transmissions;
	__u16 acknowledged; /* 1 or 0 */
};

struct wiglan_wifi_peer {
	__u8 address[6];
	__u16 reserved;
	__u32 tx_kbps, rx_kbps;
	__u32 credit_bytes; /* so much may wait for its status; that keeps the peer's slots full */
};

/* The times are those since the last survey, in air time. */
struct wiglan_wifi_survey {
	__u16 primary_mhz;
	__s16 noise_dbm; /* 0 if it was not measured */
	__u32 active_us, rx_us, tx_us;
};

struct wiglan_wifi_scan_done {
	__u32 scan_id;
};

#endif
