// SPDX-License-Identifier: GPL-2.0
/* The lengths of the TDMA frame's parts, and of the slots that bursts need. */
#include "mac/tdma.h"
#include "base/util.h"
#include "config/settings.h"

/* A guard covers the way there and back over 250 m, and clocks that drift between beacons. */
#define GUARD_SAMPLES	   512
#define GUARD_SHARE	   1024
#define BEACON_SHARE	   3
#define ADVANCE_SHARE	   12 /* of the longest slot */
#define PLAIN_BEACON_BYTES 128

bool tdma_shape_init(struct tdma_shape *shape, const struct ofdm_layout *layout, uint32_t period)
{
	struct wiglan_mode mode = grant_mode(&(struct grant){ 0 });

	shape->period = period;
	shape->guard = rounddown_grant(GUARD_SAMPLES + period / GUARD_SHARE);
	shape->beacons = rounddown_grant(period / BEACON_SHARE);
	shape->longest = rounddown_grant(period - shape->beacons - 2 * shape->guard);
	shape->most_advance = rounddown_grant(shape->longest / ADVANCE_SHARE);
	return period <= MAX_FRAME_SAMPLES &&
	       slot_samples(layout, WIGLAN_MAX_ANTENNAS, &mode, PLAIN_BEACON_BYTES) <=
		       shape->beacons / 2;
}

unsigned int tdma_lead(const struct tdma_shape *shape, uint64_t turnaround)
{
	uint64_t samples = shape->beacons + shape->guard + turnaround;

	return MIN(DIV_ROUND_UP(samples, shape->period), MAX_LEAD);
}

/* A short message keeps all of a codeword's parity, so its rate is far below 1/2. */
struct wiglan_mode grant_mode(const struct grant *grant)
{
	return (struct wiglan_mode){
		.streams = 1,
		.bits = MAX(grant->bits, 1),
		.code = WIGLAN_LDPC_1_2,
		.sounding = grant->rounds,
		.robust = grant->coverage > 0,
		.doublings = grant->coverage ? grant->coverage - 1 : 0,
	};
}

struct grant tdma_standing_request(const struct tdma_shape *shape, const struct ofdm_layout *layout,
				   uint16_t held, int64_t frame)
{
	struct grant grant = { SLOT_REQUEST, .coverage = EDGE_COVERAGE + 1 };

	do {
		struct wiglan_mode mode;

		grant.coverage--;
		mode = grant_mode(&grant);
		grant.samples = slot_samples(layout, WIGLAN_MAX_ANTENNAS, &mode,
					     aggregate_bytes(REPORT_BYTES));
	} while (grant.coverage && grant.samples > shape->longest / 4);
	if (tdma_is_ranging(held, frame))
		grant.samples += 2 * shape->most_advance;
	grant.start = rounddown_grant(shape->period) - shape->guard - grant.samples;
	return grant;
}

unsigned int control_coverage(float snr_db, unsigned int antennas)
{
	static const float thresholds_db[MAX_COVERAGE] = { 3.5f, 0, -2.5f, -6.5f };
	unsigned int coverage = 0;

	while (coverage < MAX_COVERAGE && snr_db + power_to_db(antennas) < thresholds_db[coverage])
		coverage++;
	return coverage;
}

uint32_t slot_samples(const struct ofdm_layout *layout, unsigned int antennas,
		      const struct wiglan_mode *mode, size_t bytes)
{
	size_t samples = wiglan_airtime(layout, antennas, mode, MIN(bytes, WIGLAN_MAX_BURST_BYTES));

	return roundup(MIN(samples, WIGLAN_MAX_BURST_SAMPLES), GRANT_UNIT);
}

size_t slot_bytes(const struct ofdm_layout *layout, unsigned int antennas,
		  const struct wiglan_mode *mode, uint32_t samples)
{
	return wiglan_capacity(layout, antennas, mode, samples);
}

unsigned int mu_symbols_in(const struct ofdm_layout *layout, const struct mu_format *mu,
			   uint32_t samples)
{
	struct mu_format trial = *mu;
	unsigned int symbols = 0;

	for (unsigned int step = 4096; step; step /= 2) {
		trial.symbols = symbols + step;
		if (mu_samples(layout, &trial) <= samples)
			symbols += step;
	}
	return symbols;
}
