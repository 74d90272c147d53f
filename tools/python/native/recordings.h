/* SPDX-License-Identifier: GPL-2.0 */
/* Sample files, read and written as they are. A format is named, or NULL to go by the file. */
#ifndef PYTHON_RECORDINGS_H
#define PYTHON_RECORDINGS_H

#include <stdint.h>
#include <sys/types.h>

#include <wiglan/error.h>
#include <wiglan/samples.h>

#include "python/native/heap.h"

/* Zero means that it is not known. */
struct recording_facts {
	double rate_hz, freq_hz;
	int64_t seconds, nanoseconds; /* of the first sample, since 1970 */
};

struct recording_request {
	const char *paths[WIGLAN_MAX_ANTENNAS];
	size_t files;
	const char *format, *select, *columns;
	unsigned int channels;
};

struct recording {
	struct iq_reader *reader;
	unsigned int channels;
	struct heap warnings; /* filled at the end of the samples */
};

/* The texts of the @request must outlive the result. */
struct recording *recording_open(const struct recording_request *request, struct wiglan_error *err);
void recording_close(struct recording *r);

/* As iq_file_skip(). */
uint64_t recording_skip(struct recording *r, uint64_t count);

/* How many samples are left, or 0 unless the file's own size bears that out. */
uint64_t recording_left(const struct recording *r);

/* Gives fewer than @count samples only at the end. */
ssize_t recording_read(struct recording *r, float *out, size_t count, struct wiglan_error *err);

/* What holds at the sample @first. Returns false if the carrier changes before the sample @end. */
bool recording_describe(const struct recording *r, uint64_t first, uint64_t end,
			struct recording_facts *facts);

int recording_write(const char *path, const char *format, const struct wiglan_samples *samples,
		    const struct recording_facts *facts, bool overwrite, struct wiglan_error *err);

#endif
