// SPDX-License-Identifier: GPL-2.0
/* The program's one radio. */
#include "wiglan-iq/radio.h"
#include "common/cli.h"

#ifdef HAVE_SOAPYSDR

#include "base/util.h"
#include "dsp/samples.h"

static struct sdr sdr;
static uint64_t samples_sent;

static int start(const struct radio_request *r, struct wiglan_error *err)
{
	int status = sdr_open(&sdr, &r->device, err);
	double middle_db = sdr.limits.max_gain_cdb / 200.0;

	if (!status)
		status = sdr_set_rate(&sdr, r->rate_hz, err);
	if (!status)
		status = sdr_set_frequency(&sdr, r->freq_hz, err);
	if (!status && r->device.transmit)
		status = sdr_set_power(&sdr, r->power_dbm, err);
	if (!status && r->device.receive)
		status = sdr_set_gain(&sdr, isnan(r->gain_db) ? middle_db : r->gain_db, err);
	return status ? status : sdr_start(&sdr, err);
}

static ssize_t read_radio(struct iq_file *f, float *out, size_t count, struct wiglan_error *err)
{
	struct wiglan_samples samples = { out, MIN(count, f->count - f->done), f->info.channels,
					  WIGLAN_CF32 };
	size_t done = 0;

	while (done < samples.count && !cli_interrupted) {
		ssize_t got = sdr_read(&sdr, samples.count - done, &(int64_t){ 0 }, err);

		if (got < 0)
			return got;
		samples_write(&samples, done, sdr.rows[0], SDR_BLOCK, got);
		done += got;
	}
	f->done += done;
	return (ssize_t)done;
}

int radio_start_reading(struct iq_reader *reader, const struct radio_request *r,
			struct wiglan_error *err)
{
	struct iq_info info = { r->device.channels, r->rate_hz, r->freq_hz };
	int status = start(r, err);

	clock_gettime(CLOCK_REALTIME, &info.time);
	*reader = (struct iq_reader){ .info = info, .file_count = 1 };
	reader->files[0] = (struct iq_file){
		.read = read_radio,
		.path = "the radio",
		.info = info,
		.format = IQ_CF32,
		.stream.fd = -1,
		.count = isnan(r->duration_s) ? UINT64_MAX :
						(uint64_t)llrint(r->duration_s * r->rate_hz),
	};
	return status;
}

int radio_start_sending(const struct radio_request *r, struct wiglan_error *err)
{
	return start(r, err);
}

/* A transmitter may well underflow before it has had its first buffers. */
int radio_send(const struct wiglan_samples *samples, struct wiglan_error *err)
{
	sdr_take_status(&sdr);
	if (samples_sent < 2 * sdr.paths[SDR_TX].mtu)
		sdr.underflows = 0;
	samples_sent += samples->count;
	return sdr_write(&sdr, samples, 1, NULL, false, err);
}

void radio_finish(void)
{
	struct wiglan_error err;

	if (samples_sent && sdr_drain(&sdr, &err))
		cli_note("the end may not have been sent: %s", err.text);
	if (sdr.overflows)
		cli_note(
			"the radio overflowed %ju times: samples were lost, and later times are early",
			(uintmax_t)sdr.overflows);
	if (sdr.underflows || sdr.late)
		cli_note("the radio ran out of samples %ju times",
			 (uintmax_t)(sdr.underflows + sdr.late));
	sdr_close(&sdr);
}

#else

int radio_start_reading(struct iq_reader *reader, const struct radio_request *r,
			struct wiglan_error *err)
{
	return fail(err, EOPNOTSUPP, SDR_ABSENT);
}

int radio_start_sending(const struct radio_request *r, struct wiglan_error *err)
{
	return fail(err, EOPNOTSUPP, SDR_ABSENT);
}

int radio_send(const struct wiglan_samples *samples, struct wiglan_error *err)
{
	return fail(err, EOPNOTSUPP, SDR_ABSENT);
}

void radio_finish(void)
{
}

#endif
