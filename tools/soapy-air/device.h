/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A radio on the air, with streams in place of bursts and windows. Results and flags are
 * SoapySDR's. Any thread may call any function.
 */
#ifndef SOAPY_AIR_DEVICE_H
#define SOAPY_AIR_DEVICE_H

#include <stdbool.h>
#include <stddef.h>

#include <wiglan/error.h>
#include <wiglan/samples.h>

#define DEVICE_MTU 65536

struct device_controls {
	double freq_hz, rate_hz, power_dbm, gain_db;
};

struct device_stream {
	int direction;
	enum wiglan_format format;
	size_t channel_count;
	size_t channels[WIGLAN_MAX_ANTENNAS];
};

struct air_device *device_open(const char *socket_path, const char *name, struct wiglan_error *err);
void device_close(struct air_device *d);

bool device_is_lockstep(const struct air_device *d);

/* Returns the number of antennas. */
size_t device_limits(const struct air_device *d, struct device_controls *least,
		     struct device_controls *most);
void device_control(struct air_device *d, const struct device_controls *controls);

/* The time from which a control takes effect, and the earliest at which a burst can start. */
long long device_time_ns(struct air_device *d);

int device_activate(struct air_device *d, const struct device_stream *stream, int flags,
		    long long time_ns, size_t count);
void device_deactivate(struct air_device *d, const struct device_stream *stream);
int device_read(struct air_device *d, const struct device_stream *stream, void *const *rows,
		size_t count, int *flags, long long *time_ns, long wait_us);

/* The samples on each channel that have arrived and wait to be read. In lockstep none do. */
size_t device_unread(struct air_device *d);

int device_write(struct air_device *d, const struct device_stream *stream, const void *const *rows,
		 size_t count, int flags, long long time_ns, long wait_us);
int device_status(struct air_device *d, int *flags, long wait_us);

#endif
