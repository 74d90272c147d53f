// SPDX-License-Identifier: GPL-2.0
/* Standing in for the module's netlink family, on a Unix socket. Every client gets the events. */
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/sockios.h>

#include "base/error.h"
#include "base/socket.h"
#include "base/util.h"
#include "host/control.h"
#include "host/link_watch.h"
#include "host/privilege.h"

#define MAX_CLIENTS	  64
#define ADMIN_PLACES	  (MAX_CLIENTS / 2) /* are kept for those who may change settings */
#define LISTENER	  MAX_CLIENTS
#define LINK_WATCH	  (MAX_CLIENTS + 1)
#define SEND_BUFFER_BYTES (4 * MESSAGE_MAX_BYTES)

struct socket_control {
	struct control_port port; /* its descriptor is an epoll set of those below */
	int fds[MAX_CLIENTS + 2];
	bool overrun[MAX_CLIENTS]; /* the client has been told that it is missing events */
	uid_t owner;		   /* who started the daemon */
};

static struct nl_msg *describe(struct device *device, uint8_t command, uint32_t sequence)
{
	struct nl_msg *msg = message_new(SOCKET_FAMILY, command, sequence, 0);

	if_indextoname(device->ifindex, device->name);
	message_put_device(msg, device);
	return msg;
}

/* Events may fill half of a socket's buffer. The rest is for replies, and for news of a loss. */
static bool has_room_for_events(int fd)
{
	int queued, room;
	socklen_t size = sizeof(room);

	return !ioctl(fd, SIOCOUTQ, &queued) &&
	       !getsockopt(fd, SOL_SOCKET, SO_SNDBUF, &room, &size) && queued < room / 2;
}

static bool send_event(int fd, struct device *device, uint8_t command, const char *text)
{
	struct nl_msg *msg = describe(device, command, 0);

	if (text)
		message_put_text(msg, ATTR(TEXT), text);
	return !message_send(fd, msg);
}

/* The radio cannot wait for a slow client, which finds one NLMSG_OVERRUN in place of each gap. */
static void notify(struct control_port *port, uint8_t command, const char *text)
{
	struct socket_control *c = container_of(port, struct socket_control, port);

	for (size_t i = 0; i < MAX_CLIENTS; i++) {
		static const struct nlmsghdr overrun = { sizeof(overrun), NLMSG_OVERRUN };
		int fd = c->fds[i];

		if (fd < 0)
			continue;
		if (has_room_for_events(fd) && send_event(fd, &port->device, command, text))
			c->overrun[i] = false;
		else if (!c->overrun[i])
			c->overrun[i] = socket_send(fd, &overrun, sizeof(overrun), NULL, 0) > 0;
	}
}

static void announce(struct control_port *port, const char *text)
{
	notify(port, WIGLAN_CMD_DAEMON_NTF, text);
}

static void set_carrier(struct control_port *port, bool on)
{
	port->device.carrier = on;
	notify(port, WIGLAN_CMD_CHANGE_NTF, NULL);
}

static void store(struct control_port *port, const struct settings *settings)
{
	port->device.settings = *settings;
	port->device.generation++;
	notify(port, WIGLAN_CMD_CHANGE_NTF, NULL);
}

static struct nl_msg *start_reply(const struct message *request)
{
	return message_new(SOCKET_FAMILY, request->command, request->header->nlmsg_seq, 0);
}

static bool is_trusted(struct control_port *port, int fd)
{
	return privilege_is_admin(fd, container_of(port, struct socket_control, port)->owner);
}

static int set(struct control_port *port, const struct message *m, struct wiglan_error *err)
{
	struct settings new;
	int status;

	if (m->attrs[ATTR(GENERATION)] &&
	    message_u32(m, ATTR(GENERATION)) != port->device.generation)
		return fail(err, EAGAIN, "the settings have changed meanwhile");
	status = control_check(port, m, &new, err);
	if (status)
		return status;

	store(port, &new);
	port->handler.apply(port->handler.context, &new);
	return 0;
}

static int answer(struct control_port *port, int fd, const struct message *m,
		  struct wiglan_error *err)
{
	struct nl_msg *reply = start_reply(m);
	int status = answers_reply(&port->answers, &port->handler, m,
				   m->command == WIGLAN_CMD_COMMAND, reply, err);

	if (status)
		nlmsg_free(reply);
	else
		message_send(fd, reply);
	return status;
}

static int execute(struct control_port *port, int fd, const struct message *m,
		   struct wiglan_error *err)
{
	if ((m->command == WIGLAN_CMD_SET || m->command == WIGLAN_CMD_COMMAND) &&
	    !is_trusted(port, fd))
		return fail(
			err, EPERM,
			"this needs CAP_NET_ADMIN, as root or as the user who started the daemon");

	switch (m->command) {
	case WIGLAN_CMD_GET:
		message_send(fd, describe(&port->device, WIGLAN_CMD_GET, m->header->nlmsg_seq));
		return 0;
	case WIGLAN_CMD_SET:
		return set(port, m, err);
	case WIGLAN_CMD_QUERY:
	case WIGLAN_CMD_COMMAND:
		return answer(port, fd, m, err);
	default:
		return fail(err, EOPNOTSUPP, "there is no command %u", m->command);
	}
}

/* Returns false if the client has gone, or does not speak netlink. */
static bool serve_client(struct control_port *port, int fd)
{
	uint32_t buffer[2 * WIGLAN_MAX_BLOB / 4];
	ssize_t size = recv(fd, buffer, sizeof(buffer), 0);
	struct {
		struct nlmsghdr header;
		struct nlmsgerr body;
	} ack = { { sizeof(ack), NLMSG_ERROR, NLM_F_CAPPED } };
	struct wiglan_error err;
	struct message m;

	if (size < 0)
		return errno == EAGAIN;
	if (!nlmsg_ok((void *)buffer, (int)size) || !message_parse(&m, (void *)buffer))
		return false;

	ack.header.nlmsg_seq = m.header->nlmsg_seq;
	ack.body = (struct nlmsgerr){ execute(port, fd, &m, &err), *m.header };
	if (ack.body.error) {
		struct nl_msg *reply = start_reply(&m);

		message_put_text(reply, ATTR(TEXT), err.text);
		message_send(fd, reply);
	}
	return socket_send(fd, &ack, sizeof(ack), NULL, 0) > 0;
}

static bool watch(struct socket_control *c, size_t slot, int fd)
{
	struct epoll_event event = { .events = EPOLLIN, .data.u64 = slot };

	if (epoll_ctl(c->port.fd, EPOLL_CTL_ADD, fd, &event))
		return false;
	c->fds[slot] = fd;
	return true;
}

static int admit(struct socket_control *c, int fd, struct wiglan_error *err)
{
	bool trusted = is_trusted(&c->port, fd);
	int room = SEND_BUFFER_BYTES;

	setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &room, sizeof(room));
	for (size_t i = trusted ? 0 : ADMIN_PLACES; i < MAX_CLIENTS; i++) {
		if (c->fds[i] >= 0)
			continue;
		c->overrun[i] = false;
		return watch(c, i, fd) ? 0 : fail_errno(err, "the daemon cannot take a client");
	}
	if (trusted)
		return fail(err, EUSERS, "the daemon has reached its limit of %d clients",
			    MAX_CLIENTS);
	return fail(
		err, EUSERS,
		"the daemon has reached its limit of %d clients, less %d places that are kept for CAP_NET_ADMIN",
		MAX_CLIENTS, ADMIN_PLACES);
}

/* Sends an extended error with sequence number 0, since no request has been read. */
static void turn_away(int fd, int status, const char *reason)
{
	struct nl_msg *msg = nlmsg_alloc_simple(NLMSG_ERROR, NLM_F_CAPPED | NLM_F_ACK_TLVS);
	struct nlmsgerr body = { status };
	char unread;

	if (msg)
		nlmsg_append(msg, &body, sizeof(body), NLMSG_ALIGNTO);
	message_put_text(msg, NLMSGERR_ATTR_MSG, reason);
	message_send(fd, msg);

	/* A request that was left unread would have the client see a reset before the reason. */
	shutdown(fd, SHUT_RD);
	while (recv(fd, &unread, sizeof(unread), 0) > 0)
		;
	close(fd);
}

static void accept_client(struct socket_control *c)
{
	int fd = accept4(c->fds[LISTENER], NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	struct wiglan_error err;
	int status = fd < 0 ? 0 : admit(c, fd, &err);

	if (status)
		turn_away(fd, status, err.text);
}

static void follow_link(struct control_port *port, int fd)
{
	bool was_down = port->device.down;

	link_watch_read(fd, port->device.ifindex, &port->device.down);
	if (port->device.down != was_down)
		notify(port, WIGLAN_CMD_CHANGE_NTF, NULL);
}

static void serve(struct control_port *port)
{
	struct socket_control *c = container_of(port, struct socket_control, port);
	struct epoll_event event;
	int *fd;

	if (epoll_wait(port->fd, &event, 1, 0) != 1)
		return;
	fd = &c->fds[event.data.u64];
	if (event.data.u64 == LISTENER) {
		accept_client(c);
	} else if (event.data.u64 == LINK_WATCH) {
		follow_link(port, *fd);
	} else if (!serve_client(port, *fd)) {
		close(*fd);
		*fd = -1;
	}
}

static void close_control(struct control_port *port)
{
	struct socket_control *c = container_of(port, struct socket_control, port);

	port->device.daemon = false;
	port->device.carrier = false;
	notify(port, WIGLAN_CMD_DEL_NTF, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(c->fds); i++)
		if (c->fds[i] >= 0)
			close(c->fds[i]);
	if (port->fd >= 0)
		close(port->fd);
	answers_release(&port->answers);
	free(c);
}

struct control_port *control_open_socket(const struct device *device, struct wiglan_error *err)
{
	static const struct control_ops ops = { serve, announce, store, set_carrier,
						close_control };
	struct socket_control *c = calloc(1, sizeof(*c));
	char name[SOCKET_NAME_SIZE];

	if (!c) {
		error_set(err, "no memory for a control socket");
		return NULL;
	}
	c->port = (struct control_port){ .ops = &ops,
					 .fd = epoll_create1(EPOLL_CLOEXEC),
					 .device = *device };
	c->owner = geteuid();
	memset(c->fds, -1, sizeof(c->fds));
	c->fds[LISTENER] = socket_listen(socket_name(device->ifindex, name), err);
	if (c->fds[LISTENER] >= 0)
		c->fds[LINK_WATCH] = link_watch_open(err);
	if (c->fds[LINK_WATCH] >= 0) {
		if (watch(c, LISTENER, c->fds[LISTENER]) &&
		    watch(c, LINK_WATCH, c->fds[LINK_WATCH]))
			return &c->port;
		fail_errno(err, "cannot watch %s", name);
	}
	close_control(&c->port);
	return NULL;
}
