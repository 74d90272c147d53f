/* SPDX-License-Identifier: GPL-2.0 */
/* Space-time block codes from orthogonal designs. */
#ifndef MIMO_STBC_H
#define MIMO_STBC_H

#include <stdbool.h>

#include "dsp/matrix.h"

#define STBC_MAX_SIZE 8

/* At each time, each antenna sends one of the block's points. */
struct stbc {
	unsigned int antennas, points, times;
	struct stbc_entry {
		uint8_t point;
		int8_t sign;
		bool conjugate;
	} entries[STBC_MAX_SIZE][2 * STBC_MAX_SIZE]; /* [antenna][time] */
};

/* The design of rate 1 for real points, on 1 to 8 antennas. */
struct stbc stbc_real(unsigned int antennas);

/* For complex points: Alamouti's on two antennas, and rate 1/2 on 3 to 8. One just sends them. */
struct stbc stbc_complex(unsigned int antennas);

/* Writes the column that the antennas send at @time. @points has a row for each point. */
void stbc_encode(const struct stbc *code, size_t time, const struct wiglan_matrix *points,
		 struct wiglan_matrix *symbol);

/*
 * Adds to @points what the symbol at @time says of them. @matched is that symbol after the filter
 * H' R^-1. After a whole block, each is the point times g = trace(H' R^-1 H) times / points, with
 * noise of variance g.
 */
void stbc_combine(const struct stbc *code, size_t time, const struct wiglan_matrix *matched,
		  struct wiglan_matrix *points);

/*
 * For two streams in a code of two times, whose four points are not orthogonal. From the @gram
 * H' R^-1 H, gives the matrix through which stbc_combine() shows them, if the last two points are
 * taken conjugate on both sides.
 */
void stbc_couple(const struct stbc *code, const struct wiglan_matrix *gram,
		 struct wiglan_matrix *coupling);

#endif
