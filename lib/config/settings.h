/* SPDX-License-Identifier: GPL-2.0 */
/* The settings of one interface. One table serves the command line, files, dumps and JSON. */
#ifndef CONFIG_SETTINGS_H
#define CONFIG_SETTINGS_H

#include <stdint.h>

#include "config/keys.h"

/* The version of the text in which the kernel stores the daemon's settings. */
#define SETTINGS_BLOB_VERSION 1

/* A few frames of four chains must fit in a sample ring. */
#define MAX_FRAME_SAMPLES 600000

#define MAX_NODES	    640
#define MAX_NETWORK_NAME    32 /* bytes */
#define MAX_LISTED_CHANNELS 16

/* The allow-list, with a comma and a space after each address, takes three quarters of the blob. */
#define MAX_ALLOWED    160
#define MAX_ALLOW_TEXT (19 * MAX_ALLOWED)

/* A server can serve radios of a quarter of its rate, on four channels that lie within its band. */
#define QUARTERS 4
#define QUARTER_SPACING \
	0.24 /* of the rate: a whole quarter would put the outer two into its filters' skirts */

static inline double quarter_offset(unsigned int quarter)
{
	return QUARTER_SPACING * (quarter - (QUARTERS - 1) / 2.0);
}

enum role {
	ROLE_NODE,
	ROLE_SERVER,
};

enum link_waveform {
	LINK_WIGLAN,
	LINK_JSPS,
};

enum mimo_scheme {
	MIMO_MULTIPLEX,
	MIMO_SVD,
	MIMO_SVD_DIVERSITY,
	MIMO_MRC,
	MIMO_STBC,
};

/* From LOADING_WATER_FILLING on, each bin has its own constellation. */
enum loading_kind {
	LOADING_UNIFORM,
	LOADING_THRESHOLD,
	LOADING_WATER_FILLING,
	LOADING_CHOW,
	LOADING_LEVIN_CAMPELLO,
	LOADING_MARGIN,
};

enum spectrum {
	SPECTRUM_SHAPED,
	SPECTRUM_FLAT,
};

/* The data of a node lies in 4 >> this of the band's quarters. */
enum band {
	BAND_FULL,
	BAND_HALF,
	BAND_QUARTER,
};

enum precoding {
	PRECODING_THP,
	PRECODING_INVERSION,
};

static inline bool mimo_has_one_stream(int mimo)
{
	return mimo >= MIMO_SVD_DIVERSITY;
}

/* A field is KEY_AUTO or NAN where the user has left the choice to the daemon. */
struct settings {
	/* The card's, which the kernel checks. */
	double freq_mhz;
	double rate_msps;
	double txpower_dbm;
	double gain_db;
	int chains;

	/* The daemon's. */
	int role;
	int mimo;
	int streams;
	int bits;
	int code;
	int loading;
	int target_mbps;
	int spectrum;
	int detector;
	int whitening;
	double headroom_db;
	int bins;
	int prefix_samples;
	int frame_us;
	int margin_us;
	int retries;
	int aqm;
	int lengthening;
	int threads;

	/* For the amplifiers' sake. */
	int hold_mbps;
	int papr;
	int window_samples;
	int outphasing;
	int waveform;
	int pilots;
	int selection;
	int amplifier_class;

	/* The network's. */
	char network[KEY_TEXT_SIZE];
	char allow[MAX_ALLOW_TEXT + 1];
	char channels[KEY_TEXT_SIZE];
	int max_nodes;
	int quarters;
	int multiuser;
	int precoding;
	int direct;
	int doze_ms;
	int find;
	int band;
	int reserve_mbps;
	int reserve_delay_ms;
};

extern const struct key settings_keys[];
extern const struct key *const daemon_keys; /* the tail of that table */

/* Indexed by the value that they name. */
extern const char *const role_names[], *const modulation_names[], *const code_names[];
extern const char *const detector_names[], *const switch_names[], *const band_names[];

void settings_init(struct settings *s);

/* The numerology of preambles, headers and control bursts. The prefix follows the sample rate. */
int settings_bins(const struct settings *s);
int settings_prefix_samples(const struct settings *s);

/* Whether two stations with these settings can hear each other's symbols. */
bool settings_same_symbols(const struct settings *a, const struct settings *b);

/* Bins and a prefix of auto stay so, if that gives the right ones at the new rate. */
void settings_set_symbols(struct settings *s, double rate_msps, int bins, int prefix_samples);

/* The frame in samples. Left to itself it is 2 ms, or longer if that holds too little. */
uint32_t settings_frame_samples(const struct settings *s);

/* Those with which a server serves one of its quarters. */
struct settings settings_of_quarter(const struct settings *s, unsigned int quarter);

/* Lists the frequencies of `channels`. Returns how many there are, or -EINVAL. */
int settings_list_channels(const struct settings *s, double freqs_mhz[MAX_LISTED_CHANNELS],
			   struct wiglan_error *err);

/* The rules that join several settings. */
int settings_check(const struct settings *s, struct wiglan_error *err);

/*
 * Each of these changes the settings that it is given, and checks the result. On failure @s is
 * unchanged. @pairs alternates names and values; a text is cleared by an empty one.
 */
int settings_set(struct settings *s, char *const *pairs, size_t count, struct wiglan_error *err);
int settings_load_file(struct settings *s, const char *path, struct wiglan_error *err);
int settings_load_blob(struct settings *s, const char *blob, size_t length,
		       struct wiglan_error *err);

/* The blob is a config file of the daemon's settings. Returns its length. */
size_t settings_write_blob(const struct settings *s, char *blob, size_t size);

#endif
