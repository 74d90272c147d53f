// SPDX-License-Identifier: GPL-2.0
/*
 * Many drivers pad the end of a burst to a whole buffer, and refuse a burst that starts in that
 * padding. So the driver's burst is left open for as long as is safe, and one of ours that follows
 * closely is joined to it with zeros.
 */
#include "radio/stream_work.h"

#ifdef HAVE_SOAPYSDR

#include <string.h>

#include <SoapySDR/Time.h>

#include "base/util.h"

#define MOST_UNHEARD 8 /* echoes, after which a radio is taken not to hear itself */

/* Where one port serves both ways, zeros would keep the receiver from the antenna. */
static bool joins_bursts(const struct streams *s)
{
	const struct sdr_path *paths = s->sdr->paths;

	return !s->lockstep && paths[SDR_TX].mtu <= SDR_BLOCK &&
	       strcmp(paths[SDR_TX].antenna, paths[SDR_RX].antenna) != 0;
}

static int write_at(struct streams *s, const struct wiglan_samples *samples, float scale,
		    uint64_t start, struct wiglan_error *err)
{
	int64_t time_ns = s->anchor_ns + SoapySDR_ticksToTimeNs((int64_t)(start - s->anchor_sample),
								s->sdr->rate_hz);
	uint64_t late_before = s->sdr->late;
	bool stays_open = joins_bursts(s);
	int status = sdr_write(s->sdr, samples, scale, &time_ns, !stays_open, err);

	if (stays_open && s->sdr->late == late_before)
		s->open_until = start + samples->count;
	return status;
}

static int write_zeros(struct streams *s, uint64_t from, uint64_t end, struct wiglan_error *err)
{
	return write_at(s, &(struct wiglan_samples){ .count = end - from }, 1, from, err);
}

int writer_end_burst(struct streams *s, struct wiglan_error *err)
{
	if (!atomic_exchange(&s->open_until, 0))
		return 0;
	return sdr_write(s->sdr, &(struct wiglan_samples){ .count = 1 }, 1, NULL, true, err);
}

/* The driver may be holding back a buffer, which the radio needs a turnaround ahead. */
static uint64_t needed_until(const struct streams *s)
{
	return s->next_sample + s->turnaround + s->sdr->paths[SDR_TX].mtu;
}

bool writer_is_due(const struct streams *s)
{
	uint64_t open_until = s->open_until;

	return open_until && open_until <= needed_until(s);
}

/* Zeros that were late leave a gapless radio closed until the next burst. */
int writer_idle(struct streams *s, struct wiglan_error *err)
{
	uint64_t from = s->open_until, end = needed_until(s) + s->turnaround / 8;

	if (!s->sdr->gapless || from < s->next_sample)
		return writer_end_burst(s, err);
	s->open_until = 0;
	return write_zeros(s, from, end, err);
}

/* A gapless driver fills any gap by itself. */
static int bridge_gap(struct streams *s, uint64_t start, struct wiglan_error *err)
{
	uint64_t from = s->open_until;

	if (!from || s->sdr->gapless)
		return 0;
	if (start > from + s->sdr->paths[SDR_TX].mtu)
		return writer_end_burst(s, err);
	return write_zeros(s, from, start, err);
}

static bool wants_echo(const struct streams *s, uint64_t start)
{
	return !s->lockstep && !s->delay.echo.expected && start >= s->delay.next_echo &&
	       s->delay.unheard < MOST_UNHEARD;
}

/*
 * A burst that underflows has come too late for a part of itself, as on the card. But a LimeSDR
 * also reports underflows while it idles, so they count only after a write with little to spare.
 */
static void count_lateness(struct streams *s, uint64_t start)
{
	struct sdr *sdr = s->sdr;
	bool tight = start < s->next_sample + s->turnaround;

	sdr_take_status(sdr);
	s->late += sdr->late || (sdr->underflows && (tight || s->was_tight));
	sdr->late = sdr->underflows = 0;
	s->was_tight = tight;
}

int writer_send(struct streams *s, const struct wiglan_descriptor *d, struct wiglan_error *err)
{
	struct wiglan_samples burst = ring_samples(s->bursts, d);
	uint64_t start = d->start_sample - s->delay.samples;
	int status;

	if (!s->sdr->paths[SDR_TX].channels) {
		s->faults++;
		return 0;
	}
	/* Some devices send a late burst anyway, in someone else's slot. */
	if (start < MAX(s->next_sample, s->open_until)) {
		s->late++;
		return 0;
	}
	if (wants_echo(s, start))
		echo_expect(&s->delay.echo, &burst, (int64_t)start);
	status = bridge_gap(s, start, err);
	if (!status)
		status = write_at(s, &burst, (float)db_to_amplitude(-d->gain_cdb / 100.0), start,
				  err);
	count_lateness(s, start);
	return status;
}

#endif
