// SPDX-License-Identifier: GPL-2.0
/* The words share each kind of adjustment evenly, and the first ones take what is left over. */
#include <string.h>

#include "base/util.h"
#include "fec/bits.h"
#include "fec/kernels.h"
#include "fec/ldpc_decoder.h"
#include "fec/ldpc_field.h"
#include "fec/ldpc_stage.h"

#define STAGING_BYTES (2 * BITS_SLACK)
#define PACKED_BITS   56 /* at a time */

/* The bits of one word that are sent: its data, some of its parity, and then all that again. */
struct word_shape {
	size_t data, parity, repeated;
};

/* Table 19-16. A longer word is taken if the bits to spare reach @spare times 1 - R. */
static void choose_words(struct ldpc_field *f, size_t rate)
{
	static const struct {
		size_t most_bits, words, length, spare;
	} choices[] = {
		{ 648, 1, 0, 912 }, { 1296, 1, 1, 1464 }, { 1944, 1, 2, 0 }, { 2592, 2, 1, 2916 }
	};
	const struct ldpc_code *longest = &ldpc_codes[LDPC_LENGTHS - 1][rate];

	f->code = longest;
	f->words = DIV_ROUND_UP(f->data_bits, ldpc_data_bits(longest));
	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		bool longer = choices[i].spare && (f->sent_bits - f->data_bits) * LDPC_COLUMNS >=
							  choices[i].spare * longest->rows;

		if (f->sent_bits <= choices[i].most_bits) {
			f->code = &ldpc_codes[choices[i].length + longer][rate];
			f->words = choices[i].words;
			return;
		}
	}
}

static size_t excess(size_t a, size_t b)
{
	return a - MIN(a, b);
}

void ldpc_field_resize(struct ldpc_field *f, size_t sent_bits)
{
	size_t coded_bits = f->data_bits + f->words * ldpc_parity_bits(f->code);

	f->sent_bits = sent_bits;
	f->punctured = excess(coded_bits, sent_bits);
	f->repeated = excess(sent_bits, coded_bits);
}

struct ldpc_field ldpc_field_fit(enum wiglan_code code, size_t data_bits, size_t sent_bits)
{
	struct ldpc_field f = { .data_bits = data_bits, .sent_bits = sent_bits };

	choose_words(&f, code - WIGLAN_LDPC_1_2);
	f.shortened = excess(f.words * ldpc_data_bits(f.code), data_bits);
	ldpc_field_resize(&f, sent_bits);
	return f;
}

bool ldpc_field_is_cramped(const struct ldpc_field *f)
{
	size_t parity = f->words * ldpc_parity_bits(f->code), checks = f->code->rows;

	if (10 * f->punctured > 3 * parity)
		return true;
	return 10 * f->punctured > parity &&
	       10 * f->shortened * checks < 12 * f->punctured * (LDPC_COLUMNS - checks);
}

static size_t share_of(const struct ldpc_field *f, size_t bits, size_t word)
{
	return bits / f->words + (word < bits % f->words);
}

static struct word_shape shape_of(const struct ldpc_field *f, size_t word)
{
	return (struct word_shape){ ldpc_data_bits(f->code) - share_of(f, f->shortened, word),
				    ldpc_parity_bits(f->code) - share_of(f, f->punctured, word),
				    share_of(f, f->repeated, word) };
}

/* Each bit is a byte here, 0 or 1. */
static void unpack(uint8_t *bits, const uint8_t *data, size_t first, size_t count)
{
	_Alignas(64) int8_t signs[LDPC_WORD_ROOM];

	fec.spread(signs, data + first / 8, DIV_ROUND_UP(first % 8 + count, 8));
	for (size_t i = 0; i < count; i++)
		bits[i] = signs[first % 8 + i] > 0;
}

void ldpc_field_encode(const struct ldpc_field *f, const uint8_t *data, int8_t *coded)
{
	for (size_t word = 0, at = 0; word < f->words; word++) {
		struct word_shape shape = shape_of(f, word);
		_Alignas(64) uint8_t whole[LDPC_WORD_ROOM] = { 0 };
		const int8_t *again = coded;

		unpack(whole, data, at, shape.data);
		fec.ldpc_encode(f->code, whole);
		fec.unslice(coded, whole, shape.data, 0);
		fec.unslice(coded + shape.data, whole + ldpc_data_bits(f->code), shape.parity, 0);
		coded += shape.data + shape.parity;
		for (size_t i = 0; i < shape.repeated; i++)
			*coded++ = *again++;
		at += shape.data;
	}
}

/* The first bits of a word are sent again, perhaps more than once. */
static void add_repeats(int8_t *word, const int8_t *llrs, struct word_shape shape, size_t shortened)
{
	size_t once = shape.data + shape.parity, all = once + shape.repeated;

	for (size_t i = 0; i < shape.repeated && i < once; i++) {
		int sum = 0;

		for (size_t copy = i; copy < all; copy += once)
			sum += llrs[copy];
		word[i < shape.data ? i : i + shortened] =
			(int8_t)CLAMP(sum / (int)(1 + shape.repeated / once), -INT8_MAX, INT8_MAX);
	}
}

static void rebuild_word(const struct ldpc_code *code, struct word_shape shape, const int8_t *llrs,
			 int8_t *word)
{
	size_t full = ldpc_data_bits(code);

	memcpy(word, llrs, shape.data);
	memset(word + shape.data, -INT8_MAX, full - shape.data);
	memcpy(word + full, llrs + shape.data, shape.parity);
	memset(word + full + shape.parity, 0, ldpc_word_bits(code) - full - shape.parity);
	if (shape.repeated)
		add_repeats(word, llrs, shape, full - shape.data);
}

/* Each word has been decoded to a byte of its own, some way after where its bits belong. */
static size_t close_gaps(const struct ldpc_field *f, size_t words, uint8_t *data)
{
	const uint8_t *decoded = data + STAGING_BYTES;
	struct bit_packer packer = { .next = data };

	for (size_t word = 0; word < words; word++) {
		size_t bits = shape_of(f, word).data;

		for (size_t at = 0; at < bits; at += PACKED_BITS)
			bits_append(&packer, bits_at(decoded, at, MIN(bits - at, PACKED_BITS)),
				    MIN(bits - at, PACKED_BITS));
		decoded += ldpc_data_bytes(f->code);
	}
	return 8 * (size_t)(packer.next - data) + packer.count;
}

/*
 * Our decoder takes each word while that is in the cache. For a user's they are laid side by side,
 * over the LLRs that have been read.
 */
size_t ldpc_field_decode(const struct ldpc_field *f, const struct wiglan_ldpc_decoder *stage,
			 int8_t *llrs, size_t count, uint8_t *data)
{
	size_t words = 0, length = ldpc_word_bits(f->code), bytes = ldpc_data_bytes(f->code);
	struct ldpc_decoder *ours = ldpc_stage_ours(stage);
	int8_t *whole = llrs - LDPC_FIELD_HEADROOM;
	_Alignas(64) int8_t word[LDPC_WORD_ROOM];
	uint8_t *decoded = data + STAGING_BYTES;

	if (ours)
		ours->failed_in_a_row = 0;
	for (size_t at = 0; words < f->words; words++) {
		struct word_shape shape = shape_of(f, words);
		size_t end = at + shape.data + shape.parity + shape.repeated;

		if (end > count || (words + 1) * length > LDPC_FIELD_HEADROOM + end)
			break;
		rebuild_word(f->code, shape, llrs + at, word);
		if (ours)
			ldpc_submit(ours, f->code, word, decoded + words * bytes, bytes);
		else
			memcpy(whole + words * length, word, length);
		at = end;
	}
	if (ours)
		ldpc_finish(ours);
	else
		ldpc_stage_run(stage, f->code, whole, decoded, words);
	return close_gaps(f, words, data);
}
