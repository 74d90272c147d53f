/* SPDX-License-Identifier: GPL-2.0 */
/* Where samples go to and come from: bursts sent, and windows received, at given sample times. */
#ifndef RADIO_RADIO_H
#define RADIO_RADIO_H

#include <wiglan/samples.h>

#include "config/tuning.h"

#define LOOPBACK_LOSS_DB   40
#define RADIO_RESERVATIONS 32

struct radio_stats {
	uint64_t bursts;
	uint64_t bursts_late;
	uint64_t windows;
	uint64_t overflows;
	uint64_t ring_full; /* bursts and windows that there was no room for */
	uint64_t faults;    /* refused or failed in the driver or the card */
};

struct radio_window {
	struct wiglan_samples samples; /* none if it failed */
	uint64_t clock;		       /* the window's end, or the time at which it failed */
	bool loopback;
};

struct radio_sending {
	uint64_t start;
	float attenuation_db;
	unsigned int oversampling; /* samples for each tick of the clock; 0 is 1 */
};

struct radio {
	const struct radio_ops *ops;
	int fd;
	short events; /* what to poll @fd for, to hear of a window */
	struct card_limits limits;
	uint32_t turnaround_ns;
	bool lockstep; /* its clock waits at the horizon, as only an emulation's can */
	bool loopback; /* it can listen to its own amplifiers */
	unsigned int max_oversampling; /* of bursts and of that loopback; 0 or 1 is none */
	bool delay_known; /* it has measured how late its bursts leave, and makes up for that */
	int delay_samples;
	uint8_t address[6];
	struct radio_stats stats;
};

struct radio_ops {
	void (*tune)(struct radio *radio, const struct card_tuning *tuning);
	/*
	 * Sets @burst->data to room for its count and channels, or returns false. Up to
	 * RADIO_RESERVATIONS may be waiting to be sent.
	 */
	bool (*reserve)(struct radio *radio, struct wiglan_samples *burst);
	/* Queues the oldest reservation, or the first part of it. A count of 0 gives it up. */
	void (*send)(struct radio *radio, struct radio_sending how,
		     const struct wiglan_samples *burst);
	bool (*listen)(struct radio *radio, uint64_t start, uint32_t count, unsigned int chains,
		       float gain_db);
	/*
	 * If the radio has a loopback: a window on its own amplifiers, of @ticks * @oversampling.
	 */
	bool (*loop_back)(struct radio *radio, uint64_t start, uint32_t ticks, unsigned int chains,
			  float gain_db, unsigned int oversampling);
	/* Gives a window once it is complete; @index 0 is the oldest. That stays until released. */
	bool (*peek)(struct radio *radio, uint32_t index, struct radio_window *window);
	void (*release)(struct radio *radio);
	/*
	 * Hands over what is queued, and promises nothing more before @horizon. Fails if it has
	 * gone.
	 */
	int (*flush)(struct radio *radio, uint64_t horizon, struct wiglan_error *err);
	/* To be called when a poll reports @fd. Fails if the radio has gone. */
	int (*wake)(struct radio *radio, short events, struct wiglan_error *err);
	void (*close)(struct radio *radio);
};

struct module;
struct air;

/* A card behind the module, which must outlive the radio. */
struct radio *radio_open_card(struct module *module, const struct card_limits *limits,
			      struct wiglan_error *err);

/* A radio on the air that listens at @socket_path. */
struct radio *radio_open_air(const char *socket_path, const char *name, struct wiglan_error *err);

/* For such a radio: gives another gain to the windows that are queued, from sample @from on. */
void radio_air_change_gain(struct radio *radio, uint64_t from, float gain_db);

/* A radio on an air in this process, which the caller advances. It has no descriptor. */
struct radio *radio_open_local(struct air *air, const char *name, struct wiglan_error *err);

#endif
