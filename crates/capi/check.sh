#!/usr/bin/env bash
# Checks that the header is current, then runs the C and C++ programs under valgrind, then tests an installation.
# With --write-header, regenerates the header first.
set -euo pipefail
cd "$(dirname "$0")/../.."
capi=crates/capi out=target/capi

cargo install --quiet cbindgen --version 0.29.4 --locked --debug --root target/tools
mkdir -p $out
target/tools/bin/cbindgen --quiet --config $capi/cbindgen.toml $capi/src/lib.rs > $out/bihull.h
if [[ ${1-} == --write-header ]]; then cp $out/bihull.h $capi/include/; fi
diff -u $capi/include/bihull.h $out/bihull.h

cargo build --release -p bihull-capi
flags=(-g -Wall -Wextra -Wpedantic -Werror -I$capi/include)
shared=(-Ltarget/release -lbihull_c "-Wl,-rpath,$PWD/target/release" -lm)
static=(target/release/libbihull_c.a -lpthread -ldl -lm)
cc -std=c99 "${flags[@]}" $capi/examples/separate.c "${static[@]}" -o $out/separate
cc -std=c99 "${flags[@]}" $capi/examples/joint.c "${shared[@]}" -o $out/joint
cc -std=c11 "${flags[@]}" $capi/tests/contract.c "${shared[@]}" -o $out/contract
c++ -std=c++11 -pthread "${flags[@]}" $capi/examples/node.cpp "${shared[@]}" -o $out/node
for program in separate joint contract node; do
    valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=all $out/$program
done

# Install, move the result, and build on it from outside the checkout.
outside=$(mktemp -d)
trap 'rm -r "$outside"' EXIT
$capi/install.sh "$outside/staged"
cp $capi/tests/consumer/CMakeLists.txt $capi/examples/separate.c "$outside"
cd "$outside"
mv staged prefix
cmake -S . -B build -DCMAKE_PREFIX_PATH="$outside/prefix" > /dev/null
cmake --build build > /dev/null
read -ra found < <(PKG_CONFIG_PATH=$outside/prefix/lib/pkgconfig pkg-config --cflags --libs 'bihull >= 0.2')
cc separate.c "${found[@]}" -o with_pkg_config
build/with_shared
LD_LIBRARY_PATH=prefix/lib ./with_pkg_config
rm -r prefix
build/with_static
