// SPDX-License-Identifier: GPL-2.0
/* The transmitter's bursts, oversampled, through an amplifier and into the receiver. */
#include "dsp/oversample.h"
#include "lab/experiments/frontend/papr.h"
#include "papr/kernels.h"
#include "papr/outphase.h"
#include "sim/channel/rapp.h"

#define TICKS	     ((size_t)65536)
#define RATE	     OVERSAMPLE_MOST
#define SAMPLES	     (RATE * TICKS)
#define PACKET_BYTES 500
#define MOST_PACKETS 128

struct bench {
	const struct papr_options *options;
	struct pool pool;
	struct wiglan_tx *tx;
	struct wiglan_rx *rx;
	struct oversampler oversampler;
	struct power_spectrum spectrum;
	size_t ticks;		  /* of the burst */
	cf32 *sent, *heard;	  /* at the sample rate */
	cf32 *drive, *out, *work; /* oversampled */
	float saturation;
};

static struct wiglan_phy_config phy_config(const struct papr_options *o)
{
	return (struct wiglan_phy_config){ o->waveform, .bins = o->bins };
}

/* Without a code, every wrong decision loses a packet. */
static struct wiglan_mode mode_of(const struct papr_options *o)
{
	return (struct wiglan_mode){ 1, o->bits, WIGLAN_UNCODED, .papr = o->method };
}

int bursts_check(const struct papr_options *o, struct wiglan_error *err)
{
	struct wiglan_phy_config config = phy_config(o);
	struct wiglan_tx *tx = wiglan_tx_create(&config, err);
	struct wiglan_mode mode = mode_of(o);
	bool possible = tx && wiglan_tx_samples(tx, &mode, &(struct wiglan_packet){ .length = 1 },
						1, err) > 0;

	wiglan_tx_destroy(tx);
	return possible ? 0 : -EDOM;
}

/* Returns the number of packets. */
static size_t send_burst(struct bench *b, uint8_t *data, uint64_t seed)
{
	struct wiglan_samples out = { b->sent, TICKS, 1, WIGLAN_CF32 };
	struct wiglan_mode mode = mode_of(b->options);
	struct wiglan_packet packets[MOST_PACKETS];
	size_t count = MOST_PACKETS;

	for (size_t i = 0; i < (size_t)MOST_PACKETS * PACKET_BYTES; i++)
		data[i] = (uint8_t)random_next(&seed);
	for (size_t i = 0; i < MOST_PACKETS; i++)
		packets[i] = (struct wiglan_packet){ data + i * PACKET_BYTES, PACKET_BYTES };
	while (wiglan_tx_samples(b->tx, &mode, packets, count, NULL) > (ssize_t)TICKS)
		count--;
	b->ticks = wiglan_tx_burst(b->tx, &mode, packets, count, &out, NULL);
	return count;
}

/*
 * The branches are formed at their own rate. Below the full one, the converter's filter gives them
 * a ripple, which the saturated amplifiers take away again: that no longer cancels in the sum.
 */
static void amplify_outphased(struct bench *b)
{
	const struct papr_options *o = b->options;
	size_t count = o->branch_rate * b->ticks;
	cf32 *branches[2] = { b->work, b->work + SAMPLES }, *filtered = b->work + 2 * SAMPLES;

	oversample_signal(&b->oversampler, branches[0], o->branch_rate, b->sent, 1, b->ticks);
	outphase_split(branches[0], branches[1], branches[0], b->saturation, 0, count);
	for (size_t side = 0; side < 2; side++) {
		double half = side ? 0.5 : -0.5;
		cf32 gain = (float)db_to_amplitude(half * o->gain_mismatch_db) * b->saturation / 2 *
			    phasor(half * o->phase_mismatch_deg * M_PI / 180);

		oversample_signal(&b->oversampler, filtered, RATE, branches[side], o->branch_rate,
				  b->ticks);
		for (size_t n = 0; n < RATE * b->ticks; n++)
			b->out[n] += gain * filtered[n] / sqrtf(norm(filtered[n]) + 1e-20f);
	}
}

static void amplify(struct bench *b, struct papr_tally *t)
{
	const struct papr_options *o = b->options;
	size_t count = RATE * b->ticks;
	struct gain_curve rapp;
	float power;

	oversample_signal(&b->oversampler, b->drive, RATE, b->sent, 1, b->ticks);
	power = peaks.measure(b->drive, SAMPLES).energy / (float)count;
	for (size_t n = 0; n < count; n++)
		levels_add(t, norm(b->drive[n]) / power);

	b->saturation = sqrtf(power * (float)db_to_power(o->backoff_db));
	if (o->amplifier == AMPLIFY_OUTPHASING) {
		amplify_outphased(b);
	} else {
		rapp_curve(&rapp, b->saturation, o->smoothness, 0);
		curve_apply(&rapp, 1, b->out, b->drive, count);
	}
	for (enum amplifier_class kind = 0; kind < AMPLIFIER_CLASSES; kind++)
		t->efficiency[kind] =
			amplifier_efficiency(kind, b->out, count, b->saturation).energy;
	spectrum_add(&b->spectrum, b->out, count);
	emitted_take(&t->emitted, &b->spectrum);
}

/* The error is what one complex gain does not explain. */
static void receive(struct bench *b, struct papr_tally *t)
{
	struct wiglan_samples in = { b->heard, b->ticks, 1, WIGLAN_CF32 };
	double complex match = 0;
	double sent = 0, heard = 0;
	struct wiglan_burst burst;
	size_t position = 0;

	oversample_signal(&b->oversampler, b->heard, 1, b->out, RATE, b->ticks);
	for (size_t n = 0; n < b->ticks; n++) {
		match += (double complex)b->heard[n] * conjf(b->sent[n]);
		sent += norm(b->sent[n]);
		heard += norm(b->heard[n]);
	}
	t->signal = creal(match * conj(match)) / sent;
	t->error = heard - t->signal;
	while (wiglan_rx_next(b->rx, &in, false, &position, &burst) > 0)
		continue;
	t->delivered = (double)wiglan_rx_stats(b->rx)->packets_ok;
}

int bursts_run(const struct papr_options *o, const struct plugin *plugin, uint64_t seed,
	       struct papr_tally *t, struct wiglan_error *err)
{
	struct wiglan_phy_config config = phy_config(o);
	struct bench b = { o, .tx = wiglan_tx_create(&config, err),
			   .rx = wiglan_rx_create(&config, err) };
	uint8_t *data = pool_alloc(&b.pool, MOST_PACKETS, PACKET_BYTES);
	int status = 0;

	oversampler_init(&b.oversampler, &b.pool);
	spectrum_init(&b.spectrum, &b.pool, SPECTRUM_BINS);
	b.sent = pool_alloc(&b.pool, TICKS, sizeof(cf32));
	b.heard = pool_alloc(&b.pool, TICKS, sizeof(cf32));
	b.drive = pool_alloc(&b.pool, SAMPLES, sizeof(cf32));
	b.out = pool_alloc(&b.pool, SAMPLES, sizeof(cf32));
	b.work = pool_alloc(&b.pool, 3 * SAMPLES, sizeof(cf32));
	if (b.tx && b.rx && !b.pool.failed) {
		plugin_attach(plugin, b.rx);
		t->packets = (double)send_burst(&b, data, seed);
		amplify(&b, t);
		receive(&b, t);
	} else {
		status = fail(err, ENOMEM, "no memory for a burst");
	}
	wiglan_tx_destroy(b.tx);
	wiglan_rx_destroy(b.rx);
	pool_release(&b.pool);
	return status;
}

void bursts_report(const struct papr_options *o, const struct papr_tally *t, json_t *rows)
{
	json_t *row;

	if (o->show == SHOW_SPECTRUM) {
		rows_emitted(rows, "density_db", &t->emitted);
		return;
	}
	row = row_add(rows);
	row_real(row, "rare_power_db", levels_passed_db(t, 1e-4), 2);
	row_emitted(row, "", &t->emitted);
	row_real(row, "evm_db", power_to_db(t->error / t->signal), 1);
	row_real(row, "loss", 1 - t->delivered / t->packets, 3);
	row_classes(row, "percent", t->efficiency, 100.0 / o->bursts);
}
