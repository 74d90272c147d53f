// SPDX-License-Identifier: GPL-2.0
/* Few drivers can queue timed windows or timed gains, but all can stream. */
#include "radio/stream_work.h"

#ifdef HAVE_SOAPYSDR

#include <stdlib.h>
#include <sys/eventfd.h>

#include <SoapySDR/Time.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/samples.h"

#define READ_S	      0.8e-3 /* a driver may wait until it has all that was asked for */
#define ECHO_PERIOD_S 0.1

/*
 * A change of gain spoils the burst that it falls in. So a small one is made by multiplying, and a
 * middling one is too, until several windows in a row have wanted it.
 */
#define SMALL_GAIN_DB	   6
#define LARGE_GAIN_DB	   12
#define CONVINCING_WINDOWS 6

static uint64_t sample_at(const struct streams *s, int64_t time_ns)
{
	return s->anchor_sample + SoapySDR_timeNsToTicks(time_ns - s->anchor_ns, s->sdr->rate_hz);
}

static void follow_gain(struct streams *s, const struct wiglan_descriptor *d)
{
	float gain_db = (float)d->gain_cdb / 100, change_db = fabsf(gain_db - s->gain_db);
	uint32_t number = ring_load(s->windows, consumer) + 1;

	if (number == s->judged || !d->start_sample || s->next_sample < s->gain_sample)
		return;
	s->judged = number;
	s->mismatches = change_db > SMALL_GAIN_DB ? s->mismatches + 1 : 0;
	if (change_db <= LARGE_GAIN_DB && s->mismatches < CONVINCING_WINDOWS)
		return;
	s->faults += sdr_set_gain(s->sdr, gain_db, NULL) != 0;
	s->old_gain_db = s->gain_db;
	s->gain_db = gain_db;
	s->gain_sample = sample_at(s, sdr_time_ns(s->sdr));
	s->mismatches = 0;
}

static void amplify(struct streams *s, size_t chains, size_t from, size_t end, float gain_db)
{
	float scale = (float)db_to_amplitude(gain_db);

	for (size_t c = 0; gain_db != 0 && c < chains; c++)
		for (size_t n = from; n < end; n++)
			s->sdr->rows[c][n] *= scale;
}

/* Adds to the window what it needs of the @count samples just read, from sample @first on. */
static void fill(struct streams *s, const struct wiglan_descriptor *d, uint64_t first, size_t count)
{
	const struct wiglan_samples out = ring_samples(s->windows, d);
	uint64_t from = d->start_sample + s->filled;
	uint64_t end = MIN(first + count, d->start_sample + d->length), change;
	float gain_db = (float)d->gain_cdb / 100;

	if (from < first || from >= end)
		return;
	change = CLAMP(s->gain_sample, from, end);
	amplify(s, d->chains, from - first, change - first, gain_db - s->old_gain_db);
	amplify(s, d->chains, change - first, end - first, gain_db - s->gain_db);
	samples_write(&out, s->filled, s->sdr->rows[0] + (from - first), SDR_BLOCK, end - from);
	s->filled += end - from;
}

/* A window ends when it is whole, or when the stream has gone past a sample that it lacks. */
static void cut_windows(struct streams *s, uint64_t first, size_t count)
{
	uint32_t before = ring_load(s->windows, consumer);

	for (const struct wiglan_descriptor *d; (d = ring_oldest(s->windows)); s->filled = 0) {
		fill(s, d, first, count);
		if (s->filled == d->length)
			ring_complete(s->windows, WIGLAN_RESULT_DONE, first + count);
		else if (first + count > d->start_sample + s->filled)
			ring_complete(s->windows, WIGLAN_RESULT_OVERFLOW, first + count);
		else
			break;
	}
	if (ring_load(s->windows, consumer) != before)
		eventfd_write(s->news_fd, 1);
}

/* A delay is taken once two echoes in a row agree on it. After that it is only checked. */
static void follow_delay(struct streams *s, uint64_t first, size_t count)
{
	struct tx_delay *t = &s->delay;
	int delay = 0;
	enum echo_result result =
		echo_listen(&t->echo, s->sdr->rows[0], (int64_t)first, count, &delay);

	if (result == ECHO_UNHEARD && !t->known)
		t->unheard++;
	if (result != ECHO_HEARD)
		return;
	if (abs(delay - t->last_heard) <= 1) {
		if (abs(delay - t->samples) > 1)
			t->samples = delay;
		t->known = true;
	}
	if (t->known && abs(delay - t->samples) <= 1)
		t->next_echo = first + (uint64_t)(ECHO_PERIOD_S * s->sdr->rate_hz);
	t->last_heard = delay;
}

int reader_take_block(struct streams *s, struct wiglan_error *err)
{
	const struct wiglan_descriptor *d = ring_oldest(s->windows);
	uint64_t wanted = sdr_read_size(s->sdr, READ_S), next = s->next_sample, first;
	int64_t time_ns;
	ssize_t got;

	if (d && !s->filled && s->anchored)
		follow_gain(s, d);
	if (d && s->lockstep)
		wanted = next && d->start_sample + d->length > next ?
				 d->start_sample + d->length - next :
				 1;
	got = sdr_read(s->sdr, wanted, &time_ns, err);
	if (got <= 0 || s->sdr->stamps == SDR_STAMPS_UNTRIED)
		return (int)MIN(got, 0);
	if (s->sdr->paths[SDR_TX].channels && sdr_check_stamps(s->sdr, err))
		return -EOPNOTSUPP;
	if (!s->anchored)
		s->anchor_ns = time_ns;
	s->anchored = true;

	first = sample_at(s, time_ns);
	/* A timestamp is in nanoseconds, and may have been rounded to the next sample. */
	if (llabs((int64_t)(first - next)) <= 1)
		first = next;
	s->next_sample = first + got;
	follow_delay(s, first, got);
	cut_windows(s, first, got);
	return 0;
}

#endif
