// SPDX-License-Identifier: GPL-2.0
/* From ber's options to the textbook's link. */
#include "lab/experiments/ber.h"
#include "mimo/stbc.h"

#define USUAL_BITS 10000000
#define PIECE_BITS 20000

static int choose_scheme(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	static const enum scheme schemes[] = { SCHEME_MULTIPLEX, SCHEME_MULTIPLEX,
					       SCHEME_STBC,	 SCHEME_SVD,
					       SCHEME_SVD,	 SCHEME_REPETITION,
					       SCHEME_PRECODING, SCHEME_STBC };
	const char *name = ber_mimo_names[o->mimo];
	int streams = o->mimo == BER_MULTIPLEX ? o->antennas :
		      o->mimo == BER_PRECODING ? o->rx_antennas :
		      o->mimo == BER_SVD       ? MIN(o->antennas, o->rx_antennas) :
						 1;

	if (o->streams == KEY_AUTO)
		o->streams = streams;
	if (o->streams > streams || (o->streams < streams && o->mimo != BER_SVD))
		return refuse(err, "--streams is %d; %s on these antennas has %d", o->streams, name,
			      streams);
	if (o->streams > MIN(o->antennas, o->rx_antennas))
		return refuse(err, "%s of %d streams needs as many antennas at each end", name,
			      o->streams);
	if (o->mimo == BER_MRC && o->antennas > 1)
		return refuse(err, "mrc sends on one antenna; give the others as --rx-antennas");
	if (schemes[o->mimo] == SCHEME_STBC && o->antennas > STBC_MAX_SIZE)
		return refuse(err, "%s sends on up to %d antennas", name, STBC_MAX_SIZE);
	if (o->mimo == BER_STBC_REAL && (o->fading == FADING_FAST || o->bits > WIGLAN_MAX_BITS / 2))
		return refuse(err, "stbc-real has up to %d bits in a point, and no fast fading",
			      WIGLAN_MAX_BITS / 2);
	if (o->mimo > BER_STBC && (point_given(p, "detector") || !o->whitening))
		return refuse(err, "%s has no choice of detector or whitening", name);
	if (o->mimo == BER_PRECODING && o->rx_crosstalk_deg > 0)
		return refuse(err,
			      "precoding sends to separate receivers, which have no crosstalk");
	o->textbook.scheme = schemes[o->mimo];
	o->textbook.real = o->mimo == BER_STBC_REAL;
	o->textbook.streams = o->streams;
	return 0;
}

static int choose_ofdm(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	if (o->taps == 1)
		return point_forbid(p, (const char *[]){ "bins", "prefix", NULL },
				    "needs --taps of 2 or more", err);
	if (o->mimo > BER_MRC || o->fading == FADING_NONE || o->k_factor > 0)
		return refuse(err, "--taps needs multiplex or mrc, in Rayleigh fading");
	if (o->bins == KEY_AUTO)
		o->bins = 128;
	if (o->prefix == KEY_AUTO)
		o->prefix = o->taps - 1;
	if (MAX(o->prefix, o->taps) > o->bins)
		return refuse(err, "--prefix and --taps must not pass the %d bins", o->bins);
	o->textbook.bins = o->bins;
	o->textbook.prefix = o->prefix;
	return 0;
}

int ber_prepare_textbook(struct point *p, struct wiglan_error *err)
{
	struct ber_options *o = p->options;
	double rx_contrast;
	size_t bits;

	if (scenario_first_given(&p->keys))
		return refuse(err, "a scenario's keys need --receiver real");
	if (o->rx_antennas == KEY_AUTO)
		o->rx_antennas = o->antennas;
	rx_contrast = flat_contrast(o->rx_crosstalk_deg, o->rx_antennas);
	if (o->code == KEY_AUTO)
		o->code = WIGLAN_UNCODED;
	if (o->bytes == KEY_AUTO && o->code != WIGLAN_UNCODED)
		o->bytes = 1500;
	if (o->fading == FADING_NONE && o->k_factor > 0)
		return refuse(err, "--k-factor needs fading");
	o->textbook = (struct textbook){
		.channel = { o->antennas, o->rx_antennas, o->fading == FADING_NONE, o->k_factor,
			     flat_contrast(o->tx_crosstalk_deg, o->antennas),
			     o->whitening ? flat_whitened(rx_contrast) : rx_contrast },
		.fast = o->fading == FADING_FAST,
		.coloured = !o->whitening && rx_contrast != 1,
		.snr = db_to_power(o->snr_db),
		.detection = o->detector,
		.bits = o->bits,
		.code = o->code,
		.bytes = MAX(o->bytes, 0),
		.taps = o->taps,
	};
	if (choose_scheme(p, o, err) || choose_ofdm(p, o, err))
		return -EDOM;

	bits = textbook_packet_bits(&o->textbook);
	if (o->packets == KEY_AUTO)
		o->packets = (int)DIV_ROUND_UP(USUAL_BITS, bits);
	o->piece_packets = DIV_ROUND_UP(PIECE_BITS, bits);
	o->has_theory = true;
	return 0;
}
