// SPDX-License-Identifier: GPL-2.0
/* The device node and its rings, used directly on the interface wgl2. */
#include <fcntl.h>
#include <net/ethernet.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <kselftest_harness.h>

#include "host/client.h"
#include "host/module.h"
#undef ARRAY_SIZE
#include "base/random.h"

#define INTERFACE  "wgl2"
#define ETHER_TYPE 0x88b5 /* for local experiments */
#define WAIT_MS	   20000

static bool write_file(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);
	bool written = write(fd, text, strlen(text)) > 0;

	close(fd);
	return written;
}

static short events_of(int fd, short wanted, int timeout_ms)
{
	struct pollfd pollfd = { fd, wanted };

	poll(&pollfd, 1, timeout_ms);
	return pollfd.revents;
}

FIXTURE(card)
{
	struct client client;
	struct device device;
	struct module *module;
	struct host *host;
	int packets;
};

FIXTURE_SETUP(card)
{
	struct sockaddr_ll address = { AF_PACKET, htons(ETHER_TYPE) };
	struct ifreq up = { .ifr_name = INTERFACE, .ifr_flags = IFF_UP };

	if (client_open(&self->client, INTERFACE, &self->device, NULL))
		SKIP(return, "this needs a spare card, " INTERFACE);
	self->module = module_open(self->device.node, self->device.ifindex, NULL);
	ASSERT_NE(NULL, self->module);
	self->host = &self->module->host;
	ASSERT_EQ(0,
		  module_start(self->module, nl_socket_get_local_port(self->client.netlink), NULL));
	self->host->ops->set_carrier(self->host, true);

	write_file("/proc/sys/net/ipv6/conf/" INTERFACE "/disable_ipv6", "1");
	address.sll_ifindex = (int)self->device.ifindex;
	self->packets = socket(AF_PACKET, SOCK_RAW, 0);
	ASSERT_EQ(0, ioctl(self->packets, SIOCSIFFLAGS, &up));
	ASSERT_EQ(0, bind(self->packets, (struct sockaddr *)&address, sizeof(address)));
}

FIXTURE_TEARDOWN(card)
{
	ioctl(self->packets, SIOCSIFFLAGS, &(struct ifreq){ .ifr_name = INTERFACE });
	if (self->host)
		self->host->ops->close(self->host);
}

static uint64_t counted(FIXTURE_DATA(card) * self, int counter)
{
	struct device now;

	client_get(&self->client, self->device.ifindex, &now, NULL);
	return now.counters[counter] - self->device.counters[counter];
}

static size_t make_frame(uint8_t *frame, unsigned int number)
{
	size_t length = 60 + number * 37 % 1400;

	memset(frame, (int)number, length);
	memset(frame, 0xff, ETH_ALEN);
	((struct ether_header *)frame)->ether_type = htons(ETHER_TYPE);
	return length;
}

TEST_F(card, one_daemon_at_a_time)
{
	struct wiglan_error err;

	EXPECT_EQ(NULL, module_open(self->device.node, self->device.ifindex, &err));
	EXPECT_STREQ("another daemon has the card", err.text);
}

TEST_F(card, only_the_rings_can_be_mapped)
{
	size_t size = self->module->rings[0].size;

	EXPECT_EQ(MAP_FAILED, mmap(NULL, size + 4096, PROT_READ, MAP_SHARED, self->host->fd, 0));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, 4096, PROT_READ, MAP_SHARED, self->host->fd, 1L << 30));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, self->host->fd, 0));
}

TEST_F(card, a_full_ring_stops_the_queue_and_loses_nothing)
{
	const unsigned int count = self->module->rings[WIGLAN_RING_FRAME_TX].entries + 30;
	uint8_t frame[ETH_FRAME_LEN];

	setsockopt(self->packets, SOL_SOCKET, SO_SNDBUFFORCE, &(int){ 4 << 20 }, sizeof(int));
	EXPECT_EQ(0, events_of(self->host->fd, POLLIN, 0));
	for (unsigned int i = 0; i < count; i++)
		ASSERT_LT(0, send(self->packets, frame, make_frame(frame, i), 0));
	EXPECT_EQ(1, counted(self, WIGLAN_A_COUNTERS_TX_RING_FULL));

	for (unsigned int i = 0; i < count; i++) {
		const uint8_t *taken;
		size_t length;

		ASSERT_EQ(POLLIN, events_of(self->host->fd, POLLIN, WAIT_MS));
		taken = self->host->ops->take(self->host, &length);
		ASSERT_EQ(make_frame(frame, i), length);
		ASSERT_EQ(0, memcmp(frame, taken, length));
		ASSERT_EQ(0, self->host->ops->flush(self->host, NULL));
	}
	EXPECT_EQ(0, counted(self, WIGLAN_A_COUNTERS_TX_DROPPED));
}

TEST_F(card, received_frames_reach_the_stack_and_bad_ones_are_counted)
{
	const struct ring *ring = &self->module->rings[WIGLAN_RING_FRAME_RX];
	uint8_t frame[ETH_FRAME_LEN], received[ETH_FRAME_LEN];

	setsockopt(self->packets, SOL_SOCKET, SO_RCVBUFFORCE, &(int){ 4 << 20 }, sizeof(int));
	for (unsigned int i = 0; i < 200; i++)
		ASSERT_TRUE(self->host->ops->give(self->host, frame, make_frame(frame, i)));
	ring_slot(ring, 0)->block = ring->blocks;
	ring_slot(ring, 1)->length = UINT32_MAX;
	ring_slot(ring, 2)->length = ETH_HLEN - 1;
	ring_slot(ring, 3)->type = WIGLAN_DESCRIPTOR_BURST;
	ASSERT_EQ(0, self->host->ops->flush(self->host, NULL));

	for (unsigned int i = 4; i < 200; i++) {
		size_t length = make_frame(frame, i);

		ASSERT_EQ(POLLIN, events_of(self->packets, POLLIN, WAIT_MS));
		ASSERT_EQ((ssize_t)length, recv(self->packets, received, sizeof(received), 0));
		ASSERT_EQ(0, memcmp(frame, received, length));
	}
	EXPECT_EQ(4, counted(self, WIGLAN_A_COUNTERS_BAD_DESCRIPTORS));
}

/* Queues a window, lets time run on past it, and returns it when it is complete. */
static struct wiglan_descriptor listen_at(struct module *module, uint64_t start, uint32_t block)
{
	const struct ring *ring = &module->rings[WIGLAN_RING_WINDOW];
	uint32_t index = ring_load(ring, producer);

	*ring_slot(ring, index) = (struct wiglan_descriptor){ .type = WIGLAN_DESCRIPTOR_WINDOW,
							      .block = block,
							      .length = 4096,
							      .chains = 2,
							      .gain_cdb = 7000,
							      .start_sample = start };
	ring_store(ring, producer, index + 1);
	module_kick(module, start + 4096 + 75000, NULL);
	if (events_of(module->host.fd, POLLPRI, WAIT_MS) != POLLPRI)
		abort();
	ring_store(ring, reaped, index + 1);
	return *ring_slot(ring, index);
}

TEST_F(card, a_window_fills_its_blocks_with_noise_and_no_others)
{
	const struct ring *ring = &self->module->rings[WIGLAN_RING_WINDOW];
	struct wiglan_descriptor done = listen_at(self->module, 0, 0);
	uint64_t start = done.clock_sample + 100000;
	double power[10] = { 0 };

	ASSERT_EQ(WIGLAN_RESULT_OVERFLOW, done.result);
	EXPECT_EQ(WIGLAN_RESULT_INVALID,
		  listen_at(self->module, done.clock_sample, ring->blocks - 7).result);
	/* These blocks lie in two of the card's page tables. */
	done = listen_at(self->module, start, 508);
	ASSERT_EQ(WIGLAN_RESULT_DONE, done.result);
	EXPECT_EQ(start + 4096, done.clock_sample);

	for (size_t i = 0; i < 10UL * 2048; i++)
		power[i / 2048] += pow(((int16_t *)ring_block(ring, 507))[i] / 32768.0, 2) / 1024;
	EXPECT_TRUE(power[0] == 0 && power[9] == 0);
	for (size_t i = 1; i < 9; i++)
		EXPECT_TRUE(fabs(power_to_db(power[i]) - (-92.2 + 70)) < 0.7);
}

TEST_F(card, random_bytes_in_the_rings_do_no_harm)
{
	uint8_t frame[ETH_FRAME_LEN];
	uint64_t seed = 1;

	for (int round = 0; round < 300; round++) {
		for (const struct ring *ring = self->module->rings;
		     ring < self->module->rings + WIGLAN_RING_COUNT; ring++) {
			uint32_t next = ring->header->consumer + random_next(&seed) % 4;

			for (size_t i = 0; i < 1024; i++)
				((uint32_t *)ring->header)[i] =
					random_next(&seed) >> random_next(&seed) % 64;
			if (round % 2)
				ring->header->producer = next;
		}
		send(self->packets, frame, make_frame(frame, round), MSG_DONTWAIT);
		ASSERT_EQ(0, module_kick(self->module, 0, NULL));
	}
	EXPECT_LT(100, counted(self, WIGLAN_A_COUNTERS_BAD_DESCRIPTORS));
}

TEST_F(card, the_rings_outlive_the_card)
{
	const struct ring *ring = &self->module->rings[WIGLAN_RING_WINDOW];
	struct wiglan_descriptor pending = listen_at(self->module, 0, 0);
	size_t changed = 0;

	/* A window that the card has, and would fill if it went on. */
	pending.start_sample = pending.clock_sample + 30000000;
	*ring_slot(ring, 1) = pending;
	ring_store(ring, producer, 2);
	memset(ring->data, 0x5a, 1 << 20);
	ASSERT_EQ(0, module_kick(self->module, pending.start_sample - 1, NULL));

	ASSERT_TRUE(write_file("/sys/bus/pci/drivers/wiglan/unbind", self->device.bus));
	EXPECT_TRUE(events_of(self->host->fd, POLLIN, 0) & POLLHUP);
	EXPECT_EQ(-ENODEV, module_kick(self->module, UINT64_MAX / 8, NULL));
	ASSERT_TRUE(write_file("/sys/bus/pci/drivers/wiglan/bind", self->device.bus));

	/* The card's next user takes time past that window. */
	client_open(&self->client, INTERFACE, &self->device, NULL);
	self->module = module_open(self->device.node, self->device.ifindex, NULL);
	ASSERT_NE(NULL, self->module);
	ASSERT_EQ(0, module_start(self->module, 1, NULL));
	EXPECT_EQ(WIGLAN_RESULT_DONE,
		  listen_at(self->module, pending.start_sample + 100000, 0).result);

	for (size_t i = 0; i < 1 << 20; i++)
		changed += ring->data[i] != 0x5a;
	EXPECT_EQ(0, changed);
	memset(ring->data, 0, (size_t)ring->blocks * ring->block_size);
}

TEST_HARNESS_MAIN
