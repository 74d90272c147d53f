// SPDX-License-Identifier: GPL-2.0
/*
 * Reading the daemon's descriptors. Each is copied out of the shared memory before it is looked at,
 * and each reader returns false if it finds it malformed.
 */
#include "wifi/rx.h"
#include "wifi/scan.h"
#include "wifi/stats.h"
#include "wifi/tx.h"

static bool wgl_rx_frame(struct wgl_wifi *wifi, const struct wiglan_wifi_rx *prefix, u32 length)
{
	struct ieee80211_channel *channel;
	struct sk_buff *skb;

	if (length < sizeof(*prefix) + WIGLAN_WIFI_MIN_FRAME)
		return false;
	length -= sizeof(*prefix);

	/* A beacon names its own channel, and that may be one that this radio must not use. */
	channel = ieee80211_get_channel(wifi->hw->wiphy, prefix->primary_mhz);
	skb = channel && !(channel->flags & IEEE80211_CHAN_DISABLED) ? dev_alloc_skb(length) : NULL;
	if (!skb) {
		wgl_count(wifi->wgl, RX_DROPPED);
		return true;
	}
	skb_put_data(skb, prefix + 1, length);
	*IEEE80211_SKB_RXCB(skb) = (struct ieee80211_rx_status){
		.band = channel->band,
		.freq = channel->center_freq,
		.signal = clamp_val(prefix->signal_dbm, S8_MIN, -1),
	};
	wgl_count(wifi->wgl, RX_FRAMES);
	ieee80211_rx_ni(wifi->hw, skb);
	return true;
}

/* A cookie is unknown if the radio has been stopped since its frame was sent. */
static bool wgl_rx_statuses(struct wgl_wifi *wifi, const struct wiglan_wifi_tx_status *status,
			    u32 length)
{
	if (length % sizeof(*status))
		return false;
	for (; length; length -= sizeof(*status))
		wgl_tx_complete(wifi, status++);
	return true;
}

static bool wgl_rx_peers(struct wgl_wifi *wifi, const struct wiglan_wifi_peer *peer, u32 length)
{
	if (length % sizeof(*peer))
		return false;
	for (; length; length -= sizeof(*peer))
		wgl_stats_take_peer(wifi, peer++);
	return true;
}

static bool wgl_rx_scan_done(struct wgl_wifi *wifi, const struct wiglan_wifi_scan_done *done,
			     u32 length)
{
	if (length != sizeof(*done))
		return false;
	wgl_scan_done(wifi, done->scan_id);
	return true;
}

static bool wgl_rx_dispatch(struct wgl_wifi *wifi, u16 type, const void *data, u32 length)
{
	switch (type) {
	case WIGLAN_DESCRIPTOR_DOT11:
		return wgl_rx_frame(wifi, data, length);
	case WIGLAN_DESCRIPTOR_TX_STATUS:
		return wgl_rx_statuses(wifi, data, length);
	case WIGLAN_DESCRIPTOR_PEERS:
		return wgl_rx_peers(wifi, data, length);
	case WIGLAN_DESCRIPTOR_SURVEY:
		return length == sizeof(struct wiglan_wifi_survey) &&
		       wgl_stats_take_survey(wifi, data);
	case WIGLAN_DESCRIPTOR_SCAN_DONE:
		return wgl_rx_scan_done(wifi, data, length);
	default:
		return false;
	}
}

static bool wgl_rx_one(struct wgl_wifi *wifi, struct wgl_ring *ring)
{
	struct wiglan_descriptor descriptor;
	const void *data;

	wgl_ring_read(ring, ring->index, &descriptor);
	data = wgl_ring_data(ring, descriptor.block, descriptor.length);
	if (descriptor.flags || !data || descriptor.length > sizeof(wifi->frame))
		return false;
	memcpy(wifi->frame, data, descriptor.length);
	return wgl_rx_dispatch(wifi, descriptor.type, wifi->frame, descriptor.length);
}

void wgl_rx_poll(struct wgl_wifi *wifi, struct wgl_ring *ring)
{
	int waiting = wgl_ring_waiting(ring);

	lockdep_assert_held(&wifi->wgl->lock);

	if (waiting < 0)
		wgl_count(wifi->wgl, BAD_DESCRIPTORS);
	for (; waiting > 0; waiting--) {
		if (wifi->running && !wgl_rx_one(wifi, ring))
			wgl_count(wifi->wgl, BAD_DESCRIPTORS);
		wgl_ring_consume(ring, NULL);
	}
}
