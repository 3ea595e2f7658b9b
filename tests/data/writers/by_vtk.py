"""Every kind of VTK's data sets, in its legacy and XML formats."""
import itertools
from typing import Any, Iterator

import numpy as np
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules import vtkCommonCore as core
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters, vtkProbeFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter, vtkImageDataToPointSet
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOParallelXML import vtkXMLPUnstructuredGridWriter

import expected

RANDOM = np.random.default_rng(3)
NUMBERS = itertools.count()
TYPES = ["Bit", "Char", "SignedChar", "UnsignedChar", "Short", "UnsignedShort", "Int",
         "UnsignedInt", "Long", "UnsignedLong", "LongLong", "IdType", "Float", "Double"]
Options = dict[str, Any]


def filtered(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def image(extent: tuple[int, ...] = (1, 3, -1, 2, 0, 2)) -> Any:
    data = model.vtkImageData()
    data.SetExtent(extent)
    data.SetOrigin(0.5, 2, -1)
    data.SetSpacing(0.5, 0.25, 1)
    return data


def new_array(name: str, kind: str, size: int, components: int = 1) -> Any:
    array = getattr(core, f"vtk{kind}Array")()
    array.SetName(name)
    array.SetNumberOfComponents(components)
    # Without 0, and with the codes of a line's end.
    for row in RANDOM.integers(*((0, 2) if kind == "Bit" else (9, 30)), (size, components)):
        array.InsertNextTuple(row.tolist())
    return array


def data_sets() -> Iterator[Any]:
    turned = image()
    turned.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
    graded = model.vtkRectilinearGrid()
    graded.SetDimensions(3, 3, 3)
    for axis in "XYZ":
        places = core.vtkDoubleArray()
        for place in (0, 0.25, 1):
            places.InsertNextValue(place)
        getattr(graded, f"Set{axis}Coordinates")(places)
    yield from (image(), turned, image((0, 2, 1, 1, 0, 3)), image((0, 0, 0, 3, 0, 0)), graded)
    for algorithm in (vtkImageDataToPointSet, vtkAppendFilter, vtkDataSetTriangleFilter):
        yield filtered(algorithm(), image())
    yield filtered(vtkDataSetSurfaceFilter(), filtered(vtkAppendFilter(), image()))


def add_clutter(data: Any) -> None:
    """Arrays that a reader has to pass."""
    for table, size in ((data.GetPointData(), data.GetNumberOfPoints()),
                        (data.GetCellData(), data.GetNumberOfCells()), (data.GetFieldData(), 2)):
        words = core.vtkStringArray()
        words.SetName("some words")
        for k in range(size):
            words.InsertNextValue("POINTS 3 " * (k % 9))
        table.AddArray(words)
        tensor = new_array("stress", "Float", size, 9)
        tensor.SetComponentName(1, "second one")
        tensor.GetRange(-1)
        tensor.GetInformation().Set(core.vtkDataArray.UNITS_LABEL(), "N / m")
        tensor.GetInformation().Set(core.vtkAbstractArray.GUI_HIDE(), 1)
        table.AddArray(tensor)
    data.GetPointData().SetActiveTensors("stress")


def save(data: Any, options: Options) -> tuple[str, Any]:
    """Returns the name, and what VTK reads back."""
    if "FileType" in options:
        writer, reader = vtkIOLegacy.vtkDataSetWriter(), vtkIOLegacy.vtkDataSetReader()
        if "FileVersion" in options or "WriteExtent" in options:
            kind = data.GetClassName().replace("ImageData", "StructuredPoints")
            writer = getattr(vtkIOLegacy, kind + "Writer")()
        extension = "vtk"
    else:
        writer = getattr(vtkIOXML, f"vtkXML{data.GetClassName()[3:]}Writer")()
        reader = vtkIOXML.vtkXMLGenericDataObjectReader()
        extension = writer.GetDefaultFileExtension()
    name = f"vtk_{next(NUMBERS)}.{extension}"
    for key, value in {**options, "FileName": name, "InputData": data}.items():
        if hasattr(writer, "Set" + key):
            getattr(writer, "Set" + key)(value)
    writer.Write()
    reader.SetFileName(name)
    reader.Update()
    return name, reader.GetOutput()


def expect(name: str, data: Any, array: str, component: int = 0, formula: str = "g") -> None:
    values = data.GetPointData().GetArray(array)
    if values is None:
        values = data.GetCellData().GetArray(array)
        data = filtered(vtkCellCenters(), data)
    every = range(data.GetNumberOfPoints())
    expected.values(name, array, [data.GetPoint(k) for k in every],
                    [values.GetComponent(k, component) for k in every], formula)


def write_layouts() -> None:
    extras: list[Options] = [{}, {"FileVersion": 42}, {"WriteExtent": True}]
    legacy = [{"FileType": binary, **more} for binary in (1, 2) for more in extras]
    xml: list[Options] = [
        {"DataMode": 0}, {"DataMode": 1, "ByteOrder": 0}, {"DataMode": 1, "CompressorType": 0},
        {"HeaderType": 64, "CompressorType": 2}, {"EncodeAppendedData": 0, "CompressorType": 0},
        {"EncodeAppendedData": 0, "CompressorType": 3, "IdType": 32}, {"BlockSize": 64}]
    for data in data_sets():
        add_clutter(data)
        data.GetPointData().SetScalars(new_array("air T", "Double", data.GetNumberOfPoints()))
        data.GetCellData().SetVectors(new_array("v", "Float", data.GetNumberOfCells(), 3))
        for options in legacy + xml:
            name, back = save(data, options)
            expect(name, back, "air T")
            expect(name, back, "v", 2, "g_z")


def write_types() -> None:
    formats: list[Options] = [{"FileType": 1}, {"FileType": 2}, {"DataMode": 0}, {"DataMode": 2}]
    for kind, options, role in itertools.product(TYPES, formats, ["SetScalars", "AddArray"]):
        data = image()
        getattr(data.GetCellData(), role)(new_array("g", kind, data.GetNumberOfCells()))
        expect(*save(data, options), "g")


def write_probes() -> None:
    source = image((1, 2, -1, 2, 0, 2))
    source.GetPointData().AddArray(new_array("g", "Double", source.GetNumberOfPoints()))
    for target in (image(), filtered(vtkAppendFilter(), image())):
        probe = vtkProbeFilter()
        probe.SetSourceData(source)
        for options in ({"FileType": 2}, {"DataMode": 0}):
            name, back = save(filtered(probe, target), options)
            arrays = back.GetPointData()
            is_valid = vtk_to_numpy(arrays.GetArray("vtkValidPointMask")) != 0
            vtk_to_numpy(arrays.GetArray("g"))[~is_valid] = np.nan
            expect(name, back, "g")


def write_pieces() -> None:
    """The ghosts hold stale values."""
    whole = filtered(vtkAppendFilter(), image((0, 4, 0, 2, 0, 0)))
    whole.GetPointData().AddArray(new_array("p", "Double", whole.GetNumberOfPoints()))
    whole.GetCellData().AddArray(new_array("c", "Double", whole.GetNumberOfCells()))
    centres = filtered(vtkCellCenters(), whole)
    for rank in (0, 1):
        piece = model.vtkUnstructuredGrid()
        piece.DeepCopy(whole)
        for table, places, name in ((piece.GetPointData(), whole, "p"),
                                    (piece.GetCellData(), centres, "c")):
            is_ghost = (vtk_to_numpy(places.GetPoints().GetData())[:, 0] > 1.5) != rank
            table.AddArray(marks := new_array("vtkGhostType", "UnsignedChar", len(is_ghost)))
            vtk_to_numpy(marks)[:] = is_ghost
            vtk_to_numpy(table.GetArray(name))[is_ghost] = 0
        writer = vtkXMLPUnstructuredGridWriter()
        writer.SetFileName("pieces.pvtu")
        writer.SetNumberOfPieces(2)
        writer.SetStartPiece(rank)
        writer.SetEndPiece(rank)
        writer.SetGhostLevel(1)
        writer.SetInputData(piece)
        writer.Write()
    with open("pieces.pvtu", "w") as file:
        file.write('<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid><Piece Source='
                   '"pieces_0.vtu"/><Piece Source="pieces_1.vtu"/></PUnstructuredGrid></VTKFile>')
    expect("pieces.pvtu", whole, "p")
    expect("pieces.pvtu", whole, "c")


def write() -> None:
    write_layouts()
    write_types()
    write_probes()
    write_pieces()
