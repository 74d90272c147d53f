/* SPDX-License-Identifier: GPL-2.0 */
/* A file of channel estimates, one for each packet: .npy or .mat if it is so named, or else CSV. */
#ifndef IO_CAPTURE_CSIFILE_H
#define IO_CAPTURE_CSIFILE_H

#include "io/capture/csi.h"
#include "io/iq/format.h"
#include "io/output.h"

struct csi_file {
	struct output output;
	enum iq_format format; /* IQ_TEXT is CSV */
	unsigned int antennas, bins;
	uint64_t count;
};

/*
 * Every estimate must have a row for each of the @antennas. CSV has all of its bins, and the others
 * have these @bins around its centre.
 */
int csi_file_open(struct csi_file *f, const char *path, unsigned int antennas, unsigned int bins,
		  struct wiglan_error *err);
int csi_file_add(struct csi_file *f, const struct csi *csi, struct wiglan_error *err);

/* As output_close(). */
int csi_file_close(struct csi_file *f, int status, struct wiglan_error *err);

#endif
