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


def amend(name, variable, **attributes):
    with netCDF4.Dataset(name, "a") as file:
        file[variable].setncatts(attributes)


write("depth-up.nc", {"x": (x, "m"), "y": (y, "m"), "depth": (z, "m")}, "vp", speeds(x, y, z), units="m/s")
amend("depth-up.nc", "depth", positive="up")
write("downward.nc", {"x": (x / 0.3048, "ft"), "y": (y, "m"), "depth": (-z / 1000, "km_downward")}, "vpv", speeds(x, y, z), units="m/s")
write("z-up.nc", {"northing": (y, "m"), "easting": (x, "m"), "z": (z, "m")}, "vp", speeds(x, y, z).transpose(1, 0, 2), units="m/s")
amend("z-up.nc", "z", positive="up")
write("unwritten.nc", plain, "vp", np.ma.masked_all((51, 6, 51)), kind="i2", units="m/s", scale_factor=0.1, add_offset=3500.0)
write("invalid.nc", plain, "vp", speeds(x, y, z), units="m/s", valid_max=2100.0)
longitudes = np.arange(0, 360, 2.0)
write("globe.nc", {"lon": (longitudes, "degrees_east"), "lat": ([40, 60], "degrees_north"), "depth": ([0, 9], "km")}, "vp",
      2000 + longitudes[:, None, None] + np.zeros((2, 2)), units="m/s")
write("floor.nc", {"y": (y, "m"), "x": (x, "m")}, "depth", -400 + 0 * y[:, None] * x, units="m", positive="up")
with netCDF4.Dataset("floor.nc", "a") as file:
    file.createDimension("ends", 2)
    file.createVariable("x_bounds", "f8", ("x", "ends"))[:] = np.c_[x - 10, x + 10]
    file["x"].bounds = "x_bounds"
write("asagi.nc", plain, "rho", 2500 + 0 * speeds(x, y, z))
with netCDF4.Dataset("asagi.nc", "a") as file:
    for name, value in {"mu": 1e9, "lambda": 2500 * speeds(x, y, z)**2 - 2e9, "Qp": 100, "Qs": 50}.items():
        file.createVariable(name, "f8", tuple(plain))[:] = value
with h5py.File("plain.h5", "w") as file:
    file.update(x=x, y=y, z=z, vp=speeds(x, y, z))
for form in (1, 5):
    segyio.tools.from_array(f"format{form}.sgy", speeds(x, y, z).astype("f4"), format=form)
