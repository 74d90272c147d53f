// SPDX-License-Identifier: GPL-2.0
/* A burst is made at its own width, and then brought to the radio's rate and to its place. */
#include <stdlib.h>

#include "base/error.h"
#include "dsp/interpolator.h"
#include "fec/scrambler.h"
#include "phy/dot11/tx/request.h"
#include "phy/dot11/tx/sender.h"
#include "phy/injector.h"

#define WIDTHS 4
#define TAPS   128 /* which leave 802.11ax's outermost tones alone */
#define PIECE  256

struct injector {
	struct pool pool;
	/* The OFDM formats share a transmitter for each width and number of antennas. */
	struct wiglan_tx *ofdm[WIDTHS][WIGLAN_MAX_ANTENNAS], *dsss;
	struct interpolator interpolators[WIDTHS];
	cf32 *burst;
	double clock;
	unsigned int rate_msps; /* at that clock; 0 if it is not whole */
	unsigned int widest_mhz, antennas;
};

static void release(void *tx)
{
	wiglan_tx_destroy(tx);
}

static struct wiglan_tx *add_transmitter(struct injector *in, struct wiglan_phy_config config)
{
	struct wiglan_tx *tx = wiglan_tx_create(&config, NULL);

	pool_adopt(&in->pool, tx, release);
	return tx;
}

struct injector *injector_create(double rate_hz, unsigned int antennas, struct wiglan_error *err)
{
	struct injector *in = calloc(1, sizeof(*in));
	double msps = fmax(rate_hz / 1e6, SUBCHANNEL_MHZ);

	error_set(err, "no memory for the transmitters");
	if (!in)
		return NULL;
	in->clock = rate_hz / 1e6 / msps;
	in->rate_msps = msps == rint(msps) ? lrint(msps) : 0;
	in->antennas = antennas;
	in->burst =
		pool_alloc(&in->pool, (size_t)WIGLAN_MAX_BURST_SAMPLES * antennas, sizeof(cf32));
	in->dsss = add_transmitter(
		in, (struct wiglan_phy_config){ WIGLAN_WAVEFORM_11B, 1, SUBCHANNEL_MHZ * 1e6 });
	for (unsigned int i = 0; i < WIDTHS && SUBCHANNEL_MHZ << i <= in->rate_msps; i++) {
		in->widest_mhz = SUBCHANNEL_MHZ << i;
		interpolator_init(&in->interpolators[i], &in->pool, in->rate_msps, in->widest_mhz,
				  TAPS);
		for (unsigned int a = 0; a < antennas; a++)
			in->ofdm[i][a] = add_transmitter(
				in, (struct wiglan_phy_config){ WIGLAN_WAVEFORM_11A, a + 1,
								.width_mhz = in->widest_mhz });
	}
	if (!in->pool.failed)
		return in;
	injector_destroy(in);
	return NULL;
}

void injector_destroy(struct injector *in)
{
	if (in)
		pool_release(&in->pool);
	free(in);
}

static unsigned int width_of(const struct injection *plan)
{
	return MAX(plan->sending.mode.width_mhz, SUBCHANNEL_MHZ);
}

static struct tx_request request_of(const struct injection *plan)
{
	return (struct tx_request){ plan->sending.mode, &plan->packet, 1 };
}

/* Returns the burst's length at its own width, or a negative value. */
static ssize_t plan_ofdm(const struct injection *plan, struct ppdu *p)
{
	struct wiglan_phy_config config = { plan->sending.waveform, plan->sending.antennas,
					    .width_mhz = width_of(plan) };
	struct tx_request request = request_of(plan);

	return dot11_plan(&config, &request, p, NULL) ?: (ssize_t)ppdu_extended_samples(p);
}

bool injector_plan(const struct injector *in, struct wiglan_packet frame, struct injection *plan)
{
	struct radiotap header;
	size_t skipped = radiotap_read(frame.data, frame.length, &header);
	size_t fcs = header.has_fcs ? WIGLAN_FCS_BYTES : 0;
	ssize_t samples;
	struct ppdu p;

	if (!skipped || skipped + fcs > frame.length || !in->rate_msps)
		return false;
	*plan = (struct injection){ .packet = { frame.data + skipped,
						frame.length - skipped - fcs },
				    .power_dbm = header.power_dbm };
	plan->fell_back = !sending_from_radiotap(&plan->sending, &header, in->clock, in->antennas,
						 in->widest_mhz);
	if (2 * width_of(plan) <= in->rate_msps)
		plan->offset_hz = header.side * (width_of(plan) * 1e6 / 2);

	if (plan->sending.waveform == WIGLAN_WAVEFORM_11B)
		samples = wiglan_tx_samples(in->dsss, &plan->sending.mode, &plan->packet, 1, NULL);
	else
		samples = plan_ofdm(plan, &p);
	if (samples < 0)
		return false;
	plan->samples = DIV_ROUND_UP((size_t)samples * in->rate_msps, width_of(plan));
	return plan->samples <= WIGLAN_MAX_BURST_SAMPLES;
}

static size_t make_burst(struct injector *in, const struct injection *plan,
			 const struct wiglan_samples *out)
{
	struct wiglan_tx *tx = in->ofdm[ilogb(width_of(plan) / 20.0)][plan->sending.antennas - 1];
	struct tx_request request = request_of(plan);
	struct ppdu p;

	if (plan->sending.waveform == WIGLAN_WAVEFORM_11B)
		return wiglan_tx_burst(in->dsss, &request.mode, &plan->packet, 1, out, NULL);
	plan_ofdm(plan, &p);
	tx->last_scrambler = tx->last_scrambler % SCRAMBLER_PERIOD + 1;
	p.mode.scrambler = tx->last_scrambler;
	return dot11_send_ppdu(tx, &p, &request, out);
}

void injector_make(struct injector *in, const struct injection *plan,
		   const struct wiglan_samples *out)
{
	const struct interpolator *interpolator = &in->interpolators[ilogb(width_of(plan) / 20.0)];
	struct wiglan_samples own = { in->burst, WIGLAN_MAX_BURST_SAMPLES, out->channels,
				      WIGLAN_CF32 };
	double step = TAU * plan->offset_hz / (in->rate_msps * 1e6);
	cf32 rows[WIGLAN_MAX_ANTENNAS * PIECE], carrier[PIECE];

	if (width_of(plan) == in->rate_msps) {
		make_burst(in, plan, out);
		return;
	}
	own.count = make_burst(in, plan, &own);
	for (size_t first = 0; first < out->count; first += PIECE) {
		size_t count = MIN(out->count - first, PIECE);

		interpolator_read(interpolator, rows, PIECE, &own, 0, (int64_t)first, count);
		dsp.phasors(carrier, 1, wrap_angle(step * (double)first), (float)step, count);
		for (size_t a = 0; a < out->channels; a++)
			dsp.mix(rows + a * PIECE, rows + a * PIECE, 0, carrier, count);
		samples_write(out, first, rows, PIECE, count);
	}
}
