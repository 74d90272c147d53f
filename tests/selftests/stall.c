// SPDX-License-Identifier: GPL-2.0
/*
 * Hosts that stall or die, on the free-running clock. One card sends one pulse as a marker;
 * another, whose oscillator is the same, finds the sample at which it arrives on each antenna.
 */
#include "selftests/card.h"

#define MS	  UINT64_C(150000) /* samples */
#define LEAD	  (40 * MS)
#define CHAINS	  2
#define WINDOW	  4096
#define LOUD	  100000 /* far above the noise, in squared counts */
#define NOT_HEARD 0

FIXTURE(stall)
{
	struct card sender, receiver;
	uint64_t skew; /* from a marker's start, by the sender's clock, to where it is found */
};

static uint64_t time_at(struct card *card)
{
	return listen_at(card, 0, 0).clock_sample;
}

static struct wiglan_descriptor *send_marker(struct card *card, uint64_t start)
{
	int16_t *samples = (void *)card->module->rings[WIGLAN_RING_BURST].data;
	struct wiglan_descriptor marker = { .type = WIGLAN_DESCRIPTOR_BURST,
					    .length = 64,
					    .chains = CHAINS,
					    .start_sample = start };
	struct wiglan_descriptor *burst = offer(card, marker);

	for (size_t i = 0; i < (size_t)marker.length * CHAINS; i++)
		samples[2 * i] = i / CHAINS == 32 ? 30000 : 0;
	module_kick(card->module, 0, NULL);
	return burst;
}

static struct wiglan_descriptor *listen_around(struct card *card, uint64_t middle, uint32_t length)
{
	uint32_t index = ring_load(&card->module->rings[WIGLAN_RING_WINDOW], producer);
	struct wiglan_descriptor *window =
		offer(card, window_at(card, middle - length / 2, index * 8));

	window->length = length;
	window->gain_cdb = 2500;
	module_kick(card->module, 0, NULL);
	return window;
}

/* The time of the loudest sample on one antenna. */
static uint64_t find_marker(struct card *card, const struct wiglan_descriptor *window, size_t chain)
{
	const int16_t *samples =
		ring_block(&card->module->rings[WIGLAN_RING_WINDOW], window->block);
	uint64_t found = NOT_HEARD;
	int64_t loudest = LOUD;

	for (size_t at = 0; at < window->length; at++) {
		const int16_t *sample = samples + 2 * (at * CHAINS + chain);
		int64_t power = (int64_t)sample[0] * sample[0] + (int64_t)sample[1] * sample[1];

		if (power > loudest) {
			loudest = power;
			found = window->start_sample + at;
		}
	}
	return found;
}

/* The two clocks are first compared roughly, and then to the sample by a marker. */
FIXTURE_SETUP(stall)
{
	const struct wiglan_descriptor *window;
	uint64_t before, start, rough;

	if (!card_find(&self->sender, "wgl0") || !card_find(&self->receiver, SPARE) ||
	    !read_config(&self->receiver.device, FAULTS_FREE_RUNNING))
		SKIP(return, "this needs emulated cards on the free-running clock");
	ASSERT_TRUE(card_start(&self->sender) && card_start(&self->receiver));

	do {
		before = time_at(&self->sender);
		rough = time_at(&self->receiver) - before;
		start = time_at(&self->sender);
	} while (start - before > MS);
	start += LEAD;
	window = listen_around(&self->receiver, start + rough, 4 * MS);
	send_marker(&self->sender, start);
	ASSERT_TRUE(await_windows(&self->receiver, 0));
	ASSERT_NE(NOT_HEARD, find_marker(&self->receiver, window, 0));
	self->skew = find_marker(&self->receiver, window, 0) - start;
}

FIXTURE_TEARDOWN(stall)
{
	card_close(&self->sender);
	card_close(&self->receiver);
}

static void stall_until(struct card *witness, uint64_t sample)
{
	while (time_at(witness) < sample)
		usleep(100000);
}

SLOW_TEST(stall, the_gap_is_reported_to_the_sample_and_the_antennas_stay_aligned)
{
	uint64_t stalled = time_at(&self->sender), resumed, start;
	const struct wiglan_descriptor *missed, *window;

	stall_until(&self->sender, stalled + 50 * MS);
	resumed = time_at(&self->sender);
	missed = listen_around(&self->receiver, stalled + self->skew + MS, WINDOW);
	ASSERT_TRUE(await_windows(&self->receiver, 0));
	start = time_at(&self->sender);

	/* The skew holds the marker's own 32 samples and the path's delay. */
	EXPECT_EQ(WIGLAN_RESULT_OVERFLOW, missed->result);
	EXPECT_LE(resumed + self->skew - 64, missed->clock_sample);
	EXPECT_GE(start + self->skew, missed->clock_sample);

	start += LEAD;
	window = listen_around(&self->receiver, start + self->skew, WINDOW);
	send_marker(&self->sender, start);
	ASSERT_TRUE(await_windows(&self->receiver, 0));
	for (size_t chain = 0; chain < CHAINS; chain++)
		EXPECT_EQ(start + self->skew, find_marker(&self->receiver, window, chain));
}

/* The receiver listens at the burst's own time, and all through the time at which it is queued. */
SLOW_TEST(stall, a_late_burst_is_reported_and_never_sent)
{
	uint64_t start = time_at(&self->sender) + LEAD, queued = start + 50 * MS;
	const struct wiglan_descriptor *burst, *then, *now;

	then = listen_around(&self->receiver, start + self->skew, WINDOW);
	now = listen_around(&self->receiver, queued + self->skew + 6 * MS, 12 * MS);
	stall_until(&self->sender, queued);
	burst = send_marker(&self->sender, start);
	ASSERT_TRUE(await_windows(&self->receiver, 0));
	time_at(&self->sender);

	EXPECT_EQ(WIGLAN_RESULT_LATE, burst->result);
	EXPECT_LE(queued, burst->clock_sample);
	ASSERT_TRUE(then->result == WIGLAN_RESULT_DONE && now->result == WIGLAN_RESULT_DONE);
	EXPECT_EQ(NOT_HEARD, find_marker(&self->receiver, then, 0));
	EXPECT_EQ(NOT_HEARD, find_marker(&self->receiver, now, 0));
}

SLOW_TEST(stall, what_a_killed_daemon_has_queued_is_not_sent)
{
	uint64_t start = time_at(&self->sender) + 2 * LEAD;
	const struct wiglan_descriptor *window;
	pid_t daemon;

	window = listen_around(&self->receiver, start + self->skew, WINDOW);
	send_marker(&self->sender, start);
	daemon = fork();
	if (!daemon)
		_exit(pause());
	card_close(&self->sender);
	self->sender = (struct card){ 0 };
	kill(daemon, SIGKILL);
	waitpid(daemon, NULL, 0);

	ASSERT_TRUE(await_windows(&self->receiver, 0));
	ASSERT_EQ(WIGLAN_RESULT_DONE, window->result);
	EXPECT_EQ(NOT_HEARD, find_marker(&self->receiver, window, 0));
}

TEST_HARNESS_MAIN
