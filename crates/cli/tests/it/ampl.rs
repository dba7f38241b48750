use crate::support::*;

/// Maximises 3y - x² + 4x over x in [0, 3] and the integers y in [0, 5], with `x + y <= 4.5`.
const STUB: &str = "g3 1 1 0\n2 1 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 1 0 0 0\n2 2\n0 0\n0 0 0 0 0\n\
                    C0\nn0\nO0 1\no16\no5\nv0\nn2\nr\n1 4.5\nb\n0 0 3\n0 0 5\nk1\n1\nJ0 2\n0 1\n1 1\nG0 2\n0 4\n1 3\n";

#[test]
fn a_lone_v_prints_the_version() {
    assert_eq!(
        Folder::new().run("-v").succeeds().stdout,
        concat!("bihull ", env!("CARGO_PKG_VERSION"), "\n")
    );
}

#[test]
fn the_answer_has_the_counts_the_point_and_the_code() {
    let folder = Folder::new();
    folder.write("stub.1.nl", STUB);
    folder.run("stub.1 -AMPL").succeeds();
    let answer = folder.read("stub.1.sol");
    let lines: Vec<&str> = answer.lines().collect();
    assert!(lines[0].contains("status optimal, objective 13.7"), "{answer}");
    assert_eq!(lines[1..11], ["", "Options", "3", "1", "1", "0", "1", "1", "2", "2"]);
    assert_near(&lines[12].parse().unwrap(), 0.5);
    assert_near(&lines[13].parse().unwrap(), 4.0);
    assert_eq!(lines[14..], ["objno 0 0"]);

    // The dual is the slope of the optimum in the row's side.
    let optimum = |side: &str| {
        folder.write("moved.nl", &STUB.replace("1 4.5", side));
        folder.run("solve moved.nl --json").json()["objective"].as_f64().unwrap()
    };
    let slope = (optimum("1 4.51") - optimum("1 4.49")) / 0.02;
    assert!(slope != 0.0 && (lines[11].parse::<f64>().unwrap() - slope).abs() < 1e-3, "{answer} {slope}");
    folder.run("stub.1 -AMPL duals=0").succeeds();
    assert!(folder.read("stub.1.sol").contains("\n1\n0\n2\n2\n"));

    folder.write("stub.1.nl", &STUB.replace("1 4.5", "1 -1"));
    folder.run("stub.1.nl -AMPL").succeeds();
    assert!(folder.read("stub.1.sol").ends_with("\n2\n0\nobjno 0 200\n"));
}

#[test]
fn options_come_from_the_environment_and_then_the_command_line() {
    let folder = Folder::new();
    folder.write("stub.nl", STUB);
    let code = |arguments: &str| {
        let mut command = folder.command(arguments);
        command.env("bihull_options", "cuts=\"mccormick\" outlev 0 TimeLim = 0");
        assert_eq!(Run::from(command.output().unwrap()).succeeds().stderr, "");
        folder.read("stub.sol").split_whitespace().last().unwrap().to_owned()
    };
    assert_eq!(code("stub.nl -AMPL"), "470");
    assert_eq!(code("stub.nl -AMPL time_limit=60"), "0");
    folder.run("stub.nl -AMPL speed=11").fails(2, "no option `speed`; there are time_limit, ");
    folder.run("stub.nl -AMPL gap=tiny").fails(2, "zero or more");
}

#[test]
fn an_argument_may_hold_several_options_quotes_or_a_value_with_blanks() {
    let folder = Folder::empty();
    folder.write("stub.nl", STUB);
    folder.write("Ann's plan.sol", "x0 1\nx1 1\n");
    let answer = |options: &[&str]| {
        Run::from(folder.command("stub -AMPL").args(options).output().unwrap()).succeeds();
        folder.read("stub.sol")
    };
    assert!(answer(&["cuts=\"mccormick\"", "node_limit=1e6 threads 1.0 gap = 0.001"]).ends_with(" 0\n"));
    let stopped = answer(&["start=Ann's plan.sol", "outlev=0 node_limit=0"]);
    assert!(stopped.contains("node limit, feasible solution") && stopped.ends_with(" 401\n"), "{stopped}");
    folder.run("stub -AMPL node_limit=1.5").fails(2, "1.5");
}

#[test]
fn a_time_limit_says_whether_there_is_a_point() {
    let folder = Folder::empty();
    folder.write("stub.nl", STUB);
    folder.run("stub -AMPL time_limit=0").succeeds();
    let answer = folder.read("stub.sol");
    assert!(answer.contains("time limit, no solution") && answer.ends_with("\n0\nobjno 0 470\n"), "{answer}");
}

#[test]
fn without_the_ampl_flag_wantsol_and_s_choose_the_output() {
    let folder = Folder::empty();
    folder.write("stub.nl", STUB);
    assert!(folder.run("stub").succeeds().stdout.contains("status optimal"));
    let values = folder.run("stub.nl wantsol=10 version").succeeds().stdout;
    let names: Vec<&str> = values.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names, ["bihull", "x0", "x1"]);
    assert!(!folder.path("stub.sol").exists());
    for arguments in ["-s stub", "stub wantsol=1"] {
        folder.run(arguments).succeeds();
        assert!(folder.read("stub.sol").ends_with("objno 0 0\n"));
        std::fs::remove_file(folder.path("stub.sol")).unwrap();
    }
    assert!(folder.run("-=").succeeds().stdout.contains("\nwantsol "));
    assert!(folder.run("-?").succeeds().stdout.starts_with("usage: "));
    folder.run("slove").fails(2, "unrecognized subcommand");
}

#[test]
fn objno_chooses_the_objective() {
    let folder = Folder::empty();
    folder.write("stub.nl", &STUB.replace("2 1 1 0 0", "2 1 2 0 0").replace("r\n", "O1 1\nv0\nr\n"));
    for (number, objective, last) in [(0, "objective 0,", "objno -1 0\n"), (2, "objective 3,", "objno 1 0\n")]
    {
        folder.run(&format!("stub -AMPL objno={number}")).succeeds();
        let answer = folder.read("stub.sol");
        assert!(answer.contains(objective) && answer.ends_with(last), "{answer}");
    }
    folder.run("stub -AMPL objno=3").fails(2, "no objective 3");
}
