//! The comparison, the progress bar, the CSV file and the web page.

use std::env;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::{assert_has, bench, coin_task, result_file, suite};
use crate::common::{Folder, Output, terminal};

#[test]
fn a_comparison_names_lost_answers_and_slowdowns() {
    let before = [("lost", "solved", 1.0), ("slow", "solved", 1.0), ("noisy", "solved", 1.0)];
    let after = [("lost", "unknown", 60.0), ("slow", "solved", 3.0), ("noisy", "solved", 1.2)];
    let folder =
        Folder::new().with("before", result_file(&before)).with("after", result_file(&after));
    let output = bench(&folder, "--merge after --compare before --html page.html");
    assert_has(
        &output.assert_status(4).stdout,
        "\nregression: lost (auto): was solved, now unknown\n\
         regression: slow (auto): slower: was 1.000 s, now 3.000 s\n\
         compared: 2 regressions and 0 improvements in 3 results\n",
    );
    assert_has(&folder.read("page.html"), "was solved, now unknown");
    let output = bench(&folder, "--merge before --compare after");
    assert_has(&output.assert_status(0).stdout, "0 regressions and 2 improvements");
    let folder = folder.with("other", result_file(&[("other", "solved", 1.0)]));
    let output = bench(&folder, "--merge after --compare other");
    assert_has(&output.assert_status(3).stdout, "3 new results had nothing to be compared with");
}

#[test]
fn a_run_is_compared_with_the_file_that_it_adds_to() {
    let folder = suite(&["a"]);
    bench(&folder, "suite --results r.jsonl").assert_status(0);
    let output = bench(&folder, "suite --results r.jsonl --compare r.jsonl --timeout 0");
    assert_has(
        &output.assert_status(4).stdout,
        "regression: suite/a (auto): was solved, now unknown",
    );
    assert_has(&output.stdout, "note: the limits were 60 s");
}

#[test]
fn a_name_is_no_formula_in_csv_and_no_escape_in_a_terminal() {
    let folder = Folder::new().with("coin.ml", super::COIN);
    let names = ["=1+1", "@a,\"b\"", "c\x1b[2J\n=1"];
    let folder =
        names.iter().fold(folder, |it, name| it.with(&format!("{name}.task.yaml"), coin_task("")));
    let output = bench(&folder, ". --csv runs.csv");
    assert_has(&output.assert_status(0).stdout, r"c\u{1b}[2J\n=1");
    let mut table = csv::Reader::from_path(folder.path("runs.csv")).unwrap();
    let rows = table.deserialize::<std::collections::HashMap<String, String>>().map(Result::unwrap);
    let rows = Vec::from_iter(
        rows.map(|row| format!("{} {} {}", row["task"], row["outcome"], row["upper"])),
    );
    let written = ["'=1+1", "'@a,\"b\"", r"c\u{1b}[2J\n=1"];
    assert_eq!(rows, written.map(|name| format!("{name} solved 1/4")));
}

#[test]
fn a_terminal_gets_a_progress_bar_and_a_pipe_does_not() {
    let (screen, terminal) = terminal();
    let reader = std::thread::spawn(|| BufReader::new(screen).split(0).next().unwrap().unwrap());
    let folder = suite(&["a", "b"]);
    let mut command = folder.command();
    command.args(["bench", "suite"]).env("TERM", "xterm").stderr(terminal.try_clone().unwrap());
    let output = Output::of(&mut command);
    assert!(!output.assert_status(0).stdout.contains("0/2"), "{output:#?}");
    // This ends the reading even if another test's child holds the terminal open.
    write!(&terminal, "\0").unwrap();
    assert_has(&String::from_utf8_lossy(&reader.join().unwrap()), " 0/2 ");
}

/// Uses the page as a reader would, and puts what it sees in place of the page.
const READER: &str = r#"<script>
const shown = () => [...document.querySelectorAll("tbody tr")]
  .filter((row) => row.offsetHeight > 0).map((row) => row.cells[0].textContent);
const click = (column) => (document.querySelectorAll("th button")[column].click(), shown());
const type = (text) => {
  const input = document.querySelector("input");
  input.value = text;
  input.dispatchEvent(new Event("input"));
  return shown();
};
const seen = {
  first: shown(), byResult: click(2), reversed: click(2), byName: click(0), filtered: type("UNKNOWN"),
  dots: [...document.querySelectorAll(".curve")].map((curve) => curve.querySelectorAll("circle").length),
  foreign: document.querySelectorAll("i, [src], [href]").length,
};
document.body.textContent = `SEEN:${[...new TextEncoder().encode(JSON.stringify(seen))]}:SEEN`;
</script>"#;

/// What [`READER`] sees of a page in a real browser.
fn read_in_browser(page: &str) -> Value {
    let names = env::var("CHROMIUM").into_iter();
    let mut names =
        names.chain(["chromium", "chromium-browser", "google-chrome"].map(String::from));
    let browser = names.find_map(|name| which::which(name).ok());
    let folder = Folder::new().with("page.html", page.replace("</body>", READER));
    let mut command = Command::new(browser.expect("Chromium is missing: run `make test-tools`"));
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--dump-dom"]);
    command.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    command.arg(format!("--user-data-dir={}", folder.path("profile").display()));
    // SAFETY: `geteuid` touches no memory.
    if unsafe { libc::geteuid() } == 0 {
        command.arg("--no-sandbox");
    }
    let output = Output::of(command.arg(folder.path("page.html")).stdin(Stdio::null()));
    let seen = output.stdout.split_once("SEEN:").and_then(|(_, rest)| rest.split_once(":SEEN"));
    let (bytes, _) = seen.unwrap_or_else(|| panic!("{output:#?}"));
    serde_json::from_slice(&Vec::from_iter(bytes.split(',').map(|it| it.parse().unwrap()))).unwrap()
}

#[test]
fn the_page_sorts_and_filters_in_a_browser_and_shows_names_as_text() {
    let odd = "z<i>é</i>&amp;\"'</td>";
    let runs =
        [("a", "solved", 10.0), ("b", "unknown", 1.0), ("c", "solved", 9.0), (odd, "solved", 0.5)];
    let second_setup = result_file(&[("a", "solved", 2.0)]).replace("auto", "chc:<i>");
    let folder = Folder::new().with("r.jsonl", result_file(&runs) + &second_setup);
    bench(&folder, "--merge r.jsonl --html page.html").assert_status(0);
    let expected = json!({
        "first": ["a", "b", "c", odd],
        "byResult": [odd, "c", "a", "b"],
        "reversed": ["b", "a", "c", odd],
        "byName": ["a", "b", "c", odd],
        "filtered": ["b"],
        "dots": [3, 1],
        "foreign": 0,
    });
    assert_eq!(read_in_browser(&folder.read("page.html")), expected);
}
