// SPDX-License-Identifier: GPL-2.0
/*
 * Writing MAT files. matio does not notice a write that fails, so it writes version 5 to a file in
 * memory, which is then copied. HDF5 does notice, and writes version 7.3 to a scratch file.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/error.h"
#include "base/util.h"
#include "io/mat/library.h"

struct request {
	const char *numbers_path;
	char path[PATH_MAX];
	bool version_73;
	const struct mat_source *sources;
	size_t count;
};

int mat_prepare(struct output *out, struct wiglan_error *err)
{
	out->ending_bytes = MAT_HEADER_BYTES;
	return *out->temporary ? 0 :
				 fail(err, ESPIPE, "%s: a MAT file cannot go to a pipe", out->path);
}

int mat_check_size(const struct output *out, uint64_t bytes, struct wiglan_error *err)
{
	return bytes <= MAT_MAX_BYTES ?
		       0 :
		       fail(err, EFBIG, "%s: a MAT file is written only up to 2 GB", out->path);
}

/* In MATLAB's order the first axis changes the fastest. */
static void gather(char *out, const char *in, const struct mat_source *s)
{
	const struct mat_array *a = &s->array;
	size_t index[MAT_MAX_AXES] = { 0 };

	for (size_t n = 0; n < a->elements; n++, out += a->bytes) {
		memcpy(out, in, a->bytes);
		for (size_t axis = 0; axis < a->axes; axis++) {
			in += s->stride[axis];
			if (++index[axis] < a->size[axis])
				break;
			in -= index[axis] * s->stride[axis];
			index[axis] = 0;
		}
	}
}

/* That is how MATLAB fills a short row of text. */
static void pad_with_blanks(uint16_t *letters, size_t count)
{
	for (size_t i = 0; i < count; i++)
		letters[i] = letters[i] ?: ' ';
}

static struct mat_class class_of(const struct mat_array *a)
{
	const struct mat_class *class = mat_classes;

	if (a->kind == 'c')
		return (struct mat_class){ MAT_C_CHAR, MAT_T_UINT16 };
	while (class->kind != (a->kind == 'b' ? 'u' : a->kind) || class->bytes != a->bytes)
		class ++;
	return *class;
}

static bool write_array(mat_t *file, struct mat_source source, const char *numbers)
{
	const char *in = source.data ? source.data : numbers + source.offset;
	struct mat_array *a = &source.array;
	struct mat_class class = class_of(a);
	int flags = (a->is_complex ? MAT_F_COMPLEX : 0) | (a->kind == 'b' ? MAT_F_LOGICAL : 0);
	mat_complex_split_t parts;
	size_t size[MAT_MAX_AXES];
	matvar_t *var;
	bool written;

	a->elements = 1;
	for (size_t axis = 0; axis < a->axes; axis++)
		a->elements *= size[axis] = a->size[axis];
	parts.Re = calloc(2 * a->elements + 1, a->bytes);
	if (!parts.Re)
		return false;
	parts.Im = (char *)parts.Re + a->elements * a->bytes;
	gather(parts.Re, in, &source);
	if (a->is_complex)
		gather(parts.Im, in + a->bytes, &source);
	if (a->kind == 'c')
		pad_with_blanks(parts.Re, a->elements);
	var = matio.Mat_VarCreate(a->name, class.class, class.type, (int)a->axes, size,
				  a->is_complex ? &parts : parts.Re, MAT_F_DONT_COPY_DATA | flags);
	written = var && !matio.Mat_VarWrite(file, var, MAT_COMPRESSION_NONE);
	free(parts.Re);
	return written;
}

static bool write_arrays(const void *request, int out)
{
	const struct request *r = request;
	int fd = open(r->numbers_path, O_RDONLY);
	const char *numbers = mmap(NULL, lseek(fd, 0, SEEK_END) + 1, PROT_READ, MAP_SHARED, fd, 0);
	mat_t *file = matio.Mat_CreateVer(
		r->path,
		r->version_73 ? "MATLAB 7.3 MAT-file, from wiglan, HDF5 schema 1.00 ." :
				"MATLAB 5.0 MAT-file, from wiglan",
		r->version_73 ? MAT_FT_MAT73 : MAT_FT_MAT5);
	bool written = file && numbers != MAP_FAILED;

	for (size_t i = 0; written && i < r->count; i++)
		written = write_array(file, r->sources[i], numbers);
	return written && !matio.Mat_Close(file) && !mat_has_failed();
}

/* Returns a descriptor of the MAT file. */
static int make_file(struct request *r, struct wiglan_error *err)
{
	int fd = r->version_73 ? mat_make_scratch(r->path, err) :
				 memfd_create("MAT file", MFD_CLOEXEC);
	struct mat_child child;
	int status;

	if (fd < 0)
		return r->version_73 ? fd : fail_errno(err, "no file in memory");
	if (!r->version_73)
		snprintf(r->path, sizeof(r->path), "/proc/self/fd/%d", fd);
	status = mat_child_start(&child, write_arrays, r, 4 * (uint64_t)MAT_MAX_BYTES, UINT64_MAX,
				 err);
	if (!status && !mat_child_finish(&child))
		status = fail(err, EIO, "matio could not write it; is there room in memory%s?",
			      r->version_73 ? ", and in TMPDIR" : "");
	if (r->version_73)
		unlink(r->path);
	if (status)
		close(fd);
	return status ? status : fd;
}

int mat_replace(struct output *out, bool version_73, const struct mat_source *sources, size_t count,
		int status, struct wiglan_error *err)
{
	struct request r = { out->temporary, "", version_73, sources, count };
	char block[BUFSIZ];
	ssize_t got;
	int fd;

	status = output_flush(out, status, err);
	if (status && !out->whole)
		return status;
	fd = make_file(&r, err);
	if (fd < 0) {
		error_prefix(err, "%s%s", out->path, out->whole ? " is left as bare numbers" : "");
		return fd;
	}
	status = output_rewind(out, status, err);
	while ((got = read(fd, block, sizeof(block))) > 0)
		fwrite(block, 1, got, out->file);
	/* The bare numbers may have been longer. */
	if ((got < 0 || ftruncate(fileno(out->file), lseek(fd, 0, SEEK_CUR))) && !status)
		status = fail_errno(err, "%s", out->path);
	close(fd);
	return status;
}
