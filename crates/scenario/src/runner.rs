//! Performing steps.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::{fmt, mem};

use guildhall_artifact::{ArtifactId, Change, Command, Event, Operation};
use guildhall_translator::{Limits, Problem};
use serde::Serialize;

use crate::transcript::Ledger;
use crate::{Effect, Error, Failure, Line, LineKind, Reader, Setup, Step, Target, read_program};

/// Whether a run works out what each step changed. A run that only counts is faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transcribe {
    /// Each step has an [`Effect`].
    Yes,
    /// Steps are only counted.
    No,
}

/// How far a run has come. It prints as `N steps, R refused`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The steps performed, `load` and `advance` among them.
    pub steps: u64,
    /// How many of them were refused.
    pub refused: u64,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} steps, {} refused", self.steps, self.refused)
    }
}

/// What [`run`] tells its caller as it goes.
#[derive(Clone, Copy, Debug)]
pub enum Progress<'a> {
    /// A step was performed and transcribed.
    Step(Line<'a>, &'a Effect),
    /// Something deserves attention, and the run goes on.
    Warning(&'a Problem),
}

/// Runs a scenario file to its end, ignoring its expected lines.
pub fn run(
    path: &Path,
    target: &mut impl Target,
    transcribe: Transcribe,
    mut report: impl FnMut(Progress<'_>) -> io::Result<()>,
) -> Result<Summary, Error> {
    let mut reader = Reader::open(path)?;
    let mut runner = Runner::new(target, path.parent().unwrap_or(Path::new("")), transcribe);
    while let Some(line) = reader.next_line()? {
        match line.kind() {
            LineKind::Step => {
                let effect = runner.step(line);
                for warning in runner.take_warnings() {
                    report(Progress::Warning(&warning)).map_err(Error::Output)?;
                }
                if let Some(effect) = effect? {
                    report(Progress::Step(line, &effect)).map_err(Error::Output)?;
                }
            }
            LineKind::Expected if !line.text().starts_with(['+', '-', '!']) => {
                let warning = line.warning("this line is indented, so it is not run as a step");
                report(Progress::Warning(&warning)).map_err(Error::Output)?;
            }
            LineKind::Expected | LineKind::Comment => {}
        }
    }
    Ok(runner.summary())
}

/// Performs steps, one after another, on fresh organisations.
pub struct Runner<'t, T: Target> {
    target: &'t mut T,
    folder: PathBuf,
    /// There is one, unless a project with several was loaded.
    organisations: Vec<Hosted<T::Organisation>>,
    ledger: Option<Ledger>,
    summary: Summary,
    warnings: Vec<Problem>,
}

struct Hosted<O> {
    organisation: O,
    setup: Option<Setup>,
    /// Kept only when there are several organisations to choose from.
    artifacts: HashSet<ArtifactId>,
}

impl<'t, T: Target> Runner<'t, T> {
    /// Starts a run in which paths are relative to `folder`.
    pub fn new(target: &'t mut T, folder: &Path, transcribe: Transcribe) -> Self {
        Self {
            target,
            folder: folder.to_owned(),
            organisations: Vec::new(),
            ledger: (transcribe == Transcribe::Yes).then(Ledger::default),
            summary: Summary::default(),
            warnings: Vec::new(),
        }
    }

    /// Performs the step on a line. Its effect is returned if the run is transcribed.
    pub fn step(&mut self, line: Line<'_>) -> Result<Option<Effect>, Error> {
        let read = |name: &str| {
            let program = read_program(&self.folder.join(name), Limits::default().bytes)?;
            self.warnings.extend(program.warnings);
            Ok(program.value)
        };
        let step = Step::parse(line.text(), read).map_err(|message| line.error(message))?;
        let broken = |source| Error::Target { place: line.place(), source };
        if self.organisations.is_empty() && !matches!(step, Step::Load(_)) {
            self.create(None).map_err(|failure| broken(failure.into_source()))?;
        }
        let result = match step {
            Step::Load(path) => {
                let setups = self.read_setups(line, &path)?;
                Ok(self.set_up(setups).map_err(|failure| broken(failure.into_source()))?)
            }
            Step::Advance(milliseconds) => self.advance(line, milliseconds),
            Step::Command(command) => {
                let successor = command.operation.successor();
                self.warnings.extend(successor.into_iter().flat_map(|next| next.warnings()).cloned());
                self.command(command)
            }
        };
        self.summary.steps += 1;
        match result {
            Ok(()) => Ok(self.ledger.as_mut().map(Ledger::take_effect)),
            Err(Failure::Refused { reason, .. }) => {
                self.summary.refused += 1;
                Ok(self.ledger.as_ref().map(|_| Effect::refused(reason)))
            }
            Err(Failure::Broken(source)) => Err(broken(source)),
        }
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Problem> {
        mem::take(&mut self.warnings)
    }

    /// How far the run has come.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    fn read_setups(&mut self, line: Line<'_>, path: &Path) -> Result<Vec<Setup>, Error> {
        if !self.organisations.is_empty() {
            return Err(line
                .error(
                    "`load` must be the first step: `AGENT reorganise FILE` moves to another specification",
                )
                .into());
        }
        let path = self.folder.join(path);
        if let Err(error) = path.metadata() {
            return Err(line.error(format!("cannot read {}: {error}", path.display())).into());
        }
        let loaded = Setup::load(&path, &Limits::default())?;
        self.warnings.extend(loaded.warnings);
        Ok(loaded.value)
    }

    fn create(&mut self, setup: Option<Setup>) -> Result<(), Failure> {
        let organisation = self.target.create(setup.as_ref())?;
        self.organisations.push(Hosted { organisation, setup, artifacts: HashSet::new() });
        Ok(())
    }

    fn set_up(&mut self, mut setups: Vec<Setup>) -> Result<(), Failure> {
        let commands: Vec<_> = setups.iter_mut().map(|setup| mem::take(&mut setup.commands)).collect();
        setups.into_iter().try_for_each(|setup| self.create(Some(setup)))?;
        for (index, commands) in commands.iter().enumerate() {
            commands.iter().try_for_each(|command| self.execute(index, command))?;
        }
        Ok(())
    }

    fn advance(&mut self, line: Line<'_>, milliseconds: u64) -> Result<(), Failure> {
        for index in 0..self.organisations.len() {
            let advance = self.target.advance(&mut self.organisations[index].organisation, milliseconds)?;
            self.record(index, &advance.changes);
            let missed =
                advance.errors.iter().map(|error| format!("a deadline could not be processed: {error}"));
            // A group or scheme shows a violation as a fact, but a norms artifact has no such fact to show.
            let broken = advance.changes.iter().filter_map(|Change { artifact, event, .. }| match event {
                Event::Violation { reason, .. } => {
                    Some(format!("time has broken a norm of {artifact}: {reason}"))
                }
                _ => None,
            });
            self.warnings.extend(missed.chain(broken).map(|message| line.warning(message)));
        }
        Ok(())
    }

    fn command(&mut self, mut command: Command) -> Result<(), Failure> {
        let index = if self.organisations.len() == 1 { 0 } else { self.route(&mut command)? };
        self.execute(index, &command)?;
        if let (Some(successor), Some(setup)) =
            (command.operation.successor(), &mut self.organisations[index].setup)
        {
            setup.specification = successor.specification().clone();
        }
        Ok(())
    }

    /// Chooses among a project's organisations: the one named in `ORGANISATION.ARTIFACT`, else the first
    /// that has the artifact or its type, or the id of the new specification, else the first.
    fn route(&self, command: &mut Command) -> Result<usize, Failure> {
        let Some(artifact) = command.artifact.clone() else {
            let wanted = command.operation.successor().map(|successor| &successor.specification().id);
            let mut ids =
                self.organisations.iter().map(|hosted| Some(&hosted.setup.as_ref()?.specification.id));
            return Ok(ids.position(|id| id == wanted).unwrap_or(0));
        };
        if let Some(index) = self.organisations.iter().position(|hosted| hosted.artifacts.contains(&artifact))
        {
            return Ok(index);
        }
        let setups = || {
            self.organisations.iter().enumerate().filter_map(|(n, hosted)| Some((n, hosted.setup.as_ref()?)))
        };
        for (index, setup) in setups() {
            if let Some(id) =
                artifact.as_str().strip_prefix(setup.id.as_str()).and_then(|id| id.strip_prefix('.'))
            {
                command.artifact = Some(id.parse()?);
                return Ok(index);
            }
        }
        let has_type = |setup: &Setup| match &command.operation {
            Operation::CreateGroup { group_type } => {
                setup.specification.group(&group_type.as_str().into()).is_some()
            }
            Operation::CreateScheme { scheme_type } => {
                setup.specification.scheme(&scheme_type.as_str().into()).is_some()
            }
            _ => false,
        };
        Ok(setups().find(|(_, setup)| has_type(setup)).map_or(0, |(index, _)| index))
    }

    fn execute(&mut self, index: usize, command: &Command) -> Result<(), Failure> {
        let changes = self.target.execute(&mut self.organisations[index].organisation, command)?;
        self.record(index, &changes);
        Ok(())
    }

    fn record(&mut self, index: usize, changes: &[Change]) {
        if let Some(ledger) = &mut self.ledger {
            ledger.record_step(index, changes);
        }
        if self.organisations.len() > 1 {
            let artifacts = &mut self.organisations[index].artifacts;
            for Change { artifact, event, .. } in changes {
                match event {
                    Event::Created { .. } => artifacts.insert(artifact.clone()),
                    Event::Destroyed => artifacts.remove(artifact),
                    _ => false,
                };
            }
        }
    }
}

impl Failure {
    fn into_source(self) -> Box<dyn std::error::Error + Send + Sync> {
        match self {
            Self::Refused { message, .. } => message.into(),
            Self::Broken(source) => source,
        }
    }
}
