// SPDX-License-Identifier: GPL-2.0
/* Sending a jsps burst, and choosing the sequence for each of its symbols. */
#include "phy/jsps/tx.h"
#include "base/error.h"
#include "base/util.h"
#include "papr/envelope.h"
#include "papr/kernels.h"
#include "phy/native/wiglan.h"

#define OVERSAMPLING	  4
#define LEAST_INTERLEAVED 16 /* symbols: a fade may take all of fewer */

/* @plain already has the pilots. */
static void build_symbol(struct jsps_tx *j, const cf32 *plain, size_t d, float polarity)
{
	const struct jsps_sequences *s = &j->sequences;
	struct ofdm_tx *o = &j->native.ofdm;
	cf32 bins[JSPS_BINS];

	for (size_t bin = 0; bin < JSPS_BINS; bin++)
		bins[bin] = s->sequence[d][bin] * (polarity * (float)o->layout.is_data[bin]);
	dsp.multiply_add(bins, plain, s->rotation[d], JSPS_BINS);
	matrix_put(&o->symbol, 0, 0, bins);
}

/* Lower is better. A symbol that the limiter would not touch is negative, and goes by its peak. */
static float badness(struct jsps_tx *j, const struct wiglan_matrix *symbol)
{
	struct envelope *e = &j->envelope;

	envelope_of_spectra(e, symbol);
	if (!(j->limit > 0 && e->peak > j->limit * j->limit))
		return e->peak - j->limit * j->limit;
	peaks.excess(envelope_input(e), envelope_samples(e, 0), j->limit, e->samples);
	return peaks.measure(envelope_input(e), e->samples).energy;
}

static void superimpose(void *native_tx, float polarity)
{
	struct jsps_tx *j = container_of(native_tx, struct jsps_tx, native);
	const struct wiglan_matrix *symbol = &j->native.ofdm.symbol;
	float least = INFINITY;
	cf32 plain[JSPS_BINS];
	size_t best = 0;

	matrix_take(symbol, 0, 0, plain);
	for (size_t d = 0; j->selects && d < JSPS_SEQUENCES; d++) {
		float own;

		build_symbol(j, plain, d, polarity);
		own = badness(j, symbol);
		if (own < least) {
			least = own;
			best = d;
		}
	}
	build_symbol(j, plain, best, polarity);
}

int jsps_create_tx(struct wiglan_tx *tx, struct wiglan_error *err)
{
	const struct wiglan_phy_config *config = &tx->config;
	struct jsps_tx *j = tx->state;
	struct ofdm_layout layout;

	if (jsps_layout(&layout, config, err))
		return -EINVAL;
	native_tx_init(&j->native, tx, &layout);
	j->native.finish_symbol = superimpose;
	jsps_sequences_init(&j->sequences, &layout, config);
	envelope_init(&j->envelope, &tx->pool, JSPS_BINS, OVERSAMPLING);
	time_interleaver_init(&j->interleaver, &tx->pool, (size_t)JSPS_DATA_BINS * WIGLAN_MAX_BITS);
	j->selects = !config->first_sequence;
	if (config->limiter_db > 0)
		j->limit = sqrtf(JSPS_SYMBOL_POWER * (float)db_to_power(config->limiter_db));
	return 0;
}

ssize_t jsps_samples(const struct wiglan_tx *tx, const struct tx_request *request,
		     struct wiglan_error *err)
{
	const struct wiglan_mode *mode = &request->mode;
	const struct jsps_tx *j = tx->state;

	if (format_needs_training(mode))
		return fail(err, EINVAL,
			    "jsps sends one stream, with the same bits on every bin, and no MIMO");
	if (mode->papr)
		return fail(err, EINVAL, "jsps lowers its peaks by itself; papr must be none");
	return native_samples(&j->native, request, err);
}

/* Without soft decisions a code cannot bridge a fade, which interleaving would then only spread. */
size_t jsps_send(struct wiglan_tx *tx, const struct tx_request *request,
		 const struct wiglan_samples *out)
{
	struct jsps_tx *j = tx->state;
	struct native_tx *t = &j->native;
	struct header header = native_header(t, request);
	size_t symbols = jsps_payload_symbols(&t->ofdm.layout, &header);
	bool interleaved = symbols >= LEAST_INTERLEAVED && request->mode.code < WIGLAN_UNCODED;
	uint8_t bytes[JSPS_HEADER_BYTES];

	jsps_pack_header(bytes, &header, interleaved);
	ofdm_tx_begin(&t->ofdm, out);
	native_tx_start_field(t, plain_format(1, 1));
	ofdm_tx_block(&t->ofdm, WIGLAN_CONV_1_2, bytes, 8 * sizeof(bytes), JSPS_HEADER_TAIL);
	time_interleaver_start(&j->interleaver, symbols,
			       (size_t)JSPS_DATA_BINS * request->mode.bits);
	t->ofdm.across_symbols = interleaved ? &j->interleaver : NULL;
	native_send_payload(t, &header, request->packets, tx->payload);
	t->ofdm.across_symbols = NULL;
	return ofdm_tx_finish(&t->ofdm);
}
