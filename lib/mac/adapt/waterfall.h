/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The outer loop of link adaptation: how packet loss falls with margin, as learnt from the losses.
 *
 * A margin is the predicted SINR less the mode's threshold. If the prediction were exact, loss
 * would fall off a cliff near 0 dB. What it does not model moves the cliff, fading and phase noise
 * flatten it, and an interferer's pulses put a floor under it. So a family of such curves is kept,
 * each weighed by how well it explains the recent bursts. Their mean is the forecast.
 */
#ifndef MAC_ADAPT_WATERFALL_H
#define MAC_ADAPT_WATERFALL_H

#include <stdbool.h>

#define WATERFALL_STEPS	 160 /* of margin */
#define WATERFALL_SHAPES 9

/* Zeroed, it knows nothing. */
struct waterfall {
	bool tried;
	/* The log-likelihood of each shape with its middle at each margin. The best has 0. */
	float evidence[WATERFALL_SHAPES][WATERFALL_STEPS];
};

/* The share of packets that is expected to arrive at each margin, less what the losses cost. */
struct delivery {
	float share[WATERFALL_STEPS];
};

/* A burst lost the share @loss. Its packets count as so many independent @trials. */
void waterfall_learn(struct waterfall *w, float margin_db, float loss, float trials);

/* Keeps this share of the evidence. */
void waterfall_fade(struct waterfall *w, float kept);

/* @spread_db is how far the SINR is known to stray from its prediction, rms. */
void waterfall_forecast(const struct waterfall *w, float spread_db, struct delivery *d);

float delivery_at(const struct delivery *d, float margin_db);

/* The margin that gives most goodput, if each dB of it costs the share @cost of the rate. */
float delivery_best_margin_db(const struct delivery *d, float cost);

#endif
