/* SPDX-License-Identifier: GPL-2.0 */
/* What wiglan-iq decode does, on files, on an array, or on a stream of arrays. */
#ifndef PYTHON_RECEIVER_H
#define PYTHON_RECEIVER_H

#include "python/native/batch.h"

/* Python reads and empties the heaps after each run, and may set the rest before it opens. */
struct receiver_shared {
	struct batch batch;
	struct heap warnings;
	void (*adopt)(void *context, struct wiglan_stages *stages); /* of each new receiver */
	void *context;
	bool stop; /* a stage sets this, to have the run return soon */
};

struct receiver;

struct receiver *receiver_create(struct wiglan_error *err);
void receiver_destroy(struct receiver *r);
struct receiver_shared *receiver_shared(struct receiver *r);

/* Sets an option as the command line would. The @text, like all below, must outlive @r. */
int receiver_set(struct receiver *r, const char *name, const char *text, struct wiglan_error *err);

/* The @arguments are NAME=VALUE. Stages in Python go on top of the plug-in's. */
int receiver_load_plugin(struct receiver *r, const char *path, const char *const *arguments,
			 size_t count, struct wiglan_error *err);

/* Then one of these is called. */
int receiver_open_files(struct receiver *r, const char *const *paths, size_t count,
			struct wiglan_error *err);
int receiver_open_array(struct receiver *r, const struct wiglan_samples *samples, double freq_hz,
			struct wiglan_error *err);
int receiver_open_stream(struct receiver *r, unsigned int antennas, struct wiglan_error *err);

/* The next @samples of a stream, which must stay until a run has returned 0. */
void receiver_feed(struct receiver *r, const struct wiglan_samples *samples, bool more);

/*
 * Works for a moment, and adds to the batch. Returns 1 if there is more to do, and otherwise 0.
 * Fails with -EILSEQ if an array has a sample that a receiver cannot take.
 */
int receiver_run(struct receiver *r, struct wiglan_error *err);

struct wiglan_rx_stats receiver_stats(const struct receiver *r);

#endif
