// SPDX-License-Identifier: GPL-2.0
/* Packet error trials. */
#include <string.h>

#include <card/wgl1.h>

#include "base/error.h"
#include "base/random.h"
#include "dsp/samples.h"
#include "lab/experiments/trial.h"
#include "phy/chain/waveform.h"
#include "phy/dot11/ampdu.h"
#include "phy/dot11/ppdu.h"
#include "phy/native/aggregate.h"
#include "sim/channel/channel.h"
#include "sim/channel/frontend.h"

#define CONVERTER_BITS 12
#define LEVEL_DBFS     (-20) /* of signal and noise together, at the receiver */
#define MARGIN_SAMPLES 1000  /* of noise on each side of a burst */

struct bench {
	struct pool pool;
	const struct trial *trial;
	uint64_t random;
	struct wiglan_tx *tx;
	struct wiglan_rx *rx;
	uint8_t *payload;
	struct wiglan_packet *packets;
	struct wiglan_samples sent, received;
	cf32 *rows;
	unsigned int converter_bits;

	/* Only with front ends. */
	struct frontend *sender, *receiver;
	struct emission emission;
	struct wiglan_samples radiated;
};

static struct frontend *make_front_end(const struct trial *t, unsigned int antennas, uint64_t end,
				       struct wiglan_error *err)
{
	struct radio_config radio = *t->radio;

	radio.antennas = (int)antennas;
	return frontend_create(&radio, random_split(t->seed, end), err);
}

static int prepare_front_ends(struct bench *b, struct wiglan_error *err)
{
	const struct trial *t = b->trial;
	double full_scale = db_to_amplitude(t->txpower_dbm - WGL1_NOMINAL_DBFS);

	b->converter_bits = t->radio->converter_bits;
	b->sender = make_front_end(t, t->phy.antennas, 0, err);
	b->receiver = b->sender ? make_front_end(t, t->rx_antennas, 1, err) : NULL;
	if (!b->receiver)
		return -EINVAL;
	b->emission = (struct emission){ b->sent, 1, (float)(full_scale / sqrt(t->phy.antennas)),
					 t->phy.rate_hz };
	b->radiated = frontend_radiated(b->sender, &b->emission);
	b->radiated.data =
		pool_alloc(&b->pool, b->radiated.count * b->radiated.channels, sizeof(cf32));
	return 0;
}

static int prepare(struct bench *b, struct wiglan_error *err)
{
	const struct trial *t = b->trial;
	size_t length = t->packet_bytes - WIGLAN_FCS_BYTES;
	struct wiglan_phy_config receiver = t->phy;
	ssize_t samples;

	receiver.antennas = t->rx_antennas;
	b->tx = wiglan_tx_create(&t->phy, err);
	b->rx = wiglan_rx_create(&receiver, err);
	b->payload = pool_alloc(&b->pool, t->burst_packets, length);
	b->packets = pool_alloc(&b->pool, t->burst_packets, sizeof(*b->packets));
	if (!b->tx || !b->rx)
		return -EINVAL;
	if (b->pool.failed)
		return fail(err, ENOMEM, "no memory for a trial");
	for (size_t i = 0; i < t->burst_packets; i++)
		b->packets[i] = (struct wiglan_packet){ b->payload + i * length, length };
	samples = wiglan_tx_samples(b->tx, &t->mode, b->packets, t->burst_packets, err);
	if (samples < 0)
		return (int)samples;

	b->sent = (struct wiglan_samples){ NULL, samples, t->phy.antennas, WIGLAN_CS16 };
	b->received = (struct wiglan_samples){ NULL, samples + 2L * MARGIN_SAMPLES, t->rx_antennas,
					       WIGLAN_CS16 };
	b->sent.data =
		pool_alloc(&b->pool, samples, wiglan_sample_bytes(WIGLAN_CS16, t->phy.antennas));
	b->received.data = pool_alloc(&b->pool, b->received.count,
				      wiglan_sample_bytes(WIGLAN_CS16, t->rx_antennas));
	b->rows = pool_alloc(&b->pool, b->received.count * t->rx_antennas, sizeof(cf32));
	b->converter_bits = CONVERTER_BITS;
	if (t->radio && prepare_front_ends(b, err))
		return -EINVAL;
	return b->pool.failed ? fail(err, ENOMEM, "no memory for a trial") : 0;
}

/* Quantises the burst, and returns its power over all antennas. */
static double convert_burst(const struct wiglan_samples *burst, unsigned int bits)
{
	const int step = 1 << (16 - bits);
	int16_t *value = burst->data;
	double energy = 0;

	for (size_t i = 0; i < 2 * burst->count * burst->channels; i++) {
		value[i] = (int16_t)((value[i] & -step) + step / 2);
		energy += value[i] * value[i];
	}
	return energy / (double)burst->count / (CS16_FULL_SCALE * CS16_FULL_SCALE);
}

static void add_noise(struct bench *b, float rms)
{
	const struct trial *t = b->trial;
	size_t count = b->received.count;
	struct reception reception = { b->rows,
				       count,
				       count,
				       t->rx_antennas,
				       t->phy.rate_hz,
				       b->emission.start_s,
				       rms,
				       random_next(&b->random) };

	if (b->receiver)
		frontend_receive(b->receiver, &reception);
	else
		dsp.noise_add(b->rows, rms, (uint32_t)reception.seed, 0, count * t->rx_antennas);
}

static int propagate(struct bench *b)
{
	const struct trial *t = b->trial;
	double snr = db_to_power(t->snr_db), noise = db_to_power(LEVEL_DBFS) / (1 + snr);
	size_t count = b->received.count;
	struct channel *channel = channel_create(&t->path, MIN(t->phy.antennas, t->rx_antennas),
						 t->phy.rate_hz, random_next(&b->random));
	struct arrival arrival = {
		.burst = b->sent,
		.period_s = 1 / t->phy.rate_hz,
		.ratio = 1 + t->clock_ppm * 1e-6,
		.turns_per_sample = t->cfo_hz / t->phy.rate_hz,
		.gain = (float)sqrt(snr * noise / convert_burst(&b->sent, b->converter_bits)),
	};

	if (!channel)
		return -ENOMEM;
	arrival.position = -MARGIN_SAMPLES * (0.5 + random_uniform(&b->random) / 4);
	arrival.turns = random_uniform(&b->random);
	if (b->sender && b->sender->shapes_bursts) {
		frontend_radiate(b->sender, &b->emission, &b->radiated);
		arrival.burst = b->radiated;
		arrival.position += FRONTEND_LEAD;
	}
	memset(b->rows, 0, count * t->rx_antennas * sizeof(cf32));
	channel_apply(channel, &arrival, b->rows, count, t->rx_antennas, count);
	channel_destroy(channel);

	add_noise(b, (float)sqrt(noise));
	dsp.pack_cs16(b->received.data, b->rows, count, t->rx_antennas, count, b->converter_bits);
	return 0;
}

/* Packets come in order, so each is looked for after the last one found. */
static size_t count_delivered(const struct bench *b, const struct wiglan_burst *burst)
{
	size_t delivered = 0, next = 0, length = b->packets->length;

	for (size_t i = 0; i < burst->count; i++) {
		const struct wiglan_packet *packet = &burst->packets[i];

		if (!packet->fcs_ok || packet->length != b->trial->packet_bytes)
			continue;
		while (next < b->trial->burst_packets &&
		       memcmp(b->packets[next].data, packet->data, length) != 0)
			next++;
		delivered += next++ < b->trial->burst_packets;
	}
	return delivered;
}

/*
 * The receiver hands over no packet whose delimiter is damaged. To leave those out would flatter
 * it, so a lone packet is then read from the decoded payload.
 */
static void compare_bits(const struct bench *b, const struct wiglan_burst *burst,
			 struct errors *errors)
{
	size_t bits = 8 * b->packets->length;
	size_t first = burst->mode.aggregated ? DOT11_SERVICE_BYTES + AMPDU_DELIMITER_BYTES :
						aggregate_bytes(0) - WIGLAN_FCS_BYTES;

	if (b->trial->burst_packets != 1)
		return;
	if (burst->count == 1 && burst->packets->length == b->trial->packet_bytes)
		errors_compare(errors, b->payload, burst->packets->data, bits);
	else if (burst->unframed == 1 && !burst->count && !burst->cut_off)
		errors_compare(errors, b->payload, b->rx->payload + first, bits);
}

static int run_bursts(struct bench *b, struct trial_result *result, struct wiglan_error *err)
{
	const struct trial *t = b->trial;
	struct wiglan_burst burst;
	double heard = 0;

	for (size_t n = 0; n < t->bursts; n++) {
		size_t position = 0;

		for (size_t i = 0; i < t->burst_packets * b->packets->length; i++)
			b->payload[i] = (uint8_t)random_next(&b->random);
		wiglan_tx_burst(b->tx, &t->mode, b->packets, t->burst_packets, &b->sent, NULL);
		if (propagate(b))
			return fail(err, ENOMEM, "no memory for a channel");

		if (t->record)
			t->record(&b->received, t->context);
		b->emission.start_s += (double)b->received.count / t->phy.rate_hz;
		result->sent += t->burst_packets;
		while (wiglan_rx_next(b->rx, &b->received, false, &position, &burst) > 0) {
			result->delivered += count_delivered(b, &burst);
			compare_bits(b, &burst, &result->errors);
			heard++;
			result->snr_db += (burst.snr_db - result->snr_db) / heard;
			result->cfo_hz += (burst.cfo_hz - result->cfo_hz) / heard;
		}
	}
	result->errors.packets = (double)result->sent;
	result->errors.packets_wrong = (double)(result->sent - result->delivered);
	return 0;
}

static void release(struct bench *b)
{
	frontend_destroy(b->sender);
	frontend_destroy(b->receiver);
	wiglan_tx_destroy(b->tx);
	wiglan_rx_destroy(b->rx);
	pool_release(&b->pool);
}

int trial_check(const struct trial *trial, struct wiglan_error *err)
{
	struct bench b = { .trial = trial };
	int status = prepare(&b, err);

	release(&b);
	return status;
}

int trial_run(const struct trial *trial, struct trial_result *result, struct wiglan_error *err)
{
	struct bench b = { .trial = trial, .random = trial->seed };
	int status = prepare(&b, err);

	*result = (struct trial_result){ .burst_samples = b.sent.count };
	if (!status)
		plugin_attach(trial->plugin, b.rx);
	if (!status && trial->setup)
		trial->setup(b.rx, trial->context);
	if (!status)
		status = run_bursts(&b, result, err);
	release(&b);
	return status;
}
