// SPDX-License-Identifier: GPL-2.0
/*
 * The DMA engines.
 *
 * The RX engine loops by itself. The TX engine could too, but would then send its ring again for
 * ever if the host hung. So it gets each period of the ring for one use only, after that has been
 * cleared. Left alone, it finishes the lap and falls silent.
 */
#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/dma-mapping.h>
#include <linux/iopoll.h>
#include <linux/math64.h>

#include "cards/m2sdr/stream.h"

#define FILL_US		100 /* for the TX engine to fill its FIFOs */
#define DRAIN_US	1000
#define STOP_POLL_US	100
#define STOP_TIMEOUT_US 100000

/* The card's count of RX buffers wraps at this. */
#define PROGRESS_RANGE (M2SDR_TABLE_SIZE * (FIELD_MAX(M2SDR_DMA_PROGRESS_LAP) + 1))

static int m2sdr_ring_alloc(struct m2sdr *m2sdr, struct m2sdr_ring *ring)
{
	ring->words = dmam_alloc_coherent(m2sdr->dev, M2SDR_RING * M2SDR_WORD_BYTES, &ring->address,
					  GFP_KERNEL);
	return ring->words ? 0 : -ENOMEM;
}

int m2sdr_stream_init(struct m2sdr *m2sdr)
{
	/* So that a window at time 0, which asks for the time, is always in the past. */
	m2sdr->stream.received = 1;
	return m2sdr_ring_alloc(m2sdr, &m2sdr->stream.tx) ?:
		       m2sdr_ring_alloc(m2sdr, &m2sdr->stream.rx);
}

static void m2sdr_append(struct m2sdr *m2sdr, u32 engine, const struct m2sdr_ring *ring, u32 first,
			 u32 count, u32 flags)
{
	dma_addr_t address = ring->address + first * M2SDR_WORD_BYTES;

	m2sdr_write(m2sdr, engine + M2SDR_DMA_LENGTH,
		    count * M2SDR_WORD_BYTES | M2SDR_DMA_LENGTH_WHOLE | flags);
	m2sdr_write(m2sdr, engine + M2SDR_DMA_ADDRESS_LOW, lower_32_bits(address));
	m2sdr_write(m2sdr, engine + M2SDR_DMA_ADDRESS_HIGH, upper_32_bits(address));
}

/* What has been received lies in the past, so the TX engine has finished with those times too. */
void m2sdr_stream_refill(struct m2sdr *m2sdr)
{
	struct m2sdr_stream *stream = &m2sdr->stream;

	while (stream->handed + M2SDR_PERIOD <= stream->received + M2SDR_RING) {
		__le64 *words = m2sdr_word(stream, &stream->tx, stream->handed);

		memset(words, 0, M2SDR_PERIOD * M2SDR_WORD_BYTES);
		m2sdr_append(m2sdr, M2SDR_TX, &stream->tx, words - stream->tx.words, M2SDR_PERIOD,
			     M2SDR_DMA_LENGTH_QUIET);
		stream->handed += M2SDR_PERIOD;
	}
}

static void m2sdr_loop_rx(struct m2sdr *m2sdr)
{
	u32 first;

	for (first = 0; first < M2SDR_RING; first += M2SDR_RX_BUFFER)
		m2sdr_append(m2sdr, M2SDR_RX, &m2sdr->stream.rx, first, M2SDR_RX_BUFFER,
			     (first + M2SDR_RX_BUFFER) % M2SDR_PERIOD ? M2SDR_DMA_LENGTH_QUIET : 0);
	m2sdr_write(m2sdr, M2SDR_RX + M2SDR_DMA_LOOP, 1);
}

static void m2sdr_write_engines(struct m2sdr *m2sdr, u32 offset, u32 value)
{
	m2sdr_write(m2sdr, M2SDR_TX + offset, value);
	m2sdr_write(m2sdr, M2SDR_RX + offset, value);
}

static void m2sdr_write_fifos(struct m2sdr *m2sdr, u32 flags)
{
	m2sdr_write(m2sdr, M2SDR_TX_FIFO, M2SDR_FIFO_DEPTH | flags);
	m2sdr_write(m2sdr, M2SDR_RX_FIFO, M2SDR_FIFO_DEPTH | flags);
}

/*
 * Starts both directions. The card's own clock tells how long the stream has stood still, so the
 * sample clock keeps step with other stations across a restart. It never goes back.
 */
static void m2sdr_release_stream(struct m2sdr *m2sdr)
{
	struct m2sdr_stream *stream = &m2sdr->stream;
	u64 now_ns, elapsed;

	m2sdr_write(m2sdr, M2SDR_TIME_CONTROL, M2SDR_TIME_CONTROL_RUN);
	m2sdr_write(m2sdr, M2SDR_TIME_CONTROL, M2SDR_TIME_CONTROL_RUN | M2SDR_TIME_CONTROL_LATCH);
	m2sdr_write(m2sdr, M2SDR_START, 1);
	now_ns = (u64)m2sdr_read(m2sdr, M2SDR_TIME) << 32 | m2sdr_read(m2sdr, M2SDR_TIME + 4);

	elapsed = mul_u64_u32_div(now_ns - min(now_ns, stream->origin_ns), stream->rate_hz,
				  NSEC_PER_SEC);
	stream->origin = max(stream->received, stream->origin + elapsed);
	stream->origin_ns = now_ns;
	stream->rate_hz = m2sdr->tuning.rate_hz;
	stream->received = stream->origin;
	stream->handed = stream->origin + M2SDR_RING;
}

void m2sdr_stream_start(struct m2sdr *m2sdr)
{
	struct m2sdr_stream *stream = &m2sdr->stream;
	u32 first;

	/* A stop that was ordered while the PCIe link was down has not reached the card. */
	m2sdr_write(m2sdr, M2SDR_START, 0);
	m2sdr_write_engines(m2sdr, M2SDR_DMA_ENABLE, 0);
	m2sdr_write_engines(m2sdr, M2SDR_DMA_LOOP, 0);
	m2sdr_write_engines(m2sdr, M2SDR_DMA_FLUSH, 1);
	m2sdr_write_fifos(m2sdr, 0);

	m2sdr_loop_rx(m2sdr);
	memset(stream->tx.words, 0, M2SDR_RING * M2SDR_WORD_BYTES);
	for (first = 0; first < M2SDR_RING; first += M2SDR_PERIOD)
		m2sdr_append(m2sdr, M2SDR_TX, &stream->tx, first, M2SDR_PERIOD,
			     M2SDR_DMA_LENGTH_QUIET);
	m2sdr_write(m2sdr, M2SDR_SCRATCH, 0);
	m2sdr_write(m2sdr, M2SDR_IRQ_CLEAR, M2SDR_IRQ_RX);
	m2sdr_write(m2sdr, M2SDR_IRQ_ENABLE, M2SDR_IRQ_RX);
	m2sdr_write_engines(m2sdr, M2SDR_DMA_ENABLE, M2SDR_DMA_ENABLE_ON);
	/* The read sees the writes home, so that the wait counts from their arrival. */
	m2sdr_read(m2sdr, M2SDR_START);
	fsleep(FILL_US);

	m2sdr_release_stream(m2sdr);
	stream->running = true;
	/* The last TX FIFO starts empty, which must not pass for a slip. */
	fsleep(FILL_US);
	m2sdr_write_fifos(m2sdr, M2SDR_FIFO_STICKY);
}

/* A card that has gone reads as all ones, and so as idle. */
static bool m2sdr_is_idle(struct m2sdr *m2sdr)
{
	return m2sdr_read(m2sdr, M2SDR_TX + M2SDR_DMA_ENABLE) &
	       m2sdr_read(m2sdr, M2SDR_RX + M2SDR_DMA_ENABLE) & M2SDR_DMA_ENABLE_IDLE;
}

/* The engines first finish the transfers that they have begun on the bus. */
int m2sdr_stream_stop(struct m2sdr *m2sdr)
{
	bool idle;

	m2sdr_write(m2sdr, M2SDR_START, 0);
	m2sdr_write(m2sdr, M2SDR_IRQ_ENABLE, 0);
	m2sdr_stream_update(m2sdr);
	m2sdr->stream.running = false;

	m2sdr_write_engines(m2sdr, M2SDR_DMA_LOOP, 0);
	m2sdr_write_engines(m2sdr, M2SDR_DMA_FLUSH, 1);
	fsleep(DRAIN_US);
	m2sdr_write_engines(m2sdr, M2SDR_DMA_ENABLE, 0);
	m2sdr_write_engines(m2sdr, M2SDR_DMA_FLUSH, 1);
	return read_poll_timeout(m2sdr_is_idle, idle, idle, STOP_POLL_US, STOP_TIMEOUT_US, false,
				 m2sdr);
}

bool m2sdr_stream_update(struct m2sdr *m2sdr)
{
	struct m2sdr_stream *stream = &m2sdr->stream;
	u32 progress, known, buffers;

	if (!stream->running)
		return true;
	progress = m2sdr_read(m2sdr, M2SDR_RX + M2SDR_DMA_PROGRESS);
	if (PCI_POSSIBLE_ERROR(progress))
		return false;
	/* It reads 0 before the first buffer as well as after it, and after a loss of power. */
	if (!progress)
		return true;

	known = (stream->received - stream->origin) / M2SDR_RX_BUFFER;
	buffers = FIELD_GET(M2SDR_DMA_PROGRESS_LAP, progress) * M2SDR_TABLE_SIZE +
		  FIELD_GET(M2SDR_DMA_PROGRESS_AT, progress) + 1;
	stream->received += (u64)((buffers - known) % PROGRESS_RANGE) * M2SDR_RX_BUFFER;
	return true;
}

/* No interrupt or counter tells of a slip. It shows only in a FIFO that was once empty, or full. */
enum wgl_slip m2sdr_stream_slip(struct m2sdr *m2sdr)
{
	if (m2sdr->stream.received + M2SDR_LEAD > m2sdr->stream.handed ||
	    !(m2sdr_read(m2sdr, M2SDR_TX_FIFO_LEVEL) & M2SDR_FIFO_BYTES))
		return WGL_TX_SLIP;
	if ((m2sdr_read(m2sdr, M2SDR_RX_FIFO_LEVEL) & M2SDR_FIFO_BYTES) >= M2SDR_FIFO_DEPTH)
		return WGL_RX_SLIP;
	return WGL_NO_SLIP;
}

/*
 * The scratch register shows how many RX buffers may pass before a burst at the horizon has to be
 * queued. The gateware does nothing with it.
 */
void m2sdr_stream_set_horizon(struct m2sdr *m2sdr, u64 sample)
{
	u64 earliest = m2sdr->stream.origin + M2SDR_LEAD + M2SDR_PERIOD;

	m2sdr_write(m2sdr, M2SDR_SCRATCH,
		    min_t(u64, (sample - min(sample, earliest)) / M2SDR_RX_BUFFER, U32_MAX));
}
