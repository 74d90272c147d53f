/* SPDX-License-Identifier: GPL-2.0 */
/* Tries a SoapySDR radio for what a link needs of it. */
#ifndef RADIO_PROBE_H
#define RADIO_PROBE_H

#include "radio/sdr.h"

#define PROBE_RATES 5

struct probe_request {
	struct sdr_request device; /* it sends only if that has a transmitter */
	double freq_hz;		   /* NAN is near 2.4 GHz */
	double rate_hz;		   /* NAN is the highest that it meets, up to 20 MS/s */
	double power_dbm;
};

struct probe {
	char driver[SDR_NAME_SIZE], hardware[SDR_NAME_SIZE];
	struct sdr_path paths[SDR_DIRECTIONS];
	struct card_limits limits;
	size_t channels[SDR_DIRECTIONS]; /* all that it has */
	bool full_duplex;
	double rates_hz[PROBE_RATES]; /* the usual ones that it meets; the rest are 0 */

	/* From receiving for a while. */
	double freq_hz, rate_hz;
	enum sdr_stamps stamps;
	uint64_t samples, gaps;

	/* From sending. */
	double turnaround_s; /* the shortest lead that was never late; NAN if none, or not tried */
	bool hears_itself;
	int least_delay, most_delay; /* in samples */

	struct wiglan_error obstacle; /* why it cannot carry a link; empty if it can */
};

/* Takes a few seconds. Fails with -EDOM if the request is at fault. */
int probe_radio(struct probe *p, const struct probe_request *request, struct wiglan_error *err);

#endif
