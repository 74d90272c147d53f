// SPDX-License-Identifier: GPL-2.0
/* The public receiver: what is the same for every waveform. */
#include <stdlib.h>

#include "base/error.h"
#include "phy/chain/sized.h"
#include "phy/chain/stages.h"
#include "phy/waveforms.h"

static int set_up(struct wiglan_rx *rx, struct wiglan_error *err)
{
	int status = 0;

	rx->payload = pool_alloc(&rx->pool, WIGLAN_MAX_BURST_BYTES, 1);
	rx->packets = pool_alloc(&rx->pool, WIGLAN_MAX_BURST_PACKETS, sizeof(*rx->packets));
	rx->state = pool_alloc(&rx->pool, rx->waveform->rx_size, 1);
	stages_init(&rx->stages, &rx->pool,
		    rx->config.width_mhz > 40 ? WIGLAN_MAX_FFT : WIGLAN_MAX_BINS,
		    rx->config.detection);
	if (!rx->pool.failed) {
		stages_add_ldpc(&rx->stages);
		status = rx->waveform->create_rx(rx, err);
	}
	return rx->pool.failed ? fail(err, ENOMEM, "no memory for a receiver") : status;
}

struct wiglan_rx *wiglan_rx_create_sized(const struct wiglan_phy_config *config, size_t config_size,
					 struct wiglan_error *err)
{
	struct wiglan_rx *rx = calloc(1, sizeof(*rx));

	if (!rx) {
		error_set(err, "no memory for a receiver");
		return NULL;
	}
	if (!sized_take(&rx->config, sizeof(rx->config), config, config_size, err))
		rx->waveform = waveform_configure(&rx->config, err);
	if (rx->waveform && !set_up(rx, err))
		return rx;
	wiglan_rx_destroy(rx);
	return NULL;
}

void wiglan_rx_destroy(struct wiglan_rx *rx)
{
	if (!rx)
		return;
	pool_release(&rx->pool);
	if (rx->detach_plugin)
		rx->detach_plugin(rx->plugin_state);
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

void wiglan_rx_set_tables(struct wiglan_rx *rx, wiglan_table_finder *find, void *context)
{
	rx->find_table = find;
	rx->table_context = context;
}

int wiglan_rx_next_sized(struct wiglan_rx *rx, const struct wiglan_samples *in, bool more,
			 size_t *position, struct wiglan_burst *burst, size_t burst_size)
{
	struct wiglan_burst whole;
	int found;

	_Static_assert(sizeof(whole.mode) <= sizeof(whole.room_for_mode),
		       "the mode has outgrown its room");
	if (in->channels != rx->config.antennas)
		return -EINVAL;
	rx->more = more;
	found = rx->waveform->next(rx, in, position, &whole);
	if (found > 0)
		sized_give(burst, burst_size, &whole, sizeof(whole));
	return found;
}
