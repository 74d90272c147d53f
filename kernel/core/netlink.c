// SPDX-License-Identifier: GPL-2.0
/* Netlink commands. Each runs with its device's lock held. */
#include <net/sock.h>

#include "core/message.h"
#include "core/netlink.h"
#include "core/relay.h"

#define MAX_DAEMON_ERROR 133

static const struct nla_policy wgl_get_policy[] = {
	[ATTR(IFINDEX)] = { .type = NLA_U32 },
};

static const struct nla_policy wgl_set_policy[] = {
	[ATTR(IFINDEX)] = { .type = NLA_U32 },
	[ATTR(FREQ_KHZ)] = { .type = NLA_U32 },
	[ATTR(RATE_HZ)] = { .type = NLA_U32 },
	[ATTR(TXPOWER_CDBM)] = { .type = NLA_S32 },
	[ATTR(GAIN_CDB)] = NLA_POLICY_MIN(NLA_S32, WGL_GAIN_AUTO),
	[ATTR(CHAINS)] = NLA_POLICY_MAX(NLA_U32, 4),
	[ATTR(BLOB_VERSION)] = { .type = NLA_U32 },
	[ATTR(BLOB)] = { .type = NLA_BINARY, .len = WIGLAN_MAX_BLOB },
	[ATTR(GENERATION)] = { .type = NLA_U32 },
};

static const struct nla_policy wgl_query_policy[] = {
	[ATTR(IFINDEX)] = { .type = NLA_U32 },
	[ATTR(TOPIC)] = { .type = NLA_NUL_STRING, .len = WIGLAN_MAX_TOPIC },
	[ATTR(CURSOR)] = { .type = NLA_U32 },
};

static const struct nla_policy wgl_reply_policy[] = {
	[ATTR(IFINDEX)] = { .type = NLA_U32 },
	[ATTR(SEQUENCE)] = { .type = NLA_U32 },
	[ATTR(TEXT)] = { .type = NLA_NUL_STRING, .len = WIGLAN_MAX_TEXT },
	[ATTR(ERROR)] = NLA_POLICY_MAX(NLA_U32, MAX_DAEMON_ERROR),
	[ATTR(CURSOR)] = { .type = NLA_U32 },
};

static const struct nla_policy wgl_announce_policy[] = {
	[ATTR(IFINDEX)] = { .type = NLA_U32 },
	[ATTR(TEXT)] = { .type = NLA_NUL_STRING, .len = WIGLAN_MAX_TEXT },
};

static bool wgl_lacks(struct genl_info *info, int type)
{
	if (!GENL_REQ_ATTR_CHECK(info, type))
		return false;
	GENL_SET_ERR_MSG(info, "a required attribute is missing");
	return true;
}

static int wgl_get(struct wgl_device *wgl, struct genl_info *info)
{
	struct sk_buff *skb = wgl_device_message(wgl, WIGLAN_CMD_GET, info);

	return skb ? genlmsg_reply(skb, info) : -ENOMEM;
}

static int wgl_dump_one(struct sk_buff *skb, struct netlink_callback *callback,
			struct wgl_device *wgl)
{
	void *header = genlmsg_put(skb, NETLINK_CB(callback->skb).portid, callback->nlh->nlmsg_seq,
				   &wgl_family, NLM_F_MULTI, WIGLAN_CMD_GET);

	if (!header)
		return -EMSGSIZE;
	if (wgl_put_device(skb, wgl)) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return 0;
}

static int wgl_dump_start(struct netlink_callback *callback)
{
	callback->min_dump_alloc = DEVICE_MESSAGE_SIZE;
	return 0;
}

/* A dump resumes at a card's number, so it misses none when others come or go between its parts. */
static int wgl_dump(struct sk_buff *skb, struct netlink_callback *callback)
{
	unsigned long number = callback->args[0];
	struct wgl_device *wgl;
	int err = 0;

	while (!err && (wgl = wgl_device_next(sock_net(skb->sk), &number))) {
		err = wgl_dump_one(skb, callback, wgl);
		wgl_device_leave(wgl);
		if (!err)
			callback->args[0] = ++number;
	}
	return skb->len ?: err;
}

static int wgl_take_card_settings(struct wgl_settings *new, const struct wgl_limits *limits,
				  struct genl_info *info)
{
	const struct {
		int type;
		void *field;
		s64 low, high;
	} ranges[] = {
		{ ATTR(FREQ_KHZ), &new->tuning.freq_khz, limits->min_freq_khz,
		  limits->max_freq_khz },
		{ ATTR(RATE_HZ), &new->tuning.rate_hz, limits->min_rate_hz, limits->max_rate_hz },
		{ ATTR(TXPOWER_CDBM), &new->tuning.txpower_cdbm, limits->min_txpower_cdbm,
		  limits->max_txpower_cdbm },
		{ ATTR(GAIN_CDB), &new->gain_cdb, WGL_GAIN_AUTO, limits->max_gain_cdb },
		{ ATTR(CHAINS), &new->chains, 0, limits->chains },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(ranges); i++) {
		const struct nlattr *attr = info->attrs[ranges[i].type];
		s64 value;

		if (!attr)
			continue;
		value = wgl_set_policy[ranges[i].type].type == NLA_S32 ? (s64)nla_get_s32(attr) :
									 (s64)nla_get_u32(attr);
		if (value < ranges[i].low || value > ranges[i].high) {
			NL_SET_ERR_MSG_ATTR(info->extack, attr,
					    "the value is outside the card's range");
			return -ERANGE;
		}
		nla_memcpy(ranges[i].field, attr, sizeof(u32));
	}
	return 0;
}

static int wgl_take_settings(struct wgl_settings *new, const struct wgl_limits *limits,
			     struct genl_info *info)
{
	struct nlattr *generation = info->attrs[ATTR(GENERATION)], *blob = info->attrs[ATTR(BLOB)];

	if (generation && nla_get_u32(generation) != new->generation) {
		NL_SET_ERR_MSG_ATTR(info->extack, generation,
				    "the settings have changed meanwhile");
		return -EAGAIN;
	}
	new->generation++;
	if (blob) {
		if (wgl_lacks(info, ATTR(BLOB_VERSION)))
			return -EINVAL;
		new->blob_version = nla_get_u32(info->attrs[ATTR(BLOB_VERSION)]);
		new->blob_length = nla_memcpy(new->blob, blob, sizeof(new->blob));
	}
	return wgl_take_card_settings(new, limits, info);
}

static int wgl_check_retuning(const struct wgl_device *wgl, const struct wgl_tuning *wanted,
			      struct genl_info *info)
{
	const struct wgl_tuning *old = &wgl->settings.tuning;

	if (!wgl->card.limits.fixed_tuning || !wgl->stream_rate_hz ||
	    (wanted->freq_khz == old->freq_khz && wanted->rate_hz == old->rate_hz))
		return 0;
	GENL_SET_ERR_MSG(info,
			 "this card takes a new freq or rate only while its daemon is stopped");
	return -EBUSY;
}

/* Returns the settings that a request would lead to, for the caller to free, or an ERR_PTR(). */
static struct wgl_settings *wgl_propose(struct wgl_device *wgl, struct genl_info *info)
{
	struct wgl_settings *new = kmemdup(&wgl->settings, sizeof(*new), GFP_KERNEL);
	int err = new ? wgl_take_settings(new, &wgl->card.limits, info) : -ENOMEM;

	if (!err)
		err = wgl_check_retuning(wgl, &new->tuning, info);
	if (!err)
		return new;
	kfree(new);
	return ERR_PTR(err);
}

static struct sk_buff *wgl_set_question(struct wgl_device *wgl, struct genl_info *info)
{
	struct wgl_settings *new = wgl_propose(wgl, info);
	struct sk_buff *skb;

	if (IS_ERR(new))
		return ERR_CAST(new);
	skb = wgl_message(DEVICE_MESSAGE_SIZE, WIGLAN_CMD_CHECK_RELAY, NULL);
	skb = wgl_finish(skb, !skb || wgl_put_settings(skb, new));
	kfree(new);
	return skb ?: ERR_PTR(-ENOMEM);
}

static int wgl_set_commit(struct wgl_device *wgl, struct genl_info *info)
{
	struct wgl_settings *new = wgl_propose(wgl, info);

	if (IS_ERR(new))
		return PTR_ERR(new);
	wgl->settings = *new;
	kfree(new);
	wgl_device_tune(wgl);
	wgl_notify(wgl, WIGLAN_CMD_CHANGE_NTF);
	return 0;
}

static const struct wgl_request_ops wgl_set_request = {
	.question = wgl_set_question,
	.commit = wgl_set_commit,
	.privileged = true,
};

/* GENL_UNS_ADMIN_PERM would give no text, and would refuse a daemon that has dropped its rights. */
static bool wgl_from_admin(struct sk_buff *request, struct genl_info *info)
{
	if (netlink_ns_capable(request, genl_info_net(info)->user_ns, CAP_NET_ADMIN))
		return true;
	GENL_SET_ERR_MSG(info, "this needs CAP_NET_ADMIN");
	return false;
}

/* The daemon only checks here, and applies what it hears of later, so a timeout splits nothing. */
static int wgl_set(struct wgl_device *wgl, struct sk_buff *request, struct genl_info *info)
{
	struct wgl_settings *new;

	if (wgl_port_sent(&wgl->daemon, request)) {
		if (!wgl_relay_is_asking(wgl, &wgl_set_request))
			return wgl_set_commit(wgl, info);
		/* What the daemon is checking must be what is then stored. */
		GENL_SET_ERR_MSG(info, "another change is under way");
		return -EAGAIN;
	}
	if (!wgl_from_admin(request, info))
		return -EPERM;

	/* A bad request is refused at once, while the error can still point at its attribute. */
	new = wgl_propose(wgl, info);
	if (IS_ERR(new))
		return PTR_ERR(new);
	kfree(new);
	return wgl_relay_submit(wgl, &wgl_set_request, request, info);
}

static struct sk_buff *wgl_topic_question(struct wgl_device *wgl, struct genl_info *info)
{
	const struct nlattr *topic = info->attrs[ATTR(TOPIC)], *cursor = info->attrs[ATTR(CURSOR)];
	bool query = info->genlhdr->cmd == WIGLAN_CMD_QUERY;
	struct sk_buff *skb;
	bool full;

	skb = wgl_message(nla_len(topic), query ? WIGLAN_CMD_QUERY_RELAY : WIGLAN_CMD_COMMAND_RELAY,
			  NULL);
	full = !skb || nla_put_string(skb, ATTR(TOPIC), nla_data(topic)) ||
	       (cursor && nla_put_u32(skb, ATTR(CURSOR), nla_get_u32(cursor)));
	return wgl_finish(skb, full) ?: ERR_PTR(-ENOMEM);
}

static const struct wgl_request_ops wgl_query_request = {
	.question = wgl_topic_question,
};

static const struct wgl_request_ops wgl_command_request = {
	.question = wgl_topic_question,
	.privileged = true,
};

static int wgl_ask(struct wgl_device *wgl, const struct wgl_request_ops *ops,
		   struct sk_buff *request, struct genl_info *info)
{
	if (ops->privileged && !wgl_from_admin(request, info))
		return -EPERM;
	if (wgl_lacks(info, ATTR(TOPIC)))
		return -EINVAL;
	return wgl_relay_submit(wgl, ops, request, info);
}

static bool wgl_from_daemon(struct wgl_device *wgl, struct sk_buff *request, struct genl_info *info)
{
	if (wgl_port_sent(&wgl->daemon, request))
		return true;
	GENL_SET_ERR_MSG(info, "only the interface's daemon may send this");
	return false;
}

static int wgl_reply(struct wgl_device *wgl, struct sk_buff *request, struct genl_info *info)
{
	struct nlattr *text = info->attrs[ATTR(TEXT)], *error = info->attrs[ATTR(ERROR)];
	struct nlattr *cursor = info->attrs[ATTR(CURSOR)];
	const struct wgl_answer answer = {
		.error = error ? -nla_get_u32(error) : 0,
		.text = text ? nla_data(text) : NULL,
		.more = !!cursor,
		.cursor = cursor ? nla_get_u32(cursor) : 0,
	};
	int err;

	if (wgl_lacks(info, ATTR(SEQUENCE)))
		return -EINVAL;
	if (!wgl_from_daemon(wgl, request, info))
		return -EPERM;
	err = wgl_relay_answer(wgl, nla_get_u32(info->attrs[ATTR(SEQUENCE)]), &answer);
	if (err)
		GENL_SET_ERR_MSG(info, "no one waits for that reply");
	return err;
}

static int wgl_announce(struct wgl_device *wgl, struct sk_buff *request, struct genl_info *info)
{
	struct nlattr *text = info->attrs[ATTR(TEXT)];
	struct sk_buff *skb;
	bool full;

	if (wgl_lacks(info, ATTR(TEXT)))
		return -EINVAL;
	if (!wgl_from_daemon(wgl, request, info))
		return -EPERM;

	skb = wgl_message(nla_len(text), WIGLAN_CMD_DAEMON_NTF, NULL);
	full = !skb || wgl_put_identity(skb, wgl) ||
	       nla_put_string(skb, ATTR(TEXT), nla_data(text));
	skb = wgl_finish(skb, full);
	if (!skb)
		return -ENOMEM;
	genlmsg_multicast_netns(&wgl_family, genl_info_net(info), skb, 0, 0, GFP_KERNEL);
	return 0;
}

static int wgl_command(struct wgl_device *wgl, struct sk_buff *request, struct genl_info *info)
{
	switch (info->genlhdr->cmd) {
	case WIGLAN_CMD_GET:
		return wgl_get(wgl, info);
	case WIGLAN_CMD_SET:
		return wgl_set(wgl, request, info);
	case WIGLAN_CMD_QUERY:
		return wgl_ask(wgl, &wgl_query_request, request, info);
	case WIGLAN_CMD_COMMAND:
		return wgl_ask(wgl, &wgl_command_request, request, info);
	case WIGLAN_CMD_REPLY:
		return wgl_reply(wgl, request, info);
	case WIGLAN_CMD_ANNOUNCE:
		return wgl_announce(wgl, request, info);
	default:
		return -EOPNOTSUPP;
	}
}

/* The family's pre_doit could find the device, but its type differs between kernels. */
static int wgl_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct nlattr *ifindex = info->attrs[ATTR(IFINDEX)];
	struct wgl_device *wgl;
	int err;

	if (wgl_lacks(info, ATTR(IFINDEX)))
		return -EINVAL;
	wgl = wgl_device_find(genl_info_net(info), nla_get_u32(ifindex));
	if (!wgl) {
		NL_SET_ERR_MSG_ATTR(info->extack, ifindex, "not a wiglan interface");
		return -ENODEV;
	}
	err = wgl_command(wgl, skb, info);
	wgl_device_leave(wgl);
	return err;
}

#define WGL_POLICY(name) \
	.policy = wgl_##name##_policy, .maxattr = ARRAY_SIZE(wgl_##name##_policy) - 1

static const struct genl_ops wgl_ops[] = {
	{ .cmd = WIGLAN_CMD_GET,
	  .doit = wgl_doit,
	  WGL_POLICY(get),
	  .start = wgl_dump_start,
	  .dumpit = wgl_dump },
	{ .cmd = WIGLAN_CMD_SET, .doit = wgl_doit, WGL_POLICY(set) },
	{ .cmd = WIGLAN_CMD_QUERY, .doit = wgl_doit, WGL_POLICY(query) },
	{ .cmd = WIGLAN_CMD_REPLY, .doit = wgl_doit, WGL_POLICY(reply) },
	{ .cmd = WIGLAN_CMD_ANNOUNCE, .doit = wgl_doit, WGL_POLICY(announce) },
	{ .cmd = WIGLAN_CMD_COMMAND, .doit = wgl_doit, WGL_POLICY(query) },
};

int __init wgl_netlink_register(void)
{
	wgl_family.ops = wgl_ops;
	wgl_family.n_ops = ARRAY_SIZE(wgl_ops);
	return genl_register_family(&wgl_family);
}

void wgl_netlink_unregister(void)
{
	genl_unregister_family(&wgl_family);
}
