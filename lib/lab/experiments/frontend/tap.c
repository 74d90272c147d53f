// SPDX-License-Identifier: GPL-2.0
/*
 * Each burst goes through the front end a second time, without the air's narrow filter. On each
 * frequency, the error is what no gain explains from the burst as the PHY made it.
 */
#include <string.h>

#include "dsp/samples.h"
#include "lab/experiments/frontend/tap.h"

#define PIECE_TICKS ((size_t)16384)
#define STRIDE	    (OVERSAMPLE_MOST * PIECE_TICKS)
#define EVM_BINS    256

struct tap {
	struct station_mode mode;
	const struct station_mode *real;
	const struct air_radio *radio;
	struct pool pool;
	int16_t *dac;
	cf32 *rows, *plain;
	struct power_spectrum spectrum;

	struct power_spectrum wanted, radiated; /* at one sample a tick */
	double complex overlap[EVM_BINS];
};

/* Leaves in the first row what the antenna sends from tick @first on. */
static void radiate(struct tap *tap, const struct emission *sent, size_t first, size_t ticks,
		    unsigned int oversampling)
{
	struct frontend *f = tap->radio->frontend;
	struct reception piece = { tap->rows, STRIDE, oversampling * ticks,
				   f->combiner ? MIN(sent->samples.channels, 2) : 1 };
	float gain = sent->amplitude * (f->combiner ? (float)M_SQRT1_2 : 1);

	memset(tap->rows, 0, 2 * STRIDE * sizeof(cf32));
	frontend_loop_back(f, sent, (int64_t)first, oversampling, gain, &piece);
	for (size_t n = 0; n < piece.count; n++)
		tap->rows[n] += tap->rows[STRIDE + n];
}

static void compare(struct tap *tap, size_t ticks)
{
	for (size_t at = 0; at + EVM_BINS <= ticks; at += EVM_BINS / 2) {
		spectrum_add(&tap->wanted, tap->plain + at, EVM_BINS);
		spectrum_add(&tap->radiated, tap->rows + at, EVM_BINS);
		for (size_t bin = 0; bin < EVM_BINS; bin++)
			tap->overlap[bin] += (double complex)tap->radiated.fft.out[bin] *
					     conjf(tap->wanted.fft.out[bin]);
	}
}

static void analyse(struct tap *tap, const struct emission *sent,
		    const struct wiglan_samples *plain)
{
	for (size_t at = 0; at < plain->count; at += PIECE_TICKS) {
		size_t ticks = MIN(PIECE_TICKS, plain->count - at);

		radiate(tap, sent, at, ticks, OVERSAMPLE_MOST);
		spectrum_add(&tap->spectrum, tap->rows, OVERSAMPLE_MOST * ticks);
		radiate(tap, sent, at, ticks, 1);
		samples_read(tap->plain, PIECE_TICKS, plain, (int64_t)at, ticks);
		compare(tap, ticks);
	}
}

static void make_and_analyse(struct station *st, struct burst_job *job, unsigned int worker)
{
	struct tap *tap = container_of(st->mode, struct tap, mode);
	const struct predistorter *e = &link_of(st)->predistorter;
	const unsigned int oversampling = MAX(job->how.oversampling, 1);
	struct wiglan_samples plain;
	struct emission sent;

	tap->real->make(st, job, worker);
	plain = job->samples;
	if (job->how.oversampling)
		plain = (struct wiglan_samples){ e->plain, job->samples.count / oversampling,
						 link_of(st)->modem.phy->config.antennas,
						 WIGLAN_CS16 };
	sent = (struct emission){ job->samples, oversampling,
				  predistorter_amplitude(e) *
					  (float)db_to_amplitude(-job->how.attenuation_db),
				  e->tuning.rate_hz };
	sent.samples.data = tap->dac;
	dac_convert(tap->dac, job->samples.data, 2 * job->samples.count * job->samples.channels,
		    tap->radio->config.converter_bits);
	analyse(tap, &sent, &plain);
}

static double evm_db(const struct tap *tap, float edge)
{
	const long last = (long)(edge * EVM_BINS);
	double signal = 0, all = 0;

	for (long k = -last; k <= last; k++) {
		size_t bin = fft_bin(k, EVM_BINS);

		signal += pow(cabs(tap->overlap[bin]), 2) / tap->wanted.power[bin];
		all += tap->radiated.power[bin];
	}
	return power_to_db(all / signal - 1);
}

bool tap_station(struct world *w, struct sim_station *station, double seconds,
		 struct tapped *result)
{
	struct station *st = &station->link->station;
	const struct predistorter *e = &station->link->predistorter;
	struct tap tap = { *st->mode, st->mode, station->on_air };
	bool has_memory;

	tap.mode.make = make_and_analyse;
	spectrum_init(&tap.spectrum, &tap.pool, SPECTRUM_BINS);
	spectrum_init(&tap.wanted, &tap.pool, EVM_BINS);
	spectrum_init(&tap.radiated, &tap.pool, EVM_BINS);
	tap.dac = pool_alloc(&tap.pool, (size_t)OVERSAMPLE_MOST * MAX_FRAME_SAMPLES,
			     wiglan_sample_bytes(WIGLAN_CS16, e->chains));
	tap.rows = pool_alloc(&tap.pool, 2 * STRIDE, sizeof(cf32));
	tap.plain = pool_alloc(&tap.pool, e->chains * PIECE_TICKS, sizeof(cf32));
	has_memory = !tap.pool.failed;
	if (has_memory) {
		st->mode = &tap.mode;
		world_run(w, seconds);
		st->mode = tap.real;
		emitted_take(&result->emitted, &tap.spectrum);
		result->power_dbm = power_to_db(spectrum_band(&tap.spectrum, -0.5, 0.5));
		result->evm_db = evm_db(&tap, shape_edge(&e->shape));
	}
	pool_release(&tap.pool);
	return has_memory;
}
