/* SPDX-License-Identifier: GPL-2.0 */
/* Which vector instructions the kernels may use. */
#ifndef DSP_CPU_H
#define DSP_CPU_H

#include <wiglan/error.h>

enum cpu_level {
	CPU_C,
	CPU_128, /* SSE4.2 or NEON */
	CPU_AVX2,
	CPU_AVX512,
	CPU_LEVELS,
};

extern const char *const cpu_level_names[CPU_LEVELS];

/* The best level that this processor has, capped by WIGLAN_CPU. */
enum cpu_level cpu_level(void);

/* Fails if WIGLAN_CPU is set to something that is not a level. */
int cpu_check_environment(struct wiglan_error *err);

/* For a function that is given constants, so that each call becomes code for just that case. */
#define UNROLLED static inline __attribute__((always_inline))

/* What a file of vector code gives at each level: a function that puts its kernels in a table. */
#define CPU_DECLARE(family, type)                                             \
	void family##_init_128(type *table), family##_init_avx2(type *table), \
		family##_init_avx512(type *table)

/* Puts the kernels of @level in the place of those in @table. */
#if defined(__x86_64__)
#define CPU_OVERRIDE(family, table, level)                     \
	((level) == CPU_AVX512 ? family##_init_avx512(table) : \
	 (level) == CPU_AVX2   ? family##_init_avx2(table) :   \
	 (level) == CPU_128    ? family##_init_128(table) :    \
				 (void)0)
#elif defined(__aarch64__)
#define CPU_OVERRIDE(family, table, level) ((level) >= CPU_128 ? family##_init_128(table) : (void)0)
#else
#define CPU_OVERRIDE(family, table, level) ((void)(level))
#endif

#endif
