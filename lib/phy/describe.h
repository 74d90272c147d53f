/* SPDX-License-Identifier: GPL-2.0 */
/* A received burst as other programs want it: in words, as radiotap frames, and as a channel. */
#ifndef PHY_DESCRIBE_H
#define PHY_DESCRIBE_H

#include <wiglan/phy.h>

#include "io/capture/csifile.h"
#include "io/capture/radiotap.h"

#define MODE_TEXT_SIZE 80
#define DOT11_RATE_HZ  20e6
#define CARRIER_BYTES  32 /* an 802.11 header and a SNAP header, for a packet of our own */
#define MONITOR_FRAME_SIZE \
	(RADIOTAP_MAX_BYTES + CARRIER_BYTES + WIGLAN_MAX_PACKET_BYTES + WIGLAN_FCS_BYTES)

/* What is known of a burst beyond its samples. */
struct reception {
	const struct wiglan_phy_config *phy; /* with its rate filled in */
	const struct wiglan_rx *rx;	     /* which has just given the burst */
	const struct wiglan_burst *burst;
	double time_s;	       /* of the start of the preamble */
	double freq_hz;	       /* 0 if it is unknown */
	double full_scale_dbm; /* 0 if it is unknown, which gives levels in dBFS */
};

static inline bool is_dot11_ofdm(enum wiglan_waveform waveform)
{
	return waveform == WIGLAN_WAVEFORM_11A || waveform == WIGLAN_WAVEFORM_11N ||
	       waveform == WIGLAN_WAVEFORM_11AC || waveform == WIGLAN_WAVEFORM_11AX;
}

static inline bool is_dot11(enum wiglan_waveform waveform)
{
	return is_dot11_ofdm(waveform) || waveform == WIGLAN_WAVEFORM_11B;
}

/* Indexed by enum wiglan_ppdu and by enum wiglan_skip, and ended by NULL. */
extern const char *const ppdu_names[], *const skip_names[];

/* Those skips again, each as the end of a message. */
extern const char *const skip_reasons[];

/* With OFDMA a burst has the mode of its first user. This gives one that has the @packet's, and the
 * number of that user's station, or -1. */
struct wiglan_burst describe_user(const struct reception *r, const struct wiglan_packet *packet,
				  int *station_id);

/* Such as "64qam" or "cck". */
const char *describe_modulation(const struct wiglan_burst *burst);

/* The MCS of a burst, or -1 if it has none. */
int describe_mcs(const struct wiglan_burst *burst);

/* The rate of an 802.11 burst at its own clock, which may be a half or a quarter of the usual. */
double describe_bitrate(const struct reception *r);

/* Returns @text, which has MODE_TEXT_SIZE bytes. */
const char *describe_mode(const struct reception *r, char *text);

/*
 * Writes a packet behind a radiotap header, in up to MONITOR_FRAME_SIZE bytes, and returns their
 * number. One that is not 802.11 is put in a data frame, with the EtherType 0x88b5.
 */
size_t describe_frame(const struct reception *r, const struct wiglan_packet *packet,
		      uint8_t *frame);

/*
 * The channel of the burst that @rx has just given. With its scale, it is 1 for samples that are as
 * a transmitter made them. Without MIMO training it is from all of the sender's antennas as one. It
 * is NULL for a waveform that measures none. Its label is that of the first intact packet.
 */
struct csi describe_channel(const struct wiglan_rx *rx, const struct wiglan_burst *burst);

/* Gives it the addresses and the FCS flag of another @packet of that burst. */
void describe_label(struct csi_label *label, const struct wiglan_burst *burst,
		    const struct wiglan_packet *packet);

/* It is empty unless the @packet is an intact frame of 802.11. */
struct dot11_summary describe_header(const struct wiglan_burst *burst,
				     const struct wiglan_packet *packet);

#endif
