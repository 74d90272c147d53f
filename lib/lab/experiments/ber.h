/* SPDX-License-Identifier: GPL-2.0 */
/* wiglan-lab ber has two links behind one set of options. */
#ifndef LAB_EXPERIMENTS_BER_H
#define LAB_EXPERIMENTS_BER_H

#include "lab/experiments/trial.h"
#include "lab/sweep/experiment.h"
#include "lab/theory/textbook.h"

enum ber_mimo {
	BER_MULTIPLEX,
	BER_MRC,
	BER_STBC,
	BER_SVD,
	BER_SVD_DIVERSITY,
	BER_REPETITION,
	BER_PRECODING,
	BER_STBC_REAL,
};

enum ber_fading {
	FADING_SLOW,
	FADING_FAST,
	FADING_NONE,
};

struct ber_options {
	int receiver, antennas, rx_antennas, mimo, streams, bits, code, detector, whitening;
	int bins, prefix, bytes, packets, errors;
	double snr_db, k_factor;

	int waveform, bitrate, mcs, width_mhz, papr, channel;
	double delay_spread_ns, offset_ppm, txpower_dbm;
	const char *scenario;

	int fading, taps;
	double tx_crosstalk_deg, rx_crosstalk_deg;

	struct scenario air;
	struct trial trial;
	struct textbook textbook;
	bool has_theory; /* that of @textbook, which then describes a perfect form of the trial */
	size_t piece_packets;
};

extern const char *const ber_mimo_names[];

/* Each settles the options left to auto, and fills in its part of the rest. */
int ber_prepare_real(struct point *p, struct wiglan_error *err);
int ber_prepare_textbook(struct point *p, struct wiglan_error *err);

#endif
