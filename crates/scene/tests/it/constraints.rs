//! `sat` against Fourier–Motzkin elimination, which shares nothing with the solver.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::settled;

const UNKNOWNS: usize = 3;

/// The sum of the coefficients times the unknowns, plus the last of them, is below zero (`true`) or at most zero.
type Inequality = ([i128; UNKNOWNS + 1], bool);

fn eliminate(mut rows: Vec<Inequality>) -> bool {
    for unknown in 0..UNKNOWNS {
        let with = |sign: i128| rows.iter().filter(move |(row, _)| row[unknown].signum() == sign);
        let combine = |(up, a): &Inequality, (down, b): &Inequality| {
            (std::array::from_fn(|at| up[at] * -down[unknown] + down[at] * up[unknown]), *a || *b)
        };
        rows = with(1)
            .flat_map(|up| with(-1).map(move |down| combine(up, down)))
            .chain(with(0).copied())
            .collect();
    }
    rows.iter().all(|(row, strict)| row[UNKNOWNS] < 0 || (row[UNKNOWNS] == 0 && !strict))
}

fn reference(rest: &[([i128; UNKNOWNS + 1], &str)], rows: &[Inequality]) -> bool {
    let Some(((row, relation), rest)) = rest.split_first() else { return eliminate(rows.to_vec()) };
    let (row, negated) = (*row, row.map(|coefficient| -coefficient));
    let with = |more: &[Inequality]| reference(rest, &[rows, more].concat());
    match *relation {
        "<" | "<=" => with(&[(row, *relation == "<")]),
        ">" | ">=" => with(&[(negated, *relation == ">")]),
        "=" => with(&[(row, false), (negated, false)]),
        _ => with(&[(row, true)]) || with(&[(negated, true)]),
    }
}

fn sat(constraints: &str) -> bool {
    !settled(&format!("sat({{{constraints}}}) ~> yes."), "yes").is_empty()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn agrees_with_elimination(
        system in prop::collection::vec(
            (prop::array::uniform4(prop_oneof![Just(0), -2i128..=2]), prop::sample::select(&["<", "<=", "=", "!=", ">=", ">"][..])),
            1..7,
        )
    ) {
        let text = |([x, y, z, c], relation): &([i128; 4], &str)| format!("{x} * X / 10 + Y * {y} * 0.1 {relation} -({z} * Z + {c}) / 10");
        prop_assert_eq!(sat(&system.iter().map(text).collect::<Vec<_>>().join(", ")), reference(&system, &[]));
    }
}

#[test]
fn boundaries_are_exact() {
    for (constraints, expected) in [
        ("X > 1, X < 1.0000000000000002", true),
        ("X > 1, X <= 1", false),
        ("X >= 1, X <= 1", true),
        ("X >= 1, X <= 1, X != 1", false),
        ("X < Y, Y < Z, Z < X", false),
        ("3 * X = 1, X = 1 / 3", true),
        ("3 * X = 1, X = 0.3333333333333333", false),
        ("X > 1e300, X < 1e300 + 1e-300", true),
    ] {
        assert_eq!(sat(constraints), expected, "{constraints}");
    }
}

#[test]
fn terms_can_be_equal_or_differ() {
    for (constraints, expected) in [
        ("X != ana, X = bob", true),
        ("X != ana, X = Y, Y = ana", false),
        ("X = ana, X < 3", false),
        ("f(X, Y) != f(1, 2), X >= 1, X <= 1", true),
        ("f(X, Y) != f(1, 2), X >= 1, X <= 1, Y = X + 1", false),
    ] {
        assert_eq!(sat(constraints), expected, "{constraints}");
    }
}
