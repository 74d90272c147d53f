// SPDX-License-Identifier: GPL-2.0
/* wiglan-air: the medium between radios, and the card that QEMU's guests see. */
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/realtime.h"
#include "base/socket.h"
#include "common/cli.h"
#include "sim/service.h"

struct options {
	const char *scenario, *socket, *cards;
	int transport;
	bool check;
};

/* In the order of enum qemu_transport. */
static const char *const transports[] = { "proxy", "vfio-user", NULL };

static const struct key keys[] = {
	{ "scenario", TEXT(struct options, scenario),
	  "the scenario file; without one, the defaults" },
	{ "socket", TEXT(struct options, socket), "the path at which daemons attach directly" },
	{ "cards", TEXT(struct options, cards),
	  "radios to put into QEMU as cards, as NAME,NAME...; NAME=m2sdr or NAME=m2sdr-2026-07 is not a WGL1" },
	{ "transport", WORD(struct options, transport), "proxy",
	  "how QEMU reaches the cards: the proxy for QEMU 7.2, or vfio-user from 10.1 on",
	  .words = transports },
	{ "check", FLAG(struct options, check), "print the scenario as understood, and exit" },
	{ 0 },
};

static void help(void)
{
	printf("usage: wiglan-air [--scenario FILE] [--socket PATH] [--cards NAMES -- QEMU ARGS...]\n"
	       "Joins radios by a simulated channel. With cards, it runs QEMU and ends when that does.\n\n");
	keys_describe(keys, "--", stdout);
	printf("\nA scenario has these keys under [air]:\n");
	keys_describe(air_keys, "", stdout);
	printf("\nThese under [radio NAME], or under [air] for every radio:\n");
	keys_describe(radio_keys, "", stdout);
	printf("\nThese under [path NAME NAME], or under [air] for every path:\n");
	keys_describe(path_keys, "", stdout);
	printf("\nThese under [interferer NAME]:\n");
	keys_describe(interferer_keys, "", stdout);
	printf("\nThese under [recording NAME]:\n");
	keys_describe(recording_keys, "", stdout);
	printf("\nThese under [radio NAME] and [interferer NAME]:\n");
	keys_describe(route_keys, "", stdout);
	printf("\nThis under [path NAME NAME] alone:\n");
	keys_describe(obstruction_keys, "", stdout);
	printf("\nThese under all three, and under [flow NAME]:\n");
	keys_describe(timetable_keys, "", stdout);
	printf("\nFlows, and settings under [radio NAME], are for `wiglan-lab network`.\n");
}

static void note(const char *radio, const char *what)
{
	cli_note("%s %s", radio, what);
}

/* One file may serve both programs. */
static void note_what_is_for_the_lab(const struct scenario *scenario)
{
	bool found = scenario_count(scenario, SECTION_FLOW);

	for (size_t i = 0; i < scenario->count; i++)
		found |= scenario->sections[i].settings_given != 0;
	if (found)
		cli_note(
			"the scenario's flows and settings are for wiglan-lab; here each daemon has its own");
}

static int start_qemu(struct qemu *qemu, struct air *air, const struct options *o, char **command,
		      struct wiglan_error *err)
{
	char *names[QEMU_MAX_CARDS + 1], *copy = strdupa(o->cards);
	size_t count = 0;

	while (copy && count <= QEMU_MAX_CARDS)
		names[count++] = strsep(&copy, ",");
	return qemu_start(qemu, air, o->transport, names, count, command, err);
}

static int run(const struct options *o, struct air *air, char **command)
{
	struct air_service service = { air, -1, NULL, cli_stop_signals(), note };
	int status = 0, exit_status = EXIT_SUCCESS;
	static struct qemu qemu;
	struct wiglan_error err;

	cli_outlive_pipes();
	note_what_is_for_the_lab(air->scenario);
	if (o->socket)
		service.listener = socket_listen(o->socket, &err);
	if (o->socket && service.listener < 0)
		return cli_report(EXIT_FAILURE, &err);
	if (o->cards) {
		status = start_qemu(&qemu, air, o, command, &err);
		service.qemu = status ? NULL : &qemu;
	}
	/* It stands in for hardware, which no other program can hold up. QEMU has started by now.
	 */
	if (!status && !air_is_lockstep(air) && !realtime_enter(PRIORITY_AIR))
		cli_note("real-time priority is not allowed, so other programs can delay the air");
	if (!status)
		status = air_service_run(&service, &err);

	if (service.qemu) {
		bool faulted = qemu_report_dma_faults(&qemu, note);

		exit_status = qemu_stop(&qemu);
		if (faulted && !exit_status)
			exit_status = EXIT_FAILURE;
	}
	if (o->socket && *o->socket != '@')
		unlink(o->socket);
	return status ? cli_report(EXIT_FAILURE, &err) : exit_status;
}

/* Each directly attached radio takes three descriptors. */
static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (!getrlimit(RLIMIT_NOFILE, &limit)) {
		limit.rlim_cur = limit.rlim_max;
		setrlimit(RLIMIT_NOFILE, &limit);
	}
}

int main(int argc, char **argv)
{
	struct options o = { 0 };
	int words = cli_parse(argc, argv, keys, &o, NULL, help), status = EXIT_SUCCESS;
	struct scenario scenario;
	struct wiglan_error err;
	struct air air;

	if (words && !o.cards)
		return cli_usage_error("'%s' is not an option; a scenario goes after --scenario",
				       argv[0]);
	if (o.cards && !words)
		return cli_usage_error("--cards needs QEMU's command line, after --");
	if (!o.socket && !o.cards && !o.check)
		return cli_usage_error("give --socket, --cards or both");

	scenario_init(&scenario);
	if (o.scenario && scenario_load(&scenario, o.scenario, &err))
		return cli_report(EXIT_FAILURE, &err);
	if (air_check_scenario(&scenario, &err) || air_init(&air, &scenario, &err)) {
		scenario_free(&scenario);
		return cli_report(EXIT_FAILURE, &err);
	}
	raise_descriptor_limit();
	if (o.check)
		scenario_dump(&scenario, stdout);
	else
		status = run(&o, &air, argv);
	air_release(&air);
	scenario_free(&scenario);
	return cli_finish(status);
}
