// SPDX-License-Identifier: GPL-2.0
/* wiglan event */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "io/json.h"
#include "wiglan/command.h"

#define MAX_SOURCES 256
#define SCAN_MS	    250 /* a daemon without the module cannot say that it has started */

struct source {
	struct invocation *call;
	struct client client;
	struct device device; /* on a daemon's socket */
};

/* The module, if it is loaded, and then each daemon's socket. */
struct watch {
	struct source sources[MAX_SOURCES];
	size_t count;
	json_t *refused; /* an object, whose keys name the interfaces whose daemons had no place */
};

/* When this program heard of it, by the wall clock, as in RFC 3339. */
static json_t *timestamp(void)
{
	struct timespec now;
	char seconds[32];

	clock_gettime(CLOCK_REALTIME, &now);
	strftime(seconds, sizeof(seconds), "%FT%T", gmtime(&now.tv_sec));
	return json_sprintf("%s.%06ldZ", seconds, now.tv_nsec / 1000);
}

static void print_event(const struct invocation *call, const char *interface, json_t *details)
{
	json_t *event = json_pack("{so}", "interface", name_json(interface)), *value;
	const char *key;

	json_object_update_new(event, details);
	json_object_set_new(event, "time", timestamp());
	if (call->json) {
		json_print_line(event, stdout);
	} else {
		print_value(json_object_get(event, "interface"));
		printf(": ");
		print_value(json_object_get(event, "event"));
		json_object_foreach(event, key, value) {
			if (!strcmp(key, "interface") || !strcmp(key, "event") ||
			    key[strspn(key, "abcdefghijklmnopqrstuvwxyz_")])
				continue;
			printf(", %s ", key);
			print_value(value);
		}
		putchar('\n');
	}
	fflush(stdout);
	json_decref(event);
}

static void print_device_event(const struct invocation *call, const struct device *device,
			       const char *what)
{
	print_event(call, device->name,
		    json_pack("{ss sb sb sI sb sb}", "event", what, "daemon", device->daemon,
			      "carrier", device->carrier, "generation",
			      (json_int_t)device->generation, "down", device->down, "rfkill",
			      device->blocked));
}

static void handle(void *context, const struct message *m)
{
	struct source *source = context;

	message_get_device(m, &source->device);
	if (m->command == WIGLAN_CMD_DAEMON_NTF)
		print_event(source->call, source->device.name,
			    json_loads(message_text(m, ATTR(TEXT)), 0, NULL));
	else if (m->command == WIGLAN_CMD_ADD_NTF)
		print_device_event(source->call, &source->device, "added");
	else if (m->command == WIGLAN_CMD_DEL_NTF)
		print_device_event(source->call, &source->device, "removed");
	else if (m->command == WIGLAN_CMD_CHANGE_NTF)
		print_device_event(source->call, &source->device, "changed");
}

static bool is_watched(const struct watch *watch, unsigned int ifindex)
{
	for (size_t i = 0; i < watch->count; i++)
		if (!watch->sources[i].client.netlink &&
		    watch->sources[i].device.ifindex == ifindex)
			return true;
	return false;
}

/* A daemon that is full is asked again at each scan, but reported only once. */
static bool connect_source(struct watch *watch, struct source *source,
			   const struct if_nameindex *interface)
{
	struct wiglan_error err;
	int status = client_open_socket(&source->client, interface->if_index, &err);

	if (!status)
		status = client_get(&source->client, interface->if_index, &source->device, &err);
	if (status)
		client_close(&source->client);

	if (status != -EUSERS) {
		json_object_del(watch->refused, interface->if_name);
	} else if (!json_object_get(watch->refused, interface->if_name)) {
		json_object_set_new_nocheck(watch->refused, interface->if_name, json_true());
		cli_note("%s: %s; its events are missed until one leaves", interface->if_name,
			 err.text);
	}
	return !status;
}

static void scan(struct watch *watch, struct invocation *call, bool announce)
{
	struct if_nameindex *interfaces = if_nameindex();

	if (!interfaces)
		return;
	for (const struct if_nameindex *i = interfaces; i->if_index && watch->count < MAX_SOURCES;
	     i++) {
		struct source *new = &watch->sources[watch->count];

		if (is_watched(watch, i->if_index) || !connect_source(watch, new, i))
			continue;
		new->call = call;
		watch->count++;
		if (announce)
			print_device_event(call, &new->device, "added");
	}
	if_freenameindex(interfaces);
}

static void drain(struct watch *watch, struct source *source)
{
	int status = client_take_events(&source->client, handle, source);

	if (status == -ENOBUFS) {
		cli_note("some events were lost");
	} else if (status) {
		/* A daemon that was killed has had no time to say so. */
		if (source->device.daemon)
			print_event(source->call, source->device.name,
				    json_pack("{ss}", "event", "removed"));
		client_close(&source->client);
		*source = watch->sources[--watch->count];
	}
}

static int listen_for_events(struct invocation *call)
{
	static struct watch watch;
	struct pollfd fds[MAX_SOURCES];

	watch.refused = json_object();
	watch.sources[0].call = call;
	watch.count = !client_open_module(&watch.sources[0].client, true, NULL);
	scan(&watch, call, false);
	while (!ferror(stdout)) {
		for (size_t i = 0; i < watch.count; i++)
			fds[i] = (struct pollfd){ watch.sources[i].client.fd, POLLIN };
		poll(fds, watch.count, SCAN_MS);
		for (size_t i = watch.count; i-- > 0;)
			if (fds[i].revents)
				drain(&watch, &watch.sources[i]);
		scan(&watch, call, true);
	}
	return EXIT_SUCCESS;
}

const struct command event_commands[] = {
	{ false, "event", NULL, "Print events, one a line, until interrupted.", listen_for_events },
	{ 0 },
};
