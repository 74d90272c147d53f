/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of the medium share: the radios, their queues, and the bursts on the air. */
#ifndef SIM_AIR_STATE_H
#define SIM_AIR_STATE_H

#include <stdbool.h>
#include <sys/queue.h>

#include <card/wgl1.h>

#include "config/scenario.h"
#include "config/tuning.h"
#include "dsp/samples.h"
#include "sim/channel/channel.h"
#include "sim/channel/translator.h"

#define AIR_PATH_BUCKETS 64
#define AIR_TRANSLATORS	 16 /* pairs of rates that are kept ready */

struct air_port {
	/* The host's memory for one page of a queue's samples, or NULL. */
	void *(*page)(struct air_port *port, enum wgl1_queue queue, uint32_t page);
	/* Reports on the oldest request in a queue. */
	void (*complete)(struct air_port *port, enum wgl1_queue queue, enum wgl1_result result,
			 uint64_t clock);
};

struct air_request {
	uint64_t start;
	uint32_t samples;
	uint32_t page;
	uint32_t chains;
	uint32_t gain_cdb;
	enum wgl1_result result; /* WGL1_DONE if it is to be carried out */
	uint32_t flags;
	uint32_t freq_khz; /* the radio's, when this was queued */
};

static inline unsigned int air_oversampling(const struct air_request *request)
{
	return 1u << ((request->flags & WGL1_FLAG_OVERSAMPLE) >> 1);
}

struct air_queue {
	struct air_request requests[WGL1_MAX_ENTRIES];
	uint32_t head, tail;
	uint64_t end; /* of the last request accepted */
};

struct air_radio {
	LIST_ENTRY(air_radio) link;
	struct air *air;
	struct air_port *port;
	char name[RADIO_NAME_SIZE];
	uint64_t seed;
	struct radio_config config;
	struct route route;
	struct timetable timetable; /* while it is off, nothing passes its antennas */
	struct frontend *frontend;
	struct card_limits limits;
	uint8_t address[6];
	struct card_tuning tuning;

	double oscillator;		/* its frequency over the true one */
	double anchor_s, anchor_sample; /* one point on its sample clock */

	/* It is full duplex, and queues its next burst and window as each window completes. */
	bool continuous;
	bool streaming;
	bool left_behind;
	uint64_t horizon;
	uint64_t seen;	/* the newest sample that its host could know of */
	double asked_s; /* the air time at which its host last queued anything, if that is known */
	uint64_t activity; /* counts what the host did, and what it was given to do */
	struct air_queue queues[WGL1_QUEUES];
	size_t bytes_on_air;
	LIST_HEAD(, air_path) paths[AIR_PATH_BUCKETS]; /* that start here, by the far end's seed */
	LIST_HEAD(, air_source) sources;
	struct card_tuning sources_tuning; /* that they were worked out for */

	uint64_t noted_activity; /* these two are for sim/air/pace.c */
	double noted_wall_s;
};

/* A copy of a burst, kept until no window can hear it any more. */
struct air_burst {
	LIST_ENTRY(air_burst) link;
	struct air_radio *sender;
	uint64_t serial;
	uint64_t first_tick;
	uint32_t freq_khz;
	uint32_t lead_ticks; /* by which what is radiated starts earlier */
	struct emission sent;
	struct wiglan_samples radiated; /* in the same units, at one sample a tick */
	double start_s, end_s;		/* of that */
	char *memory;
	size_t bytes, capacity;
};

struct air {
	const struct scenario *scenario;
	double now_s;
	bool started;
	LIST_HEAD(, air_radio) radios;
	LIST_HEAD(, air_burst) bursts, spare_bursts;
	size_t radio_count;
	uint64_t bursts_taken;
	struct convolvers convolvers;
	/* why a radio last could not hear a recording; for the caller to clear */
	struct wiglan_error fault;
	cf32 *rows; /* scratch for sim/air/render.c */
	int16_t *packed;
	cf32 *translated; /* and for sim/air/arrivals.c */
	struct translator translators[AIR_TRANSLATORS];
	size_t translators_made;
};

static inline double air_rate_hz(const struct air_radio *radio)
{
	return radio->tuning.rate_hz * radio->oscillator;
}

static inline double air_time_of(const struct air_radio *radio, uint64_t sample)
{
	return radio->anchor_s + ((double)sample - radio->anchor_sample) / air_rate_hz(radio);
}

/* A window waits until every burst that can ring into it is known. */
static inline double air_window_due_s(const struct air_radio *radio,
				      const struct air_request *window)
{
	return air_time_of(radio, window->start + window->samples + CHANNEL_RINGING);
}

static inline double air_carrier_hz(const struct air_radio *radio, uint32_t freq_khz)
{
	return freq_khz * 1e3 * radio->oscillator;
}

#endif
