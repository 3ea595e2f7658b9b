#!/bin/bash
# doc/plugin builds against an installed copy and runs; faulty libraries get clear errors.
source "$(dirname "$0")/common.sh"
install_elsewhere
expect 0 Finished ifrk run "$prefix/share/ifrk/prm/plate.prm"

touch box.prm
LD_DEBUG=libs ifrk run box.prm >libraries 2>&1
! grep -q "calling init: .*libdeal" libraries || fail "a run on a box loads deal.II"

cp -r "$prefix/share/ifrk/doc/plugin" mine
(($(wc -l <mine/anisotropic.cc) <= 60 && $(wc -l <mine/nagumo.cc) <= 25 &&
  $(wc -l <mine/CMakeLists.txt) <= 8)) || fail "the example has grown too long"
expect 2 "does not exist" ifrk run mine/invasion.prm

build_project mine mine/build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
! grep -qi -e deal.ii -e trilinos mine/build/compile_commands.json || fail "it needs deal.II"
expect 0 '"certified": true' ifrk run mine/invasion.prm --json
expect 0 anisotropic ifrk list mine/invasion.prm
expect 0 "set Threshold = 0.25" ifrk parameters mine/invasion.prm
expect 2 'Did you mean "Threshold"' ifrk check mine/invasion.prm --set Reaction/Nagumo/Treshold=0
expect 3 "" ifrk check mine/invasion.prm --set "Operator/Anisotropic/Diffusivities=1, -1"

c++ -std=c++17 -shared -fPIC -I"$prefix/include" mine/*.cc -o unlinked.so
expect 0 nagumo ifrk list mine/invasion.prm --set Plugins=unlinked.so

# cos(pi x) cos(2 pi y) is an eigenvector, which decays at the rate of the stencil's symbol.
rate="4*64^2*(4e-4*sin(pi/128)^2 + 1e-4*sin(pi/64)^2)"
ifrk run mine/invasion.prm --json --set Reaction/Rate=0 \
  --set "Initial condition/Expression/Value=0.5 + 0.5*cos(pi*x)*cos(2*pi*y)" \
  --set "Output/Exact solution=0.5 + 0.5*cos(pi*x)*cos(2*pi*y)*exp(-t*$rate)" >decay.json
expect_near decay.json error_max 0 1e-9

build_project mine old -DCMAKE_CXX_FLAGS=-DIFRK_INTERFACE_VERSION=0
expect 2 "another version" ifrk run mine/invasion.prm --set Plugins=old/libmy_plugins.so

sed -i 's/"nagumo"/"cubic"/' mine/nagumo.cc
build_project mine mine/build
expect 2 '"cubic", but that name is taken' ifrk run mine/invasion.prm
