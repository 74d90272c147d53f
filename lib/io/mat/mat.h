/* SPDX-License-Identifier: GPL-2.0 */
/* The numeric arrays in MATLAB's files, of versions 5 and 7.3. The messages do not name the file.
 */
#ifndef IO_MAT_MAT_H
#define IO_MAT_MAT_H

#include "base/pool.h"
#include "io/output.h"
#include "io/stream.h"

#define MAT_MAX_AXES	 4
#define MAT_MAX_ARRAYS	 4096
#define MAT_MAX_DEPTH	 16	    /* of cells and structures */
#define MAT_MAX_BYTES	 2000000000 /* of the numbers in a file that is written */
#define MAT_HEADER_BYTES 32768	    /* that such a file has besides, at the most */

struct mat_array {
	char name[128]; /* as MATLAB would reach it: "capture.iq{2}" */
	char kind;	/* 'f', 'i' or 'u'; one that is written may be 'c', text, or 'b', logical */
	unsigned int bytes;
	bool is_complex;
	size_t axes; /* any more than MAT_MAX_AXES are counted in the last */
	uint64_t size[MAT_MAX_AXES], elements;
	double value; /* if it is one real number, and otherwise NAN */
};

struct mat_child {
	pid_t pid;
	int fd;
};

struct mat_file {
	struct mat_array *arrays;
	size_t count;

	char path[PATH_MAX]; /* that matio opens */
	bool is_scratch, is_compressed, is_hdf5;
	uint64_t bytes;
	struct mat_child child;
};

/* Lists the arrays. The file closes with the @pool. Returns NULL on failure. */
struct mat_file *mat_open(struct pool *pool, struct byte_stream *stream, struct wiglan_error *err);

/* The array of this @name, or the only one whose name starts or ends with it; or NULL. */
const struct mat_array *mat_find(const struct mat_file *m, const char *name);

/*
 * The array that the user @wanted or, given NULL, the only complex one. Fails with -ENOENT, and
 * lists the real ones, if none is complex.
 */
int mat_choose(const struct mat_file *m, const char *wanted, const struct mat_array **array,
	       struct wiglan_error *err);

/*
 * Starts to read an array, with @axis changing the slowest and the others in MATLAB's order. Each
 * real part is followed by its imaginary one, which may come from a second array like the first.
 */
int mat_start(struct mat_file *m, const struct mat_array *array, const struct mat_array *imaginary,
	      size_t axis, struct wiglan_error *err);
int mat_read(struct mat_file *m, void *out, size_t bytes, struct wiglan_error *err);

/* An array to write, and where its numbers are. */
struct mat_source {
	struct mat_array array;
	const void *data; /* or NULL, for those at @offset in the output */
	size_t offset;
	size_t stride[MAT_MAX_AXES]; /* in bytes */
};

/*
 * A MAT file cannot be written bit by bit. So its output first takes the bare numbers, as a
 * recording's records if need be, and this then puts the MAT file in their place. It returns
 * @status unless that is 0 and it fails.
 */
int mat_replace(struct output *out, bool version_73, const struct mat_source *sources, size_t count,
		int status, struct wiglan_error *err);

/* Before the first number, and before each write with the @bytes that the output will then hold. */
int mat_prepare(struct output *out, struct wiglan_error *err);
int mat_check_size(const struct output *out, uint64_t bytes, struct wiglan_error *err);

#endif
