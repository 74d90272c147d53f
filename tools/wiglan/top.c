// SPDX-License-Identifier: GPL-2.0
/* wiglan dev INTERFACE top */
#include <curses.h>
#include <langinfo.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "wiglan/command.h"
#include "wiglan/view.h"

#define REFRESH_MS 500

struct counts {
	double air_time_s, wall_time_s, bytes[2];
};

static bool renew(struct invocation *call, const char *topic, json_t **answer)
{
	json_decref(*answer);
	*answer = ask_daemon(call, topic);
	return *answer;
}

static bool take_counts(struct invocation *call, struct counts *c)
{
	json_t *stats = ask_daemon(call, "stats");

	*c = (struct counts){ 0 };
	json_unpack(stats, "{sF sF s{sF} s{sF}}", "air_time_s", &c->air_time_s, "wall_time_s",
		    &c->wall_time_s, "rx", "payload_bytes", &c->bytes[0], "tx", "payload_bytes",
		    &c->bytes[1]);
	json_decref(stats);
	return stats;
}

static bool update(struct invocation *call, struct view *v, struct counts *before)
{
	struct counts now;

	if (!take_counts(call, &now))
		return false;
	if (now.air_time_s > before->air_time_s) {
		double air_s = now.air_time_s - before->air_time_s;

		for (size_t i = 0; i < 2; i++) {
			memmove(v->goodput_mbps[i] + 1, v->goodput_mbps[i],
				(VIEW_HISTORY - 1) * sizeof(double));
			v->goodput_mbps[i][0] = 8e-6 * (now.bytes[i] - before->bytes[i]) / air_s;
		}
		v->pace = air_s / (now.wall_time_s - before->wall_time_s);
		*before = now;
	}
	json_decref(v->symbols[VIEW_SYMBOLS - 1]);
	memmove((void *)(v->symbols + 1), (void *)v->symbols,
		(VIEW_SYMBOLS - 1) * sizeof(json_t *));
	v->symbols[0] = NULL;
	return renew(call, "link", &v->link) && renew(call, "bins", &v->bins) &&
	       renew(call, "stations", &v->stations) &&
	       renew(call, "constellation", &v->symbols[0]);
}

static int watch(struct invocation *call, struct view *v, struct counts *counts)
{
	for (int key = ERR; key != 'q'; key = getch()) {
		if (key >= '1' && key <= '4')
			v->stream = key - '1';
		if (key == ERR && !update(call, v, counts))
			return EXIT_FAILURE;
		view_draw(v);
	}
	return EXIT_SUCCESS;
}

static int run_top(struct invocation *call)
{
	struct view v = { call->device.name };
	struct counts counts;
	SCREEN *screen;
	int status;

	if (call->json || !isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO)) {
		error_set(
			&call->err,
			"top needs a terminal; scripts can use link, bins, stats and station dump");
		return EXIT_USAGE;
	}
	if (!take_counts(call, &counts))
		return EXIT_FAILURE;
	setlocale(LC_CTYPE, "");
	v.unicode = !strcmp(nl_langinfo(CODESET), "UTF-8");
	screen = newterm(NULL, stdout, stdin);
	if (!screen) {
		error_set(&call->err, "the terminal is of no known type; set TERM");
		return EXIT_FAILURE;
	}
	cbreak();
	noecho();
	curs_set(0);
	timeout(REFRESH_MS);
	status = watch(call, &v, &counts);
	endwin();
	delscreen(screen);

	json_decref(v.link);
	json_decref(v.bins);
	json_decref(v.stations);
	for (size_t i = 0; i < VIEW_SYMBOLS; i++)
		json_decref(v.symbols[i]);
	return status;
}

const struct command top_commands[] = {
	{ true, "top", NULL,
	  "Watch goodput, bins, constellation and stations. 1 to 4 pick a stream; q quits.",
	  run_top },
	{ 0 },
};
