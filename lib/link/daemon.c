// SPDX-License-Identifier: GPL-2.0
/* The daemon's event loop. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "io/json.h"
#include "link/daemon.h"
#include "link/report.h"

enum {
	STOP,
	CONTROL,
	RADIO,
	HOST,
	SOURCES
};

static void apply(void *context, const struct settings *settings)
{
	const struct daemon *daemon = context;
	struct wiglan_error err;

	if (link_configure(daemon->link, settings, &err))
		daemon->note(daemon->control->device.name, err.text);
}

static char *to_text(json_t *json)
{
	char *text = json_dumps(json, JSON_STYLE | JSON_COMPACT);

	json_decref(json);
	return text;
}

static char *query(void *context, const char *topic, struct wiglan_error *err)
{
	const struct daemon *daemon = context;

	error_set(err, "the daemon knows 'link', 'bins' and 'stats', but not '%s'", topic);
	if (!strcmp(topic, "link"))
		return to_text(report_link(daemon->link));
	if (!strcmp(topic, "bins"))
		return to_text(report_bins(daemon->link));
	if (!strcmp(topic, "stats"))
		return to_text(report_stats(daemon->link));
	return NULL;
}

static void announce_carrier(const struct daemon *daemon)
{
	struct control_port *control = daemon->control;
	const struct link *link = daemon->link;
	const char *event = link->carrier ? "connected" : "disconnected";
	char *text = to_text(json_pack("{ss so}", "event", event, "air_time_s",
				       json_rounded(link->air_time_s, 6)));

	if (control->ops->set_carrier)
		control->ops->set_carrier(control, link->carrier);
	if (text)
		control->ops->announce(control, text);
	free(text);
	daemon->note(control->device.name, event);
}

/* Returns 1 when it is time to stop. */
static int wait_for_work(const struct daemon *daemon, bool busy, struct wiglan_error *err)
{
	const struct link *link = daemon->link;
	struct radio *radio = link->radio;
	struct pollfd fds[SOURCES] = {
		[STOP] = { daemon->stop_fd, POLLIN },
		[CONTROL] = { daemon->control->fd, POLLIN },
		[RADIO] = { radio->fd, radio->events },
		[HOST] = { link->host->fd, (short)((mac_has_room(link->mac) ? POLLIN : 0) |
						   (link->host_full ? POLLOUT : 0)) },
	};
	int status = 0;

	if (poll(fds, SOURCES, busy ? 0 : -1) < 0 && errno != EINTR)
		return fail_errno(err, "poll");
	if (fds[STOP].revents)
		return 1;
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
	int status = 0;

	daemon->control->handler = (struct control_handler){ apply, query, (void *)daemon };
	while (!status) {
		bool carrier = daemon->link->carrier;

		status = link_step(daemon->link, err);
		if (carrier != daemon->link->carrier)
			announce_carrier(daemon);
		if (daemon->link->adopted)
			daemon->control->ops->store(daemon->control, &daemon->link->settings);
		daemon->link->adopted = false;
		if (status >= 0)
			status = wait_for_work(daemon, status, err);
	}
	return MIN(status, 0);
}
