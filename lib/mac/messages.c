// SPDX-License-Identifier: GPL-2.0
/* Packing and unpacking the MAC's messages. */
#include <string.h>

#include "base/fields.h"
#include "base/util.h"
#include "mac/messages.h"

#define LOWEST_SNR_DB	 (-16)
#define SNR_STEPS_PER_DB 2

static unsigned int top_bit(unsigned int value)
{
	return 31 - __builtin_clz(value);
}

/* Elias's gamma code: as many zeros as the number has bits after its first, a one, and those bits.
 */
unsigned int ack_run_bits(unsigned int length)
{
	return 2 * top_bit(length) + 1;
}

static void write_ack(struct field_writer *w, const struct block_ack *ack)
{
	field_put(w, 1, ack->valid);
	field_put(w, 16, ack->first);
	field_put(w, 16, ack->heard_frame);
	field_put(w, 1, ack->partial);
	field_put(w, 10, ack->count);
	for (size_t i = 0; i < ack->count; i++) {
		unsigned int extra = top_bit(ack->runs[i]);

		field_put(w, extra + 1, 1u << extra);
		field_put(w, extra, ack->runs[i]);
	}
}

static bool read_ack(struct field_reader *r, struct block_ack *ack)
{
	ack->valid = field_get(r, 1);
	ack->first = field_get(r, 16);
	ack->heard_frame = field_get(r, 16);
	ack->partial = field_get(r, 1);
	ack->count = field_get(r, 10);
	if (ack->count > ARRAY_SIZE(ack->runs))
		return false;
	for (size_t i = 0; i < ack->count; i++) {
		unsigned int extra = 0;

		while (!field_get(r, 1))
			if (++extra > 15)
				return false;
		ack->runs[i] = 1u << extra | field_get(r, extra);
	}
	return true;
}

size_t control_write(uint8_t *data, const struct control *control)
{
	const struct feedback *feedback = &control->feedback;
	float snr_steps = (feedback->snr_db - LOWEST_SNR_DB) * SNR_STEPS_PER_DB;
	struct field_writer w = { .data = data };

	memset(data, 0, MAX_CONTROL_BYTES);
	field_put(&w, 8, control->type);
	field_put(&w, 16, control->frame);
	field_put(&w, 16, control->node);
	field_put(&w, 5, control->lead);
	field_put(&w, 22, control->period);
	field_put(&w, 22, control->map.down);
	field_put(&w, 22, control->map.up);

	field_put(&w, 16, feedback->session);
	field_put(&w, 16, feedback->oldest);
	field_put(&w, 2, feedback->antennas - 1);
	field_put(&w, 7, lrintf(CLAMP(snr_steps, 0, 127)));
	field_put(&w, 32, feedback->policy);
	field_put(&w, 16, feedback->plan);

	field_put(&w, 28, control->proposal.rate_hz);
	field_put(&w, 4, control->proposal.bins / 64);
	field_put(&w, 10, control->proposal.prefix_samples);
	field_put(&w, 16, control->proposal.frame);
	write_ack(&w, &feedback->ack);
	return DIV_ROUND_UP(w.bit, 8);
}

bool control_read(const uint8_t *data, size_t length, struct control *control)
{
	struct field_reader r = { .data = data, .length = length };
	struct feedback *feedback = &control->feedback;

	control->type = field_get(&r, 8);
	if (control->type != MESSAGE_BEACON && control->type != MESSAGE_REPORT)
		return false;
	control->frame = field_get(&r, 16);
	control->node = field_get(&r, 16);
	control->lead = field_get(&r, 5);
	control->period = field_get(&r, 22);
	control->map.down = field_get(&r, 22);
	control->map.up = field_get(&r, 22);

	feedback->session = field_get(&r, 16);
	feedback->oldest = field_get(&r, 16);
	feedback->antennas = field_get(&r, 2) + 1;
	feedback->snr_db = (float)field_get(&r, 7) / SNR_STEPS_PER_DB + LOWEST_SNR_DB;
	feedback->policy = field_get(&r, 32);
	feedback->plan = field_get(&r, 16);

	control->proposal.rate_hz = field_get(&r, 28);
	control->proposal.bins = 64 * field_get(&r, 4);
	control->proposal.prefix_samples = field_get(&r, 10);
	control->proposal.frame = field_get(&r, 16);
	return read_ack(&r, &feedback->ack) && !r.overrun;
}

void data_header_write(uint8_t *header, uint16_t session, uint16_t sequence)
{
	header[0] = MESSAGE_DATA;
	put_le16(header + 1, session);
	put_le16(header + 3, sequence);
}

bool data_header_read(const uint8_t *data, size_t length, uint16_t *session, uint16_t *sequence)
{
	if (length <= DATA_HEADER_BYTES || data[0] != MESSAGE_DATA)
		return false;
	*session = get_le16(data + 1);
	*sequence = get_le16(data + 3);
	return true;
}
