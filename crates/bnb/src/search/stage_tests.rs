//! Stages on models whose optimum is known, with targets on both sides of it.

use bihull_model::{Expr, Kind, Model, Sense};
use bihull_presolve::{Lifted, Presolved};

use super::stages::run_stage;
use super::{Plugins, run_tree};
use crate::options::Options;
use crate::shared::{Run, Scope};

/// Reservoirs in a row: each turns a flow times a head into power, and its head falls with its flow and its spill.
fn cascade(random: &mut fastrand::Rng) -> Model {
    let (mut model, mut power, mut used) = (Model::new(), Expr::new(), Expr::new());
    for plant in 0..4 {
        let [flow, spill, head] = [("q", 4.0), ("s", 9.0), ("h", 9.0)].map(|(name, upper)| {
            model.add_variable(format!("{name}{plant}"), Kind::Continuous, 0.0, upper).unwrap()
        });
        let level = 5.0 + 3.0 * random.f64();
        model.add_row("", head + (0.2 + random.f64()) * flow + 0.5 * spill, level, level).unwrap();
        power += (1.0 + random.f64()) * (flow * head);
        used += flow + spill;
    }
    let inflow = 6.0 + 14.0 * random.f64();
    model.add_row("water", used, inflow, inflow).unwrap();
    model.set_objective(Sense::Maximize, power).unwrap();
    model
}

#[test]
fn a_stage_never_proves_more_than_the_optimum_even_if_it_is_cut_short() {
    let mut random = fastrand::Rng::with_seed(0);
    let (mut reached, mut beaten, mut cut_short) = (0, 0, 0);
    for _ in 0..150 {
        let model = cascade(&mut random);
        let (lifted, scope) = (Lifted::new(&model, &Default::default()).unwrap(), Scope::default());
        let search = |options: &Options, scope: &Scope| {
            run_tree(&lifted, options, &Plugins::default(), None, scope).ok()
        };
        let options = Options { threads: 1, ..Options::default() };
        let plain = Options { cuts: crate::Cuts::McCormick, ..options.clone() };
        let optimum = -search(&plain, &scope).unwrap().incumbent.unwrap().objective;

        let presolved = Presolved::new(&lifted, &scope.request(&options, false));
        let run = Run::new(&lifted, &options, &presolved, None, &scope);
        let target = optimum + [-1.0, -0.01, 0.01, 1.0][random.usize(..4)];
        let bound = run_stage(&run, target, [3e4, 1e8][random.usize(..2)], &search).unwrap().bound;
        assert!(bound <= optimum + 1e-6 && run.proved_bound() <= optimum + 1e-6, "{bound} passes {optimum}");
        reached += usize::from(bound >= target && run.proved_bound() >= target);
        beaten += usize::from(run.best_value().is_some_and(|value| value < target));
        cut_short += usize::from(bound < target.min(optimum) - 0.1);
    }
    assert!(reached > 20 && beaten > 20 && cut_short > 5, "{reached} {beaten} {cut_short}");
}
