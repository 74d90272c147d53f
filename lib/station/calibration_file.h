/* SPDX-License-Identifier: GPL-2.0 */
/* A calibration as it is saved: JSON, which Documentation/calibration.md describes. */
#ifndef STATION_CALIBRATION_FILE_H
#define STATION_CALIBRATION_FILE_H

#include <jansson.h>

#include <wiglan/error.h>

#include "dpd/correction.h"

#define CALIBRATION_FILE_VERSION 2
#define CALIBRATION_FILE_BYTES	 (1 << 20)

json_t *calibration_to_json(const struct correction *c);
json_t *calibration_parts_json(const struct correction *c);

/* After a failure @c is of no use. */
int calibration_from_text(struct correction *c, const char *text, size_t length,
			  struct wiglan_error *err);

#endif
