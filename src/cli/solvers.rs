//! `tracebound solvers`: lists the solvers, and installs them.

use clap::Args;

use super::{Status, terminal};
use crate::base::render::harmless;
use crate::base::source::Sources;
use crate::pipeline::Error;
use crate::solver::catalog::{self, Listing};
use crate::solver::{INSTALL_HINT, install};

#[derive(Args)]
pub(super) struct Arguments {
    /// First install Z3 and Eldarica in your data directory
    #[arg(long)]
    install: bool,
    /// Print a JSON list
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(arguments: &Arguments) -> Result<Status, Error> {
    let mut sources = Sources::default();
    if arguments.install {
        install::install(&mut sources, &mut |line| terminal::tell(&harmless(line)))
            .map_err(|error| Error::located(&error, &sources))?;
    }
    let listings = catalog::list(&mut sources).map_err(|error| Error::located(&error, &sources))?;
    terminal::print(&if arguments.json { json(&listings) } else { table(&listings) })?;
    if listings.iter().all(|listing| listing.location.is_err()) {
        terminal::tell(&format!("note: {INSTALL_HINT}"));
    }
    Ok(Status::Success)
}

fn table(listings: &[Listing]) -> String {
    let row = |listing: &Listing| {
        let (version, place) = match &listing.location {
            Ok(path) => (listing.version.as_deref().unwrap_or("found"), path.display().to_string()),
            Err(looked) => ("missing", looked.clone()),
        };
        [listing.name.as_str(), version, &place].map(harmless)
    };
    let rows: Vec<[String; 3]> = listings.iter().map(row).collect();
    let [names, versions] =
        [0, 1].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter()
        .map(|[name, version, place]| format!("{name:names$}  {version:versions$}  {place}\n"))
        .collect()
}

fn json(listings: &[Listing]) -> String {
    let objects = listings.iter().map(|listing| {
        serde_json::json!({
            "name": listing.name,
            "description": listing.description,
            "path": listing.location.as_ref().ok().map(|path| path.display().to_string()),
            "version": listing.version,
        })
    });
    format!("{}\n", objects.collect::<serde_json::Value>())
}
