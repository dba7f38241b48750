//! `bihull strength`.

use std::fs;

use crate::support::*;

/// A folder with a model under each name. Its optimum is 4, McCormick's bound 9.6 and the hull's 4.
fn models(names: &[&str]) -> Folder {
    let folder = Folder::empty();
    for path in names.iter().map(|name| folder.path(name)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::copy(repository().join("instances/one-product.lp"), path).unwrap();
    }
    folder
}

#[test]
fn root_bounds_are_compared_with_a_value_that_is_searched_for() {
    let done = models(&["a.lp"]).run("strength a.lp --json");
    let row = &done.objects()[0];
    for (key, value) in
        [("mccormick", 9.6), ("cones", 4.0), ("hull", 4.0), ("hull_closed", 1.0), ("bounded_products", 1.0)]
    {
        assert_within(&row[key], value, 1e-4);
    }
    assert!(
        done.code == Some(0)
            && row["file"] == "a.lp"
            && row["best_is_proved"] == true
            && row["error"].is_null()
    );
}

#[test]
fn a_solu_file_supplies_values_by_name() {
    let folder = models(&["a.1.lp", "b.lp", "c.lp"]);
    folder.write("v.solu", "# values\n=best= a.1 -1.6\n=bestdual= a.1 5\n=opt= b.lp 9.6\n=inf= c\n");
    let done = folder.run("strength . --json --solu v.solu");
    let rows = done.objects();
    assert_within(&rows[0]["hull_closed"], 0.5, 1e-4);
    assert!(
        rows[0]["best_is_proved"] == false && rows[1]["hull_closed"].is_null() && rows[2]["best"].is_null()
    );
    assert!(done.stderr.contains("b.lp: the hull's bound is past the known value"), "{}", done.stderr);

    folder.write("v.solu", "\n=opt= a four\n");
    folder.run("strength . --solu v.solu").fails(2, "v.solu:2: \"four\" is not a finite number");
}

#[test]
fn an_unreadable_file_does_not_end_the_run() {
    let folder = models(&["set/a.lp", "set/deeper/c.LP", "set/notes.txt"]);
    folder.write("set/b.lp", "Minimize\n obj: x +* y\nEnd\n");
    let done = folder
        .run("strength set gone.lp --json --csv out.csv --html out.html")
        .fails(2, "could not read 2 files");
    let failed: Vec<_> =
        done.objects().iter().map(|row| row["error"].is_string() && row["hull"].is_null()).collect();
    assert_eq!(failed, [false, true, false, true]);
    assert!(done.stderr.contains("b.lp:2"), "{}", done.stderr);
    let (page, error) = (folder.read("out.html"), done.objects()[1]["error"].as_str().unwrap().to_owned());
    assert!(error.contains('\n') && page.contains(&error), "{error}");
    assert_eq!(csv::Reader::from_path(folder.path("out.csv")).unwrap().records().flatten().count(), 4);
}

#[test]
fn tree_adds_four_searches() {
    let row = models(&["a.lp"]).run("strength a.lp --json --tree --tighten").objects().remove(0);
    for search in ["mccormick_auto", "hull_auto", "hull_product", "hull_factors"] {
        assert_eq!(row[format!("{search}_status")], "optimal");
        assert!(row[format!("{search}_nodes")].is_u64() && row[format!("{search}_seconds")].is_f64());
    }
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let name = "=<script>&,\"\u{1b}.lp";
    let folder = models(&[name]);
    let done = folder.run(&format!("strength {name} --tree --csv out.csv --html out.html"));
    assert!(done.code == Some(0) && !done.stdout.contains('\u{1b}'));
    let page = folder.read("out.html");
    assert!(page.contains("=&lt;script&gt;&amp;") && page.matches("<svg").count() == 4);
    assert!(["<script", "src=", "href=", "NaN"].iter().all(|text| !page.contains(text)));
    let row = csv::Reader::from_path(folder.path("out.csv")).unwrap().records().next().unwrap().unwrap();
    assert_eq!(row[0], format!("'{name}"));
}

#[test]
fn bad_arguments_are_refused_before_any_work() {
    let folder = models(&["a.lp", "b.lp", "empty/notes.txt"]);
    for (arguments, message) in [
        ("empty", "found no"),
        ("a.lp --html missing/out.html", "cannot write"),
        ("b.lp a.lp --csv b.lp", "cannot write"),
        ("a.lp --time-limit=-1", "seconds"),
    ] {
        let done = folder.run(&format!("strength {arguments}")).fails(2, message);
        assert_eq!(done.stdout, "");
    }
}
