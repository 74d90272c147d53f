// SPDX-License-Identifier: GPL-2.0
/* A packet whose FCS is right is never dropped, unless the same one is reported. */
#include <string.h>

#include "base/util.h"
#include "phy/band/footprint.h"

#define OCCUPANCY   0.9	   /* neighbours do not overlap, though their carriers are a little off */
#define GHOST_DB    20	   /* below a neighbour, from which it may have leaked */
#define SIDELOBE_DB 6	   /* the same for 802.11b, whose sidelobes carry all of its chips */
#define MISTUNED_HZ 200e3f /* by which one receiver is further from the carrier than another */

struct footprint footprint_of(const struct wiglan_burst *burst, double start_s, double offset_hz,
			      double rate_hz)
{
	struct footprint f = {
		.start_s = start_s,
		.end_s = start_s + (double)burst->samples / rate_hz,
		.offset_hz = offset_hz,
		.width_hz = rate_hz,
		.level_dbfs = burst->level_dbfs,
		.snr_db = burst->snr_db,
		.cfo_hz = burst->cfo_hz,
		.too_wide = burst->skipped == WIGLAN_SKIP_WIDTH,
		.dsss = burst->waveform == WIGLAN_WAVEFORM_11B,
	};

	for (const struct wiglan_packet *p = burst->packets; p < burst->packets + burst->count;
	     p++) {
		f.intact += p->fcs_ok;
		if (p->fcs_ok)
			memcpy(&f.fcs, p->data + p->length - sizeof(f.fcs), sizeof(f.fcs));
	}
	return f;
}

static bool overlap(const struct footprint *a, const struct footprint *b)
{
	return 2 * fabs(a->offset_hz - b->offset_hz) < OCCUPANCY * (a->width_hz + b->width_hz);
}

static bool is_better_view(const struct footprint *a, const struct footprint *b)
{
	if (a->intact != b->intact)
		return a->intact > b->intact;
	if (a->too_wide != b->too_wide)
		return b->too_wide;
	if (a->width_hz != b->width_hz)
		return a->width_hz > b->width_hz;
	if (fabsf(fabsf(a->cfo_hz) - fabsf(b->cfo_hz)) > MISTUNED_HZ)
		return fabsf(a->cfo_hz) < fabsf(b->cfo_hz);
	/* Barker's code can be read from megahertz away, and may even be louder there. */
	if (a->dsss && a->snr_db != b->snr_db)
		return a->snr_db > b->snr_db;
	if (a->level_dbfs != b->level_dbfs)
		return a->level_dbfs > b->level_dbfs;
	return a->offset_hz < b->offset_hz;
}

bool footprint_is_eclipsed(const struct footprint *f, const struct footprint *other)
{
	bool together = fabs(f->start_s - other->start_s) < SAME_START_S && f->dsss == other->dsss;
	bool during = f->start_s > other->start_s - (f->too_wide ? NEAR_START_S : 0) &&
		      f->start_s < other->end_s - SAME_START_S;
	bool far_weaker = f->level_dbfs + (f->dsss ? SIDELOBE_DB : GHOST_DB) < other->level_dbfs;
	bool same_or_damaged = !f->intact || f->fcs == other->fcs;

	if (!other->width_hz)
		return false;
	if (together && f->dsss && f->intact && f->fcs == other->fcs)
		return is_better_view(other, f);
	if (!overlap(f, other) && !together)
		return during && !f->intact && f->level_dbfs + GHOST_DB < other->level_dbfs;
	if (!overlap(f, other))
		return far_weaker && same_or_damaged;
	if (together && same_or_damaged)
		return is_better_view(other, f);
	return !f->intact && other->intact && during;
}
