// SPDX-License-Identifier: GPL-2.0
/* A search for what the tests before it have leaked, so it comes last in its guest. */
#include "selftests/module.h"

FIXTURE(module){};

FIXTURE_SETUP(module)
{
	if (!getenv("WIGLAN_MODULE") || access(KMEMLEAK, F_OK))
		SKIP(return, "this needs the emulated cards and a kernel with kmemleak");
}

FIXTURE_TEARDOWN(module)
{
}

/* kmemleak reports what is five seconds old and has not changed between two scans. */
SLOW_TEST(module, nothing_has_leaked)
{
	ASSERT_TRUE(unload());
	ASSERT_TRUE(write_file(KMEMLEAK, "scan"));
	sleep(6);
	ASSERT_TRUE(write_file(KMEMLEAK, "scan"));
	EXPECT_EQ(0, count_lines(KMEMLEAK, ""));
	EXPECT_EQ(0, count_lines("/sys/kernel/debug/dma-api/dump", "wiglan"));
	EXPECT_EQ(0, count_lines("/sys/kernel/debug/dma-api/disabled", "Y"));
	ASSERT_TRUE(load());
}

TEST_HARNESS_MAIN
