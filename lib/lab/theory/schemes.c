// SPDX-License-Identifier: GPL-2.0
/*
 * Multiplexing and space-time codes both come to y = G x + n, and share the detectors. These follow
 * E. W. Huang, "Circuit-Aware System Design Techniques for Wireless Communication".
 */
#include <string.h>

#include "lab/theory/schemes.h"

/* G'G, in its lower triangle, and G'y. */
struct equations {
	struct dense gram;
	cf64 matched[DENSE_MAX];
};

size_t schemes_block_points(const struct textbook *t)
{
	if (t->scheme == SCHEME_STBC)
		return textbook_stbc(t).points;
	return t->streams * (t->taps > 1 ? t->bins : 1);
}

/* The power sent, over all antennas, for points of unit power. */
static double power_sent(const struct schemes *s)
{
	const struct textbook *t = s->link;

	switch (t->scheme) {
	case SCHEME_STBC:
		return t->channel.tx;
	case SCHEME_REPETITION:
		return MIN(t->channel.tx, t->channel.rx);
	case SCHEME_PRECODING:
		return 1 + (t->streams - 1) * gray_wrapped_power(&s->gray);
	default:
		return t->streams;
	}
}

void schemes_init(struct schemes *s, struct pool *pool, const struct textbook *t, uint64_t seed)
{
	*s = (struct schemes){ t, seed, textbook_gray(t), .stale = true };
	s->gain = sqrt(t->snr / power_sent(s));
	if (t->scheme == SCHEME_STBC)
		s->stbc = textbook_stbc(t);
	if (t->taps > 1)
		textbook_ofdm_init(s, pool);
}

static void use_channel(struct schemes *s)
{
	if (!s->stale)
		return;
	s->stale = s->link->fast;
	flat_draw(&s->link->channel, s->gain, &s->channel, &s->random);
	if (s->link->scheme == SCHEME_SVD)
		dense_modes(&s->channel, s->modes);
	if (s->link->scheme == SCHEME_REPETITION)
		s->modes[0] = dense_power(&s->channel);
	if (s->link->scheme == SCHEME_PRECODING) {
		dense_outer(&s->factor, &s->channel);
		dense_factor(&s->factor);
	}
}

static void transmit(struct schemes *s, const cf64 *sent, cf64 *received)
{
	use_channel(s);
	flat_noise(&s->link->channel, received, &s->random);
	for (size_t r = 0; r < s->channel.rows; r++)
		for (size_t c = 0; c < s->channel.columns; c++)
			received[r] += s->channel.at[r][c] * sent[c];
}

static void clear_equations(struct equations *e, size_t unknowns)
{
	e->gram.rows = unknowns;
	e->gram.columns = unknowns;
	for (size_t r = 0; r < unknowns; r++) {
		e->matched[r] = 0;
		memset(e->gram.at[r], 0, unknowns * sizeof(cf64));
	}
}

static void add_equation(struct equations *e, const cf64 *row, cf64 received)
{
	for (size_t r = 0; r < e->gram.rows; r++) {
		e->matched[r] += conj(row[r]) * received;
		for (size_t c = 0; c <= r; c++)
			e->gram.at[r][c] += conj(row[r]) * row[c];
	}
}

/*
 * V-BLAST with zero forcing. Cancelling a decided stream and nulling anew comes to correcting the
 * other estimates by its error, in proportion to their @covariance with it.
 */
static void cancel_in_order(const struct gray *gray, struct dense *covariance,
			    struct estimate *estimates)
{
	size_t count = covariance->rows;
	bool decided[DENSE_MAX] = { false };

	for (size_t step = 0; step < count; step++) {
		size_t best = count;
		double variance = INFINITY;
		cf64 error;

		for (size_t i = 0; i < count; i++) {
			if (!decided[i] &&
			    (best == count || creal(covariance->at[i][i]) < variance)) {
				variance = creal(covariance->at[i][i]);
				best = i;
			}
		}
		decided[best] = true;
		estimates[best].sinr = 1 / variance;
		error = estimates[best].point -
			gray_point(gray, gray_nearest(gray, estimates[best].point));
		for (size_t r = 0; r < count; r++) {
			cf64 share = covariance->at[r][best] / variance;

			if (decided[r])
				continue;
			estimates[r].point -= share * error;
			for (size_t c = 0; c < count; c++)
				covariance->at[r][c] -= share * covariance->at[best][c];
		}
	}
}

static void solve(const struct schemes *s, struct equations *e, struct estimate *estimates)
{
	double prior = s->link->detection == WIGLAN_DETECT_MMSE;
	struct dense *covariance = &e->gram;

	for (size_t i = 0; i < e->gram.rows; i++)
		e->gram.at[i][i] += prior;
	dense_invert(covariance);
	for (size_t r = 0; r < covariance->rows; r++) {
		double variance = creal(covariance->at[r][r]);
		double bias = fmax(1 - prior * variance, 1e-12);

		estimates[r] = (struct estimate){ 0, bias / variance };
		for (size_t c = 0; c < covariance->rows; c++)
			estimates[r].point += covariance->at[r][c] * e->matched[c] / bias;
	}
	if (s->link->detection == WIGLAN_DETECT_VBLAST)
		cancel_in_order(&s->gray, covariance, estimates);
}

void schemes_separate(const struct schemes *s, const struct dense *channel, const cf64 *received,
		      struct estimate *estimates)
{
	struct equations e;

	clear_equations(&e, channel->columns);
	for (size_t r = 0; r < channel->rows; r++)
		add_equation(&e, channel->at[r], received[r]);
	solve(s, &e, estimates);
}

static void send_multiplexed(struct schemes *s, const cf64 *points, struct estimate *estimates)
{
	cf64 received[DENSE_MAX];

	transmit(s, points, received);
	schemes_separate(s, &s->channel, received, estimates);
}

static cf64 conjugate_if(bool conjugate, cf64 x)
{
	return conjugate ? conj(x) : x;
}

/*
 * At each time a design sends either points or their conjugates, so conjugating what was received
 * leaves it linear. It is orthogonal only if the channel holds still; then G'G is not needed.
 * Real points leak into each other's imaginary parts, which carry nothing.
 */
static void send_space_time(struct schemes *s, const cf64 *points, struct estimate *estimates)
{
	const struct stbc *code = &s->stbc;
	cf64 sent[STBC_MAX_SIZE], received[DENSE_MAX];
	struct equations e;
	double gain;

	clear_equations(&e, code->points);
	for (size_t t = 0; t < code->times; t++) {
		bool conjugate = code->entries[0][t].conjugate;

		for (size_t a = 0; a < code->antennas; a++)
			sent[a] = code->entries[a][t].sign *
				  conjugate_if(conjugate, points[code->entries[a][t].point]);
		transmit(s, sent, received);

		for (size_t r = 0; r < s->channel.rows; r++) {
			cf64 row[DENSE_MAX] = { 0 }, value = conjugate_if(conjugate, received[r]);

			for (size_t a = 0; a < code->antennas; a++)
				row[code->entries[a][t].point] =
					code->entries[a][t].sign *
					conjugate_if(conjugate, s->channel.at[r][a]);
			if (s->link->fast)
				add_equation(&e, row, value);
			else
				for (size_t i = 0; i < code->points; i++)
					e.matched[i] += conj(row[i]) * value;
		}
	}

	if (s->link->fast) {
		solve(s, &e, estimates);
		return;
	}
	gain = dense_power(&s->channel) * code->times / code->points;
	for (size_t i = 0; i < code->points; i++)
		estimates[i] = (struct estimate){ e.matched[i] / gain, gain };
}

static struct estimate add_noise(struct schemes *s, cf64 point, double snr)
{
	return (struct estimate){ point + flat_gaussian(&s->random) / sqrt(snr + 1e-30), snr };
}

/* The singular vectors are unitary, so they leave parallel channels with white noise. */
static void send_on_modes(struct schemes *s, const cf64 *points, struct estimate *estimates)
{
	use_channel(s);
	for (size_t i = 0; i < s->link->streams; i++)
		estimates[i] = add_noise(s, points[i], s->modes[i]);
}

/*
 * With H = L Q, sending through Q' leaves the triangle L: each receiver hears only the streams
 * before its own, which the sender has subtracted. Wrapping at both ends keeps the power down.
 */
static void send_precoded(struct schemes *s, const cf64 *points, struct estimate *estimates)
{
	cf64 sent[DENSE_MAX];

	use_channel(s);
	for (size_t r = 0; r < s->link->streams; r++) {
		double own = creal(s->factor.at[r][r]);
		cf64 others = 0;

		for (size_t c = 0; c < r; c++)
			others += s->factor.at[r][c] * sent[c] / own;
		sent[r] = gray_wrap(&s->gray, points[r] - others);
		estimates[r] = add_noise(s, sent[r] + others, own * own);
		estimates[r].point = gray_wrap(&s->gray, estimates[r].point);
	}
}

void schemes_send(struct schemes *s, const cf64 *points, struct estimate *estimates)
{
	if (s->link->taps > 1)
		textbook_ofdm_send(s, points, estimates);
	else if (s->link->scheme == SCHEME_MULTIPLEX)
		send_multiplexed(s, points, estimates);
	else if (s->link->scheme == SCHEME_STBC)
		send_space_time(s, points, estimates);
	else if (s->link->scheme == SCHEME_PRECODING)
		send_precoded(s, points, estimates);
	else
		send_on_modes(s, points, estimates);
}
