/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Receivers that take a recording's bursts side by side. A header tells where its burst ends, so
 * the next receiver can start from there at once. That guess is checked, and what was received
 * after a wrong one is thrown away. So the results are those of one receiver.
 */
#ifndef PHY_PARALLEL_RX_H
#define PHY_PARALLEL_RX_H

#include <wiglan/phy.h>

struct parallel_rx;

/* With @config->threads. */
struct parallel_rx *parallel_rx_create(const struct wiglan_phy_config *config,
				       struct wiglan_error *err);
void parallel_rx_destroy(struct parallel_rx *t);

/* Shows @adopt each of its receivers, before they are used. They may later run at the same time. */
void parallel_rx_adopt(struct parallel_rx *t, void (*adopt)(void *context, struct wiglan_rx *rx),
		       void *context);

/* As wiglan_rx_next(). The samples must stay as they are until it has returned 0. */
int parallel_rx_next(struct parallel_rx *t, const struct wiglan_samples *in, bool more,
		     size_t *position, struct wiglan_burst *burst);

/* Throws away what has been received ahead, so that the samples may be changed at once. */
void parallel_rx_forget(struct parallel_rx *t);

/* The receiver that gave the last burst. With one thread there is no other. */
struct wiglan_rx *parallel_rx_current(const struct parallel_rx *t);

const struct wiglan_rx_stats *parallel_rx_stats(const struct parallel_rx *t);

#endif
