#!/usr/bin/env bash
# Builds the separator against SCIP, and solves a model with it. SCIP_PREFIX names an installation; without it,
# conda-forge's is installed in target/scip.
set -euo pipefail
cd "$(dirname "$0")/../.."
plugin=plugins/scip target=${CARGO_TARGET_DIR:-target}
prefix=${SCIP_PREFIX:-$PWD/target/scip} out=$target/sepa_bihull

if [[ -z ${SCIP_PREFIX-} && ! -f $prefix/include/scip/scip.h ]]; then
    if ! command -v micromamba > /dev/null; then
        echo "skipped: SCIP's headers need micromamba, or SCIP_PREFIX"
        exit
    fi
    micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge 'scip=10'
fi

cargo build --release -p bihull-capi
mkdir -p "$out"
flags=(-O1 -Wall -Wextra -Wpedantic -Werror -Icrates/capi/include)
cc -std=c11 "${flags[@]}" -isystem "$prefix/include" -fsyntax-only $plugin/tests/declarations.c
cc -std=c99 "${flags[@]}" -DBIHULL_LATE_BINDING -fsyntax-only $plugin/src/*.c $plugin/late_binding/bind.c
cc -std=c99 "${flags[@]}" -fsanitize=address,undefined -fno-sanitize-recover=all -isystem "$prefix/include" \
    -I$plugin/include $plugin/src/*.c $plugin/examples/shell.c "$target/release/libbihull_c.a" \
    -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -lscip -lpthread -ldl -lm -o "$out/scip"

# SCIP alone needs far more nodes than this.
model=pricing-6.lp
"$out/scip" -c "set limits gap 1e-4 set limits nodes 100 read instances/$model optimize quit" > "$out/log"
optimum=$(awk -F, -v model=$model '$1 == model { print $4 }' instances/reference.csv)
awk -v optimum="$optimum" '
    /^(Primal|Dual) Bound/ { print; if (($4 / optimum - 1) ^ 2 < 2e-4 ^ 2) met++ }
    END { if (met != 2) { print "the optimum is " optimum; exit 1 } }' "$out/log"
