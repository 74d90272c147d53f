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

void usage_record_mu(struct usage *u, const struct mu_format *mu, size_t member,
		     const struct ofdm_layout *layout)
{
	size_t first = member - mu->members[member].antenna;

	u->mode = (struct wiglan_mode){ .streams = mu_node_members(mu, first),
					.code = mu->members[first].code,
					.bins = mu->bins,
					.papr = mu->low_peaks ? WIGLAN_PAPR_PRECODE :
								WIGLAN_PAPR_NONE };
	u->antennas = u->mode.streams;
	u->shared = true;
	/* The members' codes may differ, so this is as if all had the first's. */
	u->symbol_bits = lrint(mu_node_bits(layout, mu, first) / code_rate(u->mode.code) *
			       (double)mu_symbol_samples(layout, mu) /
			       (double)layout_symbol_samples(layout));
	for (size_t s = 0; s < u->mode.streams; s++)
		mu_bits(layout, &mu->members[first + s], u->bits + s * layout->bins);
	for (size_t i = 0; i < (size_t)u->mode.streams * layout->bins; i++)
		u->amplitudes[i] = u->bits[i] > 0;
}

void quality_record_mu(struct quality *q, struct mu_rx *r, const struct mu_format *mu,
		       size_t member, const struct ofdm_layout *layout)
{
	size_t first = member - mu->members[member].antenna;

	usage_record_mu(&q->usage, mu, member, layout);
	for (size_t s = 0, at = 0; s < q->usage.mode.streams; s++, at += layout->bins)
		q->evm[s] =
			mu_assess(r, first + s, q->sinr + at, q->points[0] + at, q->points[1] + at);
}
