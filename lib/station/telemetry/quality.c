// SPDX-License-Identifier: GPL-2.0
/* Keeping what reports need of a burst. */
#include "station/telemetry/quality.h"
#include "fec/code.h"
#include "mimo/stbc.h"
#include "phy/native/format.h"

void usage_record(struct usage *u, const struct wiglan_mode *mode, unsigned int antennas,
		  const struct ofdm_layout *layout)
{
	u->mode = *mode;
	u->mode.table = NULL;
	u->mode.bits = mode->table ? 0 : mode->bits;
	u->antennas = antennas;
	u->symbol_bits = format_symbol_bits(&(struct format){ *mode }, layout);
	u->shared = false;
	for (size_t i = 0; i < (size_t)mode->streams * layout->bins; i++) {
		bool data = layout->is_data[i & (layout->bins - 1)];

		u->bits[i] = mode->table ? mode->table->bits[i] : data * mode->bits;
		u->amplitudes[i] = mode->table ? mode->table->amplitudes[i] : (float)data;
	}
}

double usage_bit_rate(const struct usage *u, const struct ofdm_layout *layout, double rate_hz)
{
	struct stbc stbc = stbc_complex(u->mode.mimo == WIGLAN_MIMO_STBC ? u->antennas : 1);
	struct format format = { u->mode, u->antennas };
	double blocks_per_s =
		rate_hz / (double)(stbc.times * format_symbol_samples(&format, layout));

	return (double)(u->symbol_bits * stbc.points) * blocks_per_s * code_rate(u->mode.code);
}

void quality_record(struct quality *q, struct wiglan_rx *rx, const struct wiglan_burst *burst,
		    const struct ofdm_layout *layout)
{
	const struct wiglan_detector *detector = &wiglan_rx_stages(rx)->detector;

	usage_record(&q->usage, &burst->mode, burst->channel ? burst->channel->columns : 1, layout);
	for (size_t s = 0; s < burst->mode.streams; s++) {
		float sinr[WIGLAN_MAX_BINS] = { 0 }, points[2][WIGLAN_MAX_BINS] = { 0 };

		if (detector->assess)
			q->evm[s] = detector->assess(detector->context, s, sinr);
		if (detector->sample)
			detector->sample(detector->context, s, points[0], points[1]);
		for (size_t bin = 0, at = s * layout->bins; bin < layout->bins; bin++, at++) {
			size_t fine = burst->mode.bins ?
					      payload_fine_bin(layout, burst->mode.bins, bin) :
					      bin;

			q->sinr[at] = sinr[fine];
			q->points[0][at] = points[0][fine];
			q->points[1][at] = points[1][fine];
		}
	}
}

void usage_record_mu(struct usage *u, const struct mu_member *member,
		     const struct ofdm_layout *layout)
{
	u->mode = (struct wiglan_mode){ .streams = 1, .code = member->code };
	u->antennas = 1;
	u->shared = true;
	u->symbol_bits = 0;
	mu_bits(layout, member, u->bits);
	for (size_t bin = 0; bin < layout->bins; bin++) {
		u->amplitudes[bin] = u->bits[bin] > 0;
		u->symbol_bits += u->bits[bin];
	}
}

void quality_record_mu(struct quality *q, struct mu_rx *r, const struct mu_format *mu,
		       size_t member, const struct ofdm_layout *layout)
{
	usage_record_mu(&q->usage, &mu->members[member], layout);
	q->evm[0] = mu_assess(r, member, q->sinr, q->points[0], q->points[1]);
}
