// SPDX-License-Identifier: GPL-2.0
/* Whole transmitters, from packets to 16-bit samples, beside liquid-dsp's. */
#include "base/random.h"
#include "bench/bench.h"

#define ROUNDS 7

struct sender {
	const char *name;
	struct wiglan_phy_config phy;
	struct wiglan_mode mode;
	size_t burst_packets;

	struct wiglan_tx *tx;
	struct wiglan_packet *packets;
	size_t bursts, burst_samples;
	struct recording out;
};

static bool send_all(void *context)
{
	struct sender *s = context;
	struct wiglan_samples place = s->out.samples;

	place.count = s->burst_samples;
	for (size_t i = 0; i < s->bursts; i++) {
		if (wiglan_tx_burst(s->tx, &s->mode, s->packets + i * s->burst_packets,
				    s->burst_packets, &place, NULL) < 0)
			return false;
		place.data = (int16_t *)place.data + 2 * place.count * place.channels;
	}
	return true;
}

static struct contender set_up(struct sender *s)
{
	struct wiglan_packet sizes[32];
	uint64_t seed = 3;
	uint8_t *data;
	size_t count;

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		sizes[i] = (struct wiglan_packet){ NULL, PACKET_BYTES };
	s->tx = wiglan_tx_create(&s->phy, NULL);
	s->burst_samples = wiglan_tx_samples(s->tx, &s->mode, sizes, s->burst_packets, NULL);
	s->bursts =
		BUFFER_BYTES / wiglan_sample_bytes(WIGLAN_CS16, s->phy.antennas) / s->burst_samples;
	recording_init(&s->out, s->phy);
	s->out.samples.count = s->bursts * s->burst_samples;

	count = s->bursts * s->burst_packets;
	s->packets = bench_alloc(count, sizeof(*s->packets));
	data = bench_alloc(count, PACKET_BYTES);
	for (size_t i = 0; i < count * PACKET_BYTES; i++)
		data[i] = (uint8_t)random_next(&seed);
	for (size_t i = 0; i < count; i++)
		s->packets[i] = (struct wiglan_packet){ data + i * PACKET_BYTES, PACKET_BYTES };
	send_all(s);
	return (struct contender){ s->name, send_all, s, 8.0 * PACKET_BYTES * (double)count };
}

static void check(struct sender *s)
{
	recording_survey(&s->out);
	if (s->out.packets != s->bursts * s->burst_packets)
		bench_fail(s->name, "what was sent does not decode");
	wiglan_rx_destroy(s->out.rx);
	wiglan_tx_destroy(s->tx);
}

void bench_transmitters(void)
{
	struct sender senders[] = {
		{ "4 x 256-QAM, ldpc-5/6",
		  { WIGLAN_WAVEFORM_WIGLAN, 4, 150e6 },
		  { 4, 8, WIGLAN_LDPC_5_6 },
		  32 },
		{ "4 x 16-QAM, ldpc-3/4",
		  { WIGLAN_WAVEFORM_WIGLAN, 4, 150e6 },
		  { 4, 4, WIGLAN_LDPC_3_4 },
		  32 },
		{ "802.11a, 54 Mb/s",
		  { WIGLAN_WAVEFORM_11A, 1, 20e6 },
		  { 1, 6, WIGLAN_CONV_3_4 },
		  1 },
	};
	struct contender all[1 + ARRAY_SIZE(senders)] = { liquid_transmitter() };

	for (size_t i = 0; i < ARRAY_SIZE(senders); i++)
		all[1 + i] = set_up(&senders[i]);
	race(all, ARRAY_SIZE(all), ROUNDS);

	print_heading("Transmitting", "Mb/s of payload");
	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		print_rates(&all[i], all);
	print_heading("Transmitting", "CPU seconds for a second of air time");
	for (size_t i = 0; i < ARRAY_SIZE(senders); i++) {
		struct sender *s = &senders[i];

		check(s);
		print_times(&all[1 + i], s->name, s->phy.rate_hz / (double)s->out.samples.count, 2);
	}
}
