/* SPDX-License-Identifier: GPL-2.0 */
/* The WGL1 card of Documentation/card.md, as a radio on the air. */
#ifndef AIR_CARD_H
#define AIR_CARD_H

#include "air/medium.h"
#include "air/pcie.h"

struct card_queue {
	uint32_t registers[WGL1_QUEUE_SIZE / 4];
	uint32_t fetched, completed;
};

struct card {
	struct pcie pcie;
	struct air_port port;
	struct air_radio *radio;
	struct card_queue queues[WGL1_QUEUES];
	uint32_t clock_high;  /* latched by a read of the low half */
	uint32_t horizon_low; /* waits for a write of the high half */
};

int card_open(struct card *card, struct air *air, const char *name, struct pcie_bus *bus,
	      struct wiglan_error *err);
void card_close(struct card *card);
void card_reset(struct card *card);

/* Aligned 32-bit accesses, by bus address. */
uint32_t card_read(struct card *card, uint64_t address);
void card_write(struct card *card, uint64_t address, uint32_t value);

#endif
