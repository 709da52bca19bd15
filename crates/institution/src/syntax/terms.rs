//! Terms and conditions.

use guildhall_logic::{Diagnostic, Span, Term, parse_term};

use super::Literal;
use super::lexer::{Kind, Token};
use super::parser::{MOST_EXPANDED, Parsed, Parser};
use crate::vocabulary::{Modality, shape};

/// Well within what a stored term may have, so that the records that wrap a term fit too.
const DEEPEST: usize = 64;
/// The most literals in one condition or consequent.
pub(super) const LONGEST: usize = 200;

const RELATIONS: [&str; 7] = ["<", "<=", ">", ">=", "=", "==", "\\=="];
const OPERATORS: [&[&str]; 2] = [&["+", "-"], &["*", "/", "div", "mod"]];

impl Parser<'_> {
    /// Literals joined by `and` or `,`, in braces or not.
    pub(super) fn condition(&mut self) -> Parsed<Vec<Literal>> {
        let start = self.peek().span;
        let literals = if self.is("{") { self.braces()? } else { self.joined(|_| true)? };
        self.short(literals, start)
    }

    pub(super) fn short(&self, literals: Vec<Literal>, start: Span) -> Parsed<Vec<Literal>> {
        let goals = literals.iter().flat_map(|literal| literal.term.parts());
        if literals.len() + goals.filter(|part| shape(part).0 == "&").count() > LONGEST {
            return Err(Diagnostic::error(
                self.since(start),
                format!("this has more than {LONGEST} literals"),
            ));
        }
        Ok(literals)
    }

    pub(super) fn braces(&mut self) -> Parsed<Vec<Literal>> {
        self.expect("{", "and a set of literals")?;
        self.nesting += 1;
        let literals = if self.is("}") { Vec::new() } else { self.joined(|this| this.ahead(1).text != "}")? };
        self.nesting -= 1;
        self.eat(",");
        if self.eat("}") {
            return Ok(literals);
        }
        let error = self.expected("`,` or `}`");
        let spaced = self.peek().kind == Kind::Name && !self.peek().starts_line && error.help.is_none();
        Err(if spaced {
            error.with_help("a name cannot hold a space: join its words with `_`")
        } else {
            error
        })
    }

    /// Literals joined by `and`, or by a comma at which `continues` holds.
    pub(super) fn joined(&mut self, continues: impl Fn(&Self) -> bool) -> Parsed<Vec<Literal>> {
        let mut literals = Vec::new();
        loop {
            let Literal { term, span } = self.literal()?;
            let mut rest = &term;
            while let ("&", [first, others]) = shape(rest) {
                literals.push(Literal { term: first.clone(), span });
                rest = others;
            }
            literals.push(Literal { term: rest.clone(), span });
            if !(self.eat("and") || (self.is(",") && continues(self) && self.eat(","))) {
                return Ok(literals);
            }
        }
    }

    pub(super) fn literal(&mut self) -> Parsed<Literal> {
        let start = self.peek().span;
        let term = self.negation()?;
        let span = self.since(start);
        Ok(Literal { term: self.formula(&term, span), span })
    }

    /// Gives a term the meaning that it has where a formula is expected.
    pub(super) fn formula(&mut self, term: &Term, span: Span) -> Term {
        if let Some(instance) = self.instance(term, span) {
            return instance;
        }
        let mut parts = Vec::new();
        match (shape(term), term.as_tuple()) {
            (("not" | "-", [inner]), _) => return self.formula(inner, span).negated(),
            (("&", [_, _]), _) => {
                let mut rest = term;
                while let ("&", [first, others]) = shape(rest) {
                    parts.push(first);
                    rest = others;
                }
                parts.push(rest);
            }
            (_, Some(items)) => parts.extend(items),
            _ => return term.clone(),
        }
        Term::all(parts.into_iter().map(|part| self.formula(part, span)).collect::<Vec<_>>())
    }

    fn instance(&mut self, term: &Term, span: Span) -> Option<Term> {
        let (label, operator, rest) = match term.as_tuple()? {
            [label, operator, rest @ ..] => (label, operator, rest),
            _ => return None,
        };
        let modality = modality(operator)?;
        let (aim, deadline) = match (operator.args(), rest) {
            ([aim], [deadline]) => (aim, deadline),
            ([aim, deadline], []) => {
                let warning =
                    Diagnostic::warning(span, "the deadline of this instance is inside its operator");
                self.diagnostics.push(warning.with_help("it is read as `(label, O(aim), deadline)`"));
                (aim, deadline)
            }
            (aims @ [_, _, ..], [deadline]) => (&Term::tuple(aims.to_vec()), deadline),
            _ => return None,
        };
        let args = [label.clone(), self.formula(aim, span), self.formula(deadline, span)];
        Some(Term::compound(modality.as_str(), args))
    }

    pub(super) fn conjunction(&mut self) -> Parsed<Term> {
        let mut parts = vec![self.negation()?];
        while self.eat("and") {
            parts.push(self.negation()?);
        }
        Ok(Term::all(parts))
    }

    fn negation(&mut self) -> Parsed<Term> {
        if self.eat("not") { Ok(self.nested(Self::negation)?.negated()) } else { self.comparison() }
    }

    /// Every cycle of calls passes through here, which bounds the parser's stack.
    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Term>) -> Parsed<Term> {
        if self.nesting > DEEPEST {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        let term = read(self)?;
        self.nesting -= 1;
        self.shallow(term)
    }

    fn too_deep(&self) -> Diagnostic {
        Diagnostic::error(self.peek().span, format!("this is nested more than {DEEPEST} levels deep"))
    }

    fn shallow(&self, term: Term) -> Parsed<Term> {
        if term.depth() > DEEPEST { Err(self.too_deep()) } else { Ok(term) }
    }

    /// `a < b <= c` is `a < b and b <= c`.
    fn comparison(&mut self) -> Parsed<Term> {
        let (mut left, mut comparisons) = (self.operation(0)?, Vec::new());
        while RELATIONS.contains(&self.peek().text) && !self.closes_angles() {
            let relation = self.advance().text;
            let right = self.operation(0)?;
            comparisons.push(Term::compound(relation, [std::mem::replace(&mut left, right.clone()), right]));
            if comparisons.len() > 2 {
                return Err(self.expected("`and` after two comparisons in a row"));
            }
        }
        Ok(if comparisons.is_empty() { left } else { Term::all(comparisons) })
    }

    /// Whether a `>` has nothing to compare with, and so ends a norm scheme.
    fn closes_angles(&self) -> bool {
        let next = self.ahead(1);
        let is_operand =
            matches!(next.kind, Kind::Name | Kind::Variable | Kind::Constant) || next.text == "(";
        let is_label = next.starts_line && matches!(self.ahead(2).text, ":" | "<");
        self.is(">") && (is_label || (!is_operand && next.text != "-"))
    }

    fn operation(&mut self, level: usize) -> Parsed<Term> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };
        let mut left = self.operation(level + 1)?;
        // Outside brackets, a `-` that begins a line negates the first literal of the next item.
        while operators.contains(&self.peek().text) && !(self.peek().starts_line && self.nesting == 0) {
            let operator = self.advance().text;
            let right = self.operation(level + 1)?;
            left = self.shallow(Term::compound(operator, [left, right]))?;
        }
        Ok(left)
    }

    pub(super) fn operand(&mut self) -> Parsed<Term> {
        let token = self.peek();
        match (token.kind, token.text) {
            (Kind::Name | Kind::Variable | Kind::Constant, _) => self.structure(),
            (_, "-") => {
                self.advance();
                let operand = self.nested(Self::operand)?;
                Ok(operand.as_number().map_or_else(|| Term::compound("-", [operand]), |n| Term::number(-n)))
            }
            (_, "(") => self.nested(|this| {
                let items = this.arguments()?;
                let empty =
                    || Diagnostic::error(this.since(token.span), "there is nothing in these brackets");
                if items.is_empty() { Err(empty()) } else { Ok(Term::tuple(items)) }
            }),
            (_, "[") => self.nested(Self::list),
            _ => Err(self.expected("a literal or a term")),
        }
    }

    pub(super) fn constant(&self, token: Token) -> Parsed<Term> {
        parse_term(token.text).map_err(|error| error.at(token.span))
    }

    fn structure(&mut self) -> Parsed<Term> {
        let token = self.advance();
        let applied = self.is("(") && !self.peek().starts_line;
        let name = match token.kind {
            Kind::Variable if !applied => return Ok(Term::variable(token.text)),
            Kind::Variable if !matches!(token.text, "O" | "F") => {
                let mut letters = token.text.chars();
                let name: String =
                    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
                let message = format!("`{}` begins like a variable, and is read as `{name}`", token.text);
                self.diagnostics.push(Diagnostic::warning(token.span, message));
                name.into()
            }
            Kind::Constant => {
                let constant = self.constant(token)?;
                let Some(name) = constant.as_atom() else { return Ok(constant) };
                name.clone()
            }
            _ => token.text.into(),
        };
        if !applied {
            return Ok(Term::atom(name));
        }
        self.nested(|this| {
            let mut args = this.arguments()?;
            if let ("count", [counted]) = (name.as_str(), &mut args[..]) {
                *counted = this.formula(counted, token.span);
            }
            Ok(Term::compound(name, args))
        })
    }

    fn arguments(&mut self) -> Parsed<Vec<Term>> {
        self.advance();
        let mut args = Vec::new();
        while !self.eat(")") {
            if !args.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            args.push(self.conjunction()?);
        }
        Ok(args)
    }

    fn list(&mut self) -> Parsed<Term> {
        self.advance();
        let mut items = Vec::new();
        while !self.eat("]") {
            if !items.is_empty() && self.eat("|") {
                let rest = self.negation()?;
                self.expect("]", "after the rest of the list")?;
                return Ok(Term::list_before(items, rest));
            }
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `]`"));
            }
            if self.is("...") {
                let range = self.range(items.last())?;
                items.extend(range);
            } else {
                items.push(self.negation()?);
            }
        }
        Ok(Term::list(items))
    }

    /// What `...,author50` stands for after `author1`.
    fn range(&mut self, first: Option<&Term>) -> Parsed<Vec<Term>> {
        let start = self.advance().span;
        self.expect(",", "after `...`")?;
        let last = self.operand()?;
        let span = self.since(start);
        let ends = first.and_then(numbered).zip(numbered(&last));
        let Some(((stem, from), (_, to))) =
            ends.filter(|(first, last)| first.0 == last.0 && first.1 < last.1)
        else {
            let error = Diagnostic::error(span, "`...` must stand between two items that count upwards");
            return Err(error.with_help("as in `[author1,...,author50]` or `[1,...,9]`"));
        };
        let weight = (to - from).saturating_mul(1 + stem.len() / 32);
        self.expanded = self.expanded.saturating_add(weight);
        if self.expanded > MOST_EXPANDED {
            return Err(Diagnostic::error(span, format!("`...` stands for more than {MOST_EXPANDED} items")));
        }
        let item =
            |n| if stem.is_empty() { Term::number(n as f64) } else { Term::atom(format!("{stem}{n}")) };
        Ok((from + 1..=to).map(item).collect())
    }
}

/// The operator of `O(…)` or `F(…)`.
pub(super) fn modality(term: &Term) -> Option<Modality> {
    match shape(term) {
        ("O", [_, ..]) => Some(Modality::Obligation),
        ("F", [_, ..]) => Some(Modality::Prohibition),
        _ => None,
    }
}

/// `author7` as `author` and 7; a whole number has an empty stem.
fn numbered(term: &Term) -> Option<(String, usize)> {
    let text = term.as_atom().map_or_else(|| term.to_string(), ToString::to_string);
    let stem = text.trim_end_matches(|character: char| character.is_ascii_digit());
    let number: usize = text[stem.len()..].parse().ok()?;
    let is_plain = stem.is_empty() == term.as_atom().is_none() && number.to_string() == text[stem.len()..];
    is_plain.then(|| (stem.to_owned(), number))
}
