"""Writes a.msh again with meshio, h5py and netCDF4."""

import shutil

import h5py
import meshio
import netCDF4
import numpy as np

given = meshio.read("a.msh", "gmsh")
points, cells, faces = given.points, given.cells_dict["tetra"], given.cells_dict["triangle"]
tags = given.cell_data_dict["gmsh:physical"]


def tagged(name):
    return meshio.Mesh(points, [("tetra", cells), ("triangle", faces)], cell_data={name: [tags["tetra"], tags["triangle"]]})


def tagged_sides(corners):
    """A column for each side of a cell."""
    known = {frozenset(face) for face in faces}
    return np.array([[frozenset(cell[list(side)]) in known for side in corners] for cell in cells])


tagged("material").write("zlib.vtu")
tagged("Region").write("plain.vtu", compression=None, header_type="UInt64")
tagged("gmsh:physical").write("ascii.vtu", binary=False)
tagged("material").write("new.vtk")
tagged("netgen:index").write("a.vol")

for suffix, head, rows in (("node", "3 0 0", points), ("ele", "4 1", np.c_[cells + 1, tags["tetra"]]), ("face", "1", np.c_[faces + 1, tags["triangle"]])):
    np.savetxt(f"a.{suffix}", np.c_[1 + np.arange(len(rows)), rows], "%.17g", header=f"{len(rows)} {head}", comments="")

codes = 3 * tagged_sides([(0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)])
for form, packed in (("i32", (codes << 8 * np.arange(4)).sum(1).astype("i4")), ("i64", (codes << 16 * np.arange(4)).sum(1)), ("i32x4", codes)):
    with h5py.File(f"{form}.h5", "w") as file:
        file.update(geometry=points, connect=cells.astype("u8"), group=tags["tetra"], boundary=packed)
        file.attrs["boundary-format"] = form

with netCDF4.Dataset("a.exo", "w") as file:
    def add(name, values):
        values = np.asarray(values)
        axes = [file.createDimension(f"{name}_{k}", n).name for k, n in enumerate(values.shape)]
        file.createVariable(name, values.dtype, axes)[:] = values
        return file[name]

    add("coord", points.T)
    add("eb_prop1", [1, 2])
    add("ss_prop1", [3])
    for block in (1, 2):
        add(f"connect{block}", cells[tags["tetra"] == block] + 1).elem_type = "TETRA"
    elements, sides = tagged_sides([(0, 1, 3), (1, 2, 3), (0, 3, 2), (0, 2, 1)])[np.argsort(tags["tetra"], kind="stable")].nonzero()
    add("elem_ss1", elements + 1)
    add("side_ss1", sides + 1)

shutil.copy("a.exo", "zero.exo")
with netCDF4.Dataset("zero.exo", "a") as file:
    file["ss_prop1"][:] = [0]
shutil.copy("i64.h5", "fault.h5")
with h5py.File("fault.h5", "a") as file:
    file["boundary"][:] = (65 * (codes > 0) << 16 * np.arange(4)).sum(1)
with h5py.File("hollow.h5", "w") as file:
    file.create_dataset("geometry", (150_000_000, 3), "f8", chunks=(1000, 3))
    file.create_dataset("connect", (150_000_000, 4), "i8", chunks=(1000, 4))
