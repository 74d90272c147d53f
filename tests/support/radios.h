/* SPDX-License-Identifier: GPL-2.0 */
/* Radios and scenarios from text, for the tests of front ends and their calibration. */
#ifndef SUPPORT_RADIOS_H
#define SUPPORT_RADIOS_H

#include "config/scenario.h"

/* Writes a file that is deleted when the program ends, and returns its path. */
const char *temporary_file(const char *suffix, const void *data, size_t size);

/* Takes a scenario file's text, with ';' for the ends of lines. */
struct scenario scenario_from(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
