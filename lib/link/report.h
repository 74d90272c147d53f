/* SPDX-License-Identifier: GPL-2.0 */
/* What a station says of itself. Documentation/statistics.md explains each key. */
#ifndef LINK_REPORT_H
#define LINK_REPORT_H

#include <jansson.h>

#include "link/link.h"

json_t *report_link(const struct link *link);
json_t *report_bins(const struct link *link);
json_t *report_stats(const struct link *link);

#endif
