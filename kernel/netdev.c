// SPDX-License-Identifier: GPL-2.0
/* The network interface. */
#include <linux/etherdevice.h>
#include <linux/rtnetlink.h>

#include "message.h"
#include "netdev.h"

#define MAX_MTU	  9000
#define WAKE_ROOM (WGL_FRAME_ENTRIES / 4)

static struct wgl_device *wgl_of(const struct net_device *netdev)
{
	return *(struct wgl_device **)netdev_priv(netdev);
}

static void wgl_stop_if_full(struct wgl_device *wgl, struct wgl_ring *ring)
{
	if (wgl_ring_room(ring))
		return;
	wgl_count(wgl, TX_RING_FULL);
	netif_stop_queue(wgl->netdev);
	/* Pairs with wgl_netdev_kick(): it sees the queue stopped, or this sees its room. */
	smp_mb__after_atomic();
	if (wgl_ring_room(ring) >= WAKE_ROOM)
		netif_start_queue(wgl->netdev);
}

static bool wgl_send(struct wgl_session *session, const struct sk_buff *skb)
{
	struct wgl_ring *ring = &session->rings[WIGLAN_RING_FRAME_TX];
	struct wiglan_descriptor frame = {
		.type = WIGLAN_DESCRIPTOR_ETHERNET,
		.block = ring->index % WGL_FRAME_ENTRIES,
		.length = skb->len,
	};

	if (skb->len > WIGLAN_MAX_FRAME || !wgl_ring_room(ring) ||
	    skb_copy_bits(skb, 0, wgl_ring_data(ring, frame.block, skb->len), skb->len))
		return false;
	wgl_ring_produce(ring, &frame);
	wgl_stop_if_full(session->wgl, ring);
	if (wq_has_sleeper(&session->wait))
		wake_up_interruptible_poll(&session->wait, EPOLLIN | EPOLLRDNORM);
	return true;
}

static netdev_tx_t wgl_start_xmit(struct sk_buff *skb, struct net_device *netdev)
{
	struct wgl_device *wgl = wgl_of(netdev);
	struct wgl_session *session = rcu_dereference_bh(wgl->session);

	skb_tx_timestamp(skb);
	if (session && wgl_send(session, skb)) {
		wgl_count(wgl, TX_FRAMES);
		dev_sw_netstats_tx_add(netdev, 1, skb->len);
		dev_consume_skb_any(skb);
	} else {
		wgl_count(wgl, TX_DROPPED);
		dev_kfree_skb_any(skb);
	}
	return NETDEV_TX_OK;
}

static void wgl_receive(struct wgl_device *wgl, struct wgl_ring *ring)
{
	struct wiglan_descriptor frame;
	struct sk_buff *skb;
	const void *data;

	wgl_ring_read(ring, ring->index, &frame);
	data = wgl_ring_data(ring, frame.block, frame.length);
	if (frame.type != WIGLAN_DESCRIPTOR_ETHERNET || frame.flags || !data ||
	    frame.length < ETH_HLEN || frame.length > WIGLAN_MAX_FRAME) {
		wgl_count(wgl, BAD_DESCRIPTORS);
		return;
	}
	skb = napi_alloc_skb(&wgl->napi, frame.length);
	if (!skb) {
		wgl_count(wgl, RX_DROPPED);
		return;
	}
	skb_put_data(skb, data, frame.length);
	skb->protocol = eth_type_trans(skb, wgl->netdev);
	wgl_count(wgl, RX_FRAMES);
	dev_sw_netstats_rx_add(wgl->netdev, frame.length);
	napi_gro_receive(&wgl->napi, skb);
}

static int wgl_napi_poll(struct napi_struct *napi, int budget)
{
	struct wgl_device *wgl = container_of(napi, struct wgl_device, napi);
	struct wgl_session *session;
	int done = 0;

	rcu_read_lock();
	session = rcu_dereference(wgl->session);
	if (session) {
		struct wgl_ring *ring = &session->rings[WIGLAN_RING_FRAME_RX];
		int waiting = min(wgl_ring_waiting(ring), budget);

		for (; done < waiting; done++) {
			wgl_receive(wgl, ring);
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

void wgl_netdev_kick(struct wgl_device *wgl, struct wgl_session *session)
{
	struct wgl_ring *received = &session->rings[WIGLAN_RING_FRAME_RX];
	int waiting = wgl_ring_waiting(received);

	/* Pairs with wgl_stop_if_full(). */
	smp_mb();
	local_bh_disable();
	if (waiting < 0) {
		wgl_count(wgl, BAD_DESCRIPTORS);
	} else if (!wgl->up) {
		while (waiting--) {
			wgl_count(wgl, RX_DROPPED);
			wgl_ring_consume(received, NULL);
		}
	} else if (waiting) {
		napi_schedule(&wgl->napi);
	}
	if (wgl->up && wgl_ring_room(&session->rings[WIGLAN_RING_FRAME_TX]) >= WAKE_ROOM)
		netif_wake_queue(wgl->netdev);
	local_bh_enable();
}

void wgl_netdev_detach(struct wgl_device *wgl)
{
	netif_carrier_off(wgl->netdev);
	synchronize_net();
	/* The ring that filled is gone, and the next starts empty. */
	if (wgl->up)
		netif_wake_queue(wgl->netdev);
}

static int wgl_netdev_open(struct net_device *netdev)
{
	struct wgl_device *wgl = wgl_of(netdev);

	mutex_lock(&wgl->lock);
	wgl->up = true;
	napi_enable(&wgl->napi);
	netif_start_queue(netdev);
	mutex_unlock(&wgl->lock);
	return 0;
}

static int wgl_netdev_stop(struct net_device *netdev)
{
	struct wgl_device *wgl = wgl_of(netdev);

	mutex_lock(&wgl->lock);
	netif_stop_queue(netdev);
	napi_disable(&wgl->napi);
	wgl->up = false;
	mutex_unlock(&wgl->lock);
	return 0;
}

static void wgl_get_stats64(struct net_device *netdev, struct rtnl_link_stats64 *stats)
{
	struct wgl_device *wgl = wgl_of(netdev);

	dev_fetch_sw_netstats(stats, netdev->tstats);
	stats->tx_dropped = atomic64_read(&wgl->counters[WIGLAN_A_COUNTERS_TX_DROPPED]);
	stats->rx_dropped = atomic64_read(&wgl->counters[WIGLAN_A_COUNTERS_RX_DROPPED]);
}

static const struct net_device_ops wgl_netdev_ops = {
	.ndo_open = wgl_netdev_open,
	.ndo_stop = wgl_netdev_stop,
	.ndo_start_xmit = wgl_start_xmit,
	.ndo_get_stats64 = wgl_get_stats64,
	.ndo_set_mac_address = eth_mac_addr,
	.ndo_validate_addr = eth_validate_addr,
};

struct wgl_device *wgl_from_netdev(const struct net_device *netdev)
{
	return netdev->netdev_ops == &wgl_netdev_ops ? wgl_of(netdev) : NULL;
}

/* A move between namespaces looks like an unregistration in one and a registration in the other. */
static int wgl_netdev_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *netdev = netdev_notifier_info_to_dev(info);
	struct wgl_device *wgl = wgl_from_netdev(netdev);
	bool arrives = event == NETDEV_REGISTER;

	if (!wgl || (!arrives && event != NETDEV_UNREGISTER))
		return NOTIFY_DONE;

	mutex_lock(&wgl->lock);
	wgl_session_revoke(wgl);
	if (wgl->listed != arrives) {
		wgl->listed = arrives;
		wgl_notify(wgl, wgl->listed ? WIGLAN_CMD_ADD_NTF : WIGLAN_CMD_DEL_NTF);
	}
	mutex_unlock(&wgl->lock);
	return NOTIFY_OK;
}

struct notifier_block wgl_netdev_notifier = {
	.notifier_call = wgl_netdev_event,
};

int wgl_netdev_register(struct wgl_device *wgl)
{
	struct net_device *netdev;
	int err = -ENOMEM;

	netdev = alloc_netdev(sizeof(wgl), "wgl%d", NET_NAME_ENUM, ether_setup);
	if (!netdev)
		return -ENOMEM;
	netdev->tstats = netdev_alloc_pcpu_stats(struct pcpu_sw_netstats);
	if (!netdev->tstats)
		goto free_netdev;

	wgl->netdev = netdev;
	*(struct wgl_device **)netdev_priv(netdev) = wgl;
	SET_NETDEV_DEV(netdev, &wgl->card.pci->dev);
	netdev->netdev_ops = &wgl_netdev_ops;
	netdev->priv_flags |= IFF_LIVE_ADDR_CHANGE;
	netdev->max_mtu = MAX_MTU;
	if (is_valid_ether_addr(wgl->card.address))
		eth_hw_addr_set(netdev, wgl->card.address);
	else
		eth_hw_addr_random(netdev);
	netif_napi_add(netdev, &wgl->napi, wgl_napi_poll);
	netif_carrier_off(netdev);

	err = register_netdev(netdev);
	if (err)
		goto free_stats;
	return 0;

free_stats:
	free_percpu(netdev->tstats);
free_netdev:
	free_netdev(netdev);
	return err;
}

void wgl_netdev_unregister(struct wgl_device *wgl)
{
	unregister_netdev(wgl->netdev);
	free_percpu(wgl->netdev->tstats);
	free_netdev(wgl->netdev);
}
