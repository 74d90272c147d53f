// SPDX-License-Identifier: GPL-2.0
/* The settings of a SoapySDR device. What matters is read back, since drivers round in silence. */
#include "radio/sdr.h"

#ifdef HAVE_SOAPYSDR

#include <stdlib.h>
#include <string.h>

#include <SoapySDR/Device.h>

#include "base/error.h"
#include "base/util.h"

#define RATE_TOLERANCE	  1e-6
#define FREQ_TOLERANCE_HZ 5e3
#define NARROWEST_FILTER  0.75 /* of the rate */
#define LARGEST_STEP_DB	  3

#define for_each_channel(s, direction, channel) \
	for (size_t channel = 0; (channel) < (s)->paths[direction].channels; (channel)++)

static const char *const prefixes[] = { [SDR_TX] = "tx-", [SDR_RX] = "rx-" };

/* A LimeSDR has a port for each band, and only some models choose one by themselves. */
static const struct band_port {
	const char *name;
	double from_hz;
} band_ports[] = {
	{ "Auto", 0 }, { "LNAH", 1.7e9 },   { "LNAW", 0.9e9 },
	{ "LNAL", 0 }, { "BAND2", 1.95e9 }, { "BAND1", 0 },
};

static int refused(struct wiglan_error *err, const char *what)
{
	return fail(err, EIO, "the radio refuses %s: %s", what, SoapySDRDevice_lastError());
}

/* From the lowest to the highest of a list of ranges, which this frees. */
static SoapySDRRange span(SoapySDRRange *ranges, const size_t *count)
{
	SoapySDRRange all = { *count ? INFINITY : 0, *count ? 0 : INFINITY };

	for (size_t i = 0; i < *count; i++) {
		all.minimum = fmin(all.minimum, ranges[i].minimum);
		all.maximum = fmax(all.maximum, ranges[i].maximum);
	}
	SoapySDR_free(ranges);
	return all;
}

static void join(char list[SDR_LIST_SIZE], char *const *names, size_t count)
{
	for (size_t i = 0, used = 0; i < count && used < SDR_LIST_SIZE; i++)
		used += snprintf(list + used, SDR_LIST_SIZE - used, "%s%s", i ? ", " : "",
				 names[i]);
}

static bool is_listed(const char *list, const char *name)
{
	size_t length = strlen(name);

	for (const char *at = list; length && (at = strstr(at, name)); at++)
		if ((at == list || at[-1] == ' ') && (!at[length] || at[length] == ','))
			return true;
	return false;
}

static SoapySDRRange gain_range(const struct sdr *s, int direction, const char *element)
{
	return *element ? SoapySDRDevice_getGainElementRange(s->device, direction, 0, element) :
			  SoapySDRDevice_getGainRange(s->device, direction, 0);
}

/*
 * SoapySDR defines gain as amplification, but the LiteX M2SDR's driver gives 0 to 89 dB of
 * attenuation, in an element named ATT. An attenuator that counts in negative dB is a true gain.
 */
static void use_element(struct sdr *s, int direction, const char *element)
{
	SoapySDRRange range = gain_range(s, direction, element);
	struct sdr_path *p = &s->paths[direction];

	snprintf(p->element, sizeof(p->element), "%s", element);
	p->least_db = range.minimum;
	p->most_db = range.maximum;
	p->attenuates = strcasestr(element, "att") && range.minimum >= 0;
}

static void use_widest_element(struct sdr *s, int direction)
{
	size_t count = 0;
	char **names = SoapySDRDevice_listGains(s->device, direction, 0, &count);
	double widest_db = 0;

	for (size_t i = 0; i < count; i++) {
		SoapySDRRange range = gain_range(s, direction, names[i]);

		if (range.maximum - range.minimum > widest_db) {
			widest_db = range.maximum - range.minimum;
			use_element(s, direction, names[i]);
		}
	}
	SoapySDRStrings_clear(&names, count);
}

/*
 * One element sets the power. An overall gain may switch in an amplifier that has less gain than it
 * claims, as on a HackRF, or go on in digital gain that clips, as on a LimeSDR.
 */
static void find_path(struct sdr *s, int direction)
{
	struct sdr_path *p = &s->paths[direction];
	char *antenna = SoapySDRDevice_getAntenna(s->device, direction, 0);
	size_t count = 0;
	char **names = SoapySDRDevice_listAntennas(s->device, direction, 0, &count);

	snprintf(p->antenna, sizeof(p->antenna), "%s", antenna ? antenna : "");
	SoapySDR_free(antenna);
	join(p->antennas, names, count);
	SoapySDRStrings_clear(&names, count);

	names = SoapySDRDevice_listGains(s->device, direction, 0, &count);
	join(p->elements, names, count);
	SoapySDRStrings_clear(&names, count);
	use_element(s, direction, "");
	if (direction == SDR_TX)
		use_widest_element(s, direction);
}

static int set_element(struct sdr *s, int direction, size_t channel, const char *element, double db)
{
	return *element ?
		       SoapySDRDevice_setGainElement(s->device, direction, channel, element, db) :
		       SoapySDRDevice_setGain(s->device, direction, channel, db);
}

static int check_listed(const char *list, const char *name, const char *what,
			struct wiglan_error *err)
{
	if (is_listed(list, name))
		return 0;
	return fail(err, EDOM, "the radio has no %s '%s' there; it has %s", what, name,
		    *list ? list : "none");
}

/* An overall gain would undo this, so the receiver then varies one element too. */
static int fix_element(struct sdr *s, int direction, const char *element, const char *value,
		       struct wiglan_error *err)
{
	struct sdr_path *p = &s->paths[direction];
	SoapySDRRange range;
	char *end;
	double db = strtod(value, &end);

	if (check_listed(p->elements, element, "gain element", err))
		return -EDOM;
	range = gain_range(s, direction, element);
	if (end == value || *end || !(db >= range.minimum && db <= range.maximum))
		return fail(err, EDOM, "%sgain.%s is '%s'; it must be %g to %g",
			    prefixes[direction], element, value, range.minimum, range.maximum);
	if (!*p->element)
		use_widest_element(s, direction);
	if (!strcmp(element, p->element))
		return fail(err, EDOM, "%s is the element that is varied; name another in %sgain",
			    element, prefixes[direction]);
	for_each_channel(s, direction, channel)
		if (set_element(s, direction, channel, element, db))
			return refused(err, "the gain");
	return 0;
}

static int obey(struct sdr *s, int direction, const char *key, const char *value,
		struct wiglan_error *err)
{
	struct sdr_path *p = &s->paths[direction];

	if (!strcmp(key, "antenna")) {
		snprintf(p->antenna, sizeof(p->antenna), "%s", value);
		p->antenna_given = true;
		return check_listed(p->antennas, value, "antenna", err);
	}
	if (!strcmp(key, "gain")) {
		if (check_listed(p->elements, value, "gain element", err))
			return -EDOM;
		use_element(s, direction, value);
		return 0;
	}
	if (!strncmp(key, "gain.", strlen("gain.")))
		return fix_element(s, direction, key + strlen("gain."), value, err);
	return fail(err, EDOM, "after %s an argument must go on with antenna, gain or gain.ELEMENT",
		    prefixes[direction]);
}

/* The keys are in alphabetical order, so "gain" comes before any "gain.ELEMENT". */
static int obey_all(struct sdr *s, int direction, const char *text, struct wiglan_error *err)
{
	SoapySDRKwargs arguments = SoapySDRKwargs_fromString(text);
	size_t length = strlen(prefixes[direction]);
	int status = 0;

	for (size_t i = 0; i < arguments.size && !status; i++)
		if (!strncmp(arguments.keys[i], prefixes[direction], length))
			status = obey(s, direction, arguments.keys[i] + length, arguments.vals[i],
				      err);
	SoapySDRKwargs_clear(&arguments);
	return status;
}

static int main_direction(const struct sdr *s)
{
	return s->paths[SDR_TX].channels ? SDR_TX : SDR_RX;
}

/* A USRP lists only what its present master clock gives, and that follows the rate. */
static void read_rate_range(struct sdr *s)
{
	size_t count = 0;
	SoapySDRRange range = span(
		SoapySDRDevice_getSampleRateRange(s->device, main_direction(s), 0, &count), &count);

	s->limits.min_rate_hz = (uint32_t)ceil(range.minimum);
	s->limits.max_rate_hz = (uint32_t)fmin(range.maximum, UINT32_MAX);
}

int sdr_find_controls(struct sdr *s, const struct sdr_request *request, struct wiglan_error *err)
{
	const struct sdr_path *tx = &s->paths[SDR_TX], *rx = &s->paths[SDR_RX];
	struct card_limits *limits = &s->limits;
	SoapySDRRange range;
	size_t count = 0;

	for (int direction = 0; direction < SDR_DIRECTIONS; direction++) {
		int status = 0;

		if (s->paths[direction].channels) {
			find_path(s, direction);
			status = obey_all(s, direction, request->arguments, err);
		}
		if (status)
			return status;
	}

	range = span(SoapySDRDevice_getFrequencyRange(s->device, main_direction(s), 0, &count),
		     &count);
	limits->min_freq_khz = (uint32_t)fmax(ceil(range.minimum / 1e3), 0);
	limits->max_freq_khz = (uint32_t)fmin(range.maximum / 1e3, UINT32_MAX);
	read_rate_range(s);
	limits->max_gain_cdb = lrint(100 * (rx->most_db - rx->least_db));
	limits->max_txpower_cdbm = (int32_t)lrint(100 * request->full_power_dbm);
	limits->min_txpower_cdbm =
		limits->max_txpower_cdbm -
		(int32_t)lrint(100 * (tx->channels ? tx->most_db - tx->least_db : 100));
	return 0;
}

/* A Pluto lists widths up to 10 MHz and takes any, so the list is only the second choice. */
static int set_filter(struct sdr *s, int direction, size_t channel, double rate_hz,
		      struct wiglan_error *err)
{
	size_t count = 0;
	SoapySDRRange listed = span(
		SoapySDRDevice_getBandwidthRange(s->device, direction, channel, &count), &count);
	double actual_hz;

	if (!count)
		return 0;
	if (SoapySDRDevice_setBandwidth(s->device, direction, channel, rate_hz) &&
	    SoapySDRDevice_setBandwidth(s->device, direction, channel,
					CLAMP(rate_hz, listed.minimum, listed.maximum)))
		return refused(err, "the bandwidth");
	actual_hz = SoapySDRDevice_getBandwidth(s->device, direction, channel);
	s->paths[direction].filter_hz = actual_hz;
	if (actual_hz > 0 && actual_hz < NARROWEST_FILTER * rate_hz)
		return fail(err, EDOM, "the radio's filter is %g MHz wide, too narrow for %g MS/s",
			    actual_hz / 1e6, rate_hz / 1e6);
	return 0;
}

static int set_channel_rate(struct sdr *s, int direction, size_t channel, double rate_hz,
			    struct wiglan_error *err)
{
	double actual_hz;

	if (SoapySDRDevice_setSampleRate(s->device, direction, channel, rate_hz))
		return fail(err, EDOM, "the radio refuses %.10g MS/s, and lists %.10g to %.10g: %s",
			    rate_hz / 1e6, s->limits.min_rate_hz / 1e6, s->limits.max_rate_hz / 1e6,
			    SoapySDRDevice_lastError());
	actual_hz = SoapySDRDevice_getSampleRate(s->device, direction, channel);
	if (!(fabs(actual_hz / rate_hz - 1) < RATE_TOLERANCE))
		return fail(err, EDOM, "the radio runs at %.10g S/s when asked for %.10g",
			    actual_hz, rate_hz);
	return set_filter(s, direction, channel, rate_hz, err);
}

int sdr_set_rate(struct sdr *s, double rate_hz, struct wiglan_error *err)
{
	struct card_limits *limits = &s->limits;

	for (int direction = 0; direction < SDR_DIRECTIONS; direction++) {
		for_each_channel(s, direction, channel) {
			int status = set_channel_rate(s, direction, channel, rate_hz, err);

			if (status)
				return status;
		}
	}
	s->rate_hz = rate_hz;
	read_rate_range(s);
	limits->min_rate_hz = MIN(limits->min_rate_hz, (uint32_t)rate_hz);
	limits->max_rate_hz = MAX(limits->max_rate_hz, (uint32_t)rate_hz);
	return 0;
}

/* A USRP receives on RX2 unless told otherwise, but a station has one antenna for both ways. */
static const char *sensible_antenna(const struct sdr *s, int direction, double freq_hz)
{
	const struct sdr_path *p = &s->paths[direction];

	for (size_t i = 0; i < ARRAY_SIZE(band_ports); i++)
		if (freq_hz >= band_ports[i].from_hz && is_listed(p->antennas, band_ports[i].name))
			return band_ports[i].name;
	return direction == SDR_RX && is_listed(p->antennas, s->paths[SDR_TX].antenna) ?
		       s->paths[SDR_TX].antenna :
		       NULL;
}

static int set_antenna(struct sdr *s, int direction, double freq_hz, struct wiglan_error *err)
{
	struct sdr_path *p = &s->paths[direction];
	const char *sensible = p->antenna_given ? NULL : sensible_antenna(s, direction, freq_hz);

	if (sensible)
		snprintf(p->antenna, sizeof(p->antenna), "%s", sensible);
	for_each_channel(s, direction, channel)
		if ((sensible || p->antenna_given) &&
		    SoapySDRDevice_setAntenna(s->device, direction, channel, p->antenna))
			return refused(err, "the antenna");
	return 0;
}

static int tune(struct sdr *s, int direction, double freq_hz, struct wiglan_error *err)
{
	for_each_channel(s, direction, channel) {
		double actual_hz;

		if (SoapySDRDevice_setFrequency(s->device, direction, channel, freq_hz, NULL))
			return refused(err, "the frequency");
		actual_hz = SoapySDRDevice_getFrequency(s->device, direction, channel);
		if (!(fabs(actual_hz - freq_hz) <= FREQ_TOLERANCE_HZ))
			return fail(err, EIO, "the radio tunes to %.10g MHz when asked for %.10g",
				    actual_hz / 1e6, freq_hz / 1e6);
	}
	return set_antenna(s, direction, freq_hz, err);
}

/* A driver may take the nearest frequency that it has, and that is no place to transmit. */
int sdr_set_frequency(struct sdr *s, double freq_hz, struct wiglan_error *err)
{
	int status;

	if (freq_hz < s->limits.min_freq_khz * 1e3 || freq_hz > s->limits.max_freq_khz * 1e3)
		return fail(err, EDOM, "freq is %.10g MHz; on this radio it must be %.10g to %.10g",
			    freq_hz / 1e6, s->limits.min_freq_khz / 1e3,
			    s->limits.max_freq_khz / 1e3);
	status = tune(s, SDR_TX, freq_hz, err);
	return status ? status : tune(s, SDR_RX, freq_hz, err);
}

/*
 * Drivers drop the fraction of a dB, and some only log a failure. So the gain is read back, and
 * sdr_write() takes off what a step has left over by multiplying.
 */
static int back_off(struct sdr *s, size_t channel, double wanted_db, struct wiglan_error *err)
{
	const struct sdr_path *p = &s->paths[SDR_TX];
	double actual_db;

	if (set_element(s, SDR_TX, channel, p->element,
			p->attenuates ? p->least_db + wanted_db : p->most_db - wanted_db))
		return refused(err, "the power");
	actual_db = *p->element ?
			    SoapySDRDevice_getGainElement(s->device, SDR_TX, channel, p->element) :
			    SoapySDRDevice_getGain(s->device, SDR_TX, channel);
	actual_db = p->attenuates ? actual_db - p->least_db : p->most_db - actual_db;
	if (!(wanted_db - actual_db <= LARGEST_STEP_DB))
		return fail(err, EIO, "the radio attenuates by %g dB when asked for %g", actual_db,
			    wanted_db);
	s->excess_db = fmax(s->excess_db, wanted_db - actual_db);
	return 0;
}

int sdr_set_power(struct sdr *s, double power_dbm, struct wiglan_error *err)
{
	double least = s->limits.min_txpower_cdbm / 100.0,
	       most = s->limits.max_txpower_cdbm / 100.0;

	if (power_dbm < least || power_dbm > most)
		return fail(err, EDOM, "txpower is %g dBm; on this radio it must be %g to %g",
			    power_dbm, least, most);
	s->excess_db = 0;
	for_each_channel(s, SDR_TX, channel) {
		int status = back_off(s, channel, most - power_dbm, err);

		if (status)
			return status;
	}
	return 0;
}

int sdr_set_gain(struct sdr *s, double gain_db, struct wiglan_error *err)
{
	const struct sdr_path *p = &s->paths[SDR_RX];

	if (gain_db > s->limits.max_gain_cdb / 100.0)
		return fail(err, EDOM, "gain is %g dB; on this radio it must be 0 to %g", gain_db,
			    s->limits.max_gain_cdb / 100.0);
	for_each_channel(s, SDR_RX, channel) {
		if (!s->active && SoapySDRDevice_hasGainMode(s->device, SDR_RX, channel))
			SoapySDRDevice_setGainMode(s->device, SDR_RX, channel, false);
		if (set_element(s, SDR_RX, channel, p->element,
				p->attenuates ? p->most_db - gain_db : p->least_db + gain_db))
			return refused(err, "the gain");
	}
	return 0;
}

#endif
