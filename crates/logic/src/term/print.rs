//! Prints terms as NPL text. `{}` leaves out every space it can; `{:#}` is for people to read.

use std::fmt::{self, Write};

use super::{Op, Term};

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        term(f, self, 0)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

fn precedence(term: &Term) -> u8 {
    match (term.op(), term.args().len()) {
        (Some(Op::Not), _) => Op::NEGATION,
        (Some(Op::Subtract), 1) => Op::SIGN,
        (op, _) => op.and_then(Op::precedence).unwrap_or(u8::MAX),
    }
}

/// Writes `this`, in parentheses if it binds less tightly than `context`.
fn term(f: &mut fmt::Formatter<'_>, this: &Term, context: u8) -> fmt::Result {
    match this {
        Term::Atom(name) if name.is_plain() => return f.write_str(name.as_str()),
        Term::Compound(plain) if plain.op.is_none() && plain.functor.is_plain() => {
            return application(f, plain.functor.as_str(), &plain.args);
        }
        _ => {}
    }
    let own = precedence(this);
    if own < context {
        f.write_char('(')?;
        term(f, this, 0)?;
        return f.write_char(')');
    }
    let name = match this {
        Term::Number(value) => return number(f, value.get()),
        Term::String(text) => return quoted(f, text.as_str(), '"'),
        Term::Var(name, _) => return f.write_str(name.as_str()),
        Term::Atom(name) => name.as_str(),
        Term::Compound(compound) => compound.functor.as_str(),
    };
    match (this.op(), this.args()) {
        (Some(Op::Now), _) => f.write_str("`now`"),
        (Some(Op::Nil | Op::Cons), _) => list(f, this),
        (Some(Op::Tuple), items) => application(f, "", items),
        (Some(Op::Frozen), [Term::Atom(name)]) => f.write_str(name.as_str()),
        (Some(Op::Annotated), [literal, annotations]) => {
            term(f, literal, u8::MAX)?;
            list(f, annotations)
        }
        (Some(Op::Not), [formula]) => {
            f.write_str("not ")?;
            term(f, formula, own)
        }
        // `-2` would read back as a number rather than as a negation.
        (Some(Op::Subtract), [Term::Number(_)]) => application(f, "-", this.args()),
        (Some(Op::Subtract), [operand]) => {
            f.write_char('-')?;
            term(f, operand, own)
        }
        (Some(op @ (Op::And | Op::Or)), _) => {
            let (items, last) = this.links(op);
            for item in items {
                term(f, item, own + 1)?;
                operator(f, op)?;
            }
            term(f, last, own + 1)
        }
        (Some(op), [left, right]) if op.precedence().is_some() => {
            term(f, left, own + u8::from(own == Op::RELATION))?;
            operator(f, op)?;
            term(f, right, own + 1)
        }
        (Some(_), args) if !name.starts_with('$') => application(f, name, args),
        (_, args) => {
            quoted(f, name, '\'')?;
            application(f, "", args)
        }
    }
}

fn operator(f: &mut fmt::Formatter<'_>, op: Op) -> fmt::Result {
    // `X div 2` must not run together as one name.
    if f.alternate() || matches!(op, Op::Quotient | Op::Remainder) {
        write!(f, " {} ", op.name())
    } else {
        f.write_str(op.name())
    }
}

fn application(f: &mut fmt::Formatter<'_>, name: &str, args: &[Term]) -> fmt::Result {
    f.write_str(name)?;
    if args.is_empty() {
        return Ok(());
    }
    f.write_char('(')?;
    separated(f, args, 0)?;
    f.write_char(')')
}

fn list(f: &mut fmt::Formatter<'_>, list: &Term) -> fmt::Result {
    let (items, end) = list.links(Op::Cons);
    f.write_char('[')?;
    separated(f, items, 2)?;
    if end.op() != Some(Op::Nil) {
        f.write_char('|')?;
        term(f, end, 2)?;
    }
    f.write_char(']')
}

fn separated<'a>(
    f: &mut fmt::Formatter<'_>,
    items: impl IntoIterator<Item = &'a Term>,
    context: u8,
) -> fmt::Result {
    for (position, item) in items.into_iter().enumerate() {
        if position > 0 {
            f.write_str(if f.alternate() { ", " } else { "," })?;
        }
        match item {
            Term::Atom(name) if name.is_plain() => f.write_str(name.as_str())?,
            _ => term(f, item, context)?,
        }
    }
    Ok(())
}

fn number(f: &mut fmt::Formatter<'_>, value: f64) -> fmt::Result {
    if value.is_infinite() {
        f.write_str("`never`")
    } else if value.fract() == 0.0 && value.abs() < 1e15 {
        write!(f, "{}", value as i64)
    } else if (1e-7..1e21).contains(&value.abs()) {
        write!(f, "{value}")
    } else {
        write!(f, "{value:e}")
    }
}

fn quoted(f: &mut fmt::Formatter<'_>, text: &str, quote: char) -> fmt::Result {
    f.write_char(quote)?;
    for character in text.chars() {
        // Line separators and direction overrides would let text pose as its surroundings.
        let deceptive = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}');
        match character {
            '\n' => f.write_str("\\n")?,
            '\r' => f.write_str("\\r")?,
            '\t' => f.write_str("\\t")?,
            _ if character == quote || character == '\\' => write!(f, "\\{character}")?,
            _ if deceptive || character.is_control() => write!(f, "\\u{:04x}", u32::from(character))?,
            _ => f.write_char(character)?,
        }
    }
    f.write_char(quote)
}
