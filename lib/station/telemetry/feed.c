// SPDX-License-Identifier: GPL-2.0
/* A feed fills from the start of its buffer, and goes back there only once that has been read. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/matrix.h"
#include "io/json.h"
#include "station/telemetry/feed.h"

#define SMALL_BYTES (2 << 20)	/* little, so that what is read is fresh */
#define READ_BYTES  (128 << 10) /* little, so that the link does not wait long */
#define YIELD_S	    2.0		/* unread for so long, a feed may be taken by another */
#define ABANDON_S   60.0

static void close_feed(struct feed *feed)
{
	free(feed->data);
	*feed = (struct feed){ .token = feed->token };
}

bool feed_is_open(struct feeds *feeds, enum feed_kind kind)
{
	struct feed *feed = &feeds->of[kind];

	if (feed->data && wall_seconds() > feed->read_wall_s + ABANDON_S)
		close_feed(feed);
	return feed->data;
}

/* Returns the place for what follows the record, or NULL. */
static uint8_t *add_record(struct feed *feed, struct feed_record *record)
{
	uint8_t *at = feed->data + feed->end;

	record->number = ++feed->records;
	if (sizeof(*record) + record->bytes > feed->size - feed->end)
		return NULL;
	feed->end += sizeof(*record) + record->bytes;
	return mempcpy(at, record, sizeof(*record));
}

void feed_samples(struct feeds *feeds, enum feed_kind kind, struct feed_record record,
		  const struct wiglan_samples *samples)
{
	uint8_t *at;

	if (!samples->count || !feed_is_open(feeds, kind))
		return;
	record.antennas = samples->channels;
	record.count = samples->count;
	record.bytes = samples->count * wiglan_sample_bytes(WIGLAN_CS16, samples->channels);
	at = add_record(&feeds->of[kind], &record);
	if (at)
		memcpy(at, samples->data, record.bytes);
}

static bool keep_estimate(struct arena *arena, const struct wiglan_matrix **estimate,
			  const uint8_t **measured)
{
	struct wiglan_matrix *copy = arena_copy(arena, *estimate, sizeof(*copy));

	if (!copy)
		return false;
	copy->values = arena_copy(arena, copy->values, matrix_floats(copy) * sizeof(float));
	*estimate = copy;
	*measured = arena_copy(arena, *measured, copy->bins);
	return copy->values && *measured;
}

struct csi feed_keep_channel(struct arena *arena, struct csi csi)
{
	if (csi.channel && keep_estimate(arena, &csi.channel, &csi.measured) &&
	    (!csi.raw || keep_estimate(arena, &csi.raw, &csi.raw_measured)))
		return csi;
	return (struct csi){ 0 };
}

static void add_channel(struct feed *feed, struct feed_record record, const struct csi *csi)
{
	uint8_t *at = add_record(feed, &record);
	size_t bins = record.count, plane_bytes = bins * sizeof(float);

	if (!at)
		return;
	for (size_t path = 0; path < (size_t)record.antennas * record.columns;
	     path++, at += 2 * plane_bytes) {
		for (size_t bin = 0; bin < bins; bin++) {
			cf32 h = csi_get(csi, path / record.columns, path % record.columns, bin);

			memcpy(at + bin * sizeof(float), &(float){ crealf(h) }, sizeof(float));
			memcpy(at + bin * sizeof(float) + plane_bytes, &(float){ cimagf(h) },
			       sizeof(float));
		}
	}
	for (size_t bin = 0; bin < bins; bin++)
		at[bin] = csi_has(csi, bin);
}

void feed_channel(struct feeds *feeds, struct feed_record record, struct csi csi)
{
	csi_add_gain(&csi, record.full_scale_dbm);
	record.label = csi.label;
	record.antennas = csi.channel->rows;
	record.columns = csi.channel->columns;
	record.count = csi.channel->bins;
	record.bytes = matrix_floats(csi.channel) * sizeof(float) + record.count;
	if (feed_is_open(feeds, FEED_CHANNELS))
		add_channel(&feeds->of[FEED_CHANNELS], record, &csi);
	csi.estimate = CSI_RAW;
	if (feed_is_open(feeds, FEED_RAW_CHANNELS))
		add_channel(&feeds->of[FEED_RAW_CHANNELS], record, &csi);
}

static char *open_feed(struct feed *feed, size_t size, struct wiglan_error *err)
{
	char *answer;

	if (feed->data && wall_seconds() < feed->read_wall_s + YIELD_S) {
		error_set(err, "another program is taking that measurement");
		return NULL;
	}
	close_feed(feed);
	*feed = (struct feed){ malloc(size), size, .token = feed->token + 1,
			       .read_wall_s = wall_seconds() };
	error_set(err, "the daemon has no memory for that");
	if (!feed->data || asprintf(&answer, "{\"token\":%ju}", (uintmax_t)feed->token) < 0)
		return NULL;
	return answer;
}

static char *read_feed(struct feed *feed, struct wiglan_error *err)
{
	static const char before[] = "{\"data\":\"", after[] = "\"}";
	size_t bytes = MIN(feed->end - feed->first, READ_BYTES);
	char *answer = malloc(sizeof(before) + 2 * bytes + sizeof(after));

	if (!answer) {
		error_set(err, "the daemon has no memory for that");
		return NULL;
	}
	memcpy(hex_write(stpcpy(answer, before), feed->data + feed->first, bytes), after,
	       sizeof(after));
	feed->first += bytes;
	if (feed->first == feed->end) {
		feed->first = 0;
		feed->end = 0;
	}
	feed->read_wall_s = wall_seconds();
	return answer;
}

char *feeds_command(struct feeds *feeds, const char *topic, struct wiglan_error *err)
{
	char verb[8] = "", *end = NULL;
	unsigned long kind = FEED_KINDS;
	uint64_t number = 0;
	struct feed *feed;
	int used = 0;

	if (sscanf(topic, "feed %7s%n", verb, &used) == 1) {
		kind = strtoul(topic + used, &end, 10);
		number = strtoull(end, NULL, 10);
	}
	if (kind >= FEED_KINDS || (!strcmp(verb, "open") && number != FEED_VERSION)) {
		error_set(err, "the daemon does not know '%.40s'; is it of another release?",
			  topic);
		return NULL;
	}

	feed = &feeds->of[kind];
	if (!strcmp(verb, "open"))
		return open_feed(feed, kind == FEED_SAMPLES ? FEED_BYTES : SMALL_BYTES, err);
	if (!feed->data || number != feed->token) {
		error_set(err, "the measurement went unread for too long, and has been ended");
		return NULL;
	}
	if (!strcmp(verb, "read"))
		return read_feed(feed, err);
	close_feed(feed);
	return strdup("{}");
}

void feeds_release(struct feeds *feeds)
{
	for (size_t kind = 0; kind < FEED_KINDS; kind++)
		close_feed(&feeds->of[kind]);
}
