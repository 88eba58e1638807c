//! The reader of task files against the schemas, the benchmarks and damaged files.

use std::path::Path;

use serde_json::Value;

use super::expectation::{self, Expectation};
use super::{Task, file, suite};
use crate::base::fuzz::{assert_presentable, for_seeds, mutant};
use crate::base::query::Query;
use crate::base::source::Sources;
use crate::spec::table;

const BENCHMARKS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benchmarks");

#[test]
fn the_schemas_have_the_keys_that_the_readers_take() {
    let task: Value =
        serde_json::from_str(include_str!("../../docs/schemas/task.schema.json")).unwrap();
    let spec: Value =
        serde_json::from_str(include_str!("../../docs/schemas/spec.schema.json")).unwrap();
    let keys =
        |object: &Value| Vec::from_iter(object["properties"].as_object().unwrap().keys().cloned());
    assert_eq!(keys(&task), file::KEYS);
    assert_eq!(keys(&task["properties"]["expect"]), expectation::KEYS);
    assert_eq!(task["properties"]["query"]["enum"], serde_json::json!(Query::ALL.map(Query::name)));
    assert_eq!(keys(&spec), table::KEYS);
    assert_eq!(keys(&spec["definitions"]["transition"]), table::TRANSITION_KEYS);
}

#[test]
fn every_benchmark_has_an_expectation() {
    for path in suite::tasks_below(Path::new(BENCHMARKS)).unwrap() {
        let expected = Task::from_file(&path).load(&mut Sources::default()).unwrap().expectation;
        match (suite::name(&path, Path::new(BENCHMARKS)).as_str(), expected.unwrap()) {
            ("paper/coin_flip", Expectation::Within(bounds)) => {
                assert_eq!(bounds.upper.to_string(), "1/7")
            }
            ("paper/coin_flip", other) => panic!("{other:?}"),
            (name, verdict) => assert!(!name.ends_with("too_low") || verdict == Expectation::Fails),
        }
    }
}

#[test]
fn the_kind_is_read_from_the_opening_comments_only() {
    assert_eq!(expectation::kind("# A walk.\n# kind: finite\nprogram: a.ml"), Some("finite"));
    assert_eq!(expectation::kind("program: a.ml\n# kind: finite"), None);
}

#[test]
fn no_text_makes_the_reader_panic() {
    let samples = [
        "program: gr.ml\nquery: max-reward\ninputs: {m: 4, l: \"[1; 2]\"}\nat-most: 3*n\n  + 1\nexpect: {between: [0.1, 1]}\n",
        "{\"program\": \"gr.ml\", \"ltlf\": \"F \\\"a\\\"\", \"prefix\": true, \"entry\": \"\"}",
        "program: gr.ml # a comment\nregex: >\n  a b\nexpect:\n\tverdict: holds\n",
    ];
    let pieces = [
        "{", "}", "[", "]", ": ", ",", "- ", "!", "!!", "&x ", "*x", "'", "#", "? ", "|", "~",
        "\n  ", "---\n",
    ];
    let path = Path::new(BENCHMARKS).join("paper/any.task.yaml");
    for_seeds(10_000, |random| {
        let mut sources = Sources::default();
        let source = sources.add("task", mutant(random, &samples, &pieces));
        if let Err(error) = file::read(&mut sources, source, &path, &Task::from_file(&path)) {
            assert_presentable(&error, &sources);
        }
    });
}
