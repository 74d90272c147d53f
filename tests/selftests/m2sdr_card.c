// SPDX-License-Identifier: GPL-2.0
/* The M2SDR's set-up node, and the bursts and windows that are served from its streams. */
#include <complex.h>
#include <sys/stat.h>

#include <card/ad9361.h>
#include <card/m2sdr.h>

#include "selftests/card.h"

#define PEER	"wgl1" /* at the other end of the spare's cable */
#define RING	262144 /* samples in the driver's rings */
#define LEAD	20000  /* from the present to a burst that is in good time */
#define PLATEAU 1000

FIXTURE(m2sdr)
{
	struct card card, peer;
	char node[64];
};

FIXTURE_SETUP(m2sdr)
{
	if (!card_find(&self->card, SPARE) || !m2sdr_is_card(self->card.device.node))
		SKIP(return, "this needs an emulated M2SDR, " SPARE);
	ASSERT_TRUE(card_find(&self->peer, PEER));
	snprintf(self->node, sizeof(self->node), "/dev/%s" M2SDR_NODE_SUFFIX,
		 self->card.device.node);
}

FIXTURE_TEARDOWN(m2sdr)
{
	inject(&self->card.device, 0);
	card_close(&self->card);
	card_close(&self->peer);
}

/* Returns 0 or errno. */
static int reach(int fd, uint32_t offset, uint32_t value, bool write)
{
	struct m2sdr_access access = { offset, value, write };

	return ioctl(fd, M2SDR_IOC_ACCESS, &access) ? errno : 0;
}

static bool write_chip(int fd, uint32_t address, uint8_t value)
{
	return !reach(fd, M2SDR_SPI_OUT, M2SDR_SPI_OUT_WRITE | address << 8 | value, true) &&
	       !reach(fd, M2SDR_SPI_CONTROL, M2SDR_SPI_CONTROL_START, true);
}

SLOW_TEST(m2sdr, the_node_refuses_all_but_the_chips_registers)
{
	uint32_t writes = read_config(&self->card.device, FAULTS_WRITE_COUNT), refused = 0;
	const uint32_t strays[] = { M2SDR_CHIP_PINS + 1, M2SDR_BAR_SIZE + M2SDR_CHIP_PINS, -4u };
	int fd = open(self->node, O_RDWR);

	ASSERT_LE(0, fd);
	for (uint32_t at = 0; at <= M2SDR_STREAM_LOOPBACK; at += 4) {
		bool chips = (at >= 0xa000 && at <= 0xa028) || (at >= 0xc000 && at <= 0xc048);
		bool identifier = at >= 0x4000 && at < 0x4400;

		ASSERT_EQ(chips || identifier ? 0 : EPERM, reach(fd, at, 0, false));
		refused += !chips && reach(fd, at, 1, true) == EPERM;
	}
	EXPECT_EQ(M2SDR_STREAM_LOOPBACK / 4 + 1 - 11 - 19, refused);
	for (size_t i = 0; i < ARRAY_SIZE(strays); i++)
		EXPECT_EQ(EPERM, reach(fd, strays[i], 1, true));
	EXPECT_EQ(writes, read_config(&self->card.device, FAULTS_WRITE_COUNT));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, getpagesize(), PROT_READ, MAP_SHARED, fd, 0));
	close(fd);
}

SLOW_TEST(m2sdr, the_node_needs_the_capability_and_a_stopped_stream)
{
	int fd = open(self->node, O_RDWR), status;

	ASSERT_EQ(0, chmod(self->node, 0666));
	if (!fork())
		_exit(setuid(65534) || open(self->node, O_RDWR) >= 0 ? 0 : errno);
	wait(&status);
	EXPECT_EQ(EPERM, WEXITSTATUS(status));
	ASSERT_EQ(0, chmod(self->node, 0600));

	ASSERT_TRUE(card_start(&self->card));
	EXPECT_EQ(EBUSY, reach(fd, M2SDR_CHIP_PINS, 0, true));
	EXPECT_EQ(EBUSY, open(self->node, O_RDWR) < 0 ? errno : 0);
	close(fd);
	EXPECT_EQ(0, read_config(&self->card.device, FAULTS_ATTENUATION));
}

SLOW_TEST(m2sdr, closing_the_node_or_unbinding_leaves_the_chip_silent)
{
	for (int unbind = 0; unbind < 2; unbind++) {
		int fd = open(self->node, O_RDWR);

		ASSERT_TRUE(write_chip(fd, AD9361_ATTENUATION(0) + 1, 0));
		ASSERT_GT(AD9361_ATTENUATION_MAX,
			  read_config(&self->card.device, FAULTS_ATTENUATION));
		if (unbind) {
			ASSERT_TRUE(write_file(DRIVER "unbind", self->card.device.bus));
			EXPECT_EQ(ENODEV, reach(fd, M2SDR_CHIP_PINS, 0, true));
		}
		close(fd);
		EXPECT_EQ(AD9361_ATTENUATION_MAX,
			  read_config(&self->card.device, FAULTS_ATTENUATION));
	}
	ASSERT_TRUE(write_file(DRIVER "bind", self->card.device.bus));
}

/* It leaves the horizon where it is. */
static uint64_t present(struct card *card)
{
	const struct wiglan_descriptor *window = offer(card, window_at(card, 0, 0));

	if (!await_windows(card, 0))
		abort();
	return window->clock_sample;
}

static int16_t *samples_at(struct card *card, enum wiglan_ring_id ring, uint32_t block)
{
	return ring_block(&card->module->rings[ring], block);
}

static struct wiglan_descriptor *request(struct card *card, uint16_t type, uint64_t start,
					 uint32_t length, uint8_t chains)
{
	return offer(card, (struct wiglan_descriptor){ type, .length = length, .chains = chains,
						       .start_sample = start });
}

/* A burst with the same value throughout. */
static struct wiglan_descriptor *send_level(struct card *card, uint64_t start, uint32_t length)
{
	memset(samples_at(card, WIGLAN_RING_BURST, 0), 0x10, (size_t)length * M2SDR_WORD_BYTES);
	return request(card, WIGLAN_DESCRIPTOR_BURST, start, length, M2SDR_CHAINS);
}

/* The mean of the middle of a plateau, on the first chain. */
static double complex plateau(const int16_t *heard, size_t number, size_t chains)
{
	double complex sum = 0;

	for (size_t n = number * PLATEAU + 200; n < (number + 1) * PLATEAU - 200; n++)
		sum += heard[2 * chains * n] + heard[2 * chains * n + 1] * I;
	return sum;
}

/* Both clocks wait from their starts on, so the same lead is the same time on each. */
SLOW_TEST(m2sdr, a_full_scale_burst_does_not_wrap)
{
	const int16_t levels[] = { 8192, 16384, INT16_MAX, INT16_MIN };
	const uint32_t length = ARRAY_SIZE(levels) * PLATEAU;
	uint64_t sent_at, heard_at;
	int16_t *sent, *heard;

	ASSERT_TRUE(card_start(&self->card) && card_start(&self->peer));
	sent = samples_at(&self->card, WIGLAN_RING_BURST, 0);
	heard = samples_at(&self->peer, WIGLAN_RING_WINDOW, 0);
	sent_at = present(&self->card);
	heard_at = present(&self->peer);

	/* The second lies across the end of the driver's rings. */
	for (size_t chains = 1; chains <= M2SDR_CHAINS; chains++) {
		uint64_t lead = chains == 1 ? 200000 : 2 * RING - length / 2;

		for (size_t i = 0; i < 2 * chains * length; i++)
			sent[i] = levels[i / (2 * chains * PLATEAU)];
		request(&self->card, WIGLAN_DESCRIPTOR_BURST, sent_at + lead, length, chains);
		request(&self->peer, WIGLAN_DESCRIPTOR_WINDOW, heard_at + lead, length, chains);
		ASSERT_EQ(0, module_kick(self->card.module, sent_at + lead + TURNAROUND, NULL));
		ASSERT_TRUE(await_windows(&self->peer, heard_at + lead + TURNAROUND));

		for (size_t i = 1; i < ARRAY_SIZE(levels); i++) {
			double complex ratio =
				plateau(heard, i, chains) / plateau(heard, 0, chains);

			TH_LOG("%d came back as %.0f%+.0fj", levels[i], creal(ratio) * levels[0],
			       cimag(ratio) * levels[0]);
			EXPECT_TRUE(cabs(ratio * levels[0] / levels[i] - 1) < 0.1);
		}
	}
}

static size_t count_nonzero(const int16_t *words, size_t first, size_t end)
{
	size_t count = 0;

	for (size_t n = first; n < end; n++)
		count += words[4 * n] || words[4 * n + 1] || words[4 * n + 2] || words[4 * n + 3];
	return count;
}

SLOW_TEST(m2sdr, a_burst_longer_than_the_ring_is_sent_whole_and_blanks_a_window)
{
	const uint32_t length = RING + 50000, edge = 2000;
	const struct wiglan_descriptor *burst, *window;
	const int16_t *heard;
	uint32_t before;
	uint64_t start;

	ASSERT_TRUE(card_start(&self->card));
	before = read_config(&self->card.device, FAULTS_SENT_SAMPLES);
	heard = samples_at(&self->card, WIGLAN_RING_WINDOW, 0);
	start = present(&self->card) + LEAD;
	burst = send_level(&self->card, start, length);
	window = request(&self->card, WIGLAN_DESCRIPTOR_WINDOW, start - edge, length + 2 * edge,
			 M2SDR_CHAINS);
	ASSERT_TRUE(await_windows(&self->card, start + length + TURNAROUND));
	EXPECT_EQ(WIGLAN_RESULT_DONE, burst->result);
	EXPECT_EQ(WIGLAN_RESULT_DONE, window->result);
	EXPECT_LT(edge / 2, count_nonzero(heard, 0, edge));
	EXPECT_EQ(0, count_nonzero(heard, edge, edge + length));
	EXPECT_LT(edge / 2, count_nonzero(heard, edge + length, length + 2 * edge));

	/* Nothing of it is left in the ring for the next lap. */
	listen_at(&self->card, start + length + RING, 0);
	EXPECT_EQ(before + length, read_config(&self->card.device, FAULTS_SENT_SAMPLES));
}

SLOW_TEST(m2sdr, a_burst_within_the_read_ahead_is_late_and_none_of_it_is_sent)
{
	const struct wiglan_descriptor *burst;
	uint32_t before;
	uint64_t now;

	ASSERT_TRUE(card_start(&self->card));
	before = read_config(&self->card.device, FAULTS_SENT_SAMPLES);
	now = present(&self->card);
	burst = send_level(&self->card, now + M2SDR_READ_AHEAD - 1, LEAD);
	EXPECT_EQ(WIGLAN_RESULT_DONE, listen_at(&self->card, now + RING, 0).result);
	EXPECT_EQ(WIGLAN_RESULT_LATE, burst->result);
	EXPECT_EQ(before, read_config(&self->card.device, FAULTS_SENT_SAMPLES));
	EXPECT_EQ(WIGLAN_RESULT_OVERFLOW, listen_at(&self->card, now, 0).result);
}

/* With no interrupts the driver does nothing, just as if the whole host had hung. */
SLOW_TEST(m2sdr, a_burst_in_the_ring_of_a_stalled_host_is_sent_only_once)
{
	const struct device *device = &self->card.device;
	uint32_t before, stalled_us;
	uint64_t now;

	ASSERT_TRUE(card_start(&self->card));
	before = read_config(device, FAULTS_SENT_SAMPLES);
	now = present(&self->card);
	send_level(&self->card, now + RING / 2 + TURNAROUND, PLATEAU);
	listen_at(&self->card, now + LEAD, 0);
	ASSERT_EQ(before, read_config(device, FAULTS_SENT_SAMPLES));

	expect_log("no progress; resetting it");
	stalled_us = read_config(device, FAULTS_AIR_TIME_US);
	ASSERT_TRUE(inject(device, FAULT_LOST_INTERRUPTS));
	for (int waited_ms = 0; waited_ms < WAIT_MS; waited_ms += 10, usleep(10000))
		if (read_config(device, FAULTS_AIR_TIME_US) > stalled_us + 50000)
			break;
	EXPECT_LT(stalled_us + 50000, read_config(device, FAULTS_AIR_TIME_US));
	EXPECT_EQ(before + PLATEAU, read_config(device, FAULTS_SENT_SAMPLES));
	expect_log(NULL);
}

/* Random bytes seldom make a descriptor that the core accepts. These all reach the copying. */
SLOW_TEST(m2sdr, requests_at_any_time_and_of_any_length_stay_within_their_blocks)
{
	uint64_t seed = 1, done = 0, failed = 0, now;
	const struct ring *windows;
	size_t strays = 0;

	ASSERT_TRUE(card_start(&self->card));
	windows = &self->card.module->rings[WIGLAN_RING_WINDOW];
	now = present(&self->card);
	for (int round = 0; round < 40; round++) {
		struct wiglan_descriptor *requests[8];

		for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
			uint64_t start = now + random_next(&seed) % 60000 - 20000;
			uint32_t length = 1 + random_next(&seed) % (1 << random_next(&seed) % 16);
			uint8_t chains = 1 + random_next(&seed) % 2;

			requests[i] = request(&self->card, WIGLAN_DESCRIPTOR_BURST + i % 2, start,
					      length, chains);
			requests[i]->block =
				windows->blocks - DIV_ROUND_UP(4 * chains * length, 4096);
		}
		ASSERT_TRUE(await_windows(&self->card, now + 100000));
		for (size_t i = 1; i < ARRAY_SIZE(requests); i += 2)
			*(requests[i]->result ? &failed : &done) += 1;
		now = present(&self->card);
	}
	TH_LOG("%d windows were done, and %d failed", (int)done, (int)failed);
	EXPECT_TRUE(done > 20 && failed > 20);
	for (size_t i = 0; i < (size_t)(windows->blocks - 64) * 4096 / 8; i++)
		strays += ((const uint64_t *)windows->data)[i] != 0;
	EXPECT_EQ(0, strays);
}

TEST_HARNESS_MAIN
