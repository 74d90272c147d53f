// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan-lab jsps: the measurements of Kleider, Ma and Smith, "OFDM Transmitter and Receiver
 * Performance Improvements for Small Form Factor SDR Hand-Held Radios", on the transmitter's own
 * symbols. Each is taken by itself, at a known time, so its spectrum has no sidelobes of a window.
 */
#include <string.h>

#include "config/peaks.h"
#include "lab/experiments/catalogue.h"
#include "lab/theory/gray.h"
#include "papr/envelope.h"
#include "phy/jsps/jsps.h"
#include "sim/channel/rapp.h"

#define RATE	      4
#define SAMPLES	      ((size_t)RATE * JSPS_BINS)
#define PIECE_SYMBOLS 200
#define PROBE_SAMPLES 32768
#define PROBE_SNR_DB  45 /* of the amplifier's output, as it is heard for learning */

enum {
	PLAIN, /* the same bins with no sequence, and no predistortion */
	OPTIMISED,
	UNIFORM,
	SIGNALS
};

struct options {
	int show, predistortion, selection, bits, symbols;
	double backoff_db, smoothness, am_pm_deg, snr_db;
};

struct tally {
	double spectrum[SIGNALS][SAMPLES];
	double distortion[SIGNALS], variance[SIGNALS], papr_db[SIGNALS];
};

struct bench {
	const struct options *options;
	struct pool pool;
	uint64_t random;
	struct gain_curve amplifier, predistortion; /* for symbols of unit power */
	struct envelope envelope;
	struct fft forward;
	struct wiglan_matrix symbol;
	cf32 *burst, *in, *out; /* the last two have the bins of each symbol, before and after */
};

static const char *const show_names[] = { "summary", "spectrum", NULL };
static const char *const predistortion_names[] = { "none", "learned", NULL };

static const struct key keys[] = {
	{ "show", WORD(struct options, show), "summary", "what to list", .words = show_names },
	{ "backoff", REAL(struct options, backoff_db), "6",
	  "from saturation to the mean power before predistortion", "dB", 0, 30 },
	{ "smoothness", REAL(struct options, smoothness), "2", "of Rapp's amplifier", NULL, 0.5,
	  100 },
	{ "am-pm", REAL(struct options, am_pm_deg), "0", "its phase shift at saturation", "deg",
	  -45, 45 },
	{ "predistortion", WORD(struct options, predistortion), "learned",
	  "piecewise linear, for jsps; plain OFDM has none", .words = predistortion_names },
	{ "selection", WORD(struct options, selection), "peak",
	  "what each symbol's sequence is to lower", .words = selection_names },
	{ "modulation", WORD(struct options, bits), "qpsk", "of the data",
	  .words = modulation_names },
	{ "snr", REAL(struct options, snr_db), "25", "for the comparison of the pilots", "dB", 10,
	  100 },
	{ "symbols", WHOLE(struct options, symbols), "2000", "of each kind", NULL, PIECE_SYMBOLS,
	  1e9 },
	{ 0 },
};

static const struct chart charts[] = {
	{ "power in the adjacent bins (dBc)",
	  .curves = { { "plain_adjacent_dbc", "plain OFDM" }, { "adjacent_dbc", "jsps" } } },
	{ "dB from the mean of the used bins",
	  false,
	  { { "plain_db", "plain OFDM", PLOT_LINE }, { "jsps_db", "jsps", PLOT_LINE } },
	  "bin",
	  "bin" },
};

/* From noise that drives the amplifier into saturation, and what is heard of it. */
static int learn_predistortion(struct bench *b, float saturation, struct wiglan_error *err)
{
	float noise = saturation * (float)db_to_amplitude(-PROBE_SNR_DB);
	struct gain_curve fitted;

	for (size_t n = 0; n < PROBE_SAMPLES; n++)
		b->in[n] = saturation * (cf32)random_gaussian(&b->random);
	curve_apply(&b->amplifier, 1, b->out, b->in, PROBE_SAMPLES);
	for (size_t n = 0; n < PROBE_SAMPLES; n++)
		b->out[n] += noise * (cf32)random_gaussian(&b->random);
	if (!curve_fit(&fitted, b->in, b->out, PROBE_SAMPLES))
		return fail(err, ERANGE, CURVE_UNFIT);
	curve_invert(&b->predistortion, &fitted, curve_small_gain(&fitted));
	return 0;
}

/* Leaves the bins of a burst's payload in @b->in, at unit power. */
static void send_symbols(struct bench *b, struct wiglan_tx *tx, const struct ofdm_layout *layout)
{
	size_t period = layout_symbol_samples(layout);
	struct wiglan_samples out = { b->burst, (PIECE_SYMBOLS + 2) * period, 1, WIGLAN_CF32 };
	struct wiglan_mode mode = { 1, b->options->bits, WIGLAN_UNCODED };
	uint8_t data[PIECE_SYMBOLS * JSPS_DATA_BINS];
	struct wiglan_packet packet = { data, PIECE_SYMBOLS * JSPS_DATA_BINS * mode.bits / 8 - 8 };
	float scale = 1 / (layout->bin_amplitude * JSPS_BINS * sqrtf(JSPS_SYMBOL_POWER));

	for (size_t i = 0; i < packet.length; i++)
		data[i] = (uint8_t)random_next(&b->random);
	wiglan_tx_burst(tx, &mode, &packet, 1, &out, NULL);
	for (size_t s = 0; s < PIECE_SYMBOLS; s++) {
		samples_read(b->forward.in, JSPS_BINS, &out,
			     (int64_t)((s + 1) * period + JSPS_GUARD), JSPS_BINS);
		fft_run(&b->forward);
		for (size_t bin = 0; bin < JSPS_BINS; bin++)
			b->in[s * JSPS_BINS + bin] = b->forward.out[bin] * scale;
	}
}

static void draw_plain_symbols(struct bench *b, const struct ofdm_layout *layout)
{
	struct gray gray = gray_constellation(b->options->bits);

	for (size_t i = 0; i < (size_t)PIECE_SYMBOLS * JSPS_BINS; i++) {
		unsigned int label = random_next(&b->random) % (1u << gray.bits);

		b->in[i] = (cf32)gray_point(&gray, label) * (float)layout->is_used[i % JSPS_BINS] /
			   sqrtf(2 * JSPS_EDGE);
	}
}

static void amplify(struct bench *b, int signal, size_t symbol, struct tally *t)
{
	struct envelope *e = &b->envelope;
	cf32 *samples = envelope_input(e);
	struct wiglan_matrix spectrum;

	matrix_put(&b->symbol, 0, 0, b->in + symbol * JSPS_BINS);
	envelope_of_spectra(e, &b->symbol);
	t->papr_db[signal] += power_to_db(envelope_papr(e));
	memcpy(samples, envelope_samples(e, 0), SAMPLES * sizeof(*samples));
	if (signal != PLAIN && b->options->predistortion)
		curve_apply(&b->predistortion, 1, samples, samples, SAMPLES);
	curve_apply(&b->amplifier, 1, samples, samples, SAMPLES);
	spectrum = envelope_analyse(e, 0);
	for (size_t bin = 0; bin < SAMPLES; bin++)
		t->spectrum[signal][bin] += norm(matrix_get(&spectrum, 0, 0, bin));
	matrix_take(&e->spectra, 0, 0, b->out + symbol * JSPS_BINS);
}

/* Scales what came out by the one gain that fits best, and returns the mean error of a data bin. */
static double settle_gain(struct bench *b, const struct ofdm_layout *layout)
{
	size_t count = (size_t)PIECE_SYMBOLS * JSPS_BINS;
	double complex match = 0;
	double power = 0, error = 0;

	for (size_t i = 0; i < count; i++) {
		match += b->out[i] * conjf(b->in[i]);
		power += norm(b->in[i]);
	}
	for (size_t i = 0; i < count; i++) {
		b->out[i] *= (cf32)(power / match);
		error += norm(b->out[i] - b->in[i]) * (float)layout->is_data[i % JSPS_BINS];
	}
	return error / (PIECE_SYMBOLS * JSPS_DATA_BINS);
}

/* The same in noise, after dividing by the channel that each symbol's own pilots give. */
static double error_with_pilots(struct bench *b, const struct ofdm_layout *layout,
				const int *pilots)
{
	float noise = (float)db_to_amplitude(-b->options->snr_db) / sqrtf(JSPS_BINS);
	double error = 0;

	for (size_t i = 0; i < (size_t)PIECE_SYMBOLS * JSPS_BINS; i++)
		b->out[i] += noise * (cf32)random_gaussian(&b->random);
	for (size_t i = 0; i < JSPS_DATA_BINS; i++) {
		size_t bin = layout->data_bins[i];
		cf32 shares[JSPS_PILOTS];

		for (size_t p = 0; p < JSPS_PILOTS; p++)
			shares[p] = jsps_interpolation(pilots, p, fft_frequency(bin, JSPS_BINS));
		for (size_t s = 0; s < PIECE_SYMBOLS; s++) {
			const cf32 *in = b->in + s * JSPS_BINS, *out = b->out + s * JSPS_BINS;
			cf32 channel = 0;

			for (size_t p = 0; p < JSPS_PILOTS; p++)
				channel += shares[p] * out[layout->pilot_bins[p]] /
					   in[layout->pilot_bins[p]];
			error += norm(out[bin] / channel - in[bin]);
		}
	}
	return error / (PIECE_SYMBOLS * JSPS_DATA_BINS);
}

static int measure(struct bench *b, int signal, struct tally *t, struct wiglan_error *err)
{
	const struct options *o = b->options;
	struct wiglan_phy_config config = { WIGLAN_WAVEFORM_JSPS,
					    .uniform_pilots = signal == UNIFORM,
					    .limiter_db = selection_limiter_db(o->selection),
					    .first_sequence = o->selection == SELECT_NONE };
	struct wiglan_tx *tx = wiglan_tx_create(&config, err);
	double point_power = signal == PLAIN ? 1.0 / (2 * JSPS_EDGE) : 1 / JSPS_SYMBOL_POWER;
	struct ofdm_layout layout;

	if (!tx)
		return -ENOMEM;
	jsps_layout(&layout, &config, NULL);
	if (signal == PLAIN)
		draw_plain_symbols(b, &layout);
	else
		send_symbols(b, tx, &layout);
	for (size_t symbol = 0; symbol < PIECE_SYMBOLS; symbol++)
		amplify(b, signal, symbol, t);
	t->distortion[signal] = settle_gain(b, &layout) / point_power;
	if (signal != PLAIN)
		t->variance[signal] =
			error_with_pilots(b, &layout, jsps_plan(&config)->pilots) / point_power;
	wiglan_tx_destroy(tx);
	return 0;
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct options *o = p->options;
	float saturation = (float)db_to_amplitude(o->backoff_db);
	struct bench b = { o, .random = seed };
	int status;

	envelope_init(&b.envelope, &b.pool, JSPS_BINS, RATE);
	fft_init(&b.forward, &b.pool, JSPS_BINS, 1, FFT_FORWARD);
	matrix_init(&b.symbol, &b.pool, JSPS_BINS);
	b.burst = pool_alloc(&b.pool, PIECE_SYMBOLS + 2, (JSPS_BINS + JSPS_GUARD) * sizeof(cf32));
	b.in = pool_alloc(&b.pool, PIECE_SYMBOLS, JSPS_BINS * sizeof(cf32));
	b.out = pool_alloc(&b.pool, PIECE_SYMBOLS, JSPS_BINS * sizeof(cf32));
	status = b.pool.failed ? fail(err, ENOMEM, "no memory for the symbols") : 0;
	if (!status) {
		matrix_clear(&b.symbol, 1, 1);
		rapp_curve(&b.amplifier, saturation, o->smoothness, o->am_pm_deg);
		status = learn_predistortion(&b, saturation, err);
	}
	for (int signal = 0; signal < SIGNALS && !status; signal++)
		status = measure(&b, signal, tally, err);
	pool_release(&b.pool);
	return status;
}

static int prepare(struct point *p, struct wiglan_error *err)
{
	const struct options *o = p->options;

	p->pieces = DIV_ROUND_UP(o->symbols, PIECE_SYMBOLS);
	p->chart = &charts[o->show];
	return 0;
}

static double band(const double *spectrum, long first, long last)
{
	double sum = 0;

	for (long frequency = first; frequency <= last; frequency++)
		sum += spectrum[fft_bin(frequency, SAMPLES)];
	return sum;
}

/* In as many bins as the signal has, on the worse side of it. */
static double adjacent_dbc(const double *spectrum)
{
	return power_to_db(fmax(band(spectrum, -3L * JSPS_EDGE, -JSPS_EDGE - 1),
				band(spectrum, JSPS_EDGE + 1, 3L * JSPS_EDGE)) /
			   band(spectrum, -JSPS_EDGE, JSPS_EDGE));
}

static double density_db(const double *spectrum, long frequency)
{
	return power_to_db(2 * JSPS_EDGE * band(spectrum, frequency, frequency) /
			   band(spectrum, -JSPS_EDGE, JSPS_EDGE));
}

static void report_spectrum(const struct tally *t, json_t *rows)
{
	for (long frequency = -4L * JSPS_EDGE; frequency <= 4L * JSPS_EDGE; frequency++) {
		json_t *row = row_add(rows);

		row_whole(row, "bin", frequency);
		row_real(row, "plain_db", density_db(t->spectrum[PLAIN], frequency), 1);
		row_real(row, "jsps_db", density_db(t->spectrum[OPTIMISED], frequency), 1);
	}
}

static void report_summary(const struct tally *t, double pieces, json_t *row)
{
	double plain_dbc = adjacent_dbc(t->spectrum[PLAIN]),
	       dbc = adjacent_dbc(t->spectrum[OPTIMISED]);

	row_real(row, "plain_mean_papr_db", t->papr_db[PLAIN] / (pieces * PIECE_SYMBOLS), 2);
	row_real(row, "mean_papr_db", t->papr_db[OPTIMISED] / (pieces * PIECE_SYMBOLS), 2);
	row_real(row, "plain_adjacent_dbc", plain_dbc, 1);
	row_real(row, "adjacent_dbc", dbc, 1);
	row_real(row, "adjacent_gain_db", plain_dbc - dbc, 1);
	row_real(row, "plain_variance_db", power_to_db(t->distortion[PLAIN] / pieces), 1);
	row_real(row, "variance_db", power_to_db(t->distortion[OPTIMISED] / pieces), 1);
	row_real(row, "variance_gain_db",
		 power_to_db(t->distortion[PLAIN] / t->distortion[OPTIMISED]), 1);
	row_real(row, "uniform_pilots_db", power_to_db(t->variance[UNIFORM] / pieces), 1);
	row_real(row, "optimised_pilots_db", power_to_db(t->variance[OPTIMISED] / pieces), 1);
	row_real(row, "pilot_gain_db", power_to_db(t->variance[UNIFORM] / t->variance[OPTIMISED]),
		 1);
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	if (((const struct options *)p->options)->show)
		report_spectrum(sum, rows);
	else
		report_summary(sum, (double)p->pieces, row_add(rows));
	return 0;
}

/* Kleider's amplifier is not published. Rapp's has no memory, and so gains more. */
static const struct figure figures[] = {
	{ "jsps-regrowth-6", "Less regrowth by jsps and predistortion, at 6 dB back-off (dB)", 10,
	  13.5, 1, "--backoff 6", "adjacent_gain_db", .basis = FIGURE_PRINTED_LEAST },
	{ "jsps-regrowth-9", "The same at 9 dB", 15, 35, 5, "--backoff 9", "adjacent_gain_db",
	  .basis = FIGURE_PRINTED_LEAST },
	{ "jsps-variance", "Less variance in the constellation, at 6 dB (dB)", 3, 16, 1,
	  "--backoff 6", "variance_gain_db", .basis = FIGURE_PRINTED_LEAST },
	{ "jsps-pilots", "Less of it again with optimised pilots (dB)", 1, 3.6, 0.3, "--backoff 6",
	  "pilot_gain_db", .basis = FIGURE_PRINTED_LEAST },
	{ 0 },
};

const struct experiment jsps_experiment = {
	.name = "jsps",
	.summary = "What jsps and predistortion do for the spectrum and the constellation",
	.keys = keys,
	.options_size = sizeof(struct options),
	.figures = figures,
	.prepare = prepare,
	.tally_size = sizeof(struct tally),
	.run = run,
	.report = report,
};
