// SPDX-License-Identifier: GPL-2.0
/* Building netlink messages, and sending events. */
#include "core/message.h"

static const struct genl_multicast_group wgl_groups[] = {
	{ .name = WIGLAN_MCGRP_EVENTS },
};

struct genl_family wgl_family __ro_after_init = {
	.name = WIGLAN_FAMILY_NAME,
	.version = WIGLAN_FAMILY_VERSION,
	.netnsok = true,
	.parallel_ops = true,
	.module = THIS_MODULE,
	.mcgrps = wgl_groups,
	.n_mcgrps = ARRAY_SIZE(wgl_groups),
};

struct sk_buff *wgl_message(size_t size, u8 command, struct genl_info *info)
{
	struct sk_buff *skb = genlmsg_new(size + 64, GFP_KERNEL);

	if (skb && !genlmsg_put(skb, info ? info->snd_portid : 0, info ? info->snd_seq : 0,
				&wgl_family, 0, command)) {
		nlmsg_free(skb);
		return NULL;
	}
	return skb;
}

struct sk_buff *wgl_finish(struct sk_buff *skb, bool failed)
{
	if (failed) {
		nlmsg_free(skb);
		return NULL;
	}
	nlmsg_end(skb, nlmsg_hdr(skb));
	return skb;
}

bool wgl_put_identity(struct sk_buff *skb, struct wgl_device *wgl)
{
	return nla_put_u32(skb, ATTR(IFINDEX), wgl->interface.ifindex) ||
	       nla_put_string(skb, ATTR(IFNAME), wgl->interface.name);
}

static bool wgl_put_limits(struct sk_buff *skb, const struct wgl_limits *limits)
{
	return nla_put_u32(skb, ATTR(MAX_CHAINS), limits->chains) ||
	       nla_put_u32(skb, ATTR(MIN_FREQ_KHZ), limits->min_freq_khz) ||
	       nla_put_u32(skb, ATTR(MAX_FREQ_KHZ), limits->max_freq_khz) ||
	       nla_put_u32(skb, ATTR(MIN_RATE_HZ), limits->min_rate_hz) ||
	       nla_put_u32(skb, ATTR(MAX_RATE_HZ), limits->max_rate_hz) ||
	       nla_put_s32(skb, ATTR(MIN_TXPOWER_CDBM), limits->min_txpower_cdbm) ||
	       nla_put_s32(skb, ATTR(MAX_TXPOWER_CDBM), limits->max_txpower_cdbm) ||
	       nla_put_u32(skb, ATTR(MAX_GAIN_CDB), limits->max_gain_cdb) ||
	       nla_put_s32(skb, ATTR(FULL_SCALE_CDBM), limits->full_scale_cdbm);
}

bool wgl_put_settings(struct sk_buff *skb, const struct wgl_settings *settings)
{
	return nla_put_u32(skb, ATTR(FREQ_KHZ), settings->tuning.freq_khz) ||
	       nla_put_u32(skb, ATTR(RATE_HZ), settings->tuning.rate_hz) ||
	       nla_put_s32(skb, ATTR(TXPOWER_CDBM), settings->tuning.txpower_cdbm) ||
	       nla_put_s32(skb, ATTR(GAIN_CDB), settings->gain_cdb) ||
	       nla_put_u32(skb, ATTR(CHAINS), settings->chains) ||
	       nla_put_u32(skb, ATTR(BLOB_VERSION), settings->blob_version) ||
	       nla_put(skb, ATTR(BLOB), settings->blob_length, settings->blob) ||
	       nla_put_u32(skb, ATTR(GENERATION), settings->generation);
}

static bool wgl_put_counters(struct sk_buff *skb, struct wgl_device *wgl)
{
	struct nlattr *nest = nla_nest_start(skb, ATTR(COUNTERS));
	int type;

	if (!nest)
		return true;
	for (type = WIGLAN_A_COUNTERS_PAD + 1; type <= WIGLAN_A_COUNTERS_MAX; type++)
		if (nla_put_u64_64bit(skb, type, atomic64_read(&wgl->counters[type]),
				      WIGLAN_A_COUNTERS_PAD))
			return true;
	nla_nest_end(skb, nest);
	return false;
}

bool wgl_put_device(struct sk_buff *skb, struct wgl_device *wgl)
{
	return wgl_put_identity(skb, wgl) || nla_put_string(skb, ATTR(NODE), wgl->node_name) ||
	       nla_put(skb, ATTR(ADDRESS), ETH_ALEN, wgl->interface.address) ||
	       nla_put_string(skb, ATTR(BUS), pci_name(wgl->card.pci)) ||
	       (wgl->daemon.socket && nla_put_flag(skb, ATTR(DAEMON))) ||
	       (wgl->carrier && nla_put_flag(skb, ATTR(CARRIER))) ||
	       (wgl->down && nla_put_flag(skb, ATTR(DOWN))) ||
	       (wgl->holds & WGL_BLOCKED && nla_put_flag(skb, ATTR(BLOCKED))) ||
	       wgl_put_limits(skb, &wgl->card.limits) || wgl_put_settings(skb, &wgl->settings) ||
	       wgl_put_counters(skb, wgl);
}

struct sk_buff *wgl_device_message(struct wgl_device *wgl, u8 command, struct genl_info *info)
{
	struct sk_buff *skb = wgl_message(DEVICE_MESSAGE_SIZE, command, info);

	return wgl_finish(skb, !skb || wgl_put_device(skb, wgl));
}

void wgl_notify(struct wgl_device *wgl, u8 command)
{
	struct sk_buff *skb = wgl_device_message(wgl, command, NULL);

	if (skb)
		genlmsg_multicast_netns(&wgl_family, wgl->interface.net, skb, 0, 0, GFP_KERNEL);
}
