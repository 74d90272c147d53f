/* SPDX-License-Identifier: GPL-2.0 */
/* The emulator's channel, for wiglan.channel. Complex values are pairs of floats. */
#ifndef PYTHON_CHANNEL_H
#define PYTHON_CHANNEL_H

#include <stdint.h>

#include <wiglan/error.h>
#include <wiglan/samples.h>

struct py_channel;

struct py_passage {
	double time_s; /* of the first sample that is received */
	double delay_samples, cfo_hz;
	double ratio; /* the sender's samples for each of the receiver's */
};

const char *const *py_channel_names(void);

struct py_channel *py_channel_create(const char *const *keywords, unsigned int tx, unsigned int rx,
				     double rate_hz, uint64_t seed, struct wiglan_error *err);
void py_channel_destroy(struct py_channel *c);

/* How many taps there are, and how many samples they span. */
size_t py_channel_tap_count(const struct py_channel *c);
size_t py_channel_length(const struct py_channel *c);

/* Their delays, in samples. */
void py_channel_delays(const struct py_channel *c, double *delays);

/* Writes @taps[time][rx][tx][tap]. */
int py_channel_taps(const struct py_channel *c, const double *times_s, size_t count, float *taps,
		    struct wiglan_error *err);

/* Adds to a row of @count samples for each receive antenna. */
void py_channel_apply(struct py_channel *c, const struct wiglan_samples *sent,
		      const struct py_passage *passage, float *rows, size_t count);

void py_noise_add(float *samples, size_t count, float rms, uint64_t seed);

int py_path_loss(const char *const *keywords, double freq_hz, double *loss_db,
		 struct wiglan_error *err);
double py_thermal_noise_dbm(double bandwidth_hz);

#endif
