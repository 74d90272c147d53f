// SPDX-License-Identifier: GPL-2.0
/* The device and its streams. They are CF32, which each driver offers at a full scale of 1. */
#include "radio/sdr.h"

#ifdef HAVE_SOAPYSDR

#include <stdlib.h>
#include <string.h>

#include <SoapySDR/Device.h>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Time.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/samples.h"

#define READ_WAIT_US   20000
#define MOST_SILENCES  1000 /* of that length, before the first sample */
#define WRITE_WAIT_US  10000000
#define END_WAIT_S     1.0
#define START_DELAY_NS 50000000
#define MOST_REPORTS   16 /* taken at a time */
#define DEEPEST_QUEUE  24 /* buffers; a HackRF has 19 */

/* Timestamps are believed once they have followed the samples so often in so many reads. */
#define TRIAL_AGREEMENTS 4
#define TRIAL_READS	 64

_Static_assert(SDR_TX == SOAPY_SDR_TX && SDR_RX == SOAPY_SDR_RX, "the directions are SoapySDR's");

/* Without a driver's name, SoapySDR would search every bus and network, and take what it found. */
static int make_device(struct sdr *s, const char *text, struct wiglan_error *err)
{
	SoapySDRKwargs arguments = SoapySDRKwargs_fromString(text);
	bool named = SoapySDRKwargs_get(&arguments, "driver");

	s->device = named ? SoapySDRDevice_make(&arguments) : NULL;
	SoapySDRKwargs_clear(&arguments);
	if (!named)
		return fail(err, EDOM, "'%s' must name the radio's driver, as in driver=uhd", text);
	return s->device ?
		       0 :
		       fail(err, ENODEV, "cannot open '%s': %s", text, SoapySDRDevice_lastError());
}

static void take_name(char name[SDR_NAME_SIZE], char *given)
{
	snprintf(name, SDR_NAME_SIZE, "%s", given ? given : "");
	SoapySDR_free(given);
}

static void identify(struct sdr *s)
{
	SoapySDRKwargs about = SoapySDRDevice_getHardwareInfo(s->device);
	const char *clock = SoapySDRKwargs_get(&about, "wiglan-clock");

	s->lockstep = clock && !strcmp(clock, "lockstep");
	SoapySDRKwargs_clear(&about);
	take_name(s->driver, SoapySDRDevice_getDriverKey(s->device));
	take_name(s->hardware, SoapySDRDevice_getHardwareKey(s->device));
	/* That driver places a burst by counting what it has sent since it last read the clock. */
	s->gapless = !strcmp(s->driver, "LiteX-M2SDR");
	if (SoapySDRDevice_hasHardwareTime(s->device, ""))
		s->stamps = s->lockstep ? SDR_STAMPS_GOOD : SDR_STAMPS_UNTRIED;
}

int sdr_open(struct sdr *s, const struct sdr_request *request, struct wiglan_error *err)
{
	const bool used[] = { [SDR_TX] = request->transmit, [SDR_RX] = request->receive };
	size_t most = WIGLAN_MAX_ANTENNAS;
	int status;

	memset(s, 0, offsetof(struct sdr, rows));
	status = make_device(s, request->arguments, err);
	if (status)
		return status;
	for (int direction = 0; direction < SDR_DIRECTIONS; direction++)
		if (used[direction])
			most = MIN(most, SoapySDRDevice_getNumChannels(s->device, direction));
	if (most < MAX(request->channels, 1))
		return fail(err, EDOM, "the radio has %zu channels that can %s, and %u are needed",
			    most, request->transmit ? "transmit" : "receive",
			    MAX(request->channels, 1));
	s->limits.chains = request->channels ? request->channels : most;
	for (int direction = 0; direction < SDR_DIRECTIONS; direction++)
		s->paths[direction].channels = used[direction] ? s->limits.chains : 0;
	identify(s);
	return sdr_find_controls(s, request, err);
}

void sdr_close(struct sdr *s)
{
	sdr_stop(s);
	if (s->device)
		SoapySDRDevice_unmake(s->device);
	memset(s, 0, offsetof(struct sdr, rows));
}

static bool has_stamps(const struct sdr *s)
{
	return s->stamps == SDR_STAMPS_UNTRIED || s->stamps == SDR_STAMPS_GOOD;
}

int sdr_check_stamps(const struct sdr *s, struct wiglan_error *err)
{
	if (has_stamps(s))
		return 0;
	if (s->stamps == SDR_STAMPS_NONE)
		return fail(err, EOPNOTSUPP, "the radio has no timestamps, which a link needs");
	return fail(err, EOPNOTSUPP, "the radio's timestamps do not follow its samples%s",
		    s->limits.chains > 1 ? "; some radios have them on one channel only" : "");
}

static int64_t counted_ns(const struct sdr *s)
{
	return s->base_ns + (s->counted ? SoapySDR_ticksToTimeNs(s->counted, s->rate_hz) : 0);
}

int64_t sdr_time_ns(const struct sdr *s)
{
	return has_stamps(s) ? SoapySDRDevice_getHardwareTime(s->device, "") : counted_ns(s);
}

/* With two channels, a bladeRF has timestamps only if they are asked for. */
static int set_up(struct sdr *s, int direction, struct wiglan_error *err)
{
	static const size_t channels[WIGLAN_MAX_ANTENNAS] = { 0, 1, 2, 3 };
	SoapySDRKwargs arguments =
		SoapySDRKwargs_fromString(strcmp(s->driver, "bladeRF") ? "" : "meta=meta");
	struct sdr_path *p = &s->paths[direction];

	p->stream = SoapySDRDevice_setupStream(s->device, direction, SOAPY_SDR_CF32, channels,
					       p->channels, &arguments);
	SoapySDRKwargs_clear(&arguments);
	if (!p->stream)
		return fail(err, EIO, "the radio refuses a stream: %s", SoapySDRDevice_lastError());
	p->mtu = MAX(SoapySDRDevice_getStreamMTU(s->device, p->stream), 1);
	return 0;
}

/* UHD aligns several channels only if they start at a given time. */
static int activate(struct sdr *s, int direction, struct wiglan_error *err)
{
	SoapySDRStream *stream = s->paths[direction].stream;
	int status = SOAPY_SDR_NOT_SUPPORTED;

	if (direction == SDR_RX && s->limits.chains > 1 && has_stamps(s))
		status = SoapySDRDevice_activateStream(s->device, stream, SOAPY_SDR_HAS_TIME,
						       sdr_time_ns(s) + START_DELAY_NS, 0);
	if (status == SOAPY_SDR_NOT_SUPPORTED)
		status = SoapySDRDevice_activateStream(s->device, stream, 0, 0, 0);
	return status ? fail(err, EIO, "the radio does not start: %s", SoapySDR_errToStr(status)) :
			0;
}

int sdr_start(struct sdr *s, struct wiglan_error *err)
{
	int status = 0;

	s->active = true;
	s->reads = s->agreements = s->silences = 0;
	for (int direction = 0; direction < SDR_DIRECTIONS && !status; direction++)
		status = s->paths[direction].channels ? set_up(s, direction, err) : 0;
	for (int direction = 0; direction < SDR_DIRECTIONS && !status; direction++)
		status = s->paths[direction].channels ? activate(s, direction, err) : 0;
	return status;
}

void sdr_stop(struct sdr *s)
{
	for (struct sdr_path *p = s->paths; p < s->paths + SDR_DIRECTIONS; p++)
		if (p->stream)
			SoapySDRDevice_deactivateStream(s->device, p->stream, 0, 0);
	for (struct sdr_path *p = s->paths; p < s->paths + SDR_DIRECTIONS; p++) {
		if (p->stream)
			SoapySDRDevice_closeStream(s->device, p->stream);
		p->stream = NULL;
	}
	s->base_ns = counted_ns(s);
	s->counted = 0;
	s->active = false;
}

/* A stamp is in nanoseconds, and may have been rounded to the next sample. */
static void judge_stamp(struct sdr *s, bool stamped, int64_t stamp_ns)
{
	bool agrees = stamped && s->reads &&
		      llabs(SoapySDR_timeNsToTicks(stamp_ns - counted_ns(s), s->rate_hz)) <= 1;

	s->gaps += s->stamps == SDR_STAMPS_GOOD && stamped && s->reads && !agrees;
	if (s->stamps == SDR_STAMPS_UNTRIED) {
		s->agreements += agrees;
		if (s->agreements == TRIAL_AGREEMENTS)
			s->stamps = SDR_STAMPS_GOOD;
		else if (s->reads == TRIAL_READS)
			s->stamps = SDR_STAMPS_FALSE;
	}
	if (stamped && has_stamps(s)) {
		s->base_ns = stamp_ns;
		s->counted = 0;
	}
	s->reads += s->reads < TRIAL_READS;
}

ssize_t sdr_read(struct sdr *s, size_t count, int64_t *time_ns, struct wiglan_error *err)
{
	void *rows[] = { s->rows[0], s->rows[1], s->rows[2], s->rows[3] };
	long long stamp_ns = 0;
	int flags = 0,
	    got = SoapySDRDevice_readStream(s->device, s->paths[SDR_RX].stream, rows,
					    MIN(count, SDR_BLOCK), &flags, &stamp_ns, READ_WAIT_US);
	bool lost = got == SOAPY_SDR_OVERFLOW || got == SOAPY_SDR_CORRUPTION;

	s->overflows += lost || (got > 0 && flags & SOAPY_SDR_END_ABRUPT);
	/* Nothing says how many were lost, but the count must show a gap. */
	s->counted += lost ? SDR_BLOCK : 0;
	if (!s->reads && !s->lockstep && got == SOAPY_SDR_TIMEOUT && ++s->silences == MOST_SILENCES)
		return fail(err, ENODEV, "the radio has started, but gives no samples");
	if (lost || got == SOAPY_SDR_TIMEOUT || !got)
		return 0;
	if (got < 0)
		return fail(err, ENODEV, "the radio has stopped: %s", SoapySDR_errToStr(got));
	judge_stamp(s, flags & SOAPY_SDR_HAS_TIME, stamp_ns);
	*time_ns = counted_ns(s);
	s->counted += got;
	return got;
}

/* The M2SDR's driver gives the wrong time to a read that takes parts of two buffers. */
size_t sdr_read_size(const struct sdr *s, double seconds)
{
	size_t count = CLAMP((size_t)(seconds * s->rate_hz), 1, SDR_BLOCK);
	size_t mtu = s->paths[SDR_RX].mtu;

	return mtu > SDR_BLOCK ? count : MAX(count / mtu, 1) * mtu;
}

/* A driver may take a part of what it is offered. Then the time is spent, but not the end. */
static int write_rows(struct sdr *s, size_t count, int flags, int64_t time_ns,
		      struct wiglan_error *err)
{
	for (size_t done = 0; done < count; flags &= ~SOAPY_SDR_HAS_TIME) {
		const void *rows[] = { s->tx_rows[0] + done, s->tx_rows[1] + done,
				       s->tx_rows[2] + done, s->tx_rows[3] + done };
		int taken = SoapySDRDevice_writeStream(s->device, s->paths[SDR_TX].stream, rows,
						       count - done, &(int){ flags }, time_ns,
						       WRITE_WAIT_US);

		s->late += taken == SOAPY_SDR_TIME_ERROR;
		s->underflows += taken == SOAPY_SDR_UNDERFLOW;
		if (taken == SOAPY_SDR_TIME_ERROR)
			return -ETIME;
		if (taken <= 0 && taken != SOAPY_SDR_UNDERFLOW)
			return fail(err, EIO, "the radio takes no samples: %s",
				    SoapySDR_errToStr(taken ? taken : SOAPY_SDR_TIMEOUT));
		done += MAX(taken, 0);
	}
	return 0;
}

int sdr_write(struct sdr *s, const struct wiglan_samples *samples, float scale,
	      const int64_t *time_ns, bool ends_burst, struct wiglan_error *err)
{
	size_t most = MIN(s->paths[SDR_TX].mtu, SDR_BLOCK);
	int status = 0;

	scale *= (float)db_to_amplitude(-s->excess_db);
	for (size_t c = samples->channels; c < s->limits.chains; c++)
		memset(s->tx_rows[c], 0, MIN(samples->count, most) * sizeof(cf32));
	for (size_t done = 0; done < samples->count && !status; done += most) {
		size_t count = MIN(samples->count - done, most);
		int flags =
			(time_ns && !done ? SOAPY_SDR_HAS_TIME : 0) |
			(ends_burst && done + count == samples->count ? SOAPY_SDR_END_BURST : 0);

		if (samples->channels)
			samples_read(s->tx_rows[0], SDR_BLOCK, samples, (int64_t)done, count);
		for (size_t c = 0; scale != 1 && c < samples->channels; c++)
			for (size_t n = 0; n < count; n++)
				s->tx_rows[c][n] *= scale;
		status = write_rows(s, count, flags, time_ns ? *time_ns : 0, err);
	}
	return status == -ETIME ? 0 : status;
}

static int next_report(struct sdr *s, int *flags, double wait_s)
{
	*flags = 0;
	return SoapySDRDevice_readStreamStatus(s->device, s->paths[SDR_TX].stream, &(size_t){ 0 },
					       flags, &(long long){ 0 }, lrint(wait_s * 1e6));
}

void sdr_take_status(struct sdr *s)
{
	for (size_t i = 0; i < MOST_REPORTS; i++) {
		int flags, status = next_report(s, &flags, 0);

		s->late += status == SOAPY_SDR_TIME_ERROR;
		s->underflows += status == SOAPY_SDR_UNDERFLOW;
		if (status && status != SOAPY_SDR_TIME_ERROR && status != SOAPY_SDR_UNDERFLOW)
			return;
	}
}

/*
 * A radio without timestamps knows no bursts either. It sends only full buffers, and drops what is
 * queued when it stops. So zeros push the samples out.
 */
int sdr_drain(struct sdr *s, struct wiglan_error *err)
{
	struct wiglan_samples zeros = { .count = has_stamps(s) ?
							 1 :
							 DEEPEST_QUEUE * s->paths[SDR_TX].mtu };
	int flags = 0, status = sdr_write(s, &zeros, 1, NULL, true, err);
	double until_s = wall_seconds() + END_WAIT_S;

	while (!status && has_stamps(s) && !(flags & SOAPY_SDR_END_BURST) &&
	       wall_seconds() < until_s)
		next_report(s, &flags, END_WAIT_S / 20);
	return status;
}

#endif
