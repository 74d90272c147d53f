// SPDX-License-Identifier: GPL-2.0
/*
 * The screen of `top`: the link and its goodput, then the bins beside the constellation, then the
 * stations.
 */
#include <curses.h>
#include <string.h>

#include <wiglan/stages.h>

#include "base/util.h"
#include "wiglan/view.h"

#define LABEL_COLUMNS  16
#define PLOT_ROW       5
#define PLOT_ROWS      12
#define PLOT_COLUMNS   (2 * PLOT_ROWS)
#define PLOT_REACH     1.5 /* from the centre to an edge; points have unit mean power */
#define HIGHEST_SNR_DB 40

static double number_of(const json_t *object, const char *key)
{
	const json_t *value = json_object_get(object, key);

	return json_is_number(value) ? json_number_value(value) : NAN;
}

/* Curses shows control characters as ^X, so a daemon cannot steer the terminal. */
static const char *text_of(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "-";
}

static void draw_bar(const struct view *v, double share)
{
	static const char *const blocks[] = { " ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" };
	size_t eighths = share > 0 ? (size_t)CLAMP(rint(8 * share), 1, 8) : 0;

	if (v->unicode)
		addstr(blocks[eighths]);
	else
		addch(" 12345678"[eighths]);
}

static void draw_direction(const struct view *v, int row, const char *name,
			   const double *goodput_mbps)
{
	const json_t *how = json_object_get(v->link, name);
	int columns = CLAMP(COLS - LABEL_COLUMNS - 1, 0, VIEW_HISTORY);
	double most = 1e-9;

	mvprintw(row, 0, "%s %7.1f Mb/s ", name, goodput_mbps[0]);
	for (int i = 0; i < columns; i++)
		most = fmax(most, goodput_mbps[i]);
	for (int i = columns; i--;)
		draw_bar(v, goodput_mbps[i] / most);
	if (json_is_object(how))
		mvprintw(row + 1, LABEL_COLUMNS, "%s, %.0f x %s, %s, %.0f Mb/s on the air",
			 text_of(how, "mimo"), number_of(how, "streams"),
			 text_of(how, "modulation"), text_of(how, "code"),
			 number_of(how, "air_rate_mbps"));
}

/* Each column is the mean of the bins that fall in it. */
static void draw_spectrum(const struct view *v, const json_t *values, double highest)
{
	size_t bins = json_array_size(values),
	       columns = MIN((size_t)MAX(COLS - LABEL_COLUMNS - PLOT_COLUMNS - 3, 0), bins);

	for (size_t column = 0; column < columns; column++) {
		size_t first = column * bins / columns, end = (column + 1) * bins / columns;
		double sum = 0;

		for (size_t bin = first; bin < end; bin++)
			sum += json_number_value(json_array_get(values, bin));
		draw_bar(v, sum / (double)(end - first) / highest);
	}
}

static void draw_bins(const struct view *v)
{
	const json_t *rx = json_object_get(v->bins, "rx"), *bits = json_object_get(rx, "bits");
	const json_t *means = json_object_get(json_object_get(v->link, "rx"), "stream_snr_db");

	mvprintw(PLOT_ROW, 0, "Received bins, lowest first. Full is %d dB, or %d bits",
		 HIGHEST_SNR_DB, WIGLAN_MAX_BITS);
	for (size_t s = 0; s < MIN(json_array_size(bits), PLOT_ROWS / 3); s++) {
		int row = PLOT_ROW + 1 + 3 * (int)s;

		mvprintw(row, 0, "%zu  SNR %5.1f dB ", s + 1,
			 json_number_value(json_array_get(means, s)));
		draw_spectrum(v, json_array_get(json_object_get(rx, "snr_db"), s), HIGHEST_SNR_DB);
		mvprintw(row + 1, 0, "%-*s", LABEL_COLUMNS, "   bits");
		draw_spectrum(v, json_array_get(bits, s), WIGLAN_MAX_BITS);
	}
}

static size_t bits_of(const json_t *point)
{
	return (size_t)json_integer_value(json_array_get(point, 2)) % (WIGLAN_MAX_BITS + 1);
}

static size_t commonest_bits(const json_t *points)
{
	size_t counts[WIGLAN_MAX_BITS + 1] = { 0 }, best = 0, i;
	const json_t *point;

	json_array_foreach(points, i, point)
		if (++counts[bits_of(point)] > counts[best])
			best = bits_of(point);
	return best;
}

/* A Braille character is two dots wide and four high. */
static void add_dot(unsigned char cells[PLOT_ROWS][PLOT_COLUMNS], const json_t *point)
{
	static const unsigned char dots[4][2] = {
		{ 0x01, 0x08 }, { 0x02, 0x10 }, { 0x04, 0x20 }, { 0x40, 0x80 }
	};
	double x = (1 + json_number_value(json_array_get(point, 0)) / PLOT_REACH) * PLOT_COLUMNS;
	double y = (1 - json_number_value(json_array_get(point, 1)) / PLOT_REACH) * 2 * PLOT_ROWS;

	if (x >= 0 && x < 2 * PLOT_COLUMNS && y >= 0 && y < 4 * PLOT_ROWS)
		cells[(int)y / 4][(int)x / 2] |= dots[(int)y % 4][(int)x % 2];
}

/* Bins with different bits have different points, so only those with the commonest are drawn. */
static void draw_constellation(const struct view *v)
{
	size_t bits = commonest_bits(json_array_get(v->symbols[0], v->stream)), i;
	unsigned char cells[PLOT_ROWS][PLOT_COLUMNS] = { 0 };
	int left = COLS - PLOT_COLUMNS - 1;
	const json_t *point;

	for (size_t symbol = 0; symbol < VIEW_SYMBOLS; symbol++)
		json_array_foreach(json_array_get(v->symbols[symbol], v->stream), i, point)
			if (bits_of(point) == bits)
				add_dot(cells, point);
	mvprintw(PLOT_ROW, left, "Stream %zu, %zu bits", v->stream + 1, bits);
	for (int row = 0; row < PLOT_ROWS; row++) {
		mvaddch(PLOT_ROW + 1 + row, left - 1, '|');
		for (const unsigned char *cell = cells[row]; cell < cells[row] + PLOT_COLUMNS;
		     cell++) {
			if (v->unicode && *cell)
				printw("%lc", 0x2800 + *cell);
			else
				addch(*cell ? '*' : ' ');
		}
	}
}

static void draw_stations(const struct view *v)
{
	int row = PLOT_ROW + PLOT_ROWS + 1;
	const json_t *station;
	size_t i;

	attron(A_REVERSE);
	mvprintw(row++, 0, "%-17s %6s %6s %10s %10s %10s %10s", "Station", "dBm", "SNR", "tx Mb/s",
		 "tx frames", "repeated", "rx frames");
	attroff(A_REVERSE);
	json_array_foreach(v->stations, i, station) {
		const json_t *tx = json_object_get(station, "tx"),
			     *rx = json_object_get(station, "rx");
		size_t left = json_array_size(v->stations) - i;

		if (row >= LINES - 1 && left > 1) {
			mvprintw(row, 0, "and %zu more", left);
			return;
		}
		mvprintw(row++, 0, "%-17.17s %6.1f %6.1f %10.1f %10.0f %10.0f %10.0f",
			 text_of(station, "address"), number_of(station, "signal_dbm"),
			 number_of(station, "snr_db"), number_of(tx, "air_rate_mbps"),
			 number_of(tx, "frames"), number_of(tx, "retransmissions"),
			 number_of(rx, "frames"));
	}
}

void view_draw(const struct view *v)
{
	erase();
	if (COLS < 76 || LINES < PLOT_ROW + PLOT_ROWS + 3) {
		printw("This needs 76 columns and %d lines.", PLOT_ROW + PLOT_ROWS + 3);
		refresh();
		return;
	}
	attron(A_BOLD);
	printw("%s: %s, %s. ", v->interface, text_of(v->link, "role"), text_of(v->link, "state"));
	attroff(A_BOLD);
	printw("Rates in air time, at %.2f of wall time.", v->pace);
	draw_direction(v, 1, "rx", v->goodput_mbps[0]);
	draw_direction(v, 3, "tx", v->goodput_mbps[1]);
	draw_bins(v);
	draw_constellation(v);
	draw_stations(v);
	refresh();
}
