// SPDX-License-Identifier: GPL-2.0
/* A tap on the stages adds to arrays in memory. A burst's arrays are then saved. */
#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <wiglan/stages.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/matrix.h"
#include "dsp/samples.h"
#include "io/claim.h"
#include "io/iq/npy.h"
#include "io/output.h"
#include "phy/chain/waveform.h"
#include "phy/stage_dump.h"
#include "phy/stage_tap.h"

#define USUAL_PLANES 8 /* of soft bits: enough for 256-QAM */

enum stage {
	SAMPLES,
	ESTIMATE,
	CHANNEL,
	NOISE,
	SYMBOLS,
	POINTS,
	SOFT_BITS,
	BITS,
	STAGES
};

static const struct {
	const char *name, *type;
} kinds[STAGES] = {
	[SAMPLES] = { "samples", NPY_COMPLEX }, [ESTIMATE] = { "estimate", NPY_COMPLEX },
	[CHANNEL] = { "channel", NPY_COMPLEX }, [NOISE] = { "noise", NPY_COMPLEX },
	[SYMBOLS] = { "symbols", NPY_COMPLEX }, [POINTS] = { "points", NPY_COMPLEX },
	[SOFT_BITS] = { "soft", "'|i1'" },	[BITS] = { "bits", "'|u1'" },
};

struct array {
	FILE *stream;
	char *data;
	size_t bytes;
	uint64_t rows;
	char row_shape[32];
};

/* What one receiver has made of its last burst. */
struct trace {
	struct array arrays[STAGES];
	unsigned int antennas, bins;
	size_t planes;
};

struct stage_dump {
	const char *folder;
	struct dirent **earlier; /* the files of an earlier run */
	int earlier_count;
	bool written;
};

static void restart(struct array *a)
{
	rewind(a->stream);
	a->rows = 0;
}

static void forget(void *trace)
{
	struct trace *t = trace;

	for (size_t i = 0; i < STAGES; i++)
		restart(&t->arrays[i]);
	t->planes = USUAL_PLANES;
}

/* Adds @rows by @columns elements, each from the lowest frequency up. Those that @m lacks are 0. */
static void add_matrix(struct array *a, const struct wiglan_matrix *m, size_t rows, size_t columns)
{
	cf32 values[WIGLAN_MAX_FFT];

	for (size_t i = 0; i < rows * columns; i++) {
		memset(values, 0, m->bins * sizeof(*values));
		if (i / columns < m->rows)
			matrix_take(m, i / columns, i % columns, values);
		fwrite(values + m->bins / 2, sizeof(*values), m->bins / 2, a->stream);
		fwrite(values, sizeof(*values), m->bins / 2, a->stream);
	}
}

static void keep_last(struct array *a, const struct wiglan_matrix *m)
{
	restart(a);
	add_matrix(a, m, m->rows, m->columns);
	a->rows = m->rows;
	snprintf(a->row_shape, sizeof(a->row_shape), "%u, %u", m->columns, m->bins);
}

static void add_column(struct array *a, const struct wiglan_matrix *m, size_t rows)
{
	add_matrix(a, m, rows, 1);
	a->rows++;
	snprintf(a->row_shape, sizeof(a->row_shape), "%zu, %u", rows, m->bins);
}

static void keep_estimate(void *trace, const struct wiglan_matrix *channel)
{
	struct trace *t = trace;

	keep_last(&t->arrays[ESTIMATE], channel);
}

static void keep_channel(void *trace, const struct wiglan_matrix *channel,
			 const struct wiglan_matrix *noise, const uint8_t *bits)
{
	struct trace *t = trace;
	size_t planes = t->planes;

	for (size_t i = 0; i < (size_t)channel->columns * channel->bins; i++)
		planes = bits[i] > planes ? WIGLAN_MAX_BITS : planes;
	/* An array's rows have one shape, so a field that needs another starts them anew. */
	if (channel->bins != t->bins || planes != t->planes)
		for (size_t i = SYMBOLS; i <= SOFT_BITS; i++)
			restart(&t->arrays[i]);
	t->planes = planes;
	t->bins = channel->bins;
	keep_last(&t->arrays[CHANNEL], channel);
	keep_last(&t->arrays[NOISE], noise);
}

static void add_symbol(void *trace, const struct tapped_symbol *s)
{
	struct trace *t = trace;
	struct array *soft = &t->arrays[SOFT_BITS];
	size_t antennas = t->antennas, bins = t->bins;

	add_column(&t->arrays[SYMBOLS], s->received, antennas);
	add_column(&t->arrays[POINTS], s->points, antennas);
	for (size_t i = 0; i < antennas * t->planes * bins; i++) {
		size_t bin = (i ^ bins / 2) % bins, stream = i / (t->planes * bins);
		size_t half = t->planes / 2, plane = i / bins % half, axis = i / bins / half % 2;
		size_t bits = stream < s->points->rows ? s->bits[stream * bins + bin] : 0;
		size_t row = stream * s->planes + axis * (s->planes / 2) + plane;

		fputc(plane < (bits + !axis) / 2 ? s->llrs[row * bins + bin] : 0, soft->stream);
	}
	soft->rows++;
	snprintf(soft->row_shape, sizeof(soft->row_shape), "%zu, %zu, %zu", antennas, t->planes,
		 bins);
}

static void add_bits(void *trace, const uint8_t *data, size_t count)
{
	struct trace *t = trace;

	for (size_t i = 0; i < count; i++)
		fputc(data[i / 8] >> i % 8 & 1, t->arrays[BITS].stream);
	t->arrays[BITS].rows += count;
}

static void close_arrays(void *trace)
{
	struct trace *t = trace;

	for (struct array *a = t->arrays; a < t->arrays + STAGES; a++) {
		if (a->stream)
			fclose(a->stream);
		free(a->data);
	}
}

void stage_dump_attach(struct wiglan_rx *rx)
{
	static const struct stage_watcher watcher = { .attempt = forget,
						      .estimate = keep_estimate,
						      .channel = keep_channel,
						      .symbol = add_symbol,
						      .decoded = add_bits };
	struct trace *t = pool_alloc(&rx->pool, 1, sizeof(*t));

	if (!t)
		return;
	*t = (struct trace){ .antennas = rx->config.antennas, .planes = USUAL_PLANES };
	pool_adopt(&rx->pool, t, close_arrays);
	for (struct array *a = t->arrays; a < t->arrays + STAGES; a++) {
		a->stream = open_memstream(&a->data, &a->bytes);
		rx->pool.failed |= !a->stream;
	}
	stage_tap_attach(rx, &watcher, t);
}

/* Whether it is named as a stage's file is. The user's other files in the folder are left alone. */
static int is_stage_file(const struct dirent *entry)
{
	size_t digits = strspn(entry->d_name, "0123456789");
	char ending[NAME_MAX];

	for (size_t i = 0; digits >= 6 && i < STAGES; i++) {
		snprintf(ending, sizeof(ending), "-%s.npy", kinds[i].name);
		if (!strcmp(entry->d_name + digits, ending))
			return true;
	}
	return false;
}

/* Fills in the @path of an earlier file, and returns the inode that is there now, or 0. */
static ino_t locate(const struct stage_dump *d, const struct dirent *entry, char *path)
{
	struct stat about;

	snprintf(path, PATH_MAX, "%s/%s", d->folder, entry->d_name);
	return stat(path, &about) ? 0 : about.st_ino;
}

/* Each will be replaced or removed, so each must be a file that could be written. */
static int find_earlier(struct stage_dump *d, struct wiglan_error *err)
{
	char path[PATH_MAX];
	int status = 0;

	if (mkdir(d->folder, 0777) && errno != EEXIST)
		return fail_errno(err, "%s", d->folder);
	d->earlier_count = scandir(d->folder, &d->earlier, is_stage_file, alphasort);
	if (d->earlier_count < 0)
		return fail_errno(err, "%s", d->folder);
	for (int i = 0; i < d->earlier_count && !status; i++) {
		d->earlier[i]->d_ino = locate(d, d->earlier[i], path);
		status = claim_check(path, err);
	}
	return status;
}

/* A file that this run has replaced has another inode. */
static int remove_earlier(const struct stage_dump *d, struct wiglan_error *err)
{
	char path[PATH_MAX];

	for (int i = 0; i < d->earlier_count; i++)
		if (locate(d, d->earlier[i], path) == d->earlier[i]->d_ino && unlink(path))
			return fail_errno(err, "%s", path);
	return 0;
}

int stage_dump_open(struct stage_dump **dump, const char *folder, struct wiglan_error *err)
{
	*dump = calloc(1, sizeof(**dump));
	if (!*dump)
		return fail(err, ENOMEM, "no memory for the stages");
	(*dump)->folder = folder;
	return find_earlier(*dump, err);
}

static void add_samples(struct array *a, const struct wiglan_samples *in,
			const struct wiglan_burst *burst)
{
	cf32 sample[WIGLAN_MAX_ANTENNAS];

	for (restart(a); a->rows < burst->samples; a->rows++) {
		samples_read(sample, 1, in, (int64_t)(burst->start_sample + a->rows), 1);
		fwrite(sample, sizeof(*sample), in->channels, a->stream);
	}
	snprintf(a->row_shape, sizeof(a->row_shape), "%u", in->channels);
}

/* 802.11b does not go through the stages, and has only its samples to show. */
int stage_dump_write(struct stage_dump *d, uint64_t number, const struct wiglan_rx *rx,
		     const struct wiglan_samples *in, const struct wiglan_burst *burst,
		     struct wiglan_error *err)
{
	struct trace *t = stage_tap_context(rx);
	int status = 0;

	if (!t)
		return fail(err, ENOMEM, "no memory for the stages");
	add_samples(&t->arrays[SAMPLES], in, burst);
	for (size_t i = 0; i < (burst->waveform == WIGLAN_WAVEFORM_11B ? 1 : STAGES) && !status;
	     i++) {
		struct array *a = &t->arrays[i];
		char path[PATH_MAX];
		struct output out;

		snprintf(path, sizeof(path), "%s/%06ju-%s.npy", d->folder, (uintmax_t)number,
			 kinds[i].name);
		if (fflush(a->stream) || ferror(a->stream))
			return fail(err, ENOMEM, "no memory for %s", path);
		status = output_open(&out, path, NULL, err);
		if (status)
			return status;
		npy_write_header(out.file, kinds[i].type, a->rows, a->row_shape);
		fwrite(a->data, 1, a->bytes, out.file);
		status = output_close(&out, 0, err);
		d->written |= !status;
	}
	return status;
}

/* A run that failed before its first file leaves the earlier run as it was. */
int stage_dump_close(struct stage_dump *d, int status, struct wiglan_error *err)
{
	if (!status)
		status = remove_earlier(d, err);
	else if (d->written)
		remove_earlier(d, NULL);
	for (int i = 0; i < d->earlier_count; i++)
		free(d->earlier[i]);
	free(d->earlier);
	free(d);
	return status;
}
