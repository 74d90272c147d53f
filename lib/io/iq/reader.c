// SPDX-License-Identifier: GPL-2.0
/*
 * Samples that the PHY can take as they are go to it untouched: mapped from a file, left in
 * memory, or read straight into the window from a pipe. All others become floats, a block at a
 * time.
 */
#include <complex.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <soxr.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/kernels.h"
#include "io/claim.h"
#include "io/iq/reader.h"

#define CHUNK_SAMPLES (1 << 17)
#define MAP_BYTES     (16 << 20)
#define PIPE_BYTES    (1 << 20)
#define PASSBAND      0.95 /* of the lower of the two rates */

static int join_file(struct iq_reader *r, const struct iq_file *f, struct wiglan_error *err)
{
	unsigned int channels = r->info.channels + f->info.channels;

	if (f == r->files)
		r->info = f->info;
	if (f->info.rate_hz != r->info.rate_hz && f->info.rate_hz && r->info.rate_hz)
		return fail(err, EINVAL, "%s is at %.10g S/s and %s at %.10g", f->path,
			    f->info.rate_hz, r->files->path, r->info.rate_hz);
	if (channels > WIGLAN_MAX_ANTENNAS)
		return fail(err, EINVAL, "the files have more than %d channels in all",
			    WIGLAN_MAX_ANTENNAS);
	r->info.rate_hz = fmax(r->info.rate_hz, f->info.rate_hz);
	r->info.channels = channels;
	return 0;
}

int iq_reader_open(struct iq_reader *r, const struct iq_source *source, struct wiglan_error *err)
{
	*r = (struct iq_reader){ 0 };
	if (source->channels % source->files)
		return fail(err, EDOM, "%u channels cannot be shared among %zu files",
			    source->channels, source->files);
	while (r->file_count < source->files) {
		struct iq_file *f = &r->files[r->file_count];
		struct iq_request request = { source->format, source->channels / source->files,
					      source->part, source->columns };
		int status = iq_file_open(f, source->paths[r->file_count++], &request, err);

		if (source->rate_hz > 0)
			f->info.rate_hz = source->rate_hz;
		if (!status)
			status = join_file(r, f, err);
		if (status)
			return status;
		if (!f->stream.regular)
			fcntl(f->stream.fd, F_SETPIPE_SZ, PIPE_BYTES);
	}
	r->part = pool_alloc(&r->pool, 2 * (size_t)IQ_BLOCK * r->info.channels, sizeof(float));
	return r->part ? 0 : fail(err, ENOMEM, "no memory to read %s", r->files->path);
}

void iq_reader_open_memory(struct iq_reader *r, const struct iq_memory *memory, double rate_hz)
{
	*r = (struct iq_reader){ .file_count = 1 };
	iq_file_open_memory(r->files, memory);
	r->info = r->files->info;
	r->info.rate_hz = rate_hz;
}

static bool can_be_mapped(const struct iq_file *f)
{
	if (f->memory)
		return f->stream.regular;
	return stream_is_plain(&f->stream) && !f->fetch && f->offset % sizeof(float) == 0;
}

static bool awaits_block(const struct iq_reader *r)
{
	return r->files->memory && r->files->memory->more;
}

static void delete_resampler(void *resampler)
{
	soxr_delete(resampler);
}

/* The filter is real, so I and Q pass through it as channels of their own. It adds no delay. */
static void create_resampler(struct iq_reader *r)
{
	soxr_quality_spec_t quality = soxr_quality_spec(SOXR_16_BITQ, SOXR_HI_PREC_CLOCK);

	quality.passband_end = PASSBAND;
	r->resampler = soxr_create(r->step, 1, 2 * r->info.channels, NULL, NULL, &quality, NULL);
	pool_adopt(&r->pool, r->resampler, delete_resampler);
}

double iq_reader_offset_hz(const struct iq_reader *r, uint64_t sample)
{
	double centre_hz = iq_file_capture(r->files, sample).freq_hz;

	return r->tuning.freq_hz && centre_hz ? r->tuning.freq_hz - centre_hz : r->tuning.offset_hz;
}

static bool is_in_band(const struct iq_reader *r, double offset_hz)
{
	return 2 * fabs(offset_hz) <= r->info.rate_hz;
}

/* The least and the greatest, by size, over all of the captures. */
static void find_offsets(const struct iq_reader *r, double *nearest_hz, double *furthest_hz)
{
	*nearest_hz = *furthest_hz = iq_reader_offset_hz(r, 0);
	for (uint64_t at = 0; (at = iq_file_next_capture(r->files, at)) != UINT64_MAX;) {
		double offset_hz = iq_reader_offset_hz(r, at);

		*nearest_hz = fabs(offset_hz) < fabs(*nearest_hz) ? offset_hz : *nearest_hz;
		*furthest_hz = fabs(offset_hz) > fabs(*furthest_hz) ? offset_hz : *furthest_hz;
	}
}

double iq_reader_freq_hz(const struct iq_reader *r, uint64_t sample)
{
	double centre_hz = iq_file_capture(r->files, sample).freq_hz;

	return centre_hz ? centre_hz + iq_reader_offset_hz(r, sample) : 0;
}

int iq_reader_start(struct iq_reader *r, const struct iq_tuning *tuning, size_t most_kept,
		    struct wiglan_error *err)
{
	size_t values = 2 * (size_t)r->info.channels;
	double nearest_hz, furthest_hz;
	enum wiglan_format format;

	if (!r->info.rate_hz)
		r->info.rate_hz = tuning->rate_hz;
	r->tuning = *tuning;
	r->step = tuning->rate_hz > 0 ? r->info.rate_hz / tuning->rate_hz : 1;
	if (r->step > IQ_MAX_RESAMPLING || r->step * IQ_MAX_RESAMPLING < 1)
		return fail(err, EINVAL, "%s is at %.10g S/s, over %d times from the %.10g needed",
			    r->files->path, r->info.rate_hz, IQ_MAX_RESAMPLING, tuning->rate_hz);
	find_offsets(r, &nearest_hz, &furthest_hz);
	if (!is_in_band(r, nearest_hz))
		return fail(err, EDOM, "an offset of %.10g Hz is outside a recording at %.10g S/s",
			    nearest_hz, r->info.rate_hz);

	r->native = r->file_count == 1 && r->step == 1 && !tuning->swap_iq && !furthest_hz &&
		    iq_file_is_native(r->files, &format);
	r->mapped = r->native && can_be_mapped(r->files);
	r->samples = (struct wiglan_samples){ .channels = r->info.channels,
					      .format = r->native ? format : WIGLAN_CF32 };
	r->more = true;
	r->capacity = most_kept + CHUNK_SAMPLES;
	if (!r->mapped)
		r->samples.data =
			pool_alloc(&r->pool, r->capacity,
				   wiglan_sample_bytes(r->samples.format, r->info.channels));
	r->block = pool_alloc(&r->pool, IQ_BLOCK * values, sizeof(float));
	if (r->step != 1)
		create_resampler(r);
	return r->pool.failed ? fail(err, ENOMEM, "no memory to read %s", r->files->path) : 0;
}

/* The recording ends with its shortest file. */
ssize_t iq_reader_read(struct iq_reader *r, float *out, size_t count, struct wiglan_error *err)
{
	size_t stride = 2 * (size_t)r->info.channels, least = count;

	if (r->file_count == 1)
		return iq_file_read(r->files, out, count, err);
	for (struct iq_file *f = r->files; f < r->files + r->file_count; f++) {
		size_t width = 2 * (size_t)f->info.channels;
		ssize_t got = iq_file_read(f, r->part, count, err);

		if (got < 0)
			return got;
		r->uneven |= f > r->files && (size_t)got != least;
		least = MIN(least, (size_t)got);
		for (ssize_t n = 0; n < got; n++)
			memcpy(out + n * stride, r->part + n * width, width * sizeof(*out));
		out += width;
	}
	return (ssize_t)least;
}

static void tune(const struct iq_reader *r, cf32 *samples, size_t count)
{
	double offset_hz = iq_reader_offset_hz(r, r->taken),
	       turns = offset_hz ? -offset_hz / r->info.rate_hz : 0;
	double complex carrier = cexp(I * TAU * fmod(turns * (double)r->taken, 1));
	double complex advance = cexp(I * TAU * turns);
	size_t channels = r->info.channels;
	float *values = (float *)samples;

	if (!is_in_band(r, offset_hz))
		memset(samples, 0, count * channels * sizeof(*samples));
	/* One wild value would otherwise spread over the whole length of the filter. */
	for (size_t i = 0; i < 2 * count * channels; i++)
		values[i] = fabsf(values[i]) <= CF32_LIMIT ? values[i] : 0;
	for (size_t i = 0; r->tuning.swap_iq && i < count * channels; i++)
		samples[i] = CMPLXF(cimagf(samples[i]), crealf(samples[i]));
	for (size_t n = 0; turns && n < count; n++, carrier *= advance)
		for (size_t c = 0; c < channels; c++)
			samples[n * channels + c] *= (cf32)carrier;
}

static ssize_t read_tuned(struct iq_reader *r, float *out, size_t count, struct wiglan_error *err)
{
	uint64_t left = iq_file_next_capture(r->files, r->taken) - r->taken;
	ssize_t got = iq_reader_read(r, out, MIN(count, left), err);

	if (got < 0)
		return got;
	if (!r->files->memory)
		clip_meter_add(&r->clipping,
			       &(struct wiglan_samples){ out, got, r->info.channels, WIGLAN_CF32 });
	tune(r, (cf32 *)out, got);
	r->taken += got;
	return got;
}

/* The resampler takes all that it is given, and hands it on as there is room. */
static ssize_t read_resampled(struct iq_reader *r, float *out, size_t count,
			      struct wiglan_error *err)
{
	size_t made = 0;
	ssize_t got = 1;

	soxr_process(r->resampler, r->block, 0, NULL, out, count, &made);
	while (!made && got) {
		got = read_tuned(r, r->block, IQ_BLOCK, err);
		if (got < 0 || (!got && awaits_block(r)))
			return got;
		if (soxr_process(r->resampler, got ? r->block : NULL, got, NULL, out, count, &made))
			return fail(err, ENOMEM, "%s: the resampler failed", r->files->path);
	}
	return (ssize_t)made;
}

static ssize_t read_some(struct iq_reader *r, void *out, size_t count, struct wiglan_error *err)
{
	if (r->native)
		return iq_file_read_stored(r->files, out, count, err);
	if (r->resampler)
		return read_resampled(r, out, count, err);
	return read_tuned(r, out, MIN(count, IQ_BLOCK), err);
}

static void unmap(struct iq_reader *r)
{
	if (r->map)
		munmap(r->map, r->map_bytes);
	r->map = NULL;
}

/* Only the window is mapped, so that the memory in use does not grow with the file. */
static int map_window(struct iq_reader *r, size_t size, struct wiglan_error *err)
{
	struct iq_file *f = r->files;
	uint64_t start = f->offset + r->first * size;
	size_t lead = start % sysconf(_SC_PAGESIZE);
	size_t added = f->memory ? CHUNK_SAMPLES : MAP_BYTES / size;

	unmap(r);
	r->samples.count = MIN(r->samples.count + added, f->count - r->first);
	f->done = r->first + r->samples.count;
	r->more = f->done < f->count;
	if (!r->samples.count)
		return 0;
	if (f->memory) {
		r->samples.data = samples_part(&f->memory->samples, r->first, 0).data;
		return 0;
	}
	r->map_bytes = lead + r->samples.count * size;
	r->map = mmap(NULL, r->map_bytes, PROT_READ, MAP_SHARED | MAP_POPULATE, f->stream.fd,
		      (off_t)(start - lead));
	if (r->map == MAP_FAILED) {
		r->map = NULL;
		return fail_errno(err, "%s cannot be mapped; pipe it in", f->path);
	}
	r->samples.data = (char *)r->map + lead;
	return 0;
}

static int slide(struct iq_reader *r, size_t count, struct wiglan_error *err)
{
	size_t size = wiglan_sample_bytes(r->samples.format, r->samples.channels);
	size_t kept = r->samples.count - count, wanted = MIN(kept + CHUNK_SAMPLES, r->capacity);
	char *data = r->samples.data;

	if (kept >= r->capacity)
		return fail(err, EMSGSIZE, "%s: a burst is longer than %zu samples", r->files->path,
			    kept);
	r->first += count;
	r->samples.count = kept;
	if (r->mapped)
		return map_window(r, size, err);

	memmove(data, data + count * size, kept * size);
	while (r->more && r->samples.count < wanted) {
		ssize_t got = read_some(r, data + r->samples.count * size,
					wanted - r->samples.count, err);

		if (got < 0)
			return (int)got;
		if (!got && awaits_block(r))
			break;
		r->samples.count += got;
		r->more = got > 0;
	}
	return 0;
}

int iq_reader_advance(struct iq_reader *r, size_t count, struct wiglan_error *err)
{
	size_t kept = r->samples.count - count;
	int status = slide(r, count, err);

	if (r->native && !r->files->memory && r->samples.data && !status) {
		struct wiglan_samples new =
			samples_part(&r->samples, kept, r->samples.count - kept);

		clip_meter_add(&r->clipping, &new);
	}
	return status;
}

double iq_reader_progress(const struct iq_reader *r)
{
	const struct iq_file *f = r->files;

	if (f->count != UINT64_MAX)
		return (double)f->done / (double)f->count;
	return stream_progress(&f->stream);
}

bool iq_reader_is_live(const struct iq_reader *r)
{
	for (size_t i = 0; i < r->file_count; i++)
		if (!r->files[i].stream.regular)
			return true;
	return false;
}

/* A read that the signal has interrupted starts again, and then finds /dev/null. */
void iq_reader_hang_up(const struct iq_reader *r)
{
	int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);

	if (nothing < 0)
		return;
	for (const struct iq_file *f = r->files; f < r->files + r->file_count; f++)
		if (!f->stream.regular && f->stream.fd >= 0)
			dup2(nothing, f->stream.fd);
	close(nothing);
}

void iq_reader_warn(const struct iq_reader *r, void (*note)(void *context, const char *text),
		    void *context)
{
	struct wiglan_error warning;

	for (const struct iq_file *f = r->files; f < r->files + r->file_count; f++) {
		if (*f->warning.text) {
			error_set(&warning, "%s: %s", f->path, f->warning.text);
			note(context, warning.text);
		}
		if (f->spare_bytes) {
			error_set(
				&warning,
				"%s ends %zu bytes into a sample; check --format and --channels if it was not cut off",
				f->path, f->spare_bytes);
			note(context, warning.text);
		}
	}
	if (r->uneven)
		note(context,
		     "the files differ in length, and were read to the end of the shortest");
}

int iq_reader_claim(const struct iq_reader *r, struct wiglan_error *err)
{
	for (const struct iq_file *f = r->files; f < r->files + r->file_count; f++)
		if (claim_input_fd(f->stream.fd, err) ||
		    (f->meta_fd > 0 && claim_input_fd(f->meta_fd, err)))
			return -ENOMEM;
	return 0;
}

void iq_reader_close(struct iq_reader *r)
{
	unmap(r);
	pool_release(&r->pool);
	while (r->file_count)
		iq_file_close(&r->files[--r->file_count]);
}

static int append_window(const struct iq_reader *r, size_t most, struct wiglan_samples *all,
			 struct wiglan_error *err)
{
	size_t values = 2 * (size_t)all->channels, count = all->count + r->samples.count;
	float *data;

	if (count > most)
		return fail(err, EFBIG, "%s is longer than the limit of %zu samples",
			    r->files->path, most);
	data = reallocarray(all->data, count * values + 1, sizeof(*data));
	if (!data)
		return fail(err, ENOMEM, "no memory for %s", r->files->path);
	numbers_to_floats(data + all->count * values, r->samples.data, r->samples.count * values,
			  iq_raw_types[r->samples.format]);
	for (size_t i = all->count * values; i < count * values; i++)
		data[i] = fabsf(data[i]) <= CF32_LIMIT ? data[i] : 0;
	all->data = data;
	all->count = count;
	return 0;
}

int iq_load(const struct iq_source *source, const struct iq_tuning *tuning, size_t most,
	    struct wiglan_samples *out, struct iq_info *info, struct wiglan_error *err)
{
	struct iq_reader r;
	int status = iq_reader_open(&r, source, err);

	*out = (struct wiglan_samples){ .channels = r.info.channels, .format = WIGLAN_CF32 };
	if (info)
		*info = r.info;
	if (!status)
		status = iq_reader_start(&r, tuning ? tuning : &(struct iq_tuning){ 0 }, 0, err);
	while (!status && r.more) {
		status = iq_reader_advance(&r, r.samples.count, err);
		if (!status)
			status = append_window(&r, most, out, err);
	}
	iq_reader_close(&r);
	if (status) {
		free(out->data);
		*out = (struct wiglan_samples){ 0 };
	}
	return status;
}
