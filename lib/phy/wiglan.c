// SPDX-License-Identifier: GPL-2.0
/*
 * The wiglan waveform:
 *
 *	short training | long training | header | MIMO training | payload
 */
#include "phy/wiglan.h"
#include "base/error.h"
#include "base/util.h"
#include "fec/scrambler.h"
#include "phy/header.h"

#define LEVEL_DBFS  (-15)
#define BLOCK_BYTES 1024 /* the payload is coded in blocks of this, each with its own tail */

/* A chirp over every @spacing'th bin up to @edge: flat in frequency and nearly so in time. */
static void set_chirp(cf32 *bins, size_t size, int edge, int spacing, float amplitude)
{
	int tones = edge / spacing;

	for (int k = -tones; k <= tones; k++)
		if (k)
			bins[fft_bin((long)k * spacing, size)] =
				amplitude * phasor(M_PI * k * k / (2 * tones + 1));
}

static int wiglan_layout(struct ofdm_layout *layout, const struct wiglan_phy_config *config,
			 struct wiglan_error *err)
{
	unsigned int bins = config->bins ? config->bins : 128;
	unsigned int prefix = config->prefix_samples ? config->prefix_samples : 64;
	int pilots = MAX((int)bins / 32, 4), data = bins == 64 ? 48 : (int)bins / 8 * 7;
	int used = data + pilots, edge = used / 2, short_tones = edge / 4 * 2;

	if (bins < 64 || bins > WIGLAN_MAX_BINS || !powerof2(bins))
		return fail(err, EINVAL, "bins is %u; it must be 64, 128, 256 or 512", bins);
	if (prefix < 8 || prefix > bins)
		return fail(err, EINVAL, "prefix is %u; with %u bins it must be 8 to %u samples",
			    prefix, bins, bins);

	*layout = (struct ofdm_layout){
		.bins = bins,
		.prefix = prefix,
		.short_periods = OFDM_MAX_SHORT_PERIODS,
		.long_guard = MAX(bins / 2, prefix),
		.bin_amplitude = (float)(db_to_amplitude(LEVEL_DBFS) / sqrt(used)),
	};
	for (int odd = 1 - pilots; odd < pilots; odd += 2)
		layout_add_pilot(layout, odd * edge / pilots, odd % 8 == 3 ? -1 : 1);
	layout_fill_data(layout, edge);
	set_chirp(layout->short_training, bins, edge, 4, sqrtf((float)used / (float)short_tones));
	set_chirp(layout->long_training, bins, edge, 1, 1);
	return 0;
}

static size_t common_divisor(size_t a, size_t b)
{
	while (b) {
		size_t rest = a % b;

		a = b;
		b = rest;
	}
	return a;
}

/*
 * Steps through the slots by the golden section of their number, so that any run of coded bits is
 * spread evenly over the band. The step is prime to that number, so it visits every stream and bit.
 */
static void wiglan_interleaver(uint16_t *slots, size_t count, unsigned int bits)
{
	size_t step = count * 382 / 1000, slot = 0;

	while (common_divisor(step, count) != 1)
		step++;
	for (size_t k = 0; k < count; k++) {
		slots[k] = (uint16_t)slot;
		slot += slot + step < count ? step : step - count;
	}
}

static size_t block_coded_bits(enum wiglan_code code, size_t bytes)
{
	return bytes ? conv_coded_bits(code, 8 * bytes + CONV_TAIL_BITS) : 0;
}

static size_t payload_symbols(const struct ofdm_layout *layout, const struct wiglan_mode *mode,
			      size_t bytes)
{
	size_t bits = bytes / BLOCK_BYTES * block_coded_bits(mode->code, BLOCK_BYTES) +
		      block_coded_bits(mode->code, bytes % BLOCK_BYTES);

	return DIV_ROUND_UP(bits, (size_t)layout->data_count * mode->streams * mode->bits);
}

/* The symbols after the preamble, up to the end of the first @bytes of the payload. */
static size_t symbols_up_to(const struct ofdm_layout *layout, const struct header *header,
			    size_t bytes)
{
	return header_symbols(layout) + (size_t)header->training_rounds * header->antennas +
	       payload_symbols(layout, &header->mode, bytes);
}

/* Longer bursts repay more training. A short one on one stream makes do with the preamble. */
static struct header plan_header(const struct ofdm_layout *layout, unsigned int antennas,
				 const struct wiglan_mode *mode, size_t bytes)
{
	struct header header = { .mode = *mode, .antennas = antennas, .payload_bytes = bytes };
	size_t symbols = payload_symbols(layout, mode, bytes);

	if (symbols >= 400)
		header.training_rounds = 4;
	else if (symbols >= 32)
		header.training_rounds = 2;
	else
		header.training_rounds = mode->streams > 1;
	return header;
}

size_t wiglan_airtime(const struct ofdm_layout *layout, unsigned int antennas,
		      const struct wiglan_mode *mode, size_t payload_bytes)
{
	struct header header = plan_header(layout, antennas, mode, payload_bytes);

	return layout_burst_samples(layout, symbols_up_to(layout, &header, payload_bytes));
}

static size_t request_bytes(const struct tx_request *request)
{
	size_t bytes = 0;

	for (size_t i = 0; i < request->count; i++)
		bytes += aggregate_bytes(request->packets[i].length);
	return bytes;
}

static ssize_t wiglan_symbols(const struct wiglan_tx *tx, const struct tx_request *request,
			      struct wiglan_error *err)
{
	const struct wiglan_mode *mode = &request->mode;
	struct header header;
	size_t bytes;

	if (!mode->streams || mode->streams > tx->antennas)
		return fail(err, EINVAL,
			    "streams is %u; it must be 1 to %u, the number of antennas",
			    mode->streams, tx->antennas);
	if (!mode->bits || mode->bits > WIGLAN_MAX_BITS)
		return fail(err, EINVAL, "bits is %u; it must be 1 to 8", mode->bits);
	if ((unsigned int)mode->code > WIGLAN_CONV_5_6)
		return fail(err, EINVAL, "there is no code %d", mode->code);
	if (!request->count || request->count > WIGLAN_MAX_BURST_PACKETS)
		return fail(err, EMSGSIZE, "the burst has %zu packets; it must have 1 to %d",
			    request->count, WIGLAN_MAX_BURST_PACKETS);
	for (size_t i = 0; i < request->count; i++)
		if (!request->packets[i].length ||
		    request->packets[i].length > WIGLAN_MAX_PACKET_BYTES)
			return fail(err, EMSGSIZE, "a packet has %zu bytes; it must have 1 to %d",
				    request->packets[i].length, WIGLAN_MAX_PACKET_BYTES);
	bytes = request_bytes(request);
	if (bytes > WIGLAN_MAX_BURST_BYTES)
		return fail(err, EMSGSIZE, "the burst has %zu bytes; the limit is %d", bytes,
			    WIGLAN_MAX_BURST_BYTES);

	header = plan_header(&tx->layout, tx->antennas, mode, bytes);
	return (ssize_t)symbols_up_to(&tx->layout, &header, bytes);
}

static void wiglan_transmit(struct wiglan_tx *tx, const struct tx_request *request)
{
	const struct wiglan_mode *mode = &request->mode;
	size_t bytes = request_bytes(request);
	struct header header = plan_header(&tx->layout, tx->antennas, mode, bytes);

	header.packets = request->count;
	header_transmit(tx, &header);
	tx_training(tx, header.training_rounds);

	aggregate_write(tx->payload, request->packets, request->count);
	scramble(tx->payload, bytes, mode->scrambler);
	tx_set_loading(tx, mode->streams, mode->bits);
	for (size_t at = 0; at < bytes; at += BLOCK_BYTES)
		tx_block(tx, mode->code, tx->payload + at, 8 * MIN(bytes - at, BLOCK_BYTES),
			 CONV_TAIL_BITS);
	tx_flush(tx);
}

/* Returns how many bytes it decoded: all, or up to the block in which the samples end. */
static size_t receive_payload(struct wiglan_rx *rx, const struct header *header)
{
	enum wiglan_code code = header->mode.code;
	size_t at = 0;

	rx_set_loading(rx, header->mode.bits);
	while (at < header->payload_bytes &&
	       rx_has_symbols(rx, symbols_up_to(&rx->layout, header, at + 1))) {
		size_t bytes = MIN(header->payload_bytes - at, BLOCK_BYTES);

		rx_decode(rx, code, rx_soft_bits(rx, block_coded_bits(code, bytes)),
			  rx->payload + at, 8 * bytes);
		at += bytes;
	}
	scramble(rx->payload, at, header->mode.scrambler);
	return at;
}

static enum rx_outcome wiglan_receive(struct wiglan_rx *rx, struct wiglan_burst *burst)
{
	struct header header;
	enum rx_outcome outcome = header_receive(rx, &header);
	size_t symbols;

	if (outcome != RX_BURST)
		return outcome;
	symbols = symbols_up_to(&rx->layout, &header, header.payload_bytes);
	if (layout_burst_samples(&rx->layout, symbols) > WIGLAN_MAX_BURST_SAMPLES)
		return RX_BAD_HEADER;
	burst->cut_off = !rx_has_symbols(rx, symbols);
	if (burst->cut_off && rx->more)
		return RX_SHORT;

	if (header.training_rounds)
		rx_training(rx, header.antennas, header.training_rounds, header.mode.streams);
	burst->mode = header.mode;
	burst->count = aggregate_read(rx->payload, receive_payload(rx, &header), rx->packets,
				      header.packets);
	while (burst->cut_off && burst->count && !rx->packets[burst->count - 1].fcs_ok)
		burst->count--;
	burst->unframed = header.packets - burst->count;
	return RX_BURST;
}

const struct waveform wiglan_waveform = {
	.default_rate_hz = 150e6,
	.min_snr = 0.05f,
	.interleaver = wiglan_interleaver,
	.layout = wiglan_layout,
	.symbols = wiglan_symbols,
	.transmit = wiglan_transmit,
	.receive = wiglan_receive,
};
