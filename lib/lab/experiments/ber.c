// SPDX-License-Identifier: GPL-2.0
/* wiglan-lab ber: bit and packet error rates, of the real receiver or of the textbook's. */
#include "lab/experiments/ber.h"
#include "config/peaks.h"
#include "lab/experiments/catalogue.h"
#include "lab/theory/theory.h"

enum {
	REAL_RECEIVER,
	TEXTBOOK
};

const char *const ber_mimo_names[] = { "multiplex", "mrc",	     "stbc",
				       "svd",	    "svd-diversity", "repetition",
				       "precoding", "stbc-real",     NULL };
static const char *const receiver_names[] = { "real", "textbook", NULL };
static const char *const waveforms[] = { "11a", "wiglan", "jsps", "11n", "11ac", "11ax", NULL };
static const char *const fading_names[] = { "slow", "fast", "none", NULL };
static const char *const off_on[] = { "off", "on", NULL };

#define OPTION(type, field) type(struct ber_options, field)

static const struct key keys[] = {
	{ "receiver", OPTION(WORD, receiver), "real", "the textbook's is told the channel",
	  .words = receiver_names },
	{ "snr", OPTION(REAL, snr_db), "20", "over the whole band, at one antenna", "dB", -30, 80 },
	{ "antennas", OPTION(WHOLE, antennas), "1", "at the sender; the real one has up to 4", NULL,
	  1, DENSE_MAX },
	{ "rx-antennas", OPTION(WHOLE, rx_antennas), "auto", "auto is as many", NULL, 1,
	  DENSE_MAX },
	{ "mimo", OPTION(WORD, mimo), "multiplex",
	  "from svd on, only in the textbook; stbc-real sends the modulation's bits as ASK",
	  .words = ber_mimo_names },
	{ "streams", OPTION(WHOLE, streams), "auto", "auto is as many as the scheme carries", NULL,
	  1, DENSE_MAX },
	{ "modulation", OPTION(WORD, bits), "qpsk", "on every stream", .words = modulation_names },
	{ "code", OPTION(WORD, code), "auto", "auto is ldpc-1/2, or in the textbook none",
	  .words = code_names },
	{ "detector", OPTION(WORD, detector), "mmse", "how to separate the streams",
	  .words = detector_names },
	{ "whitening", OPTION(WORD, whitening), "on", "off takes all noise for white",
	  .words = off_on },
	{ "k-factor", OPTION(REAL, k_factor), "0", "Rice's, not in dB; 0 is Rayleigh fading", NULL,
	  0, 1000 },
	{ "bins", OPTION(WHOLE, bins), "auto", "FFT size; auto is 128", NULL, 16, WIGLAN_MAX_BINS },
	{ "prefix", OPTION(WHOLE, prefix), "auto", "auto is 64, or in the textbook just enough",
	  "samples", 0, WIGLAN_MAX_BINS },
	{ "bytes", OPTION(WHOLE, bytes), "auto",
	  "in a packet; auto is 1500, or uncoded in the textbook one block", NULL, 1, 65535 },
	{ "packets", OPTION(WHOLE, packets), "auto",
	  "the most to send; auto is 1000, or 1e7 bits in the textbook", NULL, 1, 2e9 },
	{ "errors", OPTION(WHOLE, errors), "100",
	  "stop after about this many wrong packets; 0 never", NULL, 0, 2e9 },

	{ "waveform", OPTION(WORD, waveform), "wiglan", "real: what is sent", .words = waveforms },
	{ "bitrate", OPTION(WHOLE, bitrate), "auto", "real: of 11a; auto is 6", "Mb/s", 6, 54 },
	{ "mcs", OPTION(WHOLE, mcs), "auto",
	  "real: of 11n, ac or ax, with an antenna for each stream; auto is 0", NULL, 0, 31 },
	{ "width", OPTION(WHOLE, width_mhz), NULL,
	  "real: of 11n, ac or ax: 20 (default), 40, 80 or 160 MHz", "MHz", 20, 160 },
	{ "papr", OPTION(WORD, papr), "none", "real: how the wiglan waveform lowers its peaks",
	  .words = papr_names },
	{ "channel", OPTION(WORD, channel), "auto", "real: auto is the scenario's, or office",
	  .words = channel_names },
	{ "delay-spread", OPTION(REAL, delay_spread_ns), "auto", "real: rms; auto is 50", "ns", 0,
	  1000 },
	{ "offset", OPTION(REAL, offset_ppm), "auto",
	  "real: between the oscillators, at 5.25 GHz; auto is 20", "ppm", -100, 100 },
	{ "txpower", OPTION(REAL, txpower_dbm), "20",
	  "real: drives the amplifiers, and leaves the SNR alone", "dBm", -30, 40 },
	{ "scenario", OPTION(TEXT, scenario), "real: a file with the channel and the front ends" },

	{ "fading", OPTION(WORD, fading), "slow", "textbook: anew for each packet, or each symbol",
	  .words = fading_names },
	{ "tx-crosstalk", OPTION(REAL, tx_crosstalk_deg), "0", "textbook: as an angle", "deg", 0,
	  90 },
	{ "rx-crosstalk", OPTION(REAL, rx_crosstalk_deg), "0",
	  "textbook: on signal and noise alike", "deg", 0, 90 },
	{ "taps", OPTION(WHOLE, taps), "1", "textbook: of equal power; more than one needs OFDM",
	  NULL, 1, TEXTBOOK_MAX_TAPS },
	{ 0 },
};

static const char *const real_only[] = { "waveform",	 "bitrate", "mcs",
					 "width",	 "papr",    "channel",
					 "delay-spread", "offset",  "txpower",
					 "scenario",	 NULL };
static const char *const textbook_only[] = { "fading", "tx-crosstalk", "rx-crosstalk", "taps",
					     NULL };

static const struct chart real_chart = {
	"error rate",
	true,
	{ { "ber", "bits", PLOT_MARKED, "ber_low", "ber_high" },
	  { "per", "packets", PLOT_MARKED, "per_low", "per_high" },
	  { "ber_theory", "bits, with perfect knowledge", PLOT_DASHED } },
};

static const struct chart textbook_chart = {
	"bit error rate, with perfect channel knowledge",
	true,
	{ { "ber", "simulated", PLOT_MARKED, "ber_low", "ber_high" },
	  { "ber_theory", "closed form", PLOT_DASHED },
	  { "pairwise_bound", "pairwise bound", PLOT_DASHED } },
};

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct ber_options *o = p->options;
	bool real = o->receiver == REAL_RECEIVER;
	int status =
		point_forbid(p, real ? textbook_only : real_only,
			     real ? "needs --receiver textbook" : "needs --receiver real", err);

	if (!status && !real && p->compared)
		status =
			refuse(err, "--plugin needs --receiver real: the textbook's has no stages");
	if (!status)
		status = real ? ber_prepare_real(p, err) : ber_prepare_textbook(p, err);
	if (status)
		return status;
	p->pieces = DIV_ROUND_UP((size_t)o->packets, o->piece_packets);
	p->chart = real ? &real_chart : &textbook_chart;
	return 0;
}

static void release(struct point *p)
{
	scenario_free(&((struct ber_options *)p->options)->air);
}

static int run(const struct point *p, size_t piece, uint64_t seed, void *tally,
	       struct wiglan_error *err)
{
	const struct ber_options *o = p->options;
	size_t packets = MIN(o->piece_packets, o->packets - piece * o->piece_packets);
	struct trial trial = o->trial;
	struct trial_result result;
	int status;

	if (o->receiver == TEXTBOOK)
		return textbook_run(&o->textbook, packets, seed, tally, err);
	trial.bursts = packets;
	trial.seed = seed;
	trial.plugin = p->plugin;
	status = trial_run(&trial, &result, err);
	*(struct errors *)tally = result.errors;
	return status;
}

static bool enough(const struct point *p, const void *sum)
{
	const struct ber_options *o = p->options;

	return o->errors && ((const struct errors *)sum)->packets_wrong >= o->errors;
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct ber_options *o = p->options;
	const struct errors *e = sum;
	struct interval ber = errors_bit_rate(e), per = errors_packet_rate(e);
	json_t *row = row_add(rows);

	row_small(row, "ber", ber.rate);
	row_small(row, "ber_low", ber.low);
	row_small(row, "ber_high", ber.high);
	row_small(row, "ber_theory", o->has_theory ? theory_ber(&o->textbook) : NAN);
	row_small(row, "pairwise_bound",
		  o->receiver == TEXTBOOK ? theory_pairwise_bound(&o->textbook) : NAN);
	row_small(row, "per", per.rate);
	row_small(row, "per_low", per.low);
	row_small(row, "per_high", per.high);
	row_whole(row, "sent", (int64_t)e->packets);
	row_whole(row, "missed", (int64_t)fmax(e->packets - e->packets_compared, 0));
	row_text(row, "channel_knowledge", o->receiver == TEXTBOOK ? "perfect" : "estimated");
	row_omit(p, row, o->receiver == TEXTBOOK ? real_only : textbook_only);
	return 0;
}

#define UNCODED	  "--receiver textbook --modulation 64qam --packets 1e8 "
#define CROSSTALK "--receiver textbook --antennas 4 --mimo stbc --errors 3000 "
#define PREFIX                                                                         \
	"--receiver textbook --antennas 2 --detector zf --bins 64 --taps 11 --snr 30 " \
	"--errors 0 --packets 3000 "

/* Liang prints curves and no numbers, and a prefix that is too short has no closed form. */
static const struct figure figures[] = {
	{ "ber-1x1", "SNR for BER 1e-3, 64-QAM, Rayleigh (dB)", NAN, 38.2, 0.4,
	  UNCODED "--mimo repetition --errors 5000 --snr 37,39", "snr_db", "ber", 1e-3,
	  .basis = FIGURE_CLOSED_FORM },
	{ "ber-1x4", "The same with four receive antennas", NAN, 19.5, 0.3,
	  UNCODED "--mimo mrc --rx-antennas 4 --errors 2000 --snr 19,20", "snr_db", "ber", 1e-3,
	  .basis = FIGURE_CLOSED_FORM },
	{ "ber-4x4", "The same with full diversity on 4x4", NAN, 17.2, 0.3,
	  UNCODED "--mimo repetition --antennas 4 --errors 2000 --snr 17,18", "snr_db", "ber", 1e-3,
	  .basis = FIGURE_CLOSED_FORM },
	{ "ber-4x4-low", "The same at BER 1e-5", 21.3, 20.85, 0.4,
	  UNCODED "--mimo repetition --antennas 4 --errors 150 --snr 20,21", "snr_db", "ber", 1e-5,
	  .basis = FIGURE_CLOSED_FORM },
	{ "stbc-crosstalk-0", "SNR for BER 1e-2, 4x4 space-time code, QPSK (dB)", NAN, -1.25, 0.2,
	  CROSSTALK "--tx-crosstalk 0 --snr -2,-0.5", "snr_db", "ber", 1e-2,
	  .basis = FIGURE_CLOSED_FORM },
	{ "stbc-crosstalk-tx-15", "The same with 15 degrees of crosstalk at the sender", NAN, 1.89,
	  0.2, CROSSTALK "--tx-crosstalk 15 --snr 1.5,2.5", "snr_db", "ber", 1e-2,
	  .basis = FIGURE_CLOSED_FORM },
	{ "stbc-crosstalk-tx-30", "With 30 degrees", NAN, 4.05, 0.2,
	  CROSSTALK "--tx-crosstalk 30 --snr 3.5,4.5", "snr_db", "ber", 1e-2,
	  .basis = FIGURE_CLOSED_FORM },
	{ "stbc-crosstalk-tx-60", "With 60 degrees, where it is singular", NAN, 6.23, 0.2,
	  CROSSTALK "--tx-crosstalk 60 --snr 5.5,7", "snr_db", "ber", 1e-2,
	  .basis = FIGURE_CLOSED_FORM },
	{ "stbc-crosstalk-rx-30", "With 30 degrees at a receiver that whitens", NAN, -1.25, 0.2,
	  CROSSTALK "--rx-crosstalk 30 --snr -2,-0.5", "snr_db", "ber", 1e-2,
	  .basis = FIGURE_CLOSED_FORM },
	{ "stbc-crosstalk-rx-60", "With 60 degrees", NAN, 6.23, 0.2,
	  CROSSTALK "--rx-crosstalk 60 --snr 5.5,7", "snr_db", "ber", 1e-2,
	  .basis = FIGURE_CLOSED_FORM },
	{ "prefix-1", "BER of 2x2 OFDM, 11 taps, QPSK at 30 dB, prefix of 1", NAN, 0.063, 0.003,
	  PREFIX "--prefix 1", "ber", .basis = FIGURE_OURSELVES },
	{ "prefix-5", "With a prefix of 5", NAN, 0.0287, 0.002, PREFIX "--prefix 5", "ber",
	  .basis = FIGURE_OURSELVES },
	{ "prefix-10", "With 10, which is enough", NAN, 0.000997, 0.00015, PREFIX "--prefix 10",
	  "ber", .basis = FIGURE_CLOSED_FORM },
	{ 0 },
};

const struct experiment ber_experiment = {
	.name = "ber",
	.summary = "Bit and packet error rates, beside theory",
	.help = "The intervals are for 95%. A missed packet counts as wrong, but its bits do not count.\n",
	.keys = keys,
	.options_size = sizeof(struct ber_options),
	.plugin_parts = PLUGIN_RECEIVER,
	.figures = figures,
	.prepare = prepare,
	.release = release,
	.tally_size = sizeof(struct errors),
	.run = run,
	.enough = enough,
	.report = report,
};
