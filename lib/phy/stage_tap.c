// SPDX-License-Identifier: GPL-2.0
/* Each stage is wrapped by one that calls it, and tells the watcher. */
#include "phy/stage_tap.h"
#include "base/util.h"
#include "mimo/mmse.h"
#include "phy/chain/waveform.h"
#include "phy/describe.h"

struct tap {
	const struct wiglan_rx *rx;
	const struct stage_watcher *watcher;
	void *context;
	uint64_t attempt; /* the receiver's count of them, when the watcher was last told */

	struct wiglan_stages inner;
	void (*foresee)(void *context, size_t position);
	void *foresee_context;

	struct mmse mmse;
	struct wiglan_matrix points;
	const uint8_t *bits;
};

static void notice_attempt(struct tap *t)
{
	if (t->attempt != t->rx->attempts)
		t->watcher->attempt(t->context);
	t->attempt = t->rx->attempts;
}

static void refine(void *context, struct wiglan_matrix *channel, const uint8_t *measured,
		   const float *variance)
{
	struct tap *t = context;

	notice_attempt(t);
	if (t->watcher->estimate)
		t->watcher->estimate(t->context, channel);
	t->inner.estimator.refine(t->inner.estimator.context, channel, measured, variance);
}

static void prepare(void *context, const struct wiglan_matrix *channel,
		    const struct wiglan_matrix *noise, const uint8_t *bits, bool modulo)
{
	struct tap *t = context;

	notice_attempt(t);
	if (t->watcher->channel)
		t->watcher->channel(t->context, channel, noise, bits);
	t->points.bins = channel->bins;
	mmse_solve(&t->mmse, channel, noise, 1);
	t->bits = bits;
	t->inner.detector.prepare(t->inner.detector.context, channel, noise, bits, modulo);
}

/* A detector need not have points inside it, so these are worked out beside it. */
static void equalise(struct tap *t, const struct wiglan_matrix *symbol)
{
	struct wiglan_matrix *points = &t->points;

	dsp.matrix_multiply(points, &t->mmse.weights, symbol);
	for (size_t s = 0; s < points->rows; s++) {
		for (size_t bin = 0; bin < points->bins; bin++) {
			float gain = 1 - wiglan_real(&t->mmse.error, s, s)[bin];
			bool used = t->bits[s * points->bins + bin] && gain > 0;

			matrix_set(points, s, 0, bin,
				   used ? matrix_get(points, s, 0, bin) / gain : 0);
		}
	}
}

static void detect(void *context, const struct wiglan_matrix *symbol, int8_t *llrs, size_t planes)
{
	struct tap *t = context;

	equalise(t, symbol);
	t->inner.detector.detect(t->inner.detector.context, symbol, llrs, planes);
	t->watcher->symbol(t->context,
			   &(struct tapped_symbol){ symbol, &t->points, t->bits, llrs, planes });
}

static void decode(void *context, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		   size_t data_bits)
{
	struct tap *t = context;

	t->inner.decoder.decode(t->inner.decoder.context, code, llrs, data, data_bits);
	t->watcher->decoded(t->context, data, data_bits);
}

static void decode_ldpc(void *context, const struct wiglan_ldpc_code *code, const int8_t *llrs,
			uint8_t *data, size_t words)
{
	struct tap *t = context;

	t->inner.ldpc_decoder.decode(t->inner.ldpc_decoder.context, code, llrs, data, words);
	for (size_t i = 0; i < words; i++)
		t->watcher->decoded(t->context, data + i * DIV_ROUND_UP(code->data_bits, 8),
				    code->data_bits);
}

/* A receiver knows where a burst will end as soon as it has read the headers. */
static void foresee(void *context, size_t position)
{
	struct tap *t = context;

	if (t->watcher->headers_read)
		t->watcher->headers_read(t->context);
	if (t->foresee)
		t->foresee(t->foresee_context, position);
}

void stage_tap_attach(struct wiglan_rx *rx, const struct stage_watcher *watcher, void *context)
{
	struct tap *t = pool_alloc(&rx->pool, 1, sizeof(*t));

	if (!t)
		return;
	*t = (struct tap){ .rx = rx,
			   .watcher = watcher,
			   .context = context,
			   .inner = rx->stages,
			   .foresee = rx->foresee,
			   .foresee_context = rx->foresee_context };
	mmse_init(&t->mmse, &rx->pool, WIGLAN_MAX_FFT);
	matrix_init(&t->points, &rx->pool, WIGLAN_MAX_FFT);
	if (rx->pool.failed)
		return;
	rx->foresee = foresee;
	rx->foresee_context = t;
	rx->stages.estimator = (struct wiglan_estimator){ .refine = refine, .context = t };
	rx->stages.detector =
		(struct wiglan_detector){ .prepare = prepare, .detect = detect, .context = t };
	if (watcher->decoded)
		rx->stages.decoder = (struct wiglan_decoder){ .decode = decode, .context = t };
	/* The LDPC of the other waveforms has passed through that already. */
	if (watcher->decoded && is_dot11(rx->config.waveform))
		rx->stages.ldpc_decoder =
			(struct wiglan_ldpc_decoder){ .decode = decode_ldpc, .context = t };
}

void *stage_tap_context(const struct wiglan_rx *rx)
{
	const struct tap *t = rx->stages.detector.context;

	return rx->stages.detector.detect == detect ? t->context : NULL;
}
