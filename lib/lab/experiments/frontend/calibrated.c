// SPDX-License-Identifier: GPL-2.0
/*
 * The figures are the calibrator's own, from its probes. The spectra are those of a wiglan burst.
 */
#include <string.h>

#include <wiglan/phy.h>

#include "lab/experiments/frontend/calibrated.h"

#define RATE_HZ	     150e6
#define TICKS	     ((size_t)65536)
#define SAMPLES	     (OVERSAMPLE_MOST * TICKS)
#define STREAM_BYTES 15000 /* of 64-QAM with no code: about half of those ticks */

const char *const calibrated_show_names[] = { "figures", "spectrum", NULL };

const struct chart calibrated_figures_chart = {
	"dB",
	.curves = { { "before_evm_db", "EVM", PLOT_DASHED },
		    { "evm_db", "EVM, calibrated", PLOT_MARKED },
		    { "before_adjacent_dbc", "adjacent channel", PLOT_DASHED },
		    { "adjacent_dbc", "adjacent channel, calibrated", PLOT_MARKED } },
};

const struct chart calibrated_spectra_chart = {
	"Density (dB)",
	.curves = { { "before_density_db", "as it is", PLOT_LINE },
		    { "density_db", "calibrated", PLOT_LINE },
		    { "mask_db", "802.11a's mask", PLOT_DASHED } },
	.x = "offset",
	.x_label = "Offset, in sample rates",
};

struct bench {
	struct pool pool;
	struct loopback loopback;
	struct wiglan_samples burst;
	void *dac;
	cf32 *rows;
};

int calibrated_prepare(struct point *p, struct wiglan_error *err)
{
	struct calibrated *o = p->options;
	int status;

	if (!powerof2(o->oversampling))
		return refuse(err, "--oversampling is %d; it must be 1, 2 or 4", o->oversampling);
	if (o->show == SHOW_SPECTRA)
		p->chart = &calibrated_spectra_chart;
	status = point_scenario(p, o->scenario, &o->air, err);
	return status ? status : loopback_check_scenario(p, &o->air, err);
}

void calibrated_release(struct point *p)
{
	scenario_free(&((struct calibrated *)p->options)->air);
}

static int make_burst(struct bench *b, uint64_t seed, struct wiglan_error *err)
{
	unsigned int chains = b->loopback.frontend->antennas;
	struct wiglan_tx *tx = wiglan_tx_create(
		&(struct wiglan_phy_config){ WIGLAN_WAVEFORM_WIGLAN, chains }, err);
	size_t bytes = (size_t)chains * STREAM_BYTES,
	       tick = wiglan_sample_bytes(WIGLAN_CS16, chains);
	uint8_t *data = pool_alloc(&b->pool, bytes, 1);
	ssize_t ticks = fail(err, ENOMEM, "no memory for a burst");

	b->burst = (struct wiglan_samples){ pool_alloc(&b->pool, TICKS, tick), TICKS, chains,
					    WIGLAN_CS16 };
	b->dac = pool_alloc(&b->pool, SAMPLES, tick);
	b->rows = pool_alloc(&b->pool, chains * SAMPLES, sizeof(cf32));
	for (size_t i = 0; data && i < bytes; i++)
		data[i] = (uint8_t)random_next(&seed);
	if (tx && !b->pool.failed)
		ticks = wiglan_tx_burst(tx, &(struct wiglan_mode){ chains, 6, WIGLAN_UNCODED },
					&(struct wiglan_packet){ data, bytes }, 1, &b->burst, err);
	wiglan_tx_destroy(tx);
	b->burst.count = MAX(ticks, 0);
	return (int)MIN(ticks, 0);
}

static void emit(struct bench *b, struct corrector *corrector, const struct correction *correction,
		 struct emitted *emitted)
{
	unsigned int factor = correction_oversampling(correction), chains = b->burst.channels;
	struct wiglan_samples dac = { b->dac, factor * b->burst.count, chains, WIGLAN_CS16 };
	struct reception out = { b->rows, SAMPLES, OVERSAMPLE_MOST * b->burst.count, chains };
	struct correcting how = { .amplitude = loopback_amplitude(&b->loopback) };
	struct power_spectrum spectrum;
	struct emission emission;

	spectrum_init(&spectrum, &b->pool, SPECTRUM_BINS);
	if (b->pool.failed)
		return;
	corrector_set(corrector, correction);
	how.backoff_db = correction_backoff_db(correction, how.amplitude);
	corrector_apply(corrector, &how, &b->burst, &dac);
	emission = loopback_emit(&b->loopback, &dac, factor);
	memset(b->rows, 0, chains * SAMPLES * sizeof(cf32));
	frontend_loop_back(b->loopback.frontend, &emission, 0, OVERSAMPLE_MOST, 1, &out);
	for (size_t chain = 0; chain < chains; chain++)
		spectrum_add(&spectrum, b->rows + chain * SAMPLES, out.count);
	emitted_take(emitted, &spectrum);
}

/*
 * A calibration that is refused is a result like any other, and leaves the transmitter as it was.
 */
static int calibrate(struct bench *b, const struct calibrated *o, struct calibrated_tally *t,
		     struct wiglan_error *err)
{
	static const struct correction none;
	struct calibrator *c;
	int status = loopback_calibrate(&b->loopback, o->parts, o->oversampling, &c, &t->refusal);

	if (c) {
		t->before = c->before;
		t->backoff_db = status ? 0 : c->backoff_db;
		t->ceiling_dbm = status ? NAN : 20 * log10f(c->found.ceiling);
		t->after = status ? c->before : c->after;
		emit(b, &c->corrector, &none, &t->plain);
		emit(b, &c->corrector, status ? &none : &c->found, &t->corrected);
	}
	if (!status)
		*t->refusal.text = '\0';
	calibrator_destroy(c);
	return status == -ENOMEM || b->pool.failed ?
		       fail(err, ENOMEM, "no memory for a calibration") :
		       0;
}

int calibrated_run(const struct point *p, size_t piece, uint64_t seed, void *tally,
		   struct wiglan_error *err)
{
	const struct calibrated *o = p->options;
	const struct radio_config *radio = &o->air.any_radio.radio;
	struct bench b = { .loopback = { frontend_create(radio, seed, err), radio, RATE_HZ,
					 o->chain_dbm, .seed = seed,
					 .most_backoff_db = o->most_backoff_db } };
	int status = b.loopback.frontend ? make_burst(&b, seed, err) : -EINVAL;

	if (!status)
		status = calibrate(&b, o, tally, err);
	frontend_destroy(b.loopback.frontend);
	pool_release(&b.pool);
	return status;
}

json_t *calibrated_report(const struct point *p, const struct calibrated_tally *t, json_t *rows)
{
	json_t *row;

	if (((const struct calibrated *)p->options)->show == SHOW_SPECTRA) {
		rows_emitted(rows, "before_density_db", &t->plain);
		rows_emitted(rows, "density_db", &t->corrected);
		return NULL;
	}
	row = row_add(rows);
	row_real(row, "before_evm_db", t->before.evm_db, 1);
	row_real(row, "evm_db", t->after.evm_db, 1);
	row_emitted(row, "before_", &t->plain);
	row_emitted(row, "", &t->corrected);
	row_real(row, "output_change_db", t->after.output_db - t->before.output_db, 1);
	row_real(row, "backed_off_db", t->backoff_db, 1);
	row_real(row, "ceiling_dbm", t->ceiling_dbm, 1);
	row_text(row, "verdict", *t->refusal.text ? t->refusal.text : "taken");
	return row;
}
