// SPDX-License-Identifier: GPL-2.0
/* The keys of a burst, and the choice of its mode. */
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "compose/options.h"
#include "config/peaks.h"
#include "config/settings.h"
#include "phy/describe.h"
#include "phy/dsss/format.h"
#include "phy/waveforms.h"

enum guard {
	GUARD_LONG,
	GUARD_SHORT,
	GUARD_800_NS
};

static const char *const guard_names[] = { "long", "short", "0.8", "1.6", "3.2", NULL };
static const char *const preamble_names[] = { "long", "short", NULL };
static const char *const width_names[] = { "20", "40", "80", "160", NULL };
static const char *const ltf_names[] = { "1x", "2x", "4x", NULL };
static const char *const sent_ppdu_names[] = { "single-user", "greenfield", "extended-range",
					       "extended-range-106", NULL };
static const char *const fec_names[] = { "bcc", "ldpc", NULL };
static const char *const scheme_names[] = { "multiplex", "stbc", NULL };

const struct key burst_keys[BURST_KEY_COUNT + 1] = {
	{ "waveform", WORD(struct burst_options, waveform), "auto",
	  "what to send; auto is 11a, or what a capture says of each frame",
	  .words = waveform_names },
	{ "oversample", WHOLE(struct burst_options, oversample), "1",
	  "write so many samples for each one, filtered, as a signal generator needs", NULL, 1,
	  32 },
	{ "gap", WHOLE(struct burst_options, gap_samples), "400",
	  "zeros between bursts, before --oversample", "samples", 0, 1e9 },
	{ "scrambler", WHOLE(struct burst_options, scrambler), "auto",
	  "its initial state; auto changes with each burst", NULL, 1, 127 },
	{ "bitrate", REAL(struct burst_options, bitrate), "auto",
	  "11a: 6, 9, 12, 18, 24, 36, 48 or 54 Mb/s; 11b: 1, 2, 5.5 or 11; auto is the lowest",
	  NULL, 1, 54 },
	{ "preamble", WORD(struct burst_options, preamble), "long", "11b: 192 or 96 us",
	  .words = preamble_names },
	{ "width", WORD(struct burst_options, width), "20",
	  "11a, n, ac, ax: in MHz; 11a is repeated on each 20", .words = width_names },
	{ "mcs", WHOLE(struct burst_options, mcs), "0",
	  "11n: 0 to 32, which tells the streams; 11ac: 0 to 9; 11ax: 0 to 11", NULL, 0, 32 },
	{ "guard", WORD(struct burst_options, guard), "long",
	  "11n, ac, ax: long is 0.8 us and short 0.4; only 11ax has more", .words = guard_names },
	{ "fec", WORD(struct burst_options, fec), "auto",
	  "11n, ac, ax: the code; auto is the convolutional one where that is allowed",
	  .words = fec_names },
	{ "ppdu", WORD(struct burst_options, ppdu), "single-user",
	  "11n has greenfield too, and 11ax the extended range, on 242 or 106 tones",
	  .words = sent_ppdu_names },
	{ "ltf", WORD(struct burst_options, ltf), "auto",
	  "11ax: the training's size; auto suits the guard", .words = ltf_names },
	{ "dcm", FLAG(struct burst_options, dcm), "11ax: send each bit on two tones" },
	{ "color", WHOLE(struct burst_options, color), "0", "11ax: the BSS colour", NULL, 0, 63 },
	{ "antennas", WHOLE(struct burst_options, antennas), "auto",
	  "wiglan, 11n, ac, ax: channels to write; auto is as few as will do", NULL, 1,
	  WIGLAN_MAX_ANTENNAS },
	{ "mimo", WORD(struct burst_options, mimo), "multiplex",
	  "wiglan, 11n, ac, ax: how the antennas are used", .words = scheme_names },
	{ "streams", WHOLE(struct burst_options, streams), "auto",
	  "wiglan, 11n, ac, ax: auto is one for each antenna, or one for stbc", NULL, 1,
	  WIGLAN_MAX_ANTENNAS },
	{ "modulation", WORD(struct burst_options, bits), "qpsk", "wiglan, jsps: the constellation",
	  .words = modulation_names },
	{ "code", WORD(struct burst_options, code), "conv-1/2", "wiglan, jsps: the code",
	  .words = code_names },
	{ "aggregate", WHOLE(struct burst_options, aggregate), "1",
	  "wiglan, jsps, 11n, ac, ax: packets in a burst", NULL, 1, WIGLAN_MAX_BURST_PACKETS },
	{ "bins", WHOLE(struct burst_options, bins), "auto", "wiglan: FFT size; auto is 128", NULL,
	  64, WIGLAN_MAX_BINS },
	{ "prefix", WHOLE(struct burst_options, prefix_samples), "auto",
	  "wiglan: cyclic prefix; auto is 64", "samples", 8, WIGLAN_MAX_BINS },
	{ "window", WHOLE(struct burst_options, window_samples), "auto",
	  "wiglan, jsps: over which a symbol fades into the next; auto is 1", "samples", 1,
	  WIGLAN_MAX_WINDOW },
	{ "papr", WORD(struct burst_options, papr), "none", "wiglan: how to lower the peaks",
	  .words = papr_names },
	{ "pilots", WORD(struct burst_options, pilots), "optimised",
	  "jsps: where they lie, and their powers", .words = pilot_names },
	{ "selection", WORD(struct burst_options, selection), "peak",
	  "jsps: what each symbol's sequence is to lower", .words = selection_names },
	{ 0 },
};

#define FOR_11A	   (1u << WIGLAN_WAVEFORM_11A)
#define FOR_11N	   (1u << WIGLAN_WAVEFORM_11N)
#define FOR_11AX   (1u << WIGLAN_WAVEFORM_11AX)
#define FOR_11B	   (1u << WIGLAN_WAVEFORM_11B)
#define FOR_MCS	   (FOR_11N | 1u << WIGLAN_WAVEFORM_11AC | FOR_11AX)
#define FOR_WIGLAN (1u << WIGLAN_WAVEFORM_WIGLAN)
#define FOR_JSPS   (1u << WIGLAN_WAVEFORM_JSPS)

/* The options that only some waveforms obey. The others refuse them. */
static const struct {
	const char *name;
	unsigned int waveforms;
} restricted[] = {
	{ "bitrate", FOR_11A | FOR_11B },
	{ "preamble", FOR_11B },
	{ "width", FOR_11A | FOR_MCS },
	{ "mcs", FOR_MCS },
	{ "guard", FOR_MCS },
	{ "fec", FOR_MCS },
	{ "ppdu", FOR_11N | FOR_11AX },
	{ "ltf", FOR_11AX },
	{ "dcm", FOR_11AX },
	{ "color", FOR_11AX },
	{ "antennas", FOR_WIGLAN | FOR_MCS },
	{ "mimo", FOR_WIGLAN | FOR_MCS },
	{ "streams", FOR_WIGLAN | FOR_MCS },
	{ "modulation", FOR_WIGLAN | FOR_JSPS },
	{ "code", FOR_WIGLAN | FOR_JSPS },
	{ "aggregate", FOR_WIGLAN | FOR_JSPS | FOR_MCS },
	{ "bins", FOR_WIGLAN },
	{ "prefix", FOR_WIGLAN },
	{ "window", FOR_WIGLAN | FOR_JSPS },
	{ "papr", FOR_WIGLAN },
	{ "pilots", FOR_JSPS },
	{ "selection", FOR_JSPS },
};

static bool is_given(const struct key *key, const struct burst_options *o)
{
	char value[KEY_TEXT_SIZE];

	if (key->type == KEY_FLAG)
		return *(const bool *)((const char *)o + key->offset);
	return strcmp(key_format(key, o, value), key->fallback) != 0;
}

static int check_waveform_keys(const struct burst_options *o, struct wiglan_error *err)
{
	const char *waveform = waveform_names[o->waveform];

	for (size_t i = 0; i < ARRAY_SIZE(restricted); i++) {
		const struct key *key = key_find(burst_keys, restricted[i].name);

		if (!(restricted[i].waveforms >> o->waveform & 1) && is_given(key, o))
			return fail(err, EINVAL, "--%s does not apply to --waveform %s", key->name,
				    waveform);
	}
	return 0;
}

/* 802.11n counts its streams in the MCS. With --streams, one below 8 is taken as 802.11ac's is. */
static int choose_11n_mcs(const struct burst_options *o, struct wiglan_mode *mode,
			  struct wiglan_error *err)
{
	bool counted = o->streams != KEY_AUTO;
	int mcs = counted && o->mcs < 8 ? o->mcs + 8 * (o->streams - 1) : o->mcs;

	if (wiglan_11n_mode(mcs, o->fec > 0, mode, err))
		return -EINVAL;
	if (counted && (int)mode->streams != o->streams)
		return fail(err, EINVAL, "MCS %d has %u streams, not %d", mcs, mode->streams,
			    o->streams);
	return 0;
}

static int choose_mcs(struct burst_options *o, struct wiglan_mode *mode, struct wiglan_error *err)
{
	bool he = o->waveform == WIGLAN_WAVEFORM_11AX, stbc = o->mimo == WIGLAN_MIMO_STBC;
	bool ldpc = o->fec == KEY_AUTO ? he && (o->width || o->mcs > 9) : o->fec;
	int streams = o->streams == KEY_AUTO ? MAX(o->antennas / (1 + stbc), 1) : o->streams;

	if (o->waveform == WIGLAN_WAVEFORM_11N ? choose_11n_mcs(o, mode, err) :
						 wiglan_mcs_mode(o->mcs, streams, ldpc, mode, err))
		return -EINVAL;
	if (o->antennas == KEY_AUTO)
		o->antennas = MIN((int)mode->streams << stbc, WIGLAN_MAX_ANTENNAS);
	mode->mimo = o->mimo;
	mode->space_time_streams = stbc && mode->streams > 1 ? o->antennas : 0;
	mode->short_guard = o->guard == GUARD_SHORT;
	mode->guard_ns = o->guard > GUARD_800_NS ? 800 << (o->guard - GUARD_800_NS) : 0;
	mode->ltf_size = o->ltf == KEY_AUTO ? 0 : 1 << o->ltf;
	mode->ppdu = MIN(o->ppdu, WIGLAN_PPDU_EXTENDED_RANGE);
	mode->unit_tones = o->ppdu > WIGLAN_PPDU_EXTENDED_RANGE ? 106 : 0;
	mode->dcm = o->dcm;
	mode->bss_color = o->color;
	return 0;
}

static int choose_bitrate(const struct burst_options *o, struct wiglan_mode *mode,
			  struct wiglan_error *err)
{
	int status;

	if (o->waveform == WIGLAN_WAVEFORM_11B) {
		status = dsss_mode(isnan(o->bitrate) ? 1 : o->bitrate, mode, err);
		mode->short_preamble = o->preamble;
		return status;
	}
	if (o->bitrate > floor(o->bitrate))
		return fail(err, EINVAL, "802.11a has no rate of %g Mb/s", o->bitrate);
	return wiglan_11a_mode(isnan(o->bitrate) ? 6 : lrint(o->bitrate), mode, err);
}

/* Settles the waveform and the antennas in @o too. */
static int choose_mode(struct burst_options *o, struct wiglan_mode *mode, struct wiglan_error *err)
{
	int status;

	o->waveform = MAX(o->waveform, WIGLAN_WAVEFORM_11A);
	status = check_waveform_keys(o, err);
	*mode = (struct wiglan_mode){ o->streams, o->bits, o->code, .mimo = o->mimo,
				      .papr = o->papr };
	if (!status && FOR_MCS >> o->waveform & 1)
		status = choose_mcs(o, mode, err);
	if (!status && (FOR_11A | FOR_11B) >> o->waveform & 1)
		status = choose_bitrate(o, mode, err);
	if (o->antennas == KEY_AUTO)
		o->antennas = o->mimo == WIGLAN_MIMO_STBC ? 2 : MAX(o->streams, 1);
	if (o->streams == KEY_AUTO && !is_dot11(o->waveform))
		mode->streams = o->mimo == WIGLAN_MIMO_STBC ? 1 : o->antennas;
	mode->scrambler = MAX(o->scrambler, 0);
	return status;
}

int burst_options_choose(const struct burst_options *given, struct wiglan_phy_config *phy,
			 struct wiglan_mode *mode, struct wiglan_error *err)
{
	struct burst_options o = *given;
	int status = choose_mode(&o, mode, err);

	*phy = (struct wiglan_phy_config){ .waveform = o.waveform,
					   .antennas = o.antennas,
					   .bins = MAX(o.bins, 0),
					   .prefix_samples = MAX(o.prefix_samples, 0),
					   .uniform_pilots = o.pilots == PILOTS_UNIFORM,
					   .limiter_db = selection_limiter_db(o.selection),
					   .width_mhz = 20u << o.width,
					   .window_samples = MAX(o.window_samples, 0),
					   .first_sequence = o.selection == SELECT_NONE };
	return status;
}
