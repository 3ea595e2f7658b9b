#!/bin/bash
# The installed module works outside the checkout, and runs the example of doc/python.md as written.
source "$(dirname "$0")/common.sh"
install_elsewhere
export PYTHONPATH=$prefix/lib/python3/dist-packages MPLBACKEND=agg
expect 0 "$prefix/lib" /usr/bin/python3 -c '
import ifrk
print(*(line for line in open("/proc/self/maps") if "libifrk" in line))'

sed -n '/^## Example/,$p' "$prefix/share/ifrk/doc/python.md" | sed -n '/^```python$/,/^```$/{//!p}' >fit.py
/usr/bin/python3 -W error::UserWarning fit.py >printed 2>&1 || fail "$(cat printed)"
expect 0 "E1 = 0.87 eV, E2 = 1.10 eV" cat printed
expect 0 "PNG image" file spectrum.png
