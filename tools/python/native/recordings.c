// SPDX-License-Identifier: GPL-2.0
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "config/keys.h"
#include "io/iq/reader.h"
#include "io/iq/writer.h"
#include "python/native/finite.h"
#include "python/native/recordings.h"

/* Gives KEY_AUTO if there is no @name. */
static int find_format(const char *name, int *format, struct wiglan_error *err)
{
	const struct key key = { "format", 0, KEY_WORD, "auto", .words = format_names };

	return key_parse(&key, format, name ? name : "auto", err);
}

struct recording *recording_open(const struct recording_request *request, struct wiglan_error *err)
{
	struct iq_source source = { .files = request->files,
				    .channels = request->channels,
				    .part = request->select,
				    .columns = request->columns };
	struct recording *r = calloc(1, sizeof(*r));

	error_set(err, "no memory to read %s", *request->paths);
	if (!r)
		return NULL;
	memcpy(source.paths, request->paths, sizeof(source.paths));
	r->reader = calloc(1, sizeof(*r->reader));
	if (!r->reader || find_format(request->format, &source.format, err) ||
	    iq_reader_open(r->reader, &source, err)) {
		recording_close(r);
		return NULL;
	}
	r->channels = r->reader->info.channels;
	return r;
}

void recording_close(struct recording *r)
{
	if (r->reader)
		iq_reader_close(r->reader);
	free(r->reader);
	free(r->warnings.data);
	free(r);
}

uint64_t recording_skip(struct recording *r, uint64_t count)
{
	return r->reader->file_count == 1 ? iq_file_skip(r->reader->files, count) : 0;
}

uint64_t recording_left(const struct recording *r)
{
	const struct iq_file *f = r->reader->files;

	if (!f->stream.top || !stream_is_plain(&f->stream) || f->count > stream_size(&f->stream))
		return 0;
	return f->count - f->done;
}

ssize_t recording_read(struct recording *r, float *out, size_t count, struct wiglan_error *err)
{
	size_t done = 0;

	while (done < count) {
		size_t wanted = MIN(count - done, IQ_BLOCK);
		ssize_t got = iq_reader_read(r->reader, out + 2 * done * r->channels, wanted, err);

		if (got < 0)
			return got;
		done += got;
		if ((size_t)got < wanted) {
			iq_reader_warn(r->reader, heap_add_line, &r->warnings);
			break;
		}
	}
	return (ssize_t)done;
}

bool recording_describe(const struct recording *r, uint64_t first, uint64_t end,
			struct recording_facts *facts)
{
	const struct iq_file *file = r->reader->files;
	struct iq_capture capture = iq_file_capture(file, first);
	uint64_t since_date = capture.since_date + (first - MIN(first, capture.start));

	*facts = (struct recording_facts){ r->reader->info.rate_hz, capture.freq_hz };
	if (capture.date.tv_sec && (facts->rate_hz || !since_date)) {
		double later_s = since_date ? (double)since_date / facts->rate_hz : 0;

		facts->seconds = capture.date.tv_sec + (int64_t)later_s;
		facts->nanoseconds = capture.date.tv_nsec + llrint(fmod(later_s, 1) * 1e9);
	}
	for (uint64_t at = first; (at = iq_file_next_capture(file, at)) < end;)
		if (iq_file_capture(file, at).freq_hz != capture.freq_hz)
			return false;
	return true;
}

static int check_fit(enum iq_format format, const struct wiglan_samples *samples,
		     const struct recording_facts *facts, struct wiglan_error *err)
{
	size_t width = 2 * (size_t)samples->channels, count = samples->count * width, good;

	if (!facts->rate_hz && (format == IQ_SIGMF || format == IQ_WAV || iq_format_is_mat(format)))
		return fail(err, EDOM, "%s keeps the sample rate, so that must be given",
			    format_names[format]);
	if (format == IQ_WAV && facts->rate_hz > INT_MAX)
		return fail(err, EDOM, "wav cannot keep a rate of %.10g S/s", facts->rate_hz);
	if (format >= IQ_RAW_FORMATS || iq_raw_types[format].kind == 'f')
		return 0;
	good = first_beyond(samples->data, count, 1);
	if (good < count)
		return fail(err, ERANGE, "sample %zu would be clipped: the full scale of %s is 1",
			    good / width, format_names[format]);
	return 0;
}

/* The rules of which files may be written are the whole process's, and have no lock. */
int recording_write(const char *path, const char *name, const struct wiglan_samples *samples,
		    const struct recording_facts *facts, bool overwrite, struct wiglan_error *err)
{
	static pthread_mutex_t claims_lock = PTHREAD_MUTEX_INITIALIZER;
	struct iq_info info = { samples->channels,
				facts->rate_hz,
				facts->freq_hz,
				{ facts->seconds, facts->nanoseconds } };
	struct iq_writer w;
	int format, status = find_format(name, &format, err);

	if (!status && format == KEY_AUTO)
		format = iq_format_of(path, err);
	if (status || format < 0)
		return -EINVAL;
	status = check_fit(format, samples, facts, err);
	if (status)
		return status;

	pthread_mutex_lock(&claims_lock);
	claims_allow_overwrite(overwrite);
	status = iq_writer_open(&w, path, format, &info, WIGLAN_CF32, err);
	if (!status)
		status = iq_writer_close(&w, iq_writer_write(&w, samples, err), err);
	pthread_mutex_unlock(&claims_lock);
	return status;
}
