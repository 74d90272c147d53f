// SPDX-License-Identifier: GPL-2.0
/*
 * With the past taken out, a symbol's chips are u = B c + white noise, where B is the feedback's
 * filter. So the likeliest codeword c has the greatest Re(c^H B^H u) - |B c|^2 / 2.
 */
#include <string.h>

#include "base/util.h"
#include "dsp/fir.h"
#include "phy/dsss/despreader.h"

#define LOOP_GAIN 0.08f /* for each symbol; the loop is critically damped */

#define SYMBOL_ROOM roundup(BARKER_CHIPS, FIR_STEP)

struct decision {
	cf32 correlation;
	unsigned int codeword, quarters;
};

void despreader_init(struct despreader *d, struct equaliser *equaliser)
{
	d->equaliser = equaliser;
	for (unsigned int codeword = 0; codeword < CCK_CODEWORDS; codeword++) {
		cf32 chips[CCK_CHIPS];

		dsss_spread(chips, 8, codeword, 1);
		for (size_t i = 0; i < CCK_CHIPS; i++)
			d->codewords[i][codeword] = conjf(chips[i]);
	}
}

void despreader_start(struct despreader *d, const struct dsss_sync *sync)
{
	d->phase = 0;
	d->rate = 0;
	d->scrambler = sync->scrambler;
	d->quarters = sync->signs[TRAINING_US - 1] < 0 ? 2 : 0;
}

/* At 5.5 Mb/s, all but four codewords cost too much to be chosen. */
static void weigh_codewords(struct despreader *d)
{
	float energies[CCK_CODEWORDS] = { 0 };

	for (size_t i = 0; i < CCK_CHIPS; i++) {
		cf32 chips[CCK_CODEWORDS] = { 0 };

		for (size_t delay = 0; delay <= i; delay++)
			fir.add(chips, CCK_CODEWORDS, d->codewords[i - delay], &d->matched[delay],
				1);
		dsp.power_add(energies, chips, CCK_CODEWORDS);
	}
	for (size_t codeword = 0; codeword < CCK_CODEWORDS; codeword++)
		d->costs[codeword] = INFINITY;
	for (unsigned int value = 0; value < 1u << d->bits; value += 4) {
		unsigned int codeword = dsss_map(d->bits, 0, value).codeword;

		d->costs[codeword] = energies[codeword] / 2;
	}
}

static void take_filter(struct despreader *d)
{
	const cf32 *feedback = d->equaliser->feedback;

	for (size_t t = 0; t < FEEDBACK_CHIPS; t++)
		d->cancelling[t] = -feedback[FEEDBACK_CHIPS - t];
	for (size_t t = 0; t < BARKER_CHIPS; t++)
		d->matched[t] = conjf(feedback[t]);
	if (d->bits > 2)
		weigh_codewords(d);
}

/* Turns a decision's correlation to the real axis, by the quarters that the mode has. */
static struct decision choose_turn(cf32 correlation, unsigned int codeword, unsigned int bits)
{
	unsigned int quarters = crealf(correlation) < 0 ? 2 : 0;

	if (bits > 1 && fabsf(cimagf(correlation)) > fabsf(crealf(correlation)))
		quarters = cimagf(correlation) < 0 ? 3 : 1;
	return (struct decision){ correlation * conjf(quarter_turns(quarters)), codeword,
				  quarters };
}

static struct decision decide_barker(const struct despreader *d, const cf32 *chips, cf32 carrier)
{
	cf32 sum = 0;

	for (size_t i = 0; i < BARKER_CHIPS; i++)
		sum += chips[i] * barker[i];
	return choose_turn(sum * conjf(carrier), 0, d->bits);
}

/* Correlations with codewords, in planes that the compiler can take several at a time. */
struct correlations {
	float real[CCK_CODEWORDS], imag[CCK_CODEWORDS];
};

/* Joins each two neighbouring runs of @length into one of four times that: a run for each phase. */
UNROLLED void try_phases(struct correlations *out, const struct correlations *in, size_t runs,
			 size_t length)
{
	for (size_t run = 0; run < runs; run += 2) {
		for (size_t i = 0; i < length; i++) {
			size_t turned = run * length + i, fixed = turned + length,
			       at = 2 * run * length + i;

			out->real[at] = in->real[fixed] + in->real[turned];
			out->imag[at] = in->imag[fixed] + in->imag[turned];
			out->real[at + length] = in->real[fixed] + in->imag[turned];
			out->imag[at + length] = in->imag[fixed] - in->real[turned];
			out->real[at + 2 * length] = in->real[fixed] - in->real[turned];
			out->imag[at + 2 * length] = in->imag[fixed] - in->imag[turned];
			out->real[at + 3 * length] = in->real[fixed] - in->imag[turned];
			out->imag[at + 3 * length] = in->imag[fixed] + in->real[turned];
		}
	}
}

/* The codewords are built a phase at a time, and so are their correlations, as in an FFT. */
static struct decision decide_cck(const struct despreader *d, const cf32 *chips, cf32 carrier)
{
	float scores[CCK_CODEWORDS], most = -INFINITY;
	struct correlations sums, other;
	unsigned int best = 0;

	for (size_t i = 0; i < CCK_CHIPS; i++) {
		cf32 chip = chips[i] * conjf(carrier) * crealf(d->codewords[i][0]);

		other.real[i] = crealf(chip);
		other.imag[i] = cimagf(chip);
	}
	try_phases(&sums, &other, 8, 1);
	try_phases(&other, &sums, 4, 4);
	try_phases(&sums, &other, 2, 16);
	for (size_t i = 0; i < CCK_CODEWORDS; i++)
		scores[i] = MAX(fabsf(sums.real[i]), fabsf(sums.imag[i])) - d->costs[i];
	for (unsigned int i = 0; i < CCK_CODEWORDS; i++) {
		if (scores[i] > most) {
			most = scores[i];
			best = i;
		}
	}
	return choose_turn(CMPLXF(sums.real[best], sums.imag[best]), best, d->bits);
}

static void follow_carrier(struct despreader *d, cf32 correlation, size_t chips)
{
	float error = cimagf(correlation) / sqrtf(norm(correlation)) / (float)TAU;

	if (!isfinite(error))
		error = 0;
	d->rate += LOOP_GAIN * LOOP_GAIN / 4 * error / (float)chips;
	d->phase += LOOP_GAIN * error + d->rate * (float)chips;
}

/* Writes the symbol's @decided chips, as the carrier has turned them. */
static struct dsss_symbol read_symbol(struct despreader *d, const cf32 *filtered, cf32 *decided)
{
	size_t count = dsss_symbol_chips(d->bits), room = roundup(count, FIR_STEP);
	cf32 carrier = quick_polar(1, (float)(d->phase - (double)lrint(d->phase)));
	cf32 own[2 * SYMBOL_ROOM], matched[SYMBOL_ROOM] = { 0 };
	struct dsss_symbol symbol;
	struct decision decision;

	memcpy(own, filtered, sizeof(matched));
	fir.add(own, room, decided - FEEDBACK_CHIPS, d->cancelling, FEEDBACK_CHIPS);
	memset(own + count, 0, sizeof(matched));
	fir.add(matched, room, own, d->matched, count);

	decision = (d->bits > 2 ? decide_cck : decide_barker)(d, matched, carrier);
	dsss_spread(decided, d->bits, decision.codeword,
		    carrier * quarter_turns(decision.quarters));
	follow_carrier(d, decision.correlation, count);
	symbol = (struct dsss_symbol){ (decision.quarters - d->quarters) % 4, decision.codeword };
	d->quarters = decision.quarters;
	return symbol;
}

void despreader_read(struct despreader *d, unsigned int bits, uint8_t *data, size_t bytes)
{
	cf32 *decided = equaliser_filter(d->equaliser, dsss_chips(bits, bytes));
	size_t number = 0;

	d->bits = bits;
	take_filter(d);
	for (size_t i = 0; i < bytes; i++) {
		unsigned int byte = 0;

		for (size_t at = 0; at < 8; at += bits, number++) {
			size_t chip = number * dsss_symbol_chips(bits);
			struct dsss_symbol symbol =
				read_symbol(d, d->equaliser->filtered + chip, decided + chip);

			byte |= dsss_demap(bits, number, symbol) << at;
		}
		data[i] = dsss_descramble(&d->scrambler, (uint8_t)byte);
	}
	equaliser_finish_block(d->equaliser);
}
