//! The setups of a benchmark: each engine with each solver that it can take.

use std::ffi::OsString;

use super::digest::digest;
use super::record::Conditions;
use crate::base::diagnostic::Diagnostic;
use crate::base::file;
use crate::base::source::Sources;
use crate::engine::Method;
use crate::pipeline::Options;
use crate::solver::catalog;

/// An engine and perhaps a solver: one column of the table.
#[derive(Debug)]
pub(super) struct Setup {
    pub name: String,
    /// As `decided_by` names it.
    pub solver: Option<String>,
    /// The options of `check`.
    pub arguments: Vec<OsString>,
    /// Of everything but the task that an outcome depends on.
    pub digest: String,
}

/// A solver that was asked for.
struct NamedSolver<'a> {
    name: String,
    /// Its name, unless another has that too.
    heading: String,
    typed: &'a str,
    /// Of its descriptor.
    digest: String,
}

pub(super) fn setups(
    engines: &[Method],
    options: &Options,
    conditions: &Conditions,
    sources: &mut Sources,
) -> Result<Vec<Setup>, Diagnostic> {
    let solvers = named_solvers(&options.settings.solvers, sources)?;
    let takes_solver = |engine: &Method| matches!(engine, Method::Auto | Method::Chc);
    let solver_only = options.settings.solver_only;
    if (solver_only || !solvers.is_empty()) && !engines.iter().any(takes_solver) {
        let error = Diagnostic::new("none of these engines takes a `--solver`");
        return Err(error.help("add `--engine chc` or `--engine auto`"));
    }
    let common = common_setup(options, conditions, sources)?;
    let mut setups: Vec<Setup> = Vec::new();
    for (position, engine) in engines.iter().enumerate() {
        if engines[..position].contains(engine) {
            continue;
        }
        let with = |solver| common.with(*engine, solver, solver_only && takes_solver(engine));
        if takes_solver(engine) && !solvers.is_empty() {
            setups.extend(solvers.iter().map(Some).map(with));
        } else {
            setups.push(with(None));
        }
    }
    Ok(setups)
}

fn named_solvers<'a>(
    typed: &'a [String],
    sources: &mut Sources,
) -> Result<Vec<NamedSolver<'a>>, Diagnostic> {
    let mut solvers: Vec<NamedSolver> = Vec::new();
    for typed in typed {
        let known = sources.iter().count();
        let name = catalog::find(typed, sources)?.name().to_owned();
        let digest = digest(sources.iter().skip(known).map(|source| &source.text));
        if !solvers.iter().any(|other| other.name == name && other.digest == digest) {
            let is_taken = solvers.iter().any(|other| other.name == name);
            solvers.push(NamedSolver {
                heading: if is_taken { typed.clone() } else { name.clone() },
                name,
                typed,
                digest,
            });
        }
    }
    Ok(solvers)
}

/// What all setups share.
fn common_setup(
    options: &Options,
    conditions: &Conditions,
    sources: &mut Sources,
) -> Result<Setup, Diagnostic> {
    let limits = [
        format!("--timeout={}", conditions.timeout),
        format!("--memory={}K", conditions.memory >> 10),
        format!("--precision={}", conditions.precision),
    ];
    let mut arguments = Vec::from(limits.clone().map(OsString::from));
    let mut depends_on = Vec::from(limits);
    depends_on.push(conditions.build.clone());
    depends_on.extend(catalog::installed().iter().map(|solver| solver.name().to_owned()));
    if let Some(path) = &options.settings.templates {
        let templates = file::load(sources, path)?;
        depends_on.push(sources.get(templates).text.clone());
        arguments.push(OsString::from_iter(["--templates=".as_ref(), path.as_os_str()]));
    }
    Ok(Setup { name: String::new(), solver: None, arguments, digest: digest(depends_on) })
}

impl Setup {
    fn with(&self, engine: Method, solver: Option<&NamedSolver>, solver_only: bool) -> Self {
        let mut name = engine.name().to_owned();
        let mut arguments = self.arguments.clone();
        arguments.push(format!("--engine={name}").into());
        if let Some(solver) = solver {
            name = format!("{name}:{}", solver.heading);
            arguments.push(format!("--solver={}", solver.typed).into());
        }
        // Under a name of its own, so that no merge takes it for a newer run of the assisted one.
        if solver_only {
            name += ":only";
            arguments.push("--solver-only".into());
        }
        let digest = digest([&self.digest, &name].into_iter().chain(solver.map(|it| &it.digest)));
        Self { name, solver: solver.map(|it| it.name.clone()), arguments, digest }
    }
}
