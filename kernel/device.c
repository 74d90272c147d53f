// SPDX-License-Identifier: GPL-2.0
/* The life of a device, whatever bus its card is on. */
#include <linux/idr.h>
#include <linux/slab.h>

#include "chardev.h"
#include "device.h"
#include "netdev.h"
#include "session.h"

#define DEFAULT_FREQ_KHZ     5250000u
#define DEFAULT_RATE_HZ	     150000000u
#define DEFAULT_TXPOWER_CDBM 2000

static DEFINE_IDA(wgl_numbers);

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

struct wgl_device *wgl_device_create(const struct wgl_card *card)
{
	struct wgl_device *wgl = kzalloc(sizeof(*wgl), GFP_KERNEL);

	if (!wgl)
		return ERR_PTR(-ENOMEM);
	kref_init(&wgl->references);
	mutex_init(&wgl->lock);
	mutex_init(&wgl->set_lock);
	wgl_relay_init(&wgl->relay);
	wgl->card = *card;
	wgl_default_settings(&wgl->settings, &card->limits);

	return wgl;
}

void wgl_device_tune(struct wgl_device *wgl)
{
	struct wgl_session *session = wgl_session_of(wgl);
	struct wgl_tuning tuning = wgl->settings.tuning;

	if (session && session->streaming)
		tuning.rate_hz = session->rate_hz;
	wgl->card.ops->tune(&wgl->card, &tuning);
}

static void wgl_device_free(struct kref *references)
{
	kfree(container_of(references, struct wgl_device, references));
}

void wgl_device_put(struct wgl_device *wgl)
{
	kref_put(&wgl->references, wgl_device_free);
}

int wgl_device_register(struct wgl_device *wgl)
{
	int err;

	wgl->number = ida_alloc(&wgl_numbers, GFP_KERNEL);
	if (wgl->number < 0)
		return wgl->number;
	snprintf(wgl->node_name, sizeof(wgl->node_name), "wiglan%d", wgl->number);

	err = wgl_netdev_register(wgl);
	if (err)
		goto free_number;
	err = wgl_chardev_register(wgl);
	if (err)
		goto unregister_netdev;
	return 0;

unregister_netdev:
	wgl_netdev_unregister(wgl);
free_number:
	ida_free(&wgl_numbers, wgl->number);
	return err;
}

/* The node goes first, so that no new session can follow the one that the interface revokes. */
void wgl_device_unregister(struct wgl_device *wgl)
{
	wgl_chardev_unregister(wgl);
	wgl_netdev_unregister(wgl);
	ida_free(&wgl_numbers, wgl->number);
}
