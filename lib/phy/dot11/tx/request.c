// SPDX-License-Identifier: GPL-2.0
/* Checking a mode and its packets, and filling in the defaults. */
#include "phy/dot11/tx/request.h"
#include "base/error.h"
#include "phy/dot11/ampdu.h"
#include "phy/dot11/data_field.h"
#include "phy/dot11/signal/signal.h"

#define MAX_BSS_COLOR 63

static const char *name_of(const struct ppdu *p)
{
	if (is_padded(p))
		return is_he(p) ? "802.11ax" : "802.11ac";
	return p->waveform == WIGLAN_WAVEFORM_11N ? "802.11n" : "802.11a";
}

/* Something that the mode asks for and this format does not have, or NULL. */
static const char *foreign_option(const struct ppdu *p)
{
	const struct wiglan_mode *m = &p->mode;
	bool ht = p->waveform == WIGLAN_WAVEFORM_11N;

	if (m->table || m->papr || m->lengthening || m->mimo > WIGLAN_MIMO_STBC)
		return "the wiglan waveform's tables, directions, prefixes or lower peaks";
	if (m->ppdu &&
	    m->ppdu != (is_he(p) ? WIGLAN_PPDU_EXTENDED_RANGE : ht * WIGLAN_PPDU_GREENFIELD))
		return "that kind of PPDU";
	if (m->duplicate && !ht)
		return "MCS 32";
	if (is_he(p))
		return m->short_guard ? "a guard of 400 ns" : NULL;
	if (m->guard_ns || m->ltf_size || m->bss_color || m->dcm || m->unit_tones)
		return "802.11ax's guards, LTFs, colour, DCM or 106 tones";
	return NULL;
}

static int check_mode(const struct ppdu *p, unsigned int antennas, struct wiglan_error *err)
{
	const struct wiglan_mode *m = &p->mode;

	if (foreign_option(p))
		return fail(err, EINVAL, "%s cannot be sent with %s", name_of(p),
			    foreign_option(p));
	if (ppdu_fault(p))
		return fail(err, EINVAL, "%s", ppdu_fault(p));
	if (m->ppdu == WIGLAN_PPDU_GREENFIELD && m->short_guard && m->streams == 1)
		return fail(err, EINVAL,
			    "greenfield has the short guard only with several streams");
	if (is_he(p) && he_guard_code(m) < 0)
		return fail(
			err, EINVAL,
			"802.11ax pairs the LTF and the guard as 1x or 2x with 800 ns, 2x with 1600, 4x with 3200, or, without DCM and STBC, 4x with 800");
	if (m->bss_color > MAX_BSS_COLOR)
		return fail(err, EINVAL, "the BSS colour is %u; it must be 0 to %d", m->bss_color,
			    MAX_BSS_COLOR);
	if (antennas != space_time_streams(m))
		return fail(err, EINVAL, "antennas is %u; that %s mode is sent from %u", antennas,
			    name_of(p), space_time_streams(m));
	return 0;
}

static int check_packets(const struct ppdu *p, const struct tx_request *request,
			 struct wiglan_error *err)
{
	size_t longest =
		p->mode.aggregated ? ampdu_longest_packet(is_padded(p)) : WIGLAN_MAX_PACKET_BYTES;

	if (p->waveform == WIGLAN_WAVEFORM_11A)
		longest = DOT11A_MAX_LENGTH - WIGLAN_FCS_BYTES;
	if (!request->count || request->count > WIGLAN_MAX_BURST_PACKETS)
		return fail(err, EMSGSIZE, "the burst has %zu packets; it must have 1 to %d",
			    request->count, WIGLAN_MAX_BURST_PACKETS);
	for (size_t i = 0; i < request->count; i++)
		if (!request->packets[i].length || request->packets[i].length > longest)
			return fail(err, EMSGSIZE, "the packet has %zu bytes; %s takes 1 to %zu%s",
				    request->packets[i].length, name_of(p), longest,
				    p->mode.aggregated ? " in an A-MPDU" : "");
	return 0;
}

static void fill_defaults(struct ppdu *p, unsigned int width_mhz, size_t packets)
{
	struct wiglan_mode *m = &p->mode;

	m->width_mhz = width_mhz;
	m->aggregated |= packets > 1 || is_padded(p);
	if (is_he(p)) {
		m->guard_ns = m->guard_ns ?: 800;
		m->ltf_size = m->ltf_size ?: m->guard_ns > 1600 ? 4 : 2;
		p->txop = NO_TXOP;
	}
	ppdu_for_one_user(p);
}

int dot11_plan(const struct wiglan_phy_config *config, const struct tx_request *request,
	       struct ppdu *p, struct wiglan_error *err)
{
	unsigned int width_mhz = config->width_mhz ?: SUBCHANNEL_MHZ;
	int status;

	*p = (struct ppdu){ request->mode, config->waveform };
	if (p->mode.width_mhz && p->mode.width_mhz != width_mhz)
		return fail(err, EINVAL, "the mode is %u MHz wide, and the transmitter %u",
			    p->mode.width_mhz, width_mhz);
	if (p->waveform == WIGLAN_WAVEFORM_11A && (config->antennas != 1 || request->count != 1))
		return fail(err, EINVAL, "802.11a sends one packet a burst, from one antenna");
	fill_defaults(p, width_mhz, request->count);
	status = check_mode(p, config->antennas, err) ?: check_packets(p, request, err);
	if (status)
		return status;

	p->psdu_bytes = p->mode.aggregated ? ampdu_bytes(request->packets, request->count) :
					     request->packets->length + WIGLAN_FCS_BYTES;
	if (!is_padded(p) && p->psdu_bytes > HT_MAX_PSDU_BYTES)
		return fail(err, EMSGSIZE, "the burst has %zu bytes; 802.11n takes %d",
			    p->psdu_bytes, HT_MAX_PSDU_BYTES);
	data_field_fit(p);
	ppdu_set_legacy_length(p);
	if (p->legacy_length > DOT11A_MAX_LENGTH)
		return fail(err, EMSGSIZE,
			    "the burst would outlast the 5.484 ms that %s allows; raise the MCS",
			    name_of(p));
	return 0;
}

ssize_t dot11_samples(const struct wiglan_tx *tx, const struct tx_request *request,
		      struct wiglan_error *err)
{
	struct ppdu p;

	return dot11_plan(&tx->config, request, &p, err) ?: (ssize_t)ppdu_extended_samples(&p);
}
