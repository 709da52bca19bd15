//! The predicates through which this crate and the generated NOPL speak to each other.
//!
//! Those that begin with `$` hold an artifact's own bookkeeping, out of the reach of programs and agents.

use std::sync::LazyLock;

use guildhall_logic::{Predicate, Symbol};

macro_rules! vocabulary {
    ($($field:ident $name:literal / $arity:literal,)*) => {
        pub(crate) struct Vocabulary {
            $(pub(crate) $field: Predicate,)*
        }

        /// Interned once, because interning takes a lock.
        pub(crate) static P: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary {
            $($field: Predicate { name: Symbol::new($name), arity: $arity },)*
        });
    };
}

vocabulary! {
    owner "$owner" / 1,
    group_type "$group_type" / 1,
    scheme_type "$scheme_type" / 1,
    source "$source" / 4,
    language "$language" / 1,
    restricted "$writers" / 1,
    writer "$writer" / 1,
    amendment "$amendment" / 1,
    pending_scheme "$pending_scheme" / 1,
    pending_group "$pending_group" / 1,

    play "play" / 3,
    responsible "responsible" / 2,
    well_formed "well_formed" / 1,
    violation "violation" / 2,
    sanction "sanction" / 2,

    group_id "group_id" / 1,
    parent_group "parent_group" / 1,
    subgroup "subgroup" / 3,
    subgroup_well_formed "subgroup_well_formed" / 1,
    tell_schemes "nopl_tell_schemes" / 1,

    scheme_id "scheme_id" / 1,
    group_broken "nopl_group_broken" / 2,
    committed "committed" / 3,
    left_mission "leaved_mission" / 3,
    done "done" / 3,
    satisfied "satisfied" / 2,
    failed "failed" / 2,
    released "released" / 2,
    raised "raised" / 3,
    account "account" / 3,
    argument "nopl_argument" / 3,
    status "nopl_status" / 2,
    unfinished "nopl_unfinished" / 1,
    becomes_satisfied "nopl_becomes_satisfied" / 2,
    stands "nopl_stands" / 1,
    lapse "nopl_lapse" / 2,
    achieving "nopl_achieving" / 2,
    failing "nopl_failing" / 2,
    reporting "nopl_reporting" / 3,
    giving "nopl_giving" / 3,
}

/// A fact of a predicate of the vocabulary.
macro_rules! fact {
    ($predicate:ident($($argument:expr),+)) => {
        guildhall_logic::Term::compound($crate::vocabulary::P.$predicate.name.clone(), [$($argument),+])
    };
}
pub(crate) use fact;
