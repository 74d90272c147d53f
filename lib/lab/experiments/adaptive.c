// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan-lab adaptive: the SNR at which adaptive modulation gives a rate, as E. W. Huang works it
 * out in section 3.3.1 of "Circuit-Aware System Design Techniques for Wireless Communication". A
 * bin's SNR is exponential, and it takes the densest square QAM whose mean error rate, over
 * Rayleigh fading with full diversity, would do at that SNR. So fading is counted twice, which the
 * link does not do.
 */
#include "fec/code.h"
#include "lab/experiments/catalogue.h"
#include "lab/theory/huang_tables.h"
#include "lab/theory/theory.h"

#define BAND_MHZ      150
#define BUDGET_SNR_DB 35.4
#define MOST_BITS     8

#define LOWEST_DB    (-40.0)
#define HIGHEST_DB   160.0
#define PRECISION_DB 0.001

struct options {
	int antennas, rx_antennas, code;
	double ber, target_mbps;
};

static const struct key keys[] = {
	{ "antennas", WHOLE(struct options, antennas), "4", "at the sender", NULL, 1, DENSE_MAX },
	{ "rx-antennas", WHOLE(struct options, rx_antennas), "auto", "auto is as many", NULL, 1,
	  DENSE_MAX },
	{ "ber", REAL(struct options, ber), "0.00001", "that is allowed, before any decoding", NULL,
	  1e-9, 0.2 },
	{ "target", REAL(struct options, target_mbps), "1000", "in 150 MHz, without overhead",
	  "Mb/s", 1, 1199 },
	{ "code", WORD(struct options, code), "none", "only its rate counts", .words = code_names },
	{ 0 },
};

static double coded_mbps(const struct options *o)
{
	return o->target_mbps / code_rate(o->code);
}

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct options *o = p->options;

	if (o->rx_antennas == KEY_AUTO)
		o->rx_antennas = o->antennas;
	if (coded_mbps(o) >= MOST_BITS * BAND_MHZ)
		return refuse(err, "with that code, --target must be under %.0f Mb/s",
			      MOST_BITS * BAND_MHZ * (double)code_rate(o->code));
	return 0;
}

static double threshold_db(const struct options *o, unsigned int bits)
{
	struct textbook link = { .channel = { o->antennas, o->rx_antennas, false, 0, 1, 1 },
				 .scheme = SCHEME_REPETITION,
				 .bits = bits,
				 .code = WIGLAN_UNCODED };
	double low_db = LOWEST_DB, high_db = HIGHEST_DB;

	while (high_db - low_db > PRECISION_DB) {
		double middle_db = (low_db + high_db) / 2;

		link.snr = db_to_power(middle_db);
		if (theory_ber(&link) > o->ber)
			low_db = middle_db;
		else
			high_db = middle_db;
	}
	return high_db;
}

static double needed_snr_db(const struct options *o)
{
	double thresholds_db[MOST_BITS / 2], low_db = LOWEST_DB, high_db = HIGHEST_DB;

	for (unsigned int i = 0; i < ARRAY_SIZE(thresholds_db); i++)
		thresholds_db[i] = threshold_db(o, 2 * (i + 1));
	while (high_db - low_db > PRECISION_DB) {
		double middle_db = (low_db + high_db) / 2, bits = 0;

		for (size_t i = 0; i < ARRAY_SIZE(thresholds_db); i++)
			bits += 2 * exp(-db_to_power(thresholds_db[i] - middle_db));
		if (bits * BAND_MHZ < coded_mbps(o))
			low_db = middle_db;
		else
			high_db = middle_db;
	}
	return high_db;
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct options *o = p->options;
	double snr_db = needed_snr_db(o),
	       printed_db = huang_needed_snr_db(o->antennas, o->rx_antennas, o->ber, coded_mbps(o));
	json_t *row = row_add(rows);

	row_real(row, "needed_snr_db", snr_db, 2);
	row_real(row, "printed_snr_db", printed_db, 2);
	row_real(row, "margin_db", BUDGET_SNR_DB - snr_db, 1);
	row_real(row, "printed_margin_db", BUDGET_SNR_DB - printed_db, 1);
	return 0;
}

static const struct chart chart = {
	"SNR needed (dB)",
	.curves = { { "needed_snr_db", "with exact error rates", PLOT_MARKED },
		    { "printed_snr_db", "as Huang prints it", PLOT_DASHED } },
};

/* The closed forms were worked out apart from this program, by the sums for maximal-ratio
 * combining. */
static const struct figure figures[] = {
	{ "table-b1-1x1", "SNR for 1 Gb/s on 1x1 at BER 1e-1 (dB)", 26.96, 23.36, 0.05,
	  "--antennas 1 --rx-antennas 1 --ber 1e-1", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b1-4x4", "SNR for 1 Gb/s on 4x4 at BER 1e-1 (dB)", 17.65, 14.29, 0.05,
	  "--antennas 4 --rx-antennas 4 --ber 1e-1", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b1-1x4", "SNR for 1 Gb/s on 1x4 at BER 1e-1 (dB)", 18.15, 14.83, 0.05,
	  "--antennas 1 --rx-antennas 4 --ber 1e-1", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b2-1x1", "SNR for 1 Gb/s on 1x1 at BER 1e-2 (dB)", 38.26, 35.57, 0.05,
	  "--antennas 1 --rx-antennas 1 --ber 1e-2", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b2-4x4", "SNR for 1 Gb/s on 4x4 at BER 1e-2 (dB)", 23.02, 21.87, 0.05,
	  "--antennas 4 --rx-antennas 4 --ber 1e-2", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b2-1x4", "SNR for 1 Gb/s on 1x4 at BER 1e-2 (dB)", 24.44, 23.06, 0.05,
	  "--antennas 1 --rx-antennas 4 --ber 1e-2", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b3-1x1", "SNR for 1 Gb/s on 1x1 at BER 1e-3 (dB)", 48.30, 45.76, 0.05,
	  "--antennas 1 --rx-antennas 1 --ber 1e-3", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b3-4x4", "SNR for 1 Gb/s on 4x4 at BER 1e-3 (dB)", 25.76, 25.06, 0.05,
	  "--antennas 4 --rx-antennas 4 --ber 1e-3", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b3-1x4", "SNR for 1 Gb/s on 1x4 at BER 1e-3 (dB)", 28.28, 27.27, 0.05,
	  "--antennas 1 --rx-antennas 4 --ber 1e-3", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b4-1x1", "SNR for 1 Gb/s on 1x1 at BER 1e-4 (dB)", 58.42, 55.78, 0.05,
	  "--antennas 1 --rx-antennas 1 --ber 1e-4", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b4-4x4", "SNR for 1 Gb/s on 4x4 at BER 1e-4 (dB)", 27.63, 27.15, 0.05,
	  "--antennas 4 --rx-antennas 4 --ber 1e-4", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b4-1x4", "SNR for 1 Gb/s on 1x4 at BER 1e-4 (dB)", 31.45, 30.52, 0.05,
	  "--antennas 1 --rx-antennas 4 --ber 1e-4", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b5-1x1", "SNR for 1 Gb/s on 1x1 at BER 1e-5 (dB)", 68.61, 65.78, 0.05,
	  "--antennas 1 --rx-antennas 1 --ber 1e-5", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b5-4x4", "SNR for 1 Gb/s on 4x4 at BER 1e-5 (dB)", 29.17, 28.76, 0.05,
	  "--antennas 4 --rx-antennas 4 --ber 1e-5", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-b5-1x4", "SNR for 1 Gb/s on 1x4 at BER 1e-5 (dB)", 34.47, 33.40, 0.05,
	  "--antennas 1 --rx-antennas 4 --ber 1e-5", "needed_snr_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-4.2-none", "4x4 margin at 1 Gb/s, uncoded (dB)", 6.2, 6.64, 0.1, "--ber 1e-5",
	  "margin_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-4.2-rs-241", "The same with RS (255,241)", 7.8, 8.52, 0.1,
	  "--ber 1e-3 --code rs-241", "margin_db", .basis = FIGURE_CLOSED_FORM },
	{ "table-4.2-rs-187", "The same at 540 Mb/s with RS (255,187)", 18.1, 19.22, 0.1,
	  "--ber 1e-2 --code rs-187 --target 540", "margin_db", .basis = FIGURE_CLOSED_FORM },
	{ 0 },
};

const struct experiment adaptive_experiment = {
	.name = "adaptive",
	.summary = "The SNR that adaptive modulation needs for a rate, beside Huang's tables",
	.help = "The printed values are those of his tables B.1 to B.5, where they have one. The margins are\n"
		"those of his table 4.2, from an SNR of 35.4 dB.\n",
	.keys = keys,
	.options_size = sizeof(struct options),
	.chart = &chart,
	.figures = figures,
	.prepare = prepare,
	.report = report,
};
