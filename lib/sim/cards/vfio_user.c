// SPDX-License-Identifier: GPL-2.0
/* Most commands are the ioctls of the kernel's VFIO, and carry their structures. */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <linux/vfio.h>

#include "base/error.h"
#include "base/socket.h"
#include "base/util.h"
#include "sim/cards/dma_map.h"
#include "sim/cards/vfio_user.h"

/* QEMU gives a device up after this long, and the air may have much else to do. */
#define PATIENCE_MS  600000
#define CAPABILITIES "{\"capabilities\":{\"max_msg_fds\":8,\"max_data_xfer_size\":1024}}"

#define FLAG_REPLY    0x01
#define FLAG_NO_REPLY 0x10
#define FLAG_ERROR    0x20

enum command {
	VERSION = 1,
	DMA_MAP,
	DMA_UNMAP,
	DEVICE_INFO,
	REGION_INFO,
	IRQ_INFO = 7,
	SET_IRQS,
	REGION_READ,
	REGION_WRITE,
	RESET = 13,
};

/* A reply is made in the place of its request. */
struct message {
	struct {
		uint16_t id, command;
		uint32_t size, flags, error;
	} head;
	union {
		struct {
			uint16_t major, minor;
			char json[1024];
		} version;
		struct {
			uint32_t argsz, flags;
			uint64_t offset, address, size;
		} map;
		struct {
			uint32_t argsz, flags;
			uint64_t address, size;
		} unmap;
		struct {
			uint32_t argsz, flags, regions, irqs;
		} device;
		struct vfio_region_info region;
		struct vfio_irq_info irq;
		struct {
			uint32_t argsz, flags, index, start, count;
		} set_irqs;
		struct region_access {
			uint64_t offset;
			uint32_t region, count;
			uint8_t data[1024];
		} access;
	} body;
};

struct vfio_user {
	struct slot slot;
	bool connected; /* until then the slot's socket listens */
	struct dma_map map;
	int vectors[WGL1_VECTORS]; /* eventfds, or -1 */
};

static struct vfio_user *of_bus(struct pcie_bus *bus)
{
	return container_of(bus, struct vfio_user, slot.bus);
}

static void *guest_memory(struct pcie_bus *bus, uint64_t address, size_t size,
			  enum dma_access access)
{
	return dma_map_find(&of_bus(bus)->map, address, size, access);
}

static void raise_vector(struct pcie_bus *bus, unsigned int vector)
{
	if (of_bus(bus)->vectors[vector] >= 0)
		eventfd_write(of_bus(bus)->vectors[vector], 1);
}

/* Listens in @folder. Leaves no name there, but a descriptor of the socket's file for QEMU. */
static int listen_in(struct slot *slot, const char *folder, struct wiglan_error *err)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	char *path = address.sun_path;
	int status = 0;

	if (snprintf(path, sizeof(address.sun_path), "%s/card", folder) >=
	    (int)sizeof(address.sun_path))
		return fail(err, ENAMETOOLONG, "TMPDIR is too long for a socket's name");
	slot->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (slot->fd >= 0 && !bind(slot->fd, (struct sockaddr *)&address, sizeof(address)) &&
	    !listen(slot->fd, 1))
		slot->far_fd = open(path, O_PATH | O_CLOEXEC);
	if (slot->far_fd < 0)
		status = fail_errno(err, "cannot make a socket for QEMU in %s", folder);
	unlink(path);
	return status;
}

/*
 * QEMU takes neither an open socket nor an abstract one, only a path. It gets that of an inherited
 * descriptor, so nobody else can connect and no file is left behind.
 */
static int open_slot(struct slot *slot, char *option, struct wiglan_error *err)
{
	struct vfio_user *v = container_of(slot, struct vfio_user, slot);
	const char *parent = getenv("TMPDIR");
	char folder[PATH_MAX];
	int status;

	memset(v->vectors, -1, sizeof(v->vectors));
	slot->bus = (struct pcie_bus){ .memory = guest_memory, .raise = raise_vector };
	if (!parent || !*parent)
		parent = "/tmp";
	snprintf(folder, sizeof(folder), "%s/wiglan.XXXXXX", parent);
	if (!mkdtemp(folder))
		return fail_errno(err, "cannot make a socket for QEMU in %s", parent);
	status = listen_in(slot, folder, err);
	rmdir(folder);
	snprintf(option, SLOT_OPTION_SIZE,
		 "{\"driver\":\"vfio-user-pci\",\"id\":\"wiglan%u\",\"bus\":\"wiglan-port%u\","
		 "\"x-msg-timeout\":%d,"
		 "\"socket\":{\"type\":\"unix\",\"path\":\"/proc/self/fd/%d\"}}",
		 slot->number, slot->number, PATIENCE_MS, slot->far_fd);
	return status;
}

static void accept_qemu(struct vfio_user *v)
{
	int fd = accept4(v->slot.fd, NULL, NULL, SOCK_CLOEXEC);

	if (fd < 0)
		return;
	close(v->slot.fd);
	v->slot.fd = fd;
	v->connected = true;
}

static void set_vector(struct vfio_user *v, size_t vector, int fd)
{
	if (v->vectors[vector] >= 0)
		close(v->vectors[vector]);
	v->vectors[vector] = fd;
}

static void release(struct slot *slot)
{
	struct vfio_user *v = container_of(slot, struct vfio_user, slot);

	dma_map_clear(&v->map);
	for (size_t i = 0; i < WGL1_VECTORS; i++)
		set_vector(v, i, -1);
}

/* How many vectors the card has of that kind of interrupt. */
static uint32_t vector_count(const struct vfio_user *v, uint32_t index)
{
	if (v->slot.card->pcie.identity->msix)
		return index == VFIO_PCI_MSIX_IRQ_INDEX ? WGL1_VECTORS : 0;
	return index == VFIO_PCI_MSI_IRQ_INDEX;
}

/* A count of 0 means all. A vector that comes with no descriptor loses the one that it had. */
static int set_irqs(struct vfio_user *v, const struct message *m, int *fds, size_t fd_count)
{
	size_t start = m->body.set_irqs.start, count = m->body.set_irqs.count;
	size_t vectors = vector_count(v, m->body.set_irqs.index);

	if (!vectors || start + count > vectors ||
	    !(m->body.set_irqs.flags & VFIO_IRQ_SET_ACTION_TRIGGER))
		return -EINVAL;
	for (size_t i = 0; !count && i < WGL1_VECTORS; i++)
		set_vector(v, i, -1);
	for (size_t i = 0; i < count; i++) {
		set_vector(v, start + i, i < fd_count ? fds[i] : -1);
		fds[i] = -1;
	}
	return 0;
}

static uint64_t region_size(const struct card *card, uint32_t region)
{
	if (region == VFIO_PCI_BAR0_REGION_INDEX)
		return card->pcie.identity->bar_size;
	return region == VFIO_PCI_CONFIG_REGION_INDEX ? PCIE_CONFIG_SIZE : 0;
}

/* A longer access is several of 32 bits, low part first. The BAR takes no narrower ones. */
static int access_region(struct card *card, struct region_access *a, bool write)
{
	bool config = a->region == VFIO_PCI_CONFIG_REGION_INDEX;

	if (a->count > sizeof(a->data) || a->offset > region_size(card, a->region) ||
	    a->count > region_size(card, a->region) - a->offset)
		return -EINVAL;
	for (uint32_t at = 0; at < a->count; at += 4) {
		uint32_t size = MIN(a->count - at, 4), offset = a->offset + at, value = 0;
		bool whole_word = size == 4 && !(offset % 4);

		if (write)
			memcpy(&value, a->data + at, size);
		if (config && write)
			card_config_write(card, offset, value, size);
		else if (config)
			value = card_config_read(card, offset, size);
		else if (whole_word && write)
			card_write(card, offset, value);
		else if (whole_word)
			value = card_read(card, offset);
		memcpy(a->data + at, &value, size);
	}
	return (int)offsetof(struct region_access, data) + (write ? 0 : (int)a->count);
}

static int map_memory(struct vfio_user *v, const struct message *m, int fd)
{
	unsigned int allowed = (m->body.map.flags & VFIO_DMA_MAP_FLAG_READ ? DMA_READ : 0) |
			       (m->body.map.flags & VFIO_DMA_MAP_FLAG_WRITE ? DMA_WRITE : 0);

	return dma_map_add(&v->map, m->body.map.address, m->body.map.size, allowed, fd,
			   m->body.map.offset);
}

/* Returns the size of the reply's body, or a negative errno value. */
static int handle(struct vfio_user *v, struct message *m, int *fds, size_t fd_count)
{
	uint32_t index;

	switch (m->head.command) {
	case VERSION:
		m->body.version = (typeof(m->body.version)){ .json = CAPABILITIES };
		return offsetof(typeof(m->body.version), json) + sizeof(CAPABILITIES);
	case DMA_MAP:
		/* What comes with no file, such as a ROM, is out of the card's reach. */
		return fd_count ? map_memory(v, m, fds[0]) : 0;
	case DMA_UNMAP:
		if (m->body.unmap.flags & VFIO_DMA_UNMAP_FLAG_ALL)
			dma_map_clear(&v->map);
		dma_map_remove(&v->map, m->body.unmap.address, m->body.unmap.size);
		return sizeof(m->body.unmap);
	case DEVICE_INFO:
		m->body.device =
			(typeof(m->body.device)){ sizeof(m->body.device),
						  VFIO_DEVICE_FLAGS_PCI | VFIO_DEVICE_FLAGS_RESET,
						  VFIO_PCI_NUM_REGIONS, VFIO_PCI_NUM_IRQS };
		return sizeof(m->body.device);
	case REGION_INFO:
		index = m->body.region.index;
		m->body.region =
			(struct vfio_region_info){ sizeof(m->body.region), .index = index,
						   .size = region_size(v->slot.card, index) };
		if (m->body.region.size)
			m->body.region.flags =
				VFIO_REGION_INFO_FLAG_READ | VFIO_REGION_INFO_FLAG_WRITE;
		return sizeof(m->body.region);
	case IRQ_INFO:
		m->body.irq.flags = VFIO_IRQ_INFO_EVENTFD | VFIO_IRQ_INFO_NORESIZE;
		m->body.irq.count = vector_count(v, m->body.irq.index);
		return sizeof(m->body.irq);
	case SET_IRQS:
		return set_irqs(v, m, fds, fd_count);
	case REGION_READ:
	case REGION_WRITE:
		return access_region(v->slot.card, &m->body.access,
				     m->head.command == REGION_WRITE);
	case RESET:
		card_reset(v->slot.card);
		return 0;
	default:
		return -EOPNOTSUPP;
	}
}

/* This may wait, since QEMU reads its replies in a thread that waits for nothing else. */
static bool reply(int fd, struct message *m, int result)
{
	if (m->head.flags & FLAG_NO_REPLY)
		return true;
	m->head.size = sizeof(m->head) + MAX(result, 0);
	m->head.flags = FLAG_REPLY | (result < 0 ? FLAG_ERROR : 0);
	m->head.error = MAX(-result, 0);
	return send(fd, m, m->head.size, MSG_NOSIGNAL) == (ssize_t)m->head.size;
}

static bool serve(struct slot *slot)
{
	struct vfio_user *v = container_of(slot, struct vfio_user, slot);
	int fds[SOCKET_MAX_FDS];
	struct message m = { 0 };
	size_t count, body_size;
	bool good;

	if (!v->connected) {
		accept_qemu(v);
		return true;
	}
	good = socket_receive(slot->fd, &m.head, sizeof(m.head), fds, &count) == sizeof(m.head);
	body_size = m.head.size - sizeof(m.head);
	good = good && body_size <= sizeof(m.body) &&
	       (!body_size ||
		recv(slot->fd, &m.body, body_size, MSG_WAITALL) == (ssize_t)body_size) &&
	       reply(slot->fd, &m, handle(v, &m, fds, count));
	while (count)
		if (fds[--count] >= 0)
			close(fds[count]);
	return good;
}

const struct transport vfio_user_transport = {
	.slot_size = sizeof(struct vfio_user),
	.open = open_slot,
	.serve = serve,
	.release = release,
};
