//! Institutions as artifacts.

use std::collections::BTreeSet;
use std::sync::Arc;

use guildhall_institution::{self as institution, Institution, NormInstance, Program};
use guildhall_logic::{self as logic, Database, Origin, Symbol, Term};

use crate::language::Language;
use crate::step::Errand;
use crate::{
    AgentId, ArtifactId, Blueprint, Context, Details, Error, Fact, InstitutionState, Modality, Operation,
    Refusal, Source, engine, input,
};

#[derive(Clone)]
struct Running {
    id: ArtifactId,
    institution: Institution,
}

fn compile(source: &Source, blueprint: &Blueprint, limits: logic::Limits) -> Result<Arc<Program>, Error> {
    Program::compile(&source.text, limits, blueprint.evaluation())
        .map_err(|faults| engine::faults(source, &faults))
}

pub(crate) fn start(id: &ArtifactId, source: &Source, context: &Context) -> Result<Box<dyn Language>, Error> {
    let limits = engine::limits(&context.limits);
    let program = compile(source, context.blueprint, limits)?;
    let institution = Institution::new(program, id.0.clone(), limits).map_err(|cause| error(cause, id))?;
    Ok(Box::new(Running { id: id.clone(), institution }))
}

pub(crate) fn resume(
    id: &ArtifactId,
    source: &Source,
    blueprint: &Blueprint,
    image: Vec<Term>,
    origin: Origin,
) -> Result<Box<dyn Language>, Error> {
    let program = compile(source, blueprint, engine::UNLIMITED)?;
    let institution =
        Institution::restore(program, id.0.clone(), image, origin).map_err(|cause| error(cause, id))?;
    Ok(Box::new(Running { id: id.clone(), institution }))
}

fn error(error: institution::Error, artifact: &ArtifactId) -> Error {
    match error {
        institution::Error::Refused(refusal) => {
            let (reason, message) = (refusal.reason(), format!("in {artifact}, {refusal}"));
            let norm = reason.functor().cloned().unwrap_or_else(|| Symbol::new("refused"));
            Error::Refused(Refusal { norm, reason, artifact: artifact.clone(), message })
        }
        institution::Error::Limit(passed) => engine::error(passed.into(), artifact, false),
        other => Error::invalid(other.to_string()),
    }
}

/// The action with the agent as its first argument, if it can be that and nothing else is left open.
fn performed_by(action: &Term, agent: &Term) -> Option<Term> {
    let action = match action.args() {
        [Term::Var(name, _), rest @ ..] => {
            let is_caller = |other: &Symbol| other == name && name.as_str() != "_";
            let value = |other: &Symbol| if is_caller(other) { agent.clone() } else { Term::variable(other) };
            let rest = rest.iter().map(|argument| argument.substitute(|other, _| value(other)));
            Term::compound(action.functor()?, [agent.clone()].into_iter().chain(rest))
        }
        [other, ..] if other != agent => return None,
        _ => action.clone(),
    };
    action.is_ground().then_some(action)
}

impl Running {
    fn show(&self, fact: Term) -> Fact {
        let Some(NormInstance { label, modality, aim, deadline, .. }) = self.institution.as_instance(&fact)
        else {
            return Fact::Added(fact);
        };
        let modality = match modality {
            institution::Modality::Obligation => Modality::Obligation,
            institution::Modality::Prohibition => Modality::Prohibition,
        };
        Fact::NormInstance { modality, label, aim, deadline }
    }
}

impl Language for Running {
    fn duplicate(&self) -> Box<dyn Language> {
        Box::new(self.clone())
    }

    fn database(&self) -> &Database {
        self.institution.database()
    }

    fn image(&self) -> Vec<Term> {
        self.institution.image()
    }

    fn delta(&self) -> guildhall_npl::Delta {
        self.institution.image_changes().collect()
    }

    fn note(&mut self, fact: &Term, holds: bool) -> Result<bool, Error> {
        self.institution.note(fact, holds).map_err(|cause| error(cause, &self.id))
    }

    fn begin(&mut self, _now: i64, limits: logic::Limits) {
        self.institution.begin(limits);
    }

    fn perform(&mut self, errand: &Errand, _owns: bool) -> Option<Result<(), Error>> {
        let Operation::Perform { action } = &errand.command.operation else { return None };
        Some(input::check_ground(action, &errand.context.limits).and_then(|()| {
            self.institution
                .perform(&errand.command.subject().0, action)
                .map_err(|cause| error(cause, &self.id))
        }))
    }

    fn commit(&mut self) {
        self.institution.commit();
    }

    fn rollback(&mut self) {
        self.institution.rollback();
    }

    fn facts(&self) -> Vec<Fact> {
        self.institution.facts().into_iter().map(|fact| self.show(fact)).collect()
    }

    fn changes(&self) -> Vec<(Fact, bool)> {
        self.institution.changes().into_iter().map(|(fact, added)| (self.show(fact), added)).collect()
    }

    fn query(&mut self, formula: &Term, most: usize) -> Result<Vec<Vec<(Symbol, Term)>>, Error> {
        self.institution.query(formula, most).map_err(|cause| error(cause, &self.id))
    }

    fn candidates(&self, agent: &AgentId) -> Vec<Operation> {
        let agent = agent.to_term();
        let actions = self.institution.program().actions();
        let own: BTreeSet<_> = actions.iter().filter_map(|action| performed_by(action, &agent)).collect();
        own.into_iter().map(|action| Operation::Perform { action }).collect()
    }

    fn details(&self, source: Source) -> Details {
        let program = self.institution.program();
        Details::Institution(InstitutionState {
            source,
            agent_count: program.agents().map(<[_]>::len),
            actions: program.actions(),
            norms: self.institution.norms(),
        })
    }
}
