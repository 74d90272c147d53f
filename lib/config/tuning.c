// SPDX-License-Identifier: GPL-2.0
/* Settings against a card. */
#include "config/tuning.h"
#include "base/error.h"
#include "base/util.h"

struct card_tuning card_tuning_of(const struct settings *s)
{
	return (struct card_tuning){
		.freq_khz = (uint32_t)lrint(s->freq_mhz * 1e3),
		.rate_hz = (uint32_t)lrint(s->rate_msps * 1e6),
		.txpower_cdbm = (int32_t)lrint(s->txpower_dbm * 100),
	};
}

static int check_channels(const struct card_limits *limits, const struct settings *s,
			  struct wiglan_error *err)
{
	double freqs_mhz[MAX_LISTED_CHANNELS];
	double min_mhz = limits->min_freq_khz / 1e3, max_mhz = limits->max_freq_khz / 1e3;

	for (int i = settings_list_channels(s, freqs_mhz, NULL); i-- > 0;)
		if (freqs_mhz[i] < min_mhz || freqs_mhz[i] > max_mhz)
			return fail(err, ERANGE,
				    "channels has %g MHz; this card can tune from %g to %g MHz",
				    freqs_mhz[i], min_mhz, max_mhz);
	return 0;
}

int card_check(const struct card_limits *limits, const struct settings *s, struct wiglan_error *err)
{
	const struct {
		const char *name;
		double min, max;
	} ranges[] = {
		{ "freq", limits->min_freq_khz / 1e3, limits->max_freq_khz / 1e3 },
		{ "rate", limits->min_rate_hz / 1e6, limits->max_rate_hz / 1e6 },
		{ "txpower", limits->min_txpower_cdbm / 100.0, limits->max_txpower_cdbm / 100.0 },
		{ "gain", 0, limits->max_gain_cdb / 100.0 },
		{ "chains", 1, limits->chains },
		{ "streams", 1, limits->chains },
	};
	char value[KEY_TEXT_SIZE], range[KEY_TEXT_SIZE];

	for (size_t i = 0; i < ARRAY_SIZE(ranges); i++) {
		struct key key = *key_find(settings_keys, ranges[i].name);

		key.min = ranges[i].min;
		key.max = ranges[i].max;
		if (key_number(&key, s) < key.min || key_number(&key, s) > key.max)
			return fail(err, ERANGE, "%s is %s; on this card it must be %s", key.name,
				    key_format(&key, s, value), key_range(&key, range));
	}
	if (s->outphasing && limits->chains < 2)
		return fail(err, ERANGE, "outphasing needs two chains, and this card has one");
	return check_channels(limits, s, err);
}
