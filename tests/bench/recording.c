// SPDX-License-Identifier: GPL-2.0
/* What the receivers are timed on: 16-bit samples that have been through the channel model. */
#include <string.h>

#include "base/util.h"
#include "bench/bench.h"
#include "dsp/kernels.h"
#include "dsp/samples.h"
#include "lab/experiments/trial.h"

#define GAP_S 10e-6

void recording_init(struct recording *r, struct wiglan_phy_config phy)
{
	*r = (struct recording){
		.phy = phy,
		.samples = { bench_alloc(BUFFER_BYTES, 1), 0, phy.antennas, WIGLAN_CS16 },
	};
}

bool recording_append(struct recording *r, const struct wiglan_samples *samples)
{
	size_t size = wiglan_sample_bytes(WIGLAN_CS16, samples->channels);

	if ((r->samples.count + samples->count) * size > BUFFER_BYTES)
		return false;
	memcpy((char *)r->samples.data + r->samples.count * size, samples->data,
	       samples->count * size);
	r->samples.count += samples->count;
	return true;
}

static void count_packets(struct recording *r, const struct wiglan_burst *burst)
{
	r->bursts++;
	for (const struct wiglan_packet *p = burst->packets; p < burst->packets + burst->count;
	     p++) {
		r->packets += p->fcs_ok;
		r->payload_bytes += p->fcs_ok ? p->length - WIGLAN_FCS_BYTES : 0;
	}
}

static const struct wiglan_table *give_table(void *table, uint16_t id)
{
	return table;
}

void recording_receive_window(struct recording *r, size_t window)
{
	size_t first = window ? r->ends[window - 1] : 0, position = 0;
	struct wiglan_samples samples = samples_part(&r->samples, first, r->ends[window] - first);
	struct wiglan_burst burst;

	wiglan_rx_set_tables(r->rx, give_table, &r->tables[window]);
	if (wiglan_rx_next(r->rx, &samples, false, &position, &burst) > 0)
		count_packets(r, &burst);
}

static void receive(struct recording *r)
{
	struct wiglan_burst burst;
	struct band_burst found;
	size_t position = 0;

	r->bursts = r->packets = r->payload_bytes = 0;
	if (r->band) {
		while (band_rx_next(r->band, &r->samples, false, &position, &found) > 0)
			count_packets(r, &found.burst);
		return;
	}
	for (size_t i = 0; i < r->windows; i++)
		recording_receive_window(r, i);
	while (!r->windows && wiglan_rx_next(r->rx, &r->samples, false, &position, &burst) > 0)
		count_packets(r, &burst);
}

void recording_survey(struct recording *r)
{
	struct wiglan_error err;

	r->rx = wiglan_rx_create(&r->phy, &err);
	if (!r->rx)
		bench_fail("a receiver", err.text);
	receive(r);
}

/* Levels round differently, which may change the fate of a packet that is on the edge. */
bool recording_receive(void *recording)
{
	struct recording again = *(struct recording *)recording;
	double expected = (double)again.packets;

	receive(&again);
	return fabs((double)again.packets - expected) <= expected / 200;
}

static void keep(const struct wiglan_samples *received, void *recording)
{
	recording_append(recording, received);
}

/* The trial compares every packet with what was sent. Each burst has a channel of its own. */
static void record_trial(struct recording *r, struct trial trial)
{
	struct trial_result result;
	struct wiglan_error err;

	trial.rx_antennas = trial.phy.antennas;
	trial.packet_bytes = PACKET_BYTES + WIGLAN_FCS_BYTES;
	trial.clock_ppm = 20;
	trial.cfo_hz = 105e3;
	trial.bursts = 1;
	trial.record = keep;
	trial.context = r;
	recording_init(r, trial.phy);
	if (trial_run(&trial, &result, &err))
		bench_fail("a trial", err.text);

	trial.bursts = BUFFER_BYTES / wiglan_sample_bytes(WIGLAN_CS16, trial.rx_antennas) /
		       r->samples.count;
	r->samples.count = 0;
	if (trial_run(&trial, &result, &err))
		bench_fail("a trial", err.text);
	recording_survey(r);
	if (MIN(result.delivered, r->packets) < result.sent - result.sent / 200)
		bench_fail("a trial", "packets were lost");
}

void record_fastest_mode(struct recording *r, double snr_db, size_t packets)
{
	record_trial(r, (struct trial){ .phy = { WIGLAN_WAVEFORM_WIGLAN, 4, 150e6 },
					.mode = { 4, 8, WIGLAN_LDPC_5_6 },
					.burst_packets = packets,
					.path = default_path(CHANNEL_FLAT),
					.snr_db = snr_db });
}

/* As near to liquid-dsp's burst as this waveform comes: one antenna, no code, and its SNR. */
void record_one_antenna(struct recording *r)
{
	record_trial(r, (struct trial){ .phy = { WIGLAN_WAVEFORM_WIGLAN, 1, 150e6 },
					.mode = { 1, 6, WIGLAN_UNCODED },
					.burst_packets = 1,
					.path = default_path(CHANNEL_CABLE),
					.snr_db = 35 });
}

/* A trial leaves wide margins, which are quick to search and would flatter a sample rate. */
static void close_gaps(struct recording *r)
{
	size_t size = wiglan_sample_bytes(WIGLAN_CS16, r->samples.channels), kept = 0, position = 0;
	size_t gap = (size_t)lrint(GAP_S * r->phy.rate_hz);
	char *data = r->samples.data;
	struct wiglan_burst burst;

	for (; wiglan_rx_next(r->rx, &r->samples, false, &position, &burst) > 0;
	     kept += burst.samples + gap)
		memmove(data + kept * size, data + (burst.start_sample - gap / 2) * size,
			(burst.samples + gap) * size);
	r->samples.count = kept;
}

void record_dot11a(struct recording *r)
{
	record_trial(r, (struct trial){ .phy = { WIGLAN_WAVEFORM_11A, 1, 20e6 },
					.mode = { 1, 6, WIGLAN_CONV_3_4 },
					.burst_packets = 1,
					.path = default_path(CHANNEL_CABLE),
					.snr_db = 30 });
	close_gaps(r);
}

void record_80_mhz(struct recording *r, enum wiglan_waveform waveform, size_t packets)
{
	record_trial(r, (struct trial){ .phy = { waveform, 1, 80e6, .width_mhz = 80 },
					.mode = { 1, 6, WIGLAN_LDPC_5_6 },
					.burst_packets = packets,
					.path = default_path(CHANNEL_CABLE),
					.snr_db = 30 });
	close_gaps(r);
}

void record_band(struct recording *r, const struct recording *from)
{
	struct band_config config = { from->phy, from->samples.format, BAND_CLOCK_HZ };
	struct wiglan_error err;

	*r = (struct recording){ .phy = from->phy, .samples = from->samples };
	r->band = band_rx_create(&config, &err);
	if (!r->band)
		bench_fail("a band", err.text);
	receive(r);
	if (r->packets < from->packets)
		bench_fail("a band", "packets were lost");
}

void record_dot11b(struct recording *r)
{
	record_trial(r, (struct trial){ .phy = { WIGLAN_WAVEFORM_11B, 1, 20e6 },
					.mode = { 1, 8, WIGLAN_UNCODED },
					.burst_packets = 1,
					.path = default_path(CHANNEL_CABLE),
					.snr_db = 20 });
}

void record_noise(struct recording *r, enum wiglan_waveform waveform, unsigned int antennas)
{
	cf32 noise[1024];
	int16_t packed[2 * ARRAY_SIZE(noise)];

	recording_init(r, (struct wiglan_phy_config){ waveform, antennas });
	do {
		memset(noise, 0, sizeof(noise));
		dsp.noise_add(noise, 0.02f, 1, (uint32_t)r->samples.count * antennas,
			      ARRAY_SIZE(noise));
		dsp.pack_cs16(packed, noise, 0, 1, ARRAY_SIZE(noise), 12);
	} while (recording_append(
		r, &(struct wiglan_samples){ packed, ARRAY_SIZE(noise) / antennas, antennas }));
	recording_survey(r);
}
