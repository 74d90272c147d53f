/* SPDX-License-Identifier: GPL-2.0 */
/* What encode() needs beyond the public transmitter. */
#ifndef PYTHON_SENDING_H
#define PYTHON_SENDING_H

#include <wiglan/phy.h>

struct sending_plan {
	struct wiglan_phy_config phy;
	struct wiglan_mode mode;
	unsigned int aggregate, gap_samples, oversample;
};

/* The @keywords are as keywords.h describes them. */
int sending_choose(const char *const *keywords, struct sending_plan *plan,
		   struct wiglan_error *err);

/* Lays a transmitter's bursts into @out, with @factor samples for each of theirs. */
struct oversampler *oversampler_create(const struct wiglan_tx *tx, const struct wiglan_samples *out,
				       unsigned int factor, struct wiglan_error *err);
void oversampler_destroy(struct oversampler *o);

/* The bursts come in order, and @out is whole once the @last has. */
int oversampler_add(struct oversampler *o, const struct wiglan_samples *burst, uint64_t start,
		    bool last, struct wiglan_error *err);

#endif
