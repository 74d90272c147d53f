// SPDX-License-Identifier: GPL-2.0
/* A stream is cut into blocks of one size, so that how it was fed can make no difference. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "config/settings.h"
#include "input/clipping.h"
#include "input/guess.h"
#include "phy/plugin.h"
#include "python/native/finite.h"
#include "python/native/receiver.h"

#define BLOCK_SAMPLES 32768
/* A run ends after either, so that Python hears an interrupt and the batch stays in the cache. */
#define RUN_SAMPLES (1 << 19)
#define RUN_BYTES   (1 << 18)

#define SCAN_VALUES 4096  /* that the meter of clipping takes at a time */
#define BELOW_TOP   0.98f /* it counts none of them, if all are within this part of its top */

struct receiver {
	struct receiver_shared shared;
	struct input_options options;
	struct input in;
	struct plugin *plugin;
	uint64_t dsss_intact; /* packets */
	bool has_ended;
	bool in_window;	  /* it may have more bursts */
	bool has_skipped; /* a burst */

	struct iq_memory memory;
	size_t checked; /* samples of an array */

	cf32 *block;		   /* of a stream */
	struct wiglan_samples fed; /* what has not gone into a block yet */
	size_t gathered;	   /* of the next block */
	bool last_fed;
};

static const struct key keys[] = {
	INPUT_KEYS(struct receiver, options),
	{ "detector", WORD(struct receiver, options.detector), "mmse", .words = detector_names },
	{ "threads", WHOLE(struct receiver, options.threads), "1", .min = 1, .max = 64 },
	{ "estimate", WORD(struct receiver, shared.batch.estimate), "smoothed",
	  .words = csi_estimate_names },
	{ 0 },
};

static void note(void *receiver, const char *text)
{
	heap_add_line(&((struct receiver *)receiver)->shared.warnings, text);
}

static void adopt(void *receiver, struct wiglan_rx *rx)
{
	const struct receiver_shared *shared = receiver_shared(receiver);

	plugin_attach(((struct receiver *)receiver)->plugin, rx);
	if (shared->adopt)
		shared->adopt(shared->context, wiglan_rx_stages(rx));
	if (shared->batch.keeps_symbols)
		symbols_attach(rx);
}

struct receiver *receiver_create(struct wiglan_error *err)
{
	struct receiver *r = calloc(1, sizeof(*r));

	error_set(err, "no memory for a receiver");
	if (!r)
		return NULL;
	keys_set_defaults(keys, r);
	r->options.adopt = adopt;
	r->options.note = note;
	r->options.context = r;
	return r;
}

void receiver_destroy(struct receiver *r)
{
	input_close(&r->in);
	plugin_free(r->plugin);
	free(r->shared.batch.records.data);
	free(r->shared.batch.heap.data);
	free(r->shared.warnings.data);
	free(r->block);
	free(r);
}

struct receiver_shared *receiver_shared(struct receiver *r)
{
	return &r->shared;
}

int receiver_set(struct receiver *r, const char *name, const char *text, struct wiglan_error *err)
{
	const struct key *key = key_find(keys, name);

	return key ? key_parse(key, r, text, err) : fail(err, EINVAL, "'%s' is unknown", name);
}

int receiver_load_plugin(struct receiver *r, const char *path, const char *const *arguments,
			 size_t count, struct wiglan_error *err)
{
	return plugin_load(&r->plugin,
			   &(struct plugin_request){ path, arguments, count, PLUGIN_RECEIVER },
			   err);
}

int receiver_open_files(struct receiver *r, const char *const *paths, size_t count,
			struct wiglan_error *err)
{
	memcpy(r->options.paths, paths, count * sizeof(*paths));
	r->options.files = count;
	return input_open_guessing(&r->in, &r->options, err);
}

static int open_memory(void *receiver, struct iq_reader *reader, double rate_hz,
		       struct wiglan_error *err)
{
	iq_reader_open_memory(reader, &((struct receiver *)receiver)->memory, rate_hz);
	return 0;
}

int receiver_open_array(struct receiver *r, const struct wiglan_samples *samples, double freq_hz,
			struct wiglan_error *err)
{
	r->memory = (struct iq_memory){ "the array", *samples, freq_hz };
	r->options.open = open_memory;
	return input_open_guessing(&r->in, &r->options, err);
}

int receiver_open_stream(struct receiver *r, unsigned int antennas, struct wiglan_error *err)
{
	r->block = calloc((size_t)BLOCK_SAMPLES * antennas, sizeof(*r->block));
	if (!r->block)
		return fail(err, ENOMEM, "no memory for a receiver");
	r->memory = (struct iq_memory){ "the stream",
					{ r->block, 0, antennas, WIGLAN_CF32 },
					.more = true };
	r->options.open = open_memory;
	return input_open(&r->in, &r->options, err);
}

void receiver_feed(struct receiver *r, const struct wiglan_samples *samples, bool more)
{
	r->fed = *samples;
	r->last_fed = !more;
}

/*
 * Meters the clipping of @count floats, which the reader leaves to us. Returns how many a receiver
 * can take, before the first that it cannot. One look at most of them serves for both.
 */
static size_t scan(struct receiver *r, float *values, size_t count)
{
	struct clip_meter *meter = &r->in.reader.clipping;

	for (size_t at = 0; at < count; at += SCAN_VALUES) {
		size_t length = MIN(count - at, SCAN_VALUES);
		size_t good = first_beyond(values + at, length, BELOW_TOP * meter->top);

		if (good == length)
			continue;
		good += first_beyond(values + at + good, length - good, CF32_LIMIT);
		if (good < length)
			return at + good;
		clip_meter_add(meter,
			       &(struct wiglan_samples){ values + at, length / 2, 1, WIGLAN_CF32 });
	}
	return count;
}

/* Returns false until there is a whole block, or the last. */
static bool take_block(struct receiver *r)
{
	struct iq_memory *memory = &r->memory;
	size_t count = MIN(r->fed.count, BLOCK_SAMPLES - r->gathered);
	size_t antennas = memory->samples.channels;

	memory->first += memory->samples.count;
	memory->samples.count = 0;
	if (count) {
		memcpy(r->block + r->gathered * antennas, r->fed.data,
		       count * antennas * sizeof(*r->block));
		r->fed = samples_part(&r->fed, count, r->fed.count - count);
	}
	r->gathered += count;
	if (r->gathered < BLOCK_SAMPLES && !r->last_fed)
		return false;
	scan(r, (float *)r->block, 2 * r->gathered * antennas);
	memory->samples.count = r->gathered;
	memory->more = r->gathered == BLOCK_SAMPLES;
	r->gathered = 0;
	return true;
}

/* This follows the reader, so that the samples come from memory only once. */
static int check_array(struct receiver *r, struct wiglan_error *err)
{
	const struct wiglan_samples *all = &r->memory.samples;
	size_t width = 2 * (size_t)all->channels, count = r->in.reader.files->done - r->checked;
	size_t good = scan(r, samples_part(all, r->checked, 0).data, count * width);

	r->checked += good / width;
	if (good < count * width)
		return fail(err, EILSEQ, "sample %zu is not finite, or is beyond %g", r->checked,
			    CF32_LIMIT);
	return 0;
}

static uint64_t window_end(const struct receiver *r)
{
	return r->in.reader.first + r->in.reader.samples.count;
}

/* After the last burst. Returns 0. */
static int end_input(struct receiver *r)
{
	if (!r->has_ended) {
		input_note_clipping(&r->in,
				    r->dsss_intact && r->dsss_intact == r->shared.batch.packets);
		iq_reader_warn(&r->in.reader, note, r);
	}
	r->has_ended = true;
	return 0;
}

/* Returns 1, or 0 if there are no more samples for now. */
static int advance(struct receiver *r, struct wiglan_error *err)
{
	const struct iq_reader *reader = &r->in.reader;
	uint64_t end = window_end(r);
	int status;

	if (!reader->more)
		return end_input(r);
	while (!(status = input_advance(&r->in, err)) && reader->more && window_end(r) == end)
		if (!r->block || !take_block(r))
			return 0;
	if (!status && r->options.open && !r->block)
		status = check_array(r, err);
	return status ? status : 1;
}

static void note_skipped(struct receiver *r, const struct heard *h)
{
	char mode[MODE_TEXT_SIZE];

	if (!r->has_skipped)
		input_note(&r->options, "skipped %s at sample %ju (%s); no more will be named",
			   describe_mode(&h->reception, mode), (uintmax_t)h->start,
			   skip_names[h->reception.burst->skipped]);
	r->has_skipped = true;
}

/* Returns 1, or 0 at the end of the window. */
static int take_burst(struct receiver *r, struct wiglan_error *err)
{
	const struct iq_reader *reader = &r->in.reader;
	struct band_burst found;
	int status = input_next_burst(&r->in, &found, err);
	struct heard h;

	if (status <= 0)
		return status;
	h = input_place(&r->in, &found);
	if (found.burst.skipped && found.burst.skipped != WIGLAN_SKIP_NO_DATA)
		note_skipped(r, &h);
	for (size_t i = 0; found.burst.waveform == WIGLAN_WAVEFORM_11B && i < found.burst.count;
	     i++)
		r->dsss_intact += found.burst.packets[i].fcs_ok;
	if (found.burst.count)
		batch_add(&r->shared.batch, &h, llrint((double)h.tuned_samples * reader->step),
			  iq_file_capture(reader->files, h.middle).full_scale_dbm);
	return 1;
}

int receiver_run(struct receiver *r, struct wiglan_error *err)
{
	const struct batch *batch = &r->shared.batch;
	uint64_t end = r->in.reader.files->done + RUN_SAMPLES;

	while (!r->shared.stop && batch->heap.used < RUN_BYTES && r->in.reader.files->done < end) {
		int status = r->in_window ? take_burst(r, err) : advance(r, err);

		if (batch->heap.failed || batch->records.failed)
			return fail(err, ENOMEM, "no memory for the packets");
		if (status < 0 || (!status && !r->in_window))
			return status;
		r->in_window = status;
	}
	return 1;
}

struct wiglan_rx_stats receiver_stats(const struct receiver *r)
{
	return input_stats(&r->in);
}
