// SPDX-License-Identifier: GPL-2.0
/* Between attributes and structs. */
#include <string.h>

#include "base/error.h"
#include "base/socket.h"
#include "base/util.h"
#include "host/message.h"

#define GAIN_AUTO (-1)

static const struct {
	int type;
	size_t offset;
} limit_fields[] = {
	{ ATTR(MAX_CHAINS), offsetof(struct card_limits, chains) },
	{ ATTR(MIN_FREQ_KHZ), offsetof(struct card_limits, min_freq_khz) },
	{ ATTR(MAX_FREQ_KHZ), offsetof(struct card_limits, max_freq_khz) },
	{ ATTR(MIN_RATE_HZ), offsetof(struct card_limits, min_rate_hz) },
	{ ATTR(MAX_RATE_HZ), offsetof(struct card_limits, max_rate_hz) },
	{ ATTR(MIN_TXPOWER_CDBM), offsetof(struct card_limits, min_txpower_cdbm) },
	{ ATTR(MAX_TXPOWER_CDBM), offsetof(struct card_limits, max_txpower_cdbm) },
	{ ATTR(MAX_GAIN_CDB), offsetof(struct card_limits, max_gain_cdb) },
	{ ATTR(FULL_SCALE_CDBM), offsetof(struct card_limits, full_scale_cdbm) },
};

const char *socket_name(unsigned int ifindex, char *name)
{
	snprintf(name, SOCKET_NAME_SIZE, "@wiglan/%u", ifindex);
	return name;
}

static uint16_t type_of(int attribute)
{
	switch (attribute) {
	case ATTR(IFNAME):
	case ATTR(NODE):
	case ATTR(BUS):
	case ATTR(TOPIC):
	case ATTR(TEXT):
		return NLA_STRING;
	case ATTR(DAEMON):
	case ATTR(CARRIER):
	case ATTR(DOWN):
	case ATTR(BLOCKED):
		return NLA_FLAG;
	case ATTR(ADDRESS):
	case ATTR(BLOB):
	case ATTR(COUNTERS):
		return NLA_UNSPEC;
	default:
		return NLA_U32;
	}
}

bool message_parse(struct message *m, struct nlmsghdr *header)
{
	struct nla_policy policy[WIGLAN_A_DEVICE_MAX + 1];

	for (int i = 0; i <= WIGLAN_A_DEVICE_MAX; i++)
		policy[i] = (struct nla_policy){ .type = type_of(i) };
	if (header->nlmsg_type < NLMSG_MIN_TYPE ||
	    genlmsg_parse(header, 0, m->attrs, WIGLAN_A_DEVICE_MAX, policy))
		return false;
	m->header = header;
	m->command = genlmsg_hdr(header)->cmd;
	return true;
}

uint32_t message_u32(const struct message *m, int type)
{
	return m->attrs[type] ? nla_get_u32(m->attrs[type]) : 0;
}

const char *message_text(const struct message *m, int type)
{
	return m->attrs[type] ? nla_get_string(m->attrs[type]) : "";
}

static void get_card_settings(const struct message *m, struct settings *s)
{
	int32_t gain_cdb = (int32_t)message_u32(m, ATTR(GAIN_CDB));
	uint32_t chains = message_u32(m, ATTR(CHAINS));

	if (m->attrs[ATTR(FREQ_KHZ)])
		s->freq_mhz = message_u32(m, ATTR(FREQ_KHZ)) / 1e3;
	if (m->attrs[ATTR(RATE_HZ)])
		s->rate_msps = message_u32(m, ATTR(RATE_HZ)) / 1e6;
	if (m->attrs[ATTR(TXPOWER_CDBM)])
		s->txpower_dbm = (int32_t)message_u32(m, ATTR(TXPOWER_CDBM)) / 100.0;
	if (m->attrs[ATTR(GAIN_CDB)])
		s->gain_db = gain_cdb == GAIN_AUTO ? NAN : gain_cdb / 100.0;
	if (m->attrs[ATTR(CHAINS)])
		s->chains = chains ? (int)MIN(chains, INT32_MAX) : KEY_AUTO;
}

/* A blob replaces all of the daemon's settings: those that it leaves out have their defaults. */
int message_get_settings(const struct message *m, struct settings *settings,
			 struct wiglan_error *err)
{
	const struct nlattr *blob = m->attrs[ATTR(BLOB)];
	uint32_t version = message_u32(m, ATTR(BLOB_VERSION));
	struct settings new = *settings;
	int status;

	get_card_settings(m, &new);
	if (blob && nla_len(blob) && version != SETTINGS_BLOB_VERSION)
		return fail(err, EPROTO,
			    "the stored settings are of version %u; this release reads %d", version,
			    SETTINGS_BLOB_VERSION);
	if (blob)
		keys_set_defaults(daemon_keys, &new);
	status =
		settings_load_blob(&new, blob ? nla_data(blob) : "", blob ? nla_len(blob) : 0, err);
	if (!status)
		*settings = new;
	return status;
}

static void get_counters(struct nlattr *nest, struct device *device)
{
	struct nlattr *counter;
	int left;

	device->has_counters = true;
	nla_for_each_nested(counter, nest, left)
		if (nla_type(counter) <= WIGLAN_A_COUNTERS_MAX &&
		    nla_len(counter) == sizeof(uint64_t))
			device->counters[nla_type(counter)] = nla_get_u64(counter);
}

void message_get_device(const struct message *m, struct device *device)
{
	*device = (struct device){
		.ifindex = message_u32(m, ATTR(IFINDEX)),
		.daemon = m->attrs[ATTR(DAEMON)],
		.carrier = m->attrs[ATTR(CARRIER)],
		.down = m->attrs[ATTR(DOWN)],
		.blocked = m->attrs[ATTR(BLOCKED)],
		.generation = message_u32(m, ATTR(GENERATION)),
	};
	snprintf(device->name, sizeof(device->name), "%s", message_text(m, ATTR(IFNAME)));
	snprintf(device->node, sizeof(device->node), "%s", message_text(m, ATTR(NODE)));
	snprintf(device->bus, sizeof(device->bus), "%s", message_text(m, ATTR(BUS)));
	for (size_t i = 0; i < ARRAY_SIZE(limit_fields); i++)
		*(uint32_t *)((char *)&device->limits + limit_fields[i].offset) =
			message_u32(m, limit_fields[i].type);
	if (m->attrs[ATTR(COUNTERS)])
		get_counters(m->attrs[ATTR(COUNTERS)], device);

	settings_init(&device->settings);
	get_card_settings(m, &device->settings);
	message_get_settings(m, &device->settings, &device->bad_settings);
}

struct nl_msg *message_new(int family, uint8_t command, uint32_t sequence, int flags)
{
	struct nl_msg *msg = nlmsg_alloc_size(MESSAGE_MAX_BYTES);

	if (msg)
		genlmsg_put(msg, NL_AUTO_PORT, sequence, family, 0, flags, command,
			    WIGLAN_FAMILY_VERSION);
	return msg;
}

/* Every message fits in MESSAGE_MAX_BYTES, so adding to one cannot fail. */
static void put(struct nl_msg *msg, int type, const void *data, size_t length)
{
	if (msg)
		nla_put(msg, type, (int)length, data);
}

void message_put_u32(struct nl_msg *msg, int type, uint32_t value)
{
	put(msg, type, &value, sizeof(value));
}

void message_put_text(struct nl_msg *msg, int type, const char *text)
{
	put(msg, type, text, strlen(text) + 1);
}

void message_put_settings(struct nl_msg *msg, const struct settings *s)
{
	struct card_tuning tuning = card_tuning_of(s);
	char blob[WIGLAN_MAX_BLOB];

	message_put_u32(msg, ATTR(FREQ_KHZ), tuning.freq_khz);
	message_put_u32(msg, ATTR(RATE_HZ), tuning.rate_hz);
	message_put_u32(msg, ATTR(TXPOWER_CDBM), tuning.txpower_cdbm);
	message_put_u32(msg, ATTR(GAIN_CDB),
			isnan(s->gain_db) ? GAIN_AUTO : lrint(s->gain_db * 100));
	message_put_u32(msg, ATTR(CHAINS), MAX(s->chains, 0));
	message_put_u32(msg, ATTR(BLOB_VERSION), SETTINGS_BLOB_VERSION);
	put(msg, ATTR(BLOB), blob, settings_write_blob(s, blob, sizeof(blob)));
}

void message_put_device(struct nl_msg *msg, const struct device *device)
{
	message_put_u32(msg, ATTR(IFINDEX), device->ifindex);
	message_put_text(msg, ATTR(IFNAME), device->name);
	message_put_text(msg, ATTR(BUS), device->bus);
	if (device->daemon)
		put(msg, ATTR(DAEMON), "", 0);
	if (device->carrier)
		put(msg, ATTR(CARRIER), "", 0);
	if (device->down)
		put(msg, ATTR(DOWN), "", 0);
	for (size_t i = 0; i < ARRAY_SIZE(limit_fields); i++)
		put(msg, limit_fields[i].type,
		    (const char *)&device->limits + limit_fields[i].offset, sizeof(uint32_t));
	message_put_settings(msg, &device->settings);
	message_put_u32(msg, ATTR(GENERATION), device->generation);
}

int message_send(int fd, struct nl_msg *msg)
{
	int status = -ENOMEM;

	if (msg)
		status = socket_send(fd, nlmsg_hdr(msg), nlmsg_hdr(msg)->nlmsg_len, NULL, 0) < 0 ?
				 -errno :
				 0;
	nlmsg_free(msg);
	return status;
}
