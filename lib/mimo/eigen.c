// SPDX-License-Identifier: GPL-2.0
/* Jacobi's method and Givens rotations. At this size they beat a call to LAPACK for every bin. */
#include <string.h>

#include "base/util.h"
#include "mimo/eigen.h"

#define SWEEPS	   5
#define PHASE_BITS 6
#define TILT_BITS  4
#define PHASE_STEP ((float)TAU / (1 << PHASE_BITS))
#define TILT_STEP  ((float)M_PI_2 / ((1 << TILT_BITS) - 1))

static void set_identity(small_matrix m)
{
	memset(m, 0, sizeof(small_matrix));
	for (size_t i = 0; i < WIGLAN_MAX_ANTENNAS; i++)
		m[i][i] = 1;
}

static void rotate(cf32 *x, cf32 *y, float cosine, cf32 sine)
{
	cf32 old = *x;

	*x = cosine * old + conjf(sine) * *y;
	*y = cosine * *y - sine * old;
}

/* Zeroes m[p][q], by a rotation of columns p and q and its inverse on those rows. */
static void annul(small_matrix m, size_t size, small_matrix vectors, size_t p, size_t q)
{
	float off = sqrtf(norm(m[p][q])), gap = crealf(m[p][p] - m[q][q]) / 2, tangent, cosine;
	cf32 sine;

	if (off <= 1e-5f * crealf(m[p][p] + m[q][q]) || off < 1e-15f)
		return;
	tangent = off / (gap + copysignf(sqrtf(gap * gap + off * off), gap));
	cosine = 1 / sqrtf(1 + tangent * tangent);
	sine = tangent * cosine * m[p][q] / off;
	for (size_t i = 0; i < size; i++) {
		rotate(&m[i][p], &m[i][q], cosine, sine);
		rotate(&vectors[i][p], &vectors[i][q], cosine, sine);
	}
	for (size_t i = 0; i < size; i++)
		rotate(&m[p][i], &m[q][i], cosine, conjf(sine));
}

void eigen_decompose(small_matrix m, size_t size, float *values, small_matrix vectors)
{
	small_matrix unsorted;

	set_identity(unsorted);
	for (int sweep = 0; sweep < SWEEPS; sweep++)
		for (size_t p = 0; p < size; p++)
			for (size_t q = p + 1; q < size; q++)
				annul(m, size, unsorted, p, q);

	for (size_t rank = 0; rank < size; rank++) {
		size_t best = 0;

		for (size_t i = 1; i < size; i++)
			if (crealf(m[i][i]) > crealf(m[best][best]))
				best = i;
		values[rank] = fmaxf(crealf(m[best][best]), 0);
		m[best][best] = -INFINITY;
		for (size_t i = 0; i < size; i++)
			vectors[i][rank] = unsorted[i][best];
	}
}

/* Turns row @below by @phase, and then tilts it into row @pivot. */
static void turn_rows(small_matrix v, size_t size, size_t pivot, size_t below, unsigned int phase,
		      unsigned int tilt)
{
	float cosine = cosf(TILT_STEP * (float)tilt);
	cf32 sine = sinf(TILT_STEP * (float)tilt) * phasor(PHASE_STEP * (float)phase);

	for (size_t c = 0; c < size; c++)
		rotate(&v[pivot][c], &v[below][c], cosine, sine);
}

/* Each rotation is applied as the reader will have it, so later ones make up for its rounding. */
void directions_write(struct field_writer *w, small_matrix v, size_t size, size_t columns)
{
	for (size_t c = 0; c < columns; c++) {
		for (size_t below = c + 1; below < size; below++) {
			float angle = atan2f(sqrtf(norm(v[below][c])), sqrtf(norm(v[c][c])));
			unsigned int phase =
				lrintf(cargf(v[below][c] * conjf(v[c][c])) / PHASE_STEP);
			unsigned int tilt = lrintf(angle / TILT_STEP);

			phase %= 1 << PHASE_BITS;
			field_put(w, PHASE_BITS, phase);
			field_put(w, TILT_BITS, tilt);
			turn_rows(v, size, c, below, phase, tilt);
		}
	}
}

/* The rotations together take the directions to a diagonal, so their inverse is the directions. */
void directions_read(struct field_reader *r, small_matrix v, size_t size, size_t columns)
{
	small_matrix rotations;

	set_identity(rotations);
	for (size_t c = 0; c < columns; c++) {
		for (size_t below = c + 1; below < size; below++) {
			unsigned int phase = field_get(r, PHASE_BITS);

			turn_rows(rotations, size, c, below, phase, field_get(r, TILT_BITS));
		}
	}
	for (size_t i = 0; i < size; i++)
		for (size_t c = 0; c < size; c++)
			v[i][c] = conjf(rotations[c][i]);
}
