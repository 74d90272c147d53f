// SPDX-License-Identifier: GPL-2.0
/* LDPC against other people's codewords, and Reed-Solomon against libfec. */
#include <fec.h>

#include "fec/code.h"
#include "fec/kernels.h"
#include "fec/ldpc_decoder.h"
#include "fec/ldpc_field.h"
#include "fec/reed_solomon.h"
#include "support/support.h"

static uint64_t seed = 11;

static unsigned int bit_of(const uint8_t *bytes, size_t bit)
{
	return bytes[bit / 8] >> bit % 8 & 1;
}

static char *ldpc_file(const char *name)
{
	size_t size;

	return read_data("ldpc-11n", name, &size);
}

static void ldpc_matrices_are_the_standards(void **state)
{
	static const int rates[] = { 12, 23, 34, 56 };

	for (size_t i = 0; i < LDPC_LENGTHS * LDPC_RATES; i++) {
		const struct ldpc_code *code = &ldpc_codes[i / LDPC_RATES][i % LDPC_RATES];
		char name[32], *text;

		snprintf(name, sizeof(name), "base/n%u_r%d.txt", LDPC_COLUMNS * code->size,
			 rates[i % LDPC_RATES]);
		text = ldpc_file(name);
		for (size_t row = 0; row < code->rows; row++)
			for (size_t column = 0; column < LDPC_COLUMNS; column++)
				assert_int_equal(code->shifts[row][column],
						 strtol(text, &text, 10));
		assert_int_equal(strspn(text, " \n"), strlen(text));
	}
}

static void assert_encodes(const struct ldpc_code *code, const char *text, const char *expected)
{
	for (enum cpu_level level = 0; level <= cpu_level(); level++) {
		uint8_t word[LDPC_WORD_ROOM] = { 0 };
		struct fec_kernels kernels;

		fec_init(&kernels, level);
		for (size_t i = 0; i < ldpc_data_bits(code); i++)
			word[i] = text[i] == '1';
		kernels.ldpc_encode(code, word);
		for (size_t i = 0; i < LDPC_COLUMNS * (size_t)code->size; i++)
			assert_int_equal(word[i], expected[i] == '1');
	}
}

static void ldpc_encoder_matches_the_codewords(void **state)
{
	static const struct {
		const char *name;
		const struct ldpc_code *code;
	} files[] = {
		{ "codewords/n648_r12.bits", &ldpc_codes[0][0] },
		{ "codewords/n648_r56.bits", &ldpc_codes[0][3] },
		{ "codewords/n1296_r23.bits", &ldpc_codes[1][1] },
		{ "codewords/n1944_r34.bits", &ldpc_codes[2][2] },
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		const char *line = ldpc_file(files[i].name);

		for (int word = 0; word < 50;
		     word++, line += LDPC_COLUMNS * files[i].code->size + 1)
			assert_encodes(files[i].code, line, line);
	}
	assert_encodes(&ldpc_codes[2][2], ldpc_file("example1/3_shortened.bits"),
		       ldpc_file("example1/4_codeword.bits"));
}

/* The example sends the first 1248 bits of its shortened codeword. */
static void shortening_matches_the_standards_example(void **state)
{
	const char *data = ldpc_file("example1/2_scrambled.bits"),
		   *sent = ldpc_file("example1/5_punctured.bits");
	struct ldpc_field field = ldpc_field_fit(WIGLAN_LDPC_3_4, 816, 6UL * 208);
	int8_t coded[LDPC_MAX_BITS], fitted[LDPC_MAX_BITS];
	uint8_t bytes[102] = { 0 };

	for (size_t i = 0; i < 8 * sizeof(bytes); i++)
		bytes[i / 8] |= (data[i] - '0') << i % 8;
	assert_int_equal(code_encode(WIGLAN_LDPC_3_4, bytes, sizeof(bytes), coded), 816 + 486);
	for (size_t i = 0; i < 1248; i++)
		assert_int_equal(coded[i], sent[i] == '1' ? 1 : -1);

	/* That is what 802.11n's rules give for its 16-QAM symbols of 208 bits. */
	assert_false(ldpc_field_is_cramped(&field));
	assert_int_equal(field.shortened, 642);
	assert_int_equal(field.punctured, 54);
	ldpc_field_encode(&field, bytes, fitted);
	assert_memory_equal(fitted, coded, 1248);
}

#define WORDS 20

/* Decodes WORDS in one go, and checks that all were right but those that it gave up on. */
static struct ldpc_stats decode_noisy(struct ldpc_decoder *decoder, const struct ldpc_code *code,
				      double ebn0_db)
{
	double rate = 1 - (double)code->rows / LDPC_COLUMNS,
	       noise = 1 / sqrt(rate * db_to_power(ebn0_db));
	uint8_t sent[WORDS][LDPC_MAX_BYTES], decoded[WORDS][LDPC_MAX_BYTES];
	size_t bytes = ldpc_data_bits(code) / 8, wrong = 0;
	int8_t word[LDPC_WORD_ROOM] = { 0 };

	decoder->stats = (struct ldpc_stats){ 0 };
	fill_random(sent, sizeof(sent), &seed);
	for (size_t n = 0; n < WORDS; n++) {
		uint8_t words[LDPC_WORD_ROOM] = { 0 };

		fec.spread(word, sent[n], LDPC_MAX_BYTES);
		fec.slice(words, word, ldpc_data_bits(code), n % LDPC_SLICES);
		fec.ldpc_encode(code, words);
		fec.unslice(word, words, LDPC_MAX_BITS, n % LDPC_SLICES);
		for (size_t i = 0; i < LDPC_COLUMNS * (size_t)code->size; i++) {
			double soft = 24 * (word[i] + noise * creal(random_gaussian(&seed)));

			word[i] = (int8_t)CLAMP(soft, -127, 127);
		}
		ldpc_submit(decoder, code, word, decoded[n], bytes);
	}
	ldpc_finish(decoder);

	for (size_t n = 0; n < WORDS; n++)
		wrong += memcmp(sent[n], decoded[n], bytes) != 0;
	assert_int_equal(decoder->stats.words, WORDS);
	assert_int_equal(decoder->stats.failures, wrong);
	return decoder->stats;
}

static void every_ldpc_code_decodes_and_stops_early(void **state)
{
	struct ldpc_decoder *decoder = allocate(1, sizeof(*decoder));

	for (size_t i = 0; i < LDPC_LENGTHS * LDPC_RATES; i++) {
		const struct ldpc_code *code = &ldpc_codes[i / LDPC_RATES][i % LDPC_RATES];
		struct ldpc_stats stats;

		assert_int_equal(decode_noisy(decoder, code, 20).iterations, WORDS);
		stats = decode_noisy(decoder, code, 3 + 0.6 * (double)(i % LDPC_RATES));
		assert_int_equal(stats.failures, 0);
		assert_in_range(stats.iterations, WORDS + 1, 6 * WORDS);
		assert_int_equal(decode_noisy(decoder, code, -2).failures, WORDS);
	}
}

/* Against the definition, bit by bit, at lengths on both sides of every seam in the coder. */
static void convolutional_blocks_of_any_length(void **state)
{
	static int8_t coded[2 * CONV_MAX_BITS];
	uint8_t data[512], decoded[512];
	struct conv_decoder decoder;
	struct pool pool = { 0 };

	conv_decoder_init(&decoder, &pool);
	fill_random(data, sizeof(data), &seed);
	for (size_t bits = 1; bits < 4000;
	     bits += bits % 1920 < 300 || bits % 1920 > 1880 ? 1 : 19) {
		enum wiglan_code code = bits / 8 % 4;
		size_t count = conv_encode(code, data, bits, CONV_TAIL_BITS, coded);
		unsigned int history = 0;

		for (size_t i = 0; code == WIGLAN_CONV_1_2 && i < count / 2; i++) {
			history = history << 1 | (i < bits && bit_of(data, i));
			assert_int_equal((coded[2 * i] > 0) + 2 * (coded[2 * i + 1] > 0),
					 conv_outputs(history));
		}
		for (size_t i = 0; i < count; i++)
			coded[i] = (int8_t)(coded[i] * (i % 97 == 5 ? -20 : 24));
		conv_decode(&decoder, code, coded, decoded, bits);
		for (size_t i = 0; i < bits; i++)
			assert_int_equal(bit_of(decoded, i), bit_of(data, i));
	}
	pool_release(&pool);
}

/* Up to the code's reach and beyond it, on whole and on shortened words. */
static void reed_solomon_agrees_with_libfec(void **state)
{
	static const int parities[] = { 4, 8, 14, 16, 32, 68 };

	for (int trial = 0; trial < 1200; trial++) {
		int parity = parities[trial % 6], errors = trial / 6 % (parity / 2 + 4), result;
		int length = trial % 4 ?
				     RS_LENGTH :
				     parity + 1 + (int)(random_next(&seed) % (RS_LENGTH - parity));
		void *libfec = init_rs_char(8, 0x11d, 1, 1, parity, RS_LENGTH - length);
		uint8_t sent[RS_LENGTH], ours[RS_LENGTH], theirs[RS_LENGTH];

		fill_random(sent, sizeof(sent), &seed);
		memcpy(theirs, sent, sizeof(sent));
		rs_encode(sent, length, parity);
		encode_rs_char(libfec, theirs, theirs + length - parity);
		assert_memory_equal(sent, theirs, length);

		for (int i = 0; i < errors; i++)
			theirs[random_next(&seed) % length] ^= 1 + random_next(&seed) % 255;
		memcpy(ours, theirs, sizeof(ours));
		result = rs_decode(ours, length, parity);
		if (2 * errors <= parity)
			assert_memory_equal(ours, sent, length);
		/*
		 * libfec also "corrects" into the padding, or past half the parity. We refuse
		 * those.
		 */
		if (result >= 0) {
			assert_int_equal(result, decode_rs_char(libfec, theirs, NULL, 0));
			assert_memory_equal(ours, theirs, length);
		} else if (length == RS_LENGTH) {
			assert_not_in_range(decode_rs_char(libfec, theirs, NULL, 0), 0, parity / 2);
		}
		free_rs_char(libfec);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(ldpc_matrices_are_the_standards),
		cmocka_unit_test(ldpc_encoder_matches_the_codewords),
		cmocka_unit_test(shortening_matches_the_standards_example),
		cmocka_unit_test(every_ldpc_code_decodes_and_stops_early),
		cmocka_unit_test(convolutional_blocks_of_any_length),
		cmocka_unit_test(reed_solomon_agrees_with_libfec),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
