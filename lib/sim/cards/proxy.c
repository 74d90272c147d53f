// SPDX-License-Identifier: GPL-2.0
/* Accesses from QEMU to a card, and DMA and interrupts back. */
#include <stdio.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/pci_regs.h>

#include "base/socket.h"
#include "base/util.h"
#include "sim/cards/amd_iommu.h"
#include "sim/cards/proxy.h"

#define MAX_REGIONS 8

enum command {
	MEMORY_MAP,
	REPLY,
	CONFIG_WRITE,
	CONFIG_READ,
	BAR_WRITE,
	BAR_READ,
	INTERRUPT_FDS,
	RESET,
};

struct message {
	struct {
		uint32_t command;
		uint64_t size;
	} head;
	union {
		uint64_t value;
		struct {
			uint64_t addresses[MAX_REGIONS], sizes[MAX_REGIONS];
			uint64_t offsets[MAX_REGIONS];
		} map;
		struct {
			uint32_t offset, value, size;
		} config;
		struct {
			uint64_t address, value;
			uint32_t size;
		} bar;
	} body;
};

static const uint64_t iommu_registers[] = { AMD_IOMMU_CONTROL, AMD_IOMMU_DEVICE_TABLE,
					    AMD_IOMMU_DEVICE_TABLE + 4 };

struct proxy {
	struct slot slot;
	struct guest_region {
		uint64_t address, size;
		void *memory;
	} regions[MAX_REGIONS];
	struct amd_iommu iommu;
	struct qtest_read read;
	size_t iommu_words_read;
	uint32_t iommu_words[ARRAY_SIZE(iommu_registers)];
};

static void *physical_memory(struct amd_iommu *iommu, uint64_t address, size_t size)
{
	struct proxy *c = container_of(iommu, struct proxy, iommu);

	for (size_t i = 0; i < MAX_REGIONS; i++) {
		const struct guest_region *region = &c->regions[i];
		uint64_t offset = address - region->address;

		if (offset < region->size && size <= region->size - offset)
			return (char *)region->memory + offset;
	}
	return NULL;
}

static void *guest_memory(struct pcie_bus *bus, uint64_t address, size_t size,
			  enum dma_access access)
{
	return amd_iommu_memory(&container_of(bus, struct proxy, slot.bus)->iommu, address, size,
				access);
}

static void signal_guest(struct pcie_bus *bus, uint64_t address, uint32_t data)
{
	qtest_write32(container_of(bus, struct slot, bus)->qtest, address, data);
}

static void reply(struct proxy *c, uint64_t value)
{
	struct message m = { .head = { REPLY, sizeof(value) }, .body.value = value };

	socket_send(c->slot.fd, &m, sizeof(m.head) + m.head.size, NULL, 0);
}

/* With no IOMMU, its registers read as zero. */
static void take_iommu_word(struct qtest_read *read, uint64_t value)
{
	struct proxy *c = container_of(read, struct proxy, read);

	c->iommu_words[c->iommu_words_read++] = value;
	if (c->iommu_words_read < ARRAY_SIZE(iommu_registers)) {
		qtest_read32(c->slot.qtest, iommu_registers[c->iommu_words_read], read);
		return;
	}
	c->iommu.enabled = c->iommu_words[0] & AMD_IOMMU_CONTROL_ENABLE;
	c->iommu.device_table = c->iommu_words[1] | (uint64_t)c->iommu_words[2] << 32;
	reply(c, 0);
}

/* The write that allows DMA gets its reply only when it is known how the IOMMU stands. */
static void write_config(struct proxy *c, uint32_t offset, uint32_t value, unsigned int size)
{
	card_config_write(c->slot.card, offset, value, size);
	if (offset != PCI_COMMAND || !(value & PCI_COMMAND_MASTER)) {
		reply(c, 0);
		return;
	}
	c->iommu_words_read = 0;
	qtest_read32(c->slot.qtest, iommu_registers[0], &c->read);
}

static int open_slot(struct slot *slot, char *option, struct wiglan_error *err)
{
	struct proxy *c = container_of(slot, struct proxy, slot);
	int status = socket_pair(&slot->fd, &slot->far_fd, err);

	slot->bus = (struct pcie_bus){ .memory = guest_memory, .signal = signal_guest };
	/* The proxy does not tell its bus, so the cards' ports must be the guest's first bridges.
	 */
	c->iommu = (struct amd_iommu){ .physical = physical_memory, .bus = slot->number + 1 };
	c->read.done = take_iommu_word;
	snprintf(option, SLOT_OPTION_SIZE, "x-pci-proxy-dev,id=wiglan%u,bus=wiglan-port%u,fd=%d",
		 slot->number, slot->number, slot->far_fd);
	return status;
}

static void map_regions(struct proxy *c, const struct message *m, const int *fds, size_t count)
{
	for (size_t i = 0; i < MAX_REGIONS; i++) {
		struct guest_region *region = &c->regions[i];
		void *memory = MAP_FAILED;

		if (region->size)
			munmap(region->memory, region->size);
		*region = (struct guest_region){ 0 };
		if (i < count)
			memory = mmap(NULL, m->body.map.sizes[i], PROT_READ | PROT_WRITE,
				      MAP_SHARED, fds[i], (off_t)m->body.map.offsets[i]);
		if (memory != MAP_FAILED)
			*region = (struct guest_region){ m->body.map.addresses[i],
							 m->body.map.sizes[i], memory };
	}
}

static void release(struct slot *slot)
{
	map_regions(container_of(slot, struct proxy, slot), NULL, NULL, 0);
}

/* A 64-bit access is two of 32 bits, low half first. Narrower ones are not supported. */
static uint64_t access_bar(struct card *card, const struct message *m)
{
	uint64_t offset = m->body.bar.address - pcie_bar_address(&card->pcie), value = 0;

	for (size_t at = 0; at + 4 <= MIN(m->body.bar.size, 8) && !(offset % 4); at += 4) {
		if (m->head.command == BAR_WRITE)
			card_write(card, offset + at, (uint32_t)(m->body.bar.value >> 8 * at));
		else
			value |= (uint64_t)card_read(card, offset + at) << 8 * at;
	}
	return value;
}

static void handle(struct proxy *c, const struct message *m, const int *fds, size_t count)
{
	struct card *card = c->slot.card;

	switch (m->head.command) {
	case MEMORY_MAP:
		map_regions(c, m, fds, count);
		break;
	case CONFIG_WRITE:
		write_config(c, m->body.config.offset, m->body.config.value, m->body.config.size);
		break;
	case CONFIG_READ:
		reply(c, card_config_read(card, m->body.config.offset, m->body.config.size));
		break;
	case BAR_WRITE:
	case BAR_READ:
		reply(c, access_bar(card, m));
		break;
	case RESET:
		card_reset(card);
		reply(c, 0);
		break;
	default:
		break;
	}
}

static bool serve(struct slot *slot)
{
	int fds[SOCKET_MAX_FDS];
	struct message m = { 0 };
	size_t count;
	bool good =
		socket_receive(slot->fd, &m.head, sizeof(m.head), fds, &count) == sizeof(m.head) &&
		m.head.size <= sizeof(m.body) &&
		(!m.head.size ||
		 recv(slot->fd, &m.body, m.head.size, MSG_WAITALL) == (ssize_t)m.head.size);

	if (good)
		handle(container_of(slot, struct proxy, slot), &m, fds, count);
	while (count)
		close(fds[--count]);
	return good;
}

const struct transport proxy_transport = {
	.slot_size = sizeof(struct proxy),
	.needs_qtest = true,
	.open = open_slot,
	.serve = serve,
	.release = release,
};
