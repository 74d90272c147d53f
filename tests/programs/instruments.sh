#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# MATLAB's files, against SciPy and h5py, and NI's TDMS.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
# shellcheck source=tests/support/samples.sh
. "$(dirname "$0")/../support/samples.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
published=$(realpath -m "${WIGLAN_TEST_DATA:-$top/../shared/data}/iq-instruments")
make_recording

# Version 7.3 is HDF5 after a header, with the axes reversed.
with_scipy() {
	with_numpy "
import h5py
from scipy.io import loadmat, savemat
def put(group, name, array, **options):
    array = np.atleast_2d(array).T.copy()
    kind = np.bytes_('single' if array.real.dtype == 'f4' else 'double')
    if np.iscomplexobj(array):
        array = array.view([('real', array.real.dtype), ('imag', array.real.dtype)])
    group.create_dataset(name, data=array, **options).attrs['MATLAB_class'] = kind
def save73(name, fill):
    with h5py.File(name, 'w', userblock_size=512) as f:
        fill(f)
    open(name, 'r+b').write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\0\2IM')
$1"
}

test_mat_files_of_every_layout() {
	mkdir one two
	with_scipy "
pair = np.stack([x, -x], 1)
pair.tofile('pair.cf32')
long = np.tile(x, 200)
long.tofile('long.cf32')
cell = np.empty(2, object)
cell[:] = 'notes', x
for packed in False, True:
    for name, variables in dict(row=dict(x=x), column=dict(x=x[:, None].astype('c16'), t=np.arange(9.)), cell=dict(c=cell),
                                field=dict(s=dict(note='a', inner=dict(iq=x))), parts=dict(Q=x.imag, I=x.real)).items():
        savemat('one/%s-%s.mat' % (name, packed), variables, do_compression=packed)
    savemat('two/columns-%s.mat' % packed, dict(x=pair), do_compression=packed)
    savemat('two/rows-%s.mat' % packed, dict(x=pair.T), do_compression=packed)
    savemat('two/cube-%s.mat' % packed, dict(x=pair.T[None]), do_compression=packed)
savemat('one/litepoint.mod', dict(wave=x[:, None], iqw_spec=dict(ch_imp=[1j, 1])), appendmat=False)
savemat('long.mat', dict(x=long), do_compression=True)
save73('one/hdf.mat', lambda f: put(f, 'x', x, compression='gzip'))
save73('two/hdf.mat', lambda f: put(f, 'x', pair.astype('c16')))
save73('long-hdf.mat', lambda f: put(f, 'x', long[:, None], compression='gzip'))
savemat('several.mat', dict(sent=-x, heard=x, table=x.view('f4').reshape(-1, 2)))
savemat('wide.mat', dict(x=x[:100].reshape(10, 10)))"
	for file in one/*; do
		gives x.cf32 "$file"
	done
	for file in two/*; do
		gives pair.cf32 "$file"
	done
	gives long.cf32 long.mat
	gives long.cf32 long-hdf.mat
	refuses 2 "it holds sent, heard; choose one" wiglan-iq decode several.mat
	gives x.cf32 several.mat --select heard
	gives x.cf32 several.mat:table
	refuses 1 "x is 10 by 10" wiglan-iq decode wide.mat
	refuses 1 "cannot be read from a pipe" wiglan-iq decode - --format mat < <(cat several.mat)
}

test_the_rate_comes_from_the_file() {
	with_scipy "
savemat('fs.mat', dict(x=x, Fs=10e6))
savemat('int.mat', dict(s=dict(x=x, sampleRate=np.int32(10e6)), fs=5e6))
savemat('vsa.mat', dict(Y=x, XDelta=1e-7, InputCenter=5.9e9))
save73('hdf.mat', lambda f: (put(f, 'x', x), put(f, 'fs', 10e6)))"
	for file in fs.mat int.mat vsa.mat hdf.mat; do
		holds '.[0].bitrate == 12' wiglan-iq decode $file --json
	done
}

test_scipy_and_h5py_read_what_we_write() {
	for ending in mat v73.mat npy; do
		wiglan-iq decode pair.cf32 --channels 2 --freq 5180 -o "w.$ending" --csi "csi.$ending" --summary
		gives pair.cf32 "w.$ending"
	done
	wiglan-iq decode payload --format cs16 --csi none.mat
	wiglan-iq encode --payload payload --count 100 -o many.cf32
	wiglan-iq decode many.cf32 --csi many.mat --summary
	with_scipy "
assert len(loadmat('many.mat')['channel']) == 100
csi = np.load('csi.npy')
def load73(name):
    return {k: (v[()].view('c8') if v.dtype.names else v[()]).T for k, v in h5py.File(name).items()}
for load, ending in (loadmat, '.mat'), (load73, '.v73.mat'):
    w, c = load('w' + ending), load('csi' + ending)
    assert np.array_equal(w['samples'], np.stack([x, -x], 1)) and w['fs'] == 20e6 and w['fc'] == 5180e6
    assert len(csi) == 2 and np.array_equal(c['channel'], csi['channel'])
    assert all(np.array_equal(c[name][:, 0], csi[name]) for name in ('packet', 'start', 'time_s', 'node', 'tx', 'snr_db', 'level_dbfs', 'window_offset_ns', 'fcs_ok'))
    assert np.array_equal(c['subcarrier'][0], range(-32, 32))
assert loadmat('none.mat')['channel'].size == 0"
}

test_measured_channels() {
	local lab=(wiglan-lab loading --show totals --json --file)

	with_scipy "
k = np.r_[-28:0, 1:29]
h = (1 + 0.5j * np.exp(-0.3j * k))[:, None, None, None] * np.random.default_rng(1).normal(size=(1, 2, 2, 3))
h[:, 1] *= np.linspace(1, 2, 56)[:, None, None]
with open('h.csv', 'w') as f:
    for i, rx, tx, packet in np.ndindex(h.shape):
        print(packet, k[i], rx, tx, h[i, rx, tx, packet].real, h[i, rx, tx, packet].imag, file=f)
savemat('first.mat', dict(H=h, subcarriers=k))
save73('last.mat', lambda f: (put(f, 'H', h.transpose(3, 1, 2, 0)), put(f, 'subcarrier', k * 1.)))
savemat('unlisted.mat', dict(H=h))"
	"${lab[@]}" h.csv | jq -c 'del(.file)' >expected
	for file in first.mat last.mat; do
		"${lab[@]}" $file | jq -c 'del(.file)' | cmp - expected
	done
	refuses 1 "needs a vector named subcarrier" "${lab[@]}" unlisted.mat
	"${lab[@]}" csi.mat
}

test_mat_files_that_claim_too_much() {
	with_scipy "
import zlib
def matrix(kind, rows, body, name=b''):
    head = struct.pack('<IIIIIIiiII', 6, 8, kind, 0, 5, 8, rows, 1, 1, len(name)) + name
    return struct.pack('<II', 14, len(head) + len(body)) + head + body
def save5(name, body, packed=False):
    body = struct.pack('<II', 15, len(zlib.compress(body))) + zlib.compress(body) if packed else body
    open(name, 'wb').write(b'MATLAB 5.0 MAT-file'.ljust(124) + b'\0\1IM' + body)
def nest(depth):
    head = matrix(1, 1, b'')[8:]
    return b''.join(struct.pack('<II', 14, 48 * n - 8) + head for n in range(depth, 0, -1))
numbers = struct.pack('<II', 9, 8) + bytes(8)
for packed in False, True:
    save5('huge-%s.mat' % packed, matrix(0x806, 2**31 - 1, 2 * numbers, b'samples_'), packed)
    save5('cells-%s.mat' % packed, matrix(1, 2**31 - 1, b'', b'samples_'), packed)
    save5('deep-%s.mat' % packed, matrix(1, 1, nest(200000 if packed else 100), b'samples_'), packed)
def huge(f):
    f.create_dataset('x', (1, 2**30), [('real', 'f8'), ('imag', 'f8')], chunks=(1, 1024)).attrs['MATLAB_class'] = np.bytes_('double')
def loop(f):
    a, b = (f.create_dataset(name, (1, 1), h5py.ref_dtype) for name in ('a', '#refs#/b'))
    a[0, 0], b[0, 0] = b.ref, a.ref
    a.attrs['MATLAB_class'] = b.attrs['MATLAB_class'] = np.array('cell', 'S5')
save73('huge-hdf.mat', huge)
save73('loop.mat', loop)"
	for file in huge-*.mat; do
		in_100_mb 1 "numbers, and the file has only" "$file"
	done
	for file in cells-*.mat deep-True.mat loop.mat; do
		in_100_mb 1 "matio cannot read it" "$file"
	done
	in_100_mb 1 "nest more than 16 deep" deep-False.mat
	head -c 5000 one/row-False.mat >cut.mat
	in_100_mb 1 "a variable claims" cut.mat
}

test_tdms_files() {
	mkdir tdms
	with_numpy "
from tdms import *
def save(name, *segments):
    open(name + '.tdms', 'wb').write(b''.join(segments))
x = x[:len(x) // 4 * 4]
x.tofile('even.cf32')
np.stack([x, -x], 1).tofile('pair.cf32')
n, half = len(x), len(x) // 2
wave, other, i, q = (\"/'waveforms'/'%s'\" % name for name in ('segment0/channel0', 'segment0/channel1', 'I', 'Q'))
rf = dict(NI_RF_WaveformType='InterleavedIQCluster')
settings = segment([(\"/'it''s'/'settings'\", (BYTE, 3), {})], b'abc')
save('tdms/rf', settings, segment([(wave, (DOUBLE, 2 * n), {})], x.astype('c16').tobytes()), segment([(wave, None, rf)]))
save('tdms/complex', segment([(wave, (COMPLEX_SINGLE, half), {})], x[:half].astype('>c8').tobytes(), NEW_LIST | BIG_ENDIAN),
     segment([], x[half:].tobytes(), 0))
save('tdms/chunks', segment([(q, (SINGLE, 2), {}), (i, (SINGLE, 2), {})], np.c_[x.imag.reshape(-1, 2), x.real.reshape(-1, 2)][:half // 2].tobytes()),
     settings, segment([(i, SAME, {}), (q, SAME, {})], x[half:].tobytes(), NEW_LIST | INTERLEAVED))
save('tdms/killed', segment([(wave, (SINGLE, 1000), rf)], x.tobytes() + b'ab', length=2**64 - 1))
save('pair', segment([(wave, (SINGLE, 2 * n), rf), (other, (SINGLE, 2 * n), rf)], x.tobytes() + (-x).tobytes()))
save('several', segment([(\"/'a'/'x'\", (SINGLE, 2 * n), rf), (\"/'b'/'x'\", (SINGLE, 2 * n), rf)], (-x).tobytes() + x.tobytes()))
counts = (x.view('f4') * 4096).round().astype('i2')
(counts / 1024 + 0.5).astype('f4').tofile('scaled.cf32')
save('scaled', segment([(\"/'waveforms'\", None, dict(NI_RF_IQRate=10e6)),
                        (wave, (INT16, 2 * n), {'NI_Scale[1]_Linear_Slope': 2**-10, 'NI_Scale[1]_Linear_Y_Intercept': 0.5})], counts.tobytes()))
save('huge', segment([(wave, (DOUBLE, 2**40), rf)], bytes(64)))
save('cut', segment([(wave, (SINGLE, 2 * n), rf)], x.tobytes())[:-100])"
	gzip -k tdms/chunks.tdms
	for file in tdms/*; do
		gives even.cf32 "$file"
	done
	gives pair.cf32 pair.tdms
	refuses 2 "it holds a/x, b/x; choose one" wiglan-iq decode several.tdms
	gives even.cf32 several.tdms:b/x
	gives scaled.cf32 scaled.tdms
	holds '.[0].bitrate == 12' wiglan-iq decode scaled.tdms --json
	refuses 0 "never finished" wiglan-iq decode tdms/killed.tdms
	in_100_mb 1 "claims chunks of 8796093022208 bytes, and holds 64" huge.tdms
	in_100_mb 1 "a segment claims" cut.tdms
}

# Each has a twin in cs16, which holds the same samples at another level.
test_published_waveforms_are_their_twins() {
	local file name format

	if [[ ! -d $published ]]; then
		echo "# $published is missing; set WIGLAN_TEST_DATA" >>"$work/notes"
		[[ ${CI-} != true ]]
		return
	fi
	while IFS=$'\t' read -r name _ _ _ format _ _ _ file; do
		[[ $file == *.* ]] || continue
		format=${format##*rate=}
		wiglan-iq decode "$published/$file" --bandwidth "${format%MS/s}e6" --offset 0 --count 1000 -o twin.cf32 --overwrite --summary
		with_numpy "
ours, theirs = np.fromfile('twin.cf32', 'f4'), np.fromfile('$published/$name', 'i2')
assert abs(ours * (abs(theirs).max() / abs(ours).max()) - theirs).max() < 1.01"
	done <"$published/files.tsv"
}

run_tests
