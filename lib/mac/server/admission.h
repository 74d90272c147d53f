/* SPDX-License-Identifier: GPL-2.0 */
/* Which nodes a server has, and what it has promised them. */
#ifndef MAC_SERVER_ADMISSION_H
#define MAC_SERVER_ADMISSION_H

#include "mac/server/state.h"

/* Dismisses the nodes that the settings no longer allow. */
void admission_review(struct mac *mac);

void admission_take_join(struct mac *mac, const struct mac_slot *slot,
			 const struct wiglan_burst *burst, const struct join *join);

/* Returns the node that sent @report, back again if it had left; or NULL if it has to join. */
struct peer *admission_recognise(struct mac *mac, const struct report *report);

/* Grants or refuses the rate and the delay that the node's last report asks for. */
void admission_reserve(struct mac *mac, struct peer *p);

/* Its session and its queue are kept for a while, in case it comes back. */
void admission_leave(struct mac *mac, struct peer *p, const char *reason);

/* Nothing of it is kept. Returns false if no such node is present. */
bool admission_expel(struct mac *mac, const uint8_t *address);

/* Once a frame: forgets those that have not come back, and lists the answers that are due. */
void admission_answer(struct mac *mac, struct beacon *beacon);

/* For a node that asks to join in another version's words. */
void admission_notice_other_version(struct mac *mac, const uint8_t *address);

#endif
