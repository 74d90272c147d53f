// SPDX-License-Identifier: GPL-2.0
/* The program runs as a process of its own, because its licence does not allow it to be linked. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/pidfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <card/m2sdr.h>

#include "base/error.h"
#include "base/util.h"
#include "host/m2sdr.h"

#define PATIENCE_S	 60
#define MAX_BANDWIDTH_HZ 56000000
#define WORD_SIZE	 64

static void find_node(char *path, const char *node)
{
	snprintf(path, WORD_SIZE, "/dev/%s" M2SDR_NODE_SUFFIX, node);
}

bool m2sdr_is_card(const char *node)
{
	char path[WORD_SIZE];

	find_node(path, node);
	return !access(path, F_OK);
}

static int read_identifier(const char *path, char *text, struct wiglan_error *err)
{
	int fd = open(path, O_RDWR | O_CLOEXEC), status = fd < 0 ? fail_errno(err, "%s", path) : 0;

	for (size_t i = 0; !status && i < M2SDR_IDENTIFIER_SIZE - 1; i++) {
		struct m2sdr_access character = { M2SDR_IDENTIFIER + 4 * i };

		if (ioctl(fd, M2SDR_IOC_ACCESS, &character))
			status = fail_errno(err, "%s", path);
		text[i] = (char)character.value;
		if (!text[i])
			break;
	}
	if (fd >= 0)
		close(fd);
	return status;
}

/* The daemon blocks some signals and ignores others. The program is to have them as usual. */
static int spawn(pid_t *pid, char *const *words)
{
	posix_spawnattr_t attributes;
	sigset_t none, all;
	int code;

	sigemptyset(&none);
	sigfillset(&all);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setsigdefault(&attributes, &all);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
	code = posix_spawnp(pid, words[0], NULL, &attributes, words, environ);
	posix_spawnattr_destroy(&attributes);
	return code;
}

static int run(char *const *words, struct wiglan_error *err)
{
	struct pollfd ended = { .events = POLLIN };
	int code, status = 0;
	bool hangs;
	pid_t pid;

	code = spawn(&pid, words);
	if (code)
		return fail(
			err, code,
			"cannot run %s to set up the card's AD9361: %s; --rf-program gives its path",
			words[0], strerror(code));
	ended.fd = pidfd_open(pid, 0);
	hangs = ended.fd >= 0 && !poll(&ended, 1, PATIENCE_S * 1000);
	if (hangs)
		kill(pid, SIGKILL);
	waitpid(pid, &status, 0);
	if (ended.fd >= 0)
		close(ended.fd);

	if (hangs)
		return fail(err, ETIMEDOUT, "%s has not finished in %d s", words[0], PATIENCE_S);
	if (WIFSIGNALED(status))
		return fail(err, EIO, "%s was ended by signal %d", words[0], WTERMSIG(status));
	return status ? fail(err, EIO, "%s has failed, with status %d", words[0],
			     WEXITSTATUS(status)) :
			0;
}

/* It leaves the transmitter attenuated. The driver sets the power when the stream starts. */
static int run_setup(const char *path, const struct m2sdr_setup *setup, struct card_tuning tuning,
		     struct wiglan_error *err)
{
	char device[2 * WORD_SIZE], rate[WORD_SIZE], bandwidth[WORD_SIZE], freq[WORD_SIZE];
	char gain[WORD_SIZE];
	/* clang-format off */
	char *const words[] = {
		setup->program ? (char *)setup->program : "m2sdr_rf",
		"--device", device,
		"--channel-layout", "2t2r",
		"--sample-rate", rate,
		"--bandwidth", bandwidth,
		"--rx-freq", freq,
		"--tx-freq", freq,
		"--rx-gain", gain,
		"--tx-att", "89",
		NULL,
	};
	/* clang-format on */

	snprintf(device, sizeof(device), "pcie:%s", path);
	snprintf(rate, sizeof(rate), "%u", tuning.rate_hz);
	snprintf(bandwidth, sizeof(bandwidth), "%u", MIN(tuning.rate_hz, MAX_BANDWIDTH_HZ));
	snprintf(freq, sizeof(freq), "%u000", tuning.freq_khz);
	snprintf(gain, sizeof(gain), "%d", setup->gain_db);
	return run(words, err);
}

int m2sdr_set_up(struct module *m, struct device *device, const struct m2sdr_setup *setup,
		 struct wiglan_error *err)
{
	struct card_tuning tuning = card_tuning_of(&device->settings);
	struct card_limits *limits = &device->limits;
	char path[WORD_SIZE], identifier[M2SDR_IDENTIFIER_SIZE] = "";
	int status;

	find_node(path, device->node);
	status = read_identifier(path, identifier, err);
	if (!status)
		status = run_setup(path, setup, tuning, err);
	if (!status)
		status = module_update(m, err);
	if (status)
		return status;

	m->lockstep = strstr(identifier, M2SDR_EMULATED M2SDR_IN_LOCKSTEP);
	limits->min_freq_khz = tuning.freq_khz;
	limits->max_freq_khz = tuning.freq_khz;
	limits->min_rate_hz = tuning.rate_hz;
	limits->max_rate_hz = tuning.rate_hz;
	limits->full_scale_cdbm -= 100 * setup->gain_db;
	return 0;
}
