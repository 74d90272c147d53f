// SPDX-License-Identifier: GPL-2.0
/* Opening and tuning a SoapySDR radio. radio/streams.c moves its samples. */
#include "radio/soapy.h"
#include "base/error.h"

#ifdef HAVE_SOAPYSDR

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/util.h"
#include "radio/rings.h"
#include "radio/streams.h"

/* As a card's. */
#define RING_ENTRIES 128
#define RING_BLOCKS  8192
#define BLOCK_BYTES  4096

struct soapy_radio {
	struct ring_radio rings;
	struct streams streams;
	struct card_tuning tuning;
	struct pool pool;
	struct sdr sdr;
};

static struct soapy_radio *soapy_of(struct radio *radio)
{
	return container_of(radio, struct soapy_radio, rings.radio);
}

/* The count of samples skips what was queued at the old rate, so that all of that fails. */
static int change_rate(struct soapy_radio *s, uint32_t rate_hz, struct wiglan_error *err)
{
	const struct sample_queue *windows = &s->rings.windows;
	uint64_t last = ring_slot(&windows->ring, windows->produced - 1)->start_sample;
	struct streams *streams = &s->streams;
	int status;

	sdr_stop(&s->sdr);
	status = rate_hz == s->sdr.rate_hz ? 0 : sdr_set_rate(&s->sdr, rate_hz, err);
	streams->anchor_sample = MAX(streams->next_sample, last) + 2 * WIGLAN_MAX_SAMPLES;
	streams->anchored = false;
	if (streams->next_sample)
		streams->next_sample = streams->anchor_sample - WIGLAN_MAX_SAMPLES;
	streams->turnaround = (uint64_t)s->rings.radio.turnaround_ns * rate_hz / 1000000000;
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

/* A radio that has not taken its tuning must not go on sending, so its threads stay stopped. */
static void tune(struct radio *radio, const struct card_tuning *tuning)
{
	struct soapy_radio *s = soapy_of(radio);
	struct wiglan_error *failure = &s->streams.failure;

	if (s->streams.started && !memcmp(tuning, &s->tuning, sizeof(*tuning)))
		return;
	streams_stop(&s->streams);
	if (*failure->text || retune(s, tuning, failure) || streams_start(&s->streams, failure))
		eventfd_write(radio->fd, 1);
}

static int kick(struct ring_radio *r, struct wiglan_error *err)
{
	struct streams *streams = &soapy_of(&r->radio)->streams;

	r->radio.stats.bursts_late += atomic_exchange(&streams->late, 0);
	r->radio.stats.faults += atomic_exchange(&streams->faults, 0);
	r->radio.delay_known = streams->delay.known;
	r->radio.delay_samples = streams->delay.samples;
	return streams_kick(streams, r->horizon, err);
}

static int wake(struct radio *radio, short events, struct wiglan_error *err)
{
	eventfd_read(radio->fd, &(eventfd_t){ 0 });
	return kick(&soapy_of(radio)->rings, err);
}

static void close_soapy(struct radio *radio)
{
	struct soapy_radio *s = soapy_of(radio);

	streams_stop(&s->streams);
	sdr_close(&s->sdr);
	pool_release(&s->pool);
	ring_unmap(&s->rings.bursts.ring);
	ring_unmap(&s->rings.windows.ring);
	if (radio->fd >= 0)
		close(radio->fd);
	free(s);
}

static int make_ring(struct ring *ring, struct wiglan_error *err)
{
	int fd = ring_create(ring, RING_ENTRIES, RING_BLOCKS, BLOCK_BYTES, err);

	return fd < 0 ? fd : close(fd);
}

static int start(struct soapy_radio *s, const struct sdr_request *request,
		 const struct settings *settings, struct wiglan_error *err)
{
	struct card_tuning tuning = card_tuning_of(settings);
	struct radio *radio = &s->rings.radio;
	int status = sdr_open(&s->sdr, request, err);

	if (!status && request->transmit && s->sdr.stamps == SDR_STAMPS_NONE)
		return fail(err, EOPNOTSUPP,
			    "the radio has no timestamps, which a link needs; without "
			    "txpower it can be a monitor, and wiglan-iq can use it");
	/* The limits that a driver lists are to be trusted only once it has the rate. */
	if (!status)
		status = sdr_set_rate(&s->sdr, tuning.rate_hz, err);
	if (status)
		return status;
	radio->limits = s->sdr.limits;
	radio->lockstep = s->sdr.lockstep;
	if (card_check(&radio->limits, settings, err))
		return -EDOM;

	radio->fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (radio->fd < 0 || getrandom(radio->address, sizeof(radio->address), 0) < 0)
		return fail_errno(err, "cannot set up the radio");
	radio->address[0] = 0x02; /* locally administered */
	s->streams.news_fd = radio->fd;
	s->streams.lockstep = radio->lockstep;
	if (make_ring(&s->rings.bursts.ring, err) || make_ring(&s->rings.windows.ring, err))
		return -ENOMEM;
	echo_init(&s->streams.delay.echo, &s->pool);
	if (s->pool.failed)
		return fail(err, ENOMEM, "no memory for the radio");
	status = sdr_set_gain(&s->sdr, 0, err);
	return status ? status : retune(s, &tuning, err);
}

int radio_open_soapy(struct radio **radio, const struct sdr_request *request,
		     const struct settings *settings, uint32_t turnaround_ns,
		     struct wiglan_error *err)
{
	static const struct radio_ops ops = { RING_RADIO_OPS, .tune = tune, .wake = wake,
					      .close = close_soapy };
	struct soapy_radio *s = ring_radio_alloc(sizeof(*s), &ops, err);
	int status;

	if (!s)
		return -ENOMEM;
	s->rings.kick = kick;
	s->rings.radio.events = POLLIN;
	s->rings.radio.turnaround_ns = turnaround_ns;
	s->streams = (struct streams){ &s->sdr,
				       &s->rings.bursts.ring,
				       &s->rings.windows.ring,
				       .delay.last_heard = INT16_MIN,
				       .lock = PTHREAD_MUTEX_INITIALIZER,
				       .writer_cue = PTHREAD_COND_INITIALIZER,
				       .reader_cue = PTHREAD_COND_INITIALIZER };
	status = start(s, request, settings, err);
	if (status)
		close_soapy(&s->rings.radio);
	*radio = status ? NULL : &s->rings.radio;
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
