// SPDX-License-Identifier: GPL-2.0
/* Trial receptions of the start of a recording. */
#include <sys/mman.h>

#include "base/util.h"
#include "dsp/band_finder.h"
#include "input/guess.h"

#define TRIAL_SAMPLES (1 << 20) /* of the recording */

static bool within_trial(const struct input *in)
{
	return (double)(in->reader.first + in->position) * in->reader.step < TRIAL_SAMPLES;
}

static bool next_window(struct input *in)
{
	return in->reader.more && within_trial(in) && !input_advance(in, NULL);
}

/* Returns the rate of the first receiver that gives an intact packet, or 0. */
static double decodes(const struct input_options *o)
{
	struct input_options alone = *o;
	struct band_burst found;
	double rate_hz = 0;
	struct input in;
	bool opened;

	alone.adopt = NULL;
	alone.threads = 1;
	opened = !input_open(&in, &alone, NULL);
	while (opened && !rate_hz && next_window(&in)) {
		size_t rest = (size_t)(TRIAL_SAMPLES / in.reader.step) + 1 - in.reader.first;

		if (in.reader.samples.count > rest) {
			in.reader.samples.count = rest;
			in.reader.more = false;
		}
		while (!rate_hz && input_next_burst(&in, &found, NULL) > 0)
			if (input_stats(&in).packets_ok)
				rate_hz = found.rx->config.rate_hz;
	}
	input_close(&in);
	return rate_hz;
}

static double measure_offset(struct input *in, double signal_hz)
{
	struct pool pool = { 0 };
	struct band_finder finder;

	band_finder_init(&finder, &pool, in->phy.antennas);
	while (!pool.failed && next_window(in)) {
		while (in->position + BAND_FINDER_BINS <= in->reader.samples.count &&
		       within_trial(in)) {
			band_finder_add(&finder, &in->reader.samples, in->position);
			in->position += BAND_FINDER_BINS;
		}
	}
	pool_release(&pool);
	return band_finder_offset_hz(&finder, signal_hz, in->reader.info.rate_hz);
}

/* The files are opened once to learn both rates, and then again at their whole width. */
static double estimate_offset(struct input_options o)
{
	double signal_hz, offset_hz;
	struct input in;
	int status = input_open(&in, &o, NULL);

	signal_hz = input_has_channels(&in) && o.width == KEY_AUTO ? BAND_CLOCK_HZ : in.phy.rate_hz;
	o.rate_hz = in.reader.info.rate_hz;
	o.bandwidth_hz = o.rate_hz;
	o.offset_hz = 0;
	o.waveform = is_dot11(o.waveform) ? WIGLAN_WAVEFORM_11A : o.waveform;
	input_close(&in);
	if (status)
		return 0;
	offset_hz = input_open(&in, &o, NULL) ? 0 : measure_offset(&in, signal_hz);
	input_close(&in);
	return offset_hz;
}

bool input_find_signal(struct input_options *o)
{
	struct input_options moved = *o;

	if (decodes(o))
		return true;
	if (!isnan(o->offset_hz))
		return false;
	moved.offset_hz = estimate_offset(*o);
	if (!moved.offset_hz || !decodes(&moved))
		return false;
	*o = moved;
	return true;
}

/*
 * For 802.11 in a file that tells no rate. Sets that of an 802.11b or a wide signal, if it is one.
 * A signal that is oversampled, and so does not fill the rate, is left to input_diagnose().
 */
static bool find_rate(struct input_options *o)
{
	static const double own_rates_hz[] = { 11e6, 40e6, 80e6, 160e6 };
	struct input_options trial = *o;

	if (decodes(o))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(own_rates_hz); i++) {
		trial.rate_hz = own_rates_hz[i];
		if (decodes(&trial) == trial.rate_hz) {
			*o = trial;
			return true;
		}
	}
	return false;
}

/* Sets the narrowest channel that decodes, and where it lies. */
static void find_channel(struct input_options *o)
{
	struct input_options trial = *o;

	o->width = 20;
	for (trial.width = 20; trial.width <= 160; trial.width *= 2) {
		if (input_find_signal(&trial)) {
			*o = trial;
			return;
		}
	}
	trial.width = 20;
	trial.waveform = WIGLAN_WAVEFORM_11B;
	if (decodes(&trial))
		*o = trial;
}

/* Settles what the options have left open, by reading the start of the files beforehand. */
static void try_files(struct input_options *o, const struct input *in)
{
	const struct iq_reader *reader = &in->reader;
	bool placed = !isnan(o->offset_hz) || (reader->info.freq_hz && !isnan(o->freq_mhz));
	bool searches = in->band && o->width == KEY_AUTO && isnan(o->bandwidth_hz);

	if (searches && isnan(o->rate_hz) && !reader->files->info.rate_hz &&
	    !reader->files->slow_to_open && o->waveform != WIGLAN_WAVEFORM_11B && find_rate(o))
		input_note(o, "%s does not tell its sample rate: taking --rate %.6ge6",
			   reader->files->path, o->rate_hz / 1e6);
	else if (searches && o->one_channel && in->phy.rate_hz != in->signal_hz)
		find_channel(o);
	else if (!placed && reader->step > 1 &&
		 !(searches && reader->info.rate_hz <= BAND_MOST_RATE_HZ))
		input_find_signal(o);
	if (!placed && !isnan(o->offset_hz))
		input_note(o, "the signal is off the centre: taking --offset %.6ge6",
			   o->offset_hz / 1e6);
}

static bool is_tuned_alike(const struct input_options *a, const struct input_options *b)
{
	return a->waveform == b->waveform && a->width == b->width &&
	       !isnan(a->rate_hz) == !isnan(b->rate_hz) &&
	       !isnan(a->offset_hz) == !isnan(b->offset_hz);
}

int input_open_guessing(struct input *in, struct input_options *o, struct wiglan_error *err)
{
	struct iq_file *file = in->reader.files;
	int status = input_open(in, o, err);
	struct input_options given = *o;

	if (status)
		return status;
	if (iq_reader_is_live(&in->reader)) {
		/* For input_diagnose(). */
		if (!o->open && file->format < IQ_RAW_FORMATS)
			file->stream.copy_fd = memfd_create("start of the input", MFD_CLOEXEC);
		return 0;
	}
	try_files(o, in);
	if (o->width != given.width && in->phy.rate_hz > o->width * 1e6)
		input_note(o, "-o keeps %d MHz, and only that is decoded; give --width for more",
			   o->width);
	if (is_tuned_alike(&given, o))
		return 0;
	input_close(in);
	return input_open(in, o, err);
}
