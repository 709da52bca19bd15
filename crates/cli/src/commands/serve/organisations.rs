//! The organisations that a server is started with.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::bail;
use guildhall_node::{NewOrganisation, Node, Request};
use guildhall_scenario::{OWNER, Setup};
use tracing::{info, warn};

/// Each organisation of the files, with the file that describes it.
pub(super) fn read<'a>(
    paths: &'a [PathBuf],
    limits: &guildhall_translator::Limits,
) -> anyhow::Result<Vec<(&'a PathBuf, Setup)>> {
    let mut setups = BTreeMap::new();
    for path in paths {
        let loaded = Setup::load(path, limits)?;
        for problem in &loaded.warnings {
            warn!(file = ?problem.file, line = problem.line, problem = ?problem.message, "a file is odd");
        }
        for setup in loaded.value {
            if let Some((first, setup)) = setups.insert(setup.id.clone(), (path, setup)) {
                bail!(
                    "{} and {} both describe the organisation {}",
                    first.display(),
                    path.display(),
                    setup.id
                );
            }
        }
    }
    Ok(setups.into_values().collect())
}

/// Creates the organisation, unless it exists.
pub(super) async fn host(node: &Node, setup: Setup) -> anyhow::Result<()> {
    let Setup { id, sources, specification, commands, .. } = setup;
    if let Ok(existing) = node.organisation(&id) {
        if existing.specification().await?.as_ref() == Some(&specification) {
            info!(organisation = ?id, "carrying on with the stored organisation");
        } else {
            warn!(
                organisation = ?id,
                "the file differs from the stored organisation's specification, which stays in force; \
                 to move to it, use `guildhall call admin reorganise FILE`; to try it afresh, use --memory or another --data"
            );
        }
        return Ok(());
    }

    let mut new = NewOrganisation::new(id.clone(), OWNER.parse()?);
    new.sources = Some(sources);
    let created = if commands.is_empty() {
        node.create(new, Request::default()).await
    } else {
        // A project is built aside and stored in one write, so that a crash cannot leave half of it.
        let workshop = Node::in_memory(*node.limits());
        workshop.create(new, Request::default()).await?;
        let organisation = workshop.organisation(&id)?;
        for command in commands {
            organisation.execute(command, Request::default()).await?;
        }
        let export = organisation.export().await?;
        workshop.delete(&id, None, Request::default()).await?;
        node.import(export, None, Request::default()).await
    };
    match created {
        Ok(_) => info!(organisation = ?id, "created the organisation"),
        Err(guildhall_node::Error::AlreadyExists(_)) => {
            info!(organisation = ?id, "another node has created the organisation")
        }
        Err(error) => return Err(error.into()),
    }
    Ok(())
}
