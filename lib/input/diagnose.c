// SPDX-License-Identifier: GPL-2.0
/*
 * When nothing decodes: trying other options on the start of the recording. Advice is given only
 * where a packet's CRC bears it out.
 */
#include "base/error.h"
#include "base/util.h"
#include "input/guess.h"

/* Returns 1 if it had advice to give. */
static int advise(struct input_options trial, const char *cause, const char *option,
		  const char *value)
{
	bool had_offset = !isnan(trial.offset_hz);
	char offset[48] = "";

	if (!input_find_signal(&trial))
		return 0;
	if (!had_offset && !isnan(trial.offset_hz))
		snprintf(offset, sizeof(offset), " --offset %.6ge6", trial.offset_hz / 1e6);
	input_note(&trial, "%s: packets decode with%s%s%s", cause, option, value, offset);
	return 1;
}

static int try_formats(struct input_options trial, enum iq_format used)
{
	int advice = 0;

	for (trial.format = 0; used < IQ_RAW_FORMATS && trial.format <= IQ_TEXT; trial.format++)
		if (trial.format != (int)used &&
		    (trial.format < IQ_RAW_FORMATS || trial.format == IQ_TEXT))
			advice += advise(trial, "the format looks wrong", " --format ",
					 format_names[trial.format]);
	return advice;
}

static int try_channels(struct input_options trial, unsigned int used)
{
	int advice = 0;

	for (trial.channels = 1; trial.channels <= WIGLAN_MAX_ANTENNAS; trial.channels++)
		if (trial.channels != (int)used)
			advice += advise(trial, "the channel count may be wrong", " --channels ",
					 (char[]){ (char)('0' + trial.channels), '\0' });
	return advice;
}

static int try_rates(struct input_options trial, double used_hz)
{
	static const double usual_msps[] = { 20, 25,  30, 30.72, 32, 40,     50,  56,  60,  61.44,
					     80, 100, 11, 22,	 44, 122.88, 160, 200, 250, 320 };
	int advice = 0;

	for (size_t i = 0; is_dot11(trial.waveform) && !advice && i < ARRAY_SIZE(usual_msps); i++) {
		char value[16];

		trial.rate_hz = usual_msps[i] * 1e6;
		snprintf(value, sizeof(value), "%ge6", usual_msps[i]);
		if (trial.rate_hz != used_hz)
			advice = advise(trial, "the sample rate looks wrong", " --rate ", value);
	}
	return advice;
}

/* Half or quarter clock, another waveform at a usual width, or one that fills the recording. */
static int try_bandwidths(struct input_options trial, double used_hz, double recording_hz)
{
	const double widths_hz[] = { 20e6, 10e6, 5e6, recording_hz };
	int advice = 0;

	for (size_t i = 0; !advice && i < ARRAY_SIZE(widths_hz); i++) {
		char value[32];

		trial.bandwidth_hz = widths_hz[i];
		snprintf(value, sizeof(value), "%.10ge6", widths_hz[i] / 1e6);
		if (widths_hz[i] != used_hz && widths_hz[i] <= recording_hz)
			advice = advise(trial, "the signal may have another width", " --bandwidth ",
					value);
	}
	return advice;
}

static int try_pilots(struct input_options trial)
{
	trial.pilots = !trial.pilots;
	return trial.waveform == WIGLAN_WAVEFORM_JSPS &&
	       advise(trial, "the pilots look wrong", " --pilots ", pilot_names[trial.pilots]);
}

static bool finds_too(enum wiglan_waveform used, enum wiglan_waveform other)
{
	if (used == WIGLAN_WAVEFORM_11A || used == WIGLAN_WAVEFORM_11B)
		return is_dot11(other) && other != WIGLAN_WAVEFORM_11A;
	return is_dot11(other) && (is_dot11(used) || other != WIGLAN_WAVEFORM_11A);
}

static int try_waveforms(struct input_options trial)
{
	int used = trial.waveform, advice = 0;

	for (trial.waveform = 0; !advice && waveform_names[trial.waveform]; trial.waveform++)
		if (trial.waveform != used && !finds_too(used, trial.waveform))
			advice = advise(trial, "the waveform looks wrong", " --waveform ",
					waveform_names[trial.waveform]);
	return advice;
}

static int try_options(const struct input_options *o, const struct input *in)
{
	struct input_options swapped = *o;

	swapped.swap_iq = !o->swap_iq;
	if (advise(*o, "the signal is off the centre", "", "") ||
	    advise(swapped, "I and Q look swapped", o->swap_iq ? "out" : "", " --swap-iq") ||
	    try_formats(*o, in->reader.files->format) || try_pilots(*o) || try_waveforms(*o))
		return 1;
	/* Twice the rate, twice the channels and half the bandwidth can all look alike. */
	return try_rates(*o, in->reader.info.rate_hz) + try_channels(*o, in->phy.antennas) +
	       try_bandwidths(*o, in->signal_hz, in->reader.info.rate_hz);
}

/* The samples in a container may well decode as raw ones, but that is no advice to give. */
static bool names_container(const struct input_options *o, const struct iq_file *file,
			    const uint8_t *head, size_t bytes)
{
	int format = iq_format_by_signature(head, bytes);
	const char *foreign = iq_foreign_format(head, bytes);

	if (format >= 0)
		input_note(o, "%s is not raw samples: give --format %s", file->path,
			   format_names[format]);
	else if (foreign)
		input_note(o, "%s is %s, which cannot be read as samples", file->path, foreign);
	return format >= 0 || foreign;
}

/* Returns the raw format or text that a file of raw samples looks like, or -1; or -EDOM. */
static int look_at_head(const struct input_options *o, const struct iq_file *file)
{
	struct iq_file again;
	const uint8_t *head;
	ssize_t bytes = -1;
	int guess = -1;

	if (file->format >= IQ_RAW_FORMATS)
		return -1;
	if (!iq_file_open(&again, o->paths[0],
			  &(struct iq_request){ (int)file->format, .part = o->select }, NULL))
		bytes = stream_peek(&again.stream, STREAM_HEAD_BYTES, &head, NULL);
	if (bytes > 0)
		guess = names_container(o, file, head, bytes) ? -EDOM :
								iq_format_guess(head, bytes);
	iq_file_close(&again);
	return guess;
}

void input_diagnose(const struct input *in)
{
	const struct input_options *o = in->options;
	const struct iq_file *file = in->reader.files;
	struct input_options trial = *o;
	char copy[32];
	int guess;

	for (size_t i = 0; i < o->files; i++)
		if (file[i].slow_to_open ||
		    (!file[i].stream.regular && (i || file->stream.copy_fd <= 0)))
			return;
	if (!file->stream.regular) {
		snprintf(copy, sizeof(copy), "/proc/self/fd/%d", file->stream.copy_fd);
		trial.paths[0] = copy;
		trial.format = (int)file->format;
	}
	guess = look_at_head(&trial, file);
	if (guess == -EDOM || try_options(&trial, in))
		return;
	/* Integers are too much alike to tell apart without a signal. */
	if (guess >= 0 && guess != (int)file->format &&
	    (guess >= IQ_RAW_FORMATS || iq_raw_types[guess].kind == 'f' || file->type.kind == 'f'))
		input_note(o, "the format looks wrong: try --format %s", format_names[guess]);
	else if (isnan(o->rate_hz) && !file->info.rate_hz)
		input_note(o, "%s does not tell its sample rate; if it is not %.6ge6, give --rate",
			   file->path, in->reader.info.rate_hz / 1e6);
}
