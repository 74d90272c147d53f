// SPDX-License-Identifier: GPL-2.0
/* A path of a scenario by itself, without its loss or its delay. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/random.h"
#include "python/native/channel.h"
#include "python/native/keywords.h"
#include "sim/air/medium.h"
#include "sim/channel/channel.h"

#define NOISE_RUN    ((size_t)1 << 20) /* samples from one key */
#define LONGEST_SPAN ((CONVOLVER_SMALLEST << (CONVOLVER_SIZES - 2)) - 2 * CHANNEL_RINGING)

struct py_channel {
	struct convolvers convolvers;
	struct channel *channel;
};

const char *const *py_channel_names(void)
{
	return channel_names;
}

static const char *const *keys_heeded_by(enum channel_kind kind)
{
	static const char *const scattered[] = { "channel",  "delay-spread", "doppler",
						 "k-factor", "correlation",  NULL };
	static const char *const tgn[] = { "channel", "doppler", "distance", "mains", NULL };
	static const char *const measured[] = { "channel", "file", "spacing", "dwell", NULL };
	static const char *const dual_polar[] = { "channel", "xpd", NULL };
	static const char *const fixed[] = { "channel", NULL };

	if (kind == CHANNEL_OFFICE || kind == CHANNEL_WALKING)
		return scattered;
	if (channel_is_tgn(kind))
		return tgn;
	if (kind == CHANNEL_MEASURED)
		return measured;
	return kind == CHANNEL_DUAL_POLAR ? dual_polar : fixed;
}

static int read_path(struct path_config *path, const char *const *keywords, double rate_hz,
		     struct wiglan_error *err)
{
	struct scenario scenario;
	int status = keywords_read(path_keys, (const char *[]){ "*", NULL }, path, keywords, err);

	if (status)
		return status;
	if (keywords_read(path_keys, keys_heeded_by(path->channel), path, keywords, err)) {
		error_prefix(err, "the channel is '%s'", channel_names[path->channel]);
		return -EINVAL;
	}
	if (fading_length(path, rate_hz) > LONGEST_SPAN)
		return fail(err, EINVAL, "at this rate the taps span %zu samples; the most is %d",
			    fading_length(path, rate_hz), LONGEST_SPAN);
	scenario_init(&scenario);
	scenario.any_path.path = *path;
	return air_check_scenario(&scenario, err);
}

struct py_channel *py_channel_create(const char *const *keywords, unsigned int tx, unsigned int rx,
				     double rate_hz, uint64_t seed, struct wiglan_error *err)
{
	struct path_config path;
	struct py_channel *c;

	if (read_path(&path, keywords, rate_hz, err))
		return NULL;
	c = calloc(1, sizeof(*c));
	if (c)
		c->channel = channel_create_view(&c->convolvers, &path, (unsigned int[]){ tx, rx },
						 (struct channel_view){ rate_hz, rate_hz }, seed);
	if (c && c->channel)
		return c;
	py_channel_destroy(c);
	error_set(err, "no memory for a channel, or its file has gone");
	return NULL;
}

void py_channel_destroy(struct py_channel *c)
{
	if (!c)
		return;
	channel_destroy(c->channel);
	convolvers_release(&c->convolvers);
	free(c);
}

size_t py_channel_tap_count(const struct py_channel *c)
{
	return c->channel->fading.taps;
}

size_t py_channel_length(const struct py_channel *c)
{
	return c->channel->fading.length;
}

void py_channel_delays(const struct py_channel *c, double *delays)
{
	const struct fading *f = &c->channel->fading;

	for (size_t tap = 0; tap < f->taps; tap++)
		delays[tap] = f->delays ? f->delays[tap] : (double)tap;
}

/* Some kinds of fading have all four antennas at each end, whatever was asked for. */
int py_channel_taps(const struct py_channel *c, const double *times_s, size_t count, float *taps,
		    struct wiglan_error *err)
{
	const struct fading *f = &c->channel->fading;
	const size_t row = c->channel->ends[0] * f->taps;
	cf32 *all = calloc(fading_values(f), sizeof(*all)), *out = (cf32 *)taps;

	if (!all)
		return fail(err, ENOMEM, "no memory for the taps");
	for (size_t i = 0; i < count; i++) {
		fading_taps(f, times_s[i], all, f->taps);
		for (size_t to = 0; to < c->channel->ends[1]; to++, out += row)
			memcpy(out, all + to * f->columns * f->taps, row * sizeof(*out));
	}
	free(all);
	return 0;
}

void py_channel_apply(struct py_channel *c, const struct wiglan_samples *sent,
		      const struct py_passage *passage, float *rows, size_t count)
{
	const double period_s = 1 / c->channel->view.rate_hz;
	const struct arrival arrival = { .burst = *sent,
					 .filtered = true,
					 .time_s = passage->time_s,
					 .period_s = period_s,
					 .position = -passage->delay_samples * passage->ratio,
					 .ratio = passage->ratio,
					 .turns = passage->cfo_hz * passage->time_s,
					 .turns_per_sample = passage->cfo_hz * period_s,
					 .gain = 1 };

	channel_apply(c->channel, &arrival, (cf32 *)rows, count, c->channel->ends[1], count);
}

void py_noise_add(float *samples, size_t count, float rms, uint64_t seed)
{
	for (size_t at = 0; at < count; at += NOISE_RUN)
		dsp.noise_add((cf32 *)samples + at, rms, (uint32_t)random_split(seed, at), 0,
			      MIN(count - at, NOISE_RUN));
}

int py_path_loss(const char *const *keywords, double freq_hz, double *loss_db,
		 struct wiglan_error *err)
{
	struct path_config path;
	int status = keywords_read(path_keys, (const char *[]){ "distance", "exponent", NULL },
				   &path, keywords, err);

	*loss_db = path_loss_db(&path, freq_hz);
	return status;
}

double py_thermal_noise_dbm(double bandwidth_hz)
{
	return thermal_noise_dbm(bandwidth_hz);
}
