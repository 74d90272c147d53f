/* SPDX-License-Identifier: GPL-2.0 */
/* Emulated cards in a stock QEMU, each behind a root port of its own. */
#ifndef SIM_CARDS_QEMU_H
#define SIM_CARDS_QEMU_H

#include <sys/types.h>

#include "sim/cards/slot.h"

#define QEMU_MAX_CARDS 8

enum qemu_transport {
	QEMU_PROXY,
	QEMU_VFIO_USER,
};

struct qemu {
	pid_t pid;
	int exit_fd; /* readable when it has exited */
	struct qtest qtest;
	struct slot *slots[QEMU_MAX_CARDS];
	size_t count;
};

/*
 * Runs @command, a QEMU command line, with a card added for each of the radios in @names. A name
 * may be followed by =MODEL; without that the card is a WGL1.
 */
int qemu_start(struct qemu *qemu, struct air *air, enum qemu_transport transport,
	       char *const *names, size_t count, char *const *command, struct wiglan_error *err);

/* Handles what has arrived on a slot's descriptor. */
void qemu_serve(struct slot *slot);

/* Notes each card that has tried a DMA which the guest did not allow. Returns whether any has. */
bool qemu_report_dma_faults(const struct qemu *qemu, air_note_fn *note);

/* Ends QEMU if it still runs, and returns its exit status as a shell would. */
int qemu_stop(struct qemu *qemu);

#endif
