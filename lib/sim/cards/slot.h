/* SPDX-License-Identifier: GPL-2.0 */
/* An emulated card in a slot of a QEMU guest, and the transport that carries its accesses. */
#ifndef SIM_CARDS_SLOT_H
#define SIM_CARDS_SLOT_H

#include "sim/cards/card.h"
#include "sim/cards/qtest.h"

#define SLOT_OPTION_SIZE 256

/* A transport keeps its own state behind this. */
struct slot {
	struct card *card;
	struct pcie_bus bus;
	const struct transport *transport;
	unsigned int number; /* it is behind the root port "wiglan-port" and this number */
	struct qtest *qtest;
	int fd;	    /* to poll; -1 once QEMU has dropped the card */
	int far_fd; /* for QEMU to inherit, or -1 */
};

struct transport {
	size_t slot_size;
	bool needs_qtest;
	/* Makes the socket and fills in the bus. Gives the value of QEMU's -device in @option. */
	int (*open)(struct slot *slot, char *option, struct wiglan_error *err);
	/* Handles what has arrived. Returns false if QEMU has gone, or has broken the protocol. */
	bool (*serve)(struct slot *slot);
	/* Lets go of the guest's memory and its interrupts. Harmless if that has been done. */
	void (*release)(struct slot *slot);
};

#endif
