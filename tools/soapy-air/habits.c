// SPDX-License-Identifier: GPL-2.0
/* Each direction goes through one buffer of the model's size. Times are counted in samples. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Time.h>

#include "base/pool.h"
#include "base/random.h"
#include "dsp/level.h"
#include "dsp/samples.h"
#include "soapy-air/habits.h"

#define OVERFLOW_S	 10e-3
#define IDLE_UNDERFLOW_S 0.1
#define ISOLATION_DB	 50 /* from the first transmitter to the first receiver */
#define LEAK_SAMPLES	 (1 << 21)
#define SHORTEST_SILENCE 32 /* the air's radios are deaf while they send, so zeros are not sent */

/* No few slips add up to whole buffers, so the delay never comes back to where it just was. */
#define SLIP_SAMPLES 391

struct buffer {
	cf32 *rows; /* one MTU for each channel */
	size_t count;
	int64_t first;
};

struct habits {
	struct air_device *device;
	const struct model *model;
	struct pool pool;

	_Atomic double rate_hz, freq_hz;
	_Atomic float leak_gain, phase; /* of the second chain against the first */
	atomic_bool connected[2];
	uint64_t random;

	struct buffer rx;
	size_t taken;	    /* from it, once it is full */
	int64_t deaf_until; /* after an overflow */
	_Atomic int64_t heard_until;
	cf32 *leak; /* a ring of what has been sent, and is yet to be heard */

	struct buffer tx; /* when empty, it starts where the next burst may */
	bool timed;
	int delay;
	unsigned int ends;   /* of bursts, not yet reported */
	int64_t idle_sample; /* at which an underflow was last reported */
	bool underflowed;
};

struct habits *habits_create(struct air_device *device, const struct model *model, size_t seed)
{
	struct habits *h = calloc(1, sizeof(*h));

	if (!h)
		return NULL;
	h->device = device;
	h->model = model;
	h->random = seed;
	h->delay = model->delay;
	h->rx.rows = pool_alloc(&h->pool, WIGLAN_MAX_ANTENNAS * model->mtu, sizeof(cf32));
	h->tx.rows = pool_alloc(&h->pool, WIGLAN_MAX_ANTENNAS * model->mtu, sizeof(cf32));
	h->leak = pool_alloc(&h->pool, LEAK_SAMPLES, sizeof(cf32));
	if (!h->pool.failed)
		return h;
	habits_destroy(h);
	return NULL;
}

void habits_destroy(struct habits *h)
{
	pool_release(&h->pool);
	free(h);
}

/* Full scale is 0 dBm at no gain. */
void habits_control(struct habits *h, const struct device_controls *controls,
		    const bool connected[2])
{
	if (h->model->phase_jumps && controls->freq_hz != h->freq_hz)
		h->phase = (float)(TAU * random_uniform(&h->random));
	h->freq_hz = controls->freq_hz;
	h->rate_hz = controls->rate_hz;
	h->leak_gain = (float)db_to_amplitude(controls->power_dbm - NOMINAL_DBFS - ISOLATION_DB +
					      controls->gain_db);
	h->connected[SOAPY_SDR_TX] = connected[SOAPY_SDR_TX];
	h->connected[SOAPY_SDR_RX] = connected[SOAPY_SDR_RX];
}

void habits_restart(struct habits *h, int direction)
{
	if (direction == SOAPY_SDR_TX) {
		h->tx.count = 0;
		h->tx.first = 0;
		return;
	}
	h->rx.count = h->taken = 0;
	h->deaf_until = 0;
	h->heard_until = 0;
	if (h->model->timestamps)
		memset(h->leak, 0, LEAK_SAMPLES * sizeof(cf32));
}

static cf32 *row_of(const struct habits *h, const struct buffer *b, size_t channel)
{
	return b->rows + channel * h->model->mtu;
}

static struct device_stream as_floats(const struct device_stream *stream)
{
	struct device_stream floats = *stream;

	floats.format = WIGLAN_CF32;
	return floats;
}

static void pass_front_end(const struct habits *h, const struct buffer *b,
			   const struct device_stream *stream)
{
	cf32 turn = cexpf(I * h->phase);

	for (size_t c = 0; c < stream->channel_count; c++) {
		cf32 *row = row_of(h, b, c);

		if (!h->connected[stream->direction])
			memset(row, 0, b->count * sizeof(cf32));
		for (size_t n = 0; stream->channels[c] == 1 && n < b->count; n++)
			row[n] *= turn;
	}
}

static void hear_leak(struct habits *h)
{
	int64_t end = h->rx.first + (int64_t)h->rx.count;
	float gain = h->leak_gain;

	for (int64_t n = MAX(h->heard_until, end - LEAK_SAMPLES); n < end; n++) {
		cf32 *leak = &h->leak[n & (LEAK_SAMPLES - 1)];

		if (n >= h->rx.first && *leak != 0) {
			cf32 sum = h->rx.rows[n - h->rx.first] + gain * *leak;

			h->rx.rows[n - h->rx.first] =
				CMPLXF(CLAMP(crealf(sum), -1, 1), CLAMP(cimagf(sum), -1, 1));
		}
		*leak = 0;
	}
	h->heard_until = end;
}

/* Returns 0 once the buffer is full. */
static int fill_buffer(struct habits *h, const struct device_stream *stream, long wait_us)
{
	struct device_stream floats = as_floats(stream);
	struct buffer *b = &h->rx;

	while (b->count < h->model->mtu) {
		void *rows[WIGLAN_MAX_ANTENNAS];
		long long time_ns;
		int got, flags;

		for (size_t c = 0; c < stream->channel_count; c++)
			rows[c] = row_of(h, b, c) + b->count;
		got = device_read(h->device, &floats, rows, h->model->mtu - b->count, &flags,
				  &time_ns, wait_us);
		if (got < 0) {
			b->count = got == SOAPY_SDR_TIMEOUT ? b->count : 0;
			return got;
		}
		if (!b->count)
			b->first = SoapySDR_timeNsToTicks(time_ns, h->rate_hz);
		b->count += b->first < h->deaf_until ? 0 : got;
	}
	pass_front_end(h, b, stream);
	if (h->model->timestamps)
		hear_leak(h);
	return 0;
}

static int next_buffer(struct habits *h, const struct device_stream *stream, long wait_us)
{
	size_t unread = h->model->buffered ? device_unread(h->device) : 0;

	if (h->taken)
		h->rx.count = h->taken = 0;
	if (unread * stream->channel_count > h->model->buffered && h->heard_until > h->deaf_until) {
		h->deaf_until =
			h->heard_until + (int64_t)unread + (int64_t)(OVERFLOW_S * h->rate_hz);
		h->rx.count = 0;
		return SOAPY_SDR_OVERFLOW;
	}
	return fill_buffer(h, stream, wait_us);
}

/* Gives what the buffer has of samples @done to @count. */
static size_t take(struct habits *h, const struct device_stream *stream, void *const *rows,
		   size_t done, size_t count, long long *time_ns)
{
	size_t part = MIN(count - done, h->rx.count - h->taken);

	for (size_t c = 0; c < stream->channel_count; c++)
		samples_write(&(struct wiglan_samples){ rows[c], count, 1, stream->format }, done,
			      row_of(h, &h->rx, c) + h->taken, 0, part);
	*time_ns = SoapySDR_ticksToTimeNs(h->rx.first + (int64_t)h->taken, h->rate_hz);
	h->taken += part;
	return done + part;
}

int habits_read(struct habits *h, const struct device_stream *stream, void *const *rows,
		size_t count, int *flags, long long *time_ns, long wait_us)
{
	bool has_rest = h->taken && h->taken < h->rx.count;
	int status = has_rest ? 0 : next_buffer(h, stream, wait_us);
	size_t done;

	*flags = 0;
	if (status)
		return status;
	count = MIN(count, h->model->mtu);
	done = take(h, stream, rows, 0, count, time_ns);
	if (done < count && h->model->straddles && !next_buffer(h, stream, wait_us))
		done = take(h, stream, rows, done, count, time_ns);
	*flags = SOAPY_SDR_HAS_TIME;
	return (int)done;
}

static int send_part(struct habits *h, const struct device_stream *stream, size_t from, size_t end,
		     int flags, long wait_us)
{
	long long time_ns =
		SoapySDR_ticksToTimeNs(h->tx.first + h->delay + (int64_t)from, h->rate_hz);
	struct device_stream floats = as_floats(stream);

	while (from < end) {
		const void *rows[WIGLAN_MAX_ANTENNAS];
		int taken;

		for (size_t c = 0; c < stream->channel_count; c++)
			rows[c] = row_of(h, &h->tx, c) + from;
		taken = device_write(h->device, &floats, rows, end - from, flags, time_ns, wait_us);
		if (taken < 0)
			return taken;
		from += taken;
	}
	return 0;
}

static bool is_silent(const struct habits *h, const struct device_stream *stream, size_t n)
{
	for (size_t c = 0; c < stream->channel_count; c++)
		if (row_of(h, &h->tx, c)[n] != 0)
			return false;
	return true;
}

/* Each stretch between silences is a burst on the air. */
static int send_timed(struct habits *h, const struct device_stream *stream, long wait_us)
{
	size_t from = 0, end = 0;
	int status = 0;

	for (size_t n = 0; n <= h->tx.count && !status; n++) {
		if (n < h->tx.count && is_silent(h, stream, n))
			continue;
		if (n == h->tx.count || n >= end + SHORTEST_SILENCE || from == end) {
			status = send_part(h, stream, from, end,
					   SOAPY_SDR_HAS_TIME | SOAPY_SDR_END_BURST, wait_us);
			from = n;
		}
		end = n + 1;
	}
	return status;
}

static int64_t earliest_sample(const struct habits *h)
{
	return SoapySDR_timeNsToTicks(device_time_ns(h->device), h->rate_hz);
}

static void leak_buffer(struct habits *h)
{
	int64_t first = h->tx.first + h->delay;

	if (!h->heard_until || first < earliest_sample(h) ||
	    first + (int64_t)h->tx.count > h->heard_until + LEAK_SAMPLES)
		return;
	for (size_t n = 0; n < h->tx.count; n++)
		h->leak[(first + (int64_t)n) & (LEAK_SAMPLES - 1)] = h->tx.rows[n];
}

static int send_buffer(struct habits *h, const struct device_stream *stream, bool ends,
		       long wait_us)
{
	int status;

	if (h->timed)
		leak_buffer(h);
	pass_front_end(h, &h->tx, stream);
	status = h->timed ? send_timed(h, stream, wait_us) :
			    send_part(h, stream, 0, h->tx.count, ends ? SOAPY_SDR_END_BURST : 0,
				      wait_us);
	h->tx.first += (int64_t)(h->model->pads ? h->model->mtu : h->tx.count);
	h->tx.count = 0;
	return status;
}

/* Moves the buffer's end to @start, over silence. */
static int skip_to(struct habits *h, const struct device_stream *stream, int64_t start,
		   long wait_us)
{
	struct buffer *b = &h->tx;
	int status = 0;

	if (start < b->first + (int64_t)b->count)
		return h->model->pads ? SOAPY_SDR_TIME_ERROR : 0;
	if (h->model->slips && b->first + h->delay < earliest_sample(h)) {
		h->delay = h->model->delay +
			   (h->delay - h->model->delay + SLIP_SAMPLES) % (int)h->model->mtu;
		b->count = 0;
	}
	if (b->count && start >= b->first + (int64_t)h->model->mtu)
		status = send_buffer(h, stream, false, wait_us);
	if (!b->count)
		b->first = start;
	for (size_t c = 0; c < stream->channel_count; c++)
		memset(row_of(h, b, c) + b->count, 0, (start - b->first - b->count) * sizeof(cf32));
	b->count = start - b->first;
	return status;
}

int habits_write(struct habits *h, const struct device_stream *stream, const void *const *rows,
		 size_t count, int flags, long long time_ns, long wait_us)
{
	bool holds = h->model->pads || !h->model->timestamps, ends;
	struct buffer *b = &h->tx;
	int status = 0;
	size_t part;

	if (flags & SOAPY_SDR_HAS_TIME) {
		status = skip_to(h, stream, SoapySDR_timeNsToTicks(time_ns, h->rate_hz), wait_us);
		h->timed = true;
	}
	if (status)
		return status;
	part = MIN(count, h->model->mtu - b->count);
	for (size_t c = 0; c < stream->channel_count; c++)
		samples_read(row_of(h, b, c) + b->count, 0,
			     &(struct wiglan_samples){ (void *)rows[c], part, 1, stream->format },
			     0, part);
	b->count += part;

	ends = flags & SOAPY_SDR_END_BURST && part == count && !h->model->ignores_end;
	if (ends || !holds || b->count == h->model->mtu)
		status = send_buffer(h, stream, ends, wait_us);
	h->ends += ends;
	h->timed &= !ends;
	return status ? status : (int)part;
}

static bool reports_underflow(struct habits *h)
{
	int64_t now = h->heard_until;

	if (h->model->idle_underflows &&
	    now > h->idle_sample + (int64_t)(IDLE_UNDERFLOW_S * h->rate_hz)) {
		h->idle_sample = now;
		h->underflowed = h->model->underflows_stay;
		return true;
	}
	return h->underflowed;
}

/* The air has ends of its own, one for each stretch. */
int habits_status(struct habits *h, int *flags, long wait_us)
{
	int status;

	do
		status = device_status(h->device, flags, h->ends ? 0 : wait_us);
	while (!status);
	if (status != SOAPY_SDR_TIMEOUT)
		return status;
	if (reports_underflow(h))
		return SOAPY_SDR_UNDERFLOW;
	if (!h->ends)
		return SOAPY_SDR_TIMEOUT;
	h->ends = 0;
	*flags = SOAPY_SDR_END_BURST;
	return 0;
}
