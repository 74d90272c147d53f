// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan-iq decode as a user runs it: its speed on a file, and its memory and time on a long pipe.
 */
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <jansson.h>

#include "base/util.h"
#include "bench/bench.h"

#define FILE_COPIES 8
#define PIPE_COPIES 4 /* ten times this is 4 GB */
#define ROUNDS	    5

struct usage {
	double cpu_s, megabytes;
};

static void write_copies(int fd, const struct recording *r, size_t copies)
{
	size_t bytes = r->samples.count * wiglan_sample_bytes(WIGLAN_CS16, r->samples.channels);

	while (copies--)
		if (write(fd, r->samples.data, bytes) != (ssize_t)bytes)
			bench_fail("wiglan-iq", "its input cannot be written");
}

static pid_t start_decoder(const char *path, int input, int output)
{
	const char *build = getenv("WIGLAN_BUILD");
	char program[PATH_MAX];
	const char *arguments[] = { program,  "decode",	    path, "--format",
				    "cs16",   "--channels", "4",  "--waveform",
				    "wiglan", "--summary",  NULL };
	posix_spawn_file_actions_t actions;
	pid_t child;

	snprintf(program, sizeof(program), "%s/bin/wiglan-iq", build ? build : "build");
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
	if (posix_spawn(&child, program, &actions, NULL, (char **)arguments, environ))
		bench_fail(program, "it does not start");
	posix_spawn_file_actions_destroy(&actions);
	return child;
}

/* wait4() would count this program's memory too, which the child has until it execs. */
static double peak_megabytes(pid_t child)
{
	char path[32], line[128];
	double kilobytes = NAN;
	FILE *status;

	snprintf(path, sizeof(path), "/proc/%d/status", child);
	status = fopen(path, "re");
	while (status && fgets(line, sizeof(line), status))
		if (!strncmp(line, "VmHWM:", strlen("VmHWM:")))
			kilobytes = strtod(line + strlen("VmHWM:"), NULL);
	if (status)
		fclose(status);
	return kilobytes * 1.024e-3;
}

/* Without a @file, the copies go through a pipe. */
static struct usage decode(const struct recording *r, size_t copies, int file)
{
	int ends[2] = { file, -1 }, output = memfd_create("summary", MFD_CLOEXEC);
	struct usage usage = { 0 };
	struct rusage used;
	json_t *summary;
	pid_t child;

	if (file < 0 && pipe2(ends, O_CLOEXEC))
		bench_fail("wiglan-iq", "there is no pipe");
	child = start_decoder(file < 0 ? "-" : "/dev/stdin", ends[0], output);
	if (file < 0) {
		close(ends[0]);
		write_copies(ends[1], r, copies);
		usage.megabytes = peak_megabytes(child);
		close(ends[1]);
	}
	wait4(child, NULL, 0, &used);
	usage.cpu_s = (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
		      1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);

	lseek(output, 0, SEEK_SET);
	summary = json_loadfd(output, 0, NULL);
	if ((size_t)json_integer_value(json_object_get(summary, "packets_ok")) !=
	    copies * r->packets)
		bench_fail("wiglan-iq", "it did not find every packet");
	json_decref(summary);
	close(output);
	return usage;
}

void bench_programs(void)
{
	struct contender peer = liquid_receiver(&(size_t){ 0 });
	double best_s = INFINITY, rate;
	struct usage shorter, longer;
	FILE *file = tmpfile();
	struct recording r;

	record_fastest_mode(&r, 30, 32);
	if (!file)
		bench_fail("wiglan-iq", "there is no temporary file");
	write_copies(fileno(file), &r, FILE_COPIES);
	for (int round = 0; round < ROUNDS; round++) {
		race(&peer, 1, 2);
		best_s = fmin(best_s, decode(&r, FILE_COPIES, fileno(file)).cpu_s);
	}
	fclose(file);
	rate = 8.0 * FILE_COPIES * (double)r.payload_bytes / best_s;
	printf("\nwiglan-iq decode --summary takes a file of 4 x 256-QAM at %.0f Mb/s (%.1f×), start-up included.\n",
	       rate / 1e6, rate / rate_of(&peer, cpu_level()));

	shorter = decode(&r, PIPE_COPIES, -1);
	longer = decode(&r, 10 * PIPE_COPIES, -1);
	printf("From a pipe, %.1f GB take %.2f CPU seconds and %.0f MB; %.1f GB take %.2f and %.0f MB.\n",
	       PIPE_COPIES * 1e-9 * BUFFER_BYTES, shorter.cpu_s, shorter.megabytes,
	       10 * PIPE_COPIES * 1e-9 * BUFFER_BYTES, longer.cpu_s, longer.megabytes);
	wiglan_rx_destroy(r.rx);
}
