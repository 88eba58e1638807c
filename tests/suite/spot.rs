//! Automata against those of the real Spot: it reads ours, we read its own, and it compares them.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::common::{Folder, Output, ROOT, search_path};

const PROGRAM: &str =
    r#"let main () = emit "a"; emit "b"; emit "c"; emit "d"; emit "e"; emit "f"; emit "other""#;
const TAILS: [&str; 3] = ["\"@end\"", "\"@crash\"", "\"@silent\""];

/// Options of `ltl2tgba` for each kind of condition, and each place for marks and labels.
const STYLES: [&[&str]; 10] = [
    &["--buchi", "--state-based-acceptance"],
    &["--buchi", "-Ht"],
    &["--tgba", "-Hl"],
    &["--buchi", "-Hk"],
    &["--deterministic", "--parity=min even"],
    &["--deterministic", "--colored-parity=min odd", "--complete", "-Hi"],
    &["--deterministic", "--colored-parity=max even", "--state-based-acceptance"],
    &["--deterministic", "--parity=max odd", "-Hv"],
    &["--deterministic", "--generic"],
    &["--deterministic", "--generic", "--complete", "-Hb"],
];

fn spot(folder: &Folder, tool: &str, arguments: &[&str]) -> String {
    let path = search_path(&[&Path::new(ROOT).join("target/tools/spot/bin")]);
    let mut command = Command::new(tool);
    command.env("PATH", path).current_dir(folder.path("")).args(arguments);
    let output = Output::of(&mut command);
    assert_eq!(output.stderr, "", "{tool} {arguments:?}");
    output.stdout
}

/// A folder with the program, and an automaton for the words that its runs could have.
fn folder() -> Folder {
    let folder = Folder::new().with("program.ml", PROGRAM);
    let letters = [&["a", "b", "c", "d", "e", "f"][..], &TAILS].concat();
    let alone =
        (1..letters.len()).map(|at| format!("{} -> !({})", letters[at], letters[..at].join("|")));
    let for_ever = TAILS.map(|tail| format!("{tail} -> X {tail}"));
    let rules: Vec<_> = alone.chain(for_ever).map(|rule| format!("G({rule})")).collect();
    let words = spot(&folder, "ltl2tgba", &["--deterministic", &rules.join(" & ")]);
    folder.with("words.hoa", words)
}

/// For each formula, our automaton is deterministic and accepts the same words of runs as Spot's.
/// `specification` gives our flag and its value, from a formula and its position.
fn assert_equivalent(
    folder: &Folder,
    formulas: &str,
    specification: impl Fn(&str, usize) -> [String; 2],
) {
    let mut files = Vec::new();
    for (line, formula) in (1..).zip(formulas.lines()) {
        let ([flag, value], ours) = (specification(formula, line), format!("ours{line}"));
        let emit =
            ["emit", "automaton", "program.ml", "--format", "hoa", "-o", &ours, &flag, &value];
        folder.run(&emit).assert_status(0);
        files.extend([ours, format!("theirs{line}")]);
    }
    fs::write(folder.path("formulas"), formulas).unwrap();
    spot(folder, "ltl2tgba", &["--generic", "--deterministic", "-F", "formulas", "-o", "theirs%L"]);
    let restrict = ["--trust-hoa=false", "--product=words.hoa", "-o", "%F.words"];
    spot(folder, "autfilt", &files.iter().map(String::as_str).chain(restrict).collect::<Vec<_>>());
    for (line, formula) in (1..).zip(formulas.lines()) {
        let (ours, same) =
            (format!("ours{line}.words"), format!("--equivalent-to=theirs{line}.words"));
        let matches = spot(folder, "autfilt", &[&ours, &same, "--is-deterministic", "--count"]);
        assert_eq!(matches, "1\n", "{formula}\n{}", folder.read(&format!("ours{line}")));
    }
}

/// From Spot's text with all its brackets, in which a constant is a digit and a tail is in quotes.
fn as_ltl(formula: &str, _line: usize) -> [String; 2] {
    ["--ltl".to_owned(), formula.replace('1', "true").replace('0', "false").replace('"', "")]
}

fn random_formulas(folder: &Folder, seed: &str) -> String {
    let count = if std::env::var_os("TRACEBOUND_SOAK").is_some() { "-n1000" } else { "-n40" };
    let shape = ["--tree-size=8..18", "--simplify=0", "--ltl-priorities=true=0,false=0", "-p"];
    spot(folder, "randltl", &[&[count, seed, "a", "b", "c", "@end"][..], &shape].concat())
}

#[test]
fn the_specification_patterns_get_equivalent_automata() {
    let folder = folder();
    spot(&folder, "genltl", &["--dac-patterns", "-o", "patterns.ltl"]);
    let patterns = spot(&folder, "ltlfilt", &["patterns.ltl", "--relabel=abc", "-p"]);
    assert_eq!(patterns.lines().count(), 55);
    assert_equivalent(&folder, &patterns, as_ltl);
}

#[test]
fn random_formulas_and_fairness_get_equivalent_automata() {
    let folder = folder();
    let random = random_formulas(&folder, "--seed=1");
    let fairness = [
        "([]<>a -> []<>b) && ([]<>c -> []<>d) -> [](e -> <>f)",
        "G((FG !a -> GF b) & (GF (c & X d) => GF a) -> (e -> e U \"@crash\")) xor F \"@silent\"",
    ];
    assert!(random.lines().count() >= 40);
    assert_equivalent(&folder, &(random + &fairness.join("\n")), as_ltl);
}

#[test]
fn what_spot_writes_is_read() {
    let folder = folder();
    let formulas = random_formulas(&folder, "--seed=2");
    assert!(formulas.lines().count() >= 4 * STYLES.len());
    assert_equivalent(&folder, &formulas, |formula, line| {
        let style = STYLES[line % STYLES.len()];
        spot(&folder, "ltl2tgba", &[style, &[formula, "-o", "given.hoa"]].concat());
        ["--hoa", "given.hoa"].map(str::to_owned)
    });
}
