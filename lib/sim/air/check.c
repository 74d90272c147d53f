// SPDX-License-Identifier: GPL-2.0
/* What can be found wrong with a scenario only by the models that it names. */
#include "base/error.h"
#include "sim/air/medium.h"
#include "sim/channel/measured.h"
#include "sim/channel/playback.h"

static int check_path(const struct path_config *path, struct wiglan_error *err)
{
	struct pool pool = { 0 };
	struct measured measured;
	int status;

	if (channel_is_tgn(path->channel) &&
	    (!isnan(path->delay_spread_ns) || path->correlation > 0))
		return fail(err, EINVAL, "the channel '%s' has its own %s; leave that key out",
			    channel_names[path->channel],
			    path->correlation > 0 ? "correlation" : "delay-spread");
	if (path->channel != CHANNEL_MEASURED)
		return 0;
	if (!*path->file)
		return fail(err, EINVAL, "the channel 'measured' needs a file");
	status = measured_load(&measured, &pool, path->file, err);
	pool_release(&pool);
	return status;
}

static int check_section(const struct scenario_section *section, struct wiglan_error *err)
{
	int status = 0;

	if (section->kind == SECTION_PATH)
		return check_path(&section->path, err);
	if (section->kind == SECTION_RADIO)
		status = frontend_check(&section->radio, err);
	if (section->kind == SECTION_RECORDING)
		status = playback_check(&section->recording, err);
	return status ? scenario_blame(section, err) : 0;
}

/* Radios that are listed may complete what [air] says of them all. */
static bool lists_radios(const struct scenario *scenario)
{
	return scenario_count(scenario, SECTION_RADIO);
}

int air_check_scenario(const struct scenario *scenario, struct wiglan_error *err)
{
	int status = scenario_check(scenario, err);

	if (!status)
		status = check_path(&scenario->any_path.path, err);
	if (!status && !lists_radios(scenario))
		status = frontend_check(&scenario->any_radio.radio, err);
	for (size_t i = 0; !status && i < scenario->count; i++)
		status = check_section(&scenario->sections[i], err);
	return status;
}

static void warn(const char *name, const struct radio_config *radio, air_note_fn *note)
{
	struct wiglan_error warning;

	if (!frontend_warn(radio, &warning))
		return;
	error_prefix(&warning, "has a warning");
	note(name, warning.text);
}

void air_warn_scenario(const struct scenario *scenario, air_note_fn *note)
{
	if (!lists_radios(scenario))
		warn("every radio", &scenario->any_radio.radio, note);
	for (size_t i = 0; i < scenario->count; i++)
		if (scenario->sections[i].kind == SECTION_RADIO)
			warn(scenario->sections[i].names[0], &scenario->sections[i].radio, note);
}
