// SPDX-License-Identifier: GPL-2.0
/* Orthogonal designs, built rather than copied from tables. */
#include "mimo/stbc.h"

/*
 * The sign of the product of two units, e_a e_b = sign e_(a ^ b), in the algebra of @size: the
 * complex numbers, quaternions or octonions. It follows Cayley and Dickson's doubling,
 * (p, q)(r, s) = (pr - s'q, sp + qr').
 */
static int unit_sign(unsigned int a, unsigned int b, unsigned int size)
{
	int sign = 1;

	for (unsigned int half = size / 2; half; half /= 2) {
		unsigned int low_a = a % half, low_b = b % half;
		int conjugate_b = low_b ? -1 : 1;

		if (a >= half)
			sign *= b >= half ? -conjugate_b : conjugate_b;
		a = b >= half ? low_b : low_a;
		b = b >= half ? low_a : low_b;
	}
	return sign;
}

/* Antenna a sends the coordinates of e_a x. Multiplying by x keeps the units orthogonal. */
struct stbc stbc_real(unsigned int antennas)
{
	struct stbc code = { .antennas = antennas, .points = 1 };

	while (code.points < antennas)
		code.points *= 2;
	code.times = code.points;
	for (unsigned int a = 0; a < antennas; a++)
		for (unsigned int t = 0; t < code.times; t++)
			code.entries[a][t] =
				(struct stbc_entry){ a ^ t,
						     (int8_t)unit_sign(a, a ^ t, code.points) };
	return code;
}

struct stbc stbc_complex(unsigned int antennas)
{
	struct stbc code = stbc_real(antennas);

	if (antennas == 2) {
		code.entries[0][1].conjugate = true;
		code.entries[1][1].conjugate = true;
	}
	if (antennas <= 2)
		return code;

	/* The real design, and then its conjugate. */
	for (unsigned int a = 0; a < antennas; a++) {
		for (unsigned int t = 0; t < code.points; t++) {
			code.entries[a][code.points + t] = code.entries[a][t];
			code.entries[a][code.points + t].conjugate = true;
		}
	}
	code.times *= 2;
	return code;
}

static void add_row(struct wiglan_matrix *to, size_t to_row, const struct wiglan_matrix *from,
		    size_t from_row, struct stbc_entry entry)
{
	float real_sign = entry.sign, imag_sign = entry.conjugate ? -real_sign : real_sign;

	for (size_t bin = 0; bin < to->bins; bin++) {
		wiglan_real(to, to_row, 0)[bin] += real_sign * wiglan_real(from, from_row, 0)[bin];
		wiglan_imag(to, to_row, 0)[bin] += imag_sign * wiglan_imag(from, from_row, 0)[bin];
	}
}

void stbc_encode(const struct stbc *code, size_t time, const struct wiglan_matrix *points,
		 struct wiglan_matrix *symbol)
{
	matrix_clear(symbol, code->antennas, 1);
	for (size_t a = 0; a < code->antennas; a++)
		add_row(symbol, a, points, code->entries[a][time].point, code->entries[a][time]);
}

void stbc_combine(const struct stbc *code, size_t time, const struct wiglan_matrix *matched,
		  struct wiglan_matrix *points)
{
	for (size_t a = 0; a < code->antennas; a++)
		add_row(points, code->entries[a][time].point, matched, a, code->entries[a][time]);
}

/* Those conjugates make the first time linear in the points, and the conjugate of the second. */
void stbc_couple(const struct stbc *code, const struct wiglan_matrix *gram,
		 struct wiglan_matrix *coupling)
{
	size_t antennas = code->antennas;

	matrix_clear(coupling, code->points, code->points);
	for (size_t time = 0; time < code->times; time++) {
		for (size_t i = 0; i < antennas * antennas; i++) {
			struct stbc_entry row = code->entries[i / antennas][time];
			struct stbc_entry column = code->entries[i % antennas][time];
			struct wiglan_matrix from =
				matrix_element(gram, i / antennas, i % antennas);
			struct wiglan_matrix to = matrix_element(coupling, row.point, column.point);

			add_row(&to, 0, &from, 0,
				(struct stbc_entry){ 0, (int8_t)(row.sign * column.sign), time });
		}
	}
}
