//! Solvers through the real binary: the installed ones, and scripts that stand in for faulty ones.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::common::{Folder, Output, after_work, command, tracebound, z3};

/// It never crashes, and has no end of paths, so only an invariant can show that.
const SAFE: &str = "let rec count n = assert (n <> -7); if choose () then count (n + 1)
let main () = count 0";

const UNSAFE: &str = "let main n = assert (n <> 12345)";

/// Defines every predicate of the script in `$file` as true.
const ALL_TRUE: &str = r#"awk '/^\(declare-fun/ {
  sorts = $0; sub(/^\(declare-fun [^ ]* \(/, "", sorts); sub(/\) Bool\)$/, "", sorts)
  printf "(define-fun %s (", $2
  for (i = 1; i <= split(sorts, sort, " "); i++) printf "(x%d %s)", i, sort[i]
  print ") Bool true)"
}' "$file""#;

const NO_INLINING: &str = "fp.xform.inline_linear=false fp.xform.inline_eager=false";

/// Records its own process id and that of a child, and then waits.
const SLEEPER: &str = "trap '' TERM INT; sleep 1000 & echo $$ $! > ids.part; mv ids.part ids; wait";

/// A folder with both programs, and the script `bin/NAME`, whose last argument is `$file`.
fn with_script(name: &str, body: &str) -> Folder {
    let path = format!("bin/{name}");
    let script = format!("#!/bin/sh\nfor file; do :; done\n{body}\n");
    let folder = Folder::new().with("safe.ml", SAFE).with("unsafe.ml", UNSAFE).with(&path, script);
    fs::set_permissions(folder.path(&path), fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

fn stub(body: &str) -> Folder {
    with_script("stub", body).with("stub.yaml", "command: bin/stub")
}

fn solving(folder: &Folder, program: &str, solver: &str, seconds: &str) -> Command {
    let mut command = folder.command();
    command.args(["check", program, "--json", "--query", "asserts", "--engine", "chc"]);
    command.args(["--solver", solver, "--timeout", seconds]);
    command
}

fn solve(folder: &Folder, program: &str, solver: &str, seconds: &str) -> Output {
    Output::of(&mut solving(folder, program, solver, seconds))
}

/// The stub settles nothing, and the log shows that it was asked and what came of that.
#[track_caller]
fn assert_in_vain(folder: &Folder, program: &str, logged: &str) -> Output {
    let output = after_work(solving(folder, program, "stub.yaml", "600").arg("-v"), 1.0);
    assert!(output.assert_verdict("unknown").stderr.contains(logged), "{output:#?}");
    output
}

/// Tries ever longer time limits, until one has let the command get as far as `is_far_enough`.
fn at_a_timeout(run: impl Fn(&str) -> Output, is_far_enough: impl Fn(&Output) -> bool) -> Output {
    let mut outputs = ["1", "4", "16", "64"].into_iter().map(run).inspect(|it| println!("{it:#?}"));
    outputs.find(is_far_enough).expect("a minute is time enough")
}

/// A script that lets Z3 do the work.
fn relay() -> String {
    format!("exec '{}' {NO_INLINING} \"$file\"", z3().display())
}

/// The deadline only keeps a test that fails from hanging.
fn eventually(what: &str, condition: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(90);
    while !condition() {
        assert!(Instant::now() < deadline, "still not: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// The ids and names of the running processes that have this value in a column of `ps`.
fn processes(column: &str, value: &str) -> Vec<(String, String)> {
    let columns = format!("{column}=,pid=,stat=,comm=");
    let table = Output::of(Command::new("ps").args(["-A", "-o", &columns])).stdout;
    let rows = table.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
    let running = rows.filter(|row| row[0] == value && !row[2].starts_with('Z'));
    running.map(|row| (row[1].to_owned(), row[3..].join(" "))).collect()
}

fn assert_gone(ids: &str) {
    let is_gone = |id| processes("pid", id).is_empty();
    eventually("the solver is gone", || ids.split_whitespace().all(is_gone));
}

fn signal(name: &str, process: u32) {
    let script = format!("kill -{name} {process}");
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

#[test]
fn the_installed_solvers_are_listed_and_prove_an_invariant() {
    let listing = tracebound(&["solvers", "--install"]);
    listing.assert_status(0);
    for expected in ["spacer", "5.5.0", "eldarica", "2.3", "golem", "hoice"] {
        assert!(listing.stdout.contains(expected), "{listing:#?}");
    }
    let folder = stub("");
    for solver in ["spacer", "eldarica"] {
        let alone =
            |program| Output::of(solving(&folder, program, solver, "600").arg("--solver-only"));
        assert_eq!(alone("safe.ml").assert_verdict("holds").json()["decided_by"]["upper"], solver);
        alone("unsafe.ml").assert_verdict("fails");
    }
}

#[test]
fn a_model_after_unknown_is_ignored() {
    let folder = stub(&format!("echo unknown; ({}) | tail -n +2", relay()));
    assert!(assert_in_vain(&folder, "safe.ml", "said `unknown`").json()["witness"].is_null());
}

#[test]
fn a_model_that_breaks_a_clause_proves_nothing() {
    let folder = stub(&format!("echo sat; {ALL_TRUE}"));
    let far = "let rec count n = assert (n < 1000000000); count (n + 1) let main () = count 0";
    let folder = folder.with("far.ml", far);
    for program in ["unsafe.ml", "far.ml"] {
        assert_in_vain(&folder, program, "breaks the clause");
    }
}

#[test]
fn a_false_unsat_refutes_nothing() {
    assert_in_vain(&stub("echo unsat"), "safe.ml", "says `unsat`");
}

#[test]
fn an_error_before_the_verdict_voids_it() {
    let folder = stub(&format!("echo '(error \"unknown constant\")'; {}", relay()));
    assert_in_vain(&folder, "safe.ml", "reported (error \"unknown constant\")");
}

#[test]
fn a_solver_that_ends_at_once_or_babbles_is_no_panic() {
    for (body, logged) in [
        ("exit 0", "ended without an answer"),
        ("kill -SEGV $$", "SIGSEGV"),
        ("echo sat", "breaks the clause"),
        ("printf 'sat\\n(define-fun \\377'", "unusable"),
        ("yes", "wrote more than 16 MiB"),
    ] {
        assert_in_vain(&stub(body), "safe.ml", logged).assert_contains("0");
    }
}

#[test]
fn a_solver_that_ignores_the_timeout_is_killed_with_its_children() {
    let folder = stub(SLEEPER);
    let run = |seconds: &str| solve(&folder, "safe.ml", "stub.yaml", seconds);
    let output = at_a_timeout(run, |_| folder.path("ids").exists());
    assert_eq!(output.assert_verdict("unknown").json()["unknown"]["cause"], "timeout");
    assert_gone(&folder.read("ids"));
}

/// The answer names this fault, and blames no time limit.
#[track_caller]
fn assert_reported(command: impl Fn(&str) -> Command, fault: &str) {
    let run = |seconds: &str| Output::of(&mut command(seconds));
    let output = at_a_timeout(run, |it| it.json()["unknown"]["cause"] != "timeout");
    let unknown = output.assert_verdict("unknown").json()["unknown"].to_string();
    assert!(unknown.contains(fault) && !unknown.contains("--timeout"), "{unknown}");
}

#[test]
fn a_solver_that_dies_at_once_is_reported_with_its_own_message() {
    let folder = stub("echo 'no licence file' >&2; exit 7")
        .with("config/tracebound/solvers/spacer.yaml", "command: ../../../bin/stub");
    let for_clauses = |seconds: &str| solving(&folder, "safe.ml", "stub.yaml", seconds);
    assert_reported(for_clauses, "(exit status: 7): no licence file");
    let as_z3 = |seconds: &str| {
        let mut command = folder.command();
        command.args(["check", "safe.ml", "--json", "--query=asserts", "--engine=cegis"]);
        command.args(["--timeout", seconds]).env("XDG_CONFIG_HOME", folder.path("config"));
        command
    };
    assert_reported(as_z3, "Z3 does not start: exit status: 7 no licence file");
}

#[test]
fn a_missing_temporary_folder_does_not_pass_for_a_timeout() {
    let folder = Folder::new();
    let check = |seconds: &str| {
        let mut check = command();
        check.args(["check", "benchmarks/paper/ho_gr_bound.task.yaml", "--json", "--engine=chc"]);
        check.args(["--timeout", seconds]).env("TMPDIR", folder.path("Gone"));
        check
    };
    assert_reported(check, "Gone`: no such file");
}

#[test]
fn no_solver_or_script_outlives_a_signal() {
    for name in ["INT", "TERM", "KILL"] {
        let folder = stub(SLEEPER).with("scratch/keep", "");
        let mut command = solving(&folder, "safe.ml", "stub.yaml", "100");
        let mut child =
            command.env("TMPDIR", folder.path("scratch")).stdout(Stdio::null()).spawn().unwrap();
        eventually("the solver has started", || folder.path("ids").exists());
        signal(name, child.id());
        child.wait().unwrap();
        assert_gone(&folder.read("ids"));
        assert_eq!(folder.path("scratch").read_dir().unwrap().count(), 1, "after SIG{name}");
    }
}

#[test]
fn a_busy_smt_session_does_not_outlive_sigkill() {
    let cubes = "let main x y z = assert (x * x * x + y * y * y + z * z * z <> 33)";
    let folder = stub("echo unsat").with("cubes.ml", cubes);
    let mut child =
        solving(&folder, "cubes.ml", "stub.yaml", "100").stdout(Stdio::null()).spawn().unwrap();
    let children = || processes("ppid", &child.id().to_string());
    eventually("Z3 has started", || children().iter().any(|(_, name)| name.ends_with("z3")));
    let ids: Vec<String> = children().into_iter().map(|(id, _)| id).collect();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_gone(&ids.join(" "));
}

#[test]
fn a_missing_solver_is_named_with_where_it_was_looked_for() {
    let folder = stub("")
        .with("ghost.yaml", "command: bin/nowhere")
        .with("vague.yml", "command: no-such-solver");
    let refusal = |solver| solve(&folder, "safe.ml", solver, "60");
    refusal("ghost.yaml")
        .assert_refused("`ghost` is missing")
        .assert_refused("bin/nowhere` does not exist");
    refusal("vague.yml").assert_refused("`no-such-solver` is not on PATH");
    refusal("spacr").assert_refused("did you mean `spacer`?");
}

#[test]
fn an_installation_that_fails_says_why_and_leaves_nothing() {
    let folder = with_script("python3", "echo 'no such package' >&2; exit 1");
    let mut command = folder.command();
    command.args(["solvers", "--install"]).env("PATH", folder.path("bin"));
    let output = Output::of(command.env("HOME", folder.path("home")).env_remove("XDG_DATA_HOME"));
    output.assert_status(2);
    for cause in ["cannot install `spacer`", "no such package", "`mvn` is not on PATH"] {
        assert!(output.stderr.contains(cause), "{output:#?}");
    }
    let left = walkdir::WalkDir::new(folder.path("home")).into_iter().flatten();
    assert!(left.last().unwrap().path().ends_with("tracebound/solvers"));
}

/// Runs a built-in descriptor against a script that takes the place of its program.
fn assert_mock_proves(name: &str, body: &str) {
    let folder = with_script(name, body);
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    let output = Output::of(solving(&folder, "safe.ml", name, "600").env("PATH", &path));
    assert_eq!(output.assert_verdict("holds").json()["decided_by"]["upper"], name);
    let listing = Output::of(folder.command().arg("solvers").env("PATH", &path)).stdout;
    assert!(listing.lines().any(|line| line.contains(name) && line.contains("0.9.1")), "{listing}");
}

#[test]
fn golem_is_run_as_it_expects() {
    // It ignores `get-model`, wants the extension, and has printed `-1` and no outer parentheses.
    assert_mock_proves(
        "golem",
        &format!(
            r#"[ "$1" = --version ] && echo "Golem 0.9.1" && exit
            case "$*" in "--engine spacer --print-witness "*.smt2) ;; *) exit 1 ;; esac
            grep -q get-model "$file" && exit 1
            echo '(get-model)' >> "$file"
            ({}) | sed -e '/^[()]$/d' -e 's/(- \([0-9]*\))/-\1/g'"#,
            relay()
        ),
    );
}

#[test]
fn hoice_is_run_as_it_expects() {
    // It calls `z3` by that name, and nothing has put the installed one on the tests' `PATH`.
    assert_mock_proves(
        "hoice",
        &format!(
            r#"[ "$1" = --version ] && echo "hoice 0.9.1" && exit
            [ "$1" = --timeout ] && [ "$2" -gt 0 ] || exit 1
            case $PATH in *:'{}') ;; *) exit 1 ;; esac
            z3 {NO_INLINING} "$file" | sed 's/^($/(model/'"#,
            z3().parent().unwrap().display()
        ),
    );
}

#[test]
fn a_model_may_leave_out_the_predicates_that_are_empty() {
    let unreached = "let rec down n = assert (n <> 5); if choose () then down (n - 1)
        let rec count n = if n = -7 then down 9; if choose () then count (n + 1)
        let main () = count 0";
    let body = format!(
        r#"grep -q '^(declare-fun down' "$file" || exit 1
        ({}) | awk '/define-fun/ {{ omit = /define-fun down/ }} !omit'"#,
        relay()
    );
    let folder = stub(&body).with("unreached.ml", unreached);
    solve(&folder, "unreached.ml", "stub.yaml", "120").assert_verdict("holds");
}

#[test]
fn option_sets_race_and_follow_the_version() {
    let body = format!(
        "case $1 in -V) echo 'stub 1.10'; exit ;; slow) exec sleep 100 ;; old) touch old ;; esac; {}",
        relay()
    );
    let descriptor = "command: bin/stub\nversion: -V\noptions:\n  - {arguments: old, before: 1.9}\n  \
                      - [slow]\n  - {arguments: [quick], since: 1.10}\n";
    let folder = stub(&body).with("stub.yaml", descriptor);
    solve(&folder, "safe.ml", "stub.yaml", "60").assert_verdict("holds");
    assert!(!folder.path("old").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_descriptor_in_the_configuration_folder_is_known_by_name() {
    let folder =
        stub(&relay()).with("config/tracebound/solvers/mine.yaml", "command: ../../../bin/stub");
    let mut command = solving(&folder, "safe.ml", "mine", "60");
    Output::of(command.env("XDG_CONFIG_HOME", folder.path("config"))).assert_verdict("holds");
}

#[test]
fn descriptors_are_read_as_people_save_them() {
    let clean =
        "# café\nCommand: mes outils/mon solveur\nARGUMENTS:\n  - \"{file}\"\nDialect: get_model";
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy = clean.chars().map(|letter| letter as u8).collect();
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n")).into_bytes();
    let bare_placeholder = b"command: [mes outils/mon solveur, {file}]".to_vec();
    let mut folder = stub(&relay()).with("détour à/mes outils/keep", "");
    fs::rename(folder.path("bin/stub"), folder.path("détour à/mes outils/mon solveur")).unwrap();
    for bytes in [utf16, legacy, windows, bare_placeholder] {
        folder = folder.with("détour à/My Solver.YAML", bytes);
        solve(&folder, "safe.ml", "détour à/My Solver.YAML", "60").assert_verdict("holds");
    }
}

#[test]
fn a_wrong_descriptor_gets_a_message_that_names_the_cause() {
    for (descriptor, message) in [
        ("comand: z3", "did you mean `command`?"),
        ("name: x", "the key `command` is missing"),
        ("command: z3\ncommand: z3", "is repeated"),
        ("command: []", "names no program"),
        ("command: z3 {flie}", "did you mean `file`?"),
        ("command: sh -c 'echo sat'", "no shell reads these quotes"),
        ("command: z3\ntheories: [integer]", "did you mean `integers`?"),
        ("command: z3\noptions: [{since: '4,12'}]", "expected a version"),
    ] {
        let folder = stub("").with("stub.yaml", descriptor);
        solve(&folder, "safe.ml", "stub.yaml", "60").assert_refused(message);
    }
}
