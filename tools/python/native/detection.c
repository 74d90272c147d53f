// SPDX-License-Identifier: GPL-2.0
/* The stage works on the bins of a symbol, so each vector is given to it as one bin. */
#include "python/native/detection.h"
#include "base/error.h"
#include "base/util.h"
#include "dsp/matrix.h"
#include "phy/chain/detector.h"

#define BINS ((size_t)256)

struct batch {
	struct wiglan_detector stage;
	struct wiglan_matrix received, channel, noise;
	uint8_t sizes[WIGLAN_MAX_ANTENNAS * BINS];
	_Alignas(64) int8_t llrs[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BITS * BINS];
};

/* The last vector fills the bins that are left over. */
static size_t vector_of(const struct py_detection *job, size_t first, size_t bin)
{
	return MIN(first + bin, job->count - 1);
}

static void fill(struct wiglan_matrix *m, const struct py_detection *job, size_t first,
		 const float *values, unsigned int columns)
{
	const size_t elements = (size_t)job->antennas * columns;

	m->rows = job->antennas;
	m->columns = columns;
	for (size_t bin = 0; bin < BINS; bin++)
		for (size_t i = 0; i < elements; i++)
			matrix_set(
				m, 0, i, bin,
				((const cf32 *)values)[vector_of(job, first, bin) * elements + i]);
}

static void detect_batch(struct batch *b, const struct py_detection *job, size_t first)
{
	const struct wiglan_detector *stage = &b->stage;
	const size_t streams = job->streams;
	float real[BINS], imag[BINS], sinr[BINS];

	fill(&b->received, job, first, job->received, 1);
	fill(&b->channel, job, first, job->channel, job->streams);
	fill(&b->noise, job, first, job->noise, job->antennas);
	for (size_t i = 0; i < streams * BINS; i++)
		b->sizes[i] = job->sizes[vector_of(job, first, i % BINS) * streams + i / BINS];

	stage->prepare(stage->context, &b->channel, &b->noise, b->sizes, false);
	stage->detect(stage->context, &b->received, b->llrs, WIGLAN_MAX_BITS);
	for (size_t s = 0; s < streams; s++) {
		stage->sample(stage->context, s, real, imag);
		stage->assess(stage->context, s, sinr);
		for (size_t bin = 0; bin < MIN(BINS, job->count - first); bin++) {
			size_t at = (first + bin) * streams + s;

			((cf32 *)job->points)[at] = CMPLXF(real[bin], imag[bin]);
			job->sinr[at] = sinr[bin];
		}
	}
}

int py_detect(enum wiglan_detection kind, const struct py_detection *job, struct wiglan_error *err)
{
	struct pool pool = { 0 };
	struct batch b;
	int status;

	detector_init(&b.stage, &pool, BINS, kind);
	matrix_init(&b.received, &pool, BINS);
	matrix_init(&b.channel, &pool, BINS);
	matrix_init(&b.noise, &pool, BINS);
	status = pool.failed ? fail(err, ENOMEM, "no memory for a detector") : 0;
	for (size_t first = 0; !status && first < job->count; first += BINS)
		detect_batch(&b, job, first);
	pool_release(&pool);
	return status;
}
