/* SPDX-License-Identifier: GPL-2.0 */
/* What `top` shows, and how it is drawn. */
#ifndef WIGLAN_VIEW_H
#define WIGLAN_VIEW_H

#include <jansson.h>
#include <stdbool.h>

#define VIEW_HISTORY 256 /* refreshes */
#define VIEW_SYMBOLS 8	 /* that the constellation is gathered from */

struct view {
	const char *interface;
	bool unicode;
	size_t stream; /* whose constellation is shown */

	/* The daemon's latest answers. */
	json_t *link, *bins, *stations;
	json_t *symbols[VIEW_SYMBOLS];

	/* In air time, newest first: received, and sent. */
	double goodput_mbps[2][VIEW_HISTORY];
	double pace; /* air time over wall time */
};

/* Fills the curses screen. */
void view_draw(const struct view *v);

#endif
