//! The one list of techniques. A constructor declines a problem that it cannot help with.

use bihull_local::{
    Alternation, Coordinate, Dives, Heuristic, LocalSearch, Multistart, Neighbourhoods, Pump, Setting,
    SlpHeuristic, TabuSearch, TrivialPoints,
};
use bihull_problem::problem::Problem;
use bihull_solver::Engine;

use crate::branch::{self, BranchingRule};
use crate::joint_hulls::Kind;
use crate::options::{Cuts, JOINT_HULLS, Options};
use crate::relaxation::PDHG;
use crate::relaxation::semidefinite::SDP;
use crate::separate::{Eigenvectors, ImpliedBounds, MirCuts, OddCycles, RltCuts, Tangents};
use crate::separate::{HullCuts, JointCuts, Separator};
use crate::shared::Run;
use crate::technique::Technique;
use crate::tighten::{Obbt, Probing, ReducedCost, Tightener};

type Entry<T> = (&'static str, fn(&Problem) -> Option<Box<T>>);
pub(super) type HeuristicEntry = (&'static str, fn(&Setting<'_>) -> Option<Box<dyn Heuristic>>);

/// The separators that can be switched off, and that run ever more seldom while their cuts do not pay.
const SEPARATORS: &[Entry<dyn Separator>] = &[
    ("odd-cycle", OddCycles::create),
    ("eigenvector", Eigenvectors::create),
    ("rlt", RltCuts::create),
    ("implied-bounds", ImpliedBounds::create),
    ("mir", MirCuts::create),
];

/// In order of cost.
const TIGHTENERS: &[Entry<dyn Tightener>] =
    &[("reduced-cost", |_| Some(Box::new(ReducedCost))), ("probing", Probing::create), (OBBT, Obbt::create)];

pub(super) const HEURISTICS: &[HeuristicEntry] = &[
    ("coordinate-search", Coordinate::create),
    ("tabu-search", TabuSearch::create),
    ("alternation", Alternation::create),
    ("slp", SlpHeuristic::create),
    ("local-search", LocalSearch::create),
    ("dives", Dives::create),
    ("pump", Pump::create),
    ("multistart", Multistart::create),
    ("neighbourhoods", Neighbourhoods::create),
];

/// A large model's first solve may outlast the time limit. These need no relaxation, and go before it.
pub(super) const EARLY_HEURISTICS: &[HeuristicEntry] = &[
    ("coordinate-search", Coordinate::create),
    ("trivial-points", TrivialPoints::create),
    ("tabu-search", TabuSearch::create),
    ("local-search", |setting| LocalSearch::create(setting).filter(|_| needs_early_descent(setting.problem))),
    ("slp", SlpHeuristic::create),
];

/// On a linear program a descent would only do the relaxation's work, without its bound.
fn needs_early_descent(problem: &Problem) -> bool {
    problem.is_large()
        && !(problem.products.is_empty()
            && problem.functions.is_empty()
            && problem.integers().next().is_none())
}

/// These run on idle threads beside the root. They need no relaxation, and gain from every further attempt.
pub(super) const CONCURRENT_HEURISTICS: &[HeuristicEntry] = &[
    ("coordinate-search", Coordinate::create),
    ("tabu-search", TabuSearch::create),
    ("dives", Dives::create),
    ("pump", Pump::create),
    ("multistart", Multistart::create),
];

pub(crate) const OBBT: &str = "obbt";
pub(crate) const PROJECTION_OBBT: &str = "projection-obbt";
pub(super) const CONVEX_ROOT: &str = "convex-root";
pub(super) const POLISH: &str = "polish";
pub(super) const STAGED_CUTOFFS: &str = "staged-cutoffs";
pub(super) const COMPONENTS: &str = "components";

/// Released names, each with the present name of its technique.
pub const TECHNIQUE_ALIASES: [(&str, &str); 5] = [
    ("optimisation", OBBT),
    ("rounding", "mir"),
    ("linear-steps", "slp"),
    ("big-m", "coefficient-tightening"),
    ("first-order", PDHG),
];

/// Released names of techniques that were removed. Switching one off does nothing.
pub const REMOVED_TECHNIQUES: [&str; 1] = ["gomory"];

/// The names that [`Options::disabled`](crate::Options::disabled) accepts: those of the techniques, and then the
/// names that only earlier releases used.
pub fn techniques() -> Vec<&'static str> {
    let mut names: Vec<&'static str> = bihull_presolve::names().collect();
    names.extend(SEPARATORS.iter().map(|entry| entry.0));
    names.extend(TIGHTENERS.iter().map(|entry| entry.0));
    for &(name, _) in HEURISTICS.iter().chain(EARLY_HEURISTICS) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.extend([JOINT_HULLS, CONVEX_ROOT, PDHG, SDP, COMPONENTS, branch::STRONG]);
    names.extend([PROJECTION_OBBT, POLISH, STAGED_CUTOFFS]);
    names.extend(TECHNIQUE_ALIASES.map(|(alias, _)| alias));
    names.extend(REMOVED_TECHNIQUES);
    names
}

/// The techniques whose steps a proof can express. Heuristics only offer points, so they stay on too.
const PROVABLE: [&str; 11] = [
    "implied-products",
    "squares",
    "odd-cycle",
    "eigenvector",
    "rlt",
    "mir",
    "reduced-cost",
    "probing",
    OBBT,
    branch::STRONG,
    POLISH,
];

/// `options` for a run that is to be proved: one thread, the simplex, and only what the proof can express.
pub(super) fn provable(options: &Options) -> Options {
    let is_heuristic = |name: &str| HEURISTICS.iter().chain(EARLY_HEURISTICS).any(|entry| entry.0 == name);
    let is_old = |name: &str| {
        TECHNIQUE_ALIASES.iter().any(|alias| alias.0 == name) || REMOVED_TECHNIQUES.contains(&name)
    };
    let mut off = techniques();
    off.retain(|name| options.uses(name) && !(PROVABLE.contains(name) || is_heuristic(name) || is_old(name)));
    log::info!("For the proof: one thread, the simplex, and without {}.", off.join(", "));
    let mut options = Options { threads: 1, engine: Engine::Simplex, ..options.clone() };
    options.disabled.extend(off.into_iter().map(String::from));
    options
}

/// The entries that are switched on and that `make` does not decline.
fn enabled<M, T: ?Sized>(
    entries: &[(&'static str, M)],
    run: &Run<'_>,
    make: impl Fn(&M) -> Option<Box<T>>,
) -> Vec<Technique<T>> {
    let entries = entries.iter().filter(|(name, _)| run.options.uses(name) && !run.is_stopped());
    entries.filter_map(|(name, constructor)| Some(Technique::new(name, make(constructor)?))).collect()
}

/// The separators that relax the products themselves, and run at every node.
pub(crate) fn essential_separators<'p>(
    problem: &Problem,
    relaxation: Cuts,
) -> Vec<Technique<dyn Separator + 'p>> {
    let mut separators: Vec<Technique<dyn Separator>> =
        vec![Technique::new("tangent", Box::new(Tangents::new(problem)))];
    if relaxation == Cuts::Hull {
        separators.push(Technique::new("hull", Box::new(HullCuts)));
    }
    separators
}

/// One for each kind of set, so that each runs at its own pace.
pub(crate) fn joint_separators<'p>(is_thorough: bool) -> impl Iterator<Item = Technique<dyn Separator + 'p>> {
    Kind::USUAL.into_iter().map(move |kind| joint_separator(kind, is_thorough))
}

fn joint_separator<'p>(kind: Kind, is_thorough: bool) -> Technique<dyn Separator + 'p> {
    Technique::new(JOINT_HULLS, Box::new(JointCuts::new(kind, is_thorough)))
}

pub(super) fn optional_separators<'p>(run: &Run<'_>) -> Vec<Technique<dyn Separator + 'p>> {
    let mut separators =
        enabled(SEPARATORS, run, |create| Some(create(run.problem())? as Box<dyn Separator + 'p>));
    separators.extend(joint_separators(false).filter(|_| run.uses_joint_hulls()));
    if run.uses_joint_hulls() && run.scope.is_stage {
        separators.push(joint_separator(Kind::WideRow, false));
    }
    separators
}

pub(super) fn tighteners(run: &Run<'_>) -> Vec<Technique<dyn Tightener>> {
    enabled(TIGHTENERS, run, |create| create(run.problem()))
}

pub(super) fn heuristics(entries: &[HeuristicEntry], run: &Run<'_>) -> Vec<Technique<dyn Heuristic>> {
    let setting = Setting { problem: run.problem(), is_inner: run.scope.work_limit.is_some() };
    enabled(entries, run, |create| create(&setting))
}

type Factory<'a, T> = Box<dyn Fn() -> Box<T> + Send + Sync + 'a>;

/// The caller's own techniques, as makers of an instance for each worker.
#[derive(Default)]
pub(crate) struct Plugins<'a> {
    pub separators: Vec<Factory<'a, dyn Separator + 'a>>,
    pub rules: Vec<Factory<'a, dyn BranchingRule + 'a>>,
}

impl<'p> Plugins<'p> {
    pub(super) fn make_separators(&self) -> impl Iterator<Item = Technique<dyn Separator + 'p>> {
        self.separators.iter().map(|make| Technique::new("own-separator", make()))
    }

    pub(super) fn make_rules(&self) -> Vec<Technique<dyn BranchingRule + 'p>> {
        self.rules.iter().map(|make| Technique::new("own-branching", make())).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.separators.is_empty() && self.rules.is_empty()
    }
}
