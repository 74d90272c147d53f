// SPDX-License-Identifier: GPL-2.0
/* The rake, the carrier offset and the SFD. */
#include <string.h>

#include "base/util.h"
#include "dsp/fir.h"
#include "phy/dsss/sync.h"

#define EARLY_FINGERS 7			  /* ticks before the strongest path */
#define CHECKED_BITS  (DSSS_SFD_BITS + 8) /* with the end of SYNC */
#define FINE_LAG      8			  /* symbols */

/* The symbols up to the probe's end that even a short preamble is sure to fill. */
#define SURE_END   (SYNC_BEFORE_US + PROBE_US)
#define SURE_FIRST (SURE_END - PROBE_INTERVAL_US)

/* Takes the mean of the sure symbols out of a row, and returns their power. */
static float centre(cf32 *row, cf32 *dc)
{
	const size_t count = (SURE_END - SURE_FIRST) * SYMBOL_TICKS;
	const cf32 *sure = row + SURE_FIRST * SYMBOL_TICKS;
	cf32 sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += sure[n];
	*dc = sum / (float)count;
	for (size_t n = 0; n < SYNC_TICKS; n++)
		row[n] -= *dc;
	return dsp.dot((const float *)sure, (const float *)sure, 2 * count) / (float)count;
}

/* A finger counts by how far it stands above the mean. An antenna without a signal hardly does. */
static void despread(cf32 *fingers, const cf32 *row, float power)
{
	float weights[SYMBOL_TICKS] = { 0 }, mean = 1e-9f;
	cf32 taps[SYMBOL_TICKS] = { 0 };

	for (size_t chip = 0; isnormal(power) && chip < BARKER_CHIPS; chip++)
		taps[2 * chip] = barker[chip] / sqrtf(power);
	memset(fingers, 0, SYNC_TICKS * sizeof(*fingers));
	fir.add(fingers, roundup(SYNC_US * SYMBOL_TICKS, FIR_STEP), row, taps, SYMBOL_TICKS - 1);

	for (size_t symbol = SURE_FIRST; symbol < SURE_END; symbol++)
		dsp.power_add(weights, fingers + symbol * SYMBOL_TICKS, SYMBOL_TICKS);
	for (size_t i = 0; i < SYMBOL_TICKS; i++)
		mean += weights[i] / SYMBOL_TICKS;
	for (size_t i = 0; i < SYMBOL_TICKS; i++)
		weights[i] = sqrtf(fmaxf(weights[i] / mean - 1, 0));
	for (size_t symbol = 0; symbol < SYNC_US; symbol++)
		for (size_t i = 0; i < SYMBOL_TICKS; i++)
			fingers[symbol * SYMBOL_TICKS + i] *= weights[i];
}

/* A symbol times the conjugate of the one @lag before it. */
static cf32 rake(const struct dsss_synchroniser *s, size_t symbol, size_t lag)
{
	cf32 sum = 0;

	for (size_t a = 0; a < s->antennas; a++) {
		const cf32 *fingers = s->fingers[a] + symbol * SYMBOL_TICKS;
		const cf32 *before = fingers - lag * SYMBOL_TICKS;

		for (size_t i = 0; i < SYMBOL_TICKS; i++)
			sum += fingers[i] * conjf(before[i]);
	}
	return sum;
}

/* Returns the number of the symbol after an SFD, or 0. Each of the @turns is a bit, @flipped. */
static size_t find_sfd(const cf32 *turns, bool flipped, struct dsss_sync *sync)
{
	uint32_t bits = 0; /* descrambled, with the latest highest */

	sync->scrambler = 0;
	for (size_t symbol = 1; symbol < SYNC_US; symbol++) {
		unsigned int sent = (crealf(turns[symbol]) < 0) ^ flipped;

		bits = bits >> 1 | (sent ^ dsss_scrambler_tap(sync->scrambler))
					   << (CHECKED_BITS - 1);
		sync->scrambler = dsss_scrambler_push(sync->scrambler, sent);
		for (size_t i = 0; symbol >= TRAINING_US && i < ARRAY_SIZE(dsss_preambles); i++) {
			sync->preamble = &dsss_preambles[i];
			if (bits == (sync->preamble->sfd << 8 | sync->preamble->sync_bit * 0xff))
				return symbol + 1;
		}
	}
	return 0;
}

/* Gives the training its signs, and returns the carrier's turn in a symbol. */
static float read_training(const struct dsss_synchroniser *s, const cf32 *turns, bool flipped,
			   size_t first, float coarse, float *signs)
{
	cf32 near = 0, far = 0;
	float turn;

	signs[0] = 1;
	for (size_t i = 1; i < TRAINING_US; i++) {
		signs[i] = (crealf(turns[first + i]) < 0) ^ flipped ? -signs[i - 1] : signs[i - 1];
		near += turns[first + i] * signs[i] * signs[i - 1];
	}
	turn = wrap_angle(coarse + cargf(near));
	for (size_t i = FINE_LAG; i < TRAINING_US; i++)
		far += rake(s, first + i, FINE_LAG) * signs[i] * signs[i - FINE_LAG];
	return turn + cargf(far * phasor(-turn * FINE_LAG)) / FINE_LAG;
}

bool dsss_synchronise(struct dsss_synchroniser *s, const struct wiglan_samples *in, int64_t origin,
		      struct dsss_sync *sync)
{
	cf32 turns[SYNC_US] = { 0 }, squares = 0, back;
	float coarse;

	*sync = (struct dsss_sync){ .origin = origin };
	s->antennas = in->channels;
	interpolator_read(s->to_ticks, s->rows[0], SYNC_TICKS, in, origin,
			  -SYNC_BEFORE_US * SYMBOL_TICKS - EARLY_FINGERS, SYNC_TICKS);
	for (size_t a = 0; a < s->antennas; a++) {
		float power = centre(s->rows[a], &sync->dc[a]);

		despread(s->fingers[a], s->rows[a], power);
		sync->power = fmaxf(sync->power, power);
	}

	/* Squaring takes the bits away, and leaves the carrier's turn in doubt by a half. */
	for (size_t symbol = 1; symbol < SYNC_US; symbol++)
		turns[symbol] = rake(s, symbol, 1);
	for (size_t symbol = SURE_FIRST + 1; symbol < SURE_END; symbol++)
		squares += turns[symbol] * turns[symbol];
	coarse = cargf(squares) / 2;
	back = phasor(-coarse);
	for (size_t symbol = 1; symbol < SYNC_US; symbol++)
		turns[symbol] *= back;

	for (int flipped = 0; flipped <= 1; flipped++) {
		size_t end = find_sfd(turns, flipped, sync);

		if (!end)
			continue;
		sync->end = ((int64_t)end - SYNC_BEFORE_US) * SYMBOL_TICKS;
		sync->cfo =
			read_training(s, turns, flipped, end - TRAINING_US, coarse, sync->signs) /
			SYMBOL_TICKS;
		return isfinite(sync->cfo);
	}
	return false;
}
