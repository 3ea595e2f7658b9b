#!/usr/bin/python3
"""Draws the tutorial's picture: black grains at random in white pore space."""

import pathlib
import random

from PIL import Image, ImageDraw

random.seed(4)
picture = Image.new("L", (200, 200), 255)
for _ in range(40):
    x, y, radius = random.uniform(0, 200), random.uniform(0, 200), random.uniform(6, 14)
    ImageDraw.Draw(picture).ellipse((x - radius, y - radius, x + radius, y + radius), fill=0)
picture.save(pathlib.Path(__file__).parent / "pictures/porous.png")
