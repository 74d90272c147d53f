/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reed-Solomon codes of 255 bytes or fewer, over the field of x^8 + x^4 + x^3 + x^2 + 1. The
 * generator's roots are the first powers of x, from x^1.
 */
#ifndef FEC_REED_SOLOMON_H
#define FEC_REED_SOLOMON_H

#include <stddef.h>
#include <stdint.h>

#define RS_LENGTH     255
#define RS_MAX_PARITY 68

/* Writes the last @parity of the @length bytes in @word. */
void rs_encode(uint8_t *word, size_t length, size_t parity);

/* Corrects up to @parity / 2 bytes and returns how many, or leaves @word alone and returns -1. */
int rs_decode(uint8_t *word, size_t length, size_t parity);

#endif
