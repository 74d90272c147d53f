// SPDX-License-Identifier: GPL-2.0
/* The WGL1 card: every access to its registers and descriptors. */
#include <linux/bitfield.h>
#include <linux/dma-mapping.h>
#include <linux/io-64-nonatomic-lo-hi.h>
#include <linux/iopoll.h>

#include <card/wgl1.h>

#include "card.h"

#define TABLES		(WGL_QUEUE_BLOCKS / WGL1_TABLE_PAGES)
#define STOP_POLL_US	100
#define STOP_TIMEOUT_US 100000

static_assert(WGL_BLOCK_SIZE == WGL1_PAGE_SIZE);
static_assert(WIGLAN_MAX_SAMPLES <= WGL1_MAX_SAMPLES);

/* What the card reads and writes for one queue, apart from samples and page tables. */
struct wgl1_shared {
	struct wgl1_descriptor ring[WGL_QUEUE_ENTRIES];
	__le64 directory[TABLES];
	__le32 progress;
};

struct wgl1_state {
	struct wgl1_shared *shared;
	dma_addr_t address;
	__le64 *tables[TABLES];
};

static struct wgl1_state *wgl1_state(struct wgl_card *card, enum wgl_queue queue)
{
	return (struct wgl1_state *)card->private + queue;
}

static void __iomem *wgl1_queue_registers(struct wgl_card *card, enum wgl_queue queue)
{
	return card->registers + WGL1_QUEUE(queue == WGL_BURSTS ? WGL1_BURSTS : WGL1_WINDOWS);
}

static void wgl1_stop(struct wgl_card *card)
{
	u32 status;

	writel(0, card->registers + WGL1_CONTROL);
	/* A card that has gone reads as all ones, and is as quiet as one that has stopped. */
	if (readl_poll_timeout(card->registers + WGL1_STATUS, status,
			       !(status & WGL1_STATUS_STREAMING) || status == U32_MAX, STOP_POLL_US,
			       STOP_TIMEOUT_US))
		pci_err(card->pci, "the card does not stop\n");
}

static int wgl1_read_limits(struct wgl_card *card)
{
	struct wgl_limits *limits = &card->limits;
	void __iomem *registers = card->registers;
	__le64 address = cpu_to_le64(lo_hi_readq(registers + WGL1_ADDRESS));

	memcpy(card->address, &address, ETH_ALEN);
	limits->chains = FIELD_GET(WGL1_CAPS_CHAINS, readl(registers + WGL1_CAPS));
	limits->min_freq_khz = readl(registers + WGL1_FREQ_MIN);
	limits->max_freq_khz = readl(registers + WGL1_FREQ_MAX);
	limits->min_rate_hz = readl(registers + WGL1_RATE_MIN);
	limits->max_rate_hz = readl(registers + WGL1_RATE_MAX);
	limits->min_txpower_cdbm = readl(registers + WGL1_POWER_MIN);
	limits->max_txpower_cdbm = readl(registers + WGL1_POWER_MAX);
	limits->max_gain_cdb = readl(registers + WGL1_GAIN_MAX);
	limits->full_scale_cdbm = readl(registers + WGL1_FULL_SCALE);
	limits->turnaround_ns = readl(registers + WGL1_TURNAROUND);

	if (limits->chains < 1 || limits->chains > 4 || limits->max_gain_cdb > U16_MAX ||
	    limits->min_freq_khz > limits->max_freq_khz ||
	    limits->min_rate_hz > limits->max_rate_hz ||
	    limits->min_txpower_cdbm > limits->max_txpower_cdbm)
		return dev_err_probe(&card->pci->dev, -EIO, "the card's limits make no sense\n");
	return 0;
}

static int wgl1_alloc_queue(struct device *dev, struct wgl1_state *state)
{
	dma_addr_t address;
	unsigned int i;

	state->shared =
		dmam_alloc_coherent(dev, sizeof(*state->shared), &state->address, GFP_KERNEL);
	if (!state->shared)
		return -ENOMEM;
	for (i = 0; i < TABLES; i++) {
		state->tables[i] = dmam_alloc_coherent(dev, WGL1_PAGE_SIZE, &address, GFP_KERNEL);
		if (!state->tables[i])
			return -ENOMEM;
		state->shared->directory[i] = cpu_to_le64(address);
	}
	return 0;
}

static int wgl1_probe(struct wgl_card *card)
{
	struct device *dev = &card->pci->dev;
	u32 version;
	int err;

	if (pci_resource_len(card->pci, 0) < WGL1_BAR_SIZE ||
	    readl(card->registers + WGL1_ID) != WGL1_ID_VALUE)
		return dev_err_probe(dev, -ENODEV, "the card does not answer\n");
	version = FIELD_GET(WGL1_VERSION_MAJOR, readl(card->registers + WGL1_VERSION));
	if (version != 1)
		return dev_err_probe(dev, -ENODEV, "card version %u is not supported\n", version);

	wgl1_stop(card);
	err = wgl1_read_limits(card);
	if (err)
		return err;

	card->private = devm_kcalloc(dev, WGL_QUEUES, sizeof(struct wgl1_state), GFP_KERNEL);
	if (!card->private)
		return -ENOMEM;
	err = wgl1_alloc_queue(dev, wgl1_state(card, WGL_BURSTS));
	if (err)
		return err;
	return wgl1_alloc_queue(dev, wgl1_state(card, WGL_WINDOWS));
}

static void wgl1_tune(struct wgl_card *card, const struct wgl_tuning *tuning)
{
	writel(tuning->freq_khz, card->registers + WGL1_FREQ);
	writel(tuning->rate_hz, card->registers + WGL1_RATE);
	writel(tuning->txpower_cdbm, card->registers + WGL1_POWER);
}

static void wgl1_set_block(struct wgl_card *card, enum wgl_queue queue, u32 block,
			   dma_addr_t address)
{
	__le64 *table = wgl1_state(card, queue)->tables[block / WGL1_TABLE_PAGES];

	table[block % WGL1_TABLE_PAGES] = cpu_to_le64(address);
}

static void wgl1_start(struct wgl_card *card)
{
	enum wgl_queue queue;

	for (queue = 0; queue < WGL_QUEUES; queue++) {
		void __iomem *registers = wgl1_queue_registers(card, queue);
		struct wgl1_state *state = wgl1_state(card, queue);

		state->shared->progress = 0;
		lo_hi_writeq(state->address, registers + WGL1_QUEUE_RING);
		lo_hi_writeq(state->address + offsetof(struct wgl1_shared, directory),
			     registers + WGL1_QUEUE_DIRECTORY);
		lo_hi_writeq(state->address + offsetof(struct wgl1_shared, progress),
			     registers + WGL1_QUEUE_PROGRESS);
		writel(WGL_QUEUE_ENTRIES, registers + WGL1_QUEUE_ENTRIES);
		writel(WGL_QUEUE_BLOCKS, registers + WGL1_QUEUE_PAGES);
		writel(queue % card->vectors, registers + WGL1_QUEUE_VECTOR);
	}
	writel(WGL1_CONTROL_STREAM, card->registers + WGL1_CONTROL);
}

static void wgl1_submit(struct wgl_card *card, enum wgl_queue queue, u32 index,
			const struct wiglan_descriptor *descriptor)
{
	wgl1_state(card, queue)->shared->ring[index % WGL_QUEUE_ENTRIES] = (struct wgl1_descriptor){
		.start = cpu_to_le64(descriptor->start_sample),
		.samples = cpu_to_le32(descriptor->length),
		.page = cpu_to_le32(descriptor->block),
		.gain = cpu_to_le16(descriptor->gain_cdb),
		.chains = descriptor->chains,
		.sequence = cpu_to_le16(~index & U16_MAX),
	};
}

/* writel() puts the descriptors in memory before the card hears of them. */
static void wgl1_doorbell(struct wgl_card *card, enum wgl_queue queue, u32 producer)
{
	writel(producer, wgl1_queue_registers(card, queue) + WGL1_QUEUE_PRODUCER);
}

static void wgl1_set_horizon(struct wgl_card *card, u64 sample)
{
	lo_hi_writeq(sample, card->registers + WGL1_HORIZON);
}

static u32 wgl1_progress(struct wgl_card *card, enum wgl_queue queue)
{
	u32 progress = le32_to_cpu(READ_ONCE(wgl1_state(card, queue)->shared->progress));

	/* The card wrote the results and the samples first. */
	dma_rmb();
	return progress;
}

static void wgl1_result(struct wgl_card *card, enum wgl_queue queue, u32 index,
			struct wiglan_descriptor *descriptor)
{
	static const u8 results[] = {
		[WGL1_DONE] = WIGLAN_RESULT_DONE,
		[WGL1_LATE] = WIGLAN_RESULT_LATE,
		[WGL1_OVERFLOW] = WIGLAN_RESULT_OVERFLOW,
		[WGL1_INVALID] = WIGLAN_RESULT_INVALID,
	};
	struct wgl1_descriptor *done =
		&wgl1_state(card, queue)->shared->ring[index % WGL_QUEUE_ENTRIES];
	u16 result = le16_to_cpu(READ_ONCE(done->result));

	descriptor->clock_sample = le64_to_cpu(done->clock);
	if (le16_to_cpu(done->sequence) == (u16)index && result < ARRAY_SIZE(results))
		descriptor->result = results[result];
	else
		descriptor->result = WIGLAN_RESULT_FAULT;
}

const struct wgl_card_ops wgl1_ops = {
	.probe = wgl1_probe,
	.tune = wgl1_tune,
	.set_block = wgl1_set_block,
	.start = wgl1_start,
	.stop = wgl1_stop,
	.submit = wgl1_submit,
	.doorbell = wgl1_doorbell,
	.set_horizon = wgl1_set_horizon,
	.progress = wgl1_progress,
	.result = wgl1_result,
};
