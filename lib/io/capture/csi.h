/* SPDX-License-Identifier: GPL-2.0 */
/* A burst's channel estimate, as it is given to users. Read it with csi_has() and csi_get(). */
#ifndef IO_CAPTURE_CSI_H
#define IO_CAPTURE_CSI_H

#include "dsp/matrix.h"
#include "io/capture/dot11.h"

enum csi_estimate {
	CSI_SMOOTHED,
	CSI_RAW,
};

extern const char *const csi_estimate_names[]; /* ended by NULL */

/* What tells one estimate from another. It holds no pointer, so it can be sent as it is. */
struct csi_label {
	float snr_db, level_dbfs;
	float window_offset_ns; /* of the FFT window, after the mean delay of the paths */
	bool fcs_ok;
	/* Empty unless an intact 802.11 frame has told them. */
	char transmitter[DOT11_ADDRESS_SIZE], receiver[DOT11_ADDRESS_SIZE];
};

struct csi {
	uint64_t packet;
	uint64_t start_sample;
	double time_s;
	const struct wiglan_matrix *channel; /* as the receiver had it */
	float scale;			     /* that gives it its true level */
	const uint8_t *measured;	     /* for each of its bins */
	unsigned int node;  /* of a live link, that sent it; 0 for its server, and elsewhere */
	unsigned int finer; /* if set, it has so many bins for each of a file's */
	struct csi_label label;

	double spacing_hz; /* of its bins */
	float slope;	   /* in radians a bin, that takes out the window's offset */
	/* By least squares. It may have fewer bins over the same band. NULL if @channel is that. */
	const struct wiglan_matrix *raw;
	const uint8_t *raw_measured;
	enum csi_estimate estimate; /* which of the two is read; the caller may set it */
};

/* Sets the slope and the window's offset, from the channel. Its bins are @spacing_hz apart. */
void csi_align(struct csi *csi, double spacing_hz);

/* Both count the bins as @csi->channel does. A bin that was not measured is 0. */
bool csi_has(const struct csi *csi, size_t bin);
cf32 csi_get(const struct csi *csi, size_t rx, size_t tx, size_t bin);

/* Multiplies the channel, and raises the level, for a receiver whose full scale is so high. */
void csi_add_gain(struct csi *csi, double full_scale_dbm);

#endif
