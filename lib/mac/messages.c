// SPDX-License-Identifier: GPL-2.0
/* The messages' layouts. Each is written down once, and serves for writing and for reading. */
#include <string.h>
#include <strings.h>

#include "base/fields.h"
#include "base/util.h"
#include "fec/code.h"
#include "mac/messages.h"
#include "phy/native/format.h"

#define LOWEST_DRIFT_DB (-10)
#define LOWEST_ADVANCE	(-64)
#define LONG_ADVANCE	1023
#define FRAGMENT_DOT11	0x8000 /* in the field of the frame's length */

struct coder {
	struct field_writer writer; /* with no data when reading */
	struct field_reader reader; /* its length is the room, when writing */
};

/* Returns the field that was read or written. A value that is too large becomes the largest. */
static uint32_t code(struct coder *c, unsigned int width, uint32_t value)
{
	if (!c->writer.data)
		return field_get(&c->reader, width);
	value = MIN(value, (uint32_t)((1ull << width) - 1));
	c->reader.overrun |= c->writer.bit + width > 8 * c->reader.length;
	if (!c->reader.overrun)
		field_put(&c->writer, width, value);
	return value;
}

#define WHOLE_FIELD(width, field)	  ((field) = code(c, width, field))
#define LESS_ONE(width, field)		  ((field) = code(c, width, (field)-1) + 1)
#define IN_UNITS(width, field, unit)	  ((field) = code(c, width, DIV_ROUND_UP(field, unit)) * (unit))
#define IN_STEPS(width, field, low, step) ((field) = code_steps(c, width, field, low, step))

static float code_steps(struct coder *c, unsigned int width, float value, float low, float step)
{
	return low +
	       step * (float)code(c, width, lrintf(fminf(fmaxf((value - low) / step, 0), 1e6f)));
}

/* Whether an optional part follows. */
static bool present(struct coder *c, bool there)
{
	return code(c, 1, there);
}

static void require(struct coder *c, bool sound)
{
	c->reader.overrun |= !sound;
}

static unsigned int code_count(struct coder *c, unsigned int width, unsigned int count,
			       unsigned int most)
{
	count = code(c, width, count);
	require(c, count <= most);
	return MIN(count, most);
}

static void code_address(struct coder *c, uint8_t *address)
{
	for (size_t i = 0; i < ADDRESS_BYTES; i++)
		WHOLE_FIELD(8, address[i]);
}

/* The highest value of the short field says that a long one follows. */
static void code_advance(struct coder *c, int *advance)
{
	unsigned int wanted = MAX(*advance - LOWEST_ADVANCE, 0);
	unsigned int value = code(c, 10, MIN(wanted, LONG_ADVANCE));

	*advance = (int)(value == LONG_ADVANCE ? code(c, 16, wanted) : value) + LOWEST_ADVANCE;
}

static void code_snr(struct coder *c, float *snr_db)
{
	IN_STEPS(7, *snr_db, -16, 0.5f);
}

static unsigned int top_bit(unsigned int value)
{
	return 31 - __builtin_clz(value | 1);
}

unsigned int ack_run_bits(unsigned int length)
{
	return 2 * top_bit(length) + 1;
}

/*
 * Elias's gamma code: a zero for each of the number's bits after its first, a one, and those bits.
 */
static void code_run(struct coder *c, uint16_t *length)
{
	unsigned int extra = 0;

	while (extra < 16 && !code(c, 1, extra == top_bit(*length)))
		extra++;
	require(c, extra < 16);
	*length = (uint16_t)(1u << extra | code(c, extra, *length & ((1u << extra) - 1)));
}

static void code_feedback(struct coder *c, struct feedback *f)
{
	WHOLE_FIELD(16, f->session);
	WHOLE_FIELD(16, f->oldest);
	LESS_ONE(2, f->antennas);
	code_snr(c, &f->snr_db);
	WHOLE_FIELD(32, f->policy);
	WHOLE_FIELD(16, f->plan);

	WHOLE_FIELD(1, f->ack.valid);
	WHOLE_FIELD(16, f->ack.first);
	WHOLE_FIELD(16, f->ack.heard_frame);
	WHOLE_FIELD(1, f->ack.partial);
	WHOLE_FIELD(8, f->ack.count);
	for (size_t i = 0; i < f->ack.count; i++)
		code_run(c, &f->ack.runs[i]);
}

static void code_proposal(struct coder *c, struct proposal *p)
{
	if (!present(c, p->rate_hz))
		return;
	WHOLE_FIELD(28, p->rate_hz);
	IN_UNITS(4, p->bins, 64);
	WHOLE_FIELD(10, p->prefix_samples);
	WHOLE_FIELD(16, p->frame);
}

static void code_mu(struct coder *c, struct grant *g)
{
	struct mu_format *mu = &g->mu;

	LESS_ONE(2, mu->count);
	mu->bins = 64 * (1u << code(c, 2, ffs((int)mu->bins / 128)) & ~1u);
	WHOLE_FIELD(13, mu->symbols);
	mu->retrain_symbols =
		SHORTEST_RETRAINING *
		(1u << code(c, 3, ffs((int)mu->retrain_symbols / SHORTEST_RETRAINING)) >> 1);
	if (g->kind == SLOT_MU_DOWN)
		WHOLE_FIELD(1, mu->modulo);
	if (mu->modulo && !mu->bins)
		WHOLE_FIELD(1, mu->low_peaks);
	require(c, mu->symbols);

	for (size_t i = 0; i < mu->count; i++) {
		struct mu_member *member = &mu->members[i];
		unsigned int bits = 0;

		WHOLE_FIELD(10, g->nodes[i]);
		member->antenna = i && g->nodes[i] == g->nodes[i - 1] ? member[-1].antenna + 1 : 0;
		member->code = code_count(c, 4, member->code, CODE_COUNT - 1);
		for (size_t part = 0; part < MU_PARTS; part++) {
			member->bits[part] = code_count(c, 4, member->bits[part], WIGLAN_MAX_BITS);
			bits += member->bits[part];
		}
		require(c, bits);
		if (g->kind == SLOT_MU_UP)
			WHOLE_FIELD(6, g->attenuation_db[i]);
	}
}

static void code_grant(struct coder *c, struct grant *g)
{
	WHOLE_FIELD(3, g->kind);
	IN_UNITS(16, g->start, GRANT_UNIT);
	IN_UNITS(16, g->samples, GRANT_UNIT);
	if (slot_is_mu(g->kind))
		code_mu(c, g);
	else if (g->kind != SLOT_REQUEST)
		WHOLE_FIELD(10, g->nodes[0]);
	if (g->kind == SLOT_REQUEST || g->kind == SLOT_REPORT)
		g->coverage = code_count(c, 3, g->coverage, MAX_COVERAGE);
	if (g->kind == SLOT_REPORT)
		WHOLE_FIELD(1, g->rounds);
	if (g->kind == SLOT_TRAINING)
		LESS_ONE(3, g->bits);
}

static void code_answer(struct coder *c, struct answer *a)
{
	a->verdict = code_count(c, 3, a->verdict, VERDICT_TOO_FAR);
	if (a->verdict != VERDICT_STRANGER)
		code_address(c, a->address);
	if (a->verdict == VERDICT_JOINED || a->verdict == VERDICT_STRANGER) {
		WHOLE_FIELD(10, a->node);
		WHOLE_FIELD(16, a->session);
	}
}

static void code_order(struct coder *c, struct order *o)
{
	WHOLE_FIELD(10, o->node);
	code_advance(c, &o->advance);
	WHOLE_FIELD(2, o->reservation);
	o->stage = code_count(c, 2, o->stage, DIRECT_SENDING);
	if (o->stage) {
		WHOLE_FIELD(10, o->partner);
		WHOLE_FIELD(16, o->partner_session);
		code_address(c, o->partner_address);
	}
	code_feedback(c, &o->feedback);
}

static void code_share(struct coder *c, struct share *s)
{
	WHOLE_FIELD(16, s->group);
	WHOLE_FIELD(16, s->held);
	WHOLE_FIELD(16, s->claimed);
	WHOLE_FIELD(16, s->around);
	LESS_ONE(4, s->wanted);
}

/*
 * It comes behind all that the first version has, so that a node of that version reads the beacon,
 * asks, and is noticed.
 */
static void code_version(struct coder *c)
{
	require(c, code(c, 8, MAC_VERSION) == MAC_VERSION);
}

static void code_beacon(struct coder *c, struct beacon *b)
{
	WHOLE_FIELD(32, b->network);
	WHOLE_FIELD(16, b->epoch);
	WHOLE_FIELD(16, b->frame);
	WHOLE_FIELD(20, b->period);
	IN_UNITS(14, b->start, GRANT_UNIT);
	WHOLE_FIELD(5, b->lead);
	WHOLE_FIELD(1, b->dozing);
	LESS_ONE(2, b->antennas);
	IN_STEPS(7, b->request_dbm, -135, 1);
	WHOLE_FIELD(9, b->idle_frames);
	code_proposal(c, &b->proposal);

	IN_UNITS(14, b->map.beacon_samples, GRANT_UNIT);
	b->map.count = code_count(c, 6, b->map.count, MAX_GRANTS);
	for (size_t i = 0; i < b->map.count; i++)
		code_grant(c, &b->map.grants[i]);
	WHOLE_FIELD(3, b->answer_count);
	if (b->answer_count)
		code_address(c, b->address);
	for (size_t i = 0; i < b->answer_count; i++)
		code_answer(c, &b->answers[i]);
	b->order_count = code_count(c, 5, b->order_count, MAX_ORDERS);
	for (size_t i = 0; i < b->order_count; i++)
		code_order(c, &b->orders[i]);
	IN_STEPS(6, b->duty, 1.0f / 64, 1.0f / 64);
	code_version(c);

	if (b->proposal.rate_hz)
		WHOLE_FIELD(23, b->proposal.freq_khz);
	b->restarts = present(c, b->restarts);
	if (b->restarts)
		WHOLE_FIELD(16, b->restart_frame);
	b->shares = present(c, b->shares);
	if (b->shares)
		code_share(c, &b->share);
	if (b->shares && !b->answer_count)
		code_address(c, b->address);
	if (present(c, b->lent))
		WHOLE_FIELD(16, b->lent);
}

static void code_knock(struct coder *c, struct knock *k)
{
	WHOLE_FIELD(32, k->network);
	WHOLE_FIELD(16, k->epoch);
	WHOLE_FIELD(16, k->frame);
	code_address(c, k->address);
	code_share(c, &k->share);
	IN_STEPS(7, k->attenuation_db, 0, 1);
	code_version(c);
}

static void code_demand(struct coder *c, struct demand *d)
{
	WHOLE_FIELD(14, d->symbol_bits);
	if (!present(c, d->samples))
		return;
	IN_UNITS(16, d->samples, GRANT_UNIT);
	IN_UNITS(16, d->least_samples, GRANT_UNIT);
	IN_UNITS(14, d->bytes, 256);
	IN_UNITS(8, d->least_bytes, 64);
	WHOLE_FIELD(1, d->alone);
}

static void code_report(struct coder *c, struct report *r)
{
	float drift_db = (float)power_to_db(r->drift);

	WHOLE_FIELD(10, r->node);
	WHOLE_FIELD(5, r->lead);
	code_advance(c, &r->advance);
	code_demand(c, &r->demand);
	r->band = code_count(c, 2, r->band, MU_PARTS / 2);
	IN_STEPS(6, r->duty, 1.0f / 64, 1.0f / 64);
	r->drift = present(c, !isnan(r->drift)) ?
			   (float)db_to_power(IN_STEPS(7, drift_db, LOWEST_DRIFT_DB, 0.625f)) :
			   NAN;
	r->mu_loss =
		present(c, !isnan(r->mu_loss)) ? code_steps(c, 7, r->mu_loss, 0, 1.0f / 127) : NAN;
	if (present(c, r->reserve_mbps || r->reserve_delay_ms)) {
		WHOLE_FIELD(11, r->reserve_mbps);
		WHOLE_FIELD(10, r->reserve_delay_ms);
	}
	code_proposal(c, &r->proposal);
	if (present(c, r->partner)) {
		WHOLE_FIELD(10, r->partner);
		WHOLE_FIELD(1, r->partner_heard);
		WHOLE_FIELD(1, r->drained);
		code_demand(c, &r->direct);
	}
	code_feedback(c, &r->feedback);
}

static void code_join(struct coder *c, struct join *j)
{
	code_address(c, j->address);
	WHOLE_FIELD(16, j->epoch);
	WHOLE_FIELD(16, j->token);
	WHOLE_FIELD(16, j->session);
	WHOLE_FIELD(5, j->lead);
	LESS_ONE(2, j->antennas);
	j->band = code_count(c, 2, j->band, MU_PARTS / 2);
	code_snr(c, &j->snr_db);
	IN_STEPS(7, j->attenuation_db, 0, 1);
	code_version(c);
}

static void code_announcement(struct coder *c, struct announcement *a)
{
	WHOLE_FIELD(16, a->primary_mhz);
	a->length = code_count(c, 16, a->length, MAX_ANNOUNCED_BYTES);
	for (size_t i = 0; i < a->length; i++)
		WHOLE_FIELD(8, a->body[i]);
	code_address(c, a->address);
}

static struct coder start_writing(uint8_t *data, size_t room, enum message_type type)
{
	struct coder c = { { data }, { .length = room } };

	memset(data, 0, room);
	code(&c, 8, type);
	return c;
}

static size_t written(const struct coder *c)
{
	return c->reader.overrun ? 0 : DIV_ROUND_UP(c->writer.bit, 8);
}

static struct coder start_reading(const uint8_t *data, size_t length, enum message_type type)
{
	struct coder c = { .reader = { data, length } };

	require(&c, code(&c, 8, 0) == type);
	return c;
}

#define MESSAGE(name, type, contents)                                                  \
	size_t name##_write(uint8_t *data, size_t room, struct contents *message)      \
	{                                                                              \
		struct coder c = start_writing(data, room, type);                      \
                                                                                       \
		code_##contents(&c, message);                                          \
		return written(&c);                                                    \
	}                                                                              \
                                                                                       \
	bool name##_read(const uint8_t *data, size_t length, struct contents *message) \
	{                                                                              \
		struct coder c = start_reading(data, length, type);                    \
                                                                                       \
		if (c.reader.overrun)                                                  \
			return false;                                                  \
		memset(message, 0, sizeof(*message));                                  \
		code_##contents(&c, message);                                          \
		return !c.reader.overrun;                                              \
	}

MESSAGE(beacon, MESSAGE_BEACON, beacon)
MESSAGE(report, MESSAGE_REPORT, report)
MESSAGE(join, MESSAGE_JOIN, join)
MESSAGE(knock, MESSAGE_KNOCK, knock)
MESSAGE(partner, MESSAGE_PARTNER, feedback)
MESSAGE(announcement, MESSAGE_ANNOUNCEMENT, announcement)

bool beacon_is_for(const uint8_t *data, size_t length, uint32_t network)
{
	struct coder c = start_reading(data, length, MESSAGE_BEACON);

	return code(&c, 32, 0) == network && !c.reader.overrun;
}

bool join_address(const uint8_t *data, size_t length, uint8_t *address)
{
	struct coder c = start_reading(data, length, MESSAGE_JOIN);

	memset(address, 0, ADDRESS_BYTES);
	code_address(&c, address);
	return !c.reader.overrun;
}

void data_header_write(uint8_t *header, bool dot11, uint16_t session, uint16_t sequence)
{
	header[0] = dot11 ? MESSAGE_DOT11 : MESSAGE_DATA;
	put_le16(header + 1, session);
	put_le16(header + 3, sequence);
}

bool data_header_read(const uint8_t *data, size_t length, uint16_t *session, uint16_t *sequence)
{
	if (length <= DATA_HEADER_BYTES || (data[0] != MESSAGE_DATA && data[0] != MESSAGE_DOT11))
		return false;
	*session = get_le16(data + 1);
	*sequence = get_le16(data + 3);
	return true;
}

size_t fragment_write(uint8_t *data, const struct fragment *f)
{
	data[0] = MESSAGE_FRAGMENT;
	put_le16(data + 1, f->session);
	put_le16(data + 3, f->sequence);
	put_le16(data + 5, f->frame_bytes | (f->dot11 ? FRAGMENT_DOT11 : 0));
	put_le16(data + 7, f->offset);
	memcpy(data + FRAGMENT_HEADER_BYTES, f->data, f->length);
	return FRAGMENT_HEADER_BYTES + f->length;
}

bool fragment_read(const uint8_t *data, size_t length, struct fragment *f)
{
	if (length <= FRAGMENT_HEADER_BYTES || data[0] != MESSAGE_FRAGMENT)
		return false;
	*f = (struct fragment){
		.session = get_le16(data + 1),
		.sequence = get_le16(data + 3),
		.frame_bytes = get_le16(data + 5) & ~FRAGMENT_DOT11,
		.offset = get_le16(data + 7),
		.length = length - FRAGMENT_HEADER_BYTES,
		.dot11 = get_le16(data + 5) & FRAGMENT_DOT11,
		.data = data + FRAGMENT_HEADER_BYTES,
	};
	return f->offset + length - FRAGMENT_HEADER_BYTES <= f->frame_bytes;
}

const char *verdict_reason(enum verdict verdict)
{
	static const char *const reasons[] = {
		[VERDICT_FULL] = "the server has as many nodes as its max-nodes allows",
		[VERDICT_NOT_ALLOWED] = "the address is not on the server's allow list",
		[VERDICT_STRANGER] = "the server no longer knows the node",
		[VERDICT_TOO_FAR] =
			"the node is too far away for the frame; lengthen frame at the server",
	};

	return reasons[verdict];
}
