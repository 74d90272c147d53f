/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests in C share: a card that they hold as a daemon would. */
#ifndef SELFTESTS_CARD_H
#define SELFTESTS_CARD_H

#include <fcntl.h>
#include <net/ethernet.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <kselftest_harness.h>

#include "host/client.h"
#include "host/m2sdr.h"
#include "host/module.h"
#include "sim/cards/faults.h"
#undef ARRAY_SIZE
#include "base/random.h"

#define SPARE	   "wgl2"
#define DRIVER	   "/sys/bus/pci/drivers/wiglan/"
#define ETHER_TYPE 0x88b5 /* for local experiments */
#define WAIT_MS	   60000
#define TURNAROUND 75000 /* samples */

/* The harness's own 30 s are too few under emulation on a busy machine. */
#define SLOW_TEST(fixture, name) TEST_F_TIMEOUT(fixture, name, 1500)

struct card {
	struct client client;
	struct device device;
	struct module *module;
	struct host *host;
};

static inline bool write_file(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);
	bool written = fd >= 0 && write(fd, text, strlen(text)) > 0;

	if (fd >= 0)
		close(fd);
	return written;
}

/* Until the next call, the kernel may warn of what matches @pattern. */
static inline void expect_log(const char *pattern)
{
	char line[256];

	snprintf(line, sizeof(line), "<4>expect: %s\n", pattern ? pattern : "^$");
	write_file("/dev/kmsg", line);
}

static inline short events_of(int fd, short wanted, int timeout_ms)
{
	struct pollfd pollfd = { fd, wanted };

	poll(&pollfd, 1, timeout_ms);
	return pollfd.revents;
}

static inline int open_config(const struct device *device, int flags)
{
	char path[128];

	snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s/config", device->bus);
	return open(path, flags);
}

/* Puts a set of enum card_fault in force, and ends any others. */
static inline bool inject(const struct device *device, uint32_t faults)
{
	int fd = open_config(device, O_WRONLY);
	bool written = fd >= 0 && pwrite(fd, &faults, sizeof(faults), FAULTS_ACTIVE) > 0;

	if (fd >= 0)
		close(fd);
	return written;
}

static inline uint32_t read_config(const struct device *device, int offset)
{
	int fd = open_config(device, O_RDONLY);
	uint32_t value = 0;

	if (fd < 0)
		return 0;
	if (pread(fd, &value, sizeof(value), offset) != sizeof(value))
		value = 0;
	close(fd);
	return value;
}

/* Returns false unless the interface is an emulated card. */
static inline bool card_find(struct card *card, const char *interface)
{
	*card = (struct card){ .client.fd = -1 };
	return !client_open(&card->client, interface, &card->device, NULL) &&
	       read_config(&card->device, FAULTS_HEADER) == FAULTS_HEADER_VALUE;
}

static inline bool card_set_up(struct card *card)
{
	char program[512];

	snprintf(program, sizeof(program), "%s/tests/m2sdr-stand-in", getenv("WIGLAN_BUILD"));
	return !m2sdr_is_card(card->device.node) ||
	       !m2sdr_set_up(card->module, &card->device, &(struct m2sdr_setup){ program, 30 },
			     NULL);
}

static inline bool card_start(struct card *card)
{
	card->module = module_open(card->device.node, card->device.ifindex, NULL);
	if (!card->module)
		return false;
	card->host = &card->module->host;
	if (!card_set_up(card) ||
	    module_start(card->module, nl_socket_get_local_port(card->client.netlink), NULL))
		return false;
	card->host->ops->set_carrier(card->host, true);
	return true;
}

static inline void card_close(struct card *card)
{
	if (card->host)
		card->host->ops->close(card->host);
	card->host = NULL;
	if (card->device.ifindex)
		client_close(&card->client);
}

/* Since the card was found. */
static inline uint64_t counted(struct card *card, int counter)
{
	struct device now;

	client_get(&card->client, card->device.ifindex, &now, NULL);
	return now.counters[counter] - card->device.counters[counter];
}

static inline bool set_up(const char *interface, bool up)
{
	struct ifreq request = { .ifr_flags = up ? IFF_UP : 0 };
	int fd = socket(AF_UNIX, SOCK_DGRAM, 0), status;
	char path[64];

	snprintf(path, sizeof(path), "/proc/sys/net/ipv6/conf/%s/disable_ipv6", interface);
	write_file(path, "1");
	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", interface);
	status = ioctl(fd, SIOCSIFFLAGS, &request);
	close(fd);
	return !status;
}

/* A packet socket on the card's interface, which it brings up; or -1. */
static inline int open_packets(const struct card *card, int protocol)
{
	struct sockaddr_ll address = { AF_PACKET, htons(protocol), (int)card->device.ifindex };
	int fd = socket(AF_PACKET, SOCK_RAW, 0), room = 4 << 20;

	setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &room, sizeof(room));
	setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room));
	if (set_up(card->device.name, true) &&
	    !bind(fd, (struct sockaddr *)&address, sizeof(address)))
		return fd;
	close(fd);
	return -1;
}

static inline size_t make_frame(uint8_t *frame, unsigned int number)
{
	size_t length = 60 + number * 37 % 1400;

	memset(frame, (int)number, length);
	memset(frame, 0xff, ETH_ALEN);
	((struct ether_header *)frame)->ether_type = htons(ETHER_TYPE);
	return length;
}

/* Offers a burst or a window, and returns its place in the ring. It takes a kick to queue it. */
static inline struct wiglan_descriptor *offer(struct card *card, struct wiglan_descriptor request)
{
	bool burst = request.type == WIGLAN_DESCRIPTOR_BURST;
	const struct ring *ring =
		&card->module->rings[burst ? WIGLAN_RING_BURST : WIGLAN_RING_WINDOW];
	uint32_t index = ring_load(ring, producer);

	*ring_slot(ring, index) = request;
	ring_store(ring, producer, index + 1);
	return ring_slot(ring, index);
}

/* Kicks, and waits until every window is complete. */
static inline bool await_windows(struct card *card, uint64_t horizon)
{
	const struct ring *ring = &card->module->rings[WIGLAN_RING_WINDOW];

	if (module_kick(card->module, horizon, NULL))
		return false;
	while (ring_load(ring, reaped) != ring_load(ring, producer)) {
		if (events_of(card->host->fd, POLLPRI, WAIT_MS) != POLLPRI)
			return false;
		ring_store(ring, reaped, ring_load(ring, consumer));
	}
	return true;
}

static inline struct wiglan_descriptor window_at(const struct card *card, uint64_t start,
						 uint32_t block)
{
	return (struct wiglan_descriptor){
		.type = WIGLAN_DESCRIPTOR_WINDOW,
		.block = block,
		.length = 4096,
		.chains = 2,
		.gain_cdb = MIN(7000, card->device.limits.max_gain_cdb),
		.start_sample = start,
	};
}

/* Queues a window, lets time run on past it, and returns it when it is complete. */
static inline struct wiglan_descriptor listen_at(struct card *card, uint64_t start, uint32_t block)
{
	const struct wiglan_descriptor *window = offer(card, window_at(card, start, block));

	if (!await_windows(card, start + window->length + TURNAROUND))
		abort();
	return *window;
}

#endif
