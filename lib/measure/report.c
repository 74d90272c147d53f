// SPDX-License-Identifier: GPL-2.0
/* The figures in words and numbers. */
#include <string.h>

#include "measure/limits.h"
#include "measure/report.h"
#include "phy/waveforms.h"

struct imbalance_figures {
	double gain_db, phase_deg, image_db;
};

/* The modulator sends (1 + image) I + j (1 - image) Q. */
static struct imbalance_figures imbalance_of(double complex image)
{
	double complex q_over_i = (1 - image) / (1 + image);

	return (struct imbalance_figures){ -20 * log10(cabs(q_over_i)), carg(q_over_i) * 360 / TAU,
					   20 * log10(cabs(image)) };
}

static struct imbalance_figures worst_imbalance(const struct measurement *m)
{
	size_t worst = 0;

	for (size_t chain = 0; chain < m->chains; chain++)
		worst = cabs(m->images[chain]) > cabs(m->images[worst]) ? chain : worst;
	return imbalance_of(m->chains ? m->images[worst] : NAN);
}

const char *report_verdict(const struct measurement *m, char *text)
{
	unsigned int failed = limits_failed(m);
	char *end = stpcpy(text, failed ? "FAIL" : "pass");

	for (unsigned int test = 0; test < TEST_COUNT; test++)
		if (failed >> test & 1)
			end = stpcpy(stpcpy(end, " "), test_names[test]);
	return text;
}

static json_t *json_list(const double *values, size_t count, int decimals)
{
	json_t *list = count ? json_array() : json_null();

	for (size_t i = 0; i < count; i++)
		json_array_append_new(list, json_rounded(values[i], decimals));
	return list;
}

static void add_figures(json_t *object, const struct measurement *m)
{
	const struct imbalance_figures imbalance = worst_imbalance(m);
	const struct {
		const char *key;
		double value;
		int decimals;
	} figures[] = {
		{ "evm_db", m->evm_db, 2 },
		{ "evm_peak_db", m->evm_peak_db, 2 },
		{ "evm_refined_db", m->evm_refined_db, 2 },
		{ "cfo_hz", m->cfo_hz, 0 },
		{ "clock_ppm", m->clock_ppm, 2 },
		{ "iq_gain_db", imbalance.gain_db, 3 },
		{ "iq_phase_deg", imbalance.phase_deg, 2 },
		{ "image_db", imbalance.image_db, 1 },
		{ "leakage_db", m->leakage_db, 2 },
		{ "flatness_db", m->flatness_db, 2 },
		{ "flatness_margin_db", m->flatness_margin_db, 2 },
		{ "mask_margin_db", m->mask_margin_db, 2 },
		{ "mask_reach_hz", m->mask_reach_hz, 0 },
		{ "papr_db", m->papr_db, 2 },
		{ "level_dbfs", m->level_dbfs, 2 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(figures); i++)
		json_object_set_new(object, figures[i].key,
				    json_rounded(figures[i].value, figures[i].decimals));
}

static json_t *json_verdict(const struct measurement *m)
{
	struct limits limits = limits_of(m);
	unsigned int failed = limits_failed(m);
	json_t *names = json_array();

	for (unsigned int test = 0; test < TEST_COUNT; test++)
		if (failed >> test & 1)
			json_array_append_new(names, json_string(test_names[test]));
	return json_pack("{sb so s{so so so so}}", "pass", !failed, "failed", names, "limits",
			 m->waveform == WIGLAN_WAVEFORM_11B ? "evm_peak_db" : "evm_db",
			 json_rounded(limits.evm_db, 2), "cfo_hz", json_rounded(limits.cfo_hz, 0),
			 "clock_ppm", json_rounded(limits.clock_ppm, 0), "leakage_db",
			 json_rounded(limits.leakage_db, 2));
}

static json_t *json_parts(const struct measurement *m)
{
	double gains_db[WIGLAN_MAX_ANTENNAS], phases_deg[WIGLAN_MAX_ANTENNAS];
	const struct trace *tones = &m->by_subcarrier;

	for (size_t chain = 0; chain < m->chains; chain++) {
		gains_db[chain] = imbalance_of(m->images[chain]).gain_db;
		phases_deg[chain] = imbalance_of(m->images[chain]).phase_deg;
	}
	return json_pack("{so so so so so so so}", "iq_gain_by_chain_db",
			 json_list(gains_db, m->chains, 3), "iq_phase_by_chain_deg",
			 json_list(phases_deg, m->chains, 2), "evm_by_stream_db",
			 json_list(m->stream_evm_db, m->mode.streams, 2), "evm_by_symbol_db",
			 json_list(m->by_symbol.y, m->by_symbol.count, 1), "subcarriers",
			 json_list(tones->x, tones->count, 0), "evm_by_subcarrier_db",
			 json_list(tones->y, tones->count, 1), "flatness_by_subcarrier_db",
			 json_list(m->flatness.y, m->flatness.count, 2));
}

json_t *report_json(const struct measurement *m)
{
	json_t *object =
		json_pack("{sI sI so so ss ss sb ss}", "burst", (json_int_t)m->number, "start",
			  (json_int_t)m->start, "time_s", json_rounded(m->time_s, 9), "duration_s",
			  json_rounded(m->duration_s, 9), "waveform", waveform_names[m->waveform],
			  "mode", m->mode_text, "fcs_ok", m->intact, "reference",
			  m->reencoded ? "decoded" : "nearest");

	add_figures(object, m);
	json_object_update_new(object, json_verdict(m));
	json_object_update_new(object, json_parts(m));
	return object;
}

static const struct {
	const char *heading;
	int decimals;
} columns[] = { { "evm_db", 1 },  { " limit", 1 }, { " cfo_hz", 0 }, { "clock_ppm", 1 },
		{ "iq_db", 2 },	  { "iq_deg", 2 }, { "leak_db", 1 }, { "flat_db", 1 },
		{ "mask_db", 1 }, { "papr_db", 1 } };

void report_heading(FILE *out)
{
	fprintf(out, "%5s %9s  %-29s", "burst", "start", "mode");
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++)
		fprintf(out, " %s", columns[i].heading);
	fputs("  result\n", out);
}

/* The limit of 802.11b is on the peak, so it stands beside that. */
void report_row(const struct measurement *m, FILE *out)
{
	const struct imbalance_figures imbalance = worst_imbalance(m);
	bool dsss = m->waveform == WIGLAN_WAVEFORM_11B;
	const double values[ARRAY_SIZE(columns)] = {
		m->evm_db,	   dsss ? NAN : limits_of(m).evm_db,
		m->cfo_hz,	   m->clock_ppm,
		imbalance.gain_db, imbalance.phase_deg,
		m->leakage_db,	   m->flatness_db,
		m->mask_margin_db, m->papr_db,
	};
	char verdict[VERDICT_SIZE];

	fprintf(out, "%5ju %9ju  %-29s", (uintmax_t)m->number, (uintmax_t)m->start, m->mode_text);
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		int width = (int)strlen(columns[i].heading);
		double scale = pow(10, columns[i].decimals);

		if (isfinite(values[i]))
			fprintf(out, " %*.*f", width, columns[i].decimals,
				rint(values[i] * scale) / scale + 0.0);
		else
			fprintf(out, " %*s", width, "-");
	}
	fprintf(out, "  %s", report_verdict(m, verdict));
	if (dsss)
		fprintf(out, " (peak EVM %.1f dB, limit %.1f)", m->evm_peak_db,
			limits_of(m).evm_db);
	fputs(m->intact ? "\n" : " (bad FCS)\n", out);
}
