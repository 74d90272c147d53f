// SPDX-License-Identifier: GPL-2.0
/* wigland: the MAC and PHY of one interface. */
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "base/pool.h"
#include "base/realtime.h"
#include "base/util.h"
#include "common/cli.h"
#include "host/client.h"
#include "host/m2sdr.h"
#include "host/module.h"
#include "host/privilege.h"
#include "phy/describe.h"
#include "radio/soapy.h"
#include "station/daemon.h"
#include "station/modes/ethernet.h"
#include "station/modes/monitor.h"
#include "station/modes/wifi.h"

struct options {
	const char *air, *radio, *soapy, *config, *user;
	struct plugin_options plugin;
	double turnaround_us, full_power_dbm;
	struct m2sdr_setup m2sdr;
	int monitor, seed;
	bool wifi;
	const char *interface;
	char **pairs;
	size_t pair_words;
};

struct interface {
	struct plugin *plugin;
	struct host *host;
	struct radio *radio;
	struct daemon daemon;
};

/* After the first, these are in the order of enum wiglan_waveform. */
static const char *const monitor_names[] = { "off", "802.11", "wiglan", NULL };

static enum wiglan_waveform monitored(const struct options *o)
{
	return o->monitor - 1;
}

static const struct key keys[] = {
	{ "air", TEXT(struct options, air),
	  "the socket of wiglan-air; makes INTERFACE a new TAP device" },
	{ "radio", TEXT(struct options, radio),
	  "the radio's name on that air; by default INTERFACE" },
	{ "soapy", TEXT(struct options, soapy),
	  "a SoapySDR radio, such as driver=uhd; makes INTERFACE a new TAP device" },
	{ "turnaround", REAL(struct options, turnaround_us), "2000",
	  "of that radio: from a sample's arrival to the earliest answer", "us", 10, 100000 },
	{ "full-power", REAL(struct options, full_power_dbm), SDR_FULL_POWER, SDR_FULL_POWER_HELP,
	  "dBm", -50, 50 },
	{ "rf-program", TEXT(struct options, m2sdr.program),
	  "for an M2SDR card: what sets up its radio chip; by default m2sdr_rf" },
	{ "rf-gain", WHOLE(struct options, m2sdr.gain_db), "30", "that chip's receive gain", "dB",
	  0, 76 },
	{ "monitor", WORD(struct options, monitor), "off",
	  "in place of a link, make INTERFACE show all such packets, with radiotap headers",
	  .words = monitor_names },
	{ "wifi", FLAG(struct options, wifi),
	  "make the card a Wi-Fi device, for iw, hostapd and wpa_supplicant" },
	{ "config", TEXT(struct options, config), "a config file to load first" },
	PLUGIN_KEYS(struct options, plugin),
	{ "user", TEXT(struct options, user), "the user to run as, once the interface is open" },
	{ "seed", WHOLE(struct options, seed), "auto", "for the MAC's random choices", NULL, 0,
	  INT32_MAX },
	{ 0 },
};

static void help(void)
{
	printf("usage: wigland INTERFACE [OPTIONS] [SETTING VALUE]...\n"
	       "Runs the link of one interface until it is interrupted.\n\n");
	keys_describe(keys, "--", stdout);
	printf("\nSettings:\n");
	keys_describe(settings_keys, "", stdout);
}

static void note(const char *interface, const char *what)
{
	cli_note("%s: %s", interface, what);
}

static int change_settings(void *context, struct settings *settings, struct wiglan_error *err)
{
	const struct options *o = context;

	if (o->monitor && is_dot11(monitored(o))) {
		settings->rate_msps = DOT11_RATE_HZ / 1e6;
		settings->frame_us = KEY_AUTO;
	}
	if (o->config && settings_load_file(settings, o->config, err))
		return -EDOM;
	return settings_set(settings, o->pairs, o->pair_words, err) ? -EDOM : 0;
}

static uint32_t framing(const struct options *o)
{
	if (o->wifi)
		return WIGLAN_DESCRIPTOR_DOT11;
	return o->monitor ? WIGLAN_DESCRIPTOR_RADIOTAP : WIGLAN_DESCRIPTOR_ETHERNET;
}

/* The rings are opened first, so that a second daemon fails before it changes any setting. */
static int open_card(struct interface *s, struct options *o, struct wiglan_error *err)
{
	struct module *module;
	struct device device;
	struct client client;
	uint32_t port;
	int status = client_open(&client, o->interface, &device, err);

	if (status == -ENODEV)
		error_prefix(err, "without --air or --soapy it must be a card of the module");
	if (status)
		return status;
	module = client.netlink ? module_open(device.node, device.ifindex, err) : NULL;
	if (!client.netlink)
		error_set(err, "another daemon has the interface");
	s->host = module ? &module->host : NULL;
	if (module && o->wifi && m2sdr_is_card(device.node))
		status = fail(err, EDOM, "an M2SDR cannot change channel, as --wifi needs");
	else if (module)
		status = module_set_framing(module, framing(o), err);
	if (module && !status && (o->config || o->pair_words || o->monitor))
		status = client_change(&client, &device, change_settings, o, err);
	client_close(&client);
	if (!module || status)
		return status ? status : -EBUSY;

	if (*device.bad_settings.text)
		return fail(err, EINVAL, "the stored settings are bad: %s",
			    device.bad_settings.text);
	if (card_check(&device.limits, &device.settings, err))
		return -EINVAL;
	if (m2sdr_is_card(device.node) && m2sdr_set_up(module, &device, &o->m2sdr, err))
		return -EIO;
	s->radio = radio_open_card(module, &device.limits, err);
	s->daemon.control = s->radio ? control_open_module(&device, &port, err) : NULL;
	return s->daemon.control ? module_start(module, port, err) : -EIO;
}

static int open_air(struct interface *s, struct options *o, struct settings *settings,
		    struct wiglan_error *err)
{
	if (change_settings(o, settings, err))
		return -EDOM;
	s->radio = radio_open_air(o->air, o->radio ? o->radio : o->interface, err);
	if (!s->radio)
		return -EIO;
	return card_check(&s->radio->limits, settings, err) ? -EDOM : 0;
}

/* The defaults are for an emulation. A real radio sends only where, and as loud as, it is told. */
static int open_soapy(struct interface *s, struct options *o, struct settings *settings,
		      struct wiglan_error *err)
{
	struct sdr_request request = { o->soapy, true, true, .full_power_dbm = o->full_power_dbm };

	settings->freq_mhz = NAN;
	settings->txpower_dbm = NAN;
	if (change_settings(o, settings, err))
		return -EDOM;
	if (o->monitor && isnan(settings->txpower_dbm)) {
		request.transmit = false;
		settings->txpower_dbm = fmin(o->full_power_dbm, 0);
	}
	if (isnan(settings->freq_mhz) || isnan(settings->txpower_dbm))
		return fail(err, EDOM, "nothing is sent on a radio until you set freq and txpower");
	request.channels = MAX(settings->chains, 0);
	return radio_open_soapy(&s->radio, &request, settings, lrint(o->turnaround_us * 1e3), err);
}

static int open_tap(struct interface *s, struct options *o, struct wiglan_error *err)
{
	struct device device = { .daemon = true };
	int status;

	settings_init(&device.settings);
	status = (o->air ? open_air : open_soapy)(s, o, &device.settings, err);
	if (status)
		return status;
	device.limits = s->radio->limits;
	snprintf(device.bus, sizeof(device.bus), "%s", o->air ? "air" : "soapysdr");

	s->host = o->monitor ? host_open_monitor(o->interface, err) :
			       host_open_tap(o->interface, s->radio->address, err);
	if (!s->host)
		return -EIO;
	device.ifindex = if_nametoindex(o->interface);
	snprintf(device.name, sizeof(device.name), "%s", o->interface);
	s->daemon.control = control_open_socket(&device, err);
	return s->daemon.control ? 0 : -EIO;
}

/* A radio in lockstep waits for its host, which then has no reason to come before other programs.
 */
static int settle_privileges(const struct radio *radio, const struct options *o,
			     struct wiglan_error *err)
{
	bool urgent = !radio->lockstep && realtime_enter(PRIORITY_LOOP);
	bool locked = !radio->lockstep && realtime_lock_memory();

	if (!radio->lockstep && !urgent)
		note(o->interface,
		     "real-time priority is not allowed, so other programs can make it late; it needs CAP_SYS_NICE or an rtprio limit of 23");
	if (!radio->lockstep && !locked)
		note(o->interface,
		     "locking memory is not allowed, so paging can make it late; it needs CAP_IPC_LOCK or an unlimited memlock limit");
	return privilege_drop(o->user, locked && realtime_needs_lock_capability(), err);
}

static int create_station(struct interface *s, const struct options *o, struct wiglan_error *err)
{
	const struct settings *settings = &s->daemon.control->device.settings;
	const struct station_parts parts = { s->host, s->radio, s->plugin };
	uint64_t seed = o->seed;
	struct link *link;

	if (o->monitor) {
		s->daemon.station = monitor_create(&parts, monitored(o), settings, err);
		return s->daemon.station ? 0 : -ENOMEM;
	}
	if (o->seed == KEY_AUTO && getrandom(&seed, sizeof(seed), GRND_INSECURE) < 0)
		return fail_errno(err, "cannot draw a seed");
	if (o->wifi) {
		s->daemon.station = wifi_create(&parts, settings, seed, err);
		return s->daemon.station ? 0 : -ENOMEM;
	}
	link = ethernet_create(&parts, settings, seed, err);
	s->daemon.station = link ? &link->station : NULL;
	return link ? 0 : -ENOMEM;
}

static int run(struct interface *s, struct options *o, struct wiglan_error *err)
{
	unsigned int parts = PLUGIN_RECEIVER | (o->monitor ? 0 : PLUGIN_MAC);
	int status = cli_load_plugin(&s->plugin, &o->plugin, parts, err);

	if (!status)
		status = o->air || o->soapy ? open_tap(s, o, err) : open_card(s, o, err);
	if (!status)
		status = settle_privileges(s->radio, o, err);
	if (!status)
		status = create_station(s, o, err);
	/* Wi-Fi mode is held to the rules by the kernel, and an emulation sends nothing. */
	s->daemon.checks_rules = !status && !o->wifi && !o->air && !s->radio->lockstep;
	return status ? status : daemon_run(&s->daemon, err);
}

int main(int argc, char **argv)
{
	struct options o = { 0 };
	int words = cli_parse(argc, argv, keys, &o, NULL, help), status;
	struct interface s = { .daemon = { .stop_fd = cli_stop_signals(), .note = note } };
	struct wiglan_error err;

	if (!words)
		return cli_usage_error("give an interface");
	if (o.radio && !o.air)
		return cli_usage_error("--radio needs --air");
	if (o.air && o.soapy)
		return cli_usage_error("give --air or --soapy, not both");
	if (o.wifi && (o.air || o.soapy))
		return cli_usage_error("--wifi needs a card of the module, not --air or --soapy");
	if (o.wifi && o.monitor)
		return cli_usage_error("give --wifi or --monitor, not both");
	o.interface = argv[0];
	o.pairs = argv + 1;
	o.pair_words = words - 1;

	cli_outlive_pipes();
	pool_keep_pages_untouched();
	status = run(&s, &o, &err);
	station_destroy(s.daemon.station);
	plugin_free(s.plugin);
	if (s.daemon.control)
		s.daemon.control->ops->close(s.daemon.control);
	if (s.radio)
		s.radio->ops->close(s.radio);
	if (s.host)
		s.host->ops->close(s.host);
	if (!status)
		return EXIT_SUCCESS;
	note(o.interface, err.text);
	return status == -EDOM ? EXIT_USAGE : EXIT_FAILURE;
}
