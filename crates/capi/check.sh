#!/usr/bin/env bash
# Checks that the header is current, then runs the C and C++ programs under valgrind.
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
