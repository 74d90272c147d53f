// SPDX-License-Identifier: GPL-2.0
/* The data path of frames. Each is copied once, so the stack never sees memory that is shared. */
#include <linux/etherdevice.h>
#include <linux/if_arp.h>

#include "core/trace.h"
#include "ether/ether.h"
#include "ether/frames.h"

/* The type changes only while the interface is down. */
static u16 wgl_framing(const struct wgl_device *wgl)
{
	return wgl_ether_of(wgl)->netdev->type == ARPHRD_ETHER ? WIGLAN_DESCRIPTOR_ETHERNET :
								 WIGLAN_DESCRIPTOR_RADIOTAP;
}

/* Gives NULL for a session whose frames go to another front end. */
static struct wgl_session *wgl_if_ours(struct wgl_session *session)
{
	return session && READ_ONCE(session->frontend) == session->wgl->frontend ? session : NULL;
}

static bool wgl_may_wake(const struct wgl_ring *ring)
{
	return wgl_ring_room(ring) >= ring->entries / 4;
}

/* Returns whether the queue is stopped. */
static bool wgl_stop_if_full(struct net_device *netdev, struct wgl_session *session)
{
	const struct wgl_ring *ring = &session->rings[WIGLAN_RING_FRAME_TX];

	if (wgl_ring_room(ring))
		return false;
	wgl_count(session->wgl, TX_RING_FULL);
	netif_stop_queue(netdev);
	/* Pairs with wgl_frames_kick(): it sees the queue stopped, or this sees its room. */
	smp_mb__after_atomic();
	if (!wgl_may_wake(ring))
		return true;
	netif_start_queue(netdev);
	return false;
}

static bool wgl_send(struct wgl_session *session, const struct sk_buff *skb)
{
	struct wgl_ring *ring = &session->rings[WIGLAN_RING_FRAME_TX];
	struct wiglan_descriptor frame = {
		.type = wgl_framing(session->wgl),
		.block = ring->index & (ring->entries - 1),
		.length = skb->len,
	};

	if (skb->len > WIGLAN_MAX_FRAME || !wgl_ring_room(ring) ||
	    skb_copy_bits(skb, 0, wgl_ring_data(ring, frame.block, skb->len), skb->len))
		return false;
	trace_wiglan_frame_tx(session->wgl, ring->index, skb->len);
	wgl_ring_produce(ring, &frame);
	if (wq_has_sleeper(&session->wait))
		wake_up_interruptible_poll(&session->wait, EPOLLIN | EPOLLRDNORM);
	return true;
}

netdev_tx_t wgl_start_xmit(struct sk_buff *skb, struct net_device *netdev)
{
	struct wgl_device *wgl = wgl_of(netdev);
	struct wgl_session *session = wgl_if_ours(rcu_dereference_bh(wgl->session));

	/* Opening the interface wakes the queue, as does a resume, whatever the ring holds. */
	if (session && wgl_stop_if_full(netdev, session))
		return NETDEV_TX_BUSY;

	skb_tx_timestamp(skb);
	if (session && wgl_send(session, skb)) {
		wgl_stop_if_full(netdev, session);
		wgl_count(wgl, TX_FRAMES);
		dev_sw_netstats_tx_add(netdev, 1, skb->len);
		dev_consume_skb_any(skb);
	} else {
		wgl_count(wgl, TX_DROPPED);
		dev_kfree_skb_any(skb);
	}
	return NETDEV_TX_OK;
}

static void wgl_deliver(struct wgl_ether *ether, struct sk_buff *skb)
{
	if (wgl_framing(ether->wgl) == WIGLAN_DESCRIPTOR_ETHERNET) {
		skb->protocol = eth_type_trans(skb, ether->netdev);
		napi_gro_receive(&ether->napi, skb);
		return;
	}
	/* Only packet sockets take these. */
	skb_reset_mac_header(skb);
	skb->protocol = htons(ETH_P_802_2);
	skb->pkt_type = PACKET_OTHERHOST;
	netif_receive_skb(skb);
}

static void wgl_receive(struct wgl_ether *ether, struct wgl_ring *ring)
{
	struct wgl_device *wgl = ether->wgl;
	struct wiglan_descriptor frame;
	struct sk_buff *skb;
	const void *data;

	wgl_ring_read(ring, ring->index, &frame);
	data = wgl_ring_data(ring, frame.block, frame.length);
	if (frame.type != wgl_framing(wgl) || frame.flags || !data || frame.length < ETH_HLEN ||
	    frame.length > WIGLAN_MAX_FRAME) {
		wgl_count(wgl, BAD_DESCRIPTORS);
		return;
	}
	skb = napi_alloc_skb(&ether->napi, frame.length);
	if (!skb) {
		wgl_count(wgl, RX_DROPPED);
		return;
	}
	skb_put_data(skb, data, frame.length);
	trace_wiglan_frame_rx(wgl, ring->index, frame.length);
	wgl_count(wgl, RX_FRAMES);
	dev_sw_netstats_rx_add(ether->netdev, frame.length);
	wgl_deliver(ether, skb);
}

int wgl_napi_poll(struct napi_struct *napi, int budget)
{
	struct wgl_ether *ether = container_of(napi, struct wgl_ether, napi);
	struct wgl_session *session;
	int done = 0;

	rcu_read_lock();
	session = wgl_if_ours(rcu_dereference(ether->wgl->session));
	if (session) {
		struct wgl_ring *ring = &session->rings[WIGLAN_RING_FRAME_RX];
		int waiting = min(wgl_ring_waiting(ring), budget);

		for (; done < waiting; done++) {
			wgl_receive(ether, ring);
			wgl_ring_consume(ring, NULL);
		}
		if (wq_has_sleeper(&session->wait))
			wake_up_interruptible_poll(&session->wait, EPOLLOUT | EPOLLWRNORM);
	}
	rcu_read_unlock();

	if (done < budget)
		napi_complete_done(napi, done);
	return done;
}

void wgl_frames_kick(struct wgl_session *session)
{
	struct wgl_device *wgl = session->wgl;
	struct wgl_ether *ether = wgl_ether_of(wgl);
	struct wgl_ring *received = &session->rings[WIGLAN_RING_FRAME_RX];
	int waiting = wgl_ring_waiting(received);

	/* Pairs with wgl_stop_if_full(). */
	smp_mb();
	local_bh_disable();
	if (waiting < 0) {
		wgl_count(wgl, BAD_DESCRIPTORS);
	} else if (!ether->up) {
		while (waiting--) {
			wgl_count(wgl, RX_DROPPED);
			wgl_ring_consume(received, NULL);
		}
	} else if (waiting) {
		napi_schedule(&ether->napi);
	}
	if (ether->up && wgl_may_wake(&session->rings[WIGLAN_RING_FRAME_TX]))
		netif_wake_queue(ether->netdev);
	local_bh_enable();
}

void wgl_frames_detach(struct wgl_device *wgl)
{
	struct wgl_ether *ether = wgl_ether_of(wgl);

	synchronize_net();
	/* The ring that filled is gone, and the next starts empty. */
	if (ether->up)
		netif_wake_queue(ether->netdev);
}
