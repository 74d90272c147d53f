// SPDX-License-Identifier: GPL-2.0
/* Working out what a radio hears. */
#include <stdlib.h>
#include <string.h>

#include "air/paths.h"
#include "air/render.h"
#include "base/random.h"

#define CHUNK		 16384	      /* samples worked out at a time: a whole number of pages */
#define STRIDE		 (CHUNK + 72) /* keeps the rows out of each other's sets in the cache */
#define ECHO_S		 250e-6	      /* longer than any path's delay, spread and ringing */
#define MAX_BYTES_ON_AIR (256 << 20)  /* for one radio */

int render_init(struct air *air)
{
	air->rows = aligned_alloc(64, (size_t)WIGLAN_MAX_ANTENNAS * STRIDE * sizeof(*air->rows));
	air->packed = calloc(WIGLAN_MAX_ANTENNAS, WGL1_PAGE_SIZE);
	if (air->rows && air->packed)
		return 0;
	render_release(air);
	return -1;
}

void render_release(struct air *air)
{
	for (struct air_burst *burst = LIST_FIRST(&air->spare_bursts), *next; burst; burst = next) {
		next = LIST_NEXT(burst, link);
		free(burst->samples.data);
		free(burst);
	}
	free(air->rows);
	free(air->packed);
}

/* Buffers go round, so that a steady link soon stops allocating. */
static struct air_burst *spare_burst(struct air *air, size_t bytes)
{
	struct air_burst *burst, *best = NULL;

	LIST_FOREACH(burst, &air->spare_bursts, link)
		if (!best || best->capacity < bytes ||
		    (burst->capacity >= bytes && burst->capacity < best->capacity))
			best = burst;
	if (!best) {
		best = calloc(1, sizeof(*best));
		if (!best)
			return NULL;
		LIST_INSERT_HEAD(&air->spare_bursts, best, link);
	}
	if (best->capacity < bytes) {
		free(best->samples.data);
		best->samples.data = malloc(bytes);
		best->capacity = best->samples.data ? bytes : 0;
	}
	return best->samples.data ? best : NULL;
}

/* A DAC keeps the top bits of each value. */
static void convert(int16_t *out, const int16_t *in, size_t count, int bits)
{
	int16_t mask = (int16_t)(0xffff << (16 - bits)), half_step = (int16_t)(0x8000 >> bits);

	for (size_t i = 0; i < count; i++)
		out[i] = (int16_t)((in[i] & mask) | half_step);
}

bool render_take_burst(struct air_radio *radio, const struct air_request *request)
{
	size_t bytes = request->samples * wiglan_sample_bytes(WIGLAN_CS16, request->chains);
	double power_dbm = (radio->tuning.txpower_cdbm - (double)request->gain_cdb) / 100;
	struct air_burst *burst;

	burst = radio->bytes_on_air + bytes <= MAX_BYTES_ON_AIR ? spare_burst(radio->air, bytes) :
								  NULL;
	if (!burst)
		return false;
	for (size_t done = 0; done < bytes; done += WGL1_PAGE_SIZE) {
		const void *page = radio->port->page(radio->port, WGL1_BURSTS,
						     request->page + done / WGL1_PAGE_SIZE);

		if (!page)
			return false;
		convert((int16_t *)burst->samples.data + done / 2, page,
			MIN(bytes - done, WGL1_PAGE_SIZE) / 2, radio->config.converter_bits);
	}

	burst->sender = radio;
	burst->serial = ++radio->air->bursts_taken;
	burst->tuning = radio->tuning;
	burst->start_s = air_time_of(radio, request->start);
	burst->end_s = air_time_of(radio, request->start + request->samples);
	burst->amplitude =
		(float)(db_to_amplitude(power_dbm - WGL1_NOMINAL_DBFS) / sqrt(request->chains));
	burst->samples.count = request->samples;
	burst->samples.channels = request->chains;
	radio->bytes_on_air += bytes;
	LIST_REMOVE(burst, link);
	LIST_INSERT_HEAD(&radio->air->bursts, burst, link);
	return true;
}

void render_forget_bursts(struct air *air, const struct air_radio *sender, double time_s)
{
	for (struct air_burst *burst = LIST_FIRST(&air->bursts), *next; burst; burst = next) {
		next = LIST_NEXT(burst, link);
		if ((sender && burst->sender != sender) || burst->end_s + ECHO_S > time_s)
			continue;
		burst->sender->bytes_on_air -=
			burst->samples.count *
			wiglan_sample_bytes(WIGLAN_CS16, burst->samples.channels);
		LIST_REMOVE(burst, link);
		LIST_INSERT_HEAD(&air->spare_bursts, burst, link);
	}
}

/* One chunk of a window. */
struct hearing {
	struct air_radio *radio;
	unsigned int chains;
	uint64_t first;
	size_t count;
	double start_s, end_s;
	double gain; /* from square roots of milliwatts to full scale */
};

static bool add_burst(const struct hearing *h, const struct air_burst *burst)
{
	const struct air_radio *radio = h->radio, *sender = burst->sender;
	double freq_hz = radio->tuning.freq_khz * 1e3, period_s = 1 / air_rate_hz(radio);
	double cfo_hz = freq_hz * (sender->oscillator - radio->oscillator);
	struct air_path *path = paths_find(radio, sender);
	struct arrival arrival;

	if (path && burst->end_s + path->reach_s < h->start_s)
		return true;
	if (!path || !paths_channel(path))
		return false;
	arrival = (struct arrival){
		.burst = burst->samples,
		.serial = radio->air->radio_count > 2 ? burst->serial : 0,
		.reverse = path->ends[0] != sender,
		.time_s = h->start_s,
		.period_s = period_s,
		.position = (h->start_s - burst->start_s - path_delay_s(&path->config)) *
			    air_rate_hz(sender),
		.ratio = sender->oscillator / radio->oscillator,
		.turns = cfo_hz * h->start_s,
		.turns_per_sample = cfo_hz * period_s,
		.gain = (float)(h->gain * burst->amplitude *
				db_to_amplitude(-path_loss_db(&path->config, freq_hz))),
	};
	channel_apply(path->channel, &arrival, radio->air->rows, STRIDE, h->chains, h->count);
	return true;
}

/* The noise at a sample depends on its number alone. Its count has 32 bits; the key has the rest.
 */
static void add_noise(const struct hearing *h)
{
	const struct air_radio *radio = h->radio;
	double noise_dbm = thermal_noise_dbm(radio->tuning.rate_hz) + radio->config.noise_figure_db;

	for (size_t chain = 0; chain < h->chains; chain++)
		dsp.noise_add(radio->air->rows + chain * STRIDE,
			      (float)(h->gain * db_to_amplitude(noise_dbm)),
			      (uint32_t)random_split(radio->seed, h->first >> 32 << 2 | chain),
			      (uint32_t)h->first, h->count);
}

/* The chains are half duplex. */
static void blank(const struct hearing *h, const struct air_burst *own)
{
	double rate_hz = air_rate_hz(h->radio), count = (double)h->count;
	size_t first = (size_t)CLAMP(rint((own->start_s - h->start_s) * rate_hz), 0, count);
	size_t end = (size_t)CLAMP(rint((own->end_s - h->start_s) * rate_hz), 0, count);

	for (size_t chain = 0; chain < h->chains; chain++)
		memset(h->radio->air->rows + chain * STRIDE + first, 0,
		       (end - first) * sizeof(cf32));
}

static bool is_audible(const struct hearing *h, const struct air_burst *burst)
{
	return burst->sender != h->radio && burst->tuning.freq_khz == h->radio->tuning.freq_khz &&
	       burst->tuning.rate_hz == h->radio->tuning.rate_hz &&
	       burst->start_s < h->end_s + (CHANNEL_RINGING + 1.0) / burst->tuning.rate_hz &&
	       burst->end_s + ECHO_S > h->start_s;
}

static bool hear(const struct hearing *h)
{
	struct air *air = h->radio->air;
	struct arrival heard = { .time_s = h->start_s,
				 .period_s = 1 / air_rate_hz(h->radio),
				 .gain = (float)h->gain };
	const struct air_burst *burst;
	const struct air_jamming *j;

	if (!paths_tune_interferers(h->radio))
		return false;
	for (size_t chain = 0; chain < h->chains; chain++)
		memset(air->rows + chain * STRIDE, 0, h->count * sizeof(cf32));
	LIST_FOREACH(burst, &air->bursts, link)
		if (is_audible(h, burst) && !add_burst(h, burst))
			return false;
	LIST_FOREACH(j, &h->radio->interferers, link)
		interferer_add(j->interferer, heard, h->first, air->rows, STRIDE, h->chains,
			       h->count);
	add_noise(h);
	LIST_FOREACH(burst, &air->bursts, link)
		if (burst->sender == h->radio)
			blank(h, burst);
	return true;
}

/* The ADCs. Samples go straight into the host's pages, unless they lie across the pages' edges. */
static bool deliver(const struct hearing *h, uint32_t *next_page)
{
	const size_t sample_bytes = wiglan_sample_bytes(WIGLAN_CS16, h->chains);
	const bool direct = WGL1_PAGE_SIZE % sample_bytes == 0;
	const size_t step = WGL1_PAGE_SIZE / (direct ? sample_bytes : sample_bytes / h->chains);
	struct air_port *port = h->radio->port;
	struct air *air = h->radio->air;

	for (size_t done = 0; done < h->count; done += step) {
		size_t count = MIN(h->count - done, step), bytes = count * sample_bytes;
		void *page = direct ? port->page(port, WGL1_WINDOWS, (*next_page)++) : air->packed;

		if (!page)
			return false;
		dsp.pack_cs16(page, air->rows + done, STRIDE, h->chains, count,
			      h->radio->config.converter_bits);
		for (size_t at = 0; !direct && at < bytes; at += WGL1_PAGE_SIZE) {
			page = port->page(port, WGL1_WINDOWS, (*next_page)++);
			if (!page)
				return false;
			memcpy(page, (char *)air->packed + at, MIN(bytes - at, WGL1_PAGE_SIZE));
		}
	}
	return true;
}

bool render_window(struct air_radio *radio, const struct air_request *request)
{
	uint32_t next_page = request->page;

	for (size_t done = 0; done < request->samples; done += CHUNK) {
		struct hearing h = {
			.radio = radio,
			.chains = request->chains,
			.first = request->start + done,
			.count = MIN(request->samples - done, CHUNK),
			.gain = db_to_amplitude(
				((double)request->gain_cdb - radio->limits.full_scale_cdbm) / 100),
		};

		h.start_s = air_time_of(radio, h.first);
		h.end_s = air_time_of(radio, h.first + h.count);
		if (!hear(&h) || !deliver(&h, &next_page))
			return false;
	}
	return true;
}
