//! Result files that an earlier release wrote. `released/` has them, and their suite.

use std::fs;

use super::{assert_has, bench, results};
use crate::common::{Folder, ROOT};

fn released() -> Folder {
    let root = format!("{ROOT}/tests/suite/bench/released");
    let entries = walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap);
    entries.filter(|it| it.path().is_file()).fold(Folder::new(), |folder, file| {
        let name = file.path().strip_prefix(&root).unwrap().to_str().unwrap();
        folder.with(name, fs::read(file.path()).unwrap())
    })
}

#[test]
fn stored_results_merge_with_every_key_and_claim_no_decider() {
    let folder = released();
    let flags = "--results all.jsonl --csv new.csv --html page.html";
    let output = bench(&folder, &format!("--merge shard-1.jsonl shard-2.jsonl {flags}"));
    assert_has(&output.assert_status(0).stdout, "chc:spacer:  3 solved, 0 unknown");
    assert_eq!(output.stderr, "");
    assert!(!(output.stdout + &folder.read("page.html")).contains("decided by"));
    let stored = [results(&folder, "shard-1.jsonl"), results(&folder, "shard-2.jsonl")].concat();
    let merged = results(&folder, "all.jsonl");
    assert_eq!((stored.len(), merged.len()), (6, 6));
    for (before, after) in stored.iter().zip(&merged) {
        before.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(after[key], *value));
        assert!(after["decided_by"].is_null());
    }
    let (before, after) = (folder.read("all.csv"), folder.read("new.csv"));
    assert_eq!(before.lines().count(), after.lines().count());
    assert!(before.lines().zip(after.lines()).all(|(old, new)| new.starts_with(old)), "{after}");
}

#[test]
fn stored_results_are_added_to_and_compared_with() {
    let folder = released();
    let stored = folder.read("shard-1.jsonl") + &folder.read("shard-2.jsonl");
    let folder = folder.with("both.jsonl", &stored);
    let flags = "--engine auto,chc --solver spacer --results both.jsonl --compare both.jsonl";
    let output = bench(&folder, &format!("suite {flags}"));
    // How the times compare depends on the machine.
    assert_has(&output.stdout, " in 6 results");
    assert!(matches!(output.status, 0 | 4) && !output.stdout.contains("was solved"), "{output:#?}");
    assert!(folder.read("both.jsonl").starts_with(&stored));
    assert_has(&bench(&folder, "--merge both.jsonl").assert_status(0).stderr, "left out 6 results");
}
