// SPDX-License-Identifier: GPL-2.0
/* From radiotap's fields to a mode, and from there to one that can be sent. */
#include "phy/sending.h"
#include "phy/dot11/tx/request.h"
#include "phy/dsss/format.h"

static bool take_rate(struct sending *s, const struct radiotap *h, double clock)
{
	double mbps = h->rate_mbps / clock;

	if (clock == 1 && !dsss_mode(mbps, &s->mode, NULL)) {
		s->waveform = WIGLAN_WAVEFORM_11B;
		s->mode.short_preamble = h->short_preamble && s->mode.bits > 1;
		return true;
	}
	s->waveform = WIGLAN_WAVEFORM_11A;
	return !wiglan_11a_mode(mbps > 0 ? lrint(mbps) : DOT11A_LOWEST_MBPS, &s->mode, NULL);
}

/* A user of OFDMA becomes the only one. Where 802.11ax must have LDPC, it gets it. */
static bool take_he(struct wiglan_mode *m, const struct radiotap *h)
{
	bool ldpc = h->ldpc || h->width_mhz > SUBCHANNEL_MHZ || h->mcs > VHT_HIGHEST_MCS;

	if (wiglan_mcs_mode(h->mcs, h->streams, ldpc, m, NULL))
		return false;
	if (h->he.format == RADIOTAP_HE_EXTENDED_RANGE) {
		m->ppdu = WIGLAN_PPDU_EXTENDED_RANGE;
		m->unit_tones = h->he.unit_tones == 106 ? 106 : 0;
	}
	m->guard_ns = h->he.guard_ns;
	m->ltf_size = h->he.ltf_size;
	m->bss_color = h->he.bss_color;
	m->dcm = h->he.dcm;
	return true;
}

static bool take_mcs(struct sending *s, const struct radiotap *h)
{
	struct wiglan_mode *m = &s->mode;
	bool exists;

	if (h->format == RADIOTAP_HT) {
		s->waveform = WIGLAN_WAVEFORM_11N;
		exists = !wiglan_11n_mode(h->mcs, h->ldpc, m, NULL);
		m->ppdu = h->greenfield ? WIGLAN_PPDU_GREENFIELD : WIGLAN_PPDU_SINGLE_USER;
		m->aggregated = h->aggregated;
	} else if (h->format == RADIOTAP_VHT) {
		s->waveform = WIGLAN_WAVEFORM_11AC;
		exists = !wiglan_mcs_mode(h->mcs, h->streams, h->ldpc, m, NULL);
	} else {
		s->waveform = WIGLAN_WAVEFORM_11AX;
		exists = take_he(m, h);
	}
	m->short_guard = h->short_guard;
	return exists;
}

static bool can_be_sent(const struct sending *s)
{
	struct wiglan_phy_config config = { s->waveform, s->antennas,
					    .width_mhz = s->mode.width_mhz };
	struct tx_request request = { s->mode, &(struct wiglan_packet){ .length = 1 }, 1 };
	struct ppdu p;

	return !dot11_plan(&config, &request, &p, NULL);
}

bool sending_from_radiotap(struct sending *s, const struct radiotap *h, double clock,
			   unsigned int antennas, unsigned int widest_mhz)
{
	bool exists;

	*s = (struct sending){ .antennas = 1 };
	exists = h->format == RADIOTAP_RATE ? take_rate(s, h, clock) : take_mcs(s, h);
	if (exists && s->waveform == WIGLAN_WAVEFORM_11B)
		return true;
	s->mode.width_mhz = MIN(h->width_mhz, widest_mhz);
	s->antennas = s->mode.streams;
	if (h->stbc_streams && s->antennas + h->stbc_streams <= antennas) {
		s->antennas += h->stbc_streams;
		s->mode.mimo = WIGLAN_MIMO_STBC;
		s->mode.space_time_streams = s->antennas;
	}
	if (exists && s->antennas <= antennas && can_be_sent(s))
		return s->mode.width_mhz == h->width_mhz && is_stbc(&s->mode) == !!h->stbc_streams;

	*s = (struct sending){ .waveform = WIGLAN_WAVEFORM_11A, .antennas = 1 };
	wiglan_11a_mode(DOT11A_LOWEST_MBPS, &s->mode, NULL);
	s->mode.width_mhz = SUBCHANNEL_MHZ;
	return false;
}
