// SPDX-License-Identifier: GPL-2.0
/* A list of complex numbers is flat: real, imaginary, real and so on. */
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "io/json.h"
#include "station/calibration_file.h"

#define FORMAT	"wiglan calibration"
#define LARGEST 1e4 /* of any number in it: more is no correction, and might overflow */

#define LEAST_BRANCH   0.1
#define MOST_IMBALANCE 0.5

static json_t *list_json(const cf32 *values, size_t count)
{
	json_t *list = json_array();

	for (size_t i = 0; i < 2 * count; i++)
		json_array_append_new(list, json_rounded(((const float *)values)[i], 8));
	return list;
}

static json_t *chain_json(const struct correction *c, const struct chain_correction *chain)
{
	json_t *json = json_object();

	if (correction_has(c, CORRECT_IQ))
		json_object_update_new(json,
				       json_pack("{so so}", "image", list_json(&chain->image, 1),
						 "dc", list_json(&chain->dc, 1)));
	if (correction_has(c, CORRECT_AMPLIFIER))
		json_object_update_new(
			json, json_pack("{sf sf so}", "top", chain->amplifier.top, "least_gain",
					chain->amplifier.least_gain, "gain",
					list_json(chain->amplifier.gain, chain->amplifier.points)));
	if (correction_has(c, CORRECT_MEMORY))
		json_object_set_new(
			json, "memory",
			list_json(chain->memory.weights, polynomial_terms(&chain->memory)));
	if (correction_has(c, CORRECT_CROSSTALK))
		json_object_set_new(
			json, "unmixing",
			list_json(chain->unmixing[0], (size_t)c->chains * UNMIXING_TAPS));
	if (correction_has(c, CORRECT_OUTPHASING))
		json_object_set_new(json, "branch", list_json(&chain->branch, 1));
	return json;
}

json_t *calibration_parts_json(const struct correction *c)
{
	json_t *parts = json_array();

	for (enum correction_part part = 0; part < CORRECTION_PARTS; part++)
		if (correction_has(c, part))
			json_array_append_new(parts, json_string(correction_part_names[part]));
	return parts;
}

json_t *calibration_to_json(const struct correction *c)
{
	json_t *chains = json_array(), *json;

	for (size_t i = 0; i < c->chains; i++)
		json_array_append_new(chains, chain_json(c, &c->chain[i]));
	json = json_pack("{ss si sI sI si so so}", "format", FORMAT, "version",
			 CALIBRATION_FILE_VERSION, "freq_khz", (json_int_t)c->freq_khz, "rate_hz",
			 (json_int_t)c->rate_hz, "oversampling", c->oversampling, "corrects",
			 calibration_parts_json(c), "chains", chains);
	if (c->ceiling > 0)
		json_object_set_new(json, "ceiling", json_rounded(c->ceiling, 8));
	if (c->most_rms > 0)
		json_object_set_new(json, "most_rms", json_rounded(c->most_rms, 8));
	if (correction_has(c, CORRECT_OUTPHASING))
		json_object_set_new(json, "imbalance", json_rounded(c->imbalance, 8));
	return json;
}

static int read_number(const json_t *json, const char *key, float *value, struct wiglan_error *err)
{
	if (!json_is_number(json) || !(fabs(json_number_value(json)) <= LARGEST))
		return fail(err, EINVAL, "'%s' needs numbers between %g and %g", key, -LARGEST,
			    LARGEST);
	*value = (float)json_number_value(json);
	return 0;
}

static int read_list(const json_t *chain, const char *key, cf32 *values, size_t count,
		     struct wiglan_error *err)
{
	const json_t *list = json_object_get(chain, key);

	if (json_array_size(list) != 2 * count)
		return fail(err, EINVAL, "'%s' has %zu numbers; it must have %zu", key,
			    json_array_size(list), 2 * count);
	for (size_t i = 0; i < 2 * count; i++)
		if (read_number(json_array_get(list, i), key, (float *)values + i, err))
			return -EINVAL;
	return 0;
}

static int read_curve(const json_t *json, struct gain_curve *curve, struct wiglan_error *err)
{
	curve->points =
		CLAMP(json_array_size(json_object_get(json, "gain")) / 2, 2, CURVE_MAX_POINTS);
	if (read_number(json_object_get(json, "top"), "top", &curve->top, err) ||
	    read_number(json_object_get(json, "least_gain"), "least_gain", &curve->least_gain,
			err) ||
	    read_list(json, "gain", curve->gain, curve->points, err))
		return -EINVAL;
	return curve_is_sane(curve) ?
		       0 :
		       fail(err, EINVAL, "its 'top' and 'gain' are like no amplifier's");
}

static int read_branch(const json_t *json, cf32 *branch, struct wiglan_error *err)
{
	if (read_list(json, "branch", branch, 1, err))
		return -EINVAL;
	if (!(cabsf(*branch) > LEAST_BRANCH && cabsf(*branch) < 1.001f))
		return fail(err, EINVAL, "'branch' must have a magnitude from %g to 1",
			    LEAST_BRANCH);
	return 0;
}

static int read_chain(struct correction *c, const json_t *json, size_t index,
		      struct wiglan_error *err)
{
	struct chain_correction *chain = &c->chain[index];

	if (correction_has(c, CORRECT_OUTPHASING) && read_branch(json, &chain->branch, err))
		return -EINVAL;
	if (correction_has(c, CORRECT_IQ) && (read_list(json, "image", &chain->image, 1, err) ||
					      read_list(json, "dc", &chain->dc, 1, err)))
		return -EINVAL;
	if (correction_has(c, CORRECT_AMPLIFIER) && read_curve(json, &chain->amplifier, err))
		return -EINVAL;
	correction_init_memory(c, index);
	if (correction_has(c, CORRECT_MEMORY) &&
	    read_list(json, "memory", chain->memory.weights, polynomial_terms(&chain->memory), err))
		return -EINVAL;
	if (correction_has(c, CORRECT_CROSSTALK))
		return read_list(json, "unmixing", chain->unmixing[0],
				 (size_t)c->chains * UNMIXING_TAPS, err);
	return 0;
}

static int read_parts(struct correction *c, const json_t *parts, struct wiglan_error *err)
{
	for (size_t i = 0; i < json_array_size(parts); i++) {
		const char *name = json_string_value(json_array_get(parts, i));
		enum correction_part part = 0;

		while (part < CORRECTION_PARTS &&
		       !(name && !strcmp(name, correction_part_names[part])))
			part++;
		if (part == CORRECTION_PARTS)
			return fail(
				err, EINVAL,
				"'corrects' may hold only iq, amplifier, memory, crosstalk and outphasing");
		c->parts |= 1u << part;
	}
	if (correction_has(c, CORRECT_MEMORY) && !correction_has(c, CORRECT_AMPLIFIER))
		return fail(err, EINVAL, "'corrects' has memory without amplifier");
	if (correction_has(c, CORRECT_OUTPHASING) &&
	    (c->chains != 2 || c->parts & ~(1u << CORRECT_OUTPHASING | 1u << CORRECT_IQ)))
		return fail(err, EINVAL, "outphasing has two chains, and no other part but iq");
	return 0;
}

/* An amplitude that may be left out, and needs predistortion if it is not. */
static int read_limit(const struct correction *c, const json_t *json, const char *key, float *limit,
		      struct wiglan_error *err)
{
	if (!json_object_get(json, key))
		return 0;
	if (read_number(json_object_get(json, key), key, limit, err))
		return -EINVAL;
	if (!(*limit > 1e-6f) || !correction_has(c, CORRECT_AMPLIFIER))
		return fail(err, EINVAL, "'%s' must be above 0, and needs amplifier in 'corrects'",
			    key);
	return 0;
}

static int read_limits(struct correction *c, const json_t *json, struct wiglan_error *err)
{
	if (read_limit(c, json, "ceiling", &c->ceiling, err) ||
	    read_limit(c, json, "most_rms", &c->most_rms, err))
		return -EINVAL;
	if (!correction_has(c, CORRECT_OUTPHASING))
		return 0;
	if (read_number(json_object_get(json, "imbalance"), "imbalance", &c->imbalance, err))
		return -EINVAL;
	if (fabsf(c->imbalance) > MOST_IMBALANCE)
		return fail(err, EINVAL, "'imbalance' must be from %g to %g", -MOST_IMBALANCE,
			    MOST_IMBALANCE);
	return 0;
}

static int from_json(struct correction *c, json_t *json, struct wiglan_error *err)
{
	const char *format = json_string_value(json_object_get(json, "format"));
	json_int_t version = json_integer_value(json_object_get(json, "version"));
	json_t *parts, *chains;
	json_error_t error;

	memset(c, 0, sizeof(*c));
	if (!format || strcmp(format, FORMAT) != 0)
		return fail(err, EINVAL, "it is not a wiglan calibration");
	if (version < 1 || version > CALIBRATION_FILE_VERSION)
		return fail(err, EINVAL, "it is of version %jd, and this release reads 1 to %d",
			    (intmax_t)version, CALIBRATION_FILE_VERSION);
	if (json_unpack_ex(json, &error, 0, "{si si si so so}", "freq_khz", &c->freq_khz, "rate_hz",
			   &c->rate_hz, "oversampling", &c->oversampling, "corrects", &parts,
			   "chains", &chains))
		return fail(err, EINVAL, "%s", error.text);
	if (!json_is_array(parts) || !json_array_size(chains) ||
	    json_array_size(chains) > WIGLAN_MAX_ANTENNAS)
		return fail(err, EINVAL, "'corrects' must be a list, and 'chains' one of 1 to %d",
			    WIGLAN_MAX_ANTENNAS);
	if (!c->oversampling || c->oversampling > OVERSAMPLE_MOST || !powerof2(c->oversampling))
		return fail(err, EINVAL, "'oversampling' must be 1, 2 or 4");
	c->chains = json_array_size(chains);
	if (read_parts(c, parts, err) || read_limits(c, json, err))
		return -EINVAL;
	for (size_t i = 0; i < c->chains; i++) {
		if (read_chain(c, json_array_get(chains, i), i, err)) {
			error_prefix(err, "chain %zu", i);
			return -EINVAL;
		}
	}
	return 0;
}

int calibration_from_text(struct correction *c, const char *text, size_t length,
			  struct wiglan_error *err)
{
	size_t mark = length >= 3 && !memcmp(text, "\xef\xbb\xbf", 3) ? 3 : 0;
	json_error_t error;
	json_t *json;
	int status;

	if (memchr(text, 0, MIN(length, 4)))
		return fail(err, EINVAL, "it is in UTF-16, or is not text; save it as UTF-8");
	json = json_loadb(text + mark, length - mark, JSON_REJECT_DUPLICATES, &error);
	status = json ? from_json(c, json, err) :
			fail(err, EINVAL, "line %d: %s", error.line, error.text);
	json_decref(json);
	return status;
}
