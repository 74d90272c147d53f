// SPDX-License-Identifier: GPL-2.0
/* The AD9361, through the gateware's SPI master. */
#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/iopoll.h>
#include <linux/math64.h>
#include <linux/units.h>

#include <card/ad9361.h>

#include "cards/m2sdr/chip.h"

#define SPI_TIMEOUT_US 1000 /* a transfer takes about 2 */
#define WAKE_US	       10000

/* Wider than the synthesisers' steps, and far narrower than the crystal's own error. */
#define CARRIER_TOLERANCE_HZ 500
#define RATE_TOLERANCE_HZ    4

/* Returns the byte that came back. A master that hangs gives 0, which no check accepts. */
static u8 m2sdr_spi(struct m2sdr *m2sdr, u32 word)
{
	void __iomem *registers = m2sdr->registers + m2sdr->chip_shift;
	u32 status;

	writel(word, registers + M2SDR_SPI_OUT);
	writel(M2SDR_SPI_CONTROL_START, registers + M2SDR_SPI_CONTROL);
	if (readl_poll_timeout(registers + M2SDR_SPI_STATUS, status, status & M2SDR_SPI_STATUS_DONE,
			       0, SPI_TIMEOUT_US))
		return 0;
	return readl(registers + M2SDR_SPI_IN);
}

static u8 ad9361_read(struct m2sdr *m2sdr, u32 address)
{
	return m2sdr_spi(m2sdr, FIELD_PREP(M2SDR_SPI_OUT_REGISTER, address));
}

static void ad9361_write(struct m2sdr *m2sdr, u32 address, u8 value)
{
	m2sdr_spi(m2sdr, M2SDR_SPI_OUT_WRITE | FIELD_PREP(M2SDR_SPI_OUT_REGISTER, address) | value);
}

static u32 ad9361_read_be(struct m2sdr *m2sdr, u32 address, unsigned int bytes)
{
	u32 value = 0;

	while (bytes--)
		value = value << 8 | ad9361_read(m2sdr, address++);
	return value;
}

static u32 ad9361_read_le(struct m2sdr *m2sdr, u32 address, unsigned int bits)
{
	u32 value = 0, shift;

	for (shift = 0; shift < bits; shift += 8)
		value |= ad9361_read(m2sdr, address++) << shift;
	return value & GENMASK(bits - 1, 0);
}

int m2sdr_chip_probe(struct m2sdr *m2sdr)
{
	m2sdr_write(m2sdr, M2SDR_CHIP_PINS, M2SDR_CHIP_PINS_ON);
	fsleep(WAKE_US);
	if (ad9361_read(m2sdr, AD9361_PRODUCT) != AD9361_PRODUCT_VALUE)
		return dev_err_probe(m2sdr->dev, -ENODEV, "the AD9361 does not answer\n");
	m2sdr_chip_silence(m2sdr);
	return 0;
}

/* The output of a fractional-N synthesiser. */
static u64 ad9361_pll_hz(u32 reference_hz, u32 integer, u32 fraction, u32 modulus)
{
	return (u64)reference_hz * integer + div_u64((u64)reference_hz * fraction, modulus);
}

/* This and the next return 0 for a synthesiser that is not locked. */
static s64 ad9361_rate_hz(struct m2sdr *m2sdr)
{
	static const u8 fir_decimation[] = { 1, 1, 2, 4 };
	u8 filters = ad9361_read(m2sdr, AD9361_RX_FILTERS);
	u32 halvings, decimation;
	u64 pll_hz;

	if (!(ad9361_read(m2sdr, AD9361_BBPLL_STATUS) & AD9361_BBPLL_LOCKED))
		return 0;
	pll_hz = ad9361_pll_hz(AD9361_REFERENCE_HZ, ad9361_read(m2sdr, AD9361_BBPLL_INTEGER),
			       ad9361_read_be(m2sdr, AD9361_BBPLL_FRACTION, 3),
			       AD9361_BBPLL_MODULUS);
	halvings = (ad9361_read(m2sdr, AD9361_BBPLL_DIVIDER) & AD9361_BBPLL_DIVIDER_LOG2) +
		   FIELD_GET(AD9361_RX_FILTERS_HB2, filters) +
		   FIELD_GET(AD9361_RX_FILTERS_HB1, filters);
	decimation = (FIELD_GET(AD9361_RX_FILTERS_HB3, filters) + 1) *
		     fir_decimation[FIELD_GET(AD9361_RX_FILTERS_FIR, filters)];
	return DIV_ROUND_CLOSEST_ULL(pll_hz, decimation << halvings);
}

static s64 ad9361_carrier_hz(struct m2sdr *m2sdr, u32 synth, u32 scale, u32 divider)
{
	static const u8 quarters[] = { 4, 2, 1, 8 };
	u32 integer = ad9361_read_le(m2sdr, synth + AD9361_SYNTH_INTEGER, 11);
	u32 fraction = ad9361_read_le(m2sdr, synth + AD9361_SYNTH_FRACTION, 23);
	u32 reference_hz = AD9361_REFERENCE_HZ / 4 * quarters[scale];

	if (!(ad9361_read(m2sdr, synth + AD9361_SYNTH_STATUS) & AD9361_SYNTH_LOCKED))
		return 0;
	return ad9361_pll_hz(reference_hz, integer, fraction, AD9361_SYNTH_MODULUS) >>
	       (divider + 1);
}

static int m2sdr_check_tuning(struct m2sdr *m2sdr)
{
	u32 scales = ad9361_read_be(m2sdr, AD9361_SCALES, 2);
	u32 dividers = ad9361_read(m2sdr, AD9361_DIVIDERS);
	s64 rx_hz = ad9361_carrier_hz(m2sdr, AD9361_RX_SYNTH, FIELD_GET(AD9361_SCALES_RX, scales),
				      FIELD_GET(AD9361_DIVIDERS_RX, dividers));
	s64 tx_hz = ad9361_carrier_hz(m2sdr, AD9361_TX_SYNTH, FIELD_GET(AD9361_SCALES_TX, scales),
				      FIELD_GET(AD9361_DIVIDERS_TX, dividers));
	s64 wanted_hz = (s64)m2sdr->tuning.freq_khz * HZ_PER_KHZ;
	s64 rate_hz = ad9361_rate_hz(m2sdr);

	if (abs(rx_hz - wanted_hz) <= CARRIER_TOLERANCE_HZ &&
	    abs(tx_hz - wanted_hz) <= CARRIER_TOLERANCE_HZ &&
	    abs(rate_hz - m2sdr->tuning.rate_hz) <= RATE_TOLERANCE_HZ)
		return 0;
	dev_err(m2sdr->dev,
		"the AD9361 has RX at %lld Hz, TX at %lld Hz and %lld S/s, not %lld Hz and %u S/s\n",
		rx_hz, tx_hz, rate_hz, wanted_hz, m2sdr->tuning.rate_hz);
	return -EBADFD;
}

int m2sdr_chip_check(struct m2sdr *m2sdr)
{
	if (!m2sdr_read(m2sdr, M2SDR_CHIP_FORMAT) &&
	    !m2sdr_read(m2sdr, M2SDR_CHIP_PORT + m2sdr->chip_shift) &&
	    !m2sdr_read(m2sdr, M2SDR_CHIP_TEST + m2sdr->chip_shift))
		return m2sdr_check_tuning(m2sdr);
	dev_err(m2sdr->dev, "the AD9361's port is not set to two 12-bit channels\n");
	return -EBADFD;
}

/* Updates are held off meanwhile, so that half of a value is never in force. */
static void ad9361_attenuate(struct m2sdr *m2sdr, u32 steps)
{
	u8 update = ad9361_read(m2sdr, AD9361_ATTENUATION_UPDATE);
	unsigned int chain;

	ad9361_write(m2sdr, AD9361_ATTENUATION_UPDATE, update & ~AD9361_ATTENUATION_UPDATE_NOW);
	for (chain = 0; chain < M2SDR_CHAINS; chain++) {
		ad9361_write(m2sdr, AD9361_ATTENUATION(chain), steps & 0xff);
		ad9361_write(m2sdr, AD9361_ATTENUATION(chain) + 1, steps >> 8);
	}
	ad9361_write(m2sdr, AD9361_ATTENUATION_UPDATE, update | AD9361_ATTENUATION_UPDATE_NOW);
}

void m2sdr_chip_set_power(struct m2sdr *m2sdr)
{
	u32 loss_cdb = M2SDR_MAX_POWER_CDBM - m2sdr->tuning.txpower_cdbm;

	ad9361_attenuate(m2sdr, DIV_ROUND_UP(loss_cdb, AD9361_ATTENUATION_STEP_CDB));
}

void m2sdr_chip_silence(struct m2sdr *m2sdr)
{
	ad9361_attenuate(m2sdr, AD9361_ATTENUATION_MAX);
}
