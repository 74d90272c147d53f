// SPDX-License-Identifier: GPL-2.0
/* Reading raw sample files in bounded memory. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/util.h"
#include "io/iqfile.h"

#define CHUNK_SAMPLES (1 << 17)

const char *const format_names[] = { "cs16", "cf32", NULL };

int iq_format_of(const char *path, struct wiglan_error *err)
{
	static const struct {
		const char *extension;
		enum wiglan_format format;
	} known[] = {
		{ ".cs16", WIGLAN_CS16 }, { ".sc16", WIGLAN_CS16 },  { ".cf32", WIGLAN_CF32 },
		{ ".fc32", WIGLAN_CF32 }, { ".cfile", WIGLAN_CF32 },
	};
	const char *dot = strrchr(path, '.');

	for (size_t i = 0; dot && i < ARRAY_SIZE(known); i++)
		if (!strcasecmp(dot, known[i].extension))
			return (int)known[i].format;
	return fail(err, EINVAL,
		    "the name '%s' does not tell the format; give --format cs16 or cf32", path);
}

int iq_reader_open(struct iq_reader *r, const char *path, enum wiglan_format format,
		   unsigned int channels, size_t most_kept, struct wiglan_error *err)
{
	*r = (struct iq_reader){
		.samples = { .channels = channels, .format = format },
		.more = true,
		.path = path,
		.fd = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO),
		.capacity = most_kept + CHUNK_SAMPLES,
	};
	if (r->fd < 0)
		return fail_errno(err, "%s", path);
	r->samples.data = malloc(r->capacity * wiglan_sample_bytes(format, channels));
	if (!r->samples.data) {
		close(r->fd);
		return fail(err, ENOMEM, "no memory to read %s", path);
	}
	return 0;
}

int iq_reader_advance(struct iq_reader *r, size_t count, struct wiglan_error *err)
{
	size_t size = wiglan_sample_bytes(r->samples.format, r->samples.channels);
	size_t kept = r->samples.count - count, bytes = kept * size;
	size_t wanted = MIN(kept + CHUNK_SAMPLES, r->capacity) * size;
	char *data = r->samples.data;

	if (bytes == wanted)
		return fail(err, EMSGSIZE, "%s: a burst is longer than %zu samples", r->path, kept);
	memmove(data, data + count * size, bytes);
	r->first += count;

	while (r->more && bytes < wanted) {
		ssize_t got = read(r->fd, data + bytes, wanted - bytes);

		if (got < 0 && errno != EINTR)
			return fail_errno(err, "%s", r->path);
		r->more = got != 0;
		bytes += MAX(got, 0);
	}
	r->samples.count = bytes / size;
	r->spare_bytes = bytes % size;
	return 0;
}

void iq_reader_close(struct iq_reader *r)
{
	free(r->samples.data);
	close(r->fd);
}
