// SPDX-License-Identifier: GPL-2.0
/* Settings, config files and scenario files. */
#include <sys/mman.h>
#include <unistd.h>

#include <linux/wiglan.h>

#include "config/address.h"
#include "config/ini.h"
#include "config/scenario.h"
#include "config/tuning.h"
#include "support/stations.h"

static const char *file_of(const char *bytes, size_t size)
{
	int fd = memfd_create("config", 0);
	char *path = allocate(32, 1);

	assert_int_equal(write(fd, bytes, size), size);
	snprintf(path, 32, "/proc/self/fd/%d", fd);
	return path;
}

#define FILE_OF(literal) file_of(literal, sizeof(literal) - 1)

static void assert_same(const struct settings *a, const struct settings *b)
{
	char first[KEY_TEXT_SIZE], second[KEY_TEXT_SIZE];

	for (const struct key *key = settings_keys; key->name; key++)
		assert_string_equal(key_format(key, a, first), key_format(key, b, second));
}

static void files_may_be_written_in_many_ways(void **state)
{
	const char *const files[] = {
		FILE_OF("freq = 2412\ntxpower = 10\nrole = server\n"),
		FILE_OF("\xef\xbb\xbf"
			"FREQ=2.412 GHz\r\n\r\n\tTxPower = 10mW ; low\r\n  role: \"Server\""),
		FILE_OF("# comment\r[wiglan]\rfreq = '2412000kHz' # here\rtxpower = +10 dBm\rrole = server\r"),
		FILE_OF("freq\u00a0= 2412\u202fM\ntxpower = \u201c10 dBm\u201d # \"x\"\nrole = server\nwhitening = Yes\n"),
		FILE_OF("\xff\xfe"
			"f\0r\0e\0q\0=\0"
			"2\0"
			"4\0"
			"1\0"
			"2\0\n\0t\0x\0p\0o\0w\0e\0r\0=\0"
			"1\0"
			"0\0\n\0"
			"r\0o\0l\0e\0=\0s\0e\0r\0v\0e\0r\0"),
	};
	struct settings expected = settings_with("freq 2.412 GHz txpower 10 role server");

	assert_near(expected.freq_mhz, 2412, 0);
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		struct settings settings = settings_with("");

		assert_int_equal(settings_load_file(&settings, files[i], NULL), 0);
		assert_same(&settings, &expected);
	}
}

static void a_bad_file_names_its_fault_and_changes_nothing(void **state)
{
	static const char *const cases[][2] = {
		{ "txpower = 99", "line 2: txpower is '99'; it must be -30 to 30 dBm" },
		{ "freq = 5,250", "70 to 6000 MHz, written without a comma" },
		{ "freq = 20 dBm", "freq is '20 dBm'" },
		{ "margin = 1.000", "margin is '1.000', which is ambiguous" },
		{ "freq = nan", "freq is 'nan'" },
		{ "freq =", "freq is ''" },
		{ "frq = 2412", "'frq' is unknown; the nearest name is 'freq'" },
		{ "role = node", "role is given twice" },
		{ "streams = 2.5", "a whole number from 1 to 4 or auto" },
		{ "modulation = 4096qam", "bpsk, qpsk, 8qam" },
		{ "bins = 100", "bins is 100; it must be 64, 128, 256 or 512" },
		{ "prefix = 200", "it must be 8 to 128 samples" },
		{ "rate = 20\nframe = 2 ms", "at 20 MS/s it must be 2700 to 30000 us" },
		{ "freq 2412", "line 2: expected 'name = value'" },
		{ "[air]", "[air] is unknown" },
		{ "gain = \033[2J", "gain is '?[2J'" },
	};
	struct settings settings = settings_with(""), defaults = settings;
	struct wiglan_error err;
	char text[64];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		int length = snprintf(text, sizeof(text), "role = server\n%s\n", cases[i][0]);

		assert_int_not_equal(settings_load_file(&settings, file_of(text, length), &err), 0);
		assert_contains(err.text, cases[i][1]);
		assert_same(&settings, &defaults);
	}
	assert_int_not_equal(settings_load_file(&settings, "/dev/zero", &err), 0);
	assert_contains(err.text, "larger than the limit");
}

static void a_dump_loads_back(void **state)
{
	struct settings original =
		settings_with("freq 5180.123 txpower 3mW gain 12.5 chains 3 modulation 32qam");
	struct settings loaded = settings_with("role server streams 4");
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	keys_dump(settings_keys, &original, out);
	fclose(out);
	assert_int_equal(settings_load_file(&loaded, file_of(text, size), NULL), 0);
	assert_same(&loaded, &original);
	free(text);
}

static const struct key text_keys[] = { { "name", 0, KEY_PATH }, { 0 } };

static int take_text(void *context, const char *section, const char *name, const char *value,
		     struct wiglan_error *err)
{
	return key_parse(text_keys, context, value, err);
}

static void any_text_that_is_accepted_loads_back(void **state)
{
	static const char *const pieces[] = { "a",	" ",	  "#",	    ";",  "=",	"[",
					      "\u00a0", "\u201c", "\u2013", "\n", "\"", "'" };
	char text[KEY_TEXT_SIZE], value[KEY_TEXT_SIZE], line[2 * KEY_TEXT_SIZE];
	uint64_t random = 1;
	size_t accepted = 0;

	for (size_t trial = 0; trial < 2000; trial++) {
		size_t padding = trial % 8 ? 0 : 180;
		char *end = (char *)memset(text, 'x', padding) + padding;

		for (size_t i = trial % 7; i--;)
			end = stpcpy(end, pieces[random_next(&random) % ARRAY_SIZE(pieces)]);
		*end = '\0';
		if (key_parse(text_keys, value, text, NULL))
			continue;
		accepted++;
		assert_null(strchr(text, '\n'));
		end = stpcpy(line, "name = ");
		key_format(text_keys, value, end);
		*value = '?';
		assert_int_equal(ini_read_text(line, strlen(line), take_text, value, NULL), 0);
		assert_string_equal(value, text);
	}
	assert_between(accepted, 1000, 1900);
}

static struct settings dumped_and_loaded(const struct settings *original)
{
	struct settings loaded = settings_with("network other allow 04");
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	keys_dump(settings_keys, original, out);
	fclose(out);
	assert_int_equal(settings_load_file(&loaded, file_of(text, size), NULL), 0);
	free(text);
	return loaded;
}

static void a_forgotten_value_changes_nothing(void **state)
{
	struct settings settings = settings_with("network lab allow 02:00"), before = settings;
	struct wiglan_error err;

	for (const struct key *key = settings_keys; key->name; key++) {
		char *words[] = { "txpower", "19", (char *)key->name };

		assert_int_not_equal(settings_set(&settings, words, 3, &err), 0);
		assert_contains(err.text, key->name);
		assert_contains(err.text, "needs a value");
		assert_same(&settings, &before);
	}
	assert_int_equal(settings_set(&settings, (char *[]){ "allow", "" }, 2, NULL), 0);
	assert_string_equal(settings.allow, "");
}

#define TYPED "B\u00fcro\u20131\u00a0\u22122\u2009\u202f\ufeff#3"

static void text_stays_as_typed(void **state)
{
	const char *const files[] = {
		FILE_OF("network = " TYPED "\ntxpower = \u221210\u202fdBm\nallow = 02\u201300\n"),
		FILE_OF("network\u00a0=\u00a0" TYPED "\u00a0; a comment\ntxpower = \u201310"),
		FILE_OF("network =\u00a0\u201c" TYPED "\u201d # a comment\ntxpower = -10"),
	};
	struct scenario s;

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		struct settings settings = settings_with("");

		assert_int_equal(settings_load_file(&settings, files[i], NULL), 0);
		assert_string_equal(settings.network, TYPED);
		assert_near(settings.txpower_dbm, -10, 0);
		settings = dumped_and_loaded(&settings);
		assert_string_equal(settings.network, TYPED);
	}
	assert_int_equal(
		scenario_load(&s, FILE_OF("file = " TYPED "\namplifier-table = " TYPED), NULL), 0);
	assert_string_equal(s.any_path.path.file, TYPED);
	assert_string_equal(key_text(key_find(radio_keys, "amplifier-table"), &s.any_radio.radio),
			    TYPED);
	scenario_free(&s);
}

/* Returns a line of a config file that allows @count addresses. */
static char *allow_line(size_t count)
{
	char *line = allocate(count + 1, 20), *end = stpcpy(line, "allow = ");

	for (size_t i = 0; i < count; i++)
		end += sprintf(end, "02:00:5e:10:%02zx:%02zx, ", i / 256, i % 256);
	return line;
}

/* How much longer a value may become in a file. */
static size_t most_growth(const struct key *key, const struct settings *settings)
{
	char text[KEY_TEXT_SIZE];
	size_t longest = strlen("auto");

	if (key->type != KEY_WORD)
		return 12;
	for (const char *const *word = key->words; *word; word++)
		longest = MAX(longest, strlen(*word));
	return longest - strlen(key_format(key, settings, text));
}

static void the_longest_allow_list_survives_a_file_and_the_kernel(void **state)
{
	const char *line = allow_line(160);
	struct settings settings = settings_with(""), stored = settings;
	char blob[WIGLAN_MAX_BLOB];
	size_t length;

	assert_int_equal(settings_load_file(&settings, file_of(line, strlen(line)), NULL), 0);
	settings = dumped_and_loaded(&settings);
	for (unsigned int i = 0; i < 256; i++)
		assert_int_equal(
			address_list_has(settings.allow, (uint8_t[]){ 2, 0, 0x5e, 0x10, 0, i }),
			i < 160);

	length = strlen(settings.allow);
	memset(settings.allow + length, ' ', sizeof(settings.allow) - 1 - length);
	memset(settings.network, ' ', MAX_NETWORK_NAME);
	length = settings_write_blob(&settings, blob, sizeof(blob));
	assert_int_equal(settings_load_blob(&stored, blob, length, NULL), 0);
	assert_string_equal(stored.allow, settings.allow);
	for (const struct key *key = daemon_keys; key->name; key++)
		length += most_growth(key, &settings);
	assert_true(length < sizeof(blob));
}

static void a_longer_allow_list_is_refused_by_its_limit(void **state)
{
	struct settings settings = settings_with("allow 02");
	struct wiglan_error err;

	for (size_t count = 161; count < 1000; count *= 2) {
		char *line = allow_line(count);

		assert_int_not_equal(
			settings_load_file(&settings, file_of(line, strlen(line)), &err), 0);
		assert_contains(err.text, "at most 160");
		assert_int_not_equal(
			settings_set(&settings, (char *[]){ "allow", strchr(line, '0') }, 2, &err),
			0);
		assert_contains(err.text, "at most 160");
		assert_string_equal(settings.allow, "02");
	}
}

static void a_card_may_offer_less(void **state)
{
	struct card_limits limits = { 2, 2400000, 2500000, 1000000, 150000000, 0, 2000, 6000 };
	struct settings settings = settings_with("");
	struct wiglan_error err;

	assert_int_not_equal(card_check(&limits, &settings, &err), 0);
	assert_contains(err.text, "freq is 5250 MHz; on this card it must be 2400 to 2500 MHz");
	settings = settings_with("freq 2412 chains 2");
	assert_int_equal(card_check(&limits, &settings, &err), 0);
}

static void sections_inherit_from_the_air_wherever_it_stands(void **state)
{
	struct radio_config radio;
	struct wiglan_error err;
	struct scenario s;

	assert_int_equal(
		scenario_load(
			&s,
			FILE_OF("[radio a]\n[Radio b]\nantennas = 1\n[path b a]\nloss = 80 dB\n"
				"[air]\nantennas = 2\nchannel = flat\nturnaround = 2 ms\n"),
			NULL),
		0);
	assert_near(s.air.turnaround_us, 2000, 0);
	assert_int_equal(scenario_radio(&s, "a", &radio, NULL), 0);
	assert_int_equal(radio.antennas, 2);
	assert_int_equal(scenario_radio(&s, "b", &radio, NULL), 0);
	assert_int_equal(radio.antennas, 1);
	assert_near(scenario_path(&s, "a", "b").loss_db, 80, 0);
	assert_int_equal(scenario_path(&s, "a", "b").channel, CHANNEL_FLAT);
	assert_int_not_equal(scenario_radio(&s, "c", &radio, &err), 0);
	assert_contains(err.text, "no [radio c]");
	scenario_free(&s);
}

static void a_bad_scenario_names_its_fault(void **state)
{
	static const char *const cases[][2] = {
		{ "[radio a]\n[radio A]", "line 2: [radio A] is given twice" },
		{ "[radio a]\nloss = 3", "loss does not belong under [radio a]" },
		{ "[radio a]\n[path a b]", "[path a b]: the scenario has no [radio b]" },
		{ "[radios]", "is not [air], [radio NAME], [path NAME NAME], " },
		{ "[radio a,b]", "a name is 1 to 15 letters" },
		{ "[radio a", "expected '[section]'" },
		{ "antenas = 5", "the nearest name is 'antennas'" },
	};
	struct wiglan_error err;
	struct scenario s;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_not_equal(
			scenario_load(&s, file_of(cases[i][0], strlen(cases[i][0])), &err), 0);
		assert_contains(err.text, cases[i][1]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(files_may_be_written_in_many_ways),
		cmocka_unit_test(a_bad_file_names_its_fault_and_changes_nothing),
		cmocka_unit_test(a_dump_loads_back),
		cmocka_unit_test(any_text_that_is_accepted_loads_back),
		cmocka_unit_test(a_forgotten_value_changes_nothing),
		cmocka_unit_test(text_stays_as_typed),
		cmocka_unit_test(the_longest_allow_list_survives_a_file_and_the_kernel),
		cmocka_unit_test(a_longer_allow_list_is_refused_by_its_limit),
		cmocka_unit_test(a_card_may_offer_less),
		cmocka_unit_test(sections_inherit_from_the_air_wherever_it_stands),
		cmocka_unit_test(a_bad_scenario_names_its_fault),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
