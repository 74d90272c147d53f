// SPDX-License-Identifier: GPL-2.0
/*
 * A burst arrives at any instant between two samples, and the receiver may put its FFT window
 * anywhere in the prefix. Either shows as a slope of phase across the bins, which has nothing to do
 * with the channel. So delays are counted from the mean delay of the paths, which moves with both.
 */
#include "io/capture/csi.h"
#include "base/util.h"
#include "dsp/fft.h"

#define SILENT_SHARE 0.01f /* of the power: a sender's antenna with less cannot tell the time */

const char *const csi_estimate_names[] = { "smoothed", "raw", NULL };

/* Its phase is the mean turn from one bin to the next, weighted by their power. */
static cf32 correlate_neighbours(const struct csi *csi, size_t tx)
{
	const struct wiglan_matrix *m = csi->channel;
	cf32 sum = 0;

	for (size_t bin = 0; bin < m->bins; bin++) {
		size_t next = (bin + 1) % m->bins;

		if (next == m->bins / 2 || !csi->measured[bin] || !csi->measured[next])
			continue;
		for (size_t rx = 0; rx < m->rows; rx++)
			sum += matrix_get(m, rx, tx, next) * conjf(matrix_get(m, rx, tx, bin));
	}
	return sum;
}

/* The sender's first antenna tells the time, since the others have cyclic shifts. */
void csi_align(struct csi *csi, double spacing_hz)
{
	float least = SILENT_SHARE * matrix_energy(csi->channel);
	cf32 turn = 0;

	for (size_t tx = 0; tx < csi->channel->columns && cabsf(turn) <= least; tx++)
		turn += correlate_neighbours(csi, tx);
	csi->spacing_hz = spacing_hz;
	csi->slope = -cargf(turn);
	csi->label.window_offset_ns = (float)(-1e9 * csi->slope / (TAU * spacing_hz));
}

static bool reads_raw(const struct csi *csi)
{
	return csi->estimate == CSI_RAW && csi->raw;
}

static size_t raw_step(const struct csi *csi)
{
	return csi->channel->bins / csi->raw->bins;
}

bool csi_has(const struct csi *csi, size_t bin)
{
	if (reads_raw(csi))
		return bin % raw_step(csi) == 0 && csi->raw_measured[bin / raw_step(csi)];
	return csi->measured[bin];
}

cf32 csi_get(const struct csi *csi, size_t rx, size_t tx, size_t bin)
{
	cf32 value;

	if (!csi_has(csi, bin))
		return 0;
	value = reads_raw(csi) ? matrix_get(csi->raw, rx, tx, bin / raw_step(csi)) :
				 matrix_get(csi->channel, rx, tx, bin);
	return csi->scale * value *
	       phasor((double)csi->slope * fft_frequency(bin, csi->channel->bins));
}

void csi_add_gain(struct csi *csi, double full_scale_dbm)
{
	csi->scale *= (float)db_to_amplitude(full_scale_dbm);
	csi->label.level_dbfs += (float)full_scale_dbm;
}
