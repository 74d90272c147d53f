/* SPDX-License-Identifier: GPL-2.0 */
/* The device node through which the vendor's program sets up the radio chip. */
#ifndef WGL_M2SDR_NODE_H
#define WGL_M2SDR_NODE_H

#include "cards/m2sdr/state.h"

int m2sdr_node_register(struct wgl_card *card);
void m2sdr_node_unregister(struct wgl_card *card);

#endif
