// SPDX-License-Identifier: GPL-2.0
/* The device node and its rings, used directly on the spare card. */
#include <net/if_arp.h>
#include <sys/mman.h>

#include <linux/ethtool.h>
#include <linux/sockios.h>

#include "selftests/card.h"

#define SKIP_ON_M2SDR(what)                                    \
	do {                                                   \
		if (m2sdr_is_card(self->card.device.node))     \
			SKIP(return, "an M2SDR has no " what); \
	} while (0)

FIXTURE(rings)
{
	struct card card;
	struct ring *rings;
	int packets;
};

FIXTURE_SETUP(rings)
{
	if (!card_find(&self->card, SPARE))
		SKIP(return, "this needs an emulated card, " SPARE);
	ASSERT_TRUE(card_start(&self->card));
	self->rings = self->card.module->rings;
	self->packets = open_packets(&self->card, ETHER_TYPE);
	ASSERT_LE(0, self->packets);
}

FIXTURE_TEARDOWN(rings)
{
	if (self->rings)
		set_up(SPARE, false);
	card_close(&self->card);
}

SLOW_TEST(rings, one_daemon_at_a_time)
{
	struct wiglan_error err;

	EXPECT_EQ(NULL, module_open(self->card.device.node, self->card.device.ifindex, &err));
	EXPECT_STREQ("another daemon has the card", err.text);
}

SLOW_TEST(rings, only_the_rings_can_be_mapped)
{
	size_t size = self->rings[0].size, page = getpagesize();
	int fd = self->card.host->fd;

	EXPECT_EQ(MAP_FAILED, mmap(NULL, size + page, PROT_READ, MAP_SHARED, fd, 0));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, page, PROT_READ, MAP_SHARED, fd, (off_t)page));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, page, PROT_READ, MAP_SHARED, fd, 1L << 30));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, page, PROT_READ, MAP_PRIVATE, fd, 0));
}

SLOW_TEST(rings, a_new_daemon_sees_nothing_of_the_last)
{
	uint64_t bits = 0;

	for (const struct ring *ring = self->rings; ring < self->rings + WIGLAN_RING_COUNT; ring++)
		memset(ring->descriptors, 0x5a, ring->size - sizeof(*ring->header));
	self->card.host->ops->close(self->card.host);
	ASSERT_TRUE(card_start(&self->card));

	self->rings = self->card.module->rings;
	for (const struct ring *ring = self->rings; ring < self->rings + WIGLAN_RING_COUNT; ring++)
		for (size_t i = offsetof(struct wiglan_ring_header, producer) / 8;
		     i < ring->size / 8; i++)
			bits |= ((uint64_t *)ring->header)[i];
	EXPECT_EQ(0, bits);
}

SLOW_TEST(rings, pages_that_were_dropped_from_the_mapping_come_back)
{
	for (const struct ring *ring = self->rings; ring < self->rings + WIGLAN_RING_COUNT;
	     ring++) {
		volatile uint8_t *last = (uint8_t *)ring->header + ring->size - 1;

		*last = 0x5a;
		ASSERT_EQ(0, madvise(ring->header, ring->size, MADV_DONTNEED));
		EXPECT_EQ(ring->entries, ring->header->entries);
		EXPECT_EQ(0x5a, *last);
	}
	EXPECT_EQ(WIGLAN_RESULT_OVERFLOW, listen_at(&self->card, 0, 0).result);
}

static bool send_frames(int packets, unsigned int first, unsigned int end)
{
	uint8_t frame[ETH_FRAME_LEN];

	while (first < end && send(packets, frame, make_frame(frame, first), 0) > 0)
		first++;
	return first == end;
}

static void take_frames(struct __test_metadata *_metadata, struct card *card, unsigned int count)
{
	struct host *host = card->host;
	uint8_t frame[ETH_FRAME_LEN];

	ASSERT_EQ(0, counted(card, WIGLAN_A_COUNTERS_TX_DROPPED));
	for (unsigned int i = 0; i < count; i++) {
		const uint8_t *taken;
		size_t length;

		ASSERT_EQ(POLLIN, events_of(host->fd, POLLIN, WAIT_MS));
		taken = host->ops->take(host, &length);
		ASSERT_EQ(make_frame(frame, i), length);
		ASSERT_EQ(0, memcmp(frame, taken, length));
		ASSERT_EQ(0, host->ops->flush(host, NULL));
	}
}

SLOW_TEST(rings, a_full_ring_stops_the_queue_and_loses_nothing)
{
	const unsigned int count = self->rings[WIGLAN_RING_FRAME_TX].entries + 30;

	EXPECT_EQ(0, events_of(self->card.host->fd, POLLIN, 0));
	ASSERT_TRUE(send_frames(self->packets, 0, count));
	EXPECT_EQ(1, counted(&self->card, WIGLAN_A_COUNTERS_TX_RING_FULL));
	take_frames(_metadata, &self->card, count);
}

SLOW_TEST(rings, an_interface_that_comes_up_on_a_full_ring_loses_nothing)
{
	const unsigned int entries = self->rings[WIGLAN_RING_FRAME_TX].entries;

	ASSERT_TRUE(send_frames(self->packets, 0, entries));
	ASSERT_TRUE(set_up(SPARE, false));
	ASSERT_TRUE(send_frames(open_packets(&self->card, ETHER_TYPE), entries, entries + 30));
	take_frames(_metadata, &self->card, entries + 30);
}

SLOW_TEST(rings, received_frames_reach_the_stack_and_bad_ones_are_counted)
{
	const struct ring *ring = &self->rings[WIGLAN_RING_FRAME_RX];
	uint8_t frame[ETH_FRAME_LEN], received[ETH_FRAME_LEN];
	struct host *host = self->card.host;

	for (unsigned int i = 0; i < 200; i++)
		ASSERT_TRUE(host->ops->give(host, frame, make_frame(frame, i)));
	ring_slot(ring, 0)->block = ring->blocks;
	ring_slot(ring, 1)->length = UINT32_MAX;
	ring_slot(ring, 2)->length = ETH_HLEN - 1;
	ring_slot(ring, 3)->type = WIGLAN_DESCRIPTOR_RADIOTAP;
	ASSERT_EQ(0, host->ops->flush(host, NULL));

	for (unsigned int i = 4; i < 200; i++) {
		size_t length = make_frame(frame, i);

		ASSERT_EQ(POLLIN, events_of(self->packets, POLLIN, WAIT_MS));
		ASSERT_EQ((ssize_t)length, recv(self->packets, received, sizeof(received), 0));
		ASSERT_EQ(0, memcmp(frame, received, length));
	}
	EXPECT_EQ(4, counted(&self->card, WIGLAN_A_COUNTERS_BAD_DESCRIPTORS));
}

/* Bytes 12 and 13 would make an Ethernet interface take a VLAN tag out of it. */
static void check_radiotap(struct __test_metadata *_metadata, struct host *host, const char *name)
{
	static const uint8_t frame[24] = { 0, 0, 8, 0, [8] = 0xd4, [12] = 0x81, [23] = 7 };
	struct card card = { .device.ifindex = if_nametoindex(name) };
	struct sockaddr_ll from = { 0 };
	uint8_t received[64];
	const uint8_t *taken;
	size_t length;
	int packets;

	snprintf(card.device.name, sizeof(card.device.name), "%s", name);
	host->ops->set_carrier(host, true);
	packets = open_packets(&card, ETH_P_ALL);
	ASSERT_TRUE(host->ops->give(host, frame, sizeof(frame)));
	ASSERT_EQ(0, host->ops->flush ? host->ops->flush(host, NULL) : 0);
	ASSERT_EQ(POLLIN, events_of(packets, POLLIN, WAIT_MS));
	ASSERT_EQ((ssize_t)sizeof(frame),
		  recvfrom(packets, received, sizeof(received), 0, (struct sockaddr *)&from,
			   &(socklen_t){ sizeof(from) }));
	EXPECT_EQ(ARPHRD_IEEE80211_RADIOTAP, from.sll_hatype);
	EXPECT_EQ(0, memcmp(frame, received, sizeof(frame)));

	ASSERT_EQ((ssize_t)sizeof(frame), send(packets, frame, sizeof(frame), 0));
	ASSERT_EQ(POLLIN, events_of(host->fd, POLLIN, WAIT_MS));
	taken = host->ops->take(host, &length);
	ASSERT_EQ(sizeof(frame), length);
	EXPECT_EQ(0, memcmp(frame, taken, length));
}

SLOW_TEST(rings, a_monitor_interface_carries_radiotap_both_ways)
{
	struct host *tun = host_open_monitor("monitor0", NULL);

	ASSERT_NE(NULL, tun);
	check_radiotap(_metadata, tun, "monitor0");
	ASSERT_EQ(0, module_set_framing(self->card.module, WIGLAN_DESCRIPTOR_RADIOTAP, NULL));
	check_radiotap(_metadata, self->card.host, SPARE);
	ASSERT_EQ(0, module_set_framing(self->card.module, WIGLAN_DESCRIPTOR_ETHERNET, NULL));
}

SLOW_TEST(rings, a_window_fills_its_blocks_with_noise_and_no_others)
{
	const struct ring *ring = &self->rings[WIGLAN_RING_WINDOW];
	struct wiglan_descriptor done = listen_at(&self->card, 0, 0);
	uint64_t start = done.clock_sample + 100000;
	double power[10] = { 0 };

	SKIP_ON_M2SDR("gain for each window");
	ASSERT_EQ(WIGLAN_RESULT_OVERFLOW, done.result);
	EXPECT_EQ(WIGLAN_RESULT_INVALID,
		  listen_at(&self->card, done.clock_sample, ring->blocks - 7).result);
	/* These blocks lie in two of the card's page tables. */
	done = listen_at(&self->card, start, 508);
	ASSERT_EQ(WIGLAN_RESULT_DONE, done.result);
	EXPECT_EQ(start + 4096, done.clock_sample);

	for (size_t i = 0; i < 10UL * 2048; i++)
		power[i / 2048] += pow(((int16_t *)ring_block(ring, 507))[i] / 32768.0, 2) / 1024;
	EXPECT_TRUE(power[0] == 0 && power[9] == 0);
	for (size_t i = 1; i < 9; i++)
		EXPECT_TRUE(fabs(power_to_db(power[i]) - (-92.2 + 70)) < 0.7);
}

SLOW_TEST(rings, an_oversampled_window_must_be_a_loopback_and_fit)
{
	const uint32_t last_32 = self->rings[WIGLAN_RING_WINDOW].blocks - 32;
	const struct {
		uint32_t flags, block, result;
	} cases[] = {
		{ 4 | WIGLAN_FLAG_LOOPBACK, last_32, WIGLAN_RESULT_DONE },
		{ 4 | WIGLAN_FLAG_LOOPBACK, last_32 + 1, WIGLAN_RESULT_INVALID },
		{ 6 | WIGLAN_FLAG_LOOPBACK, 0, WIGLAN_RESULT_INVALID },
		{ 2, 0, WIGLAN_RESULT_INVALID },
		{ 8, 0, WIGLAN_RESULT_INVALID },
	};
	uint64_t start = listen_at(&self->card, 0, 0).clock_sample;

	SKIP_ON_M2SDR("loopback");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct wiglan_descriptor *window;

		start += 100000;
		window = offer(&self->card, window_at(&self->card, start, cases[i].block));
		window->flags = cases[i].flags;
		ASSERT_TRUE(await_windows(&self->card, start + 90000));
		EXPECT_EQ(cases[i].result, window->result);
	}
	EXPECT_EQ(4, counted(&self->card, WIGLAN_A_COUNTERS_BAD_DESCRIPTORS));
}

/* Returns the interrupts for @count windows, each of which completes by itself. */
static uint64_t interrupts_for(struct card *card, int count)
{
	uint64_t start = listen_at(card, 0, 0).clock_sample + 100000;
	uint64_t before = counted(card, WIGLAN_A_COUNTERS_INTERRUPTS);

	for (int i = 0; i < count; i++, start += 300000)
		offer(card, window_at(card, start, 0));
	await_windows(card, start);
	return counted(card, WIGLAN_A_COUNTERS_INTERRUPTS) - before;
}

SLOW_TEST(rings, coalescing_saves_interrupts_and_keeps_nothing_back)
{
	struct ethtool_coalesce coalesce = { ETHTOOL_SCOALESCE, 100000, 32 };
	struct ifreq request = { .ifr_name = SPARE, .ifr_data = (void *)&coalesce };
	uint64_t few, many;

	SKIP_ON_M2SDR("coalescing");
	many = interrupts_for(&self->card, 100);
	ASSERT_EQ(0, ioctl(self->packets, SIOCETHTOOL, &request));
	few = interrupts_for(&self->card, 100);
	coalesce = (struct ethtool_coalesce){ ETHTOOL_SCOALESCE };
	ASSERT_EQ(0, ioctl(self->packets, SIOCETHTOOL, &request));

	/* Interrupts also merge when the guest is slow, so only the bound is certain. */
	TH_LOG("%d interrupts for 100 windows, and %d with coalescing", (int)many, (int)few);
	EXPECT_LE(1, few);
	EXPECT_GE(10, few);
}

static void scribble(const struct ring *ring, uint64_t *seed)
{
	uint32_t *words = (void *)ring->header;
	size_t control = (ring->data - (uint8_t *)words) / 4, draw = random_next(seed);
	uint32_t next = ring->header->consumer + draw % 4;

	/* Small numbers pass more of the checks. */
	for (size_t i = 0; i < 256; i++)
		words[random_next(seed) % control] = random_next(seed) >> random_next(seed) % 64;
	words[random_next(seed) % (ring->size / 4)] = draw;
	for (uint32_t i = 0; i < 4; i++) {
		ring_slot(ring, next - i)->type = 1 + random_next(seed) % 3;
		ring_slot(ring, next - i)->chains = random_next(seed) % 4;
	}
	if (draw & 4)
		ring->header->producer = next;
}

SLOW_TEST(rings, the_self_test_passes_once_the_card_is_free)
{
	struct ifreq request = { .ifr_name = SPARE };
	struct ethtool_test *test;

	SKIP_ON_M2SDR("loopback");
	test = calloc(1, getpagesize());
	request.ifr_data = (void *)test;
	self->card.host->ops->close(self->card.host);
	self->card.host = NULL;
	*test = (struct ethtool_test){ ETHTOOL_TEST, ETH_TEST_FL_OFFLINE };
	EXPECT_EQ(0, ioctl(self->packets, SIOCETHTOOL, &request));
	EXPECT_EQ(ETH_TEST_FL_OFFLINE, test->flags);
	free(test);
}

SLOW_TEST(rings, another_process_scribbles_under_traffic_and_does_no_harm)
{
	uint8_t frame[ETH_FRAME_LEN];
	uint64_t seed = 1;
	pid_t scribbler;

	expect_log("no progress; resetting it|callbacks suppressed");
	scribbler = fork();
	if (!scribbler)
		for (;;)
			scribble(&self->rings[random_next(&seed) % WIGLAN_RING_COUNT], &seed);
	for (int round = 0; round < 20000; round++) {
		scribble(&self->rings[round % WIGLAN_RING_COUNT], &seed);
		send(self->packets, frame, make_frame(frame, round), MSG_DONTWAIT);
		EXPECT_EQ(0,
			  module_kick(self->card.module, random_next(&seed) >> round % 64, NULL));
	}
	kill(scribbler, SIGKILL);
	waitpid(scribbler, NULL, 0);
	EXPECT_LT(1000, counted(&self->card, WIGLAN_A_COUNTERS_BAD_DESCRIPTORS));

	self->card.host->ops->close(self->card.host);
	expect_log(NULL);
	ASSERT_TRUE(card_start(&self->card));
	seed = listen_at(&self->card, 0, 0).clock_sample;
	EXPECT_EQ(WIGLAN_RESULT_DONE, listen_at(&self->card, seed + 100000, 0).result);
}

SLOW_TEST(rings, the_rings_outlive_the_card)
{
	const struct ring *ring = &self->rings[WIGLAN_RING_WINDOW];
	uint64_t start = listen_at(&self->card, 0, 0).clock_sample + 1000000;
	struct card next;
	size_t changed = 0;

	/* A window that the card has, and would fill if it went on. */
	offer(&self->card, window_at(&self->card, start, 0));
	ASSERT_EQ(0, module_kick(self->card.module, start - 1, NULL));

	ASSERT_TRUE(write_file(DRIVER "unbind", self->card.device.bus));
	EXPECT_TRUE(events_of(self->card.host->fd, POLLIN, 0) & POLLHUP);
	EXPECT_EQ(-ENODEV, module_kick(self->card.module, UINT64_MAX / 8, NULL));
	EXPECT_EQ(-ENODEV, module_set_framing(self->card.module, WIGLAN_DESCRIPTOR_RADIOTAP, NULL));
	memset(ring->data, 0x5a, 1 << 20);
	ASSERT_TRUE(write_file(DRIVER "bind", self->card.device.bus));

	/* The card's next user takes time past that window. */
	ASSERT_TRUE(card_find(&next, SPARE) && card_start(&next));
	EXPECT_EQ(WIGLAN_RESULT_DONE, listen_at(&next, start + 100000, 0).result);
	for (size_t i = 0; i < 1 << 20; i++)
		changed += ring->data[i] != 0x5a;
	EXPECT_EQ(0, changed);
	memset(ring->data, 0, (size_t)ring->blocks * ring->block_size);
}

TEST_HARNESS_MAIN
