// SPDX-License-Identifier: GPL-2.0
/* wiglan dev INTERFACE csi */
#include <stdlib.h>

#include "dsp/fft.h"
#include "dsp/matrix.h"
#include "io/capture/csifile.h"
#include "io/json.h"
#include "wiglan/measure.h"

struct stream {
	int count, estimate;
	const char *path;
	struct invocation *call;
	struct csi_file file;
	bool opened;
	uint64_t taken, last_number;
};

static const struct key keys[] = {
	{ "count", WHOLE(struct stream, count), "auto", "", NULL, 1, INT32_MAX },
	{ "estimate", WORD(struct stream, estimate), "smoothed", "", .words = csi_estimate_names },
	{ "file", TEXT(struct stream, path), "" },
	{ 0 },
};

/* A weak channel has small values, so they keep six digits and not six decimals. */
static json_t *value_json(double value)
{
	return json_rounded(value, value ? 5 - (int)floor(log10(fabs(value))) : 0);
}

/* For each receiving antenna, for each sending one, a list over the subcarriers. */
static json_t *part_json(const struct csi *csi, size_t part)
{
	const struct wiglan_matrix *m = csi->channel;
	json_t *rows = json_array();

	for (size_t rx = 0; rx < m->rows; rx++) {
		json_t *columns = json_array();

		for (size_t tx = 0; tx < m->columns; tx++) {
			const float *values = wiglan_real(m, rx, tx) + part * m->bins;
			json_t *list = json_array();

			for (size_t i = 0; i < m->bins; i++)
				if (csi->measured[i ^ m->bins / 2])
					json_array_append_new(list,
							      value_json(values[i ^ m->bins / 2]));
			json_array_append_new(columns, list);
		}
		json_array_append_new(rows, columns);
	}
	return rows;
}

static void print_json(const struct feed_record *record, const struct csi *csi)
{
	json_t *subcarriers = json_array(), *line;
	const struct csi_label *label = &csi->label;
	int half = (int)record->count / 2;

	for (int frequency = -half; frequency < half; frequency++)
		if (csi->measured[fft_bin(frequency, record->count)])
			json_array_append_new(subcarriers, json_integer(frequency));
	line = json_pack("{sI sI so si so so so so so}", "packet", (json_int_t)csi->packet, "start",
			 (json_int_t)csi->start_sample, "time_s", json_rounded(csi->time_s, 9),
			 "node", csi->node, "snr_db", json_rounded(label->snr_db, 1),
			 "full_scale_dbm", json_rounded(record->full_scale_dbm, 2), "subcarrier",
			 subcarriers, "re", part_json(csi, 0), "im", part_json(csi, 1));
	json_object_update_new(line,
			       json_pack("{so so ss* ss* sb}", "level_dbfs",
					 json_rounded(label->level_dbfs, 1), "window_offset_ns",
					 json_rounded(label->window_offset_ns, 3), "transmitter",
					 *label->transmitter ? label->transmitter : NULL,
					 "receiver", *label->receiver ? label->receiver : NULL,
					 "fcs_ok", label->fcs_ok));
	json_print_line(line, stdout);
	json_decref(line);
}

static int take(void *context, const struct feed_record *record, void *contents)
{
	struct wiglan_matrix channel = { record->antennas, record->columns, record->count,
					 contents };
	struct csi csi = { record->number,
			   record->start_sample,
			   record->air_time_s,
			   &channel,
			   1,
			   (uint8_t *)(channel.values + matrix_floats(&channel)),
			   record->node,
			   .label = record->label };
	struct stream *s = context;
	int status = 0;

	if (s->path && !s->opened)
		status =
			csi_file_open(&s->file, s->path, channel.rows, channel.bins, &s->call->err);
	if (status)
		return status;
	s->file.output.recording = true;
	s->opened = s->path;
	if (s->opened && (channel.rows != s->file.antennas || channel.bins != s->file.bins)) {
		cli_note("the estimates end here: the chains or the bins have changed");
		return 0;
	}
	if (s->opened)
		status = csi_file_add(&s->file, &csi, &s->call->err);
	else
		print_json(record, &csi);
	if (status || ferror(stdout))
		return status;
	s->last_number = record->number;
	return ++s->taken != (uint64_t)s->count;
}

int run_csi(struct invocation *call)
{
	struct stream s = { .call = call };
	int status;

	if (measure_parse(call, 0, keys, &s))
		return EXIT_USAGE;
	if (!s.path && !call->json)
		s.path = "-";
	status = s.path ? claim_output(s.path, &call->err) : 0;
	if (!status)
		status = measure(call, s.estimate == CSI_RAW ? FEED_RAW_CHANNELS : FEED_CHANNELS,
				 take, &s);
	if (s.opened)
		status = csi_file_close(&s.file, status, &call->err);
	if (s.last_number > s.taken)
		cli_note("%ju estimates came too fast, and were dropped",
			 (uintmax_t)(s.last_number - s.taken));
	return measure_exit_status(status);
}
