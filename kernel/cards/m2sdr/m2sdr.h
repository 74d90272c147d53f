/* SPDX-License-Identifier: GPL-2.0 */
/* The LiteX M2SDR card of Documentation/m2sdr.md. */
#ifndef WGL_M2SDR_H
#define WGL_M2SDR_H

#include "core/card.h"

extern const struct wgl_card_ops m2sdr_ops;

#endif
