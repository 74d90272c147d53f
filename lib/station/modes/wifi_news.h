/* SPDX-License-Identifier: GPL-2.0 */
/* All that the Wi-Fi mode gives the kernel: frames, transmit status, rates and the survey. */
#ifndef STATION_MODES_WIFI_NEWS_H
#define STATION_MODES_WIFI_NEWS_H

#include "station/modes/link.h"

/* Starts from zeros. Times are in air time. */
struct wifi_news {
	double reported_s; /* when the peers and the survey were last sent */

	/* The survey since then. */
	unsigned int primary_mhz; /* 0 while there is no channel to book it to */
	double since_s, rx_s, tx_s;
	double noise_mw; /* the least that was seen, or 0 */
};

/* Books what follows to another channel. */
void wifi_news_set_channel(struct wifi_news *news, struct link *link, unsigned int primary_mhz);

void wifi_news_note_burst(struct wifi_news *news, const struct link *link,
			  const struct burst_job *job);

/* Takes a decoded window, and passes on any 802.11 beacon; as a @monitor, any 802.11 frame. */
void wifi_news_note_window(struct wifi_news *news, struct link *link, const struct window_job *job,
			   bool monitor);

/* Gives the kernel what is due. Returns false if some of that has found no room. */
bool wifi_news_send(struct wifi_news *news, struct link *link);

#endif
