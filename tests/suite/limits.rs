//! Past a limit, the work ends cleanly and says which limit it was.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::common::{Folder, Number, Output, check, check_for, number, terminal};

const EMITS: &str = "let main () = emit \"a\"; emit \"b\"";
/// Its value is 1/2, and its states have no end.
const ENDLESS: &str = "let rec up n = if n < 0 then () else (ignore (flip 0.5); up (n + 1))\nlet main () = if flip 0.5 then up 0";

fn check_task(keys: &str) -> Output {
    Folder::new()
        .with("p.ml", EMITS)
        .with("t.yaml", format!("program: p.ml\n{keys}"))
        .check("t.yaml", &[])
}

fn nested(opening: &str, core: &str, closing: &str) -> String {
    format!("{}{core}{}", opening.repeat(1_000_000), closing.repeat(1_000_000))
}

#[test]
fn deep_nesting_is_refused_in_every_language() {
    let tasks = [
        format!("regex: {}", nested("(", "a", ")")),
        format!("regex: {}", nested("", "a", "*")),
        format!("ltlf: {}", nested("(", "a", ")")),
        format!("ltlf: {}", nested("X ", "a", "")),
        format!("ltl: {} a", "GF".repeat(100_000)),
        format!("at-most: {}", nested("(", "1", ")")),
        format!("at-most: {}", nested("-", "1", "")),
        format!("at-most: {}", nested("1^", "1", "")),
        format!("spec: {}", nested("[", "", "]")),
    ];
    for task in tasks {
        assert!(check_task(&task).assert_refused("levels of nesting").stderr.len() < 1_000);
    }
    check(&format!("let main () = {}", nested("(", "()", ")")), &[]).assert_refused("limit");
}

#[test]
fn huge_specifications_and_numbers_are_refused() {
    check_task("regex: .* a .{40}").assert_refused("limit of 100000 automaton states");
    check_task(&format!("ltlf: F (a & {}b)", "X ".repeat(40))).assert_refused("past the limit");
    check_task(&format!("ltl: F (a & {}b)", "X ".repeat(40)))
        .assert_refused("one requirement at a time");
    for regex in ["a{99999999999999999999999}", "((a{1000}){1000}){1000}", "(){999999999999}"] {
        check_task(&format!("regex: {regex}")).assert_refused("limit of 1000000 parts");
    }
    for claim in ["9^9^9^9", "1e99999999999"] {
        check_task(&format!("at-most: {claim}")).assert_refused("limit of 1048576 bits");
    }
}

#[test]
fn huge_files_are_refused() {
    check(&" ".repeat((16 << 20) + 1), &[]).assert_refused("limit of 16 MiB");
    let laughs: String =
        (1..30).map(|level| format!("k{level}: &k{level} [*k{0}, *k{0}]\n", level - 1)).collect();
    check_task(&format!("k0: &k0 x\n{laughs}")).assert_refused("past the limit");
    let wide = format!("a: &a {}\nb: [{}]", "x".repeat(1 << 20), "*a, ".repeat(10_000));
    check_task(&wide).assert_refused("past the limit");
}

#[test]
fn endless_work_ends_with_sound_bounds() {
    let programs = [
        ("let rec square x = if x = 0 then () else square (x * x)\nlet main () = square 3", "0"),
        ("let rec down n = 1 + down (n + 1)\nlet main () = assume (down 0 > 0)", "0"),
        ("let main () = assume (uniform_int 1 1000000000000 mod 4 = 0)", "1/4"),
    ];
    for (program, value) in programs {
        let output = check_for(1.0, program, &[]);
        assert!(matches!(output.assert_contains(value).status, 0 | 3), "{output:?}");
    }
}

#[test]
fn a_timeout_gives_the_bounds_so_far() {
    let output = check(ENDLESS, &["--engine", "explore", "--timeout", "0.5", "--at-most", "0.6"]);
    assert_eq!(
        output.assert_verdict("unknown").assert_contains("1/2").json()["unknown"]["cause"],
        "timeout"
    );
    let output = check(ENDLESS, &["--timeout", "0", "--query", "reward", "--at-most", "1"]);
    assert_eq!(output.assert_verdict("unknown").bounds(), (number("0"), Number::Infinite));
    assert_eq!(output.json()["unknown"]["cause"], "timeout");
}

#[test]
fn an_answer_of_a_million_bits_is_printed_with_little_more_work() {
    let square = "let rec sq k x = if k = 0 then x else sq (k - 1) (x * x)\nlet main () = reward";
    let script = "ulimit -t 20; exec \"$0\" check \"$1\" --query reward --timeout 600";
    for (value, status, told) in [
        ("(float (sq 19 3))", 3, "1000 printed digits"),
        ("(1. /. float (sq 19 3))", 3, "<= 1e-998"),
        ("(float (sq 17 7) /. float (sq 17 7 + 2))", 0, "0.9999999"),
    ] {
        let folder = Folder::new().with("p.ml", format!("{square} {value}"));
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_tracebound")]).arg(folder.path("p.ml"));
        let output = Output::of(&mut shell);
        assert!(output.assert_status(status).stdout.contains(told), "{output:#?}");
    }
}

#[test]
fn the_cap_on_memory_gives_the_bounds_so_far() {
    let output = check(ENDLESS, &["--engine", "explore", "--memory", "40M"]);
    assert_eq!(output.assert_status(3).assert_contains("1/2").json()["unknown"]["cause"], "memory");
}

#[test]
fn a_limit_on_the_address_space_is_respected() {
    let folder = Folder::new().with("p.ml", ENDLESS);
    let script = "ulimit -v 600000; exec \"$0\" check \"$1\" --json --engine explore";
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_tracebound")]).arg(folder.path("p.ml"));
    Output::of(&mut shell).assert_status(3).assert_contains("1/2");
}

#[test]
fn an_input_that_never_comes_meets_the_timeout() {
    let folder = Folder::new();
    let mut command = folder.command();
    command
        .args(["emit", "core", "-", "--timeout", "0.2"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _held_open = child.stdin.take();
    let output = Output::from(child.wait_with_output().unwrap());
    assert!(output.assert_status(3).stderr.contains("ran out while reading the task"));
}

#[test]
fn an_interrupt_gives_the_bounds_so_far() {
    let folder = Folder::new().with("p.ml", ENDLESS);
    let mut command = folder.command();
    command.args(["check", "p.ml", "--json", "-v", "--engine", "explore"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap() == "starting the engines"));
    // SAFETY: it only sends a signal, to a child that has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGINT) }, 0);
    drop(log);
    let output = Output::from(child.wait_with_output().unwrap());
    assert_eq!(
        output.assert_status(3).assert_contains("1/2").json()["unknown"]["cause"],
        "interrupted"
    );
}

#[test]
fn long_work_shows_its_progress_on_a_terminal_only() {
    let folder = Folder::new().with("p.ml", ENDLESS);
    let arguments = ["check", "p.ml", "--engine", "explore"];
    assert_eq!(folder.run(&[&arguments[..], &["--timeout", "1.5"]].concat()).stderr, "");

    let (screen, device) = terminal();
    let mut child = folder
        .command()
        .args(arguments)
        .env("TERM", "xterm")
        .stdout(Stdio::null())
        .stderr(device)
        .spawn()
        .unwrap();
    let mut frames = BufReader::new(screen).split(b'\r').map_while(Result::ok);
    let is_shown = frames
        .any(|frame| String::from_utf8_lossy(&frame).contains("0.5 <= probability <= 1  explore"));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(is_shown);
}

#[test]
fn a_closed_pipe_changes_nothing_but_the_output() {
    let folder = Folder::new().with("p.ml", EMITS);
    for (arguments, status) in
        [(&["check", "p.ml", "--at-most", "0"][..], 1), (&["emit", "core", "p.ml"], 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Output::of(folder.command().args(arguments).stdout(writer))
                .assert_status(status)
                .stderr,
            ""
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new().with("p.ml", EMITS);
    let full = File::options().write(true).open("/dev/full").unwrap();
    Output::of(folder.command().args(["check", "p.ml"]).stdout(full))
        .assert_refused("no space left");
}

#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let folder = Folder::new().with("out/prelude.ml", "good");
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" emit prelude -o \"$1\"";
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_tracebound")]).arg(folder.path("out/prelude.ml"));
    Output::of(&mut shell).assert_refused("cannot write");
    assert_eq!(folder.read("out/prelude.ml"), "good");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}
