/* SPDX-License-Identifier: GPL-2.0 */
/* The little that the driver does with the AD9361. The vendor's program sets it up. */
#ifndef WGL_M2SDR_CHIP_H
#define WGL_M2SDR_CHIP_H

#include "cards/m2sdr/state.h"

/* Takes the chip out of reset, and fails unless it is an AD9361. */
int m2sdr_chip_probe(struct m2sdr *m2sdr);

/* Returns -EBADFD, and logs why, unless the chip is set up for the carrier and the rate wanted. */
int m2sdr_chip_check(struct m2sdr *m2sdr);

/* Sets the attenuation for the power that is wanted, or for the next below it. */
void m2sdr_chip_set_power(struct m2sdr *m2sdr);
void m2sdr_chip_silence(struct m2sdr *m2sdr);

#endif
