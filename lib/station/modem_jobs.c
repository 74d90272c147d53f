// SPDX-License-Identifier: GPL-2.0
/*
 * Filling and running a link's jobs. Ordinary bursts say what they are in a header. For MU-MIMO
 * bursts, the slot's grant does.
 */
#include "dsp/level.h"
#include "fec/scrambler.h"
#include "phy/describe.h"
#include "phy/native/requests.h"
#include "station/modem.h"

static bool copy_matrix(struct arena *arena, struct wiglan_matrix *to,
			const struct wiglan_matrix *from)
{
	*to = *from;
	to->values = arena_copy(arena, from->values, matrix_floats(from) * sizeof(float));
	return to->values;
}

static bool copy_table(struct arena *arena, struct wiglan_table *to,
		       const struct wiglan_table *from)
{
	size_t tones = (size_t)from->streams * from->bins;

	*to = *from;
	to->bits = arena_copy(arena, from->bits, tones);
	to->amplitudes = arena_copy(arena, from->amplitudes, tones * sizeof(float));
	return to->bits && to->amplitudes && copy_matrix(arena, &to->directions, &from->directions);
}

static bool copy_load(struct arena *arena, struct mu_load *load)
{
	struct wiglan_packet *packets;

	if (!load->count)
		return true;
	packets = arena_copy(arena, load->packets, load->count * sizeof(*packets));
	for (size_t i = 0; packets && i < load->count; i++) {
		packets[i].data = arena_copy(arena, packets[i].data, packets[i].length);
		if (!packets[i].data)
			return false;
	}
	load->packets = packets;
	return packets;
}

bool modem_load_burst(struct modem *m, struct outgoing *job, const struct mac_slot *from)
{
	struct mac_slot *slot = &job->slot;
	struct wiglan_table *table;

	job->arena.used = 0;
	*slot = *from;
	for (size_t i = 0; i < MU_MEMBERS; i++)
		if (!copy_load(&job->arena, &slot->loads[i]))
			return false;
	if (slot->precoder) {
		precoder_copy(&job->precoder, slot->precoder);
		slot->precoder = &job->precoder;
	}
	if (slot_is_mu(slot->grant.kind))
		return true;

	/* It is chosen here, so that a burst does not depend on which worker makes it. */
	m->phy->last_scrambler = m->phy->last_scrambler % SCRAMBLER_PERIOD + 1;
	slot->mode.scrambler = m->phy->last_scrambler;
	if (!slot->mode.table)
		return true;
	table = arena_take(&job->arena, sizeof(*table));
	slot->mode.table = table;
	return table && copy_table(&job->arena, table, from->mode.table);
}

size_t modem_make(struct modem *m, unsigned int worker, struct outgoing *job,
		  const struct wiglan_samples *out)
{
	const struct transmitter *t = &m->phy->transmitters[worker];
	const struct mac_slot *slot = &job->slot;
	ssize_t samples;

	if (slot_is_mu(slot->grant.kind) && !t->mu)
		return 0;
	if (slot->grant.kind == SLOT_MU_DOWN)
		return mu_send_down(t->mu, &slot->grant.mu, slot->loads, slot->precoder, out);
	if (slot->grant.kind == SLOT_MU_UP)
		return mu_send_up(t->mu, &slot->grant.mu, slot->member, slot->loads, slot->offsets,
				  out);
	if (slot->signature)
		return request_send(t->tx, &m->phy->layout, slot->loads->packets,
				    slot->signature - 1, slot->offsets.carrier_turns, out);
	samples = wiglan_tx_burst(t->tx, &slot->mode, slot->loads->packets, slot->loads->count, out,
				  NULL);
	return MAX(samples, 0);
}

void modem_load_window(struct incoming *job, const struct mac *mac, const struct mac_slot *slot)
{
	const struct wiglan_table *tables[KEPT_PLANS];
	size_t count = mac_slot_tables(mac, slot, tables);

	job->arena.used = 0;
	job->slot = *slot;
	job->slot.level_dbfs = NAN;
	job->position = 0;
	job->table_count = 0;
	for (size_t i = 0; i < count; i++)
		job->table_count +=
			copy_table(&job->arena, &job->tables[job->table_count], tables[i]);
	job->arena_given = job->arena.used;
}

static const struct wiglan_table *find_table(void *context, uint16_t id)
{
	const struct incoming *job = context;

	for (size_t i = 0; i < job->table_count; i++)
		if (job->tables[i].id == id)
			return &job->tables[i];
	return NULL;
}

/* The packets keep their distances, by which the MAC judges what lay between them. */
static bool keep_packets(struct arena *arena, struct wiglan_burst *burst)
{
	const struct wiglan_packet *first = burst->packets, *last = first + burst->count - 1;
	struct wiglan_packet *packets = arena_copy(arena, first, burst->count * sizeof(*first));
	uint8_t *payload = arena_copy(arena, first->data, last->data + last->length - first->data);

	if (!packets || !payload)
		return false;
	for (size_t i = 0; i < burst->count; i++)
		packets[i].data = payload + (first[i].data - first->data);
	burst->packets = packets;
	return true;
}

/* Returns where the burst has been kept, or NULL. */
static struct heard *keep(struct incoming *job, size_t member, const struct wiglan_burst *burst)
{
	struct heard *h = &job->heard[job->count];
	struct arena *arena = &job->arena;

	*h = (struct heard){ member, *burst };
	if (burst->count && !keep_packets(arena, &h->burst))
		return NULL;
	if (burst->channel) {
		if (!copy_matrix(arena, &h->channel, burst->channel) ||
		    !copy_matrix(arena, &h->noise, burst->noise))
			return NULL;
		h->burst.channel = &h->channel;
		h->burst.noise = &h->noise;
	}
	if (slot_has_data(job->slot.grant.kind))
		h->quality = arena_take(arena, sizeof(*h->quality));
	job->count++;
	return h;
}

static void decode_alone(const struct modem_phy *phy, const struct receiver *r,
			 struct incoming *job, const struct wiglan_samples *in)
{
	struct wiglan_burst burst;
	struct heard *h;

	wiglan_rx_set_tables(r->rx, find_table, job);
	if (wiglan_rx_next(r->rx, in, false, &job->position, &burst) <= 0)
		return;
	h = keep(job, 0, &burst);
	if (h && h->quality)
		quality_record(h->quality, r->rx, &burst, &phy->layout);
	if (job->wants_channel)
		job->csi = feed_keep_channel(&job->arena, describe_channel(r->rx, &burst));
}

/* Those from @first up to @end. */
static void decode_members(const struct modem_phy *phy, const struct receiver *r,
			   struct incoming *job, size_t first, size_t end)
{
	for (size_t member = first; member < end; member++) {
		struct wiglan_burst burst;
		struct heard *h =
			mu_decode(r->mu, member, &burst) ? keep(job, member, &burst) : NULL;

		if (h && h->quality)
			quality_record_mu(h->quality, r->mu, &job->slot.grant.mu, member,
					  &phy->layout);
	}
}

static void decode_shared(const struct modem_phy *phy, const struct receiver *r,
			  struct incoming *job, const struct wiglan_samples *in)
{
	const struct grant *grant = &job->slot.grant;
	size_t first = job->slot.member;

	if (grant->kind == SLOT_MU_DOWN && mu_receive_down(r->mu, &grant->mu, first, in))
		decode_members(phy, r, job, first, first + mu_node_members(&grant->mu, first));
	else if (grant->kind == SLOT_MU_UP && mu_receive_up(r->mu, &grant->mu, in))
		decode_members(phy, r, job, 0, grant->mu.count);
}

/* Returns false unless two or more are heard. One alone is an ordinary burst. */
static bool decode_requests(const struct receiver *r, struct incoming *job,
			    const struct wiglan_samples *in)
{
	size_t senders = requests_separate(r->mu, in);
	struct wiglan_burst burst;

	for (size_t i = 0; senders > 1 && i < senders; i++)
		if (request_decode(r->mu, i, &burst))
			keep(job, i, &burst);
	if (job->count)
		job->position = in->count;
	else
		*wiglan_rx_stats(r->rx) = (struct wiglan_rx_stats){ 0 };
	return job->count;
}

void modem_decode(struct modem *m, unsigned int worker, struct incoming *job,
		  const struct wiglan_samples *in)
{
	const struct receiver *r = &m->phy->receivers[worker];
	const struct grant *grant = &job->slot.grant;

	job->arena.used = job->arena_given;
	job->count = 0;
	job->csi.channel = NULL;
	*wiglan_rx_stats(r->rx) = (struct wiglan_rx_stats){ 0 };
	if (!job->position &&
	    (grant->kind == SLOT_REQUEST || grant->kind == SLOT_LOOK || grant->kind == SLOT_SCAN))
		job->slot.level_dbfs = level_mean_dbfs(in);
	if (slot_is_mu(grant->kind) && r->mu)
		decode_shared(m->phy, r, job, in);
	else if (job->position || !r->mu || !tdma_separates(&m->phy->layout, grant) ||
		 !decode_requests(r, job, in))
		decode_alone(m->phy, r, job, in);
	job->stats = *wiglan_rx_stats(r->rx);
}
