/* SPDX-License-Identifier: GPL-2.0 */
/* The streams of soapy-air/device.h, as a model's driver and its buffers would make them. */
#ifndef SOAPY_AIR_HABITS_H
#define SOAPY_AIR_HABITS_H

#include "soapy-air/device.h"
#include "soapy-air/models.h"

/* Returns NULL without memory. @device and @model must outlive it. */
struct habits *habits_create(struct air_device *device, const struct model *model, size_t seed);
void habits_destroy(struct habits *h);

/* @connected says, for each direction, whether the port in use reaches the air. */
void habits_control(struct habits *h, const struct device_controls *controls,
		    const bool connected[2]);

/* Drops what is buffered in that direction. */
void habits_restart(struct habits *h, int direction);

/* These are as the device's. One thread may read while another writes. */
int habits_read(struct habits *h, const struct device_stream *stream, void *const *rows,
		size_t count, int *flags, long long *time_ns, long wait_us);
int habits_write(struct habits *h, const struct device_stream *stream, const void *const *rows,
		 size_t count, int flags, long long time_ns, long wait_us);
int habits_status(struct habits *h, int *flags, long wait_us);

#endif
