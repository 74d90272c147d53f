// SPDX-License-Identifier: GPL-2.0
/* Samples to files. */
#include <string.h>
#include <unistd.h>

#include <sndfile.h>

#include "base/error.h"
#include "base/util.h"
#include "io/iqwriter.h"
#include "io/npy.h"

#define BLOCK_VALUES  1536 /* whole samples of any number of channels */
#define MAX_WAV_BYTES 0xffff0000

size_t iq_writer_paths(const char *path, enum iq_format format, char paths[2][PATH_MAX])
{
	if (format != IQ_SIGMF) {
		snprintf(paths[0], PATH_MAX, "%s", path);
		return 1;
	}
	sigmf_path(paths[0], path, "data");
	sigmf_path(paths[1], path, "meta");
	return 2;
}

static void write_npy_header(const struct iq_writer *w)
{
	char row_shape[16] = "";

	if (w->channels > 1)
		snprintf(row_shape, sizeof(row_shape), "%u", w->channels);
	npy_write_header(w->data.file, NPY_COMPLEX, w->count, row_shape);
}

static int start_wav(struct iq_writer *w, const struct iq_info *info, enum wiglan_format given,
		     struct wiglan_error *err)
{
	SF_INFO wav = {
		.samplerate = (int)fmin(rint(info->rate_hz), INT_MAX),
		.channels = 2 * (int)info->channels,
		.format =
			SF_FORMAT_WAV | (given == WIGLAN_CS16 ? SF_FORMAT_PCM_16 : SF_FORMAT_FLOAT),
	};

	w->wav = sf_open_fd(dup(fileno(w->data.file)), SFM_WRITE, &wav, SF_TRUE);
	return w->wav ? 0 : fail(err, EIO, "%s: %s", w->data.path, sf_strerror(NULL));
}

int iq_writer_open(struct iq_writer *w, const char *path, enum iq_format format,
		   const struct iq_info *info, enum wiglan_format given, struct wiglan_error *err)
{
	char paths[2][PATH_MAX];
	int status;

	*w = (struct iq_writer){ .format = format, .channels = info->channels };
	if (!strcmp(path, "-") && format >= IQ_RAW_FORMATS && format != IQ_TEXT)
		return fail(err, ESPIPE, "%s cannot go to a pipe", format_names[format]);
	iq_writer_paths(path, format, paths);
	status = output_open(&w->data, paths[0], NULL, err);
	if (status)
		return status;

	if (format == IQ_NPY)
		write_npy_header(w);
	if (format == IQ_WAV)
		status = start_wav(w, info, given, err);
	if (format == IQ_SIGMF)
		status = output_open(&w->meta, paths[1], NULL, err);
	if (status)
		return output_close(&w->data, status, err);
	if (format == IQ_SIGMF)
		sigmf_start(&w->sigmf, w->meta.file, info, given);
	return 0;
}

static int write_wav(struct iq_writer *w, const struct wiglan_samples *in, struct wiglan_error *err)
{
	sf_count_t count = (sf_count_t)in->count;

	if (w->count * wiglan_sample_bytes(in->format, in->channels) > MAX_WAV_BYTES)
		return fail(err, EFBIG, "%s: a WAV file cannot hold over 4 GB", w->data.path);
	if (count == (in->format == WIGLAN_CS16 ? sf_writef_short(w->wav, in->data, count) :
						  sf_writef_float(w->wav, in->data, count)))
		return 0;
	return fail(err, EIO, "%s: %s", w->data.path, sf_strerror(w->wav));
}

static void write_converted(struct iq_writer *w, const struct wiglan_samples *in,
			    enum iq_format format)
{
	size_t width = 2 * (size_t)in->channels, total = in->count * width;
	struct number_type type = iq_raw_types[in->format];
	double stored[BLOCK_VALUES];
	float values[BLOCK_VALUES];

	for (size_t done = 0; done < total; done += BLOCK_VALUES) {
		size_t count = MIN(total - done, BLOCK_VALUES);

		numbers_to_floats(values, (char *)in->data + done * type.bytes, count, type);
		if (format == IQ_TEXT) {
			for (size_t i = 0; i < count; i++)
				fprintf(w->data.file, "%.9g%c", values[i],
					(i + 1) % width ? ',' : '\n');
		} else {
			numbers_from_floats(stored, values, count, iq_raw_types[format]);
			fwrite(stored, iq_raw_types[format].bytes, count, w->data.file);
		}
	}
}

int iq_writer_write(struct iq_writer *w, const struct wiglan_samples *in, struct wiglan_error *err)
{
	enum iq_format format = w->format == IQ_NPY ? IQ_CF32 : w->format;

	w->count += in->count;
	if (format == IQ_WAV)
		return write_wav(w, in, err);
	if (format == IQ_SIGMF || (int)format == (int)in->format)
		fwrite(in->data, wiglan_sample_bytes(in->format, in->channels), in->count,
		       w->data.file);
	else
		write_converted(w, in, format);
	return ferror(w->data.file) ? fail_errno(err, "%s", w->data.path) : 0;
}

int iq_writer_close(struct iq_writer *w, int status, struct wiglan_error *err)
{
	if (w->wav && sf_close(w->wav) && !status)
		status = fail(err, EIO, "%s could not be finished", w->data.path);
	if (w->format == IQ_NPY && !status) {
		status = output_rewind(&w->data, err);
		write_npy_header(w);
	}
	status = output_close(&w->data, status, err);
	if (w->format != IQ_SIGMF)
		return status;
	sigmf_end(&w->sigmf);
	return output_close(&w->meta, status, err);
}
