// SPDX-License-Identifier: GPL-2.0
/* From a host's pages, through the DACs and the front end, onto the air. */
#include <stdlib.h>

#include "base/util.h"
#include "sim/air/bursts.h"

#define MAX_BYTES_ON_AIR (256 << 20) /* for one radio */

void bursts_release(struct air *air)
{
	for (struct air_burst *burst = LIST_FIRST(&air->spare_bursts), *next; burst; burst = next) {
		next = LIST_NEXT(burst, link);
		free(burst->memory);
		free(burst);
	}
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
		free(best->memory);
		best->memory = malloc(bytes);
		best->capacity = best->memory ? bytes : 0;
	}
	return best->memory ? best : NULL;
}

static size_t bytes_of(const struct wiglan_samples *samples)
{
	return samples->count * wiglan_sample_bytes(samples->format, samples->channels);
}

static bool fetch(struct air_radio *radio, uint32_t first_page, const struct wiglan_samples *to)
{
	for (size_t done = 0, bytes = bytes_of(to); done < bytes; done += WGL1_PAGE_SIZE) {
		const void *page = radio->port->page(radio->port, WGL1_BURSTS,
						     first_page + done / WGL1_PAGE_SIZE);

		if (!page)
			return false;
		dac_convert((int16_t *)to->data + done / 2, page,
			    MIN(bytes - done, WGL1_PAGE_SIZE) / 2, radio->config.converter_bits);
	}
	return true;
}

static struct emission emission_of(const struct air_radio *radio, const struct air_request *request)
{
	double power_dbm = (radio->tuning.txpower_cdbm - (double)request->gain_cdb) / 100;
	unsigned int oversampling = air_oversampling(request);

	return (struct emission){
		.samples = { NULL, (size_t)request->samples * oversampling, request->chains,
			     WIGLAN_CS16 },
		.oversampling = oversampling,
		.amplitude = (float)(db_to_amplitude(power_dbm - WGL1_NOMINAL_DBFS) /
				     sqrt(request->chains)),
		.rate_hz = radio->tuning.rate_hz,
		.start_s = air_time_of(radio, request->start),
	};
}

bool bursts_take(struct air_radio *radio, const struct air_request *request)
{
	struct emission sent = emission_of(radio, request);
	bool shaped = radio->frontend->shapes_bursts || sent.oversampling > 1;
	struct wiglan_samples radiated = frontend_radiated(radio->frontend, &sent);
	size_t shaped_bytes = shaped ? bytes_of(&radiated) : 0;
	size_t bytes = shaped_bytes + bytes_of(&sent.samples);
	struct air_burst *burst;

	burst = radio->bytes_on_air + bytes <= MAX_BYTES_ON_AIR ? spare_burst(radio->air, bytes) :
								  NULL;
	if (!burst)
		return false;
	radiated.data = burst->memory;
	sent.samples.data = burst->memory + shaped_bytes;
	if (!fetch(radio, request->page, &sent.samples))
		return false;
	if (shaped)
		frontend_radiate(radio->frontend, &sent, &radiated);

	burst->sender = radio;
	burst->serial = ++radio->air->bursts_taken;
	burst->freq_khz = request->freq_khz;
	burst->lead_ticks = shaped ? FRONTEND_LEAD : 0;
	burst->first_tick = request->start;
	burst->sent = sent;
	burst->radiated = shaped ? radiated : sent.samples;
	burst->start_s = sent.start_s - burst->lead_ticks / air_rate_hz(radio);
	burst->end_s = burst->start_s + (double)burst->radiated.count / air_rate_hz(radio);
	burst->bytes = bytes;
	radio->bytes_on_air += bytes;
	LIST_REMOVE(burst, link);
	LIST_INSERT_HEAD(&radio->air->bursts, burst, link);
	return true;
}

void bursts_forget(struct air *air, const struct air_radio *sender, double time_s)
{
	for (struct air_burst *burst = LIST_FIRST(&air->bursts), *next; burst; burst = next) {
		next = LIST_NEXT(burst, link);
		if ((sender && burst->sender != sender) || burst->end_s + AIR_ECHO_S > time_s)
			continue;
		burst->sender->bytes_on_air -= burst->bytes;
		LIST_REMOVE(burst, link);
		LIST_INSERT_HEAD(&air->spare_bursts, burst, link);
	}
}
