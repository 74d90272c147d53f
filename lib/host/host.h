/* SPDX-License-Identifier: GPL-2.0 */
/* Where frames come from and go to: the module's rings, or a TAP device. */
#ifndef HOST_HOST_H
#define HOST_HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <wiglan/error.h>

struct wiglan_report;

struct host {
	const struct host_ops *ops;
	int fd; /* readable when a frame waits */
};

struct host_ops {
	/* The next frame to send, valid until the next call, or NULL. */
	const uint8_t *(*take)(struct host *host, size_t *length);
	/* Returns false if there is no room for the frame yet. */
	bool (*give)(struct host *host, const uint8_t *frame, size_t length);
	/* Makes what has been taken and given known. NULL if that needs no doing. */
	int (*flush)(struct host *host, struct wiglan_error *err);
	void (*set_carrier)(struct host *host, bool on);
	void (*close)(struct host *host);
	/* For ethtool and the interface's counters. NULL if they cannot be told. */
	void (*report)(struct host *host, struct wiglan_report *report);

	/* In Wi-Fi mode these stand for the first two. They carry descriptors of any type. */
	const uint8_t *(*take_any)(struct host *host, uint16_t *type, size_t *length);
	/* Returns the room to fill before the next flush, or NULL if there is none yet. */
	void *(*append)(struct host *host, uint16_t type, size_t length);
};

/* Creates the interface @name, which lasts until it is closed. */
struct host *host_open_tap(const char *name, const uint8_t *address, struct wiglan_error *err);
/* The same, for 802.11 frames behind radiotap headers. */
struct host *host_open_monitor(const char *name, struct wiglan_error *err);

#endif
