#!/bin/sh
# Prints what a program must link besides the static library, as rustc lists it for that very build.
# An empty crate that uses the built one has the same list, and takes no second compilation.
#
# usage: system-libraries.sh CARGO_OUTPUT_DIRECTORY
set -eu
built=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

echo 'extern crate dicg;' | ${RUSTC:-rustc} - --crate-type staticlib --extern "dicg=$built/libdicg.rlib" \
    -L "dependency=$built/deps" --print "native-static-libs=$work/list" -o "$work/empty.a" 2>"$work/log" ||
    { cat "$work/log" >&2; exit 1; }
# The compiler adds its own runtime anyway, and naming libgcc_s would break a fully static link.
tr -d '\r' <"$work/list" | tr ' ' '\n' | grep -vx -e -lgcc_s -e -lc -e -lSystem -e '/defaultlib:.*' | xargs
