// SPDX-License-Identifier: GPL-2.0
/* Configuration space, MSI and MSI-X. */
#include <string.h>

#include <linux/pci_regs.h>

#include "sim/cards/faults.h"
#include "sim/cards/pcie.h"

#define EXPRESS	     0x40
#define MSIX	     0x80
#define MSI	     MSIX /* a device has one or the other */
#define ENTRY(field) (PCI_MSIX_ENTRY_##field / 4)

void pcie_define(struct pcie *p, size_t offset, size_t size, uint32_t value, uint32_t writable)
{
	for (size_t i = 0; i < size; i++) {
		p->config[offset + i] = (uint8_t)(value >> 8 * i);
		p->writable[offset + i] = (uint8_t)(writable >> 8 * i);
	}
}

static void define_msix(struct pcie *p)
{
	pcie_define(p, MSIX, 2, PCI_CAP_ID_MSIX | FAULTS_HEADER << 8, 0);
	pcie_define(p, MSIX + PCI_MSIX_FLAGS, 2, WGL1_VECTORS - 1,
		    PCI_MSIX_FLAGS_ENABLE | PCI_MSIX_FLAGS_MASKALL);
	pcie_define(p, MSIX + PCI_MSIX_TABLE, 4, WGL1_MSIX_TABLE, 0);
	pcie_define(p, MSIX + PCI_MSIX_PBA, 4, WGL1_MSIX_PENDING, 0);
	for (size_t vector = 0; vector < WGL1_VECTORS; vector++)
		p->table[vector][ENTRY(VECTOR_CTRL)] = PCI_MSIX_ENTRY_CTRL_MASKBIT;
}

static void define_msi(struct pcie *p)
{
	pcie_define(p, MSI, 2, PCI_CAP_ID_MSI | FAULTS_HEADER << 8, 0);
	pcie_define(p, MSI + PCI_MSI_FLAGS, 2, 0, PCI_MSI_FLAGS_ENABLE);
	pcie_define(p, MSI + PCI_MSI_ADDRESS_LO, 4, 0, ~3u);
	pcie_define(p, MSI + PCI_MSI_DATA_32, 2, 0, UINT16_MAX);
}

void pcie_reset(struct pcie *p)
{
	const struct pcie_identity *identity = p->identity;

	*p = (struct pcie){ p->bus, identity, .dma_faults = p->dma_faults };
	pcie_define(p, PCI_VENDOR_ID, 2, identity->vendor, 0);
	pcie_define(p, PCI_DEVICE_ID, 2, identity->device, 0);
	pcie_define(p, PCI_COMMAND, 2, 0,
		    PCI_COMMAND_MEMORY | PCI_COMMAND_MASTER | PCI_COMMAND_INTX_DISABLE);
	pcie_define(p, PCI_STATUS, 2, PCI_STATUS_CAP_LIST, 0);
	pcie_define(p, PCI_REVISION_ID, 1, identity->revision, 0);
	pcie_define(p, PCI_CLASS_DEVICE, 2, identity->class, 0);
	pcie_define(p, PCI_BASE_ADDRESS_0, 4, 0, ~(identity->bar_size - 1));
	pcie_define(p, PCI_CAPABILITY_LIST, 1, EXPRESS, 0);

	pcie_define(p, EXPRESS, 2, PCI_CAP_ID_EXP | MSIX << 8, 0);
	pcie_define(p, EXPRESS + PCI_EXP_FLAGS, 2, 2 | PCI_EXP_TYPE_ENDPOINT << 4, 0);
	pcie_define(p, EXPRESS + PCI_EXP_DEVCAP, 4, PCI_EXP_DEVCAP_FLR, 0);
	pcie_define(p, EXPRESS + PCI_EXP_DEVCTL, 2, 0, UINT16_MAX);
	pcie_define(p, EXPRESS + PCI_EXP_LNKCAP, 4, identity->link, 0);
	pcie_define(p, EXPRESS + PCI_EXP_LNKCTL, 2, 0, PCI_EXP_LNKCTL_CCC);
	pcie_define(p, EXPRESS + PCI_EXP_LNKSTA, 2, identity->link, 0);

	if (identity->msix)
		define_msix(p);
	else
		define_msi(p);
	pcie_define(p, FAULTS_HEADER, 4, FAULTS_HEADER_VALUE, 0);
	pcie_define(p, FAULTS_ACTIVE, 4, 0, UINT32_MAX);
}

void pcie_offer_vectors(struct pcie *p, unsigned int count)
{
	p->config[MSIX + PCI_MSIX_FLAGS] = (uint8_t)(count - 1);
}

uint32_t pcie_config_read(const struct pcie *p, uint32_t offset, unsigned int size)
{
	uint32_t value = 0;

	for (size_t i = 0; i < size && i < 4 && offset + i < sizeof(p->config); i++)
		value |= (uint32_t)p->config[offset + i] << 8 * i;
	return value;
}

bool pcie_reset_is_ordered(const struct pcie *p)
{
	return pcie_config_read(p, EXPRESS + PCI_EXP_DEVCTL, 2) & PCI_EXP_DEVCTL_BCR_FLR;
}

static bool is_master(const struct pcie *p)
{
	return pcie_config_read(p, PCI_COMMAND, 2) & PCI_COMMAND_MASTER;
}

static void deliver_pending(struct pcie *p)
{
	uint32_t flags = pcie_config_read(p, MSIX + PCI_MSIX_FLAGS, 2);

	if (!(flags & PCI_MSIX_FLAGS_ENABLE) || !is_master(p))
		p->pending = 0;
	for (size_t vector = 0; vector < WGL1_VECTORS && !(flags & PCI_MSIX_FLAGS_MASKALL);
	     vector++) {
		const uint32_t *entry = p->table[vector];

		if (!(p->pending >> vector & 1) ||
		    entry[ENTRY(VECTOR_CTRL)] & PCI_MSIX_ENTRY_CTRL_MASKBIT)
			continue;
		p->pending &= ~(1u << vector);
		p->bus->signal(p->bus,
			       (uint64_t)entry[ENTRY(UPPER_ADDR)] << 32 | entry[ENTRY(LOWER_ADDR)],
			       entry[ENTRY(DATA)]);
	}
}

void pcie_config_write(struct pcie *p, uint32_t offset, uint32_t value, unsigned int size)
{
	for (size_t i = 0; i < size && i < 4 && offset + i < sizeof(p->config); i++) {
		uint8_t *byte = &p->config[offset + i];

		*byte ^= (*byte ^ value >> 8 * i) & p->writable[offset + i];
	}
	deliver_pending(p);
}

uint64_t pcie_bar_address(const struct pcie *p)
{
	return pcie_config_read(p, PCI_BASE_ADDRESS_0, 4);
}

bool pcie_decodes(const struct pcie *p, uint64_t offset)
{
	return pcie_config_read(p, PCI_COMMAND, 2) & PCI_COMMAND_MEMORY &&
	       offset < p->identity->bar_size;
}

uint32_t pcie_msix_read(const struct pcie *p, uint32_t offset)
{
	size_t word = (offset - WGL1_MSIX_TABLE) / 4;

	if (offset == WGL1_MSIX_PENDING)
		return p->pending;
	return word / 4 < WGL1_VECTORS ? p->table[word / 4][word % 4] : 0;
}

void pcie_msix_write(struct pcie *p, uint32_t offset, uint32_t value)
{
	size_t word = (offset - WGL1_MSIX_TABLE) / 4;

	if (word / 4 < WGL1_VECTORS)
		p->table[word / 4][word % 4] = value;
	deliver_pending(p);
}

void *pcie_dma(struct pcie *p, uint64_t address, size_t size, enum dma_access access)
{
	void *memory;

	if (!is_master(p))
		return NULL;
	p->accesses++;
	memory = p->bus->memory(p->bus, address, size, access);
	if (!memory && !p->dma_faults.count++) {
		p->dma_faults.first_address = address;
		p->dma_faults.first_access = access;
	}
	return memory;
}

/* It has no mask, so one that cannot be sent now is lost. */
static void signal_msi(struct pcie *p)
{
	if (pcie_config_read(p, MSI + PCI_MSI_FLAGS, 2) & PCI_MSI_FLAGS_ENABLE)
		p->bus->signal(p->bus, pcie_config_read(p, MSI + PCI_MSI_ADDRESS_LO, 4),
			       pcie_config_read(p, MSI + PCI_MSI_DATA_32, 2));
}

void pcie_interrupt(struct pcie *p, unsigned int vector)
{
	if (vector >= WGL1_VECTORS || !is_master(p))
		return;
	if (p->bus->raise) {
		p->bus->raise(p->bus, vector);
	} else if (p->identity->msix) {
		p->pending |= 1u << vector;
		deliver_pending(p);
	} else {
		signal_msi(p);
	}
}
