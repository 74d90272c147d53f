// SPDX-License-Identifier: GPL-2.0
/*
 * The M2SDR's registers. Left out are its flash, its sensors, the headers in its streams, the modes
 * with one channel or 8 bits, and the wait for a second's pulse before a start.
 */
#include <string.h>

#include <linux/pci_regs.h>

#include "base/error.h"
#include "base/util.h"
#include "sim/cards/faults.h"
#include "sim/cards/m2sdr.h"
#include "sim/cards/m2sdr_stream.h"

#define IDENTIFIER	 M2SDR_IDENTIFIER_START " / m2 variant / " M2SDR_EMULATED
#define OTHER_IDENTIFIER "LiteX SoC of another board"

#define SI5351_ADDRESS	    0x60
#define SI5351_STATUS_VALUE 0x11
#define I2C_SEND_COUNT	    0x007
#define I2C_ROOM	    0x001
#define I2C_RESULT	    0x002
#define I2C_NO_ANSWER	    0x100

/* The digital loopbacks are not paced by any clock. This is a pace that a guest can follow. */
#define LOOPBACK_BLOCK_S 2e-3

/* The registers that hold a value and do no more, or whose writing obey() takes further. */
static const struct plain_register {
	uint32_t offset, initial, writable;
} plain_registers[] = {
	{ M2SDR_SCRATCH, 0x12345678, UINT32_MAX },
	{ M2SDR_ICAP_DONE, 1 },
	{ M2SDR_DMA_LOOPBACK, 0, 1 },
	{ M2SDR_START, 0, 1 },
	{ M2SDR_START_AT_PULSE, 0, 3 },
	{ M2SDR_TX_FIFO, M2SDR_FIFO_DEPTH, UINT32_MAX },
	{ M2SDR_RX_FIFO, M2SDR_FIFO_DEPTH, UINT32_MAX },
	{ M2SDR_FEATURES, 0x21 },
	{ M2SDR_PCIE_LINK, 0x5 }, /* two lanes of the second generation */
	{ M2SDR_TIME_CONTROL, M2SDR_TIME_CONTROL_RUN, 3 },
	{ M2SDR_TIME_STEP, 10 << 24 },
	{ M2SDR_I2C_SETTINGS, 0, UINT32_MAX },
	{ M2SDR_I2C_ADDRESS, 0, 0x7f },
	{ M2SDR_I2C_LAST, 0x100 }, /* the gateware has programmed the Si5351 */
	{ M2SDR_TX_HEADERS, 1, 3 },
	{ M2SDR_TX_FRAME_WORDS, M2SDR_BLOCK - 2, UINT32_MAX },
	{ M2SDR_RX_HEADERS, 1, 3 },
	{ M2SDR_RX_FRAME_WORDS, M2SDR_BLOCK - 2, UINT32_MAX },
	{ M2SDR_CHIP_PINS, 0, UINT32_MAX },
	{ M2SDR_CHIP_FORMAT, 0, 3 },
	{ M2SDR_SPI_STATUS, M2SDR_SPI_STATUS_DONE },
	{ M2SDR_SPI_OUT, 0, UINT32_MAX },
	{ M2SDR_CHIP_PORT, 0, 3 },
	{ M2SDR_CHIP_TEST, 0, 1 },
	{ M2SDR_STREAM_LOOPBACK, 0, 1 },
};

struct m2sdr {
	struct card card;
	uint32_t chip_shift;
	uint64_t random;

	struct logic {
		uint32_t plain[ARRAY_SIZE(plain_registers)];
		double reset_s; /* air time */
		uint64_t latched_ns;
		uint8_t spi_in;
		uint8_t si5351[256], i2c_in;
		unsigned int i2c_results;
	} logic;
	struct m2sdr_stream stream;
	double loopback_wall_s;
};

static struct m2sdr *m2sdr_of(struct card *card)
{
	return container_of(card, struct m2sdr, card);
}

/* Returns -1 if it is none of them. */
static int find_plain(uint32_t offset)
{
	for (size_t i = 0; i < ARRAY_SIZE(plain_registers); i++)
		if (plain_registers[i].offset == offset)
			return (int)i;
	return -1;
}

static uint32_t plain(const struct m2sdr *m, uint32_t offset)
{
	int i = find_plain(offset);

	return i < 0 ? 0 : m->logic.plain[i];
}

static bool is_started(const struct m2sdr *m)
{
	return plain(m, M2SDR_START) || plain(m, M2SDR_START_AT_PULSE);
}

static bool loops_back(const struct m2sdr *m)
{
	return plain(m, M2SDR_DMA_LOOPBACK) || (plain(m, M2SDR_STREAM_LOOPBACK) && is_started(m));
}

/* Lockstep takes the scratch register for the number of blocks that the host has provided for. */
static void follow_registers(struct m2sdr *m)
{
	m2sdr_stream_run(&m->stream, is_started(m) && !loops_back(m));
	if (m->card.radio->streaming)
		m2sdr_stream_pace(&m->stream, plain(m, M2SDR_SCRATCH));
}

static void reset(struct card *card)
{
	struct m2sdr *m = m2sdr_of(card);

	air_set_streaming(card->radio, false);
	m->logic = (struct logic){ .reset_s = card->radio->air->now_s };
	for (size_t i = 0; i < ARRAY_SIZE(plain_registers); i++)
		m->logic.plain[i] = plain_registers[i].initial;
	m->stream = (struct m2sdr_stream){ card };
}

static uint32_t identifier_at(const struct m2sdr *m, size_t index)
{
	const char *text =
		air_is_lockstep(m->card.radio->air) ? IDENTIFIER M2SDR_IN_LOCKSTEP : IDENTIFIER;

	if (card_faults(&m->card) & FAULT_STRANGER)
		text = OTHER_IDENTIFIER;
	return index < strlen(text) ? (uint8_t)text[index] : 0;
}

/* Where a register lies in the release's layout. Those that only a later one has lie nowhere. */
static uint32_t released_offset(const struct m2sdr *m, uint32_t offset)
{
	uint32_t shift =
		card_faults(&m->card) & FAULT_UNKNOWN_LAYOUT ? 2 * M2SDR_CHIP_SHIFT : m->chip_shift;

	if (offset < M2SDR_SPI_CONTROL || offset > M2SDR_CHIP_LAST + shift)
		return offset;
	return offset < M2SDR_SPI_CONTROL + shift ? M2SDR_BAR_SIZE : offset - shift;
}

static bool is_in_engine(uint32_t offset)
{
	return offset >= M2SDR_RX && offset < M2SDR_TX + M2SDR_ENGINE_SIZE;
}

static struct litepcie_engine *engine_at(struct m2sdr *m, uint32_t offset)
{
	return offset < M2SDR_TX ? &m->stream.rx : &m->stream.tx;
}

static uint32_t i2c_status(const struct m2sdr *m)
{
	return I2C_ROOM | (m->logic.i2c_results ? I2C_RESULT : 0) |
	       (plain(m, M2SDR_I2C_ADDRESS) == SI5351_ADDRESS ? 0 : I2C_NO_ANSWER);
}

static uint32_t read_register(struct card *card, uint32_t at)
{
	struct m2sdr *m = m2sdr_of(card);
	uint32_t offset = released_offset(m, at);

	if (is_in_engine(offset))
		return litepcie_read(engine_at(m, offset), offset % M2SDR_ENGINE_SIZE);
	if ((offset - M2SDR_IDENTIFIER) / 4 < M2SDR_IDENTIFIER_SIZE)
		return identifier_at(m, (offset - M2SDR_IDENTIFIER) / 4);

	switch (offset) {
	case M2SDR_VERSION:
		return card_faults(card) & FAULT_UNKNOWN_VERSION ? 2 << 16 : 1 << 16;
	case M2SDR_SERIAL + 4:
		return (uint32_t)card->radio->seed;
	case M2SDR_IRQ_ENABLE:
		return m->stream.irq_enabled;
	case M2SDR_IRQ_PENDING:
		return m->stream.irq_pending;
	case M2SDR_TX_FIFO_LEVEL:
		return m->stream.tx_ran_dry ? 0 : M2SDR_FIFO_DEPTH;
	case M2SDR_RX_FIFO_LEVEL:
		return m->stream.rx_overflowed ? M2SDR_FIFO_DEPTH : 0;
	case M2SDR_TIME:
		return m->logic.latched_ns >> 32;
	case M2SDR_TIME + 4:
		return (uint32_t)m->logic.latched_ns;
	case M2SDR_I2C_STATUS:
		return i2c_status(m);
	case M2SDR_I2C_DATA:
		m->logic.i2c_results -= m->logic.i2c_results > 0;
		return m->logic.i2c_in;
	case M2SDR_SPI_IN:
		return m->logic.spi_in;
	default:
		return plain(m, offset);
	}
}

static void transfer_spi(struct m2sdr *m)
{
	uint32_t word = plain(m, M2SDR_SPI_OUT), address = (word & M2SDR_SPI_OUT_REGISTER) >> 8;

	m->logic.spi_in = 0;
	if (!(plain(m, M2SDR_CHIP_PINS) & 1))
		return;
	if (word & M2SDR_SPI_OUT_WRITE)
		ad9361_write(&m->stream.chip, address, word & M2SDR_SPI_OUT_VALUE);
	else
		m->logic.spi_in = ad9361_read(&m->stream.chip, address);
}

/* Two bytes are a register's address and its new value. One is an address to read. */
static void transfer_i2c(struct m2sdr *m, uint32_t bytes)
{
	uint8_t last = (uint8_t)bytes;

	if ((plain(m, M2SDR_I2C_SETTINGS) & I2C_SEND_COUNT) == 2)
		m->logic.si5351[(uint8_t)(bytes >> 8)] = last;
	else
		m->logic.i2c_in = last ? m->logic.si5351[last] : SI5351_STATUS_VALUE;
	m->logic.i2c_results++;
}

static void obey(struct m2sdr *m, uint32_t offset, uint32_t value)
{
	const struct air_radio *radio = m->card.radio;

	switch (offset) {
	case M2SDR_RESET:
		if (value & 1)
			reset(&m->card);
		break;
	case M2SDR_IRQ_ENABLE:
		m->stream.irq_enabled = value;
		break;
	case M2SDR_IRQ_CLEAR:
		m->stream.irq_pending &= ~value;
		break;
	case M2SDR_TX + M2SDR_DMA_ENABLE:
		m2sdr_stream_prefetch(&m->stream);
		break;
	case M2SDR_TX_FIFO:
		m->stream.tx_ran_dry &= !!(value & M2SDR_FIFO_STICKY);
		break;
	case M2SDR_RX_FIFO:
		m->stream.rx_overflowed &= !!(value & M2SDR_FIFO_STICKY);
		break;
	case M2SDR_TIME_CONTROL:
		if (value & M2SDR_TIME_CONTROL_LATCH)
			m->logic.latched_ns = llrint((radio->air->now_s - m->logic.reset_s) *
						     radio->oscillator * 1e9);
		break;
	case M2SDR_I2C_DATA:
		transfer_i2c(m, value);
		break;
	case M2SDR_CHIP_PINS:
		if (!(value & 1)) {
			m2sdr_stream_run(&m->stream, false);
			ad9361_reset(&m->stream.chip, &m->random);
		}
		break;
	case M2SDR_SPI_CONTROL:
		if (value == M2SDR_SPI_CONTROL_START)
			transfer_spi(m);
		break;
	default:
		break;
	}
}

static void write_register(struct card *card, uint32_t at, uint32_t value)
{
	struct m2sdr *m = m2sdr_of(card);
	uint32_t offset = released_offset(m, at);
	int i = find_plain(offset);

	if (i >= 0)
		m->logic.plain[i] ^= (m->logic.plain[i] ^ value) & plain_registers[i].writable;
	if (is_in_engine(offset))
		litepcie_write(engine_at(m, offset), offset % M2SDR_ENGINE_SIZE, value);
	obey(m, offset, value);
	follow_registers(m);
}

static void *page(struct air_port *port, enum wgl1_queue queue, uint32_t number)
{
	struct m2sdr_stream *s = &container_of(port, struct m2sdr, card.port)->stream;

	return (char *)(queue == WGL1_BURSTS ? s->dac : s->adc) + (size_t)number * WGL1_PAGE_SIZE;
}

static void complete(struct air_port *port, enum wgl1_queue queue, enum wgl1_result result,
		     uint64_t clock)
{
	struct m2sdr *m = container_of(port, struct m2sdr, card.port);

	if (queue == WGL1_BURSTS)
		return;
	m2sdr_stream_advance(&m->stream);
	follow_registers(m);
}

static double tick(struct card *card, double wall_s)
{
	struct m2sdr *m = m2sdr_of(card);

	if (!loops_back(m))
		return INFINITY;
	if (wall_s >= m->loopback_wall_s) {
		m2sdr_stream_loop_back(&m->stream);
		m->loopback_wall_s = wall_s + LOOPBACK_BLOCK_S;
	}
	return m->loopback_wall_s - wall_s;
}

static void show_state(struct card *card)
{
	const struct m2sdr_stream *s = &m2sdr_of(card)->stream;
	double sent_s = s->sent_until ? air_time_of(card->radio, s->sent_until) : 0;

	pcie_define(&card->pcie, FAULTS_AIR_TIME_US, 4, llrint(card->radio->air->now_s * 1e6), 0);
	pcie_define(&card->pcie, FAULTS_SENT_UNTIL_US, 4, llrint(sent_s * 1e6), 0);
	pcie_define(&card->pcie, FAULTS_SENT_SAMPLES, 4, s->sent_samples, 0);
	pcie_define(&card->pcie, FAULTS_ATTENUATION, 4, s->chip.attenuation, 0);
}

static void obey_faults(struct card *card)
{
	if (card_faults(card) & (FAULT_DEAD | FAULT_POWER_LOSS))
		reset(card);
	card_end_faults(card, FAULT_POWER_LOSS);
	follow_registers(m2sdr_of(card));
}

static int open_card(struct card *card, struct wiglan_error *err)
{
	struct air_radio *radio = card->radio;

	if (radio->config.antennas < M2SDR_CHAINS)
		return fail(err, EINVAL, "the radio '%s' has one antenna, and an M2SDR needs two",
			    radio->name);
	radio->continuous = true;
	m2sdr_of(card)->random = radio->seed;
	radio->limits.max_gain_cdb = AD9361_ATTENUATION_MAX * AD9361_ATTENUATION_STEP_CDB;
	m2sdr_of(card)->chip_shift = card->model == &m2sdr_july_model ? M2SDR_CHIP_SHIFT : 0;
	return 0;
}

static const struct pcie_identity identity = {
	.vendor = M2SDR_PCI_VENDOR,
	.device = M2SDR_PCI_DEVICE,
	.class = M2SDR_PCI_CLASS,
	.bar_size = M2SDR_BAR_SIZE,
	.link = PCI_EXP_LNKSTA_CLS_5_0GB | PCI_EXP_LNKSTA_NLW_X2,
};

#define M2SDR_MODEL(model_name)                                                              \
	{                                                                                    \
		.name = (model_name), .size = sizeof(struct m2sdr), .identity = &identity,   \
		.port = { page, complete }, .open = open_card, .reset = reset,               \
		.show_state = show_state, .obey_faults = obey_faults, .read = read_register, \
		.write = write_register, .tick = tick,                                       \
	}

const struct card_model m2sdr_model = M2SDR_MODEL("m2sdr");
const struct card_model m2sdr_july_model = M2SDR_MODEL("m2sdr-2026-07");
