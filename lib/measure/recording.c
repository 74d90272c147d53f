// SPDX-License-Identifier: GPL-2.0
/* A second window over the files, from which bursts are cut. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <soxr.h>

#include "base/error.h"
#include "dsp/samples.h"
#include "measure/recording.h"

#define LONGEST_BURST (1 << 25) /* samples of the recording */
#define MARGIN	      256	/* samples of the signal, on each side of a burst */
#define MOST_DRIFT    200e-6
#define PATH_SIZE     32

static void close_file(void *file)
{
	fclose(file);
}

static int copy_to(FILE *copy, const char *path, struct wiglan_error *err)
{
	int fd = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
	char block[1 << 16];
	int status = 0;
	ssize_t got;

	if (fd < 0)
		return fail_errno(err, "%s", path);
	while ((got = read(fd, block, sizeof(block))) > 0 && fwrite(block, got, 1, copy))
		continue;
	if (got < 0)
		status = fail_errno(err, "%s", path);
	else if (got || fflush(copy))
		status = fail_errno(err, "a temporary copy of %s", path);
	close(fd);
	return status;
}

static bool is_pipe(const char *path)
{
	struct stat file;

	return !strcmp(path, "-") || (!stat(path, &file) && S_ISFIFO(file.st_mode));
}

int recording_spool(struct input_options *o, struct pool *pool, struct wiglan_error *err)
{
	for (size_t i = 0; i < o->files; i++) {
		FILE *copy;
		char *name;
		int status;

		if (!is_pipe(o->paths[i]))
			continue;
		if (o->format == KEY_AUTO)
			o->format = iq_format_of(o->paths[i], err);
		if (o->format < 0)
			return -EDOM;
		name = pool_alloc(pool, PATH_SIZE, 1);
		copy = tmpfile();
		pool_adopt(pool, copy, close_file);
		if (pool->failed)
			return fail_errno(err, "a temporary copy of %s", o->paths[i]);
		status = copy_to(copy, o->paths[i], err);
		if (status)
			return status;
		snprintf(name, PATH_SIZE, "/dev/fd/%d", fileno(copy));
		o->paths[i] = name;
	}
	return 0;
}

int recording_open(struct iq_reader *r, const struct input *in, struct wiglan_error *err)
{
	const struct input_options *o = in->options;
	struct iq_source source = { .files = o->files,
				    .format = o->format,
				    .channels = MAX(o->channels, 0),
				    .rate_hz = in->reader.info.rate_hz,
				    .part = o->select,
				    .columns = o->columns };

	memcpy(source.paths, o->paths, sizeof(source.paths));
	return iq_reader_open(r, &source, err) ?:
		       iq_reader_start(r, &(struct iq_tuning){ o->swap_iq }, LONGEST_BURST, err);
}

/* The window keeps as much again before @first, for a burst of a narrower channel. */
static int slide(struct iq_reader *r, int64_t first, size_t count, struct wiglan_error *err)
{
	int64_t oldest = first - llrint(r->info.rate_hz * 100e-6);
	int status = 0;

	while (!status && r->more &&
	       (int64_t)(r->first + r->samples.count) < first + (int64_t)count)
		status = iq_reader_advance(
			r, CLAMP(oldest - (int64_t)r->first, 0, (int64_t)r->samples.count), err);
	return status;
}

static void copy_tuned(const struct excerpt *e, const struct wiglan_samples *window, int64_t first)
{
	double complex carrier = 1, advance = cexp(-I * TAU * e->offset_hz / e->rate_hz);
	cf32 rows[WIGLAN_MAX_ANTENNAS * IQ_BLOCK], *out = e->samples.data;

	for (size_t done = 0; done < e->samples.count; done += IQ_BLOCK) {
		size_t count = MIN(e->samples.count - done, IQ_BLOCK);

		samples_read(rows, IQ_BLOCK, window, first + (int64_t)done, count);
		for (size_t n = 0; n < count; n++, carrier *= advance)
			for (size_t c = 0; c < window->channels; c++)
				*out++ = rows[c * IQ_BLOCK + n] * (cf32)carrier;
	}
}

int recording_cut(struct iq_reader *r, const struct heard *h, struct excerpt *e, struct pool *pool,
		  struct wiglan_error *err)
{
	double rate_hz = r->info.rate_hz, step = rate_hz / h->reception.phy->rate_hz;
	double start = h->reception.time_s * rate_hz;
	double length = (double)h->reception.burst->samples * step;
	double margin = MARGIN * step + MOST_DRIFT * length;
	int64_t first = llrint(start - margin);
	size_t count = (size_t)(length + 2 * margin);
	int status = slide(r, first, count, err);

	if (status)
		return status;
	*e = (struct excerpt){
		.samples = { pool_alloc(pool, count * r->info.channels, sizeof(cf32)), count,
			     r->info.channels, WIGLAN_CF32 },
		.rate_hz = rate_hz,
		.start = start - (double)first,
		.length = length,
		.reach_hz = rate_hz / 2 + fabs(h->offset_hz),
		.offset_hz = h->offset_hz,
	};
	if (pool->failed)
		return fail(err, ENOMEM, "no memory for a burst of %zu samples", count);
	copy_tuned(e, &r->samples, first - (int64_t)r->first);
	return 0;
}

bool excerpt_resample(struct excerpt *out, const struct excerpt *in, double rate_hz,
		      struct pool *pool)
{
	soxr_quality_spec_t quality = soxr_quality_spec(SOXR_20_BITQ, SOXR_HI_PREC_CLOCK);
	double ratio = rate_hz / in->rate_hz;
	struct wiglan_samples *samples = &out->samples;

	*out = *in;
	if (fabs(ratio - 1) < 1e-12)
		return true;
	out->rate_hz = rate_hz;
	out->start *= ratio;
	out->length *= ratio;
	samples->count = (size_t)((double)samples->count * ratio);
	samples->data = pool_alloc(pool, samples->count * samples->channels, sizeof(cf32));
	quality.passband_end = 0.98;
	return samples->data &&
	       !soxr_oneshot(1, ratio, 2 * samples->channels, in->samples.data, in->samples.count,
			     NULL, samples->data, samples->count, NULL, NULL, &quality, NULL);
}
