// SPDX-License-Identifier: GPL-2.0
/* Helpers for the unit tests. */
#include <limits.h>
#include <unistd.h>

#include "base/pool.h"
#include "support/support.h"

void *allocate(size_t count, size_t size)
{
	static struct pool pool;
	void *memory = pool_alloc(&pool, count, size);

	if (!memory)
		abort();
	return memory;
}

void fill_random(void *data, size_t size, uint64_t *random)
{
	for (size_t i = 0; i < size; i++)
		((uint8_t *)data)[i] = (uint8_t)random_next(random);
}

const char *data_path(const char *folder, const char *name)
{
	const char *root = getenv("WIGLAN_TEST_DATA"), *ci = getenv("CI");
	char *path = allocate(PATH_MAX, 1);

	root = root ? root : "../shared/data";
	if (access(root, F_OK) && !(ci && !strcmp(ci, "true"))) {
		print_message("# no test data in %s; set WIGLAN_TEST_DATA\n", root);
		skip();
	}
	snprintf(path, PATH_MAX, "%s/%s/%s", root, folder, name);
	return path;
}

char *read_data(const char *folder, const char *name, size_t *size)
{
	const char *path = data_path(folder, name);
	char *contents;
	FILE *file;

	file = fopen(path, "re");
	if (!file)
		fail_msg("cannot read %s", path);
	fseek(file, 0, SEEK_END);
	*size = ftell(file);
	rewind(file);
	contents = allocate(*size + 1, 1);
	assert_int_equal(fread(contents, 1, *size, file), *size);
	fclose(file);
	return contents;
}

struct wiglan_samples make_samples(size_t count, unsigned int channels, enum wiglan_format format)
{
	return (struct wiglan_samples){ allocate(count, wiglan_sample_bytes(format, channels)),
					count, channels, format };
}

struct wiglan_rx_stats receive_all(enum wiglan_waveform waveform,
				   const struct wiglan_samples *samples)
{
	struct wiglan_rx *rx =
		wiglan_rx_create(&(struct wiglan_phy_config){ waveform, samples->channels }, NULL);
	struct wiglan_rx_stats stats;
	struct wiglan_burst burst;
	size_t position = 0;

	assert_non_null(rx);
	while (wiglan_rx_next(rx, samples, false, &position, &burst) > 0)
		;
	stats = *wiglan_rx_stats(rx);
	wiglan_rx_destroy(rx);
	return stats;
}

/* CASES picks a program's tests by name, with * and ? as in a shell. */
__attribute__((constructor)) static void choose_cases(void)
{
	cmocka_set_test_filter(getenv("CASES"));
}
