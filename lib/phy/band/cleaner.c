// SPDX-License-Identifier: GPL-2.0
/* Each antenna is cleaned by itself. */
#include <string.h>

#include "base/util.h"
#include "phy/band/cleaner.h"

#define BLOCK_TICKS 64 /* of a 20 MHz channel: 3.2 us */

void cleaner_init(struct cleaner *c, struct pool *pool, size_t most, size_t antennas,
		  double oversampling, bool keeps_dc)
{
	size_t block = BLOCK_TICKS << lrint(fmax(log2(oversampling), 0));
	size_t blocks = DIV_ROUND_UP(most, block);

	*c = (struct cleaner){ .stride = blocks * block, .segment.block = block };
	c->rows = pool_alloc(pool, antennas * c->stride, sizeof(*c->rows));
	c->segment.levels = pool_alloc(pool, blocks, sizeof(*c->segment.levels));
	tone_remover_init(&c->tones, pool, block, blocks, keeps_dc);
}

void cleaner_run(struct cleaner *c, struct wiglan_samples *out, const struct wiglan_samples *in)
{
	struct segment *s = &c->segment;
	bool changed = false;

	s->count = in->count;
	s->blocks = DIV_ROUND_UP(in->count, s->block);
	samples_read(c->rows, c->stride, in, 0, s->blocks * s->block);
	for (size_t a = 0; a < in->channels && in->count; a++) {
		s->samples = c->rows + a * c->stride;
		segment_measure(s, 0, s->blocks);
		changed |= remove_spikes(&c->spikes[a], s);
		changed |= remove_tones(&c->tones, s);
	}
	if (changed)
		samples_write(out, out->count, c->rows, c->stride, in->count);
	else if (in->count)
		memcpy(samples_part(out, out->count, 0).data, in->data,
		       in->count * wiglan_sample_bytes(in->format, in->channels));
	out->count += in->count;
}
