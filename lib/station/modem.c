// SPDX-License-Identifier: GPL-2.0
/* Making a link's transmitters and receivers. modem_jobs.c uses them. */
#include <stdlib.h>

#include "base/error.h"
#include "phy/waveforms.h"
#include "station/modem.h"
#include "station/pipeline.h"

/* For the payload of the longest frame at the highest rate, with its packets, tables and reports.
 */
#define JOB_BYTES (WIGLAN_MAX_BURST_BYTES + (2 << 20))

static bool same_config(const struct wiglan_phy_config *a, const struct wiglan_phy_config *b)
{
	return a->waveform == b->waveform && a->threads == b->threads &&
	       a->uniform_pilots == b->uniform_pilots && a->limiter_db == b->limiter_db &&
	       a->antennas == b->antennas && a->rate_hz == b->rate_hz && a->bins == b->bins &&
	       a->prefix_samples == b->prefix_samples && a->detection == b->detection &&
	       a->assume_white == b->assume_white && a->window_samples == b->window_samples &&
	       a->first_sequence == b->first_sequence;
}

static void destroy_phy(struct modem_phy *phy)
{
	if (!phy)
		return;
	pool_release(&phy->pool);
	for (size_t i = 0; i < phy->counts[JOB_BURST]; i++)
		wiglan_tx_destroy(phy->transmitters[i].tx);
	for (size_t i = 0; i < phy->counts[JOB_WINDOW]; i++)
		wiglan_rx_destroy(phy->receivers[i].rx);
	free(phy);
}

static bool fill_phy(struct modem_phy *phy, struct wiglan_error *err)
{
	for (struct transmitter *t = phy->transmitters;
	     t < phy->transmitters + phy->counts[JOB_BURST]; t++) {
		t->tx = wiglan_tx_create(&phy->config, err);
		if (!t->tx)
			return false;
		t->mu = mu_tx_create(t->tx, &phy->pool);
	}
	for (struct receiver *r = phy->receivers; r < phy->receivers + phy->counts[JOB_WINDOW];
	     r++) {
		r->rx = wiglan_rx_create(&phy->config, err);
		if (!r->rx)
			return false;
		r->mu = mu_rx_create(r->rx, &phy->pool);
	}
	return waveform_select(&phy->config, &phy->layout, err) && !phy->pool.failed;
}

static bool add_jobs(struct modem *m, const unsigned int *workers)
{
	for (size_t i = 0; i < station_jobs(workers[JOB_BURST]) && !m->pool.failed; i++) {
		struct outgoing *job =
			m->outgoing[i] ? NULL : pool_alloc(&m->pool, 1, sizeof(*job));

		if (!job)
			continue;
		job->arena = arena_create(&m->pool, JOB_BYTES);
		precoder_init(&job->precoder, &m->pool);
		m->outgoing[i] = job;
	}
	for (size_t i = 0; i < station_jobs(workers[JOB_WINDOW]) && !m->pool.failed; i++) {
		struct incoming *job =
			m->incoming[i] ? NULL : pool_alloc(&m->pool, 1, sizeof(*job));

		if (!job)
			continue;
		job->arena = arena_create(&m->pool, JOB_BYTES);
		m->incoming[i] = job;
	}
	return !m->pool.failed;
}

int modem_configure(struct modem *m, const struct wiglan_phy_config *config,
		    const unsigned int *workers, struct wiglan_error *err)
{
	unsigned int counts[] = { workers[JOB_BURST] + 1,
				  MAX(workers[JOB_WINDOW] + !plugin_has(m->plugin, PLUGIN_RECEIVER),
				      1) };
	struct modem_phy *phy;

	/* They never become fewer, so the workers that there are have theirs if new ones cannot
	 * start. */
	for (enum job_kind kind = 0; m->phy && kind < JOB_KINDS; kind++)
		counts[kind] = MAX(counts[kind], m->phy->counts[kind]);
	if (m->phy && same_config(config, &m->phy->config) &&
	    !memcmp(counts, m->phy->counts, sizeof(counts)))
		return 0;
	error_set(err, "no memory for the PHY");
	phy = add_jobs(m, workers) ? calloc(1, sizeof(*phy)) : NULL;
	if (!phy)
		return -ENOMEM;
	phy->config = *config;
	memcpy(phy->counts, counts, sizeof(counts));
	if (!fill_phy(phy, err)) {
		destroy_phy(phy);
		return -ENOMEM;
	}

	destroy_phy(m->phy);
	m->phy = phy;
	for (size_t i = 0; i < counts[JOB_WINDOW]; i++)
		plugin_attach(m->plugin, phy->receivers[i].rx);
	return 0;
}

void modem_release(struct modem *m)
{
	destroy_phy(m->phy);
	pool_release(&m->pool);
}
