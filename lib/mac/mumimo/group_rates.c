// SPDX-License-Identifier: GPL-2.0
/* From channels to each member's SINR on each bin, and from that to its code and bits. */
#include <string.h>

#include "fec/code.h"
#include "mac/adapt/channel_forecast.h"
#include "mac/adapt/snr_thresholds.h"
#include "mac/mumimo/group_rates.h"
#include "ofdm/interpolate.h"

/* What estimation costs, and in the downlink the feedback's errors and the modulo too. */
#define MOST_BITS	 8 /* on a bin. The channels are not known well enough for more */
#define UPLINK_LOSS_DB	 0.5f
#define DOWNLINK_LOSS_DB 1.5f
#define WATER_GAP	 2.0f

/*
 * Power control: a member is heard at no more than this, nor further above the weakest than this.
 */
#define MOST_SNR_DB    34
#define MOST_SPREAD_DB 10

/* The code spans the band, so one part may fall this far short if the others make up for it. */
#define MOST_SHORTFALL_DB 2.5f
#define LDPC_CODES	  (WIGLAN_LDPC_5_6 - WIGLAN_LDPC_1_2 + 1)

/* For the channel between the bins that were fed back. */
#define ECHO_REACH     0.275f /* of the preamble's FFT, on each side of the mean delay */
#define FEEDBACK_ERROR 3e-4f  /* of the channel's power */

struct group_rater {
	struct wiglan_matrix channel, noise;
	struct mmse mmse;
	struct precoder precoder;
	struct wiglan_matrix coarse,
		fine; /* the channel's adjoint, before and after interpolation */
	struct payload_layout layouts[PAYLOAD_SIZES];
	unsigned int preamble_bins; /* that those are for */
	struct tones tones;
	float energy[MU_MEMBERS][WIGLAN_MAX_BINS];
	float interference[MU_MEMBERS]; /* downlink: from stale feedback, over the noise */
	float sinr[MU_MEMBERS][WIGLAN_MAX_BINS];
	float thresholds_db[LDPC_CODES][MOST_BITS + 1];
};

struct group_rater *group_rater_create(struct pool *pool)
{
	struct group_rater *p = pool_alloc(pool, 1, sizeof(*p));

	if (!p)
		return NULL;
	matrix_init(&p->channel, pool, WIGLAN_MAX_BINS);
	matrix_init(&p->fine, pool, WIGLAN_MAX_BINS);
	matrix_init(&p->coarse, pool, WIGLAN_MAX_BINS);
	matrix_init(&p->noise, pool, WIGLAN_MAX_BINS);
	mmse_init(&p->mmse, pool, WIGLAN_MAX_BINS);
	precoder_init(&p->precoder, pool);
	for (size_t code = 0; code < LDPC_CODES; code++)
		for (unsigned int bits = 1; bits <= MOST_BITS; bits++)
			p->thresholds_db[code][bits] =
				uniform_threshold_db(WIGLAN_LDPC_1_2 + code, bits);
	return p;
}

static float drift_of(const struct group *group, size_t member)
{
	return fmaxf(group->members[member].drift, 0);
}

/* The mean over the data bins, summed over the server's antennas. */
static float channel_power(const struct mac *mac, const struct known_channel *known)
{
	const struct ofdm_layout *layout = &mac->layout;
	float sum = 0;

	for (size_t i = 0; i < 2 * (size_t)mac->antennas * layout->bins; i++)
		sum += (float)layout->is_data[i & (layout->bins - 1)] * known->values[i] *
		       known->values[i];
	return sum / (float)layout->data_count;
}

/* Puts a member's channel, times @scale, on its parts of the band: a row down, or a column up. */
static void place_channel(struct group_rater *p, const struct mac *mac, const struct group *group,
			  size_t member, float scale)
{
	const struct ofdm_layout *layout = &mac->layout;
	const float *known = group->members[member].channel->values;
	struct wiglan_matrix *channel = &p->channel;

	for (size_t n = 0; n < layout->data_count; n++) {
		size_t bin = layout->data_bins[n];

		for (size_t a = 0;
		     group->parts[member] >> mu_part(layout, bin) & 1 && a < mac->antennas; a++)
			matrix_set(channel, group->down ? member : a, group->down ? a : member, bin,
				   scale * CMPLXF(known[2 * a * layout->bins + bin],
						  known[(2 * a + 1) * layout->bins + bin]));
	}
}

static float symbol_s(const struct mac *mac, const struct group *group)
{
	return (float)((double)mu_symbol_samples(&mac->layout, &group->mu) / mac_rate_hz(mac));
}

/* This is for linear detection. What cancellation adds is found by the margin. */
static void predict_uplink(struct group_rater *p, const struct mac *mac, struct group *group)
{
	float snr_db[MU_MEMBERS], ceiling_db = MOST_SNR_DB, ageing = 0, interval;

	for (size_t i = 0; i < group->count; i++) {
		snr_db[i] = (float)power_to_db(channel_power(mac, group->members[i].channel) /
					       (float)mac->antennas * MU_PARTS /
					       (float)__builtin_popcount(group->parts[i]));
		ceiling_db = fminf(ceiling_db, snr_db[i] + MOST_SPREAD_DB);
	}
	matrix_clear(&p->channel, mac->antennas, group->count);
	for (size_t i = 0; i < group->count; i++) {
		size_t first = i - group->mu.members[i].antenna; /* a node has one attenuator */

		group->attenuation_db[i] =
			(uint8_t)lrintf(CLAMP(snr_db[first] - ceiling_db, 0, 63));
		place_channel(p, mac, group, i,
			      (float)db_to_amplitude(-group->attenuation_db[i]) *
				      sqrtf(MU_PARTS / (float)__builtin_popcount(group->parts[i])));
		ageing += drift_of(group, i) * symbol_s(mac, group) * symbol_s(mac, group) *
			  (float)db_to_power(fminf(snr_db[i], ceiling_db));
	}
	group->mu.retrain_symbols = retraining_for(ageing, group->count);
	interval = group->mu.retrain_symbols ? (float)group->mu.retrain_symbols :
					       (float)frame_duration_s(mac) / symbol_s(mac, group);

	matrix_clear(&p->noise, mac->antennas, mac->antennas);
	for (size_t a = 0; a < mac->antennas; a++)
		for (size_t bin = 0; bin < mac->layout.bins; bin++)
			wiglan_real(&p->noise, a, a)[bin] = 1 + ageing * interval * interval / 2;
	mmse_solve(&p->mmse, &p->channel, &p->noise, 1);
	for (size_t i = 0; i < group->count; i++)
		for (size_t bin = 0; bin < mac->layout.bins; bin++)
			p->sinr[i][bin] = fmaxf(1 / wiglan_real(&p->mmse.error, i, i)[bin] - 1, 0);
}

static void place_downlink(struct group_rater *p, const struct mac *mac, const struct group *group)
{
	p->channel.bins = mac->layout.bins;
	matrix_clear(&p->channel, group->count, mac->antennas);
	for (size_t i = 0; i < group->count; i++) {
		const struct known_channel *known = group->members[i].channel;
		float age_s = known ? (float)((double)(group->frame + 1 - known->frame) *
					      frame_duration_s(mac)) :
				      0;

		p->interference[i] = 0;
		if (known)
			place_channel(p, mac, group, i, 1);
		if (known && group->count > 1)
			p->interference[i] = fminf(drift_of(group, i) * age_s * age_s, 1) *
					     channel_power(mac, known);
	}
}

/* The server's power is shared among the members and their bins by water-filling. */
static void design_downlink(struct group_rater *p, const struct mac *mac, const struct group *group,
			    const struct ofdm_layout *layout)
{
	struct tones *t = &p->tones;

	precoder_design(&p->precoder, &p->channel, mac->settings.precoding == PRECODING_INVERSION);

	t->count = group->count * layout->data_count;
	t->budget = (float)(mac->antennas * layout->data_count);
	for (size_t i = 0, n = 0; i < group->count; i++)
		for (size_t k = 0; k < layout->data_count; k++)
			t->tone[n++].gain = p->precoder.gains[i][layout->data_bins[k]] /
					    (1 + p->interference[i]);
	load_water_fill(t, WATER_GAP);
	memset(p->energy, 0, sizeof(p->energy));
	for (size_t i = 0, n = 0; i < group->count; i++) {
		for (size_t k = 0; k < layout->data_count; k++, n++) {
			size_t bin = layout->data_bins[k];

			p->energy[i][bin] = t->tone[n].energy;
			p->sinr[i][bin] = t->tone[n].energy * t->tone[n].gain;
		}
	}
}

static void predict_downlink(struct group_rater *p, const struct mac *mac, struct group *group)
{
	float ageing = 0;

	group->mu.modulo = (group->count > 1 && mac->settings.precoding == PRECODING_THP) ||
			   mac->settings.papr;
	group->mu.low_peaks = mac->settings.papr;
	place_downlink(p, mac, group);
	design_downlink(p, mac, group, &mac->layout);
	for (size_t i = 0; i < group->count; i++)
		ageing = fmaxf(ageing, drift_of(group, i) * symbol_s(mac, group) *
					       symbol_s(mac, group) *
					       channel_power(mac, group->members[i].channel));
	group->mu.retrain_symbols = retraining_for(ageing, group->count);
}

/* Moves the channel to the finer bins of long symbols, and returns their layout. */
static const struct ofdm_layout *refine(struct group_rater *p, const struct ofdm_layout *preamble,
					const struct mu_format *mu)
{
	const struct ofdm_layout *layout = mu_layout(preamble, p->layouts, mu);
	float values = (float)(p->channel.rows * p->channel.columns * preamble->data_count);

	if (p->preamble_bins != preamble->bins)
		payload_layouts_init(p->layouts, preamble);
	p->preamble_bins = preamble->bins;
	p->coarse.bins = preamble->bins;
	matrix_adjoint(&p->coarse, &p->channel);
	p->fine.bins = p->channel.bins = layout->bins;
	interpolate_channel(
		&p->fine, &p->coarse,
		&(struct interpolation){ preamble->is_data, layout->is_data,
					 ECHO_REACH * (float)preamble->bins,
					 FEEDBACK_ERROR * matrix_energy(&p->coarse) / values });
	matrix_adjoint(&p->channel, &p->fine);
	return layout;
}

struct precoder *group_precoder(struct group_rater *p, const struct mac *mac,
				const struct group *group)
{
	const struct ofdm_layout *layout = &mac->layout;

	place_downlink(p, mac, group);
	if (group->mu.bins)
		layout = refine(p, layout, &group->mu);
	design_downlink(p, mac, group, layout);
	precoder_load(&p->precoder, &p->channel, p->energy);
	return &p->precoder;
}

/* The SNR in dB that each part of the band is worth, to each constellation. */
struct worth {
	unsigned int parts;
	float db[MU_PARTS][MOST_BITS + 1];
};

static float spare_db(const struct worth *w, const float *thresholds_db, const uint8_t *bits)
{
	float sum = 0;

	for (size_t part = 0; part < MU_PARTS; part++)
		if (bits[part])
			sum += w->db[part][bits[part]] - thresholds_db[bits[part]];
	return sum;
}

/*
 * Adds bits one at a time, each where it costs least, while the parts together have SNR to spare.
 */
static bool load_parts(const struct worth *w, const float *thresholds_db, unsigned int least_bits,
		       uint8_t *bits)
{
	for (size_t part = 0; part < MU_PARTS; part++)
		bits[part] = (w->parts >> part & 1) * least_bits;
	if (spare_db(w, thresholds_db, bits) < 0)
		return false;
	for (;;) {
		float most_db = -MOST_SHORTFALL_DB;
		size_t best = MU_PARTS;

		for (size_t part = 0; part < MU_PARTS; part++) {
			size_t more = bits[part] + 1;

			if (bits[part] && more <= MOST_BITS &&
			    w->db[part][more] - thresholds_db[more] > most_db) {
				most_db = w->db[part][more] - thresholds_db[more];
				best = part;
			}
		}
		if (best == MU_PARTS)
			return true;
		bits[best]++;
		if (spare_db(w, thresholds_db, bits) < 0) {
			bits[best]--;
			return true;
		}
	}
}

static void choose_format(struct group_rater *p, const struct mac *mac, struct group *group,
			  size_t member)
{
	const struct ofdm_layout *layout = &mac->layout;
	float margin_db = (group->down ? DOWNLINK_LOSS_DB : UPLINK_LOSS_DB) +
			  group->members[member].margin_db;
	size_t per_part = layout->data_count / MU_PARTS;
	struct worth worth = { group->parts[member] };
	float sinr[WIGLAN_MAX_BINS];

	for (size_t n = 0; n < layout->data_count; n++)
		sinr[n] = p->sinr[member][layout->data_bins[n]];
	for (size_t part = 0; part < MU_PARTS; part++)
		for (unsigned int bits = 1; bits <= MOST_BITS; bits++)
			worth.db[part][bits] =
				(float)power_to_db(effective_snr(
					WIGLAN_LDPC_1_2, bits, sinr + part * per_part, per_part)) -
				margin_db;

	group->rates[member] = 0;
	for (size_t code = 0; code < LDPC_CODES; code++) {
		struct mu_member trial = { WIGLAN_LDPC_1_2 + code,
					   .antenna = group->mu.members[member].antenna };
		/* The modulo costs BPSK more than it is worth. */
		bool works = load_parts(&worth, p->thresholds_db[code], group->mu.modulo ? 2 : 1,
					trial.bits);
		float rate = 0;

		for (size_t part = 0; part < MU_PARTS; part++)
			rate += code_rate(trial.code) * (float)trial.bits[part] / MU_PARTS;
		if (!code || (works && rate > group->rates[member])) {
			group->mu.members[member] = trial;
			group->rates[member] = rate;
			group->works[member] = works;
		}
	}
}

void group_rate(struct group_rater *p, const struct mac *mac, struct group *group)
{
	p->channel.bins = mac->layout.bins;
	p->noise.bins = mac->layout.bins;
	mmse_set_bins(&p->mmse, mac->layout.bins);
	group->mu.count = group->count;
	(group->down ? predict_downlink : predict_uplink)(p, mac, group);
	for (size_t i = 0; i < group->count; i++)
		choose_format(p, mac, group, i);
}
