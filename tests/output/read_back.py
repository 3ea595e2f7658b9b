"""Reads VTU and PVTU files with meshio and VTK, and prints a line for each.

The line has the number of points, the number of cells of each type, and the largest difference
between u and sin(2 pi x) + 2 y + 3 z. Further components are multiples of the first. It counts
the points without a value, and for a solid in pieces it gives the area that VTK shows.
"""

import collections
import pathlib
import sys
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkMassProperties, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

# For each solid, the corners at the ends of three edges from corner 0 that are right-handed.
RIGHT_HANDED = {"tetra": [1, 2, 3], "pyramid": [1, 3, 4], "wedge": [1, 2, 3],
                "hexahedron": [1, 3, 4]}


def after(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm


def visible_area(grid: Any) -> float:
    """A seam between two pieces would add to it."""
    surface = after(vtkDataSetSurfaceFilter(), grid).GetOutput()
    surface.RemoveGhostCells()
    triangles = after(vtkTriangleFilter(), surface).GetOutput()
    return float(after(vtkMassProperties(), triangles).GetSurfaceArea())


def describe(path: pathlib.Path) -> str:
    pieces = [path]
    if path.suffix == ".pvtu":
        pieces = [path.parent / p.attrib["Source"] for p in ElementTree.parse(path).iter("Piece")]
    points: set[tuple[float, ...]] = set()
    cells: collections.Counter[str] = collections.Counter()
    values, error = [], 0
    for mesh in map(meshio.read, pieces):
        own = {tuple(point) for point in mesh.points}
        assert len(own) == len(mesh.points), "a vertex is repeated"
        points |= own
        for k, block in enumerate(mesh.cells):
            marks = mesh.cell_data.get("vtkGhostType")
            cells[block.type] += len(block.data) - (int(marks[k].sum()) if marks else 0)
            if block.type in RIGHT_HANDED:
                corners = mesh.points[block.data]
                edges = corners[:, RIGHT_HANDED[block.type]] - corners[:, :1]
                assert (numpy.linalg.det(edges) > 0).all(), f"a {block.type} is inverted"
        x, y, z = mesh.points.T
        values.append(u := mesh.point_data["u"].reshape(len(x), -1))
        first = numpy.sin(2 * numpy.pi * x) + 2 * y + 3 * z
        error = max(error, numpy.nanmax(abs(u - numpy.outer(first, 1 + numpy.arange(u.shape[1])))))
    u = numpy.concatenate(values)
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    by_vtk = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray("u"))
    assert numpy.array_equal(by_vtk.reshape(u.shape), u, equal_nan=True), "VTK reads otherwise"
    words = [f"{len(points)} points", *(f"{count} {name}" for name, count in sorted(cells.items())),
             f"of width {u.shape[1]}", "exact" if error < 1e-14 else str(error)]
    if numpy.isnan(u).any():
        words.append(f"but for {numpy.isnan(u).sum()}")
    if len(pieces) > 1 and "hexahedron" in cells:
        words.append(f"with the area {visible_area(reader.GetOutput()):.5g}")
    return " ".join(words)


for name in sys.argv[1:]:
    print(describe(pathlib.Path(name)))
