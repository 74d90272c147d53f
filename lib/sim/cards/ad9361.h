/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An AD9361 as its SPI port shows it: memory, but for the registers that a set-up program waits
 * on. Its calibrations are over at once, and its synthesisers always lock.
 */
#ifndef SIM_CARDS_AD9361_H
#define SIM_CARDS_AD9361_H

#include <stddef.h>
#include <stdint.h>

#include <card/ad9361.h>

struct ad9361 {
	uint8_t registers[AD9361_REGISTERS];
	unsigned int attenuation; /* in force, in the register's steps; the lesser of the chains' */
	unsigned int tx_turns,
		rx_turns; /* of the second chain against the first, in right angles */
};

/* Its dividers start at random, so the phase between the chains jumps at each set-up. */
void ad9361_reset(struct ad9361 *chip, uint64_t *random);

/* Applies such a phase to @count words of I, Q, I, Q. */
void ad9361_turn(int16_t *values, size_t count, unsigned int turns);

uint8_t ad9361_read(const struct ad9361 *chip, unsigned int address);
void ad9361_write(struct ad9361 *chip, unsigned int address, uint8_t value);

/* What the registers say. The rate is 0 until the chip has been set up. */
double ad9361_rate_hz(const struct ad9361 *chip);
double ad9361_carrier_hz(const struct ad9361 *chip);
int ad9361_gain_db(const struct ad9361 *chip);

/* The gain table's index for 0 dB, which differs from band to band. */
int ad9361_gain_offset(double carrier_hz);

#endif
