// SPDX-License-Identifier: GPL-2.0
/*
 * A maximum-likelihood detector for two streams, with max-log LLRs. For each point that one stream
 * may have sent, the other's best point is found by rounding, so M-QAM costs 2M trials and not M^2.
 * It takes the antennas' noise to be uncorrelated. Every other kind of field goes to wiglan's own.
 *
 *	cc -O2 -shared -fPIC detector.c -o ml.so -lm $(pkg-config --cflags wiglan)
 *	wiglan-lab ber --antennas 2 --modulation 16qam --snr 14:2:26 --plugin ml.so
 */
#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include <wiglan/plugin.h>

const struct wiglan_parameter wiglan_plugin_parameters[] = {
	{ "scale", "64", "the LLR of the weakest bit of a clean point on an average bin", 1, 127 },
	{ 0 },
};

struct ml {
	struct wiglan_detector ours;
	const struct wiglan_matrix *channel, *noise;
	const uint8_t *bits;
	float typical_llr, scale;
	bool two_streams;
};

/* Level i of an axis is at (2i + 1 - levels) * unit, and carries the Gray code of i. */
struct qam {
	int bits[2], levels[2];
	float unit;
};

static struct qam qam_of(int bits)
{
	int real = 1 << (bits + 1) / 2, imag = 1 << bits / 2;

	return (struct qam){ { (bits + 1) / 2, bits / 2 },
			     { real, imag },
			     bits ? sqrtf(3.0f / (float)(real * real + imag * imag - 2)) : 1 };
}

static float level(const struct qam *q, int axis, int i)
{
	return (float)(2 * i + 1 - q->levels[axis]) * q->unit;
}

static float nearest(const struct qam *q, int axis, float value)
{
	float top = (float)q->levels[axis] - 1;

	return level(q, axis, (int)(fminf(fmaxf((value / q->unit + top) / 2, 0), top) + 0.5f));
}

static float complex at(const struct wiglan_matrix *m, size_t row, size_t column, size_t bin)
{
	return wiglan_real(m, row, column)[bin] + I * wiglan_imag(m, row, column)[bin];
}

/* One stream's column of the channel, matched to a column of @m and weighted by the noise. */
static float complex match(const struct ml *ml, size_t stream, const struct wiglan_matrix *m,
			   size_t column, size_t bin)
{
	float complex sum = 0;

	for (size_t a = 0; a < m->rows; a++)
		sum += conjf(at(ml->channel, a, stream, bin)) * at(m, a, column, bin) /
		       wiglan_real(ml->noise, a, a)[bin];
	return sum;
}

/* What a point adds to the squared distance from the received symbol. */
static float cost(float complex point, float gain, float complex matched)
{
	return crealf(conjf(point) * (gain * point - 2 * matched));
}

static void detect_stream(const struct ml *ml, const struct wiglan_matrix *symbol, size_t stream,
			  size_t bin, int8_t *llrs, size_t planes)
{
	size_t other = !stream, bins = symbol->bins;
	struct qam q = qam_of(ml->bits[stream * bins + bin]);
	struct qam q_other = qam_of(ml->bits[other * bins + bin]);
	float gain = crealf(match(ml, stream, ml->channel, stream, bin));
	float gain_other = crealf(match(ml, other, ml->channel, other, bin)) + 1e-20f;
	float complex leak = match(ml, other, ml->channel, stream, bin);
	float complex heard = match(ml, stream, symbol, 0, bin);
	float complex heard_other = match(ml, other, symbol, 0, bin);
	float least[2][32]; /* the lowest cost with each level of each axis */

	for (int i = 0; i < 32; i++)
		least[0][i] = least[1][i] = INFINITY;
	for (int i = 0; i < q.levels[0]; i++) {
		for (int j = 0; j < q.levels[1]; j++) {
			float complex point = level(&q, 0, i) + I * level(&q, 1, j);
			float complex left = heard_other - leak * point;
			float complex best = nearest(&q_other, 0, crealf(left) / gain_other) +
					     I * nearest(&q_other, 1, cimagf(left) / gain_other);
			float total = cost(point, gain, heard) + cost(best, gain_other, left);

			least[0][i] = fminf(least[0][i], total);
			least[1][j] = fminf(least[1][j], total);
		}
	}
	for (int axis = 0; axis < 2; axis++) {
		for (int bit = 0; bit < q.bits[axis]; bit++) {
			float with[2] = { INFINITY, INFINITY };

			for (int i = 0; i < q.levels[axis]; i++) {
				int value = (i ^ i >> 1) >> (q.bits[axis] - 1 - bit) & 1;

				with[value] = fminf(with[value], least[axis][i]);
			}
			llrs[(stream * planes + axis * planes / 2 + bit) * bins + bin] =
				(int8_t)lrintf(
					fminf(fmaxf((with[0] - with[1]) * ml->scale, -127), 127));
		}
	}
}

static void detect(void *context, const struct wiglan_matrix *symbol, int8_t *llrs, size_t planes)
{
	const struct ml *ml = context;

	/* Ours runs in any case, so that the link's reports still have an SINR and an EVM. */
	ml->ours.detect(ml->ours.context, symbol, llrs, planes);
	for (size_t i = 0; ml->two_streams && i < 2 * (size_t)symbol->bins; i++)
		if (ml->bits[i])
			detect_stream(ml, symbol, i / symbol->bins, i % symbol->bins, llrs, planes);
}

static void prepare(void *context, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits, bool modulo)
{
	struct ml *ml = context;
	float sum = 1e-20f, used = 0;

	ml->ours.prepare(ml->ours.context, channel, noise, bits, modulo);
	ml->channel = channel;
	ml->noise = noise;
	ml->bits = bits;
	ml->two_streams = channel->columns == 2 && !modulo;
	for (size_t i = 0; ml->two_streams && i < 2 * (size_t)channel->bins; i++) {
		size_t stream = i / channel->bins, bin = i % channel->bins;
		float spacing = 2 * qam_of(bits[i]).unit;

		if (!bits[i])
			continue;
		sum += spacing * spacing * crealf(match(ml, stream, channel, stream, bin));
		used++;
	}
	ml->scale = ml->typical_llr * used / sum;
}

static float assess(void *context, size_t stream, float *sinr)
{
	const struct ml *ml = context;

	return ml->ours.assess(ml->ours.context, stream, sinr);
}

void *wiglan_plugin_attach(struct wiglan_stages *stages, const struct wiglan_phy_config *config)
{
	struct ml *ml = malloc(sizeof(*ml));

	if (!ml)
		return NULL;
	*ml = (struct ml){ stages->detector, .typical_llr = (float)stages->arguments[0].number };
	stages->detector = (struct wiglan_detector){ prepare, detect, assess, ml };
	return ml;
}

void wiglan_plugin_detach(void *state)
{
	free(state);
}
