// SPDX-License-Identifier: GPL-2.0
/* Working out what a radio hears. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "sim/air/arrivals.h"
#include "sim/air/paths.h"
#include "sim/air/render.h"

int render_init(struct air *air)
{
	air->rows =
		aligned_alloc(64, (size_t)WIGLAN_MAX_ANTENNAS * AIR_STRIDE * sizeof(*air->rows));
	air->packed = calloc(WIGLAN_MAX_ANTENNAS, WGL1_PAGE_SIZE);
	if (air->rows && air->packed && !arrivals_init(air))
		return 0;
	render_release(air);
	return -1;
}

void render_release(struct air *air)
{
	arrivals_release(air);
	free(air->rows);
	free(air->packed);
}

/* One chunk of a window. */
struct hearing {
	struct air_radio *radio;
	const struct air_request *window;
	unsigned int chains, oversampling;
	uint64_t first_tick;
	size_t count; /* of samples */
	double gain;  /* from square roots of milliwatts to full scale */
	cf32 *rows;   /* once they are worked out */
};

/* Silence, for the chunk and for a @margin on each side. */
static struct reception start_reception(struct hearing *h, unsigned int chains, size_t margin)
{
	const struct air_radio *radio = h->radio;
	double noise_dbm = thermal_noise_dbm((double)radio->tuning.rate_hz * h->oversampling) +
			   radio->config.noise_figure_db;
	struct reception r = {
		.rows = radio->air->rows,
		.stride = AIR_STRIDE,
		.count = h->count + 2 * margin,
		.chains = chains,
		.rate_hz = radio->tuning.rate_hz,
		.start_s = air_time_of(radio, h->first_tick - margin),
		.noise_rms = (float)(h->gain * db_to_amplitude(noise_dbm)),
		.seed = radio->seed,
		.first = h->first_tick * h->oversampling - margin,
	};

	for (size_t chain = 0; chain < chains; chain++)
		memset(r.rows + chain * AIR_STRIDE, 0, r.count * sizeof(cf32));
	h->rows = r.rows + margin;
	return r;
}

/* The part of the chunk in which the radio sends @own. */
struct overlap {
	size_t first, end;
};

static struct overlap overlap_of(const struct hearing *h, const struct air_burst *own)
{
	int64_t start = (int64_t)(own->first_tick - h->first_tick), count = (int64_t)h->count;
	int64_t ticks = (int64_t)(own->sent.samples.count / own->sent.oversampling);

	return (struct overlap){ CLAMP(start, 0, count), CLAMP(start + ticks, 0, count) };
}

/* The chains are half duplex, unless the radio is continuous. */
static void blank(const struct hearing *h, const struct air_burst *own)
{
	struct overlap o = overlap_of(h, own);

	for (size_t chain = 0; chain < h->chains; chain++)
		memset(h->rows + chain * AIR_STRIDE + o.first, 0, (o.end - o.first) * sizeof(cf32));
}

/* A radio that streams all the time spends much of it so, and there is then nothing to work out. */
static bool sends_throughout(const struct hearing *h)
{
	const struct air_burst *burst;
	size_t sending = 0;

	LIST_FOREACH(burst, &h->radio->air->bursts, link)
		if (burst->sender == h->radio)
			sending += overlap_of(h, burst).end - overlap_of(h, burst).first;
	return sending == h->count;
}

static bool hear_air(struct hearing *h)
{
	struct air_radio *radio = h->radio;
	const struct frontend *f = radio->frontend;
	struct reception r =
		start_reception(h, crosstalk_couples(&f->rx_crosstalk) ? f->antennas : h->chains,
				frontend_rx_margin(f, radio->tuning.rate_hz));
	struct arrival heard = { .filtered = true,
				 .time_s = r.start_s,
				 .period_s = 1 / air_rate_hz(radio),
				 .gain = (float)h->gain };
	const struct listener listener = { radio, h->window, &r, heard };
	const struct air_burst *burst;

	if (!radio->continuous && sends_throughout(h))
		return true;
	if (!paths_tune_sources(radio, h->window->freq_khz))
		return false;
	LIST_FOREACH(burst, &radio->air->bursts, link)
		if (!arrivals_add(&listener, burst))
			return false;
	arrivals_add_sources(&listener);
	frontend_receive(f, &r);
	LIST_FOREACH(burst, &radio->air->bursts, link)
		if (burst->sender == radio && !radio->continuous)
			blank(h, burst);
	return true;
}

/*
 * The loopback has a receiver of its own, with noise but no other flaw. It does not hear the air.
 */
static void hear_loopback(struct hearing *h)
{
	struct reception r = start_reception(h, h->chains, 0);
	double gain = h->gain * db_to_amplitude(-WGL1_LOOPBACK_LOSS_DB);
	const struct air_burst *burst;

	LIST_FOREACH(burst, &h->radio->air->bursts, link)
		if (burst->sender == h->radio)
			frontend_loop_back(h->radio->frontend, &burst->sent,
					   (int64_t)(h->first_tick - burst->first_tick),
					   h->oversampling, (float)gain * burst->sent.amplitude,
					   &r);
	reception_add_noise(&r);
}

/* The ADCs. Samples go straight into the host's pages, unless they lie across the pages' edges. */
static bool deliver(const struct hearing *h, uint32_t *next_page)
{
	const size_t sample_bytes = wiglan_sample_bytes(WIGLAN_CS16, h->chains);
	const bool direct = powerof2(h->chains);
	const size_t step =
		WGL1_PAGE_SIZE /
		wiglan_sample_bytes(WIGLAN_CS16, direct && h->chains > 1 ? h->chains : 1);
	struct air_port *port = h->radio->port;
	struct air *air = h->radio->air;

	for (size_t done = 0; done < h->count; done += step) {
		size_t count = MIN(h->count - done, step), bytes = count * sample_bytes;
		void *page = direct ? port->page(port, WGL1_WINDOWS, (*next_page)++) : air->packed;

		if (!page)
			return false;
		dsp.pack_cs16(page, h->rows + done, AIR_STRIDE, h->chains, count,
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
	const unsigned int oversampling = air_oversampling(request);
	uint32_t next_page = request->page;

	for (size_t tick = 0; tick < request->samples; tick += AIR_CHUNK / oversampling) {
		struct hearing h = {
			.radio = radio,
			.window = request,
			.chains = request->chains,
			.oversampling = oversampling,
			.first_tick = request->start + tick,
			.count = MIN((request->samples - tick) * oversampling, AIR_CHUNK),
			.gain = db_to_amplitude(
				((double)request->gain_cdb - radio->limits.full_scale_cdbm) / 100),
		};

		if (request->flags & WGL1_FLAG_LOOPBACK)
			hear_loopback(&h);
		else if (!hear_air(&h))
			return false;
		if (!deliver(&h, &next_page))
			return false;
	}
	return true;
}
