/* SPDX-License-Identifier: GPL-2.0 */
/* Hearing from rtnetlink when an interface is set up or down. */
#ifndef HOST_LINK_WATCH_H
#define HOST_LINK_WATCH_H

#include <stdbool.h>

#include <wiglan/error.h>

/* Returns a descriptor that is readable when any interface has changed, or an error. */
int link_watch_open(struct wiglan_error *err);

/* Reads all that has come, and updates *@down. An interface that was never up does not count. */
void link_watch_read(int fd, unsigned int ifindex, bool *down);

#endif
