// SPDX-License-Identifier: GPL-2.0
/* wiglan dev INTERFACE calibrate */
#include <stdlib.h>
#include <string.h>

#include <linux/wiglan.h>

#include "base/util.h"
#include "dpd/calibrator.h"
#include "io/json.h"
#include "io/output.h"
#include "station/calibration_file.h"
#include "wiglan/measure.h"

#define PIECE_BYTES (WIGLAN_MAX_TOPIC - 64)

struct request {
	int parts[CORRECTION_PARTS];
	int oversampling;
	double backoff_db;
};

static const struct key keys[] = {
	{ "iq", WORD(struct request, parts[CORRECT_IQ]), "on", "", .words = switch_names },
	{ "amplifier", WORD(struct request, parts[CORRECT_AMPLIFIER]), "on", "",
	  .words = switch_names },
	{ "memory", WORD(struct request, parts[CORRECT_MEMORY]), "auto", "",
	  .words = switch_names },
	{ "crosstalk", WORD(struct request, parts[CORRECT_CROSSTALK]), "on", "",
	  .words = switch_names },
	{ "oversampling", WHOLE(struct request, oversampling), "auto", "", NULL, 1,
	  OVERSAMPLE_MOST },
	{ "backoff", REAL(struct request, backoff_db), "auto", "", "dB", 0, 20 },
	{ 0 },
};

static int print_report(struct invocation *call, json_t *report)
{
	if (!report)
		return EXIT_FAILURE;
	print_result(call, report);
	return EXIT_SUCCESS;
}

static int show(struct invocation *call)
{
	return print_report(call, ask_daemon(call, "calibration"));
}

/* Returns the report, or NULL unless the calibration was taken. */
static json_t *wait_for_verdict(struct invocation *call)
{
	json_t *report = await_daemon(call, "calibration");
	const char *refusal = json_string_value(json_object_get(report, "refused"));

	if (!refusal)
		return report;
	error_set(&call->err, "the calibration is refused, and nothing has changed: %s", refusal);
	json_decref(report);
	return NULL;
}

static int calibrate(struct invocation *call)
{
	struct request request = { 0 };
	unsigned int parts = 0;
	char topic[64];

	if (measure_parse(call, 0, keys, &request))
		return EXIT_USAGE;
	if (request.parts[CORRECT_MEMORY] == KEY_AUTO)
		request.parts[CORRECT_MEMORY] = request.parts[CORRECT_AMPLIFIER];
	if (isnan(request.backoff_db))
		request.backoff_db = CALIBRATOR_USUAL_BACKOFF_DB;
	if (request.parts[CORRECT_MEMORY] && !request.parts[CORRECT_AMPLIFIER]) {
		error_set(&call->err, "memory needs amplifier on");
		return EXIT_USAGE;
	}
	for (size_t part = 0; part < CORRECTION_PARTS; part++)
		parts |= request.parts[part] << part;
	snprintf(topic, sizeof(topic), "calibrate start %u %d %g", parts,
		 MAX(request.oversampling, 0), request.backoff_db);
	return order_daemon(call, topic) ? EXIT_FAILURE :
					   print_report(call, wait_for_verdict(call));
}

static int clear(struct invocation *call)
{
	return order_daemon(call, "calibrate clear");
}

static int save(struct invocation *call)
{
	json_t *correction = ask_daemon(call, "correction");
	int status = correction ? 0 : -EIO;
	struct output out;

	if (!status && !json_array_size(json_object_get(correction, "chains")))
		status = fail(&call->err, ENOENT, "there is no calibration to save");
	if (!status)
		status = output_open(&out, call->args[0], NULL, &call->err);
	if (!status) {
		json_print_line(correction, out.file);
		status = output_close(&out, 0, &call->err);
	}
	json_decref(correction);
	return status ? EXIT_FAILURE : EXIT_SUCCESS;
}

/* It is checked here first, so that a message can give the line in the user's own file. */
static char *read_calibration(const char *path, struct wiglan_error *err)
{
	static char text[CALIBRATION_FILE_BYTES + 1];
	static struct correction correction;
	FILE *file = fopen(path, "re");
	size_t length = file ? fread(text, 1, sizeof(text), file) : 0;
	int status = !file || ferror(file) ? fail_errno(err, "cannot read it") : 0;
	char *compact = NULL;
	json_t *json;

	if (file)
		fclose(file);
	if (!status && length == sizeof(text))
		status = fail(err, EFBIG, "a calibration has at most %d bytes",
			      CALIBRATION_FILE_BYTES);
	if (!status && !calibration_from_text(&correction, text, length, err)) {
		json = calibration_to_json(&correction);
		compact = json_dumps(json, JSON_STYLE | JSON_COMPACT);
		json_decref(json);
		error_set(err, "no memory");
	}
	if (!compact)
		error_prefix(err, "%s", path);
	return compact;
}

static int load(struct invocation *call)
{
	char *text = read_calibration(call->args[0], &call->err), topic[WIGLAN_MAX_TOPIC];
	int status = text ? EXIT_SUCCESS : EXIT_FAILURE;
	json_t *report;

	for (size_t at = 0; !status && at < strlen(text); at += PIECE_BYTES) {
		snprintf(topic, sizeof(topic), "calibrate append %zu %.*s", at, PIECE_BYTES,
			 text + at);
		status = order_daemon(call, topic);
	}
	free(text);
	if (status || order_daemon(call, "calibrate load"))
		return EXIT_FAILURE;
	report = wait_for_verdict(call);
	json_decref(report);
	return report ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command calibrate_commands[] = {
	{ true, "calibrate show", NULL, "Show the calibration in force.", show },
	{ true, "calibrate save", "FILE", "Write it to a file.", save },
	{ true, "calibrate load", "FILE", "Put a saved one in force, if it does no harm here.",
	  load },
	{ true, "calibrate clear", NULL, "Send without one.", clear },
	{ true, "calibrate",
	  "[iq|amplifier|memory|crosstalk on|off]... [oversampling 1|2|4] [backoff DB]",
	  "Learn and undo the transmitter's flaws, with up to 6 dB of back-off by default.",
	  calibrate },
	{ 0 },
};
