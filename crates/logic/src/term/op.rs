//! The names that mean something to the language itself.

use std::sync::LazyLock;

use crate::Symbol;

macro_rules! ops {
    ($($op:ident $name:literal $arity:pat,)*) => {
        /// An operator, function, built-in predicate or structural functor.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Op { $($op,)* }

        impl Op {
            pub(crate) const NAMES: &[&str] = &[$($name,)*];

            pub(crate) fn named(text: &str) -> Option<Self> {
                match text {
                    $($name => Some(Self::$op),)*
                    _ => None,
                }
            }

            #[inline]
            pub(crate) fn takes(self, arity: usize) -> bool {
                match self { $(Self::$op => matches!(arity, $arity),)* }
            }
        }
    };
}

ops! {
    True "true" 0,
    False "false" 0,
    And "&" 2,
    Or "|" 2,
    Not "not" 1,
    Less "<" 2,
    AtMost "<=" 2,
    Greater ">" 2,
    AtLeast ">=" 2,
    Same "==" 2,
    Different "\\==" 2,
    Unify "=" 2,
    Univ "=.." 2,

    Add "+" 2,
    Subtract "-" 1 | 2,
    Multiply "*" 2,
    Divide "/" 2,
    Quotient "div" 2,
    Remainder "mod" 2,
    Power "**" 2,
    Abs "math.abs" 1,
    Smaller "math.min" 1 | 2,
    Larger "math.max" 1 | 2,
    Floor "math.floor" 1,
    Ceil "math.ceil" 1,
    Round "math.round" 1,
    Sqrt "math.sqrt" 1,
    Now "$now" 0,

    Count ".count" 2,
    FindAll ".findall" 3,
    SetOf ".setof" 3,
    Member ".member" 2,
    Length ".length" 2,
    IsGround ".ground" 1,
    IsList ".list" 1,
    IsAtom ".atom" 1,
    IsNumber ".number" 1,
    IsString ".string" 1,
    IsEmpty ".empty" 1,
    Concat ".concat" 2..,
    Min ".min" 2,
    Max ".max" 2,
    Sort ".sort" 2,
    Nth ".nth" 3,
    MyName ".my_name" 1,
    Freeze "$freeze" 2,
    Thaw "$thaw" 2,

    Cons "$cons" 2,
    Nil "$nil" 0,
    Tuple "$tuple" 2..,
    Annotated "$annotated" 2,
    Frozen "$variable" 1,
}

impl Op {
    pub(crate) fn symbol(self) -> Symbol {
        static SYMBOLS: LazyLock<Vec<Symbol>> =
            LazyLock::new(|| Op::NAMES.iter().map(|name| Symbol::new(name)).collect());
        SYMBOLS[self as usize].clone()
    }

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Whether a term with this functor is replaced by a number once its operands are known.
    #[inline]
    pub(crate) fn is_arithmetic(self) -> bool {
        (Self::Add as u8..=Self::Now as u8).contains(&(self as u8))
    }

    pub(crate) fn is_comparison(self) -> bool {
        (Self::Less as u8..=Self::Different as u8).contains(&(self as u8))
    }

    /// Whether the last argument continues a sequence. Such terms may be any length, so no code recurses on it.
    #[inline]
    pub(crate) fn is_chain(self) -> bool {
        matches!(self, Self::Cons | Self::And | Self::Or)
    }

    /// How tightly the operator binds when written between its operands.
    pub(crate) fn precedence(self) -> Option<u8> {
        match self {
            Self::Or => Some(1),
            Self::And => Some(2),
            Self::Unify | Self::Univ => Some(Self::RELATION),
            op if op.is_comparison() => Some(Self::RELATION),
            Self::Add | Self::Subtract => Some(5),
            Self::Multiply | Self::Divide | Self::Quotient | Self::Remainder => Some(6),
            Self::Power => Some(7),
            _ => None,
        }
    }

    pub(crate) const NEGATION: u8 = 3;
    pub(crate) const RELATION: u8 = 4;
    pub(crate) const SIGN: u8 = 8;
}
