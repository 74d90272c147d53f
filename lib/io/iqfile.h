/* SPDX-License-Identifier: GPL-2.0 */
/* Raw sample files: little-endian, I then Q, channels interleaved. "-" is standard input. */
#ifndef IO_IQFILE_H
#define IO_IQFILE_H

#include <stdbool.h>

#include <wiglan/error.h>
#include <wiglan/samples.h>

/* Indexed by enum wiglan_format, and ended by NULL. */
extern const char *const format_names[];

/* The format that a file's extension names, or -EINVAL. */
int iq_format_of(const char *path, struct wiglan_error *err);

/* A window that slides over a file or a pipe. */
struct iq_reader {
	struct wiglan_samples samples;
	size_t first; /* the number in the file of the window's first sample */
	bool more;
	size_t spare_bytes; /* after the last whole sample */

	const char *path;
	int fd;
	size_t capacity;
};

int iq_reader_open(struct iq_reader *r, const char *path, enum wiglan_format format,
		   unsigned int channels, size_t most_kept, struct wiglan_error *err);

/* Drops the first @count samples of the window, and reads more. */
int iq_reader_advance(struct iq_reader *r, size_t count, struct wiglan_error *err);

void iq_reader_close(struct iq_reader *r);

#endif
