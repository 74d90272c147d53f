/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Received packets, many at a time. Only what would be lost is copied. The rest is worked out from
 * that when Python asks, so a packet costs little more than it does in C.
 */
#ifndef PYTHON_BATCH_H
#define PYTHON_BATCH_H

#include <wiglan/phy.h>

#include "python/native/symbols.h"

/* Each member that ends in _at is an offset into the batch's heap. */
struct packet_record {
	size_t payload_at, payload_end;
	bool fcs_ok;
	int station; /* with OFDMA; otherwise -1 */
	uint64_t number, start, samples;
	double time_s, freq_hz, offset_hz;
	float snr_db, cfo_hz, level_dbfs;

	enum wiglan_waveform waveform;
	struct wiglan_mode mode;
	double rate_hz;		/* of the receiver that found it */
	unsigned int width_mhz; /* likewise */

	bool has_channel;
	size_t channel_at;
	struct symbol_run symbols;
};

struct batch {
	struct heap records, heap;
	uint64_t packets; /* in all batches so far */
	bool keeps_symbols;
	int estimate; /* enum csi_estimate */
};

struct heard;

/* Adds the packets of a burst, of so many @samples of the recording. */
void batch_add(struct batch *batch, const struct heard *h, uint64_t samples, double full_scale_dbm);

struct mode_words {
	const char *waveform, *modulation, *code, *ppdu, *papr;
	int mcs;
	double bitrate_mbps;
	char text[80];
};

void record_mode(const struct packet_record *record, struct mode_words *words);

/* Each is empty if the frame does not tell it. */
struct frame_words {
	char type[32], transmitter[32], receiver[32];
};

void record_frame(const struct packet_record *record, const char *heap, struct frame_words *words);

struct channel_shape {
	unsigned int subcarriers, antennas, senders;
	double spacing_hz;
	float window_offset_ns;
};

/* Writes the numbers of the @subcarriers and the @channel on them, unless those are NULL. */
void record_channel(const struct packet_record *record, const char *heap,
		    struct channel_shape *shape, int *subcarriers, float *channel);

#endif
