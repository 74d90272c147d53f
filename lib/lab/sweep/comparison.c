// SPDX-License-Identifier: GPL-2.0
/* The file is loaded once. Each point then has the same code, with values of its own. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <wiglan/plugin.h>

#include "base/input.h"
#include "lab/sweep/comparison.h"

/* So that a sweep does not resume, or share its work, with another build of it. */
static int hold_file(const char *path, struct wiglan_error *err)
{
	char whole[PATH_MAX];
	int fd = realpath(path, whole) ? input_open_fd(whole) : -1;

	if (fd < 0)
		return fail_errno(err, "cannot read the plugin %s", path);
	close(fd);
	return 0;
}

static int make_keys(struct comparison *c, struct wiglan_error *err)
{
	for (size_t i = 0; i < c->count; i++) {
		int index = plugin_find_parameter(c->opened, c->arguments[i], err);
		const struct wiglan_parameter *p;

		if (index < 0) {
			error_prefix(err, "%s", c->path);
			return index;
		}
		p = plugin_parameter(c->opened, index);
		if (i == ARRAY_SIZE(c->keys))
			return refuse(err, "%s is given twice", p->name);
		c->keys[i] =
			(struct key){ p->name, .type = p->min != p->max ? KEY_REAL : KEY_TEXTS };
	}
	return 0;
}

int comparison_open(struct comparison *c, const struct experiment *e, struct wiglan_error *err)
{
	const struct plugin_request request = { c->path, .parts = e->plugin_parts };
	int status;

	if (!c->path && (c->count || c->alone))
		return refuse(err, "--plugin-%s needs --plugin", c->count ? "arg" : "only");
	if (!c->path)
		return 0;
	if (!e->plugin_parts)
		return refuse(err,
			      "%s runs no receiver and no MAC, so a plug-in has no place in it",
			      e->name);
	status = plugin_open(&c->opened, &request, err);
	if (!status)
		status = hold_file(c->path, err);
	return status ? status : make_keys(c, err);
}

void comparison_close(struct comparison *c)
{
	plugin_free(c->opened);
	c->opened = NULL;
}

int comparison_configure(const struct comparison *c, const char *const *values, struct point *p,
			 struct wiglan_error *err)
{
	char *pairs[PLUGIN_MOST_PARAMETERS];
	struct plugin_request request = { c->path, (const char *const *)pairs };
	int status;

	while (request.count < c->count &&
	       asprintf(&pairs[request.count], "%s=%s", c->keys[request.count].name,
			values[request.count]) >= 0)
		request.count++;
	status = request.count < c->count ? fail(err, ENOMEM, "no memory for a point") :
					    plugin_configure(&p->plugin, c->opened, &request, err);
	while (request.count)
		free(pairs[--request.count]);
	return status;
}

void comparison_column(const char *name, char *column)
{
	snprintf(column, COLUMN_SIZE, "arg_%s", name);
}

void comparison_describe(const struct comparison *c, const struct point *p, json_t *row)
{
	const struct wiglan_parameter *parameter;
	char column[COLUMN_SIZE];

	if (!c->path)
		return;
	row_text(row, STAGES_COLUMN, p->plugin ? "plugin" : "ours");
	row_text(row, "plugin", p->plugin ? c->path : NULL);
	for (size_t i = 0; (parameter = plugin_parameter(c->opened, i)); i++) {
		const struct wiglan_argument *value = plugin_argument(p->plugin, i);

		comparison_column(parameter->name, column);
		if (!value || isnan(value->number))
			row_text(row, column, value ? value->text : NULL);
		else if (parameter->whole && fabs(value->number) < 1e18)
			row_whole(row, column, llrint(value->number));
		else
			json_object_set_new(row, column, json_real(value->number));
	}
}
