// SPDX-License-Identifier: GPL-2.0
/* The receiver. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "mimo/spread.h"
#include "phy/rx.h"
#include "phy/stages.h"

/* Below this, a few bins hold all the power: a tone, not a long training. */
#define MIN_FLATNESS 0.1f

struct wiglan_rx *wiglan_rx_create(const struct wiglan_phy_config *config, struct wiglan_error *err)
{
	struct wiglan_rx *rx = calloc(1, sizeof(*rx));
	struct pool *pool;

	if (!rx)
		goto no_memory;
	rx->waveform = waveform_select(config, &rx->layout, err);
	if (!rx->waveform)
		goto destroy;

	pool = &rx->pool;
	rx->antennas = MAX(config->antennas, 1);
	rx->rate_hz = config->rate_hz > 0 ? config->rate_hz : rx->waveform->default_rate_hz;
	rx->payload = pool_alloc(pool, WIGLAN_MAX_BURST_BYTES, 1);
	rx->packets = pool_alloc(pool, WIGLAN_MAX_BURST_PACKETS, sizeof(*rx->packets));
	search_init(&rx->search, pool, &rx->layout);
	sync_init(&rx->synchroniser, pool, &rx->layout, rx->antennas);
	preamble_init(&rx->preamble, pool, &rx->layout, rx->antennas);
	demodulator_init(&rx->demodulator, pool, &rx->layout, rx->antennas);
	matrix_init(&rx->channel, pool, rx->layout.bins);
	matrix_init(&rx->sounding, pool, rx->layout.bins);
	matrix_init(&rx->noise, pool, rx->layout.bins);
	matrix_init(&rx->mapping, pool, rx->layout.bins);
	matrix_init(&rx->symbol, pool, rx->layout.bins);
	stages_init(&rx->stages, pool, rx->layout.bins);
	if (!pool->failed)
		return rx;

no_memory:
	error_set(err, "no memory for a receiver");
destroy:
	wiglan_rx_destroy(rx);
	return NULL;
}

void wiglan_rx_destroy(struct wiglan_rx *rx)
{
	if (rx)
		pool_release(&rx->pool);
	free(rx);
}

struct wiglan_stages *wiglan_rx_stages(struct wiglan_rx *rx)
{
	return &rx->stages;
}

struct wiglan_rx_stats *wiglan_rx_stats(struct wiglan_rx *rx)
{
	return &rx->stats;
}

/* The last FFT window ends early by design, and a recording that ends there has lost nothing. */
bool rx_has_symbols(const struct wiglan_rx *rx, size_t symbols)
{
	size_t samples = 2 * (size_t)rx->layout.bins + symbols * layout_symbol_samples(&rx->layout);

	return rx->preamble.window + (int64_t)samples <= (int64_t)rx->search.in->count;
}

/* Refines an estimate that is the mean of @symbols. */
static void refine(struct wiglan_rx *rx, struct wiglan_matrix *channel, const uint8_t *measured,
		   unsigned int symbols)
{
	const struct wiglan_estimator *estimator = &rx->stages.estimator;
	float variance[WIGLAN_MAX_ANTENNAS];

	for (size_t a = 0; a < rx->antennas; a++)
		variance[a] = rx->preamble.noise[a] / (float)symbols;
	estimator->refine(estimator->context, channel, measured, variance);
}

void rx_training(struct wiglan_rx *rx, unsigned int antennas, unsigned int rounds,
		 unsigned int streams)
{
	struct wiglan_matrix *received = &rx->channel, *uncover = &rx->mapping;
	unsigned int symbols = rounds * antennas;

	matrix_clear(received, rx->antennas, antennas);
	for (size_t t = 0; t < symbols; t++) {
		demodulator_symbol(&rx->demodulator, &rx->symbol);
		for (size_t a = 0; a < rx->antennas; a++)
			for (size_t bin = 0; bin < rx->layout.bins; bin++)
				matrix_add(received, a, t % antennas, bin,
					   matrix_get(&rx->symbol, a, 0, bin) / (float)symbols);
	}
	mimo_training(&rx->sounding, antennas, rx->layout.long_training, rx->layout.is_data);
	matrix_adjoint(uncover, &rx->sounding);
	dsp.matrix_multiply(&rx->sounding, received, uncover);
	refine(rx, &rx->sounding, rx->layout.is_data, symbols);

	mimo_spread(&rx->mapping, antennas, streams);
	dsp.matrix_multiply(&rx->channel, &rx->sounding, &rx->mapping);
}

void rx_set_loading(struct wiglan_rx *rx, unsigned int bits)
{
	const struct wiglan_detector *detector = &rx->stages.detector;

	loading_set(&rx->loading, &rx->layout, rx->channel.columns, bits,
		    rx->waveform->interleaver);
	detector->prepare(detector->context, &rx->channel, &rx->noise, rx->loading.bits);
	rx->soft_first = 0;
	rx->soft_end = 0;
}

static void deinterleave(int8_t *restrict out, const int8_t *planes, const struct loading *loading)
{
	for (size_t k = 0; k < loading->symbol_bits; k++)
		out[k] = planes[loading->places[k]];
}

const int8_t *rx_soft_bits(struct wiglan_rx *rx, size_t count)
{
	const struct wiglan_detector *detector = &rx->stages.detector;

	rx->soft_end -= rx->soft_first;
	memmove(rx->soft_bits, rx->soft_bits + rx->soft_first, rx->soft_end);
	for (; rx->soft_end < count; rx->soft_end += rx->loading.symbol_bits) {
		demodulator_symbol(&rx->demodulator, &rx->symbol);
		detector->detect(detector->context, &rx->symbol, rx->planes);
		deinterleave(rx->soft_bits + rx->soft_end, rx->planes, &rx->loading);
	}
	rx->soft_first = count;
	return rx->soft_bits;
}

void rx_decode(struct wiglan_rx *rx, enum wiglan_code code, const int8_t *soft_bits, uint8_t *data,
	       size_t data_bits)
{
	rx->stages.decoder.decode(rx->stages.decoder.context, code, soft_bits, data, data_bits);
}

static void estimate_channel(struct wiglan_rx *rx)
{
	refine(rx, &rx->channel, rx->layout.is_used, 2);
	matrix_clear(&rx->noise, rx->antennas, rx->antennas);
	for (size_t a = 0; a < rx->antennas; a++)
		for (size_t bin = 0; bin < rx->layout.bins; bin++)
			wiglan_real(&rx->noise, a, a)[bin] = rx->preamble.noise[a];
}

static enum rx_outcome receive(struct wiglan_rx *rx, const struct wiglan_samples *in,
			       const struct candidate *candidate, struct wiglan_burst *burst)
{
	struct preamble *preamble = &rx->preamble;
	struct demodulator *demodulator = &rx->demodulator;
	struct sync_result sync;
	enum rx_outcome outcome;

	if (!sync_burst(&rx->synchroniser, in, candidate, &sync))
		return RX_NO_SYNC;
	preamble_measure(preamble, demodulator, in, &sync, &rx->channel);
	if (!(preamble->flatness > MIN_FLATNESS && preamble->snr > rx->waveform->min_snr))
		return RX_NO_SYNC;
	estimate_channel(rx);
	demodulator_start(demodulator, preamble->window, &rx->channel, preamble->noise);

	*burst = (struct wiglan_burst){ .packets = rx->packets };
	outcome = rx->waveform->receive(rx, burst);
	if (outcome != RX_BURST)
		return outcome;

	burst->start_sample = MAX(preamble->start, 0);
	burst->samples = layout_burst_samples(&rx->layout, demodulator->tracker.symbols);
	burst->snr_db = (float)power_to_db(preamble->snr);
	burst->level_dbfs = (float)power_to_db(sync.peak_power);
	burst->cfo_hz = (float)(demodulator_cfo(demodulator) * rx->rate_hz / TAU);
	return RX_BURST;
}

static void account(struct wiglan_rx_stats *stats, enum rx_outcome outcome,
		    const struct wiglan_burst *burst)
{
	stats->detections++;
	stats->sync_failed += outcome == RX_NO_SYNC;
	stats->headers_bad += outcome == RX_BAD_HEADER;
	stats->unsupported += outcome == RX_UNSUPPORTED;
	stats->cut_off += outcome == RX_SHORT;
	if (outcome != RX_BURST)
		return;
	stats->bursts++;
	stats->cut_off += burst->cut_off;
	stats->packets_bad += burst->cut_off ? 0 : burst->unframed;
	for (size_t i = 0; i < burst->count; i++) {
		stats->packets_ok += burst->packets[i].fcs_ok;
		stats->packets_bad += !burst->packets[i].fcs_ok;
	}
}

/* If the last packet failed, a stronger burst may have begun inside this one. */
static size_t resume_after(const struct wiglan_rx *rx, const struct wiglan_burst *burst)
{
	bool whole = burst->count && !burst->unframed && burst->packets[burst->count - 1].fcs_ok;

	if (whole)
		return MAX(rx->demodulator.last + rx->layout.bins / 2, 0);
	return MAX(rx->preamble.window + rx->layout.bins, 0);
}

int wiglan_rx_next(struct wiglan_rx *rx, const struct wiglan_samples *in, bool more,
		   size_t *position, struct wiglan_burst *burst)
{
	struct candidate candidate;
	int64_t failed_at = INT64_MIN / 2;

	if (in->channels != rx->antennas)
		return -EINVAL;

	rx->more = more;
	search_start(&rx->search, in, *position);
	while (search_next(&rx->search, &candidate)) {
		enum rx_outcome outcome;

		if (more && candidate.short_end + sync_reach(&rx->layout) > in->count)
			break;
		outcome = receive(rx, in, &candidate, burst);
		if (more && outcome == RX_SHORT)
			break;
		/* The search may report one short training twice, but a burst fails only once. */
		if (outcome != RX_NO_SYNC && outcome != RX_BURST) {
			if (llabs(rx->preamble.start - failed_at) < rx->layout.bins)
				continue;
			failed_at = rx->preamble.start;
		}
		account(&rx->stats, outcome, burst);
		if (outcome == RX_BURST) {
			*position = MIN(MAX(resume_after(rx, burst), (size_t)candidate.short_end),
					in->count);
			return 1;
		}
	}
	*position = more ? search_resume_point(&rx->search) : in->count;
	return 0;
}
