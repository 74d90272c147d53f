// SPDX-License-Identifier: GPL-2.0
/* Radios, queues and time. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/random.h"
#include "sim/air/bursts.h"
#include "sim/air/medium.h"
#include "sim/air/paths.h"
#include "sim/air/render.h"
#include "sim/channel/channel.h"

#define DRAWN_PPM 20

static const struct card_limits emulated_limits = {
	.min_freq_khz = 70000,
	.max_freq_khz = 6000000,
	.min_rate_hz = 1000000,
	.max_rate_hz = 150000000,
	.min_txpower_cdbm = -3000,
	.max_txpower_cdbm = 3000,
	.max_gain_cdb = 7600,
	.full_scale_cdbm = 0,
};

int air_init(struct air *air, const struct scenario *scenario, struct wiglan_error *err)
{
	*air = (struct air){ .scenario = scenario, .convolvers.keep_spectra = true };
	return render_init(air) ? fail(err, ENOMEM, "no memory for the air") : 0;
}

void air_release(struct air *air)
{
	bursts_release(air);
	render_release(air);
	convolvers_release(&air->convolvers);
}

/* Everything random about a radio follows from its name, and not from when it attaches. */
static void draw_radio(struct air_radio *radio)
{
	uint64_t random = radio->air->scenario->air.seed, address;
	double ppm;

	for (const char *c = radio->name; *c; c++)
		random = random_split(random, tolower(*c));
	radio->seed = random_next(&random);
	ppm = DRAWN_PPM * (2 * random_uniform(&random) - 1);
	radio->oscillator =
		1 + 1e-6 * (isnan(radio->config.offset_ppm) ? ppm : radio->config.offset_ppm);
	radio->anchor_sample = 1e6 * (1 + random_uniform(&random));
	address = random_next(&random);
	memcpy(radio->address, &address, sizeof(radio->address));
	radio->address[0] = 0x02; /* locally administered */
}

struct air_radio *air_attach(struct air *air, const char *name, struct air_port *port,
			     struct wiglan_error *err)
{
	const struct scenario_section *section = scenario_find_radio(air->scenario, name);
	struct radio_config config;
	struct air_radio *radio;

	if (scenario_radio(air->scenario, name, &config, err))
		return NULL;
	LIST_FOREACH(radio, &air->radios, link) {
		if (!strcasecmp(radio->name, name)) {
			error_set(err, "the radio '%s' is in use", name);
			return NULL;
		}
	}
	radio = calloc(1, sizeof(*radio));
	if (!radio) {
		error_set(err, "no memory for a radio");
		return NULL;
	}

	snprintf(radio->name, sizeof(radio->name), "%s", name);
	radio->air = air;
	radio->port = port;
	radio->config = config;
	if (section) {
		radio->route = section->route;
		radio->timetable = section->timetable;
	}
	radio->limits = emulated_limits;
	radio->limits.chains = config.antennas;
	radio->tuning = (struct card_tuning){ 5250000, emulated_limits.max_rate_hz, 0 };
	draw_radio(radio);
	radio->frontend = frontend_create(&config, random_split(radio->seed, UINT64_MAX), err);
	if (!radio->frontend) {
		free(radio);
		return NULL;
	}
	LIST_INSERT_HEAD(&air->radios, radio, link);
	air->radio_count++;
	return radio;
}

void air_detach(struct air_radio *radio)
{
	air_set_streaming(radio, false);
	paths_forget(radio);
	LIST_REMOVE(radio, link);
	radio->air->radio_count--;
	frontend_destroy(radio->frontend);
	free(radio);
}

static double exact_clock(const struct air_radio *radio)
{
	return radio->anchor_sample + (radio->air->now_s - radio->anchor_s) * air_rate_hz(radio);
}

uint64_t air_clock(const struct air_radio *radio)
{
	return (uint64_t)ceil(exact_clock(radio));
}

void air_tune(struct air_radio *radio, const struct card_tuning *new)
{
	const struct card_limits *limits = &radio->limits;

	if (new->freq_khz >= limits->min_freq_khz &&new->freq_khz <= limits->max_freq_khz)
		radio->tuning.freq_khz = new->freq_khz;
	if (new->txpower_cdbm >= limits->min_txpower_cdbm &&new->txpower_cdbm <=
	    limits->max_txpower_cdbm)
		radio->tuning.txpower_cdbm = new->txpower_cdbm;
	if (new->rate_hz == radio->tuning.rate_hz || new->rate_hz < limits->min_rate_hz ||
	    new->rate_hz > limits->max_rate_hz)
		return;

	/* The count goes on at the new rate. What was queued at the old one is lost. */
	radio->anchor_sample = exact_clock(radio);
	radio->anchor_s = radio->air->now_s;
	radio->tuning.rate_hz = new->rate_hz;
	bursts_forget(radio->air, radio, INFINITY);
	for (enum wgl1_queue q = 0; q < WGL1_QUEUES; q++) {
		radio->queues[q].end = 0;
		for (uint32_t i = radio->queues[q].head; i != radio->queues[q].tail; i++)
			radio->queues[q].requests[i % WGL1_MAX_ENTRIES].result =
				q == WGL1_BURSTS ? WGL1_LATE : WGL1_OVERFLOW;
	}
}

void air_set_streaming(struct air_radio *radio, bool on)
{
	radio->streaming = on;
	radio->left_behind = false;
	radio->horizon = air_clock(radio);
	radio->seen = 0;
	radio->activity++;
	memset(radio->queues, 0, sizeof(radio->queues));
	bursts_forget(radio->air, radio, INFINITY);
}

static uint64_t turnaround_samples(const struct air_radio *radio)
{
	if (radio->continuous)
		return 0;
	return DIV_ROUND_UP((uint64_t)air_turnaround_ns(radio->air) * radio->tuning.rate_hz,
			    1000000000);
}

static bool has_valid_flags(enum wgl1_queue queue, const struct air_request *request)
{
	bool loopback = request->flags & WGL1_FLAG_LOOPBACK;

	if (request->flags & ~(WGL1_FLAG_LOOPBACK | WGL1_FLAG_OVERSAMPLE) ||
	    air_oversampling(request) > OVERSAMPLE_MOST)
		return false;
	return queue == WGL1_BURSTS ? !loopback : loopback || air_oversampling(request) == 1;
}

static enum wgl1_result judge(struct air_radio *radio, enum wgl1_queue queue,
			      const struct air_request *request)
{
	bool past = air_time_of(radio, request->start) < fmax(radio->air->now_s, radio->asked_s);

	if (request->result || !has_valid_flags(queue, request) || !request->samples ||
	    request->samples > WGL1_MAX_SAMPLES || !request->chains ||
	    request->chains > radio->limits.chains ||
	    request->gain_cdb > radio->limits.max_gain_cdb || request->start >> 62)
		return WGL1_INVALID;
	if (queue == WGL1_WINDOWS && past)
		return WGL1_OVERFLOW;
	if (queue == WGL1_BURSTS &&
	    (past || request->start < radio->seen + turnaround_samples(radio)))
		return WGL1_LATE;
	if (request->start < radio->queues[queue].end)
		return WGL1_INVALID;
	if (queue == WGL1_BURSTS && !bursts_take(radio, request))
		return WGL1_INVALID;
	return WGL1_DONE;
}

void air_submit(struct air_radio *radio, enum wgl1_queue queue, struct air_request request)
{
	struct air_queue *q = &radio->queues[queue];

	if (!radio->streaming || q->tail - q->head == WGL1_MAX_ENTRIES)
		return;
	request.freq_khz = radio->tuning.freq_khz;
	request.result = judge(radio, queue, &request);
	if (request.result == WGL1_DONE)
		q->end = request.start + request.samples;
	q->requests[q->tail++ % WGL1_MAX_ENTRIES] = request;
}

void air_change_gain(struct air_radio *radio, uint64_t from, uint32_t gain_cdb)
{
	struct air_queue *q = &radio->queues[WGL1_WINDOWS];

	for (uint32_t i = q->head; i != q->tail; i++)
		if (q->requests[i % WGL1_MAX_ENTRIES].start >= from)
			q->requests[i % WGL1_MAX_ENTRIES].gain_cdb =
				MIN(gain_cdb, radio->limits.max_gain_cdb);
}

void air_set_horizon(struct air_radio *radio, uint64_t sample)
{
	if (sample == radio->horizon)
		return;
	radio->horizon = sample;
	radio->left_behind = false;
	radio->activity++;
}

static bool keeps_step(const struct air_radio *radio)
{
	return radio->streaming && !radio->left_behind && air_is_lockstep(radio->air);
}

double air_horizon_s(struct air *air)
{
	const struct air_radio *radio;
	double horizon_s = INFINITY;
	int streaming = 0;

	LIST_FOREACH(radio, &air->radios, link) {
		streaming += radio->streaming;
		if (keeps_step(radio))
			horizon_s = fmin(horizon_s, air_time_of(radio, radio->horizon));
	}
	air->started |= streaming >= air->scenario->air.wait_for;
	return air->started && streaming ? fmax(horizon_s, air->now_s) : air->now_s;
}

static const struct air_request *oldest(const struct air_radio *radio, enum wgl1_queue queue)
{
	const struct air_queue *q = &radio->queues[queue];

	return q->head == q->tail ? NULL : &q->requests[q->head % WGL1_MAX_ENTRIES];
}

/*
 * In lockstep a window also waits for its host to promise a turnaround beyond it, so what a host
 * has seen never depends on its speed.
 */
static double due_s(const struct air_radio *radio, enum wgl1_queue queue)
{
	const struct air_request *request = oldest(radio, queue);
	uint64_t end = request ? request->start + request->samples : 0;

	if (!request)
		return INFINITY;
	if (request->result != WGL1_DONE)
		return -INFINITY;
	if (queue == WGL1_BURSTS)
		return air_time_of(radio, end);
	if (keeps_step(radio) && end + turnaround_samples(radio) > radio->horizon)
		return INFINITY;
	return air_window_due_s(radio, request);
}

double air_next_event_s(const struct air *air)
{
	const struct air_radio *radio;
	double next_s = INFINITY;

	LIST_FOREACH(radio, &air->radios, link)
		next_s = fmin(next_s, due_s(radio, WGL1_WINDOWS));
	return next_s;
}

static void complete_oldest(struct air_radio *radio, enum wgl1_queue queue)
{
	struct air_request request = *oldest(radio, queue);
	uint64_t clock = request.start + request.samples;

	if (queue == WGL1_WINDOWS && request.result == WGL1_DONE && !render_window(radio, &request))
		request.result = WGL1_INVALID;
	if (request.result != WGL1_DONE)
		clock = air_clock(radio);
	if (queue == WGL1_WINDOWS) {
		radio->seen = MAX(radio->seen, clock);
		radio->activity++;
	}
	radio->queues[queue].head++;
	radio->port->complete(radio->port, queue, request.result, clock);
}

static void step_to(struct air *air, double time_s)
{
	struct air_radio *radio;
	double needed_s;

	air->now_s = fmax(air->now_s, time_s);
	needed_s = air->now_s;
	LIST_FOREACH(radio, &air->radios, link) {
		for (enum wgl1_queue queue = 0; queue < WGL1_QUEUES; queue++)
			while (due_s(radio, queue) <= air->now_s)
				complete_oldest(radio, queue);
		if (oldest(radio, WGL1_WINDOWS))
			needed_s = fmin(needed_s,
					air_time_of(radio, oldest(radio, WGL1_WINDOWS)->start));
	}
	bursts_forget(air, NULL, needed_s);
}

/* Time stops at each window of a continuous radio, so that what that queues next is not past. */
void air_advance(struct air *air, double time_s)
{
	double stop_s;

	do {
		const struct air_radio *radio;

		stop_s = time_s;
		LIST_FOREACH(radio, &air->radios, link)
			if (radio->continuous)
				stop_s = fmin(stop_s, due_s(radio, WGL1_WINDOWS));
		step_to(air, stop_s);
	} while (stop_s < time_s);
}
