"""Pictures, by tifffile and Pillow."""
import itertools
import struct
from typing import Any

import numpy as np
import tifffile
from PIL import Image

import expected

RANDOM = np.random.default_rng(2)
LUMINANCE = [0.2126, 0.7152, 0.0722]
NUMBERS = itertools.count()


def noise(shape: tuple[int, ...], kind: str = "u1") -> Any:
    return RANDOM.integers(0 if kind[0] in "u?" else -100, 2 if kind == "?" else 100,
                           shape).astype(kind)


def through_file(data: Any, **options: Any) -> tuple[str, Any]:
    name = f"tifffile_{next(NUMBERS)}.tif"
    tifffile.imwrite(name, data, **options)
    return name, tifffile.imread(name)


def write_encodings() -> None:
    layouts: list[dict[str, Any]] = [
        {}, {"rowsperstrip": 4}, {"tile": (16, 16)}, {"bigtiff": True}, {"metadata": None},
        {"compression": "zlib"}, {"compression": "lzma", "tile": (16, 32)},
        {"compression": "zlib", "predictor": True}, {"truncate": True}]
    kinds = ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]
    for kind, order, layout in itertools.product(kinds, "<>", layouts):
        # tifffile needs imagecodecs for these, or does not write them.
        if (kind == "?" and layout) or ("predictor" in layout and kind[0] == "f") or (
                "predictor" in layout and kind[1] == "8"):
            continue
        name, back = through_file(noise((2, 18, 21), kind), byteorder=order,
                                  photometric="minisblack", **layout)
        expected.pixels(name, "", back)
    expected.refusal(through_file(noise((5, 6), "c8"))[0], "", "complex")
    name, _ = through_file(noise((2, 16, 16)), volumetric=True, tile=(2, 16, 16))
    expected.refusal(name, "", "volumetric")


def write_depths() -> None:
    """No library here packs bits, so this follows section 4 of TIFF 6.0."""
    for bits, is_signed in itertools.product([2, 3, 4, 7, 10, 12, 14, 20, 24, 31], [False, True]):
        picture = RANDOM.integers(0, 2**bits, (3, 5)) - is_signed * 2**(bits - 1)
        digits = picture[..., None] >> np.arange(bits)[::-1] & 1
        body = np.packbits(digits.reshape(3, -1), axis=1).tobytes()
        tags = {256: 5, 257: 3, 258: bits, 262: 1, 273: 110, 278: 3, 279: len(body),
                339: 1 + is_signed}
        entries = b"".join(struct.pack(">HHIH2x", tag, 3, 1, value) for tag, value in tags.items())
        with open(name := f"depth_{bits}_{is_signed}.tif", "wb") as file:
            file.write(b"MM\0*\0\0\0\x08\0\x08" + entries + bytes(4) + body)
        expected.pixels(name, "", picture)


def write_stacks() -> None:
    sizes = {"T": 2, "C": 3, "Z": 5, "Y": 6, "X": 7}
    for style, axes in [("imagej", "TZCYX"), *itertools.product(
            ["ome", "shaped"], ["".join(order) + "YX" for order in itertools.permutations("TCZ")])]:
        name, back = through_file(noise(tuple(sizes[axis] for axis in axes)), **{style: True},
                                  photometric="minisblack", metadata={"axes": axes})
        expected.pixels(name, "channel 2, frame 2", np.einsum(axes + "->TCZYX", back)[1, 1])
        expected.refusal(name, "channel 2", "2 frames")
    name, back = through_file(noise((5, 2, 6, 7)), ome=True, metadata={
        "axes": "ZCYX", "Channel": {"Name": ["DAPI", "GFP"]}})
    expected.pixels(name, "GFP", back[:, 1])
    name, back = through_file(noise((5, 2, 6, 7)), imagej=True, truncate=True)
    expected.pixels(name, "2", back[:, 1])
    name, back = through_file(noise((5, 6, 7)), imagej=True)
    expected.refusal(name, "", "5 channels")
    expected.pixels(name, "slices", back)
    expected.refusal(through_file(noise((2, 5, 6, 7)))[0], "", "which is z")
    for depth in (3, 4):
        name, back = through_file(noise((depth, 6, 7)), photometric="rgb", planarconfig="separate")
        expected.refusal(name, "", f"{depth} bands")
        expected.pixels(name, "slices", back)
    stack = noise((5, 6, 7))
    for ome in (False, True):
        with tifffile.TiffWriter(f"appended_{ome}.tif", ome=ome) as writer:
            for page in stack:
                writer.write(page)
    expected.pixels("appended_False.tif", "", stack)
    expected.refusal("appended_True.tif", "", "5 images")
    with tifffile.TiffWriter("pyramid.tif", ome=True) as writer:
        writer.write(stack, subifds=1, metadata={"axes": "ZYX"})
        writer.write(stack[:, ::2, ::2], subfiletype=1, photometric="minisblack")
    expected.pixels("pyramid.tif", "", tifffile.imread("pyramid.tif"))


def write_bands() -> None:
    for planes, tile in itertools.product(["contig", "separate"], [None, (16, 16)]):
        options = {"planarconfig": planes, "tile": tile, "metadata": None}
        for bands, model in ((3, "rgb"), (4, "rgb"), (5, "rgb"), (2, "minisblack")):
            shape = (18, 21, bands) if planes == "contig" else (bands, 18, 21)
            name, back = through_file(noise(shape, "u2"), photometric=model, **options)
            back = back if planes == "contig" else np.moveaxis(back, 0, -1)
            expected.pixels(name, f"band {bands}", back[..., -1])
            if model == "rgb":
                expected.pixels(name, "luminance" if bands > 4 else "", back[..., :3] @ LUMINANCE)
            if bands in (2, 5):
                expected.refusal(name, "", f"{bands} bands")
    for style in ("imagej", "ome", "shaped"):
        name, back = through_file(noise((5, 6, 7, 3)), photometric="rgb", **{style: True},
                                  metadata={"axes": "ZYXS"})
        expected.pixels(name, "green", back[..., 1])
    for kind, gap in (("i2", "-99"), ("f4", "-3.40282346638529e+38"), ("f4", "0.1")):
        data = noise((3, 5), kind)
        data[1, 2] = float(gap)
        name, back = through_file(data, extratags=[(42113, "s", 0, gap, True)])
        expected.pixels(name, "", np.where(back == data[1, 2], np.nan, back))
    for turn, steps in ((1, (1, 1)), (2, (1, -1)), (3, (-1, -1)), (4, (-1, 1))):
        name, back = through_file(noise((3, 5)), extratags=[(274, "H", 1, turn, True)])
        expected.pixels(name, "", back[::steps[0], ::steps[1]])


def write_by_pillow() -> None:
    source = Image.fromarray(noise((9, 11, 4)))
    formats: list[tuple[str, dict[str, Any]]] = [("png", {}), *(
        ("tif", {"compression": name})
        for name in ("raw", "packbits", "tiff_lzw", "tiff_adobe_deflate"))]
    modes = ["1", "L", "LA", "P", "RGB", "RGBA"]
    for mode, (extension, options) in itertools.product(modes, formats):
        name = f"pillow_{next(NUMBERS)}.{extension}"
        (source.convert("RGB") if mode == "P" else source).convert(mode).save(name, **options)
        back = Image.open(name)
        colours = np.array(back.convert("RGBA"))
        expected.pixels(name, "", colours[..., :3] @ LUMINANCE / (255 if mode == "1" else 1))
        if "A" in mode:
            expected.pixels(name, "alpha", colours[..., 3])
        if mode == "P":
            expected.pixels(name, "index", np.array(back))
    for mode in ("L", "P", "RGB"):
        picture = source.convert("RGB").convert(mode)
        picture.save(name := f"keyed_{mode}.png", transparency=picture.getpixel((2, 3)))
        expected.pixels(name, "alpha", np.array(Image.open(name).convert("RGBA"))[..., 3])
    source.convert("YCbCr").save("jpeg.tif", compression="jpeg")
    expected.pixels("jpeg.tif", "red", np.array(Image.open("jpeg.tif").convert("RGB"))[..., 0])
    # Pillow leaves a predictor out here, so another tag is made into one.
    source.convert("L").save("predicted.tif", compression="packbits", tiffinfo={297: (2, 2)})
    with open("predicted.tif", "r+b") as file:
        file.seek(file.read().index(struct.pack("<HHI", 297, 3, 2)))
        file.write(struct.pack("<HHI", 317, 3, 1))
    expected.refusal("predicted.tif", "", "with a predictor")
    source.convert("CMYK").save("cmyk.tif")
    expected.refusal("cmyk.tif", "", "other colours")
    source.save("animated.png", save_all=True, append_images=[source.rotate(180)])
    expected.refusal("animated.png", "", "animated")


def write() -> None:
    write_encodings()
    write_depths()
    write_stacks()
    write_bands()
    write_by_pillow()
