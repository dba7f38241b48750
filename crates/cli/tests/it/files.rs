use std::fs::File;

use crate::support::*;

#[test]
fn a_model_survives_conversion_compression_and_standard_input() {
    let folder = Folder::new();
    folder.run("convert instances/floor-plan.lp plan.MPS.gz").succeeds();
    let input = File::open(folder.path("plan.MPS.gz")).unwrap();
    let piped = Run::from(folder.command("convert - -").stdin(input).output().unwrap()).succeeds();
    let copy = bihull_model::read_from(piped.stdout.as_bytes(), "copy", None).unwrap();
    assert_eq!(copy, bihull_model::read(folder.path("instances/floor-plan.lp")).unwrap());
    folder.run("convert instances/floor-plan.lp plan.txt").fails(2, "--to");
}

#[test]
fn check_names_what_is_violated_and_exits_1() {
    let folder = Folder::new();
    folder.write("point.sol", "x 11\ny 1\n");
    let run = folder.run("check instances/one-product.lp point.sol").fails(1, "not feasible");
    let expected = "feasible           no\nobjective          18\nworst bound        x is off by 1\n\
                    worst row          cap is off by 7\nworst integrality  met\n";
    assert_eq!(run.stdout, expected);
}

#[test]
fn general_constraints_are_solved_with_their_writers_meaning() {
    let folder = Folder::empty();
    for (objective, sections, optimum) in [
        ("y - x", "General Constraints\n y = MAX ( x , z , 2.5 )", 0.0),
        ("- y", "General Constraints\n y = MIN ( x , z , 2.5 )", -2.5),
        ("y", "Subject To\n 3 x + 4 z >= 10\nGeneral Constraints\n y = NORM ( 2 ) ( x , z )", 2.0),
        ("y", "Subject To\n x + z >= 5\nGeneral Constraints\n y = NORM ( 0 ) ( x , z )", 2.0),
        ("y", "General Constraints\n y = POLY ( 1 x ^ 3 - 3 x ^ 1 )", -52.0),
        ("y", "General Constraints\n y = PWL ( x ) : (0, 0) (1, 1) (1, 5) (2, 2)", -4.0),
        ("- y", "General Constraints\n y = PWL ( x ) : (0, 0) (1, 1) (1, 5) (2, 2)", -5.0),
        ("__pwl(x) + z", "PWLObj\n x: (0, 3) (1, -1) (2, 6)", -1.0),
        ("- 3 z", "Nonlinear Objective\n( POW , -1 , -1 ) ( VARIABLE , z , 0 ) ( CONSTANT , 3 , 0 )", -2.0),
    ] {
        let bounds = "Bounds\n -4 <= x <= 4\n z <= 4\n y free";
        folder.write("m.lp", &format!("Minimize\n {objective}\n{sections}\n{bounds}\nEnd"));
        let result = folder.run("solve m.lp --json --solution m.sol").json();
        assert_eq!(result["status"], "optimal", "{sections}");
        assert_near(&result["objective"], optimum);
        folder.run("check m.lp m.sol").succeeds();
    }
}

#[test]
fn a_solu_file_is_read_in_any_encoding_and_with_any_line_ends() {
    let folder = Folder::empty();
    folder.write("a.lp", "Maximize\n x + y\nSubject To\n [ x * y ] <= 1\nBounds\n x <= 2\n y <= 2\nEnd");
    let text = "# r\u{e9}sum\u{e9}\r=best= a 2.25 # a guess\r";
    let utf16 = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin1 = text.chars().map(|letter| letter as u8).collect();
    for bytes in [text.as_bytes().to_vec(), utf16, latin1] {
        std::fs::write(folder.path("known.solu"), bytes).unwrap();
        assert_eq!(
            folder.run("strength a.lp --json --solu known.solu").succeeds().objects()[0]["best"],
            2.25
        );
    }
}

#[test]
fn an_unwritable_solution_path_is_reported_before_the_model_is_read() {
    let folder = Folder::new();
    folder.write("bad.lp", "not a model");
    for path in ["missing/best.sol", "instances", "new/", "bad.lp", &"long".repeat(100)] {
        folder.run(&format!("solve bad.lp --solution {path}")).fails(2, &format!("cannot write {path}: "));
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2, "something was left behind");
}

#[test]
fn an_old_solution_file_stays_when_there_is_no_new_one() {
    let folder = Folder::new();
    folder.write("best.sol", "old");
    let run = folder.run("solve instances/infeasible-plot.lp --solution best.sol").succeeds();
    assert!(run.stderr.contains("best.sol was not written"), "{run:?}");
    assert_eq!(folder.read("best.sol"), "old");
}

#[cfg(unix)]
#[test]
fn a_solution_is_written_through_a_link_and_keeps_the_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    folder.write("real.sol", "old");
    std::fs::set_permissions(folder.path("real.sol"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.sol", folder.path("link.sol")).unwrap();
    folder.run("solve instances/one-product.lp --solution link.sol").succeeds();
    assert!(folder.read("real.sol").starts_with("# Objective value = "));
    assert_eq!(folder.path("real.sol").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_closed_pipe_gives_a_message_and_the_solution_is_still_saved() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command("solve instances/one-product.lp --solution best.sol");
    Run::from(command.stdout(writer.try_clone().unwrap()).output().unwrap())
        .fails(1, "cannot write the output");
    folder.run("check instances/one-product.lp best.sol").succeeds();
    assert_eq!(command.stderr(writer).status().unwrap().code(), Some(1));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_a_message_and_the_solution_is_still_printed() {
    let folder = Folder::new();
    let run = folder
        .run("solve instances/floor-plan.lp --gap 1 --solution /dev/full")
        .fails(1, "cannot write /dev/full");
    assert!(run.stdout.contains("\nw_hall "), "{run:?}");
}

#[test]
fn logic_is_converted_solved_and_checked_and_a_root_is_refused_by_the_writers() {
    let folder = Folder::empty();
    folder.write(
        "set.lp",
        "max\n 2 x + 3 y\nbounds\n x <= 5\n 2 <= y <= 3\nsemi\n y\nsos\n one: S1:: x:1 y:2\nend",
    );
    folder.run("convert set.lp set.mps").succeeds();
    let result = folder.run("solve set.mps --json --solution best.sol").json();
    assert_eq!(result["solution"], serde_json::json!({ "x": 5.0, "y": 0.0 }));
    folder.run("check set.lp best.sol").succeeds();
    folder.write("both.sol", "x 5\ny 3\n");
    assert!(folder.run("check set.lp both.sol").fails(1, "not feasible").stdout.contains("one is off by 3"));

    let header = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0";
    folder.write("root.nl", &format!("{header}\nO0 1\no39\nv0\nb\n0 -1 4\n"));
    folder.run("convert root.nl root.lp").fails(2, "root.nl: the objective: the LP format cannot hold");
    assert!(!folder.path("root.lp").exists());
    assert_near(&folder.run("solve root.nl --json").json()["objective"], 2.0);
}

#[test]
fn a_model_is_converted_to_nl_with_its_names() {
    let folder = Folder::new();
    folder.run("convert instances/haverly1.lp pool.nl.gz --portable").succeeds();
    let name = folder.read("pool.col").lines().next().unwrap().to_owned();
    assert!(folder.read("instances/haverly1.lp").contains(&name));
    assert!(folder.run("solve pool.nl.gz --json").succeeds().stdout.contains(&format!("\"{name}\"")));
    folder.run("convert pool.nl.gz pool.nl").fails(2, "pool.col: it is the model's own file");
    folder.run("convert pool.nl.gz pool.lp --portable").fails(2, "only for the .nl format");
}
