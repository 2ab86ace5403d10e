"""Usage: read_traces.py segyio|obspy
Reads the traces in output/ with other people's libraries, and compares them with traces.csv."""

import sys

import numpy as np

table = np.loadtxt("output/traces.csv", delimiter=",", skiprows=1)
titles = open("output/traces.csv").readline().strip().split(",")[1:]
times, values = table[:, 0], table[:, 1:].T
assert abs(values).max() > 0

if sys.argv[1] == "segyio":
    import h5py
    import segyio

    with segyio.open("output/traces.sgy", ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:], values.astype("f4"))
        assert np.allclose(file.samples, 1000 * times)
        assert b"velocity z (m/s)" in bytes(file.text[0])
        head, field = file.header[6], segyio.TraceField
        across, up = -head[field.SourceGroupScalar], -head[field.ElevationScalar]
        assert [head[key] / across for key in (field.GroupX, field.GroupY, field.SourceX, field.SourceY)] == [500600.25, 3770, 500200, 3500]
        assert [head[key] / up for key in (field.ReceiverGroupElevation, field.SourceSurfaceElevation)] == [-10, -400]
        assert head[field.offset] == 483 and head[field.TraceIdentificationCode] == 12
    with h5py.File("output/traces.h5") as file:
        assert np.allclose(file["time"], times) and list(file["name"].asstr()) == ["XX.ONE", "XX.TWO"]
        assert np.array_equal(np.concatenate([file["velocity"], file["pressure"]], 1).reshape(values.shape), values)
        assert list(file["position"][1]) == [3770, 500600.25, 10]
else:
    import obspy

    for title, own, from_segy in zip(titles, values, obspy.read("output/traces.sgy"), strict=True):
        for trace in (obspy.read(f"output/sac/{title}.sac")[0], from_segy):
            assert np.array_equal(trace.data, own.astype("f4")) and np.allclose(trace.times(), times)
    north, east, down = (obspy.read(f"output/sac/XX.TWO_velocity_{axis}.sac")[0].stats for axis in "xyz")
    assert (north.network, north.station, north.channel, north.sac.nvhdr) == ("XX", "TWO", "VX", 6)
    assert [(stats.sac.cmpaz, stats.sac.cmpinc) for stats in (north, east, down)] == [(0, 90), (90, 90), (0, 180)]
    # At the middle of a UTM zone on the equator, a degree is 110,530 m north and 111,275 m east.
    assert np.allclose([north.sac.stla, north.sac.stlo, north.sac.stel], [3770 / 110530, -117 + 600.25 / 111275, -10], 0, 2e-5)
    # The distance is on the ellipsoid, which the map shrinks there by 0.9996.
    assert np.allclose([north.sac.b, north.sac.o, north.sac.dist], [0, 0.3, 0.48281 / 0.9996], 1e-4)
