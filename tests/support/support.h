/* SPDX-License-Identifier: GPL-2.0 */
/* What the unit tests share. */
#ifndef SUPPORT_SUPPORT_H
#define SUPPORT_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include <wiglan/phy.h>

#include "base/random.h"
#include "dsp/samples.h"

#define assert_between(value, low, high)                                                         \
	do {                                                                                     \
		double value_ = (double)(value);                                                 \
		if (!(value_ >= (double)(low) && value_ <= (double)(high)))                      \
			fail_msg("%s is %g, not within %g to %g", #value, value_, (double)(low), \
				 (double)(high));                                                \
	} while (0)

#define assert_near(value, expected, tolerance) \
	assert_between(value, (expected) - (tolerance), (expected) + (tolerance))

#define assert_contains(text, part)                                     \
	do {                                                            \
		if (!strstr(text, part))                                \
			fail_msg("'%s' does not say '%s'", text, part); \
	} while (0)

/* Zeroed memory that lasts until the program ends. */
void *allocate(size_t count, size_t size);
void fill_random(void *data, size_t size, uint64_t *random);

/*
 * Finds a file of other people's test data, in WIGLAN_TEST_DATA or ../shared/data. Without that
 * data the test is skipped, or under CI=true fails.
 */
const char *data_path(const char *folder, const char *name);

/* Reads such a file, and ends it with a NUL. */
char *read_data(const char *folder, const char *name, size_t *size);

struct wiglan_samples make_samples(size_t count, unsigned int channels, enum wiglan_format format);

/* Receives all of @samples, and returns the counts. */
struct wiglan_rx_stats receive_all(enum wiglan_waveform waveform,
				   const struct wiglan_samples *samples);

#endif
