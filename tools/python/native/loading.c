// SPDX-License-Identifier: GPL-2.0
/* The link's own loading, on tones of the caller's. */
#include <stdlib.h>

#include "base/error.h"
#include "mac/adapt/snr_thresholds.h"
#include "ofdm/bitload.h"
#include "python/native/loading.h"

static void load(enum py_loader loader, const struct py_loading *job, struct tones *t)
{
	switch (loader) {
	case PY_WATER_FILL:
		load_water_fill(t, job->needs[1]);
		break;
	case PY_CHOW:
		load_chow(t);
		break;
	case PY_RATE_ADAPTIVE:
		load_rate_adaptive(t);
		break;
	case PY_MARGIN_ADAPTIVE:
		load_margin_adaptive(t, job->target);
		break;
	case PY_THRESHOLD:
		load_threshold(t, (unsigned int)job->target, t->budget);
		break;
	}
}

int py_load(enum py_loader loader, const struct py_loading *job, struct wiglan_error *err)
{
	struct tones *t;

	if (!job->count || job->count > (size_t)MAX_TONES)
		return fail(err, EINVAL, "there are %zu tones, and there must be 1 to %d",
			    job->count, MAX_TONES);
	t = malloc(sizeof(*t));
	if (!t)
		return fail(err, ENOMEM, "no memory for the tones");
	t->count = job->count;
	t->budget = job->budget;
	for (size_t n = 0; n < job->count; n++)
		t->tone[n] = (struct tone){ job->gains[n], job->needs };
	load(loader, job, t);
	for (size_t n = 0; n < job->count; n++) {
		job->bits[n] = (uint8_t)t->tone[n].bits;
		job->energy[n] = t->tone[n].energy;
	}
	free(t);
	return 0;
}

void py_code_needs(enum wiglan_code code, float *needs)
{
	code_snr_thresholds(code, needs);
}
