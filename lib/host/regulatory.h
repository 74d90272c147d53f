/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's regulatory domain, which `iw reg get` shows, and whether it allows a tuning. */
#ifndef HOST_REGULATORY_H
#define HOST_REGULATORY_H

#include "config/tuning.h"

#define MAX_REGULATORY_RULES 32

struct regulatory_rule {
	uint32_t start_khz, end_khz, max_width_khz;
	uint32_t max_eirp_cdbm;
	uint32_t flags; /* enum nl80211_reg_rule_flags */
};

struct regulatory_domain {
	char country[3];
	struct regulatory_rule rules[MAX_REGULATORY_RULES];
	size_t count;
};

/* Fails if the kernel has no cfg80211 to ask. */
int regulatory_get(struct regulatory_domain *domain, struct wiglan_error *err);

/*
 * Fails, and says why, unless the domain lets a radio that detects no radar send so. The signal is
 * taken to be as wide as its sample rate, and the antennas to have no gain.
 */
int regulatory_check(const struct regulatory_domain *domain, struct card_tuning tuning,
		     struct wiglan_error *err);

#endif
