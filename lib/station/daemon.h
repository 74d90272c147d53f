/* SPDX-License-Identifier: GPL-2.0 */
/* A station as a process: it sleeps between steps, and answers control messages. */
#ifndef STATION_DAEMON_H
#define STATION_DAEMON_H

#include "host/control.h"
#include "station/station.h"

struct daemon {
	struct station *station;
	struct control_port *control;
	int stop_fd;
	bool checks_rules; /* it warns of settings that the regulatory domain does not allow */
	void (*note)(const char *interface, const char *what);
};

/* Runs until @stop_fd is readable, or fails when the host or the radio has gone. */
int daemon_run(const struct daemon *daemon, struct wiglan_error *err);

#endif
