// SPDX-License-Identifier: GPL-2.0
/* Answering what the module relays, and following the settings that it stores. */
#include <net/ethernet.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/util.h"
#include "host/client.h"
#include "host/control.h"

struct module_control {
	struct control_port port;
	struct client client;
};

/* An acknowledgement would only have to be read and dropped. */
static struct nl_msg *start_message(struct module_control *c, uint8_t command)
{
	struct nl_msg *msg = message_new(c->client.family, command, 0, NLM_F_REQUEST);

	message_put_u32(msg, ATTR(IFINDEX), c->port.device.ifindex);
	return msg;
}

static void reply(struct module_control *c, const struct message *question)
{
	struct nl_msg *msg = start_message(c, WIGLAN_CMD_REPLY);
	struct wiglan_error err;
	struct settings new;
	int status;

	if (question->command == WIGLAN_CMD_CHECK_RELAY)
		status = control_check(&c->port, question, &new, &err);
	else
		status = answers_reply(&c->port.answers, &c->port.handler, question,
				       question->command == WIGLAN_CMD_COMMAND_RELAY, msg, &err);
	message_put_u32(msg, ATTR(SEQUENCE), message_u32(question, ATTR(SEQUENCE)));
	message_put_u32(msg, ATTR(ERROR), -status);
	if (status)
		message_put_text(msg, ATTR(TEXT), err.text);
	message_send(c->client.fd, msg);
}

static void follow(struct control_port *port, const struct message *m)
{
	const struct nlattr *address = m->attrs[ATTR(ADDRESS)];
	struct settings new;

	if (message_u32(m, ATTR(IFINDEX)) != port->device.ifindex)
		return;
	port->device.down = m->attrs[ATTR(DOWN)];
	if (address && nla_len(address) == ETH_ALEN && port->handler.set_address)
		port->handler.set_address(port->handler.context, nla_data(address));
	if (message_u32(m, ATTR(GENERATION)) == port->device.generation ||
	    control_check(port, m, &new, NULL))
		return;
	port->device.generation = message_u32(m, ATTR(GENERATION));
	port->device.settings = new;
	port->handler.apply(port->handler.context, &new);
}

static void handle(void *context, const struct message *m)
{
	struct module_control *c = context;

	if (m->command == WIGLAN_CMD_CHECK_RELAY || m->command == WIGLAN_CMD_QUERY_RELAY ||
	    m->command == WIGLAN_CMD_COMMAND_RELAY)
		reply(c, m);
	else if (m->command == WIGLAN_CMD_CHANGE_NTF || m->command == WIGLAN_CMD_GET)
		follow(&c->port, m);
}

static void serve(struct control_port *port)
{
	struct module_control *c = container_of(port, struct module_control, port);
	bool lost = false;

	while (client_take_events(&c->client, handle, c) == -ENOBUFS)
		lost = true;
	if (lost)
		message_send(c->client.fd, start_message(c, WIGLAN_CMD_GET));
}

static void announce(struct control_port *port, const char *text)
{
	struct module_control *c = container_of(port, struct module_control, port);
	struct nl_msg *msg = start_message(c, WIGLAN_CMD_ANNOUNCE);

	message_put_text(msg, ATTR(TEXT), text);
	message_send(c->client.fd, msg);
}

/* If a user's change gets in first, this fails, and that change is the one that stands. */
static void store(struct control_port *port, const struct settings *settings)
{
	struct module_control *c = container_of(port, struct module_control, port);
	struct nl_msg *msg = start_message(c, WIGLAN_CMD_SET);

	message_put_settings(msg, settings);
	message_put_u32(msg, ATTR(GENERATION), port->device.generation);
	message_send(c->client.fd, msg);
}

static void close_control(struct control_port *port)
{
	struct module_control *c = container_of(port, struct module_control, port);

	answers_release(&port->answers);
	client_close(&c->client);
	free(c);
}

struct control_port *control_open_module(const struct device *device, uint32_t *netlink_port,
					 struct wiglan_error *err)
{
	static const struct control_ops ops = { serve, announce, store, NULL, close_control };
	struct module_control *c = calloc(1, sizeof(*c));

	if (!c) {
		error_set(err, "no memory for a control socket");
		return NULL;
	}
	if (client_open_module(&c->client, true, err)) {
		free(c);
		return NULL;
	}
	c->port = (struct control_port){ .ops = &ops, .fd = c->client.fd, .device = *device };
	*netlink_port = nl_socket_get_local_port(c->client.netlink);
	return &c->port;
}
