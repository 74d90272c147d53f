// SPDX-License-Identifier: GPL-2.0
/* The quarters' slots, between their MACs and the radio's bursts and windows. */
#include <stdlib.h>

#include "base/error.h"
#include "dsp/filter_bank.h"
#include "dsp/samples.h"
#include "station/pipeline.h"
#include "station/quarter_modem.h"

#define MOST_SENT      40 /* in a frame: two beacons and eight slots of data in each quarter */
#define MOST_LISTENED  128
#define NARROW_SAMPLES (MAX_FRAME_SAMPLES / QUARTERS)
#define SHARED_GAIN_DB (-4) /* since all four may be as loud as one is meant to be */

_Static_assert(QUARTERS == BANK_BANDS, "each quarter is a band of the filter bank");

/* What one worker makes or decodes a frame with. */
struct bench {
	struct filter_bank bank;
	void *memory[QUARTERS];
};

/* Each MAC is given by its place in the cell. Starts are in the quarters' samples. */
struct frame_bursts {
	uint64_t start;
	size_t count;
	size_t macs[MOST_SENT];
	struct outgoing items[MOST_SENT];
};

struct frame_slots {
	uint64_t start;
	size_t count;
	size_t macs[MOST_LISTENED];
	struct mac_slot items[MOST_LISTENED];
};

struct frame_results {
	const struct frame_slots *slots;
	struct incoming items[MOST_LISTENED];
};

struct quarter_modem {
	struct modem modem; /* its jobs lend their arenas to the items */
	struct pool pool;
	struct bench *benches[JOB_KINDS][JOBS_MAX_WORKERS + 1];
	struct frame_bursts *bursts[STATION_JOBS];
	struct frame_results *results[STATION_JOBS];
	struct frame_slots windows[STATION_WINDOWS];
};

static struct bench *create_bench(struct pool *pool)
{
	struct bench *b = pool_alloc(pool, 1, sizeof(*b));
	double offsets[QUARTERS];

	if (!b)
		return NULL;
	for (size_t i = 0; i < QUARTERS; i++) {
		offsets[i] = quarter_offset(i);
		b->memory[i] = pool_alloc(pool, NARROW_SAMPLES,
					  wiglan_sample_bytes(WIGLAN_CS16, WIGLAN_MAX_ANTENNAS));
	}
	filter_bank_init(&b->bank, pool, offsets);
	return b;
}

static struct frame_bursts *create_bursts(struct pool *pool)
{
	struct frame_bursts *bursts = pool_alloc(pool, 1, sizeof(*bursts));

	for (size_t i = 0; bursts && i < MOST_SENT; i++)
		precoder_init(&bursts->items[i].precoder, pool);
	return bursts;
}

int quarter_modem_configure(struct quarter_modem **place, const struct wiglan_phy_config *config,
			    const unsigned int *workers, const struct plugin *plugin,
			    struct wiglan_error *err)
{
	struct quarter_modem *q = *place ? *place : calloc(1, sizeof(*q));

	*place = q;
	if (q)
		q->modem.plugin = plugin;
	if (!q || modem_configure(&q->modem, config, workers, err))
		return fail(err, ENOMEM, "no memory for the quarters' PHY");
	for (enum job_kind kind = 0; kind < JOB_KINDS; kind++)
		for (size_t i = 0; i <= workers[kind]; i++)
			if (!q->benches[kind][i])
				q->benches[kind][i] = create_bench(&q->pool);
	for (size_t i = 0; i < STATION_JOBS; i++) {
		if (q->modem.outgoing[i] && !q->bursts[i])
			q->bursts[i] = create_bursts(&q->pool);
		if (q->modem.incoming[i] && !q->results[i])
			q->results[i] = pool_alloc(&q->pool, 1, sizeof(*q->results[i]));
	}
	return q->pool.failed ? fail(err, ENOMEM, "no memory for the quarters' PHY") : 0;
}

void quarter_modem_destroy(struct quarter_modem *q)
{
	if (!q)
		return;
	modem_release(&q->modem);
	pool_release(&q->pool);
	free(q);
}

static struct arena rest_of(const struct arena *a)
{
	return (struct arena){ a->memory + a->used, a->size - a->used };
}

static void add_burst(struct quarter_modem *q, unsigned int job, size_t mac,
		      const struct mac_slot *slot)
{
	struct arena *arena = &q->modem.outgoing[job]->arena;
	struct frame_bursts *bursts = q->bursts[job];
	struct outgoing *item = &bursts->items[bursts->count];

	if (bursts->count == MOST_SENT)
		return;
	item->arena = rest_of(arena);
	if (!modem_load_burst(&q->modem, item, slot))
		return;
	arena->used += item->arena.used;
	bursts->macs[bursts->count++] = mac;
}

/* The window spans the slots, with the lowest gain that any of them asks for. */
static struct mac_slot span_slots(struct frame_slots *slots, struct mac_slot window)
{
	uint64_t end = 0;
	float gain_db = INFINITY;

	slots->start = UINT64_MAX;
	for (const struct mac_slot *s = slots->items; s < slots->items + slots->count; s++) {
		slots->start = MIN(slots->start, s->start);
		end = MAX(end, s->start + s->samples);
		gain_db = fminf(gain_db, s->gain_db);
	}
	window.send = false;
	window.start = QUARTERS * slots->start;
	window.samples = slots->count ? QUARTERS * (end - slots->start) : 0;
	window.gain_db = gain_db;
	return window;
}

struct mac_slot quarter_modem_load_frame(struct quarter_modem *q, struct cell *cell,
					 const struct mac_slot *sending, int burst_job,
					 unsigned int window)
{
	uint64_t turning = (sending->start + sending->samples) / QUARTERS;
	bool has_fixed_gain = !isnan(mac_settings(cell->macs[0])->gain_db);
	struct frame_slots *slots = &q->windows[window];
	struct mac_slot slot, listening;
	size_t mac;

	slots->count = 0;
	if (burst_job >= 0) {
		q->modem.outgoing[burst_job]->arena.used = 0;
		q->bursts[burst_job]->start = sending->start / QUARTERS;
		q->bursts[burst_job]->count = 0;
	}
	while (cell_next_slot(cell, &mac, &slot)) {
		if (slot.send && burst_job >= 0 && slot.start + slot.samples <= turning) {
			add_burst(q, burst_job, mac, &slot);
		} else if (!slot.send && slots->count < MOST_LISTENED && slot.start >= turning) {
			slots->macs[slots->count] = mac;
			slots->items[slots->count++] = slot;
		} else if (!slot.send) {
			mac_end_slot(cell->macs[mac], &slot);
		}
	}
	listening = span_slots(slots, *sending);
	if (!has_fixed_gain)
		listening.gain_db = fmaxf(listening.gain_db + SHARED_GAIN_DB, 0);
	for (size_t i = 0; i < slots->count; i++)
		slots->items[i].gain_db = listening.gain_db;
	return listening;
}

static void set_out(const struct bench *bench, struct wiglan_samples *narrow,
		    const struct wiglan_samples *wide)
{
	for (size_t i = 0; i < QUARTERS; i++)
		narrow[i] = (struct wiglan_samples){ bench->memory[i], wide->count / QUARTERS,
						     wide->channels, WIGLAN_CS16 };
}

void quarter_modem_make(struct quarter_modem *q, unsigned int worker, unsigned int job,
			const struct wiglan_samples *out)
{
	struct bench *bench = q->benches[JOB_BURST][worker];
	struct frame_bursts *bursts = q->bursts[job];
	struct wiglan_samples narrow[QUARTERS];

	set_out(bench, narrow, out);
	for (size_t i = 0; i < QUARTERS; i++)
		memset(narrow[i].data, 0,
		       narrow[i].count * wiglan_sample_bytes(WIGLAN_CS16, out->channels));
	for (size_t i = 0; i < bursts->count; i++) {
		const struct mac_slot *slot = &bursts->items[i].slot;
		struct wiglan_samples room = samples_part(
			&narrow[bursts->macs[i] - 1], slot->start - bursts->start, slot->samples);

		modem_make(&q->modem, worker, &bursts->items[i], &room);
	}
	filter_bank_join(&bench->bank, out, narrow);
}

void quarter_modem_load_window(struct quarter_modem *q, const struct cell *cell,
			       unsigned int window, unsigned int job)
{
	struct arena *arena = &q->modem.incoming[job]->arena;
	const struct frame_slots *slots = &q->windows[window];

	arena->used = 0;
	q->results[job]->slots = slots;
	for (size_t i = 0; i < slots->count; i++) {
		struct incoming *item = &q->results[job]->items[i];

		item->arena = rest_of(arena);
		modem_load_window(item, cell->macs[slots->macs[i]], &slots->items[i]);
		arena->used += item->arena.used;
	}
}

void quarter_modem_decode(struct quarter_modem *q, unsigned int worker, unsigned int job,
			  const struct wiglan_samples *in)
{
	const struct frame_slots *slots = q->results[job]->slots;
	struct arena *arena = &q->modem.incoming[job]->arena;
	struct bench *bench = q->benches[JOB_WINDOW][worker];
	struct wiglan_samples narrow[QUARTERS];

	set_out(bench, narrow, in);
	filter_bank_split(&bench->bank, narrow, in);
	for (size_t i = 0; i < slots->count; i++) {
		struct incoming *item = &q->results[job]->items[i];
		struct wiglan_samples heard =
			samples_part(&narrow[slots->macs[i] - 1], item->slot.start - slots->start,
				     item->slot.samples);

		item->arena = rest_of(arena);
		item->arena_given = 0;
		modem_decode(&q->modem, worker, item, &heard);
		arena->used += item->arena.used;
	}
}

void quarter_modem_take(struct quarter_modem *q, const struct cell *cell, unsigned int job,
			struct wiglan_rx_stats *stats)
{
	const struct frame_slots *slots = q->results[job]->slots;

	for (size_t i = 0; i < slots->count; i++) {
		const struct incoming *item = &q->results[job]->items[i];
		struct mac *mac = cell->macs[slots->macs[i]];

		add_counters(stats, &item->stats, sizeof(*stats));
		for (const struct heard *h = item->heard; h < item->heard + item->count; h++)
			mac_take_burst(mac, &item->slot, h->member, &h->burst);
		mac_end_slot(mac, &item->slot);
	}
}

void quarter_modem_end_window(struct quarter_modem *q, const struct cell *cell, unsigned int window)
{
	const struct frame_slots *slots = &q->windows[window];

	for (size_t i = 0; i < slots->count; i++)
		mac_end_slot(cell->macs[slots->macs[i]], &slots->items[i]);
}
