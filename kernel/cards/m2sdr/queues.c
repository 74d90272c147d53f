// SPDX-License-Identifier: GPL-2.0
/*
 * The rules of time in Documentation/card.md, kept in software. A request is copied in pieces, as
 * the stream goes by, so it may be longer than a ring.
 */
#include "cards/m2sdr/queues.h"
#include "cards/m2sdr/stream.h"

#define MAX_CLOCK BIT_ULL(62)

/* The oldest quarter of the RX ring is left alone, since the card is about to overwrite it. */
#define RX_HISTORY (M2SDR_RING / 4 * 3)

/*
 * The daemon's 16-bit values have the converters' 12 bits at the top, and the card's have them at
 * the bottom. The DACs ignore the rest, so a value that was not shifted would wrap.
 */
#define SHIFT	 (16 - M2SDR_CONVERTER_BITS)
#define TOP_BITS 0xfff0fff0fff0fff0ULL

static __le64 m2sdr_to_card(u64 values)
{
	return cpu_to_le64((values & TOP_BITS) >> SHIFT);
}

static u64 m2sdr_from_card(__le64 word)
{
	return le64_to_cpu(word) << SHIFT & TOP_BITS;
}

static struct m2sdr_request *m2sdr_request(struct m2sdr_queue *queue, u32 index)
{
	return &queue->requests[index % WGL_QUEUE_ENTRIES];
}

static size_t m2sdr_bytes(const struct m2sdr_request *request, u64 samples)
{
	return samples * request->chains * sizeof(__le32);
}

static void *m2sdr_sample(const struct m2sdr_request *request, u64 time)
{
	return request->data + m2sdr_bytes(request, time - request->start);
}

/* The part of a request from its next sample on that lies before @limit, and within one lap. */
static u32 m2sdr_piece(const struct m2sdr_stream *stream, const struct m2sdr_request *request,
		       u64 limit)
{
	u32 to_lap_end = M2SDR_RING - (request->next - stream->origin) % M2SDR_RING;

	if (request->result || request->next >= limit)
		return 0;
	return min_t(u64, min(request->end, limit) - request->next, to_lap_end);
}

static void m2sdr_lay_piece(struct m2sdr_stream *stream, struct m2sdr_request *burst, u32 count)
{
	__le64 *words = m2sdr_word(stream, &stream->tx, burst->next);
	const void *samples = m2sdr_sample(burst, burst->next);
	u32 n;

	if (burst->chains == 1)
		for (n = 0; n < count; n++)
			words[n] = m2sdr_to_card(le32_to_cpu(((const __le32 *)samples)[n]));
	else
		for (n = 0; n < count; n++)
			words[n] = m2sdr_to_card(le64_to_cpu(((const __le64 *)samples)[n]));
	burst->next += count;
}

void m2sdr_lay_bursts(struct m2sdr *m2sdr)
{
	struct m2sdr_queue *queue = &m2sdr->queues[WGL_BURSTS];
	struct m2sdr_stream *stream = &m2sdr->stream;
	u32 index, count;

	for (index = queue->done; index != queue->submitted; index++) {
		struct m2sdr_request *burst = m2sdr_request(queue, index);

		if (burst->next < burst->end && burst->next < stream->received + M2SDR_LEAD)
			burst->result = WIGLAN_RESULT_LATE;
		while ((count = m2sdr_piece(stream, burst, stream->handed)))
			m2sdr_lay_piece(stream, burst, count);
	}
}

/* The chip is full duplex, and hears its own transmitter. A window is to hold zeros then. */
static void m2sdr_blank(struct m2sdr *m2sdr, const struct m2sdr_request *window, u64 from, u64 to)
{
	unsigned int i;

	for (i = 0; i < WGL_QUEUE_ENTRIES; i++) {
		const struct m2sdr_request *burst = &m2sdr->queues[WGL_BURSTS].requests[i];
		u64 first = max(from, burst->start), end = min(to, burst->next);

		if (first < end)
			memset(m2sdr_sample(window, first), 0, m2sdr_bytes(window, end - first));
	}
}

static void m2sdr_cut_piece(struct m2sdr *m2sdr, struct m2sdr_request *window, u32 count)
{
	const __le64 *words = m2sdr_word(&m2sdr->stream, &m2sdr->stream.rx, window->next);
	void *samples = m2sdr_sample(window, window->next);
	u32 n;

	if (window->chains == 1)
		for (n = 0; n < count; n++)
			((__le32 *)samples)[n] =
				cpu_to_le32(lower_32_bits(m2sdr_from_card(words[n])));
	else
		for (n = 0; n < count; n++)
			((__le64 *)samples)[n] = cpu_to_le64(m2sdr_from_card(words[n]));
	m2sdr_blank(m2sdr, window, window->next, window->next + count);
	window->next += count;
}

static bool m2sdr_is_lost(const struct m2sdr_stream *stream, u64 time)
{
	return time < stream->origin || time + RX_HISTORY < stream->received;
}

void m2sdr_cut_windows(struct m2sdr *m2sdr)
{
	struct m2sdr_queue *queue = &m2sdr->queues[WGL_WINDOWS];
	struct m2sdr_stream *stream = &m2sdr->stream;
	u32 index, count;

	for (index = queue->done; index != queue->submitted; index++) {
		struct m2sdr_request *window = m2sdr_request(queue, index);

		if (window->next < window->end && m2sdr_is_lost(stream, window->next))
			window->result = WIGLAN_RESULT_OVERFLOW;
		while ((count = m2sdr_piece(stream, window, stream->received)))
			m2sdr_cut_piece(m2sdr, window, count);
	}
}

static u8 m2sdr_judge(struct m2sdr *m2sdr, enum wgl_queue queue,
		      const struct wiglan_descriptor *descriptor)
{
	u64 start = descriptor->start_sample;

	if (!descriptor->length || start >= MAX_CLOCK)
		return WIGLAN_RESULT_INVALID;
	if (queue == WGL_BURSTS && start < m2sdr->stream.received + M2SDR_LEAD)
		return WIGLAN_RESULT_LATE;
	if (queue == WGL_WINDOWS && m2sdr_is_lost(&m2sdr->stream, start))
		return WIGLAN_RESULT_OVERFLOW;
	return start < m2sdr->queues[queue].end ? WIGLAN_RESULT_INVALID : WIGLAN_RESULT_DONE;
}

void m2sdr_submit(struct wgl_card *card, enum wgl_queue queue, u32 index,
		  const struct wiglan_descriptor *descriptor, void *samples)
{
	struct m2sdr_queue *state = &m2sdr_of(card)->queues[queue];
	struct m2sdr_request *request = m2sdr_request(state, index);

	*request = (struct m2sdr_request){
		.result = m2sdr_judge(m2sdr_of(card), queue, descriptor),
	};
	state->submitted = index + 1;
	if (request->result)
		return;

	request->start = descriptor->start_sample;
	request->next = request->start;
	request->end = request->start + descriptor->length;
	request->data = samples;
	request->chains = descriptor->chains;
	state->end = request->end;
}

static bool m2sdr_is_over(const struct m2sdr_stream *stream, const struct m2sdr_request *request)
{
	return request->result ||
	       (request->next == request->end && request->end <= stream->received);
}

u32 m2sdr_progress(struct wgl_card *card, enum wgl_queue queue)
{
	struct m2sdr_queue *state = &m2sdr_of(card)->queues[queue];

	while (state->done != state->submitted &&
	       m2sdr_is_over(&m2sdr_of(card)->stream, m2sdr_request(state, state->done)))
		state->done++;
	return state->done;
}

void m2sdr_result(struct wgl_card *card, enum wgl_queue queue, u32 index,
		  struct wiglan_descriptor *descriptor)
{
	const struct m2sdr_request *request = m2sdr_request(&m2sdr_of(card)->queues[queue], index);

	descriptor->result = request->result;
	descriptor->clock_sample = request->result ? card->ops->clock(card) : request->end;
}
