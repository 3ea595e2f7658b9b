"""Gmsh's views, and meshio's formats. The field is linear, so it is known between the nodes."""
import contextlib
import io
import itertools
import subprocess

import meshio
import numpy as np

import expected

SLOPES = np.array([2, 3, 5])
# Prisms above, and tetrahedra below.
SOLID = """
Point(1) = {0, 0, 0.5, 0.7};
Extrude {1, 0, 0} {Point{1};}
face[] = Extrude {0, 1, 0} {Line{1};};
Extrude {0, 0, 0.5} {Surface{face[1]}; Layers{1}; Recombine;}
Extrude {0, 0, -0.5} {Surface{face[1]}; Layers{1};}
Mesh 3;
Plugin(NewView).Run;
Plugin(ModifyComponents).Expression0 = "1 + 2*x + 3*y + 5*z";
Plugin(ModifyComponents).Run;
View[0].Name = "nodal";
Plugin(MathEval).Expression0 = "v0";
Plugin(MathEval).Run;
View[1].Name = "listed";
"""


def write() -> None:
    places = np.random.default_rng(4).random((20, 3))
    field = 1 + places @ SLOPES
    script = SOLID
    for version, binary, view, by_node in itertools.product(["2.2", "4.1"], *[(0, 1)] * 3):
        name = f"gmsh_{version}_{binary}_{view}_{by_node}.msh"
        script += (f"Mesh.MshFileVersion = {version}; Mesh.Binary = {binary};"
                   f'PostProcessing.ForceNodeData = {by_node}; Save View[{view}] "{name}";\n')
        expected.values(name, "", places, field)
    with open("views.geo", "w") as file:
        file.write(script)
    subprocess.run(["gmsh", "-v", "1", "views.geo", "-"], check=True)

    # Saved once more, values at the corners come with their polynomials.
    with open("again.geo", "w") as file:
        file.write('Merge "gmsh_2.2_0_1_0.msh"; Save View[0] "lagrange.msh";\n')
    subprocess.run(["gmsh", "-v", "1", "again.geo", "-"], check=True)
    expected.values("lagrange.msh", "", places, field)
    with open("lagrange.msh") as original, open("modal.msh", "w") as file:
        file.write(original.read().replace("\n1 -1 -1 -1", "\n1 0 0 0"))
    expected.refusal("modal.msh", "", "not values at nodes")

    source = meshio.read("gmsh_2.2_0_0_0.msh", file_format="gmsh")
    cells = [("tetra", source.cells_dict["tetra"])]
    centres = source.points[cells[0][1]].mean(axis=1)
    mesh = meshio.Mesh(source.points, cells, point_data={"v": source.points * SLOPES},
                       cell_data={"c": [centres @ SLOPES]})
    for kind, binary in itertools.product(["vtu", "vtk", "vtk42", "gmsh", "gmsh22"], [False, True]):
        name = f"meshio_{kind}_{binary}.{'msh' if kind[0] == 'g' else kind[:3]}"
        with contextlib.redirect_stderr(io.StringIO()):
            meshio.write(name, mesh, file_format=kind, binary=binary)
        back = meshio.read(name, file_format=kind.rstrip("24"))
        used = np.unique(cells[0][1])
        expected.values(name, "v", back.points[used], back.point_data["v"][used, 1], "g_y")
        expected.values(name, "c", centres, back.cell_data["c"][0])
