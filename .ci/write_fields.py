"""Check that slelab reads fields as other people's programs really write them.

Each must give the lines of the same numbers in a plain array. Files go in the working directory.
"""

import subprocess
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import h5py
import hdf5storage
import netCDF4
import numpy as np
import pandas as pd
import rasterio
import rasterio.shutil
import scipy.io
import tifffile
import xarray as xr
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[Any]

rng = np.random.default_rng(1)
stack = rng.integers(1, 250, (7, 30, 40)).astype(np.uint8)
field = stack[0]
is_gap = rng.random(field.shape) < 0.1
gaps = np.where(is_gap, np.nan, field)
mask = field > 125
#: Pixels that are twice as high as wide.
xs, ys = 100 + 0.5 * np.arange(40), 7.0 + np.arange(30)
TALL = "2 times as high"


class Case(NamedTuple):
    name: str
    write: Callable[[str], object]
    #: The numbers that it holds. Text is a part of the error that it must get.
    expected: Array | str
    flags: str = ""
    #: A part of what must be said of it.
    said: str = ""


def hdf5(arrays: dict[str, Any], libver: str = "earliest", **options: Any) -> Callable[[str], None]:
    def write(name: str) -> None:
        with h5py.File(name, "w", libver=libver) as file:
            for key, values in arrays.items():
                file.create_dataset(key, data=values, **options)
            file["elsewhere"] = h5py.ExternalLink("absent.h5", "/h")
            file["nowhere"] = h5py.SoftLink("/absent")
            file["circle"] = file["/"]

    return write


def of_h5py() -> Iterator[Case]:
    layouts: dict[str, dict[str, Any]] = {
        "plain": {},
        "big": {"dtype": ">f4"},
        "half": {"dtype": "f2"},
        "chunks": {"chunks": (3, 7, 11)},
        "deflate": {"compression": "gzip", "shuffle": True, "fletcher32": True, "dtype": "i4"},
        "unlimited": {"chunks": (1, 8, 8), "maxshape": (None, 30, 40), "compression": "gzip"},
        "two-unlimited": {"chunks": (2, 8, 8), "maxshape": (None, None, 40), "compression": "gzip"},
        "series": {"chunks": (7, 1, 1)},
        "lzf": {"compression": "lzf", "shuffle": True, "dtype": "f8"},
        "scaled": {"scaleoffset": 0, "dtype": "i2"},
    }
    for libver in "earliest", "latest":
        for name, options in layouts.items():
            yield Case(f"{libver}-{name}.h5", hdf5({"run/h": stack}, libver, **options), stack)
    # The trees of these chunks have three levels, and are read in many boxes.
    long = rng.integers(0, 9, (40, 90, 100)).astype(np.uint8)
    for axis in range(3):
        write = hdf5({"h": np.moveaxis(long, 0, axis)}, chunks=(3, 4, 5))
        yield Case(f"tree-{axis}.h5", write, long, f"--stack-axis {axis}")
    steps = {f"step{3 * k}/{key}": frame for k, frame in enumerate(stack) for key in "hq"}
    yield Case("steps.h5", hdf5(steps), "--array")
    yield Case("steps.h5", hdf5(steps, "latest"), stack, "--array h")
    yield Case("bool.h5", hdf5({"mask": mask}), mask)
    yield Case("filled.h5", hdf5({"h": np.nan_to_num(gaps, nan=-9999)}, fillvalue=-9999), gaps)
    yield Case("last.h5", hdf5({"h": np.moveaxis(stack, 0, 2)}), stack, "--stack-axis -1")
    yield Case("mesh.h5", hdf5({"x": xs, "y": ys, "h": field}), field, said=TALL)
    yield Case("complex.h5", hdf5({"h": 1j * field}), "complex")


def of_netcdf() -> Iterator[Case]:
    def netcdf(form: Any, kind: str, **options: Any) -> Callable[[str], None]:
        def write(name: str) -> None:
            with netCDF4.Dataset(name, "w", format=form) as file:
                for axis, size in ("time", None), ("y", 30), ("x", 40):
                    file.createDimension(axis, size)
                file.createVariable("time", "i2", ("time",))[:] = range(7)
                file.createVariable("x", "f4", ("x",))[:] = xs
                file.createVariable("y", "f8", ("y",))[:] = ys
                hidden = np.broadcast_to(is_gap, stack.shape)
                masked: Array = np.ma.array(stack, mask=hidden, dtype=kind)
                file.createVariable("h", kind, ("time", "y", "x"), **options)[:] = masked

        return write

    holed = np.where(is_gap, np.nan, stack)
    for form in "3_CLASSIC", "3_64BIT_OFFSET", "3_64BIT_DATA", "4_CLASSIC", "4":
        for kind in "i2", "f4":
            write = netcdf(f"NETCDF{form}", kind, zlib=True, shuffle=True)
            yield Case(f"{form}-{kind}.nc", write, holed, said=TALL)
    yield Case("filled.nc", netcdf("NETCDF4", "u1", fill_value=255), holed)
    yield Case("zstd.nc", netcdf("NETCDF4", "f8", compression="zstd"), holed)

    data = xr.DataArray(holed, {"y": ys, "x": xs}, ("time", "y", "x")).to_dataset(name="h")
    packing = {"h": {"dtype": "i2", "scale_factor": -0.25, "add_offset": 10, "_FillValue": 32000}}
    for engine in "netcdf4", "scipy":

        def saved(what: Any, engine: str = engine, **options: Any) -> Callable[[str], object]:
            return lambda name: what.to_netcdf(name, engine=engine, **options)

        yield Case(f"{engine}.nc", saved(data, unlimited_dims="time"), holed, said=TALL)
        yield Case(f"{engine}-packed.nc", saved(data, encoding=packing), holed)
        yield Case(f"{engine}-last.nc", saved(data.transpose("y", "x", "time")), holed, said=TALL)
        yield Case(f"{engine}-two.nc", saved(data.assign(q=-data.h)), "--array")
        yield Case(f"{engine}-two.nc", saved(data.assign(q=-data.h)), -holed, "--array q")
        levels = xr.concat([-data, data], "depth").transpose("time", ...)
        yield Case(f"{engine}-levels.nc", saved(levels), "--band")
        yield Case(f"{engine}-levels.nc", saved(levels), holed, "--band 2")
        on_earth = {"lat": 59.9855 + np.arange(30) / 1000, "lon": np.arange(40) / 1000}
        earth = xr.DataArray(field.astype("i2"), on_earth, name="h")
        yield Case(f"{engine}-earth.nc", saved(earth), field, said=TALL)


def of_matlab() -> Iterator[Case]:
    cells = np.empty(7, dtype=object)
    cells[:] = list(stack)
    files: dict[str, tuple[dict[str, Any], Array]] = {
        "one": ({"h": gaps, "beta": 0.44, "note": "text"}, gaps),
        "stack": ({"h": np.moveaxis(stack, 0, 2)}, stack),
        "logical": ({"h": mask}, mask),
        "struct": ({"run": {"seed": 1, "h": field}}, field),
        "cells": ({"frames": cells}, stack),
    }
    writers: dict[str, Callable[[str, dict[str, Any]], object]] = {
        "6": scipy.io.savemat,
        "7": lambda name, arrays: scipy.io.savemat(name, arrays, do_compression=True),
        "7.3": lambda name, arrays: hdf5storage.savemat(name, arrays, truncate_existing=True),
    }
    for version, save in writers.items():
        for name, (arrays, expected) in files.items():
            yield Case(f"{name}-{version}.mat", partial(save, arrays), expected)
    yield Case("4.mat", lambda name: scipy.io.savemat(name, {"h": gaps}, format="4"), "version 4")


def partial(save: Callable[..., object], *values: Any, **options: Any) -> Callable[[str], object]:
    """A writer whose first argument is the file's name."""
    return lambda name: save(name, *values, **options)


def of_gdal() -> Iterator[Case]:
    def gdal(name: str, values: Array, then: Any = None, driver: str = "", **options: Any) -> None:
        bands = values.reshape(-1, 30, 40)
        layout = {"width": 40, "height": 30, "count": len(bands), "dtype": bands.dtype}
        transform = rasterio.Affine(0.5, 0, 4000, 0, -1, 7000)
        path = f"{name}.tif" if driver else name
        with rasterio.open(path, "w", "GTiff", transform=transform, **layout, **options) as file:
            file.write(bands)
            if then:
                then(file)
        if driver:
            rasterio.shutil.copy(path, name, driver=driver)

    def masked(file: Any) -> None:
        file.write_mask(~is_gap)
        file.build_overviews([2, 4])

    def scaled(file: Any) -> None:
        file.scales, file.offsets = [-0.5], [3]

    marked = np.nan_to_num(gaps, nan=-9999)
    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16}
    for packing in "lzw", "deflate", "zstd", "packbits", "lerc":
        for kind, predictor in ("i2", 2), ("f4", 3):
            options = {"compress": packing, "predictor": predictor, "nodata": -9999} | tiles
            write = partial(gdal, marked.astype(kind), **options)
            yield Case(f"{packing}-{kind}.tif", write, gaps, said=TALL)
    yield Case("masked.tif", partial(gdal, field, masked, **tiles), gaps)
    yield Case("scaled.tif", partial(gdal, field, scaled), 3 - field / 2)
    yield Case("twelve.tif", partial(gdal, field.astype("u2"), nbits=12), field)
    yield Case(
        "fax.tif", partial(gdal, mask.astype("u1"), nbits=1, compress="ccittfax4", **tiles), mask
    )
    sparse = np.where(np.arange(40) < 16, np.nan, field)
    write = partial(gdal, np.nan_to_num(sparse, nan=-1), nodata=-1, sparse_ok=True, **tiles)
    yield Case("sparse.tif", write, sparse)
    for interleave in "pixel", "band":
        write = partial(gdal, stack, interleave=interleave, compress="lzw")
        yield Case(f"{interleave}.tif", write, "7 bands")
        yield Case(f"{interleave}.tif", write, stack[4], "--band 5")
    # Surfer's rows run from south to north.
    drivers = {"COG": gaps, "AAIGrid": gaps} | dict.fromkeys(["GSAG", "GSBG", "GS7BG"], gaps[::-1])
    for driver, expected in drivers.items():
        write = partial(gdal, marked.astype("f4"), driver=driver, nodata=-9999)
        yield Case(f"{driver}.grd", write, expected, said=TALL)
    yield Case("grid.xyz", partial(gdal, field, driver="XYZ"), field, said=TALL)
    yield Case("erdas.img", partial(gdal, field, driver="HFA"), "gdal_translate")


def of_images() -> Iterator[Case]:
    tiff = tifffile.imwrite
    channels = np.stack([stack[::-1], stack], axis=1)
    yield Case("float.tif", partial(tiff, field.astype(">f4"), compression="zlib"), field)
    yield Case("tiled.tif", partial(tiff, stack.astype("u2"), tile=(16, 16), bigtiff=True), stack)
    yield Case("long.tif", partial(tiff, stack.astype(">u2"), imagej=True, truncate=True), stack)
    yield Case("truncated.tif", partial(tiff, stack, truncate=True), stack)
    yield Case("white.tif", partial(tiff, field, photometric="miniswhite"), field)
    yield Case("tall.tif", partial(tiff, field, resolution=(2, 1)), field, said=TALL)
    for kind in "imagej", "ome", "shaped":
        write = partial(tiff, channels, metadata={"axes": "TCYX"}, **{kind: True})
        yield Case(f"{kind}.tif", write, "2 channels")
        yield Case(f"{kind}.tif", write, stack, "--band 2")
    write = partial(tiff, channels.swapaxes(0, 1), ome=True, metadata={"axes": "CTYX"})
    yield Case("slow-channels.tif", write, stack, "--band 2")

    def pillow(image: Image.Image, **options: Any) -> Callable[[str], None]:
        return lambda name: image.save(name, **options)

    grey, colour = Image.fromarray(field), Image.fromarray(np.moveaxis(stack[:3], 0, 2))
    yield Case("grey.png", pillow(grey, dpi=(200, 100)), field, said=TALL)
    yield Case("deep.png", pillow(Image.fromarray(field.astype("u2"))), field)
    yield Case("rgba.png", pillow(grey.convert("RGBA")), field)
    yield Case("clear.png", pillow(Image.fromarray(field * ~is_gap), transparency=0), gaps)
    yield Case("lzw.tif", pillow(grey, compression="tiff_lzw"), field)
    yield Case("bits.tif", pillow(Image.fromarray(mask)), mask)
    for packing in "group4", "packbits":
        write = pillow(Image.fromarray(mask), compression=packing, tiffinfo={266: 2})
        yield Case(f"fill-order-{packing}.tif", write, mask)
    for ending in "png", "tif":
        yield Case(f"colour.{ending}", pillow(colour), "--band")
        yield Case(f"colour.{ending}", pillow(colour), stack[1], "--band 2")
        indexed = grey.convert("P")
        indexed.putpalette([part for k in range(256) for part in (k, 255 - k, 90)])
        yield Case(f"palette.{ending}", pillow(indexed), field)
    # Pillow stores only the part of a frame that has changed.
    film = np.where(np.arange(30)[:, None] % 20 > 9, stack, field)
    later = [Image.fromarray(frame) for frame in film[1:]]
    for disposal in range(3):
        first = grey.convert("RGBA") if disposal else grey
        write = pillow(first, save_all=True, append_images=later, disposal=[0] + 6 * [disposal])
        yield Case(f"film-{disposal}.png", write, film)
    for ending in "gif", "bmp", "pgm", "webp":
        yield Case(f"grey.{ending}", pillow(grey), "magick")


def of_tables() -> Iterator[Case]:
    t, y, x = (each.ravel() for each in np.meshgrid(range(7), ys, xs, indexing="ij"))
    film = pd.DataFrame({"time": t / 4, "x": x, "y": y, "h": stack.ravel()})
    table = film[t == 0].drop(columns="time").sample(frac=1, random_state=1)
    shuffled = film.sample(frac=1, random_state=1)
    dated = shuffled.assign(time=pd.to_datetime(shuffled["time"], unit="D"), site="a")
    yield Case("table.csv", table.to_csv, field, said=TALL)
    yield Case("table.txt", partial(np.savetxt, table), field, said=TALL)
    yield Case("table.npy", partial(np.save, table), field, said=TALL)
    yield Case("columns.npy", partial(np.save, table.T), field, said=TALL)
    yield Case("records.npy", partial(np.save, table.to_records()), field, said=TALL)
    yield Case("columns.npz", partial(np.savez, **table), field, said=TALL)
    yield Case("columns.mat", partial(scipy.io.savemat, table.to_dict("list")), field, said=TALL)
    yield Case("sparse.parquet", table.drop(np.flatnonzero(is_gap)).to_parquet, gaps)
    yield Case("film.txt", partial(np.savetxt, film), stack)
    yield Case("shuffled.txt", partial(np.savetxt, shuffled), "--columns")
    yield Case("shuffled.txt", partial(np.savetxt, shuffled), stack, "--columns 2,3,4")
    yield Case("dated.csv", dated.to_csv, stack)
    yield Case("dated.parquet", dated.to_parquet, stack)
    yield Case("scattered.txt", partial(np.savetxt, rng.random((500, 3))), "interpolate")
    yield Case("matrix.csv", pd.DataFrame(gaps).to_csv, gaps)
    yield Case("pivot.csv", pd.DataFrame(gaps, ys + 0.25 * ys, 1.25 * xs).to_csv, gaps, said=TALL)
    yield Case("bare.csv", lambda name: pd.DataFrame(gaps).to_csv(name, index=False), gaps)
    yield Case("fortran.npy", partial(np.save, np.asfortranarray(stack.astype("f2"))), stack)


def contours(name: str, flags: str = "") -> subprocess.CompletedProcess[str]:
    command = ["slelab", "contours", name, *flags.split()]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def main() -> None:
    sources = of_h5py, of_netcdf, of_matlab, of_gdal, of_images, of_tables
    cases = [case for source in sources for case in source()]
    faults = []
    for name, write, expected, flags, said in cases:
        write(name)
        found = contours(name, flags)
        if isinstance(expected, str):
            is_right = found.returncode == 2 and expected in found.stderr
        else:
            np.save("expected.npy", expected.astype(float))
            is_right = found.returncode == 0 and found.stdout == contours("expected.npy").stdout
        if not (is_right and said in found.stderr):
            faults.append(f"{name} {flags}: {found.stderr}")
    assert not faults, "\n".join(faults)
    print(f"python: slelab reads, or refuses with the cause, {len(cases)} files of fields")


if __name__ == "__main__":
    main()
