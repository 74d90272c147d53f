/* SPDX-License-Identifier: GPL-2.0 */
/* The WGL1 card of Documentation/card.md, as a radio on the air. */
#ifndef SIM_CARDS_WGL1_H
#define SIM_CARDS_WGL1_H

#include "sim/cards/card.h"

extern const struct card_model wgl1_model;

#endif
