# Sourced by the package tests, whose first argument is the build folder.
set -euo pipefail
build=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# expect STATUS TEXT COMMAND...: the command ends with that status and prints that text.
expect() {
  local status=0 output
  output=$("${@:3}" 2>&1) || status=$?
  [[ $status == "$1" && $output == *"$2"* ]] ||
    fail "'${*:3}' should give status $1 and \"$2\", but gave $status and: $output"
}

# expect_near JSON_FILE KEY VALUE TOLERANCE
expect_near() {
  awk -v key="\"$2\":" -v value="$3" -v tolerance="$4" \
    '$1 == key { near = ($2 - value) ^ 2 <= tolerance ^ 2 } END { exit !near }' "$1" ||
    fail "$2 should be $3 in: $(cat "$1")"
}

# Installs, and then moves the tree, so that nothing can rely on where it was put.
install_elsewhere() {
  cmake --install "$build" --prefix "$scratch/first" >/dev/null
  prefix="$scratch/moved here"
  mv "$scratch/first" "$prefix"
  PATH="$prefix/bin:$PATH"
  LD_DEBUG=libs ifrk check "$prefix/share/ifrk/prm/plate.prm" >libraries 2>&1
  (($(grep -cF "calling init: $prefix/" libraries) == 2)) || fail "the program uses other libraries of ifrk"
}

# build_project SOURCE BUILD [CMAKE OPTION...]
build_project() {
  { cmake -S "$1" -B "$2" -DCMAKE_PREFIX_PATH="$prefix" "${@:3}" && cmake --build "$2"; } \
    >build.log 2>&1 || fail "cannot build $1: $(cat build.log)"
}
