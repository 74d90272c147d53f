// SPDX-License-Identifier: GPL-2.0
/*
 * Nothing here knows of bursts or of their times. The card sends whatever is in the host's buffers
 * when it fetches them, and a gap in either direction shifts all that follows.
 */
#include <string.h>

#include "base/util.h"
#include "sim/cards/faults.h"
#include "sim/cards/m2sdr_stream.h"
#include "sim/channel/channel.h"

#define VALUES_IN_WORD (2 * M2SDR_CHAINS)
#define BLOCKS_AHEAD   (M2SDR_READ_AHEAD / M2SDR_BLOCK)
#define PREFETCH_BYTES 15872 /* before the stream starts */
#define SHIFT	       (16 - M2SDR_CONVERTER_BITS)

/* A word that is sent comes back this much later in the RX stream, mostly by the chip's filters. */
#define LOOP_DELAY 42
/* What a stall of the bus costs. */
#define SLIP_BYTES ((size_t)300 * M2SDR_WORD_BYTES)

/* There is one MSI for both engines, and it is sent even if the last has not been cleared. */
static void interrupt(struct m2sdr_stream *s)
{
	uint32_t causes =
		(s->tx.interrupt ? M2SDR_IRQ_TX : 0) | (s->rx.interrupt ? M2SDR_IRQ_RX : 0);

	s->tx.interrupt = false;
	s->rx.interrupt = false;
	s->irq_pending |= causes & s->irq_enabled;
	if (causes & s->irq_enabled && !(card_faults(s->card) & FAULT_LOST_INTERRUPTS))
		pcie_interrupt(&s->card->pcie, 0);
}

static void fill_fifo(struct m2sdr_stream *s, size_t level)
{
	if (s->tx_level < level)
		s->tx_level += litepcie_move(&s->tx, &s->card->pcie, DMA_READ,
					     s->tx_fifo + s->tx_level, level - s->tx_level);
}

/* Returns how many of the @size bytes the host had to give. */
static size_t take_from_fifo(struct m2sdr_stream *s, void *data, size_t size)
{
	fill_fifo(s, size);
	size = MIN(size, s->tx_level);
	memcpy(data, s->tx_fifo, size);
	s->tx_level -= size;
	memmove(s->tx_fifo, s->tx_fifo + size, s->tx_level);
	return size;
}

void m2sdr_stream_prefetch(struct m2sdr_stream *s)
{
	if (!s->tx.enabled)
		s->tx_level = 0;
	else if (!s->card->radio->streaming)
		fill_fifo(s, PREFETCH_BYTES);
	interrupt(s);
}

/* The bytes that a fault takes out of this block. */
static size_t stall(struct m2sdr_stream *s, enum card_fault fault)
{
	bool stalls = card_faults(s->card) & fault;

	card_end_faults(s->card, fault);
	return stalls ? SLIP_BYTES : 0;
}

static bool is_silent(const int16_t *word)
{
	return !(word[0] | word[1] | word[2] | word[3]);
}

/* The air need not work on the silence before and after. */
static void radiate(struct m2sdr_stream *s, const int16_t *values, uint64_t start)
{
	struct air_request burst = { start, M2SDR_BLOCK, .chains = M2SDR_CHAINS,
				     .gain_cdb =
					     s->chip.attenuation * AD9361_ATTENUATION_STEP_CDB };

	for (; burst.samples && is_silent(values); burst.samples--, burst.start++)
		values += (size_t)VALUES_IN_WORD;
	while (burst.samples && is_silent(values + (size_t)VALUES_IN_WORD * (burst.samples - 1)))
		burst.samples--;
	if (!burst.samples)
		return;

	/* The DACs take the low 12 bits, so a value beyond their range wraps. */
	for (size_t i = 0; i < (size_t)VALUES_IN_WORD * burst.samples; i++)
		s->dac[i] = (int16_t)((uint16_t)values[i] << SHIFT);
	ad9361_turn(s->dac, burst.samples, s->chip.tx_turns);
	air_submit(s->card->radio, WGL1_BURSTS, burst);
	s->sent_samples += burst.samples;
	s->sent_until = burst.start + burst.samples;
}

static void send_block(struct m2sdr_stream *s, uint64_t block)
{
	int16_t values[M2SDR_BLOCK * VALUES_IN_WORD] = { 0 };
	size_t gap = stall(s, FAULT_TX_SLIP);

	if (take_from_fifo(s, (char *)values + gap, sizeof(values) - gap) < sizeof(values))
		s->tx_ran_dry = true;
	radiate(s, values, s->origin + LOOP_DELAY + block * M2SDR_BLOCK);
}

static void listen_to_block(struct m2sdr_stream *s, uint64_t block)
{
	air_submit(s->card->radio, WGL1_WINDOWS,
		   (struct air_request){ s->origin + block * M2SDR_BLOCK, M2SDR_BLOCK,
					 .chains = M2SDR_CHAINS,
					 .gain_cdb = 100 * ad9361_gain_db(&s->chip) });
}

static void give_to_host(struct m2sdr_stream *s, void *data, size_t size, size_t lost)
{
	size_t moved = litepcie_move(&s->rx, &s->card->pcie, DMA_WRITE, data, size - lost);

	if (moved < size && s->rx.enabled)
		s->rx_overflowed = true;
}

void m2sdr_stream_advance(struct m2sdr_stream *s)
{
	ad9361_turn(s->adc, M2SDR_BLOCK, s->chip.rx_turns);
	for (size_t i = 0; i < ARRAY_SIZE(s->adc); i++)
		s->adc[i] >>= SHIFT;
	give_to_host(s, s->adc, sizeof(s->adc), stall(s, FAULT_RX_SLIP));
	send_block(s, s->received + BLOCKS_AHEAD);
	/* A window ends a little after the next has begun, so two are always queued. */
	listen_to_block(s, s->received + 2);
	s->received++;
	interrupt(s);
}

void m2sdr_stream_loop_back(struct m2sdr_stream *s)
{
	uint8_t block[M2SDR_BLOCK_BYTES];

	if (s->rx.enabled)
		give_to_host(s, block, take_from_fifo(s, block, sizeof(block)), 0);
	interrupt(s);
}

/* Returns false if the chip makes no clock that the air can take. */
static bool tune(struct m2sdr_stream *s)
{
	struct card_tuning tuning = { (uint32_t)lrint(ad9361_carrier_hz(&s->chip) / 1e3),
				      /* The synthesiser's steps leave up to a few S/s over. */
				      10 * (uint32_t)lrint(ad9361_rate_hz(&s->chip) / 10),
				      M2SDR_MAX_POWER_CDBM };

	air_tune(s->card->radio, &tuning);
	return s->card->radio->tuning.rate_hz == tuning.rate_hz;
}

void m2sdr_stream_run(struct m2sdr_stream *s, bool on)
{
	struct air_radio *radio = s->card->radio;

	if (on == radio->streaming || (on && !tune(s)))
		return;
	air_set_streaming(radio, on);
	if (!on)
		return;
	s->origin = air_clock(radio) + FRONTEND_LEAD;
	s->received = 0;
	for (uint64_t block = 0; block < BLOCKS_AHEAD; block++)
		send_block(s, block);
	listen_to_block(s, 0);
	listen_to_block(s, 1);
	interrupt(s);
}

/* A host that gets no interrupts waits in vain, so lockstep must not wait for it. */
void m2sdr_stream_pace(struct m2sdr_stream *s, uint32_t blocks)
{
	uint64_t next_end = s->origin + (s->received + 1) * M2SDR_BLOCK;

	if (card_faults(s->card) & FAULT_LOST_INTERRUPTS ||
	    (s->received < blocks && !s->irq_pending))
		air_set_horizon(s->card->radio, next_end + CHANNEL_RINGING);
}
