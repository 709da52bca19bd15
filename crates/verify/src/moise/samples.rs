//! Values for the arguments of reports, taken from the conditions that look at them.

use std::collections::BTreeSet;

use guildhall_logic::Term;
use guildhall_translator::model::ReportArgument;

const MOST_SAMPLES: usize = 32;
const MOST_ARITY: u32 = 1000;

/// Lists of arguments for a report. The first is for when no condition looks.
pub(super) fn arguments(declared: &[ReportArgument], formulas: &[&Term]) -> Vec<Vec<Term>> {
    product(declared.iter().map(|argument| values(argument, formulas)).collect())
}

fn values(argument: &ReportArgument, formulas: &[&Term]) -> Vec<Term> {
    let (name, arity) = (argument.id.symbol(), argument.arity.min(MOST_ARITY) as usize);
    let mut values = vec![Term::compound(name.clone(), vec![Term::number(0.0); arity])];
    for formula in formulas {
        // A bound is met or missed by itself or by one of its neighbours.
        let numbers = formula.parts().filter_map(Term::as_number).flat_map(|n| [n, n - 1.0, n + 1.0]);
        let compared = formula.goals().into_iter().filter(|(goal, _)| goal.predicate().is_none());
        let words = compared
            .flat_map(|(goal, _)| goal.args())
            .filter(|part| matches!(part, Term::Atom(_) | Term::String(_)));
        let constants: BTreeSet<_> = numbers.chain([0.0]).map(Term::number).chain(words.cloned()).collect();
        for pattern in
            formula.parts().filter(|part| part.functor() == Some(name) && part.args().len() == arity)
        {
            let choices = |part: &Term| match part {
                Term::Var(..) => constants.iter().cloned().collect(),
                _ => vec![part.substitute(|_, _| Term::number(0.0))],
            };
            for args in product(pattern.args().iter().map(choices).collect()) {
                let value = Term::compound(name.clone(), args);
                if !values.contains(&value) {
                    values.push(value);
                }
            }
        }
    }
    values
}

fn product(choices: Vec<Vec<Term>>) -> Vec<Vec<Term>> {
    choices.iter().fold(vec![Vec::new()], |lists, choice| {
        let extend = |list: &Vec<Term>, item: &Term| list.iter().chain([item]).cloned().collect();
        lists
            .iter()
            .flat_map(|list| choice.iter().map(move |item| extend(list, item)))
            .take(MOST_SAMPLES)
            .collect()
    })
}
