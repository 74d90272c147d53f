// SPDX-License-Identifier: GPL-2.0
/* Starting over, which either role may have cause to do. */
#include "mac/role.h"
#include "mac/proposal.h"

static void start_over(struct mac *mac, bool as_announced)
{
	mac->timing++;
	mac->next_grant = 0;
	mac->frame_start = 0;
	mac->stretch = 0;
	mac->advance = 0;
	mac->dozing = false;
	mac->held = ALL_FRAMES & ~mac->lent;
	mac->restart_frame = -1;
	for (size_t i = 0; i < ARRAY_SIZE(mac->maps); i++)
		mac->maps[i].count = 0;
	for_each_peer(p, mac) {
		p->rate.following = false;
		p->open_windows = 0;
	}
	mac->role->ops->start_over(mac, as_announced);
}

void mac_start_over(struct mac *mac)
{
	start_over(mac, false);
}

void mac_restart_if_due(struct mac *mac)
{
	if (mac->restart_frame < 0 || mac->frame < mac->restart_frame)
		return;
	proposal_hold_carrier(mac);
	start_over(mac, true);
}
