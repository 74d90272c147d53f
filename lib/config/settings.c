// SPDX-License-Identifier: GPL-2.0
/* The table of settings, and config files. */
#include <string.h>

#include <wiglan/stages.h>

#include "base/error.h"
#include "base/util.h"
#include "config/address.h"
#include "config/frontend.h"
#include "config/ini.h"
#include "config/peaks.h"
#include "config/settings.h"
#include "config/units.h"

#define CARD_KEYS 5

/* Room for the control bursts and a full-size packet at the slowest rate. */
#define MIN_FRAME_DATA_BINS 48000
#define USUAL_FRAME_US	    2000
#define USUAL_FRAME_SPARE   1.5	   /* times the shortest, in which control takes a third */
#define USUAL_JSPS_FRAME    144000 /* samples */
#define JSPS_MOST_WINDOW    7
#define MAX_MARGIN_SAMPLES  300000
#define MAX_MARGIN_FRAMES   8

/* The WiGLAN design's prefix of 64 samples at 150 MS/s. The converters' filters ring for the least.
 */
#define USUAL_PREFIX_US	   0.42
#define LEAST_USUAL_PREFIX 16
#define USUAL_BINS	   128

const char *const role_names[] = { "node", "server", NULL };
const char *const modulation_names[] = { "",	  "bpsk",   "qpsk",   "8qam",	"16qam",   "32qam",
					 "64qam", "128qam", "256qam", "512qam", "1024qam", NULL };
const char *const code_names[] = { "conv-1/2", "conv-2/3", "conv-3/4", "conv-5/6",
				   "ldpc-1/2", "ldpc-2/3", "ldpc-3/4", "ldpc-5/6",
				   "none",     "rs-251",   "rs-247",   "rs-241",
				   "rs-239",   "rs-223",   "rs-187",   NULL };

static const char *const mimo_names[] = {
	"multiplex", "svd", "svd-diversity", "mrc", "stbc", NULL
};
static const char *const loading_names[] = { "uniform", "threshold",	  "water-filling",
					     "chow",	"levin-campello", "margin",
					     NULL };
static const char *const link_waveform_names[] = { "wiglan", "jsps", NULL };
static const char *const spectrum_names[] = { "shaped", "flat", NULL };
const char *const band_names[] = { "full", "half", "quarter", NULL };
static const char *const precoding_names[] = { "thp", "inversion", NULL };
const char *const switch_names[] = { "off", "on", NULL };
const char *const detector_names[] = { "mmse", "zf", "vblast", NULL };

const struct key settings_keys[] = {
	{ "freq", REAL(struct settings, freq_mhz), "5250", "carrier frequency", "MHz", 70, 6000 },
	{ "rate", REAL(struct settings, rate_msps), "150", "sample rate", "MS/s", 1, 150 },
	{ "txpower", REAL(struct settings, txpower_dbm), "20",
	  "transmitted power, over all antennas", "dBm", -30, 30 },
	{ "gain", REAL(struct settings, gain_db), "auto", "receive gain", "dB", 0, 76 },
	{ "chains", WHOLE(struct settings, chains), "auto", "antennas to use; auto is all", NULL, 1,
	  4 },

	{ "role", WORD(struct settings, role), "node", "a server schedules; a node follows",
	  .words = role_names },
	{ "mimo", WORD(struct settings, mimo), "auto", "how to use the antennas to send",
	  .words = mimo_names },
	{ "streams", WHOLE(struct settings, streams), "auto", "spatial streams to send", NULL, 1,
	  4 },
	{ "modulation", WORD(struct settings, bits), "auto", "constellation to send",
	  .words = modulation_names },
	{ "code", WORD(struct settings, code), "auto", "error-correcting code to send",
	  .words = code_names },
	{ "loading", WORD(struct settings, loading), "auto",
	  "how to share bits and power among the bins", .words = loading_names },
	{ "target", WHOLE(struct settings, target_mbps), "100",
	  "the rate that margin loading holds, before overhead", "Mb/s", 1, 4000 },
	{ "spectrum", WORD(struct settings, spectrum), "shaped",
	  "flat loads bits alone, and leaves the power even", .words = spectrum_names },
	{ "detector", WORD(struct settings, detector), "mmse", "how to separate received streams",
	  .words = detector_names },
	{ "whitening", WORD(struct settings, whitening), "on",
	  "whether to receive around coloured noise and interference", .words = switch_names },
	{ "headroom", REAL(struct settings, headroom_db), "auto",
	  "SNR that what is received leaves unused, so that it decodes sooner; auto follows the host's load",
	  "dB", 0, 10 },
	{ "bins", WHOLE(struct settings, bins), "auto",
	  "FFT size, a power of two; auto follows the channel", NULL, 64, WIGLAN_MAX_BINS },
	{ "prefix", WHOLE(struct settings, prefix_samples), "auto",
	  "cyclic prefix, at most the FFT size; auto follows the rate and the echoes", "samples", 8,
	  WIGLAN_MAX_BINS },
	{ "frame", WHOLE(struct settings, frame_us), "auto",
	  "from one beacon to the next; auto is 2 ms, or more at low rates", "us", 300, 1000000 },
	{ "margin", WHOLE(struct settings, margin_us), "auto",
	  "air time allowed for computing, beyond the card's turnaround; auto follows the host's lateness",
	  "us", 0, 100000 },
	{ "retries", WHOLE(struct settings, retries), "32",
	  "retransmissions before a frame is given up", NULL, 0, 255 },
	{ "aqm", WORD(struct settings, aqm), "on",
	  "whether CoDel keeps the queues short; off holds the host back when one is full",
	  .words = switch_names },
	{ "lengthening", WORD(struct settings, lengthening), "on",
	  "whether to ask for a longer prefix when the echoes outgrow it", .words = switch_names },
	{ "threads", WHOLE(struct settings, threads), "auto", "how many decode received bursts",
	  NULL, 1, 64 },

	{ "hold-rate", WHOLE(struct settings, hold_mbps), "0",
	  "send with the least power, up to txpower, that gives each peer this goodput; 0 is always txpower",
	  "Mb/s", 0, 4000 },
	{ "papr", WORD(struct settings, papr), "none", "how to lower the peaks that are sent",
	  .words = papr_names },
	{ "window", WHOLE(struct settings, window_samples), "1",
	  "over which one symbol fades into the next; at most half the prefix", "samples", 1,
	  WIGLAN_MAX_WINDOW },
	{ "outphasing", WORD(struct settings, outphasing), "off",
	  "whether two chains send one antenna's signal, through a combiner",
	  .words = switch_names },
	{ "waveform", WORD(struct settings, waveform), "wiglan",
	  "jsps is narrow, and has one antenna and low peaks", .words = link_waveform_names },
	{ "pilots", WORD(struct settings, pilots), "optimised",
	  "jsps: where they lie, and their powers", .words = pilot_names },
	{ "selection", WORD(struct settings, selection), "peak",
	  "jsps: what each symbol's sequence is to keep low", .words = selection_names },
	{ "amplifier-class", WORD(struct settings, amplifier_class), "class-b",
	  "what the estimate of energy assumes", .words = amplifier_class_names },

	{ "network", PATH(struct settings, network),
	  "its name; a node joins only a server with the same" },
	{ "allow", PATH(struct settings, allow),
	  "server: up to 160 addresses that may join; \"\" for any", .max = MAX_ALLOW_TEXT },
	{ "channels", PATH(struct settings, channels),
	  "up to 16 frequencies, parted by commas: a server moves to the quietest, and a node seeks it there" },
	{ "max-nodes", WHOLE(struct settings, max_nodes), "640", "server: how many may join", NULL,
	  1, MAX_NODES },
	{ "quarters", WORD(struct settings, quarters), "off",
	  "server: whether it also serves radios of a quarter of its rate, at 0.12 and 0.36 of the rate from its freq",
	  .words = switch_names },
	{ "multiuser", WORD(struct settings, multiuser), "on",
	  "server: whether nodes with fewer antennas may use the same bins at once",
	  .words = switch_names },
	{ "precoding", WORD(struct settings, precoding), "thp",
	  "server: how it sends to several at once", .words = precoding_names },
	{ "direct", WORD(struct settings, direct), "on",
	  "server: whether two nodes may exchange frames without it", .words = switch_names },
	{ "doze", WHOLE(struct settings, doze_ms), "2000",
	  "server: idle time after which it uses one frame in eight; 0 is never", "ms", 0,
	  3600000 },
	{ "find", WORD(struct settings, find), "off",
	  "node: whether to scan for its network when it hears no server, and move there",
	  .words = switch_names },
	{ "band", WORD(struct settings, band), "full",
	  "node: how much of the band its data may use at once", .words = band_names },
	{ "reserve-rate", WHOLE(struct settings, reserve_mbps), "0",
	  "node: asks to be sure of this rate in each direction", "Mb/s", 0, 2000 },
	{ "reserve-delay", WHOLE(struct settings, reserve_delay_ms), "0",
	  "node: asks that its frames arrive within this; 0 for no such wish", "ms", 0, 1000 },
	{ 0 },
};

const struct key *const daemon_keys = settings_keys + CARD_KEYS;

struct change {
	struct settings new;
	uint64_t given;
};

void settings_init(struct settings *s)
{
	memset(s, 0, sizeof(*s));
	keys_set_defaults(settings_keys, s);
}

int settings_bins(const struct settings *s)
{
	return s->bins != KEY_AUTO ? s->bins : USUAL_BINS;
}

int settings_prefix_samples(const struct settings *s)
{
	int usual = 8 * (int)ceil(USUAL_PREFIX_US * s->rate_msps / 8);

	return s->prefix_samples != KEY_AUTO ? s->prefix_samples : MAX(usual, LEAST_USUAL_PREFIX);
}

bool settings_same_symbols(const struct settings *a, const struct settings *b)
{
	return a->rate_msps == b->rate_msps && settings_bins(a) == settings_bins(b) &&
	       settings_prefix_samples(a) == settings_prefix_samples(b);
}

void settings_set_symbols(struct settings *s, double rate_msps, int bins, int prefix_samples)
{
	s->rate_msps = rate_msps;
	if (settings_bins(s) != bins)
		s->bins = bins;
	if (settings_prefix_samples(s) != prefix_samples)
		s->prefix_samples = prefix_samples;
}

static bool has_quarters(const struct settings *s)
{
	return s->quarters && s->role == ROLE_SERVER;
}

struct settings settings_of_quarter(const struct settings *s, unsigned int quarter)
{
	struct settings narrow = *s;

	narrow.freq_mhz += quarter_offset(quarter) * s->rate_msps;
	narrow.rate_msps /= QUARTERS;
	narrow.txpower_dbm -= power_to_db(QUARTERS);
	narrow.quarters = false;
	/* The four have one radio, and so one power and one rhythm. */
	narrow.hold_mbps = 0;
	narrow.doze_ms = 0;
	return narrow;
}

static double shortest_frame_samples(const struct settings *s)
{
	struct settings narrow = *s;

	narrow.rate_msps /= has_quarters(s) ? QUARTERS : 1;
	return (has_quarters(s) ? QUARTERS : 1) * MIN_FRAME_DATA_BINS *
	       (1 + (double)settings_prefix_samples(&narrow) / settings_bins(s));
}

uint32_t settings_frame_samples(const struct settings *s)
{
	double usual = USUAL_FRAME_US * s->rate_msps * (has_quarters(s) ? 2 : 1);

	if (s->frame_us != KEY_AUTO)
		return (uint32_t)(s->frame_us * s->rate_msps);
	return (uint32_t)fmax(usual, s->waveform == LINK_JSPS ?
					     USUAL_JSPS_FRAME :
					     USUAL_FRAME_SPARE * shortest_frame_samples(s));
}

static int check_sending(const struct settings *s, struct wiglan_error *err)
{
	if (s->chains != KEY_AUTO && s->streams > s->chains)
		return fail(err, EINVAL,
			    "streams is %d; with chains at %d it must be 1 to %d or auto",
			    s->streams, s->chains, s->chains);
	if (mimo_has_one_stream(s->mimo) && s->streams > 1)
		return fail(err, EINVAL, "streams is %d; with mimo %s it must be 1 or auto",
			    s->streams, mimo_names[s->mimo]);
	if (s->loading > LOADING_THRESHOLD && s->bits != KEY_AUTO)
		return fail(err, EINVAL, "modulation is %s; with loading %s it must be auto",
			    modulation_names[s->bits], loading_names[s->loading]);
	if (s->loading == LOADING_MARGIN && s->spectrum == SPECTRUM_FLAT)
		return fail(err, EINVAL, "spectrum is flat; with loading margin it must be shaped");
	return 0;
}

static int check_jsps(const struct settings *s, struct wiglan_error *err)
{
	if (s->chains > 1 || s->streams > 1 || s->mimo != KEY_AUTO || s->loading > LOADING_UNIFORM)
		return fail(
			err, EINVAL,
			"waveform jsps has one antenna and one constellation: leave chains, streams, mimo and loading at auto");
	if (s->papr || s->band)
		return fail(err, EINVAL, "with waveform jsps, papr must be none and band full");
	return 0;
}

static int check_shaping(const struct settings *s, struct wiglan_error *err)
{
	if (s->waveform == LINK_JSPS && s->window_samples > JSPS_MOST_WINDOW)
		return fail(err, EINVAL,
			    "window is %d; with waveform jsps it must be 1 to %d samples",
			    s->window_samples, JSPS_MOST_WINDOW);
	if (s->waveform != LINK_JSPS && s->window_samples > MAX(s->prefix_samples / 2, 1))
		return fail(err, EINVAL, "window is %d; prefix must then be set to %d or more",
			    s->window_samples, MAX(2 * s->window_samples, 8));
	if (s->outphasing && (s->chains != KEY_AUTO || s->streams > 1))
		return fail(
			err, EINVAL,
			"outphasing takes two chains for one antenna: leave chains and streams at auto");
	return 0;
}

static int check_allow(const char *list, struct wiglan_error *err)
{
	int status = address_list_check(list, MAX_ALLOWED, err);

	if (status)
		error_prefix(err, "allow");
	return status;
}

int settings_list_channels(const struct settings *s, double freqs_mhz[MAX_LISTED_CHANNELS],
			   struct wiglan_error *err)
{
	const struct key *freq = key_find(settings_keys, "freq");
	char list[KEY_TEXT_SIZE], *rest = NULL;
	int count = 0;

	memcpy(list, s->channels, sizeof(list));
	for (char *item = strtok_r(list, ",", &rest); item; item = strtok_r(NULL, ",", &rest)) {
		double mhz;

		item += strspn(item, " \t");
		if (!*item)
			continue;
		if (!quantity_parse(item, freq->unit, &mhz) || mhz < freq->min || mhz > freq->max)
			return fail(
				err, EINVAL,
				"channels has '%s'; it must have frequencies of %g to %g MHz, parted by commas, such as 5180,5200",
				item, freq->min, freq->max);
		if (count == MAX_LISTED_CHANNELS)
			return fail(err, EINVAL, "channels must have at most %d frequencies",
				    count);
		freqs_mhz[count++] = rint(mhz * 1e3) / 1e3;
	}
	return count;
}

static int check_network(const struct settings *s, struct wiglan_error *err)
{
	double freqs_mhz[MAX_LISTED_CHANNELS];

	if (settings_list_channels(s, freqs_mhz, err) < 0)
		return -EINVAL;
	if (has_quarters(s) && (s->rate_msps < QUARTERS || s->waveform != LINK_WIGLAN ||
				settings_list_channels(s, freqs_mhz, NULL) || s->hold_mbps))
		return fail(
			err, EINVAL,
			"quarters needs a rate of 4 MS/s or more, waveform wiglan, no channels and hold-rate 0");
	if (strlen(s->network) > MAX_NETWORK_NAME)
		return fail(err, EINVAL, "network has %zu bytes; it must have at most %d",
			    strlen(s->network), MAX_NETWORK_NAME);
	return check_allow(s->allow, err);
}

int settings_check(const struct settings *s, struct wiglan_error *err)
{
	double shortest_us = shortest_frame_samples(s) / s->rate_msps;
	double longest_us = MAX_FRAME_SAMPLES / s->rate_msps;
	double most_margin_us =
		fmin(MAX_MARGIN_SAMPLES, MAX_MARGIN_FRAMES * settings_frame_samples(s)) /
		s->rate_msps;
	int bins = settings_bins(s);

	if (!powerof2(bins) || bins > WIGLAN_MAX_BINS)
		return fail(err, EINVAL, "bins is %d; it must be 64, 128, 256 or 512", bins);
	if (s->prefix_samples > bins)
		return fail(err, EINVAL, "prefix is %d; with %d bins it must be 8 to %d samples",
			    s->prefix_samples, bins, bins);
	if (s->frame_us != KEY_AUTO && (s->frame_us < shortest_us || s->frame_us > longest_us))
		return fail(err, EINVAL,
			    "frame is %d us; at %g MS/s it must be %.0f to %.0f us or auto",
			    s->frame_us, s->rate_msps, ceil(shortest_us), floor(longest_us));
	if (s->margin_us > most_margin_us)
		return fail(err, EINVAL,
			    "margin is %d us; with this rate and frame it must be 0 to %.0f us",
			    s->margin_us, floor(most_margin_us));
	if ((s->waveform == LINK_JSPS && check_jsps(s, err)) || check_shaping(s, err))
		return -EINVAL;
	return check_network(s, err) ? -EINVAL : check_sending(s, err);
}

static int on_entry(void *context, const char *section, const char *name, const char *value,
		    struct wiglan_error *err)
{
	struct change *change = context;
	const struct key *key;

	if (!name && strcasecmp(section, "wiglan") != 0)
		return fail(err, EINVAL, "[%s] is unknown; a config file needs no sections",
			    section);
	if (!name)
		return 0;
	key = key_find(settings_keys, name);
	if (!key)
		return key_unknown((const struct key *[]){ settings_keys, NULL }, name, err);
	if (!value)
		return fail(err, EINVAL, "%s needs a value%s", key->name,
			    key->type == KEY_PATH ? "; to clear it, give \"\"" : "");
	/* A list that is too long is refused by its number of addresses, before its bytes count. */
	if (key->offset == offsetof(struct settings, allow) && check_allow(value, err))
		return -EINVAL;
	return ini_set_once(settings_keys, key, &change->new, &change->given, value, err);
}

/* The card's settings are rounded to the steps in which the kernel holds them. */
static int commit(struct settings *s, struct settings *new, struct wiglan_error *err)
{
	int status = settings_check(new, err);

	new->freq_mhz = rint(new->freq_mhz * 1e3) / 1e3;
	new->rate_msps = rint(new->rate_msps * 1e6) / 1e6;
	new->txpower_dbm = rint(new->txpower_dbm * 100) / 100;
	new->gain_db = rint(new->gain_db * 100) / 100;
	if (!status)
		*s = *new;
	return status;
}

/* On a command line, "freq 5.25 GHz" is three words. */
static bool has_unit_apart(const char *name, char *const *rest, size_t count, char *joined)
{
	const struct key *key = key_find(settings_keys, name);
	double number;

	if (count < 2 || !key || !key->unit)
		return false;
	snprintf(joined, KEY_TEXT_SIZE, "%s %s", rest[0], rest[1]);
	return quantity_parse(joined, key->unit, &number);
}

int settings_set(struct settings *s, char *const *pairs, size_t count, struct wiglan_error *err)
{
	struct change change = { .new = *s };

	for (size_t i = 0; i < count; i += 2) {
		const char *name = pairs[i], *value = i + 1 < count ? pairs[i + 1] : NULL;
		char joined[KEY_TEXT_SIZE];
		int status;

		if (has_unit_apart(name, pairs + i + 1, count - i - 1, joined)) {
			value = joined;
			i++;
		}
		status = on_entry(&change, "", name, value, err);
		if (status)
			return status;
	}
	return commit(s, &change.new, err);
}

int settings_load_file(struct settings *s, const char *path, struct wiglan_error *err)
{
	struct change change = { .new = *s };
	int status = ini_read_file(path, on_entry, &change, err);

	if (status)
		return status;
	status = commit(s, &change.new, err);
	if (status)
		error_prefix(err, "%s", path);
	return status;
}

int settings_load_blob(struct settings *s, const char *blob, size_t length,
		       struct wiglan_error *err)
{
	/* The card's settings count as given, so that a blob cannot overrule the kernel. */
	struct change change = { .new = *s, .given = (1 << CARD_KEYS) - 1 };
	int status = ini_read_text(blob, length, on_entry, &change, err);

	return status ? status : commit(s, &change.new, err);
}

size_t settings_write_blob(const struct settings *s, char *blob, size_t size)
{
	return keys_write(daemon_keys, s, blob, size);
}
