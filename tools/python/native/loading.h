/* SPDX-License-Identifier: GPL-2.0 */
/* Bit loading, for wiglan.loading. */
#ifndef PYTHON_LOADING_H
#define PYTHON_LOADING_H

#include <wiglan/error.h>
#include <wiglan/stages.h>

enum py_loader {
	PY_WATER_FILL,
	PY_CHOW,
	PY_RATE_ADAPTIVE,
	PY_MARGIN_ADAPTIVE,
	PY_THRESHOLD,
};

struct py_loading {
	size_t count;
	const float *gains;
	float budget;
	/* The SNR for each number of bits. Water-filling takes that of one bit for its gap. */
	const float *needs;
	size_t target; /* bits: in all for the margin, and on each tone for a threshold */
	uint8_t *bits;
	float *energy;
};

int py_load(enum py_loader loader, const struct py_loading *job, struct wiglan_error *err);

/* The SNRs that the link takes a code to need, for 0 to WIGLAN_MAX_BITS bits. */
void py_code_needs(enum wiglan_code code, float *needs);

#endif
