/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A user's stages, from a shared object that <wiglan/plugin.h> describes. Every program spells it
 *
 *	--plugin FILE [--plugin-arg NAME=VALUE]...
 *
 * through PLUGIN_KEYS() and cli_load_plugin() in tools/common. FILE is taken as typed.
 */
#ifndef PHY_PLUGIN_H
#define PHY_PLUGIN_H

#include <wiglan/mac.h>

struct wiglan_parameter;

#define PLUGIN_MOST_PARAMETERS 16
#define PLUGIN_LONGEST_NAME    32

/* What a plug-in has stages for. */
enum plugin_part {
	PLUGIN_RECEIVER = 1,
	PLUGIN_MAC = 2,
};

/* A file, with a value for each of its parameters. Any thread may use it. */
struct plugin;

struct plugin_request {
	const char *path;
	const char *const *arguments; /* NAME=VALUE; they are copied */
	size_t count;
	unsigned int parts; /* that the caller can use. A plug-in with none of them is refused */
};

/*
 * Returns -EDOM if an argument is at fault. A file of another version is refused before any of its
 * code runs. One file may be loaded many times, with different arguments.
 */
int plugin_load(struct plugin **plugin, const struct plugin_request *request,
		struct wiglan_error *err);

/*
 * The same in two steps, for a sweep. The first leaves the arguments aside, and gives what serves
 * only for plugin_parameter() and for the second. That makes a new one, and reads no file.
 */
int plugin_open(struct plugin **opened, const struct plugin_request *request,
		struct wiglan_error *err);
int plugin_configure(struct plugin **plugin, const struct plugin *opened,
		     const struct plugin_request *request, struct wiglan_error *err);

/* The index of the parameter that NAME=VALUE sets, or -EDOM. */
int plugin_find_parameter(const struct plugin *plugin, const char *pair, struct wiglan_error *err);

/* After all that it was attached to has gone. Its code stays until the program ends. */
void plugin_free(struct plugin *plugin);

/* Whether it has any of the @parts. NULL is no plug-in, here and in all that follows. */
bool plugin_has(const struct plugin *plugin, unsigned int parts);

/*
 * Lets it replace the stages of a new receiver. wiglan_rx_destroy() detaches it. A receiver of
 * 802.11b has no stages, and is left alone.
 */
void plugin_attach(const struct plugin *plugin, struct wiglan_rx *rx);

/* The same for a MAC's @stages. The second takes what the first returned. */
void *plugin_attach_mac(const struct plugin *plugin, struct wiglan_mac_stages *stages);
void plugin_detach_mac(const struct plugin *plugin, void *state);

/* Its parameters and their values, for reports. The first returns NULL after the last. */
const struct wiglan_parameter *plugin_parameter(const struct plugin *plugin, size_t index);
const struct wiglan_argument *plugin_argument(const struct plugin *plugin, size_t index);

#endif
