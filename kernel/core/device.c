// SPDX-License-Identifier: GPL-2.0
/* Making, finding and tuning devices. */
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/xarray.h>
#include <net/net_namespace.h>

#include "core/device.h"

#define DEFAULT_FREQ_KHZ      5250000u
#define DEFAULT_RATE_HZ	      150000000u
#define DEFAULT_TXPOWER_CDBM  2000
#define DEFAULT_FRAME_ENTRIES 512

static DEFINE_XARRAY_ALLOC(wgl_devices);

static void wgl_default_settings(struct wgl_settings *settings, const struct wgl_limits *limits)
{
	settings->tuning = (struct wgl_tuning){
		.freq_khz = clamp(DEFAULT_FREQ_KHZ, limits->min_freq_khz, limits->max_freq_khz),
		.rate_hz = clamp(DEFAULT_RATE_HZ, limits->min_rate_hz, limits->max_rate_hz),
		.txpower_cdbm = clamp(DEFAULT_TXPOWER_CDBM, limits->min_txpower_cdbm,
				      limits->max_txpower_cdbm),
	};
	settings->gain_cdb = WGL_GAIN_AUTO;
}

struct wgl_device *wgl_device_create(const struct wgl_card *card,
				     const struct wgl_frontend_ops *frontend)
{
	struct wgl_device *wgl = kzalloc(sizeof(*wgl), GFP_KERNEL);

	if (!wgl)
		return ERR_PTR(-ENOMEM);
	kref_init(&wgl->references);
	mutex_init(&wgl->lock);
	wgl->card = *card;
	wgl->frontend = frontend;
	INIT_LIST_HEAD(&wgl->wifi_link);
	wgl->tx_entries = DEFAULT_FRAME_ENTRIES;
	wgl->rx_entries = DEFAULT_FRAME_ENTRIES;
	wgl_default_settings(&wgl->settings, &card->limits);

	return wgl;
}

static void wgl_device_free(struct kref *references)
{
	kfree(container_of(references, struct wgl_device, references));
}

void wgl_device_put(struct wgl_device *wgl)
{
	kref_put(&wgl->references, wgl_device_free);
}

int wgl_device_list(struct wgl_device *wgl)
{
	int err = xa_alloc(&wgl_devices, &wgl->number, wgl, xa_limit_31b, GFP_KERNEL);

	if (!err)
		snprintf(wgl->node_name, sizeof(wgl->node_name), "wiglan%u", wgl->number);
	return err;
}

void wgl_device_unlist(struct wgl_device *wgl)
{
	xa_erase(&wgl_devices, wgl->number);
}

bool wgl_device_is_in(const struct wgl_device *wgl, const struct net *net)
{
	return wgl->interface.net && net_eq(wgl->interface.net, net);
}

struct wgl_device *wgl_device_next(const struct net *net, unsigned long *number)
{
	for (;; ++*number) {
		struct wgl_device *wgl;

		xa_lock(&wgl_devices);
		wgl = xa_find(&wgl_devices, number, ULONG_MAX, XA_PRESENT);
		if (wgl)
			kref_get(&wgl->references);
		xa_unlock(&wgl_devices);
		if (!wgl)
			return NULL;

		mutex_lock(&wgl->lock);
		if (wgl_device_is_in(wgl, net))
			return wgl;
		wgl_device_leave(wgl);
	}
}

struct wgl_device *wgl_device_find(const struct net *net, int ifindex)
{
	struct wgl_device *wgl, *found = NULL;
	unsigned long number;

	/* A first look without the devices' locks, so that a busy card does not hold up another. */
	xa_lock(&wgl_devices);
	xa_for_each(&wgl_devices, number, wgl)
		if (READ_ONCE(wgl->interface.net) == net &&
		    READ_ONCE(wgl->interface.ifindex) == ifindex)
			found = wgl;
	if (found)
		kref_get(&found->references);
	xa_unlock(&wgl_devices);
	if (!found)
		return NULL;

	mutex_lock(&found->lock);
	if (wgl_device_is_in(found, net) && found->interface.ifindex == ifindex)
		return found;
	wgl_device_leave(found);
	return NULL;
}

void wgl_device_leave(struct wgl_device *wgl)
{
	mutex_unlock(&wgl->lock);
	wgl_device_put(wgl);
}

u32 wgl_device_turnaround_ns(const struct wgl_device *wgl)
{
	u32 rate_hz = wgl->stream_rate_hz ?: wgl->settings.tuning.rate_hz;
	const struct wgl_limits *limits = &wgl->card.limits;

	return limits->turnaround_ns +
	       div_u64((u64)limits->turnaround_samples * NSEC_PER_SEC, max(rate_hz, 1u));
}

void wgl_device_tune(struct wgl_device *wgl)
{
	struct wgl_tuning tuning = wgl->settings.tuning;

	if (wgl->holds & (WGL_ABSENT | WGL_DEAD))
		return;
	if (wgl->stream_rate_hz)
		tuning.rate_hz = wgl->stream_rate_hz;
	if (wgl->channel.freq_khz) {
		tuning.freq_khz = wgl->channel.freq_khz;
		tuning.txpower_cdbm = wgl->channel.txpower_cdbm;
	}
	wgl->card.ops->tune(&wgl->card, &tuning);
}

void wgl_device_give_up(struct wgl_device *wgl, const char *reason)
{
	pci_err(wgl->card.pci, "the card %s; giving it up\n", reason);
	pci_clear_master(wgl->card.pci);
	wgl->holds |= WGL_DEAD;
}
