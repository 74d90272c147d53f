/* SPDX-License-Identifier: GPL-2.0 */
/* What the two threads of radio/streams.h share, and the work of each. */
#ifndef RADIO_STREAM_WORK_H
#define RADIO_STREAM_WORK_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/ring.h"
#include "radio/echo.h"
#include "radio/sdr.h"

/* By how many samples bursts leave after the time that the radio is given. */
struct tx_delay {
	struct echo echo;
	_Atomic uint64_t next_echo; /* the sample from which another is wanted */
	atomic_uint unheard;
	atomic_int samples;
	int last_heard;
	atomic_bool known;
};

struct streams {
	struct sdr *sdr;
	const struct ring *bursts, *windows;
	int news_fd; /* an eventfd, which counts completed windows and the failure */
	bool lockstep;

	/* These may be changed while the threads are stopped. */
	bool anchored;		/* the reader has seen the stream's first sample */
	uint64_t anchor_sample; /* the number that this gets */
	int64_t anchor_ns;
	uint64_t turnaround;

	/* The reader's. */
	_Atomic uint64_t next_sample; /* 0 before the first */
	uint64_t gain_sample;	      /* at which the old gain gave way */
	float gain_db, old_gain_db;
	uint32_t filled;	 /* samples that the oldest window has, with no gap */
	uint32_t judged;	 /* the windows whose gain has been looked at */
	unsigned int mismatches; /* of the gain, in a row */

	/* The writer's. */
	bool was_tight;		     /* the last burst was written with under a turnaround left */
	_Atomic uint64_t open_until; /* the end so far of the driver's burst; 0 if that is closed */

	struct tx_delay delay;
	atomic_uint late, faults; /* for the radio's counters to take */

	pthread_mutex_t lock; /* for the rest */
	pthread_cond_t writer_cue, reader_cue;
	uint64_t horizon;
	struct wiglan_error failure; /* empty until the radio is of no more use */
	pthread_t threads[2];
	unsigned int started;
	bool stopping;
};

/* Reads once, and completes the windows that this fills. */
int reader_take_block(struct streams *s, struct wiglan_error *err);

int writer_send(struct streams *s, const struct wiglan_descriptor *d, struct wiglan_error *err);

/* Whether the driver needs writer_idle() now, if there is no burst to send. */
bool writer_is_due(const struct streams *s);
int writer_idle(struct streams *s, struct wiglan_error *err);
int writer_end_burst(struct streams *s, struct wiglan_error *err);

static inline struct wiglan_descriptor *ring_oldest(const struct ring *ring)
{
	uint32_t next = ring_load(ring, consumer);

	return next == ring_load(ring, producer) ? NULL : ring_slot(ring, next);
}

static inline void ring_complete(const struct ring *ring, enum wiglan_result result, uint64_t clock)
{
	uint32_t next = ring_load(ring, consumer);

	ring_slot(ring, next)->result = result;
	ring_slot(ring, next)->clock_sample = clock;
	ring_store(ring, consumer, next + 1);
}

static inline struct wiglan_samples ring_samples(const struct ring *ring,
						 const struct wiglan_descriptor *d)
{
	return (struct wiglan_samples){ ring_block(ring, d->block), d->length, d->chains,
					WIGLAN_CS16 };
}

#endif
