// SPDX-License-Identifier: GPL-2.0
/*
 * Reed-Solomon by the textbook: syndromes, Berlekamp and Massey, Chien's search, Forney's formula.
 */
#include <stdbool.h>
#include <string.h>

#include "fec/reed_solomon.h"

#define FIELD_POLYNOMIAL 0x11d
#define LOG_OF_ZERO	 (2 * RS_LENGTH) /* any sum with this lands among the zeros of powers[] */

/* A polynomial has its constant term first; a word is sent highest term first. */
typedef uint8_t polynomial[RS_MAX_PARITY + 1];

static uint8_t powers[2 * LOG_OF_ZERO + 1];
static uint16_t logs[RS_LENGTH + 1];
static polynomial generators[RS_MAX_PARITY + 1];

static uint8_t times(uint8_t a, uint8_t b)
{
	return powers[logs[a] + logs[b]];
}

static uint8_t over(uint8_t a, uint8_t b)
{
	return powers[logs[a] + RS_LENGTH - logs[b]];
}

static __attribute__((constructor)) void build_tables(void)
{
	for (unsigned int i = 0, x = 1; i < RS_LENGTH;
	     i++, x = x << 1 ^ (x & 0x80 ? FIELD_POLYNOMIAL : 0)) {
		powers[i] = (uint8_t)x;
		powers[i + RS_LENGTH] = (uint8_t)x;
		logs[x] = (uint16_t)i;
	}
	logs[0] = LOG_OF_ZERO;

	generators[0][0] = 1;
	for (size_t n = 1; n <= RS_MAX_PARITY; n++)
		for (size_t i = 0; i <= n; i++)
			generators[n][i] = times(generators[n - 1][i], powers[n]) ^
					   (i ? generators[n - 1][i - 1] : 0);
}

static uint8_t evaluate(const uint8_t *p, size_t terms, uint8_t x)
{
	uint8_t sum = 0;

	while (terms--)
		sum = times(sum, x) ^ p[terms];
	return sum;
}

/* Leaves the word's remainder by the generator in its last @parity bytes. */
static void divide(uint8_t *word, size_t length, size_t parity)
{
	uint16_t generator_logs[RS_MAX_PARITY + 1];

	for (size_t i = 1; i <= parity; i++)
		generator_logs[i] = logs[generators[parity][parity - i]];
	for (size_t at = 0; at < length - parity; at++) {
		const uint8_t *multiples = powers + logs[word[at]];

		for (size_t i = 1; i <= parity; i++)
			word[at + i] ^= multiples[generator_logs[i]];
	}
}

void rs_encode(uint8_t *word, size_t length, size_t parity)
{
	uint8_t copy[RS_LENGTH] = { 0 };

	memcpy(copy, word, length - parity);
	divide(copy, length, parity);
	memcpy(word + length - parity, copy + length - parity, parity);
}

/*
 * Returns false if they are all zero. The remainder has the same values at the roots as the word.
 */
static bool find_syndromes(uint8_t *syndromes, const uint8_t *word, size_t length, size_t parity)
{
	uint8_t copy[RS_LENGTH], any = 0;
	polynomial remainder;

	memcpy(copy, word, length);
	divide(copy, length, parity);
	for (size_t i = 0; i < parity; i++) {
		remainder[i] = copy[length - 1 - i];
		any |= remainder[i];
	}
	for (size_t i = 0; any && i < parity; i++)
		syndromes[i] = evaluate(remainder, parity, powers[i + 1]);
	return any;
}

/* Term @n of the product of the syndromes and the locator. */
static uint8_t product_term(const uint8_t *syndromes, const uint8_t *locator, size_t degree,
			    size_t n)
{
	uint8_t sum = 0;

	for (size_t i = 0; i <= degree && i <= n; i++)
		sum ^= times(locator[i], syndromes[n - i]);
	return sum;
}

/* Finds the shortest recurrence that the syndromes obey, and returns its length. */
static size_t find_locator(uint8_t *locator, const uint8_t *syndromes, size_t parity)
{
	polynomial earlier = { 1 }, before;
	size_t errors = 0, gap = 1;
	uint8_t earlier_miss = 1;

	for (size_t n = 0; n < parity; n++, gap++) {
		uint8_t miss = product_term(syndromes, locator, errors, n);

		memcpy(before, locator, sizeof(before));
		for (size_t i = gap; miss && i <= parity; i++)
			locator[i] ^= times(over(miss, earlier_miss), earlier[i - gap]);
		if (miss && 2 * errors <= n) {
			memcpy(earlier, before, sizeof(before));
			errors = n + 1 - errors;
			earlier_miss = miss;
			gap = 0;
		}
	}
	return errors;
}

int rs_decode(uint8_t *word, size_t length, size_t parity)
{
	polynomial syndromes = { 0 }, locator = { 1 }, evaluator, derivative;
	uint8_t corrected[RS_LENGTH];
	size_t errors, found = 0;

	if (!find_syndromes(syndromes, word, length, parity))
		return 0;
	errors = find_locator(locator, syndromes, parity);
	if (2 * errors > parity)
		return -1;
	for (size_t i = 0; i < errors; i++) {
		evaluator[i] = product_term(syndromes, locator, errors, i);
		derivative[i] = i % 2 ? 0 : locator[i + 1];
	}

	memcpy(corrected, word, length);
	for (size_t term = 0; term < length && found < errors; term++) {
		uint8_t root = powers[RS_LENGTH - term], slope;

		if (evaluate(locator, errors + 1, root))
			continue;
		slope = evaluate(derivative, errors, root);
		if (!slope)
			return -1;
		corrected[length - 1 - term] ^= over(evaluate(evaluator, errors, root), slope);
		found++;
	}
	if (found < errors)
		return -1;
	memcpy(word, corrected, length);
	return (int)errors;
}
