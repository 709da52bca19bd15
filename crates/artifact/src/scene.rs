//! Scenes as artifacts.

use std::sync::Arc;

use guildhall_logic::{self as logic, Database, Symbol, Term};
use guildhall_scene::{self as scene, Program, Scene};

use crate::language::Language;
use crate::step::Errand;
use crate::{
    ArtifactId, Blueprint, Context, Details, Error, Event, Fact, Operation, Refusal, SceneState, Source,
    engine, input,
};

#[derive(Clone)]
struct Running {
    id: ArtifactId,
    scene: Scene,
    /// Why the timer discarded a round in the open transaction, if it did.
    discarded: Option<String>,
}

fn compile(source: &Source) -> Result<Arc<Program>, Error> {
    Program::parse(&source.text).map_err(|faults| engine::faults(source, &faults))
}

fn run(
    id: &ArtifactId,
    scene: Result<Scene, scene::Error>,
    blueprint: &Blueprint,
) -> Result<Box<dyn Language>, Error> {
    let mut scene = scene.map_err(|cause| error(cause, id))?;
    scene.set_evaluation(blueprint.evaluation());
    Ok(Box::new(Running { id: id.clone(), scene, discarded: None }))
}

pub(crate) fn start(id: &ArtifactId, source: &Source, context: &Context) -> Result<Box<dyn Language>, Error> {
    let limits = engine::limits(&context.limits);
    run(id, Scene::new(compile(source)?, id.0.clone(), context.now, limits), context.blueprint)
}

pub(crate) fn resume(
    id: &ArtifactId,
    source: &Source,
    blueprint: &Blueprint,
    now: i64,
    image: Vec<Term>,
) -> Result<Box<dyn Language>, Error> {
    run(id, Scene::restore(compile(source)?, id.0.clone(), now, image), blueprint)
}

fn error(error: scene::Error, artifact: &ArtifactId) -> Error {
    match error {
        scene::Error::Refused { reason, message } => {
            let norm = reason.functor().cloned().unwrap_or_else(|| Symbol::new("refused"));
            let message = format!("in {artifact}, {message}");
            Error::Refused(Refusal { norm, reason, artifact: artifact.clone(), message })
        }
        scene::Error::Limit(passed) => engine::error(passed.into(), artifact, false),
        other => Error::invalid(other.to_string()),
    }
}

impl Language for Running {
    fn duplicate(&self) -> Box<dyn Language> {
        Box::new(self.clone())
    }

    fn database(&self) -> &Database {
        self.scene.database()
    }

    fn image(&self) -> Vec<Term> {
        self.scene.image()
    }

    fn delta(&self) -> guildhall_npl::Delta {
        self.scene.image_changes().collect()
    }

    fn note(&mut self, fact: &Term, holds: bool) -> Result<bool, Error> {
        Ok(self.scene.set_metadata(fact, holds))
    }

    fn begin(&mut self, now: i64, limits: logic::Limits) {
        self.scene.begin(now, limits);
    }

    fn perform(&mut self, errand: &Errand, owns: bool) -> Option<Result<(), Error>> {
        let outcome = match &errand.command.operation {
            Operation::Utter { illocution } => {
                if let Err(fault) = input::check_term(illocution, &errand.context.limits) {
                    return Some(Err(fault));
                }
                self.scene.utter(&errand.command.subject().0, illocution)
            }
            Operation::CloseRound | Operation::DiscardRound if !owns => {
                return Some(Err(Error::NotOwner {
                    agent: errand.caller().clone(),
                    artifact: Some(self.id.clone()),
                }));
            }
            Operation::CloseRound => self.scene.close_round(),
            Operation::DiscardRound => {
                self.scene.discard_round();
                Ok(())
            }
            _ => return None,
        };
        Some(outcome.map_err(|cause| error(cause, &self.id)))
    }

    fn settle(&mut self) -> Result<(), Error> {
        if self.next_deadline().is_none_or(|instant| instant > self.database().now()) {
            return Ok(());
        }
        let Err(cause) = self.scene.close_round() else { return Ok(()) };
        // Nobody is waiting to be told, and one utterance must not stop the scene for good.
        self.scene.rollback();
        self.scene.discard_round();
        self.discarded = Some(cause.to_string());
        self.scene.close_round().map_err(|cause| error(cause, &self.id))
    }

    fn next_deadline(&self) -> Option<i64> {
        self.scene.next_deadline()
    }

    fn commit(&mut self) {
        self.discarded = None;
        self.scene.commit();
    }

    fn rollback(&mut self) {
        self.discarded = None;
        self.scene.rollback();
    }

    fn facts(&self) -> Vec<Fact> {
        self.database().facts().into_iter().map(Fact::Added).collect()
    }

    fn changes(&self) -> Vec<(Fact, bool)> {
        self.database().fact_changes().into_iter().map(|(fact, added)| (Fact::Added(fact), added)).collect()
    }

    fn notice(&self) -> Option<Event> {
        let reason = Term::compound("discarded", [Term::string(self.discarded.as_deref()?)]);
        Some(Event::Violation { norm: Symbol::new("round"), reason })
    }

    fn query(&mut self, formula: &Term, most: usize) -> Result<Vec<Vec<(Symbol, Term)>>, Error> {
        self.scene.query(formula, most).map_err(|cause| error(cause, &self.id))
    }

    fn details(&self, source: Source) -> Details {
        let (round, time, round_length) =
            (self.scene.round(), self.scene.time(), self.scene.program().round_length());
        Details::Scene(SceneState { source, round, time, round_length })
    }
}
