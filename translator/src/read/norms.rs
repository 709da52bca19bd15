//! Reads the normative section.

use foldhash::HashSet;

use super::Reader;
use super::values::{meaning_of, one_of};
use crate::findings::{Finding, Quoted};
use crate::model::{
    Condition, Constraint, Management, ManagementPolicy, MissionId, Norm, NormId, NormKind, Scheme,
    SchemeType,
};
use crate::xml::{Key, Node, Tag};

const KINDS: [(&str, NormKind); 2] =
    [("obligation", NormKind::Obligation), ("permission", NormKind::Permission)];
const MODES: [(&str, Management); 3] =
    [("fail", Management::Fail), ("prohibition", Management::Prohibition), ("ignore", Management::Ignore)];
const DEFAULT_MANAGEMENT: &str = "default_management";
const GOAL_NON_COMPLIANCE: &str = "goal_non_compliance";

/// The missions that norms can name.
struct Missions<'s> {
    anywhere: HashSet<&'s str>,
    in_scheme: HashSet<(&'s str, &'s str)>,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn norms(&mut self, schemes: &[Scheme]) -> Vec<Norm> {
        let pairs = schemes
            .iter()
            .flat_map(|it| it.missions.iter().map(|mission| (it.id.as_str(), mission.id.as_str())));
        let missions =
            Missions { anywhere: pairs.clone().map(|(_, id)| id).collect(), in_scheme: pairs.collect() };
        let written: HashSet<_> =
            self.everywhere(Tag::Norm).filter_map(|node| Self::text(node, Key::Id)).collect();
        let mut fresh = (1_u64..).map(|number| format!("n{number}")).filter(|id| !written.contains(id));
        let (mut norms, mut seen) = (Vec::new(), HashSet::default());
        for node in self.everywhere(Tag::Norm) {
            let named = node.get(Key::Id).and_then(|_| self.id::<NormId>(node, Key::Id));
            if let Some((id, place)) = named.as_ref().filter(|(id, _)| !seen.insert(id.clone())) {
                let message = format!("the norm id {} is used twice; both norms apply", Quoted(id.as_str()));
                self.report(Finding::warning(*place, message).hint("give each norm its own id"));
            }
            let id = named.map(|(id, _)| id).or_else(|| Some(NormId::new(&fresh.next()?)));
            norms.extend(id.and_then(|id| self.norm(node, id, &missions)));
        }
        norms
    }

    fn norm(&mut self, node: Node<'a>, id: NormId, missions: &Missions<'_>) -> Option<Norm> {
        let kind = self.required(node, Key::Type).and_then(|_| self.keyword(node, Key::Type, &KINDS));
        let role = self.role(node, Key::Role);
        let mission = self.mission(node, missions);
        let time_constraint = self.time_limit(node, Key::TimeConstraint);
        let condition = self.condition(node);
        let properties = self.properties(node);
        let (scheme, mission) = mission?;
        Some(Norm { id, kind: kind?, role: role?, scheme, mission, time_constraint, condition, properties })
    }

    fn mission(
        &mut self,
        node: Node<'a>,
        missions: &Missions<'_>,
    ) -> Option<(Option<SchemeType>, MissionId)> {
        /// Ids may have dots of their own, so each is tried as the separator; but not without end.
        const MOST_DOTS: usize = 16;
        let value = self.required(node, Key::Mission)?;
        let name = &*value.text;
        if missions.anywhere.contains(name) {
            return Some((None, MissionId::new(name)));
        }
        let mut readings =
            name.match_indices('.').take(MOST_DOTS).map(|(dot, _)| (&name[..dot], &name[dot + 1..]));
        if let Some((scheme, mission)) = readings.find(|pair| missions.in_scheme.contains(pair)) {
            return Some((Some(SchemeType::new(scheme)), MissionId::new(mission)));
        }
        let hint = match name.rsplit_once('.') {
            Some((scheme, mission)) if missions.anywhere.contains(mission) => Some(format!(
                "there is a mission {}, but not in a scheme {}",
                Quoted(mission),
                Quoted(scheme)
            )),
            Some((_, mission)) => self.findings.did_you_mean(mission, missions.anywhere.iter().copied()),
            None => self.findings.did_you_mean(name, missions.anywhere.iter().copied()),
        };
        let finding = Finding::error(value.place, format!("unknown mission {}", Quoted(name)));
        self.report(finding.maybe_hint(hint).hint("no scheme has a mission with this id"));
        None
    }

    fn condition(&mut self, node: Node<'a>) -> Option<Condition> {
        let value = node.get(Key::Condition)?;
        let Some(name) = value.text.strip_prefix('#') else {
            return self.formula(node, Key::Condition).map(Condition::Formula);
        };
        let name = name.trim().to_ascii_lowercase();
        let condition = match &*name {
            "mc" => Some(Condition::Broken(Constraint::MissionCardinality)),
            GOAL_NON_COMPLIANCE => Some(Condition::GoalNonCompliance),
            name => Constraint::named(name).map(Condition::Broken),
        };
        if condition.is_none() {
            let known = constraint_names().chain([GOAL_NON_COMPLIANCE]);
            let hint = "after `#` comes a constraint, such as `mission_cardinality`";
            self.findings.unknown(value.place, "constraint", &name, known, hint);
        }
        condition
    }

    pub(super) fn npl_norms(&mut self) -> Vec<String> {
        let mut texts = Vec::new();
        for node in self.everywhere(Tag::NplNorms) {
            let Some(content) = node.content().filter(|content| !content.text.trim().is_empty()) else {
                continue;
            };
            match guildhall_npl::parse_items(&content.text) {
                Ok(scope) => self.origins.npl_norms.push((scope, node)),
                Err(errors) => {
                    for error in errors {
                        self.findings.adopt(error, node.place().file, |offset| content.in_file(offset));
                    }
                }
            }
            texts.push(content.text.trim().to_owned());
        }
        texts
    }

    pub(super) fn management(&mut self, root: Node<'a>) -> ManagementPolicy {
        let mut policy = ManagementPolicy::default();
        for node in
            root.each(Tag::Normative).flat_map(|section| section.listed(Tag::Properties, Tag::Property))
        {
            let Some(id) = node.get(Key::Id) else { continue };
            let name = id.text.to_ascii_lowercase();
            let constraint = Constraint::named(&name);
            if constraint.is_none() && name != DEFAULT_MANAGEMENT {
                self.other_property(node);
                continue;
            }
            match (self.mode(node), constraint) {
                (Some(mode), Some(constraint)) => drop(policy.overrides.insert(constraint, mode)),
                (Some(mode), None) => policy.default = mode,
                (None, _) => {}
            }
        }
        policy
    }

    fn mode(&mut self, property: Node<'a>) -> Option<Management> {
        let value = property.get(Key::Value);
        let (text, place) = value.as_ref().map_or(("", property.place()), |value| (&value.text, value.place));
        let mode = meaning_of(text, &MODES);
        if mode.is_none() {
            let message = format!("unknown property value {}; it must be {}", Quoted(text), one_of(&MODES));
            let hint = self.findings.did_you_mean(text, MODES.map(|(word, _)| word));
            self.report(
                Finding::warning(place, message).maybe_hint(hint).hint("the default applies instead"),
            );
        }
        mode
    }

    /// Users may keep any property, but one set to a mode of management was meant for a constraint.
    fn other_property(&mut self, property: Node<'a>) {
        let (Some(id), Some(value)) = (property.get(Key::Id), property.get(Key::Value)) else { return };
        if meaning_of(&value.text, &MODES).is_some() {
            let hint = self.findings.did_you_mean(&id.text, constraint_names().chain([DEFAULT_MANAGEMENT]));
            let message =
                format!("{} is not a constraint, so this property manages nothing", Quoted(&id.text));
            self.report(Finding::warning(id.place, message).maybe_hint(hint));
        }
    }
}

fn constraint_names<'a>() -> impl Iterator<Item = &'a str> {
    Constraint::ALL.iter().map(|constraint| constraint.name())
}
