// SPDX-License-Identifier: GPL-2.0
/* The rules that join several keys or sections of a scenario. */
#include "base/error.h"
#include "config/scenario.h"

/* A key at its default says nothing, since a dump spells them all out. */
static bool is_default(const struct key *keys, const char *name, const void *object)
{
	const struct key *key = key_find(keys, name);
	struct scenario_section usual;

	keys_set_defaults(keys, &usual.radio);
	return key_number(key, object) == key_number(key, &usual.radio);
}

bool scenario_has_positions(const struct scenario *s)
{
	for (size_t i = 0; i < s->count; i++)
		if (s->sections[i].kind == SECTION_RADIO && s->sections[i].route.count)
			return true;
	return false;
}

static int check_distance(const struct path_config *path, bool positions, struct wiglan_error *err)
{
	if (positions && !is_default(path_keys, "distance", path))
		return fail(err, EINVAL, "distance has no effect, since the radios have positions");
	return 0;
}

static int check_path(const struct scenario *s, const struct scenario_section *path, bool positions,
		      struct wiglan_error *err)
{
	struct radio_config radio;

	if (scenario_radio(s, path->names[0], &radio, err) ||
	    scenario_radio(s, path->names[1], &radio, err))
		return -EINVAL;
	if (path->obstruction_db == 0 &&
	    (path->timetable.start_s > 0 || path->timetable.stop_s > 0))
		return fail(err, EINVAL, "start and stop are those of an obstruction; give one");
	return check_distance(&path->path, positions, err);
}

static int check_interferer(const struct scenario_section *section, bool positions,
			    struct wiglan_error *err)
{
	bool placed = section->route.count;

	if (placed && !positions)
		return fail(err, EINVAL, "it has a position, so the radios need theirs");
	if (placed && !is_default(interferer_keys, "level", &section->interferer))
		return fail(err, EINVAL, "it has a position, so give its power and not its level");
	if (!placed && !is_default(interferer_keys, "power", &section->interferer))
		return fail(err, EINVAL, "power needs a position; without one, give its level");
	return 0;
}

static int check_flow(const struct scenario *s, const struct flow_config *flow,
		      struct wiglan_error *err)
{
	if (!*flow->from || !*flow->to)
		return fail(err, EINVAL, "a flow needs from and to");
	for (int end = 0; end < 2; end++)
		if (!scenario_find_radio(s, end ? flow->to : flow->from))
			return fail(err, EINVAL, "the scenario has no [radio %.40s]",
				    end ? flow->to : flow->from);
	if (scenario_find_radio(s, flow->from) == scenario_find_radio(s, flow->to))
		return fail(err, EINVAL, "from and to are the same radio");
	return 0;
}

static int check_section(const struct scenario *s, const struct scenario_section *section,
			 bool positions, struct wiglan_error *err)
{
	if (section->kind != SECTION_RECORDING && timetable_check(&section->timetable, err))
		return -EINVAL;
	if (section->kind == SECTION_RADIO && positions && !section->route.count)
		return fail(err, EINVAL, "it needs a position, since other radios have one");
	if (section->kind == SECTION_PATH)
		return check_path(s, section, positions, err);
	if (section->kind == SECTION_INTERFERER)
		return check_interferer(section, positions, err);
	return section->kind == SECTION_FLOW ? check_flow(s, &section->flow, err) : 0;
}

int scenario_check(const struct scenario *s, struct wiglan_error *err)
{
	bool positions = scenario_has_positions(s);

	if (check_distance(&s->any_path.path, positions, err))
		return -EINVAL;
	for (size_t i = 0; i < s->count; i++)
		if (check_section(s, &s->sections[i], positions, err))
			return scenario_blame(&s->sections[i], err);
	return 0;
}
