/* SPDX-License-Identifier: GPL-2.0 */
/* The LiteX M2SDR card of Documentation/m2sdr.md, as a radio on the air. */
#ifndef SIM_CARDS_M2SDR_H
#define SIM_CARDS_M2SDR_H

#include "sim/cards/card.h"

/* With the registers of the release of May 2026, and with those of July's gateware. */
extern const struct card_model m2sdr_model, m2sdr_july_model;

#endif
