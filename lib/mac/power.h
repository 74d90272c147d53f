/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Transmit power control, for `hold-rate`. There are two loops, as in a cellular system. The inner
 * one holds the SNR that the neediest peer reports at what that link needs, and so follows the path
 * within a few frames. The outer one learns that need from the link's goodput.
 *
 * All of a station's bursts go with the one power, so its peers' gain control and link adaptation
 * see nothing but a channel that changes slowly.
 */
#ifndef MAC_POWER_H
#define MAC_POWER_H

#include "mac/peer.h"

/* Sets @mac->power_cut_db. It does its work once in a frame. */
void power_review(struct mac *mac);

#endif
