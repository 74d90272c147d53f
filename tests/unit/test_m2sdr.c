// SPDX-License-Identifier: GPL-2.0
/*
 * The emulated M2SDR has the faults of the real one, which the driver's tests rely on. Two cards
 * are driven here as the vendor's driver does it, with both engines in a loop.
 */
#include <linux/pci_regs.h>

#include <card/ad9361.h>
#include <card/m2sdr.h>

#include "base/util.h"
#include "sim/cards/faults.h"
#include "sim/cards/m2sdr.h"
#include "support/support.h"

#define BUFFER	   1024 /* words */
#define TX_BUFFERS 8
#define RX_BUFFERS 32
#define RATE_HZ	   20e6
#define PULSE	   100 /* words */

static struct host {
	struct pcie_bus bus;
	struct card *card;
	uint32_t shift;
	unsigned int interrupts;
	struct memory {
		int16_t tx[TX_BUFFERS * BUFFER][4], rx[RX_BUFFERS * BUFFER][4];
	} memory;
} sender, receiver;

static struct scenario scenario;
static struct air air;

static void *memory_at(struct pcie_bus *bus, uint64_t address, size_t size, enum dma_access access)
{
	assert_true(address + size <= sizeof(struct memory));
	return (char *)&container_of(bus, struct host, bus)->memory + address;
}

static void count_interrupt(struct pcie_bus *bus, unsigned int vector)
{
	assert_int_equal(vector, 0);
	container_of(bus, struct host, bus)->interrupts++;
}

static void write_chip(struct host *h, uint32_t address, uint8_t value)
{
	card_write(h->card, M2SDR_SPI_OUT + h->shift, M2SDR_SPI_OUT_WRITE | address << 8 | value);
	card_write(h->card, M2SDR_SPI_CONTROL + h->shift, M2SDR_SPI_CONTROL_START);
}

static void loop(struct host *h, uint32_t engine, size_t address, size_t buffers)
{
	for (size_t i = 0; i < buffers; i++) {
		card_write(h->card, engine + M2SDR_DMA_LENGTH,
			   BUFFER * M2SDR_WORD_BYTES | (i % 4 == 3 ? 0 : M2SDR_DMA_LENGTH_QUIET));
		card_write(h->card, engine + M2SDR_DMA_ADDRESS_LOW,
			   address + i * BUFFER * M2SDR_WORD_BYTES);
		card_write(h->card, engine + M2SDR_DMA_ADDRESS_HIGH, 0);
	}
	card_write(h->card, engine + M2SDR_DMA_LOOP, 1);
	card_write(h->card, engine + M2SDR_DMA_ENABLE, M2SDR_DMA_ENABLE_ON);
}

/* 38.4 MHz * 25 / 4 / 12 is the rate, and 38.4 MHz * 250 / 4 the carrier. */
static void set_up_chip(struct host *h)
{
	card_write(h->card, M2SDR_CHIP_PINS, 0);
	card_write(h->card, M2SDR_CHIP_PINS, M2SDR_CHIP_PINS_ON);
	write_chip(h, AD9361_BBPLL_INTEGER, 25);
	write_chip(h, AD9361_BBPLL_DIVIDER, 2);
	write_chip(h, AD9361_RX_FILTERS, 0x2c);
	write_chip(h, AD9361_TX_SYNTH, 250);
	write_chip(h, AD9361_DIVIDERS, 0x11);
}

static void plug_in(struct host *h, const char *name, bool july)
{
	*h = (struct host){ { .memory = memory_at, .raise = count_interrupt },
			    .shift = july ? M2SDR_CHIP_SHIFT : 0 };
	h->card = card_create(july ? &m2sdr_july_model : &m2sdr_model, &air, name, &h->bus, NULL);
	card_config_write(h->card, PCI_COMMAND, PCI_COMMAND_MEMORY | PCI_COMMAND_MASTER, 2);
	set_up_chip(h);
	loop(h, M2SDR_TX, offsetof(struct memory, tx), TX_BUFFERS);
	loop(h, M2SDR_RX, offsetof(struct memory, rx), RX_BUFFERS);
}

static int setup(void **state)
{
	scenario_init(&scenario);
	scenario.air.clock = CLOCK_FREE;
	scenario.any_radio.radio.offset_ppm = 0;
	scenario.any_path.path.channel = CHANNEL_CABLE;
	scenario.any_path.path.distance_m = 1;
	scenario.any_path.path.loss_db = 20;
	air_init(&air, &scenario, NULL);
	plug_in(&sender, "a", false);
	plug_in(&receiver, "b", true);
	return 0;
}

static int teardown(void **state)
{
	card_destroy(sender.card);
	card_destroy(receiver.card);
	air_release(&air);
	scenario_free(&scenario);
	return 0;
}

static void start(void)
{
	card_write(sender.card, M2SDR_START, 1);
	card_write(receiver.card, M2SDR_START, 1);
}

static void run_until(unsigned int buffers)
{
	air_advance(&air, (buffers + 0.5) * BUFFER / RATE_HZ);
}

static void put_pulse(size_t at, int16_t value)
{
	for (size_t n = at; n < at + PULSE; n++)
		sender.memory.tx[n][0] = value;
}

static cf32 heard(size_t at)
{
	return CMPLXF(receiver.memory.rx[at][0], receiver.memory.rx[at][1]);
}

/* Where the next pulse starts in the RX stream, or -1. */
static int find_pulse(size_t from)
{
	for (size_t n = from; n < ARRAY_SIZE(receiver.memory.rx); n++)
		if (cabsf(heard(n)) > 100)
			return (int)n;
	return -1;
}

static void test_a_ring_that_is_left_alone_is_sent_again(void **state)
{
	const int lap = TX_BUFFERS * BUFFER;

	put_pulse(5000, 1000);
	start();
	run_until(RX_BUFFERS);
	for (int at = 0; at < RX_BUFFERS * BUFFER; at += lap)
		assert_near(find_pulse(at), at + 5000 + 42, 1);
}

static void test_what_is_written_within_the_read_ahead_waits_for_the_next_lap(void **state)
{
	start();
	run_until(1);
	put_pulse(BUFFER + M2SDR_READ_AHEAD - 2 * PULSE, 1000);
	put_pulse(BUFFER + M2SDR_READ_AHEAD, 1000);
	run_until(RX_BUFFERS);
	assert_near(find_pulse(0), BUFFER + M2SDR_READ_AHEAD + 42, 1);
	assert_near(find_pulse(9000), (TX_BUFFERS + 1) * BUFFER + M2SDR_READ_AHEAD - 2 * PULSE + 42,
		    1);
}

static void test_a_value_beyond_12_bits_wraps(void **state)
{
	put_pulse(5000, 2047);
	put_pulse(6000, 2048);
	start();
	run_until(TX_BUFFERS);
	assert_near(crealf(heard(6100) / heard(5100)), -1, 0.02);
}

static void test_a_slip_shifts_all_that_follows_and_shows_only_in_a_level(void **state)
{
	const int lap = TX_BUFFERS * BUFFER;

	put_pulse(6000, 1000);
	start();
	card_config_write(sender.card, FAULTS_ACTIVE, FAULT_TX_SLIP, 4);
	run_until(TX_BUFFERS);
	assert_near(find_pulse(0), 6042 + 300, 1);
	assert_int_equal(card_read(sender.card, M2SDR_TX_FIFO_LEVEL), 0);
	assert_int_not_equal(card_read(receiver.card, M2SDR_TX_FIFO_LEVEL), 0);
	assert_int_equal(card_read(receiver.card, M2SDR_RX_FIFO_LEVEL), 0);

	card_config_write(receiver.card, FAULTS_ACTIVE, FAULT_RX_SLIP, 4);
	run_until(2 * TX_BUFFERS);
	assert_near(find_pulse(lap), lap + 6042, 1);
	assert_int_equal(card_read(receiver.card, M2SDR_RX_FIFO_LEVEL), M2SDR_FIFO_DEPTH);
}

static void test_the_phase_between_the_chains_jumps_at_each_set_up(void **state)
{
	unsigned int phases = 0;

	for (size_t n = 0; n < ARRAY_SIZE(sender.memory.tx); n++) {
		sender.memory.tx[n][0] = 1000;
		sender.memory.tx[n][2] = 1000;
	}
	card_write(receiver.card, M2SDR_START, 1);
	for (unsigned int end = 4; end <= RX_BUFFERS; end += 4) {
		const size_t at = (size_t)(end - 2) * BUFFER;
		const int16_t *second = receiver.memory.rx[at] + 2;

		card_write(sender.card, M2SDR_START, 0);
		set_up_chip(&sender);
		card_write(sender.card, M2SDR_START, 1);
		run_until(end);
		assert_true(cabsf(heard(at)) > 100);
		phases |=
			1u << (lrint(cargf(CMPLXF(second[0], second[1]) / heard(at)) / M_PI_2) & 3);
	}
	assert_true(__builtin_popcount(phases) > 2);
}

static void test_progress_and_interrupts(void **state)
{
	const uint32_t progress = M2SDR_RX + M2SDR_DMA_PROGRESS;

	card_write(receiver.card, M2SDR_IRQ_ENABLE, M2SDR_IRQ_RX);
	start();
	run_until(1);
	assert_int_equal(card_read(receiver.card, progress), 0);
	run_until(RX_BUFFERS + 3);
	assert_int_equal(card_read(receiver.card, progress), 1 << 16 | 2);
	assert_int_equal(receiver.interrupts, RX_BUFFERS / 4);
	assert_int_equal(card_read(receiver.card, M2SDR_IRQ_PENDING), M2SDR_IRQ_RX);
	assert_int_equal(sender.interrupts, 0);
}

static void test_nothing_moves_until_the_chip_is_set_up(void **state)
{
	card_write(receiver.card, M2SDR_CHIP_PINS, 0);
	start();
	run_until(4);
	assert_int_equal(card_read(sender.card, M2SDR_RX + M2SDR_DMA_PROGRESS), 3);
	assert_int_equal(card_read(receiver.card, M2SDR_RX + M2SDR_DMA_PROGRESS), 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_a_ring_that_is_left_alone_is_sent_again),
		TEST(test_what_is_written_within_the_read_ahead_waits_for_the_next_lap),
		TEST(test_a_value_beyond_12_bits_wraps),
		TEST(test_a_slip_shifts_all_that_follows_and_shows_only_in_a_level),
		TEST(test_the_phase_between_the_chains_jumps_at_each_set_up),
		TEST(test_progress_and_interrupts),
		TEST(test_nothing_moves_until_the_chip_is_set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
