//! The report as one page that needs no other file.

use super::Args;
use super::measure::{Record, is_finished};
use super::search::Search;
use super::summary::Summary;
use super::table::{cells, headings};
use crate::hull::chart::{Axis, Chart, HULL_COLOUR, MCCORMICK_COLOUR, escape, figure};

const HEAD: &str = "<!doctype html>
<html lang='en'>
<meta charset='utf-8'>
<meta name='viewport' content='width=device-width, initial-scale=1'>
<title>The hull against McCormick</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: white; max-width: 100rem; margin: 2rem auto; padding: 0 1rem }
p { max-width: 50rem }
svg { width: min(100%, 23rem); height: auto }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .5rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #e8e8e8 }
.text { text-align: left; white-space: normal; overflow-wrap: anywhere; min-width: 14rem }
.unread { color: #a3261c; white-space: pre-wrap; font-family: monospace }
meter { width: 5rem }
</style>
<h1>The hull against McCormick</h1>
";

const KEY: &str = "<p>The four bounds are the root relaxation's with McCormick's inequalities, with the globally valid \
cones too, with the exact hull of each product, and with the joint hulls of products and rows. \
A percentage is the share of the gap between McCormick's bound and the best value \
that is closed. The hull can help only on <em>bounded</em> products: those whose own bounds are tighter than their \
factors imply.</p>\n";

pub(super) fn page(records: &[Record], args: &Args) -> String {
    let summary = Summary::new(records);
    let mut page = HEAD.to_owned();
    page += &format!("<p>{}</p>\n", summary.sentences().join("<br>"));
    page += &format!(
        "<p>Measured by bihull {} after {}, with a limit of {} s a run.</p>\n",
        env!("CARGO_PKG_VERSION"),
        if args.tighten { "tightening by optimisation" } else { "propagation" },
        args.time_limit.as_secs_f64(),
    );
    let rankings = [
        ranking("Gap closed by the hull", summary.closed.iter().map(|&[_, hull, _]| hull)),
        ranking("Gap closed by the joint hulls", summary.closed.iter().map(|&[.., joint]| joint)),
    ];
    let charts =
        rankings.into_iter().chain([against_bounded(&summary)]).chain(args.tree.then(|| trees(&summary)));
    page.extend(charts.map(|chart| figure("", &[], &[chart])));
    if args.tree {
        page += "<p>A hollow dot is a model that only one of the two searches finished. The other needs more nodes \
            than the plot shows.</p>\n";
    }
    page += "<h2>Models</h2>\n";
    page += KEY;
    if args.tree {
        page += "<p>The last four columns give nodes and time, by relaxation and branching rule.</p>\n";
    }
    page + &table(records, args.tree) + "</html>\n"
}

fn percentage(label: &'static str) -> Axis {
    Axis::linear(label, [0.0, 100.0])
}

/// For each share of the gap, on how many models at least that is closed.
fn ranking(title: &'static str, closed: impl Iterator<Item = f64>) -> Chart {
    let mut shares: Vec<f64> = closed.map(|share| 100.0 * share).collect();
    shares.sort_by(|a, b| b.total_cmp(a));
    let mut chart = Chart::new(
        title,
        percentage("% of models with a gap, best first"),
        percentage("% of the gap closed"),
    );
    let at = |rank: usize| 100.0 * rank as f64 / shares.len() as f64;
    let steps =
        shares.iter().enumerate().flat_map(|(rank, &share)| [[at(rank), share], [at(rank + 1), share]]);
    chart.area(&steps.chain([[100.0, 0.0], [0.0, 0.0]]).collect::<Vec<_>>(), HULL_COLOUR);
    chart
}

fn against_bounded(summary: &Summary) -> Chart {
    let mut chart = Chart::new(
        "Where it helps",
        percentage("% of products that are bounded"),
        percentage("% of the gap closed"),
    );
    for (file, strength) in &summary.models {
        let root = &strength.root;
        if let Some(share) = strength.closed(root.hull) {
            chart.dot(
                [100.0 * root.bounded_products as f64 / root.products.max(1) as f64, 100.0 * share],
                file,
            );
        }
    }
    chart
}

fn trees(summary: &Summary) -> Chart {
    let pairs =
        summary.models.iter().filter_map(|(file, strength)| Some((*file, strength.searches.first_chunk()?)));
    nodes(pairs.collect())
}

/// Each pair is a model's search without the hull and with it.
fn nodes(mut pairs: Vec<(&str, &[Search; 2])>) -> Chart {
    pairs.retain(|(_, pair)| pair.iter().any(is_finished));
    let counts = |pair: &[Search; 2]| pair.each_ref().map(|search| search.nodes as f64);
    let most = pairs.iter().flat_map(|(_, pair)| counts(pair)).fold(1.0, f64::max);
    let mut chart = Chart::new(
        "Nodes, where either finishes",
        Axis::logarithmic("with McCormick", most),
        Axis::logarithmic("with the hull", most),
    );
    chart.line(&[[1.0; 2], [f64::MAX; 2]], MCCORMICK_COLOUR);
    for (file, pair) in pairs {
        match pair.each_ref().map(is_finished) {
            [true, true] => chart.dot(counts(pair), file),
            [false, _] => chart.ring(counts(pair), &format!("{file}: only the hull finished")),
            [_, false] => chart.ring(counts(pair), &format!("{file}: only McCormick finished")),
        }
    }
    chart
}

fn table(records: &[Record], with_tree: bool) -> String {
    let headings = headings(with_tree);
    let row = |tag: &str, cells: &[String]| {
        cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
    };
    let mut table = format!(
        "<div class='wide'><table>\n<tr><th class='text'>file</th><th>gap closed</th>{}</tr>\n",
        row("th", &headings)
    );
    for record in records {
        let rest = match &record.result {
            Ok(strength) => {
                let meter = strength
                    .closed(strength.root.hull)
                    .map(|share| format!("<meter value='{share:.4}'></meter>"));
                format!("<td>{}</td>{}", meter.unwrap_or_default(), row("td", &cells(strength)))
            }
            Err(error) => {
                format!("<td class='text unread' colspan='{}'>{}</td>", headings.len() + 1, escape(error))
            }
        };
        table += &format!("<tr><td class='text'>{}</td>{rest}</tr>\n", escape(&record.file));
    }
    table + "</table></div>\n"
}

#[cfg(test)]
mod tests {
    use bihull_bnb::Status::{Optimal, TimeLimit};

    use super::*;

    #[test]
    fn the_plot_of_nodes_has_every_model_that_a_search_finished() {
        let pairs = [[Optimal, Optimal], [TimeLimit, Optimal], [Optimal, TimeLimit], [TimeLimit, TimeLimit]]
            .map(|pair| pair.map(|status| Search { status, objective: None, nodes: 9, seconds: 1.0 }));
        let svg = figure("", &[], &[nodes(["a", "b", "c", "d"].into_iter().zip(&pairs).collect())]);
        let notes: Vec<_> = svg.split("<title>").skip(1).filter_map(|rest| rest.split('<').next()).collect();
        assert_eq!(notes, ["a", "b: only the hull finished", "c: only McCormick finished"]);
    }
}
