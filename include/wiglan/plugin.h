/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Your own stages in wigland, wiglan-lab and wiglan-iq decode. Build a shared object that defines
 * wiglan_plugin_attach() for a receiver, wiglan_plugin_attach_mac() for a MAC, or both. Give the
 * program --plugin FILE. It needs only these headers.
 */
#ifndef WIGLAN_PLUGIN_H
#define WIGLAN_PLUGIN_H

#include <wiglan/mac.h>
#include <wiglan/phy.h>

#define WIGLAN_QUOTE(text)	  #text
#define WIGLAN_QUOTE_VALUE(macro) WIGLAN_QUOTE(macro)
#define WIGLAN_PLUGIN_MARK	  "wiglan plug-in for interface "
#define WIGLAN_PLUGIN_ENTRY	  "wiglan_plugin_attach_v" WIGLAN_QUOTE_VALUE(WIGLAN_INTERFACE_VERSION)

/* What --plugin-arg NAME=VALUE may set. */
struct wiglan_parameter {
	const char *name;     /* up to 32 letters, digits, '-' and '_' */
	const char *fallback; /* its default, as text; NULL if it must be given */
	const char *help;     /* may be NULL */
	double min, max;      /* of a number. If both are left 0, it is any text */
	bool whole;	      /* the number must be */
};

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/*
 * Including this header puts its version in your object. A program reads that from the file, and
 * loads no plug-in of another version, so not even its constructors run.
 */
extern __attribute__((weak)) const char wiglan_plugin_version[];
const char wiglan_plugin_version[] =
	WIGLAN_PLUGIN_MARK WIGLAN_QUOTE_VALUE(WIGLAN_INTERFACE_VERSION);

/*
 * Up to 16, and then one without a name; may be left out. The program refuses any other name, and
 * a number that is out of range. The values come with the stages.
 */
extern const struct wiglan_parameter wiglan_plugin_parameters[];

/*
 * May be left out. Is shown the @arguments before they are used. To refuse them, write the reason
 * in @err and return anything but 0.
 */
int wiglan_plugin_check(const struct wiglan_argument *arguments, struct wiglan_error *err);

/*
 * Called for each new receiver. There may be many at once, on different threads and with different
 * arguments, so keep your state in each stage's context. Overwrite any of the @stages. What it
 * returns is given to wiglan_plugin_detach() when that receiver has gone.
 *
 * Its symbol has the version too, so that a daemon which reads no versions does not find it.
 */
void *wiglan_plugin_attach(struct wiglan_stages *stages,
			   const struct wiglan_phy_config *config) __asm__(WIGLAN_PLUGIN_ENTRY);

/* May be left out. */
void wiglan_plugin_detach(void *state);

/* The same two for each new MAC. A station has one, and a server one more for each quarter. */
void *wiglan_plugin_attach_mac(struct wiglan_mac_stages *stages);
void wiglan_plugin_detach_mac(void *state);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
