/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Asking about and setting up an interface, whether the module or a daemon on TAP stands behind it.
 */
#ifndef HOST_CLIENT_H
#define HOST_CLIENT_H

#include "host/message.h"

struct client {
	int fd;
	int family;
	struct nl_sock *netlink; /* NULL on a daemon's socket */
	uint32_t sequence;
};

typedef void message_fn(void *context, const struct message *m);

/*
 * Both return -ENOENT if there is nothing to connect to. Only the module must be asked for events.
 */
int client_open_module(struct client *c, bool events, struct wiglan_error *err);
int client_open_socket(struct client *c, unsigned int ifindex, struct wiglan_error *err);

/* Connects to whichever stands behind the interface @name, and describes it. */
int client_open(struct client *c, const char *name, struct device *device,
		struct wiglan_error *err);
void client_close(struct client *c);

/* Starts a request about one interface, or about all if @ifindex is 0. */
struct nl_msg *client_message(struct client *c, uint8_t command, unsigned int ifindex);

/* Sends and frees @request, and passes each reply to @handle, which may be NULL. */
int client_request(struct client *c, struct nl_msg *request, message_fn *handle, void *context,
		   struct wiglan_error *err);

/* Passes on what has arrived unasked, without waiting. Fails with -ENOBUFS if some was lost. */
int client_take_events(struct client *c, message_fn *handle, void *context);

int client_get(struct client *c, unsigned int ifindex, struct device *device,
	       struct wiglan_error *err);

/* Has @change alter the settings and stores them, trying again if another change came between. */
typedef int settings_fn(void *context, struct settings *settings, struct wiglan_error *err);
int client_change(struct client *c, struct device *device, settings_fn *change, void *context,
		  struct wiglan_error *err);

/* Both give the daemon's whole answer in *@text, for the caller to free even after a failure. */
int client_query(struct client *c, unsigned int ifindex, const char *topic, char **text,
		 struct wiglan_error *err);
/* This one needs CAP_NET_ADMIN. */
int client_command(struct client *c, unsigned int ifindex, const char *topic, char **text,
		   struct wiglan_error *err);

#endif
