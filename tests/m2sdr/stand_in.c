// SPDX-License-Identifier: GPL-2.0
/*
 * Stands in for the vendor's m2sdr_rf on an emulated M2SDR, and takes the options that wigland
 * gives that. It writes only the registers that hold the tuning. A real AD9361 needs a thousand
 * more, so it refuses a real card.
 */
#include <err.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include <card/m2sdr.h>

#include "base/util.h"
#include "sim/cards/ad9361.h"

#define LEAST_BBPLL_HZ 715e6
#define LEAST_VCO_HZ   6e9
#define SCALE_DOUBLE   3

enum option_name {
	DEVICE,
	LAYOUT,
	RATE,
	BANDWIDTH,
	RX_FREQ,
	TX_FREQ,
	RX_GAIN,
	TX_ATTENUATION,
	OPTIONS
};

static int node;
static uint32_t shift;

static uint32_t access_register(uint32_t offset, uint32_t value, bool write)
{
	struct m2sdr_access access = { offset, value, write };

	if (ioctl(node, M2SDR_IOC_ACCESS, &access))
		err(EXIT_FAILURE, "register %#x", offset);
	return access.value;
}

static void write_chip(uint32_t address, uint32_t value)
{
	access_register(M2SDR_SPI_OUT + shift, M2SDR_SPI_OUT_WRITE | address << 8 | (value & 0xff),
			true);
	access_register(M2SDR_SPI_CONTROL + shift, M2SDR_SPI_CONTROL_START, true);
}

static void open_card(const char *device)
{
	char identifier[M2SDR_IDENTIFIER_SIZE] = "";

	if (strncmp(device, "pcie:", strlen("pcie:")) != 0)
		errx(EXIT_FAILURE, "the device must be pcie:PATH");
	node = open(device + strlen("pcie:"), O_RDWR);
	if (node < 0)
		err(EXIT_FAILURE, "%s", device);
	for (size_t i = 0; i < sizeof(identifier) - 1 && (!i || identifier[i - 1]); i++)
		identifier[i] = (char)access_register(M2SDR_IDENTIFIER + 4 * i, 0, false);
	if (!strstr(identifier, M2SDR_EMULATED))
		errx(EXIT_FAILURE, "this is a real card, and needs the vendor's m2sdr_rf");
	if (access_register(M2SDR_SPI_STATUS, 0, false) != M2SDR_SPI_STATUS_DONE)
		shift = M2SDR_CHIP_SHIFT;
}

/* How often a frequency must be doubled to reach an oscillator's range. */
static int doublings(double freq_hz, double least_hz)
{
	return (int)fmax(ceil(log2(least_hz / freq_hz)), 0);
}

/* The ADC runs at 12 times the rate, which the three half-band filters take down again. */
static void set_rate(double rate_hz)
{
	int divider = doublings(12 * rate_hz, LEAST_BBPLL_HZ);
	double ratio = ldexp(12 * rate_hz, divider) / AD9361_REFERENCE_HZ;
	uint32_t fraction = lrint(fmod(ratio, 1) * AD9361_BBPLL_MODULUS);

	write_chip(AD9361_RX_FILTERS, 2 << 4 | AD9361_RX_FILTERS_HB2 | AD9361_RX_FILTERS_HB1);
	write_chip(AD9361_BBPLL_DIVIDER, divider);
	write_chip(AD9361_BBPLL_INTEGER, (uint32_t)ratio);
	for (int i = 0; i < 3; i++)
		write_chip(AD9361_BBPLL_FRACTION + i, fraction >> 8 * (2 - i));
}

/* Returns the code of the divider that it needs. */
static uint32_t set_carrier(uint32_t synth, double carrier_hz)
{
	int divider = doublings(2 * carrier_hz, LEAST_VCO_HZ);
	double ratio = ldexp(2 * carrier_hz, divider) / (2 * AD9361_REFERENCE_HZ);
	uint32_t fraction = lrint(fmod(ratio, 1) * AD9361_SYNTH_MODULUS);

	for (int i = 0; i < 2; i++)
		write_chip(synth + AD9361_SYNTH_INTEGER + i, (uint32_t)ratio >> 8 * i);
	for (int i = 0; i < 3; i++)
		write_chip(synth + AD9361_SYNTH_FRACTION + i, fraction >> 8 * i);
	return divider;
}

static double number(const char *text, double least)
{
	char *end;
	double value = strtod(text, &end);

	if (*end || !(value >= least))
		errx(EXIT_FAILURE, "'%s' is not a number of at least %g", text, least);
	return value;
}

static void set_up(const char *const *given)
{
	const uint32_t scales = SCALE_DOUBLE << 7 | SCALE_DOUBLE << 2;
	double rx_hz = number(given[RX_FREQ], 70e6), tx_hz = number(given[TX_FREQ], 70e6);
	uint32_t gain = lrint(number(given[RX_GAIN], 0)) + ad9361_gain_offset(rx_hz), dividers;
	uint32_t attenuation = lrint(4 * number(given[TX_ATTENUATION], 0));

	access_register(M2SDR_CHIP_PINS, 0, true);
	access_register(M2SDR_CHIP_PINS, M2SDR_CHIP_PINS_ON, true);
	access_register(M2SDR_CHIP_PORT + shift, !strcmp(given[LAYOUT], "1t1r"), true);
	set_rate(number(given[RATE], 2.5e6));
	write_chip(AD9361_SCALES, scales >> 8);
	write_chip(AD9361_SCALES + 1, scales);
	dividers = set_carrier(AD9361_RX_SYNTH, rx_hz);
	dividers |= set_carrier(AD9361_TX_SYNTH, tx_hz) << 4;
	write_chip(AD9361_DIVIDERS, dividers);
	for (int chain = 0; chain < M2SDR_CHAINS; chain++) {
		write_chip(AD9361_RX_GAIN(chain), gain);
		write_chip(AD9361_ATTENUATION(chain), attenuation);
		write_chip(AD9361_ATTENUATION(chain) + 1, attenuation >> 8);
	}
	write_chip(AD9361_ATTENUATION_UPDATE, AD9361_ATTENUATION_UPDATE_NOW);
}

int main(int argc, char **argv)
{
	static const struct option options[OPTIONS + 1] = {
		[DEVICE] = { "device", required_argument },
		[LAYOUT] = { "channel-layout", required_argument },
		[RATE] = { "sample-rate", required_argument },
		[BANDWIDTH] = { "bandwidth", required_argument },
		[RX_FREQ] = { "rx-freq", required_argument },
		[TX_FREQ] = { "tx-freq", required_argument },
		[RX_GAIN] = { "rx-gain", required_argument },
		[TX_ATTENUATION] = { "tx-att", required_argument },
	};
	const char *given[OPTIONS] = { 0 };
	int index, found;

	while (!(found = getopt_long(argc, argv, "", options, &index)))
		given[index] = optarg;
	if (found != -1)
		return EXIT_FAILURE;
	for (size_t i = 0; i < OPTIONS; i++)
		if (!given[i])
			errx(EXIT_FAILURE, "give --%s", options[i].name);
	open_card(given[DEVICE]);
	set_up(given);
	return EXIT_SUCCESS;
}
