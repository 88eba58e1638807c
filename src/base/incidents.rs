//! What has gone wrong around the work: a solver that dies, a folder that cannot be written to.
//!
//! An engine that meets such a fault tries something else, so the time may run out before it
//! reports. The faults are kept here, so that the answer can name them whatever the engines do.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Debug, Default)]
pub(crate) struct Incidents(Mutex<Log>);

#[derive(Debug, Default)]
struct Log {
    system: BTreeSet<String>,
    solvers: BTreeMap<String, Health>,
}

/// The most telling of a Horn solver's runs, from least to most.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Health {
    /// It was still at work when it was stopped.
    Stopped,
    /// It ended with this fault in place of a verdict.
    Broken(String),
    Answered,
}

impl Incidents {
    /// Notes a fault that no other solver can make up for.
    pub fn system_failed(&self, fault: impl Into<String>) {
        self.log().system.insert(fault.into());
    }

    pub fn solver_ran(&self, name: &str, health: Health) {
        let mut log = self.log();
        let known = log.solvers.entry(name.to_owned()).or_insert(Health::Stopped);
        *known = health.max(known.clone());
    }

    /// Those of the system, and those of the solvers that have never given a verdict.
    pub fn faults(&self) -> Vec<String> {
        let log = self.log();
        let broken = log.solvers.iter().filter_map(|(name, health)| match health {
            Health::Broken(fault) => Some(format!("{name} {fault}")),
            Health::Stopped | Health::Answered => None,
        });
        log.system.iter().cloned().chain(broken).collect()
    }

    /// Whether the faults have left no solver to put the time to use.
    pub fn are_crippling(&self) -> bool {
        let log = self.log();
        let is_broken = |health: &Health| matches!(health, Health::Broken(_));
        !log.system.is_empty() || !log.solvers.is_empty() && log.solvers.values().all(is_broken)
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solver_is_broken_if_it_has_failed_and_never_answered() {
        let incidents = Incidents::default();
        assert!(!incidents.are_crippling());
        for health in [Health::Stopped, Health::Broken("dies".to_owned()), Health::Stopped] {
            incidents.solver_ran("one", health);
        }
        assert!(incidents.are_crippling());
        incidents.solver_ran("other", Health::Stopped);
        assert!(!incidents.are_crippling());
        assert_eq!(incidents.faults(), ["one dies"]);
        incidents.solver_ran("one", Health::Answered);
        assert!(incidents.faults().is_empty());
        incidents.system_failed("no disk");
        assert!(incidents.are_crippling());
    }
}
