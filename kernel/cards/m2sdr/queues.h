/* SPDX-License-Identifier: GPL-2.0 */
/* Bursts and windows, served by copying to and from the streams. */
#ifndef WGL_M2SDR_QUEUES_H
#define WGL_M2SDR_QUEUES_H

#include "cards/m2sdr/state.h"

/* Copies as much of each request as the rings now allow. */
void m2sdr_lay_bursts(struct m2sdr *m2sdr);
void m2sdr_cut_windows(struct m2sdr *m2sdr);

/* These are operations of the card. */
void m2sdr_submit(struct wgl_card *card, enum wgl_queue queue, u32 index,
		  const struct wiglan_descriptor *descriptor, void *samples);
u32 m2sdr_progress(struct wgl_card *card, enum wgl_queue queue);
void m2sdr_result(struct wgl_card *card, enum wgl_queue queue, u32 index,
		  struct wiglan_descriptor *descriptor);

#endif
