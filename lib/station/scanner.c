// SPDX-License-Identifier: GPL-2.0
/* The dwells of a scan. */
#include <string.h>

#include "station/scanner.h"

/* A window is an eighth longer than a frame, so no two of a dwell cut the frame at one place. */
#define DWELL_WINDOWS LANDMARK_FRAMES
/* This lifts the noise above the converters' own. A burst can be decoded over 50 dB of level. */
#define FIRST_GAIN_DB 35
#define GAIN_STEP_DB  25
#define MOST_DWELLS   3
#define CLIPPED_DBFS  (-3)

void scanner_start(struct scanner *s, const struct radio_channel *channels, size_t count,
		   bool endless)
{
	*s = (struct scanner){ .count = count, .endless = endless };
	memcpy(s->channels, channels, count * sizeof(*channels));
}

void scanner_start_survey(struct scanner *s, const struct radio_channel *channels, size_t count,
			  unsigned int windows)
{
	scanner_start(s, channels, count, false);
	s->survey_windows = windows;
}

void scanner_stop(struct scanner *s)
{
	*s = (struct scanner){ 0 };
}

static void begin_dwell(struct scanner *s, float gain_db)
{
	s->dwells++;
	s->windows_left = s->survey_windows ? s->survey_windows : DWELL_WINDOWS;
	s->gain_db = fmaxf(gain_db, 0);
	s->next_start = 0;
	s->detected = s->decoded = s->clipped = s->cut = false;
}

const struct radio_channel *scanner_advance(struct scanner *s)
{
	bool too_loud = s->clipped || (s->detected && !s->decoded);

	if (s->windows_left)
		return NULL;
	if (too_loud && s->gain_db > 0) {
		begin_dwell(s, s->gain_db - GAIN_STEP_DB);
	} else if (s->dwells < (s->cut ? MOST_DWELLS : 2) && s->detected) {
		begin_dwell(s, s->gain_db);
	} else if (s->begun < s->count) {
		s->dwells = 0;
		begin_dwell(s, FIRST_GAIN_DB);
		return &s->channels[s->begun++];
	} else if (s->endless) {
		begin_dwell(s, s->decoded ? s->gain_db : FIRST_GAIN_DB);
	} else {
		scanner_stop(s);
	}
	return NULL;
}

bool scanner_next_slot(struct scanner *s, struct slot_span span, bool listening,
		       uint32_t frame_samples, struct mac_slot *slot)
{
	*slot = (struct mac_slot){
		.grant.kind = SLOT_SCAN,
		.start = s->next_start < span.listen_from ? span.safe_from : s->next_start,
		.samples = frame_samples + frame_samples / DWELL_WINDOWS,
		.gain_db = s->gain_db,
	};
	/* Each dwell starts at another place in the frame, so its edges cut other bursts. */
	if (s->windows_left == DWELL_WINDOWS && !s->endless)
		slot->start += (s->dwells - 1) * frame_samples / 2;
	if (!s->windows_left)
		slot->start = UINT64_MAX;
	if (!s->windows_left || (listening && slot->start >= span.before))
		return false;
	s->windows_left--;
	s->next_start = slot->start + slot->samples;
	return true;
}

void scanner_take(struct scanner *s, const struct incoming *contents)
{
	const struct wiglan_burst *burst = &contents->heard->burst;

	/* It may be a window of a scan that has been stopped. */
	if (!s->dwells || s->survey_windows)
		return;
	s->detected |= contents->count || contents->stats.headers_bad || contents->stats.cut_off;
	s->decoded |= contents->count && burst->count && burst->packets->fcs_ok;
	s->cut |= contents->stats.cut_off;
	s->clipped |= contents->count && burst->level_dbfs > CLIPPED_DBFS;
}
