// SPDX-License-Identifier: GPL-2.0
/* The air's event loop. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"
#include "base/realtime.h"
#include "base/socket.h"
#include "base/util.h"
#include "sim/air/ringport.h"
#include "sim/air/wire.h"
#include "sim/service.h"

/*
 * On the free clock a request matters only when the next window is worked out. If that is this
 * soon, the air sleeps through requests, since each waking costs as much as a short window.
 */
#define NAP_S	      1e-3
#define MOST_REQUESTS 64 /* from one client, between two steps */

enum {
	STOP,
	QEMU_EXIT,
	QTEST,
	LISTENER,
	FIRST_CARD,
	FIRST_CLIENT = FIRST_CARD + QEMU_MAX_CARDS
};

struct client {
	LIST_ENTRY(client) link;
	int fd;
	struct ringport port; /* its radio is NULL until the client has attached */
};

struct loop {
	const struct air_service *service;
	LIST_HEAD(, client) clients;
	struct pace pace;
	size_t count;
	struct pollfd *fds; /* the clients follow in the order of their list */
	bool full;	    /* out of descriptors or memory: new clients wait until one leaves */
};

static void accept_client(struct loop *loop)
{
	struct pollfd *fds = reallocarray(loop->fds, FIRST_CLIENT + loop->count + 1, sizeof(*fds));
	struct client *client = calloc(1, sizeof(*client));

	if (fds)
		loop->fds = fds;
	if (fds && client)
		client->fd =
			accept4(loop->service->listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	if (!fds || !client || client->fd < 0) {
		loop->full = loop->count && errno != EAGAIN;
		free(client);
		return;
	}
	LIST_INSERT_HEAD(&loop->clients, client, link);
	loop->count++;
}

static void drop_client(struct loop *loop, struct client *client)
{
	if (client->port.radio) {
		loop->service->note(client->port.radio->name, "has left");
		ringport_close(&client->port);
	}
	LIST_REMOVE(client, link);
	close(client->fd);
	free(client);
	loop->count--;
	loop->full = false;
}

static bool attach(const struct air_service *service, struct client *client,
		   struct wire_request *request)
{
	struct wire_welcome welcome = { .turnaround_ns = air_turnaround_ns(service->air),
					.lockstep = air_is_lockstep(service->air) };
	struct ringport *port = &client->port;

	request->name[sizeof(request->name) - 1] = '\0';
	if (request->version != WIRE_VERSION)
		error_set(&welcome.refusal, "it is from another release");
	else if (!ringport_open(port, service->air, request->name, &welcome.refusal))
		service->note(request->name, "has attached");

	if (port->radio) {
		welcome.limits = port->radio->limits;
		welcome.ring_size = port->rings[0].size;
		memcpy(welcome.address, port->radio->address, sizeof(welcome.address));
	}
	socket_send(client->fd, &welcome, sizeof(welcome), port->fds,
		    port->radio ? WGL1_QUEUES : 0);
	return port->radio;
}

/* A host is judged by when it kicked, and not by when the air got round to it. */
static bool obey(struct loop *loop, struct ringport *port, const struct wire_request *request)
{
	const struct air *air = loop->service->air;

	if (request->type == WIRE_TUNE)
		air_tune(port->radio, &request->tuning);
	if (request->type == WIRE_GAIN)
		air_change_gain(port->radio, request->sample, request->gain_cdb);
	if (request->type == WIRE_KICK && !air_is_lockstep(air))
		port->radio->asked_s =
			pace_air_time_s(&loop->pace, air, fmin(request->wall_s, wall_seconds()));
	if (request->type == WIRE_KICK)
		ringport_kick(port, request->sample);
	return request->type >= WIRE_TUNE && request->type <= WIRE_GAIN;
}

/* Takes all that the client has sent. Returns false if it has gone, or has broken the protocol. */
static bool serve_client(struct loop *loop, struct client *client)
{
	struct wire_request requests[MOST_REQUESTS];
	struct mmsghdr messages[MOST_REQUESTS];
	struct iovec parts[MOST_REQUESTS];
	int count;

	for (size_t i = 0; i < MOST_REQUESTS; i++) {
		parts[i] = (struct iovec){ &requests[i], sizeof(requests[i]) };
		messages[i] = (struct mmsghdr){ { .msg_iov = &parts[i], .msg_iovlen = 1 } };
	}
	count = recvmmsg(client->fd, messages, MOST_REQUESTS, 0, NULL);
	for (int i = 0; i < count; i++) {
		if (messages[i].msg_len != sizeof(requests[i]))
			return false;
		if (client->port.radio ? !obey(loop, &client->port, &requests[i]) :
					 requests[i].type != WIRE_ATTACH ||
						 !attach(loop->service, client, &requests[i]))
			return false;
	}
	return count > 0 || errno == EAGAIN;
}

static void list_descriptors(struct loop *loop)
{
	const struct air_service *service = loop->service;
	const struct qemu *qemu = service->qemu;
	struct pollfd *fds = loop->fds;
	size_t next = FIRST_CLIENT;
	struct client *client;

	for (size_t i = 0; i < FIRST_CLIENT + loop->count; i++)
		fds[i] = (struct pollfd){ .fd = -1, .events = POLLIN };
	fds[STOP].fd = service->stop_fd;
	fds[LISTENER].fd = loop->full ? -1 : service->listener;
	if (qemu) {
		fds[QEMU_EXIT].fd = qemu->exit_fd;
		fds[QTEST].fd = qemu->qtest.fd;
		for (size_t i = 0; i < qemu->count; i++)
			fds[FIRST_CARD + i].fd = qemu->slots[i]->fd;
	}
	LIST_FOREACH(client, &loop->clients, link)
		fds[next++].fd = client->fd;
}

static void serve(struct loop *loop)
{
	const struct air_service *service = loop->service;
	const struct pollfd *fd = &loop->fds[FIRST_CLIENT];

	for (struct client *client = LIST_FIRST(&loop->clients), *next; client;
	     client = next, fd++) {
		next = LIST_NEXT(client, link);
		if (fd->revents && !serve_client(loop, client))
			drop_client(loop, client);
	}
	for (size_t i = 0; i < QEMU_MAX_CARDS; i++)
		if (loop->fds[FIRST_CARD + i].revents)
			qemu_serve(service->qemu->slots[i]);
	if (loop->fds[QTEST].revents)
		qtest_serve(&service->qemu->qtest);
	if (loop->fds[LISTENER].revents)
		accept_client(loop);
}

static void wake_clients(struct loop *loop)
{
	struct client *client;

	LIST_FOREACH(client, &loop->clients, link) {
		if (client->port.news)
			socket_send(client->fd, "", 1, NULL, 0);
		client->port.news = false;
	}
}

/* Advances the air and the cards to @wall_s, and returns when they next need that. */
static double step(struct loop *loop, double wall_s)
{
	const struct air_service *service = loop->service;
	double until_s = wall_s + pace_step(&loop->pace, service->air, wall_s);
	double now_s = wall_seconds();

	for (size_t i = 0; service->qemu && i < service->qemu->count; i++) {
		struct card *card = service->qemu->slots[i]->card;

		until_s = fmin(until_s, now_s + card->model->tick(card, now_s));
	}
	return until_s;
}

/* Returns what is left of @wait_s. */
static struct timespec nap(const struct air_service *service, double wait_s)
{
	struct timespec wait = timespec_of(wait_s);

	if (wait_s > NAP_S || !(wait_s > 0) || service->qemu || air_is_lockstep(service->air))
		return wait;
	nanosleep(&wait, NULL);
	return timespec_of(0);
}

int air_service_run(const struct air_service *service, struct wiglan_error *err)
{
	struct loop loop = { .service = service,
			     .pace.note = service->note,
			     .fds = calloc(FIRST_CLIENT, sizeof(*loop.fds)) };
	int status = loop.fds ? 0 : fail(err, ENOMEM, "no memory for the air");
	struct realtime_rest rest = { 0 };
	double until_s = 0;

	while (!status) {
		struct timespec timeout = nap(service, fmax(until_s - wall_seconds(), 0));
		double wall_s;

		list_descriptors(&loop);
		if (ppoll(loop.fds, FIRST_CLIENT + loop.count, &timeout, NULL) < 0 &&
		    errno != EINTR)
			status = fail_errno(err, "poll");
		if (loop.fds[STOP].revents || loop.fds[QEMU_EXIT].revents)
			break;
		wall_s = wall_seconds();
		/* A guest's writes carry no time, so they are judged by the present. */
		if (service->qemu && !air_is_lockstep(service->air))
			step(&loop, wall_s);
		serve(&loop);
		until_s = step(&loop, wall_s);
		wake_clients(&loop);
		realtime_rest(&rest);
	}

	for (struct client *client = LIST_FIRST(&loop.clients), *next; client; client = next) {
		next = LIST_NEXT(client, link);
		drop_client(&loop, client);
	}
	free(loop.fds);
	return status;
}
