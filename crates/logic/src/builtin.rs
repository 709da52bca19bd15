//! The built-in tests and functions, shared by the solver and the join network.

use smallvec::{SmallVec, smallvec};

use crate::Term;
use crate::budget::{Budget, Exceeded};
use crate::term::Op;

/// Whether `op` only inspects its arguments.
pub(crate) fn is_test(op: Op) -> bool {
    op.is_comparison()
        || matches!(op, Op::IsGround | Op::IsList | Op::IsAtom | Op::IsNumber | Op::IsString | Op::IsEmpty)
}

/// Decides a test on evaluated arguments.
pub(crate) fn test(op: Op, args: &[&Term]) -> bool {
    match (op, args) {
        (Op::Same, [left, right]) => left == right,
        (Op::Different, [left, right]) => left != right,
        (_, [left, right]) if !left.is_ground() || !right.is_ground() => false,
        (Op::Less, [left, right]) => left < right,
        (Op::AtMost, [left, right]) => left <= right,
        (Op::Greater, [left, right]) => left > right,
        (Op::AtLeast, [left, right]) => left >= right,
        (Op::IsGround, [term]) => term.is_ground() && !term.has_frozen(),
        (Op::IsList, [term]) => matches!(term.op(), Some(Op::Nil | Op::Cons)),
        (Op::IsAtom, [term]) => term.as_atom().is_some(),
        (Op::IsNumber, [term]) => matches!(term, Term::Number(_)),
        (Op::IsString, [term]) => matches!(term, Term::String(_)),
        (Op::IsEmpty, [Term::String(text)]) => text.as_str().is_empty(),
        (Op::IsEmpty, [term]) => term.op() == Some(Op::Nil),
        _ => false,
    }
}

/// A built-in that computes any number of values from its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Identity,
    Members,
    NumberedMembers,
    Nth,
    Length,
    Concat,
    Min,
    Max,
    Sort,
    Compose,
    Decompose,
}

pub(crate) type Values = SmallVec<[Term; 1]>;

impl Function {
    /// Splits a goal into a function, its inputs, and the term that each value is unified with.
    /// Some built-ins run either way, depending on which argument is `known`.
    pub(crate) fn of(goal: &Term, known: impl Fn(&Term) -> bool) -> Option<(Self, &[Term], Term)> {
        let args = goal.args();
        let (last, before) = args.split_last()?;
        let function = match goal.op()? {
            Op::Member => return Some((Self::Members, &args[1..], args[0].clone())),
            Op::Univ if !known(&args[0]) => return Some((Self::Compose, &args[1..], args[0].clone())),
            Op::Nth if !known(&args[0]) => {
                return Some((
                    Self::NumberedMembers,
                    &args[1..2],
                    Term::list([args[0].clone(), last.clone()]),
                ));
            }
            Op::Univ => Self::Decompose,
            Op::Nth => Self::Nth,
            Op::Length => Self::Length,
            Op::Concat => Self::Concat,
            Op::Min => Self::Min,
            Op::Max => Self::Max,
            Op::Sort => Self::Sort,
            _ => return None,
        };
        Some((function, before, last.clone()))
    }

    pub(crate) fn is_single_valued(self) -> bool {
        !matches!(self, Self::Members | Self::NumberedMembers)
    }

    pub(crate) fn apply(self, inputs: &[Term], budget: &mut Budget) -> Result<Values, Exceeded> {
        if let (Self::Identity, [input]) = (self, inputs) {
            return Ok(smallvec![input.clone()]);
        }
        let size: usize = inputs.iter().map(|input| input.size() as usize).sum();
        budget.spend(size)?;
        if self == Self::Concat && size > budget.limits.term_size as usize {
            return Err(Exceeded::TermSize(budget.limits.term_size));
        }
        let values: Values = match (self, inputs) {
            (Self::Members, [list]) => items(list).collect(),
            (Self::NumberedMembers, [list]) => items(list)
                .enumerate()
                .map(|(at, item)| Term::list([Term::number(at as f64), item]))
                .collect(),
            _ => self.single(inputs).into_iter().collect(),
        };
        values.iter().try_for_each(|value| budget.admit(value))?;
        Ok(values)
    }

    fn single(self, inputs: &[Term]) -> Option<Term> {
        match (self, inputs) {
            (Self::Nth, [index, list]) => {
                let index = index.as_number().filter(|index| *index >= 0.0 && index.fract() == 0.0)?;
                items(list).nth(index as usize)
            }
            (Self::Length, [Term::String(text)]) => Some(Term::number(text.as_str().chars().count() as f64)),
            (Self::Length, [list]) => Some(Term::number(list.as_list()?.len() as f64)),
            (Self::Min, [list]) => list.as_list()?.into_iter().min(),
            (Self::Max, [list]) => list.as_list()?.into_iter().max(),
            (Self::Sort, [list]) => {
                let mut items = list.as_list()?;
                items.sort();
                Some(Term::list(items))
            }
            (Self::Concat, _) => concatenate(inputs),
            (Self::Compose, [parts]) => compose(&parts.as_list()?),
            (Self::Decompose, [term]) => {
                let (literal, annotations) = term.split_annotations();
                let functor = literal.functor().filter(|functor| !functor.is_reserved())?;
                let (args, annotations) = (literal.args().iter().cloned(), annotations.into_iter().cloned());
                Some(Term::list([Term::atom(functor), Term::list(args), Term::list(annotations)]))
            }
            _ => None,
        }
    }
}

fn items(list: &Term) -> impl Iterator<Item = Term> {
    list.links(Op::Cons).0.into_iter().cloned()
}

/// Appends lists if the first input is one, and otherwise joins the inputs' texts into a string.
fn concatenate(inputs: &[Term]) -> Option<Term> {
    if test(Op::IsList, &[inputs.first()?]) {
        let lists: Option<Vec<_>> = inputs.iter().map(Term::as_list).collect();
        return Some(Term::list(lists?.into_iter().flatten()));
    }
    let text = |input: &Term| match (input, input.as_atom()) {
        (Term::String(text), _) | (_, Some(text)) => Some(text.to_string()),
        _ => input.is_ground().then(|| input.to_string()),
    };
    Some(Term::string(inputs.iter().map(text).collect::<Option<String>>()?))
}

fn compose(parts: &[Term]) -> Option<Term> {
    let [functor, args, annotations] = parts else { return None };
    let functor = functor.as_atom().filter(|functor| !functor.is_reserved())?;
    let (term, annotations) =
        (crate::arithmetic::construct(functor, args.as_list()?.into()), annotations.as_list()?);
    let can_be_annotated = term.op().is_none() && term.functor().is_some();
    (annotations.is_empty() || can_be_annotated).then(|| term.annotated(annotations))
}
