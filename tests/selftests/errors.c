// SPDX-License-Identifier: GPL-2.0
/* Recovery from an error on the PCIe link, which the kernel's aer_inject reports at the card's
 * port. */
#include <libgen.h>

#include <linux/pci_regs.h>

#include "selftests/card.h"

#define INJECTOR "/dev/aer_inject"

/* What the injector takes. No header has it. */
struct injection {
	uint8_t bus, device, function;
	uint32_t uncorrectable, correctable, header_log[4], domain;
};

FIXTURE(link)
{
	struct card card;
	int injector;
};

FIXTURE_SETUP(link)
{
	if (!card_find(&self->card, SPARE))
		SKIP(return, "this needs an emulated card, " SPARE);
	/* NOLINTNEXTLINE(cert-env33-c) */
	if (access(INJECTOR, F_OK) && system("modprobe aer_inject"))
		SKIP(return, "this needs a kernel with aer_inject");
	self->injector = open(INJECTOR, O_WRONLY);
	ASSERT_LE(0, self->injector);
	ASSERT_TRUE(card_start(&self->card));
}

FIXTURE_TEARDOWN(link)
{
	card_close(&self->card);
}

static bool inject_fatal_error(int injector, const char *card_bus)
{
	struct injection error = { .uncorrectable = PCI_ERR_UNC_DLP };
	char path[PATH_MAX], port[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s/..", card_bus);
	/* NOLINTBEGIN(cert-err34-c) */
	return realpath(path, port) &&
	       sscanf(basename(port), "%x:%hhx:%hhx.%hhx", &error.domain, &error.bus, &error.device,
		      &error.function) == 4 &&
	       write(injector, &error, sizeof(error)) == sizeof(error);
	/* NOLINTEND(cert-err34-c) */
}

/* Twice, since the kernel's copy of the card's configuration must serve again. */
SLOW_TEST(link, a_fatal_error_costs_only_what_was_queued)
{
	expect_log("pcieport|aer_inject");
	for (int round = 0; round < 2; round++) {
		uint64_t start = listen_at(&self->card, 0, 0).clock_sample + 100000;
		const struct wiglan_descriptor *lost =
			offer(&self->card, window_at(&self->card, start, 0));

		ASSERT_EQ(0, module_kick(self->card.module, start - 1, NULL));
		ASSERT_TRUE(inject_fatal_error(self->injector, self->card.device.bus));
		ASSERT_TRUE(await_windows(&self->card, 0));
		EXPECT_EQ(WIGLAN_RESULT_FAULT, lost->result);

		start = listen_at(&self->card, 0, 0).clock_sample + 100000;
		EXPECT_EQ(WIGLAN_RESULT_DONE, listen_at(&self->card, start, 0).result);
	}
	EXPECT_EQ(0, counted(&self->card, WIGLAN_A_COUNTERS_RESETS));
	expect_log(NULL);
}

TEST_HARNESS_MAIN
