/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Your own receiver stages on a live link. Build a shared object that defines these two, and start
 * the daemon with --plugin FILE. It needs only these headers.
 */
#ifndef WIGLAN_PLUGIN_H
#define WIGLAN_PLUGIN_H

#include <wiglan/phy.h>

#pragma GCC visibility push(default)

/*
 * Called for each new receiver: at the start, and whenever a setting changes the PHY. Overwrite any
 * of the @stages. What it returns is given to wiglan_plugin_detach() when that receiver has gone.
 */
void *wiglan_plugin_attach(struct wiglan_stages *stages, const struct wiglan_phy_config *config);

/* May be left out. */
void wiglan_plugin_detach(void *state);

#pragma GCC visibility pop

#endif
