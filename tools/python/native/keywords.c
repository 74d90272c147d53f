// SPDX-License-Identifier: GPL-2.0
/* Names, ranges and messages are those of the command line, since the tables are. */
#include <fnmatch.h>
#include <string.h>

#include "config/ini.h"
#include "lab/sweep/experiment.h"
#include "python/native/keywords.h"

const struct key *keyword_find(const struct key *keys, const char *name)
{
	char column[COLUMN_SIZE];

	for (const struct key *key = keys; key->name; key++) {
		column_of(key, column);
		if (!strcmp(column, name))
			return key;
	}
	return key_find(keys, name);
}

static bool is_heeded(const struct key *key, const char *const *heeded)
{
	for (; *heeded; heeded++)
		if (!fnmatch(*heeded, key->name, 0))
			return true;
	return false;
}

int keywords_read(const struct key *keys, const char *const *heeded, void *object,
		  const char *const *keywords, struct wiglan_error *err)
{
	uint64_t given = 0;
	int status = 0;

	keys_set_defaults(keys, object);
	for (; !status && *keywords; keywords += 2) {
		const struct key *key = keyword_find(keys, keywords[0]);

		if (!key)
			return key_unknown((const struct key *[]){ keys, NULL }, keywords[0], err);
		if (!is_heeded(key, heeded))
			return fail(err, EINVAL, "%s has no effect here", key->name);
		status = ini_set_once(keys, key, object, &given, keywords[1], err);
	}
	return status;
}

int setting_word_index(const char *setting, const char *word, struct wiglan_error *err)
{
	struct key key = { setting, 0, KEY_WORD, .words = setting_words(setting) };
	int index, status = key_parse(&key, &index, word, err);

	return status ? status : index;
}

const char *const *setting_words(const char *setting)
{
	return key_find(settings_keys, setting)->words;
}
