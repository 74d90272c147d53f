// SPDX-License-Identifier: GPL-2.0
/* Run-time choice of the CPU level. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/cpu.h"

const char *const cpu_level_names[CPU_LEVELS] = { "c", "128", "avx2", "avx512" };

static int supported_level(void)
{
#if defined(__x86_64__)
	__builtin_cpu_init();
	if (!__builtin_cpu_supports("sse4.2") || !__builtin_cpu_supports("popcnt"))
		return CPU_C;
	if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
	    !__builtin_cpu_supports("bmi2"))
		return CPU_128;
	if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
	    !__builtin_cpu_supports("avx512vl"))
		return CPU_AVX2;
	return CPU_AVX512;
#elif defined(__aarch64__)
	return CPU_128;
#else
	return CPU_C;
#endif
}

static int allowed_level(struct wiglan_error *err)
{
	const char *name = getenv("WIGLAN_CPU");

	if (!name || !*name)
		return CPU_LEVELS - 1;
	for (int level = 0; level < CPU_LEVELS; level++)
		if (!strcmp(name, cpu_level_names[level]))
			return level;
	return fail(err, EINVAL, "WIGLAN_CPU is '%s'; it must be c, 128, avx2 or avx512", name);
}

enum cpu_level cpu_level(void)
{
	int allowed = allowed_level(NULL), supported = supported_level();

	return CLAMP(allowed, CPU_C, supported);
}

int cpu_check_environment(struct wiglan_error *err)
{
	return allowed_level(err) < 0 ? -EINVAL : 0;
}
