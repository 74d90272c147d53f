/* SPDX-License-Identifier: GPL-2.0 */
/* A window that slides over a recording, which it tunes and resamples on the way. */
#ifndef IO_IQ_READER_H
#define IO_IQ_READER_H

#include "dsp/clipping.h"
#include "io/iq/file.h"

#define IQ_MAX_RESAMPLING 1000 /* times, up or down */

/* One file, or one for each antenna. */
struct iq_source {
	const char *paths[WIGLAN_MAX_ANTENNAS];
	size_t files;
	int format;		    /* -1 goes by each file */
	unsigned int channels;	    /* in all; 0 goes by the files */
	double rate_hz;		    /* 0 goes by the files */
	const char *part, *columns; /* as in struct iq_request */
};

/* Zeros leave the samples as they are. */
struct iq_tuning {
	bool swap_iq;
	double offset_hz; /* what lies this far above the centre is moved to it */
	double rate_hz;	  /* to resample to */
	double freq_hz; /* in place of the offset: the carrier to follow, from capture to capture */
};

struct iq_reader {
	struct iq_info info; /* of the recording */
	struct wiglan_samples samples;
	uint64_t first; /* the number of the window's first sample, after resampling */
	bool more;

	struct iq_file files[WIGLAN_MAX_ANTENNAS];
	size_t file_count;
	bool uneven; /* one file ended before another */
	struct clip_meter
		clipping; /* of the samples as they were recorded, unless they are in memory */

	struct iq_tuning tuning;
	double step; /* samples of the recording for each of the window */
	bool native, mapped;
	size_t capacity;
	void *map;
	size_t map_bytes;
	float *block, *part;
	uint64_t taken; /* samples from the files */
	void *resampler;
	struct pool pool;
};

/* Fails with -EDOM if an option is missing. After any outcome the reader must be closed. */
int iq_reader_open(struct iq_reader *r, const struct iq_source *source, struct wiglan_error *err);

/* With a stream, iq_reader_advance() adds nothing to the window until there is another block. */
void iq_reader_open_memory(struct iq_reader *r, const struct iq_memory *memory, double rate_hz);

/* In place of a window: gives up to IQ_BLOCK samples as they are stored, and 0 at the end. */
ssize_t iq_reader_read(struct iq_reader *r, float *out, size_t count, struct wiglan_error *err);

/*
 * The window can then keep up to @most_kept samples as it slides. A recording that does not tell
 * its rate is taken to have @tuning->rate_hz.
 */
int iq_reader_start(struct iq_reader *r, const struct iq_tuning *tuning, size_t most_kept,
		    struct wiglan_error *err);

/* Drops the first @count samples of the window, and reads more. The window is read-only. */
int iq_reader_advance(struct iq_reader *r, size_t count, struct wiglan_error *err);

/* How far above the recording's centre that of the window lies, at this @sample of the recording.
 */
double iq_reader_offset_hz(const struct iq_reader *r, uint64_t sample);

/* The carrier that has been moved to the centre at this @sample of the recording, or 0. */
double iq_reader_freq_hz(const struct iq_reader *r, uint64_t sample);

/* How much has been read, from 0 to 1, or NAN for a pipe. */
double iq_reader_progress(const struct iq_reader *r);

/* Whether any of it comes from a pipe or a radio, and so cannot be read again. */
bool iq_reader_is_live(const struct iq_reader *r);

/* Makes each pipe end where it has been read to. A signal handler may call this. */
void iq_reader_hang_up(const struct iq_reader *r);

/* Tells @note what was odd about the files, once they have been read. */
void iq_reader_warn(const struct iq_reader *r, void (*note)(void *context, const char *text),
		    void *context);

/* claim_input() for each part of the recording. */
int iq_reader_claim(const struct iq_reader *r, struct wiglan_error *err);

void iq_reader_close(struct iq_reader *r);

/*
 * Reads a whole recording of at most @most samples as cf32, for the caller to free. @tuning may be
 * NULL. @info, which may be too, gets the recording's own rate.
 */
int iq_load(const struct iq_source *source, const struct iq_tuning *tuning, size_t most,
	    struct wiglan_samples *out, struct iq_info *info, struct wiglan_error *err);

#endif
