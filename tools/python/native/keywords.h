/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Python's keyword arguments, as the values of keys. @keywords is a name, its value as text, the
 * next name and so on, ended by NULL. A name may end in its unit, as the lab's columns do.
 */
#ifndef PYTHON_KEYWORDS_H
#define PYTHON_KEYWORDS_H

#include <wiglan/error.h>

struct key;

const struct key *keyword_find(const struct key *keys, const char *name);

/*
 * Sets the defaults, and then the @keywords. Only the keys that are @heeded may be given; that list
 * ends with NULL, and a name in it that ends in '*' stands for all that start so.
 */
int keywords_read(const struct key *keys, const char *const *heeded, void *object,
		  const char *const *keywords, struct wiglan_error *err);

/* The place of a word among those of a setting, such as "code" or "modulation". */
int setting_word_index(const char *setting, const char *word, struct wiglan_error *err);

/* Those words, ended by NULL. Some may be empty. */
const char *const *setting_words(const char *setting);

#endif
