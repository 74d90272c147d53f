/* SPDX-License-Identifier: GPL-2.0 */
/* What the daemon measures, kept for `iw station dump` and `iw survey dump`. */
#ifndef WGL_STATS_H
#define WGL_STATS_H

#include "wifi/wifi.h"

void wgl_stats_take_peer(struct wgl_wifi *wifi, const struct wiglan_wifi_peer *peer);
/* Returns false if there is no such channel. */
bool wgl_stats_take_survey(struct wgl_wifi *wifi, const struct wiglan_wifi_survey *survey);

void wgl_sta_statistics(struct ieee80211_hw *hw, struct ieee80211_vif *vif,
			struct ieee80211_sta *sta, struct station_info *info);
int wgl_get_survey(struct ieee80211_hw *hw, int index, struct survey_info *info);

#endif
