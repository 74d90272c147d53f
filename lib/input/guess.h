/* SPDX-License-Identifier: GPL-2.0 */
/* What the user has not said, or has said wrongly, found by trying the start of the recording. */
#ifndef INPUT_GUESS_H
#define INPUT_GUESS_H

#include "input/input.h"

/*
 * As input_open(), and settles in @o the rate and the offset that it leaves open. It opens the
 * recording several times, unless that is live.
 */
int input_open_guessing(struct input *in, struct input_options *o, struct wiglan_error *err);

/* Sets the offset at which the start of the recording decodes, if there is one. */
bool input_find_signal(struct input_options *o);

/* For files in which nothing has decoded. Notes which other options give packets. */
void input_diagnose(const struct input *in);

#endif
