//! The predicates that the interpreter provides, as rules over its own records.

use std::sync::LazyLock;

use guildhall_logic::{Parser, Predicate, Term};

use crate::syntax::Clause;
use crate::{Error, Modality};

/// The states of an instance. Each is a predicate for programs and, after a `$`, a relation of records.
pub(super) const STATES: [&str; 4] = ["fulfilled", "unfulfilled", "inactive", "active"];

/// The predicates whose facts only the interpreter supplies.
pub(crate) fn provided() -> &'static [Predicate] {
    static PROVIDED: LazyLock<Vec<Predicate>> = LazyLock::new(|| {
        let states = STATES.into_iter().map(|state| (state, 1));
        let all = states.chain([("tolerated", 1), ("sanction", 2), (".my_name", 1)]);
        all.map(|(name, arity)| Predicate::new(name, arity)).collect()
    });
    &PROVIDED
}

pub(crate) fn is_provided(predicate: &Predicate) -> bool {
    provided().contains(predicate)
}

/// A record is `(Id, norm(NormId, Modality, Occurrence), Agent, While, Aim, Deadline)`.
pub(super) fn clauses() -> Result<&'static [Clause], Error> {
    static CLAUSES: LazyLock<Result<Vec<Clause>, Error>> = LazyLock::new(read_clauses);
    CLAUSES.as_deref().map_err(Error::clone)
}

fn read_clauses() -> Result<Vec<Clause>, Error> {
    let mut rules = Vec::new();
    for state in STATES {
        let record = |norm: &str, rest: &str| format!("'${state}'(_, norm({norm}, _), {rest})");
        rules.push((format!("{state}(N)"), format!(".atom(N) & not not {}", record("N, _", "_, _, _, _"))));
        for modality in Modality::ALL {
            let of = |norm| record(&format!("{norm}, {modality}"), "A, W, G, D");
            rules.push((format!("{state}({modality}(A, W, G, D))"), of("_")));
            // The norm's id matches in the `While` place only when it is asked for, so nothing is found twice.
            rules.push((
                format!("{state}({modality}(A, N, G, D))"),
                format!(".atom(N) & {} & W \\== N", of("N")),
            ));
        }
    }
    let read = |text: &str| -> Result<Term, Error> {
        Parser::trusting(text).formula().map_err(|error| Error::Invalid(error.to_string()))
    };
    rules.iter().map(|(head, body)| Ok(Clause { head: read(head)?, body: Some(read(body)?) })).collect()
}
