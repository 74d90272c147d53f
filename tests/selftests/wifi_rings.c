// SPDX-License-Identifier: GPL-2.0
/* The Wi-Fi front end against a daemon that gives it nonsense. A warning fails the run. */
#include <linux/wiglan_wifi.h>

#include "selftests/module.h"

#define RANDOM_DESCRIPTORS 8000

static bool load_wifi(void)
{
	const char *module = getenv("WIGLAN_MODULE"), *cache = getenv("WIGLAN_CACHE");
	char command[1024];

	if (!module || !cache)
		return false;
	snprintf(command, sizeof(command), "%s/wifi-tools/firmware", cache);
	write_file("/sys/module/firmware_class/parameters/path", command);
	snprintf(command, sizeof(command), "modprobe mac80211 && insmod %.*s_wifi.ko",
		 (int)(strlen(module) - strlen(".ko")), module);
	return !system(command); /* NOLINT(cert-env33-c) */
}

FIXTURE(wifi)
{
	struct card card;
};

FIXTURE_SETUP(wifi)
{
	struct card *card = &self->card;

	if (!card_find(card, SPARE))
		SKIP(return, "this needs the emulated cards");
	ASSERT_TRUE(load_wifi());
	card->module = module_open(card->device.node, card->device.ifindex, NULL);
	ASSERT_NE(NULL, card->module);
	card->host = &card->module->host;
	ASSERT_EQ(0, module_set_framing(card->module, WIGLAN_DESCRIPTOR_DOT11, NULL));
	ASSERT_EQ(0,
		  module_start(card->module, nl_socket_get_local_port(card->client.netlink), NULL));
	ASSERT_TRUE(set_up("wlan0", true));
}

FIXTURE_TEARDOWN(wifi)
{
	card_close(&self->card);
	syscall(SYS_delete_module, "wiglan_wifi", O_NONBLOCK);
}

/* Gives the kernel a descriptor whose contents are zeros, or start with @data. */
static bool give(struct card *card, uint16_t type, size_t length, const void *data, size_t size)
{
	uint8_t *room = card->host->ops->append(card->host, type, length);

	if (!room)
		return false;
	memset(room, 0, MIN(length, WIGLAN_MAX_FRAME));
	if (data)
		memcpy(room, data, size);
	return !card->host->ops->flush(card->host, NULL);
}

SLOW_TEST(wifi, malformed_descriptors_are_counted)
{
	static const struct {
		uint16_t type;
		size_t length;
	} bad[] = {
		{ WIGLAN_DESCRIPTOR_ETHERNET, 100 },
		{ WIGLAN_DESCRIPTOR_WIFI_CONFIG, sizeof(struct wiglan_wifi_config) },
		{ WIGLAN_DESCRIPTOR_DOT11,
		  sizeof(struct wiglan_wifi_rx) + WIGLAN_WIFI_MIN_FRAME - 1 },
		{ WIGLAN_DESCRIPTOR_DOT11, WIGLAN_MAX_FRAME + 1 },
		{ WIGLAN_DESCRIPTOR_TX_STATUS, sizeof(struct wiglan_wifi_tx_status) + 1 },
		{ WIGLAN_DESCRIPTOR_PEERS, sizeof(struct wiglan_wifi_peer) - 1 },
		{ WIGLAN_DESCRIPTOR_SURVEY, sizeof(struct wiglan_wifi_survey) }, /* of no channel */
		{ WIGLAN_DESCRIPTOR_SCAN_DONE, 0 },
	};
	const struct wiglan_wifi_rx prefix = { 2412, -50 };
	struct card *card = &self->card;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		ASSERT_TRUE(give(card, bad[i].type, bad[i].length, NULL, 0));
		EXPECT_EQ(i + 1, counted(card, WIGLAN_A_COUNTERS_BAD_DESCRIPTORS));
	}
	ASSERT_TRUE(give(card, WIGLAN_DESCRIPTOR_DOT11, 100, &prefix, sizeof(prefix)));
	EXPECT_EQ(1, counted(card, WIGLAN_A_COUNTERS_RX_FRAMES));
	EXPECT_EQ(-EALREADY, module_set_framing(card->module, WIGLAN_DESCRIPTOR_ETHERNET, NULL));
}

/* Half of them name a real channel, and so get past the first check. */
SLOW_TEST(wifi, random_descriptors_do_no_harm)
{
	struct card *card = &self->card;
	uint64_t seed = 1, words[32];

	for (size_t i = 0; i < RANDOM_DESCRIPTORS; i++) {
		uint16_t type = WIGLAN_DESCRIPTOR_DOT11 + random_next(&seed) % 7;
		size_t length = random_next(&seed) % (i % 4 ? sizeof(words) : 24);

		for (size_t w = 0; w < ARRAY_SIZE(words); w++)
			words[w] = random_next(&seed) >> random_next(&seed) % 64;
		if (random_next(&seed) % 2)
			memcpy(words, &(uint16_t){ 2412 }, sizeof(uint16_t));
		ASSERT_TRUE(give(card, type, length, words, length));
	}
	EXPECT_LT(200, counted(card, WIGLAN_A_COUNTERS_RX_FRAMES));
	EXPECT_LT(2000, counted(card, WIGLAN_A_COUNTERS_BAD_DESCRIPTORS));
}

TEST_HARNESS_MAIN
