// SPDX-License-Identifier: GPL-2.0
/* Recordings in the air. Their clock is exact, so a listener's own oscillator gives the offsets. */
#include <stdlib.h>

#include "base/error.h"
#include "base/util.h"
#include "io/iq/reader.h"
#include "sim/channel/playback.h"

#define LEVEL_SAMPLES 256 /* over which the loudest part is measured */

static int describe(struct iq_source *source, const struct recording_config *config,
		    struct wiglan_error *err)
{
	const struct key format = { "format", 0, KEY_WORD, "auto", .words = format_names };

	*source = (struct iq_source){ { config->file },
				      1,
				      KEY_AUTO,
				      MAX(config->channels, 0),
				      isnan(config->rate_msps) ? 0 : config->rate_msps * 1e6 };
	if (!*config->file)
		return fail(err, EINVAL, "a recording needs a file");
	return *config->format ? key_parse(&format, &source->format, config->format, err) : 0;
}

static int inspect(struct iq_source *source, struct iq_info *info,
		   const struct recording_config *config, struct wiglan_error *err)
{
	struct iq_reader reader;
	int status = describe(source, config, err);

	if (status)
		return status;
	status = iq_reader_open(&reader, source, err);
	*info = reader.info;
	if (!status && iq_reader_is_live(&reader))
		status = fail(err, EINVAL, "%s is read once for each radio, so it must be a file",
			      config->file);
	iq_reader_close(&reader);
	if (!status && !(info->rate_hz > 0))
		return fail(err, EINVAL, "%s does not tell its sample rate; give the key rate",
			    config->file);
	return status ? -EINVAL : 0;
}

int playback_check(const struct recording_config *config, struct wiglan_error *err)
{
	struct iq_source source;
	struct wiglan_samples samples;
	struct iq_info info;
	int status = inspect(&source, &info, config, err);

	if (status)
		return status;
	status = iq_load(&source, NULL, PLAYBACK_MAX_SAMPLES, &samples, NULL, err);
	free(samples.data);
	return status || samples.count ? status : fail(err, EINVAL, "%s is empty", config->file);
}

/* The power over all channels, in the loudest stretch. */
static double loudest(const struct wiglan_samples *samples)
{
	size_t length = MIN(samples->count, LEVEL_SAMPLES), values = length * samples->channels;
	const cf32 *value = samples->data;
	double most = 1e-30;

	for (size_t at = 0; length && at + length <= samples->count; at += length) {
		double energy = 0;

		for (size_t i = 0; i < values; i++)
			energy += norm(*value++);
		most = fmax(most, energy / (double)length);
	}
	return most;
}

/* A wider recording is tuned as far as its own band allows. The channel does the rest by a shift.
 */
static int load(struct playback *p, const struct recording_config *config, uint64_t seed,
		struct wiglan_error *err)
{
	struct iq_tuning tuning = { .rate_hz = p->rate_hz };
	struct iq_source source;
	struct path_config path = default_path(config->channel);
	struct iq_info info;
	double room_hz;

	if (inspect(&source, &info, config, err))
		return -EINVAL;
	p->offset_hz = isnan(config->freq_mhz) ? 0 : config->freq_mhz * 1e6 - p->freq_hz;
	if (fabs(p->offset_hz) >= (p->rate_hz + info.rate_hz) / 2)
		return 0;
	room_hz = fmax(info.rate_hz - p->rate_hz, 0) / 2;
	tuning.offset_hz = -CLAMP(p->offset_hz, -room_hz, room_hz);
	p->offset_hz += tuning.offset_hz;
	if (iq_load(&source, &tuning, PLAYBACK_MAX_SAMPLES, &p->samples, NULL, err))
		return -EINVAL;

	p->amplitude = (float)sqrt(db_to_power(config->level_dbm) / loudest(&p->samples));
	p->start_s = config->start_ms / 1e3;
	p->period_s = (double)MAX(p->samples.count, 1) / p->rate_hz + config->gap_ms / 1e3;
	p->plays = config->plays;
	p->channel = channel_create(&path, p->samples.channels, p->rate_hz, seed);
	return p->channel ? 0 : fail(err, ENOMEM, "no memory for a channel");
}

struct playback *playback_create(const struct recording_config *config, double freq_hz,
				 double rate_hz, uint64_t seed, struct wiglan_error *err)
{
	struct playback *p = calloc(1, sizeof(*p));

	if (!p) {
		error_set(err, "no memory for a recording");
		return NULL;
	}
	p->freq_hz = freq_hz;
	p->rate_hz = rate_hz;
	if (!load(p, config, seed, err))
		return p;
	playback_destroy(p);
	return NULL;
}

void playback_destroy(struct playback *p)
{
	if (!p)
		return;
	channel_destroy(p->channel);
	free(p->samples.data);
	free(p);
}

void playback_add(struct playback *p, struct arrival heard, cf32 *sum, size_t stride,
		  unsigned int antennas, size_t count)
{
	double since_s = heard.time_s - p->start_s, reach_s, cfo_hz;
	int64_t first, last;

	if (!p->channel)
		return;
	reach_s = (double)(p->channel->fading.length + CHANNEL_RINGING) / p->rate_hz;
	first = (int64_t)fmax((since_s - reach_s) / p->period_s, 0);
	last = (int64_t)floor((since_s + reach_s + (double)count * heard.period_s) / p->period_s);

	heard.burst = p->samples;
	heard.gain *= p->amplitude;
	heard.ratio = p->rate_hz * heard.period_s;
	cfo_hz = p->offset_hz + p->freq_hz * (1 - 1 / heard.ratio);
	heard.turns = cfo_hz * heard.time_s;
	heard.turns_per_sample = cfo_hz * heard.period_s;
	for (int64_t play = first; play <= last && (!p->plays || play < p->plays); play++) {
		heard.position = (since_s - (double)play * p->period_s) * p->rate_hz;
		channel_apply(p->channel, &heard, sum, stride, antennas, count);
	}
}
