"""Small result files in each format, laid out by hand, and ways to look at what is read from them."""

import struct

import h5py
import numpy as np
import pytest

from loadlens.core.analysis.rainflow import count_cycles, damage_sums, equivalent_load
from loadlens.core.formats import open_result
from loadlens.core.model.errors import InputError

#: Six samples of two channels, as stored integers.
PACKED = np.array([[10, -20, 30, -40, 50, 0], [1, 2, 3, 5, 8, 13]])


def everything(series):
    return series.read(range(len(series.channels)))


def labels(series):
    return [(channel.name, channel.unit) for channel in series.channels]


def refusal(path, case=None):
    with pytest.raises(InputError) as caught:
        everything(open_result(path, case))
    return str(caught.value)


def is_truncated(series):
    return any("truncated" in warning for warning in series.warnings)


def cut(path, count):
    path.write_bytes(path.read_bytes()[:-count])
    return path


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    return path


def check_figures(values, duration, expected, del_tolerance):
    """Compare a channel with the statistics and DELs that another program found for it."""
    near = 1e-6 * max(abs(expected["min"]), abs(expected["max"]))
    for name in ("min", "max", "mean"):
        assert getattr(values, name)() == pytest.approx(expected[name], rel=0, abs=near), name
    dels = equivalent_load(damage_sums(count_cycles(values), [4, 10])[0], np.array([4.0, 10.0]), duration)
    assert dels == pytest.approx([expected["del_m4"], expected["del_m10"]], rel=del_tolerance)


def outb(path, kind=2, packed=PACKED, scales=(2, 4), offsets=(10, -1), claimed=None):
    """Times from 5 s by 0.5 s."""
    count, samples = packed.shape
    width = 7 if kind == 4 else 10
    texts = ["Time", *(f"Ch{i}" for i in range(count)), "(s)", *["(kN·m)"] * count]
    parts = [
        struct.pack("<h", kind) + (struct.pack("<h", width) if kind == 4 else b""),
        struct.pack("<iidd", count, claimed or samples, *((10, -100) if kind == 1 else (5, 0.5))),
        b"" if kind == 3 else np.array([*scales, *offsets], "<f4").tobytes(),
        struct.pack("<i3s", 3, b"run") + "".join(text.ljust(width) for text in texts).encode("latin-1"),
        (np.arange(samples, dtype="<i4") * 5 - 50).tobytes() if kind == 1 else b"",
        packed.T.astype("<f8" if kind == 3 else "<i2").tobytes(),
    ]
    path.write_bytes(b"".join(parts))
    return path


def hawc2(path, data, samples, duration, factors=None, names=("Time", "Mx coo: tower", "Mx coo: tower"), shift=0):
    """`data` is text, or integers with a row for each channel."""
    rule = "_" * 120
    lines = [rule, "  Version ID : HAWC2MB 12", "", "", rule, "  Result file : ./stale.dat", rule]
    lines += ["   Scans    Channels    Time [sec]      Format"]
    lines += [f"{samples:8d}{len(names):6d}{duration:15.3f}       {'BINARY' if factors else 'ASCII'}"]
    lines += ["", "  Channel   Variable Description", ""]
    for nr, name in enumerate(names, 1):
        lines.append(f"{nr:{6 + shift}d}      {name:31}{'s' if name == 'Time' else 'kNm':11}node {nr}")
    lines += [rule, "Scale factors:", *(f"{factor:13.5E}" for factor in factors)] if factors else []
    path.write_bytes(("\r\n".join(lines) + "\r\n").encode())
    path.with_suffix(".dat").write_bytes(np.asarray(data, "<i2").tobytes() if factors else data.encode())
    return path


def hawc2_binary(path):
    return hawc2(path, [np.arange(1, 7) * 5000, *PACKED], 6, 3.0, [1e-4, 0.5, 2.0])


def flex(path, version=0, numbers=(3, 7), packed=PACKED):
    """Times from 1 s by 0.25 s; the factors are 0.5, 2, 3.5 and so on."""
    count = len(numbers)
    header = struct.pack(f"<i64s3i{count}i2i", 72, b"title", 72, 0, count, *numbers, 0, version)
    scales = np.array([1, 0.25, *(0.5 + 1.5 * np.arange(count))], "<f4").tobytes()
    path.write_bytes(header + scales + (packed if version == 3 else packed.T).astype("<i2").tobytes())
    return path


def bladed(path, values, kind="R*4", access="D", stations="", last="Time", step=0.5, claimed=None):
    """One group of the variables Mx and `Fy root`. `values` is indexed by time, station if any, and variable."""
    values = np.asarray(values)
    sizes = [*values.shape[:0:-1], len(values) if claimed is None else claimed]
    station_axis = f"AXISLAB 'Height'\nAXIUNIT L\nAXIMETH 3\n{stations}\n" if stations else ""
    path.write_text(
        f"FILE\told.$01\nACCESS\t{access}\nFORM\tF\nFORMAT\t{kind}\nNDIMENS\t{len(sizes)}\n"
        f"DIMENS\t{' '.join(map(str, sizes))}\nGENLAB\t'Loads'\nVARIAB\tMx\n'Fy root'\nVARUNIT\tFL F\n"
        f"{station_axis}AXISLAB\t'{last}'\nAXIUNIT\tT\nAXIMETH\t2\nMIN \t2.0000000E+000\nSTEP\t{step}\n"
        "NVARS\t0\nULOADS\t1 2\n3 4\nMINTIME\t7 7\n"
    )
    data = path.with_suffix(path.suffix.replace("%", "$"))
    if access == "S":
        data.write_text("".join(f" {a:.7e} {b:.7e}\n" for a, b in values.reshape(-1, 2)))
    else:
        data.write_bytes(values.astype({"R*4": "<f4", "R*8": "<f8", "I*4": "<i4"}[kind]).tobytes())
    return path


def gtsdf(path):
    """Two packed blocks, each with its own gains. The second has listed times and one missing value."""
    with h5py.File(path, "w") as file:
        file.attrs.update(type=np.bytes_("General Time Series Data Format"), no_blocks=2)
        file["attribute_names"] = np.array([b"Mx", "Tårn".encode("latin-1")])
        file["attribute_units"] = np.array([b"kNm", b"m"])
        blocks = [([[0, 1], [2, 3]], [1, 10], [0, 5]), ([[4, 65535], [6, 7]], [0.5, 2], [-1, 0])]
        for i, (data, gains, offsets) in enumerate(blocks):
            block = file.create_group(f"block{i:04d}")
            block.update(data=np.array(data, "u2"), gains=np.array(gains, float), offsets=np.array(offsets, float))
            block.attrs.update(time_step=[0.5], time_start=[1e9 + i])
        file["block0001/time"] = [0.0, 3.0]
    return path


def netcdf(path, coordinates, variables):
    """NetCDF-4, which is HDF5 with dimension scales. Each variable is (dimensions, values, attributes)."""
    with h5py.File(path, "w", track_order=True) as file:
        for name, values in coordinates.items():
            file[name] = values
            file[name].make_scale(name)
        for name, (dimensions, values, attributes) in variables.items():
            file[name] = values
            file[name].attrs.update(attributes)
            for axis, dimension in zip(file[name].dims, dimensions, strict=True):
                axis.attach_scale(file[dimension])
    return path


def netcdf_cases(path):
    return netcdf(
        path,
        {"case": ["calm", "storm"], "time": np.arange(6.0)},
        {"Mx": (("case", "time"), PACKED, {"units": "kNm", "name": "Tower"}), "My": (("time", "case"), -PACKED.T, {})},
    )


def netcdf_classic(path):
    from scipy.io import netcdf_file

    with netcdf_file(path, "w") as file:
        file.createDimension("time", None)
        file.createVariable("time", "d", ("time",))[:] = np.arange(6.0)
        load = file.createVariable("Mx", "h", ("time",))
        load[:] = PACKED[0]
        load.units, load.scale_factor, load._FillValue = "kNm", 0.5, np.int16(50)
    return path
