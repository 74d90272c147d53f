// SPDX-License-Identifier: GPL-2.0
/* Temporary files, and scenarios in them. */
#include <unistd.h>

#include "support/radios.h"
#include "support/support.h"

static void delete_file(int status, void *path)
{
	unlink(path);
}

const char *temporary_file(const char *suffix, const void *data, size_t size)
{
	char *path = allocate(64, 1);
	int fd;

	snprintf(path, 64, "/tmp/wiglan-test-XXXXXX%s", suffix);
	fd = mkstemps(path, (int)strlen(suffix));
	assert_true(fd >= 0);
	on_exit(delete_file, path);
	assert_int_equal(write(fd, data, size), size);
	close(fd);
	return path;
}

struct scenario scenario_from(const char *format, ...)
{
	struct scenario scenario;
	struct wiglan_error err;
	va_list arguments;
	char text[1024];

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	for (char *end = strchr(text, ';'); end; end = strchr(end, ';'))
		*end = '\n';
	if (scenario_load(&scenario, temporary_file(".scenario", text, strlen(text)), &err))
		fail_msg("%s", err.text);
	return scenario;
}
