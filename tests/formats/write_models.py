"""Writes vp = 2000 + 0.1 x + 0.2 y - 0.3 z, and a surface, as other programs would."""

import h5py
import netCDF4
import numpy as np
import segyio


def speeds(x, y, z):
    return 2000 + 0.1 * x[:, None, None] + 0.2 * y[None, :, None] - 0.3 * z[None, None, :]


def write(name, axes, variable, values, form="NETCDF4", kind="f8", fill=None, **attributes):
    with netCDF4.Dataset(name, "w", format=form) as file:
        for axis, (coordinates, unit) in axes.items():
            file.createDimension(axis, len(coordinates))
            file.createVariable(axis, "f8", axis)[:] = coordinates
            file[axis].units = unit
        file.createVariable(variable, kind, tuple(axes), fill_value=fill).setncatts(attributes)
        file[variable][:] = values


x, y, z = np.linspace(0, 1000, 51), np.linspace(0, 1000, 6), np.linspace(0, -1000, 51)
uneven = np.array([1000, 900, 300, 0.0])
plain = {"x": (x, "m"), "y": (y, "m"), "z": (z, "m")}
write("uneven.nc", {"z": (z, "m"), "y": (uneven, "m"), "x": (x, "m")}, "vp", speeds(x, uneven, z).T, "NETCDF3_CLASSIC", units="m s-1")
write("packed.nc", {"easting": (x / 1000, "km"), "northing": (y, "metres"), "depth": (-z / 1000, "km")}, "Vp",
      speeds(x, y, z) / 1000, kind="i2", units="km/s", scale_factor=0.001, add_offset=2.0)
write("km.nc", plain, "vp", speeds(x, y, z) / 1000)
write("mislabelled.nc", plain, "vp", speeds(x, y, z) / 1000, units="m/s")
write("holes.nc", plain, "vp", np.where(x[:, None, None] > 900, -1, speeds(x, y, z)), fill=-1, units="m/s")
write("hill.nc", {"y": (y, "m"), "x": (x, "m")}, "elevation", 0.1 * x[None, :] - 0.2 * y[:, None], units="m")
with h5py.File("plain.h5", "w") as file:
    file.update(x=x, y=y, z=z, vp=speeds(x, y, z))
for form in (1, 5):
    segyio.tools.from_array(f"format{form}.sgy", speeds(x, y, z).astype("f4"), format=form)
