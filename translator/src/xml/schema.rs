//! The elements of MOISE XML: their names old and new, their attributes, and what they may contain.

use crate::model::DutyKind;

macro_rules! keys {
    ($($key:ident = $($name:literal)|+,)*) => {
        /// An attribute.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Key { $($key,)* }

        impl Key {
            /// Today's name, then the older ones.
            pub(crate) fn names(self) -> &'static [&'static str] {
                match self { $(Self::$key => &[$($name),+],)* }
            }
        }
    };
}

macro_rules! tags {
    ($($tag:ident = $($name:literal)|+ [$($key:ident)*] { $($child:ident)* })*) => {
        /// An element. One name is several tags where its meaning depends on its parent.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Tag { $($tag,)* }

        impl Tag {
            pub(crate) const ALL: &[Self] = &[$(Self::$tag),*];

            /// Today's name, then the older ones.
            pub(crate) fn names(self) -> &'static [&'static str] {
                match self { $(Self::$tag => &[$($name),+],)* }
            }

            pub(crate) fn keys(self) -> &'static [Key] {
                match self { $(Self::$tag => &[$(Key::$key),*],)* }
            }

            pub(crate) fn children(self) -> &'static [Self] {
                match self { $(Self::$tag => &[$(Self::$child),*],)* }
            }
        }
    };
}

keys! {
    Arity = "arity",
    BiDir = "bi-dir",
    Condition = "condition",
    Description = "ds",
    ExtendsSubgroups = "extends-subgroups" | "extends-sub-groups",
    From = "from",
    Goal = "goal",
    Id = "id",
    Location = "location",
    Max = "max",
    Min = "min",
    Mission = "mission",
    MonitoringScheme = "monitoring-scheme",
    Object = "object",
    Operator = "operator",
    Role = "role",
    Scope = "scope",
    SuccessRate = "success-rate",
    Target = "target",
    TimeConstraint = "time-constraint",
    TimeToFulfil = "ttf",
    To = "to",
    Type = "type",
    Uri = "uri",
    Value = "value",
    Version = "os-version",
    When = "when",
}

tags! {
    Root = "organisational-specification" | "organizational-specification" [Id Version]
        { Structural Functional Normative Properties }
    Properties = "properties" [] { Property }
    Property = "property" [Id Value] {}

    Structural = "structural-specification" [] { RoleDefinitions LinkTypes Group Properties }
    RoleDefinitions = "role-definitions" [] { Role }
    Role = "role" [Id] { Extends Properties }
    Extends = "extends" [Role] {}
    LinkTypes = "link-types" | "links-type" [] { LinkType }
    LinkType = "link-type" [Id] {}
    Group = "group-specification" [Id Min Max MonitoringScheme]
        { Roles Links Subgroups FormationConstraints Properties }
    Roles = "roles" [] { GroupRole }
    GroupRole = "role" [Id Min Max] {}
    Links = "links" [] { Link }
    Link = "link" [From To Type Scope ExtendsSubgroups BiDir] {}
    Subgroups = "subgroups" | "sub-groups" [] { Group Include }
    Include = "include-group-specification" [Uri] {}
    FormationConstraints = "formation-constraints" [] { Cardinality Compatibility }
    Cardinality = "cardinality" [Id Object Min Max] {}
    Compatibility = "compatibility" [From To Type Scope ExtendsSubgroups BiDir] {}

    Functional = "functional-specification" [] { Scheme Properties }
    Scheme = "scheme" [Id MonitoringScheme] { Goal Mission Policy Properties }
    Goal = "goal" [Id TimeToFulfil Description Type Min Location] { Plan Argument DependsOn Properties }
    Argument = "argument" [Id Value] {}
    DependsOn = "depends-on" [Goal] {}
    Plan = "plan" [Operator SuccessRate] { Goal Properties }
    Mission = "mission" [Id Min Max] { MissionGoal Preferred Properties }
    MissionGoal = "goal" [Id] {}
    Preferred = "preferred" [Mission] {}
    Policy = "notification-policy" [Id Target Condition Type] { Report Properties }
    Report = "report" | "exception-specification" [Id]
        { ReportArgument Raise Handle Context Requesting Accounting Treatment }
    ReportArgument = "argument" | "exception-argument" [Id Arity] {}
    Raise = "raise-goal" | "raising-goal" [Id When TimeToFulfil Description Type Min Location]
        { Plan Argument DependsOn Properties }
    Handle = "handle-goal" | "handling-goal" [Id When TimeToFulfil Description Type Min Location]
        { Plan Argument DependsOn Properties }
    Context = "context-goal" [Id When TimeToFulfil Description Type Min Location]
        { Plan Argument DependsOn Properties }
    Requesting = "requesting-goal" [Id When TimeToFulfil Description Type Min Location]
        { Plan Argument DependsOn Properties }
    Accounting = "accounting-goal" [Id When TimeToFulfil Description Type Min Location]
        { Plan Argument DependsOn Properties }
    Treatment = "treatment-goal" [Id When TimeToFulfil Description Type Min Location]
        { Plan Argument DependsOn Properties }

    Normative = "normative-specification" | "deontic-specification" [] { Norm NplNorms Properties }
    Norm = "norm" | "deontic-relation" [Id Type Role Mission TimeConstraint Condition] { Properties }
    NplNorms = "npl-norms" [] {}
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

impl Key {
    pub(crate) fn name(self) -> &'static str {
        self.names()[0]
    }
}

impl Tag {
    pub(crate) fn name(self) -> &'static str {
        self.names()[0]
    }

    pub(crate) fn is_called(self, name: &str) -> bool {
        is_among(name, self.names())
    }

    pub(crate) fn child(self, name: &str) -> Option<Self> {
        self.children().iter().copied().find(|child| child.is_called(name))
    }

    pub(crate) fn key(self, name: &str) -> Option<Key> {
        self.keys().iter().copied().find(|key| is_among(name, key.names()))
    }

    /// The kind of goal that this element adds to a report.
    pub(crate) fn duty(self) -> Option<DutyKind> {
        Some(match self {
            Self::Raise => DutyKind::Raise,
            Self::Handle => DutyKind::Handle,
            Self::Context => DutyKind::Context,
            Self::Requesting => DutyKind::Requesting,
            Self::Accounting => DutyKind::Accounting,
            Self::Treatment => DutyKind::Treatment,
            _ => return None,
        })
    }
}
