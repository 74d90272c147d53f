// SPDX-License-Identifier: GPL-2.0
/*
 * The Wi-Fi mode in a simulated world. A scripted host stands in for the kernel: it gives a
 * configuration, offers numbered frames within the credit, and keeps what it is told.
 */
#include "host/wifi.h"
#include "sim/channel/channel.h"
#include "station/modes/wifi.h"
#include "support/stations.h"

#define PAYLOAD_BYTES 1500
/* With a QoS header, LLC, and GCMP's header and tag. */
#define FRAME_BYTES  (26 + 8 + 8 + PAYLOAD_BYTES + 16)
#define NUMBER_AT    26
#define LEAST_CREDIT 32768
#define GOODPUT_RUNS 6 /* up and down in turn */
#define SNR_DB	     25

struct kernel {
	struct host host;
	struct station *station;
	struct wiglan_wifi_config config;
	bool config_owed, carrier;

	uint8_t receiver[ADDRESS_BYTES];
	uint32_t to_offer, offered, acknowledged, failed, delivered;
	struct wiglan_wifi_peer peer;
	struct wiglan_wifi_rx beacon;
	struct wiglan_wifi_survey survey; /* summed */
	uint32_t scan_done;

	/* The last descriptor each way. What was appended is read when the next comes. */
	uint32_t out[WIGLAN_MAX_FRAME / 4], in[WIGLAN_MAX_FRAME / 4];
	uint16_t in_type;
	size_t in_length;
};

static const uint8_t *take_any(struct host *host, uint16_t *type, size_t *length)
{
	struct kernel *k = container_of(host, struct kernel, host);
	size_t pending = k->offered - k->acknowledged - k->failed;
	uint8_t *frame = (uint8_t *)&k->out[1];

	if (k->config_owed) {
		k->config_owed = false;
		*type = WIGLAN_DESCRIPTOR_WIFI_CONFIG;
		*length = sizeof(k->config);
		return (const uint8_t *)&k->config;
	}
	if (k->offered == k->to_offer || pending >= WIGLAN_WIFI_MAX_PEER_PENDING ||
	    pending * FRAME_BYTES >= MAX(k->peer.credit_bytes, LEAST_CREDIT))
		return NULL;
	k->out[0] = ++k->offered;
	frame[0] = 0x88;
	memcpy(frame + 4, k->receiver, ADDRESS_BYTES);
	memcpy(frame + NUMBER_AT, &k->offered, sizeof(k->offered));
	*type = WIGLAN_DESCRIPTOR_DOT11;
	*length = sizeof(struct wiglan_wifi_tx) + FRAME_BYTES;
	return (const uint8_t *)k->out;
}

static void read_frame(struct kernel *k)
{
	const uint8_t *frame = (const uint8_t *)&k->in[1];

	if (frame[0] == 0x80) {
		memcpy(&k->beacon, k->in, sizeof(k->beacon));
		return;
	}
	k->delivered++;
	assert_int_equal(k->in_length, sizeof(struct wiglan_wifi_rx) + FRAME_BYTES);
	assert_memory_equal(frame + NUMBER_AT, &k->delivered, sizeof(k->delivered));
}

static void read_statuses(struct kernel *k)
{
	struct wiglan_wifi_tx_status status;

	for (size_t at = 0; at < k->in_length; at += sizeof(status)) {
		memcpy(&status, (const uint8_t *)k->in + at, sizeof(status));
		++*(status.acknowledged ? &k->acknowledged : &k->failed);
	}
}

static void read_survey(struct kernel *k)
{
	struct wiglan_wifi_survey survey;

	memcpy(&survey, k->in, sizeof(survey));
	k->survey.active_us += survey.active_us;
	k->survey.tx_us += survey.tx_us;
	k->survey.rx_us += survey.rx_us;
	k->survey.noise_dbm = survey.noise_dbm;
}

static int flush(struct host *host, struct wiglan_error *err)
{
	struct kernel *k = container_of(host, struct kernel, host);

	if (k->in_type == WIGLAN_DESCRIPTOR_DOT11)
		read_frame(k);
	else if (k->in_type == WIGLAN_DESCRIPTOR_TX_STATUS)
		read_statuses(k);
	else if (k->in_type == WIGLAN_DESCRIPTOR_SURVEY)
		read_survey(k);
	else if (k->in_type == WIGLAN_DESCRIPTOR_PEERS)
		memcpy(&k->peer, k->in, sizeof(k->peer));
	else if (k->in_type == WIGLAN_DESCRIPTOR_SCAN_DONE)
		k->scan_done = k->in[0];
	k->in_type = 0;
	return 0;
}

static void *append(struct host *host, uint16_t type, size_t length)
{
	struct kernel *k = container_of(host, struct kernel, host);

	flush(host, NULL);
	k->in_type = type;
	k->in_length = length;
	return k->in;
}

static void set_carrier(struct host *host, bool on)
{
	container_of(host, struct kernel, host)->carrier = on;
}

/* The first is the access point's. Each is on 80 MHz at 5210, and its frames go to the first. */
static struct kernel *add_radio(struct world *w, enum wiglan_wifi_role role, const char *words)
{
	static const struct host_ops ops = {
		.flush = flush, .set_carrier = set_carrier, .take_any = take_any, .append = append
	};
	/* A path is drawn from its names, and these are an Ethernet link's too. */
	static const char *const names[] = { "server", "node", "third" };
	struct kernel *k = allocate(1, sizeof(*k));
	struct sim_station *s = &w->stations[w->places++];
	struct settings settings = settings_with(words);

	s->radio = radio_open_local(&w->air, names[w->places - 1], NULL);
	*k = (struct kernel){ { &ops, -1 }, .config_owed = true, .receiver = { 2, 0, 0, 0, 0, 1 } };
	k->config = (struct wiglan_wifi_config){ role,
						 5200,
						 5210,
						 80,
						 20,
						 { 2, 0, 0, 0, 0, w->places },
						 { 2, 0, 0, 0, 0, 1 },
						 .beacon_length = 300,
						 .beacon = { 0x80 } };
	k->station = wifi_create(
		&(struct station_parts){ &k->host, s->radio, .simulated_s = &w->air.now_s },
		&settings, w->places, NULL);
	assert_non_null(k->station);
	s->link = link_of(k->station);
	return k;
}

static struct world *make_air(int seed)
{
	struct settings settings = settings_with("rate 80");
	struct world *w = make_world(SNR_DB, seed).world;

	world_set_snr(w, &settings, SNR_DB);
	return w;
}

#define run_until(w, condition, seconds)                                         \
	do {                                                                     \
		for (int ms_ = 0; ms_ < 1000 * (seconds) && !(condition); ms_++) \
			world_run(w, 1e-3);                                      \
		assert_true(condition);                                          \
	} while (0)

static struct kernel *join(struct world *w, const char *words)
{
	struct kernel *k = add_radio(w, WIGLAN_WIFI_STATION, words);

	run_until(w, k->carrier, 1);
	return k;
}

static double wifi_mbps(bool down, int seed)
{
	struct world *w = make_air(seed);
	struct kernel *ap = add_radio(w, WIGLAN_WIFI_AP, ""), *station = join(w, "");
	struct kernel *from = down ? ap : station, *to = down ? station : ap;
	uint32_t before;

	memcpy(from->receiver, to->config.address, ADDRESS_BYTES);
	from->to_offer = UINT32_MAX;
	world_run(w, 0.1);
	before = to->delivered;
	world_run(w, 0.1);
	assert_int_equal(from->failed, 0);
	world_destroy(w);
	return 8e-6 * PAYLOAD_BYTES * (to->delivered - before) / 0.1;
}

static double ethernet_mbps(bool down, int seed)
{
	struct two_stations t = { make_air(seed) };
	double mbps;

	connect_stations(&t, "freq 5210 rate 80");
	if (!down)
		t = (struct two_stations){ t.world, t.node, t.server };
	goodput_mbps(&t, 0.1);
	mbps = goodput_mbps(&t, 0.1);
	world_destroy(t.world);
	return mbps;
}

static void goodput_is_nine_tenths_of_ethernet_modes(void **state)
{
	double wifi = 0, ethernet = 0;

	/* What link adaptation settles on differs by several percent from one run to the next. */
	for (int run = 0; run < GOODPUT_RUNS; run++) {
		wifi += wifi_mbps(run % 2, 1 + run) / GOODPUT_RUNS;
		ethernet += ethernet_mbps(run % 2, 1 + run) / GOODPUT_RUNS;
	}
	print_message("# 4x4 on 80 MHz, in air time: Wi-Fi %.0f Mb/s, Ethernet %.0f\n", wifi,
		      ethernet);
	assert_between(ethernet, 500, 2000);
	assert_between(wifi / ethernet, 0.9, 1.05);
}

static void a_status_says_what_became_of_the_frame(void **state)
{
	struct world *w = make_air(1);
	struct kernel *ap = add_radio(w, WIGLAN_WIFI_AP, "chains 1");
	struct kernel *station = join(w, "chains 1");

	lose_bursts(&w->stations[1], 0.2);
	station->to_offer = 500;
	run_until(w, station->acknowledged == 500, 1);
	assert_int_equal(ap->delivered, 500);

	/* No such station; and then one that has gone. */
	ap->receiver[5] = 9;
	ap->to_offer = 3;
	run_until(w, ap->failed == 3, 0.01);
	world_remove(&w->stations[1]);
	ap->receiver[5] = 2;
	ap->to_offer = 6;
	run_until(w, ap->failed == 6, 6);
	assert_int_equal(ap->acknowledged, 0);
	world_destroy(w);
}

static void nothing_is_relayed_and_group_frames_reach_all(void **state)
{
	struct world *w = make_air(1);
	struct kernel *ap = add_radio(w, WIGLAN_WIFI_AP, "chains 1");
	struct kernel *first = join(w, "chains 1"), *second = join(w, "chains 1");

	memcpy(first->receiver, second->config.address, ADDRESS_BYTES);
	first->to_offer = 10;
	run_until(w, ap->delivered == 10, 0.1);
	world_run(w, 0.03);
	assert_int_equal(second->delivered, 0);

	memset(ap->receiver, 0xff, ADDRESS_BYTES);
	ap->to_offer = 10;
	run_until(w, first->delivered == 10 && second->delivered == 10, 0.1);
	world_destroy(w);
}

static void a_scan_finds_the_primary_channel_and_sends_nothing(void **state)
{
	struct world *w = make_air(1);
	struct kernel *ap = add_radio(w, WIGLAN_WIFI_AP, "chains 1");
	struct kernel *k = add_radio(w, WIGLAN_WIFI_IDLE, "chains 1");
	double noise_dbm = thermal_noise_dbm(80e6) + w->scenario.any_radio.radio.noise_figure_db;

	k->config.scan_id = 7;
	k->config.scan_count = 1;
	k->config.scan_mhz[0] = 5500;
	run_until(w, k->scan_done == 7, 1);
	assert_int_equal(k->beacon.primary_mhz, 0);

	k->config.scan_id = 8;
	k->config.scan_mhz[0] = 5200;
	k->config_owed = true;
	run_until(w, k->scan_done == 8, 1);
	assert_int_equal(k->beacon.primary_mhz, 5200);
	assert_near(k->beacon.signal_dbm, noise_dbm + SNR_DB, 6);
	assert_int_equal(k->station->radio->stats.bursts, 0);

	assert_near(ap->survey.noise_dbm, noise_dbm, 1.5);
	assert_near(ap->survey.active_us, 1e6 * w->air.now_s, 15000);
	assert_between(ap->survey.tx_us, 0.01 * ap->survey.active_us, 0.2 * ap->survey.active_us);
	world_destroy(w);
}

static void a_network_in_use_is_found_awake_or_dozing(void **state)
{
	struct world *w = make_air(1);
	struct kernel *ap = add_radio(w, WIGLAN_WIFI_AP, "chains 2 doze 300");
	struct kernel *joined = add_radio(w, WIGLAN_WIFI_STATION, "chains 1"), *k;

	/* The narrowest channel has the least room for an announcement. */
	ap->config.center_mhz = joined->config.center_mhz = 5200;
	ap->config.width_mhz = joined->config.width_mhz = 20;
	run_until(w, joined->carrier, 1);
	k = add_radio(w, WIGLAN_WIFI_IDLE, "chains 1");
	k->config.scan_count = 1;
	k->config.scan_mhz[0] = 5200;
	for (k->config.scan_id = 1; k->config.scan_id < 8; k->config.scan_id++) {
		k->config_owed = true;
		k->beacon.primary_mhz = 0;
		run_until(w, k->scan_done == k->config.scan_id, 1);
		assert_int_equal(k->beacon.primary_mhz, 5200);
	}
	assert_true(mac_status(link_of(ap->station)->mac).dozing);
	world_destroy(w);
}

static void a_station_sends_its_last_frames_before_it_leaves(void **state)
{
	struct world *w = make_air(1);
	struct kernel *ap = add_radio(w, WIGLAN_WIFI_AP, "chains 1");
	struct kernel *station = join(w, "chains 1");
	uint64_t bursts;

	station->to_offer = 3;
	run_until(w, station->offered == 3, 0.01);
	station->config.role = WIGLAN_WIFI_IDLE;
	station->config_owed = true;
	run_until(w, !station->carrier, 0.1);
	assert_int_equal(ap->delivered, 3);
	bursts = station->station->radio->stats.bursts;
	world_run(w, 0.1);
	assert_int_equal(station->station->radio->stats.bursts, bursts);
	world_destroy(w);
}

static void a_channel_that_does_not_exist_silences_the_radio(void **state)
{
	struct world *w = make_air(1);
	struct kernel *ap = add_radio(w, WIGLAN_WIFI_AP, "chains 1");

	ap->config.center_mhz = 5200;
	world_run(w, 0.05);
	assert_int_equal(ap->station->radio->stats.bursts, 0);
	assert_int_equal(link_of(ap->station)->bad_frames, 1);
	world_destroy(w);
}

static void it_joins_and_scans_on_a_clock_that_does_not_wait(void **state)
{
	struct world *w = make_air(1);
	struct kernel *ap, *k;

	w->scenario.air.clock = CLOCK_FREE;
	ap = add_radio(w, WIGLAN_WIFI_AP, "chains 1");
	k = add_radio(w, WIGLAN_WIFI_IDLE, "chains 1");
	k->config.scan_id = k->config.scan_count = 1;
	k->config.scan_mhz[0] = 5200;
	run_until(w, k->scan_done, 2);
	assert_int_equal(k->beacon.primary_mhz, 5200);

	k->config.scan_id = 0;
	k->config.role = WIGLAN_WIFI_STATION;
	k->config_owed = true;
	k->to_offer = 200;
	run_until(w, ap->delivered == 200, 1);
	assert_false(k->station->radio->lockstep);
	world_destroy(w);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(goodput_is_nine_tenths_of_ethernet_modes),
		cmocka_unit_test(a_status_says_what_became_of_the_frame),
		cmocka_unit_test(nothing_is_relayed_and_group_frames_reach_all),
		cmocka_unit_test(a_scan_finds_the_primary_channel_and_sends_nothing),
		cmocka_unit_test(a_network_in_use_is_found_awake_or_dozing),
		cmocka_unit_test(a_station_sends_its_last_frames_before_it_leaves),
		cmocka_unit_test(a_channel_that_does_not_exist_silences_the_radio),
		cmocka_unit_test(it_joins_and_scans_on_a_clock_that_does_not_wait),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
