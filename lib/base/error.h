/* SPDX-License-Identifier: GPL-2.0 */
/* Filling in a struct wiglan_error. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <errno.h>

#include <wiglan/error.h>

void error_set(struct wiglan_error *err, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Puts "CONTEXT: " before the text that is already there. */
void error_prefix(struct wiglan_error *err, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Sets "WHAT: the text of errno" and returns -errno. */
int fail_errno(struct wiglan_error *err, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Sets the text and gives -@code, for use in a return statement. */
#define fail(err, code, ...) (error_set(err, __VA_ARGS__), -(code))

#endif
