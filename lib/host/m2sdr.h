/* SPDX-License-Identifier: GPL-2.0 */
/* Having the vendor's program set up the radio chip of a LiteX M2SDR, before its stream starts. */
#ifndef HOST_M2SDR_H
#define HOST_M2SDR_H

#include "host/message.h"
#include "host/module.h"

struct m2sdr_setup {
	const char *program; /* NULL is m2sdr_rf, from the PATH */
	int gain_db;
};

/* Whether the card whose node is /dev/@node is one. */
bool m2sdr_is_card(const char *node);

/*
 * Tunes the card to its settings, and narrows its limits to what it can then do. It needs
 * CAP_NET_ADMIN. The driver checks the result when the stream is started.
 */
int m2sdr_set_up(struct module *m, struct device *device, const struct m2sdr_setup *setup,
		 struct wiglan_error *err);

#endif
