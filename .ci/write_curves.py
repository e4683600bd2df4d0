"""Check that slelab reads curves as other people's programs really write them.

Each file must give what the same numbers give as plain text. The files go in the working directory.
"""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import h5py
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import roifile
import scipy.io
import shapely
import xarray as xr
from numpy.typing import NDArray

Writers = dict[str, Callable[[str], object]]

rng = np.random.default_rng(1)
# Sixteenths, so that every width of float holds them exactly.
walks = rng.integers(-16, 17, (3, 400, 2)).cumsum(axis=1) / 16 + 100.0 * np.arange(3)[:, None, None]


def slelab(*arguments: str) -> str:
    command = ["slelab", *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, text=True).stdout


def measured(file: str) -> dict[str, Any]:
    results = json.loads(slelab("measure", file, "--dimension", "2", "--dt", "9,16", "--json"))
    return {key: results[key] for key in ("samples", "points", "fvar", "warnings")}


def arrays() -> Writers:
    z = walks[..., 0] + 1j * walks[..., 1]
    parted = np.concatenate([np.vstack([walk, [np.nan, np.nan]]) for walk in walks])
    return {
        "stack.npy": lambda name: np.save(name, walks),
        "fortran.npy": lambda name: np.save(name, np.asfortranarray(walks.astype(">f4"))),
        "complex.npy": lambda name: np.save(name, z.astype(np.complex64)),
        "each.npz": lambda name: np.savez(name, *walks),
        "columns.npz": lambda name: np.savez_compressed(name, x=z.real, y=z.imag, seed=1),
        "parted.txt.gz": lambda name: np.savetxt(name, parted, header="x y"),
        "complex.txt": lambda name: np.savetxt(name, parted[:, 0] + 1j * parted[:, 1]),
    }


def tables() -> Writers:
    frame, track = np.tile(np.arange(400), 3), np.repeat(np.arange(3), 400)
    x, y = walks.reshape(-1, 2).T
    table = pd.DataFrame({"y": y, "x": x, "frame": frame, "particle": track})
    table = table.sample(frac=1, random_state=1)
    # Curves that have names are numbered as they come.
    named = table.sort_values("particle", kind="stable")
    named["particle"] = pd.Categorical(named["particle"].map("p{}".format))
    timed = table.assign(time=pd.to_datetime(table["frame"], unit="s")).drop(columns="frame")
    polars, duck = pl.from_pandas(table), duckdb.from_df(table)
    return {
        "records.npy": lambda name: np.save(name, table.to_records(index=False)),
        "timed.npy": lambda name: np.save(name, timed.to_records(index=False)),
        "pandas.csv": table.to_csv,
        "german.csv": lambda name: table.to_csv(name, sep=";", decimal=",", encoding="utf-16"),
        "pandas.csv.gz": timed.to_csv,
        "pandas.parquet": table.to_parquet,
        "named.parquet": lambda name: named.to_parquet(name, compression="gzip"),
        "timed.parquet": lambda name: timed.to_parquet(name, row_group_size=100),
        "polars.csv": polars.write_csv,
        "polars.parquet": polars.write_parquet,
        "lz4.parquet": lambda name: polars.write_parquet(name, compression="lz4"),
        "duckdb.csv": duck.write_csv,
        "duckdb.parquet": duck.write_parquet,
        "decimal.parquet": duck.project(
            "x::DECIMAL(9, 4) AS x, y::DECIMAL(18, 14) AS y, frame, particle"
        ).write_parquet,
    }


def shapes() -> Writers:
    lines = [shapely.LineString(walk) for walk in walks]
    features = [{"geometry": shapely.geometry.mapping(line), "type": "Feature"} for line in lines]
    collection = {"type": "FeatureCollection", "features": features}
    regions = [roifile.ImagejRoi.frompoints(walk, name=f"{k}") for k, walk in enumerate(walks)]
    for region in regions:
        region.roitype = roifile.ROI_TYPE.POLYLINE
    return {
        "lines.geojson": lambda name: Path(name).write_text(json.dumps(collection, sort_keys=True)),
        "lines.geojsonl": lambda name: Path(name).write_text("\n".join(map(json.dumps, features))),
        "multi.wkt": lambda name: Path(name).write_text(shapely.MultiLineString(lines).wkt),
        "wkt.csv": pd.DataFrame({"WKT": [line.wkt for line in lines], "name": "a, (b)"}).to_csv,
        "RoiSet.zip": lambda name: roifile.roiwrite(name, regions, mode="w"),
    }


def containers() -> Writers:
    def hdf5(name: str) -> None:
        with h5py.File(name, "w") as file:
            file.create_dataset("run/walks", data=walks, chunks=(2, 70, 1), compression="gzip")
            file["seed"] = 1

    def appended(name: str) -> None:
        with open(name, "wb") as file:
            for walk in walks:
                np.save(file, walk)

    def groups(name: str) -> None:
        with h5py.File(name, "w") as file:
            for k, walk in enumerate(walks):
                file[f"walk{k + 8}/x"], file[f"walk{k + 8}/y"] = walk.T

    structures = np.array([tuple(walk.T) for walk in walks], [("x", object), ("y", object)])
    cells = np.empty(3, dtype=object)
    cells[:] = list(walks)
    planes = {"x": (("walk", "step"), walks[..., 0]), "y": (("walk", "step"), walks[..., 1])}
    return {
        "appended.npy": appended,
        "walks.h5": hdf5,
        "groups.h5": groups,
        "structures.mat": lambda name: scipy.io.savemat(name, {"s": structures}),
        "walks.nc": xr.Dataset(planes).to_netcdf,
        "cells.mat": lambda name: scipy.io.savemat(name, {"walks": cells, "note": "text"}),
    }


def rare_types() -> Writers:
    order = rng.permutation(1200)
    step, track = np.tile(np.arange(400), 3)[order], np.repeat(np.arange(3), 400)[order]
    x, y = walks.reshape(-1, 2)[order].T
    times = np.datetime64("2024-05-01", "ns") + step
    plain = {"x": x, "y": y, "frame": step, "track": track}

    def parquet(int96: bool = False, **columns: object) -> Callable[[str], None]:
        table = pa.table(plain | columns)
        table = table.sort_by("track") if "track" in columns else table
        return lambda name: pq.write_table(table, name, use_deprecated_int96_timestamps=int96)

    def records(**columns: NDArray[Any]) -> Callable[[str], None]:
        every = plain | columns
        kinds = [(name, column.dtype, column.shape[1:]) for name, column in every.items()]
        table = np.empty(1200, kinds)
        for name, column in every.items():
            table[name] = column
        table = np.sort(table, order="track") if "track" in columns else table
        return lambda name: np.save(name, table)

    return {
        "unsigned.parquet": parquet(frame=(step + 2**31 - 200).astype(np.uint32)),
        "unsigned64.parquet": parquet(frame=step.astype(np.uint64) + np.uint64(2**63 - 200)),
        "nanoseconds.parquet": parquet(frame=times),
        "int96.parquet": parquet(True, frame=times),
        "binary.parquet": parquet(track=[bytes([200 + each]) for each in track]),
        "uuid.parquet": parquet(
            track=pa.array([bytes([250 + k]) * 16 for k in track], pa.binary(16))
        ),
        "nanoseconds.npy": records(frame=times),
        "long-ids.npy": records(track=track + 2**60),
        "latin.npy": records(größe=x, moment=np.zeros((1200, 2, 2)), wide=x.astype(np.longdouble)),
        "nanoseconds.csv": pd.DataFrame(plain | {"frame": times}).to_csv,
        "epoch.csv": pd.DataFrame(plain | {"frame": times.astype(np.int64)}).to_csv,
    }


def main() -> None:
    with open("plain.txt", "w") as file:
        file.write("\n".join("".join(f"{x} {y}\n" for x, y in walk) for walk in walks))
    expected = measured("plain.txt")
    for name, write in (arrays() | tables() | shapes() | containers() | rare_types()).items():
        write(name)
        found = measured(name)
        if name == "latin.npy":
            assert '"moment", "wide"' in found["warnings"].pop(0)
        assert found == expected, name
    with h5py.File("long-ids.h5", "w") as file:
        file["x"], file["y"] = walks.reshape(-1, 2).T
        file["track"] = 2**60 + np.repeat(np.arange(3), 400)
    assert any("are rounded" in warning for warning in measured("long-ids.h5")["warnings"])
    print("python: slelab reads curves as other programs write them")


if __name__ == "__main__":
    main()
