#!/usr/bin/env bash
# Installs the committed tree in each way that a user would, outside the checkout, and runs its main job.
# Arguments choose among: packages wheel pip cargo crate. Set CARGO_TARGET_DIR to keep the builds between runs.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
url=file://$checkout
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}
unset PYTHONPATH
cd "$work"
cp "$checkout/instances/haverly1.lp" .

solves() {
    "$1" solve haverly1.lp --json | python3 -c '
import json, sys
answer = json.load(sys.stdin)
assert answer["status"] == "optimal" and abs(answer["objective"] - 400) < 0.05, answer'
}

package_works() {
    solves "$1/bin/bihull"
    "$1/bin/python" -c '
import bihull
assert bihull.separate_batch((0, 1, 0, 1, 0, 0.25), [(0.25, 0.25, 0.25)]).result[0] == bihull.Result.CUT
assert abs(bihull.solve(bihull.read("haverly1.lp")).objective - 400) < 0.05'
}

# Runs a command with nothing on its PATH but one environment, so without Rust or a C compiler.
without_rust() {
    env PATH="$work/wheel/bin" "$@"
}

install_tools() {
    [[ -d tools ]] || { python3 -m venv tools && tools/bin/pip install --quiet 'maturin>=1.9,<2' twine; }
}

# What would be published: each crate and the Python source package have both licences and a readme.
check_packages() {
    local manifest listed file
    for manifest in "$checkout"/crates/*/Cargo.toml; do
        listed=$(cargo package --quiet --list --allow-dirty --manifest-path "$manifest")
        for file in LICENSE-APACHE LICENSE-MIT README.md; do
            grep -qx "$file" <<< "$listed" || { echo "$manifest: the package lacks $file" >&2; exit 1; }
        done
    done
    install_tools
    (cd "$checkout" && "$work/tools/bin/maturin" sdist --out "$work/source")
    tools/bin/twine check --strict source/*
}

check_wheel() {
    install_tools
    (cd "$checkout" && "$work/tools/bin/maturin" build --quiet --release --locked --out "$work/dist")
    tools/bin/twine check --strict dist/*
    python3 -m venv wheel
    without_rust pip install --quiet --only-binary :all: "$(echo dist/bihull-*-abi3-*.whl)[pyomo]"
    PATH=$work/wheel/bin package_works wheel
    without_rust python -c '
import bihull.pyomo
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.x = pyo.Var(bounds=(-1, 2))
model.gain = pyo.Objective(expr=model.x**2, sense=pyo.maximize)
for name in "bihull", "asl:bihull":
    model.x.value = None
    pyo.assert_optimal_termination(pyo.SolverFactory(name).solve(model))
    assert abs(model.x.value - 2) < 1e-3'
}

check_pip() {
    python3 -m venv pip
    pip/bin/pip install --quiet "git+$url"
    package_works pip
}

check_cargo() {
    cargo install --quiet --locked --git "$url" --root installed bihull
    solves installed/bin/bihull
}

check_crate() {
    cargo new --quiet --vcs none user
    cp "$checkout/crates/cuts/examples/one_cut.rs" user/src/main.rs
    (cd user && cargo add --quiet bihull-cuts --git "$url" && cargo run --quiet)
}

(($#)) || set -- packages wheel pip cargo crate
for way in "$@"; do
    "check_$way"
    echo "$way: works"
done
