//! Shows a scheduler: for each place of a choice, what it picks for which values of the variables.
//!
//! Only the variables that the picks depend on are shown, and runs of whole numbers are joined.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::names::Names;
use crate::base::number::Integer;
use crate::calculus::term::{Effect, Type};
use crate::engine::board::Board;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::store::{ContextId, NodeId, Point};
use crate::engine::explore::machine::code::{ChoiceSite, Named, Register};
use crate::engine::explore::machine::word::Word;
use crate::engine::explore::solve::decisions::Decided;

const MOST_PLACES: usize = 20;
const CASES_PER_PLACE: usize = 12;

/// Something that a pick may depend on.
#[derive(Clone, Copy)]
enum Column<'a> {
    Variable(&'a Named),
    RewardSoFar,
    Callers,
}

/// A configuration by its columns, and the pick there.
struct Case {
    values: Vec<Vec<Word>>,
    pick: Word,
}

/// The choices that runs meet under the policy. The graph has a node for each.
pub(super) fn describe(
    graph: &Graph<'_>,
    decided: &Decided<'_>,
    root: ContextId,
    board: &Board,
) -> Vec<String> {
    if decided.outcomes[&root].is_unbounded {
        return vec![
            "it can repeat a loop that earns as often as it likes, and then let the run count"
                .to_owned(),
        ];
    }
    let mut sites = IndexMap::<u32, IndexMap<NodeId, Word>>::new();
    for (node, pick) in decided.visited(root).into_iter().filter_map(|it| decided.pick(graph, it)) {
        if let (Point::Choice(site), Some(pick)) = (graph.store.point(node), pick) {
            sites.entry(site).or_default().insert(node, pick);
        }
    }
    let (code, names) = (&graph.machine.code, Names::new(graph.product()));
    sites.sort_by_cached_key(|&site, _| (code.choices[site as usize].span, site));
    let mut places = IndexSet::new();
    for (&site, picks) in &sites {
        let site = &code.choices[site as usize];
        places.insert((board.place(site.span), Table::new(graph, &names, site, picks).lines()));
    }
    let mut lines = Vec::new();
    for (place, cases) in places.iter().take(MOST_PLACES) {
        lines.push(place.clone());
        lines.extend(cases.iter().map(|case| format!("  {case}")));
    }
    if places.len() > MOST_PLACES {
        lines.push(format!("and at {} more places", places.len() - MOST_PLACES));
    }
    if lines.is_empty() {
        lines.push("its runs meet no choice that matters".to_owned());
    } else if !decided.process.is_closed() {
        lines.push("this covers the configurations that were explored".to_owned());
    }
    lines
}

/// The picks at one site.
struct Table<'a> {
    graph: &'a Graph<'a>,
    names: &'a Names<'a>,
    site: &'a ChoiceSite,
    columns: Vec<Column<'a>>,
    cases: Vec<Case>,
}

impl<'a> Table<'a> {
    fn new(
        graph: &'a Graph<'a>,
        names: &'a Names<'a>,
        site: &'a ChoiceSite,
        picks: &IndexMap<NodeId, Word>,
    ) -> Self {
        let code = &graph.machine.code;
        // A configuration has one word of its own, and then these.
        let held: Vec<Register> =
            [site.first, site.last].iter().chain(code.list(site.live)).copied().collect();
        let mut variables: Vec<&Named> = code.variables.iter().collect();
        variables
            .retain(|it| code.list(it.registers).iter().all(|register| held.contains(register)));
        // One value may have several names, of which that in the choice's own function is best.
        let host = code.function_at(site.next - 1);
        variables
            .sort_by_key(|it| (it.function != site.function, it.function != host, it.variable));
        let variables = variables.into_iter().unique_by(|it| code.list(it.registers));
        let columns: Vec<_> =
            variables.map(Column::Variable).chain([Column::RewardSoFar, Column::Callers]).collect();
        let mut words = Vec::new();
        let case = |(&node, &pick): (&NodeId, &Word)| {
            graph.store.read(node, &mut words);
            let word = |register| held.iter().position(|it| it == register).map(|at| words[1 + at]);
            let value = |column: &Column<'_>| match column {
                Column::Variable(named) => {
                    code.list(named.registers).iter().filter_map(word).collect()
                }
                Column::RewardSoFar => graph.unpaid(node).into_iter().collect(),
                Column::Callers => {
                    graph.waiting_calls(node).map(|site| Word(site.into())).collect()
                }
            };
            Case { values: columns.iter().map(value).collect(), pick }
        };
        let cases = picks.iter().map(case).collect();
        Self { graph, names, site, columns, cases }
    }

    /// For each combination of the values in these columns, its picks and how many cases have it.
    fn group(&self, shown: &[usize]) -> IndexMap<Vec<&[Word]>, (IndexSet<Word>, usize)> {
        let mut groups = IndexMap::<_, (IndexSet<Word>, usize)>::new();
        for case in &self.cases {
            let values = shown.iter().map(|&column| &case.values[column][..]).collect();
            let (picks, count) = groups.entry(values).or_default();
            picks.insert(case.pick);
            *count += 1;
        }
        groups
    }

    /// How many cases share their values in these columns with one that has another pick.
    fn count_unclear(&self, shown: &[usize]) -> usize {
        self.group(shown)
            .values()
            .filter(|(picks, _)| picks.len() > 1)
            .map(|(_, count)| count)
            .sum()
    }

    /// The columns that are left once each is dropped that tells no picks apart, the last first.
    fn telling_columns(&self) -> Vec<usize> {
        let mut shown: Vec<usize> = (0..self.columns.len()).collect();
        let unclear = self.count_unclear(&shown);
        for position in (0..shown.len()).rev() {
            let dropped = shown.remove(position);
            if self.count_unclear(&shown) > unclear {
                shown.insert(position, dropped);
            }
        }
        shown
    }

    fn lines(&self) -> Vec<String> {
        let shown = self.telling_columns();
        let mut rows: Vec<Row<'_>> = self
            .group(&shown)
            .into_iter()
            .map(|(values, (picks, _))| Row { values, picks, last: None })
            .collect();
        let counter = shown.iter().position(|&column| self.is_integer(self.columns[column]));
        if let Some(counter) = counter {
            rows = self.joined(rows, counter);
        }
        let mut lines: Vec<_> =
            rows.iter().take(CASES_PER_PLACE).map(|row| self.line(row, &shown, counter)).collect();
        if rows.len() > CASES_PER_PLACE {
            let counts = self.cases.iter().map(|case| case.pick).counts();
            let most =
                counts.into_iter().sorted_by_key(|&(pick, count)| (usize::MAX - count, pick.0));
            let shares = most
                .take(3)
                .map(|(pick, count)| format!("{} in {count}", self.pick(pick)))
                .join(", ");
            let (more, all) = (rows.len() - CASES_PER_PLACE, self.cases.len());
            lines.push(format!("and {more} more cases; of all {all} configurations, {shares}"));
        }
        lines
    }

    fn is_integer(&self, column: Column<'_>) -> bool {
        matches!(column, Column::Variable(named) if self.variable(named).1 == &Type::Int)
    }

    fn variable(&self, named: &Named) -> (&str, &Type) {
        let variable =
            &self.graph.product().program.functions[named.function].variables[named.variable];
        (&variable.name, &variable.ty)
    }

    fn integer(&self, word: Word) -> Integer {
        self.graph.machine.heap.numbers.integer(word)
    }

    /// Joins the rows that have the same picks, and differ only by neighbouring values of a counter.
    fn joined<'b>(&self, rows: Vec<Row<'b>>, counter: usize) -> Vec<Row<'b>> {
        let mut lines = IndexMap::<Vec<&[Word]>, Vec<Row<'b>>>::new();
        for row in rows {
            let mut others = row.values.clone();
            others.remove(counter);
            lines.entry(others).or_default().push(row);
        }
        let mut joined: Vec<Row<'b>> = Vec::new();
        for mut line in lines.into_values() {
            line.sort_by_cached_key(|row| self.integer(row.values[counter][0]));
            let first = joined.len();
            for row in line {
                match joined[first..].last_mut() {
                    Some(before) if before.picks == row.picks => {
                        before.last = Some(row.values[counter][0])
                    }
                    _ => joined.push(row),
                }
            }
        }
        joined
    }

    fn line(&self, row: &Row<'_>, shown: &[usize], counter: Option<usize>) -> String {
        let picks = row.picks.iter().map(|&pick| self.pick(pick)).take(4).join(" or ");
        let picks = if row.picks.len() > 1 {
            format!("{picks}, by values that have no name here")
        } else {
            picks
        };
        let mut conditions =
            shown.iter().zip(&row.values).enumerate().map(|(position, (&column, words))| {
                match (self.columns[column], row.last.filter(|_| counter == Some(position))) {
                    (Column::Variable(named), Some(last)) => {
                        format!(
                            "{} from {} to {}",
                            self.variable(named).0,
                            self.integer(words[0]),
                            self.integer(last)
                        )
                    }
                    (column, _) => self.condition(column, words),
                }
            });
        match conditions.join(", ") {
            all if all.is_empty() && row.picks.len() == 1 => format!("always {picks}"),
            all if all.is_empty() => picks,
            all => format!("{all}: {picks}"),
        }
    }

    fn condition(&self, column: Column<'_>, words: &[Word]) -> String {
        let (graph, program) = (self.graph, &self.graph.product().program);
        match (column, words) {
            (Column::Variable(named), _) => {
                let (name, ty) = self.variable(named);
                let values = graph.machine.heap.decode(program, std::slice::from_ref(ty), words);
                let value = values.map_or("…".to_owned(), |values| {
                    self.names.value(named.function, ty, &values[0])
                });
                if *ty == Type::State {
                    format!("the automaton in {value}")
                } else {
                    format!("{name} = {value}")
                }
            }
            (Column::RewardSoFar, &[reward]) => {
                format!("reward so far {}", graph.machine.heap.numbers.real(reward))
            }
            (Column::RewardSoFar, _) => {
                format!("reward so far above {}", graph.unfolding.map_or(0.0, |it| it.cap))
            }
            (Column::Callers, []) => "with no caller waiting".to_owned(),
            (Column::Callers, sites) => {
                let callers = sites
                    .iter()
                    .take(3)
                    .map(|site| self.names.caller(graph, site.0 as u32))
                    .join(", from ");
                format!("called from {callers}{}", if sites.len() > 3 { ", …" } else { "" })
            }
        }
    }

    fn pick(&self, pick: Word) -> String {
        if self.site.effect == Effect::Choose {
            (pick == Word::ONE).to_string()
        } else {
            self.integer(pick).to_string()
        }
    }
}

/// One line: values for the columns that are shown, and the picks for them.
struct Row<'a> {
    values: Vec<&'a [Word]>,
    picks: IndexSet<Word>,
    /// Up to which value of the counter it holds.
    last: Option<Word>,
}
