//! Compiles a program into standing queries.

mod norm;
mod prelude;

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use guildhall_logic::{Builder, Evaluation, Limits, Predicate, Relation, Symbol, Term};

use norm::Question;
pub(crate) use norm::{Cause, Directive, Regimented, Source};
pub(crate) use prelude::{is_provided, provided};

use crate::syntax::{Consequence, SanctionRule};
use crate::{Error, Outcome, Scope};

/// How the host wants a program compiled.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The predicates whose changes [`crate::Interpreter::observed_changes`] reports.
    pub observed: Vec<Predicate>,
    /// Pairs of predicates of one arity. While settling, each answer of the first is stored as a fact of the
    /// second, before any instance starts or ends.
    pub latches: Vec<(Predicate, Predicate)>,
    /// Whether predicates that have rules refuse facts. That makes the rules cheaper to maintain.
    pub closed: bool,
    /// How conditions are kept up to date.
    pub evaluation: Evaluation,
    /// Bounds the work of deriving what follows from the program's own facts.
    pub limits: Limits,
}

/// A compiled program, shared by all the interpreters that run it.
pub struct Program {
    pub(crate) logic: Arc<guildhall_logic::Program>,
    pub(crate) regimented: Vec<Regimented>,
    pub(crate) directives: Vec<Directive>,
    pub(crate) by_key: HashMap<Term, usize>,
    pub(crate) sanction_rules: HashMap<Predicate, Vec<SanctionRule>>,
    pub(crate) latches: Vec<Relation>,
    /// What each query in `queries.ends` is for.
    pub(crate) causes: Vec<(usize, Cause)>,
    pub(crate) queries: Queries,
    pub(crate) active: Relation,
    /// By [`Outcome`].
    pub(crate) ended: [Relation; 3],
    /// Instances can lapse and return without end, so a record of each is kept only if the program reads them.
    pub(crate) reads_inactive: bool,
    pub(crate) name: Relation,
}

/// The numbers of the standing queries, each kind in program order.
pub(crate) struct Queries {
    pub(crate) breaches: Range<usize>,
    pub(crate) mended: Range<usize>,
    pub(crate) latches: Range<usize>,
    pub(crate) ends: Range<usize>,
    pub(crate) starts: Range<usize>,
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.sources().map(|source| &source.label)).finish()
    }
}

impl Program {
    /// Compiles a scope together with those inside it. Use [`Scope::select`] to run just one.
    pub fn compile(scope: &Scope, options: &Options) -> Result<Arc<Self>, Error> {
        scope.check_siblings()?;
        let scopes = scope.all();
        let mut seen: HashMap<&Symbol, usize> = HashMap::default();
        let numbered = scopes.iter().flat_map(|scope| &scope.norms).map(|norm| {
            let earlier = seen.entry(&norm.id).and_modify(|count| *count += 1).or_default();
            Source::new(norm, *earlier)
        });
        let sources: Vec<_> = numbered.collect();
        let own: Vec<_> = sources.iter().flat_map(Source::clauses).collect();
        let clauses = scopes.iter().flat_map(|scope| &scope.clauses).chain(prelude::clauses()?).chain(&own);
        let history: HashSet<_> = [Outcome::Fulfilled, Outcome::Unfulfilled]
            .map(|state| Predicate::new(state.as_str(), 1))
            .into_iter()
            .collect();
        let open = |predicate: &Predicate| {
            !options.closed && !predicate.name.is_reserved() && !history.contains(predicate)
        };
        let mut builder = Builder::new(
            clauses.map(|clause| (&clause.head, clause.body.as_ref())),
            open,
            options.evaluation,
        );
        options.observed.iter().for_each(|predicate| builder.observe(predicate));

        let (mut regimented, mut directives, mut causes) = (Vec::new(), Vec::new(), Vec::new());
        let [mut breaches, mut mended, mut latches, mut ends, mut starts]: [Vec<(Question, Symbol)>; 5] =
            Default::default();
        for source in sources {
            let label = source.label.clone();
            match source.norm.consequence.clone() {
                Consequence::Fail(reason) => {
                    let (norm, [breach, mend]) = Regimented::new(source, &reason, &mut builder);
                    regimented.push(norm);
                    breaches.push((breach, label.clone()));
                    mended.push((mend, label));
                }
                Consequence::Deontic(deontic) => {
                    let (norm, start, endings) = Directive::new(source, &deontic, &mut builder);
                    for (cause, question) in endings {
                        causes.push((directives.len(), cause));
                        ends.push((question, label.clone()));
                    }
                    directives.push(norm);
                    starts.push((start, label));
                }
            }
        }
        for (from, to) in &options.latches {
            let args: Vec<_> = (0..to.arity).map(|at| Term::variable(format!("A{at}"))).collect();
            let formula = Term::all([from.literal(&args), to.literal(&args).negated()]);
            latches.push(((formula, args), from.to_string().into()));
        }
        let mut count = 0;
        let [breaches, mended, latches, ends, starts] =
            [breaches, mended, latches, ends, starts].map(|questions| {
                let first = count;
                questions.iter().for_each(|((formula, outputs), label)| {
                    count = builder.query(formula, outputs, label).0 + 1
                });
                first..count
            });

        let [fulfilled, unfulfilled, inactive, active] =
            prelude::STATES.map(|state| builder.relation(&Predicate::new(format!("${state}"), 6)));
        Ok(Arc::new(Self {
            by_key: directives
                .iter()
                .enumerate()
                .map(|(at, directive)| (directive.key.clone(), at))
                .collect(),
            regimented,
            directives,
            sanction_rules: sanction_rules(&scopes),
            latches: options.latches.iter().map(|(_, to)| builder.relation(to)).collect(),
            causes,
            queries: Queries { breaches, mended, latches, ends, starts },
            active,
            ended: [inactive, unfulfilled, fulfilled],
            reads_inactive: scopes.iter().any(|scope| reads_inactive(scope)),
            name: builder.relation(&Predicate::new(".my_name", 1)),
            logic: builder.finish(options.limits)?,
        }))
    }

    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.regimented.iter().map(|norm| &norm.source).chain(self.directives.iter().map(|norm| &norm.source))
    }
}

/// The rules by trigger, with their variables renamed so that they cannot be confused with a norm's.
fn sanction_rules(scopes: &[&Scope]) -> HashMap<Predicate, Vec<SanctionRule>> {
    let rename = |term: &Term| {
        term.substitute(|name, _| {
            Term::variable(if name.as_str() == "_" { name.clone() } else { format!("${name}").into() })
        })
    };
    let mut rules: HashMap<_, Vec<_>> = HashMap::default();
    for SanctionRule { trigger, condition, sanction } in scopes.iter().flat_map(|scope| &scope.sanction_rules)
    {
        let Some(predicate) = trigger.predicate() else { continue };
        let (trigger, condition, sanction) =
            (rename(trigger.split_annotations().0), condition.as_ref().map(rename), rename(sanction));
        rules.entry(predicate).or_default().push(SanctionRule { trigger, condition, sanction });
    }
    rules
}

fn reads_inactive(scope: &Scope) -> bool {
    let inactive = Symbol::new(Outcome::Inactive.as_str());
    let clauses = scope.clauses.iter().flat_map(|clause| std::iter::once(&clause.head).chain(&clause.body));
    let norms = scope.norms.iter().flat_map(|norm| norm.formulas());
    let rules = scope.sanction_rules.iter().flat_map(|rule| &rule.condition);
    clauses.chain(norms).chain(rules).flat_map(Term::parts).any(|part| part.functor() == Some(&inactive))
}
