/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers with units, as people write them: "5250", "5.25 GHz", "100mW". */
#ifndef CONFIG_UNITS_H
#define CONFIG_UNITS_H

#include <stdbool.h>

/*
 * Reads @text in terms of @unit, which a bare number is taken to have. @unit is one of the names
 * in units.c, or "" for a pure number. Returns false unless all of @text is a finite quantity of
 * that kind.
 */
bool quantity_parse(const char *text, const char *unit, double *value);

#endif
