// SPDX-License-Identifier: GPL-2.0
/* Reading measured channels: a table of packet, subcarrier, rx, tx, re and im, or a MAT file. */
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "io/iq/format.h"
#include "io/mat/mat.h"
#include "io/names.h"
#include "io/table/reader.h"
#include "sim/channel/measured.h"

#define LARGEST		1e12
#define SIGNATURE_BYTES 128
#define EXPECTED	"the columns packet, subcarrier, rx, tx, re, im"

enum role {
	PACKET,
	SUBCARRIER,
	RX,
	TX,
	REAL_PART,
	IMAG_PART,
	ROLES
};

static const char *const spellings[ROLES] = {
	[PACKET] = "packet pkt frame snapshot",
	[SUBCARRIER] = "subcarrier subcarriers carrier sc subc tone bin k",
	[RX] = "rx receive receiver",
	[TX] = "tx transmit transmitter",
	[REAL_PART] = "re real i",
	[IMAG_PART] = "im imag imaginary q",
};

static int role_of(const char *name)
{
	for (int role = PACKET; role <= TX; role++)
		if (name_has(name, spellings[role]))
			return role;
	return name_complex_part(name) == PART_NONE ? TABLE_NO_ROLE :
						      REAL_PART + name_complex_part(name);
}

static const struct table_kind channel_kind = { role_of };

static bool is_index(double value, double low, double high)
{
	return value >= low && value <= high && value == rint(value);
}

static int add_row(struct measured *m, const double *row, struct wiglan_error *err)
{
	struct snapshot *s = m->snapshots;
	size_t path, at;

	if (!is_index(row[SUBCARRIER], -MAX_SUBCARRIER, MAX_SUBCARRIER) ||
	    !is_index(row[RX], 0, 3) || !is_index(row[TX], 0, 3))
		return fail(err, EINVAL,
			    "the subcarrier must be -%d to %d, and rx and tx 0 to 3 or 1 to 4",
			    MAX_SUBCARRIER, MAX_SUBCARRIER);
	if (!isfinite(row[PACKET]) ||
	    !(fabs(row[REAL_PART]) < LARGEST && fabs(row[IMAG_PART]) < LARGEST))
		return fail(err, EINVAL, "the numbers must be finite, and re and im below %g",
			    LARGEST);
	while (s < m->snapshots + m->packets && s->label != row[PACKET])
		s++;
	if (s == m->snapshots + MEASURED_MAX_PACKETS)
		return fail(err, E2BIG, "more than %d packets", MEASURED_MAX_PACKETS);
	m->packets += s == m->snapshots + m->packets;

	path = (size_t)(WIGLAN_MAX_ANTENNAS * row[RX] + row[TX]);
	at = (size_t)(row[SUBCARRIER] + MAX_SUBCARRIER);
	if (s->given[path][at]++)
		return fail(err, EINVAL, "this packet, subcarrier, rx and tx came before");
	s->label = row[PACKET];
	s->response[path][at] = CMPLXF((float)row[REAL_PART], (float)row[IMAG_PART]);
	m->lowest = MIN(m->lowest, (int)row[SUBCARRIER]);
	m->highest = MAX(m->highest, (int)row[SUBCARRIER]);
	return 0;
}

/* A heading may leave out packet, rx and tx, but only if all of its other names are known. */
static int find_named(const struct table *t, int *columns, struct wiglan_error *err)
{
	size_t found = 0;

	for (int role = 0; role < ROLES; role++) {
		/* In our own files, "receiver" and "transmitter" are addresses. */
		const char *exactly = role == RX ? "rx" : role == TX ? "tx" : spellings[role];

		columns[role] = table_find(t, role, exactly, err);
		if (columns[role] == -EINVAL)
			return -EINVAL;
		found += columns[role] >= 0;
	}
	for (int role = 0; role < ROLES; role++)
		if (columns[role] < 0 && (role == SUBCARRIER || role >= REAL_PART ||
					  found < table_positions(t, NULL, 0)))
			return fail(err, EINVAL,
				    "its heading has no '%.*s'; expected " EXPECTED
				    ", or choose them as FILE:A,B,C,D,E,F",
				    (int)strcspn(spellings[role], " "), spellings[role]);
	return 0;
}

static int find_columns(const struct table *t, int *columns, struct wiglan_error *err)
{
	size_t positions[ROLES], count = t->chosen_count;

	if (t->headed && !count)
		return find_named(t, columns, err);
	memcpy(positions, t->chosen, sizeof(positions));
	if ((count ? count : table_positions(t, positions, ROLES)) != ROLES)
		return fail(err, EINVAL, "line %zu: expected six numbers, in " EXPECTED,
			    t->first_line);
	for (int role = 0; role < ROLES; role++)
		columns[role] = (int)positions[role];
	return 0;
}

/* Antenna 4 has been kept in the place of antenna 0, until it is known which is the first. */
static void count_from_one(struct measured *m, bool rx, bool tx)
{
	for (struct snapshot *s = m->snapshots, *old = s + m->packets; s < old; s++) {
		*old = *s;
		for (size_t path = 0; path < MEASURED_PATHS; path++) {
			size_t from = (path / WIGLAN_MAX_ANTENNAS + rx) % WIGLAN_MAX_ANTENNAS *
					      WIGLAN_MAX_ANTENNAS +
				      (path + tx) % WIGLAN_MAX_ANTENNAS;

			memcpy(s->response[path], old->response[from], sizeof(*s->response));
			memcpy(s->given[path], old->given[from], sizeof(*s->given));
		}
	}
}

static int read_row(struct measured *m, struct table *t, const int *columns, bool *has_zero,
		    bool *has_four, struct wiglan_error *err)
{
	double row[ROLES] = { 0 };
	int status;

	for (int role = 0; role < ROLES; role++)
		if (columns[role] >= 0 && table_real(t, columns[role], &row[role], err))
			return -EINVAL;
	for (int role = RX; role <= TX; role++) {
		has_zero[role] |= columns[role] >= 0 && !row[role];
		has_four[role] |= row[role] == WIGLAN_MAX_ANTENNAS;
		if (has_four[role] && (has_zero[role] || row[role] == WIGLAN_MAX_ANTENNAS))
			row[role] = has_zero[role] ? NAN : 0;
	}
	status = add_row(m, row, err);
	if (status)
		error_prefix(err, "line %zu", t->lines.number);
	return status;
}

static int read_table(struct measured *m, struct pool *pool, struct byte_stream *stream,
		      struct wiglan_error *err)
{
	struct table *t = table_open(pool, stream, &channel_kind, stream->part, err);
	bool has_zero[ROLES] = { 0 }, has_four[ROLES] = { 0 }, from_one[ROLES];
	int columns[ROLES], status;

	if (!t || find_columns(t, columns, err))
		return -EINVAL;
	while ((status = table_next(t, err)))
		if (status < 0 || read_row(m, t, columns, has_zero, has_four, err))
			return -EINVAL;
	for (int role = RX; role <= TX; role++)
		from_one[role] = columns[role] >= 0 && !has_zero[role];
	if ((from_one[RX] && has_zero[TX]) || (from_one[TX] && has_zero[RX]))
		return fail(
			err, EINVAL,
			"%s counts from 0 and %s does not; both must count from 0, or both from 1",
			has_zero[RX] ? "rx" : "tx", has_zero[RX] ? "tx" : "rx");
	if (from_one[RX] || from_one[TX])
		count_from_one(m, from_one[RX], from_one[TX]);
	return 0;
}

static int read_number(struct mat_file *file, const struct mat_array *a, double *value,
		       struct wiglan_error *err)
{
	uint64_t stored;
	int status = mat_read(file, &stored, a->bytes, err);

	*value = number_value(&stored, (struct number_type){ a->kind, a->bytes });
	return status;
}

/* Subcarriers run along the first axis or the last, and packets along the other. */
static int find_axis(const struct mat_array *a, const struct mat_array *list,
		     struct wiglan_error *err)
{
	size_t last = a->axes - 1;
	bool fits[2];

	for (size_t end = 0; end < 2; end++) {
		uint64_t size = a->size[end ? last : 0];

		fits[end] = size > WIGLAN_MAX_ANTENNAS && size <= SUBCARRIERS &&
			    (list ? size == list->elements : size % 2 || powerof2(size));
	}
	if (list ? fits[0] || fits[1] :
		   fits[0] != fits[1] && a->size[fits[0] ? last : 0] <= WIGLAN_MAX_ANTENNAS)
		return fits[1] ? (int)last : 0;
	return fail(
		err, EINVAL,
		"%s needs a vector named subcarrier, as long as its first or its last axis, of up to %d numbers",
		a->name, SUBCARRIERS);
}

static int read_subcarriers(struct mat_file *file, const struct mat_array *list, size_t count,
			    double *subcarriers, struct wiglan_error *err)
{
	int status = list ? mat_start(file, list, NULL, list->axes - 1, err) : 0;

	for (size_t i = 0; i < count && !status; i++) {
		subcarriers[i] = (double)i - floor((double)count / 2);
		if (list)
			status = read_number(file, list, &subcarriers[i], err);
	}
	return status;
}

/* The axes between those two are rx and tx. Of fewer than four, it is the packets that are left
 * out. */
static int read_array(struct measured *m, struct mat_file *file, const struct mat_array *a,
		      size_t axis, const double *subcarriers, struct wiglan_error *err)
{
	static const enum role roles[][MAT_MAX_AXES] = { { SUBCARRIER, RX, TX, PACKET },
							 { SUBCARRIER, PACKET, RX, TX },
							 { PACKET, SUBCARRIER, RX, TX },
							 { RX, TX, SUBCARRIER, PACKET },
							 { PACKET, RX, TX, SUBCARRIER } };
	const enum role *role =
		roles[axis ? axis + 1 : a->axes == 2 && a->size[1] > WIGLAN_MAX_ANTENNAS];
	int status = mat_start(file, a, NULL, a->axes - 1, err);

	for (uint64_t n = 0; n < a->elements && !status; n++) {
		double row[ROLES] = { 0 };

		for (uint64_t i = 0, rest = n; i < MAT_MAX_AXES; rest /= a->size[i++])
			row[role[i]] = (double)(rest % a->size[i]);
		row[SUBCARRIER] = subcarriers[(size_t)row[SUBCARRIER]];
		for (size_t part = 0; part <= a->is_complex && !status; part++)
			status = read_number(file, a, &row[REAL_PART + part], err);
		/* Zero, or NaN, stands where nothing was measured. */
		if (!status && fabs(row[REAL_PART]) + fabs(row[IMAG_PART]) > 0)
			status = add_row(m, row, err);
	}
	return status;
}

static int read_mat(struct measured *m, struct pool *pool, struct byte_stream *stream,
		    struct wiglan_error *err)
{
	struct mat_file *file = mat_open(pool, stream, err);
	const struct mat_array *array, *list = NULL;
	double subcarriers[SUBCARRIERS];
	int axis;

	if (!file || mat_choose(file, stream->part, &array, err))
		return -EINVAL;
	for (const struct mat_array *a = file->arrays; a < file->arrays + file->count; a++)
		if (!list && a->elements > 1 && !a->is_complex &&
		    name_has(a->name, spellings[SUBCARRIER]))
			list = a;
	axis = find_axis(array, list, err);
	if (axis < 0 || read_subcarriers(file, list, array->size[axis], subcarriers, err))
		return -EINVAL;
	return read_array(m, file, array, axis, subcarriers, err);
}

static int read_file(struct measured *m, struct byte_stream *stream, struct wiglan_error *err)
{
	struct pool pool = { 0 };
	const uint8_t *head;
	ssize_t bytes = stream_peek(stream, SIGNATURE_BYTES, &head, err);
	int status;

	if (bytes < 0)
		return (int)bytes;
	status = (iq_format_by_signature(head, bytes) == IQ_MAT ? read_mat : read_table)(
		m, &pool, stream, err);
	pool_release(&pool);
	if (!status && !(m->lowest < 0 && m->highest > 0))
		return fail(err, EINVAL, "it needs subcarriers on both sides of 0");
	return status;
}

int measured_load(struct measured *m, struct pool *pool, const char *path, struct wiglan_error *err)
{
	struct byte_stream stream;
	int status = stream_open(&stream, path, err);

	/* One more is room to work in. */
	*m = (struct measured){ .snapshots = pool_alloc(pool, MEASURED_MAX_PACKETS + 1,
							sizeof(*m->snapshots)) };
	if (!status)
		status = m->snapshots ? read_file(m, &stream, err) : fail(err, ENOMEM, "no memory");
	stream_close(&stream);
	if (status)
		error_prefix(err, "%s", path);
	return status;
}
