// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab loading: water-filling, Chow and Levin-Campello on one channel, and vector coding. */
#include <stdlib.h>
#include <string.h>

#include "lab/experiments/catalogue.h"
#include "lab/theory/equalisers.h"
#include "sim/channel/fading.h"
#include "sim/channel/measured.h"

#define KEPT_POWER  0.995 /* of a measured channel; the taps at its edges are cut off */
#define LARGEST_TAP 1e100

enum {
	TONES,
	TOTALS,
	SAMPLES,
};

struct options {
	const char *taps, *file;
	int show, real, bins, packet, rx, tx, forward_taps;
	double snr_db, gap_db;
	struct multitone channel;
};

union tally {
	struct multitone_result loads;
	struct equaliser_result equalisers[EQUALISERS];
};

static const char *const show_names[] = { "tones", "totals", "samples", NULL };
static const char *const signal_names[] = { "complex", "real", NULL };

static const struct key keys[] = {
	{ "taps", TEXT(struct options, taps), "one sample apart, such as 1,0.9 or 1,0.3-0.5i" },
	{ "file", TEXT(struct options, file),
	  "or a measured response: CSV with the columns packet, subcarrier, rx, tx, re, im" },
	{ "packet", WHOLE(struct options, packet), "0", "which of that file's, counted from 0",
	  NULL, 0, MEASURED_MAX_PACKETS - 1 },
	{ "rx", WHOLE(struct options, rx), "0", "which of its antennas", NULL, 0, 3 },
	{ "tx", WHOLE(struct options, tx), "0", "which of its antennas", NULL, 0, 3 },
	{ "bins", WHOLE(struct options, bins), "128", "FFT size", NULL, 2, WIGLAN_MAX_BINS },
	{ "snr", REAL(struct options, snr_db), "20", "the mean over the bins, at even power", "dB",
	  -20, 80 },
	{ "gap", REAL(struct options, gap_db), "8.8", "from capacity; 8.8 is uncoded QAM at 1e-6",
	  "dB", 0, 20 },
	{ "signal", WORD(struct options, real), "complex", "real is for a wire",
	  .words = signal_names },
	{ "show", WORD(struct options, show), "tones",
	  "a row for each tone, or one for them all; or run vector coding, DMT and a DFE on samples",
	  .words = show_names },
	{ "forward-taps", WHOLE(struct options, forward_taps), "10", "of that DFE", NULL, 1,
	  DFE_MAX_TAPS },
	{ 0 },
};

static const struct chart charts[] = {
	[TONES] = { "bits",
		    .curves = { { "water_filling", "water-filling", PLOT_DASHED },
				{ "chow", "Chow", PLOT_STEPS },
				{ "levin_campello", "Levin-Campello", PLOT_STEPS } },
		    "tone", "tone" },
	[TOTALS] = { "bits in a symbol",
		     .curves = { { "water_filling_bits", "water-filling", PLOT_DASHED },
				 { "chow_bits", "Chow" },
				 { "levin_campello_bits", "Levin-Campello" } } },
	[SAMPLES] = { "SNR (dB)", .curves = { { "vector_coding_measured_db", "vector coding" },
					      { "dmt_measured_db", "DMT" },
					      { "dfe_measured_db", "DFE" } } },
};

/* Reads "0.3", "0.5i" or "0.3-0.5i", and returns where it ends; NULL if it is none of them. */
static const char *read_tap(const char *text, cf64 *tap)
{
	char *end;
	double first = strtod(text, &end), second = 0;

	if (end == text)
		return NULL;
	if (*end == '+' || *end == '-') {
		second = strtod(end, &end);
		if (*end != 'i' && *end != 'j')
			return NULL;
		end++;
	} else if (*end == 'i' || *end == 'j') {
		second = first;
		first = 0;
		end++;
	}
	*tap = first + I * second;
	return fabs(first) + fabs(second) < LARGEST_TAP ? end + strspn(end, " ") : NULL;
}

static int read_taps(struct multitone *m, const char *text, struct wiglan_error *err)
{
	for (const char *at = text;; at++) {
		if (m->tap_count == m->bins)
			return refuse(err, "--taps has more taps than the %zu bins", m->bins);
		at = read_tap(at, &m->taps[m->tap_count++]);
		if (!at || (*at && *at != ','))
			return refuse(
				err,
				"--taps: number %zu is not like 0.9 or 0.3-0.5i; commas part them",
				m->tap_count);
		if (!*at)
			return 0;
	}
}

/* Keeps the shortest run of taps, which wrap around, that holds nearly all of the power. */
static void trim_taps(struct multitone *m, const cf32 *taps)
{
	size_t start = 0;
	double total = 0;

	for (size_t i = 0; i < MEASURED_TAPS; i++)
		total += norm(taps[i]);
	m->tap_count = MEASURED_TAPS;
	for (size_t first = 0; first < MEASURED_TAPS; first++) {
		size_t count = 0;

		for (double sum = 0; sum < KEPT_POWER * total; count++)
			sum += norm(taps[(first + count) % MEASURED_TAPS]);
		if (count < m->tap_count) {
			m->tap_count = count;
			start = first;
		}
	}
	for (size_t i = 0; i < m->tap_count; i++)
		m->taps[i] = taps[(start + i) % MEASURED_TAPS];
}

static int read_file(struct options *o, struct wiglan_error *err)
{
	cf32 taps[FADING_PATHS][MEASURED_TAPS];
	struct pool pool = { 0 };
	struct measured measured;
	int status = measured_load(&measured, &pool, o->file, err);

	if (!status && (size_t)o->packet >= measured.packets)
		status = refuse(err, "--packet is %d, but %s has %zu", o->packet, o->file,
				measured.packets);
	if (!status) {
		/* At an endless rate, what was measured is stretched over the whole band. */
		measured_taps(&measured, o->packet, 1, INFINITY, taps[0]);
		trim_taps(&o->channel, taps[WIGLAN_MAX_ANTENNAS * o->rx + o->tx]);
	}
	pool_release(&pool);
	if (!status && o->channel.tap_count > o->channel.bins)
		return refuse(err, "the channel has %zu taps, and needs as many --bins",
			      o->channel.tap_count);
	return status;
}

static int normalise(struct multitone *m, struct wiglan_error *err)
{
	double power = 0;

	for (size_t i = 0; i < m->tap_count; i++) {
		if (m->real && cimag(m->taps[i]) != 0)
			return refuse(err, "--signal real needs real taps");
		power += power_of(m->taps[i]);
	}
	if (!(power > 0))
		return refuse(err, "the channel passes nothing");
	for (size_t i = 0; i < m->tap_count; i++)
		m->taps[i] /= sqrt(power);
	return 0;
}

static const char *const file_keys[] = { "packet", "rx", "tx", NULL };
static const char *const sample_keys[] = { "forward-taps", NULL };
static const char *const loading_keys[] = { "gap", NULL };

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct options *o = p->options;
	int status;

	if (!o->taps == !o->file)
		return refuse(err, "give the channel as --taps or as --file");
	if (o->taps && point_forbid(p, file_keys, "needs --file", err))
		return -EDOM;
	if (o->show == SAMPLES ?
		    point_forbid(p, loading_keys, "has no bearing on --show samples", err) :
		    point_forbid(p, sample_keys, "needs --show samples", err))
		return -EDOM;
	o->channel = (struct multitone){ .bins = o->bins,
					 .real = o->real,
					 .snr = db_to_power(o->snr_db),
					 .gap = db_to_power(o->gap_db) };
	p->chart = &charts[o->show];
	status = o->taps ? read_taps(&o->channel, o->taps, err) : read_file(o, err);
	return status ? status : normalise(&o->channel, err);
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct options *o = p->options;

	if (o->show == SAMPLES)
		return equalisers_compare(&o->channel, o->forward_taps, seed, tally, err);
	return multitone_compare(&o->channel, tally, err);
}

static void report_tone(const struct multitone_result *r, size_t index, long tone, json_t *row)
{
	row_whole(row, "tone", tone);
	row_real(row, "tone_snr_db", power_to_db(r->snr[index]), 2);
	row_real(row, "water_filling", r->loads[WATER_FILLING].bits[index], 2);
	row_whole(row, "chow", lrint(r->loads[CHOW].bits[index]));
	row_whole(row, "levin_campello", lrint(r->loads[LEVIN_CAMPELLO].bits[index]));
	row_real(row, "water_filling_share", r->loads[WATER_FILLING].energy[index], 3);
	row_real(row, "chow_share", r->loads[CHOW].energy[index], 3);
	row_real(row, "levin_campello_share", r->loads[LEVIN_CAMPELLO].energy[index], 3);
}

static void report_totals(const struct multitone *m, const struct multitone_result *r, json_t *row)
{
	row_real(row, "water_filling_bits", r->loads[WATER_FILLING].total_bits, 2);
	row_whole(row, "chow_bits", lrint(r->loads[CHOW].total_bits));
	row_whole(row, "levin_campello_bits", lrint(r->loads[LEVIN_CAMPELLO].total_bits));
	row_real(row, "chow_energy", r->loads[CHOW].total_energy, 3);
	row_real(row, "levin_campello_energy", r->loads[LEVIN_CAMPELLO].total_energy, 3);
	row_real(row, "vector_coding_snr_db", power_to_db(r->vector_coding_snr), 3);
	row_real(row, "dmt_snr_db", power_to_db(r->dmt_snr), 3);
	row_whole(row, "guard_samples", (int64_t)m->tap_count - 1);
}

static void report_equalisers(const struct equaliser_result *results, json_t *row)
{
	static const char *const names[EQUALISERS] = { "vector_coding", "dmt", "dfe" };
	char column[COLUMN_SIZE];

	for (size_t i = 0; i < EQUALISERS; i++) {
		snprintf(column, sizeof(column), "%s_snr_db", names[i]);
		row_real(row, column, power_to_db(results[i].snr), 2);
		snprintf(column, sizeof(column), "%s_measured_db", names[i]);
		row_real(row, column, power_to_db(results[i].measured_snr), 2);
		snprintf(column, sizeof(column), "%s_products", names[i]);
		row_real(row, column, results[i].products, 1);
	}
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct options *o = p->options;
	const struct multitone_result *r = sum;
	long first = o->real ? 0 : -(o->bins / 2), count = o->show == TONES ? (long)r->tones : 1;

	for (long tone = first; tone < first + count; tone++) {
		json_t *row = row_add(rows);

		if (o->show == TONES)
			report_tone(r, (tone + o->bins) % o->bins, tone, row);
		if (o->show == SAMPLES)
			report_equalisers(sum, row);
		else
			report_totals(&o->channel, r, row);
		row_omit(p, row, o->show == SAMPLES ? loading_keys : sample_keys);
		if (o->taps)
			row_omit(p, row, file_keys);
	}
	return 0;
}

#define LECTURE "--taps 1,0.9 --bins 8 --snr 10 --signal real"

static const struct figure figures[] = {
	{ "loading-energy", "Energy that Levin-Campello uses on 1 + 0.9/D, of 8", 5.32, 5.33, 0.02,
	  LECTURE, "levin_campello_energy" },
	{ "vector-coding-snr", "SNR of vector coding on that channel (dB)", 8.1, 8.11, 0.05,
	  LECTURE, "vector_coding_snr_db" },
	{ "dmt-snr", "The same with DMT", 7.6, 7.62, 0.05, LECTURE, "dmt_snr_db" },
	{ "vector-coding-samples", "Vector coding, measured on samples (dB)", 8.1, 8.11, 0.05,
	  LECTURE " --show samples", "vector_coding_measured_db" },
	{ "dmt-samples", "The same for DMT", 7.6, 7.62, 0.05, LECTURE " --show samples",
	  "dmt_measured_db" },
	{ "dmt-16", "DMT with 16 bins", 8.8, 8.12, 0.05,
	  "--taps 1,0.9 --bins 16 --snr 10 --show samples", "dmt_measured_db",
	  .basis = FIGURE_CLOSED_FORM },
	{ "dfe-3", "A DFE with 3 forward taps", 7.6, 8.18, 0.05,
	  LECTURE " --show samples --forward-taps 3", "dfe_measured_db",
	  .basis = FIGURE_CLOSED_FORM },
	{ "dfe-10", "With 10", 8.4, 8.36, 0.1, LECTURE " --show samples", "dfe_measured_db" },
	{ 0 },
};

const struct experiment loading_experiment = {
	.name = "loading",
	.summary =
		"Water-filling, Chow and Levin-Campello on one channel; vector coding against DMT",
	.help = "There is a unit of energy for each bin; a share is what a tone's bits need of that.\n",
	.keys = keys,
	.options_size = sizeof(struct options),
	.figures = figures,
	.prepare = prepare,
	.tally_size = sizeof(union tally),
	.run = run,
	.report = report,
};
