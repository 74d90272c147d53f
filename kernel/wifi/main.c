// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan_wifi: a wiglan card as a Wi-Fi device. This file makes the wiphy, and joins it to each
 * daemon in turn. The wiphy outlives them, and so do its association and its keys.
 */
#include <linux/etherdevice.h>
#include <linux/module.h>
#include <linux/nsproxy.h>

#include "core/framing.h"
#include "wifi/bands.h"
#include "wifi/link.h"
#include "wifi/ops.h"
#include "wifi/rx.h"
#include "wifi/scan.h"
#include "wifi/tx.h"

#define MAX_MTU 9000

/* mac80211 has them all in software. Left to itself, it would offer WEP and TKIP too. */
static const u32 wgl_ciphers[] = {
	WLAN_CIPHER_SUITE_CCMP,		WLAN_CIPHER_SUITE_CCMP_256,
	WLAN_CIPHER_SUITE_GCMP,		WLAN_CIPHER_SUITE_GCMP_256,
	WLAN_CIPHER_SUITE_AES_CMAC,	WLAN_CIPHER_SUITE_BIP_CMAC_256,
	WLAN_CIPHER_SUITE_BIP_GMAC_128, WLAN_CIPHER_SUITE_BIP_GMAC_256,
};

static void wgl_describe_hw(struct ieee80211_hw *hw)
{
	struct wiphy *wiphy = hw->wiphy;

	ieee80211_hw_set(hw, SIGNAL_DBM);
	ieee80211_hw_set(hw, MFP_CAPABLE);
	ieee80211_hw_set(hw, HAS_RATE_CONTROL);
	ieee80211_hw_set(hw, REPORTS_TX_ACK_STATUS);
	ieee80211_hw_set(hw, CONNECTION_MONITOR);
	ieee80211_hw_set(hw, SINGLE_SCAN_ON_ALL_BANDS);
	hw->queues = IEEE80211_NUM_ACS;
	hw->sta_data_size = sizeof(struct wgl_sta);
	hw->max_mtu = MAX_MTU;

	wiphy->interface_modes = BIT(NL80211_IFTYPE_STATION) | BIT(NL80211_IFTYPE_AP);
	wiphy->cipher_suites = wgl_ciphers;
	wiphy->n_cipher_suites = ARRAY_SIZE(wgl_ciphers);
	wiphy->flags &= ~WIPHY_FLAG_PS_ON_BY_DEFAULT;
	/* Every scan is passive, but a supplicant asks for none unless it may name an SSID. */
	wiphy->max_scan_ssids = 1;
	wiphy->max_scan_ie_len = IEEE80211_MAX_DATA_LEN;
}

static int wgl_wifi_add(struct wgl_device *wgl)
{
	struct ieee80211_hw *hw = ieee80211_alloc_hw(sizeof(struct wgl_wifi), &wgl_mac80211_ops);
	struct wgl_wifi *wifi;
	int err;

	if (!hw)
		return -ENOMEM;
	wifi = hw->priv;
	wifi->hw = hw;
	wifi->wgl = wgl;
	spin_lock_init(&wifi->lock);
	idr_init(&wifi->pending);
	wgl_link_init(wifi);

	wgl_describe_hw(hw);
	SET_IEEE80211_DEV(hw, &wgl->card.pci->dev);
	if (is_valid_ether_addr(wgl->card.address))
		SET_IEEE80211_PERM_ADDR(hw, wgl->card.address);
	else
		eth_random_addr(hw->wiphy->perm_addr);
	/* The caller is the daemon, so the wiphy appears beside it. */
	wiphy_net_set(hw->wiphy, current->nsproxy->net_ns);

	err = wgl_bands_init(wifi);
	if (err)
		goto free_hw;
	err = ieee80211_register_hw(hw);
	if (err)
		goto free_hw;
	wgl->wifi_data = wifi;
	return 0;

free_hw:
	ieee80211_free_hw(hw);
	return err;
}

static void wgl_wifi_remove(struct wgl_device *wgl)
{
	struct wgl_wifi *wifi = wgl_wifi_of(wgl);

	ieee80211_unregister_hw(wifi->hw);
	cancel_delayed_work_sync(&wifi->link_timeout);
	idr_destroy(&wifi->pending);
	ieee80211_free_hw(wifi->hw);
	wgl->wifi_data = NULL;
}

static void wgl_wifi_set_session(struct wgl_wifi *wifi, struct wgl_session *session)
{
	spin_lock_bh(&wifi->lock);
	wifi->session = session;
	wgl_tx_config(wifi);
	spin_unlock_bh(&wifi->lock);
}

/* The configuration is all that a new daemon needs in order to carry on. */
static void wgl_wifi_attach(struct wgl_session *session)
{
	wgl_wifi_set_session(wgl_wifi_of(session->wgl), session);
}

static void wgl_wifi_detach(struct wgl_device *wgl)
{
	struct wgl_wifi *wifi = wgl_wifi_of(wgl);

	wgl_wifi_set_session(wifi, NULL);
	wgl_tx_abandon(wifi);
	wgl_scan_cancel(wifi->hw, wifi->vif);
}

static void wgl_wifi_set_carrier(struct wgl_device *wgl, bool on)
{
	wgl_wifi_of(wgl)->linked = on;
	wgl_link_review(wgl_wifi_of(wgl));
}

static void wgl_wifi_kick(struct wgl_session *session)
{
	struct wgl_wifi *wifi = wgl_wifi_of(session->wgl);

	wgl_rx_poll(wifi, &session->rings[WIGLAN_RING_FRAME_RX]);
	wgl_tx_schedule(wifi);
}

static const struct wgl_frontend_ops wgl_wifi_ops = {
	.add = wgl_wifi_add,
	.remove = wgl_wifi_remove,
	.attach = wgl_wifi_attach,
	.set_carrier = wgl_wifi_set_carrier,
	.kick = wgl_wifi_kick,
	.detach = wgl_wifi_detach,
};

static int __init wgl_wifi_init(void)
{
	wgl_register_wifi(&wgl_wifi_ops);
	return 0;
}

static void __exit wgl_wifi_exit(void)
{
	wgl_unregister_wifi();
}

module_init(wgl_wifi_init);
module_exit(wgl_wifi_exit);

MODULE_DESCRIPTION("mac80211 front end of the wiglan software radio");
MODULE_LICENSE("GPL");
