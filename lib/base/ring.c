// SPDX-License-Identifier: GPL-2.0
/* Making and mapping rings. */
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/error.h"
#include "base/ring.h"
#include "base/util.h"

static int is_usable(const struct wiglan_ring_header *h, size_t size)
{
	return h->entries && powerof2(h->entries) &&
	       h->descriptor_size == sizeof(struct wiglan_descriptor) &&
	       h->descriptor_offset + (uint64_t)h->entries * h->descriptor_size <= size &&
	       h->block_offset + (uint64_t)h->blocks * h->block_size <= size;
}

int ring_map(struct ring *ring, int fd, uint64_t offset, size_t size, struct wiglan_error *err)
{
	uint8_t *base = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t)offset);
	struct wiglan_ring_header header;

	if (base == MAP_FAILED)
		return fail_errno(err, "cannot map a ring");
	header = *(struct wiglan_ring_header *)base;
	if (header.version != WIGLAN_RING_VERSION || !is_usable(&header, size)) {
		munmap(base, size);
		return fail(err, EPROTO, "a ring of version %u is not laid out like version %d",
			    header.version, WIGLAN_RING_VERSION);
	}
	*ring = (struct ring){
		.header = (void *)base,
		.descriptors = (void *)(base + header.descriptor_offset),
		.data = base + header.block_offset,
		.size = size,
		.entries = header.entries,
		.blocks = header.blocks,
		.block_size = header.block_size,
	};
	return 0;
}

int ring_create(struct ring *ring, uint32_t entries, uint32_t blocks, uint32_t block_size,
		struct wiglan_error *err)
{
	struct wiglan_ring_header header = {
		.version = WIGLAN_RING_VERSION,
		.entries = entries,
		.descriptor_size = sizeof(struct wiglan_descriptor),
		.descriptor_offset = sizeof(header),
		.blocks = blocks,
		.block_size = block_size,
		.block_offset =
			roundup(sizeof(header) + entries * sizeof(struct wiglan_descriptor), 4096),
	};
	size_t size = header.block_offset + (size_t)blocks * block_size;
	int fd = memfd_create("wiglan-ring", MFD_CLOEXEC | MFD_ALLOW_SEALING), status;

	if (fd < 0)
		return fail_errno(err, "cannot make a ring");
	/* Sealed, so that the other side cannot cut the memory from under us. */
	if (ftruncate(fd, (off_t)size) || write(fd, &header, sizeof(header)) < 0 ||
	    fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW))
		status = fail_errno(err, "cannot make a ring");
	else
		status = ring_map(ring, fd, 0, size, err);
	if (status)
		close(fd);
	return status ? status : fd;
}

void ring_unmap(struct ring *ring)
{
	if (ring->header)
		munmap(ring->header, ring->size);
	ring->header = NULL;
}
