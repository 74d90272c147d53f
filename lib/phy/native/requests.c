// SPDX-License-Identifier: GPL-2.0
/* Sending a request with its signature, and separating several. */
#include <string.h>

#include "dsp/samples.h"
#include "fec/code.h"
#include "phy/native/aggregate.h"
#include "phy/native/header.h"
#include "phy/native/mumimo_rx.h"
#include "phy/native/requests.h"

#define REQUEST_CODE	  WIGLAN_LDPC_1_2
#define REQUEST_SCRAMBLER 93
#define MIXED_SAMPLES	  256

/* A signature counts if it has so many times the energy that is left for each other dimension. */
#define LEAST_PROMINENCE 2
#define LEAST_SHARE	 0.005f /* of the strongest, whose carrier offset leaks nearly that much */

typedef cf32 signature_t[SIGNATURE_SYMBOLS];

/* Chirps of every slope and frequency. Any two have a correlation of 0, or of one over the root
 * of 13. */
static void make_signature(signature_t s, unsigned int number)
{
	unsigned int slope = number / SIGNATURE_SYMBOLS, frequency = number % SIGNATURE_SYMBOLS;

	for (unsigned int t = 0; t < SIGNATURE_SYMBOLS; t++)
		s[t] = phasor(TAU * ((slope * t + frequency) * t % SIGNATURE_SYMBOLS) /
			      SIGNATURE_SYMBOLS);
}

static size_t payload_symbols(const struct ofdm_layout *layout)
{
	return DIV_ROUND_UP(code_coded_bits(REQUEST_CODE, aggregate_bytes(REQUEST_BYTES)),
			    layout->data_count);
}

/* Counted from the preamble's end. */
static size_t first_signature_symbol(const struct ofdm_layout *layout)
{
	return header_symbols(layout, false) + payload_symbols(layout);
}

size_t request_samples(const struct ofdm_layout *layout)
{
	if (!layout_has_preamble(layout))
		return 0;
	return layout_burst_samples(layout, first_signature_symbol(layout) + SIGNATURE_SYMBOLS);
}

/* Each symbol is the burst's own long training again. As ever, it shares its first and last sample.
 */
static void append_signature(const struct ofdm_layout *layout, unsigned int number,
			     const struct wiglan_samples *out)
{
	enum {
		STRIDE = 2 * WIGLAN_MAX_BINS + 1
	};
	cf32 training[WIGLAN_MAX_ANTENNAS * STRIDE], symbol[WIGLAN_MAX_ANTENNAS * STRIDE];
	size_t samples = layout_symbol_samples(layout);
	signature_t signature;

	make_signature(signature, number);
	samples_read(training, STRIDE, out, (int64_t)(layout_symbol_start(layout, 0) - samples),
		     samples);
	for (size_t t = 0; t < SIGNATURE_SYMBOLS; t++) {
		size_t start = layout_symbol_start(layout, first_signature_symbol(layout) + t);

		samples_read(symbol, STRIDE, out, (int64_t)start, 1);
		for (size_t row = 0; row < (size_t)out->channels * STRIDE; row += STRIDE) {
			symbol[row] += signature[t] * training[row] / 2;
			for (size_t i = 1; i < samples; i++)
				symbol[row + i] = signature[t] * training[row + i];
			symbol[row + samples] = signature[t] * training[row + layout->prefix] / 2;
		}
		samples_write(out, start, symbol, STRIDE, samples + 1);
	}
}

static void move_carrier(const struct wiglan_samples *burst, size_t count, double turns)
{
	cf32 rows[WIGLAN_MAX_ANTENNAS * MIXED_SAMPLES], carrier[MIXED_SAMPLES];

	for (size_t first = 0; first < count; first += MIXED_SAMPLES) {
		samples_read(rows, MIXED_SAMPLES, burst, (int64_t)first, MIXED_SAMPLES);
		dsp.phasors(carrier, 1, (float)(TAU * remainder(turns * (double)first, 1)),
			    (float)(TAU * turns), MIXED_SAMPLES);
		for (cf32 *row = rows; row < rows + (size_t)burst->channels * MIXED_SAMPLES;
		     row += MIXED_SAMPLES)
			dsp.mix(row, row, 0, carrier, MIXED_SAMPLES);
		samples_write(burst, first, rows, MIXED_SAMPLES, MIN(count - first, MIXED_SAMPLES));
	}
}

size_t request_send(struct wiglan_tx *tx, const struct ofdm_layout *layout,
		    const struct wiglan_packet *packet, unsigned int signature,
		    double carrier_turns, const struct wiglan_samples *out)
{
	const struct wiglan_mode mode = {
		.streams = 1, .bits = 1, .code = REQUEST_CODE, .scrambler = REQUEST_SCRAMBLER
	};
	uint8_t data[REQUEST_BYTES] = { 0 };
	size_t samples = request_samples(layout);

	if (packet->length > REQUEST_BYTES || samples > out->count)
		return 0;
	memcpy(data, packet->data, packet->length);
	if (wiglan_tx_burst(tx, &mode, &(struct wiglan_packet){ data, REQUEST_BYTES }, 1, out,
			    NULL) < 0)
		return 0;
	append_signature(layout, signature, out);
	move_carrier(out, samples, carrier_turns);
	return samples;
}

static void take_symbol(struct ofdm_rx *o, size_t symbol, struct wiglan_matrix *out)
{
	size_t window = symbol * layout_symbol_samples(&o->layout) + o->layout.prefix;

	demodulator_spectra(&o->demodulator, o->demodulator.origin + (int64_t)window, out);
}

/* The signatures that have been found, and how the symbols go together over all bins and antennas.
 */
struct pursuit {
	signature_t covariance[SIGNATURE_SYMBOLS];
	signature_t found[MU_MEMBERS];
	size_t count;
};

static cf32 overlap(const signature_t a, const signature_t b)
{
	cf32 sum = 0;

	for (size_t t = 0; t < SIGNATURE_SYMBOLS; t++)
		sum += a[t] * conjf(b[t]);
	return sum;
}

/* Takes out of @s what it has in common with the @count rows of @basis, which are orthogonal. */
static void reject(signature_t s, const signature_t *basis, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		cf32 share = overlap(s, basis[i]) / overlap(basis[i], basis[i]);

		for (size_t t = 0; t < SIGNATURE_SYMBOLS; t++)
			s[t] -= share * basis[i][t];
	}
}

static float energy_along(const struct pursuit *p, const signature_t s)
{
	float length = crealf(overlap(s, s));
	cf32 sum = 0;

	for (size_t t = 0; t < SIGNATURE_SYMBOLS; t++)
		sum += overlap(s, p->covariance[t]) * conjf(s[t]);
	return length > 1 ? crealf(sum) / length : 0;
}

/* Orthogonal matching pursuit: each round takes the signature that explains most of what is left.
 */
static void pursue(struct pursuit *p, size_t most)
{
	signature_t basis[MU_MEMBERS], trial;
	float left = 0, strongest = 0;

	for (size_t t = 0; t < SIGNATURE_SYMBOLS; t++)
		left += crealf(p->covariance[t][t]);
	for (p->count = 0; p->count < most; p->count++) {
		float best = 0;

		for (unsigned int number = 0; number < REQUEST_SIGNATURES; number++) {
			float energy;

			make_signature(trial, number);
			reject(trial, basis, p->count);
			energy = energy_along(p, trial);
			if (energy > best) {
				best = energy;
				memcpy(basis[p->count], trial, sizeof(trial));
				make_signature(p->found[p->count], number);
			}
		}
		left -= best;
		strongest = fmaxf(strongest, best);
		if (!(best > LEAST_PROMINENCE * left / (float)(SIGNATURE_SYMBOLS - 1 - p->count) &&
		      best > LEAST_SHARE * strongest))
			return;
	}
}

/* The weights that give one sender's channel, and none of the others'. */
static void find_dual(const struct pursuit *p, size_t sender, signature_t dual)
{
	signature_t basis[MU_MEMBERS];
	float length;

	for (size_t i = 0; i < p->count; i++) {
		memcpy(basis[i], p->found[(sender + 1 + i) % p->count], sizeof(signature_t));
		reject(basis[i], basis, i);
	}
	length = crealf(overlap(basis[p->count - 1], basis[p->count - 1]));
	for (size_t t = 0; t < SIGNATURE_SYMBOLS; t++)
		dual[t] = conjf(basis[p->count - 1][t]) / length;
}

static void estimate_channels(struct mu_rx *r, const struct pursuit *p)
{
	struct ofdm_rx *o = &r->ofdm;
	const struct ofdm_layout *layout = &o->layout;

	r->channel.bins = layout->bins;
	matrix_clear(&r->channel, o->channel.rows, p->count);
	for (size_t sender = 0; sender < p->count; sender++) {
		signature_t dual;

		find_dual(p, sender, dual);
		for (size_t t = 0; t < SIGNATURE_SYMBOLS; t++)
			for (size_t a = 0; a < r->channel.rows; a++)
				for (size_t bin = 0; bin < layout->bins; bin++)
					matrix_add_at(&r->channel, a, sender, bin,
						      dual[t] *
							      matrix_get(&r->training.symbols[t], a,
									 0, bin) *
							      conjf(layout->long_training[bin]));
	}
	ofdm_rx_estimate(o, &r->channel, layout->is_used, SIGNATURE_SYMBOLS);
}

static void choose_lanes(struct mu_rx *r, size_t count)
{
	struct mu_format mu = { count, .symbols = payload_symbols(&r->ofdm.layout) };

	for (size_t i = 0; i < count; i++)
		mu.members[i] = (struct mu_member){ REQUEST_CODE, { 1, 1, 1, 1 } };
	mu_rx_choose(r, &mu, 0, count);
	for (size_t i = 0; i < count; i++) {
		r->lanes[i].bytes = aggregate_bytes(REQUEST_BYTES);
		r->lanes[i].scrambler = REQUEST_SCRAMBLER;
	}
}

size_t requests_separate(struct mu_rx *r, const struct wiglan_samples *in)
{
	struct wiglan_matrix *symbols = r->training.symbols;
	struct ofdm_rx *o = &r->ofdm;
	const struct ofdm_layout *layout = &o->layout;
	struct pursuit p;

	if (!mu_rx_find_up(r, in, request_samples(layout)))
		return 0;
	for (size_t t = 0; t < SIGNATURE_SYMBOLS; t++) {
		take_symbol(o, first_signature_symbol(layout) + t, &symbols[t]);
		for (size_t u = 0; u <= t; u++) {
			p.covariance[u][t] = matrix_inner_product(&symbols[t], &symbols[u]);
			p.covariance[t][u] = conjf(p.covariance[u][t]);
		}
	}
	pursue(&p, MIN(in->channels, MU_MEMBERS));
	if (p.count < 2)
		return p.count;

	choose_lanes(r, p.count);
	estimate_channels(r, &p);
	mu_rx_measure(r);
	r->detector->prepare(r->detector->context, &r->channel, &o->noise, r->bits, false);
	for (size_t symbol = 0; symbol < payload_symbols(layout); symbol++) {
		take_symbol(o, header_symbols(layout, false) + symbol, &o->symbol);
		mu_rx_detect(r, symbol);
	}
	return p.count;
}

/* The preamble has shown the level of all together. */
bool request_decode(struct mu_rx *r, size_t sender, struct wiglan_burst *burst)
{
	float all = 0;

	if (!mu_decode(r, sender, burst))
		return false;
	for (size_t i = 0; i < r->count; i++)
		all += r->lanes[i].snr;
	burst->level_dbfs += (float)power_to_db(r->lanes[sender].snr / all);
	burst->snr_db += (float)power_to_db(r->lanes[sender].snr / all);
	burst->samples = request_samples(&r->ofdm.layout);
	burst->cfo_hz = 0;
	return burst->count && burst->packets->fcs_ok;
}
