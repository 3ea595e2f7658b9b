"""Writes the same values, 1 + i + 10 j + 100 k at [i, j, k], in many formats: write_files.py FOLDER."""
import os
import sys

import meshio
import numpy as np
from PIL import Image

os.chdir(sys.argv[1])
i, j, k = np.indices((4, 3, 2))
solid = 1 + i + 10 * j + 100 * k
for name in ("u1", "<i2", ">u4", "<i8", "<f2", ">f4", "<f8", "g"):
    np.save(f"solid_c_{np.dtype(name).name}.npy", solid.astype(name))
    np.save(f"solid_f_{np.dtype(name).name}.npy", np.asfortranarray(solid.astype(name)))
pages = [solid[:, ::-1, z].T for z in range(2)]
for name in ("u1", "u2", "i4", "f4"):
    first, second = (Image.fromarray(page.astype(name)) for page in pages)
    first.save(f"solid_{name}.tif", save_all=True, append_images=[second], compression="tiff_lzw" if name == "u2" else None)
grey = Image.fromarray(pages[0].astype("u1"))
palette = Image.fromarray(255 - pages[0].astype("u1"))
palette.putpalette([255 - index for index in range(256) for _ in range(3)])
for extension in ("png", "tif"):
    for mode in ("L", "LA", "RGB", "RGBA"):
        grey.convert(mode).save(f"plane_{mode}.{extension}")
    palette.save(f"plane_palette.{extension}")
Image.fromarray(pages[0].astype("u2")).save("plane_16.png")
np.save("plane.npy", solid[:, :, 0])

corners = np.indices((5, 4)).reshape(2, -1).T
points = np.column_stack([corners / [4, 3], np.zeros(len(corners))])
quads = np.array([[4 * x + y, 4 * x + y + 4, 4 * x + y + 5, 4 * x + y + 1] for x in range(4) for y in range(3)])
mesh = meshio.Mesh(points, [("quad", quads)], cell_data={"g": [solid[:, :, 0].ravel().astype(float)]})
for binary in (False, True):
    for name, extension in (("vtu", "vtu"), ("vtk", "vtk"), ("gmsh", "msh"), ("gmsh22", "msh")):
        if binary or extension != "msh":
            meshio.write(f"plane_{name}_{binary}.{extension}", mesh, file_format=name, binary=binary)
listed = " ".join(map(str, solid.ravel(order="F")))
with open("solid_points.vtk", "w") as file:
    file.write("# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 5 4 3\nORIGIN 0 0 0\n"
               f"SPACING 0.25 {1 / 3} 0.5\nCELL_DATA 24\nSCALARS g int\nLOOKUP_TABLE default\n{listed}\n")
with open("solid_rectilinear.vtk", "w") as file:
    file.write("# vtk DataFile Version 3.0\n\nASCII\nDATASET RECTILINEAR_GRID\nDIMENSIONS 5 4 3\n"
               "X_COORDINATES 5 float\n0 .25 .5 .75 1\n"
               "Y_COORDINATES 4 float\n0 .3 .7 1\nZ_COORDINATES 3 float\n0 .5 1\n"
               f"CELL_DATA 24\nFIELD f 1\ng 1 24 int\n{listed}\n")
with open("solid_image.vti", "w") as file:
    file.write(f'<VTKFile type="ImageData"><ImageData Origin="-0.25 0 0" Spacing="0.25 {1 / 3} 0.5">'
               '<Piece Extent="1 5 0 3 0 2">'
               f'<CellData><DataArray type="Int32" Name="g">{listed}</DataArray></CellData></Piece></ImageData></VTKFile>')
with open("solid_table.csv", "w") as file:
    file.write("z;y;x;g\nm;m;m;kg\n")
    for x, y, z in np.ndindex(4, 3, 2):
        file.write(f"{(z + 0.5) / 2};{(y + 0.5) / 3};{(x + 0.5) / 4};{solid[x, y, z]}\n")
