/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Outphasing, after Huang, "Circuit-Aware System Design Techniques for Wireless Communication",
 * appendix C: a signal as the mean of two branches of constant envelope, which saturated
 * amplifiers can send.
 */
#ifndef PAPR_OUTPHASE_H
#define PAPR_OUTPHASE_H

#include "dsp/kernels.h"

/*
 * Both branches have the magnitude @amplitude. They will be amplified by 1 + @imbalance and by
 * 1 - @imbalance, and their mean is then @in, as far as it can be: from |@imbalance| to 1 times
 * @amplitude. @first may be @in.
 */
void outphase_split(cf32 *first, cf32 *second, const cf32 *in, float amplitude, float imbalance,
		    size_t count);

#endif
