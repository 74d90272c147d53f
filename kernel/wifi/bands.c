// SPDX-License-Identifier: GPL-2.0
/*
 * The bands. Our waveform is none of 802.11's, so the bit rates and MCS sets here are never used on
 * the air. They are declared because HT and VHT are how hostapd and mac80211 agree on a width.
 */
#include <linux/units.h>

#include "wifi/bands.h"

/* A 160 MHz channel is used at this sample rate. Each narrower one is sampled at its width. */
#define RATE_160_HZ (150 * HZ_PER_MHZ)

/* Runs of channel numbers. */
struct wgl_channel_run {
	enum nl80211_band band;
	u8 first, last, step;
};

static const struct wgl_channel_run wgl_channel_runs[] = {
	{ NL80211_BAND_2GHZ, 1, 13, 1 },
	{ NL80211_BAND_5GHZ, 36, 64, 4 },
	{ NL80211_BAND_5GHZ, 100, 144, 4 },
	{ NL80211_BAND_5GHZ, 149, 177, 4 },
};

/* In 100 kb/s. The first few are 802.11b's, which only the 2.4 GHz band has. */
#define DSSS_BITRATES 4
static const u16 wgl_bitrates[WGL_BITRATES] = { 10,  20,  55,  110, 60,	 90,
						120, 180, 240, 360, 480, 540 };

static void wgl_add_channels(struct wgl_wifi *wifi, struct ieee80211_supported_band *band,
			     const struct wgl_channel_run *run, int max_power_dbm)
{
	const struct wgl_limits *limits = &wifi->wgl->card.limits;
	unsigned int number;

	for (number = run->first; number <= run->last; number += run->step) {
		u32 freq_khz = ieee80211_channel_to_freq_khz(number, run->band);

		if (freq_khz < limits->min_freq_khz || freq_khz > limits->max_freq_khz)
			continue;
		band->channels[band->n_channels++] = (struct ieee80211_channel){
			.band = run->band,
			.center_freq = KHZ_TO_MHZ(freq_khz),
			.hw_value = number,
			.max_power = max_power_dbm,
		};
	}
}

static void wgl_declare_ht(struct ieee80211_sta_ht_cap *ht, bool wide)
{
	ht->ht_supported = true;
	ht->cap = IEEE80211_HT_CAP_SM_PS | (wide ? IEEE80211_HT_CAP_SUP_WIDTH_20_40 : 0);
	ht->mcs.rx_mask[0] = 0xff;
	ht->mcs.tx_params = IEEE80211_HT_MCS_TX_DEFINED;
}

static void wgl_declare_vht(struct ieee80211_sta_vht_cap *vht, bool wide)
{
	/* Two bits for each spatial stream: the first has MCS 0 to 9, and there are no others. */
	__le16 mcs_map = cpu_to_le16(0xfffc | IEEE80211_VHT_MCS_SUPPORT_0_9);

	vht->vht_supported = true;
	vht->cap = wide ? IEEE80211_VHT_CAP_SUPP_CHAN_WIDTH_160MHZ : 0;
	vht->vht_mcs.rx_mcs_map = mcs_map;
	vht->vht_mcs.tx_mcs_map = mcs_map;
}

static void wgl_band_init(struct wgl_wifi *wifi, struct ieee80211_supported_band *band,
			  enum nl80211_band id, int max_power_dbm)
{
	u32 max_rate_hz = wifi->wgl->card.limits.max_rate_hz;
	bool is_5ghz = id == NL80211_BAND_5GHZ;
	size_t i;

	band->channels = wifi->channels + (is_5ghz ? WGL_CHANNELS_2GHZ : 0);
	for (i = 0; i < ARRAY_SIZE(wgl_channel_runs); i++)
		if (wgl_channel_runs[i].band == id)
			wgl_add_channels(wifi, band, &wgl_channel_runs[i], max_power_dbm);
	band->bitrates = wifi->bitrates + (is_5ghz ? DSSS_BITRATES : 0);
	band->n_bitrates = WGL_BITRATES - (is_5ghz ? DSSS_BITRATES : 0);
	wgl_declare_ht(&band->ht_cap, is_5ghz && max_rate_hz >= 40 * HZ_PER_MHZ);
	if (is_5ghz && max_rate_hz >= 80 * HZ_PER_MHZ)
		wgl_declare_vht(&band->vht_cap, max_rate_hz >= RATE_160_HZ);
	if (band->n_channels)
		wifi->hw->wiphy->bands[id] = band;
}

int wgl_bands_init(struct wgl_wifi *wifi)
{
	struct wgl_device *wgl = wifi->wgl;
	int max_power_dbm;
	size_t i;

	/* The txpower setting is what the amplifiers are to be driven at, at the most. */
	mutex_lock(&wgl->lock);
	max_power_dbm = wgl->settings.tuning.txpower_cdbm / 100;
	mutex_unlock(&wgl->lock);

	for (i = 0; i < WGL_BITRATES; i++)
		wifi->bitrates[i].bitrate = wgl_bitrates[i];
	wgl_band_init(wifi, &wifi->band_2ghz, NL80211_BAND_2GHZ, max_power_dbm);
	wgl_band_init(wifi, &wifi->band_5ghz, NL80211_BAND_5GHZ, max_power_dbm);
	if (wgl->card.limits.max_rate_hz < 20 * HZ_PER_MHZ ||
	    !(wifi->band_2ghz.n_channels + wifi->band_5ghz.n_channels))
		return -ERANGE;
	return 0;
}
