/* SPDX-License-Identifier: GPL-2.0 */
/* SigMF: samples in NAME.sigmf-data, described by JSON in NAME.sigmf-meta. */
#ifndef IO_SIGMF_H
#define IO_SIGMF_H

#include "io/iqfile.h"
#include "io/json.h"

/* Writes the name that goes with @path and ends in @ending, "meta" or "data", to PATH_MAX bytes. */
const char *sigmf_path(char *out, const char *path, const char *ending);

/* The metadata is written as it comes: the start, any annotations in their order, and the end. */
struct sigmf_writer {
	FILE *file;
	json_t *captures;
	bool annotated;
};

void sigmf_start(struct sigmf_writer *w, FILE *file, const struct iq_info *info,
		 enum wiglan_format format);
void sigmf_annotate(struct sigmf_writer *w, uint64_t start, uint64_t count, const char *label,
		    const char *comment);

/* Says that the samples from @start on began at @clock_sample, and have this level. */
void sigmf_add_segment(struct sigmf_writer *w, uint64_t start, uint64_t clock_sample,
		       double full_scale_dbm);
void sigmf_end(struct sigmf_writer *w);

#endif
