//! Optimising over the conic descriptions with Clarabel gives the support function.

use std::collections::HashSet;

use bihull_cuts::{Case, Cone, Hull};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use crate::random::cases;
use crate::{assert_near, dot, hull, value};

fn minimise(
    hull: &Hull,
    normal: [f64; 3],
    equalities: &[Vec<f64>],
    inequalities: &[Vec<f64>],
    cones: &[[Vec<f64>; 3]],
) -> f64 {
    let rows: Vec<&Vec<f64>> = equalities.iter().chain(inequalities).chain(cones.iter().flatten()).collect();
    let n = rows[0].len() - 1;
    // Clarabel needs variables of about unit size.
    let tight = hull.bounds().unwrap();
    let [x, y, z] = [tight.x(), tight.y(), tight.z()]
        .map(|[low, high]| Some(high.max(-low)).filter(|v| v.is_finite()).unwrap_or(1.0));
    let scaled = |row: &[f64], sign: f64| -> Vec<f64> {
        row.iter()
            .zip([x, y, z].into_iter().chain([x, y, z, 1.0].into_iter().cycle()))
            .map(|(a, unit)| sign * a * unit)
            .collect()
    };
    let matrix: Vec<Vec<f64>> = rows.iter().map(|row| scaled(&row[..n], -1.0)).collect();
    let constants: Vec<f64> = rows.iter().map(|row| row[n]).collect();
    let mut kinds = vec![
        SupportedConeT::ZeroConeT(equalities.len()),
        SupportedConeT::NonnegativeConeT(inequalities.len()),
    ];
    kinds.extend(cones.iter().map(|_| SupportedConeT::SecondOrderConeT(3)));
    let mut costs = scaled(&normal, 1.0);
    costs.resize(n, 0.0);
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let mut solver = DefaultSolver::new(
        &CscMatrix::zeros((n, n)),
        &costs,
        &CscMatrix::from(&matrix),
        &constants,
        &kinds,
        settings,
    )
    .unwrap();
    solver.solve();
    assert!(
        matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved),
        "{:?}",
        solver.solution.status
    );
    solver.solution.obj_val
}

/// The minimum over the hull's facets and these cones.
pub fn minimise_within(hull: &Hull, cones: impl Iterator<Item = Cone>, normal: [f64; 3]) -> f64 {
    let facets: Vec<_> = hull.facets().map(Vec::from).collect();
    minimise(hull, normal, &[], &facets, &cones.map(|cone| cone.rows().map(Vec::from)).collect::<Vec<_>>())
}

#[test]
fn the_formulation_has_the_support_function_of_the_hull() {
    let mut seen = HashSet::new();
    cases(700, |random| {
        let bounds = if random.0.u8(..4) > 0 { random.ordinary() } else { random.unbounded() };
        let hull = Hull::new(&bounds);
        let (formulation, normal) = (hull.formulation(), random.normal(&hull.bounds().unwrap()));
        let normal = normal.map(|a| a / dot(normal, normal).sqrt());
        // Along an unbounded box a minimum need not be attained, unless it survives a tilt of the normal.
        let tilted = (0..6).map(|i| {
            hull.support([0, 1, 2].map(|j| normal[j] + [0.01, -0.01][i / 3] * f64::from(i % 3 == j)))
        });
        if tilted.sum::<f64>().is_finite() {
            let least = hull.support(normal);
            let found = minimise(
                &hull,
                normal,
                formulation.equalities(),
                formulation.inequalities(),
                formulation.cones(),
            );
            assert!(
                (found - least).abs() < 1e-5 * (1.0 + least.abs()),
                "{found} for {least}: {normal:?} in {bounds:?}"
            );
            seen.insert(hull.case().to_string());
        }
    });
    assert_eq!(seen.len(), 10, "{seen:?}");
}

#[test]
fn global_cones_are_the_hull_unless_it_is_banded() {
    cases(300, |random| {
        let hull = Hull::new(&random.ordinary());
        let normal = random.normal(&hull.bounds().unwrap());
        let (least, found) = (hull.support(normal), minimise_within(&hull, hull.cones(), normal));
        let excess = (found - least) / (1.0 + least.abs());
        assert!(
            excess < 1e-5 && (excess > -1e-5 || matches!(hull.case(), Case::Banded { .. })),
            "{normal:?} in {hull:?}"
        );
    });
}

#[test]
fn a_regional_cone_is_the_envelope_over_its_region() {
    let mut tight_cones = 0;
    cases(4000, |random| {
        let hull = Hull::new(&if random.0.bool() { random.ordinary() } else { random.unbounded() });
        let [x, y, _] = random.point(&hull.bounds().unwrap());
        for z in hull.envelope(x, y).into_iter().flatten().filter(|z| z.is_finite()) {
            let (point, parts) = ([x, y, z], hull.regional_cones());
            let applicable =
                parts.iter().filter(|part| part.region().iter().all(|&row| value(row, point) >= 0.0));
            let slacks = applicable
                .map(|part| part.cone().rows().map(|row| value(row, point)))
                .map(|[r0, r1, r2]| r0 - r1.hypot(r2));
            let of_cones = slacks.fold(f64::INFINITY, f64::min);
            let slack = hull.facets().map(|row| value(row, point)).fold(of_cones, f64::min);
            assert!(slack.abs() < 1e-6, "{slack} at {point:?} in {hull:?}");
            tight_cones += usize::from(of_cones < 1e-6);
        }
    });
    assert!(tight_cones > 500);
}

#[test]
fn cones_are_well_scaled_on_narrow_and_on_distant_boxes() {
    for (low, high) in [(0.0, 1e-6), (1e6, 2e6), (1000.0, 1001.0)] {
        let at = |share: f64| low + share * (high - low);
        for z in [
            [at(0.3) * at(0.3), f64::INFINITY],
            [0.0, at(0.7) * at(0.7)],
            [at(0.3) * at(0.3), at(0.7) * at(0.7)],
        ] {
            let hull = hull([low, high, low, high, z[0], z[1]]);
            let [bottom, top] = hull.envelope(at(0.5), at(0.5)).unwrap();
            let slack = |z: f64| {
                let rows = hull.cones().map(|cone| cone.rows().map(|row| value(row, [at(0.5), at(0.5), z])));
                rows.map(|[r0, r1, r2]| r0 - r1.hypot(r2)).fold(f64::INFINITY, f64::min)
            };
            assert_near(slack(top), 0.0, 1e-6);
            assert!((0.01..2.0).contains(&slack(bottom)), "{} in {hull:?}", slack(bottom));
        }
    }
}
