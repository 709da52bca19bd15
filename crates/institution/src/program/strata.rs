//! Orders counts-as rules so that each comes after all that can conclude what it reads.

use std::collections::BTreeMap;

use guildhall_logic::{Span, Term};

/// The most parts of premises and conclusions that are compared.
const MOST_COMPARISONS: usize = 10_000_000;

/// A counts-as rule with one of its conclusions.
pub(super) struct Clause {
    pub(super) head: Term,
    pub(super) goals: Vec<Term>,
    pub(super) span: Span,
}

pub(super) enum Fault {
    Circular { span: Span, premise: Term },
    TooMany(Span),
}

/// Clauses that depend on each other, each with the positions of the goals through which it does.
pub(super) type Stratum = Vec<(usize, Vec<usize>)>;

struct Edge<'a> {
    to: usize,
    position: usize,
    /// The premise, if it lies inside a negation or a count.
    enclosed: Option<&'a Term>,
}

pub(super) fn stratify(clauses: &[Clause]) -> Result<Vec<Stratum>, Vec<Fault>> {
    let edges = edges(clauses).map_err(|span| vec![Fault::TooMany(span)])?;
    let components = components(&edges);
    let (mut strata, mut faults) = (BTreeMap::<_, Stratum>::new(), Vec::new());
    for (at, clause) in clauses.iter().enumerate() {
        let cyclic = || edges[at].iter().filter(|edge| components[edge.to] == components[at]);
        let premise = cyclic().find_map(|edge| edge.enclosed);
        faults.extend(premise.map(|premise| Fault::Circular { span: clause.span, premise: premise.clone() }));
        let mut positions: Vec<_> = cyclic().map(|edge| edge.position).collect();
        positions.dedup();
        strata.entry(components[at]).or_default().push((at, positions));
    }
    if faults.is_empty() { Ok(strata.into_values().collect()) } else { Err(faults) }
}

/// For each clause, those that may conclude one of its premises.
fn edges(clauses: &[Clause]) -> Result<Vec<Vec<Edge<'_>>>, Span> {
    let mut concluding = BTreeMap::<_, Vec<usize>>::new();
    clauses
        .iter()
        .enumerate()
        .for_each(|(at, clause)| concluding.entry(clause.head.predicate()).or_default().push(at));
    let (mut all, mut fuel) = (Vec::new(), MOST_COMPARISONS);
    for clause in clauses {
        let mut edges = Vec::new();
        for (position, goal) in clause.goals.iter().enumerate() {
            for (premise, enclosed) in goal.goals() {
                for to in concluding.get(&premise.predicate()).into_iter().flatten().copied() {
                    fuel = fuel.checked_sub(4 + premise.size() as usize).ok_or(clause.span)?;
                    if may_unify(premise, &clauses[to].head) {
                        edges.push(Edge { to, position, enclosed: enclosed.then_some(premise) });
                    }
                }
            }
        }
        all.push(edges);
    }
    Ok(all)
}

/// Errs towards yes: it treats each variable and each piece of arithmetic as matching anything.
fn may_unify(one: &Term, other: &Term) -> bool {
    let is_open =
        |term: &Term| matches!(term, Term::Var(..)) || (term.is_numeric() && !term.args().is_empty());
    let mut pending = vec![(one, other)];
    while let Some((one, other)) = pending.pop() {
        if is_open(one) || is_open(other) {
            continue;
        }
        let agree = match one.args().len() {
            0 => one == other,
            arity => one.functor() == other.functor() && arity == other.args().len(),
        };
        if !agree {
            return false;
        }
        pending.extend(one.args().iter().zip(other.args()));
    }
    true
}

/// Numbers the strongly connected components so that no edge leads to a higher one (Gabow's algorithm).
fn components(edges: &[Vec<Edge>]) -> Vec<usize> {
    let (mut entered, mut components) = (vec![None; edges.len()], vec![None; edges.len()]);
    let (mut open, mut roots, mut found) = (Vec::new(), Vec::new(), 0);
    for start in 0..edges.len() {
        let mut path = if entered[start].is_none() { vec![(start, 0)] } else { Vec::new() };
        while let Some((node, next)) = path.pop() {
            if next == 0 {
                entered[node] = Some(open.len());
                roots.push(open.len());
                open.push(node);
            }
            if let Some(Edge { to, .. }) = edges[node].get(next) {
                path.push((node, next + 1));
                match (entered[*to], components[*to]) {
                    (None, _) => path.push((*to, 0)),
                    (Some(depth), None) => roots.truncate(roots.partition_point(|root| *root <= depth)),
                    _ => {}
                }
            } else if let Some(root) = roots.pop_if(|root| Some(*root) == entered[node]) {
                open.drain(root..).for_each(|member| components[member] = Some(found));
                found += 1;
            }
        }
    }
    components.into_iter().flatten().collect()
}
