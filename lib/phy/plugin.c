// SPDX-License-Identifier: GPL-2.0
/* Loading a plug-in, once its file has shown that it is of this version. */
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <wiglan/plugin.h>

#include "base/error.h"
#include "base/util.h"
#include "config/keys.h"
#include "phy/chain/waveform.h"
#include "phy/plugin.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

struct plugin {
	__typeof__(wiglan_plugin_attach) *attach;
	__typeof__(wiglan_plugin_detach) *detach;
	__typeof__(wiglan_plugin_attach_mac) *attach_mac;
	__typeof__(wiglan_plugin_detach_mac) *detach_mac;
	__typeof__(wiglan_plugin_check) *check;
	const struct wiglan_parameter *parameters;
	size_t count;
	struct wiglan_argument arguments[PLUGIN_MOST_PARAMETERS]; /* it owns their texts */
};

/* The number after the mark, or 0 if there is none. */
static unsigned long find_version(const char *file, size_t size)
{
	const char *at = memmem(file, size, WIGLAN_PLUGIN_MARK, strlen(WIGLAN_PLUGIN_MARK));
	char digits[10] = "";

	if (!at)
		return 0;
	at += strlen(WIGLAN_PLUGIN_MARK);
	memcpy(digits, at, MIN(sizeof(digits) - 1, (size_t)(file + size - at)));
	return strtoul(digits, NULL, 10);
}

static int check_version(const char *path, struct wiglan_error *err)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	unsigned long version = 0;
	struct stat about;
	void *file;

	if (fd < 0)
		return fail_errno(err, "cannot open the plugin %s", path);
	file = fstat(fd, &about) ? MAP_FAILED :
				   mmap(NULL, about.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
	close(fd);
	if (file != MAP_FAILED) {
		version = find_version(file, about.st_size);
		munmap(file, about.st_size);
	}

	if (!version)
		return fail(
			err, EINVAL,
			"%s has no wiglan_plugin_attach with a version: it is not a plug-in, or it is an old one; build it with this program's headers",
			path);
	if (version != WIGLAN_INTERFACE_VERSION)
		return fail(
			err, EINVAL,
			"%s is a plug-in for version %lu of the interface, and this program has version %d; build it with this program's headers",
			path, version, WIGLAN_INTERFACE_VERSION);
	return 0;
}

static int open_object(struct plugin *plugin, const char *path, struct wiglan_error *err)
{
	int status = check_version(path, err);
	char whole[PATH_MAX];
	void *object;

	if (status)
		return status;
	/* A bare name would be looked for among the system's libraries. */
	if (!realpath(path, whole))
		return fail_errno(err, "cannot open the plugin %s", path);
	object = dlopen(whole, RTLD_NOW);
	if (!object)
		return fail(err, EINVAL, "cannot load the plugin: %s", dlerror());
	plugin->attach = (__typeof__(plugin->attach))dlsym(object, WIGLAN_PLUGIN_ENTRY);
	plugin->detach = (__typeof__(plugin->detach))dlsym(object, "wiglan_plugin_detach");
	plugin->attach_mac =
		(__typeof__(plugin->attach_mac))dlsym(object, "wiglan_plugin_attach_mac");
	plugin->detach_mac =
		(__typeof__(plugin->detach_mac))dlsym(object, "wiglan_plugin_detach_mac");
	plugin->check = (__typeof__(plugin->check))dlsym(object, "wiglan_plugin_check");
	plugin->parameters = dlsym(object, "wiglan_plugin_parameters");
	return 0;
}

/* The index of the parameter that the first @length bytes of @name spell, or else their number. */
static size_t find_parameter(const struct plugin *plugin, const char *name, size_t length)
{
	size_t i = 0;

	while (i < plugin->count && (strlen(plugin->parameters[i].name) != length ||
				     strncmp(plugin->parameters[i].name, name, length) != 0))
		i++;
	return i;
}

static int count_parameters(struct plugin *plugin, struct wiglan_error *err)
{
	for (; plugin->parameters && plugin->parameters[plugin->count].name; plugin->count++) {
		const char *name = plugin->parameters[plugin->count].name;
		size_t length = strlen(name);

		if (plugin->count == PLUGIN_MOST_PARAMETERS)
			return fail(err, EINVAL, "it has more than %d parameters",
				    PLUGIN_MOST_PARAMETERS);
		if (!length || length > PLUGIN_LONGEST_NAME || name[strspn(name, NAME_LETTERS)])
			return fail(
				err, EINVAL,
				"its parameter '%.40s' needs a name of up to %d letters, digits, - and _",
				name, PLUGIN_LONGEST_NAME);
		if (find_parameter(plugin, name, length) < plugin->count)
			return fail(err, EINVAL, "it has two parameters called %s", name);
	}
	return 0;
}

static int refuse_name(const struct plugin *plugin, const char *name, size_t length,
		       struct wiglan_error *err)
{
	char known[sizeof(err->text)] = "none";
	size_t used = 0;

	for (size_t i = 0; i < plugin->count && used < sizeof(known); i++) {
		const struct wiglan_parameter *p = &plugin->parameters[i];

		used += snprintf(known + used, sizeof(known) - used, "%s%s%s%s%s", i ? ", " : "",
				 p->name, p->help ? " (" : "", p->help ? p->help : "",
				 p->help ? ")" : "");
	}
	return fail(err, EDOM, "it has no parameter '%.*s'; it takes %s", (int)MIN(length, 40),
		    name, known);
}

static int read_number(const struct wiglan_parameter *p, const char *text, double *number,
		       struct wiglan_error *err)
{
	struct key key = { p->name, .type = KEY_REAL, .min = p->min, .max = p->max };

	if (key_parse(&key, number, text, err))
		return -EDOM;
	if (p->whole && *number != rint(*number))
		return fail(err, EDOM, "%s is '%.40s'; it must be a whole number", p->name, text);
	return 0;
}

static int set_argument(struct plugin *plugin, size_t index, const char *text,
			struct wiglan_error *err)
{
	const struct wiglan_parameter *p = &plugin->parameters[index];
	struct wiglan_argument *argument = &plugin->arguments[index];

	if (argument->text)
		return fail(err, EDOM, "%s is given twice", p->name);
	if (!text)
		return fail(err, EDOM, "it needs --plugin-arg %s=VALUE", p->name);
	*argument = (struct wiglan_argument){ strdup(text), NAN };
	if (!argument->text)
		return fail(err, ENOMEM, "no memory for its arguments");
	return p->min != p->max ? read_number(p, text, &argument->number, err) : 0;
}

int plugin_find_parameter(const struct plugin *plugin, const char *pair, struct wiglan_error *err)
{
	size_t length = strcspn(pair, "="), index = find_parameter(plugin, pair, length);

	if (index == plugin->count)
		return refuse_name(plugin, pair, length, err);
	if (!pair[length])
		return fail(err, EDOM, "write its argument as %s=VALUE", pair);
	return (int)index;
}

static int take_arguments(struct plugin *plugin, const struct plugin_request *request,
			  struct wiglan_error *err)
{
	struct wiglan_error why = { "it refuses these arguments" };
	int status = 0;

	for (size_t i = 0; !status && i < request->count; i++) {
		const char *pair = request->arguments[i];
		int index = plugin_find_parameter(plugin, pair, err);

		status =
			index < 0 ? index : set_argument(plugin, index, strchr(pair, '=') + 1, err);
	}
	for (size_t i = 0; !status && i < plugin->count; i++)
		if (!plugin->arguments[i].text)
			status = set_argument(plugin, i, plugin->parameters[i].fallback, err);
	if (!status && plugin->check && plugin->check(plugin->arguments, &why))
		return fail(err, EDOM, "%.*s", (int)sizeof(why.text) - 1, why.text);
	return status;
}

static int set_up(struct plugin *plugin, const struct plugin_request *request,
		  struct wiglan_error *err)
{
	int status = open_object(plugin, request->path, err);

	if (status)
		return status;
	if (!plugin->attach && !plugin->attach_mac)
		return fail(err, EINVAL,
			    "%s does not define wiglan_plugin_attach or wiglan_plugin_attach_mac",
			    request->path);
	if (!plugin_has(plugin, request->parts))
		return fail(err, EDOM, "%s has only stages for a %s, and there is none here",
			    request->path, plugin->attach ? "receiver" : "MAC");
	status = count_parameters(plugin, err);
	if (status)
		error_prefix(err, "%s", request->path);
	return status;
}

static int discard_on_failure(struct plugin **plugin, int status)
{
	if (status) {
		plugin_free(*plugin);
		*plugin = NULL;
	}
	return status;
}

int plugin_open(struct plugin **opened, const struct plugin_request *request,
		struct wiglan_error *err)
{
	*opened = calloc(1, sizeof(**opened));
	if (!*opened)
		return fail(err, ENOMEM, "no memory for a plug-in");
	return discard_on_failure(opened, set_up(*opened, request, err));
}

int plugin_configure(struct plugin **plugin, const struct plugin *opened,
		     const struct plugin_request *request, struct wiglan_error *err)
{
	int status;

	*plugin = malloc(sizeof(**plugin));
	if (!*plugin)
		return fail(err, ENOMEM, "no memory for a plug-in");
	**plugin = *opened;
	status = take_arguments(*plugin, request, err);
	if (status)
		error_prefix(err, "%s", request->path);
	return discard_on_failure(plugin, status);
}

int plugin_load(struct plugin **plugin, const struct plugin_request *request,
		struct wiglan_error *err)
{
	struct plugin *opened;
	int status = plugin_open(&opened, request, err);

	*plugin = NULL;
	if (!status)
		status = plugin_configure(plugin, opened, request, err);
	plugin_free(opened);
	return status;
}

void plugin_free(struct plugin *plugin)
{
	for (size_t i = 0; plugin && i < plugin->count; i++)
		free((char *)plugin->arguments[i].text);
	free(plugin);
}

bool plugin_has(const struct plugin *plugin, unsigned int parts)
{
	return plugin && ((parts & PLUGIN_RECEIVER && plugin->attach) ||
			  (parts & PLUGIN_MAC && plugin->attach_mac));
}

void plugin_attach(const struct plugin *plugin, struct wiglan_rx *rx)
{
	if (!plugin_has(plugin, PLUGIN_RECEIVER) || rx->config.waveform == WIGLAN_WAVEFORM_11B)
		return;
	rx->stages.arguments = plugin->arguments;
	rx->plugin_state = plugin->attach(&rx->stages, &rx->config);
	rx->detach_plugin = plugin->detach;
}

void *plugin_attach_mac(const struct plugin *plugin, struct wiglan_mac_stages *stages)
{
	if (!plugin_has(plugin, PLUGIN_MAC))
		return NULL;
	stages->arguments = plugin->arguments;
	return plugin->attach_mac(stages);
}

void plugin_detach_mac(const struct plugin *plugin, void *state)
{
	if (plugin_has(plugin, PLUGIN_MAC) && plugin->detach_mac)
		plugin->detach_mac(state);
}

const struct wiglan_parameter *plugin_parameter(const struct plugin *plugin, size_t index)
{
	return plugin && index < plugin->count ? &plugin->parameters[index] : NULL;
}

const struct wiglan_argument *plugin_argument(const struct plugin *plugin, size_t index)
{
	return plugin && index < plugin->count ? &plugin->arguments[index] : NULL;
}
