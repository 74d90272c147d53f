// SPDX-License-Identifier: GPL-2.0
/* The WGL1 card: every access to its registers and descriptors. */
#include <linux/bitfield.h>
#include <linux/dma-mapping.h>
#include <linux/io-64-nonatomic-lo-hi.h>
#include <linux/iopoll.h>

#include <card/wgl1.h>

#include "cards/wgl1/wgl1.h"

#define TABLES		(WGL_QUEUE_BLOCKS / WGL1_TABLE_PAGES)
#define STOP_POLL_US	100
#define STOP_TIMEOUT_US 100000

static_assert(WGL_BLOCK_SIZE == WGL1_PAGE_SIZE);
static_assert(WIGLAN_FLAG_LOOPBACK == WGL1_FLAG_LOOPBACK);
static_assert(WIGLAN_FLAG_OVERSAMPLE == WGL1_FLAG_OVERSAMPLE);
static_assert(WIGLAN_MAX_SAMPLES <= WGL1_MAX_SAMPLES);

/* What the card reads and writes for one queue, apart from samples and page tables. */
struct wgl1_shared {
	struct wgl1_descriptor ring[WGL_QUEUE_ENTRIES];
	__le64 directory[TABLES];
	__le32 progress;
};

struct wgl1_queue_state {
	struct wgl1_shared *shared;
	dma_addr_t address;
	__le64 *tables[TABLES];
};

struct wgl1_state {
	struct wgl1_queue_state queues[WGL_QUEUES];
	u64 newest;	  /* the latest time that the card is known to have reached */
	u64 clock_offset; /* what the card's own clock lacks, after losing power */
};

static struct wgl1_queue_state *wgl1_queue(struct wgl_card *card, enum wgl_queue queue)
{
	return &((struct wgl1_state *)card->private)->queues[queue];
}

static void __iomem *wgl1_queue_registers(struct wgl_card *card, enum wgl_queue queue)
{
	return card->registers + WGL1_QUEUE(queue == WGL_BURSTS ? WGL1_BURSTS : WGL1_WINDOWS);
}

static bool wgl1_resembles(struct pci_dev *pci)
{
	return pci->class >> 8 == WGL1_PCI_CLASS && pci_resource_flags(pci, 0) & IORESOURCE_MEM &&
	       pci_resource_len(pci, 0) >= WGL1_BAR_SIZE && pci_msix_vec_count(pci) > 0;
}

static int wgl1_identify(struct wgl_card *card)
{
	return readl(card->registers + WGL1_ID) == WGL1_ID_VALUE ? 0 : -ENODEV;
}

static enum wgl_card_state wgl1_state(struct wgl_card *card)
{
	u32 status = readl(card->registers + WGL1_STATUS);

	if (PCI_POSSIBLE_ERROR(status))
		return WGL_CARD_GONE;
	return status & WGL1_STATUS_STREAMING ? WGL_CARD_STREAMING : WGL_CARD_STOPPED;
}

static u64 wgl1_clock(struct wgl_card *card)
{
	struct wgl1_state *state = card->private;
	u64 clock = lo_hi_readq(card->registers + WGL1_CLOCK);

	if (clock < WGL1_MAX_CLOCK)
		state->newest = max(state->newest, clock + state->clock_offset);
	return state->newest;
}

static void wgl1_rejoin_clock(struct wgl_card *card)
{
	struct wgl1_state *state = card->private;
	u64 clock = lo_hi_readq(card->registers + WGL1_CLOCK);

	if (clock < state->newest - state->clock_offset)
		state->clock_offset = state->newest - clock;
}

static u64 wgl1_card_time(struct wgl_card *card, u64 sample)
{
	const struct wgl1_state *state = card->private;

	return sample - min(sample, state->clock_offset);
}

/* A card that has gone is as quiet as one that has stopped. */
static int wgl1_stop(struct wgl_card *card)
{
	enum wgl_card_state state;

	writel(0, card->registers + WGL1_CONTROL);
	return read_poll_timeout(wgl1_state, state, state != WGL_CARD_STREAMING, STOP_POLL_US,
				 STOP_TIMEOUT_US, false, card);
}

static int wgl1_read_limits(struct wgl_card *card)
{
	struct wgl_limits *limits = &card->limits;
	void __iomem *registers = card->registers;
	__le64 address = cpu_to_le64(lo_hi_readq(registers + WGL1_ADDRESS));
	u32 caps = readl(registers + WGL1_CAPS);

	memcpy(card->address, &address, ETH_ALEN);
	limits->chains = FIELD_GET(WGL1_CAPS_CHAINS, caps);
	limits->lockstep = caps & WGL1_CAPS_HORIZON;
	limits->loopback = caps & WGL1_CAPS_LOOPBACK;
	limits->max_oversampling = 1;
	if (caps & WGL1_CAPS_OVERSAMPLE_2)
		limits->max_oversampling = caps & WGL1_CAPS_OVERSAMPLE_4 ? 4 : 2;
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

static int wgl1_alloc_queue(struct device *dev, struct wgl1_queue_state *state)
{
	dma_addr_t address;
	unsigned int i;

	state->shared = dmam_alloc_coherent(dev, sizeof(*state->shared), &address, GFP_KERNEL);
	if (!state->shared)
		return -ENOMEM;
	state->address = address;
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

	version = readl(card->registers + WGL1_VERSION);
	card->major = FIELD_GET(WGL1_VERSION_MAJOR, version);
	card->minor = FIELD_GET(WGL1_VERSION_MINOR, version);
	if (card->major != 1)
		return dev_err_probe(dev, -ENODEV, "card version %u is unknown\n", card->major);
	if (wgl1_stop(card))
		return dev_err_probe(dev, -EIO, "the card does not stop\n");

	err = wgl1_read_limits(card);
	if (err)
		return err;

	card->private = devm_kzalloc(dev, sizeof(struct wgl1_state), GFP_KERNEL);
	if (!card->private)
		return -ENOMEM;
	err = wgl1_alloc_queue(dev, wgl1_queue(card, WGL_BURSTS));
	if (err)
		return err;
	return wgl1_alloc_queue(dev, wgl1_queue(card, WGL_WINDOWS));
}

static void wgl1_tune(struct wgl_card *card, const struct wgl_tuning *tuning)
{
	enum wgl_queue queue;

	for (queue = 0; queue < WGL_QUEUES; queue++) {
		void __iomem *registers = wgl1_queue_registers(card, queue);

		writel(card->coalescing[queue].usecs, registers + WGL1_QUEUE_DELAY);
		writel(card->coalescing[queue].count, registers + WGL1_QUEUE_BATCH);
	}
	writel(tuning->freq_khz, card->registers + WGL1_FREQ);
	writel(tuning->rate_hz, card->registers + WGL1_RATE);
	writel(tuning->txpower_cdbm, card->registers + WGL1_POWER);
}

static void wgl1_set_block(struct wgl_card *card, enum wgl_queue queue, u32 block,
			   dma_addr_t address)
{
	__le64 *table = wgl1_queue(card, queue)->tables[block / WGL1_TABLE_PAGES];

	table[block % WGL1_TABLE_PAGES] = cpu_to_le64(address);
}

static int wgl1_start(struct wgl_card *card)
{
	enum wgl_queue queue;

	for (queue = 0; queue < WGL_QUEUES; queue++) {
		void __iomem *registers = wgl1_queue_registers(card, queue);
		struct wgl1_queue_state *state = wgl1_queue(card, queue);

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
	wgl1_rejoin_clock(card);
	writel(WGL1_CONTROL_STREAM, card->registers + WGL1_CONTROL);
	return 0;
}

static void wgl1_submit(struct wgl_card *card, enum wgl_queue queue, u32 index,
			const struct wiglan_descriptor *descriptor, void *samples)
{
	wgl1_queue(card, queue)->shared->ring[index % WGL_QUEUE_ENTRIES] = (struct wgl1_descriptor){
		.start = cpu_to_le64(wgl1_card_time(card, descriptor->start_sample)),
		.samples = cpu_to_le32(descriptor->length),
		.page = cpu_to_le32(descriptor->block),
		.gain = cpu_to_le16(descriptor->gain_cdb),
		.chains = descriptor->chains,
		.flags = descriptor->flags,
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
	lo_hi_writeq(wgl1_card_time(card, sample), card->registers + WGL1_HORIZON);
}

static u32 wgl1_progress(struct wgl_card *card, enum wgl_queue queue)
{
	u32 progress = le32_to_cpu(READ_ONCE(wgl1_queue(card, queue)->shared->progress));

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
		&wgl1_queue(card, queue)->shared->ring[index % WGL_QUEUE_ENTRIES];
	struct wgl1_state *state = card->private;
	u64 clock = le64_to_cpu(READ_ONCE(done->clock)) + state->clock_offset;
	u16 result = le16_to_cpu(READ_ONCE(done->result));
	bool sound = le16_to_cpu(done->sequence) == (u16)index && result < ARRAY_SIZE(results);

	/* A wrong time would have the daemon wait for ever, so none is passed on unchecked. */
	if (result == WGL1_DONE)
		sound = sound && clock == descriptor->start_sample + descriptor->length;
	else
		sound = sound && clock >= state->clock_offset && clock <= wgl1_clock(card);

	descriptor->result = sound ? results[result] : WIGLAN_RESULT_FAULT;
	descriptor->clock_sample = sound ? clock : wgl1_clock(card);
	state->newest = max(state->newest, descriptor->clock_sample);
}

const struct wgl_card_ops wgl1_ops = {
	.irq_types = PCI_IRQ_MSIX,
	.resembles = wgl1_resembles,
	.probe = wgl1_probe,
	.identify = wgl1_identify,
	.state = wgl1_state,
	.clock = wgl1_clock,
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
