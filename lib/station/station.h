/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A station: the one loop that joins a host, a PHY and a radio. It keeps the time, has workers make
 * bursts and decode windows, and hands their results on in order. What the slots are for is left
 * to a mode: Ethernet, Wi-Fi or a monitor. Documentation/real-time.md describes the threads.
 */
#ifndef STATION_STATION_H
#define STATION_STATION_H

#include "station/state.h"

/* Takes checked settings. */
int station_configure(struct station *st, const struct settings *settings,
		      struct wiglan_error *err);

/*
 * Does what can be done without waiting. Returns 1 if there may be more to do at once, 0 if not, or
 * an error if the host or the radio has gone.
 */
int station_step(struct station *st, struct wiglan_error *err);

/* Harmless for NULL. */
void station_destroy(struct station *st);

/* The rest is for the modes. */

/* Starts from zeros. Returns false if it cannot; the station must be destroyed even so. */
bool station_init(struct station *st, const struct station_mode *mode,
		  const struct station_parts *parts);

/* The workers of one kind that these settings call for. With 0, the loop does their work. */
unsigned int station_workers(const struct station *st, const struct settings *settings,
			     enum job_kind kind);

/*
 * Tunes the radio, and times the station for frames of @frame_samples, with @workers of each kind.
 */
int station_tune(struct station *st, const struct settings *settings, uint32_t frame_samples,
		 const unsigned int *workers, struct wiglan_error *err);

/* In lockstep this changes with each window that is queued. */
struct slot_span station_span(const struct station *st);

void station_set_carrier(struct station *st, bool on);

/* What follows the words of a @command in @words, or NULL if they start otherwise. */
const char *words_after(const char *words, const char *command);

/* Describes samples from @start on, for the feeds. */
struct feed_record station_record(const struct station *st, uint64_t start, float gain_db);

#endif
