/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The receiver's replaceable stages: estimation, detection and decoding. Every OFDM waveform uses
 * the same ones, for its header and its payload alike. 802.11b has no bins and no code, and so it
 * has no stages.
 */
#ifndef WIGLAN_STAGES_H
#define WIGLAN_STAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * The most that this release uses. A later one may use more, and the number of bins may change from
 * one field of a burst to the next, so a stage takes its sizes from its arguments.
 */
#define WIGLAN_MAX_WINDOW 64   /* samples over which symbols overlap */
#define WIGLAN_MAX_BINS	  512  /* in the wiglan waveform, and in 802.11 up to 40 MHz */
#define WIGLAN_MAX_FFT	  2048 /* bins in any waveform: 802.11ax at 160 MHz */
#define WIGLAN_MAX_BITS	  10   /* on one bin of one stream: 1024-QAM */

enum wiglan_code {
	WIGLAN_CONV_1_2,
	WIGLAN_CONV_2_3,
	WIGLAN_CONV_3_4,
	WIGLAN_CONV_5_6,
	WIGLAN_LDPC_1_2, /* those of 802.11n with 1944 bits */
	WIGLAN_LDPC_2_3,
	WIGLAN_LDPC_3_4,
	WIGLAN_LDPC_5_6,
	WIGLAN_UNCODED,
	WIGLAN_RS_251, /* Reed-Solomon, with this many data bytes in 255 */
	WIGLAN_RS_247,
	WIGLAN_RS_241,
	WIGLAN_RS_239,
	WIGLAN_RS_223,
	WIGLAN_RS_187,
};

/*
 * One complex matrix for every bin, with the bins in FFT order. An element is stored as a plane
 * of @bins real parts and then a plane of imaginary parts, so that vector code takes a bin in
 * each lane.
 */
struct wiglan_matrix {
	unsigned int rows, columns, bins;
	float *values;
};

static inline float *wiglan_real(const struct wiglan_matrix *m, size_t row, size_t column)
{
	return m->values + (row * m->columns + column) * 2 * m->bins;
}

static inline float *wiglan_imag(const struct wiglan_matrix *m, size_t row, size_t column)
{
	return wiglan_real(m, row, column) + m->bins;
}

struct wiglan_estimator {
	/*
	 * Improves a least-squares estimate in place. @channel has a row for each receive antenna
	 * and a column for each transmit antenna. It is known where @measured[bin] is set, with
	 * an error of @variance[row], and is zero elsewhere.
	 */
	void (*refine)(void *context, struct wiglan_matrix *channel, const uint8_t *measured,
		       const float *variance);
	void *context;
};

struct wiglan_detector {
	/*
	 * Called before the symbols that share a channel. A symbol will be @channel times a
	 * column of points of unit mean power, one for each stream, plus noise of covariance
	 * @noise. @bits[stream * bins + bin] gives each constellation; 0 means unused. The
	 * arguments stay valid until the next call.
	 *
	 * With @modulo the sender has precoded: a point may have been moved along each axis by
	 * any multiple of the constellation's width, which is its levels times their spacing.
	 */
	void (*prepare)(void *context, const struct wiglan_matrix *channel,
			const struct wiglan_matrix *noise, const uint8_t *bits, bool modulo);
	/*
	 * Turns one received column into LLRs, negative for a zero, on any one scale. They go to
	 * @llrs[(stream * @planes + plane) * bins + bin]. The Gray-coded bits of the real part
	 * start at plane 0, sign first, and those of the imaginary part at @planes / 2. The real
	 * part takes the odd bit of a constellation.
	 */
	void (*detect)(void *context, const struct wiglan_matrix *symbol, int8_t *llrs,
		       size_t planes);
	/*
	 * For reports only; may be NULL. Writes a stream's SINR on each bin, and returns its rms
	 * EVM since prepare(), or NAN.
	 */
	float (*assess)(void *context, size_t stream, float *sinr);
	void *context;
	/*
	 * For reports only; may be NULL. Writes a stream's points from one symbol since prepare().
	 */
	void (*sample)(void *context, size_t stream, float *real, float *imag);
};

struct wiglan_decoder {
	/*
	 * Decodes @data_bits into @data, least significant bit first. @llrs are in the order
	 * sent, still punctured. They are one convolutional block, which ends with six zero tail
	 * bits that @data_bits does not count, or any number of blocks of another code. Each of
	 * those has its data and then all of its parity. The last may be short, and the data that
	 * it lacks is zeros.
	 */
	void (*decode)(void *context, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		       size_t data_bits);
	void *context;
};

/*
 * One of 802.11's twelve LDPC codes. Its parity-check matrix has @rows by @columns square blocks.
 * Check i of a block takes the block's bit (i + shift) mod @block_size.
 */
struct wiglan_ldpc_code {
	unsigned int word_bits; /* 648, 1296 or 1944 */
	unsigned int data_bits; /* which come first in a word */
	unsigned int rows, columns, block_size;
	const int8_t *shifts; /* [row * columns + column]; negative for a block of zeros */
};

struct wiglan_ldpc_decoder {
	/*
	 * Decodes whole @words, whose @llrs follow each other. The receiver has undone the rate
	 * matching: a shortened bit is -127, a punctured one is 0, and the copies of a repeated one
	 * are averaged. Each word's data takes (data_bits + 7) / 8 bytes of @data, least
	 * significant bit first.
	 */
	void (*decode)(void *context, const struct wiglan_ldpc_code *code, const int8_t *llrs,
		       uint8_t *data, size_t words);
	void *context;
};

/* The value of one of a plug-in's parameters, which <wiglan/plugin.h> describes. */
struct wiglan_argument {
	const char *text;
	double number; /* NAN unless the parameter is a number */
};

/* The receiver owns this, and a later release may add stages at its end. */
struct wiglan_stages {
	struct wiglan_estimator estimator;
	struct wiglan_detector detector;
	struct wiglan_decoder decoder;
	/* For a plug-in: one for each of its parameters, in their order, until it is detached. */
	const struct wiglan_argument *arguments;
	/*
	 * 802.11's LDPC comes straight here, and never to @decoder. Our own @decoder passes on
	 * that of the other waveforms.
	 */
	struct wiglan_ldpc_decoder ldpc_decoder;
	/*
	 * Takes the place of @detector where several nodes send at once: in an MU-MIMO uplink,
	 * and for requests that collide. Ours is V-BLAST. Only the wiglan waveform has one.
	 */
	struct wiglan_detector uplink_detector;
	/*
	 * Takes its place after phase synthesis, where only a point's magnitude counts. There are
	 * 2^bits rings, equally spaced from a radius of 0, with unit mean power. The ring's number
	 * is Gray-coded. The first half of its bits, rounded up, go where the real part's would,
	 * most significant first, and the rest where the imaginary part's would. It is never asked
	 * for reports. 802.11 has none.
	 */
	struct wiglan_detector ring_detector;
};

#endif
