// SPDX-License-Identifier: GPL-2.0
/* The scenario's keys and sections. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "config/ini.h"
#include "config/scenario.h"

#define MAX_SECTIONS 4096
#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."

static const char *const clock_names[] = { "lockstep", "free", NULL };
const char *const channel_names[] = { "office", "walking", "flat", "cable", "measured", NULL };
static const char *const interferer_channels[] = { "office", "walking", "flat", NULL };

const struct key air_keys[] = {
	{ "seed", WHOLE(struct air_config, seed), "1", "for fading, noise and oscillators", NULL, 0,
	  INT32_MAX },
	{ "clock", WORD(struct air_config, clock), "lockstep",
	  "whether the air waits for the radios' hosts", .words = clock_names },
	{ "speed", REAL(struct air_config, speed), "1",
	  "air time for each second of wall time; in lockstep, the most", NULL, 1e-5, 1 },
	{ "turnaround", REAL(struct air_config, turnaround_us), "500",
	  "the least time from a received sample to a burst that answers it", "us", 100, 5000 },
	{ "patience", REAL(struct air_config, patience_s), "2",
	  "wall time after which lockstep leaves a silent radio behind", "s", 0.01, 3600 },
	{ "wait-for", WHOLE(struct air_config, wait_for), "1",
	  "radios that must be streaming before time starts", NULL, 1, MAX_SECTIONS },
	{ 0 },
};

const struct key radio_keys[] = {
	{ "antennas", WHOLE(struct radio_config, antennas), "4", "chains", NULL, 1, 4 },
	{ "offset", REAL(struct radio_config, offset_ppm), "auto",
	  "of the oscillator behind carrier and sample clock; auto draws within 20", "ppm", -50,
	  50 },
	{ "noise-figure", REAL(struct radio_config, noise_figure_db), "0",
	  "added to thermal noise of -174 dBm/Hz", "dB", 0, 60 },
	{ "converter-bits", WHOLE(struct radio_config, converter_bits), "12",
	  "of the DACs and the ADCs", NULL, 4, 16 },
	{ 0 },
};

const struct key path_keys[] = {
	{ "channel", WORD(struct path_config, channel), "office", "the kind of fading",
	  .words = channel_names },
	{ "delay-spread", REAL(struct path_config, delay_spread_ns), "auto",
	  "rms, for office and walking; auto is 50", "ns", 0, 1000 },
	{ "doppler", REAL(struct path_config, doppler_hz), "auto",
	  "for office and walking; auto is 0.5 and 17.5", "Hz", 0, 500 },
	{ "distance", REAL(struct path_config, distance_m), "10", "sets the delay, and the loss",
	  "m", 1, 10000 },
	{ "exponent", REAL(struct path_config, exponent), "3", "of the loss beyond the first metre",
	  NULL, 1, 6 },
	{ "loss", REAL(struct path_config, loss_db), "auto",
	  "mean path loss; auto follows from the distance", "dB", 0, 250 },
	{ "k-factor", REAL(struct path_config, k_factor), "0",
	  "the power in a direct ray over that scattered; not in dB", NULL, 0, 1000 },
	{ "correlation", REAL(struct path_config, correlation), "0",
	  "of the scattering at neighbouring antennas, at both ends", NULL, 0, 1 },
	{ "file", PATH(struct path_config, file),
	  "for measured: CSV with the columns packet, subcarrier, rx, tx, re, im" },
	{ "spacing", REAL(struct path_config, spacing_khz), "312.5",
	  "of the subcarriers in that file", "kHz", 1, 10000 },
	{ "dwell", REAL(struct path_config, dwell_ms), "0",
	  "air time for each of its packets; 0 keeps the one that the seed picks", "ms", 0, 1e6 },
	{ 0 },
};

const struct key interferer_keys[] = {
	{ "freq", REAL(struct interferer_config, freq_mhz), "auto",
	  "its centre; auto is that of whoever listens", "MHz", 70, 6000 },
	{ "bandwidth", REAL(struct interferer_config, bandwidth_mhz), "20",
	  "of its noise; 0 is a tone", "MHz", 0, 1000 },
	{ "level", REAL(struct interferer_config, level_dbm), "-75",
	  "its mean power at each receiving antenna", "dBm", -150, 0 },
	{ "channel", WORD(struct interferer_config, channel), "office", "between it and each radio",
	  .words = interferer_channels },
	{ 0 },
};

static const struct {
	const char *word;
	int names;
	const struct key *keys;
} kinds[] = {
	[SECTION_RADIO] = { "radio", 1, radio_keys },
	[SECTION_PATH] = { "path", 2, path_keys },
	[SECTION_INTERFERER] = { "interferer", 1, interferer_keys },
};

struct loading {
	struct scenario *scenario;
	struct scenario_section *section; /* NULL in [air] */
};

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

static const struct scenario_section *find_section(const struct scenario *s, const char *a,
						   const char *b)
{
	for (size_t i = 0; i < s->count; i++)
		for (int first = 0; first < 2; first++)
			if (!strcasecmp(s->sections[i].names[first], a) &&
			    !strcasecmp(s->sections[i].names[!first], b))
				return &s->sections[i];
	return NULL;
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
			"[%s] is not [air], [radio NAME], [path NAME NAME] or [interferer NAME]",
			heading);
	for (int i = 0; i < count; i++)
		if (check_name(names[i], err))
			return -EINVAL;
	if (!strcasecmp(names[0], names[1]))
		return fail(err, EINVAL, "[%s] joins a radio to itself", heading);
	if (find_section(s, names[0], names[1]))
		return fail(err, EINVAL, "[%s] is given twice", heading);
	if (s->count == MAX_SECTIONS)
		return fail(err, E2BIG, "more than %d sections", MAX_SECTIONS);

	l->section = &s->sections[s->count++];
	l->section->kind = kind;
	keys_set_defaults(kinds[kind].keys, &l->section->radio);
	for (int i = 0; i < count; i++)
		memcpy(l->section->names[i], names[i], RADIO_NAME_SIZE);
	return 0;
}

static int on_entry(void *context, const char *heading, const char *name, const char *value,
		    struct wiglan_error *err)
{
	const struct key *const tables[] = { air_keys, radio_keys, path_keys, NULL };
	struct loading *l = context;
	struct scenario *s = l->scenario;
	const struct key *own = l->section ? kinds[l->section->kind].keys : NULL;
	void *objects[] = { &s->air, &s->any_radio.radio, &s->any_path.path };
	uint64_t *given[] = { &s->air_given, &s->any_radio.given, &s->any_path.given };

	if (!name)
		return start_section(l, heading, err);
	if (l->section && key_find(own, name))
		return ini_set_once(own, key_find(own, name), &l->section->radio,
				    &l->section->given, value, err);
	for (size_t i = 0; tables[i]; i++) {
		const struct key *key = key_find(tables[i], name);

		if (!key)
			continue;
		if (!l->section)
			return ini_set_once(tables[i], key, objects[i], given[i], value, err);
		return fail(err, EINVAL, "%s does not belong under [%s]; it can go under [air]",
			    key->name, heading);
	}
	return key_unknown(l->section ? (const struct key *[]){ own, NULL } : tables, name, err);
}

/* Gives a section what [air] says, wherever it says nothing itself. */
static int complete_section(const struct scenario *s, struct scenario_section *section,
			    struct wiglan_error *err)
{
	const struct scenario_section *any =
		section->kind == SECTION_PATH ? &s->any_path : &s->any_radio;
	const struct key *keys = kinds[section->kind].keys;
	struct radio_config radio;

	for (size_t i = 0; section->kind != SECTION_INTERFERER && keys[i].name; i++)
		if (!(section->given >> i & 1))
			key_copy(&keys[i], &section->radio, &any->radio);
	for (int i = 0; i < 2 && section->kind == SECTION_PATH; i++) {
		if (scenario_radio(s, section->names[i], &radio, err)) {
			error_prefix(err, "[path %s %s]", section->names[0], section->names[1]);
			return -EINVAL;
		}
	}
	return 0;
}

int scenario_load(struct scenario *s, const char *path, struct wiglan_error *err)
{
	struct loading loading = { .scenario = s };
	int status;

	scenario_init(s);
	s->sections = calloc(MAX_SECTIONS, sizeof(*s->sections));
	if (!s->sections)
		return fail_errno(err, "%s", path);
	status = ini_read_file(path, on_entry, &loading, err);
	for (size_t i = 0; !status && i < s->count; i++) {
		status = complete_section(s, &s->sections[i], err);
		if (status)
			error_prefix(err, "%s", path);
	}
	if (status)
		scenario_free(s);
	return status;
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
		keys_dump(kinds[section->kind].keys, &section->radio, out);
	}
}

int scenario_radio(const struct scenario *s, const char *name, struct radio_config *radio,
		   struct wiglan_error *err)
{
	const struct scenario_section *section = find_section(s, name, "");

	if (check_name(name, err))
		return -EINVAL;
	if (section && section->kind != SECTION_RADIO)
		return fail(err, EINVAL, "'%s' is an interferer, not a radio", name);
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
	const struct scenario_section *section = find_section(s, a, b);

	return section ? section->path : s->any_path.path;
}
