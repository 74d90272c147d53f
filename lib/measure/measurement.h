/* SPDX-License-Identifier: GPL-2.0 */
/* What is measured of one burst. A figure that the recording cannot show is NAN. */
#ifndef MEASURE_MEASUREMENT_H
#define MEASURE_MEASUREMENT_H

#include <complex.h>

#include "base/pool.h"
#include "base/util.h"
#include "phy/describe.h"

#define MOST_SHOWN_POINTS 12000
#define IDLE_ANTENNA	  0.01 /* of the strongest's power; one with less is not judged */

/* A figure whose standard error is larger is not given. */
#define CLOCK_DOUBT 2e-6
#define IMAGE_DOUBT 0.015 /* which is 0.2 dB, or 1.2 degrees */

/* Zeros give the standard's test. */
struct measure_method {
	bool whole_burst; /* the channel and the phase come from every point of the burst */
	bool track_clock; /* the clock's drift is taken out in every format */
};

struct trace {
	double *x, *y;
	size_t count;
};

enum measure_test {
	TEST_EVM,
	TEST_CFO,
	TEST_CLOCK,
	TEST_LEAKAGE,
	TEST_FLATNESS,
	TEST_MASK,
	TEST_COUNT,
};

struct measurement {
	uint64_t number, start; /* from 1; and in the recording's samples */
	double time_s, duration_s;
	double freq_hz;	 /* 0 if it is unknown */
	double width_hz; /* of the channel, which for OFDM is the signal's own sample rate */
	enum wiglan_waveform waveform;
	struct wiglan_mode mode;
	unsigned int bins; /* of the data's FFT */
	char mode_text[MODE_TEXT_SIZE];
	bool intact;	   /* every FCS is right */
	bool reencoded;	   /* the ideal points are those of its bits, and not just the nearest */
	bool counts_drift; /* the clock's drift is a part of @evm_db */

	double evm_db, evm_peak_db;
	double evm_refined_db; /* with both members of struct measure_method set */
	double stream_evm_db[WIGLAN_MAX_ANTENNAS];
	double cfo_hz, clock_ppm;
	/* Each chain of the transmitter sends x + image * conj(x). */
	double complex images[WIGLAN_MAX_ANTENNAS];
	unsigned int chains; /* 0 if the images cannot be told */
	double leakage_db, flatness_db, flatness_margin_db;
	double mask_margin_db, mask_reach_hz;
	double level_dbfs, papr_db;

	struct trace by_subcarrier, by_symbol; /* EVM in dB */
	struct trace flatness;		       /* dB by subcarrier, of the worst chain */
	struct trace spectrum;		       /* dBr by Hz, likewise */
	struct trace points[WIGLAN_MAX_ANTENNAS], ideal;
	struct pool pool; /* of the traces */
};

/* Returns false if there is no memory, which marks @pool too. */
static inline bool trace_init(struct trace *t, struct pool *pool, size_t room)
{
	*t = (struct trace){ pool_alloc(pool, room + 1, sizeof(double)),
			     pool_alloc(pool, room + 1, sizeof(double)) };
	return !pool->failed;
}

static inline void trace_add(struct trace *t, double x, double y)
{
	t->x[t->count] = x;
	t->y[t->count++] = y;
}

static inline void measurement_release(struct measurement *m)
{
	pool_release(&m->pool);
	*m = (struct measurement){ 0 };
}

#endif
