// SPDX-License-Identifier: GPL-2.0
/* The kernel's descriptors as the Wi-Fi mode reads them, and the announcements of a scan. */
#include <string.h>

#include "fuzz/fuzz.h"
#include "host/wifi.h"
#include "station/sightings.h"

static const struct card_limits limits = { 4, 70000, 6000000, 1000000, 80000000, -3000, 3000 };

static void read_config(const uint8_t *data, size_t size)
{
	struct wiglan_wifi_config config;
	struct radio_channel channels[MAX_CHANNELS];
	struct settings settings;

	if (!wifi_config_read(data, size, &limits, &config))
		return;
	insist(config.beacon_length <= MAX_ANNOUNCED_BYTES);
	channels_list(channels, &limits, config.scan_mhz, config.scan_count);
	if (config.role == WIGLAN_WIFI_IDLE)
		return;
	settings_init(&settings);
	settings_set_channel(&settings, wifi_config_channel(&config));
	insist(!settings_check(&settings, NULL) && !card_check(&limits, &settings, NULL));
}

static void read_frame(const uint8_t *data, size_t size)
{
	size_t length = size;
	uint32_t cookie;
	const uint8_t *frame = wifi_frame_read(data, &length, &cookie);

	insist(!frame || (frame + length == data + size && length >= WIGLAN_WIFI_MIN_FRAME));
}

/* It rides behind a sound beacon. */
static void hear_announcement(const uint8_t *data, size_t size)
{
	static struct beacon beacon = { .network = 1, .antennas = 1 };
	static struct sightings sightings;
	uint8_t first[MAX_CONTROL_BYTES];
	const struct wiglan_packet packets[] = {
		{ first, beacon_write(first, sizeof(first), &beacon) + WIGLAN_FCS_BYTES, true },
		{ data, size + WIGLAN_FCS_BYTES, true },
	};
	json_t *report;

	sightings.count = 0;
	sightings_take(&sightings, channel_of_width(5180, 20),
		       &(struct wiglan_burst){ .packets = packets, .count = 2 }, -50);
	report = sightings_report(&sightings);
	insist(json_array_size(report) == 1);
	json_decref(report);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static void (*const parsers[])(const uint8_t *, size_t) = { read_config, read_frame,
								    hear_announcement };
	struct input in = { data, size };
	unsigned int parser = take_choice(&in, ARRAY_SIZE(parsers));

	parsers[parser](in.data, in.size);
	return 0;
}
