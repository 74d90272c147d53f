/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The state of one card, and the list of them all.
 *
 * Locks, outermost first: RTNL, then @lock. Nothing ever waits for the daemon.
 */
#ifndef WGL_DEVICE_H
#define WGL_DEVICE_H

#include <linux/kref.h>
#include <linux/miscdevice.h>
#include <linux/wiglan.h>
#include <linux/workqueue.h>

#include "core/card.h"
#include "core/frontend.h"
#include "core/port.h"

#define WGL_GAIN_AUTO	    (-1)
#define WGL_WATCHDOG_PERIOD HZ

/* Why a card must not stream. */
enum wgl_hold {
	WGL_SUSPENDED = BIT(0),
	WGL_BLOCKED = BIT(1),	 /* by rfkill */
	WGL_DEAD = BIT(2),	 /* until it is probed again */
	WGL_RESETTING = BIT(3),	 /* by a user's order */
	WGL_RECOVERING = BIT(4), /* from an error on the bus */
};

/* Under these its registers may not answer. */
#define WGL_ABSENT (WGL_SUSPENDED | WGL_RESETTING | WGL_RECOVERING)

struct wgl_settings {
	struct wgl_tuning tuning;
	s32 gain_cdb;
	u32 chains;	/* 0 is all */
	u32 generation; /* counts the changes */
	u32 blob_version;
	u32 blob_length;
	u8 blob[WIGLAN_MAX_BLOB];
};

/* The netlink requests that wait for the daemon. Only relay.c looks inside. */
struct wgl_relay {
	struct list_head requests; /* oldest first */
	bool asked;		   /* the daemon has the oldest, under @sequence */
	u32 sequence;
	struct delayed_work timeout;
};

/* An open file or a netlink command keeps this alive after removal, but not the card. */
struct wgl_device {
	struct kref references;
	struct wgl_card card;
	const struct wgl_frontend_ops *frontend;
	void *frontend_data;
	struct list_head wifi_link; /* not empty while it is lent to the Wi-Fi front end */
	void *wifi_data;
	struct miscdevice node;
	char node_name[IFNAMSIZ + 2];
	u32 number;
	struct rfkill *rfkill;
	struct delayed_work watchdog;

	struct mutex lock; /* for the card, the session, and all that follows */
	struct wgl_interface interface;
	bool carrier;
	bool down; /* it has been set so; an interface that has never been up is not */
	unsigned int holds;
	u32 tx_entries, rx_entries; /* of the next session's frame rings */
	struct wgl_session __rcu *session;
	struct wgl_port daemon;	       /* once its session has started; the self-test has none */
	u32 stream_rate_hz;	       /* of a session that has started, or else 0 */
	struct wiglan_channel channel; /* that the daemon has tuned to, or else zeros */
	struct wgl_settings settings;
	struct wgl_relay relay;

	atomic64_t counters[WIGLAN_A_COUNTERS_MAX + 1]; /* by netlink attribute */

	/* What the daemons have reported, all together. */
	atomic64_t tx_aborted, tx_dropped, rx_crc_errors, rx_lost;
	u32 speed_mbps;
};

#define wgl_count(wgl, name) atomic64_inc(&(wgl)->counters[WIGLAN_A_COUNTERS_##name])

/* Takes a card that has been probed. Returns an ERR_PTR() on failure. */
struct wgl_device *wgl_device_create(const struct wgl_card *card,
				     const struct wgl_frontend_ops *frontend);
void wgl_device_put(struct wgl_device *wgl);

/* Gives the device its number, under which wgl_device_next() finds it until it is unlisted. */
int wgl_device_list(struct wgl_device *wgl);
void wgl_device_unlist(struct wgl_device *wgl);

/*
 * Returns the first device in @net whose number is *@number or more, and sets that to its number;
 * or NULL. The device comes locked and with a reference, and wgl_device_leave() undoes both.
 */
struct wgl_device *wgl_device_next(const struct net *net, unsigned long *number);
/* The same for the device whose interface is @ifindex. */
struct wgl_device *wgl_device_find(const struct net *net, int ifindex);
void wgl_device_leave(struct wgl_device *wgl);

/* The rest need the device's lock. */
bool wgl_device_is_in(const struct wgl_device *wgl, const struct net *net);

/* At the rate that the card has, or would start with. */
u32 wgl_device_turnaround_ns(const struct wgl_device *wgl);

/* Gives the card its settings, or the daemon's rate and channel once it has chosen them. */
void wgl_device_tune(struct wgl_device *wgl);

/* Cuts a failed card off from memory. The watchdog revokes its session. */
void wgl_device_give_up(struct wgl_device *wgl, const char *reason);

#endif
