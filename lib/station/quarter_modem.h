/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The PHY of a server's quarters: an ordinary one at a quarter of the rate, behind a filter bank.
 * One job makes all of a frame's bursts, on all four, and another decodes all of its slots. Jobs
 * and windows are named by the station's numbers for them.
 */
#ifndef STATION_QUARTER_MODEM_H
#define STATION_QUARTER_MODEM_H

#include "mac/cell.h"
#include "station/modem.h"

struct quarter_modem;

/* As modem_configure(). It creates *@q if that is NULL. */
int quarter_modem_configure(struct quarter_modem **q, const struct wiglan_phy_config *config,
			    const unsigned int *workers, const struct plugin *plugin,
			    struct wiglan_error *err);
void quarter_modem_destroy(struct quarter_modem *q);

/*
 * Takes the slots of the frame that the cell has begun. Those to send go into the @burst_job, or
 * are lost if that is negative. Returns the slot for the radio's @window, which may have no length.
 */
struct mac_slot quarter_modem_load_frame(struct quarter_modem *q, struct cell *cell,
					 const struct mac_slot *sending, int burst_job,
					 unsigned int window);

/* A worker fills all of @out. */
void quarter_modem_make(struct quarter_modem *q, unsigned int worker, unsigned int job,
			const struct wiglan_samples *out);

/* A window is loaded, decoded by a worker and taken; or else it is only ended. */
void quarter_modem_load_window(struct quarter_modem *q, const struct cell *cell,
			       unsigned int window, unsigned int job);
void quarter_modem_decode(struct quarter_modem *q, unsigned int worker, unsigned int job,
			  const struct wiglan_samples *in);
void quarter_modem_take(struct quarter_modem *q, const struct cell *cell, unsigned int job,
			struct wiglan_rx_stats *stats);
void quarter_modem_end_window(struct quarter_modem *q, const struct cell *cell,
			      unsigned int window);

#endif
