/* SPDX-License-Identifier: GPL-2.0 */
/* How the library reports a failure. It never prints and never exits. */
#ifndef WIGLAN_ERROR_H
#define WIGLAN_ERROR_H

/*
 * A function that can fail returns a negative errno value, or NULL, and explains why in the
 * struct wiglan_error that it was given. The pointer to it may be NULL.
 */
struct wiglan_error {
	char text[512];
};

#endif
