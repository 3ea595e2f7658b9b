#!/bin/bash
# Follows doc/tutorial.md with an installed copy: saves its files, and runs its commands from step 1.
source "$(dirname "$0")/common.sh"
install_elsewhere

# blocks LANGUAGE: the text of the tutorial's fenced blocks in that language.
blocks() {
  sed -n '/^## 1/,$p' "$prefix/share/ifrk/doc/tutorial.md" | sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{//!p}"
}

blocks geo >channel.geo
blocks prm | sed '/^# porous.prm/,$d' >channel.prm
blocks prm | sed -n '/^# porous.prm/,$p' >porous.prm
cp "$prefix/share/ifrk/doc/pictures/porous.png" .
blocks sh >commands
bash -e commands >printed 2>&1 || fail "$(cat printed)"
expect 0 "status 3" cat printed
expect 0 "Resuming at t = 100" cat printed
expect 0 '"certified": true' cat output/channel/summary.json
expect 0 report.html ls output/channel/{solution-00016.png,solution.pvd,report.html}
expect 0 "$(grep -o 'flow.xmin = [^`]*' "$prefix/share/ifrk/doc/tutorial.md")" cat printed
expect_near output/porous/summary.json flow.xmin 0.514 0.0005
expect_near output/porous/summary.json porosity 0.724 0.0005
