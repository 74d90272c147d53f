/* SPDX-License-Identifier: GPL-2.0 */
/* From the symbols of a data field that has been started, to its packets. */
#ifndef PHY_DOT11_RX_DATA_H
#define PHY_DOT11_RX_DATA_H

#include "phy/chain/rx.h"
#include "phy/dot11/data_field.h"

struct data_rx {
	struct ofdm_rx *ofdm;
	int8_t *llrs;	   /* of the whole field, for one encoder after the other */
	uint8_t *own_bits; /* of one of several encoders */
	size_t used_bytes; /* of the receiver's payload, by the users so far */
};

void data_rx_init(struct data_rx *d, struct ofdm_rx *ofdm);

/* Adds the packets to @burst, and notes their number and the scrambler's state in @p. */
void data_receive(struct data_rx *d, struct ppdu *p, const struct data_field *f,
		  struct wiglan_burst *burst);

#endif
