// SPDX-License-Identifier: GPL-2.0
/* From a burst's headers to its packets, or to the reason why it is skipped. */
#include <errno.h>
#include <string.h>

#include "ofdm/stretch.h"
#include "phy/dot11/rx/receiver.h"

#define MIN_SNR 0.4f /* -4 dB, well below what 6 Mb/s needs on one antenna */

/* A duplicate's weakest subchannel has more than these shares of the strongest, and of its noise.
 */
#define LEAST_SHARE 0.05f
#define LEAST_SNR   0.35f

#define HARMLESS_LEAKAGE 0.03f /* times the number of points: 15 dB below what they can bear */

/*
 * One parity bit is weak proof of a header. To be reported without an FCS, a packet needs a
 * preamble clearly above the noise and across the band, and pilots that bear it out. After a
 * preamble that is far above it, the pilots may have been lost with some samples.
 */
static bool is_surely_a_burst(const struct dot11_rx *d)
{
	const struct tracker *tracker = &d->ofdm.demodulator.tracker;
	const struct preamble *preamble = &d->acquirer.preamble;

	return preamble->snr > 0.8f && preamble->flatness > 0.3f &&
	       (preamble->snr > 30 || 2 * tracker->agreement > (float)tracker->symbols);
}

static float subchannel_energy(const struct wiglan_matrix *m, size_t first)
{
	float sum = 0;

	for (size_t at = first; at < matrix_floats(m); at += m->bins)
		sum += dsp.dot(m->values + at, m->values + at, DOT11A_BINS);
	return sum;
}

/* L-SIG tells no width, so a duplicate shows only by being on every subchannel. */
static bool fills_the_width(const struct dot11_rx *d)
{
	float weakest = INFINITY, strongest = 0;

	if (d->fields.subchannels == 1)
		return true;
	for (size_t first = 0; first < d->ofdm.layout.bins; first += DOT11A_BINS) {
		float noise = subchannel_energy(&d->acquirer.preamble.difference, first) / 2;
		float signal = subchannel_energy(&d->ofdm.channel, first) - noise / 2;

		weakest = fminf(weakest, signal > LEAST_SNR * noise ? signal : 0);
		strongest = fmaxf(strongest, signal);
	}
	return weakest > LEAST_SHARE * strongest;
}

/* Noise can make 802.11a look like a later format, so its FCS has the last word. */
static enum rx_outcome receive_legacy(struct dot11_rx *d, struct ppdu *p,
				      struct wiglan_burst *burst)
{
	struct data_field sizes;

	if (!fills_the_width(d))
		return RX_NO_SYNC;
	if (!ofdm_rx_has_samples(&d->ofdm, ppdu_samples(p)))
		return RX_SHORT;
	ofdm_rx_foresee(&d->ofdm, ppdu_samples(p));
	data_field_plan(&sizes, p);
	data_receive(&d->data, p, &sizes, burst);
	if (burst->packets->fcs_ok)
		return RX_BURST;
	return !d->classifier.doubtful && is_surely_a_burst(d) ? RX_BURST : RX_BAD_HEADER;
}

static enum wiglan_skip reason_to_skip(const struct dot11_rx *d, const struct ppdu *p)
{
	struct data_field sizes;

	if (p->mode.streams > d->ofdm.rx->config.antennas && p->symbols)
		return WIGLAN_SKIP_STREAMS;
	if (p->skipped || ppdu_samples(p) > WIGLAN_MAX_BURST_SAMPLES)
		return WIGLAN_SKIP_FORMAT;
	return p->symbols && data_field_plan(&sizes, p) ? WIGLAN_SKIP_NONE : WIGLAN_SKIP_NO_DATA;
}

static enum rx_outcome skip(const struct dot11_rx *d, const struct ppdu *p, enum wiglan_skip reason,
			    struct wiglan_burst *burst)
{
	bool by_l_sig = is_padded(p) || (!p->symbols && p->legacy_length);
	struct data_field sizes;

	burst->skipped = reason;
	burst->samples = (by_l_sig ? ppdu_legacy_end(p) : ppdu_end(p)) * d->fields.subchannels;
	burst->psdu_bytes = p->psdu_bytes;
	if (is_padded(p) && !p->skipped && p->symbols && p->mode.streams &&
	    data_field_plan(&sizes, p))
		burst->psdu_bytes = sizes.psdu_bytes;
	return RX_BURST;
}

static void receive_user(struct dot11_rx *d, struct ppdu *p, struct wiglan_burst *burst)
{
	struct ofdm_rx *o = &d->ofdm;
	struct demodulator *demodulator = &o->demodulator;
	struct data_field sizes;
	struct ofdm_field field;

	data_field_plan(&sizes, p);
	field = data_field(&d->fields, p, &sizes);
	if (is_he(p)) {
		float leakage =
			stretch_leakage(field.layout->bins, demodulator->tracker.delay.rate);

		demodulator_retune(demodulator);
		demodulator->unstretches = ldexpf(leakage, (int)p->mode.bits) > HARMLESS_LEAKAGE;
	}
	sounder_run(&d->sounder, p, &d->fields.plan);
	ofdm_rx_start_field(o, field, NULL);
	ofdm_rx_set_channel(o, &d->sounder.rotated, NULL);
	sounder_place_window(&d->sounder, p);
	data_receive(&d->data, p, &sizes, burst);
}

static void add_users_channel(struct dot11_rx *d)
{
	const struct wiglan_matrix *own = &d->sounder.channel;
	const uint8_t *is_used = d->fields.plan.layout.is_used;

	for (size_t bin = 0; bin < own->bins; bin++) {
		d->measured[bin] |= is_used[bin];
		for (size_t a = 0; is_used[bin] && a < own->rows; a++)
			for (size_t stream = 0; stream < own->columns; stream++)
				matrix_set(&d->channel, a, stream, bin,
					   matrix_get(own, a, stream, bin));
	}
}

static unsigned int most_streams(const struct ppdu *users, size_t count)
{
	unsigned int most = 0;

	for (size_t i = 0; i < count; i++)
		most = MAX(most, space_time_streams(&users[i].mode));
	return most;
}

static void receive_users(struct dot11_rx *d, size_t count, struct wiglan_burst *burst)
{
	struct ofdm_rx *o = &d->ofdm;

	matrix_clear(&d->channel, o->rx->config.antennas, most_streams(d->users, count));
	memset(d->measured, 0, sizeof(d->measured));
	d->before_users = o->demodulator;
	for (size_t i = 0; i < count; i++) {
		o->demodulator = d->before_users;
		receive_user(d, &d->users[i], burst);
		add_users_channel(d);
	}
}

/* Keeps those of the @count users that can be decoded, and returns their number. */
static size_t choose_users(struct dot11_rx *d, size_t count, enum wiglan_skip *reason)
{
	size_t kept = 0;

	*reason = WIGLAN_SKIP_FORMAT;
	for (size_t i = 0; i < count; i++) {
		enum wiglan_skip own = reason_to_skip(d, &d->users[i]);

		if (own)
			*reason = own;
		else
			d->users[kept++] = d->users[i];
	}
	return kept;
}

static enum rx_outcome receive_later_format(struct dot11_rx *d, struct wiglan_burst *burst)
{
	struct ppdu common = d->users[0];
	struct ofdm_rx *o = &d->ofdm;
	enum wiglan_skip reason;
	size_t count = 1;

	if (ppdu_subchannels(&common) < d->fields.subchannels)
		return RX_NO_SYNC;
	if (ppdu_subchannels(&common) > d->fields.subchannels)
		return skip(d, &common, WIGLAN_SKIP_WIDTH, burst);
	if (common.mode.ppdu == WIGLAN_PPDU_MULTI_USER && !common.skipped) {
		enum rx_outcome outcome = read_he_sig_b(&d->classifier, &common, d->users, &count);

		if (outcome != RX_BURST)
			return outcome;
	}
	count = choose_users(d, count, &reason);
	if (!count) {
		d->users[0] = common;
		return skip(d, &common, reason, burst);
	}
	if (!ofdm_rx_has_samples(o, ppdu_samples(&common)))
		return RX_SHORT;
	ofdm_rx_foresee(o, ppdu_samples(&common));

	sounder_start(&d->sounder, &common, most_streams(d->users, count));
	if (count > 1)
		receive_users(d, count, burst);
	else
		receive_user(d, d->users, burst);
	burst->channel = o->rx->details.channel = count > 1 ? &d->channel : &d->sounder.channel;
	burst->samples = ppdu_extended_samples(&common);
	burst->noise = &o->noise;
	burst->training_rounds = 1;
	burst->sounding_sample = MAX(d->sounder.sounded_at, 0);
	o->rx->details.measured = count > 1 ? d->measured : d->fields.plan.layout.is_used;
	o->rx->details.raw = &d->sounder.raw;
	o->rx->details.raw_measured = d->sounder.raw_measured;
	return RX_BURST;
}

static enum rx_outcome receive(struct wiglan_rx *rx, struct wiglan_burst *burst)
{
	struct dot11_rx *d = rx->state;
	struct ppdu *p = d->users;
	enum rx_outcome outcome = dot11_classify(&d->classifier, d->acquirer.preamble.snr, p);

	if (outcome != RX_BURST)
		return outcome;
	d->data.used_bytes = 0;
	outcome = p->waveform == WIGLAN_WAVEFORM_11A ? receive_legacy(d, p, burst) :
						       receive_later_format(d, burst);
	burst->waveform = p->waveform;
	burst->mode = p->mode;
	rx->details.data_sample = ppdu_data_start(p) * d->fields.subchannels;
	rx->details.headers = d->users;
	return outcome;
}

int dot11_create_rx(struct wiglan_rx *rx, struct wiglan_error *err)
{
	struct acquire_rules rules = { .min_snr = MIN_SNR, .forgiving = true, .receive = receive };
	struct dot11_rx *d = rx->state;
	struct ofdm_layout layout;

	if (dot11a_layout(&layout, &rx->config, err))
		return -EINVAL;
	/* The copies on the subchannels gain the headers more than smoothing would. */
	rules.rough_channel = layout.bins > DOT11A_BINS;
	ofdm_rx_init(&d->ofdm, rx, &layout);
	acquirer_init(&d->acquirer, &d->ofdm, rules);
	dot11_fields_init(&d->fields, &rx->pool, &d->ofdm.layout);
	classifier_init(&d->classifier, &d->ofdm, &d->fields);
	sounder_init(&d->sounder, &d->ofdm, &d->acquirer.preamble);
	matrix_init(&d->channel, &rx->pool, HE_STRETCH * layout.bins);
	data_rx_init(&d->data, &d->ofdm);
	return 0;
}

int dot11_next(struct wiglan_rx *rx, const struct wiglan_samples *in, size_t *position,
	       struct wiglan_burst *burst)
{
	struct dot11_rx *d = rx->state;

	return acquirer_next(&d->acquirer, in, position, burst);
}
