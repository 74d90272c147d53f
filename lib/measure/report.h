/* SPDX-License-Identifier: GPL-2.0 */
/* A measurement as JSON, as a row of a table, and as a page of plots. */
#ifndef MEASURE_REPORT_H
#define MEASURE_REPORT_H

#include "io/json.h"
#include "measure/measurement.h"

#define VERDICT_SIZE 64

/* "pass", or "FAIL" and the tests that did. Returns @text. */
const char *report_verdict(const struct measurement *m, char *text);

json_t *report_json(const struct measurement *m);
void report_heading(FILE *out);
void report_row(const struct measurement *m, FILE *out);

/* page.c */
int report_page(const struct measurement *m, const char *path, struct wiglan_error *err);

#endif
