// SPDX-License-Identifier: GPL-2.0
/* The transceiver's registers, and the tuning that follows from them. */
#include "sim/cards/ad9361.h"
#include "base/random.h"
#include "base/util.h"

#define STATE_ORDER	  0x014
#define STATE_ORDER_ALERT 0x05
#define STATE_ORDER_TX	  0x20
#define CALIBRATIONS	  0x016 /* a bit for each that is running */
#define STATE		  0x017
#define STATE_ALERT	  5
#define STATE_DUPLEX	  10
#define RX_FILTER_R	  0x1e6 /* these three are results of the baseband filter's calibration */
#define RX_FILTER_C_HIGH  0x1eb
#define RX_FILTER_C_LOW	  0x1ec
#define SYNTH_PUMP	  0x13
#define SYNTH_PUMP_DONE	  0x80

void ad9361_reset(struct ad9361 *chip, uint64_t *random)
{
	uint64_t draw = random_next(random);

	*chip = (struct ad9361){ .tx_turns = draw % 4, .rx_turns = draw / 4 % 4 };
}

void ad9361_turn(int16_t *values, size_t count, unsigned int turns)
{
	while (turns--) {
		for (int16_t *second = values + 2; second < values + 4 * count; second += 4) {
			int16_t i = second[0];

			second[0] = (int16_t)MIN(-second[1], INT16_MAX);
			second[1] = i;
		}
	}
}

static uint8_t state(const struct ad9361 *chip)
{
	if (chip->registers[STATE_ORDER] & STATE_ORDER_TX)
		return STATE_DUPLEX;
	return chip->registers[STATE_ORDER] & STATE_ORDER_ALERT ? STATE_ALERT : 0;
}

uint8_t ad9361_read(const struct ad9361 *chip, unsigned int address)
{
	switch (address) {
	case AD9361_PRODUCT:
		return AD9361_PRODUCT_VALUE;
	case CALIBRATIONS:
		return 0;
	case STATE:
		return state(chip);
	case AD9361_RX_SYNTH + SYNTH_PUMP:
	case AD9361_TX_SYNTH + SYNTH_PUMP:
		return SYNTH_PUMP_DONE;
	case AD9361_RX_SYNTH + AD9361_SYNTH_STATUS:
	case AD9361_TX_SYNTH + AD9361_SYNTH_STATUS:
		return AD9361_SYNTH_LOCKED;
	case AD9361_BBPLL_STATUS:
		return AD9361_BBPLL_LOCKED;
	case RX_FILTER_R:
		return 1;
	case RX_FILTER_C_HIGH:
	case RX_FILTER_C_LOW:
		return 0x20;
	default:
		return chip->registers[address];
	}
}

static unsigned int attenuation_of(const struct ad9361 *chip, unsigned int chain)
{
	const uint8_t *bytes = chip->registers + AD9361_ATTENUATION(chain);

	return MIN(bytes[0] | (bytes[1] & 1) << 8, AD9361_ATTENUATION_MAX);
}

void ad9361_write(struct ad9361 *chip, unsigned int address, uint8_t value)
{
	chip->registers[address] = value;
	if (chip->registers[AD9361_ATTENUATION_UPDATE] & AD9361_ATTENUATION_UPDATE_NOW)
		chip->attenuation = MIN(attenuation_of(chip, 0), attenuation_of(chip, 1));
}

double ad9361_rate_hz(const struct ad9361 *chip)
{
	const uint8_t *r = chip->registers, *f = r + AD9361_BBPLL_FRACTION;
	double fraction = (double)(f[0] << 16 | f[1] << 8 | f[2]) / AD9361_BBPLL_MODULUS;
	double rate_hz = AD9361_REFERENCE_HZ * (r[AD9361_BBPLL_INTEGER] + fraction);
	int filters = r[AD9361_RX_FILTERS];

	rate_hz /= 1 << (r[AD9361_BBPLL_DIVIDER] & AD9361_BBPLL_DIVIDER_LOG2);
	rate_hz /= 1 + ((filters & AD9361_RX_FILTERS_HB3) >> 4);
	rate_hz /= filters & AD9361_RX_FILTERS_HB2 ? 2 : 1;
	rate_hz /= filters & AD9361_RX_FILTERS_HB1 ? 2 : 1;
	return rate_hz / (1 << MAX((filters & AD9361_RX_FILTERS_FIR) - 1, 0));
}

/* The air gives a radio one carrier, and that is the transmitter's. */
double ad9361_carrier_hz(const struct ad9361 *chip)
{
	static const double scales[] = { 1, 0.5, 0.25, 2 };
	const uint8_t *r = chip->registers, *synth = r + AD9361_TX_SYNTH;
	const uint8_t *n = synth + AD9361_SYNTH_INTEGER, *f = synth + AD9361_SYNTH_FRACTION;
	double fraction = (double)(f[0] | f[1] << 8 | (f[2] & 0x7f) << 16) / AD9361_SYNTH_MODULUS;
	double scale = scales[(r[AD9361_SCALES + 1] & AD9361_SCALES_TX) >> 2];

	return AD9361_REFERENCE_HZ * scale * ((n[0] | (n[1] & 7) << 8) + fraction) /
	       (2 << ((r[AD9361_DIVIDERS] & AD9361_DIVIDERS_TX) >> 4));
}

int ad9361_gain_offset(double carrier_hz)
{
	if (carrier_hz <= 1.3e9)
		return 3;
	return carrier_hz <= 4e9 ? 5 : 14;
}

int ad9361_gain_db(const struct ad9361 *chip)
{
	int index = chip->registers[AD9361_RX_GAIN(0)];

	return CLAMP(index - ad9361_gain_offset(ad9361_carrier_hz(chip)), 0, AD9361_MAX_GAIN_DB);
}
