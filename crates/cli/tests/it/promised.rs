//! The flags, values and JSON keys that have been released. These lists only grow.

use serde_json::Value;

use crate::support::*;

const FLAGS: [(&str, &str); 8] = [
    (
        "solve",
        "--format lp mps qplib nl --solution --json --stats --verbose --quiet --time-limit --node-limit \
         --memory-limit --gap --absolute-gap --threads --cuts hull mccormick --branching auto product factors \
         --engine clarabel simplex --start --debug-solution --disable --feasibility-tolerance --duals --solutions \
         --proof sdp",
    ),
    ("explain", "--format --json --time-limit --threads --feasibility-tolerance"),
    ("check", "--format --json --feasibility-tolerance"),
    ("verify", "--format --json"),
    ("convert", "--format --to nl --portable"),
    ("separate", "--json"),
    ("hull", "--bounds --json --plot"),
    ("strength", "--tighten --tree --solu --time-limit --json --csv --html"),
];

const TECHNIQUES: &str = "presolve,at-bound,squares,implied-products,big-m,odd-cycle,eigenvector,reduced-cost,\
    probing,optimisation,trivial-points,coordinate-search,alternation,local-search,\
    multistart,neighbourhoods,components,strong-branching,\
    cones,perspective,rotations,rlt,implied-bounds,rounding,gomory,convex-root,first-order,\
    tabu-search,linear-steps,dives,pump,joint-hulls,\
    obbt,projection-obbt,mir,slp,coefficient-tightening,pdhg,polish,sdp,staged-cutoffs";

/// Keys inside an object or an array are written as JSON pointers.
const KEYS: [(&str, &str); 6] = [
    (
        "solve instances/one-product.lp --stats --duals --solutions 2",
        "status objective bound gap nodes seconds message solution/x statistics/0/name statistics/0/calls \
         statistics/0/successes statistics/0/seconds statistics/0/is_technique duals reduced_costs/x duals_message \
         solutions/0/objective solutions/0/solution/x",
    ),
    (
        "check instances/one-product.lp far.sol",
        "feasible objective worst_bound worst_integrality worst_row/name worst_row/amount worst_row/tolerated",
    ),
    ("explain none.lp", "status message rows/0 bounds/0/variable bounds/0/side minimal"),
    ("separate", "result coefficients/2 rhs piece depth"),
    (
        "hull --bounds=0,1,0,1,0.2,0.7",
        "case tightened/5 volume mccormick_volume split volume_after_split facets/0/3 cones/0/piece \
         cones/0/rows/2/3 regional_cones/0/piece regional_cones/0/rows regional_cones/0/region",
    ),
    (
        "strength instances/one-product.lp --tree",
        "file sense products bounded_products mccormick cones hull complete best best_is_proved cones_closed \
         hull_closed joint joint_closed mccormick_auto_status hull_auto_nodes hull_product_seconds hull_factors_status error",
    ),
];

#[test]
fn every_released_flag_is_still_there() {
    for (command, flags) in FLAGS {
        let help = Folder::empty().run(&format!("{command} --help")).succeeds().stdout;
        let words: Vec<&str> = help.split(|letter: char| !letter.is_alphabetic() && letter != '-').collect();
        flags.split_whitespace().for_each(|flag| assert!(words.contains(&flag), "{command} {flag}"));
    }
    Folder::new().run(&format!("solve instances/one-product.lp --disable {TECHNIQUES}")).succeeds();
}

#[test]
fn every_released_key_is_still_there() {
    let folder = Folder::new();
    folder.write("far.sol", "x 5\ny 5\n");
    folder.write("none.lp", "min\n x\nst\n x <= -1\nend");
    for (command, keys) in KEYS {
        let run = folder.run_with_input(&format!("{command} --json"), b"0 1 0 1 0 0.25 0.25 0.25 0.25");
        let object: &Value = &run.objects()[0];
        for key in keys.split_whitespace() {
            assert!(object.pointer(&format!("/{key}")).is_some(), "{command}: {key}");
        }
    }
}

#[test]
fn every_released_key_of_a_joint_cut_is_still_there() {
    let line = br#"{"bounds": [[0, 1], [0, 1]], "terms": [[0, 1]], "point": [0.5, 0.5, 0.4], "rows": [
        {"coefficients": [1, 1, 0], "lower": null, "upper": 1}]}"#;
    let line: Vec<u8> = line.iter().copied().filter(|&byte| byte != b'\n').collect();
    let object = Folder::empty().run_with_input("separate --json", &line).json();
    for key in ["result", "coefficients", "rhs", "shape", "depth"] {
        assert!(object.get(key).is_some(), "{key}");
    }
}
