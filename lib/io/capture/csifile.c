// SPDX-License-Identifier: GPL-2.0
/* Writing channel estimates. The subcarriers run from the lowest frequency up. */
#include "io/capture/csifile.h"
#include "base/error.h"
#include "base/util.h"
#include "dsp/fft.h"
#include "dsp/matrix.h"
#include "io/iq/npy.h"
#include "io/mat/mat.h"

#define ADDRESS_LETTERS (DOT11_ADDRESS_SIZE - 1)

/* A packet's record starts with this, and goes on with the channel. */
struct record_head {
	uint64_t packet, start;
	double time_s;
	uint32_t node, tx;
	float snr_db, level_dbfs, window_offset_ns;
	uint32_t transmitter[ADDRESS_LETTERS],
		receiver[ADDRESS_LETTERS]; /* NumPy's text is UTF-32 */
	bool fcs_ok;
} __attribute__((packed));

static size_t record_bytes(const struct csi_file *f)
{
	return sizeof(struct record_head) +
	       sizeof(cf32) * f->antennas * WIGLAN_MAX_ANTENNAS * f->bins;
}

static void write_npy_header(const struct csi_file *f)
{
	char type[400];

	snprintf(
		type, sizeof(type),
		"[('packet', '<u8'), ('start', '<u8'), ('time_s', '<f8'), ('node', '<u4'), ('tx', '<u4'), "
		"('snr_db', '<f4'), ('level_dbfs', '<f4'), ('window_offset_ns', '<f4'), "
		"('transmitter', '<U%d'), ('receiver', '<U%d'), ('fcs_ok', '|b1'), ('channel', '<c8', (%u, %d, %u))]",
		ADDRESS_LETTERS, ADDRESS_LETTERS, f->antennas, WIGLAN_MAX_ANTENNAS, f->bins);
	npy_write_header(f->output.file, type, f->count, "");
}

int csi_file_open(struct csi_file *f, const char *path, unsigned int antennas, unsigned int bins,
		  struct wiglan_error *err)
{
	int format = iq_format_of(path, NULL), status;

	*f = (struct csi_file){ .format = format == IQ_NPY || iq_format_is_mat(format) ? format :
											 IQ_TEXT,
				.antennas = antennas,
				.bins = bins };
	status = output_open(&f->output, path, NULL, err);
	if (status)
		return status;
	if (iq_format_is_mat(f->format) && mat_prepare(&f->output, err))
		return output_close(&f->output, -ESPIPE, err);
	if (f->format == IQ_NPY)
		write_npy_header(f);
	if (f->format == IQ_TEXT)
		fputs("packet,subcarrier,rx,tx,re,im,start,time_s,node,"
		      "snr_db,level_dbfs,window_offset_ns,transmitter,receiver,fcs_ok\n",
		      f->output.file);
	return 0;
}

/* The estimate's bin that lies at a @frequency of the file's, or -1 if it has none there. */
static long bin_at(const struct csi *csi, long frequency)
{
	long bins = csi->channel->bins, own = frequency * MAX(csi->finer, 1);

	if (own < -bins / 2 || own >= bins / 2)
		return -1;
	return (long)fft_bin(own, bins);
}

static void add_record(const struct csi_file *f, const struct csi *csi)
{
	const struct csi_label *label = &csi->label;
	struct record_head head = {
		csi->packet,	   csi->start_sample,	    csi->time_s,
		csi->node,	   csi->channel->columns,   label->snr_db,
		label->level_dbfs, label->window_offset_ns, .fcs_ok = label->fcs_ok
	};
	cf32 row[WIGLAN_MAX_FFT];

	for (size_t i = 0; i < ADDRESS_LETTERS; i++) {
		head.transmitter[i] = (uint8_t)label->transmitter[i];
		head.receiver[i] = (uint8_t)label->receiver[i];
	}
	fwrite(&head, sizeof(head), 1, f->output.file);
	for (size_t path = 0; path < (size_t)f->antennas * WIGLAN_MAX_ANTENNAS; path++) {
		size_t rx = path / WIGLAN_MAX_ANTENNAS, tx = path % WIGLAN_MAX_ANTENNAS;

		for (size_t i = 0; i < f->bins; i++) {
			long bin = bin_at(csi, (long)i - f->bins / 2);
			bool known = tx < head.tx && bin >= 0;

			row[i] = known ? csi_get(csi, rx, tx, bin) : 0;
		}
		fwrite(row, sizeof(*row), f->bins, f->output.file);
	}
}

static void add_lines(const struct csi_file *f, const struct csi *csi)
{
	size_t columns = csi->channel->columns, bins = csi->channel->bins;
	const struct csi_label *label = &csi->label;
	char rest[256];

	snprintf(rest, sizeof(rest), "%ju,%.9f,%u,%.1f,%.1f,%.3f,%s,%s,%d",
		 (uintmax_t)csi->start_sample, csi->time_s, csi->node, label->snr_db,
		 label->level_dbfs, label->window_offset_ns, label->transmitter, label->receiver,
		 label->fcs_ok);
	for (size_t i = 0; i < bins; i++) {
		size_t bin = i ^ bins / 2;

		for (size_t path = 0; csi_has(csi, bin) && path < f->antennas * columns; path++) {
			cf32 h = csi_get(csi, path / columns, path % columns, bin);

			fprintf(f->output.file, "%ju,%d,%zu,%zu,%.6g,%.6g,%s\n",
				(uintmax_t)csi->packet, fft_frequency(bin, bins), path / columns,
				path % columns, crealf(h), cimagf(h), rest);
		}
	}
}

int csi_file_add(struct csi_file *f, const struct csi *csi, struct wiglan_error *err)
{
	int status;

	if (iq_format_is_mat(f->format) &&
	    mat_check_size(&f->output, (f->count + 1) * record_bytes(f), err))
		return -EFBIG;
	(f->format == IQ_TEXT ? add_lines : add_record)(f, csi);
	status = output_end_record(&f->output, err);
	f->count += !status;
	return status;
}

/* A member of each record's head, which has @count elements of so many @bytes. */
static struct mat_source mat_column(const struct csi_file *f, const char *name, char kind,
				    size_t offset, unsigned int bytes, size_t count)
{
	struct mat_source source = { { "", kind, bytes, false, 2, { f->count, count } },
				     .offset = offset,
				     .stride = { record_bytes(f), sizeof(uint32_t) } };

	snprintf(source.array.name, sizeof(source.array.name), "%s", name);
	return source;
}

#define COLUMN(field, kind)                                              \
	mat_column(f, #field, kind, offsetof(struct record_head, field), \
		   sizeof(((struct record_head *)0)->field), 1)
/* MATLAB's letters have 16 bits. */
#define ADDRESSES(field) \
	mat_column(f, #field, 'c', offsetof(struct record_head, field), 2, ADDRESS_LETTERS)

static int finish_mat(struct csi_file *f, int status, struct wiglan_error *err)
{
	size_t path_bytes = f->bins * sizeof(cf32);
	double subcarriers[WIGLAN_MAX_FFT];
	const struct mat_source sources[] = {
		COLUMN(packet, 'u'),
		COLUMN(start, 'u'),
		COLUMN(time_s, 'f'),
		COLUMN(node, 'u'),
		COLUMN(tx, 'u'),
		COLUMN(snr_db, 'f'),
		COLUMN(level_dbfs, 'f'),
		COLUMN(window_offset_ns, 'f'),
		ADDRESSES(transmitter),
		ADDRESSES(receiver),
		COLUMN(fcs_ok, 'b'),
		{ { "subcarrier", 'f', sizeof(double), false, 2, { 1, f->bins } },
		  subcarriers,
		  .stride = { 0, sizeof(double) } },
		{ { "channel",
		    'f',
		    sizeof(float),
		    true,
		    4,
		    { f->count, f->antennas, WIGLAN_MAX_ANTENNAS, f->bins } },
		  .offset = sizeof(struct record_head),
		  .stride = { record_bytes(f), WIGLAN_MAX_ANTENNAS * path_bytes, path_bytes,
			      sizeof(cf32) } },
	};

	for (size_t i = 0; i < f->bins; i++)
		subcarriers[i] = fft_frequency(i ^ f->bins / 2, f->bins);
	return mat_replace(&f->output, f->format == IQ_MAT73, sources, ARRAY_SIZE(sources), status,
			   err);
}

int csi_file_close(struct csi_file *f, int status, struct wiglan_error *err)
{
	if (iq_format_is_mat(f->format))
		status = finish_mat(f, status, err);
	if (f->format == IQ_NPY) {
		status = output_rewind(&f->output, status, err);
		if (!ftell(f->output.file))
			write_npy_header(f);
	}
	return output_close(&f->output, status, err);
}
