/* SPDX-License-Identifier: GPL-2.0 */
/* An emulated card of any model: a PCI Express endpoint that is a radio on the air. */
#ifndef SIM_CARDS_CARD_H
#define SIM_CARDS_CARD_H

#include "sim/air/medium.h"
#include "sim/cards/pcie.h"

/* A model keeps its own state behind this. */
struct card {
	const struct card_model *model;
	struct pcie pcie;
	struct air_port port;
	struct air_radio *radio;
	uint32_t writes; /* to BAR 0 */
};

struct card_model {
	const char *name;
	size_t size;
	const struct pcie_identity *identity;
	struct air_port port;
	/* Optional. It may refuse the radio that the scenario describes. */
	int (*open)(struct card *card, struct wiglan_error *err);
	void (*reset)(struct card *card);
	/* These run before each read of configuration space, and after each write. */
	void (*show_state)(struct card *card);
	void (*obey_faults)(struct card *card);
	uint32_t (*read)(struct card *card, uint32_t offset);
	void (*write)(struct card *card, uint32_t offset, uint32_t value);
	/* Does what is due by the wall clock, and returns the wall time until there is more. */
	double (*tick)(struct card *card, double wall_s);
};

/* Attaches the radio @name to the air. */
struct card *card_create(const struct card_model *kind, struct air *air, const char *name,
			 struct pcie_bus *bus, struct wiglan_error *err);
void card_destroy(struct card *card);
void card_reset(struct card *card);

uint32_t card_config_read(struct card *card, uint32_t offset, unsigned int size);
void card_config_write(struct card *card, uint32_t offset, uint32_t value, unsigned int size);

/* Aligned 32-bit accesses, by offset in the BAR. */
uint32_t card_read(struct card *card, uint64_t at);
void card_write(struct card *card, uint64_t at, uint32_t value);

/* Those of faults.h that are in force. */
uint32_t card_faults(const struct card *card);
void card_end_faults(struct card *card, uint32_t ended);

#endif
