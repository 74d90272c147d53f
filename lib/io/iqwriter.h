/* SPDX-License-Identifier: GPL-2.0 */
/* Writing a sample file of any format, which appears whole or not at all. */
#ifndef IO_IQWRITER_H
#define IO_IQWRITER_H

#include "io/output.h"
#include "io/sigmf.h"

struct iq_writer {
	enum iq_format format;
	unsigned int channels;
	uint64_t count;
	struct output data, meta;
	struct sigmf_writer sigmf; /* for annotations; its file is NULL in other formats */
	void *wav;
};

/* Gives the files that a writer would make, in PATH_MAX bytes each, and returns how many. */
size_t iq_writer_paths(const char *path, enum iq_format format, char paths[2][PATH_MAX]);

/* The samples will be in the format @given, which SigMF and WAV keep. */
int iq_writer_open(struct iq_writer *w, const char *path, enum iq_format format,
		   const struct iq_info *info, enum wiglan_format given, struct wiglan_error *err);
int iq_writer_write(struct iq_writer *w, const struct wiglan_samples *samples,
		    struct wiglan_error *err);

/* Puts the files in place if @status is 0 and all went well. Returns the final status. */
int iq_writer_close(struct iq_writer *w, int status, struct wiglan_error *err);

#endif
