/* SPDX-License-Identifier: GPL-2.0 */
/* What mac80211 calls. */
#ifndef WGL_OPS_H
#define WGL_OPS_H

#include <net/mac80211.h>

extern const struct ieee80211_ops wgl_mac80211_ops;

#endif
