// SPDX-License-Identifier: GPL-2.0
/*
 * Transmission. The daemon sees only ciphertext, so it cannot tell flows apart. Frames therefore
 * wait in mac80211's queues, under its FQ-CoDel, and the daemon is given only what keeps a
 * station's slots full: the station's credit. So a slow station never blocks the ring.
 */
#include <linux/sizes.h>

#include "wifi/tx.h"

/* Until the daemon has reported on a station. */
#define LEAST_CREDIT_BYTES SZ_32K
/* Of the ring's entries and of the cookies, data leaves so many for management. */
#define RESERVED 16

static struct wgl_ring *wgl_tx_ring(struct wgl_wifi *wifi)
{
	return &wifi->session->rings[WIGLAN_RING_FRAME_TX];
}

static bool wgl_tx_has_room(struct wgl_wifi *wifi, unsigned int reserved)
{
	return wifi->session && wgl_ring_room(wgl_tx_ring(wifi)) > reserved;
}

static bool wgl_tx_may_send(struct wgl_wifi *wifi, unsigned int reserved)
{
	return wgl_tx_has_room(wifi, reserved) && !wifi->config_owed &&
	       wifi->pending_count + reserved < WIGLAN_WIFI_MAX_PENDING;
}

/* The block of the next descriptor. */
static void *wgl_tx_block(struct wgl_wifi *wifi)
{
	struct wgl_ring *ring = wgl_tx_ring(wifi);

	return wgl_ring_data(ring, ring->index & (ring->entries - 1), WIGLAN_MAX_FRAME);
}

static void wgl_tx_produce(struct wgl_wifi *wifi, u16 type, u32 length)
{
	struct wgl_ring *ring = wgl_tx_ring(wifi);
	const struct wiglan_descriptor descriptor = {
		.type = type,
		.block = ring->index & (ring->entries - 1),
		.length = length,
	};

	wgl_ring_produce(ring, &descriptor);
	if (wq_has_sleeper(&wifi->session->wait))
		wake_up_interruptible_poll(&wifi->session->wait, EPOLLIN | EPOLLRDNORM);
}

void wgl_tx_config(struct wgl_wifi *wifi)
{
	lockdep_assert_held(&wifi->lock);

	wifi->config_owed = !wgl_tx_has_room(wifi, 0);
	if (wifi->config_owed)
		return;
	memcpy(wgl_tx_block(wifi), &wifi->config, sizeof(wifi->config));
	wgl_tx_produce(wifi, WIGLAN_DESCRIPTOR_WIFI_CONFIG, sizeof(wifi->config));
}

/* Takes the frame, unless it returns false. There must be room. */
static bool wgl_tx_put(struct wgl_wifi *wifi, struct ieee80211_sta *sta, struct sk_buff *skb)
{
	struct wiglan_wifi_tx *prefix = wgl_tx_block(wifi);
	int cookie;

	if (skb->len < WIGLAN_WIFI_MIN_FRAME || skb->len > WIGLAN_MAX_FRAME - sizeof(*prefix) ||
	    skb_copy_bits(skb, 0, prefix + 1, skb->len))
		return false;
	cookie = idr_alloc_cyclic(&wifi->pending, skb, 1, 0, GFP_ATOMIC);
	if (cookie < 0)
		return false;

	wifi->pending_count++;
	if (sta) {
		wgl_sta_of(sta)->pending_count++;
		wgl_sta_of(sta)->pending_bytes += skb->len;
	}
	/* A status takes several TDMA frames, and a socket's buffer would not last so long. */
	skb_orphan(skb);
	prefix->cookie = cookie;
	wgl_tx_produce(wifi, WIGLAN_DESCRIPTOR_DOT11, sizeof(*prefix) + skb->len);
	wgl_count(wifi->wgl, TX_FRAMES);
	return true;
}

static void wgl_tx_drop(struct wgl_wifi *wifi, struct sk_buff *skb)
{
	wgl_count(wifi->wgl, TX_DROPPED);
	ieee80211_free_txskb(wifi->hw, skb);
}

void wgl_tx_frame(struct wgl_wifi *wifi, struct ieee80211_sta *sta, struct sk_buff *skb)
{
	bool taken;

	spin_lock_bh(&wifi->lock);
	taken = wgl_tx_may_send(wifi, 0) && wgl_tx_put(wifi, sta, skb);
	spin_unlock_bh(&wifi->lock);
	if (!taken)
		wgl_tx_drop(wifi, skb);
}

/*
 * A frame is encrypted as it leaves its queue. The last message of a key handshake must leave
 * before the new key is installed, so the voice queue, which it takes, may overdraw.
 */
static bool wgl_tx_has_credit(const struct ieee80211_txq *txq)
{
	const struct wgl_sta *sta;
	u32 credit;

	if (!txq->sta)
		return true;
	sta = wgl_sta_of(txq->sta);
	credit = max_t(u32, sta->report.credit_bytes, LEAST_CREDIT_BYTES);
	return sta->pending_count < WIGLAN_WIFI_MAX_PEER_PENDING &&
	       sta->pending_bytes / (txq->ac == IEEE80211_AC_VO ? 2 : 1) < credit;
}

static void wgl_tx_drain(struct wgl_wifi *wifi, struct ieee80211_txq *txq)
{
	while (wgl_tx_may_send(wifi, RESERVED) && wgl_tx_has_credit(txq)) {
		struct sk_buff *skb = ieee80211_tx_dequeue(wifi->hw, txq);

		if (!skb)
			return;
		if (!wgl_tx_put(wifi, txq->sta, skb))
			wgl_tx_drop(wifi, skb);
	}
}

void wgl_tx_schedule(struct wgl_wifi *wifi)
{
	struct ieee80211_txq *txq;
	u8 ac;

	rcu_read_lock();
	spin_lock_bh(&wifi->lock);
	if (wifi->config_owed)
		wgl_tx_config(wifi);
	for (ac = 0; ac < IEEE80211_NUM_ACS; ac++) {
		ieee80211_txq_schedule_start(wifi->hw, ac);
		while (wgl_tx_may_send(wifi, RESERVED) &&
		       (txq = ieee80211_next_txq(wifi->hw, ac))) {
			wgl_tx_drain(wifi, txq);
			ieee80211_return_txq(wifi->hw, txq, false);
		}
		ieee80211_txq_schedule_end(wifi->hw, ac);
	}
	spin_unlock_bh(&wifi->lock);
	rcu_read_unlock();
}

/* The frame may not have been charged: it was injected, or the station has left and come back. */
static void wgl_tx_refund(struct wgl_sta *sta, u32 bytes)
{
	if (sta->pending_count > 1) {
		sta->pending_count--;
		sta->pending_bytes -= min(sta->pending_bytes, bytes);
	} else {
		sta->pending_count = 0;
		sta->pending_bytes = 0;
	}
}

/* Returns the frame that has @cookie, and gives its station the credit back; or NULL. */
static struct sk_buff *wgl_tx_redeem(struct wgl_wifi *wifi, u32 cookie)
{
	struct ieee80211_sta *sta = NULL;
	struct sk_buff *skb;

	rcu_read_lock();
	spin_lock_bh(&wifi->lock);
	skb = idr_remove(&wifi->pending, cookie);
	if (skb) {
		const struct ieee80211_hdr *header = (void *)skb->data;

		wifi->pending_count--;
		sta = ieee80211_find_sta_by_ifaddr(wifi->hw, header->addr1, NULL);
	}
	if (sta)
		wgl_tx_refund(wgl_sta_of(sta), skb->len);
	spin_unlock_bh(&wifi->lock);
	rcu_read_unlock();
	return skb;
}

void wgl_tx_complete(struct wgl_wifi *wifi, const struct wiglan_wifi_tx_status *status)
{
	struct sk_buff *skb = wgl_tx_redeem(wifi, status->cookie);
	struct ieee80211_tx_info *info;

	if (!skb)
		return;
	info = IEEE80211_SKB_CB(skb);
	memset(&info->status, 0, sizeof(info->status));
	/* mac80211 counts the retries from here. The rate is in the station's statistics. */
	info->status.rates[0].count = clamp_val(status->transmissions, 1, IEEE80211_MAX_TX_RETRY);
	info->status.rates[1].idx = -1;
	if (status->acknowledged)
		info->flags |= info->flags & IEEE80211_TX_CTL_NO_ACK ?
				       IEEE80211_TX_STAT_NOACK_TRANSMITTED :
				       IEEE80211_TX_STAT_ACK;
	ieee80211_tx_status_ni(wifi->hw, skb);
}

void wgl_tx_abandon(struct wgl_wifi *wifi)
{
	struct sk_buff *skb;
	int cookie;

	rcu_read_lock();
	idr_for_each_entry(&wifi->pending, skb, cookie)
		wgl_tx_drop(wifi, wgl_tx_redeem(wifi, cookie));
	rcu_read_unlock();
}
