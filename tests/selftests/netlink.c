// SPDX-License-Identifier: GPL-2.0
/* The netlink family's own checks, with requests that the wiglan tool would never send. */
#include <poll.h>

#include <kselftest_harness.h>

#include "host/client.h"
#include "host/module.h"

FIXTURE(family)
{
	struct client client;
	struct device device;
	struct wiglan_error err;
};

FIXTURE_SETUP(family)
{
	if (client_open(&self->client, "wgl2", &self->device, NULL))
		SKIP(return, "this needs a spare card, wgl2");
}

/* Whatever a test asks for, it is refused. */
FIXTURE_TEARDOWN(family)
{
	struct device now;

	if (!self->device.ifindex)
		return;
	ASSERT_EQ(0, client_get(&self->client, self->device.ifindex, &now, NULL));
	EXPECT_EQ(self->device.generation, now.generation);
	EXPECT_TRUE(self->device.settings.freq_mhz == now.settings.freq_mhz);
}

static int ask(FIXTURE_DATA(family) * self, uint8_t command, int attribute, uint32_t value)
{
	struct nl_msg *request = client_message(&self->client, command, self->device.ifindex);

	if (command == WIGLAN_CMD_SET)
		message_put_u32(request, ATTR(FREQ_KHZ), 2412000);
	message_put_u32(request, attribute, value);
	return client_request(&self->client, request, NULL, NULL, &self->err);
}

TEST_F(family, values_are_checked_against_the_card)
{
	static const uint32_t cases[][2] = {
		{ ATTR(FREQ_KHZ), 69999 },     { ATTR(FREQ_KHZ), UINT32_MAX }, { ATTR(RATE_HZ), 0 },
		{ ATTR(TXPOWER_CDBM), -3001 }, { ATTR(GAIN_CDB), 7601 },       { ATTR(CHAINS), 3 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_EQ(-ERANGE, ask(self, WIGLAN_CMD_SET, cases[i][0], cases[i][1]));
		EXPECT_STREQ("the value is outside the card's range", self->err.text);
	}
}

TEST_F(family, malformed_requests_are_explained)
{
	EXPECT_EQ(-ERANGE, ask(self, WIGLAN_CMD_SET, ATTR(GAIN_CDB), -2));
	EXPECT_EQ(-EINVAL, ask(self, WIGLAN_CMD_SET, ATTR(ERROR), 1));
	EXPECT_EQ(-EINVAL, ask(self, WIGLAN_CMD_SET, ATTR(BLOB), 0));
	EXPECT_EQ(-EAGAIN, ask(self, WIGLAN_CMD_SET, ATTR(GENERATION), 12345));
	EXPECT_EQ(-ENODEV, ask(self, WIGLAN_CMD_SET, ATTR(IFINDEX), 1));
	EXPECT_STREQ("not a wiglan interface", self->err.text);
	EXPECT_EQ(-EPERM, ask(self, WIGLAN_CMD_REPLY, ATTR(SEQUENCE), 1));
	EXPECT_STREQ("only the interface's daemon may send this", self->err.text);
	EXPECT_EQ(-ENOTCONN, ask(self, WIGLAN_CMD_QUERY, ATTR(TOPIC), 0));
	EXPECT_STREQ("no daemon is running", self->err.text);
}

static void refuse(void *context, const struct message *m)
{
	FIXTURE_DATA(family) *daemon = context;
	struct nl_msg *reply =
		client_message(&daemon->client, WIGLAN_CMD_REPLY, daemon->device.ifindex);

	message_put_u32(reply, ATTR(SEQUENCE), message_u32(m, ATTR(SEQUENCE)));
	message_put_u32(reply, ATTR(ERROR), EDOM);
	message_put_text(reply, ATTR(TEXT),
			 message_u32(m, ATTR(FREQ_KHZ)) == 2412000 ? "not there" : "?");
	message_send(daemon->client.fd, reply);
}

/* Plays a daemon that refuses one change, and then stops answering. */
static void play_daemon(FIXTURE_DATA(family) * self, int ready_fd)
{
	struct module *module = module_open(self->device.node, self->device.ifindex, NULL);

	client_open_module(&self->client, false, NULL);
	module_start(module, nl_socket_get_local_port(self->client.netlink), NULL);
	close(ready_fd);
	poll(&(struct pollfd){ self->client.fd, POLLIN }, 1, -1);
	client_take_events(&self->client, refuse, self);
	pause();
}

TEST_F(family, the_daemon_has_the_last_word_but_not_for_ever)
{
	int ready[2];
	pid_t daemon;

	ASSERT_EQ(0, pipe(ready));
	daemon = fork();
	if (!daemon)
		play_daemon(self, ready[1]);
	close(ready[1]);
	ASSERT_EQ(0, read(ready[0], ready, 1));

	EXPECT_EQ(-EDOM, ask(self, WIGLAN_CMD_SET, ATTR(CHAINS), 1));
	EXPECT_STREQ("not there", self->err.text);
	kill(daemon, SIGSTOP);
	EXPECT_EQ(-ETIMEDOUT, ask(self, WIGLAN_CMD_SET, ATTR(CHAINS), 1));
	EXPECT_STREQ("the daemon does not answer", self->err.text);
	kill(daemon, SIGKILL);
	waitpid(daemon, NULL, 0);
}

TEST_HARNESS_MAIN
