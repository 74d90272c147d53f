/* SPDX-License-Identifier: GPL-2.0 */
/* Putting a frame's slots in their order and their places. */
#ifndef MAC_SERVER_LAYOUT_H
#define MAC_SERVER_LAYOUT_H

#include "mac/server/mapping.h"

void lay_out(struct mapping *job);

#endif
