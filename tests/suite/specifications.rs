//! Specifications of infinite words as users give them, and what they are told about wrong ones.

use crate::common::Folder;

const PROGRAM: &str = "let rec main () = emit (if flip 0.5 then \"a\" else \"b\"); main ()\n";

const RESPONSE: &str = "HOA: v1
States: 2
Start: 0
AP: 2 \"a\" \"b\"
Acceptance: 1 Inf(0)
--BODY--
State: 0 {0}
[!0] 0
[0] 1
State: 1
[1] 0
[!1] 1
--END--
";

fn folder() -> Folder {
    Folder::new().with("main.ml", PROGRAM).with("response.hoa", RESPONSE)
}

fn automaton(folder: &Folder, arguments: &[&str]) -> String {
    folder.run(&[&["emit", "automaton"], arguments].concat()).assert_status(0).stdout.clone()
}

#[test]
fn an_automaton_is_printed_in_three_formats() {
    let shown = |format| {
        automaton(&folder(), &["main.ml", "--ltl", "G (a -> F b) & G !@crash", "--format", format])
    };
    insta::assert_snapshot!(["text", "dot", "hoa"].map(shown).join("\n"));
    let machine = "{initial: q, transitions: {q: {_: {to: q, reward: 1}}}}";
    let folder = folder().with("machine.yaml", machine);
    let flags = ["main.ml", "--spec", "machine.yaml", "--format", "hoa"];
    folder.run(&[&["emit", "automaton"][..], &flags].concat()).assert_refused("has no rewards");
    folder.run(&[&["emit", "core"][..], &flags].concat()).assert_refused("only `automaton`");
}

#[test]
fn keys_and_flags_give_the_same_automaton() {
    let inline: String = RESPONSE.lines().map(|line| format!("  {line}\n")).collect();
    let folder = folder()
        .with("tasks/file.yaml", "program: ../main.ml\nHOA: ../response.hoa")
        .with("inline.yaml", format!("program: main.ml\nhoa: |\n{inline}"))
        .with("formula.yaml", "program: main.ml\nltl: F G a");
    let by_flag = automaton(&folder, &["main.ml", "--hoa", "response.hoa"]);
    for arguments in
        [&["tasks/file.yaml"][..], &["inline.yaml"], &["formula.yaml", "--hoa", "response.hoa"]]
    {
        assert_eq!(automaton(&folder, arguments), by_flag, "{arguments:?}");
    }
    let overridden = automaton(&folder, &["tasks/file.yaml", "--ltl", "F G a"]);
    assert_eq!(automaton(&folder, &["formula.yaml"]), overridden);
    assert_ne!(overridden, by_flag);
}

/// Each change to the automaton's file, and the message that it gets.
fn messages(status: i32, changes: &[(&str, &str)]) -> String {
    let message = |(old, new): &(&str, &str)| {
        let folder = folder().with("response.hoa", RESPONSE.replacen(old, new, 1));
        let output = folder.run(&["emit", "automaton", "main.ml", "--hoa", "response.hoa"]);
        format!("=== {old:?} becomes {new:?}\n{}\n", output.assert_status(status).stderr)
    };
    changes.iter().map(message).collect()
}

#[test]
fn errors_in_the_hanoi_format() {
    let changes = [
        ("HOA: v1", "initial: q0"),
        ("v1", "v2"),
        ("States: 2", "States: 1"),
        ("States: 2", "States: 2 States: 2"),
        ("Start: 0", "start: 0"),
        ("Start: 0", "Start: 0&1"),
        ("AP: 2", "AP: 3"),
        ("\"a\" \"b\"", "a b"),
        ("\"b\"", "\"a\""),
        ("\"b\"", "\"b"),
        ("Acceptance: 1 Inf(0)", "acc-name: Buchi"),
        ("Inf(0)", "Buchi"),
        ("Inf(0)", "Fin(0) Start: 1"),
        ("--BODY--\n", ""),
        ("{0}", "{1}"),
        ("State: 0", "State: [t] 0"),
        ("[0] 1", "[2] 1"),
        ("[0] 1", "[a] 1"),
        ("[0] 1", "[@a] 1"),
        ("[0] 1", "1"),
        ("[0] 1", "/* [0] 1"),
        ("State: 1", "State: 0"),
        ("--END--", ""),
        ("--END--", "--ABORT--"),
        ("--END--", "--END--\nHOA: v1"),
    ];
    insta::assert_snapshot!(messages(2, &changes));
}

#[test]
fn warnings_on_the_hanoi_format() {
    let changes = [("\"b\"", "\"end\""), ("State: 1\n[1] 0\n[!1] 1\n", ""), ("Start: 0\n", "")];
    insta::assert_snapshot!(messages(0, &changes));
}

#[test]
fn rows_of_a_table_are_merged() {
    let table = |rows: &str| {
        let folder =
            folder().with("spec.yaml", format!("initial: p\naccepting: [r]\ntransitions:\n{rows}"));
        automaton(&folder, &["main.ml", "--spec", "spec.yaml"])
    };
    let written_out = table("  p: {a: q, b: p}\n  q: {a: r, b: p}\n  r: {a: r, b: p}\n");
    let merged =
        "  p: &row {a: q, b: p}\n  q: &next\n    a: r\n    <<: *row\n  r: {<<: [*next, *row]}\n";
    assert_eq!(table(merged), written_out);

    let task = "program: main.ml\n<<: {regex: '.* a', <<: {regex: b}}\n";
    let folder = folder().with("task.yaml", task);
    assert_eq!(
        automaton(&folder, &["task.yaml"]),
        automaton(&folder, &["main.ml", "--regex", ".* a"])
    );
}

#[test]
fn an_event_may_be_named_like_the_merge_key() {
    let table = "{initial: p, accepting: [q], transitions: {p: {'<<': {to: q}}, q: {<<: q}}}";
    let folder =
        Folder::new().with("main.ml", "let main () = emit \"<<\"").with("spec.yaml", table);
    folder.check("main.ml", &["--spec", "spec.yaml"]).assert_exactly("1");
}

#[test]
fn a_markdown_fence_is_named_in_any_file() {
    let task = "program: main.ml\nltlf: F a\n";
    let pasted = [
        ("task.yaml", format!("```yaml\n{task}```\n")),
        ("task.yaml", format!("\n  ~~~\n{task}")),
        ("task.yaml", format!("{task}```")),
        ("task.yaml", format!("Try this\n\n```\n{task}```\n\nand tell me.\n")),
        ("main.ml", format!("```ocaml\n{PROGRAM}```\n")),
        ("response.hoa", format!("```\n{RESPONSE}```\n")),
    ];
    for (name, text) in pasted {
        let folder = folder().with("task.yaml", task).with(name, text);
        let output = folder.run(&["emit", "automaton", "task.yaml", "--hoa", "response.hoa"]);
        output.assert_refused("Markdown fence").assert_refused(name);
    }
    let commented = folder().with("main.ml", format!("(*\n```\nmain ()\n```\n*)\n{PROGRAM}"));
    automaton(&commented, &["main.ml"]);
}
