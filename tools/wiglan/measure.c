// SPDX-License-Identifier: GPL-2.0
/* Measurements on a running station. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "config/ini.h"
#include "io/json.h"
#include "wiglan/measure.h"

#define IDLE_MS 20

struct reading {
	struct invocation *call;
	enum feed_kind kind;
	uint64_t token;
	uint8_t *data; /* starts with a record */
	size_t bytes;
};

int measure_parse(struct invocation *call, int first, const struct key *keys, void *options)
{
	uint64_t given = 0;

	keys_set_defaults(keys, options);
	for (int i = first; i < call->count; i += 2) {
		const struct key *key = key_find(keys, call->args[i]);

		if (!key)
			return key_unknown((const struct key *[]){ keys, NULL }, call->args[i],
					   &call->err);
		if (i + 1 == call->count)
			return fail(&call->err, EINVAL, "%s needs a value", key->name);
		if (ini_set_once(keys, key, options, &given, call->args[i + 1], &call->err))
			return -EINVAL;
	}
	return 0;
}

static json_t *tell(struct reading *r, const char *verb, uint64_t number, struct wiglan_error *err)
{
	char topic[64];

	snprintf(topic, sizeof(topic), "feed %s %d %ju", verb, r->kind, (uintmax_t)number);
	return tell_daemon(r->call, topic, err);
}

/* Returns how many bytes came. */
static ssize_t fetch(struct reading *r)
{
	json_t *answer = tell(r, "read", r->token, &r->call->err);
	const json_t *hex = json_object_get(answer, "data");
	size_t bytes = json_string_length(hex) / 2;
	bool fits = r->bytes + bytes <= 2 * (size_t)FEED_BYTES;

	if (!answer)
		return -EIO;
	if (fits)
		hex_read(r->data + r->bytes, json_string_value(hex), bytes);
	r->bytes += bytes;
	json_decref(answer);
	return fits ? (ssize_t)bytes : fail(&r->call->err, EPROTO, "the daemon sends nonsense");
}

static bool is_address(const char *text)
{
	return !text[DOT11_ADDRESS_SIZE - 1] && !text[strspn(text, "0123456789abcdef:")];
}

/* The daemon may have fewer rights than we do, so its sizes are not taken on trust. */
static bool is_sound(const struct feed_record *record, enum feed_kind kind)
{
	size_t values = 2 * (size_t)record->antennas * record->count;

	if (!record->antennas || record->antennas > WIGLAN_MAX_ANTENNAS || !(record->rate_hz >= 1))
		return false;
	if (kind != FEED_CHANNELS && kind != FEED_RAW_CHANNELS)
		return record->bytes == values * sizeof(int16_t);
	return is_address(record->label.transmitter) && is_address(record->label.receiver) &&
	       record->columns <= WIGLAN_MAX_ANTENNAS && record->count >= 16 &&
	       record->count <= WIGLAN_MAX_FFT && powerof2(record->count) &&
	       record->bytes == values * record->columns * sizeof(float) + record->count;
}

static int take_records(struct reading *r, record_fn *take, void *context)
{
	struct feed_record record;
	size_t used = 0;
	int status = 1;

	while (status > 0 && r->bytes - used >= sizeof(record)) {
		memcpy(&record, r->data + used, sizeof(record));
		if (!is_sound(&record, r->kind))
			return fail(&r->call->err, EPROTO, "the daemon sends nonsense");
		if (r->bytes - used - sizeof(record) < record.bytes)
			break;
		status = take(context, &record, r->data + used + sizeof(record));
		used += sizeof(record) + record.bytes;
	}
	r->bytes -= used;
	memmove(r->data, r->data + used, r->bytes);
	return status;
}

static int follow(struct reading *r, record_fn *take, void *context)
{
	int status = 1;

	while (status > 0 && !cli_interrupted) {
		ssize_t got = fetch(r);

		/* An interrupt may have cut the question short. */
		if (got < 0)
			return cli_interrupted ? 0 : (int)got;
		status = take_records(r, take, context);
		if (ferror(stdout) || fflush(stdout))
			break;
		if (!got)
			poll(NULL, 0, IDLE_MS);
	}
	return MIN(status, 0);
}

int measure(struct invocation *call, enum feed_kind kind, record_fn *take, void *context)
{
	struct reading r = { call, kind };
	json_t *answer;
	int status;

	cli_catch_interrupt(NULL);
	cli_outlive_pipes();
	answer = tell(&r, "open", FEED_VERSION, &call->err);
	if (!answer)
		return -EIO;
	r.token = json_integer_value(json_object_get(answer, "token"));
	json_decref(answer);
	r.data = malloc(2 * (size_t)FEED_BYTES);
	status = r.data ? follow(&r, take, context) : fail(&call->err, ENOMEM, "no memory");
	free(r.data);
	json_decref(tell(&r, "close", r.token, NULL));
	return status;
}

int measure_exit_status(int status)
{
	if (status == -EDOM)
		return EXIT_USAGE;
	return status && status != -EPIPE ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct command measure_commands[] = {
	{ true, "capture", "FILE [samples COUNT]",
	  "Record what the radio receives, as SigMF or by FILE's extension; 1e6 samples by default.",
	  run_capture },
	{ true, "csi", "[count BURSTS] [estimate smoothed|raw] [file FILE]",
	  "Print each burst's channel, or write it to a .npy or CSV file, until interrupted.",
	  run_csi },
	{ true, "survey", NULL, "Measure the noise and interference on each bin.", run_survey },
	{ 0 },
};
