// SPDX-License-Identifier: GPL-2.0
/* What all models do alike: resets, the capability for faults, and whether they answer at all. */
#include <stdlib.h>

#include "base/error.h"
#include "sim/cards/card.h"
#include "sim/cards/faults.h"

uint32_t card_faults(const struct card *card)
{
	return pcie_config_read(&card->pcie, FAULTS_ACTIVE, 4);
}

static void set_faults(struct card *card, uint32_t faults)
{
	pcie_define(&card->pcie, FAULTS_ACTIVE, 4, faults, UINT32_MAX);
}

void card_end_faults(struct card *card, uint32_t ended)
{
	set_faults(card, card_faults(card) & ~ended);
}

void card_reset(struct card *card)
{
	card->model->reset(card);
	pcie_reset(&card->pcie);
}

struct card *card_create(const struct card_model *kind, struct air *air, const char *name,
			 struct pcie_bus *bus, struct wiglan_error *err)
{
	struct card *card = calloc(1, kind->size);

	if (!card) {
		error_set(err, "no memory for a card");
		return NULL;
	}
	*card = (struct card){ kind, { bus, kind->identity }, kind->port };
	card->radio = air_attach(air, name, &card->port, err);
	if (!card->radio || (kind->open && kind->open(card, err))) {
		card_destroy(card);
		return NULL;
	}
	card_reset(card);
	return card;
}

void card_destroy(struct card *card)
{
	if (card->radio)
		air_detach(card->radio);
	free(card);
}

uint32_t card_config_read(struct card *card, uint32_t offset, unsigned int size)
{
	struct pcie *p = &card->pcie;

	if (card_faults(card) & FAULT_DEAD)
		return UINT32_MAX;
	pcie_define(p, FAULTS_DMA_COUNT, 4, p->accesses, 0);
	pcie_define(p, FAULTS_WRITE_COUNT, 4, card->writes, 0);
	pcie_define(p, FAULTS_FREE_RUNNING, 4, !air_is_lockstep(card->radio->air), 0);
	card->model->show_state(card);
	return pcie_config_read(p, offset, size);
}

/* Unlike a reset of the bus, this mends no fault. */
static void reset_function(struct card *card)
{
	uint32_t kept = card_faults(card);

	card_reset(card);
	set_faults(card, kept);
}

void card_config_write(struct card *card, uint32_t offset, uint32_t value, unsigned int size)
{
	if (card_faults(card) & FAULT_DEAD)
		return;
	pcie_config_write(&card->pcie, offset, value, size);
	if (pcie_reset_is_ordered(&card->pcie))
		reset_function(card);
	card->model->obey_faults(card);
}

static bool answers(const struct card *card, uint64_t at)
{
	return !(card_faults(card) & (FAULT_SILENT | FAULT_DEAD)) && pcie_decodes(&card->pcie, at);
}

uint32_t card_read(struct card *card, uint64_t at)
{
	return answers(card, at) ? card->model->read(card, at) : UINT32_MAX;
}

void card_write(struct card *card, uint64_t at, uint32_t value)
{
	card->writes++;
	if (answers(card, at))
		card->model->write(card, at, value);
}
