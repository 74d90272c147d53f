// SPDX-License-Identifier: GPL-2.0
/*
 * Traffic on one processor, while the other pulls the card from under it. A sender floods the
 * interface, and a daemon echoes its frames and keeps the card receiving. A race shows as a warning
 * from the kernel, as a DMA fault, or as a daemon that neither goes on nor learns that it must end.
 */
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include <linux/rtnetlink.h>

#include "selftests/card.h"

#define MAX_DELAY_US 20000

struct progress {
	volatile unsigned int frames, windows;
};

FIXTURE(race)
{
	struct card card;
	struct progress *progress; /* shared with the daemon */
	pid_t daemon, sender;
	uint64_t random;
};

static int rounds(void)
{
	const char *long_run = getenv("WIGLAN_LONG");

	return long_run && !strcmp(long_run, "1") ? 20 : 2;
}

static bool run_on(int processor)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(processor, &set);
	return !sched_setaffinity(0, sizeof(set), &set);
}

FIXTURE_SETUP(race)
{
	if (!card_find(&self->card, SPARE) || !run_on(1) || !run_on(0))
		SKIP(return, "this needs two processors and an emulated card, " SPARE);
	self->progress = mmap(NULL, sizeof(*self->progress), PROT_READ | PROT_WRITE,
			      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	ASSERT_NE(MAP_FAILED, self->progress);
}

/* Whatever has happened, the card can still be used. */
FIXTURE_TEARDOWN(race)
{
	struct card card;

	if (!self->progress)
		return;
	ASSERT_TRUE(card_find(&card, SPARE) && card_start(&card));
	EXPECT_EQ(WIGLAN_RESULT_DONE,
		  listen_at(&card, listen_at(&card, 0, 0).clock_sample + 100000, 0).result);
	EXPECT_EQ(0, card.device.counters[WIGLAN_A_COUNTERS_RESETS] -
			     self->card.device.counters[WIGLAN_A_COUNTERS_RESETS]);
	set_up(SPARE, false);
	card_close(&card);
}

static void agree(void *context, const struct message *m)
{
	struct card *card = context;
	struct nl_msg *reply =
		client_message(&card->client, WIGLAN_CMD_REPLY, card->device.ifindex);

	message_put_u32(reply, ATTR(SEQUENCE), message_u32(m, ATTR(SEQUENCE)));
	message_send(card->client.fd, reply);
}

/* Returns the error with which it ends. */
static int play_daemon(struct progress *progress)
{
	const struct wiglan_descriptor *window;
	const uint8_t *frame;
	struct card card;
	uint64_t start = 0;
	size_t length;

	if (!card_find(&card, SPARE) || !card_start(&card))
		return EIO;
	for (;;) {
		client_take_events(&card.client, agree, &card);
		for (int i = 0; i < 16 && (frame = card.host->ops->take(card.host, &length)); i++)
			progress->frames += card.host->ops->give(card.host, frame, length);
		card.host->ops->flush(card.host, NULL);

		window = offer(&card, window_at(&card, start, 0));
		if (!await_windows(&card, start + window->length + TURNAROUND))
			return -module_kick(card.module, 0, NULL);
		progress->windows += window->result == WIGLAN_RESULT_DONE;
		start = window->clock_sample + 2ULL * TURNAROUND;
	}
}

static int play_sender(const struct card *card)
{
	int packets = open_packets(card, ETHER_TYPE);
	uint8_t frame[ETH_FRAME_LEN];

	if (packets < 0)
		return EIO;
	for (unsigned int i = 0;; i++)
		if (send(packets, frame, make_frame(frame, i), MSG_DONTWAIT) < 0 || i % 16 == 0)
			usleep(500);
}

static pid_t fork_to(int processor)
{
	pid_t child = fork();

	if (!child) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		run_on(processor);
	}
	return child;
}

/* Waits until frames and windows flow, and then a little longer. */
static bool flows(FIXTURE_DATA(race) * self)
{
	struct progress before = *self->progress;

	for (int waited_ms = 0; waited_ms < 5 * WAIT_MS; waited_ms += 10, usleep(10000)) {
		if (self->progress->frames > before.frames + 32 &&
		    self->progress->windows > before.windows + 2)
			return !usleep(random_next(&self->random) % MAX_DELAY_US);
		if (waitpid(self->daemon, NULL, WNOHANG))
			break;
	}
	return false;
}

static bool start_traffic(FIXTURE_DATA(race) * self, int daemons_processor)
{
	card_close(&self->card);
	if (!card_find(&self->card, SPARE))
		return false;
	self->daemon = fork_to(daemons_processor);
	if (!self->daemon)
		_exit(play_daemon(self->progress));
	self->sender = fork_to(1);
	if (!self->sender)
		_exit(play_sender(&self->card));
	return flows(self);
}

/* Returns its status. A signal of 0 lets it end by itself. */
static int end(pid_t child, int signal)
{
	int status = -1;

	kill(child, signal);
	waitpid(child, &status, 0);
	return status;
}

SLOW_TEST(race, traffic_against_closing)
{
	for (int round = 0; round < rounds(); round++) {
		ASSERT_TRUE(start_traffic(self, 0));
		EXPECT_EQ(SIGKILL, end(self->daemon, SIGKILL));
		end(self->sender, SIGKILL);
	}
}

SLOW_TEST(race, traffic_against_unbinding)
{
	for (int round = 0; round < rounds(); round++) {
		ASSERT_TRUE(start_traffic(self, 1));
		ASSERT_TRUE(write_file(DRIVER "unbind", self->card.device.bus));
		EXPECT_EQ(W_EXITCODE(ENODEV, 0), end(self->daemon, 0));
		end(self->sender, SIGKILL);
		ASSERT_TRUE(write_file(DRIVER "bind", self->card.device.bus));
	}
}

SLOW_TEST(race, traffic_against_resets)
{
	char reset[128];

	snprintf(reset, sizeof(reset), "/sys/bus/pci/devices/%s/reset", self->card.device.bus);
	ASSERT_TRUE(start_traffic(self, 1));
	for (int round = 0; round < 3 * rounds(); round++) {
		ASSERT_TRUE(write_file(reset, "1"));
		ASSERT_TRUE(flows(self));
	}
	end(self->daemon, SIGKILL);
	end(self->sender, SIGKILL);
}

static int set_frequency(struct card *card, uint32_t freq_khz)
{
	struct nl_msg *request =
		client_message(&card->client, WIGLAN_CMD_SET, card->device.ifindex);

	message_put_u32(request, ATTR(FREQ_KHZ), freq_khz);
	return client_request(&card->client, request, NULL, NULL, NULL);
}

SLOW_TEST(race, traffic_against_changes_of_settings)
{
	uint32_t first_khz = (uint32_t)(self->card.device.settings.freq_mhz * 1000);

	ASSERT_TRUE(start_traffic(self, 1));
	for (int left = 20 * rounds(); left > 0; left--)
		ASSERT_EQ(0, set_frequency(&self->card, first_khz + 1000 * left));
	ASSERT_TRUE(flows(self));

	/* The daemon dies while it is asked about the last. */
	kill(self->daemon, SIGKILL);
	EXPECT_EQ(0, set_frequency(&self->card, first_khz));
	end(self->daemon, 0);
	end(self->sender, SIGKILL);
}

/* Moves the spare card from the caller's network namespace to that of the open file @target. */
static bool move_to(int target)
{
	struct ifinfomsg link = { .ifi_index = (int)if_nametoindex(SPARE) };
	struct nl_msg *request = nlmsg_alloc_simple(RTM_SETLINK, 0);
	struct nl_sock *route = nl_socket_alloc();
	bool moved;

	nlmsg_append(request, &link, sizeof(link), NLMSG_ALIGNTO);
	nla_put_u32(request, IFLA_NET_NS_FD, target);
	moved = !nl_connect(route, NETLINK_ROUTE) && !nl_send_sync(route, request);
	nl_socket_free(route);
	return moved;
}

SLOW_TEST(race, traffic_against_changes_of_namespace)
{
	int home = open("/proc/self/ns/net", O_RDONLY), away;

	ASSERT_EQ(0, unshare(CLONE_NEWNET));
	away = open("/proc/self/ns/net", O_RDONLY);
	ASSERT_EQ(0, setns(home, CLONE_NEWNET));

	for (int round = 0; round < rounds(); round++) {
		ASSERT_TRUE(start_traffic(self, 1));
		ASSERT_TRUE(move_to(away));
		EXPECT_EQ(W_EXITCODE(ENODEV, 0), end(self->daemon, 0));
		end(self->sender, SIGKILL);
		ASSERT_TRUE(!setns(away, CLONE_NEWNET) && move_to(home));
		ASSERT_EQ(0, setns(home, CLONE_NEWNET));
	}
}

TEST_HARNESS_MAIN
