/* SPDX-License-Identifier: GPL-2.0 */
/* Asking a plug-in's scheduler, and checking its answers: see <wiglan/mac.h>. */
#ifndef MAC_SERVER_STAGED_SCHEDULE_H
#define MAC_SERVER_STAGED_SCHEDULE_H

#include "mac/core.h"
#include "mac/server/schedule.h"

/* Each leaves ours as it is, unless the plug-in has that stage and gives a possible answer. */
void staged_rank(struct mac *mac, size_t claim_count);
void staged_divide(struct mac *mac, struct turn *turns, size_t count, uint32_t room);

#endif
