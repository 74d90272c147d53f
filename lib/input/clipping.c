// SPDX-License-Identifier: GPL-2.0
/* A generator's 802.11b may have flat tops of its own, at any level. */
#include "input/clipping.h"

void input_note_clipping(const struct input *in, bool only_dsss)
{
	const struct clip_meter *meter = &in->reader.clipping;

	if (only_dsss && !clip_meter_is_at_full_scale(meter))
		return;
	if (clip_meter_is_clipped(meter))
		input_note(
			in->options,
			"the recording is clipped: I or Q is at its limit of %.3g in %ju places; record with less gain",
			meter->top, (uintmax_t)meter->at_top);
}
