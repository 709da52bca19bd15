//! Predicates that conditions and `npl-norms` call, but nothing defines.

use foldhash::HashSet;
use guildhall_logic::Predicate;
use guildhall_npl::predicates_called;

use super::GENERATED;
use crate::findings::{Finding, Findings, Place, Quoted};
use crate::nopl::SCHEME_PREDICATES;
use crate::read::Origins;

/// Other names for a scheme's predicates, which yield to a user's own.
const ALIASES: [&str; 3] = ["achieved", "plays", "ready"];

pub(super) fn lint(origins: &Origins<'_>, findings: &mut Findings) {
    let own: Vec<_> = origins.npl_norms.iter().map(|(scope, node)| (scope.defined(), node.place())).collect();
    let mut defined: HashSet<(&str, usize)> = SCHEME_PREDICATES.iter().copied().collect();
    defined.insert(("sanction", 2));
    for (predicates, place) in &own {
        for Predicate { name, arity } in predicates {
            defined.insert((name.as_str(), *arity));
            let name = name.as_str();
            if name.starts_with(GENERATED)
                || SCHEME_PREDICATES.contains(&(name, *arity)) && !ALIASES.contains(&name)
            {
                let message = format!("the predicate {} belongs to the generated program", Quoted(name));
                findings.add(Finding::warning(*place, message).hint("give yours another name"));
            }
        }
    }

    let mut check = |Predicate { name, arity }: &Predicate, place: &dyn Fn() -> Place| {
        let name = name.as_str();
        if defined.contains(&(name, *arity)) || name.starts_with(GENERATED) {
            return;
        }
        let other_arity = (0..=8).find(|&arity| defined.contains(&(name, arity)));
        let hint = other_arity.map(|arity| format!("did you mean {}?", Quoted(&format!("{name}/{arity}"))));
        let hint = hint.or_else(|| findings.did_you_mean(name, defined.iter().map(|(name, _)| *name)));
        let message = format!("nothing defines the predicate {}", Quoted(&format!("{name}/{arity}")));
        let otherwise = "it is false until it is defined in `npl-norms` or added as a fact";
        findings.add(Finding::warning(place(), message).maybe_hint(hint).hint(otherwise));
    };
    for (formula, node, key) in &origins.formulas {
        let Some(value) = node.get(*key) else { continue };
        for (number, predicate) in predicates_called(&formula.term).iter().enumerate() {
            /// Finding a name takes a pass over the condition, so a huge one is pointed at as a whole.
            const MOST_SOUGHT: usize = 100;
            let name = predicate.name.as_str();
            check(
                predicate,
                &|| match (number < MOST_SOUGHT).then(|| find_word(&value.text, name)).flatten() {
                    Some(at) => {
                        Place::new(value.place.file, value.in_file(at), value.in_file(at + name.len()))
                    }
                    None => value.place,
                },
            );
        }
    }
    for (scope, node) in &origins.npl_norms {
        let Some(content) = node.content() else { continue };
        let mut seen = HashSet::default();
        for (predicate, span) in
            scope.called().into_iter().filter(|(predicate, _)| seen.insert(predicate.clone()))
        {
            check(&predicate, &|| {
                Place::new(node.place().file, content.in_file(span.start), content.in_file(span.end))
            });
        }
    }
}

fn find_word(text: &str, word: &str) -> Option<usize> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut starts = text.match_indices(word).map(|(at, _)| at);
    starts.find(|&at| !text[..at].ends_with(in_word) && !text[at + word.len()..].starts_with(in_word))
}
