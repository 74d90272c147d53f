/* SPDX-License-Identifier: GPL-2.0 */
/* A PCI Express endpoint with one memory BAR, apart from what carries its accesses. */
#ifndef SIM_CARDS_PCIE_H
#define SIM_CARDS_PCIE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <card/wgl1.h>

#define PCIE_CONFIG_SIZE 256

enum dma_access {
	DMA_READ = 1,
	DMA_WRITE = 2,
};

/* What a device can do to its host. */
struct pcie_bus {
	/* The host's memory at a bus address, or NULL unless all of it allows @access. */
	void *(*memory)(struct pcie_bus *bus, uint64_t address, size_t size,
			enum dma_access access);
	/* A bus has one of these two. The first is the write that is a message-signalled interrupt.
	 */
	void (*signal)(struct pcie_bus *bus, uint64_t address, uint32_t data);
	/* With the second, the bus keeps the MSI-X table and its masks in the device's place. */
	void (*raise)(struct pcie_bus *bus, unsigned int vector);
};

/* Accesses that the bus has refused. The host's own IOMMU does not see them, so it logs nothing. */
struct dma_faults {
	uint64_t count, first_address;
	enum dma_access first_access;
};

struct pcie_identity {
	uint16_t vendor, device, class;
	uint8_t revision;
	uint32_t bar_size;
	uint16_t link; /* its speed and width, as in PCI_EXP_LNKSTA */
	bool msix;     /* as WGL1 has it; or else one MSI vector, with a 32-bit address */
};

struct pcie {
	struct pcie_bus *bus;
	const struct pcie_identity *identity;
	uint8_t config[PCIE_CONFIG_SIZE];
	uint8_t writable[PCIE_CONFIG_SIZE];
	uint32_t table[WGL1_VECTORS][4];
	uint32_t pending;
	uint32_t accesses;	      /* to the host's memory */
	struct dma_faults dma_faults; /* no reset clears these */
};

void pcie_reset(struct pcie *p);
/* Sets @size bytes of configuration space, and which of their bits the host may change. */
void pcie_define(struct pcie *p, size_t offset, size_t size, uint32_t value, uint32_t writable);
void pcie_offer_vectors(struct pcie *p, unsigned int count);
uint32_t pcie_config_read(const struct pcie *p, uint32_t offset, unsigned int size);
void pcie_config_write(struct pcie *p, uint32_t offset, uint32_t value, unsigned int size);
/* Whether the host has just ordered a function-level reset. */
bool pcie_reset_is_ordered(const struct pcie *p);

uint64_t pcie_bar_address(const struct pcie *p);
/* Whether the device answers at that offset from its BAR's address. */
bool pcie_decodes(const struct pcie *p, uint64_t offset);

/* The part of the BAR from WGL1_MSIX_TABLE up. */
uint32_t pcie_msix_read(const struct pcie *p, uint32_t offset);
void pcie_msix_write(struct pcie *p, uint32_t offset, uint32_t value);

/* Neither does anything unless the host has enabled bus mastering. */
void *pcie_dma(struct pcie *p, uint64_t address, size_t size, enum dma_access access);
void pcie_interrupt(struct pcie *p, unsigned int vector);

#endif
