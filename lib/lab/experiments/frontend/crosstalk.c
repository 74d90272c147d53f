// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan-lab crosstalk: what calibration makes of a transmitter whose chains leak into each other.
 */
#include "lab/experiments/catalogue.h"
#include "lab/experiments/frontend/calibrated.h"

struct options {
	struct calibrated calibrated;
	int antennas;
	double isolation_db, phase_deg, delay_ns;
};

static const struct key keys[] = {
	{ "isolation", REAL(struct options, isolation_db), "auto",
	  "between any two chains; auto is the scenario's, or 10", "dB", 0, 60 },
	{ "phase", REAL(struct options, phase_deg), "auto",
	  "of what leaks; auto is the scenario's, or 0", "deg", -360, 360 },
	{ "delay", REAL(struct options, delay_ns), "auto", "the same for its delay", "ns", 0,
	  1000 },
	{ "antennas", WHOLE(struct options, antennas), "4", "each with its chain", NULL, 2,
	  WIGLAN_MAX_ANTENNAS },
	{ "power", REAL(struct options, calibrated.chain_dbm), "14", "of each chain", "dBm", -30,
	  40 },
	{ "oversampling", WHOLE(struct options, calibrated.oversampling), "2",
	  "of the DACs and the loopback: 1, 2 or 4", NULL, 1, OVERSAMPLE_MOST },
	{ "show", WORD(struct options, calibrated.show), "figures",
	  "or the spectrum under the mask", .words = calibrated_show_names },
	{ "scenario", TEXT(struct options, calibrated.scenario),
	  "a file with the rest of the front end, under [air]" },
	{ 0 },
};

static int prepare(struct point *p, struct wiglan_error *err)
{
	struct options *o = p->options;
	struct radio_config *radio = &o->calibrated.air.any_radio.radio;
	struct crosstalk_config *coupling = &radio->frontend.tx_crosstalk;
	int status = calibrated_prepare(p, err);

	if (status)
		return status;
	if (isnan(o->isolation_db) && !point_has_key(p, "tx-isolation") &&
	    !(coupling->angle_deg > 0))
		o->isolation_db = 10;
	coupling->isolation_db = isnan(o->isolation_db) ? coupling->isolation_db : o->isolation_db;
	coupling->phase_deg = isnan(o->phase_deg) ? coupling->phase_deg : o->phase_deg;
	coupling->delay_ns = isnan(o->delay_ns) ? coupling->delay_ns : o->delay_ns;
	radio->antennas = o->antennas;
	o->calibrated.most_backoff_db = CALIBRATOR_USUAL_BACKOFF_DB;
	o->calibrated.parts = 1 << CORRECT_IQ | 1 << CORRECT_AMPLIFIER | 1 << CORRECT_CROSSTALK;
	return point_check_scenario(p, &o->calibrated.air, err);
}

static int report(const struct point *p, const void *sum, json_t *rows, struct wiglan_error *err)
{
	const struct calibrated_tally *t = sum;
	json_t *row = calibrated_report(p, t, rows);

	if (!row)
		return 0;
	row_real(row, "before_crosstalk_db", t->before.crosstalk_db, 1);
	row_real(row, "crosstalk_db", t->after.crosstalk_db, 1);
	return 0;
}

static const struct chart chart = {
	"dB",
	.curves = { { "before_crosstalk_db", "crosstalk", PLOT_DASHED },
		    { "crosstalk_db", "crosstalk after calibration", PLOT_MARKED },
		    { "output_change_db", "change in radiated power", PLOT_MARKED } },
};

const struct experiment crosstalk_experiment = {
	.name = "crosstalk",
	.summary = "A transmitter's crosstalk, before and after the daemon's calibration",
	.help = "For what crosstalk costs a link, give link or ber the scenario's keys, such as\n"
		"rx-crosstalk-angle 30. The experiment isolation has the closed forms.\n",
	.keys = keys,
	.options_size = sizeof(struct options),
	.chart = &chart,
	.prepare = prepare,
	.release = calibrated_release,
	.tally_size = sizeof(struct calibrated_tally),
	.run = calibrated_run,
	.report = report,
};
