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
    assert_eq!(lines[1..11], ["", "Options", "3", "1", "1", "0", "1", "0", "2", "2"]);
    assert_near(&lines[11].parse().unwrap(), 0.5);
    assert_near(&lines[12].parse().unwrap(), 4.0);
    assert_eq!(lines[13..], ["objno 0 0"]);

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
    assert_eq!(code("stub.nl -AMPL"), "400");
    assert_eq!(code("stub.nl -AMPL time_limit=60"), "0");
    folder.run("stub.nl -AMPL speed=11").fails(2, "no option `speed`; there are time_limit, ");
    folder.run("stub.nl -AMPL gap=tiny").fails(2, "zero or more");
}
