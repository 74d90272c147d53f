// SPDX-License-Identifier: GPL-2.0
/* Picks the fastest mode that the reported SNR should carry, and lets the losses correct it. */
#include "mac/rate.h"
#include "base/util.h"
#include "fec/conv.h"

#define CODE_GAP_DB   7 /* how far the convolutional code stays from capacity, in fading */
#define TARGET_LOSS   0.03f
#define STEP_DB	      1.5f /* for a report in which everything was lost */
#define MIN_MARGIN_DB (-8)
#define MAX_MARGIN_DB 20

float mode_efficiency(const struct wiglan_mode *mode)
{
	const size_t steps = 30; /* a whole number of periods at every rate */

	return (float)(steps * mode->streams * mode->bits) /
	       (float)conv_coded_bits(mode->code, steps);
}

void rate_start(struct rate_control *r, float snr_db, unsigned int peer_antennas)
{
	r->snr_db = snr_db;
	r->peer_antennas = peer_antennas;
	r->margin_db = 0;
}

void rate_update(struct rate_control *r, float snr_db, unsigned int peer_antennas,
		 size_t acknowledged, size_t lost)
{
	r->snr_db += (snr_db - r->snr_db) / 2;
	r->peer_antennas = peer_antennas;
	if (acknowledged + lost)
		r->margin_db +=
			STEP_DB * ((float)lost / (float)(acknowledged + lost) - TARGET_LOSS);
	r->margin_db = CLAMP(r->margin_db, MIN_MARGIN_DB, MAX_MARGIN_DB);
}

/* A linear detector spends an antenna on each other stream, and combines with what is left. */
static float spare_db(const struct rate_control *r, const struct wiglan_mode *mode)
{
	float streams = (float)mode->streams, combined = (float)r->peer_antennas - streams + 0.5f;
	double needed = exp2f(mode_efficiency(mode) / streams) - 1;

	return r->snr_db - r->margin_db - CODE_GAP_DB +
	       (float)power_to_db(combined / streams / needed);
}

static bool is_allowed(const struct rate_control *r, const struct wiglan_mode *mode)
{
	return (r->streams < 0 || mode->streams == (unsigned int)r->streams) &&
	       (r->bits < 0 ? mode->bits == 1 || mode->bits % 2 == 0 :
			      mode->bits == (unsigned int)r->bits) &&
	       (r->code < 0 || mode->code == (enum wiglan_code)r->code);
}

struct wiglan_mode rate_choose(const struct rate_control *r)
{
	struct wiglan_mode mode = { 0 }, best = { 0 };
	float best_score = -INFINITY;

	for (mode.streams = 1; mode.streams <= r->antennas; mode.streams++) {
		for (mode.bits = 1; mode.bits <= WIGLAN_MAX_BITS; mode.bits++) {
			for (mode.code = 0; mode.code <= WIGLAN_CONV_5_6; mode.code++) {
				/* The fastest that should work, or else the one that comes nearest.
				 */
				float spare = is_allowed(r, &mode) ? spare_db(r, &mode) : -INFINITY;
				float score =
					spare < 0 ? spare : mode_efficiency(&mode) + spare / 1000;

				if (score > best_score) {
					best_score = score;
					best = mode;
				}
			}
		}
	}
	return best;
}
