//! The operators as other tools write them.

use super::{Form, build, try_build};

#[test]
fn the_spellings_of_other_tools_are_read() {
    let same = [
        ("G (a -> X[!] b)", "G (a -> X b)"),
        ("[] (a => <> b) && []<>c", "G (a -> F b) & G F c"),
        ("GF a --> FG !b", "G F a -> F G !b"),
        ("XX[!](a) <=> ~b", "X X a <-> !b"),
        ("a /\\ ()b \\/ X[] c", "a & X b | X G c"),
        ("□(a → ◇b) ∧ ¬○c ∨ ⊥", "G (a -> F b) & !X c"),
        ("F a V !b", "F a R !b"),
        ("X a M !a", "!a U (X a & !a)"),
        ("F a xor F b | F c", "!(F a <-> (F b | F c))"),
        ("F a ^ F b", "!(F a <-> F b)"),
        ("always (a implies eventually b)", "G (a -> F b)"),
        ("a until next b equivalent a weakuntil c", "a U X b <-> a W c"),
        ("X a release !b & a stronguntil c", "X a R !b & a U c"),
    ];
    for form in [Form::Ltlf, Form::Ltl] {
        for (theirs, ours) in same {
            assert_eq!(build(form, theirs).states, build(form, ours).states, "{theirs}");
        }
    }
}

#[test]
fn an_event_may_be_named_like_another_tool_s_operator() {
    let events = ["GF", "M", "V", "always", "next", "release", "xor"];
    let bare = "next U always & (V V M) | next release release | always next next & GF GF xor xor";
    let quoted =
        r#""next" U "always" & ("V" R "M") | "next" R "release" | G X "next" & G F "GF" ^ "xor""#;
    for form in [Form::Ltlf, Form::Ltl] {
        let [bare, quoted] = [bare, quoted].map(|text| try_build(form, text, &events).unwrap());
        assert_eq!(bare, quoted);
    }
}
