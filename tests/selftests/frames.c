// SPDX-License-Identifier: GPL-2.0
/*
 * Frames in bulk. They go in as a daemon gives them, the kernel routes them straight back out, and
 * they are checked as they are taken. So each crosses both rings, and nothing else makes a system
 * call. With --benchmark the same goes through a TAP device, in turns.
 */
#include <netinet/ip.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "selftests/card.h"

#define FRAMES		 1000000
#define BENCHMARK_FRAMES 40000
#define BENCHMARK_ROUNDS 7
#define IN_FLIGHT	 256
#define PROTOCOL	 253 /* for experiments */

struct __attribute__((packed)) head {
	struct ether_header ether;
	struct iphdr ip;
	uint32_t number;
};

static uint8_t noise[2 * WIGLAN_MAX_FRAME];
static uint64_t system_calls;

/* These stand in for the C library's, so that the calls of lib/host are counted. */
int ioctl(int fd, unsigned long request, ...)
{
	va_list args;
	void *argument;

	va_start(args, request);
	argument = va_arg(args, void *);
	va_end(args);
	system_calls++;
	return (int)syscall(SYS_ioctl, fd, request, argument);
}

ssize_t readv(int fd, const struct iovec *parts, int count)
{
	system_calls++;
	return syscall(SYS_readv, fd, parts, count);
}

ssize_t writev(int fd, const struct iovec *parts, int count)
{
	system_calls++;
	return syscall(SYS_writev, fd, parts, count);
}

/* Mostly the usual mix of short, middling and full frames, and now and then any size. */
static size_t length_of(uint32_t number)
{
	uint64_t draw = random_split(1, number);

	if (draw % 64 == 0)
		return 60 + (draw >> 8) % (9014 - 59);
	return draw % 12 < 7 ? 60 : draw % 12 < 11 ? 590 : ETH_FRAME_LEN;
}

static const uint8_t *payload_of(uint32_t number)
{
	return noise + (size_t)number * 8 % WIGLAN_MAX_FRAME;
}

static size_t make_packet(uint8_t *frame, uint32_t number)
{
	size_t length = length_of(number);
	struct head head = {
		.ether = { { 2, 0, 0, 0, 0, 1 }, { 2, 0, 0, 0, 0, 2 }, htons(ETHERTYPE_IP) },
		.ip = { .version = 4, .ihl = 5, .ttl = 2, .protocol = PROTOCOL },
		.number = number,
	};
	uint16_t words[sizeof(head.ip) / 2];
	uint32_t sum = 0;

	head.ip.tot_len = htons(length - ETH_HLEN);
	head.ip.saddr = htonl(0x0a4e0002);
	head.ip.daddr = htonl(0x0a4e0003);
	memcpy(words, &head.ip, sizeof(words));
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		sum += words[i];
	head.ip.check = ~(sum % 0xffff);
	memcpy(frame, &head, sizeof(head));
	memcpy(frame + sizeof(head), payload_of(number), length - sizeof(head));
	return length;
}

static bool is_packet(const uint8_t *frame, size_t length, uint32_t number)
{
	return length == length_of(number) && ((const struct head *)frame)->number == number &&
	       !memcmp(frame + sizeof(struct head), payload_of(number),
		       length - sizeof(struct head));
}

/* Returns how many frames came back whole and in order. */
static uint32_t circulate(struct host *host, uint32_t count)
{
	uint8_t frame[WIGLAN_MAX_FRAME];
	uint32_t given = 0, taken = 0;
	const uint8_t *back;
	size_t length;

	while (taken < count) {
		while (given < count && given - taken < IN_FLIGHT &&
		       host->ops->give(host, frame, make_packet(frame, given)))
			given++;
		system_calls++;
		if ((host->ops->flush && host->ops->flush(host, NULL)) ||
		    !events_of(host->fd, POLLIN, WAIT_MS))
			break;
		for (; (back = host->ops->take(host, &length)); taken++)
			if (!is_packet(back, length, taken))
				return taken;
	}
	if (host->ops->flush)
		host->ops->flush(host, NULL);
	return taken;
}

static void ip(const char *interface, const char *commands)
{
	char line[512];

	snprintf(line, sizeof(line), "dev=%s; %s", interface, commands);
	if (system(line)) /* NOLINT(cert-env33-c) */
		ksft_exit_fail_msg("%s failed\n", line);
}

static void route_back(const char *interface)
{
	set_up(interface, true);
	ip(interface, "ip link set $dev address 02:00:00:00:00:01 mtu 9000 &&"
		      "ip address add 10.78.0.1/24 dev $dev &&"
		      "ip neighbour replace 10.78.0.3 lladdr 02:00:00:00:00:03 dev $dev &&"
		      "cd /proc/sys/net/ipv4/conf && echo 1 >$dev/forwarding &&"
		      "echo 0 >$dev/send_redirects && echo 0 >all/send_redirects");
}

static void stop_routing(const char *interface)
{
	ip(interface, "ip address flush dev $dev");
}

static uint64_t statistic(const char *name)
{
	char path[128], text[32] = "";
	FILE *file;

	snprintf(path, sizeof(path), "/sys/class/net/" SPARE "/statistics/%s", name);
	file = fopen(path, "r");
	if (!file || !fgets(text, sizeof(text), file))
		ksft_exit_fail_msg("cannot read %s\n", path);
	fclose(file);
	return strtoull(text, NULL, 10);
}

static bool counters_are(struct card *card, uint64_t frames)
{
	return counted(card, WIGLAN_A_COUNTERS_RX_FRAMES) == frames &&
	       counted(card, WIGLAN_A_COUNTERS_TX_FRAMES) == frames &&
	       !counted(card, WIGLAN_A_COUNTERS_RX_DROPPED) &&
	       !counted(card, WIGLAN_A_COUNTERS_TX_DROPPED) &&
	       !counted(card, WIGLAN_A_COUNTERS_BAD_DESCRIPTORS);
}

/* KASAN makes a frame twenty times dearer, and a tenth as many still wrap the rings 200 times. */
static void test(struct card *card)
{
	const uint32_t frames = access("/sys/kernel/debug/kmemleak", F_OK) ? FRAMES : FRAMES / 10;
	uint64_t rx_bytes = statistic("rx_bytes"), tx_bytes = statistic("tx_bytes"), bytes = 0;
	double calls;

	ksft_set_plan(3);
	route_back(SPARE);
	system_calls = 0;
	ksft_test_result(circulate(card->host, frames) == frames,
			 "%u frames arrive intact and in order\n", frames);
	calls = (double)system_calls / (2.0 * frames);

	for (uint32_t i = 0; i < frames; i++)
		bytes += length_of(i);
	ksft_test_result(counters_are(card, frames) && statistic("rx_bytes") - rx_bytes == bytes &&
				 statistic("tx_bytes") - tx_bytes == bytes,
			 "the counters add up\n");
	ksft_print_msg("%.4f system calls for each frame through a ring\n", calls);
	ksft_test_result(calls > 0 && calls < 0.1, "under 0.1 system calls a frame\n");
	stop_routing(SPARE);
}

static double time_round(struct host *host, const char *interface, double *calls)
{
	double start_s, took_s;

	route_back(interface);
	system_calls = 0;
	start_s = wall_seconds();
	if (circulate(host, BENCHMARK_FRAMES) != BENCHMARK_FRAMES)
		ksft_exit_fail_msg("%s lost a frame\n", interface);
	took_s = wall_seconds() - start_s;
	*calls = (double)system_calls / (2.0 * BENCHMARK_FRAMES);
	stop_routing(interface);
	return took_s;
}

static void benchmark(struct card *card)
{
	struct host *tap = host_open_tap("tap0", (uint8_t[]){ 2, 0, 0, 0, 0, 1 }, NULL);
	double rings_s = INFINITY, tap_s = INFINITY, ring_calls, tap_calls;

	if (!tap)
		ksft_exit_fail_msg("cannot make a TAP device\n");
	ksft_set_plan(1);
	tap->ops->set_carrier(tap, true);
	for (int round = 0; round < BENCHMARK_ROUNDS; round++) {
		rings_s = fmin(rings_s, time_round(card->host, SPARE, &ring_calls));
		tap_s = fmin(tap_s, time_round(tap, "tap0", &tap_calls));
	}
	ksft_print_msg("rings: %.0f frames a second of wall time each way, %.4f calls a frame\n",
		       BENCHMARK_FRAMES / rings_s, ring_calls);
	ksft_print_msg("TAP:   %.0f frames a second of wall time each way, %.4f calls a frame\n",
		       BENCHMARK_FRAMES / tap_s, tap_calls);
	ksft_test_result(rings_s <= tap_s, "the rings are %.2f times as fast as TAP\n",
			 tap_s / rings_s);
}

int main(int argc, char **argv)
{
	uint64_t seed = 1;
	struct card card;

	ksft_print_header();
	if (!card_find(&card, SPARE))
		ksft_exit_skip("this needs an emulated card, " SPARE "\n");
	if (!card_start(&card))
		ksft_exit_fail_msg("cannot start the card\n");
	for (size_t i = 0; i < sizeof(noise); i++)
		noise[i] = (uint8_t)random_next(&seed);

	if (argc > 1 && !strcmp(argv[1], "--benchmark"))
		benchmark(&card);
	else
		test(&card);
	set_up(SPARE, false);
	ksft_finished();
}
