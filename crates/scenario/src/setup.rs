//! What it takes to bring an organisation into being from a file.

use std::path::Path;
use std::sync::Arc;

use guildhall_artifact::{
    AgentId, ArtifactId, Blueprint, Command, Error, Operation, Organisation, OrganisationId,
};
use guildhall_translator::{Limits, Loaded, Problem, Problems, Sources, Specification, jcm};

use crate::read_file;

/// The agent who owns an organisation that is set up from a file.
pub const OWNER: &str = "admin";

/// An organisation as a file describes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// Its id: the one in the project, or else the specification's.
    pub id: OrganisationId,
    /// The specification's files, to send to a server.
    pub sources: Sources,
    /// The specification that they hold.
    pub specification: Arc<Specification>,
    /// What its owner, `admin`, must do to create the groups and schemes of a project.
    pub commands: Vec<Command>,
}

impl Setup {
    /// Reads a MOISE specification, or every organisation of a JaCaMo project (`.jcm`).
    pub fn load(path: &Path, limits: &Limits) -> Result<Loaded<Vec<Self>>, Problems> {
        let name = path.display().to_string();
        let fault = |message: String| Problems::from(Problem::about_file(&name, message));
        let read = |path: &Path| read_file(path, limits.bytes);

        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jcm")) {
            let Loaded { value: deployments, warnings, .. } = jcm::load(path, limits, read)?;
            if deployments.is_empty() {
                return Err(fault("this project has no organisation".to_owned()));
            }
            let value = deployments.into_iter().map(Self::deploy).collect::<Result<_, _>>().map_err(fault)?;
            return Ok(Loaded::new(value, warnings));
        }

        let bytes = read(path).map_err(|error| fault(format!("cannot read this file: {error}")))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let sources = Sources::gather(&name, bytes, limits, |include| read(&folder.join(include)));
        let Loaded { value: specification, warnings, .. } = guildhall_translator::read(&sources, limits)?;
        let id = OrganisationId::new(specification.id.as_str()).map_err(|error| fault(error.to_string()))?;
        let setup = Self { id, sources, specification: Arc::new(specification), commands: Vec::new() };
        Ok(Loaded::new(vec![setup], warnings))
    }

    fn deploy(deployment: jcm::Deployment) -> Result<Self, String> {
        let jcm::Deployment { organisation, sources, specification, .. } = deployment;
        let fault = |error: Error| format!("in organisation {}: {error}", organisation.id);
        let setup = Self {
            id: OrganisationId::new(&organisation.id).map_err(fault)?,
            sources,
            specification: Arc::new(specification),
            commands: commands(&organisation).map_err(fault)?,
        };
        // A rehearsal, so that a project that breaks its own norms sets up nothing anywhere.
        setup.in_process().map_err(fault)?;
        Ok(setup)
    }

    /// Creates the organisation on the calling thread, with a manual clock, and performs the commands.
    pub fn in_process(&self) -> Result<Organisation, Error> {
        let blueprint = Arc::new(Blueprint::new(self.specification.clone()));
        let mut organisation = Organisation::new(blueprint, AgentId::new(OWNER)?);
        for command in &self.commands {
            let refused = |error| Error::invalid(format!("`{command}` is refused: {error}"));
            organisation.execute(command).map_err(refused)?;
        }
        Ok(organisation)
    }
}

fn commands(project: &jcm::Organisation) -> Result<Vec<Command>, Error> {
    let owner = AgentId::new(OWNER)?;
    let command =
        |id: &str, operation| Ok::<_, Error>(Command::new(owner.clone(), ArtifactId::new(id)?, operation));
    let mut commands = Vec::new();
    for group in &project.groups {
        commands
            .push(command(&group.id, Operation::CreateGroup { group_type: group.kind.as_str().parse()? })?);
        if let Some(parent) = &group.parent {
            commands.push(command(&group.id, Operation::SetParentGroup { parent: parent.parse()? })?);
        }
    }
    for scheme in &project.schemes {
        commands.push(command(
            &scheme.id,
            Operation::CreateScheme { scheme_type: scheme.kind.as_str().parse()? },
        )?);
    }
    for group in &project.groups {
        for player in &group.players {
            let adopt = command(&group.id, Operation::AdoptRole { role: player.role.as_str().parse()? })?;
            commands.push(adopt.acting_for(player.agent.parse()?));
        }
    }
    for group in &project.groups {
        for scheme in &group.responsible_for {
            commands.push(command(&group.id, Operation::AddSchemeWhenFormed { scheme: scheme.parse()? })?);
        }
    }
    let groups = project.groups.iter().map(|group| (&group.id, &group.owner));
    for (id, owner) in groups.chain(project.schemes.iter().map(|scheme| (&scheme.id, &scheme.owner))) {
        if let Some(owner) = owner {
            commands.push(command(id, Operation::SetOwner { owner: owner.parse()? })?);
        }
    }
    Ok(commands)
}
