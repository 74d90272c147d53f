// SPDX-License-Identifier: GPL-2.0
/*
 * Decoding a payload, in chunks of many blocks. With several threads, the caller's goes on
 * demodulating while the others decode, and decodes too whenever it gets ahead of them.
 */
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

#include "base/util.h"
#include "base/workers.h"
#include "fec/code.h"
#include "phy/chain/rx.h"
#include "phy/chain/stages.h"

#define CHUNK_BITS	 (2 * CONV_MAX_BITS)
#define SLOTS_PER_THREAD 2
#define FEWEST_CHUNKS	 4 /* that repay the waking of a thread */

struct slot {
	_Alignas(64) int8_t llrs[CHUNK_BITS];
	atomic_bool full;
};

struct pipeline {
	struct workers *workers;
	unsigned int threads;
	struct wiglan_decoder *decoders; /* one for each thread */
	struct slot *slots;

	struct ofdm_rx *ofdm;
	uint8_t *data;
	enum wiglan_code code;
	size_t bytes, chunk_bytes, chunks;
	atomic_size_t filled, taken; /* chunks */
};

void ofdm_rx_use_threads(struct ofdm_rx *o)
{
	struct wiglan_rx *rx = o->rx;
	unsigned int threads = MIN(rx->config.threads, WORKERS_MAX);
	struct pipeline *p = threads > 1 ? pool_alloc(&rx->pool, 1, sizeof(*p)) : NULL;

	if (!p)
		return;
	p->ofdm = o;
	p->workers = workers_create(&rx->pool, threads);
	p->threads = threads;
	p->slots = pool_alloc(&rx->pool, (size_t)threads * SLOTS_PER_THREAD, sizeof(*p->slots));
	p->decoders = pool_alloc(&rx->pool, threads, sizeof(*p->decoders));
	for (size_t i = 1; i < threads && !rx->pool.failed; i++)
		decoder_init(&p->decoders[i], &rx->pool);
	o->pipeline = p;
}

/* The mean of the copies of a block. */
static const int8_t *repeated_llrs(struct ofdm_rx *o, size_t count)
{
	size_t copies = o->field.repeats + 1;
	int16_t sums[CONV_MAX_BITS];
	int8_t *llrs = NULL;

	if (copies <= 1)
		return ofdm_rx_llrs(o, count);
	memset(sums, 0, count * sizeof(*sums));
	for (size_t copy = 0; copy < copies; copy++) {
		llrs = ofdm_rx_llrs(o, count);
		for (size_t i = 0; i < count; i++)
			sums[i] = (int16_t)(sums[i] + llrs[i]);
	}
	for (size_t i = 0; i < count; i++)
		llrs[i] = (int8_t)(sums[i] / (int)copies);
	return llrs;
}

static size_t bytes_in(const struct pipeline *p, size_t chunk)
{
	return MIN(p->bytes - chunk * p->chunk_bytes, p->chunk_bytes);
}

static struct slot *slot_of(const struct pipeline *p, size_t chunk)
{
	return &p->slots[chunk % ((size_t)p->threads * SLOTS_PER_THREAD)];
}

/* A chunk comes every few microseconds, far sooner than a sleeping thread would wake. */
static void decode_or_yield(struct pipeline *p, unsigned int worker)
{
	const struct wiglan_decoder *decoder = &p->decoders[worker];
	size_t chunk = p->taken;

	if (chunk >= p->filled) {
		sched_yield();
	} else if (atomic_compare_exchange_strong(&p->taken, &chunk, chunk + 1)) {
		code_submit(decoder->context, p->code, slot_of(p, chunk)->llrs,
			    p->data + chunk * p->chunk_bytes, 8 * bytes_in(p, chunk));
		slot_of(p, chunk)->full = false;
	}
}

static void work(void *context, size_t job, unsigned int worker)
{
	struct pipeline *p = context;

	for (size_t chunk = 0; !job && chunk < p->chunks; chunk++) {
		size_t count = code_coded_bits(p->code, bytes_in(p, chunk));
		struct slot *slot = slot_of(p, chunk);

		while (slot->full)
			decode_or_yield(p, worker);
		memcpy(slot->llrs, repeated_llrs(p->ofdm, count), count);
		slot->full = true;
		p->filled++;
	}
	while (p->taken < p->chunks)
		decode_or_yield(p, worker);
	code_finish(p->decoders[worker].context);
}

void ofdm_rx_payload(struct ofdm_rx *o, enum wiglan_code code, uint8_t *data, size_t bytes)
{
	size_t chunk =
		o->field.repeats ? code_block_bytes(code) : code_batch_bytes(code, CHUNK_BITS);
	const struct wiglan_decoder *stage = &o->rx->stages.decoder;
	struct decoder *ours = decoder_is_ours(stage) ? stage->context : NULL;
	struct pipeline *p = o->pipeline;

	if (p && ours && bytes >= FEWEST_CHUNKS * chunk) {
		p->decoders[0] = *stage;
		p->code = code;
		p->data = data;
		p->bytes = bytes;
		p->chunk_bytes = chunk;
		p->chunks = DIV_ROUND_UP(bytes, chunk);
		p->filled = 0;
		p->taken = 0;
		workers_run(p->workers, work, p, p->threads);
		return;
	}
	for (size_t at = 0; at < bytes; at += chunk) {
		size_t some = MIN(bytes - at, chunk);
		const int8_t *llrs = repeated_llrs(o, code_coded_bits(code, some));

		if (ours)
			code_submit(ours, code, llrs, data + at, 8 * some);
		else
			ofdm_rx_decode(o, code, llrs, data + at, 8 * some);
	}
	if (ours)
		code_finish(ours);
}
