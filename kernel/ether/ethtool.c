// SPDX-License-Identifier: GPL-2.0
/* ethtool. Its rings are those of frames; its coalescing is of windows (rx) and bursts (tx). */
#include <linux/log2.h>

#include "core/selftest.h"
#include "core/session.h"
#include "ether/ether.h"
#include "ether/ethtool.h"

#define MIN_FRAME_ENTRIES  64
#define MAX_FRAME_ENTRIES  4096
#define MAX_COALESCE_USECS 100000

#define FIRST_COUNTER WIGLAN_A_COUNTERS_TX_FRAMES
#define COUNTERS      (WIGLAN_A_COUNTERS_MAX + 1 - FIRST_COUNTER)

static const char wgl_counter_names[FIRST_COUNTER + COUNTERS][ETH_GSTRING_LEN] = {
	[WIGLAN_A_COUNTERS_TX_FRAMES] = "tx_frames",
	[WIGLAN_A_COUNTERS_TX_DROPPED] = "tx_dropped",
	[WIGLAN_A_COUNTERS_TX_RING_FULL] = "tx_ring_full",
	[WIGLAN_A_COUNTERS_RX_FRAMES] = "rx_frames",
	[WIGLAN_A_COUNTERS_RX_DROPPED] = "rx_dropped",
	[WIGLAN_A_COUNTERS_BAD_DESCRIPTORS] = "bad_descriptors",
	[WIGLAN_A_COUNTERS_BAD_COMPLETIONS] = "bad_completions",
	[WIGLAN_A_COUNTERS_INTERRUPTS] = "interrupts",
	[WIGLAN_A_COUNTERS_POLLED_COMPLETIONS] = "polled_completions",
	[WIGLAN_A_COUNTERS_RESETS] = "resets",
	[WIGLAN_A_COUNTERS_DAEMON_STALLS] = "daemon_stalls",
	[WIGLAN_A_COUNTERS_TX_SLIPS] = "tx_slips",
	[WIGLAN_A_COUNTERS_RX_SLIPS] = "rx_slips",
};

static const char wgl_test_names[WGL_TESTS][ETH_GSTRING_LEN] = {
	[WGL_TEST_REGISTERS] = "Registers (online)",
	[WGL_TEST_INTERRUPT] = "Interrupt (offline)",
	[WGL_TEST_LOOPBACK] = "Loopback (offline)",
};

static void wgl_get_drvinfo(struct net_device *netdev, struct ethtool_drvinfo *info)
{
	const struct wgl_card *card = &wgl_of(netdev)->card;

	strscpy(info->driver, KBUILD_MODNAME, sizeof(info->driver));
	strscpy(info->bus_info, pci_name(card->pci), sizeof(info->bus_info));
	snprintf(info->fw_version, sizeof(info->fw_version), "%u.%u", card->major, card->minor);
}

/* The two directions take turns on the air. */
static int wgl_get_link_ksettings(struct net_device *netdev, struct ethtool_link_ksettings *link)
{
	u32 speed_mbps = netif_carrier_ok(netdev) ? READ_ONCE(wgl_of(netdev)->speed_mbps) : 0;

	link->base.speed = speed_mbps ?: SPEED_UNKNOWN;
	link->base.duplex = speed_mbps ? DUPLEX_HALF : DUPLEX_UNKNOWN;
	link->base.port = PORT_OTHER;
	return 0;
}

static int wgl_get_sset_count(struct net_device *netdev, int set)
{
	if (set == ETH_SS_STATS)
		return COUNTERS;
	return set == ETH_SS_TEST ? WGL_TESTS : -EOPNOTSUPP;
}

static void wgl_get_strings(struct net_device *netdev, u32 set, u8 *names)
{
	if (set == ETH_SS_STATS)
		memcpy(names, wgl_counter_names + FIRST_COUNTER, COUNTERS * ETH_GSTRING_LEN);
	if (set == ETH_SS_TEST)
		memcpy(names, wgl_test_names, sizeof(wgl_test_names));
}

static void wgl_get_stats(struct net_device *netdev, struct ethtool_stats *stats, u64 *values)
{
	unsigned int i;

	for (i = 0; i < COUNTERS; i++)
		values[i] = atomic64_read(&wgl_of(netdev)->counters[FIRST_COUNTER + i]);
}

static void wgl_self_test(struct net_device *netdev, struct ethtool_test *test, u64 *results)
{
	int errors[WGL_TESTS] = {};
	unsigned int i;

	wgl_selftest(wgl_of(netdev), test->flags & ETH_TEST_FL_OFFLINE, errors);
	for (i = 0; i < WGL_TESTS; i++) {
		results[i] = -errors[i];
		if (errors[i])
			test->flags |= ETH_TEST_FL_FAILED;
	}
}

static void wgl_get_ringparam(struct net_device *netdev, struct ethtool_ringparam *rings,
			      struct kernel_ethtool_ringparam *more, struct netlink_ext_ack *extack)
{
	const struct wgl_device *wgl = wgl_of(netdev);

	rings->tx_max_pending = MAX_FRAME_ENTRIES;
	rings->rx_max_pending = MAX_FRAME_ENTRIES;
	rings->tx_pending = wgl->tx_entries;
	rings->rx_pending = wgl->rx_entries;
}

static int wgl_set_ringparam(struct net_device *netdev, struct ethtool_ringparam *rings,
			     struct kernel_ethtool_ringparam *more, struct netlink_ext_ack *extack)
{
	struct wgl_device *wgl = wgl_of(netdev);
	int err = 0;

	if (min(rings->tx_pending, rings->rx_pending) < MIN_FRAME_ENTRIES ||
	    !is_power_of_2(rings->tx_pending) || !is_power_of_2(rings->rx_pending)) {
		NL_SET_ERR_MSG_MOD(extack, "a ring's size is a power of two, from 64 to 4096");
		return -EINVAL;
	}

	mutex_lock(&wgl->lock);
	if (wgl_session_of(wgl)) {
		NL_SET_ERR_MSG_MOD(extack, "a daemon has the rings mapped; stop it first");
		err = -EBUSY;
	} else {
		wgl->tx_entries = rings->tx_pending;
		wgl->rx_entries = rings->rx_pending;
	}
	mutex_unlock(&wgl->lock);
	return err;
}

static int wgl_get_coalesce(struct net_device *netdev, struct ethtool_coalesce *wanted,
			    struct kernel_ethtool_coalesce *more, struct netlink_ext_ack *extack)
{
	const struct wgl_coalescing *queues = wgl_of(netdev)->card.coalescing;

	wanted->tx_coalesce_usecs = queues[WGL_BURSTS].usecs;
	wanted->tx_max_coalesced_frames = queues[WGL_BURSTS].count;
	wanted->rx_coalesce_usecs = queues[WGL_WINDOWS].usecs;
	wanted->rx_max_coalesced_frames = queues[WGL_WINDOWS].count;
	return 0;
}

/* A count with no delay could keep back the one result that the daemon waits for. */
static bool wgl_coalescing_valid(const struct wgl_coalescing *queue)
{
	return queue->usecs <= MAX_COALESCE_USECS && queue->count <= WGL_QUEUE_ENTRIES &&
	       (queue->usecs || queue->count <= 1);
}

static int wgl_set_coalesce(struct net_device *netdev, struct ethtool_coalesce *wanted,
			    struct kernel_ethtool_coalesce *more, struct netlink_ext_ack *extack)
{
	const struct wgl_coalescing queues[WGL_QUEUES] = {
		[WGL_BURSTS] = { wanted->tx_coalesce_usecs, wanted->tx_max_coalesced_frames },
		[WGL_WINDOWS] = { wanted->rx_coalesce_usecs, wanted->rx_max_coalesced_frames },
	};
	struct wgl_device *wgl = wgl_of(netdev);

	if (wgl->card.ops->serve) {
		NL_SET_ERR_MSG_MOD(extack, "this card's interrupts follow its stream");
		return -EOPNOTSUPP;
	}
	if (!wgl_coalescing_valid(&queues[WGL_BURSTS]) ||
	    !wgl_coalescing_valid(&queues[WGL_WINDOWS])) {
		NL_SET_ERR_MSG_MOD(extack,
				   "at most 100000 usecs and 128 frames; frames need usecs");
		return -EINVAL;
	}

	mutex_lock(&wgl->lock);
	memcpy(wgl->card.coalescing, queues, sizeof(queues));
	wgl_device_tune(wgl);
	mutex_unlock(&wgl->lock);
	return 0;
}

const struct ethtool_ops wgl_ethtool_ops = {
	.supported_coalesce_params = ETHTOOL_COALESCE_USECS | ETHTOOL_COALESCE_MAX_FRAMES,
	.get_drvinfo = wgl_get_drvinfo,
	.get_link = ethtool_op_get_link,
	.get_link_ksettings = wgl_get_link_ksettings,
	.get_ts_info = ethtool_op_get_ts_info,
	.get_sset_count = wgl_get_sset_count,
	.get_strings = wgl_get_strings,
	.get_ethtool_stats = wgl_get_stats,
	.self_test = wgl_self_test,
	.get_ringparam = wgl_get_ringparam,
	.set_ringparam = wgl_set_ringparam,
	.get_coalesce = wgl_get_coalesce,
	.set_coalesce = wgl_set_coalesce,
};
