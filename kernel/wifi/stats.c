// SPDX-License-Identifier: GPL-2.0
/* Rates and surveys. mac80211 itself counts frames, retries and signal from each frame's status. */
#include <linux/math64.h>

#include "wifi/stats.h"

void wgl_stats_take_peer(struct wgl_wifi *wifi, const struct wiglan_wifi_peer *peer)
{
	struct ieee80211_sta *sta;

	/* A node joins the MAC before it authenticates, so mac80211 may not know it. */
	rcu_read_lock();
	sta = ieee80211_find_sta_by_ifaddr(wifi->hw, peer->address, NULL);
	if (sta) {
		spin_lock_bh(&wifi->lock);
		wgl_sta_of(sta)->report = *peer;
		spin_unlock_bh(&wifi->lock);
	}
	rcu_read_unlock();
}

bool wgl_stats_take_survey(struct wgl_wifi *wifi, const struct wiglan_wifi_survey *survey)
{
	struct ieee80211_channel *channel;
	struct wgl_survey *total;

	channel = ieee80211_get_channel(wifi->hw->wiphy, survey->primary_mhz);
	if (!channel)
		return false;
	total = &wifi->surveys[channel - wifi->channels];

	spin_lock_bh(&wifi->lock);
	total->active_us += survey->active_us;
	total->rx_us += survey->rx_us;
	total->tx_us += survey->tx_us;
	if (survey->noise_dbm)
		total->noise_dbm = clamp_val(survey->noise_dbm, S8_MIN, -1);
	spin_unlock_bh(&wifi->lock);
	return true;
}

/* No MCS describes a rate that is loaded bin by bin, so it is given as a plain bit rate. */
static struct rate_info wgl_rate_info(u32 kbps, u16 width_mhz)
{
	struct rate_info rate = { .legacy = min_t(u32, kbps / 100, U16_MAX) };

	switch (width_mhz) {
	case 160:
		rate.bw = RATE_INFO_BW_160;
		break;
	case 80:
		rate.bw = RATE_INFO_BW_80;
		break;
	case 40:
		rate.bw = RATE_INFO_BW_40;
		break;
	default:
		rate.bw = RATE_INFO_BW_20;
	}
	return rate;
}

void wgl_sta_statistics(struct ieee80211_hw *hw, struct ieee80211_vif *vif,
			struct ieee80211_sta *sta, struct station_info *info)
{
	struct wgl_wifi *wifi = hw->priv;

	spin_lock_bh(&wifi->lock);
	info->txrate = wgl_rate_info(wgl_sta_of(sta)->report.tx_kbps, wifi->config.width_mhz);
	info->rxrate = wgl_rate_info(wgl_sta_of(sta)->report.rx_kbps, wifi->config.width_mhz);
	spin_unlock_bh(&wifi->lock);
	info->filled |= BIT_ULL(NL80211_STA_INFO_TX_BITRATE) | BIT_ULL(NL80211_STA_INFO_RX_BITRATE);
}

int wgl_get_survey(struct ieee80211_hw *hw, int index, struct survey_info *info)
{
	struct wgl_wifi *wifi = hw->priv;
	int index_5ghz = index - wifi->band_2ghz.n_channels;
	struct wgl_survey total;
	bool in_use;

	if (index_5ghz >= wifi->band_5ghz.n_channels)
		return -ENOENT;
	info->channel = index_5ghz < 0 ? &wifi->band_2ghz.channels[index] :
					 &wifi->band_5ghz.channels[index_5ghz];

	spin_lock_bh(&wifi->lock);
	total = wifi->surveys[info->channel - wifi->channels];
	in_use = wifi->config.role != WIGLAN_WIFI_IDLE &&
		 wifi->config.primary_mhz == info->channel->center_freq;
	spin_unlock_bh(&wifi->lock);

	info->noise = total.noise_dbm;
	info->time = div_u64(total.active_us, USEC_PER_MSEC);
	info->time_busy = div_u64(total.rx_us + total.tx_us, USEC_PER_MSEC);
	info->time_rx = div_u64(total.rx_us, USEC_PER_MSEC);
	info->time_tx = div_u64(total.tx_us, USEC_PER_MSEC);
	info->filled = in_use ? SURVEY_INFO_IN_USE : 0;
	if (total.noise_dbm)
		info->filled |= SURVEY_INFO_NOISE_DBM;
	if (total.active_us)
		info->filled |= SURVEY_INFO_TIME | SURVEY_INFO_TIME_BUSY | SURVEY_INFO_TIME_RX |
				SURVEY_INFO_TIME_TX;
	return 0;
}
