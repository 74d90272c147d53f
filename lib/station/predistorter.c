// SPDX-License-Identifier: GPL-2.0
/* With nothing to correct, the PHY writes straight into the radio's memory. */
#include "station/predistorter.h"
#include "base/error.h"
#include "base/util.h"
#include "config/peaks.h"
#include "dsp/level.h"

/* The peak of most symbols, by enum wiglan_papr. */
static const float peaks_db[] = { 0, 7, 6.3f, 6.3f, 7, 5.5f };
#define JSPS_PEAK_DB 6.3f

#define SAME_CARRIER 100e-6

bool predistorter_init(struct predistorter *e)
{
	pthread_mutex_init(&e->lock, NULL);
	corrector_init(&e->corrector, &e->pool);
	e->plain = pool_alloc(&e->pool, MAX_FRAME_SAMPLES,
			      wiglan_sample_bytes(WIGLAN_CS16, WIGLAN_MAX_ANTENNAS));
	return !e->pool.failed;
}

void predistorter_release(struct predistorter *e)
{
	pool_release(&e->pool);
}

int predistorter_check_radio(const struct radio *radio, const struct settings *settings,
			     struct wiglan_error *err)
{
	if (settings->outphasing && radio->max_oversampling < 2)
		return fail(err, EOPNOTSUPP,
			    "outphasing needs a radio that oversamples, since its branches are far "
			    "wider than the signal");
	return 0;
}

static float peak_db(const struct settings *settings)
{
	if (settings->waveform != LINK_JSPS)
		return peaks_db[settings->papr];
	return settings->selection == SELECT_NONE ? 0 : JSPS_PEAK_DB;
}

void predistorter_tune(struct predistorter *e, const struct radio *radio,
		       const struct settings *settings, const struct ofdm_layout *layout,
		       unsigned int antennas)
{
	float used = (float)(layout->data_count + layout->pilot_count);

	e->chains = settings->outphasing ? 2 : antennas;
	e->most_oversampling = radio->max_oversampling;
	e->shape = (struct burst_shape){ used / 2 / (float)layout->bins, peak_db(settings),
					 settings->outphasing };
	e->tuning = card_tuning_of(settings);
}

/* A jsps node moves its carrier by what two oscillators may differ. */
static bool is_near(double a_khz, double b_khz)
{
	return fabs(a_khz - b_khz) <= SAME_CARRIER * a_khz;
}

int predistorter_check(const struct predistorter *e, const struct correction *c,
		       struct wiglan_error *err)
{
	if (correction_has(c, CORRECT_OUTPHASING) != e->shape.outphased)
		return fail(err, EINVAL, "the calibration is for outphasing %s",
			    switch_names[!e->shape.outphased]);
	if (c->chains == e->chains && is_near(c->freq_khz, e->tuning.freq_khz) &&
	    c->rate_hz == e->tuning.rate_hz)
		return 0;
	return fail(
		err, EINVAL,
		"the calibration is for %u chains at %g MHz and %g MS/s, not %u at %g MHz and %g MS/s",
		c->chains, c->freq_khz / 1e3, c->rate_hz / 1e6, e->chains, e->tuning.freq_khz / 1e3,
		e->tuning.rate_hz / 1e6);
}

static bool suits_tuning(const struct predistorter *e)
{
	return e->corrector.correction.parts &&
	       !predistorter_check(e, &e->corrector.correction, NULL);
}

bool predistorter_is_unproven(const struct predistorter *e)
{
	return e->tuning.txpower_cdbm > e->proven_cdbm && suits_tuning(e);
}

static bool is_correcting(const struct predistorter *e)
{
	return e->tuning.txpower_cdbm <= e->proven_cdbm && suits_tuning(e);
}

float predistorter_amplitude(const struct predistorter *e)
{
	return (float)db_to_amplitude(e->tuning.txpower_cdbm / 100.0 - power_to_db(e->chains) -
				      NOMINAL_DBFS);
}

float predistorter_backoff_db(const struct predistorter *e)
{
	if (!is_correcting(e))
		return 0;
	return correction_backoff_db(&e->corrector.correction, predistorter_amplitude(e));
}

float predistorter_saturation(const struct predistorter *e)
{
	float drive =
		predistorter_amplitude(e) * (float)db_to_amplitude(-predistorter_backoff_db(e));

	if (e->shape.outphased)
		return shape_branch_amplitude(&e->shape);
	return is_correcting(e) ? fminf(e->corrector.saturation / drive, 1) : 1;
}

unsigned int predistorter_oversampling(const struct predistorter *e)
{
	if (is_correcting(e))
		return correction_oversampling(&e->corrector.correction);
	return e->shape.outphased ? e->most_oversampling : 0;
}

struct wiglan_samples predistorter_begin(struct predistorter *e, struct radio_sending how,
					 const struct wiglan_samples *room)
{
	if (!how.oversampling)
		return *room;
	pthread_mutex_lock(&e->lock);
	return (struct wiglan_samples){ e->plain, room->count / how.oversampling,
					e->shape.outphased ? 1 : room->channels, WIGLAN_CS16 };
}

void predistorter_end(struct predistorter *e, struct radio_sending how,
		      const struct wiglan_samples *burst, struct wiglan_samples *room)
{
	struct correcting correcting = { e->shape };

	room->count = burst->count * MAX(how.oversampling, 1);
	if (!how.oversampling)
		return;
	correcting.amplitude =
		predistorter_amplitude(e) * (float)db_to_amplitude(-how.attenuation_db);
	correcting.backoff_db = predistorter_backoff_db(e);
	correcting.rests = !is_correcting(e);
	if (burst->count)
		corrector_apply(&e->corrector, &correcting, burst, room);
	pthread_mutex_unlock(&e->lock);
}
