// SPDX-License-Identifier: GPL-2.0
/*
 * In each case the SNR of a point is a sum of squared Gaussians, whose moment generating function
 * is known. Craig's form of Q() turns the mean of an error rate into an integral of that function.
 */
#include "lab/theory/theory.h"
#include "lab/theory/gray.h"
#include "mimo/stbc.h"

#define CRAIG_STEPS 512

/* The SNR of a point: @count squared Gaussians of each variance. The first has a mean as well. */
struct snr_sum {
	double variance[4], count[4];
	double direct; /* the square of that mean, times its count */
};

/* The mean of exp(-s snr). */
static double generate(const struct snr_sum *sum, double s)
{
	double exponent = s * sum->direct / (1 + s * sum->variance[0]);

	for (size_t i = 0; i < ARRAY_SIZE(sum->count); i++)
		exponent += sum->count[i] * log1p(s * sum->variance[i]);
	return exp(-exponent);
}

/* The chance that noise carries a point further than @distance along one axis. */
static double chance_beyond(const struct snr_sum *sum, double distance)
{
	double total = 0;

	for (int i = 0; i < CRAIG_STEPS; i++)
		total += generate(sum, pow(distance / sin(M_PI_2 * (i + 0.5) / CRAIG_STEPS), 2));
	return total / CRAIG_STEPS / 2;
}

/* Crossing each boundary in turn changes the number of wrong bits by one, up or down. */
static double wrong_bits_on_axis(const struct snr_sum *sum, unsigned int bits, double unit)
{
	unsigned int levels = 1 << bits;
	double wrong = 0;

	for (unsigned int steps = 1; steps < levels; steps++) {
		int change = 0;

		for (unsigned int sent = 0; sent + steps < levels; sent++) {
			unsigned int far = sent ^ (sent + steps), near = sent ^ (sent + steps - 1);

			change += __builtin_popcount(far ^ far >> 1) -
				  __builtin_popcount(near ^ near >> 1);
		}
		wrong += 2.0 * change / levels * chance_beyond(sum, (2 * steps - 1) * unit);
	}
	return wrong;
}

/* The power of all of B H A, times @scale. Only the part common to all chains has a direct ray. */
static struct snr_sum whole_channel(const struct flat *f, double scale)
{
	double scattered = f->fixed ? 0 : scale / (1 + f->k_factor);
	double a = f->tx_contrast * f->tx_contrast, b = f->rx_contrast * f->rx_contrast;

	return (struct snr_sum){ { scattered, scattered * a, scattered * b, scattered * a * b },
				 { 1, f->tx - 1, f->rx - 1, (f->tx - 1) * (f->rx - 1) },
				 (scale - scattered) * f->tx * f->rx };
}

/* That of one antenna's column, summed over independent @uses of the channel. */
static struct snr_sum columns(const struct flat *f, double scale, double uses)
{
	double scattered = scale / (1 + f->k_factor);
	double spread = (1 + (f->tx - 1) * f->tx_contrast * f->tx_contrast) / f->tx;

	return (struct snr_sum){ { scattered * spread,
				   scattered * spread * f->rx_contrast * f->rx_contrast },
				 { uses, uses * (f->rx - 1) },
				 (scale - scattered) * f->rx * uses };
}

static struct snr_sum space_time(const struct textbook *t)
{
	struct stbc code = textbook_stbc(t);
	double repeats = (double)code.times / code.points, scale = t->snr / t->channel.tx;

	return t->fast ? columns(&t->channel, scale, repeats * t->channel.tx) :
			 whole_channel(&t->channel, scale * repeats);
}

/* Zero forcing spends one receive antenna on each other stream. */
static bool multiplexed(const struct textbook *t, struct snr_sum *sum)
{
	const struct flat *f = &t->channel;
	double snr = t->snr;
	bool plain = f->tx_contrast == 1 && f->rx_contrast == 1;

	if (t->prefix + 1 < t->taps)
		return false;
	if (f->tx == 1)
		*sum = whole_channel(f, snr);
	else if (f->fixed && plain && f->rx >= f->tx)
		*sum = (struct snr_sum){ .direct = snr * f->rx / f->tx };
	else if (t->detection == WIGLAN_DETECT_ZF && plain && f->k_factor == 0)
		*sum = (struct snr_sum){ { snr / f->tx }, { f->rx - f->tx + 1 } };
	else
		return false;
	return true;
}

static bool fixed_with_crosstalk(const struct flat *f)
{
	return f->fixed && (f->tx_contrast != 1 || f->rx_contrast != 1);
}

double theory_ber(const struct textbook *t)
{
	const struct flat *f = &t->channel;
	struct gray gray = textbook_gray(t);
	unsigned int modes = MIN(f->tx, f->rx);
	struct snr_sum sum;

	if (t->code != WIGLAN_UNCODED || t->coloured || fixed_with_crosstalk(f))
		return NAN;
	if (t->scheme == SCHEME_REPETITION || (t->scheme == SCHEME_SVD && modes == 1))
		sum = whole_channel(f, t->snr / modes);
	else if (t->scheme == SCHEME_STBC && !t->fast)
		sum = space_time(t);
	else if (t->scheme != SCHEME_MULTIPLEX || !multiplexed(t, &sum))
		return NAN;
	return (wrong_bits_on_axis(&sum, gray.axis_bits[0], gray.unit) +
		wrong_bits_on_axis(&sum, gray.axis_bits[1], gray.unit)) /
	       t->bits;
}

/* B is passive, so B n is no stronger than the white noise that this assumes. */
double theory_pairwise_bound(const struct textbook *t)
{
	struct snr_sum sum;

	if (t->scheme != SCHEME_STBC || t->code != WIGLAN_UNCODED ||
	    fixed_with_crosstalk(&t->channel))
		return NAN;
	sum = space_time(t);
	return generate(&sum, pow(textbook_gray(t).unit, 2)) / 2;
}
