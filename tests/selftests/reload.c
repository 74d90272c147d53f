// SPDX-License-Identifier: GPL-2.0
/* Loading and unloading, and allocations that fail. What they leave behind is for leaks.c. */
#include <glob.h>

#include "selftests/module.h"

FIXTURE(module)
{
	struct card card;
	char bus[32];
};

FIXTURE_SETUP(module)
{
	if (!getenv("WIGLAN_MODULE") || !card_find(&self->card, SPARE))
		SKIP(return, "this needs an emulated card, " SPARE);
	snprintf(self->bus, sizeof(self->bus), "%s", self->card.device.bus);
	card_close(&self->card);
}

FIXTURE_TEARDOWN(module)
{
}

/* A frame each way and a window. It closes the card with a frame and a window still queued. */
static bool carries_traffic(void)
{
	uint8_t frame[ETH_FRAME_LEN];
	size_t length = make_frame(frame, 7);
	struct card card;
	bool good = card_find(&card, SPARE) && card_start(&card);
	int packets = good ? open_packets(&card, ETHER_TYPE) : -1;
	uint64_t start = good ? listen_at(&card, 0, 0).clock_sample + 100000 : 0;

	good = good && listen_at(&card, start, 0).result == WIGLAN_RESULT_DONE &&
	       offer(&card, window_at(&card, start + 100000, 0)) &&
	       card.host->ops->give(card.host, frame, length) &&
	       !card.host->ops->flush(card.host, NULL) && events_of(packets, POLLIN, WAIT_MS) &&
	       send(packets, frame, length, 0) > 0 && events_of(card.host->fd, POLLIN, WAIT_MS);
	close(packets);
	card_close(&card);
	return good;
}

/* Only the debug kernel can find every leak, so the others do a few rounds. */
SLOW_TEST(module, rounds_of_load_traffic_and_unload)
{
	const int rounds = access(KMEMLEAK, F_OK) ? 3 : 50;

	for (int round = 0; round < rounds; round++) {
		ASSERT_TRUE(carries_traffic());
		ASSERT_EQ(0, count_lines("/proc/vmallocinfo", "wgl_ring_alloc"));
		ASSERT_TRUE(unload());
		ASSERT_EQ(0, count_lines("/proc/interrupts", "wiglan"));
		ASSERT_EQ(0, count_lines("/proc/iomem", "wiglan"));
		ASSERT_TRUE(load());
	}
	TH_LOG("%d rounds", rounds);
}

#define ADDRESS_SIZE 19

/* Where a function of the kernel begins, and where the next one does. */
static bool find_function(const char *name, char start[ADDRESS_SIZE], char end[ADDRESS_SIZE])
{
	FILE *file = fopen("/proc/kallsyms", "r");
	char address[17], symbol[512];
	int found = 0;

	while (file && found < 2 && fscanf(file, "%16s %*c %511[^\n]", address, symbol) == 2)
		if (found || !strcmp(symbol, name))
			snprintf(found++ ? end : start, ADDRESS_SIZE, "0x%s", address);
	return file && !fclose(file) && found == 2;
}

static bool set_injector(const char *injector, const char *setting, const char *value)
{
	char path[128];

	snprintf(path, sizeof(path), "/sys/kernel/debug/%s/%s", injector, setting);
	return write_file(path, value);
}

/*
 * The caches that the checkers themselves draw on are spared. DMA debugging turns itself off when
 * it cannot have a node for its radix tree.
 */
static bool choose_caches(void)
{
	glob_t caches;
	bool chosen = !glob("/sys/kernel/slab/*/failslab", 0, NULL, &caches);

	for (size_t i = 0; chosen && i < caches.gl_pathc; i++) {
		const char *path = caches.gl_pathv[i];

		if (!strstr(path, "/kmemleak_") && !strstr(path, "/radix_tree_node/"))
			chosen = write_file(path, "1");
	}
	globfree(&caches);
	return chosen && set_injector("failslab", "cache-filter", "Y");
}

/* Lets @injector fail any allocation but those made within the function @spared. */
static bool arm_injector(const char *injector, const char *spared)
{
	char start[ADDRESS_SIZE], end[ADDRESS_SIZE];

	return find_function(spared, start, end) && set_injector(injector, "reject-start", start) &&
	       set_injector(injector, "reject-end", end) &&
	       set_injector(injector, "ignore-gfp-wait", "N") &&
	       set_injector(injector, "verbose", "0");
}

/*
 * When an entry of /proc/irq/N cannot be made, register_irq_proc() tells no driver, and the kernel
 * later warns of its own attempt to remove it. A cache's objects fail one by one, so the pages that
 * it grows by need not; the checkers' caches grow by hundreds in each open.
 */
static bool allow_failures(const char *least_order)
{
	return choose_caches() && arm_injector("failslab", "register_irq_proc") &&
	       arm_injector("fail_page_alloc", "___slab_alloc") &&
	       set_injector("fail_page_alloc", "min-order", least_order);
}

static void fail_allocation(int control, int nth)
{
	char text[16];

	if (pwrite(control, text, snprintf(text, sizeof(text), "%d", nth), 0) < 0)
		abort();
}

static bool allocation_failed(int control)
{
	char left = 0;

	if (pread(control, &left, 1, 0) < 0)
		abort();
	fail_allocation(control, 0);
	return left == '0';
}

SLOW_TEST(module, each_allocation_in_probe_fails_in_turn)
{
	int control = open("/proc/self/fail-nth", O_RDWR), nth = 0, refused = 0;
	int bind = open(DRIVER "bind", O_WRONLY);
	bool failed = true, bound = true;

	if (control < 0)
		SKIP(return, "this needs a kernel that can fail allocations");
	ASSERT_TRUE(allow_failures("0"));
	expect_log("wiglan|kobject|sysfs|[Ff]ail|[Cc]annot|[Cc]ould not|alloc|genirq");
	while (failed) {
		ASSERT_TRUE(!bound || write_file(DRIVER "unbind", self->bus));
		fail_allocation(control, ++nth);
		bound = pwrite(bind, self->bus, strlen(self->bus), 0) > 0;
		failed = allocation_failed(control);
		refused += !bound;
		ASSERT_EQ(bound, !access("/dev/wiglan2", F_OK) || if_nametoindex(SPARE));
	}
	expect_log(NULL);
	TH_LOG("%d allocations failed, and %d of those failed the probe", nth - 1, refused);
	EXPECT_LT(40, refused);
	EXPECT_TRUE(carries_traffic());
}

/* Each ring is one allocation, which fails with its list of pages; the pages are not counted. */
SLOW_TEST(module, each_allocation_in_open_fails_in_turn)
{
	int control = open("/proc/self/fail-nth", O_RDWR), nth = 0, refused = 0;
	bool failed = true;

	if (control < 0)
		SKIP(return, "this needs a kernel that can fail allocations");
	ASSERT_TRUE(allow_failures("1"));
	while (failed) {
		int fd, error;

		fail_allocation(control, ++nth);
		fd = open("/dev/wiglan2", O_RDWR);
		error = errno;
		failed = allocation_failed(control);
		refused += fd < 0;
		ASSERT_TRUE(fd >= 0 ? !close(fd) : error == ENOMEM);
		ASSERT_EQ(0, count_lines("/proc/vmallocinfo", "wgl_"));
	}
	TH_LOG("%d allocations failed, and %d of those failed the open", nth - 1, refused);
	EXPECT_LT(12, refused);
	EXPECT_TRUE(carries_traffic());
}

TEST_HARNESS_MAIN
