// SPDX-License-Identifier: GPL-2.0
/* The network interface. */
#include <linux/etherdevice.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>

#include "core/registration.h"
#include "ether/ether.h"
#include "ether/ethtool.h"
#include "ether/frames.h"
#include "ether/netdev.h"

#define MAX_MTU 9000

static int wgl_netdev_open(struct net_device *netdev)
{
	struct wgl_ether *ether = netdev_priv(netdev);

	mutex_lock(&ether->wgl->lock);
	ether->up = true;
	napi_enable(&ether->napi);
	netif_start_queue(netdev);
	mutex_unlock(&ether->wgl->lock);
	wgl_set_down(ether->wgl, false);
	return 0;
}

static int wgl_netdev_stop(struct net_device *netdev)
{
	struct wgl_ether *ether = netdev_priv(netdev);

	mutex_lock(&ether->wgl->lock);
	netif_stop_queue(netdev);
	napi_disable(&ether->napi);
	ether->up = false;
	mutex_unlock(&ether->wgl->lock);
	wgl_set_down(ether->wgl, true);
	return 0;
}

static void wgl_get_stats64(struct net_device *netdev, struct rtnl_link_stats64 *stats)
{
	struct wgl_device *wgl = wgl_of(netdev);

	dev_fetch_sw_netstats(stats, netdev->tstats);
	stats->tx_dropped = atomic64_read(&wgl->counters[WIGLAN_A_COUNTERS_TX_DROPPED]);
	stats->rx_dropped = atomic64_read(&wgl->counters[WIGLAN_A_COUNTERS_RX_DROPPED]);

	stats->tx_dropped += atomic64_read(&wgl->tx_dropped);
	stats->tx_aborted_errors = atomic64_read(&wgl->tx_aborted);
	stats->tx_errors = stats->tx_aborted_errors;
	stats->rx_crc_errors = atomic64_read(&wgl->rx_crc_errors);
	stats->rx_errors = stats->rx_crc_errors + atomic64_read(&wgl->rx_lost);
}

static const struct net_device_ops wgl_netdev_ops = {
	.ndo_open = wgl_netdev_open,
	.ndo_stop = wgl_netdev_stop,
	.ndo_start_xmit = wgl_start_xmit,
	.ndo_get_stats64 = wgl_get_stats64,
	.ndo_set_mac_address = eth_mac_addr,
	.ndo_validate_addr = eth_validate_addr,
};

static int wgl_change_type(struct net_device *netdev, unsigned short type)
{
	bool was_up = netif_running(netdev);
	int verdict, err;

	if (netdev->type == type)
		return 0;
	if (netdev_has_any_upper_dev(netdev))
		return -EBUSY;

	dev_close(netdev);
	verdict = call_netdevice_notifiers(NETDEV_PRE_TYPE_CHANGE, netdev);
	if (!notifier_to_errno(verdict)) {
		netdev->type = type;
		call_netdevice_notifiers(NETDEV_POST_TYPE_CHANGE, netdev);
	}
	err = was_up ? dev_open(netdev, NULL) : 0;
	return notifier_to_errno(verdict) ? -EBUSY : err;
}

static int wgl_netdev_set_framing(struct wgl_session *session, u32 framing)
{
	bool ethernet = framing == WIGLAN_DESCRIPTOR_ETHERNET;
	struct wgl_device *wgl = session->wgl;
	int err = -ENODEV;

	if (!ethernet && framing != WIGLAN_DESCRIPTOR_RADIOTAP)
		return -EINVAL;
	/* The interface revokes its session under RTNL before it leaves. */
	rtnl_lock();
	if (rcu_access_pointer(wgl->session) == session)
		err = wgl_change_type(wgl_ether_of(wgl)->netdev,
				      ethernet ? ARPHRD_ETHER : ARPHRD_IEEE80211_RADIOTAP);
	rtnl_unlock();
	return err;
}

/* A move between namespaces looks like an unregistration in one and a registration in the other. */
static int wgl_netdev_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *netdev = netdev_notifier_info_to_dev(info);
	struct wgl_interface interface = { .ifindex = netdev->ifindex };

	if (netdev->netdev_ops != &wgl_netdev_ops)
		return NOTIFY_DONE;
	if (event == NETDEV_REGISTER || event == NETDEV_CHANGENAME || event == NETDEV_CHANGEADDR)
		interface.net = dev_net(netdev);
	else if (event != NETDEV_UNREGISTER)
		return NOTIFY_DONE;

	strscpy(interface.name, netdev->name, sizeof(interface.name));
	memcpy(interface.address, netdev->dev_addr, ETH_ALEN);
	wgl_set_interface(wgl_of(netdev), &interface);
	return NOTIFY_OK;
}

struct notifier_block wgl_netdev_notifier = {
	.notifier_call = wgl_netdev_event,
};

static int wgl_netdev_add(struct wgl_device *wgl)
{
	struct net_device *netdev;
	struct wgl_ether *ether;
	int err = -ENOMEM;

	netdev = alloc_netdev(sizeof(*ether), "wgl%d", NET_NAME_ENUM, ether_setup);
	if (!netdev)
		return -ENOMEM;
	netdev->tstats = netdev_alloc_pcpu_stats(struct pcpu_sw_netstats);
	if (!netdev->tstats)
		goto free_netdev;

	ether = netdev_priv(netdev);
	ether->wgl = wgl;
	ether->netdev = netdev;
	wgl->frontend_data = ether;
	SET_NETDEV_DEV(netdev, &wgl->card.pci->dev);
	netdev->netdev_ops = &wgl_netdev_ops;
	netdev->ethtool_ops = &wgl_ethtool_ops;
	netdev->priv_flags |= IFF_LIVE_ADDR_CHANGE;
	netdev->max_mtu = MAX_MTU;
	if (is_valid_ether_addr(wgl->card.address))
		eth_hw_addr_set(netdev, wgl->card.address);
	else
		eth_hw_addr_random(netdev);
	netif_napi_add(netdev, &ether->napi, wgl_napi_poll);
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

static void wgl_netdev_remove(struct wgl_device *wgl)
{
	struct net_device *netdev = wgl_ether_of(wgl)->netdev;

	unregister_netdev(netdev);
	free_percpu(netdev->tstats);
	free_netdev(netdev);
}

static void wgl_netdev_set_present(struct wgl_device *wgl, bool present)
{
	if (present)
		netif_device_attach(wgl_ether_of(wgl)->netdev);
	else
		netif_device_detach(wgl_ether_of(wgl)->netdev);
}

static void wgl_netdev_set_carrier(struct wgl_device *wgl, bool on)
{
	if (on)
		netif_carrier_on(wgl_ether_of(wgl)->netdev);
	else
		netif_carrier_off(wgl_ether_of(wgl)->netdev);
}

const struct wgl_frontend_ops wgl_ether_ops = {
	.add = wgl_netdev_add,
	.remove = wgl_netdev_remove,
	.set_present = wgl_netdev_set_present,
	.set_framing = wgl_netdev_set_framing,
	.set_carrier = wgl_netdev_set_carrier,
	.kick = wgl_frames_kick,
	.detach = wgl_frames_detach,
};
