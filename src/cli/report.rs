//! An answer, for people.

use anstyle::{AnsiColor, Style};

use super::numbers::{digits_to_tell_apart, end, exact, interval};
use crate::answer::{Answer, Unknown};
use crate::base::number::Extended;
use crate::base::objective::Target;
use crate::base::render::{abridged, harmless};
use crate::base::rounding::Direction;
use crate::base::yaml::quote;
use crate::engine::board::Side;
use crate::engine::board::findings::{Findings, Refutation, Verdict};
use crate::kernel::run::Transcript;

const BOLD: Style = Style::new().bold();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();
const OPEN: Style = AnsiColor::Yellow.on_default().bold();

const LONGEST_TRACE: usize = 1_000;

/// `replay` gives the command that replays a run.
pub(super) fn answer(answer: &Answer, replay: &dyn Fn(&Transcript) -> String) -> String {
    let findings = &answer.findings;
    let mut lines = vec![value(findings)];
    lines.extend(formulas(findings));
    lines.extend(verdict(findings));
    lines.extend(answer.unknown.iter().flat_map(unknown));
    if let Some(witness) = answer.witness().filter(|_| !findings.objective.averages()) {
        lines.push(format!("{BOLD}witness{BOLD:#}"));
        lines.extend(run(&witness.0).into_iter().map(|line| format!("  {line}")));
        lines.push(format!("  replay:  {}", replay(&witness.0)));
        lines.extend(section("the witness, step by step", &witness.0.steps));
    }
    lines.extend(answer.explanations.iter().flat_map(|(title, body)| section(title, body)));
    lines.join("\n") + "\n"
}

/// The inputs, the trace or its stem and loop, and the crash of a run, each on a line.
pub(super) fn run(run: &Transcript) -> Vec<String> {
    let events = |trace: &[String], if_none: &str| {
        let events: Vec<String> = trace.iter().map(|event| quote(event)).collect();
        if events.is_empty() {
            if_none.to_owned()
        } else {
            abridged(&events.join(" "), LONGEST_TRACE)
        }
    };
    let (trace, round) = (events(&run.trace, "(empty)"), run.sequel.round());
    let lines = [
        (!run.inputs.is_empty()).then(|| format!("inputs:  {}", inputs(&run.inputs))),
        Some(if round.is_some() {
            format!("stem:    {trace}")
        } else {
            format!("trace:   {trace}")
        }),
        round.map(|(_, trace)| format!("loop:    {}", events(trace, "(no event, so @silent)"))),
        run.crash.as_ref().map(|crash| format!("crash:   {}", harmless(crash))),
    ];
    lines.into_iter().flatten().collect()
}

pub(super) fn section(title: &str, body: &[String]) -> Vec<String> {
    let heading = (!body.is_empty()).then(|| format!("\n{BOLD}{}{BOLD:#}", harmless(title)));
    let body =
        body.iter().flat_map(|text| text.lines()).map(|line| format!("  {}", harmless(line)));
    heading.into_iter().chain(body).collect()
}

fn value(findings: &Findings) -> String {
    let Findings { objective, bounds, free_inputs, .. } = findings;
    let value = if bounds.lower == bounds.upper {
        format!("{} = {}", objective.name(), exact(&bounds.lower))
    } else {
        interval(*objective, bounds)
    };
    if free_inputs.is_empty() || objective.is_yes_or_no() {
        return format!("{BOLD}{value}{BOLD:#}");
    }
    format!("{BOLD}{value}{BOLD:#}  (the supremum over {})", harmless(&free_inputs.join(", ")))
}

fn formulas(findings: &Findings) -> Vec<String> {
    let line = |side: Side| {
        let sign = if findings.formula_is_tight { "=" } else { side.sign() };
        let formula = harmless(findings.formulas[side].as_ref()?);
        let note = if formula.contains("(inf)") { "; `inf` is the input" } else { "" };
        let objective = findings.objective.name();
        Some(format!("{BOLD}{objective} {sign} {formula}{BOLD:#}  (at each input{note})"))
    };
    let mut lines: Vec<String> = Side::BOTH.into_iter().filter_map(line).collect();
    lines.dedup();
    lines
}

fn verdict(findings: &Findings) -> Option<String> {
    let claim = |side: Side| {
        let claim = harmless(&findings.claims[side].as_ref()?.text);
        Some(match findings.objective.target {
            Target::Crash => "no run crashes".to_owned(),
            _ => format!("{} {} {claim}", findings.objective.name(), side.sign()),
        })
    };
    let claims = |proved: bool| {
        let sides = Side::BOTH.into_iter().filter(|&side| findings.proved[side] == proved);
        sides.filter_map(claim).collect::<Vec<_>>().join(" and ")
    };
    let (proved, open) = (claims(true), claims(false));
    Some(match (findings.verdict()?, &findings.refutation) {
        (Verdict::Fails, _) if findings.objective.target == Target::Crash => {
            format!("{BAD}fails{BAD:#}: a run crashes")
        }
        (Verdict::Fails, Some(refutation)) => {
            let is_plain_from_witness =
                findings.objective.is_yes_or_no() && refutation.run.is_some();
            let place = if is_plain_from_witness { String::new() } else { failure(refutation) };
            format!("{BAD}fails{BAD:#}: {} is false{place}", claim(refutation.side)?)
        }
        (Verdict::Holds, _) => format!("{GOOD}holds{GOOD:#}: {proved}"),
        _ if proved.is_empty() => format!("{OPEN}unknown{OPEN:#} whether {open}"),
        _ => format!("{OPEN}unknown{OPEN:#} whether {open} ({proved} holds)"),
    })
}

/// Where a claim fails and by how much, if there are inputs to choose from.
fn failure(refutation: &Refutation) -> String {
    let Refutation { side, bound, .. } = refutation;
    let Some(point) = refutation.point.as_ref().filter(|point| !point.inputs.is_empty()) else {
        return String::new();
    };
    let limit = Extended::Finite(point.limits[*side].clone().unwrap_or_default());
    let digits = digits_to_tell_apart(&limit, bound);
    let (found, direction) =
        if *side == Side::AtMost { ("least", Direction::Down) } else { ("most", Direction::Up) };
    let (bound, limit) = (end(bound, digits, direction), end(&limit, digits, Direction::Nearest));
    format!(" at {}: it claims {limit}, and the value is at {found} {bound}", inputs(&point.inputs))
}

fn unknown(unknown: &Unknown) -> Vec<String> {
    let engines = unknown
        .engines
        .iter()
        .map(|(engine, told)| format!("  {}: {}", engine.name(), harmless(told)));
    let advice = unknown.advice.iter().map(|advice| format!("  try: {}", harmless(advice)));
    let heading = format!("{OPEN}stopped{OPEN:#}: {}", harmless(&unknown.message));
    std::iter::once(heading).chain(engines).chain(advice).collect()
}

fn inputs(inputs: &[(String, String)]) -> String {
    let named: Vec<_> = inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    harmless(&named.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::number::{Bounds, parse_number};
    use crate::engine::board::BySide;
    use crate::engine::board::findings::Point;

    fn number(text: &str) -> Extended {
        Extended::Finite(parse_number(text).unwrap())
    }

    #[test]
    fn bounds_are_shown_rounded_outward() {
        let bounds = Bounds { lower: number("0.29999999999"), upper: number("0.40000000001") };
        assert_eq!(
            interval(crate::Query::Reward.into(), &bounds),
            "0.2999999999 <= reward <= 0.4000000001"
        );
        let shown = |side, limit, bound| {
            let mut limits = BySide::default();
            limits[side] = Some(parse_number(limit).unwrap());
            let point = Some(Point { inputs: vec![("n".into(), "1".into())], limits });
            failure(&Refutation { side, point, bound, run: None })
        };
        assert!(shown(Side::AtMost, "0", bounds.lower).ends_with("at least 0.2999999999"));
        assert!(shown(Side::AtLeast, "1", bounds.upper).ends_with("at most 0.4000000001"));
    }
}
