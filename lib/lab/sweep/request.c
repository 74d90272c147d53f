// SPDX-License-Identifier: GPL-2.0
/* From the user's words to the points of a sweep. */
#include <stdlib.h>
#include <string.h>

#include "base/input.h"
#include "lab/sweep/request.h"

static const struct key seed_key = { "seed",   WHOLE(struct point, seed),
				     "auto",   "auto is the scenario's, or 1",
				     NULL,     0,
				     INT32_MAX };

static int add_axis(struct request *r, struct axis new, const char *text, struct wiglan_error *err)
{
	struct axis *axis = &r->axes[r->axis_count++];
	int status;

	*axis = new;
	if (axis->kind == AXIS_ARGUMENT)
		comparison_column(axis->key->name, axis->column);
	else
		column_of(axis->key, axis->column);
	status = range_parse(&axis->range, axis->key, text, err);
	r->points *= axis->range.count;
	if (!status && r->points > REQUEST_MAX_POINTS)
		return refuse(err, "the sweep has more than %d points", REQUEST_MAX_POINTS);
	return status;
}

static int add_arguments(struct request *r, struct wiglan_error *err)
{
	struct comparison *c = &r->comparison;
	int status = comparison_open(c, r->experiment, err);

	for (size_t i = 0; !status && i < c->count; i++)
		status = add_axis(r, (struct axis){ &c->keys[i], AXIS_ARGUMENT },
				  strchr(c->arguments[i], '=') + 1, err);
	return status;
}

static int add_options(struct request *r, struct wiglan_error *err)
{
	const struct key *keys = r->experiment->keys;
	int status = add_axis(r, (struct axis){ &seed_key, AXIS_SEED },
			      r->seed ? r->seed : seed_key.fallback, err);

	for (size_t i = 0; !status && keys[i].name; i++) {
		const char *text = r->options[i] ? r->options[i] : keys[i].fallback;

		if (text)
			status = add_axis(r, (struct axis){ &keys[i], AXIS_OPTION }, text, err);
	}
	return status;
}

/* Its key is NULL unless a scenario has one of that name under [air]. */
static struct axis scenario_axis(const char *name)
{
	if (key_find(air_keys, name))
		return (struct axis){ key_find(air_keys, name), AXIS_AIR };
	if (key_find(radio_keys, name))
		return (struct axis){ key_find(radio_keys, name), AXIS_RADIO };
	return (struct axis){ key_find(path_keys, name), AXIS_PATH };
}

static int add_scenario_key(struct request *r, struct axis axis, const char *text,
			    struct wiglan_error *err)
{
	const struct key *option = key_find(r->experiment->keys, axis.key->name);

	if (!text)
		return refuse(err, "%s needs a value", axis.key->name);
	if ((option && r->options[option - r->experiment->keys]) ||
	    (r->seed && !strcmp(axis.key->name, seed_key.name)))
		return refuse(err, "%s is given twice, once as --%s", axis.key->name,
			      axis.key->name);
	for (size_t i = 0; i < r->axis_count; i++)
		if (r->axes[i].key == axis.key)
			return refuse(err, "%s is given twice", axis.key->name);
	return add_axis(r, axis, text, err);
}

/* Settings keep their words, since a unit may stand apart, and are checked together. */
static int add_setting_word(struct request *r, const struct key *key, char *word,
			    struct wiglan_error *err)
{
	size_t place = r->setting_word_count++;

	if (!r->experiment->takes_settings && takes_scenario(r->experiment)) {
		key_unknown((const struct key *[]){ air_keys, radio_keys, path_keys, NULL }, word,
			    err);
		return -EDOM;
	}
	if (!r->experiment->takes_settings)
		return refuse(err, "%s takes only options, and '%.40s' is none",
			      r->experiment->name, word);
	r->setting_words[place] = word;
	if (key && key->type != KEY_PATH && (strpbrk(word, ":,") || !strcasecmp(word, "all")))
		return add_axis(r, (struct axis){ key, AXIS_SETTING, place }, word, err);
	return 0;
}

static int add_words(struct request *r, struct wiglan_error *err)
{
	const struct key *setting = NULL; /* that the word before named */
	int status = 0;

	if (r->word_count > REQUEST_MAX_WORDS)
		return refuse(err, "the settings have more than %d words", REQUEST_MAX_WORDS);
	for (size_t i = 0; !status && i < r->word_count; i++) {
		char *word = r->words[i];
		const struct key *named = setting ? NULL : key_find(settings_keys, word);
		struct axis axis = scenario_axis(word);

		if (axis.key && !setting && takes_scenario(r->experiment) &&
		    !(named && r->experiment->takes_settings))
			status = add_scenario_key(r, axis, ++i < r->word_count ? r->words[i] : NULL,
						  err);
		else
			status = add_setting_word(r, setting, word, err);
		setting = r->experiment->takes_settings ? named : NULL;
	}
	settings_init(&r->settings);
	return status || !r->config ? status : settings_load_file(&r->settings, r->config, err);
}

const struct axis *request_main_axis(const struct request *r)
{
	const struct axis *most = NULL;

	for (const struct axis *axis = r->axes; axis < r->axes + r->axis_count; axis++)
		if (axis->key->type != KEY_WORD && axis->key->type != KEY_TEXTS &&
		    axis->range.count > 1 && (!most || axis->range.count >= most->range.count))
			most = axis;
	return most;
}

bool request_mixes_rows(const struct request *r)
{
	for (const struct axis *axis = r->axes; axis < r->axes + r->axis_count; axis++)
		if (axis->range.count > 1 && axis->kind != AXIS_ARGUMENT &&
		    (!strcmp(axis->key->name, "show") || !strcmp(axis->key->name, "receiver")))
			return true;
	return false;
}

static void count_our_points(struct request *r)
{
	r->our_points = !r->comparison.alone;
	for (const struct axis *axis = r->axes; axis < r->axes + r->axis_count; axis++)
		r->our_points *= axis->kind == AXIS_ARGUMENT ? 1 : axis->range.count;
	if (r->comparison.path)
		r->points += r->our_points;
}

int request_check(struct request *r, struct wiglan_error *err)
{
	const struct axis *main_axis;
	int status;

	inputs_hold();
	r->points = 1;
	status = add_arguments(r, err);
	if (!status)
		status = add_options(r, err);
	if (!status)
		status = add_words(r, err);

	/* It goes last, so that the points of one curve follow each other. */
	main_axis = request_main_axis(r);
	if (main_axis) {
		struct axis moved = *main_axis;
		size_t at = main_axis - r->axes;

		memmove(&r->axes[at], &r->axes[at + 1], (r->axis_count - at - 1) * sizeof(moved));
		r->axes[r->axis_count - 1] = moved;
	}
	count_our_points(r);

	for (size_t i = 0; !status && i < r->points; i++) {
		struct point p;

		status = request_prepare(r, i, &p, err);
		if (!i)
			r->chart = p.chart;
		point_release(&p);
	}
	return status;
}

void request_free(struct request *r)
{
	while (r->axis_count)
		range_free(&r->axes[--r->axis_count].range);
	comparison_close(&r->comparison);
}

/* The struct that an axis's key describes. */
static void *object_of(const struct axis *axis, struct point *p)
{
	void *objects[] = { [AXIS_OPTION] = p->options,
			    [AXIS_SEED] = p,
			    [AXIS_SETTING] = &p->settings,
			    [AXIS_AIR] = &p->keys.air,
			    [AXIS_RADIO] = &p->keys.any_radio.radio,
			    [AXIS_PATH] = &p->keys.any_path.path };

	return objects[axis->kind];
}

static int set_values(const struct request *r, size_t index, struct point *p,
		      struct wiglan_error *err)
{
	const char *arguments[PLUGIN_MOST_PARAMETERS] = { 0 };
	bool ours = index < r->our_points;
	char *words[REQUEST_MAX_WORDS];

	index -= ours ? 0 : r->our_points;
	memcpy(words, r->setting_words, sizeof(words));
	for (size_t i = r->axis_count; i-- > 0;) {
		const struct axis *axis = &r->axes[i];
		char *value = axis->range.values[index % axis->range.count];
		struct wiglan_error why;

		if (ours && axis->kind == AXIS_ARGUMENT)
			continue;
		index /= axis->range.count;
		if (axis->kind == AXIS_ARGUMENT)
			arguments[axis->key - r->comparison.keys] = value;
		else if (axis->kind == AXIS_SETTING)
			words[axis->word] = value;
		else if (key_parse(axis->key, object_of(axis, p), value, &why))
			return refuse(err, "%s%s", axis->kind < AXIS_SETTING ? "--" : "", why.text);
		if (axis->kind == AXIS_AIR)
			p->keys.air_given |= 1ull << (axis->key - air_keys);
		if (axis->kind == AXIS_RADIO)
			p->keys.any_radio.given |= 1ull << (axis->key - radio_keys);
		if (axis->kind == AXIS_PATH)
			p->keys.any_path.given |= 1ull << (axis->key - path_keys);
	}
	for (size_t i = 0; i < REQUEST_MAX_OPTIONS; i++)
		p->given |= (uint64_t) !!r->options[i] << i;
	if (settings_set(&p->settings, words, r->setting_word_count, err))
		return -EDOM;
	return ours ? 0 : comparison_configure(&r->comparison, arguments, p, err);
}

int request_prepare(const struct request *r, size_t index, struct point *p,
		    struct wiglan_error *err)
{
	const struct experiment *e = r->experiment;
	int status;

	*p = (struct point){ .options = calloc(1, e->options_size),
			     .settings = r->settings,
			     .warn = r->warn,
			     .compared = r->comparison.path,
			     .pieces = 1,
			     .chart = e->chart };
	if (!p->options)
		return fail(err, ENOMEM, "no memory for a point");
	status = set_values(r, index, p, err);
	if (status)
		return status;
	p->experiment = e;
	status = e->prepare ? e->prepare(p, err) : 0;
	if (!status && !p->has_scenario && scenario_first_given(&p->keys))
		status = refuse(err, "%s does not apply, since these options simulate no radio",
				scenario_first_given(&p->keys)->name);
	if (p->seed == KEY_AUTO)
		p->seed = 1;
	return status;
}

void point_release(struct point *p)
{
	if (p->experiment && p->experiment->release)
		p->experiment->release(p);
	plugin_free(p->plugin);
	free(p->options);
	*p = (struct point){ 0 };
}

static void describe_key(const struct key *key, const void *object, json_t *row)
{
	const void *field = (const char *)object + key->offset;
	char column[COLUMN_SIZE], text[KEY_TEXT_SIZE];

	column_of(key, column);
	if (json_object_get(row, column))
		return;
	if (key->type == KEY_FLAG)
		json_object_set_new(row, column, json_boolean(*(const bool *)field));
	else if (key->type == KEY_TEXT || key->type == KEY_PATH)
		row_text(row, column, key->type == KEY_PATH ? field : *(const char *const *)field);
	else if (key->type == KEY_WORD || isnan(key_number(key, object)))
		row_text(row, column, key_format(key, object, text));
	else if (key->type == KEY_WHOLE)
		row_whole(row, column, *(const int *)field);
	else
		json_object_set_new(row, column, json_real(*(const double *)field));
}

/* Where other rows have that column, a row that omits it keeps its place, empty. */
static bool take_omission(const struct request *r, const struct key *key, json_t *row)
{
	char column[COLUMN_SIZE];

	column_of(key, column);
	if (!json_is_object(json_object_get(row, column)))
		return false;
	json_object_del(row, column);
	if (request_mixes_rows(r))
		json_object_set_new(row, column, json_null());
	return true;
}

void request_describe(const struct request *r, struct point *p, json_t *row)
{
	const struct key *keys = r->experiment->keys;

	for (size_t i = 0; keys[i].name; i++)
		if (!take_omission(r, &keys[i], row) &&
		    (r->options[i] || keys[i].fallback || keys[i].type == KEY_FLAG))
			describe_key(&keys[i], p->options, row);
	describe_key(&seed_key, p, row);
	for (size_t i = 0; i < r->axis_count; i++)
		if (r->axes[i].kind >= AXIS_SETTING && r->axes[i].kind != AXIS_ARGUMENT)
			describe_key(r->axes[i].key, object_of(&r->axes[i], p), row);
	comparison_describe(&r->comparison, p, row);
	if (r->experiment->takes_settings)
		json_object_set_new(row, "settings", json_keys(settings_keys, &p->settings));
}
