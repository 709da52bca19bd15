//! How many agents it takes to get past the numbers with which a formula compares its counts.

use guildhall_logic::{Symbol, Term};

/// More are too many agents to search.
const LARGEST_COUNT: f64 = 50.0;

/// One more than each count's threshold, summed. `None` if a count is used in any way but to compare it with a
/// small number. `head` is that of the rule whose body the formula is.
pub(super) fn agents_counted(formula: &Term, head: Option<&Term>) -> Option<usize> {
    let goals: Vec<_> = formula.goals().into_iter().map(|(goal, _)| goal.split_annotations().0).collect();
    let mut total = 0;
    for goal in &goals {
        let (("mplayers" | "rplayers" | ".setof" | ".findall", [_, _, count]) | (".count", [_, count])) =
            (name(goal), goal.args())
        else {
            continue;
        };
        let Term::Var(variable, _) = count else {
            total += small(count)? + 1;
            continue;
        };
        if variable.as_str() == "_" {
            continue;
        }
        let is_it = |term: &Term| matches!(term, Term::Var(other, _) if other == variable);
        let thresholds = goals.iter().filter_map(|goal| match (name(goal), goal.args()) {
            ("<" | "<=" | ">" | ">=" | "==" | "\\==" | "=", [left, right]) if is_it(left) => small(right),
            ("<" | "<=" | ">" | ">=" | "==" | "\\==" | "=", [left, right]) if is_it(right) => small(left),
            _ => None,
        });
        let thresholds: Vec<_> = thresholds.collect();
        let parts = formula.parts().chain(head.into_iter().flat_map(Term::parts));
        if parts.filter(|part| is_it(part)).count() > thresholds.len() + 1 {
            return None;
        }
        total += thresholds.into_iter().max().map_or(0, |largest| largest + 1);
    }
    Some(total)
}

pub(super) fn small(term: &Term) -> Option<usize> {
    term.as_number().filter(|number| *number <= LARGEST_COUNT).map(|number| number as usize)
}

fn name(goal: &Term) -> &str {
    goal.functor().map_or("", Symbol::as_str)
}
