// SPDX-License-Identifier: GPL-2.0
/* Asking nl80211 for the rules, and holding a tuning against them. */
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include <linux/nl80211.h>

#include "base/error.h"
#include "host/regulatory.h"

static uint32_t get_u32(const struct nlattr *nest, int type)
{
	const struct nlattr *attr = nla_find(nla_data(nest), nla_len(nest), type);

	return attr && nla_len(attr) == sizeof(uint32_t) ? nla_get_u32(attr) : 0;
}

static int read_domain(struct nl_msg *msg, void *context)
{
	struct nlattr *country =
		nlmsg_find_attr(nlmsg_hdr(msg), GENL_HDRLEN, NL80211_ATTR_REG_ALPHA2);
	struct nlattr *rules = nlmsg_find_attr(nlmsg_hdr(msg), GENL_HDRLEN, NL80211_ATTR_REG_RULES);
	struct regulatory_domain *domain = context;
	struct nlattr *rule;
	int left;

	if (!country || !rules)
		return NL_SKIP;
	nla_strlcpy(domain->country, country, sizeof(domain->country));
	nla_for_each_nested(rule, rules, left)
		if (domain->count < MAX_REGULATORY_RULES)
			domain->rules[domain->count++] = (struct regulatory_rule){
				get_u32(rule, NL80211_ATTR_FREQ_RANGE_START),
				get_u32(rule, NL80211_ATTR_FREQ_RANGE_END),
				get_u32(rule, NL80211_ATTR_FREQ_RANGE_MAX_BW),
				get_u32(rule, NL80211_ATTR_POWER_RULE_MAX_EIRP),
				get_u32(rule, NL80211_ATTR_REG_RULE_FLAGS),
			};
	return NL_OK;
}

int regulatory_get(struct regulatory_domain *domain, struct wiglan_error *err)
{
	struct nl_sock *netlink = nl_socket_alloc();
	int family = netlink && !genl_connect(netlink) ? genl_ctrl_resolve(netlink, "nl80211") : -1;

	*domain = (struct regulatory_domain){ 0 };
	if (family >= 0 &&
	    !nl_socket_modify_cb(netlink, NL_CB_VALID, NL_CB_CUSTOM, read_domain, domain) &&
	    genl_send_simple(netlink, family, NL80211_CMD_GET_REG, 0, 0) >= 0)
		nl_recvmsgs_default(netlink);
	nl_socket_free(netlink);
	return domain->count ? 0 : fail(err, ENOENT, "the kernel has no regulatory domain");
}

/* The rule for the frequencies just above @khz, or NULL. */
static const struct regulatory_rule *rule_above(const struct regulatory_domain *domain, int64_t khz)
{
	for (const struct regulatory_rule *r = domain->rules; r < domain->rules + domain->count;
	     r++)
		if (r->start_khz <= khz && khz < r->end_khz)
			return r;
	return NULL;
}

static int check_rule(const struct regulatory_rule *rule, struct card_tuning tuning,
		      struct wiglan_error *err)
{
	if (!rule)
		return fail(err, EPERM, "it has no rule for all of that band");
	if (rule->flags & NL80211_RRF_DFS)
		return fail(err, EPERM, "it asks for radar detection there, and wiglan has none");
	if (rule->flags & NL80211_RRF_NO_IR)
		return fail(err, EPERM, "no station may be the first to send there");
	if (tuning.rate_hz / 1000 > rule->max_width_khz)
		return fail(err, EPERM, "the widest signal there is %g MHz",
			    rule->max_width_khz / 1e3);
	if (tuning.txpower_cdbm > (int64_t)rule->max_eirp_cdbm)
		return fail(err, EPERM, "the most power there is %g dBm",
			    rule->max_eirp_cdbm / 100.0);
	return 0;
}

/* A signal may lie across several rules that adjoin, and must then obey them all. */
int regulatory_check(const struct regulatory_domain *domain, struct card_tuning tuning,
		     struct wiglan_error *err)
{
	int64_t half_khz = tuning.rate_hz / 2000;
	int64_t low_khz = tuning.freq_khz - half_khz, high_khz = tuning.freq_khz + half_khz;

	for (int64_t khz = low_khz; khz < high_khz;) {
		const struct regulatory_rule *rule = rule_above(domain, khz);

		if (check_rule(rule, tuning, err) || !rule) {
			error_prefix(
				err,
				"the regulatory domain %s does not allow %g dBm from %g to %g MHz",
				domain->country, tuning.txpower_cdbm / 100.0, (double)low_khz / 1e3,
				(double)high_khz / 1e3);
			return -EPERM;
		}
		khz = rule->end_khz;
	}
	return 0;
}
