// SPDX-License-Identifier: GPL-2.0
/* A run ends where the constellations change. The payload is the last, or has one for each user. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "dsp/matrix.h"
#include "phy/chain/waveform.h"
#include "phy/dot11/signal/he_sig_b.h"
#include "phy/stage_tap.h"
#include "python/native/symbols.h"

struct kept_symbols {
	struct heap heap;
	/* The first is the one in which the headers ended. */
	struct symbol_run runs[1 + HE_MAX_USERS], *last;
	size_t header_symbols; /* of the first */
	bool in_payload;
};

static size_t symbol_bytes(const struct symbol_run *run)
{
	return (size_t)run->streams * run->bins * (sizeof(cf32) + run->planes);
}

static void forget(void *kept)
{
	struct kept_symbols *k = kept;

	*k->runs = (struct symbol_run){ 0 };
	k->last = k->runs;
	k->in_payload = false;
}

static bool continues_run(const struct kept_symbols *k, const struct tapped_symbol *s)
{
	const struct symbol_run *run = k->last;

	return run->streams == s->points->rows && run->bins == s->points->bins &&
	       !memcmp(k->heap.data + run->bits_at, s->bits, (size_t)run->streams * run->bins);
}

static void start_run(struct kept_symbols *k, const struct tapped_symbol *s)
{
	size_t count = (size_t)s->points->rows * s->points->bins, at;

	if (!k->in_payload)
		k->heap.used = 0;
	else if (k->last < k->runs + HE_MAX_USERS)
		k->last++;
	at = heap_add(&k->heap, s->bits, count);
	*k->last = (struct symbol_run){ .bits_at = at,
					.symbols_at = at + count,
					.streams = s->points->rows,
					.bins = s->points->bins,
					.planes = s->planes };
}

static void add_symbol(void *kept, const struct tapped_symbol *s)
{
	struct kept_symbols *k = kept;
	size_t count = (size_t)s->points->rows * s->points->bins;

	if (k->heap.failed)
		return;
	if (!continues_run(k, s))
		start_run(k, s);
	heap_add(&k->heap, s->points->values, count * sizeof(cf32));
	heap_add(&k->heap, s->llrs, count * s->planes);
	k->last->symbols++;
}

static void end_headers(void *kept)
{
	struct kept_symbols *k = kept;

	k->header_symbols = k->runs->symbols;
	k->in_payload = true;
}

static void release(void *kept)
{
	free(((struct kept_symbols *)kept)->heap.data);
}

void symbols_attach(struct wiglan_rx *rx)
{
	static const struct stage_watcher watcher = { .attempt = forget,
						      .symbol = add_symbol,
						      .headers_read = end_headers };
	struct kept_symbols *k = pool_alloc(&rx->pool, 1, sizeof(*k));

	if (!k)
		return;
	forget(k);
	pool_adopt(&rx->pool, k, release);
	stage_tap_attach(rx, &watcher, k);
}

static const struct symbol_run *run_of_user(const struct kept_symbols *k, const struct ppdu *users,
					    size_t packet)
{
	const struct symbol_run *run = k->runs + 1;

	for (; run < k->last && packet >= users->packets; run++, users++)
		packet -= users->packets;
	return run;
}

struct symbol_run symbols_copy(const struct wiglan_rx *rx, const struct wiglan_burst *burst,
			       size_t packet, struct heap *heap)
{
	const struct kept_symbols *k = stage_tap_context(rx);
	const struct ppdu *users = rx->details.headers;
	struct symbol_run run = { 0 };
	size_t first;

	heap->failed |= !k || k->heap.failed;
	if (heap->failed || !k || !k->last->symbols)
		return run;
	run = burst->mode.ppdu == WIGLAN_PPDU_MULTI_USER ? *run_of_user(k, users, packet) :
							   *k->last;
	first = k->last == k->runs ? k->header_symbols : 0;
	if (burst->waveform == WIGLAN_WAVEFORM_11A)
		first = run.symbols - MIN(users->symbols, run.symbols);

	run.symbols -= first;
	run.bits_at = heap_add(heap, k->heap.data + run.bits_at, (size_t)run.streams * run.bins);
	run.symbols_at = heap_add(heap, k->heap.data + run.symbols_at + first * symbol_bytes(&run),
				  run.symbols * symbol_bytes(&run));
	return run;
}
