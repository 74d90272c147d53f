// SPDX-License-Identifier: GPL-2.0
/* The options and the filters are those of wiglan-iq encode. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "compose/composer.h"
#include "compose/options.h"
#include "phy/chain/waveform.h"
#include "python/native/keywords.h"
#include "python/native/sending.h"

int sending_choose(const char *const *keywords, struct sending_plan *plan, struct wiglan_error *err)
{
	struct burst_options o = { 0 };
	int status = keywords_read(burst_keys, (const char *[]){ "*", NULL }, &o, keywords, err);

	plan->aggregate = o.aggregate;
	plan->gap_samples = o.gap_samples;
	plan->oversample = o.oversample;
	return status ? status : burst_options_choose(&o, &plan->phy, &plan->mode, err);
}

struct oversampler {
	struct composer composer;
	struct wiglan_phy_config phy;
	struct wiglan_samples room; /* that is left */
	unsigned int factor;
};

static int put(void *oversampler, const struct wiglan_samples *samples, struct wiglan_error *err)
{
	struct wiglan_samples *room = &((struct oversampler *)oversampler)->room;

	if (samples->count > room->count)
		return fail(err, ENOSPC, "the bursts are longer than their array");
	memcpy(room->data, samples->data,
	       samples->count * wiglan_sample_bytes(room->format, room->channels));
	*room = samples_part(room, samples->count, room->count - samples->count);
	return 0;
}

struct oversampler *oversampler_create(const struct wiglan_tx *tx, const struct wiglan_samples *out,
				       unsigned int factor, struct wiglan_error *err)
{
	struct oversampler *o = malloc(sizeof(*o));

	error_set(err, "no memory for a filter");
	if (!o)
		return NULL;
	*o = (struct oversampler){ { put, o }, tx->config, *out, factor };
	if (!composer_init(&o->composer, *out, factor, err))
		return o;
	oversampler_destroy(o);
	return NULL;
}

void oversampler_destroy(struct oversampler *o)
{
	composer_finish(&o->composer, -ECANCELED, NULL);
	free(o);
}

int oversampler_add(struct oversampler *o, const struct wiglan_samples *burst, uint64_t start,
		    bool last, struct wiglan_error *err)
{
	int status = composer_add(&o->composer, burst, &o->phy, o->factor, start, err);

	return last ? composer_finish(&o->composer, status, err) : status;
}
