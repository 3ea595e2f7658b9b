#!/usr/bin/python3
"""Remakes gallery.md and its pictures by running the files in prm/.

Needs build/ifrk, gmsh, python3-matplotlib and python3-pil. The runs go to output/gallery.
"""

import argparse
import itertools
import pathlib
import re
import subprocess

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

TOP = pathlib.Path(__file__).resolve().parent.parent
RUNS = TOP / "output/gallery"
PICTURES = TOP / "doc/pictures"

# The last snapshot is shown, so examples whose last state is dull or far off end earlier.
SETTINGS = {
    "graph.prm": ["Time/End=6"],
    "heart_sheet.prm": ["Time/End=40", "Time/Tolerance=1e-2"],
    "matrix_field.prm": ["Output/Png/Field=u0"],
    "grains.prm": ["Output/Png/Size=200"],
    "vortex_pair.prm": ["Time/End=3"],
}

# Others show the same, or the README does.
LEFT_OUT = {"annulus.prm", "fractional.prm", "own_tableau.prm", "phases.prm", "plate.prm", "torus.prm", "wrench.prm"}

INTRODUCTION = """# Gallery

Run an example with `ifrk prm/NAME.prm`; the file says more. `doc/gallery.py` makes this page.
[Published experiments](experiments.md) has those in the folders of `prm/`.
"""


def run(file: pathlib.Path, folder: pathlib.Path, settings: list[str]) -> None:
    words = [str(TOP / "build/ifrk"), str(file), "--quiet", "--overwrite", "--output", str(folder)]
    for setting in ["Output/Formats=png", *settings]:
        words += ["--set", setting]
    subprocess.run(words, check=True)


def last_snapshot(folder: pathlib.Path) -> Image.Image:
    return Image.open(max(folder.glob("solution-*.png")))


def spectrum(folder: pathlib.Path) -> Image.Image:
    """What leaves in a second against the temperature, once that rises."""
    rows: np.ndarray = np.genfromtxt(folder / "measures.csv", delimiter=",", names=True, deletechars="")
    ramp = rows[rows["temperature"] > rows["temperature"][0] + 1]
    figure, axes = plt.subplots(figsize=(5.4, 3.4), layout="constrained")
    axes.plot(ramp["temperature"], -ramp["flow.all.m"], color="#3a3280")
    axes.set(xlabel="temperature (K)", ylabel="desorption (atoms / m² s)", ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(folder / "spectrum.png", dpi=100)
    return Image.open(folder / "spectrum.png").convert("RGB")


def save(picture: Image.Image, name: str) -> None:
    picture.quantize(256, dither=Image.Dither.NONE).save(PICTURES / name, optimize=True)


def caption(file: pathlib.Path) -> str:
    """The comment at the top, up to its first full stop outside brackets."""
    lines = itertools.takewhile(lambda line: line.startswith("#"), file.read_text().splitlines())
    comment = "\n".join(line[2:] for line in lines)
    return re.split(r"(?<=\S\.)\s(?![^(]*\))", comment)[0]


def entry(file: pathlib.Path, reuse: bool) -> list[str]:
    stem = f"gallery-{file.stem}"
    settings = SETTINGS.get(file.name, [])
    if not (reuse and (PICTURES / f"{stem}.png").exists()):
        run(file, RUNS / stem, ["Output/Png/Size=360", *settings])
        draw = spectrum if file.name == "desorption.prm" else last_snapshot
        save(draw(RUNS / stem), f"{stem}.png")
    lines = [f"## [{file.name}](../prm/{file.name})", "", "```text", caption(file), "```", ""]
    if settings:
        lines += ["Shown with " + ", ".join(f"`{setting}`" for setting in settings) + ".", ""]
    return [*lines, f"![{file.name}](pictures/{stem}.png)", ""]


def cover() -> None:
    """The README's picture, from the README's command."""
    run(TOP / "prm/phases.prm", RUNS / "cover", ["Output/Png/Size=400"])
    stills = [Image.open(RUNS / f"cover/solution-{number:05}.png") for number in (1, 2, 3)]
    # Side by side, with the first one's y axis and the last one's colour bar.
    width, height = stills[0].size
    left, right = 72, 72 + 400 + 16
    parts = [stills[0].crop((0, 0, right, height)), stills[1].crop((left - 3, 0, right, height)),
             stills[2].crop((left - 3, 0, width - 36, height))]
    strip = Image.new("RGB", (sum(part.width for part in parts), height))
    for part, x in zip(parts, itertools.accumulate((part.width for part in parts), initial=0)):
        strip.paste(part, (x, 0))
    save(strip, "plate.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reuse", action="store_true", help="keep the pictures that are there")
    options = parser.parse_args()
    RUNS.mkdir(parents=True, exist_ok=True)
    files = sorted((TOP / "prm").glob("*.prm"))
    page = [line for file in files if file.name not in LEFT_OUT for line in entry(file, options.reuse)]
    (TOP / "doc/gallery.md").write_text("\n".join([INTRODUCTION, *page]))
    if not (options.reuse and (PICTURES / "plate.png").exists()):
        cover()
