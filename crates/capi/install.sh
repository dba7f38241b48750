#!/usr/bin/env bash
# Builds the C library, and installs it with its header and its CMake and pkg-config files.
# Usage: crates/capi/install.sh PREFIX. The installed tree may be moved.
set -euo pipefail
if (($# != 1)) || [[ -z $1 || $1 == -* ]]; then
    echo "usage: $0 PREFIX" >&2
    exit 2
fi
mkdir -p "$1"/{include,lib/pkgconfig,lib/cmake/bihull}
prefix=$(CDPATH= cd "$1" && pwd)
cd "$(dirname "$0")/../.."
capi=crates/capi built=${CARGO_TARGET_DIR:-target}/release
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
if [[ $(uname) == Darwin ]]; then shared=dylib; else shared=so; fi

cargo build --release -p bihull-capi
install -m 644 $capi/include/bihull.h "$prefix/include"
install -m 644 "$built/libbihull_c.a" "$prefix/lib"
install -m 755 "$built/libbihull_c.$shared" "$prefix/lib"

fill() {
    sed "s/@VERSION@/$version/; s/@SHARED@/$shared/" "$capi/package/$1.in" > "$prefix/lib/$2/$1"
}
fill bihull.pc pkgconfig
fill bihull-config.cmake cmake/bihull
fill bihull-config-version.cmake cmake/bihull
echo "installed bihull $version in $prefix"
