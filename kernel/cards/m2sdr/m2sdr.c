// SPDX-License-Identifier: GPL-2.0
/* The M2SDR as a card of the core. state.h has the plan of this folder. */
#include <linux/bitfield.h>
#include <linux/delay.h>

#include "cards/m2sdr/chip.h"
#include "cards/m2sdr/m2sdr.h"
#include "cards/m2sdr/node.h"
#include "cards/m2sdr/queues.h"
#include "cards/m2sdr/stream.h"

#define RESET_US 10000

/*
 * A received sample waits for one interrupt and the burst that answers it for another, and that
 * must be ahead of the card's fetching. The host needs some time too.
 */
#define TURNAROUND_SAMPLES (2 * M2SDR_PERIOD + M2SDR_LEAD + M2SDR_RX_BUFFER)
#define TURNAROUND_HOST_NS 300000

/* The chip's gain cannot be timed. The set-up fixes it, so bursts and windows have none. */
static const struct wgl_limits m2sdr_limits = {
	.chains = M2SDR_CHAINS,
	.min_freq_khz = 70000,
	.max_freq_khz = 6000000,
	.min_rate_hz = 2500000,
	.max_rate_hz = 61440000,
	.min_txpower_cdbm = -3000,
	.max_txpower_cdbm = M2SDR_MAX_POWER_CDBM,
	.turnaround_ns = TURNAROUND_HOST_NS,
	.turnaround_samples = TURNAROUND_SAMPLES,
	.max_oversampling = 1,
	.fixed_tuning = true,
};

static bool m2sdr_resembles(struct pci_dev *pci)
{
	return pci->class >> 8 == M2SDR_PCI_CLASS && pci_resource_flags(pci, 0) & IORESOURCE_MEM &&
	       pci_resource_len(pci, 0) == M2SDR_BAR_SIZE && pci_msi_vec_count(pci) > 0;
}

static void m2sdr_read_identifier(struct wgl_card *card, char *text, size_t size)
{
	size_t i;

	for (i = 0; i < size - 1; i++) {
		text[i] = readl(card->registers + M2SDR_IDENTIFIER + i * sizeof(u32));
		if (!text[i])
			break;
	}
	text[i] = '\0';
}

/* The version has not changed with the layout, so this looks for the idle SPI master's status. */
static int m2sdr_find_chip_shift(struct wgl_card *card)
{
	int shift;

	for (shift = 0; shift <= M2SDR_CHIP_SHIFT; shift += M2SDR_CHIP_SHIFT)
		if (readl(card->registers + M2SDR_SPI_STATUS + shift) == M2SDR_SPI_STATUS_DONE)
			return shift;
	return -ENODEV;
}

static int m2sdr_identify(struct wgl_card *card)
{
	char start[sizeof(M2SDR_IDENTIFIER_START)];

	m2sdr_read_identifier(card, start, sizeof(start));
	if (strcmp(start, M2SDR_IDENTIFIER_START) ||
	    FIELD_GET(M2SDR_VERSION_MAJOR, readl(card->registers + M2SDR_VERSION)) != 1 ||
	    !(readl(card->registers + M2SDR_FEATURES) & M2SDR_FEATURES_PCIE))
		return -ENODEV;
	return min(m2sdr_find_chip_shift(card), 0);
}

static int m2sdr_probe(struct wgl_card *card)
{
	u32 version = readl(card->registers + M2SDR_VERSION);
	struct device *dev = &card->pci->dev;
	char identifier[M2SDR_IDENTIFIER_SIZE];
	struct m2sdr *m2sdr;

	m2sdr = devm_kzalloc(dev, sizeof(*m2sdr), GFP_KERNEL);
	if (!m2sdr)
		return -ENOMEM;
	m2sdr->dev = dev;
	m2sdr->registers = card->registers;
	m2sdr->chip_shift = m2sdr_find_chip_shift(card) > 0 ? M2SDR_CHIP_SHIFT : 0;
	card->private = m2sdr;
	card->limits = m2sdr_limits;
	card->major = FIELD_GET(M2SDR_VERSION_MAJOR, version);
	card->minor = FIELD_GET(M2SDR_VERSION_MINOR, version);
	m2sdr_read_identifier(card, identifier, sizeof(identifier));
	dev_info(dev, "%s; SPI at %#x\n", identifier, M2SDR_SPI_CONTROL + m2sdr->chip_shift);

	/* Another driver may have left the stream, its headers or a loopback on. */
	m2sdr_write(m2sdr, M2SDR_RESET, 1);
	fsleep(RESET_US);
	return m2sdr_chip_probe(m2sdr) ?: m2sdr_stream_init(m2sdr);
}

static enum wgl_card_state m2sdr_state(struct wgl_card *card)
{
	u32 started = m2sdr_read(m2sdr_of(card), M2SDR_START);

	if (PCI_POSSIBLE_ERROR(started))
		return WGL_CARD_GONE;
	return started ? WGL_CARD_STREAMING : WGL_CARD_STOPPED;
}

static u64 m2sdr_clock(struct wgl_card *card)
{
	m2sdr_stream_update(m2sdr_of(card));
	return m2sdr_of(card)->stream.received;
}

/* Only the power is ours to set. The carrier and the rate are checked when the stream starts. */
static void m2sdr_tune(struct wgl_card *card, const struct wgl_tuning *tuning)
{
	struct m2sdr *m2sdr = m2sdr_of(card);
	bool new_power = tuning->txpower_cdbm != m2sdr->tuning.txpower_cdbm;

	m2sdr->tuning = *tuning;
	if (new_power && m2sdr->stream.running)
		m2sdr_chip_set_power(m2sdr);
}

static int m2sdr_start(struct wgl_card *card)
{
	struct m2sdr *m2sdr = m2sdr_of(card);
	int err;

	err = m2sdr_chip_check(m2sdr);
	if (err)
		return err;
	memset(m2sdr->queues, 0, sizeof(m2sdr->queues));
	m2sdr_chip_set_power(m2sdr);
	m2sdr_stream_start(m2sdr);
	return 0;
}

static int m2sdr_stop(struct wgl_card *card)
{
	m2sdr_chip_silence(m2sdr_of(card));
	return m2sdr_stream_stop(m2sdr_of(card));
}

/* Bursts are laid nowhere else, so if the interrupts stop, nothing new is sent. */
static enum wgl_slip m2sdr_serve(struct wgl_card *card)
{
	struct m2sdr *m2sdr = m2sdr_of(card);
	enum wgl_slip slip;

	/* The watchdog deals with a card that has gone. */
	if (!m2sdr_stream_update(m2sdr))
		return WGL_NO_SLIP;
	slip = m2sdr_stream_slip(m2sdr);
	if (slip)
		return slip;

	m2sdr_stream_refill(m2sdr);
	m2sdr_lay_bursts(m2sdr);
	m2sdr_cut_windows(m2sdr);
	m2sdr_write(m2sdr, M2SDR_IRQ_CLEAR, M2SDR_IRQ_RX);
	return WGL_NO_SLIP;
}

static void m2sdr_set_horizon(struct wgl_card *card, u64 sample)
{
	m2sdr_stream_set_horizon(m2sdr_of(card), sample);
}

const struct wgl_card_ops m2sdr_ops = {
	.irq_types = PCI_IRQ_MSI,
	.resembles = m2sdr_resembles,
	.probe = m2sdr_probe,
	.identify = m2sdr_identify,
	.add = m2sdr_node_register,
	.remove = m2sdr_node_unregister,
	.state = m2sdr_state,
	.clock = m2sdr_clock,
	.tune = m2sdr_tune,
	.start = m2sdr_start,
	.stop = m2sdr_stop,
	.serve = m2sdr_serve,
	.submit = m2sdr_submit,
	.set_horizon = m2sdr_set_horizon,
	.progress = m2sdr_progress,
	.result = m2sdr_result,
};
