/* SPDX-License-Identifier: GPL-2.0 */
/* Baseband samples, as a radio or a file holds them. */
#ifndef WIGLAN_SAMPLES_H
#define WIGLAN_SAMPLES_H

#include <stddef.h>

#define WIGLAN_MAX_ANTENNAS 4

enum wiglan_format {
	WIGLAN_CS16, /* int16_t I then Q; full scale is 32768 */
	WIGLAN_CF32, /* float I then Q; full scale is 1 */
};

/* A run of samples in the caller's memory, with the channels interleaved sample by sample. */
struct wiglan_samples {
	void *data;
	size_t count; /* in each channel */
	unsigned int channels;
	enum wiglan_format format;
};

/* The size of one sample of every channel. */
static inline size_t wiglan_sample_bytes(enum wiglan_format format, unsigned int channels)
{
	return (size_t)channels * (format == WIGLAN_CS16 ? 4 : 8);
}

#endif
