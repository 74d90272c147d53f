// SPDX-License-Identifier: GPL-2.0
/* wiglan dev, and wiglan dev INTERFACE info */
#include <stdlib.h>

#include "io/json.h"
#include "wiglan/command.h"

static json_t *summary(const struct device *device)
{
	return json_pack("{so sI so sb sb}", "interface", name_json(device->name), "ifindex",
			 (json_int_t)device->ifindex, "bus", name_json(device->bus), "daemon",
			 device->daemon, "carrier", device->carrier);
}

static void add_device(void *context, const struct message *m)
{
	struct device device;
	json_t *entry;

	message_get_device(m, &device);
	entry = summary(&device);
	json_object_set_new(entry, "role", json_string(role_names[device.settings.role]));
	json_object_set_new(entry, "freq_mhz", json_real(device.settings.freq_mhz));
	json_array_append_new(context, entry);
}

static int list(struct invocation *call)
{
	struct if_nameindex *interfaces = if_nameindex();
	struct client *client = &call->client;
	json_t *devices = json_array();
	int status = 0;

	if (!client_open_module(client, false, NULL))
		status = client_request(client, client_message(client, WIGLAN_CMD_GET, 0),
					add_device, devices, &call->err);
	client_close(client);

	for (const struct if_nameindex *i = interfaces; i && i->if_index; i++) {
		if (!client_open_socket(client, i->if_index, NULL) &&
		    client_request(client, client_message(client, WIGLAN_CMD_GET, i->if_index),
				   add_device, devices, &call->err)) {
			error_prefix(&call->err, "%s", i->if_name);
			status = -EIO;
		}
		client_close(client);
	}
	if (interfaces)
		if_freenameindex(interfaces);
	print_result(call, devices);
	return status ? EXIT_FAILURE : EXIT_SUCCESS;
}

static json_t *limits_json(const struct card_limits *limits)
{
	return json_pack(
		"{si sf sf sf sf sf sf sf sf}", "chains", limits->chains, "min_freq_mhz",
		limits->min_freq_khz / 1e3, "max_freq_mhz", limits->max_freq_khz / 1e3,
		"min_rate_msps", limits->min_rate_hz / 1e6, "max_rate_msps",
		limits->max_rate_hz / 1e6, "min_txpower_dbm", limits->min_txpower_cdbm / 100.0,
		"max_txpower_dbm", limits->max_txpower_cdbm / 100.0, "max_gain_db",
		limits->max_gain_cdb / 100.0, "full_scale_dbm", limits->full_scale_cdbm / 100.0);
}

static int info(struct invocation *call)
{
	const struct device *device = &call->device;
	json_t *result = summary(device);

	json_object_set_new(result, "node",
			    *device->node ? json_sprintf("/dev/%s", device->node) : json_null());
	json_object_set_new(result, "card", limits_json(&device->limits));
	json_object_set_new(result, "settings_state",
			    json_string(*device->bad_settings.text ? "unreadable" :
					device->daemon		   ? "applied" :
								     "pending"));
	json_object_set_new(result, "settings", json_keys(settings_keys, &device->settings));
	print_result(call, result);
	return EXIT_SUCCESS;
}

const struct command device_commands[] = {
	{ false, "dev", NULL, "List the interfaces in this network namespace.", list },
	{ false, "list", NULL, "The same.", list },
	{ true, "info", NULL, "Show the card's limits and the settings.", info },
	{ 0 },
};
