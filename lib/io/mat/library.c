// SPDX-License-Identifier: GPL-2.0
/* Loading matio, and the child process that it runs in. */
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"
#include "base/util.h"
#include "io/mat/library.h"

struct matio matio;

const struct mat_class mat_classes[] = {
	{ MAT_C_DOUBLE, MAT_T_DOUBLE, 'f', 8 },
	{ MAT_C_SINGLE, MAT_T_SINGLE, 'f', 4 },
	{ MAT_C_INT8, MAT_T_INT8, 'i', 1 },
	{ MAT_C_UINT8, MAT_T_UINT8, 'u', 1 },
	{ MAT_C_INT16, MAT_T_INT16, 'i', 2 },
	{ MAT_C_UINT16, MAT_T_UINT16, 'u', 2 },
	{ MAT_C_INT32, MAT_T_INT32, 'i', 4 },
	{ MAT_C_UINT32, MAT_T_UINT32, 'u', 4 },
	{ MAT_C_INT64, MAT_T_INT64, 'i', 8 },
	{ MAT_C_UINT64, MAT_T_UINT64, 'u', 8 },
	{ 0 },
};

static struct wiglan_error load_error;
static bool complained;

#define MATIO_FIND(name) found = found && (matio.name = dlsym(library, #name));

static void load(void)
{
	void *library = dlopen(MATIO_SONAME, RTLD_LAZY | RTLD_LOCAL);
	bool found = library;

	MATIO_CALLS(MATIO_FIND)
	if (!found)
		error_set(&load_error, "MAT files need matio: %s", dlerror());
}

static void note_complaint(int level, const char *message)
{
	complained |= level == MATIO_LOG_LEVEL_ERROR || level == MATIO_LOG_LEVEL_CRITICAL;
}

bool mat_has_failed(void)
{
	return complained;
}

static void lower_limit(int resource, uint64_t most)
{
	struct rlimit limit;

	if (!getrlimit(resource, &limit) && most < limit.rlim_cur)
		setrlimit(resource, &(struct rlimit){ most, most });
}

static uint64_t address_space_bytes(void)
{
	int fd = open("/proc/self/statm", O_RDONLY);
	char pages[32] = "";

	return read(fd, pages, sizeof(pages) - 1) > 0 ?
		       strtoull(pages, NULL, 10) * sysconf(_SC_PAGESIZE) :
		       0;
}

/* The parent hears the user's signals, and ends the child when it wants no more. */
static void confine(uint64_t memory_bytes, uint64_t seconds)
{
	sigset_t all;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, NULL);
	dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
	lower_limit(RLIMIT_CORE, 0);
	lower_limit(RLIMIT_CPU, seconds);
	lower_limit(RLIMIT_AS, address_space_bytes() + memory_bytes);
	/* Older releases of matio declare the message without const. */
	matio.Mat_LogInitFunc("wiglan", (void *)note_complaint);
}

int mat_child_start(struct mat_child *child, mat_job *job, const void *request,
		    uint64_t memory_bytes, uint64_t seconds, struct wiglan_error *err)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	int ends[2], status;
	pid_t pid;

	*child = (struct mat_child){ 0 };
	pthread_once(&once, load);
	if (*load_error.text)
		return fail(err, ENOENT, "%s", load_error.text);
	if (pipe2(ends, O_CLOEXEC))
		return fail_errno(err, "matio cannot be started");
	pid = fork();
	if (!pid) {
		close(ends[0]);
		confine(memory_bytes, seconds);
		_exit(job(request, ends[1]) ? EXIT_SUCCESS : EXIT_FAILURE);
	}
	status = pid < 0 ? fail_errno(err, "matio cannot be started") : 0;
	close(ends[1]);
	if (status)
		close(ends[0]);
	else
		*child = (struct mat_child){ pid, ends[0] };
	return status;
}

bool mat_send(int out, const void *data, size_t bytes)
{
	for (ssize_t sent; bytes; bytes -= sent, data = (const char *)data + sent) {
		sent = write(out, data, bytes);
		if (sent <= 0)
			return false;
	}
	return true;
}

size_t mat_receive(struct mat_child *child, void *out, size_t bytes)
{
	size_t done = 0;
	ssize_t got;

	while (done < bytes &&
	       (got = TEMP_FAILURE_RETRY(read(child->fd, (char *)out + done, bytes - done))) > 0)
		done += got;
	return done;
}

bool mat_child_finish(struct mat_child *child)
{
	int status = -1;

	if (child->pid) {
		close(child->fd);
		TEMP_FAILURE_RETRY(waitpid(child->pid, &status, 0));
	}
	child->pid = 0;
	return !status;
}

void mat_stop(struct mat_child *child)
{
	if (child->pid)
		kill(child->pid, SIGKILL);
	mat_child_finish(child);
}

int mat_make_scratch(char *path, struct wiglan_error *err)
{
	const char *folder = getenv("TMPDIR");
	int fd;

	snprintf(path, PATH_MAX, "%s/wiglan-XXXXXX", folder && *folder ? folder : P_tmpdir);
	fd = mkostemp(path, O_CLOEXEC);
	return fd < 0 ? fail_errno(err, "%s", path) : fd;
}
