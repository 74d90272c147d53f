// SPDX-License-Identifier: GPL-2.0
/* The two threads, and when each has work. */
#include "radio/streams.h"

#ifdef HAVE_SOAPYSDR

#include <sys/eventfd.h>

#include "base/error.h"
#include "base/realtime.h"
#include "base/util.h"

static void give_up(struct streams *s, const struct wiglan_error *err)
{
	pthread_mutex_lock(&s->lock);
	s->failure = *err;
	s->stopping = true;
	pthread_mutex_unlock(&s->lock);
	eventfd_write(s->news_fd, 1);
}

/* Returns false when it is time to stop. */
static bool wait_until(struct streams *s, pthread_cond_t *cue,
		       bool (*ready)(const struct streams *))
{
	bool stopping;

	pthread_mutex_lock(&s->lock);
	while (!s->stopping && !ready(s))
		pthread_cond_wait(cue, &s->lock);
	stopping = s->stopping;
	pthread_mutex_unlock(&s->lock);
	return !stopping;
}

static bool may_write(const struct streams *s)
{
	return ring_oldest(s->bursts) || writer_is_due(s);
}

static void *run_writer(void *context)
{
	struct realtime_rest rest = { 0 };
	struct streams *s = context;
	struct wiglan_error err;

	if (!s->lockstep)
		realtime_enter(PRIORITY_BURSTS);
	while (wait_until(s, &s->writer_cue, may_write)) {
		const struct wiglan_descriptor *d = ring_oldest(s->bursts);

		if (d ? writer_send(s, d, &err) : writer_idle(s, &err))
			give_up(s, &err);
		pthread_mutex_lock(&s->lock);
		if (d)
			ring_complete(s->bursts, WIGLAN_RESULT_DONE, 0);
		pthread_mutex_unlock(&s->lock);
		if (s->lockstep)
			pthread_cond_signal(&s->reader_cue);
		realtime_rest(&rest);
	}
	writer_end_burst(s, NULL);
	return NULL;
}

/* An air in lockstep runs a turnaround beyond what has been read, which must not pass the horizon.
 */
static bool may_read(const struct streams *s)
{
	const struct wiglan_descriptor *d = ring_oldest(s->windows);

	return !s->lockstep || (d && !ring_oldest(s->bursts) &&
				(d->start_sample + d->length + s->turnaround <= s->horizon ||
				 d->start_sample < s->next_sample));
}

static void *run_reader(void *context)
{
	struct realtime_rest rest = { 0 };
	struct streams *s = context;
	struct wiglan_error err;

	if (!s->lockstep)
		realtime_enter(PRIORITY_RADIO);
	while (wait_until(s, &s->reader_cue, may_read)) {
		if (reader_take_block(s, &err))
			give_up(s, &err);
		if (writer_is_due(s))
			pthread_cond_signal(&s->writer_cue);
		realtime_rest(&rest);
	}
	return NULL;
}

int streams_start(struct streams *s, struct wiglan_error *err)
{
	s->stopping = false;
	s->delay.unheard = 0;
	s->started = realtime_start_thread(&s->threads[0], "reader", run_reader, s);
	s->started += s->started && realtime_start_thread(&s->threads[1], "writer", run_writer, s);
	return s->started == ARRAY_SIZE(s->threads) ?
		       0 :
		       fail(err, ENOMEM, "cannot start the radio's threads");
}

void streams_stop(struct streams *s)
{
	pthread_mutex_lock(&s->lock);
	s->stopping = true;
	pthread_mutex_unlock(&s->lock);
	pthread_cond_signal(&s->writer_cue);
	pthread_cond_signal(&s->reader_cue);
	while (s->started)
		pthread_join(s->threads[--s->started], NULL);
}

int streams_kick(struct streams *s, uint64_t horizon, struct wiglan_error *err)
{
	int status;

	pthread_mutex_lock(&s->lock);
	s->horizon = horizon;
	status = *s->failure.text ? fail(err, ENODEV, "%s", s->failure.text) : 0;
	pthread_mutex_unlock(&s->lock);
	if (ring_oldest(s->bursts))
		pthread_cond_signal(&s->writer_cue);
	if (s->lockstep)
		pthread_cond_signal(&s->reader_cue);
	return status;
}

#endif
