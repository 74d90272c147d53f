/* SPDX-License-Identifier: GPL-2.0 */
/* Scenario files: the air, the radios on it, the paths between them, and the lab's flows. */
#ifndef CONFIG_SCENARIO_H
#define CONFIG_SCENARIO_H

#include <stdint.h>

#include "config/frontend.h"
#include "config/route.h"
#include "config/settings.h"
#include "config/timetable.h"

#define RADIO_NAME_SIZE	      16
#define SCENARIO_MAX_SECTIONS 4096

enum air_clock {
	CLOCK_LOCKSTEP,
	CLOCK_FREE,
};

enum channel_kind {
	CHANNEL_OFFICE,
	CHANNEL_WALKING,
	CHANNEL_FLAT,
	CHANNEL_CABLE,
	CHANNEL_MEASURED,
	CHANNEL_TGN_B,
	CHANNEL_TGN_D,
	CHANNEL_TGN_E,
	CHANNEL_DUAL_POLAR,
};

enum section_kind {
	SECTION_RADIO,
	SECTION_PATH,
	SECTION_INTERFERER,
	SECTION_RECORDING,
	SECTION_FLOW,
};

enum flow_arrivals {
	ARRIVALS_STEADY,
	ARRIVALS_POISSON,
};

/* A field is NAN where its value follows from the others, or from the seed. */
struct air_config {
	int seed;
	int clock;
	double speed;
	double turnaround_us;
	double patience_s;
	int wait_for;
};

struct radio_config {
	int antennas;
	double offset_ppm;
	double noise_figure_db;
	int converter_bits;
	struct frontend_config frontend;
};

struct path_config {
	int channel;
	double delay_spread_ns;
	double doppler_hz;
	double mains_hz;
	double distance_m;
	double exponent;
	double loss_db;
	double k_factor;
	double correlation;
	char file[KEY_TEXT_SIZE];
	double spacing_khz;
	double dwell_ms;
	double xpd_db;
};

struct interferer_config {
	double freq_mhz;
	double bandwidth_mhz;
	double level_dbm;
	int channel;
	double power_dbm; /* in place of the level, if it has a position */
};

struct recording_config {
	char file[KEY_TEXT_SIZE], format[KEY_TEXT_SIZE];
	int channels;
	double rate_msps, freq_mhz;
	double level_dbm;
	double start_ms, gap_ms;
	int plays;
	int channel;
};

struct flow_config {
	char from[KEY_TEXT_SIZE], to[KEY_TEXT_SIZE];
	double load_mbps;
	int size_bytes;
	int arrivals;
};

/* A [path] section has two names, and the others one. */
struct scenario_section {
	enum section_kind kind;
	char names[2][RADIO_NAME_SIZE];
	uint64_t given;
	union {
		struct radio_config radio;
		struct path_config path;
		struct interferer_config interferer;
		struct recording_config recording;
		struct flow_config flow;
	};

	/* Each of these is zero in the kinds of section that do not have it. */
	struct timetable timetable;
	struct route route;
	double obstruction_db;
	struct settings settings; /* of a radio's station in the lab: only those that were given */
	uint64_t timetable_given, route_given, obstruction_given, settings_given;
};

struct scenario {
	struct air_config air;
	struct scenario_section any_radio, any_path; /* what [air] says of them all */
	uint64_t air_given;
	struct scenario_section *sections;
	size_t count;
};

extern const struct key air_keys[], radio_keys[], path_keys[], interferer_keys[], recording_keys[];
extern const struct key flow_keys[], obstruction_keys[];
extern const char *const channel_names[];

static inline bool channel_is_tgn(enum channel_kind kind)
{
	return kind >= CHANNEL_TGN_B && kind <= CHANNEL_TGN_E;
}

/* The path with this kind of channel, and the defaults otherwise. */
struct path_config default_path(enum channel_kind kind);

void scenario_init(struct scenario *s);
int scenario_load(struct scenario *s, const char *path, struct wiglan_error *err);
void scenario_free(struct scenario *s);

/* scenario_load() does this. It is needed again after scenario_override(). */
int scenario_check(const struct scenario *s, struct wiglan_error *err);

/* Puts the section's heading in front of the message, and returns -EINVAL. */
int scenario_blame(const struct scenario_section *section, struct wiglan_error *err);

/* Either all radios have one, or none has. */
bool scenario_has_positions(const struct scenario *s);

size_t scenario_count(const struct scenario *s, enum section_kind kind);

/* Sets the keys that @over was given under [air], as if the file had had them there. */
void scenario_override(struct scenario *s, const struct scenario *over);

/* The first key that was given under [air], or NULL. */
const struct key *scenario_first_given(const struct scenario *s);

/* Writes a scenario file that says the same, with every default spelt out. */
void scenario_dump(const struct scenario *s, FILE *out);

/* A scenario that lists radios admits only those. One that lists none admits any name. */
int scenario_radio(const struct scenario *s, const char *name, struct radio_config *radio,
		   struct wiglan_error *err);
struct path_config scenario_path(const struct scenario *s, const char *a, const char *b);

/* Both return NULL if there is no such section. */
const struct scenario_section *scenario_find_radio(const struct scenario *s, const char *name);
const struct scenario_section *scenario_find_path(const struct scenario *s, const char *a,
						  const char *b);

/* Changes @settings by those that the radio's section has, and checks the result. */
int scenario_settings(const struct scenario *s, const char *name, struct settings *settings,
		      struct wiglan_error *err);

#endif
