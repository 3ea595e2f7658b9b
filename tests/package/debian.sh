#!/bin/bash
# The Debian package declares what it needs, and its program runs its examples.
source "$(dirname "$0")/common.sh"
cpack --config "$build/CPackConfig.cmake" -B . >cpack.log 2>&1 || fail "$(cat cpack.log)"
for needed in libdeal.ii libhdf5 libfftw3 libglpk openmpi-bin; do
  expect 0 "$needed" dpkg-deb --field ifrk_*.deb Depends
done
dpkg-deb --extract ifrk_*.deb root
expect 0 Finished root/usr/bin/ifrk run root/usr/share/ifrk/prm/plate.prm
if grep -q '^IFRK_PYTHON:BOOL=\(ON\|1\|TRUE\)$' "$build/CMakeCache.txt"; then
  expect 0 python3-numpy dpkg-deb --field ifrk_*.deb Depends
  PYTHONPATH=root/usr/lib/python3/dist-packages expect 0 finished /usr/bin/python3 -c \
    'import ifrk; print(ifrk.run("root/usr/share/ifrk/prm/plate.prm").summary["status"])'
fi
