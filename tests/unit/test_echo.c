// SPDX-License-Identifier: GPL-2.0
/* Finding a radio's own burst in what it hears. */
#include "base/random.h"
#include "radio/echo.h"
#include "support/support.h"

#define BURST  3000
#define START  10000
#define STREAM 32768
#define BLOCK  1022

struct scene {
	cf32 sent[BURST], heard[STREAM];
	struct echo echo;
	struct pool pool;
	uint64_t random;
};

static struct scene *start_scene(uint64_t seed)
{
	struct scene *s = allocate(1, sizeof(*s));

	s->random = seed;
	for (size_t n = 0; n < BURST; n++)
		s->sent[n] = 0.2f * (cf32)random_gaussian(&s->random);
	for (size_t n = 0; n < STREAM; n++)
		s->heard[n] = 1e-3f * (cf32)random_gaussian(&s->random);
	echo_init(&s->echo, &s->pool);
	return s;
}

/* The converter clips it. */
static void add_copy(struct scene *s, int delay, cf32 gain)
{
	for (size_t n = 0; n < BURST; n++) {
		cf32 *at = &s->heard[START + delay + n], sum = *at + gain * s->sent[n];

		*at = CMPLXF(CLAMP(crealf(sum), -1, 1), CLAMP(cimagf(sum), -1, 1));
	}
}

static enum echo_result end_scene(struct scene *s, int *delay)
{
	enum echo_result result = ECHO_PENDING;

	echo_expect(&s->echo, &(struct wiglan_samples){ s->sent, BURST, 1, WIGLAN_CF32 }, START);
	for (int64_t n = 0; result == ECHO_PENDING && n + BLOCK <= STREAM; n += BLOCK)
		result = echo_listen(&s->echo, s->heard + n, n, BLOCK, delay);
	pool_release(&s->pool);
	return result;
}

static void it_is_found_from_the_noise_up_to_clipping(void **state)
{
	static const int delays[] = { ECHO_EARLIEST, -1, 0, 135, ECHO_LATEST - 1 };

	for (size_t i = 0; i < 4 * ARRAY_SIZE(delays); i++) {
		struct scene *s = start_scene(i);
		int delay;

		add_copy(s, delays[i % 5], 5e-3f * powf(100, (float)(i % 4)) * cexpf(I * (float)i));
		assert_int_equal(end_scene(s, &delay), ECHO_HEARD);
		assert_int_equal(delay, delays[i % 5]);
	}
}

static void noise_and_other_bursts_are_not_taken_for_it(void **state)
{
	for (uint64_t seed = 0; seed < 20; seed++) {
		struct scene *s = start_scene(seed);

		/* Another burst, with the same preamble. */
		add_copy(s, 500, 1);
		for (size_t n = 700; n < BURST; n++)
			s->sent[n] = 0.2f * (cf32)random_gaussian(&s->random);
		assert_int_equal(end_scene(s, &(int){ 0 }), ECHO_UNHEARD);
	}
}

static void of_two_copies_the_louder_is_ours(void **state)
{
	struct scene *s = start_scene(1);
	int delay;

	add_copy(s, 80, 30);
	add_copy(s, 6000, 0.5f);
	assert_int_equal(end_scene(s, &delay), ECHO_HEARD);
	assert_int_equal(delay, 80);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_is_found_from_the_noise_up_to_clipping),
		cmocka_unit_test(noise_and_other_bursts_are_not_taken_for_it),
		cmocka_unit_test(of_two_copies_the_louder_is_ours),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
