/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A full-duplex radio hears its own transmitter leak into its receiver. Finding a burst in that
 * echo shows when it really left, on the receiver's clock.
 */
#ifndef RADIO_ECHO_H
#define RADIO_ECHO_H

#include <stdatomic.h>

#include "dsp/fft.h"

/* The delays that can be found, in samples. */
#define ECHO_EARLIEST (-4096)
#define ECHO_LATEST   11264

enum echo_result {
	ECHO_PENDING, /* or none is expected */
	ECHO_UNHEARD,
	ECHO_HEARD,
};

/* One thread may expect while another listens. */
struct echo {
	struct fft forward; /* the rows are what was heard, and what was sent */
	struct fft inverse;
	atomic_bool expected;
	int64_t first; /* the sample at which the search starts */
	size_t length; /* of what was sent */
};

void echo_init(struct echo *e, struct pool *pool);

/* @start is the sample that the radio was given for @burst. None may be expected already. */
void echo_expect(struct echo *e, const struct wiglan_samples *burst, int64_t start);

/* Takes the first channel's samples from @first on. The result comes once the search is over. */
enum echo_result echo_listen(struct echo *e, const cf32 *row, int64_t first, size_t count,
			     int *delay);

#endif
