//! The commands, their flags, and what they print.

use std::fs::File;
use std::process::Command;

use serde_json::json;

use crate::common::{Folder, Output, check, search_path, tracebound};

const COIN: &str = "let main p = emit (if flip p then \"h\" else \"t\"); emit \"done\"";
const DOOR: &str = "let main n =\n  emit \"open\";\n  if n = -2 && any_int () = -1 then emit \"slam\" else emit \"close\"";

fn coin_task() -> Folder {
    Folder::new()
        .with("coin.ml", COIN)
        .with("t.yaml", "program: coin.ml\nltlf: F h\ninputs: {p: 0.25}\nat-most: 1/4")
}

#[test]
fn a_flag_overrides_the_task_file() {
    let folder = coin_task().with("none.yaml", "{initial: a, transitions: {a: {_: a}}}");
    folder.check("t.yaml", &[]).assert_verdict("holds").assert_exactly("1/4");
    folder.check("t.yaml", &["--input", "p=0.5"]).assert_verdict("fails").assert_exactly("1/2");
    folder
        .check("t.yaml", &["--regex", "t done", "--at-most", "1 - p"])
        .assert_verdict("holds")
        .assert_exactly("3/4");
    folder.check("t.yaml", &["--spec", "none.yaml"]).assert_exactly("0");
    folder.check("t.yaml", &["--query", "Max_Reward"]).assert_exactly("0");
    folder.check("t.yaml", &["--at-least", "-1"]).assert_verdict("holds");
    folder.check("t.yaml", &["--regex", "h", "--ltlf", "h"]).assert_refused("cannot be used with");
}

#[test]
fn prefix_is_a_switch_that_may_take_a_value() {
    let folder =
        coin_task().with("p.yaml", "program: coin.ml\nregex: h\ninputs: {p: 0.25}\nprefix: true");
    folder.check("p.yaml", &[]).assert_exactly("1/4");
    folder.check("p.yaml", &["--prefix=false"]).assert_exactly("0");
    folder.check("p.yaml", &["--prefix", "false"]).assert_exactly("0");
    folder.run(&["check", "--prefix", "t.yaml", "--regex", "h", "--json"]).assert_exactly("1/4");
}

#[test]
fn standard_input_may_hold_a_program_or_a_task() {
    let folder = coin_task();
    for (file, value) in [("coin.ml", "1"), ("t.yaml", "1/4")] {
        let mut command = folder.command();
        command
            .args(["check", "-", "--json", "--input", "p=0.25"])
            .stdin(File::open(folder.path(file)).unwrap());
        Output::of(&mut command).assert_exactly(value);
    }
}

#[test]
fn json_has_the_documented_keys() {
    let mut answer =
        check(DOOR, &["--ltlf", "F slam", "--engine", "explore"]).assert_status(0).json();
    assert!(answer["seconds"].take().is_number());
    let witness = json!({"inputs": {"n": "-2"}, "choices": [-1], "trace": ["open", "slam"]});
    let expected = json!({
        "query": "exists", "lower": "1", "upper": "1", "verdict": null, "engine": "explore",
        "decided_by": {"lower": "explore", "upper": null},
        "seconds": null, "witness": witness, "lower_formula": null, "upper_formula": null,
        "fails_at": null, "unknown": null, "warnings": [],
    });
    assert_eq!(answer, expected);
}

#[test]
fn a_choice_of_any_size_is_a_json_integer() {
    let big = "123456789012345678901234567890";
    let output = check(
        &format!("let main () = assert (uniform_int {big} {big} < 0)"),
        &["--query", "asserts"],
    );
    assert!(output.assert_verdict("fails").stdout.contains(&format!("\"choices\":[{big}]")));
}

#[test]
fn a_false_claim_about_a_probability_says_where() {
    let program = "let main n = assume (uniform_int 1 4 <= n)";
    for claim in [["--at-most", "0.6"], ["--at-least", "n/4 + max(0, n - 2)/100"]] {
        let output = check(program, &[&claim[..], &["--assume", "0 <= n <= 3"]].concat());
        assert_eq!(output.assert_verdict("fails").json()["witness"]["inputs"], json!({"n": "3"}));
    }
}

#[test]
fn an_assumption_that_nothing_meets_is_pointed_out() {
    let program = "let main m n = assert (n > 0)";
    for (assume, engine) in [("1 > 2", "explore"), ("0 < n < 1", "auto"), ("m < n < m", "chc")] {
        let output =
            check(program, &["--query", "asserts", "--assume", assume, "--engine", engine]);
        assert!(
            output.assert_verdict("holds").stderr.contains("no input meets `assume`"),
            "{assume}"
        );
    }
}

#[test]
fn answers_for_people() {
    let recursive = "let rec main () = if flip 0.5 then (main (); main (); main ())";
    let folder = coin_task()
        .with("door.ml", DOOR)
        .with("golden.ml", recursive)
        .with("crash.ml", "let main l =\n  assert (l <> [true])");
    let commands: [&[&str]; 11] = [
        &["check", "t.yaml"],
        &["check", "t.yaml", "--at-least", "p + 1e-12"],
        &["check", "golden.ml"],
        &["check", "door.ml", "--ltlf", "F slam", "--at-most", "0", "--explain"],
        &["check", "crash.ml", "--query", "asserts"],
        &["run", "door.ml", "--ltlf", "F slam", "--input", "n=-2", "--choices", "-1,5"],
        &["run", "door.ml", "--input", "n=-2", "--choices", ""],
        &["run", "door.ml"],
        &["run", "t.yaml", "--choices", "2"],
        &["emit", "automaton", "door.ml", "--ltlf", "G (open -> F close)"],
        &["emit", "automaton", "door.ml", "--regex", "open close", "--format", "dot"],
    ];
    let show = |command: &&[&str]| {
        let Output { status, stdout, stderr } = folder.run(command);
        format!("$ {}\n{stderr}{stdout}exit {status}\n\n", command.join(" "))
    };
    insta::assert_snapshot!(commands.iter().map(show).collect::<String>());
}

#[test]
fn sampling_is_seeded_and_near_the_value() {
    let folder = coin_task();
    let sample =
        |seed| folder.run(&["run", "t.yaml", "--json", "--samples", "4000", "--seed", seed]).json();
    let (estimate, error) = (
        sample("7")["estimate"].as_f64().unwrap(),
        sample("7")["standard_error"].as_f64().unwrap(),
    );
    assert!((estimate - 0.25).abs() < 4.0 * error && error < 0.01);
    assert!(sample("7") == sample("7") && sample("7") != sample("8"));
}

#[test]
fn the_printed_command_replays_the_witness_whatever_the_names() {
    let name = "-it's $(touch made) `x` \u{1b}[2J.ml";
    let program =
        "let main s = if s = \"a'b $HOME\" && choose () then emit \"x\\n\\027]0;y; touch made\"";
    let folder = Folder::new().with(name, program);
    let output = folder.run(&["check", "--regex", ".", "--", name]);
    assert!(!output.assert_status(0).stdout.contains('\u{1b}'));
    let replay =
        output.stdout.lines().find_map(|line| line.trim().strip_prefix("replay:")).unwrap();
    let mut shell = Command::new("bash");
    shell.args(["-c", replay]).env("PATH", search_path(&[])).current_dir(folder.path(""));
    assert!(Output::of(&mut shell).assert_status(0).stdout.contains("terminated, accepted"));
    assert!(!folder.path("made").exists());
}

#[test]
fn a_task_file_cannot_name_a_command_or_an_output() {
    for key in ["solver", "templates", "certificate", "output"] {
        let folder = coin_task().with("t.yaml", format!("program: coin.ml\n{key}: mine.yaml"));
        folder.check("t.yaml", &[]).assert_refused("only the command line can set this");
    }
}

#[test]
fn a_solver_that_is_asked_for_has_to_be_there_even_if_it_is_not_needed() {
    coin_task()
        .check("t.yaml", &["--solver", "spacer,nonesuch"])
        .assert_refused("unknown solver `nonesuch`");
}

/// Checks with no solver but what the folder has in `bin`.
fn check_on_bare_machine(folder: &Folder, arguments: &[&str]) -> Output {
    let mut command = folder.command();
    command.env_clear().env("HOME", folder.path("")).env("PATH", folder.path("bin"));
    Output::of(command.arg("check").args(arguments))
}

#[test]
fn with_no_solver_explore_answers_and_an_unknown_says_how_to_get_one() {
    let walk = "let rec down n = if n > 0 then down (n - 1) else assert (n = 0)\nlet main n = down (abs n)";
    let folder = coin_task().with("walk.ml", walk);
    check_on_bare_machine(&folder, &["t.yaml", "--json"]).assert_verdict("holds");
    let output =
        check_on_bare_machine(&folder, &["walk.ml", "--query", "asserts", "--timeout", "3"]);
    for told in ["unknown whether no run crashes", "  explore: ", "solvers --install", "--input n="]
    {
        assert!(output.assert_status(3).stdout.contains(told), "{output:#?}");
    }
}

#[test]
fn a_witness_leaves_the_certificate_file_alone_and_says_so() {
    let folder = Folder::new().with("door.ml", DOOR).with("proof.smt2", "old");
    let output = folder
        .check("door.ml", &["--ltlf", "F slam", "--at-most", "0", "--certificate", "proof.smt2"]);
    assert!(output.assert_verdict("fails").stderr.contains("the witness is the evidence"));
    assert_eq!(folder.read("proof.smt2"), "old");
}

#[test]
fn colour_is_used_only_where_it_is_wanted() {
    let folder = coin_task();
    let is_coloured = |variables: &[(&str, &str)]| {
        let output = Output::of(
            folder
                .command()
                .args(["check", "t.yaml", "--ltlf", "!x"])
                .envs(variables.iter().copied()),
        );
        [output.stdout, output.stderr].map(|text| text.contains('\u{1b}'))
    };
    assert_eq!(is_coloured(&[]), [false; 2]);
    assert_eq!(is_coloured(&[("CLICOLOR_FORCE", "1")]), [true; 2]);
    assert_eq!(is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]), [false; 2]);
}

#[test]
fn a_folder_of_tasks_becomes_a_folder_of_scripts() {
    let folder = Folder::new()
        .with("in/door.ml", DOOR)
        .with("in/deep/slam.task.yaml", "program: ../door.ml\nltlf: F slam")
        .with("in/deep/._slam.task.yaml", "program: ../door.ml\nltlf: F slam")
        .with("in/unclaimed.task.yaml", "program: door.ml\nquery: max-reward");
    let output = folder.run(&["emit", "chc", "in", "-o", "out"]);
    assert!(output.assert_status(0).stderr.contains("skipped unclaimed"), "{output:#?}");
    assert_eq!(
        folder.read("out/deep/slam.smt2"),
        folder.run(&["emit", "chc", "in/deep/slam.task.yaml"]).stdout
    );
    assert!(output.stderr.contains("wrote 1 of 2 tasks"), "a hidden file is no task: {output:#?}");
    assert!(!folder.path("out/unclaimed.smt2").exists());
    folder.run(&["emit", "chc", "in"]).assert_refused("needs `-o FOLDER`");
}

#[test]
fn wrong_options_are_usage_errors() {
    let cases = [
        ("--timeout", "soon"),
        ("--timeout", "1,5"),
        ("--memory", "2 bananas"),
        ("--precision", "1/0"),
        ("--engine", "best"),
        ("--input", "p"),
    ];
    for (flag, value) in cases {
        coin_task().check("t.yaml", &[flag, value]).assert_refused(flag);
    }
    coin_task().check("t.yaml", &["--timeout", "1e300", "--memory", "1e30T"]).assert_status(0);
}

#[test]
fn the_version_the_completions_and_the_solvers_are_printed() {
    assert_eq!(
        tracebound(&["--version"]).stdout,
        format!("tracebound {}\n", env!("CARGO_PKG_VERSION"))
    );
    for shell in ["bash", "zsh", "fish"] {
        assert!(tracebound(&["completions", shell]).stdout.contains("max-reward"));
    }
    let solvers = tracebound(&["solvers", "--json"]).json();
    assert!(solvers[0]["name"] == "spacer" && solvers[0]["version"].is_string(), "{solvers}");
}
