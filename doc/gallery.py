#!/usr/bin/python3
"""Remakes gallery.md and its pictures by running the files in prm/.

Needs build/ifrk, gmsh and python3-pil. The runs go to output/gallery.
"""

import argparse
import itertools
import pathlib
import subprocess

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
    "paper/bound.prm": ["Time/End=8"],
    "paper/convergence.prm": ["Mesh/Box/Cells=512, 512"],
    "paper/long_run.prm": ["Time/End=30"],
}

# Others show the same, or the README does.
LEFT_OUT = {"annulus.prm", "fractional.prm", "own_tableau.prm", "phases.prm", "plate.prm", "torus.prm", "wrench.prm"}

INTRODUCTION = """# Gallery

Examples from `prm/`, each with the comment at its top and its last snapshot. Run one with
`ifrk prm/NAME.prm`. `doc/gallery.py` makes this page.
"""


def run(file, folder, settings):
    """The last picture of a run; None if the example is one that is refused or fails."""
    words = [TOP / "build/ifrk", file, "--quiet", "--overwrite", "--output", folder]
    for setting in ["Output/Formats=png", *settings]:
        words += ["--set", setting]
    result = subprocess.run(words, stderr=subprocess.PIPE, text=True, check=False)
    if result.returncode == 0:
        return Image.open(max(folder.glob("solution-*.png")))
    if f"status {result.returncode}" not in file.read_text():
        raise SystemExit(result.stderr)
    return None


def save(picture, name):
    picture.quantize(256, dither=Image.Dither.NONE).save(PICTURES / name, optimize=True)


def entry(file, reuse):
    name = file.relative_to(TOP / "prm").as_posix()
    comment = itertools.takewhile(lambda line: line.startswith("#"), file.read_text().splitlines())
    lines = [f"## [{name}](../prm/{name})", "", "```text", *(line[2:] for line in comment), "```", ""]
    stem = "gallery-" + name.removesuffix(".prm").replace("/", "-")
    settings = SETTINGS.get(name, [])
    if not (reuse and (PICTURES / f"{stem}.png").exists()):
        picture = run(file, RUNS / stem, ["Output/Png/Size=360", *settings])
        if picture is None:
            return lines
        save(picture, f"{stem}.png")
    if settings:
        lines += ["Shown with " + ", ".join(f"`{setting}`" for setting in settings) + ".", ""]
    return [*lines, f"![{name}](pictures/{stem}.png)", ""]


def cover():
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
    files = sorted((TOP / "prm").rglob("*.prm"), key=lambda file: (len(file.parts), file))
    page = [line for file in files if file.name not in LEFT_OUT for line in entry(file, options.reuse)]
    (TOP / "doc/gallery.md").write_text("\n".join([INTRODUCTION, *page]))
    if not (options.reuse and (PICTURES / "plate.png").exists()):
        cover()
