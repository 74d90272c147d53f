// SPDX-License-Identifier: GPL-2.0
/* When to survey the listed channels, and which to move to. */
#include <string.h>

#include "base/random.h"
#include "station/channel_choice.h"

#define LEAST_WAIT_S	0.15
#define MOST_WAIT_S	30
#define DEFERENCE	5 /* a server that is not the first to go waits this many times as long */
#define BRIEF_WINDOWS	4
#define RETURN_FRAMES	24 /* from the start of one brief survey to the next */
#define WORTH_MOVING_DB 3

static void begin_surveys(struct channel_choice *c)
{
	memset(c->levels, 0, sizeof(c->levels));
	c->surveyed = 0;
	c->surveying = true;
	c->due_s = 0;
}

void choice_configure(struct channel_choice *c, const struct settings *settings)
{
	double freqs_mhz[MAX_LISTED_CHANNELS];
	size_t count = settings_list_channels(settings, freqs_mhz, NULL);
	bool same = count == c->count && settings->role == c->role;

	for (size_t i = 0; i < count; i++) {
		same &= freqs_mhz[i] == c->channels[i].center_mhz;
		c->channels[i] = (struct radio_channel){ freqs_mhz[i], settings->rate_msps };
	}
	c->count = count;
	c->role = settings->role;
	if (!same || !choice_allows(c, settings->freq_mhz)) {
		c->wait_s = LEAST_WAIT_S;
		begin_surveys(c);
	}
}

bool choice_allows(const struct channel_choice *c, double freq_mhz)
{
	for (size_t i = 0; i < c->count; i++)
		if (c->channels[i].center_mhz == freq_mhz)
			return true;
	return !c->count;
}

void choice_take_level(struct channel_choice *c, struct radio_channel channel, float level_dbm)
{
	for (size_t i = 0; i < c->count; i++) {
		if (c->channels[i].center_mhz == channel.center_mhz) {
			c->levels[i].sum_mw += db_to_power(level_dbm);
			c->levels[i].windows++;
		}
	}
}

/* Two servers that left at the same moment would meet again, so the wait is partly random. */
static void watch(struct channel_choice *c, const struct mac_status *status, double now_s)
{
	if (isnan(status->interference_dbm)) {
		c->due_s = INFINITY;
		if (now_s > c->surveyed_s + MOST_WAIT_S)
			c->wait_s = LEAST_WAIT_S;
	} else if (isinf(c->due_s)) {
		c->due_s = now_s + c->wait_s * ((status->goes_first ? 1 : DEFERENCE) +
						random_uniform(&c->random));
	} else if (now_s >= c->due_s) {
		c->wait_s = fmin(2 * c->wait_s, MOST_WAIT_S);
		begin_surveys(c);
	}
}

/* A server with nodes would hear those on its own channel, and knows that one's level anyway. */
static bool survey_next(struct channel_choice *c, const struct mac *mac, struct scanner *scanner)
{
	bool has_nodes = mac_state(mac) == MAC_CONNECTED;
	size_t count;

	while (has_nodes && c->surveyed < c->count &&
	       c->channels[c->surveyed].center_mhz == mac_settings(mac)->freq_mhz)
		c->surveyed++;
	if (c->surveyed == c->count)
		return false;
	count = has_nodes ? 1 : c->count - c->surveyed;
	for (size_t i = 0; i < c->count; i++)
		c->channels[i].rate_msps = mac_settings(mac)->rate_msps;
	scanner_start_survey(scanner, &c->channels[c->surveyed], count,
			     has_nodes ? BRIEF_WINDOWS : LANDMARK_FRAMES);
	c->surveyed += count;
	return true;
}

static double pick(const struct channel_choice *c, double own_mhz, float interference_dbm)
{
	double least_dbm = INFINITY, best_mhz = 0;

	for (size_t i = 0; i < c->count; i++) {
		const struct survey_level *level = &c->levels[i];
		double freq_mhz = c->channels[i].center_mhz;
		double level_dbm = level->windows ?
					   power_to_db(level->sum_mw / (double)level->windows) :
					   INFINITY;

		if (freq_mhz == own_mhz && !level->windows)
			level_dbm = isnan(interference_dbm) ? -INFINITY : interference_dbm;
		if (freq_mhz == own_mhz)
			level_dbm -= WORTH_MOVING_DB;
		if (level_dbm < least_dbm) {
			least_dbm = level_dbm;
			best_mhz = freq_mhz;
		}
	}
	return best_mhz == own_mhz ? 0 : best_mhz;
}

double choice_review(struct channel_choice *c, const struct mac *mac, double now_s,
		     struct scanner *scanner)
{
	struct mac_status status = mac_status(mac);

	if (!c->surveying && !status.changing)
		watch(c, &status, now_s);
	if (!c->surveying || status.changing || (now_s < c->due_s && c->surveyed < c->count))
		return 0;
	if (survey_next(c, mac, scanner)) {
		c->due_s = now_s + RETURN_FRAMES * mac_frame_s(mac);
		return 0;
	}
	c->surveying = false;
	c->surveyed_s = now_s;
	c->due_s = INFINITY;
	return pick(c, mac_settings(mac)->freq_mhz, status.interference_dbm);
}
