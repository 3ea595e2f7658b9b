"""Writes files with the options of real libraries, and expected.txt with what they read back.

Usage: write_all.py FOLDER
"""
import os
import sys

import by_gmsh
import by_pandas
import by_tifffile
import by_vtk
import expected

os.chdir(sys.argv[1])
for module in (by_gmsh, by_pandas, by_tifffile, by_vtk):
    module.write()
expected.save()
