"""Write the small files of fixtures/ with the libraries of .ci/requirements.txt.

The value in frame t, row y and column x is (7 t + 3 y + x²) mod 50.
"""

import os
from pathlib import Path
from typing import Any

import h5py
import hdf5storage
import numpy as np
import rasterio
import rasterio.shutil
import roifile
import scipy.io
import tifffile
import xarray as xr
from PIL import Image

os.chdir(Path(__file__).parent / "fixtures")
t, y, x = np.ogrid[:5, :6, :8]
stack = ((7 * t + 3 * y + x * x) % 50).astype(np.uint8)

for libver in "earliest", "latest":
    with h5py.File(f"{libver}.h5", "w", libver=libver) as file:
        layout = {"chunks": (2, 4, 5), "maxshape": (None, 6, 8), "compression": "gzip"}
        file.create_dataset("run/h", data=stack, shuffle=True, dtype=">f4", **layout)

places = {"y": 2.0 * np.arange(6), "x": np.arange(8.0)}
data = xr.DataArray(stack.astype(float), places, ("time", "y", "x"), "h")
packing: Any = {"h": {"dtype": "i2", "scale_factor": 0.5, "add_offset": 3, "_FillValue": -99}}
data.to_netcdf("classic.nc", engine="scipy", encoding=packing, unlimited_dims="time")
data.transpose("y", "x", "time").to_netcdf("four.nc", engine="netcdf4", encoding=packing)

cells = np.empty(5, dtype=object)
cells[:] = list(stack)
scipy.io.savemat("cells.mat", {"run": {"seed": 1, "frames": cells}})
scipy.io.savemat("packed.mat", {"h": np.moveaxis(stack, 0, 2)}, do_compression=True)
hdf5storage.savemat("large.mat", {"h": np.moveaxis(stack, 0, 2)}, truncate_existing=True)

tifffile.imwrite("long.tif", stack, imagej=True, truncate=True, metadata={"axes": "TYX"})
first, *later = map(Image.fromarray, stack)
first.save("film.png", save_all=True, append_images=later)
first.save("lossy.jpg", quality=100)
Image.fromarray(stack[0] > 20).save("fax.tif", compression="group4")

shape = {"width": 8, "height": 6, "count": 1, "dtype": "uint8", "nodata": 3, "compress": "zstd"}
with rasterio.open("gdal.tif", "w", transform=rasterio.Affine(1, 0, 9, 0, -2, 9), **shape) as file:
    file.write(stack[:1])
    file.build_overviews([2])
rasterio.shutil.copy("gdal.tif", "surfer.grd", driver="GS7BG")

region = roifile.ImagejRoi.frompoints([(5.5, 5), (6.5, 7), (9, 5.25)], name="one")
region.tofile("outline.roi")
