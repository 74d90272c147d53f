/* SPDX-License-Identifier: GPL-2.0 */
/* Reading one sample file of any format, in bounded memory. "-" is standard input. */
#ifndef IO_IQ_FILE_H
#define IO_IQ_FILE_H

#include <time.h>

#include "base/pool.h"
#include "io/iq/format.h"
#include "io/stream.h"

#define IQ_BLOCK       4096 /* the most samples in one read */
#define IQ_MAX_RATE_HZ 1e11

/* What a file says about its samples. Zero means that it does not. */
struct iq_info {
	unsigned int channels;
	double rate_hz;
	double freq_hz;	      /* at the centre */
	struct timespec time; /* of the first sample, in UTC */
};

/* What holds from one sample of a recording on. Zero means that the file does not tell. */
struct iq_capture {
	uint64_t start;
	double freq_hz;
	double full_scale_dbm;
	struct timespec date; /* the last that the file gave, */
	uint64_t since_date;  /* and the samples from then to @start, with any that were lost */
	uint64_t header_bytes;
};

/* What the user says about a file. */
struct iq_request {
	int format;	       /* -1 goes by the file */
	unsigned int channels; /* 0 goes by the file */
	const char *part;      /* a member, an array or a channel, or NULL */
	const char *columns;   /* of text, or NULL */
};

/* Samples in the caller's memory, in place of a file. They are floats. */
struct iq_memory {
	const char *name; /* for messages */
	struct wiglan_samples samples;
	double freq_hz; /* at the centre; 0 if it is unknown */

	/*
	 * While @more is set, they are one block of a stream, and @first is the number of their
	 * first sample. Once they have been read, the caller may put the next block here.
	 */
	bool more;
	uint64_t first;
};

struct iq_file {
	/* Gives I and Q of each channel in turn, and fewer than @count samples only at the end. */
	ssize_t (*read)(struct iq_file *f, float *out, size_t count, struct wiglan_error *err);
	const char *path;
	struct iq_info info;
	enum iq_format format;
	size_t spare_bytes;	     /* found after the last whole sample */
	struct wiglan_error warning; /* for the user, once the file has been read; often empty */
	struct iq_capture *captures;
	size_t capture_count;
	bool slow_to_open;

	struct byte_stream stream;
	bool may_be_packed; /* a pipe that has not been looked at yet */
	const char *columns;
	int meta_fd; /* if positive, of the metadata that lies in another file */

	/*
	 * Samples in binary are @planes runs, one after another, that share the I and Q among them.
	 * If other bytes lie between them, @fetch stands in for stream_read().
	 */
	ssize_t (*fetch)(struct iq_file *f, void *out, size_t bytes, struct wiglan_error *err);
	struct number_type type;
	unsigned int planes;
	uint64_t offset;
	uint64_t count, done; /* in samples; @count is UINT64_MAX if only the end will tell */
	struct staging *staging;

	const struct iq_memory *memory; /* if it is no file at all */
	void *state;
	struct pool pool;
};

/* Fails with -EDOM if the user must say more. After any outcome the file must be closed. */
int iq_file_open(struct iq_file *f, const char *path, const struct iq_request *request,
		 struct wiglan_error *err);
void iq_file_open_memory(struct iq_file *f, const struct iq_memory *memory);
void iq_file_close(struct iq_file *f);

ssize_t iq_file_read(struct iq_file *f, float *out, size_t count, struct wiglan_error *err);

/* Passes over up to @count samples if that needs no reading, and returns their number. */
uint64_t iq_file_skip(struct iq_file *f, uint64_t count);

/* What holds at a @sample. */
struct iq_capture iq_file_capture(const struct iq_file *f, uint64_t sample);

/* The first sample after this one at which another capture starts, or UINT64_MAX. */
uint64_t iq_file_next_capture(const struct iq_file *f, uint64_t sample);

/* Whether the file holds samples exactly as the PHY takes them, and if so in which format. */
bool iq_file_is_native(const struct iq_file *f, enum wiglan_format *format);

/* Reads a file of one plane without converting it. */
ssize_t iq_file_read_stored(struct iq_file *f, void *out, size_t count, struct wiglan_error *err);

/* The rest is for the readers of each format, whose messages do not name the file. */

/* The part that the user chose, or NULL. One that no reader takes is refused. */
const char *iq_file_take_part(struct iq_file *f);
void iq_file_warn(struct iq_file *f, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Another stream over the same bytes, which closes with the file. Returns NULL on failure. */
struct byte_stream *iq_file_clone(struct iq_file *f, struct wiglan_error *err);

/* Goes to the member of an archive that holds the samples. */
int iq_choose_member(struct iq_file *f, struct wiglan_error *err);

int sigmf_open(struct iq_file *f, bool in_archive, struct wiglan_error *err);
int wav_open(struct iq_file *f, struct wiglan_error *err);
int npy_open(struct iq_file *f, struct wiglan_error *err);
int iq_text_open(struct iq_file *f, struct wiglan_error *err);
int iq_mat_open(struct iq_file *f, struct wiglan_error *err);
int tdms_open(struct iq_file *f, struct wiglan_error *err);

/* Looks at a .npy file from its start. @scalar gets its value if it is one real number, else NAN.
 */
bool npy_is_complex(struct byte_stream *s, double *scalar);

#endif
