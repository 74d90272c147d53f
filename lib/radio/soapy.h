/* SPDX-License-Identifier: GPL-2.0 */
/* A SoapySDR device as a radio for a station. To send, it must have timestamps. */
#ifndef RADIO_SOAPY_H
#define RADIO_SOAPY_H

#include "radio/radio.h"
#include "radio/sdr.h"

/*
 * Checks @settings against the device, and starts it with them. @turnaround_ns must cover its
 * buffers in both directions. Fails with -EDOM if a setting or an argument is at fault.
 */
int radio_open_soapy(struct radio **radio, const struct sdr_request *request,
		     const struct settings *settings, uint32_t turnaround_ns,
		     struct wiglan_error *err);

#endif
