// SPDX-License-Identifier: GPL-2.0
#include "radio/probe.h"
#include "base/error.h"

#ifdef HAVE_SOAPYSDR

#include <stdlib.h>
#include <string.h>

#include <SoapySDR/Device.h>
#include <SoapySDR/Time.h>

#include "base/random.h"
#include "base/realtime.h"
#include "dsp/level.h"
#include "radio/echo.h"

#define USUAL_FREQ_HZ 2412e6
#define USUAL_RATE_HZ 20e6
#define READ_S	      0.8e-3
#define LISTEN_S      1.0 /* of wall time */
#define SILENCE_S     5.0 /* after which a radio has stopped */
#define MOST_GAPS     2

#define BURST_SAMPLES  2048
#define TONES	       64
#define BAND	       0.7 /* of the rate */
#define LONGEST_LEAD_S 16e-3
#define LEADS	       7 /* each half the last */
#define BURSTS_A_LEAD  4

struct bench {
	struct probe *probe;
	struct pool pool;
	struct echo echo;
	int64_t next_sample;
	cf32 burst[BURST_SAMPLES];
	struct sdr sdr;
};

static double try_rates(struct bench *b)
{
	static const double usual_hz[PROBE_RATES] = { 2e6, 5e6, 10e6, 20e6, 40e6 };
	double best_hz = USUAL_RATE_HZ;

	for (size_t i = 0, met = 0; i < PROBE_RATES; i++) {
		if (sdr_set_rate(&b->sdr, usual_hz[i], NULL))
			continue;
		b->probe->rates_hz[met++] = usual_hz[i];
		if (usual_hz[i] <= USUAL_RATE_HZ)
			best_hz = usual_hz[i];
	}
	return best_hz;
}

static int start(struct bench *b, const struct probe_request *r, struct wiglan_error *err)
{
	const struct card_limits *limits = &b->sdr.limits;
	double best_hz = try_rates(b);
	struct probe *p = b->probe;
	struct sdr *s = &b->sdr;
	int status;

	p->rate_hz = isnan(r->rate_hz) ? best_hz : r->rate_hz;
	p->freq_hz = isnan(r->freq_hz) ? CLAMP(USUAL_FREQ_HZ, limits->min_freq_khz * 1e3,
					       limits->max_freq_khz * 1e3) :
					 r->freq_hz;
	status = sdr_set_rate(s, p->rate_hz, err);
	if (!status)
		status = sdr_set_frequency(s, p->freq_hz, err);
	if (!status && r->device.transmit)
		status = sdr_set_power(s, r->power_dbm, err);
	if (!status)
		status = sdr_set_gain(s, limits->max_gain_cdb / 200.0, err);
	memcpy(p->paths, s->paths, sizeof(p->paths));
	p->limits = *limits;
	/* A radio that could not time its bursts is given none. */
	if (s->stamps == SDR_STAMPS_NONE || !p->full_duplex)
		s->paths[SDR_TX].channels = 0;
	return status ? status : sdr_start(s, err);
}

/* Returns the number of samples, of which there are always some. */
static ssize_t read_block(struct bench *b, struct wiglan_error *err)
{
	double until_s = wall_seconds() + SILENCE_S;
	struct sdr *s = &b->sdr;
	int64_t time_ns = 0;
	ssize_t got;

	while (!(got = sdr_read(s, sdr_read_size(s, READ_S), &time_ns, err)))
		if (wall_seconds() > until_s)
			return fail(err, ENODEV, "the radio has started, but gives no samples");
	b->next_sample = SoapySDR_timeNsToTicks(time_ns, s->rate_hz) + got;
	return got;
}

/* A stream often starts with a gap, so those count only once the timestamps have been judged. */
static int listen(struct bench *b, struct wiglan_error *err)
{
	struct sdr *s = &b->sdr;
	double until_s;
	ssize_t got;

	do
		got = read_block(b, err);
	while (got > 0 && s->stamps == SDR_STAMPS_UNTRIED);
	s->gaps = s->overflows = 0;
	for (until_s = wall_seconds() + LISTEN_S; got > 0 && wall_seconds() < until_s;) {
		b->probe->samples += got;
		got = read_block(b, err);
	}
	b->probe->stamps = s->stamps;
	b->probe->gaps = MAX(s->gaps, s->overflows);
	return (int)MIN(got, 0);
}

/* Noise that keeps within the band. Its tones are spaced unevenly, so that it never repeats. */
static struct wiglan_samples make_burst(struct bench *b)
{
	struct wiglan_samples burst = { b->burst, BURST_SAMPLES, 1, WIGLAN_CF32 };
	uint64_t random = 1;

	for (size_t tone = 0; tone < TONES; tone++) {
		double step = TAU * BAND * (((double)tone + random_uniform(&random)) / TONES - 0.5);
		double phase = TAU * random_uniform(&random);

		for (size_t n = 0; n < BURST_SAMPLES; n++)
			b->burst[n] += (cf32)cexp(I * (phase + step * (double)n));
	}
	level_make_nominal(&burst);
	return burst;
}

static void note_delay(struct probe *p, int delay)
{
	p->least_delay = p->hears_itself ? MIN(p->least_delay, delay) : delay;
	p->most_delay = p->hears_itself ? MAX(p->most_delay, delay) : delay;
	p->hears_itself = true;
}

/* Answers the newest sample. Returns 1 if that was in time, by the driver's word and the echo. */
static int answer(struct bench *b, const struct wiglan_samples *burst, double lead_s,
		  struct wiglan_error *err)
{
	struct sdr *s = &b->sdr;
	int64_t start = b->next_sample + (int64_t)(lead_s * s->rate_hz);
	int64_t time_ns = SoapySDR_ticksToTimeNs(start, s->rate_hz);
	enum echo_result result = ECHO_PENDING;
	int status, delay = 0;
	ssize_t got;

	s->late = 0;
	echo_expect(&b->echo, burst, start);
	status = sdr_write(s, burst, 1, &time_ns, true, err);
	while (!status && result == ECHO_PENDING) {
		got = read_block(b, err);
		status = (int)MIN(got, 0);
		if (!status)
			result = echo_listen(&b->echo, s->rows[0], b->next_sample - got, got,
					     &delay);
	}
	if (status)
		return status;
	sdr_take_status(s);
	if (s->late || (result == ECHO_UNHEARD && b->probe->hears_itself))
		return 0;
	if (result == ECHO_HEARD)
		note_delay(b->probe, delay);
	return 1;
}

/* One burst in a lead may be late, for the host's sake: the daemon's margin sees to that. */
static int find_turnaround(struct bench *b, struct wiglan_error *err)
{
	struct wiglan_samples burst = make_burst(b);

	for (int halvings = 0; halvings < LEADS; halvings++) {
		double lead_s = ldexp(LONGEST_LEAD_S, -halvings);
		int in_time = 0;

		for (size_t i = 0; i < BURSTS_A_LEAD; i++) {
			int status = answer(b, &burst, lead_s, err);

			if (status < 0)
				return status;
			in_time += status;
		}
		if (in_time < BURSTS_A_LEAD - 1)
			break;
		b->probe->turnaround_s = lead_s;
	}
	return 0;
}

static int judge(const struct bench *b, struct wiglan_error *why)
{
	const struct probe *p = b->probe;

	if (!p->channels[SDR_TX])
		return fail(why, EOPNOTSUPP, "the radio cannot transmit");
	if (sdr_check_stamps(&b->sdr, why))
		return -EOPNOTSUPP;
	if (!p->full_duplex)
		return fail(why, EOPNOTSUPP, "the radio cannot stream both ways at once");
	if (p->gaps > MOST_GAPS)
		return fail(why, EIO, "the stream has gaps; try a lower rate, or fewer channels");
	return 0;
}

static int run(struct bench *b, const struct probe_request *request, struct wiglan_error *err)
{
	struct probe *p = b->probe;
	struct sdr *s = &b->sdr;
	int status = sdr_open(s, &request->device, err);

	if (status)
		return status;
	memcpy(p->driver, s->driver, sizeof(p->driver));
	memcpy(p->hardware, s->hardware, sizeof(p->hardware));
	for (int direction = 0; direction < SDR_DIRECTIONS; direction++)
		p->channels[direction] = SoapySDRDevice_getNumChannels(s->device, direction);
	p->full_duplex = SoapySDRDevice_getFullDuplex(s->device, SDR_RX, 0);

	status = start(b, request, err);
	if (!status && !s->lockstep)
		realtime_enter(PRIORITY_RADIO);
	if (!status)
		status = listen(b, err);
	if (status || judge(b, &p->obstacle) || !request->device.transmit)
		return status;
	status = find_turnaround(b, err);
	if (isnan(p->turnaround_s))
		error_set(&p->obstacle, "bursts are late even when written %g ms ahead",
			  1e3 * LONGEST_LEAD_S);
	return status;
}

int probe_radio(struct probe *p, const struct probe_request *request, struct wiglan_error *err)
{
	struct bench *b = calloc(1, sizeof(*b));
	int status;

	if (!b)
		return fail(err, ENOMEM, "no memory for the radio");
	*p = (struct probe){ .turnaround_s = NAN };
	b->probe = p;
	echo_init(&b->echo, &b->pool);
	status = b->pool.failed ? fail(err, ENOMEM, "no memory for the radio") :
				  run(b, request, err);
	sdr_close(&b->sdr);
	pool_release(&b->pool);
	free(b);
	return status;
}

#else

int probe_radio(struct probe *p, const struct probe_request *request, struct wiglan_error *err)
{
	return fail(err, EOPNOTSUPP, SDR_ABSENT);
}

#endif
