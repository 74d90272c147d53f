// SPDX-License-Identifier: GPL-2.0
/* The list of waveforms. */
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "phy/dot11/dot11a.h"
#include "phy/waveforms.h"

/*
 * Each has the name that users type, and its struct waveform. Its place is its number in enum
 * wiglan_waveform, so a new one goes last.
 */
/* clang-format off */
#define WAVEFORMS(entry) \
	entry("11a", dot11a_waveform) \
	entry("wiglan", wiglan_waveform) \
	entry("jsps", jsps_waveform) \
	entry("11n", dot11n_waveform) \
	entry("11ac", dot11ac_waveform) \
	entry("11ax", dot11ax_waveform) \
	entry("11b", dsss_waveform) \
	/* the end of the list */
/* clang-format on */

#define DECLARATION(name, object) extern const struct waveform object;
#define ADDRESS(name, object)	  &(object),
#define NAME(name, object)	  name,

WAVEFORMS(DECLARATION)
static const struct waveform *const waveforms[] = { WAVEFORMS(ADDRESS) };
const char *const waveform_names[] = { WAVEFORMS(NAME) NULL };

int wiglan_find_waveform(const char *name, struct wiglan_error *err)
{
	for (int i = 0; waveform_names[i]; i++)
		if (!strcmp(name, waveform_names[i]))
			return i;
	return fail(err, EINVAL, "there is no waveform '%s'", name);
}

static int check(const struct wiglan_phy_config *config, struct wiglan_error *err)
{
	if ((size_t)config->waveform >= ARRAY_SIZE(waveforms))
		return fail(err, EINVAL, "there is no waveform %d", config->waveform);
	if (config->antennas > WIGLAN_MAX_ANTENNAS)
		return fail(err, EINVAL, "antennas is %u; it must be 1 to %d", config->antennas,
			    WIGLAN_MAX_ANTENNAS);
	if (config->detection != WIGLAN_DETECT_MMSE && config->detection != WIGLAN_DETECT_ZF &&
	    config->detection != WIGLAN_DETECT_VBLAST)
		return fail(err, EINVAL, "there is no detector %d", config->detection);
	if (config->width_mhz > SUBCHANNEL_MHZ &&
	    waveforms[config->waveform]->layout != dot11a_layout)
		return fail(err, EINVAL, "%s has no choice of width",
			    waveform_names[config->waveform]);
	if (!(config->rate_hz >= 0))
		return fail(err, EINVAL, "the sample rate is %g; it must be positive",
			    config->rate_hz);
	return 0;
}

const struct waveform *waveform_configure(struct wiglan_phy_config *config,
					  struct wiglan_error *err)
{
	if (check(config, err))
		return NULL;
	config->antennas = MAX(config->antennas, 1);
	if (config->rate_hz == 0)
		config->rate_hz = waveforms[config->waveform]->default_rate_hz *
				  MAX(config->width_mhz, SUBCHANNEL_MHZ) / SUBCHANNEL_MHZ;
	return waveforms[config->waveform];
}

const struct waveform *waveform_select(const struct wiglan_phy_config *config,
				       struct ofdm_layout *layout, struct wiglan_error *err)
{
	struct wiglan_phy_config whole = *config;
	const struct waveform *waveform = waveform_configure(&whole, err);

	*layout = (struct ofdm_layout){ 0 };
	if (waveform && waveform->layout && waveform->layout(layout, &whole, err))
		return NULL;
	return waveform;
}
