//! The program texts that an artifact keeps, if it does not follow the specification.

use std::sync::Arc;

use guildhall_logic::Term;
use guildhall_npl::{Options, Program, Scope};

use crate::vocabulary::fact;
use crate::{Blueprint, Context, Entity, Error, Limit, Source, engine, input};

/// One of the texts that make up a program. Each is kept as a `$source` fact.
pub(crate) struct Load {
    pub(crate) source: Source,
    scope: Option<Term>,
}

impl Load {
    fn to_fact(&self, position: usize) -> Term {
        let Source { name, text } = &self.source;
        let scope = Term::list(self.scope.iter().map(Term::freeze));
        fact!(source(
            Term::number(position as f64),
            Term::string(name.as_str()),
            Term::string(text.as_str()),
            scope
        ))
    }

    pub(crate) fn from_rows<'a>(rows: impl Iterator<Item = &'a [Term]>) -> Vec<Self> {
        let mut rows: Vec<_> = rows.collect();
        rows.sort_by(|one, other| one.first().cmp(&other.first()));
        let read = |row: &[Term]| {
            let [_, Term::String(name), Term::String(text), scope] = row else { return None };
            let source = Source { name: name.to_string(), text: text.to_string() };
            Some(Self { source, scope: scope.as_list()?.pop() })
        };
        rows.into_iter().filter_map(read).collect()
    }

    fn parse(&self) -> Result<Scope, Error> {
        let whole = engine::parse(&self.source)?;
        let Some(name) = &self.scope else { return Ok(whole) };
        whole.select(name).ok_or_else(|| {
            let inner: Vec<_> = whole.scopes.iter().map(|scope| scope.name.to_string()).collect();
            Error::not_found(Entity::Scope, &name.to_string(), inner.iter().map(String::as_str))
        })
    }
}

fn merge(loads: &[Load]) -> Result<Scope, Error> {
    let (first, later) = loads.split_first().ok_or_else(|| Error::invalid("there is no program"))?;
    let mut merged = first.parse()?;
    for load in later {
        merged.merge(load.parse()?);
    }
    Ok(merged)
}

pub(crate) fn compile(
    loads: &[Load],
    blueprint: &Blueprint,
    limits: guildhall_npl::Limits,
) -> Result<Arc<Program>, Error> {
    let options = Options { evaluation: blueprint.evaluation(), limits, ..Options::default() };
    Program::compile(&merge(loads)?, &options).map_err(engine::compile_error)
}

/// The program as it was written or, if it was put together, as it runs.
pub(crate) fn text(loads: &[Load]) -> String {
    match loads {
        [Load { source, scope: None }] => source.text.clone(),
        _ => merge(loads).map(|scope| scope.to_string()).unwrap_or_default(),
    }
}

/// The program with one more source, and the fact that records that source.
pub(crate) fn extend(
    mut loads: Vec<Load>,
    source: &Source,
    scope: Option<&Term>,
    context: &Context,
) -> Result<(Arc<Program>, Term), Error> {
    let fact = record(&mut loads, source, scope, context)?;
    Ok((compile(&loads, context.blueprint, engine::limits(&context.limits))?, fact))
}

/// Adds a source to `loads`, if the limits allow it, and gives the fact that records it.
pub(crate) fn record(
    loads: &mut Vec<Load>,
    source: &Source,
    scope: Option<&Term>,
    context: &Context,
) -> Result<Term, Error> {
    scope.map(|scope| input::check_ground(scope, &context.limits)).transpose()?;
    let sources = loads.iter().map(|load| &load.source).chain([source]);
    let (size, most) = (
        sources.map(|source| source.name.len() + source.text.len()).sum::<usize>(),
        context.limits.program_size,
    );
    if size > most {
        let message = format!("the program would be {size} bytes long, and the most is {most}");
        return Err(Error::LimitExceeded { limit: Limit::ProgramSize, message });
    }
    let load = Load { source: source.clone(), scope: scope.cloned() };
    let fact = load.to_fact(loads.len());
    loads.push(load);
    Ok(fact)
}
