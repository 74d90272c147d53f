// SPDX-License-Identifier: GPL-2.0
/* The scenario's sections. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "config/ini.h"
#include "config/scenario.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."

#define MOST_PARTS 4

/* A table of a section's keys, with the places of its values and of the bits for those given. */
struct part {
	const struct key *keys;
	size_t values, given;
};

#define PART(keys, values, given)                                \
	{                                                        \
		keys, offsetof(struct scenario_section, values), \
			offsetof(struct scenario_section, given) \
	}
#define TIMETABLE PART(timetable_keys, timetable, timetable_given)
#define ROUTE	  PART(route_keys, route, route_given)

static const struct {
	const char *word;
	int names;
	struct part parts[MOST_PARTS + 1];
} kinds[] = {
	[SECTION_RADIO] = { "radio",
			    1,
			    { PART(radio_keys, radio, given), ROUTE, TIMETABLE,
			      PART(settings_keys, settings, settings_given) } },
	[SECTION_PATH] = { "path",
			   2,
			   { PART(path_keys, path, given),
			     PART(obstruction_keys, obstruction_db, obstruction_given),
			     TIMETABLE } },
	[SECTION_INTERFERER] = { "interferer",
				 1,
				 { PART(interferer_keys, interferer, given), ROUTE, TIMETABLE } },
	[SECTION_RECORDING] = { "recording", 1, { PART(recording_keys, recording, given) } },
	[SECTION_FLOW] = { "flow", 1, { PART(flow_keys, flow, given), TIMETABLE } },
};

#define for_each_part(part, section) \
	for (const struct part *part = kinds[(section)->kind].parts; part->keys; part++)

struct loading {
	struct scenario *scenario;
	struct scenario_section *section; /* NULL in [air] */
};

struct path_config default_path(enum channel_kind kind)
{
	struct path_config path;

	keys_set_defaults(path_keys, &path);
	path.channel = kind;
	return path;
}

void scenario_init(struct scenario *s)
{
	memset(s, 0, sizeof(*s));
	keys_set_defaults(air_keys, &s->air);
	keys_set_defaults(radio_keys, &s->any_radio.radio);
	keys_set_defaults(path_keys, &s->any_path.path);
}

void scenario_free(struct scenario *s)
{
	free(s->sections);
	scenario_init(s);
}

/* Flows have names of their own, so that one can be called after a radio. */
static const struct scenario_section *find_section(const struct scenario *s, bool flow,
						   const char *a, const char *b)
{
	for (size_t i = 0; i < s->count; i++)
		for (int first = 0; first < 2; first++)
			if ((s->sections[i].kind == SECTION_FLOW) == flow &&
			    !strcasecmp(s->sections[i].names[first], a) &&
			    !strcasecmp(s->sections[i].names[!first], b))
				return &s->sections[i];
	return NULL;
}

const struct scenario_section *scenario_find_radio(const struct scenario *s, const char *name)
{
	const struct scenario_section *section = find_section(s, false, name, "");

	return section && section->kind == SECTION_RADIO ? section : NULL;
}

const struct scenario_section *scenario_find_path(const struct scenario *s, const char *a,
						  const char *b)
{
	return find_section(s, false, a, b);
}

size_t scenario_count(const struct scenario *s, enum section_kind kind)
{
	size_t count = 0;

	for (size_t i = 0; i < s->count; i++)
		count += s->sections[i].kind == kind;
	return count;
}

int scenario_blame(const struct scenario_section *section, struct wiglan_error *err)
{
	error_prefix(err, "[%s %s%s%s]", kinds[section->kind].word, section->names[0],
		     *section->names[1] ? " " : "", section->names[1]);
	return -EINVAL;
}

static int check_name(const char *name, struct wiglan_error *err)
{
	if (!*name || strlen(name) >= RADIO_NAME_SIZE || name[strspn(name, NAME_LETTERS)])
		return fail(
			err, EINVAL,
			"a radio is named '%s'; a name is 1 to %d letters, digits, '-', '_' or '.'",
			name, RADIO_NAME_SIZE - 1);
	return 0;
}

/* Returns NULL if there is no memory. The room doubles whenever it is full. */
static struct scenario_section *append_section(struct scenario *s, enum section_kind kind)
{
	struct scenario_section *section = s->sections;

	if (powerof2(s->count))
		section = reallocarray(s->sections, MAX(2 * s->count, 1), sizeof(*section));
	if (!section)
		return NULL;
	s->sections = section;
	section += s->count++;
	*section = (struct scenario_section){ kind };
	for_each_part(part, section)
		keys_set_defaults(part->keys, (char *)section + part->values);
	return section;
}

static int start_section(struct loading *l, const char *heading, struct wiglan_error *err)
{
	char word[64] = "", names[3][64] = { "" };
	int count = sscanf(heading, "%63s %63s %63s %63s", word, names[0], names[1], names[2]) - 1;
	struct scenario *s = l->scenario;
	size_t kind = 0;

	l->section = NULL;
	if (count == 0 && !strcasecmp(word, "air"))
		return 0;
	while (kind < ARRAY_SIZE(kinds) &&
	       (count != kinds[kind].names || strcasecmp(word, kinds[kind].word) != 0))
		kind++;
	if (kind == ARRAY_SIZE(kinds))
		return fail(
			err, EINVAL,
			"[%s] is not [air], [radio NAME], [path NAME NAME], [interferer NAME], [recording NAME] or [flow NAME]",
			heading);
	for (int i = 0; i < count; i++)
		if (check_name(names[i], err))
			return -EINVAL;
	if (!strcasecmp(names[0], names[1]))
		return fail(err, EINVAL, "[%s] joins a radio to itself", heading);
	if (find_section(s, kind == SECTION_FLOW, names[0], names[1]))
		return fail(err, EINVAL, "[%s] is given twice", heading);
	if (s->count == SCENARIO_MAX_SECTIONS)
		return fail(err, E2BIG, "more than %d sections", SCENARIO_MAX_SECTIONS);

	l->section = append_section(s, kind);
	if (!l->section)
		return fail(err, ENOMEM, "no memory for a section");
	for (int i = 0; i < count; i++)
		memcpy(l->section->names[i], names[i], RADIO_NAME_SIZE);
	return 0;
}

static const struct key *const air_tables[] = { air_keys, radio_keys, path_keys, NULL };

static int set_in_section(struct scenario_section *section, const char *heading, const char *name,
			  const char *value, struct wiglan_error *err)
{
	const struct key *tables[MOST_PARTS + 1] = { 0 };
	char *base = (char *)section;
	size_t count = 0;

	for_each_part(part, section) {
		const struct key *key = key_find(part->keys, name);

		if (key)
			return ini_set_once(part->keys, key, base + part->values,
					    (uint64_t *)(base + part->given), value, err);
		tables[count++] = part->keys;
	}
	for (size_t i = 0; air_tables[i]; i++)
		if (key_find(air_tables[i], name))
			return fail(err, EINVAL,
				    "%s does not belong under [%s]; it can go under [air]",
				    key_find(air_tables[i], name)->name, heading);
	return key_unknown(tables, name, err);
}

static int set_in_air(struct scenario *s, const char *name, const char *value,
		      struct wiglan_error *err)
{
	void *objects[] = { &s->air, &s->any_radio.radio, &s->any_path.path };
	uint64_t *given[] = { &s->air_given, &s->any_radio.given, &s->any_path.given };

	for (size_t i = 0; air_tables[i]; i++) {
		const struct key *key = key_find(air_tables[i], name);

		if (key)
			return ini_set_once(air_tables[i], key, objects[i], given[i], value, err);
	}
	for (const struct part *part = kinds[SECTION_RADIO].parts; part->keys; part++)
		if (key_find(part->keys, name))
			return fail(err, EINVAL,
				    "%s does not belong under [air]; it can go under [radio NAME]",
				    key_find(part->keys, name)->name);
	return key_unknown(air_tables, name, err);
}

static int on_entry(void *context, const char *heading, const char *name, const char *value,
		    struct wiglan_error *err)
{
	struct loading *l = context;

	if (!name)
		return start_section(l, heading, err);
	return l->section ? set_in_section(l->section, heading, name, value, err) :
			    set_in_air(l->scenario, name, value, err);
}

static void copy_keys(const struct key *keys, uint64_t which, void *to, const void *from)
{
	for (size_t i = 0; keys[i].name; i++)
		if (which >> i & 1)
			key_copy(&keys[i], to, from);
}

/* Gives a section what [air] says, wherever it says nothing itself. */
static void inherit(const struct scenario *s, struct scenario_section *section)
{
	if (section->kind == SECTION_RADIO)
		copy_keys(radio_keys, ~section->given, &section->radio, &s->any_radio.radio);
	if (section->kind == SECTION_PATH)
		copy_keys(path_keys, ~section->given, &section->path, &s->any_path.path);
}

static int complete(struct scenario *s, struct wiglan_error *err)
{
	for (size_t i = 0; i < s->count; i++) {
		struct scenario_section *section = &s->sections[i];

		inherit(s, section);
		if (section->route_given && route_parse(&section->route, err))
			return scenario_blame(section, err);
	}
	return scenario_check(s, err);
}

int scenario_load(struct scenario *s, const char *path, struct wiglan_error *err)
{
	struct loading loading = { .scenario = s };
	int status;

	scenario_init(s);
	status = ini_read_file(path, on_entry, &loading, err);
	if (!status && complete(s, err)) {
		error_prefix(err, "%s", path);
		status = -EINVAL;
	}
	if (status)
		scenario_free(s);
	return status;
}

void scenario_override(struct scenario *s, const struct scenario *over)
{
	copy_keys(air_keys, over->air_given, &s->air, &over->air);
	copy_keys(radio_keys, over->any_radio.given, &s->any_radio.radio, &over->any_radio.radio);
	copy_keys(path_keys, over->any_path.given, &s->any_path.path, &over->any_path.path);
	s->air_given |= over->air_given;
	s->any_radio.given |= over->any_radio.given;
	s->any_path.given |= over->any_path.given;
	for (size_t i = 0; i < s->count; i++)
		inherit(s, &s->sections[i]);
}

const struct key *scenario_first_given(const struct scenario *s)
{
	if (s->air_given)
		return &air_keys[__builtin_ctzll(s->air_given)];
	if (s->any_radio.given)
		return &radio_keys[__builtin_ctzll(s->any_radio.given)];
	return s->any_path.given ? &path_keys[__builtin_ctzll(s->any_path.given)] : NULL;
}

/* A setting that is left out is the command line's, and so has no default to spell out. */
static void dump_part(const struct scenario_section *section, const struct part *part, FILE *out)
{
	for (size_t i = 0; part->keys[i].name; i++)
		if (part->keys != settings_keys || section->settings_given >> i & 1)
			keys_dump((const struct key[]){ part->keys[i], { 0 } },
				  (const char *)section + part->values, out);
}

void scenario_dump(const struct scenario *s, FILE *out)
{
	fprintf(out, "[air]\n");
	keys_dump(air_keys, &s->air, out);
	keys_dump(radio_keys, &s->any_radio.radio, out);
	keys_dump(path_keys, &s->any_path.path, out);
	for (size_t i = 0; i < s->count; i++) {
		const struct scenario_section *section = &s->sections[i];

		fprintf(out, "\n[%s %s%s%s]\n", kinds[section->kind].word, section->names[0],
			*section->names[1] ? " " : "", section->names[1]);
		for_each_part(part, section)
			dump_part(section, part, out);
	}
}

int scenario_radio(const struct scenario *s, const char *name, struct radio_config *radio,
		   struct wiglan_error *err)
{
	const struct scenario_section *section = find_section(s, false, name, "");

	if (check_name(name, err))
		return -EINVAL;
	if (section && section->kind != SECTION_RADIO)
		return fail(err, EINVAL, "'%s' is %s, not a radio", name,
			    section->kind == SECTION_INTERFERER ? "an interferer" : "a recording");
	for (size_t i = 0; !section && i < s->count; i++)
		if (s->sections[i].kind == SECTION_RADIO)
			return fail(err, ENOENT,
				    "the scenario has no [radio %s]; its first is '%s'", name,
				    s->sections[i].names[0]);
	*radio = section ? section->radio : s->any_radio.radio;
	return 0;
}

struct path_config scenario_path(const struct scenario *s, const char *a, const char *b)
{
	const struct scenario_section *section = scenario_find_path(s, a, b);

	return section ? section->path : s->any_path.path;
}

int scenario_settings(const struct scenario *s, const char *name, struct settings *settings,
		      struct wiglan_error *err)
{
	const struct scenario_section *section = scenario_find_radio(s, name);

	if (!section || !section->settings_given)
		return 0;
	copy_keys(settings_keys, section->settings_given, settings, &section->settings);
	return settings_set(settings, NULL, 0, err) ? scenario_blame(section, err) : 0;
}
