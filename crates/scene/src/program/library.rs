//! The rules that `include` takes. They are part of the binary, so including reads no file.

use std::sync::LazyLock;

use guildhall_logic::{Diagnostic, Span, Symbol};

use crate::syntax::{self, Kind, Statement};

/// The paper's number for the first of them.
const FIRST: usize = 4;

/// Those that make sense together, in an order in which none takes an attempt that another should see.
/// Stored scenes count their rules in this order.
const STANDARD: [usize; 6] = [11, 5, 12, 8, 6, 9];

static RULES: LazyLock<Vec<Statement>> = LazyLock::new(|| syntax::parse(include_str!("library.rules")).0);

fn label(statement: &Statement) -> &str {
    match &statement.kind {
        Kind::Rule { label: Some(label), .. } => label.as_str(),
        _ => "",
    }
}

pub(super) fn find(name: &Symbol, span: Span) -> Result<Vec<&'static Statement>, Diagnostic> {
    let name = name.as_str();
    if name == "standard" {
        return Ok(STANDARD.iter().filter_map(|number| RULES.get(number - FIRST)).collect());
    }
    let found = RULES
        .iter()
        .zip(FIRST..)
        .find(|(rule, number)| label(rule) == name || format!("rule{number}") == name);
    found.map(|(rule, _)| vec![rule]).ok_or_else(|| {
        let names = || RULES.iter().map(label).chain(["standard"]);
        Diagnostic::error(span, format!("the library has no `{}`", name.escape_debug()))
            .with_help(format!("files cannot be included; it has {}", names().collect::<Vec<_>>().join(", ")))
            .suggesting(name, names())
    })
}
