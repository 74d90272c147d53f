// SPDX-License-Identifier: GPL-2.0
/* Ending an association whose link has not come back. The supplicant then connects afresh. */
#include "wifi/link.h"

#define LINK_PATIENCE (5 * HZ)

static bool wgl_link_is_broken(const struct wgl_wifi *wifi)
{
	return wifi->associated && !wifi->linked;
}

static void wgl_link_timeout(struct work_struct *work)
{
	struct wgl_wifi *wifi = container_of(work, struct wgl_wifi, link_timeout.work);

	mutex_lock(&wifi->wgl->lock);
	if (wgl_link_is_broken(wifi))
		ieee80211_connection_loss(wifi->vif);
	mutex_unlock(&wifi->wgl->lock);
}

void wgl_link_init(struct wgl_wifi *wifi)
{
	INIT_DELAYED_WORK(&wifi->link_timeout, wgl_link_timeout);
}

void wgl_link_review(struct wgl_wifi *wifi)
{
	lockdep_assert_held(&wifi->wgl->lock);

	if (wgl_link_is_broken(wifi))
		queue_delayed_work(system_freezable_wq, &wifi->link_timeout, LINK_PATIENCE);
	else
		cancel_delayed_work(&wifi->link_timeout);
}
