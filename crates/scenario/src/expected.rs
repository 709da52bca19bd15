//! Whether a step printed what its scenario expects.

use std::collections::BTreeSet;

use crate::step::Nesting;

/// The expected lines that were not printed, and the printed lines that were not expected.
///
/// Neither the order of lines nor spaces outside quotes matter.
pub(crate) fn differences<'a>(expected: &[&'a str], printed: &'a [String]) -> (Vec<&'a str>, Vec<&'a str>) {
    if let ([expected], [printed]) = (expected, printed)
        && accepts_refusal(&squeezed(expected), &squeezed(printed))
    {
        return Default::default();
    }
    let printed: Vec<&str> = printed.iter().map(String::as_str).collect();
    (absent(expected, &printed), absent(&printed, expected))
}

fn absent<'a>(lines: &[&'a str], from: &[&str]) -> Vec<&'a str> {
    let present: BTreeSet<String> = from.iter().map(|line| squeezed(line)).collect();
    lines.iter().copied().filter(|line| !present.contains(&squeezed(line))).collect()
}

/// `! a | b(1)` accepts `a` with any arguments, and `b(1)`.
fn accepts_refusal(expected: &str, printed: &str) -> bool {
    let (Some(expected), Some(reason)) = (expected.strip_prefix('!'), printed.strip_prefix('!')) else {
        return false;
    };
    let mut nesting = Nesting::default();
    let mut alternatives = expected.split(|c| {
        nesting.read(c);
        c == '|' && nesting.is_outside()
    });
    alternatives.any(|name| {
        !name.is_empty()
            && reason.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(['(', '[']))
    })
}

fn squeezed(line: &str) -> String {
    let mut nesting = Nesting::default();
    let counts = |c: &char| {
        nesting.read(*c);
        nesting.is_quoted() || !c.is_whitespace()
    };
    line.chars().filter(counts).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agree(expected: &[&str], printed: &[&str]) -> bool {
        let printed: Vec<_> = printed.iter().map(|line| line.to_string()).collect();
        differences(expected, &printed) == (vec![], vec![])
    }

    #[test]
    fn order_and_spacing_do_not_matter_outside_quotes() {
        assert!(agree(&["+ b(1, 2)", "-a"], &["- a", "+ b(1,2)"]));
        assert!(!agree(&["+ b(\"x y\")"], &["+ b(\"xy\")"]));
        assert!(!agree(&["+ a"], &["+ a", "+ b"]));
        assert!(!agree(&["+ a"], &[]));
    }

    #[test]
    fn a_bare_reason_accepts_any_arguments() {
        assert!(agree(&["! full"], &["! full(team,2)"]));
        assert!(agree(&["! empty | full"], &["! full"]));
        assert!(agree(&["! empty | full([a|b], 2)"], &["! full([a|b],2)"]));
        assert!(!agree(&["! full(team,1)"], &["! full(team,2)"]));
        assert!(!agree(&["! full"], &["! fuller"]));
        assert!(!agree(&["! full"], &["+ full"]));
    }
}
