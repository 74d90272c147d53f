/* SPDX-License-Identifier: GPL-2.0 */
/* The lab's experiments, for wiglan.lab. */
#ifndef PYTHON_LAB_H
#define PYTHON_LAB_H

#include <stddef.h>

#include <wiglan/error.h>

/* Both give NULL after the last. */
const char *py_experiment_name(size_t index);
const char *py_experiment_summary(size_t index);

/* Its help, with every name that it takes. Free it with py_text_free(). */
char *py_experiment_describe(const char *experiment, struct wiglan_error *err);
void py_text_free(char *text);

/*
 * Runs a sweep, and writes messages to @fd until that is closed. Each is a letter, a text and a
 * NUL: 'R' and a row as JSON; 'W' and a warning; and at the end 'D' for done, or 'E', an errno, a
 * space and the reason. Call it once, in a process that then ends: a sweep keeps its input files
 * and its plug-in's code for good, and after a failure its threads may still be running.
 */
void py_lab_serve(const char *experiment, char *const *keywords, int fd);

#endif
