/* SPDX-License-Identifier: GPL-2.0 */
/* From packets to the coded bits of a data field, in three steps. */
#ifndef PHY_DOT11_TX_ENCODER_H
#define PHY_DOT11_TX_ENCODER_H

#include "phy/dot11/data_field.h"

/* Writes SERVICE, the PSDU and the padding. */
void data_frame(uint8_t *data, const struct ppdu *p, const struct data_field *f,
		const struct wiglan_packet *packets, size_t count);

/* Scrambles all of that, and zeroes the tail again. */
void data_scramble(uint8_t *data, const struct ppdu *p, const struct data_field *f);

/*
 * Writes -1 and +1, for one encoder after the other. With several, @data needs room for one
 * encoder's bits after its own.
 */
void data_encode(int8_t *coded, uint8_t *data, const struct ppdu *p, const struct data_field *f);

#endif
