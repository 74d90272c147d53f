// SPDX-License-Identifier: GPL-2.0
/* Opening a sample file, and reading those that hold their samples in binary. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/samples.h"
#include "io/iq/file.h"

#define BLOCK_VALUES	(IQ_BLOCK * 2 * WIGLAN_MAX_ANTENNAS)
#define SIGNATURE_BYTES 128

struct staging {
	double stored[BLOCK_VALUES];
	float plane[BLOCK_VALUES];
	struct byte_stream *streams[2 * WIGLAN_MAX_ANTENNAS]; /* one for each plane */
};

const char *iq_file_take_part(struct iq_file *f)
{
	const char *part = f->stream.part;

	f->stream.part = NULL;
	return part;
}

void iq_file_warn(struct iq_file *f, const char *format, ...)
{
	struct wiglan_error new, old = f->warning;
	va_list args;

	va_start(args, format);
	vsnprintf(new.text, sizeof(new.text), format, args);
	va_end(args);
	error_set(&f->warning, "%s%s%s", old.text, *old.text ? "; " : "", new.text);
}

static void close_stream(void *stream)
{
	stream_close(stream);
}

struct byte_stream *iq_file_clone(struct iq_file *f, struct wiglan_error *err)
{
	struct byte_stream *copy = pool_alloc(&f->pool, 1, sizeof(*copy));

	pool_adopt(&f->pool, copy, close_stream);
	if (f->pool.failed) {
		error_set(err, "no memory to read it");
		return NULL;
	}
	return stream_clone(copy, &f->stream, err) ? NULL : copy;
}

static size_t plane_values(const struct iq_file *f)
{
	return 2 * f->info.channels / f->planes;
}

static ssize_t fetch_plane(struct iq_file *f, size_t plane, void *out, size_t bytes,
			   struct wiglan_error *err)
{
	struct byte_stream *s = f->staging->streams[plane];
	uint64_t at = f->offset + (plane * f->count + f->done) * plane_values(f) * f->type.bytes;
	int status = f->may_be_packed ? stream_unpack(s, err) : 0;

	f->may_be_packed = false;
	if (f->fetch)
		return f->fetch(f, out, bytes, err);
	if (!status && at > stream_position(s))
		status = stream_seek(s, at, err);
	return status ? status : stream_read(s, out, bytes, err);
}

static ssize_t read_plane(struct iq_file *f, size_t plane, void *out, size_t count,
			  struct wiglan_error *err)
{
	size_t size = plane_values(f) * f->type.bytes, wanted = MIN(count, f->count - f->done);
	ssize_t bytes = fetch_plane(f, plane, out, wanted * size, err);

	if (bytes < 0)
		return bytes;
	if ((size_t)bytes < wanted * size && f->count != UINT64_MAX)
		return fail(err, EIO, "it ends after %ju of its %ju samples",
			    (uintmax_t)(f->done + bytes / size), (uintmax_t)f->count);
	f->spare_bytes += bytes % size;
	return (ssize_t)(bytes / size);
}

static ssize_t read_memory(struct iq_file *f, float *out, size_t count, struct wiglan_error *err)
{
	const struct wiglan_samples *all = &f->memory->samples;
	size_t at = f->done - f->memory->first, got = MIN(count, all->count - at);

	if (got)
		memcpy(out, samples_part(all, at, got).data,
		       got * wiglan_sample_bytes(WIGLAN_CF32, all->channels));
	f->done += got;
	return (ssize_t)got;
}

ssize_t iq_file_read_stored(struct iq_file *f, void *out, size_t count, struct wiglan_error *err)
{
	ssize_t got;

	if (f->memory)
		return read_memory(f, out, count, err);
	got = read_plane(f, 0, out, count, err);
	if (got < 0)
		error_prefix(err, "%s", f->path);
	f->done += MAX(got, 0);
	return got;
}

static ssize_t read_binary(struct iq_file *f, float *out, size_t count, struct wiglan_error *err)
{
	size_t width = plane_values(f);
	struct staging *staging = f->staging;
	ssize_t got = 0;

	for (size_t plane = 0; plane < f->planes; plane++) {
		got = read_plane(f, plane, staging->stored, count, err);
		if (got < 0)
			return got;
		numbers_to_floats(f->planes > 1 ? staging->plane : out, staging->stored,
				  got * width, f->type);
		for (ssize_t n = 0; f->planes > 1 && n < got; n++)
			memcpy(out + (n * f->planes + plane) * width, staging->plane + n * width,
			       width * sizeof(*out));
	}
	f->done += got;
	return got;
}

ssize_t iq_file_read(struct iq_file *f, float *out, size_t count, struct wiglan_error *err)
{
	ssize_t got = f->read(f, out, count, err);

	if (got < 0)
		error_prefix(err, "%s", f->path);
	return got;
}

uint64_t iq_file_skip(struct iq_file *f, uint64_t count)
{
	if (f->read != read_binary || f->fetch || f->count == UINT64_MAX || !f->stream.regular)
		return 0;
	count = MIN(count, f->count - f->done);
	f->done += count;
	return count;
}

bool iq_file_is_native(const struct iq_file *f, enum wiglan_format *format)
{
	if ((f->read != read_binary && !f->memory) || f->planes != 1 || f->type.big_endian)
		return false;
	*format = f->type.kind == 'f' ? WIGLAN_CF32 : WIGLAN_CS16;
	return f->type.kind != 'u' && f->type.bytes == iq_raw_types[*format].bytes;
}

static size_t capture_at(const struct iq_file *f, uint64_t sample)
{
	size_t low = 0, high = f->capture_count;

	while (high - low > 1) {
		size_t middle = (low + high) / 2;

		if (f->captures[middle].start <= sample)
			low = middle;
		else
			high = middle;
	}
	return low;
}

struct iq_capture iq_file_capture(const struct iq_file *f, uint64_t sample)
{
	if (f->capture_count)
		return f->captures[capture_at(f, sample)];
	return (struct iq_capture){ .freq_hz = f->info.freq_hz, .date = f->info.time };
}

uint64_t iq_file_next_capture(const struct iq_file *f, uint64_t sample)
{
	size_t next = capture_at(f, sample) + 1;

	return next < f->capture_count ? f->captures[next].start : UINT64_MAX;
}

/* Returns 1 if what it arrives at is a member of an archive. */
static int unpack(struct iq_file *f, struct wiglan_error *err)
{
	int status = 0, in_archive = 0;

	while (!status && !iq_name_is_sigmf_pair(f->stream.name) &&
	       (status = stream_unpack(&f->stream, err)) >= 0) {
		if (!status)
			return in_archive;
		in_archive = 1;
		status = iq_choose_member(f, err);
	}
	return status ? status : in_archive;
}

/* A signature outweighs the name. Of the guesses, only that of text is safe to act on. */
static int find_format(struct iq_file *f, struct wiglan_error *err)
{
	const char *name = f->stream.name, *foreign;
	int named = iq_format_of(name, err), format;
	const uint8_t *head;
	ssize_t bytes;

	if (named == IQ_SIGMF || !f->stream.regular)
		return named < 0 ? -EDOM : named;
	bytes = stream_peek(&f->stream,
			    named < 0 || named == IQ_MAT ? STREAM_HEAD_BYTES : SIGNATURE_BYTES,
			    &head, err);
	if (bytes < 0)
		return (int)bytes;
	format = iq_format_by_signature(head, bytes);
	foreign = iq_foreign_format(head, bytes);
	if (format >= 0)
		return format;
	if (foreign)
		return fail(err, EINVAL, "%s is %s, which cannot be read as samples", f->path,
			    foreign);
	format = named < 0 || named == IQ_MAT ? iq_format_guess(head, bytes) : -1;
	if (format == IQ_TEXT || named >= 0)
		return format == IQ_TEXT ? format : named;
	if (format >= 0)
		error_set(
			err,
			"the name '%s' does not tell the format; give --format (it looks like %s)",
			name, format_names[format]);
	return -EDOM;
}

static int open_raw(struct iq_file *f)
{
	uint64_t bytes = stream_size(&f->stream);
	size_t size;

	f->type = iq_raw_types[f->format];
	f->info.channels = MAX(f->info.channels, 1);
	size = plane_values(f) * f->type.bytes;
	if (bytes != STREAM_UNSIZED) {
		f->count = bytes / size;
		f->spare_bytes = bytes % size;
	}
	return 0;
}

static int read_header(struct iq_file *f, bool in_archive, struct wiglan_error *err)
{
	switch (f->format) {
	case IQ_SIGMF:
		return sigmf_open(f, in_archive, err);
	case IQ_WAV:
		return wav_open(f, err);
	case IQ_NPY:
		return npy_open(f, err);
	case IQ_TEXT:
		return iq_text_open(f, err);
	case IQ_MAT:
	case IQ_MAT73:
		return iq_mat_open(f, err);
	case IQ_TDMS:
		return tdms_open(f, err);
	default:
		return open_raw(f);
	}
}

static int prepare_binary(struct iq_file *f, struct wiglan_error *err)
{
	f->read = read_binary;
	f->staging = pool_alloc(&f->pool, 1, sizeof(*f->staging));
	if (!f->staging)
		return fail(err, ENOMEM, "no memory to read it");
	f->staging->streams[0] = &f->stream;
	for (size_t plane = 1; plane < f->planes; plane++) {
		f->staging->streams[plane] = iq_file_clone(f, err);
		if (!f->staging->streams[plane])
			return -EIO;
	}
	return 0;
}

/* Raw samples on a pipe may be long in coming, and nothing need wait for them. */
static int open_stream(struct iq_file *f, const struct iq_request *request,
		       struct wiglan_error *err)
{
	int status = stream_open(&f->stream, f->path, err);
	int format = request->format < 0 ? iq_format_of(f->stream.name, NULL) : request->format;

	if (request->part)
		f->stream.part = request->part;
	/* A pair may be named by what its files have in common. */
	if (status == -ENOENT && request->format == IQ_SIGMF)
		return 0;
	if (status)
		return status;
	f->may_be_packed = !f->stream.regular && format < IQ_RAW_FORMATS &&
			   !f->stream.name[stream_bare_length(f->stream.name)];
	return f->may_be_packed ? 0 : unpack(f, err);
}

static int open_format(struct iq_file *f, bool in_archive, unsigned int channels,
		       struct wiglan_error *err)
{
	int status = read_header(f, in_archive, err);

	if (status)
		return status;
	if (f->stream.part)
		return fail(err, EDOM, "it has no part '%s' to choose", f->stream.part);
	if (f->columns && f->format != IQ_TEXT)
		return fail(err, EDOM, "it is not text, and has no columns to choose");
	if (channels && f->info.channels != channels)
		return fail(err, EINVAL, "it has %u channels, not the %u asked for",
			    f->info.channels, channels);
	return f->read ? 0 : prepare_binary(f, err);
}

int iq_file_open(struct iq_file *f, const char *path, const struct iq_request *request,
		 struct wiglan_error *err)
{
	int status, format;

	*f = (struct iq_file){ .path = path,
			       .info.channels = request->channels,
			       .columns = request->columns,
			       .planes = 1,
			       .count = UINT64_MAX };
	status = open_stream(f, request, err);
	if (status >= 0) {
		format = request->format < 0 ? find_format(f, err) : request->format;
		if (format < 0)
			return format;
		f->format = format;
		status = open_format(f, status, request->channels, err);
	}
	if (status)
		error_prefix(err, "%s", path);
	return status;
}

void iq_file_open_memory(struct iq_file *f, const struct iq_memory *memory)
{
	*f = (struct iq_file){
		.read = read_memory,
		.path = memory->name,
		.info = { .channels = memory->samples.channels, .freq_hz = memory->freq_hz },
		.format = IQ_CF32,
		.stream = { .fd = -1, .regular = !memory->more },
		.type = iq_raw_types[IQ_CF32],
		.planes = 1,
		.count = memory->more ? UINT64_MAX : memory->samples.count,
		.memory = memory,
	};
}

void iq_file_close(struct iq_file *f)
{
	pool_release(&f->pool);
	stream_close(&f->stream);
	if (f->meta_fd > 0)
		close(f->meta_fd);
	f->meta_fd = 0;
}
