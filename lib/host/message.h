/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The control messages. They are the same to the module over netlink and to a daemon over a socket.
 */
#ifndef HOST_MESSAGE_H
#define HOST_MESSAGE_H

#include <net/if.h>

#include <netlink/genl/genl.h>

#include <linux/wiglan.h>

#include "config/tuning.h"

#define ATTR(name)	  WIGLAN_A_DEVICE_##name
#define MESSAGE_MAX_BYTES 65536

/* Stands in for the family's number where there is no kernel to give one. */
#define SOCKET_FAMILY	 NLMSG_MIN_TYPE
#define SOCKET_NAME_SIZE 32

/* An interface, as a reply to GET or a notification describes it. */
struct device {
	uint32_t ifindex;
	char name[IFNAMSIZ];
	char node[32]; /* empty without the module */
	char bus[32];
	bool daemon, carrier;
	bool down;    /* it has been set so; an interface that has never been up is not */
	bool blocked; /* by rfkill */
	struct card_limits limits;
	struct settings settings;
	struct wiglan_error bad_settings; /* why the stored ones could not be read; usually empty */
	uint32_t generation;
	bool has_counters;
	uint64_t counters[WIGLAN_A_COUNTERS_MAX + 1];
};

struct message {
	struct nlmsghdr *header;
	uint8_t command;
	struct nlattr *attrs[WIGLAN_A_DEVICE_MAX + 1];
};

/* The name of the socket on which a daemon without the module listens. */
const char *socket_name(unsigned int ifindex, char *name);

/* Checks each attribute's type. */
bool message_parse(struct message *m, struct nlmsghdr *header);
uint32_t message_u32(const struct message *m, int type);
const char *message_text(const struct message *m, int type);

/* Changes the settings that @m gives, and checks the result. */
int message_get_settings(const struct message *m, struct settings *settings,
			 struct wiglan_error *err);
void message_get_device(const struct message *m, struct device *device);

/* Returns NULL if there is no memory; the functions below take that too. */
struct nl_msg *message_new(int family, uint8_t command, uint32_t sequence, int flags);
void message_put_u32(struct nl_msg *msg, int type, uint32_t value);
void message_put_text(struct nl_msg *msg, int type, const char *text);
void message_put_settings(struct nl_msg *msg, const struct settings *settings);
void message_put_device(struct nl_msg *msg, const struct device *device);

/* Sends and frees @msg, without blocking. */
int message_send(int fd, struct nl_msg *msg);

#endif
