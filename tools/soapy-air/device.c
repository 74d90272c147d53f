// SPDX-License-Identifier: GPL-2.0
/*
 * In lockstep the air waits for us at our horizon. While we receive, that is two windows beyond the
 * one being read, which is a turnaround; while we only send, it is the end of what has been
 * written. So a program is never late for being slow, as long as it keeps within the air's
 * patience.
 *
 * On the free clock we keep many windows queued, as a radio's driver keeps its buffers, and only a
 * reader that falls behind by all of them gets an overflow.
 */
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Time.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/samples.h"
#include "radio/radio.h"
#include "soapy-air/device.h"

#define LOCKSTEP_WINDOWS 3
#define BUFFERS		 64
#define BUFFER_S	 0.8e-3
#define MOST_BUFFER	 16384 /* samples */
#define BUFFERS_A_KICK	 8
#define COPY_BLOCK	 512
#define SHORTEST_WINDOW	 512
#define POLL_MS		 1  /* the air does not tell when a burst has gone */
#define WINDOW_POLL_MS	 10 /* it does tell of a window, but another thread may take that news */
#define ANSWER_S	 10.0
#define LINGER_S	 0.05 /* of air time: a radio that closes is cut from windows still open */

struct air_device {
	pthread_mutex_t lock;
	struct radio *radio;
	struct device_controls controls;
	bool gone;
	uint64_t anchor_sample; /* time goes on through a change of rate */
	long long anchor_ns;
	uint64_t horizon;
	uint64_t seen; /* the newest sample that the air has shown us */

	bool receiving;
	uint64_t next_window, last_sample;
	uint64_t ends[BUFFERS];
	uint32_t oldest, queued; /* counts of windows */
	uint64_t gain_sample;	 /* from which the last change of gain holds */
	size_t taken;		 /* from the oldest */

	bool in_burst, dropping;
	uint64_t sent_until;
	uint64_t late, underflows, ended; /* not yet reported */
};

static uint64_t sample_at(const struct air_device *d, long long time_ns)
{
	long long ticks = SoapySDR_timeNsToTicks(time_ns - d->anchor_ns, d->controls.rate_hz);

	return MAX((long long)d->anchor_sample + ticks, 1);
}

static long long time_of(const struct air_device *d, uint64_t sample)
{
	return d->anchor_ns +
	       SoapySDR_ticksToTimeNs((long long)(sample - d->anchor_sample), d->controls.rate_hz);
}

static uint64_t turnaround(const struct air_device *d)
{
	return 1 + (uint64_t)(d->radio->turnaround_ns * d->controls.rate_hz / 1e9);
}

static size_t chains_of(const struct device_stream *stream)
{
	size_t chains = 0;

	for (size_t i = 0; i < stream->channel_count; i++)
		chains = MAX(chains, stream->channels[i] + 1);
	return chains;
}

static void promise(struct air_device *d, uint64_t horizon)
{
	d->horizon = horizon;
	d->gone |= d->radio->ops->flush(d->radio, horizon, NULL) != 0;
}

/* Lets other threads in for a moment. Returns false once there is no point in waiting. */
static bool wait_for_news(struct air_device *d, double until_s, int most_ms)
{
	struct pollfd news = { d->radio->fd, POLLIN };

	if (d->gone || wall_seconds() >= until_s)
		return false;
	pthread_mutex_unlock(&d->lock);
	poll(&news, 1, most_ms);
	pthread_mutex_lock(&d->lock);
	if (news.revents && d->radio->ops->wake(d->radio, news.revents, NULL))
		d->gone = true;
	return true;
}

static bool peek(struct air_device *d, struct radio_window *window, double until_s)
{
	while (!d->radio->ops->peek(d->radio, 0, window))
		if (!wait_for_news(d, until_s, WINDOW_POLL_MS))
			return false;
	d->seen = MAX(d->seen, window->clock);
	return true;
}

static void release(struct air_device *d)
{
	d->radio->ops->release(d->radio);
	d->oldest++;
	d->taken = 0;
}

/*
 * Drops the windows that are queued, and then has the air at or beyond @sample, with a known clock.
 */
static void catch_up(struct air_device *d, uint64_t sample)
{
	uint64_t last = MAX(d->oldest != d->queued ? d->next_window : 0, sample);
	double until_s = wall_seconds() + ANSWER_S;
	struct radio_window window;

	d->queued += d->radio->ops->listen(d->radio, sample, 1, 1, 0);
	promise(d, MAX(last ? last + turnaround(d) + SHORTEST_WINDOW : 1, d->sent_until));
	while (d->oldest != d->queued && peek(d, &window, until_s))
		release(d);
}

static uint64_t earliest_start(const struct air_device *d)
{
	bool bound = d->radio->lockstep || !d->receiving;

	return MAX(bound ? d->horizon : 0, d->seen + turnaround(d));
}

/* The first window that the air cannot have begun, from which a new gain holds. */
static uint64_t control_sample(const struct air_device *d)
{
	for (uint32_t i = d->oldest; !d->radio->lockstep && i != d->queued; i++)
		if (!d->radio->ops->peek(d->radio, i - d->oldest, &(struct radio_window){ 0 }))
			return d->ends[(i + 1 == d->queued ? i : i + 1) % BUFFERS];
	return earliest_start(d);
}

struct air_device *device_open(const char *socket_path, const char *name, struct wiglan_error *err)
{
	struct air_device *d = calloc(1, sizeof(*d));

	if (!d) {
		error_set(err, "no memory for a radio");
		return NULL;
	}
	d->radio = radio_open_air(socket_path, name, err);
	if (!d->radio) {
		free(d);
		return NULL;
	}
	pthread_mutex_init(&d->lock, NULL);
	d->controls.rate_hz = d->radio->limits.max_rate_hz;
	return d;
}

void device_close(struct air_device *d)
{
	d->radio->ops->close(d->radio);
	pthread_mutex_destroy(&d->lock);
	free(d);
}

bool device_is_lockstep(const struct air_device *d)
{
	return d->radio->lockstep;
}

size_t device_limits(const struct air_device *d, struct device_controls *least,
		     struct device_controls *most)
{
	const struct card_limits *l = &d->radio->limits;

	*least = (struct device_controls){ l->min_freq_khz * 1e3, l->min_rate_hz,
					   l->min_txpower_cdbm / 100.0, 0 };
	*most = (struct device_controls){ l->max_freq_khz * 1e3, l->max_rate_hz,
					  l->max_txpower_cdbm / 100.0, l->max_gain_cdb / 100.0 };
	return l->chains;
}

/* A change of rate fails the windows that are queued, and a reader sees an overflow. */
void device_control(struct air_device *d, const struct device_controls *controls)
{
	struct card_tuning tuning = { lrint(controls->freq_hz / 1e3), lrint(controls->rate_hz),
				      (int32_t)lrint(controls->power_dbm * 100) };

	pthread_mutex_lock(&d->lock);
	if (controls->rate_hz != d->controls.rate_hz) {
		d->anchor_ns = time_of(d, d->seen);
		d->anchor_sample = d->seen;
		d->sent_until = 0;
	}
	if (controls->gain_db != d->controls.gain_db && d->receiving && !d->radio->lockstep) {
		d->gain_sample = control_sample(d);
		radio_air_change_gain(d->radio, d->gain_sample, (float)controls->gain_db);
	}
	d->controls = *controls;
	d->radio->ops->tune(d->radio, &tuning);
	pthread_mutex_unlock(&d->lock);
}

long long device_time_ns(struct air_device *d)
{
	long long time_ns;

	pthread_mutex_lock(&d->lock);
	if (!d->receiving)
		catch_up(d, 0);
	time_ns = time_of(d, d->receiving ? MAX(earliest_start(d), d->gain_sample) :
					    d->seen + turnaround(d));
	pthread_mutex_unlock(&d->lock);
	return time_ns;
}

int device_activate(struct air_device *d, const struct device_stream *stream, int flags,
		    long long time_ns, size_t count)
{
	bool receive = stream->direction == SOAPY_SDR_RX;
	int status = 0;

	if (flags & ~(SOAPY_SDR_HAS_TIME | SOAPY_SDR_END_BURST) || (flags && !receive))
		return SOAPY_SDR_NOT_SUPPORTED;
	pthread_mutex_lock(&d->lock);
	if (!d->receiving)
		catch_up(d, 0);
	if (receive && d->receiving) {
		status = SOAPY_SDR_NOT_SUPPORTED;
	} else if (receive) {
		d->next_window =
			flags & SOAPY_SDR_HAS_TIME ? sample_at(d, time_ns) : earliest_start(d);
		d->last_sample = count ? d->next_window + count : UINT64_MAX;
		d->receiving = true;
	}
	status = d->gone ? SOAPY_SDR_STREAM_ERROR : status;
	pthread_mutex_unlock(&d->lock);
	return status;
}

void device_deactivate(struct air_device *d, const struct device_stream *stream)
{
	pthread_mutex_lock(&d->lock);
	if (stream->direction == SOAPY_SDR_RX)
		d->receiving = false;
	else if (!d->receiving && d->sent_until)
		catch_up(d,
			 MAX(d->sent_until + (uint64_t)(LINGER_S * d->controls.rate_hz), d->seen));
	if (!d->receiving)
		promise(d, UINT64_MAX >> 2);
	pthread_mutex_unlock(&d->lock);
}

static void queue_windows(struct air_device *d, size_t chains)
{
	bool lockstep = d->radio->lockstep;
	uint32_t most = lockstep ? LOCKSTEP_WINDOWS : BUFFERS;
	uint64_t length = lockstep ? DIV_ROUND_UP(turnaround(d), LOCKSTEP_WINDOWS - 1) :
				     MIN((uint64_t)(BUFFER_S * d->controls.rate_hz), MOST_BUFFER);

	length = MAX(length, SHORTEST_WINDOW);
	if (!lockstep && d->queued - d->oldest > most - BUFFERS_A_KICK)
		return;
	while (d->queued - d->oldest < most && d->next_window < d->last_sample) {
		uint64_t count = MIN(length, d->last_sample - d->next_window);

		if (!d->radio->ops->listen(d->radio, d->next_window, count, chains,
					   (float)d->controls.gain_db))
			break;
		d->next_window += count;
		d->ends[d->queued++ % BUFFERS] = d->next_window;
	}
	promise(d, d->ends[d->oldest % BUFFERS] + (LOCKSTEP_WINDOWS - 1) * length);
}

static void copy_out(const struct device_stream *stream, void *const *rows,
		     const struct wiglan_samples *window, size_t first, size_t count)
{
	cf32 block[WIGLAN_MAX_ANTENNAS][COPY_BLOCK];

	for (size_t done = 0; done < count; done += COPY_BLOCK) {
		size_t part = MIN(count - done, COPY_BLOCK);

		samples_read(block[0], COPY_BLOCK, window, (int64_t)(first + done), part);
		for (size_t i = 0; i < stream->channel_count; i++)
			samples_write(&(struct wiglan_samples){ rows[i], count, 1, stream->format },
				      done, block[stream->channels[i]], 0, part);
	}
}

static int read_locked(struct air_device *d, const struct device_stream *stream, void *const *rows,
		       size_t count, int *flags, long long *time_ns, double until_s)
{
	struct radio_window window;
	uint64_t first;

	while (!d->receiving && wait_for_news(d, until_s, POLL_MS))
		continue;
	if (d->receiving)
		queue_windows(d, chains_of(stream));
	if (!d->receiving || !peek(d, &window, until_s))
		return d->gone ? SOAPY_SDR_STREAM_ERROR : SOAPY_SDR_TIMEOUT;
	if (!window.samples.count) {
		/* The windows that failed together are one overflow. */
		do {
			release(d);
			d->next_window = MAX(d->next_window, window.clock + turnaround(d));
		} while (d->oldest != d->queued && peek(d, &window, 0) && !window.samples.count);
		d->receiving = d->last_sample == UINT64_MAX;
		return d->receiving ? SOAPY_SDR_OVERFLOW : SOAPY_SDR_TIME_ERROR;
	}

	first = window.clock - window.samples.count + d->taken;
	count = MIN(count, window.samples.count - d->taken);
	copy_out(stream, rows, &window.samples, d->taken, count);
	d->receiving = first + count < d->last_sample;
	*flags = SOAPY_SDR_HAS_TIME | (d->receiving ? 0 : SOAPY_SDR_END_BURST);
	*time_ns = time_of(d, first);
	d->taken += count;
	if (d->taken == window.samples.count)
		release(d);
	return (int)count;
}

int device_read(struct air_device *d, const struct device_stream *stream, void *const *rows,
		size_t count, int *flags, long long *time_ns, long wait_us)
{
	int result;

	*flags = 0;
	pthread_mutex_lock(&d->lock);
	result = read_locked(d, stream, rows, count, flags, time_ns,
			     wall_seconds() + (double)wait_us / 1e6);
	pthread_mutex_unlock(&d->lock);
	return result;
}

size_t device_unread(struct air_device *d)
{
	struct radio_window window;
	size_t count = 0;

	pthread_mutex_lock(&d->lock);
	for (uint32_t i = 0; !d->radio->lockstep && d->radio->ops->peek(d->radio, i, &window); i++)
		count += window.samples.count;
	count -= MIN(count, d->taken);
	pthread_mutex_unlock(&d->lock);
	return count;
}

static void copy_in(const struct device_stream *stream, const void *const *rows,
		    const struct wiglan_samples *burst)
{
	cf32 block[WIGLAN_MAX_ANTENNAS][COPY_BLOCK] = { 0 };

	for (size_t done = 0; done < burst->count; done += COPY_BLOCK) {
		size_t part = MIN(burst->count - done, COPY_BLOCK);

		for (size_t i = 0; i < stream->channel_count; i++)
			samples_read(block[stream->channels[i]], 0,
				     &(struct wiglan_samples){ (void *)rows[i], burst->count, 1,
							       stream->format },
				     (int64_t)done, part);
		samples_write(burst, done, block[0], COPY_BLOCK, part);
	}
}

/* A late burst is dropped whole. One that runs dry goes on after a gap. */
static uint64_t place_samples(struct air_device *d, int flags, long long time_ns)
{
	uint64_t earliest = MAX(earliest_start(d), d->sent_until), start;

	if (!(flags & SOAPY_SDR_HAS_TIME)) {
		d->underflows += d->in_burst && !d->dropping && earliest > d->sent_until;
		return earliest;
	}
	start = sample_at(d, time_ns);
	d->dropping = start < earliest;
	d->late += d->dropping;
	return start;
}

static int write_locked(struct air_device *d, const struct device_stream *stream,
			const void *const *rows, size_t count, int flags, long long time_ns,
			double until_s)
{
	struct wiglan_samples burst = { .count = MIN(count, DEVICE_MTU),
					.channels = chains_of(stream) };
	uint64_t start, late_before = d->radio->stats.bursts_late;
	bool room;

	while (!(room = d->radio->ops->reserve(d->radio, &burst)) &&
	       wait_for_news(d, until_s, POLL_MS))
		continue;
	/* The air itself finds a burst late only if it has left us behind. */
	if (d->radio->stats.bursts_late != late_before) {
		d->late++;
		if (!d->receiving)
			catch_up(d, 0);
	}
	if (room && d->gone)
		d->radio->ops->send(d->radio, (struct radio_sending){ 0 },
				    &(struct wiglan_samples){ 0 });
	if (!room || d->gone)
		return d->gone ? SOAPY_SDR_STREAM_ERROR : SOAPY_SDR_TIMEOUT;

	start = place_samples(d, flags, time_ns);
	if (burst.count && !d->dropping) {
		copy_in(stream, rows, &burst);
		d->radio->ops->send(d->radio, (struct radio_sending){ .start = start }, &burst);
		d->sent_until = start + burst.count;
		promise(d, d->receiving ? d->horizon : d->sent_until);
	} else {
		d->radio->ops->send(d->radio, (struct radio_sending){ 0 },
				    &(struct wiglan_samples){ 0 });
	}
	d->in_burst = !(flags & SOAPY_SDR_END_BURST) || burst.count < count;
	d->ended += !d->in_burst && !d->dropping;
	d->dropping &= d->in_burst;
	return (int)burst.count;
}

int device_write(struct air_device *d, const struct device_stream *stream, const void *const *rows,
		 size_t count, int flags, long long time_ns, long wait_us)
{
	int result;

	pthread_mutex_lock(&d->lock);
	result = write_locked(d, stream, rows, count, flags, time_ns,
			      wall_seconds() + (double)wait_us / 1e6);
	pthread_mutex_unlock(&d->lock);
	return result;
}

/* The end of a burst is reported once the air has all of it. */
int device_status(struct air_device *d, int *flags, long wait_us)
{
	double until_s = wall_seconds() + (double)wait_us / 1e6;
	int status = SOAPY_SDR_TIMEOUT;

	*flags = 0;
	pthread_mutex_lock(&d->lock);
	while (!d->late && !d->underflows && !d->ended && wait_for_news(d, until_s, POLL_MS))
		continue;
	if (d->late) {
		d->late--;
		status = SOAPY_SDR_TIME_ERROR;
	} else if (d->underflows) {
		d->underflows--;
		status = SOAPY_SDR_UNDERFLOW;
	} else if (d->ended) {
		d->ended--;
		*flags = SOAPY_SDR_END_BURST;
		status = 0;
	}
	pthread_mutex_unlock(&d->lock);
	return status;
}
