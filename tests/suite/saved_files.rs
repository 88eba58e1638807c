//! Files as people save them give the same answer as clean ones.

use crate::common::Folder;

const PROGRAM: &str = "(* Déjà vu. *)\nlet rec main n =\n  if flip 0.25 then begin\n    emit (if flip 0.5 then \"café crème\" else \"thé\");\n    main n\n  end\n";
const SPEC: &str = "# Après un café.\ninitial: soif\naccepting: [réveillé]\ntransitions:\n  soif:\n    café crème: {to: réveillé, reward: 0.1}\n    thé: soif\n  réveillé: {_: réveillé}\n";
const TASK: &str =
    "program: mon café.ml\nspec: règles/la règle.yaml\nquery: reward\ninputs:\n  n: 1\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn encodings_line_ends_and_tabs_change_nothing() {
    let savers: [fn(&str) -> Vec<u8>; 14] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        |text| utf16(text, u16::to_le_bytes),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace("  ", "\t").replace(": ", ":\t").into(),
        |text| text.replace('\n', " \t\n\n").into(),
        |text| text.trim_end().into(),
        |text| text.replacen("  ", "\t", 1).into(),
        |text| text.replace("\n  soif:\n  ", "\n\u{a0} soif:\u{a0}\n\u{a0} ").into(),
        |text| text.replace("crème", "cre\u{300}me").into(),
    ];
    for save in savers {
        let files = [
            ("un dossier/mon café.ml", PROGRAM),
            ("un dossier/règles/la règle.yaml", SPEC),
            ("un dossier/tâche.YAML", TASK),
        ];
        for (changed, text) in files {
            let clean =
                files.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, text));
            let output = clean.with(changed, save(text)).check("un dossier/tâche.YAML", &[]);
            assert_eq!(output.assert_exactly("1/70").stderr, "");
        }
    }
}

#[test]
fn keys_names_and_numbers_may_be_spelled_freely() {
    let tasks = [
        "program: p.ml\nquery: max-reward\ninputs: {n: 3}\nat-most: 0.3\nat-least: 3/10\nprefix: false",
        "Program: p.ml\nQUERY: Max_Reward\nInputs: {n: \"3\"}\nat_most: '0.3'\nAt Least: \"3e-1\"\nPrefix: 'No'",
        "{\"program\": \"p.ml\", \"query\": \"maxReward\", \"inputs\": {\"n\": 3}, \"atMost\": 0.30}",
        "---\nprogram: p.ml\nquery: max-reward\ninputs: {n: 3}\nat-most: >\n  n /\n  10\n...\n",
    ];
    for task in tasks {
        let folder =
            Folder::new().with("p.ml", "let main n = reward (float n /. 10.)").with("t.yaml", task);
        folder.check("t.yaml", &[]).assert_verdict("holds").assert_exactly("3/10");
    }
}

#[test]
fn long_numbers_and_words_of_yaml_keep_their_text() {
    let reward = "123456789012345678901234567890123456789012345.000000000000000000001";
    let task = format!(
        "program: p.ml\nquery: reward\nspec:\n  initial: on\n  accepting: [1.0]\n  transitions:\n    on: {{true: null, _: on}}\n    null: {{no: {{to: 1.0, reward: {reward}}}, _: on}}\n    1.0: {{_: 1}}\n    1: {{_: 1}}"
    );
    let folder =
        Folder::new().with("p.ml", "let main () = emit \"true\"; emit \"no\"").with("t.yaml", task);
    folder.check("t.yaml", &[]).assert_exactly(reward);
}

#[test]
fn what_is_no_text_is_refused() {
    let folder = Folder::new()
        .with("p.ml", b"let main () = ()\n\0\x01\x02")
        .with("empty.yaml", "")
        .with("d/x", "");
    folder.check("p.ml", &[]).assert_refused("it is not text");
    folder.check("empty.yaml", &[]).assert_refused("the key `program` is missing");
    folder.check("d", &[]).assert_refused("is a directory");
    folder.check("none.ml", &[]).assert_refused("cannot read `none.ml`: no such file");
}
