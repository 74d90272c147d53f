/* SPDX-License-Identifier: GPL-2.0 */
/* What the fuzzers share. Each defines LLVMFuzzerTestOneInput(), and aborts on a finding. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/util.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

struct input {
	const uint8_t *data;
	size_t size;
};

/* Zero, once the input has run out. */
static inline unsigned int take_byte(struct input *in)
{
	if (!in->size)
		return 0;
	in->size--;
	return *in->data++;
}

static inline unsigned int take_choice(struct input *in, unsigned int choices)
{
	return take_byte(in) % choices;
}

#define insist(condition) ((condition) ? (void)0 : found(#condition))

static inline _Noreturn void found(const char *condition)
{
	fprintf(stderr, "not true: %s\n", condition);
	abort();
}

/* Writes a file in the working directory, which tests/fuzz/run makes for the purpose. */
static inline const char *write_file(const char *name, const void *data, size_t size)
{
	FILE *file = fopen(name, "wb");

	insist(file && fwrite(data, 1, size, file) == size && !fclose(file));
	return name;
}

#endif
