// SPDX-License-Identifier: GPL-2.0
/* Units of measure. Case is ignored, so there is no mega- of anything that also has a milli-. */
#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "config/units.h"

enum kind {
	PURE,
	FREQUENCY,
	TIME,
	LENGTH,
	RATIO,
	POWER,
	WATTS,
	SAMPLES,
	OFFSET,
	BIT_RATE,
	ANGLE,
	SPEED,
	EFFICIENCY,
	SIZE
};

static const struct unit {
	const char *name;
	enum kind kind;
	double size;
} units[] = {
	{ "", PURE, 1 },
	{ "Hz", FREQUENCY, 1 },
	{ "kHz", FREQUENCY, 1e3 },
	{ "MHz", FREQUENCY, 1e6 },
	{ "GHz", FREQUENCY, 1e9 },
	{ "S/s", FREQUENCY, 1 },
	{ "kS/s", FREQUENCY, 1e3 },
	{ "MS/s", FREQUENCY, 1e6 },
	{ "MSps", FREQUENCY, 1e6 },
	{ "GS/s", FREQUENCY, 1e9 },
	{ "kSps", FREQUENCY, 1e3 },
	{ "Sps", FREQUENCY, 1 },
	{ "k", FREQUENCY, 1e3 },
	{ "M", FREQUENCY, 1e6 },
	{ "G", FREQUENCY, 1e9 },
	{ "min", TIME, 6e10 },
	{ "sec", TIME, 1e9 },
	{ "s", TIME, 1e9 },
	{ "ms", TIME, 1e6 },
	{ "us", TIME, 1e3 },
	{ "\u00b5s", TIME, 1e3 },
	{ "\u03bcs", TIME, 1e3 },
	{ "ns", TIME, 1 },
	{ "m", LENGTH, 100 },
	{ "cm", LENGTH, 1 },
	{ "km", LENGTH, 1e5 },
	{ "dB", RATIO, 1 },
	{ "dBi", RATIO, 1 },
	{ "dBc", RATIO, 1 },
	{ "dBFS", RATIO, 1 },
	{ "dBm", POWER, 1 },
	{ "mW", WATTS, 1 },
	{ "uW", WATTS, 1e-3 },
	{ "W", WATTS, 1e3 },
	{ "samples", SAMPLES, 1 },
	{ "ppm", OFFSET, 1 },
	{ "Mb/s", BIT_RATE, 1 },
	{ "Mbps", BIT_RATE, 1 },
	{ "Mbit/s", BIT_RATE, 1 },
	{ "kb/s", BIT_RATE, 1e-3 },
	{ "kbps", BIT_RATE, 1e-3 },
	{ "kbit/s", BIT_RATE, 1e-3 },
	{ "Gbit/s", BIT_RATE, 1e3 },
	{ "Gb/s", BIT_RATE, 1e3 },
	{ "Gbps", BIT_RATE, 1e3 },
	{ "deg", ANGLE, 1 },
	{ "degrees", ANGLE, 1 },
	{ "\u00b0", ANGLE, 1 },
	{ "rad", ANGLE, 180 / M_PI },
	{ "m/s", SPEED, 3.6 },
	{ "km/h", SPEED, 1 },
	{ "b/s/Hz", EFFICIENCY, 1 },
	{ "bytes", SIZE, 1 },
	{ "B", SIZE, 1 },
};

/* "20M" is a frequency and "20m" a length, so a unit of the kind that is wanted goes first. */
static const struct unit *find_unit(const char *name, const struct unit *wanted)
{
	const struct unit *found = NULL;

	for (const struct unit *unit = units; unit < units + ARRAY_SIZE(units); unit++)
		if (wanted ? !strcasecmp(name, unit->name) : !strcmp(name, unit->name))
			found = !found || (wanted && unit->kind == wanted->kind) ? unit : found;
	return found;
}

/* A decimal point is a point, whatever the locale of the program that we are part of. */
static double read_number(const char *text, char **end)
{
	locale_t plain = newlocale(LC_NUMERIC_MASK, "C", NULL);
	double number;

	if (!plain)
		return strtod(text, end);
	number = strtod_l(text, end, plain);
	freelocale(plain);
	return number;
}

bool quantity_parse(const char *text, const char *unit, double *value)
{
	const struct unit *wanted = find_unit(unit, NULL), *given;
	char *end;
	double number = read_number(text, &end);

	if (end == text)
		return false;
	end += strspn(end, " \t");
	given = *end ? find_unit(end, wanted) : wanted;
	if (!given)
		return false;

	if (given == wanted)
		*value = number;
	else if (given->kind == wanted->kind)
		*value = number * given->size / wanted->size;
	else if (given->kind == WATTS && wanted->kind == POWER)
		*value = 10 * log10(number * given->size);
	else
		return false;
	return isfinite(*value);
}
