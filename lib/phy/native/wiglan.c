// SPDX-License-Identifier: GPL-2.0
/*
 * The wiglan waveform:
 *
 *	short training | long training | (extension) | header | MIMO training | payload
 */
#include "phy/native/wiglan.h"
#include "base/error.h"
#include "base/util.h"
#include "fec/code.h"
#include "fec/scrambler.h"
#include "phy/chain/acquire.h"
#include "phy/chain/detector.h"
#include "phy/native/header.h"

struct receiver {
	struct native_rx native;
	struct acquirer acquirer;
};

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
	if (modulator_check_window(config->window_samples, prefix, err))
		return -EINVAL;

	*layout = (struct ofdm_layout){
		.bins = bins,
		.prefix = prefix,
		.short_periods = OFDM_MAX_SHORT_PERIODS,
		.long_guard = MAX(bins / 2, prefix),
		.bin_amplitude = (float)(db_to_amplitude(LEVEL_DBFS) / sqrt(used)),
		.phase_walk = 0.005f,
	};
	for (int odd = 1 - pilots; odd < pilots; odd += 2)
		layout_add_pilot(layout, odd * edge / pilots, odd % 8 == 3 ? -1 : 1);
	layout_fill_data(layout, edge);
	set_chirp(layout->short_training, bins, edge, 4, sqrtf((float)used / (float)short_tones));
	set_chirp(layout->long_training, bins, edge, 1, 1);
	return 0;
}

static size_t sent_bits(const struct wiglan_mode *mode, size_t bytes)
{
	return code_coded_bits(mode->code, bytes) << mode->doublings;
}

/* The length of a burst up to the end of the first @bytes of its payload. */
static size_t samples_up_to(const struct ofdm_layout *layout, const struct format *format,
			    size_t symbol_bits, size_t bytes)
{
	return layout_burst_samples(layout, header_symbols(layout, format->mode.robust)) +
	       format_symbols(format, symbol_bits, sent_bits(&format->mode, bytes)) *
		       format_symbol_samples(format, layout);
}

static size_t symbol_bits_of(const struct ofdm_layout *layout, const struct wiglan_mode *mode)
{
	return format_symbol_bits(&(struct format){ *mode }, layout);
}

/*
 * The longer an estimate is used, the more training repays. A short plain burst needs none, nor
 * does a robust one, whose extension is better. One antenna's rounds are cheap, and two of them
 * would say little about the noise.
 */
static struct format choose_format(const struct ofdm_layout *layout, unsigned int antennas,
				   const struct wiglan_mode *mode, size_t symbol_bits, size_t bytes)
{
	struct format format = { *mode, antennas };
	size_t symbols = format_symbols(&format, symbol_bits, sent_bits(mode, bytes));

	if (!layout_has_preamble(layout))
		return format;
	if (mode->retrain_symbols)
		symbols = MIN(symbols, mode->retrain_symbols);
	if (mode->robust)
		format.training_rounds = format_needs_training(mode) ? 4 : 0;
	else if (symbols >= 400 * MAX(mode->bins / layout->bins, 1) ||
		 (mode->bins && antennas == 1 && symbols >= 32))
		format.training_rounds = 4;
	else if (symbols >= 32 || mode->table || mode->bins)
		format.training_rounds = 2;
	else
		format.training_rounds = format_needs_training(mode);
	if (mode->sounding)
		format.training_rounds =
			MAX(format.training_rounds,
			    mode->robust ? MAX(mode->sounding, 4) : mode->sounding);
	return format;
}

static size_t airtime(const struct ofdm_layout *layout, unsigned int antennas,
		      const struct wiglan_mode *mode, size_t symbol_bits, size_t bytes)
{
	struct format format = choose_format(layout, antennas, mode, symbol_bits, bytes);

	return samples_up_to(layout, &format, symbol_bits, bytes);
}

size_t wiglan_airtime(const struct ofdm_layout *layout, unsigned int antennas,
		      const struct wiglan_mode *mode, size_t payload_bytes)
{
	return airtime(layout, antennas, mode, symbol_bits_of(layout, mode), payload_bytes);
}

size_t wiglan_capacity(const struct ofdm_layout *layout, unsigned int antennas,
		       const struct wiglan_mode *mode, size_t samples)
{
	size_t symbol_bits = symbol_bits_of(layout, mode), bytes = 0;

	for (size_t step = WIGLAN_MAX_BURST_BYTES / 2; step; step /= 2)
		if (airtime(layout, antennas, mode, symbol_bits, bytes + step) <= samples)
			bytes += step;
	return bytes;
}

static size_t request_bytes(const struct tx_request *request)
{
	size_t bytes = 0;

	for (size_t i = 0; i < request->count; i++)
		bytes += aggregate_bytes(request->packets[i].length);
	return bytes;
}

ssize_t native_samples(const struct native_tx *t, const struct tx_request *request,
		       struct wiglan_error *err)
{
	struct format format = { request->mode, t->ofdm.antennas };
	size_t bytes;

	if (format_check(&format, &t->ofdm.layout, err))
		return -EINVAL;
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

	return (ssize_t)wiglan_airtime(&t->ofdm.layout, t->ofdm.antennas, &request->mode, bytes);
}

struct header native_header(const struct native_tx *t, const struct tx_request *request)
{
	size_t bytes = request_bytes(request),
	       bits = symbol_bits_of(&t->ofdm.layout, &request->mode);

	return (struct header){ choose_format(&t->ofdm.layout, t->ofdm.antennas, &request->mode,
					      bits, bytes),
				request->count, bytes };
}

void native_send_payload(struct native_tx *t, const struct header *header,
			 const struct wiglan_packet *packets, uint8_t *payload)
{
	const struct wiglan_mode *mode = &header->format.mode;

	aggregate_write(payload, packets, header->packets);
	scramble(payload, header->payload_bytes, mode->scrambler);
	native_tx_start_field(t, header->format);
	ofdm_tx_payload(&t->ofdm, mode->code, payload, header->payload_bytes);
}

/* Returns how many bytes it decoded: all, or up to the block in which the samples end. */
static size_t decode_payload(struct native_rx *r, const struct header *header, bool cut_off)
{
	enum wiglan_code code = header->format.mode.code;
	size_t bytes = cut_off ? 0 : header->payload_bytes;
	struct ofdm_rx *o = &r->ofdm;
	size_t symbol_bits = symbol_bits_of(&o->layout, &header->format.mode);

	while (bytes < header->payload_bytes &&
	       ofdm_rx_has_samples(o,
				   samples_up_to(&o->layout, &header->format, symbol_bits, bytes)))
		bytes = MIN(bytes + code_block_bytes(code), header->payload_bytes);
	native_rx_start_field(r, header->format);
	ofdm_rx_payload(o, code, o->rx->payload, bytes);
	scramble(o->rx->payload, bytes, header->format.mode.scrambler);
	return bytes;
}

static void describe_training(struct native_rx *r, struct wiglan_burst *burst)
{
	const struct ofdm_layout *layout = &r->ofdm.layout;
	struct burst_details *details = &r->ofdm.rx->details;
	const struct format *f = &r->format;

	details->data_sample = layout_symbol_start(layout, header_symbols(layout, f->mode.robust)) +
			       format_lead_symbols(f) * format_symbol_samples(f, layout);
	if (!f->training_rounds)
		return;
	native_rx_describe(r, burst);
	details->channel = burst->channel;
	details->raw = r->own ? &r->raw : &r->ofdm.unrefined;
	details->measured = details->raw_measured = layout->is_data;
}

/* Training is not circular, and nor need a space-time code or a payload with lowered peaks be. */
static void learn_imbalance(struct native_rx *r, const struct wiglan_burst *burst, size_t samples)
{
	struct demodulator *d = &r->ofdm.demodulator;

	if (format_has_probe(&r->format) && !burst->cut_off)
		imbalance_learn(&d->imbalance, d->in, d->end,
				samples - r->ofdm.rx->details.data_sample, d->sync.dc);
}

enum rx_outcome native_receive_payload(struct native_rx *r, const struct header *header,
				       struct wiglan_burst *burst)
{
	const struct ofdm_layout *layout = &r->ofdm.layout;
	size_t samples =
		samples_up_to(layout, &header->format, symbol_bits_of(layout, &header->format.mode),
			      header->payload_bytes);
	struct wiglan_rx *rx = r->ofdm.rx;

	if (samples > WIGLAN_MAX_BURST_SAMPLES)
		return RX_BAD_HEADER;
	burst->cut_off = !ofdm_rx_has_samples(
		&r->ofdm, samples + native_rx_place_window(r, &header->format.mode));
	if (burst->cut_off && rx->more)
		return RX_SHORT;

	ofdm_rx_foresee(&r->ofdm, samples);
	burst->mode = header->format.mode;
	burst->count = aggregate_read(rx->payload, decode_payload(r, header, burst->cut_off),
				      rx->packets, header->packets);
	while (burst->cut_off && burst->count && !rx->packets[burst->count - 1].fcs_ok)
		burst->count--;
	burst->unframed = header->packets - burst->count;
	describe_training(r, burst);
	learn_imbalance(r, burst, samples);
	return RX_BURST;
}

static int create_tx(struct wiglan_tx *tx, struct wiglan_error *err)
{
	struct ofdm_layout layout;

	if (wiglan_layout(&layout, &tx->config, err))
		return -EINVAL;
	native_tx_init(tx->state, tx, &layout);
	return 0;
}

static ssize_t burst_samples(const struct wiglan_tx *tx, const struct tx_request *request,
			     struct wiglan_error *err)
{
	return native_samples(tx->state, request, err);
}

static size_t send_burst(struct wiglan_tx *tx, const struct tx_request *request,
			 const struct wiglan_samples *out)
{
	struct native_tx *t = tx->state;
	struct header header = native_header(t, request);

	ofdm_tx_begin(&t->ofdm, out);
	header_transmit(t, &header);
	native_send_payload(t, &header, request->packets, tx->payload);
	return ofdm_tx_finish(&t->ofdm);
}

static enum rx_outcome receive(struct wiglan_rx *rx, struct wiglan_burst *burst)
{
	struct receiver *r = rx->state;
	struct header header;
	enum rx_outcome outcome = header_receive(&r->native, &header);

	return outcome == RX_BURST ? native_receive_payload(&r->native, &header, burst) : outcome;
}

static int create_rx(struct wiglan_rx *rx, struct wiglan_error *err)
{
	struct receiver *r = rx->state;
	struct ofdm_layout layout;

	if (wiglan_layout(&layout, &rx->config, err))
		return -EINVAL;
	native_rx_init(&r->native, rx, &layout);
	r->native.preamble = &r->acquirer.preamble;
	detector_init_uplink(&rx->stages.uplink_detector, &rx->pool);
	acquirer_init(
		&r->acquirer, &r->native.ofdm,
		(struct acquire_rules){ NATIVE_MIN_SNR, .wide_offsets = true, .receive = receive });
	return 0;
}

static int next(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
		struct wiglan_burst *burst)
{
	struct receiver *r = rx->state;

	return acquirer_next(&r->acquirer, in, position, burst);
}

const struct waveform wiglan_waveform = {
	.default_rate_hz = 150e6,
	.tx_size = sizeof(struct native_tx),
	.rx_size = sizeof(struct receiver),
	.create_tx = create_tx,
	.create_rx = create_rx,
	.samples = burst_samples,
	.send = send_burst,
	.next = next,
	.layout = wiglan_layout,
};
