// SPDX-License-Identifier: GPL-2.0
/*
 * Few drivers can queue timed windows or timed gains, but all can stream. So the receiver runs all
 * the time, and each window is cut from the stream by its timestamps. The stream is read only as
 * far as the end of the oldest window; the rest waits in the driver.
 */
#include "radio/soapy.h"
#include "base/error.h"

#ifdef HAVE_SOAPYSDR

#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/random.h>
#include <unistd.h>

#include <SoapySDR/Time.h>

#include "base/pool.h"
#include "base/util.h"
#include "dsp/samples.h"

#define MAX_WINDOWS  128
#define MAX_SAMPLES  (2 << 20) /* in a burst or a window */
#define FIRST_SAMPLE 1000000   /* the clock is never 0 */
#define PUMP_S	     0.01      /* of wall time, after which the daemon sees to other things */

/* A change of gain spoils the burst that it falls in, so smaller ones are made by multiplying. */
#define GAIN_SLACK_DB 6

struct window {
	uint64_t start;
	uint32_t count;
	unsigned int chains;
	float gain_db;
};

struct soapy_radio {
	struct radio radio;
	struct sdr sdr;
	struct card_tuning tuning;
	struct wiglan_error failure; /* empty until the radio is of no more use */

	uint64_t anchor_sample; /* the count goes on through a change of rate */
	int64_t anchor_ns;
	uint64_t next_sample; /* of the stream; 0 before the first */
	float gain_db, old_gain_db;
	uint64_t gain_sample; /* at which the one gave way to the other */

	struct window windows[MAX_WINDOWS];
	uint32_t oldest, next;
	uint32_t filled; /* samples that the oldest has, with no gap */
	int16_t *window_data, *burst_data;
	struct pool pool;
};

static struct soapy_radio *soapy_of(struct radio *radio)
{
	return container_of(radio, struct soapy_radio, radio);
}

static uint64_t sample_at(const struct soapy_radio *s, int64_t time_ns)
{
	return s->anchor_sample + SoapySDR_timeNsToTicks(time_ns - s->anchor_ns, s->tuning.rate_hz);
}

static int64_t time_of(const struct soapy_radio *s, uint64_t sample)
{
	return s->anchor_ns +
	       SoapySDR_ticksToTimeNs((int64_t)(sample - s->anchor_sample), s->tuning.rate_hz);
}

/* The count skips the windows that were queued at the old rate, so that they fail. */
static int change_rate(struct soapy_radio *s, uint32_t rate_hz, struct wiglan_error *err)
{
	int status;

	sdr_stop(&s->sdr);
	status = sdr_set_rate(&s->sdr, rate_hz, err);
	if (s->oldest != s->next)
		s->next_sample = MAX(s->next_sample,
				     s->windows[(s->next - 1) % MAX_WINDOWS].start + MAX_SAMPLES);
	s->anchor_sample = s->next_sample + FIRST_SAMPLE;
	s->anchor_ns = sdr_time_ns(&s->sdr);
	s->tuning.rate_hz = rate_hz;
	return status ? status : sdr_start(&s->sdr, err);
}

static int retune(struct soapy_radio *s, const struct card_tuning *new, struct wiglan_error *err)
{
	bool first = !s->tuning.rate_hz;
	int status = 0;

	if (new->freq_khz != s->tuning.freq_khz)
		status = sdr_set_frequency(&s->sdr, new->freq_khz * 1e3, err);
	if (!status && (first || new->txpower_cdbm != s->tuning.txpower_cdbm))
		status = sdr_set_power(&s->sdr, new->txpower_cdbm / 100.0, err);
	if (!status && new->rate_hz != s->tuning.rate_hz)
		status = change_rate(s, new->rate_hz, err);
	s->tuning = *new;
	return status;
}

/* A radio that has not taken its tuning must not go on sending. */
static void tune(struct radio *radio, const struct card_tuning *tuning)
{
	retune(soapy_of(radio), tuning, &soapy_of(radio)->failure);
}

static bool reserve(struct radio *radio, struct wiglan_samples *burst)
{
	struct soapy_radio *s = soapy_of(radio);

	burst->format = WIGLAN_CS16;
	burst->data = burst->count <= MAX_SAMPLES && !*s->failure.text ? s->burst_data : NULL;
	radio->stats.ring_full += !burst->data;
	return burst->data;
}

static void send_burst(struct radio *radio, struct radio_sending how,
		       const struct wiglan_samples *burst)
{
	struct soapy_radio *s = soapy_of(radio);
	int64_t time_ns = time_of(s, how.start);

	radio->stats.bursts++;
	/* Some devices send a late burst anyway, in someone else's slot. */
	if (how.start < s->next_sample)
		s->sdr.late++;
	else
		sdr_write(&s->sdr, burst, (float)db_to_amplitude(-how.attenuation_db), &time_ns,
			  true, &s->failure);
}

static bool queue_window(struct radio *radio, uint64_t start, uint32_t count, unsigned int chains,
			 float gain_db)
{
	struct soapy_radio *s = soapy_of(radio);
	bool fits = s->next - s->oldest < MAX_WINDOWS && count <= MAX_SAMPLES;

	if (fits)
		s->windows[s->next++ % MAX_WINDOWS] =
			(struct window){ start, count, chains, gain_db };
	radio->stats.ring_full += !fits;
	return fits;
}

static struct window *oldest_window(struct soapy_radio *s)
{
	return s->oldest == s->next ? NULL : &s->windows[s->oldest % MAX_WINDOWS];
}

/* It is whole, or the stream has gone past a sample that it lacks. */
static bool is_finished(const struct soapy_radio *s, const struct window *w)
{
	return s->filled == w->count || s->next_sample > w->start + s->filled;
}

static bool peek(struct radio *radio, struct radio_window *window)
{
	struct soapy_radio *s = soapy_of(radio);
	const struct window *w = oldest_window(s);

	if (!w || !is_finished(s, w))
		return false;
	*window = (struct radio_window){
		.samples = { s->window_data, s->filled == w->count ? w->count : 0, w->chains,
			     WIGLAN_CS16 },
		.clock = s->next_sample,
	};
	return true;
}

static void release(struct radio *radio)
{
	struct soapy_radio *s = soapy_of(radio);
	const struct window *w = &s->windows[s->oldest++ % MAX_WINDOWS];

	/* A window at sample 0 only asks what the time is. */
	radio->stats.windows += w->start > 0;
	radio->stats.overflows += w->start && s->filled < w->count;
	s->filled = 0;
}

static int report(struct soapy_radio *s, struct wiglan_error *err)
{
	return *s->failure.text ? fail(err, ENODEV, "%s", s->failure.text) : 0;
}

/* A burst that underflows has come too late for a part of itself, as on the card. */
static int flush(struct radio *radio, uint64_t horizon, struct wiglan_error *err)
{
	struct soapy_radio *s = soapy_of(radio);

	sdr_take_status(&s->sdr, false);
	radio->stats.bursts_late = s->sdr.late + s->sdr.underflows;
	return report(s, err);
}

static void follow_gain(struct soapy_radio *s, float gain_db)
{
	if (fabsf(gain_db - s->gain_db) <= GAIN_SLACK_DB || s->next_sample < s->gain_sample)
		return;
	s->radio.stats.faults += sdr_set_gain(&s->sdr, gain_db, NULL) != 0;
	s->old_gain_db = s->gain_db;
	s->gain_db = gain_db;
	s->gain_sample = sample_at(s, sdr_time_ns(&s->sdr));
}

/* Adds to the window what it needs of the @count samples just read, from sample @first on. */
static void fill(struct soapy_radio *s, const struct window *w, uint64_t first, size_t count)
{
	const struct wiglan_samples out = { s->window_data, w->count, w->chains, WIGLAN_CS16 };
	uint64_t from = w->start + s->filled, end = MIN(first + count, w->start + w->count);
	float before = (float)db_to_amplitude(w->gain_db - s->old_gain_db);
	float after = (float)db_to_amplitude(w->gain_db - s->gain_db);

	if (from < first || from >= end)
		return;
	for (size_t c = 0; c < w->chains; c++)
		for (uint64_t n = from; n < end; n++)
			s->sdr.rows[c][n - first] *= n < s->gain_sample ? before : after;
	samples_write(&out, s->filled, s->sdr.rows[0] + (from - first), SDR_BLOCK, end - from);
	s->filled += end - from;
}

static bool read_block(struct soapy_radio *s, const struct window *w)
{
	uint64_t wanted = w && s->next_sample ? w->start + w->count - s->next_sample : 1, first;
	int64_t time_ns;
	ssize_t got = sdr_read(&s->sdr, w ? wanted : SDR_BLOCK, &time_ns, &s->failure);

	if (got <= 0)
		return false;
	first = sample_at(s, time_ns);
	/* A timestamp is in nanoseconds, and may have been rounded to the next sample. */
	if (llabs((int64_t)(first - s->next_sample)) <= 1)
		first = s->next_sample;
	if (w)
		fill(s, w, first, got);
	s->next_sample = first + got;
	return w;
}

/* SoapySDR has nothing to poll, so our descriptor is always ready and the waiting is done here. */
static int wake(struct radio *radio, short events, struct wiglan_error *err)
{
	struct soapy_radio *s = soapy_of(radio);
	const struct window *w = oldest_window(s);
	double until_s = wall_seconds() + PUMP_S;

	while (!(w && is_finished(s, w)) && wall_seconds() < until_s) {
		if (w && w->start && !s->filled)
			follow_gain(s, w->gain_db);
		if (!read_block(s, w))
			break;
	}
	return report(s, err);
}

static void close_soapy(struct radio *radio)
{
	struct soapy_radio *s = soapy_of(radio);

	sdr_close(&s->sdr);
	pool_release(&s->pool);
	if (radio->fd >= 0)
		close(radio->fd);
	free(s);
}

static int start(struct soapy_radio *s, const struct sdr_request *request,
		 const struct settings *settings, struct wiglan_error *err)
{
	size_t size = wiglan_sample_bytes(WIGLAN_CS16, WIGLAN_MAX_ANTENNAS);
	struct card_tuning tuning = card_tuning_of(settings);
	struct radio *radio = &s->radio;
	int status = sdr_open(&s->sdr, request, err);

	if (status)
		return status;
	if (!s->sdr.has_time)
		return fail(
			err, EOPNOTSUPP,
			"the radio has no timestamps, which a link needs; wiglan-iq can use it without");
	radio->limits = s->sdr.limits;
	if (card_check(&radio->limits, settings, err))
		return -EDOM;

	s->window_data = pool_alloc(&s->pool, MAX_SAMPLES, size);
	s->burst_data = request->transmit ? pool_alloc(&s->pool, MAX_SAMPLES, size) : NULL;
	radio->fd = eventfd(1, EFD_CLOEXEC);
	if (s->pool.failed || radio->fd < 0 ||
	    getrandom(radio->address, sizeof(radio->address), 0) < 0)
		return fail_errno(err, "cannot set up the radio");
	radio->address[0] = 0x02; /* locally administered */
	status = sdr_set_gain(&s->sdr, 0, err);
	return status ? status : retune(s, &tuning, err);
}

int radio_open_soapy(struct radio **radio, const struct sdr_request *request,
		     const struct settings *settings, uint32_t turnaround_ns,
		     struct wiglan_error *err)
{
	static const struct radio_ops ops = { .tune = tune,
					      .reserve = reserve,
					      .send = send_burst,
					      .listen = queue_window,
					      .peek = peek,
					      .release = release,
					      .flush = flush,
					      .wake = wake,
					      .close = close_soapy };
	struct soapy_radio *s = calloc(1, sizeof(*s));
	int status;

	if (!s)
		return fail(err, ENOMEM, "no memory for a radio");
	s->radio = (struct radio){
		.ops = &ops, .fd = -1, .events = POLLIN, .turnaround_ns = turnaround_ns
	};
	status = start(s, request, settings, err);
	if (status)
		close_soapy(&s->radio);
	*radio = status ? NULL : &s->radio;
	return status;
}

#else

int radio_open_soapy(struct radio **radio, const struct sdr_request *request,
		     const struct settings *settings, uint32_t turnaround_ns,
		     struct wiglan_error *err)
{
	return fail(err, EOPNOTSUPP, SDR_ABSENT);
}

#endif
