/* SPDX-License-Identifier: GPL-2.0 */
/* The receiver's detector stage, for wiglan.detection. Complex values are pairs of floats. */
#ifndef PYTHON_DETECTION_H
#define PYTHON_DETECTION_H

#include <wiglan/phy.h>

/* Every array has an entry for each of @count vectors. */
struct py_detection {
	size_t count;
	unsigned int antennas, streams;
	const float *received; /* [antenna] */
	const float *channel;  /* [antenna][stream] */
	const float *noise;    /* [antenna][antenna] */
	const uint8_t *sizes;  /* [stream]: the bits of its point */
	float *points, *sinr;  /* [stream]: the results */
};

int py_detect(enum wiglan_detection kind, const struct py_detection *job, struct wiglan_error *err);

#endif
