/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A field in one of the wiglan waveform's formats, on the OFDM toolkit. This adds the MIMO training
 * before and within it, the mapping to antennas, peak reduction, and tracking by the data.
 */
#ifndef PHY_NATIVE_FIELDS_H
#define PHY_NATIVE_FIELDS_H

#include "mimo/distortion.h"
#include "mimo/image.h"
#include "ofdm/echoes.h"
#include "ofdm/preamble.h"
#include "phy/native/format.h"
#include "phy/native/magnitudes.h"
#include "phy/native/movement.h"
#include "phy/native/peaks.h"
#include "phy/native/probe.h"
#include "phy/native/training.h"

struct native_tx {
	struct ofdm_tx ofdm;
	struct format format; /* of the field being sent */
	struct format_parts parts;
	struct wiglan_matrix mapping;	/* from streams to antennas */
	struct wiglan_matrix sequences; /* of the MIMO training */
	struct payload_layout layouts[PAYLOAD_SIZES];
	struct wiglan_matrix own_mapping, own_pilot_mapping; /* on the bins of one of those */
	struct peak_reducer reducer;
	/* As in struct tx_options, with this struct as its context. It may be NULL. */
	void (*finish_symbol)(void *native_tx, float polarity);
};

void native_tx_init(struct native_tx *t, struct wiglan_tx *tx, const struct ofdm_layout *layout);
void native_tx_start_field(struct native_tx *t, struct format format);

struct native_rx {
	struct ofdm_rx ofdm;
	struct format format; /* of the field being received */
	struct format_parts parts;
	struct wiglan_matrix mapping; /* from streams to the sender's antennas */
	struct training_rx training;
	struct movement movement;

	/* For a payload with its own numerology. */
	const struct preamble *preamble;
	struct echoes echoes;
	struct payload_layout layouts[PAYLOAD_SIZES];
	const struct payload_layout *own; /* NULL with the preamble's bins */
	struct wiglan_matrix own_mapping;
	struct probe_rx probe;
	struct distortion_meter meter;
	struct distortion distortion;
	struct image_canceller image;
	bool cancels_image;
	struct wiglan_matrix channel, raw, noise; /* as last measured, on the preamble's bins */
	float noise_rise, spurious, relief;
	struct mmse data_filter;      /* matched to one stream, for tracking by its data */
	struct wiglan_matrix matched; /* a symbol after that */
	/* As in struct rx_options, for a field that does not track by its data. It may be NULL. */
	void (*after_symbol)(void *native_rx);
	/* The same, for one whose phases were not synthesised. */
	void (*detect)(void *native_rx, const struct wiglan_matrix *symbol, int8_t *llrs);
};

void native_rx_init(struct native_rx *r, struct wiglan_rx *rx, const struct ofdm_layout *layout);

/* Before a payload. Returns how much later than usual its last FFT window will end, if at all. */
size_t native_rx_place_window(struct native_rx *r, const struct wiglan_mode *mode);

/* Fills in what the last field's training has shown. */
void native_rx_describe(struct native_rx *r, struct wiglan_burst *burst);

/* Takes the next symbols as a field, and first its training if it has any. */
void native_rx_start_field(struct native_rx *r, struct format format);

#endif
