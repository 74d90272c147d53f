/* SPDX-License-Identifier: GPL-2.0 */
/* Loading and unloading the module, and reading what the kernel still holds of it. */
#ifndef SELFTESTS_MODULE_H
#define SELFTESTS_MODULE_H

#include <sys/syscall.h>

#include "selftests/card.h"

#define KMEMLEAK "/sys/kernel/debug/kmemleak"

/* Counts the lines of a file that hold @text, and shows them. */
static inline int count_lines(const char *path, const char *text)
{
	FILE *file = fopen(path, "r");
	char line[512];
	int count = 0;

	while (file && fgets(line, sizeof(line), file))
		if (strstr(line, text) && count++ < 100)
			fputs(line, stderr);
	return file && !fclose(file) ? count : -1;
}

static inline bool load(void)
{
	const char *path = getenv("WIGLAN_MODULE");
	int fd = path ? open(path, O_RDONLY) : -1;
	bool loaded = !syscall(SYS_finit_module, fd, "", 0);

	close(fd);
	return loaded;
}

/* A closed netlink socket or file lets go of the module a moment later. */
static inline bool unload(void)
{
	for (int waited_ms = 0; waited_ms < WAIT_MS; waited_ms += 10, usleep(10000))
		if (!syscall(SYS_delete_module, "wiglan", O_NONBLOCK))
			return true;
	return false;
}

#endif
