// SPDX-License-Identifier: GPL-2.0
/* wiglan-iq: packets to sample files and back, and tests of their transmitters. */
#include <stdlib.h>
#include <string.h>

#include "common/cli.h"
#include "wiglan-iq/commands.h"

static void help(void)
{
	decode_help();
	putchar('\n');
	encode_help();
	putchar('\n');
	measure_help();
	putchar('\n');
	probe_help();
}

int main(int argc, char **argv)
{
	static const struct key no_options[] = { { 0 } };

	if (argc > 1 && !strcmp(argv[1], "decode"))
		return cli_finish(decode_main(argc - 1, argv + 1));
	if (argc > 1 && !strcmp(argv[1], "encode"))
		return cli_finish(encode_main(argc - 1, argv + 1));
	if (argc > 1 && !strcmp(argv[1], "measure"))
		return cli_finish(measure_main(argc - 1, argv + 1));
	if (argc > 1 && !strcmp(argv[1], "probe"))
		return cli_finish(probe_main(argc - 1, argv + 1));
	if (argc > 1 && argv[1][0] != '-')
		return cli_usage_error(
			"'%s' is not a command; use decode, encode, measure or probe", argv[1]);
	cli_parse(argc, argv, no_options, NULL, NULL, help);
	return cli_usage_error("give a command: decode, encode, measure or probe");
}
