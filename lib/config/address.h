/* SPDX-License-Identifier: GPL-2.0 */
/* Ethernet addresses as text, and lists of them. */
#ifndef CONFIG_ADDRESS_H
#define CONFIG_ADDRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <wiglan/error.h>

#define ADDRESS_BYTES	  6
#define ADDRESS_TEXT_SIZE 18

/* Returns @text. */
const char *address_format(const uint8_t *address, char text[ADDRESS_TEXT_SIZE]);

int address_parse(const char *text, uint8_t *address, struct wiglan_error *err);

/* A list has addresses, or their first bytes, with commas or spaces between. */
int address_list_check(const char *list, size_t most, struct wiglan_error *err);
bool address_list_has(const char *list, const uint8_t *address);

#endif
