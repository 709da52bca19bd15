//! Compiles standing queries into a network of views that follow changes.
//!
//! Each query is run symbolically, left to right. Whatever is a plain join, negation, count or test becomes a
//! view whose rows carry derivation counts. From the first goal that is none of these (recursion, `.findall`, a
//! called variable, `now`) the rest becomes a [`Remainder`], which the solver runs once for each row that reaches it.

mod branch;
mod conjunction;
mod join;
mod normalise;
mod pattern;
mod plan;
mod triggers;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use branch::Branch;
use conjunction::{Conjunction, Literal, Slots, Tally};
pub(crate) use join::Join;
pub(crate) use plan::{Plan, Route};
pub(crate) use triggers::Triggers;

use crate::database::State;
use crate::rules::Rules;
use crate::solve::Question;
use crate::{Error, Limits, Predicate, Relation, Symbol, Term};

/// Compilation work allowed to any program, and for each clause and query on top. What is left over when it runs
/// out is evaluated by the solver.
const FUEL: usize = 100_000;
const FUEL_PER_ITEM: usize = 500;

/// How standing queries are kept up to date. The answers are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Evaluation {
    /// By following changes.
    #[default]
    Incremental,
    /// By solving every query again at each refresh: the test oracle, and the baseline of the benchmarks.
    Plain,
}

/// A standing query. Queries are numbered in the order they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Query(pub usize);

/// The part of a query that the solver evaluates, once for each row of `inputs`.
pub(crate) struct Remainder {
    pub(crate) inputs: Relation,
    /// The variable that each column of `inputs` binds.
    pub(crate) slots: Vec<u32>,
    pub(crate) question: Question,
    /// One proof is enough when the inputs already fix the answer.
    pub(crate) most: usize,
    pub(crate) target: Relation,
}

struct View {
    relation: Relation,
    conjunctions: Vec<Conjunction>,
}

/// Clauses and standing queries, compiled once and shared by any number of [`crate::Database`]s.
pub struct Program {
    pub(crate) rules: Rules,
    /// In an order in which each comes after all those that change what it reads.
    pub(crate) routes: Vec<Route>,
    pub(crate) triggers: Vec<Triggers>,
    pub(crate) remainders: Vec<Remainder>,
    pub(crate) queries: Vec<Relation>,
    pub(crate) observed: HashMap<Predicate, Relation>,
    /// For each relation, the query that it was made for.
    pub(crate) labels: Vec<Symbol>,
    pub(crate) plain: bool,
    pub(crate) initial: State,
}

/// Puts a [`Program`] together.
pub struct Builder {
    rules: Rules,
    plain: bool,
    views: Vec<View>,
    remainders: Vec<Remainder>,
    queries: Vec<Relation>,
    observed: HashMap<Predicate, Relation>,
    labels: Vec<Symbol>,
    considered: HashSet<Predicate>,
    tallies: HashMap<Term, Option<Relation>>,
    fuel: usize,
    depth: usize,
}

impl Builder {
    /// Starts from facts and rules, as heads with optional bodies. Of the predicates that have rules, only those
    /// for which `open` holds can be given facts at run time.
    pub fn new<'a>(
        clauses: impl IntoIterator<Item = (&'a Term, Option<&'a Term>)>,
        open: impl Fn(&Predicate) -> bool,
        evaluation: Evaluation,
    ) -> Self {
        let (mut rules, mut fuel) = (Rules::default(), FUEL);
        clauses.into_iter().for_each(|(head, body)| rules.add_clause(head, body));
        rules.mark_recursion();
        for (predicate, definition) in &mut rules.definitions {
            definition.open = definition.rules.is_empty() || open(predicate);
            fuel += FUEL_PER_ITEM * definition.rules.len();
        }
        Self {
            rules,
            plain: evaluation == Evaluation::Plain,
            views: Vec::new(),
            remainders: Vec::new(),
            queries: Vec::new(),
            observed: HashMap::default(),
            labels: Vec::new(),
            considered: HashSet::default(),
            tallies: HashMap::default(),
            fuel,
            depth: 0,
        }
    }

    /// The relation that holds a predicate's facts.
    pub fn relation(&mut self, predicate: &Predicate) -> Relation {
        self.rules.define(predicate).stored
    }

    /// Asks for a predicate's answers to be stored. If that can be done, they are all ground, and a call with
    /// bound arguments simply selects among them.
    pub fn maintain(&mut self, predicate: &Predicate, label: &Symbol) -> bool {
        let view = self.view(predicate, true);
        self.label(label);
        view.is_some()
    }

    /// Has the changes to a predicate's answers reported by [`crate::Database::observed_changes`].
    pub fn observe(&mut self, predicate: &Predicate) {
        let definition = self.rules.define(predicate);
        let stored = definition.rules.is_empty().then_some(definition.stored);
        let relation = stored.or_else(|| self.view(predicate, true)).unwrap_or_else(|| {
            let args: Vec<_> = (0..predicate.arity).map(|at| Term::variable(format!("A{at}"))).collect();
            self.compile(predicate.clone(), &predicate.literal(&args), &args)
        });
        self.label(&predicate.to_string().into());
        self.rules.schemas[relation.index()].observed = true;
        self.observed.insert(predicate.clone(), relation);
    }

    /// Adds a standing query, whose answers are the distinct values of `outputs` under which `formula` holds.
    /// Variables left unbound are frozen as `_1`, `_2`, …. Errors in evaluating it carry `label`.
    pub fn query(&mut self, formula: &Term, outputs: &[Term], label: &Symbol) -> Query {
        let relation = self.compile(Self::helper(outputs.len()), formula, outputs);
        self.label(label);
        self.rules.schemas[relation.index()].query = Some(self.queries.len() as u32);
        self.queries.push(relation);
        Query(self.queries.len() - 1)
    }

    fn label(&mut self, label: &Symbol) {
        self.labels.resize(self.rules.schemas.len(), label.clone());
    }

    fn compile(&mut self, predicate: Predicate, formula: &Term, outputs: &[Term]) -> Relation {
        self.fuel += FUEL_PER_ITEM;
        let start = Branch::new(Question::new(formula, outputs));
        let branches = if self.plain { vec![start] } else { self.expand(start).branches };
        let target = self.add_view(predicate, branches.iter().filter_map(Branch::conjunction).collect());
        for branch in branches.into_iter().filter(|branch| branch.conjunction().is_none()) {
            let question = branch.remainder();
            let head = branch.known_variables(question.outputs.iter().chain([&question.formula]));
            let slots = Slots::of(&head).0.into_vec();
            let most =
                if question.outputs.iter().all(|output| branch.is_known(output)) { 1 } else { usize::MAX };
            let inputs = self.add_helper(Conjunction { head, literals: branch.literals });
            self.remainders.push(Remainder { inputs, slots, question, most, target });
        }
        target
    }

    fn helper(arity: usize) -> Predicate {
        Predicate::new("$view", arity)
    }

    fn add_helper(&mut self, conjunction: Conjunction) -> Relation {
        self.add_view(Self::helper(conjunction.head.len()), vec![conjunction])
    }

    /// A join cannot get from a changed row back to the inputs of a computation, so what is computed for a lookup
    /// is stored, together with all that led to it.
    fn store_computed_keys(&mut self, conjunction: &mut Conjunction) {
        while let Some(at) = conjunction.computed_lookup() {
            let literals: Vec<_> = conjunction.literals.drain(..at).collect();
            let known = Slots::of(literals.iter().flat_map(Literal::outputs));
            let args: Vec<_> = known.0.iter().map(|slot| Term::Var("_".into(), *slot)).collect();
            let relation = self.add_helper(Conjunction { head: args.clone(), literals });
            conjunction.literals.insert(0, Literal::Row { relation, args, counted: true });
        }
    }

    fn add_view(&mut self, predicate: Predicate, mut conjunctions: Vec<Conjunction>) -> Relation {
        conjunctions.iter_mut().for_each(|conjunction| self.store_computed_keys(conjunction));
        let relation = self.rules.add_relation(predicate, true);
        self.views.push(View { relation, conjunctions });
        relation
    }

    /// Drops the views that nothing reads after all, and says of each relation whether it is counted.
    fn prune(&mut self) -> Vec<bool> {
        let (mut needed, mut exact) =
            (vec![false; self.rules.schemas.len()], vec![false; self.rules.schemas.len()]);
        let inputs = self.remainders.iter().map(|remainder| &remainder.inputs);
        self.queries
            .iter()
            .chain(self.observed.values())
            .chain(inputs)
            .for_each(|root| needed[root.index()] = true);
        for view in self.views.iter().rev() {
            let (is_needed, is_exact) = (needed[view.relation.index()], exact[view.relation.index()]);
            for literal in view.conjunctions.iter().flat_map(|conjunction| &conjunction.literals) {
                let Some(read) = literal.relation().filter(|_| is_needed) else { continue };
                needed[read.index()] = true;
                exact[read.index()] |= match literal {
                    Literal::Row { counted, .. } => is_exact && *counted,
                    other => matches!(other, Literal::Tally { tally: Tally::Equals(_), .. }),
                };
            }
        }
        self.views.retain(|view| needed[view.relation.index()]);
        for definition in self.rules.definitions.values_mut() {
            definition.view = definition.view.filter(|view| needed[view.index()]);
        }
        exact
    }

    /// Lays out the routes and works out the answers that follow from the program's own facts.
    pub fn finish(mut self, limits: Limits) -> Result<Arc<Program>, Error> {
        self.label(&"the program".into());
        let exact = self.prune();
        let mut triggers: Vec<_> = self.rules.schemas.iter().map(|_| Triggers::default()).collect();
        let (mut first, mut routes) = (Vec::new(), Vec::new());
        for View { relation, conjunctions } in std::mem::take(&mut self.views) {
            for conjunction in conjunctions.into_iter().map(Arc::new) {
                let route =
                    |start| Route::new(&self.rules, relation, &conjunction, start, exact[relation.index()]);
                first.push(route(None));
                for (at, literal) in conjunction.literals.iter().enumerate() {
                    let Some(source) = literal.relation() else { continue };
                    let route = route(Some(at));
                    triggers[source.index()].add(routes.len() as u32, &route);
                    routes.push(route);
                }
            }
        }
        let Self { rules, plain, remainders, queries, observed, labels, .. } = self;
        let initial = State::empty(&rules, limits);
        let mut program =
            Program { rules, routes, triggers, remainders, queries, observed, labels, plain, initial };
        program.initial = State::first(&program, &first, limits)?;
        Ok(Arc::new(program))
    }
}
