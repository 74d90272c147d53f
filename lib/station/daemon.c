// SPDX-License-Identifier: GPL-2.0
/* The daemon's event loop. */
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>

#include "base/error.h"
#include "host/regulatory.h"
#include "station/daemon.h"
#include "station/telemetry/report.h"

/* A tool is answered in a gap of this length between deadlines, unless there is none for long. */
#define CONTROL_GAP_S	   400e-6
#define CONTROL_PATIENCE_S 20e-3

enum {
	STOP,
	CONTROL,
	RADIO,
	HOST,
	WORKERS,
	SOURCES
};

/* Takes @event, logs it, and tells the listeners. */
static void announce(const struct daemon *daemon, json_t *event)
{
	const char *address = json_string_value(json_object_get(event, "address"));
	const char *reason = json_string_value(json_object_get(event, "reason"));
	char line[300], *text;

	snprintf(line, sizeof(line), "%s%s%s%s%s", address ? address : "", address ? " " : "",
		 json_string_value(json_object_get(event, "event")), reason ? ": " : "",
		 reason ? reason : "");
	json_object_set_new(event, "air_time_s",
			    json_rounded(daemon->station->timing.air_time_s, 6));
	text = report_to_text(event);
	if (text)
		daemon->control->ops->announce(daemon->control, text);
	free(text);
	daemon->note(daemon->control->device.name, line);
}

static void check_rules(const struct daemon *daemon)
{
	struct regulatory_domain domain;
	struct wiglan_error err;

	if (daemon->checks_rules && !regulatory_get(&domain, NULL) &&
	    regulatory_check(&domain, card_tuning_of(&daemon->station->settings), &err))
		announce(daemon, json_pack("{ss ss}", "event", "warning", "reason", err.text));
}

static void apply(void *context, const struct settings *settings)
{
	const struct daemon *daemon = context;
	struct card_tuning old = card_tuning_of(&daemon->station->settings),
			   new = card_tuning_of(settings);
	struct wiglan_error err;

	if (station_configure(daemon->station, settings, &err))
		daemon->note(daemon->control->device.name, err.text);
	if (memcmp(&old, &new, sizeof(new)) != 0)
		check_rules(daemon);
}

static void set_address(void *context, const uint8_t *address)
{
	struct station *st = ((const struct daemon *)context)->station;
	struct settings settings = st->settings;

	if (!memcmp(st->radio->address, address, sizeof(st->radio->address)))
		return;
	memcpy(st->radio->address, address, sizeof(st->radio->address));
	apply(context, &settings);
}

static char *command(void *context, const char *topic, struct wiglan_error *err)
{
	struct station *st = ((const struct daemon *)context)->station;
	int status = st->mode->command ? st->mode->command(st, topic, err) : -ENOENT;

	if (status == -ENOENT)
		return feeds_command(&st->feeds, topic, err);
	return status ? NULL : strdup("{}");
}

static char *query(void *context, const char *topic, struct wiglan_error *err)
{
	struct station *st = ((const struct daemon *)context)->station;

	return report_to_text(st->mode->report(st, topic, err));
}

/* Only a mode that has events has a peer to be connected to. */
static void announce_changes(const struct daemon *daemon, bool had_carrier)
{
	struct control_port *control = daemon->control;
	struct station *st = daemon->station;
	json_t *event;

	while (st->mode->take_event && (event = st->mode->take_event(st)))
		announce(daemon, event);
	if (st->carrier != had_carrier && control->ops->set_carrier)
		control->ops->set_carrier(control, st->carrier);
	if (st->carrier != had_carrier && st->mode->take_event)
		announce(daemon,
			 json_pack("{ss}", "event", st->carrier ? "connected" : "disconnected"));
	if (st->adopted) {
		control->ops->store(control, &st->settings);
		check_rules(daemon);
	}
	st->adopted = false;
}

/* Returns 1 when it is time to stop. @listened_s is when the tools last had their chance. */
static int wait_for_work(const struct daemon *daemon, bool busy, double *listened_s,
			 struct wiglan_error *err)
{
	const struct station *st = daemon->station;
	double now_s = wall_seconds(), gap_s = fmax(st->due_s - now_s, 0);
	bool listen = gap_s > CONTROL_GAP_S || now_s > *listened_s + CONTROL_PATIENCE_S;
	struct timespec timeout = timespec_of(busy ? 0 : gap_s);
	struct radio *radio = st->radio;
	struct pollfd fds[SOURCES] = {
		[STOP] = { daemon->stop_fd, POLLIN },
		[CONTROL] = { listen ? daemon->control->fd : -1, POLLIN },
		[RADIO] = { radio->fd, radio->events },
		[HOST] = { st->host->fd, st->host_events },
		[WORKERS] = { st->done_fd, POLLIN },
	};
	int status = 0;

	if (listen)
		*listened_s = now_s;
	if (ppoll(fds, SOURCES, &timeout, NULL) < 0 && errno != EINTR)
		return fail_errno(err, "poll");
	if (fds[STOP].revents)
		return 1;
	if (fds[WORKERS].revents)
		eventfd_read(st->done_fd, &(eventfd_t){ 0 });
	if (fds[RADIO].revents)
		status = radio->ops->wake(radio, fds[RADIO].revents, err);
	if (!status && fds[HOST].revents & POLLERR)
		status = fail(err, ENODEV, "the interface has been deleted");
	if (!status && fds[CONTROL].revents)
		daemon->control->ops->serve(daemon->control);
	return status;
}

int daemon_run(const struct daemon *daemon, struct wiglan_error *err)
{
	struct realtime_rest rest = { 0 };
	double listened_s = 0;
	int status = 0;

	daemon->control->handler =
		(struct control_handler){ apply, query, (void *)daemon, command, set_address };
	check_rules(daemon);
	while (!status) {
		bool had_carrier = daemon->station->carrier;

		daemon->station->interface_down = daemon->control->device.down;
		status = station_step(daemon->station, err);
		announce_changes(daemon, had_carrier);
		if (status >= 0)
			status = wait_for_work(daemon, status, &listened_s, err);
		realtime_rest(&rest);
	}
	return MIN(status, 0);
}
