// SPDX-License-Identifier: GPL-2.0
/* The words share each kind of adjustment evenly, and the first ones take what is left over. */
#include <string.h>

#include "base/util.h"
#include "fec/kernels.h"
#include "fec/ldpc_decoder.h"
#include "fec/ldpc_field.h"

/* The bits of one word that are sent: its data, some of its parity, and then all that again. */
struct word_shape {
	size_t data, parity, repeated;
};

static size_t word_bits(const struct ldpc_code *code)
{
	return LDPC_COLUMNS * (size_t)code->size;
}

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

struct ldpc_field ldpc_field_plan(enum wiglan_code code, size_t data_bits, size_t step)
{
	size_t rate = code - WIGLAN_LDPC_1_2, checks = ldpc_codes[0][rate].rows,
	       kept = LDPC_COLUMNS - checks, parity;
	struct ldpc_field f = { .data_bits = data_bits };

	f.sent_bits = step * DIV_ROUND_UP(data_bits * LDPC_COLUMNS, step * kept);
	choose_words(&f, rate);
	parity = f.words * ldpc_parity_bits(f.code);
	f.shortened = excess(f.words * ldpc_data_bits(f.code), data_bits);
	f.punctured = excess(data_bits + parity, f.sent_bits);
	/* Too much puncturing is relieved by one more symbol. */
	if ((10 * f.punctured > parity && 10 * f.shortened * checks < 12 * f.punctured * kept) ||
	    10 * f.punctured > 3 * parity)
		f.sent_bits += step;
	f.punctured = excess(data_bits + parity, f.sent_bits);
	f.repeated = excess(f.sent_bits, data_bits + parity);
	return f;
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

static bool bit_at(const uint8_t *bytes, size_t bit)
{
	return bytes[bit / 8] >> bit % 8 & 1;
}

/* @to must be zero there. */
static void copy_bits(uint8_t *to, size_t to_bit, const uint8_t *from, size_t from_bit,
		      size_t count)
{
	for (size_t i = 0; i < count; i++)
		to[(to_bit + i) / 8] |= bit_at(from, from_bit + i) << (to_bit + i) % 8;
}

void ldpc_field_encode(const struct ldpc_field *f, const uint8_t *data, int8_t *coded)
{
	for (size_t word = 0, at = 0; word < f->words; word++) {
		struct word_shape shape = shape_of(f, word);
		_Alignas(64) uint8_t whole[LDPC_WORD_ROOM] = { 0 };
		const int8_t *again = coded;

		for (size_t i = 0; i < shape.data; i++)
			whole[i] = bit_at(data, at + i);
		fec.ldpc_encode(f->code, whole);
		fec.unslice(coded, whole, shape.data, 0);
		fec.unslice(coded + shape.data, whole + ldpc_data_bits(f->code), shape.parity, 0);
		coded += shape.data + shape.parity;
		for (size_t i = 0; i < shape.repeated; i++)
			*coded++ = *again++;
		at += shape.data;
	}
}

/* Returns how many LLRs it took. */
static size_t rebuild_word(const struct ldpc_code *code, struct word_shape shape,
			   const int8_t *llrs, int8_t *word)
{
	size_t once = shape.data + shape.parity, all = once + shape.repeated,
	       shortened = ldpc_data_bits(code) - shape.data;
	int copies = (int)MAX(all / once, 1);

	memset(word, 0, word_bits(code));
	memset(word + shape.data, -INT8_MAX, shortened);
	for (size_t i = 0; i < once; i++) {
		int sum = 0;

		for (size_t copy = i; copy < all; copy += once)
			sum += llrs[copy];
		word[i < shape.data ? i : i + shortened] =
			(int8_t)CLAMP(sum / copies, -INT8_MAX, INT8_MAX);
	}
	return all;
}

void ldpc_field_decode(const struct ldpc_field *f, struct ldpc_decoder *decoder, const int8_t *llrs,
		       uint8_t *data)
{
	uint8_t decoded[LDPC_WAYS][LDPC_MAX_BYTES];
	_Alignas(64) int8_t word[LDPC_WORD_ROOM];

	memset(data, 0, DIV_ROUND_UP(f->data_bits, 8));
	for (size_t first = 0, at = 0; first < f->words; first += LDPC_WAYS) {
		size_t count = MIN(f->words - first, LDPC_WAYS);

		for (size_t i = 0; i < count; i++) {
			struct word_shape shape = shape_of(f, first + i);

			llrs += rebuild_word(f->code, shape, llrs, word);
			ldpc_submit(decoder, f->code, word, decoded[i],
				    DIV_ROUND_UP(shape.data, 8));
		}
		ldpc_finish(decoder);
		for (size_t i = 0; i < count; at += shape_of(f, first + i++).data)
			copy_bits(data, at, decoded[i], 0, shape_of(f, first + i).data);
	}
}
