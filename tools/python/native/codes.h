/* SPDX-License-Identifier: GPL-2.0 */
/* The codes, a word at a time, for wiglan.codes. */
#ifndef PYTHON_CODES_H
#define PYTHON_CODES_H

#include <wiglan/error.h>
#include <wiglan/stages.h>

struct py_code {
	enum wiglan_code code;
	unsigned int ldpc_length; /* 0 to 2, for 648, 1296 and 1944 bits */
};

size_t py_code_most_bits(const struct py_code *c);

/* A word's data bits must be a multiple of this. */
size_t py_code_unit_bits(const struct py_code *c);

size_t py_code_coded_bits(const struct py_code *c, size_t data_bits);

/* The most data bits whose word is no longer than @coded_bits; 0 if none is. */
size_t py_code_data_bits(const struct py_code *c, size_t coded_bits);

/* The data of each word starts on a byte. A coded bit is -1 or +1. */
int py_code_encode(const struct py_code *c, const uint8_t *data, size_t words, size_t data_bits,
		   int8_t *coded, struct wiglan_error *err);
int py_code_decode(const struct py_code *c, const int8_t *llrs, size_t words, size_t data_bits,
		   uint8_t *data, struct wiglan_error *err);

/* Gives each of the @words, of @length LLRs, the scale that suits the decoders. */
void py_quantise_llrs(const float *llrs, size_t words, size_t length, int8_t *quantised);

#endif
