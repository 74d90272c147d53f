/* SPDX-License-Identifier: GPL-2.0 */
/* What a user may say about a recording, and about the signal in it. */
#ifndef INPUT_OPTIONS_H
#define INPUT_OPTIONS_H

#include "config/keys.h"
#include "config/peaks.h"
#include "io/iq/reader.h"
#include "phy/waveforms.h"

/* Numbers that were not given are KEY_AUTO or NAN. */
struct input_options {
	int format, channels, waveform, bins, prefix_samples, pilots, width;
	double rate_hz, bandwidth_hz, offset_hz, freq_mhz;
	bool swap_iq;
	const char *select, *columns;
	const char *paths[WIGLAN_MAX_ANTENNAS];
	size_t files;

	/* The rest have no keys here, and may be zero. */
	int detector, threads;
	bool one_channel; /* 802.11: the stream is tuned to the narrowest channel that decodes */
	/* Stands in for iq_reader_open(). @rate_hz suits the signal, for a source that can choose.
	 */
	int (*open)(void *context, struct iq_reader *reader, double rate_hz,
		    struct wiglan_error *err);
	/* Is shown each receiver as it is made. */
	void (*adopt)(void *context, struct wiglan_rx *rx);
	/* Is told what has been guessed, and what looks wrong. */
	void (*note)(void *context, const char *text);
	void *context;
};

/* The rows of a table of keys, for a @type that has the options as this @member. */
/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define INPUT_KEYS(type, member) \
	{ "format", WORD(type, member.format), "auto", \
	  "auto goes by the file's name and contents", .words = format_names }, \
	{ "rate", REAL(type, member.rate_hz), "auto", \
	  "of the recording; auto is what the file says, or else the signal's", "S/s", 1e5, \
	  IQ_MAX_RATE_HZ }, \
	{ "channels", WHOLE(type, member.channels), "auto", \
	  "antennas in all; auto is what the files say, or one each", NULL, 1, \
	  WIGLAN_MAX_ANTENNAS }, \
	{ "select", TEXT(type, member.select), \
	  "which member, array or channel to read, of a file that has several; also FILE:NAME" }, \
	{ "columns", TEXT(type, member.columns), \
	  "of text: I and Q of each antenna by name or number, such as 2,3; or all, or rows" }, \
	{ "swap-iq", FLAG(type, member.swap_iq), "the recording has Q before I" }, \
	{ "offset", REAL(type, member.offset_hz), "auto", \
	  "how far the signal lies above the recording's centre", "Hz", -1e10, 1e10 }, \
	{ "freq", REAL(type, member.freq_mhz), "auto", "the signal's carrier", "MHz", 1, \
	  65535 }, \
	{ "bandwidth", REAL(type, member.bandwidth_hz), "auto", \
	  "the signal's own sample rate; auto is the waveform's, if the recording holds it", "Hz", \
	  1e5, 1e9 }, \
	{ "waveform", WORD(type, member.waveform), "11a", \
	  "what to look for; 11b finds only itself, and any other 802.11 finds all", \
	  .words = waveform_names }, \
	{ "width", WHOLE(type, member.width), "auto", \
	  "802.11: search only 20, 40, 80 or 160 MHz around the signal; auto is all of the recording", \
	  NULL, 20, 160 }, \
	{ "bins", WHOLE(type, member.bins), "auto", "wiglan: FFT size; auto is 128", NULL, \
	  64, WIGLAN_MAX_BINS }, \
	{ "prefix", WHOLE(type, member.prefix_samples), "auto", \
	  "wiglan: cyclic prefix; auto finds that of a link with default settings", "samples", 8, \
	  WIGLAN_MAX_BINS }, \
	{ "pilots", WORD(type, member.pilots), "optimised", \
	  "jsps: where they lie, and their powers", .words = pilot_names }
/* NOLINTEND(bugprone-macro-parentheses) */
/* clang-format on */

void input_note(const struct input_options *o, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

#endif
