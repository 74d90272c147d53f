// SPDX-License-Identifier: GPL-2.0
/* Clauses 27.3.11 and 27.3.12 of 802.11ax-2021, a tone at a time. */
#include "support/ofdma.h"
#include "base/fields.h"
#include "dsp/fft.h"
#include "dsp/prbs.h"
#include "fec/conv.h"
#include "fec/crc.h"
#include "fec/scrambler.h"
#include "phy/dot11/ampdu.h"
#include "phy/dot11/he_tones.h"

#define ROOM_TICKS   40000
#define MOST_BITS    (1 << 17)
#define DATA_SYMBOLS 70
#define GUARD	     32 /* ticks: samples at 20 MS/s */

struct sender {
	cf32 tones[WIGLAN_MAX_FFT]; /* of the next symbol */
	struct wiglan_samples out;
	int subchannels;
	unsigned int polarity;
};

static cf32 *tone_at(struct sender *s, int tone)
{
	return &s->tones[fft_bin(tone, WIGLAN_MAX_FFT)];
}

/* The tones are 78.125 kHz apart, and @used of them share the power. The symbol ends a period. */
static void emit(struct sender *s, size_t ticks, double used)
{
	size_t bins = 256L * s->subchannels;
	struct pool pool = { 0 };
	struct fft fft;

	fft_init(&fft, &pool, bins, 1, FFT_INVERSE);
	for (size_t bin = 0; bin < bins; bin++)
		fft.in[bin] = *tone_at(s, fft_frequency(bin, bins)) * (float)(0.1 / sqrt(used));
	fft_run(&fft);
	for (long n = -(long)ticks * s->subchannels; n < 0; n++)
		((cf32 *)s->out.data)[s->out.count++] = fft.out[fft_bin(n, bins)];
	memset(s->tones, 0, sizeof(s->tones));
	pool_release(&pool);
}

/* A tone of 802.11a's spacing, on one subchannel. */
static void put_legacy(struct sender *s, int subchannel, int tone, cf32 value)
{
	cf32 rotation = s->subchannels == 2 ? I : -1;

	*tone_at(s, 4 * (tone + 32 * (2 * subchannel + 1 - s->subchannels))) =
		subchannel % 4 ? value * rotation : value;
}

static cf32 qam_point(const int8_t *signs, int bits)
{
	int half = MAX(bits / 2, 1), levels[2] = { 0 };

	for (int axis = 0; axis < bits / half; axis++)
		for (int i = half - 1; i >= 0; i--)
			levels[axis] =
				signs[axis * half + i] * ((1 << (half - 1 - i)) - levels[axis]);
	return CMPLXF(levels[0], levels[1]) /
	       (bits == 1 ? 1 : sqrtf(2 * (float)((1 << bits) - 1) / 3));
}

/* Interleaves one symbol's bits, and maps them to @count points. */
static void map(cf32 *points, int count, const int8_t *coded, int bits, int columns, bool dcm)
{
	int own = count >> dcm, total = own * bits, axis = MAX(bits / 2, 1);
	int8_t moved[234 * 8];

	for (int k = 0; k < total; k++) {
		int i = total / columns * (k % columns) + k / columns;

		moved[axis * (i / axis) + (i + total - columns * i / total) % axis] = coded[k];
	}
	for (int k = 0; k < own; k++) {
		const int8_t *b = moved + (ptrdiff_t)k * bits;

		points[k] = qam_point(b, bits);
		if (dcm && bits == 4)
			points[own + k] = qam_point((int8_t[]){ b[1], b[0], b[3], b[2] }, bits);
		else if (dcm)
			points[own + k] = bits == 2	? conjf(points[k]) :
					  (own + k) % 2 ? -points[k] :
							  points[k];
	}
}

/* The even and the odd subchannels each have their own @points. */
static void emit_header(struct sender *s, int edge, const cf32 *even, const cf32 *odd)
{
	float polarity = (float)prbs_sign(&s->polarity);

	for (int subchannel = 0; subchannel < s->subchannels; subchannel++) {
		const cf32 *point = subchannel % 2 ? odd : even;

		for (int tone = -28; tone <= 28; tone++) {
			if (abs(tone) > edge)
				put_legacy(s, subchannel, tone, tone == 28 ? 1 : -1);
			else if (abs(tone) % 14 == 7)
				put_legacy(s, subchannel, tone, tone == 21 ? -polarity : polarity);
			else if (tone)
				put_legacy(s, subchannel, tone, *point++);
		}
	}
	emit(s, 80, 56.0 * s->subchannels);
}

static void put_block(struct field_writer *w, unsigned int width, uint64_t bits)
{
	for (unsigned int i = 0; i < width; i++)
		field_put(w, 1, bits >> i & 1);
	field_put(w, 4, crc8(bits, width));
	w->bit += CONV_TAIL_BITS;
}

static void start(struct sender *s, unsigned int width_mhz, size_t legacy_length, uint64_t sig_a)
{
	uint32_t l_sig = 0xb | legacy_length << 5;
	struct ofdm_layout legacy;
	uint8_t bytes[16] = { 0 };
	int8_t coded[128];
	cf32 points[52];

	memset(s->tones, 0, sizeof(s->tones));
	s->subchannels = (int)width_mhz / 20;
	s->polarity = PRBS_ONES;
	s->out = make_samples((size_t)ROOM_TICKS * s->subchannels, 1, WIGLAN_CF32);
	s->out.count = 0;
	dot11a_layout(&legacy, &(struct wiglan_phy_config){ 0 }, NULL);
	for (int field = 0; field < 2; field++) {
		const cf32 *training = field ? legacy.long_training : legacy.short_training;

		for (int i = 0; i < 64 * s->subchannels; i++)
			put_legacy(s, i / 64, fft_frequency(i % 64, 64), training[i % 64]);
		emit(s, 160, 56.0 * s->subchannels);
	}

	field_put(&(struct field_writer){ bytes }, 18, l_sig | __builtin_parity(l_sig) << 17);
	conv_encode(WIGLAN_CONV_1_2, bytes, 24, 0, coded);
	map(points, 48, coded, 1, 16, false);
	emit_header(s, 26, points, points);
	emit_header(s, 26, points, points);

	put_block(&(struct field_writer){ memset(bytes, 0, sizeof(bytes)) }, 42, sig_a);
	conv_encode(WIGLAN_CONV_1_2, bytes, 52, 0, coded);
	for (size_t first = 0; first < 104; first += 52) {
		map(points, 52, coded + first, 1, 13, false);
		emit_header(s, 28, points, points);
	}
}

struct wiglan_samples ofdma_headers(size_t legacy_length, uint64_t bits)
{
	struct sender s;

	start(&s, 20, legacy_length, bits);
	s.out.count += 1000;
	return s.out;
}

/* Writes one content channel, and returns its length in bits. */
static size_t write_sig_b(const struct ofdma_burst *b, unsigned int channel, uint8_t *bytes)
{
	unsigned int subchannels = b->width_mhz / 20, width = 0;
	struct field_writer w = { bytes };
	uint64_t bits = 0;

	for (unsigned int i = channel; i < subchannels; i += 2, width += 8)
		bits |= (uint64_t)b->allocations[i] << width;
	put_block(&w, width + (subchannels >= 4),
		  bits | (uint64_t)b->middle_units[channel] << width);
	bits = width = 0;
	for (const struct ofdma_user *u = b->users; u < b->users + b->count; u++) {
		if (u->channel != channel)
			continue;
		bits |= (uint64_t)(u->station_id | u->mcs << 15 | u->dcm << 19) << width;
		width += 21;
		if (width == 42) {
			put_block(&w, width, bits);
			bits = width = 0;
		}
	}
	if (width)
		put_block(&w, width, bits);
	return w.bit;
}

static void emit_sig_b(struct sender *s, const struct ofdma_burst *b, uint8_t (*bytes)[256],
		       size_t symbols)
{
	static int8_t coded[2][4096];
	struct wiglan_mode mode;
	cf32 points[2][52];
	size_t each;

	mcs_set(&mode, b->sig_b_mcs, false);
	each = 52 * mode.bits >> b->sig_b_dcm;
	for (size_t c = 0; c < 2; c++)
		conv_encode(mode.code, bytes[c], conv_steps(mode.code, each * symbols), 0,
			    coded[c]);
	for (size_t n = 0; n < symbols; n++) {
		for (size_t c = 0; c < 2; c++) {
			map(points[c], 52, coded[c] + n * each, (int)mode.bits, 13, b->sig_b_dcm);
			for (size_t k = 27; k < 52 && (b->sig_b_mcs || !b->sig_b_dcm); k += 2)
				points[c][k] *= -1;
		}
		emit_header(s, 28, points[0], points[1]);
	}
}

static bool has_tone(const struct ofdma_user *u, int tone)
{
	return tone >= u->first_tone && tone <= u->last_tone &&
	       (u->last_tone - u->first_tone != 32 || abs(tone - (u->first_tone + 16)) > 3);
}

static int pilot_count(const struct ofdma_user *u)
{
	return u->pilots[4] ? 8 : u->pilots[2] ? 4 : 2;
}

static int data_tones(const struct ofdma_user *u)
{
	return pilot_count(u) == 2 ? 24 : u->last_tone + 1 - u->first_tone - pilot_count(u);
}

/* Every symbol is full, and the tail is the last of its bits. */
static int8_t *encode_user(const struct ofdma_user *u, size_t *each)
{
	uint8_t *data = allocate(MOST_BITS / 8, 1), packet[OFDMA_PACKET_BYTES];
	int8_t *coded = allocate(2L * MOST_BITS, 1);
	struct wiglan_mode mode;
	size_t bits;

	mcs_set(&mode, u->mcs, false);
	bits = conv_steps(mode.code, (data_tones(u) >> u->dcm) * (size_t)mode.bits);
	*each = conv_coded_bits(mode.code, bits);
	bits = bits * DATA_SYMBOLS - CONV_TAIL_BITS;
	memset(packet, (int)u->station_id, sizeof(packet));
	ampdu_write(data + 2, bits / 8 - 2, true, &(struct wiglan_packet){ packet, sizeof(packet) },
		    1);
	scramble(data, bits / 8 + 1, 1 + u->station_id % 127);
	conv_encode(mode.code, data, bits, CONV_TAIL_BITS, coded);
	return coded;
}

static void put_user(struct sender *s, const struct ofdma_user *u, const int8_t *coded, int symbol,
		     float polarity)
{
	const char *pattern = pilot_count(u) == 2 ? "+-" :
			      pilot_count(u) == 4 ? "+++-" :
						    "+++--+++";
	int count = data_tones(u), pilot = 0;
	int columns = count == 102 ? 17 : (count == 234 ? 26 : count / 3) >> u->dcm;
	cf32 points[234], *point = points;
	struct wiglan_mode mode;

	mcs_set(&mode, u->mcs, false);
	map(points, count, coded, (int)mode.bits, columns, u->dcm);
	for (int tone = u->first_tone; tone <= u->last_tone; tone++) {
		if (pilot < pilot_count(u) && tone == u->pilots[pilot])
			*tone_at(s, tone) =
				polarity *
				(float)sign_of(pattern[(symbol + pilot++) % pilot_count(u)]);
		else if (has_tone(u, tone))
			*tone_at(s, tone) = *point++;
	}
}

static void emit_users(struct sender *s, const struct ofdma_burst *b)
{
	double used = 242.0 * s->subchannels;
	const int8_t *coded[74];
	size_t each[74];

	for (int tone = -128 * s->subchannels; tone < 128 * s->subchannels; tone++)
		*tone_at(s, tone) = (float)he_short_training(s->subchannels, tone) * phasor(M_PI_4);
	emit(s, 80, used / 16);
	for (size_t i = 0; i < b->count; i++) {
		for (int tone = b->users[i].first_tone; tone <= b->users[i].last_tone; tone++)
			if (has_tone(&b->users[i], tone) && tone % 2 == 0)
				*tone_at(s, tone) =
					(float)he_long_training(s->subchannels, 2, tone);
		coded[i] = encode_user(&b->users[i], &each[i]);
	}
	emit(s, GUARD + 128, used / 2);
	for (int symbol = 0; symbol < DATA_SYMBOLS; symbol++) {
		float polarity = (float)prbs_sign(&s->polarity);

		for (size_t i = 0; i < b->count; i++)
			put_user(s, &b->users[i], coded[i] + symbol * each[i], symbol, polarity);
		emit(s, GUARD + 256, used);
	}
}

struct wiglan_samples ofdma_transmit(const struct ofdma_burst *b)
{
	static const size_t symbol_bits[] = { 26, 52, 78, 104, 156, 208 };
	uint8_t bytes[2][256] = { 0 };
	size_t first = write_sig_b(b, 0, bytes[0]), second = write_sig_b(b, 1, bytes[1]);
	size_t symbols =
		DIV_ROUND_UP(MAX(first, second), symbol_bits[b->sig_b_mcs] >> b->sig_b_dcm);
	size_t ticks = 80 * (3 + symbols + 1) + GUARD + 128 + DATA_SYMBOLS * (GUARD + 256L);
	uint64_t sig_a = b->sig_b_mcs << 1 | b->sig_b_dcm << 4 | 37 << 5 |
			 __builtin_ctz(b->width_mhz / 20) << 15 | MIN(symbols - 1, 15) << 18 |
			 2 << 23 | 127ULL << 26 | 1ULL << 33;
	struct sender s;

	start(&s, b->width_mhz, 3 * DIV_ROUND_UP(ticks, 80) - 4, sig_a);
	emit_sig_b(&s, b, bytes, symbols);
	emit_users(&s, b);
	return s.out;
}
