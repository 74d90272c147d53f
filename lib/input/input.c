// SPDX-License-Identifier: GPL-2.0
/* From the options and what the files say, to a stream of samples and a receiver that fits it. */
#include "input/input.h"
#include "base/error.h"
#include "base/util.h"
#include "phy/dsss/format.h"
#include "phy/prefix_search.h"

#define PREFIX_SEARCHES 4
#define ONE_CHANNEL	1.05 /* times its width; a recording up to that holds no other */

static double given(double option)
{
	return isnan(option) ? 0 : option;
}

/* 802.11 has three clocks. The other waveforms run at any rate up to their usual one. */
static double signal_rate(const struct input_options *o, double usual_hz, double recording_hz)
{
	double clock_hz = usual_hz;

	if (!isnan(o->bandwidth_hz))
		return o->bandwidth_hz;
	if (!recording_hz || o->waveform == WIGLAN_WAVEFORM_11B)
		return usual_hz;
	if (!is_dot11(o->waveform))
		return fmin(usual_hz, recording_hz);
	while (clock_hz * BAND_OCCUPANCY > recording_hz && clock_hz > usual_hz / 4)
		clock_hz /= 2;
	return clock_hz;
}

/* 802.11 is looked for in all of a recording, unless one channel has been asked for. */
static double tuned_rate(const struct input_options *o, double signal_hz, double recording_hz)
{
	bool only_dsss = o->waveform == WIGLAN_WAVEFORM_11B;
	double clock_hz = only_dsss ? BAND_CLOCK_HZ : signal_hz;

	if (!is_dot11(o->waveform) || !isnan(o->bandwidth_hz))
		return signal_hz;
	if (o->width != KEY_AUTO && !only_dsss)
		return clock_hz * o->width / 20;
	if (recording_hz < DSSS_CHIP_RATE_HZ)
		return signal_hz;
	if (recording_hz >= BAND_OCCUPANCY * BAND_CLOCK_HZ &&
	    (recording_hz <= ONE_CHANNEL * BAND_CLOCK_HZ || o->width != KEY_AUTO))
		return BAND_CLOCK_HZ;
	return band_rate_hz(fmin(recording_hz, BAND_MOST_RATE_HZ), clock_hz);
}

/* Of the widest channel that it holds. */
static unsigned int widest_bins(const struct input *in)
{
	unsigned int multiple = 1;

	while (in->signal_hz == BAND_CLOCK_HZ && multiple < 8 &&
	       2 * multiple * BAND_OCCUPANCY * BAND_CLOCK_HZ <= in->phy.rate_hz)
		multiple *= 2;
	return multiple * BAND_CHANNEL_BINS;
}

static struct band_rx *create_band(const struct input *in, const struct input_options *o,
				   struct wiglan_error *err)
{
	const struct iq_reader *reader = &in->reader;
	bool one_channel = o->width != KEY_AUTO || !isnan(o->bandwidth_hz);
	bool chosen = !isnan(o->offset_hz) || reader->tuning.freq_hz;
	struct band_config config = {
		.phy = in->phy,
		.format = reader->samples.format,
		.clock_hz = o->waveform == WIGLAN_WAVEFORM_11B ? BAND_CLOCK_HZ : in->signal_hz,
		.middle_hz = -iq_reader_offset_hz(reader, 0),
		.raster_hz = band_raster_hz(in->freq_hz),
		.adopt = o->adopt,
		.context = o->context,
		.only_centre = chosen && !one_channel,
	};

	/* The rest of the band has been filtered away, though its DC may be left. */
	config.off_centre = config.middle_hz;
	if (in->phy.rate_hz < reader->info.rate_hz)
		config.middle_hz = 0;
	return band_rx_create(&config, err);
}

static struct parallel_rx *create_team(const struct wiglan_phy_config *phy,
				       const struct input_options *o, struct wiglan_error *err)
{
	struct parallel_rx *team = parallel_rx_create(phy, err);

	if (team && o->adopt)
		parallel_rx_adopt(team, o->adopt, o->context);
	return team;
}

static int tune(struct input *in, const struct input_options *o, struct wiglan_error *err)
{
	const struct iq_info *info = &in->reader.info;
	struct iq_tuning tuning = { o->swap_iq, given(o->offset_hz), in->phy.rate_hz };

	if (info->rate_hz && info->rate_hz < in->phy.rate_hz * BAND_OCCUPANCY)
		return fail(
			err, EDOM,
			"%s is at %.10g S/s, too slow for a signal of %.10g; if that is not its true rate, give --rate",
			in->reader.files->path, info->rate_hz, in->phy.rate_hz);
	in->freq_hz = given(o->freq_mhz) * 1e6;
	if (in->freq_hz && info->freq_hz && isnan(o->offset_hz))
		tuning.freq_hz = in->freq_hz;
	if (!in->freq_hz && info->freq_hz)
		in->freq_hz = info->freq_hz + tuning.offset_hz;
	return iq_reader_start(&in->reader, &tuning, WIGLAN_MAX_BURST_SAMPLES, err);
}

static int open_source(struct input *in, const struct input_options *o, double usual_hz,
		       struct wiglan_error *err)
{
	double rate_hz =
		isnan(o->rate_hz) ? tuned_rate(o, signal_rate(o, usual_hz, 0), 0) : o->rate_hz;

	return o->open(o->context, &in->reader, rate_hz, err);
}

static int open_files(struct input *in, const struct input_options *o, struct wiglan_error *err)
{
	struct iq_source source = { .files = o->files,
				    .format = o->format,
				    .channels = MAX(o->channels, 0),
				    .rate_hz = given(o->rate_hz),
				    .part = o->select,
				    .columns = o->columns };

	for (size_t i = 0; i < o->files; i++)
		source.paths[i] = o->paths[i];
	return iq_reader_open(&in->reader, &source, err);
}

int input_open(struct input *in, const struct input_options *o, struct wiglan_error *err)
{
	const struct waveform *waveform;
	struct ofdm_layout layout;
	int status;

	*in = (struct input){ .options = o,
			      .phy = { .waveform = o->waveform,
				       .detection = o->detector,
				       .threads = o->threads,
				       .uniform_pilots = o->pilots == PILOTS_UNIFORM,
				       .bins = MAX(o->bins, 0),
				       .prefix_samples = MAX(o->prefix_samples, 0) } };
	if (o->width != KEY_AUTO && (o->width % 20 || __builtin_popcount(o->width / 20) != 1))
		return fail(err, EDOM, "--width is %d; it must be 20, 40, 80 or 160", o->width);
	waveform = waveform_select(&in->phy, &layout, err);
	if (!waveform)
		return -EDOM;
	status = o->open ? open_source(in, o, waveform->default_rate_hz, err) :
			   open_files(in, o, err);
	if (status)
		return status;

	if (o->waveform == WIGLAN_WAVEFORM_WIGLAN && o->prefix_samples == KEY_AUTO)
		in->prefix_searches = PREFIX_SEARCHES;
	in->phy.antennas = in->reader.info.channels;
	in->signal_hz = signal_rate(o, waveform->default_rate_hz, in->reader.info.rate_hz);
	in->phy.rate_hz = tuned_rate(o, in->signal_hz, in->reader.info.rate_hz);
	status = tune(in, o, err);
	if (status)
		return status;
	in->bins = is_dot11(o->waveform) ? widest_bins(in) : layout.bins;
	if (is_dot11(o->waveform))
		in->band = create_band(in, o, err);
	else
		in->team = create_team(&in->phy, o, err);
	return in->band || in->team ? 0 : -EDOM;
}

/* Takes the receiver that a link at a lower rate needs, if the usual one has read nothing. */
static bool switch_prefix(struct input *in)
{
	const struct wiglan_rx_stats *stats = parallel_rx_stats(in->team);
	struct wiglan_phy_config phy = in->phy;
	struct parallel_rx *team;

	if (!in->prefix_searches || stats->bursts || !stats->headers_bad)
		return false;
	in->prefix_searches--;
	phy.prefix_samples = find_shorter_prefix(&phy, &in->reader.samples);
	team = phy.prefix_samples ? create_team(&phy, in->options, NULL) : NULL;
	if (!team)
		return false;
	parallel_rx_destroy(in->team);
	in->team = team;
	in->phy = phy;
	in->position = 0;
	in->prefix_searches = 0;
	return true;
}

int input_next_burst(struct input *in, struct band_burst *found, struct wiglan_error *err)
{
	const struct iq_reader *reader = &in->reader;

	if (in->band) {
		int status = band_rx_next(in->band, &reader->samples, reader->more, &in->position,
					  found);

		return status < 0 ? fail(err, ENOMEM, "no memory for another channel") : status;
	}
	while (parallel_rx_next(in->team, &reader->samples, reader->more, &in->position,
				&found->burst) <= 0)
		if (!switch_prefix(in))
			return 0;
	found->rx = parallel_rx_current(in->team);
	found->samples = &reader->samples;
	found->time_s = (double)(reader->first + found->burst.start_sample) / in->phy.rate_hz;
	found->offset_hz = 0;
	return 1;
}

struct heard input_place(const struct input *in, const struct band_burst *found)
{
	const struct wiglan_phy_config *phy = &found->rx->config;
	double length_s = (double)found->burst.samples / phy->rate_hz;
	struct heard h = {
		.reception = { phy, found->rx, &found->burst, found->time_s, in->freq_hz },
		.start = llrint(found->time_s * in->reader.info.rate_hz),
		.middle = llrint((found->time_s + length_s / 2) * in->reader.info.rate_hz),
		.tuned_start = llrint(found->time_s * in->phy.rate_hz),
		.tuned_samples = llrint(length_s * in->phy.rate_hz),
		.samples = found->samples,
		.among_channels = input_has_channels(in),
	};

	h.offset_hz = iq_reader_offset_hz(&in->reader, h.middle) + found->offset_hz;
	if (isnan(in->options->freq_mhz))
		h.reception.freq_hz = iq_reader_freq_hz(&in->reader, h.middle);
	if (h.reception.freq_hz)
		h.reception.freq_hz += found->offset_hz;
	return h;
}

struct wiglan_rx_stats input_stats(const struct input *in)
{
	return in->band ? band_rx_stats(in->band) : *parallel_rx_stats(in->team);
}

bool input_has_channels(const struct input *in)
{
	return in->band && in->phy.rate_hz > fmax(in->signal_hz, BAND_CLOCK_HZ);
}

int input_advance(struct input *in, struct wiglan_error *err)
{
	size_t done = in->position;

	in->position = 0;
	return iq_reader_advance(&in->reader, done, err);
}

void input_close(struct input *in)
{
	band_rx_destroy(in->band);
	parallel_rx_destroy(in->team);
	iq_reader_close(&in->reader);
}
