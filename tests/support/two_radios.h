/* SPDX-License-Identifier: GPL-2.0 */
/* The radios "a" and "b" on an air of their own, with no stations: a test sends the samples. */
#ifndef SUPPORT_TWO_RADIOS_H
#define SUPPORT_TWO_RADIOS_H

#include "radio/radio.h"
#include "sim/air/medium.h"
#include "support/support.h"

#define CARRIER_KHZ 5250000
#define TXPOWER_DBM 20
#define LEAD_S	    1e-3 /* from the present to a burst */

struct end {
	struct radio *radio;
	const struct air_radio *on_air;
};

extern struct scenario scenario;
extern struct air air;
extern struct end a, b;

/* @keys are a scenario's lines, parted by semicolons. Each radio has one antenna. */
void open_air(const char *keys);
void close_air(void);

void tune(struct end end, double offset_mhz, double rate_msps);
double carrier_hz(struct end end);
uint64_t sample_after(struct end end, double seconds);

void send_row(struct end end, uint64_t start, const cf32 *row, size_t count);
void run_for(double seconds);
cf32 *take_window(struct end end, size_t count);

double level_db(const cf32 *row, size_t count);

#endif
