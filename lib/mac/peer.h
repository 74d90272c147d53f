/* SPDX-License-Identifier: GPL-2.0 */
/* The MAC's dealings with the other end: joining, leaving, and the control bursts. */
#ifndef MAC_PEER_H
#define MAC_PEER_H

#include "mac/mac.h"

/* Forgets the frames' timing, and with it the link, but not the session. */
void peer_start_over(struct mac *mac);

/* Returns false if the station keeps quiet in this frame. */
bool peer_write_control(struct mac *mac, struct control *control);

/* Returns false if the message is not for this link. */
bool peer_take_control(struct mac *mac, const struct mac_slot *slot,
		       const struct wiglan_burst *burst, const struct control *control);
void peer_miss_control(struct mac *mac);

#endif
