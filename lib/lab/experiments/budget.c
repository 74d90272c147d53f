// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan-lab budget, after chapters 3 to 5 of E. W. Huang, "Circuit-Aware System Design Techniques
 * for Wireless Communication". The SNR that a rate needs comes from the link's own bit loading and
 * the measured thresholds of its codes.
 */
#include "fec/code.h"
#include "lab/experiments/catalogue.h"
#include "lab/theory/flat.h"
#include "lab/theory/gray.h"
#include "mac/adapt/snr_thresholds.h"
#include "ofdm/bitload.h"
#include "sim/channel/channel.h"

#define USUAL_ANTENNAS 4 /* auto lists 1 to this many */
#define DRAWS	       16
#define DRAW_BINS      64 /* that fade independently */
#define PREFIX_SPREADS 5
#define NEGLIGIBLE_DB  20 /* crosstalk this far down costs under 1 dB */

enum {
	MARGIN,
	ISOLATION,
	OVERHEAD
};

struct options {
	int show, antennas, rx_antennas, streams, code, bits, bins;
	double distance_m, txpower_dbm, bandwidth_mhz, freq_mhz, exponent, noise_figure_db;
	double antenna_gain_dbi, cable_loss_db, fade_margin_db;
	double target_mbps, usable, gain_db, speed_mps, delay_spread_ns, header_us;
};

/* The sum over the draws, in dB; infinite if even 256-QAM does not reach the rate. */
struct tally {
	double needed_db[USUAL_ANTENNAS][CODE_COUNT];
};

/* Huang's tables 4.3 and 4.4: the noise figure of a whole front end, and the area of its LNA. */
static const struct lna {
	const char *name;
	double noise_figure_db, area_mm2;
} lnas[] = { { "inductor-free", 8.8, 0.23 }, { "narrowband", 6, 0.6 }, { "none", -INFINITY, NAN } };

static const char *const show_names[] = { "margin", "isolation", "overhead", NULL };

static const struct key keys[] = {
	{ "show", WORD(struct options, show), "margin", "which question to answer",
	  .words = show_names },
	{ "distance", REAL(struct options, distance_m), "10", "between the radios", "m", 1,
	  100000 },
	{ "txpower", REAL(struct options, txpower_dbm), "20", "over all antennas", "dBm", -30, 60 },
	{ "exponent", REAL(struct options, exponent), "3", "of the loss beyond the first metre",
	  NULL, 1, 6 },
	{ "noise-figure", REAL(struct options, noise_figure_db), "0", "of the receiver", "dB", 0,
	  60 },
	{ "antenna-gain", REAL(struct options, antenna_gain_dbi), "0", "at each end", "dBi", -20,
	  60 },
	{ "cable-loss", REAL(struct options, cable_loss_db), "0", "at each end", "dB", 0, 60 },
	{ "fade-margin", REAL(struct options, fade_margin_db), "0",
	  "that is set aside before any is spent", "dB", 0, 60 },
	{ "target", REAL(struct options, target_mbps), "1000", "goodput", "Mb/s", 0.001, 100000 },
	{ "antennas", WHOLE(struct options, antennas), "auto", "at the sender; auto lists 1 to 4",
	  NULL, 1, DENSE_MAX },
	{ "rx-antennas", WHOLE(struct options, rx_antennas), "auto", "auto is as many", NULL, 1,
	  DENSE_MAX },
	{ "streams", WHOLE(struct options, streams), "auto", "the most eigenmodes to use", NULL, 1,
	  DENSE_MAX },
	{ "code", WORD(struct options, code), "auto", "auto is the best; all lists each",
	  .words = code_names },
	{ "usable", REAL(struct options, usable), "0.7",
	  "what guard bins, pilots and the MAC leave, beyond the overhead", NULL, 0.01, 1 },
	{ "bandwidth", REAL(struct options, bandwidth_mhz), "150", "also for the overhead", "MHz",
	  0.01, 10000 },
	{ "freq", REAL(struct options, freq_mhz), "5250", "also for the overhead", "MHz", 70,
	  100000 },
	{ "bins", WHOLE(struct options, bins), "128", "overhead: FFT size", NULL, 16, 32768 },
	{ "delay-spread", REAL(struct options, delay_spread_ns), "60",
	  "overhead: rms; the prefix is five times this", "ns", 0, 100000 },
	{ "speed", REAL(struct options, speed_mps), "1", "overhead: of whatever moves", "m/s",
	  0.001, 1000 },
	{ "header", REAL(struct options, header_us), "16",
	  "overhead: training and header of a frame", "us", 0, 100000 },
	{ "gain", REAL(struct options, gain_db), "20", "isolation: of each amplifier", "dB", 0,
	  100 },
	{ "modulation", WORD(struct options, bits), "64qam", "isolation: on each chain",
	  .words = modulation_names },
	{ 0 },
};

static const char *const margin_keys[] = {
	"distance",    "txpower", "exponent", "noise-figure", "target",	      "antennas",
	"rx-antennas", "streams", "code",     "usable",	      "antenna-gain", "cable-loss",
	"fade-margin", NULL
};
static const char *const overhead_keys[] = { "bandwidth", "freq",   "bins", "delay-spread",
					     "speed",	  "header", NULL };
static const char *const outdoor_keys[] = { "antenna-gain", "cable-loss", "fade-margin", NULL };
static const char *const isolation_keys[] = { "gain", "modulation", NULL };

/* The groups of keys that each question has no use for. */
static const char *const *const unused[][3] = {
	[MARGIN] = { isolation_keys },
	[ISOLATION] = { margin_keys, overhead_keys },
	[OVERHEAD] = { margin_keys, isolation_keys },
};

static const struct chart charts[] = {
	[MARGIN] = { "SNR margin (dB)", .curves = { { "margin_db" } } },
	[ISOLATION] = { "isolation (dB)",
			.curves = { { "least_isolation_db", "against feedback and nulls" },
				    { "ample_isolation_db", "for a loss under 1 dB" } } },
	[OVERHEAD] = { "share of the time that carries data", .curves = { { "data_share" } } },
};

static const struct chart systems_chart = { "SNR margin (dB)", .curves = { { "margin_db" } },
					    .split = "system" };

static double coherence_us(const struct options *o)
{
	return LIGHT_M_PER_S / o->freq_mhz / 2 / o->speed_mps;
}

/* A frame lasts one coherence time, and pays for its header and its prefixes. */
static double data_share(const struct options *o)
{
	double symbol_ns = 1e3 * o->bins / o->bandwidth_mhz;

	return fmax(1 - o->header_us / coherence_us(o), 0) * symbol_ns /
	       (symbol_ns + PREFIX_SPREADS * o->delay_spread_ns);
}

static size_t system_count(const struct options *o)
{
	return o->antennas == KEY_AUTO ? USUAL_ANTENNAS : 1;
}

static struct flat system_at(const struct options *o, size_t index)
{
	unsigned int tx = o->antennas == KEY_AUTO ? index + 1 : (size_t)o->antennas;

	return (struct flat){ tx, o->rx_antennas == KEY_AUTO ? tx : (size_t)o->rx_antennas,
			      .tx_contrast = 1, .rx_contrast = 1 };
}

static int prepare(struct point *p, struct wiglan_error *err)
{
	const struct options *o = p->options;
	struct flat largest = system_at(o, system_count(o) - 1);

	for (const char *const *const *group = unused[o->show]; *group; group++)
		if (point_forbid(p, *group, "does not apply to this --show", err))
			return -EDOM;
	if (o->streams > (int)MIN(largest.tx, largest.rx))
		return refuse(err, "--streams is %d, but the antennas allow %u", o->streams,
			      MIN(largest.tx, largest.rx));
	p->pieces = o->show == MARGIN ? DRAWS : 1;
	p->chart = o->show == MARGIN && o->antennas == KEY_AUTO ? &systems_chart : &charts[o->show];
	return 0;
}

static void draw_tones(const struct options *o, struct flat system, struct tones *tones,
		       uint64_t seed)
{
	double gains[DENSE_MAX];
	struct dense channel;

	tones->count = 0;
	tones->budget = 1;
	for (size_t bin = 0; bin < DRAW_BINS; bin++) {
		size_t modes;

		flat_draw(&system, 1, &channel, &seed);
		modes = dense_modes(&channel, gains);
		for (size_t i = 0; i < modes && (o->streams == KEY_AUTO || (int)i < o->streams);
		     i++)
			tones->tone[tones->count++] = (struct tone){ (float)gains[i] };
	}
}

/* Between whole numbers of bits, the energy is taken to grow in a straight line. */
static double needed_snr_db(const struct options *o, struct tones *tones, enum wiglan_code code)
{
	double bits = DRAW_BINS * o->target_mbps /
		      (o->bandwidth_mhz * data_share(o) * o->usable * code_rate(code));
	float needs[WIGLAN_MAX_BITS + 1];
	double below, above;

	if (!(bits <= (double)(tones->count * PAPERS_MOST_BITS)))
		return INFINITY;
	code_snr_thresholds(code, needs);
	for (size_t n = PAPERS_MOST_BITS + 1; n <= WIGLAN_MAX_BITS; n++)
		needs[n] = INFINITY;
	for (size_t i = 0; i < tones->count; i++)
		tones->tone[i].needs = needs;
	load_margin_adaptive(tones, (size_t)floor(bits));
	below = load_needed(tones);
	load_margin_adaptive(tones, (size_t)ceil(bits));
	above = load_needed(tones);
	return power_to_db((below + (above - below) * (bits - floor(bits))) / DRAW_BINS);
}

static bool is_wanted(const struct options *o, int code)
{
	return o->code == KEY_AUTO || o->code == code;
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct options *o = p->options;
	struct tally *t = tally;
	struct tones tones;

	for (size_t i = 0; o->show == MARGIN && i < system_count(o); i++) {
		draw_tones(o, system_at(o, i), &tones, seed);
		for (int code = 0; code < CODE_COUNT; code++)
			t->needed_db[i][code] =
				is_wanted(o, code) ? needed_snr_db(o, &tones, code) : INFINITY;
	}
	return 0;
}

static void report_margin(const struct options *o, struct flat system, const double *needed_db,
			  json_t *row)
{
	struct path_config path = { .distance_m = o->distance_m,
				    .exponent = o->exponent,
				    .loss_db = NAN };
	double snr_db = o->txpower_dbm + 2 * (o->antenna_gain_dbi - o->cable_loss_db) -
			path_loss_db(&path, o->freq_mhz * 1e6) -
			thermal_noise_dbm(o->bandwidth_mhz * 1e6) - o->noise_figure_db;
	int best = MAX(o->code, 0);
	const struct lna *lna = lnas;
	double margin_db;

	for (int code = 0; code < CODE_COUNT; code++)
		if (needed_db[code] < needed_db[best])
			best = code;
	margin_db = rint(10 * (snr_db - o->fade_margin_db - needed_db[best] / DRAWS)) / 10;
	while (margin_db + o->noise_figure_db < lna->noise_figure_db)
		lna++;

	json_object_set_new(row, "system", json_sprintf("%ux%u", system.tx, system.rx));
	row_text(row, "code", isfinite(margin_db) || o->code != KEY_AUTO ? code_names[best] : NULL);
	row_real(row, "snr_db", snr_db, 2);
	row_real(row, "needed_snr_db", needed_db[best] / DRAWS, 1);
	row_real(row, "margin_db", margin_db, 1);
	row_real(row, "least_txpower_dbm", o->txpower_dbm - margin_db, 1);
	row_real(row, "most_noise_figure_db", o->noise_figure_db + margin_db, 1);
	row_real(row, "range_m",
		 isfinite(margin_db) ? o->distance_m * db_to_power(margin_db / o->exponent) : NAN,
		 1);
	row_text(row, "lna", lna->name);
	row_real(row, "lna_area_mm2", lna->area_mm2 * system.rx, 2);
}

/* The leak from one chain's corner point, after the gain, must stay below another's least point. */
static void report_isolation(const struct options *o, json_t *row)
{
	struct gray gray = gray_constellation(o->bits);
	double least = gray.unit * gray.unit * (gray.axis_bits[1] ? 2 : 1);
	double span_db = power_to_db(power_of(gray_point(&gray, 0)) / least);

	row_real(row, "constellation_span_db", span_db, 1);
	row_real(row, "least_isolation_db", o->gain_db + span_db, 1);
	row_real(row, "ample_isolation_db", o->gain_db + span_db + NEGLIGIBLE_DB, 1);
}

static void report_overhead(const struct options *o, json_t *row)
{
	row_real(row, "coherence_us", coherence_us(o), 1);
	row_real(row, "prefix_ns", PREFIX_SPREADS * o->delay_spread_ns, 1);
	row_real(row, "data_share", data_share(o), 4);
	row_real(row, "overhead", 1 - data_share(o), 4);
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct options *o = p->options;
	const struct tally *t = sum;

	for (size_t i = 0; i < (o->show == MARGIN ? system_count(o) : 1); i++) {
		json_t *row = row_add(rows);

		if (o->show == MARGIN)
			report_margin(o, system_at(o, i), t->needed_db[i], row);
		else if (o->show == ISOLATION)
			report_isolation(o, row);
		else
			report_overhead(o, row);
		for (const char *const *const *group = unused[o->show]; *group; group++)
			row_omit(p, row, *group);
		if (!point_given(p, "antenna-gain") && !point_given(p, "cable-loss") &&
		    !point_given(p, "fade-margin"))
			row_omit(p, row, outdoor_keys);
	}
	return 0;
}

static const struct figure figures[] = {
	{ "budget-snr", "SNR at 10 m, 20 dBm, exponent 3, 150 MHz (dB)", 35.4, 35.4, 0.2,
	  "--antennas 1", "snr_db" },
	{ "budget-isolation", "Least isolation for 20 dB of gain and 64-QAM (dB)", 37, 37, 0.2,
	  "--show isolation", "least_isolation_db" },
	{ "budget-overhead", "Share of a frame lost indoors, with a 300 ns prefix", 0.25, 0.26,
	  0.005, "--show overhead", "overhead", .basis = FIGURE_OURSELVES },
	{ 0 },
};

const struct experiment budget_experiment = {
	.name = "budget",
	.summary = "The SNR margin for a rate and what it buys; isolation; frame overhead",
	.help = "The margin buys less power, or a higher noise figure, or range: any one of them.\n",
	.keys = keys,
	.options_size = sizeof(struct options),
	.figures = figures,
	.prepare = prepare,
	.tally_size = sizeof(struct tally),
	.run = run,
	.report = report,
};
