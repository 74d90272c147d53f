// SPDX-License-Identifier: GPL-2.0
/* Starting and stopping QEMU. */
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/pidfd.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"
#include "base/socket.h"
#include "base/util.h"
#include "sim/cards/m2sdr.h"
#include "sim/cards/proxy.h"
#include "sim/cards/qemu.h"
#include "sim/cards/vfio_user.h"
#include "sim/cards/wgl1.h"

#define MAX_ARGUMENTS	512
#define ADDED_ARGUMENTS (6 + 4 * QEMU_MAX_CARDS)

struct arguments {
	char *list[MAX_ARGUMENTS + ADDED_ARGUMENTS + 1];
	size_t count;
	char values[ADDED_ARGUMENTS][SLOT_OPTION_SIZE];
	size_t value_count;
};

#define add_option(args, option, ...)                                                      \
	do {                                                                               \
		(args)->list[(args)->count++] = option;                                    \
		(args)->list[(args)->count++] = (args)->values[(args)->value_count];       \
		snprintf((args)->values[(args)->value_count++], sizeof((args)->values[0]), \
			 __VA_ARGS__);                                                     \
	} while (0)

/* In the child. */
static void execute(const struct qemu *qemu, struct arguments *args, int qtest_fd, int report_fd)
{
	sigset_t none;
	int code;

	fcntl(qtest_fd, F_SETFD, 0);
	for (size_t i = 0; i < qemu->count; i++)
		fcntl(qemu->slots[i]->far_fd, F_SETFD, 0);

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	execvp(args->list[0], args->list);
	code = errno;
	_exit(write(report_fd, &code, sizeof(code)) < 0 ? 126 : 127);
}

static int spawn(struct qemu *qemu, struct arguments *args, int qtest_fd, struct wiglan_error *err)
{
	const char *program = args->list[0];
	int report[2], code = 0;

	if (pipe2(report, O_CLOEXEC))
		return fail_errno(err, "%s", program);
	qemu->pid = fork();
	if (!qemu->pid)
		execute(qemu, args, qtest_fd, report[1]);
	close(report[1]);
	if (qemu->pid < 0 || read(report[0], &code, sizeof(code)) < 0)
		code = errno;
	close(report[0]);
	if (code)
		return fail(err, code, "%s: %s", program, strerror(code));
	qemu->exit_fd = pidfd_open(qemu->pid, 0);
	return qemu->exit_fd < 0 ? fail_errno(err, "cannot watch %s", program) : 0;
}

static int add_qtest(struct qemu *qemu, struct arguments *args, int *far_fd,
		     struct wiglan_error *err)
{
	if (socket_pair(&qemu->qtest.fd, far_fd, err))
		return -EIO;
	add_option(args, "-chardev", "socket,id=qtest,fd=%d", *far_fd);
	add_option(args, "-qtest", "chardev:qtest");
	add_option(args, "-qtest-log", "none");
	return 0;
}

static struct card *create_card(struct air *air, const char *description, struct pcie_bus *bus,
				struct wiglan_error *err)
{
	static const struct card_model *const models[] = { &wgl1_model, &m2sdr_model,
							   &m2sdr_july_model };
	char *kind = strdupa(description), *name = strsep(&kind, "=");

	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		if (!kind || !strcmp(kind, models[i]->name))
			return card_create(models[i], air, name, bus, err);
	error_set(err, "there is no card '%s'; give %s, %s or %s", kind, models[0]->name,
		  models[1]->name, models[2]->name);
	return NULL;
}

static int add_card(struct qemu *qemu, struct arguments *args, struct air *air,
		    const struct transport *transport, const char *name, struct wiglan_error *err)
{
	struct slot *slot = calloc(1, transport->slot_size);
	char option[SLOT_OPTION_SIZE];

	if (!slot)
		return fail(err, ENOMEM, "no memory for a card");
	*slot = (struct slot){ .transport = transport,
			       .number = qemu->count,
			       .qtest = &qemu->qtest,
			       .fd = -1,
			       .far_fd = -1 };
	slot->card = create_card(air, name, &slot->bus, err);
	if (!slot->card) {
		free(slot);
		return -EINVAL;
	}
	qemu->slots[qemu->count++] = slot;
	if (transport->open(slot, option, err))
		return -EIO;
	add_option(args, "-device", "pcie-root-port,id=wiglan-port%u,chassis=%u", slot->number,
		   200 + slot->number);
	add_option(args, "-device", "%s", option);
	return 0;
}

static void close_if_open(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

int qemu_start(struct qemu *qemu, struct air *air, enum qemu_transport transport,
	       char *const *names, size_t count, char *const *command, struct wiglan_error *err)
{
	const struct transport *chosen =
		transport == QEMU_VFIO_USER ? &vfio_user_transport : &proxy_transport;
	struct arguments args = { 0 };
	int qtest_fd = -1, status;

	for (; command[args.count] && args.count < MAX_ARGUMENTS; args.count++)
		args.list[args.count] = command[args.count];
	if (!args.count || command[args.count] || count > QEMU_MAX_CARDS)
		return fail(err, E2BIG, "QEMU can be given up to %d cards and 1 to %d arguments",
			    QEMU_MAX_CARDS, MAX_ARGUMENTS);

	*qemu = (struct qemu){ .exit_fd = -1 };
	qtest_init(&qemu->qtest);
	status = chosen->needs_qtest ? add_qtest(qemu, &args, &qtest_fd, err) : 0;
	for (size_t i = 0; !status && i < count; i++)
		status = add_card(qemu, &args, air, chosen, names[i], err);
	if (!status)
		status = spawn(qemu, &args, qtest_fd, err);

	close_if_open(&qtest_fd);
	for (size_t i = 0; i < qemu->count; i++)
		close_if_open(&qemu->slots[i]->far_fd);
	if (status)
		qemu_stop(qemu);
	return status;
}

static void disconnect(struct slot *slot)
{
	card_reset(slot->card);
	slot->transport->release(slot);
	close_if_open(&slot->fd);
}

void qemu_serve(struct slot *slot)
{
	if (!slot->transport->serve(slot))
		disconnect(slot);
}

bool qemu_report_dma_faults(const struct qemu *qemu, air_note_fn *note)
{
	bool any = false;

	for (size_t i = 0; i < qemu->count; i++) {
		const struct card *card = qemu->slots[i]->card;
		const struct dma_faults *faults = &card->pcie.dma_faults;
		char text[128];

		if (!faults->count)
			continue;
		snprintf(text, sizeof(text),
			 "had %" PRIu64 " DMA faults; the first was a %s at bus address 0x%" PRIx64,
			 faults->count, faults->first_access == DMA_WRITE ? "write" : "read",
			 faults->first_address);
		note(card->radio->name, text);
		any = true;
	}
	return any;
}

int qemu_stop(struct qemu *qemu)
{
	int status = 0;

	/* It may be waiting for one of the cards, so those go first. */
	for (size_t i = 0; i < qemu->count; i++) {
		disconnect(qemu->slots[i]);
		card_destroy(qemu->slots[i]->card);
		free(qemu->slots[i]);
	}
	qemu->count = 0;
	if (qemu->pid > 0 && !waitpid(qemu->pid, &status, WNOHANG)) {
		kill(qemu->pid, SIGTERM);
		waitpid(qemu->pid, &status, 0);
	}
	qtest_close(&qemu->qtest);
	close_if_open(&qemu->exit_fd);
	return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
