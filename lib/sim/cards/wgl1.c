// SPDX-License-Identifier: GPL-2.0
/* The card's registers and its DMA, and what each fault does to them. */
#include <endian.h>
#include <string.h>

#include <linux/pci_regs.h>

#include "base/random.h"
#include "sim/cards/faults.h"
#include "sim/cards/wgl1.h"

#define VERSION		  0x00010000
#define OPTIONS		  (WGL1_CAPS_LOOPBACK | WGL1_CAPS_OVERSAMPLE_2 | WGL1_CAPS_OVERSAMPLE_4)
#define SPURIOUS_PERIOD_S 0.005
#define CLOCK_AT_POWER_ON 1000

/* The host waits in vain under these, so lockstep must not wait for the host. */
#define FAULTS_THAT_HANG (FAULT_STALLED_DMA | FAULT_BAD_PROGRESS)

struct card_queue {
	uint32_t registers[WGL1_QUEUE_SIZE / 4];
	uint32_t fetched, completed;
	uint32_t unannounced;	/* completions since the last interrupt */
	double announce_wall_s; /* 0 until tick() has seen them */
};

struct wgl1 {
	struct card base;
	struct card_queue queues[WGL1_QUEUES];
	uint32_t clock_high;  /* latched by a read of the low half */
	uint32_t horizon_low; /* waits for a write of the high half */
	uint64_t clock_lost;  /* what the radio's clock has, and the card's lost with its power */
	uint64_t last_page;   /* the bus address of the last samples that it wrote */
	uint64_t random;
	double spurious_wall_s;
};

static struct wgl1 *wgl1_of(struct card *base)
{
	return container_of(base, struct wgl1, base);
}

static uint32_t faults(const struct wgl1 *card)
{
	return card_faults(&card->base);
}

static uint64_t card_clock(const struct wgl1 *card)
{
	return air_clock(card->base.radio) - card->clock_lost;
}

static uint64_t radio_time(const struct wgl1 *card, uint64_t sample)
{
	return sample < WGL1_MAX_CLOCK ? sample + card->clock_lost : sample;
}

static uint32_t queue_word(const struct card_queue *q, size_t offset)
{
	return q->registers[offset / 4];
}

static uint64_t queue_address(const struct card_queue *q, size_t offset)
{
	return queue_word(q, offset) | (uint64_t)queue_word(q, offset + 4) << 32;
}

static uint32_t queue_entries(const struct card_queue *q)
{
	uint32_t entries = queue_word(q, WGL1_QUEUE_ENTRIES);

	return entries <= WGL1_MAX_ENTRIES && powerof2(entries) ? entries : 0;
}

/* Element @index of an array in the host's memory, whose address must be a multiple of 8. */
static void *element(struct wgl1 *card, uint64_t array, size_t index, size_t size,
		     enum dma_access access)
{
	if (array % 8 || faults(card) & FAULT_STALLED_DMA)
		return NULL;
	return pcie_dma(&card->base.pcie, array + index * size, size, access);
}

static struct wgl1_descriptor *descriptor(struct wgl1 *card, const struct card_queue *q,
					  uint32_t index, enum dma_access access)
{
	return element(card, queue_address(q, WGL1_QUEUE_RING), index & (queue_entries(q) - 1),
		       sizeof(struct wgl1_descriptor), access);
}

static void *page(struct air_port *port, enum wgl1_queue queue, uint32_t number)
{
	struct wgl1 *card = container_of(port, struct wgl1, base.port);
	const struct card_queue *q = &card->queues[queue];
	const uint64_t *entry = NULL;
	static const uint8_t silence[WGL1_PAGE_SIZE];

	if (number < queue_word(q, WGL1_QUEUE_PAGES))
		entry = element(card, queue_address(q, WGL1_QUEUE_DIRECTORY),
				number / WGL1_TABLE_PAGES, 8, DMA_READ);
	if (entry)
		entry = element(card, le64toh(*entry), number % WGL1_TABLE_PAGES, 8, DMA_READ);
	if (!entry)
		return NULL;
	if (queue == WGL1_BURSTS && faults(card) & FAULT_MUTE)
		return (void *)silence;
	if (faults(card) & FAULT_WRITES_BURSTS)
		pcie_dma(&card->base.pcie, le64toh(*entry), WGL1_PAGE_SIZE, DMA_WRITE);
	if (queue == WGL1_WINDOWS)
		card->last_page = le64toh(*entry);
	return element(card, le64toh(*entry), 0, WGL1_PAGE_SIZE,
		       queue == WGL1_BURSTS ? DMA_READ : DMA_WRITE);
}

static void announce(struct wgl1 *card, struct card_queue *q)
{
	q->unannounced = 0;
	q->announce_wall_s = 0;
	if (!(faults(card) & (FAULT_LOST_INTERRUPTS | FAULT_STALLED_DMA)))
		pcie_interrupt(&card->base.pcie, queue_word(q, WGL1_QUEUE_VECTOR));
}

static void spoil(struct wgl1_descriptor *done, uint64_t random)
{
	if (random % 3 == 0)
		done->result = htole16(WGL1_INVALID + 1 + random % 1000);
	else if (random % 3 == 1)
		done->sequence ^= htole16(1 + random % 1000);
	else
		done->clock = htole64(random | WGL1_MAX_CLOCK / 2);
}

static void complete(struct air_port *port, enum wgl1_queue queue, enum wgl1_result result,
		     uint64_t clock)
{
	struct wgl1 *card = container_of(port, struct wgl1, base.port);
	struct card_queue *q = &card->queues[queue];
	struct wgl1_descriptor *done = descriptor(card, q, q->completed, DMA_WRITE);
	uint32_t *progress = element(card, queue_address(q, WGL1_QUEUE_PROGRESS), 0, 4, DMA_WRITE);
	uint32_t batch = queue_word(q, WGL1_QUEUE_BATCH), claimed;

	if (done) {
		done->clock = htole64(clock - card->clock_lost);
		done->result = htole16(result);
		done->sequence = htole16((uint16_t)q->completed);
		if (faults(card) & FAULT_BAD_RESULTS)
			spoil(done, random_next(&card->random));
	}
	claimed = ++q->completed;
	if (faults(card) & FAULT_BAD_PROGRESS)
		claimed = (uint32_t)random_next(&card->random);
	if (progress)
		__atomic_store_n(progress, htole32(claimed), __ATOMIC_RELEASE);

	q->unannounced++;
	if (!queue_word(q, WGL1_QUEUE_DELAY) || (batch && q->unannounced >= batch))
		announce(card, q);
}

/* The delay is in wall time, since in lockstep air time waits for the host to be interrupted. */
static double tick(struct card *base, double wall_s)
{
	struct wgl1 *card = wgl1_of(base);
	double next_s = INFINITY;

	for (struct card_queue *q = card->queues; q < card->queues + WGL1_QUEUES; q++) {
		if (q->unannounced && !q->announce_wall_s)
			q->announce_wall_s = wall_s + queue_word(q, WGL1_QUEUE_DELAY) * 1e-6;
		if (q->unannounced && q->announce_wall_s <= wall_s)
			announce(card, q);
		if (q->unannounced)
			next_s = fmin(next_s, q->announce_wall_s);
	}
	if (faults(card) & FAULT_SPURIOUS_INTERRUPTS) {
		if (card->spurious_wall_s <= wall_s) {
			pcie_interrupt(&card->base.pcie, random_next(&card->random) % WGL1_VECTORS);
			card->spurious_wall_s = wall_s + SPURIOUS_PERIOD_S;
		}
		next_s = fmin(next_s, card->spurious_wall_s);
	}
	return next_s - wall_s;
}

static void fetch(struct wgl1 *card, enum wgl1_queue queue, uint32_t producer)
{
	struct card_queue *q = &card->queues[queue];

	while (q->fetched != producer && q->fetched - q->completed < queue_entries(q)) {
		const struct wgl1_descriptor *d = descriptor(card, q, q->fetched++, DMA_READ);
		struct air_request request = { .result = WGL1_INVALID };

		if (d)
			request = (struct air_request){
				.start = radio_time(card, le64toh(d->start)),
				.samples = le32toh(d->samples),
				.page = le32toh(d->page),
				.chains = d->chains,
				.gain_cdb = le16toh(d->gain),
				.flags = d->flags,
			};
		air_submit(card->base.radio, queue, request);
	}
}

static void set_streaming(struct wgl1 *card, bool on)
{
	if (on == card->base.radio->streaming)
		return;
	air_set_streaming(card->base.radio, on);
	if (!on)
		card_end_faults(&card->base, FAULTS_THAT_HANG);
	for (enum wgl1_queue queue = 0; queue < WGL1_QUEUES; queue++) {
		card->queues[queue].fetched = 0;
		card->queues[queue].completed = 0;
		card->queues[queue].unannounced = 0;
	}
}

static void reset(struct card *base)
{
	struct wgl1 *card = wgl1_of(base);

	set_streaming(card, false);
	memset(card->queues, 0, sizeof(card->queues));
}

static void show_state(struct card *base)
{
	bool other = card_faults(base) & FAULT_OTHER_PCI_ID;

	pcie_define(&base->pcie, PCI_DEVICE_ID, 2, other ? FAULTS_OTHER_DEVICE : WGL1_PCI_DEVICE,
		    0);
}

static void obey_faults(struct card *base)
{
	struct wgl1 *card = wgl1_of(base);

	pcie_offer_vectors(&card->base.pcie, faults(card) & FAULT_ONE_VECTOR ? 1 : WGL1_VECTORS);
	if (faults(card) & FAULT_STALE_DMA) {
		pcie_dma(&card->base.pcie, card->last_page, WGL1_PAGE_SIZE, DMA_WRITE);
		card_end_faults(&card->base, FAULT_STALE_DMA);
	}
	if (faults(card) & FAULTS_THAT_HANG)
		air_set_horizon(card->base.radio, UINT64_MAX);
	if (faults(card) & (FAULT_DEAD | FAULT_POWER_LOSS)) {
		reset(base);
		card->clock_lost = air_clock(card->base.radio) - CLOCK_AT_POWER_ON;
		card_end_faults(&card->base, FAULT_POWER_LOSS);
	}
}

static uint32_t read_control(struct wgl1 *card, uint32_t offset)
{
	const struct air_radio *radio = card->base.radio;
	const struct card_limits *limits = &radio->limits;
	const uint8_t *mac = radio->address;
	const uint32_t registers[] = {
		[WGL1_ID / 4] = faults(card) & FAULT_STRANGER ? ~WGL1_ID_VALUE : WGL1_ID_VALUE,
		[WGL1_VERSION / 4] = faults(card) & FAULT_UNKNOWN_VERSION ? 2 * VERSION : VERSION,
		[WGL1_CAPS / 4] = limits->chains | OPTIONS |
				  (air_is_lockstep(radio->air) ? WGL1_CAPS_HORIZON : 0) |
				  radio->config.converter_bits << __builtin_ctz(WGL1_CAPS_BITS),
		[WGL1_FREQ_MIN / 4] = limits->min_freq_khz,
		[WGL1_FREQ_MAX / 4] = limits->max_freq_khz,
		[WGL1_RATE_MIN / 4] = limits->min_rate_hz,
		[WGL1_RATE_MAX / 4] = limits->max_rate_hz,
		[WGL1_POWER_MIN / 4] = limits->min_txpower_cdbm,
		[WGL1_POWER_MAX / 4] = limits->max_txpower_cdbm,
		[WGL1_GAIN_MAX / 4] = limits->max_gain_cdb,
		[WGL1_FULL_SCALE / 4] = limits->full_scale_cdbm,
		[WGL1_TURNAROUND / 4] = air_turnaround_ns(radio->air),
		[WGL1_ADDRESS / 4] = mac[0] | mac[1] << 8 | mac[2] << 16 | (uint32_t)mac[3] << 24,
		[WGL1_ADDRESS / 4 + 1] = mac[4] | mac[5] << 8,
		[WGL1_CLOCK / 4] = (uint32_t)card_clock(card),
		[WGL1_CLOCK / 4 + 1] = card->clock_high,
		[WGL1_CONTROL / 4] = radio->streaming ? WGL1_CONTROL_STREAM : 0,
		[WGL1_STATUS / 4] = radio->streaming ? WGL1_STATUS_STREAMING : 0,
		[WGL1_FREQ / 4] = radio->tuning.freq_khz,
		[WGL1_RATE / 4] = radio->tuning.rate_hz,
		[WGL1_POWER / 4] = radio->tuning.txpower_cdbm,
	};

	if (offset == WGL1_CLOCK)
		card->clock_high = card_clock(card) >> 32;
	return offset / 4 < ARRAY_SIZE(registers) ? registers[offset / 4] : 0;
}

static void write_control(struct wgl1 *card, uint32_t offset, uint32_t value)
{
	struct card_tuning tuning = card->base.radio->tuning;

	switch (offset) {
	case WGL1_HORIZON:
		card->horizon_low = value;
		return;
	case WGL1_HORIZON + 4:
		if (!(faults(card) & FAULTS_THAT_HANG))
			air_set_horizon(
				card->base.radio,
				radio_time(card, (uint64_t)value << 32 | card->horizon_low));
		return;
	case WGL1_CONTROL:
		if (value & WGL1_CONTROL_STREAM || !(faults(card) & FAULT_WONT_STOP))
			set_streaming(card, value & WGL1_CONTROL_STREAM);
		else
			air_set_horizon(card->base.radio, UINT64_MAX);
		return;
	case WGL1_FREQ:
		tuning.freq_khz = value;
		break;
	case WGL1_RATE:
		tuning.rate_hz = value;
		break;
	case WGL1_POWER:
		tuning.txpower_cdbm = (int32_t)value;
		break;
	default:
		return;
	}
	air_tune(card->base.radio, &tuning);
}

static bool is_queue_register(uint32_t offset)
{
	return offset >= WGL1_QUEUE(0) && offset < WGL1_QUEUE(WGL1_QUEUES);
}

static uint32_t read_register(struct card *base, uint32_t offset)
{
	struct wgl1 *card = wgl1_of(base);

	if (offset >= WGL1_MSIX_TABLE)
		return pcie_msix_read(&card->base.pcie, offset);
	if (is_queue_register(offset))
		return queue_word(&card->queues[(offset - WGL1_QUEUE(0)) / WGL1_QUEUE_SIZE],
				  offset % WGL1_QUEUE_SIZE);
	return read_control(card, offset);
}

static void write_register(struct card *base, uint32_t offset, uint32_t value)
{
	struct wgl1 *card = wgl1_of(base);
	uint32_t field = offset % WGL1_QUEUE_SIZE;
	enum wgl1_queue queue = (offset - WGL1_QUEUE(0)) / WGL1_QUEUE_SIZE;
	bool locked = card->base.radio->streaming && !(faults(card) & FAULT_UNLOCKED_QUEUES);

	if (offset >= WGL1_MSIX_TABLE)
		pcie_msix_write(&card->base.pcie, offset, value);
	else if (!is_queue_register(offset))
		write_control(card, offset, value);
	else if (field == WGL1_QUEUE_PRODUCER && card->base.radio->streaming)
		fetch(card, queue, value);
	else if (field == WGL1_QUEUE_DELAY || field == WGL1_QUEUE_BATCH ||
		 (field < WGL1_QUEUE_PRODUCER && !locked))
		card->queues[queue].registers[field / 4] = value;
}

static const struct pcie_identity identity = {
	.vendor = WGL1_PCI_VENDOR,
	.device = WGL1_PCI_DEVICE,
	.class = WGL1_PCI_CLASS,
	.revision = 1,
	.bar_size = WGL1_BAR_SIZE,
	.link = PCI_EXP_LNKSTA_CLS_8_0GB | PCI_EXP_LNKSTA_NLW_X4,
	.msix = true,
};

const struct card_model wgl1_model = {
	.name = "wgl1",
	.size = sizeof(struct wgl1),
	.identity = &identity,
	.port = { page, complete },
	.reset = reset,
	.show_state = show_state,
	.obey_faults = obey_faults,
	.read = read_register,
	.write = write_register,
	.tick = tick,
};
