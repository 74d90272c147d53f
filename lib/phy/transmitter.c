// SPDX-License-Identifier: GPL-2.0
/* The public transmitter: what is the same for every waveform. */
#include <stdlib.h>

#include "base/error.h"
#include "fec/scrambler.h"
#include "phy/chain/sized.h"
#include "phy/waveforms.h"

static int set_up(struct wiglan_tx *tx, struct wiglan_error *err)
{
	int status = 0;

	tx->payload = pool_alloc(&tx->pool, WIGLAN_MAX_BURST_BYTES, 1);
	tx->state = pool_alloc(&tx->pool, tx->waveform->tx_size, 1);
	if (!tx->pool.failed)
		status = tx->waveform->create_tx(tx, err);
	return tx->pool.failed ? fail(err, ENOMEM, "no memory for a transmitter") : status;
}

struct wiglan_tx *wiglan_tx_create_sized(const struct wiglan_phy_config *config, size_t config_size,
					 struct wiglan_error *err)
{
	struct wiglan_tx *tx = calloc(1, sizeof(*tx));

	if (!tx) {
		error_set(err, "no memory for a transmitter");
		return NULL;
	}
	if (!sized_take(&tx->config, sizeof(tx->config), config, config_size, err))
		tx->waveform = waveform_configure(&tx->config, err);
	if (tx->waveform && !set_up(tx, err))
		return tx;
	wiglan_tx_destroy(tx);
	return NULL;
}

void wiglan_tx_destroy(struct wiglan_tx *tx)
{
	if (tx)
		pool_release(&tx->pool);
	free(tx);
}

/* Completes the @request with the caller's @mode, and returns the length of its burst. */
static ssize_t check_request(const struct wiglan_tx *tx, struct tx_request *request,
			     const struct wiglan_mode *mode, size_t mode_size,
			     struct wiglan_error *err)
{
	ssize_t samples;

	if (sized_take(&request->mode, sizeof(request->mode), mode, mode_size, err))
		return -EINVAL;
	samples = tx->waveform->samples(tx, request, err);
	if (samples < 0)
		return samples;
	if (request->mode.scrambler > SCRAMBLER_PERIOD)
		return fail(err, EINVAL, "the scrambler's state is %u; it must be 1 to 127, or 0",
			    request->mode.scrambler);
	if (samples > WIGLAN_MAX_BURST_SAMPLES)
		return fail(err, EMSGSIZE, "the burst would have %zd samples; the limit is %d",
			    samples, WIGLAN_MAX_BURST_SAMPLES);
	return samples;
}

ssize_t wiglan_tx_samples_sized(const struct wiglan_tx *tx, const struct wiglan_mode *mode,
				size_t mode_size, const struct wiglan_packet *packets, size_t count,
				struct wiglan_error *err)
{
	struct tx_request request = { .packets = packets, .count = count };

	return check_request(tx, &request, mode, mode_size, err);
}

ssize_t wiglan_tx_burst_sized(struct wiglan_tx *tx, const struct wiglan_mode *mode,
			      size_t mode_size, const struct wiglan_packet *packets, size_t count,
			      const struct wiglan_samples *out, struct wiglan_error *err)
{
	struct tx_request request = { .packets = packets, .count = count };
	ssize_t samples = check_request(tx, &request, mode, mode_size, err);

	if (samples < 0)
		return samples;
	if (out->channels != tx->config.antennas || out->count < (size_t)samples)
		return fail(err, ENOSPC,
			    "the burst needs %zd samples on %u channels, not %zu on %u", samples,
			    tx->config.antennas, out->count, out->channels);
	if (!request.mode.scrambler && !tx->waveform->has_own_scrambler) {
		tx->last_scrambler = tx->last_scrambler % SCRAMBLER_PERIOD + 1;
		request.mode.scrambler = tx->last_scrambler;
	}
	return (ssize_t)tx->waveform->send(tx, &request, out);
}
