use guildhall_logic::{Builder, Database, Error, Evaluation, Exceeded, Limits, Parser, Term, parse_term};

fn database(program: &str) -> Database {
    let (mut parser, mut clauses) = (Parser::new(program), Vec::new());
    while !parser.at_end() {
        clauses.push((parser.literal().unwrap(), parser.eat(":-").then(|| parser.formula().unwrap())));
        parser.expect(".").unwrap();
    }
    let builder = Builder::new(
        clauses.iter().map(|(head, body)| (head, body.as_ref())),
        |_| true,
        Evaluation::Incremental,
    );
    Database::new(builder.finish(Limits::default()).unwrap())
}

/// The values of `X`.
fn solve(database: &mut Database, formula: &str) -> Result<String, Error> {
    database.begin(1000, Limits { steps: 5_000_000, ..Limits::default() });
    let answers = database.solve(&parse_term(formula).unwrap(), &[Term::variable("X")], 100)?;
    Ok(answers.concat().iter().map(Term::to_string).collect::<Vec<_>>().join(" "))
}

fn check(program: &str, cases: &[(&str, &str)]) {
    let mut database = database(program);
    for (formula, expected) in cases {
        assert_eq!(solve(&mut database, formula).as_deref(), Ok(*expected), "{formula}");
    }
}

#[test]
fn arithmetic_is_worked_out_wherever_it_can_be() {
    check(
        "p(6). next(N, N + 1).",
        &[
            ("X = 10 - 3 - 2", "5"),
            ("X = 2 + 3 * 4 ** 2 / 8", "8"),
            ("X = [7 div 2, -7 div 2, 7 mod 3, -7 mod 3]", "[3,-3,1,-1]"),
            ("X = f(math.abs(-2), math.min(1, 2), math.max([1, 5]), math.sqrt(9))", "f(2,1,5,3)"),
            ("X = [math.floor(-1.5), math.ceil(1.2), math.round(2.5), math.round(-2.5)]", "[-2,2,3,-2]"),
            ("X = 3 & p(X * 2)", "3"),
            ("X = Y + 1 & Y = 2", "3"),
            ("next(1, Y) & next(Y, X)", "3"),
            ("X = 1 / 0 | X = a - b", "a-b 1/0"),
            ("X = `now` + `2 seconds` | X = `now` + `never`", "3000 `never`"),
            ("2 == 2.0 & X = 0 * -1", "0"),
        ],
    );
}

#[test]
fn built_ins_give_their_documented_answers() {
    check(
        "p(b). p(a). q(a). q(X) :- p(X).",
        &[
            (".count(q(_), X)", "3"),
            (".findall(Y, q(Y), X)", "[a,b,a]"),
            (".setof(Y, q(Y), X)", "[a,b]"),
            (".findall(Y, none(Y), X)", "[]"),
            (".member(f(X), [f(1), g(2), f(3)])", "1 3"),
            (".length([a, b], X) | .length(\"abç\", X)", "2 3"),
            (".concat([a], [b, c], X) | .concat(a, \"-\", 1, X)", "\"a-1\" [a,b,c]"),
            (".min([b, a], X) | .max([1, 3], X) | .max([], X)", "3 a"),
            (".sort([b, 2, a, \"s\", a], X)", "[2,\"s\",a,a,b]"),
            (".nth(1, [a, b], X) | .nth(X, [a, c], c) | .nth(2, [a], X)", "1 b"),
            ("f(a)[s] =.. X", "[f,[a],[s]]"),
            ("X =.. [f, [1], []]", "f(1)"),
            ("[a] =.. X", ""),
            (".member(X, [a, 1, \"\", [], f(_)]) & (.atom(X) | .empty(X))", "\"\" [] a"),
            (".member(X, [a, 1, \"\", [b], f(_)]) & (.number(X) | .list(X) | not .ground(X))", "1 [b] f(_1)"),
            ("p(X) & X < b & \"a\" < \"b\"", "a"),
            ("X < 1", ""),
        ],
    );
}

#[test]
fn evaluation_is_left_to_right_with_negation_as_failure() {
    check(
        "p(1). p(2). q(1). holds(F) :- F.",
        &[
            ("p(X) & not q(X)", "2"),
            ("not q(X) & p(X)", ""),
            ("not not p(X)", "_1"),
            ("holds(p(X) & X > 1)", "2"),
            ("F = (q(X) | X = 7) & F", "1 7"),
        ],
    );
}

#[test]
fn a_query_needs_a_subset_of_a_facts_annotations() {
    let program = "p(1)[source(a), trusted]. p(2). r(X)[derived] :- p(X).";
    check(
        program,
        &[
            ("p(X)", "1 2"),
            ("p(X)[trusted]", "1"),
            ("p(1)[source(X)]", "a"),
            ("r(X)[derived]", "1 2"),
            ("p(X)[trusted, new]", ""),
        ],
    );

    let (mut database, fact) = (database(""), |text| parse_term(text).unwrap());
    database.add(&fact("s(1)[a]"));
    database.commit().unwrap();
    database.add(&fact("s(1)[b]"));
    assert_eq!(database.fact_changes(), [(fact("s(1)[a]"), false), (fact("s(1)[a,b]"), true)]);
    database.remove(&fact("s(1)[a]"));
    assert_eq!(database.facts(), [fact("s(1)[b]")]);
    database.remove(&fact("s(1)"));
    assert_eq!((database.image(), database.fact_changes()), (vec![], vec![(fact("s(1)[a]"), false)]));
}

#[test]
fn deep_recursion_needs_no_thread_stack() {
    let program = "upto(0, []). upto(N, [N|T]) :- N > 0 & upto(N - 1, T). size([], 0). size([_|T], N + 1) :- size(T, N).";
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let run = move || check(program, &[("upto(30000, L) & size(L, X)", "30000")]);
    small_stack.spawn(run).unwrap().join().unwrap();
}

#[test]
fn whatever_does_not_end_is_stopped_and_named() {
    let mut database = database(
        "ok(1). spin(X) :- ok(X) & spin(X). grow(X) :- Y = f(X, X) & .ground(Y) & grow(Y). text(S) :- .concat(S, S, T) & text(T).",
    );
    assert!(solve(&mut database, "spin(X)").unwrap_err().to_string().ends_with("in rule spin/1"));
    for formula in
        ["grow(a)", "text(\"ab\")", "X = f(X)", "X = f(X) & Y = f(Y) & X = Y", "X = [a|X] & .length(X, _)"]
    {
        let exceeded = solve(&mut database, formula).unwrap_err().exceeded;
        assert!(matches!(exceeded, Exceeded::TermSize(_) | Exceeded::Steps(_)), "{formula}: {exceeded}");
    }
}

#[test]
fn rollback_and_compaction_keep_the_order_of_facts() {
    let (mut database, fact) =
        (database(""), |number: u32| parse_term(&format!("p({number}, {})", number % 2)).unwrap());
    (0..100).for_each(|number| assert!(database.add(&fact(number))));
    database.commit().unwrap();
    assert_eq!(solve(&mut database, ".count(p(_, 1), X)").unwrap(), "50");
    (0..100).for_each(|number| assert!(database.remove(&fact(number))));
    database.add(&fact(101));
    database.rollback();
    for number in (0..100).filter(|number| number % 15 != 0) {
        database.remove(&fact(number));
        database.commit().unwrap();
    }
    database.add(&fact(1));
    assert_eq!(solve(&mut database, ".findall(N, p(N, 1), X)").unwrap(), "[15,45,75,1]");
}
