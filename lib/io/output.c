// SPDX-License-Identifier: GPL-2.0
/* Output through a temporary file and a rename. */
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "io/output.h"

int output_spare(const char *path, const struct stat *input, struct wiglan_error *err)
{
	struct stat old;

	if (strcmp(path, "-") ? stat(path, &old) : fstat(STDOUT_FILENO, &old))
		return 0;
	if (S_ISREG(old.st_mode) && old.st_dev == input->st_dev && old.st_ino == input->st_ino)
		return fail(err, EINVAL, "%s is the input, and would be overwritten", path);
	return 0;
}

int output_open(struct output *out, const char *path, const char *input, struct wiglan_error *err)
{
	struct stat old, source;
	bool exists = !stat(path, &old);

	*out = (struct output){ .file = stdout };
	if (!realpath(path, out->path))
		snprintf(out->path, sizeof(out->path), "%s", path);
	if (!strcmp(path, "-"))
		return 0;
	if (input && !stat(input, &source) && output_spare(path, &source, err))
		return -EINVAL;

	if (exists && !S_ISREG(old.st_mode)) {
		out->file = fopen(path, "we");
	} else {
		snprintf(out->temporary, sizeof(out->temporary), "%s.%x", out->path, getpid());
		out->file = fopen(out->temporary, "wxe");
	}
	if (!out->file && errno == EEXIST)
		return fail(err, EEXIST, "%s is already being written", path);
	return out->file ? 0 : fail_errno(err, "%s", path);
}

int output_rewind(struct output *out, struct wiglan_error *err)
{
	return fseek(out->file, 0, SEEK_SET) ? fail_errno(err, "%s", out->path) : 0;
}

int output_close(struct output *out, int status, struct wiglan_error *err)
{
	if ((fflush(out->file) || ferror(out->file)) && !status)
		status = fail_errno(err, "%s", out->path);
	if (out->file != stdout && fclose(out->file) && !status)
		status = fail_errno(err, "%s", out->path);
	if (!*out->temporary)
		return status;
	if (!status && rename(out->temporary, out->path))
		status = fail_errno(err, "%s", out->path);
	if (status)
		unlink(out->temporary);
	return status;
}
