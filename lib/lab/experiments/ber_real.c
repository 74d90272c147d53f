// SPDX-License-Identifier: GPL-2.0
/* From ber's options to a trial of the real transmitter and receiver. */
#include "fec/code.h"
#include "lab/experiments/ber.h"
#include "phy/waveforms.h"

#define PIECE_PACKETS	 20
#define CARRIER_HZ	 5.25e9
#define USUAL_OFFSET_PPM 20

/* The scenario comes first, since its keys may stand for options. */
static int read_scenario(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	static const char *const placing[] = { "exponent", "loss", "noise-figure", NULL };
	static const char *const distance[] = { "distance", NULL };
	static const char *const timing[] = { "turnaround", "dwell", NULL };
	int status = point_scenario(p, o->scenario, &o->air, err);

	if (!status)
		status = point_unheeded(p, placing, "--snr is given", err);
	if (!status)
		status = point_unheeded(p, timing, "each packet is a trial of its own", err);
	if (!status && o->air.count)
		return fail(err, EINVAL, "%s: ber reads only the keys under [air]", o->scenario);
	if (o->rx_antennas == KEY_AUTO)
		o->rx_antennas = o->antennas;
	if (!status)
		status = point_channel(p, &o->channel, NULL, &o->air, err);
	/* In a TGn model, the distance also decides on the direct ray. */
	if (!status && !channel_is_tgn(o->channel))
		status = point_unheeded(p, distance, "--snr is given", err);
	return status;
}

static int choose_channel(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	static const char *const scattering[] = { "delay-spread", "k-factor", NULL };
	struct path_config *path = &o->air.any_path.path;

	path->delay_spread_ns = o->delay_spread_ns;
	path->k_factor = o->k_factor;
	o->trial.path = *path;
	o->trial.radio = &o->air.any_radio.radio;
	o->trial.txpower_dbm = o->txpower_dbm;
	o->air.any_radio.radio.antennas = o->antennas;
	if (o->channel > CHANNEL_WALKING && !channel_is_tgn(o->channel) &&
	    point_forbid(p, scattering, "needs the channel office or walking", err))
		return -EDOM;
	return point_check_scenario(p, &o->air, err);
}

static int choose_11a(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	struct wiglan_mode *mode = &o->trial.mode;
	static const char *const others[] = { "mimo", "streams", "modulation", "code",
					      "bins", "prefix",	 "papr",       NULL };

	if (o->bitrate == KEY_AUTO)
		o->bitrate = 6;
	if (point_forbid(p, others, "does not apply to 11a", err) ||
	    wiglan_11a_mode(o->bitrate, mode, err))
		return -EDOM;

	return 0;
}

static int settle_streams(struct ber_options *o, struct wiglan_error *err)
{
	int most = o->mimo == BER_MULTIPLEX ? MIN(o->antennas, o->rx_antennas) : 1;

	if (o->streams > most)
		return refuse(err, "--streams is %d; %s on these antennas has up to %d", o->streams,
			      ber_mimo_names[o->mimo], most);
	if (o->streams == KEY_AUTO)
		o->streams = most;
	return 0;
}

static int look_up_mcs(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	bool ldpc = code_is_ldpc(o->code);

	if (o->waveform != WIGLAN_WAVEFORM_11N)
		return settle_streams(o, err) ?:
			       wiglan_mcs_mode(o->mcs, o->streams, ldpc, &o->trial.mode, err);
	if (point_forbid(p, (const char *[]){ "streams", NULL }, "does not apply to 11n", err))
		return -EDOM;
	return wiglan_11n_mode(o->mcs, ldpc, &o->trial.mode, err);
}

static int choose_mcs(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	static const char *const others[] = { "bitrate", "modulation", "bins",
					      "prefix",	 "papr",       NULL };
	struct wiglan_mode *mode = &o->trial.mode;

	o->mcs = MAX(o->mcs, 0);
	o->trial.phy.width_mhz = o->width_mhz;
	if (point_forbid(p, others, "does not apply to 11n, ac or ax", err) ||
	    look_up_mcs(p, o, err))
		return -EDOM;
	if (o->code != KEY_AUTO && o->code != (int)mode->code)
		return refuse(err, "--code must be conv or ldpc at the rate of MCS %d, as in %s",
			      o->mcs, code_names[mode->code]);
	if (o->mimo > BER_STBC)
		return refuse(err, "802.11 has no %s", ber_mimo_names[o->mimo]);
	mode->mimo = o->mimo == BER_STBC ? WIGLAN_MIMO_STBC : WIGLAN_MIMO_MULTIPLEX;
	return 0;
}

static int choose_mode(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	struct trial *t = &o->trial;

	if (o->mimo > BER_STBC)
		return refuse(err,
			      "%s needs feedback; use --receiver textbook, or the link experiment",
			      ber_mimo_names[o->mimo]);
	if (settle_streams(o, err))
		return -EDOM;
	if (!o->prefix)
		return refuse(err, "--prefix is 0; the real waveform needs one");
	t->mode = (struct wiglan_mode){
		.streams = o->streams,
		.bits = o->bits,
		.code = o->code == KEY_AUTO ? WIGLAN_LDPC_1_2 : o->code,
		.mimo = o->mimo == BER_STBC ? WIGLAN_MIMO_STBC : WIGLAN_MIMO_MULTIPLEX,
		.papr = o->papr,
	};

	t->phy.bins = MAX(o->bins, 0);
	t->phy.prefix_samples = MAX(o->prefix, 0);
	return point_forbid(p, (const char *[]){ "bitrate", NULL }, "needs --waveform 11a", err);
}

static int choose_waveform(struct point *p, struct ber_options *o, struct wiglan_error *err)
{
	static const char *const wiglan_only[] = {
		"mimo", "streams", "bins", "prefix", "papr", NULL
	};
	bool jsps = o->waveform == WIGLAN_WAVEFORM_JSPS;

	if (isnan(o->offset_ppm))
		o->offset_ppm = USUAL_OFFSET_PPM;
	o->trial.clock_ppm = o->offset_ppm;
	o->trial.cfo_hz = o->offset_ppm * 1e-6 * CARRIER_HZ;
	if ((jsps || o->waveform == WIGLAN_WAVEFORM_11A) && o->antennas > 1)
		return refuse(
			err,
			"this waveform sends on one antenna; give the others as --rx-antennas");
	if (jsps && point_forbid(p, wiglan_only, "does not apply to jsps", err))
		return -EDOM;
	if (o->waveform >= WIGLAN_WAVEFORM_11N)
		return choose_mcs(p, o, err);
	if (point_forbid(p, (const char *[]){ "mcs", "width", NULL },
			 "needs --waveform 11n, 11ac or 11ax", err))
		return -EDOM;
	return o->waveform == WIGLAN_WAVEFORM_11A ? choose_11a(p, o, err) : choose_mode(p, o, err);
}

/* Each bin of a Rayleigh channel is the textbook's, with the power of the unused bins as well. */
static void describe_perfect_link(struct ber_options *o, const struct ofdm_layout *layout)
{
	const struct trial *t = &o->trial;
	double used = (double)(layout->data_count + layout->pilot_count) / layout->bins;
	bool cable = o->channel == CHANNEL_CABLE;

	o->textbook = (struct textbook){
		.channel = { o->antennas, o->rx_antennas, cable, 0, 1, 1 },
		.snr = db_to_power(o->snr_db) / used,
		.scheme = o->mimo == BER_STBC ? SCHEME_STBC : SCHEME_MULTIPLEX,
		.detection = t->phy.detection,
		.bits = t->mode.bits,
		.code = t->mode.code,
	};
	o->has_theory = o->waveform != WIGLAN_WAVEFORM_JSPS && o->papr == WIGLAN_PAPR_NONE &&
			(o->mimo == BER_STBC || o->streams == o->antennas) &&
			(cable ? o->antennas == o->rx_antennas :
				 o->channel <= CHANNEL_WALKING && o->k_factor == 0 &&
					 t->path.correlation == 0);
}

int ber_prepare_real(struct point *p, struct wiglan_error *err)
{
	struct ber_options *o = p->options;
	struct trial *t = &o->trial;
	struct ofdm_layout layout = { 0 };
	const struct waveform *waveform;
	int status = read_scenario(p, o, err);

	if (status)
		return status;
	if (MAX(o->antennas, o->rx_antennas) > WIGLAN_MAX_ANTENNAS)
		return refuse(err, "a real radio has up to %d antennas; the textbook's has %d",
			      WIGLAN_MAX_ANTENNAS, DENSE_MAX);
	if (o->bytes == KEY_AUTO)
		o->bytes = 1500;
	if (o->packets == KEY_AUTO)
		o->packets = 1000;
	*t = (struct trial){
		.phy = { .waveform = o->waveform,
			 .antennas = o->antennas,
			 .detection = o->detector,
			 .assume_white = !o->whitening },
		.rx_antennas = o->rx_antennas,
		.packet_bytes = o->bytes + WIGLAN_FCS_BYTES,
		.burst_packets = 1,
		.snr_db = o->snr_db,
	};
	status = choose_waveform(p, o, err);
	if (!status)
		status = choose_channel(p, o, err);
	if (status)
		return status;
	waveform = waveform_select(&t->phy, &layout, err);
	if (!waveform || trial_check(t, err))
		return -EDOM;
	t->phy.rate_hz = o->width_mhz ? o->width_mhz * 1e6 : waveform->default_rate_hz;

	o->streams = (int)t->mode.streams;
	o->bits = (int)t->mode.bits;
	o->code = t->mode.code;
	o->bins = (int)layout.bins * (o->waveform == WIGLAN_WAVEFORM_11AX ? 4 : 1);
	o->prefix = (int)layout.prefix;
	o->piece_packets = PIECE_PACKETS;
	describe_perfect_link(o, &layout);
	return 0;
}
