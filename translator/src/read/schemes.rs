//! Reads schemes, with their missions and notification policies.

use foldhash::{HashMap, HashSet};
use guildhall_logic::Symbol;

use super::goals::Goals;
use super::{Reader, SchemeOrigins};
use crate::findings::{Finding, Place, Quoted};
use crate::model::{
    GoalIndex, Mission, MissionId, NotificationPolicy, PolicyId, PolicyKind, Report, ReportArgument,
    ReportDuty, ReportId, Scheme, SchemeType,
};
use crate::xml::{Key, Node, Tag};

const POLICY_KINDS: [(&str, PolicyKind); 2] =
    [("exception", PolicyKind::Exception), ("accountability", PolicyKind::Accountability)];

impl<'a> Reader<'a, '_> {
    pub(super) fn schemes(&mut self) -> Vec<Scheme> {
        let (mut schemes, mut positions, mut monitored) = (Vec::new(), HashMap::default(), Vec::new());
        for node in self.everywhere(Tag::Scheme) {
            let Some((id, place)) = self.id::<SchemeType>(node, Key::Id) else { continue };
            if positions.insert(id.clone(), schemes.len()).is_some() {
                self.defined_twice(place, "scheme", id.as_str());
            }
            let monitor =
                node.get(Key::MonitoringScheme).map(|value| (SchemeType::new(&value.text), value.place));
            monitored.extend(monitor.map(|(id, place)| (schemes.len(), id, place)));
            schemes.push(self.scheme(node, id));
        }
        let mut names = HashMap::default();
        for (position, id, place) in monitored {
            match positions.get(&id) {
                Some(&monitor) if monitor == position => {
                    self.report(Finding::error(place, "a scheme cannot be its own monitoring scheme"));
                }
                Some(&monitor) => {
                    // Each scheme's names are indexed once, however many schemes it monitors.
                    let taken: &HashSet<_> =
                        names.entry(monitor).or_insert_with(|| ids(&schemes[monitor]).collect());
                    if let Some((what, name)) = ids(&schemes[position]).find(|name| taken.contains(name)) {
                        let message = format!("both schemes have a {what} {}", Quoted(name.as_str()));
                        let hint =
                            "a monitoring scheme's goals and missions join the other's; rename one of them";
                        self.report(Finding::error(place, message).hint(hint));
                    }
                    schemes[position].monitoring_scheme = Some(id);
                }
                None => {
                    let known = positions.keys().map(SchemeType::as_str);
                    self.findings.unknown(
                        place,
                        "scheme",
                        id.as_str(),
                        known,
                        "it must be another scheme's id",
                    );
                }
            }
        }
        schemes
    }

    fn scheme(&mut self, node: Node<'a>, id: SchemeType) -> Scheme {
        let expected = node.each(Tag::Goal).map(|root| root.size() + 1).sum();
        let mut all = Goals::with_capacity(expected);
        let (mut roots, mut policies, mut report_ids) = (Vec::new(), Vec::new(), HashSet::default());
        // In document order, since the last use of a goal's id decides its position.
        for child in node.children() {
            if child.tag() == Tag::Goal {
                roots.push((child.place(), self.goal_tree(child, None, &mut all)));
            } else if child.tag() == Tag::Policy {
                policies.push((child, self.reports(child, policies.len(), &mut all, &mut report_ids)));
            }
        }
        if roots.is_empty() {
            self.report(Finding::error(
                node.place(),
                format!("the scheme {} has no goal", Quoted(id.as_str())),
            ));
        }
        for (place, _) in roots.iter().skip(1) {
            let finding = Finding::error(*place, "a scheme has one root goal, and this is another");
            self.report(finding.hint("make them the subgoals of one goal's plan"));
        }
        self.link_goals(&mut all);
        let policies = self.policies(policies, &all);
        let (missions, mission_places) = self.missions(node, &all);
        let Goals { mut goals, places, .. } = all;
        goals.shrink_to_fit();
        self.origins.schemes.push(SchemeOrigins { goals: places, missions: mission_places });
        let root = roots.first().and_then(|(_, root)| *root).unwrap_or(GoalIndex(0));
        Scheme {
            id,
            root,
            goals,
            missions,
            policies,
            monitoring_scheme: None,
            properties: self.properties(node),
        }
    }

    fn reports(
        &mut self,
        policy_node: Node<'a>,
        policy: usize,
        all: &mut Goals<'a>,
        seen: &mut HashSet<ReportId>,
    ) -> Vec<Report> {
        let mut reports = Vec::new();
        for node in policy_node.each(Tag::Report) {
            let Some((id, place)) = self.id::<ReportId>(node, Key::Id) else { continue };
            if !seen.insert(id.clone()) {
                self.defined_twice(place, "report", id.as_str());
            }
            let arguments = self.arguments(node, Tag::ReportArgument).into_iter();
            let arity = |(id, node)| ReportArgument { id, arity: self.count(node, Key::Arity).unwrap_or(0) };
            let arguments = arguments.map(arity).collect();
            let mut goals = Vec::new();
            for (goal, kind) in node.children().filter_map(|child| Some((child, child.tag().duty()?))) {
                let duty =
                    ReportDuty { kind, policy, report: reports.len(), when: self.formula(goal, Key::When) };
                goals.extend(self.goal_tree(goal, Some(&duty), all));
            }
            reports.push(Report { id, arguments, goals });
        }
        reports
    }

    fn policies(
        &mut self,
        elements: Vec<(Node<'a>, Vec<Report>)>,
        all: &Goals<'a>,
    ) -> Vec<NotificationPolicy> {
        let (mut policies, mut ids, mut placed) = (Vec::new(), HashSet::default(), HashSet::default());
        for (policy, (node, mut reports)) in elements.into_iter().enumerate() {
            // A goal whose id is used again later has left this report.
            for (report, Report { goals, .. }) in reports.iter_mut().enumerate() {
                goals.retain(|&index| {
                    let goal = &all.goals[index.get()];
                    let here =
                        goal.duty.as_ref().is_some_and(|duty| (duty.policy, duty.report) == (policy, report));
                    here && goal.parent.is_none() && placed.insert(index)
                });
            }
            let kind = self.keyword(node, Key::Type, &POLICY_KINDS).unwrap_or_default();
            let condition = self.formula(node, Key::Condition);
            let target = self.goal_named(node, Key::Target, all);
            let (Some((id, place)), Some(target)) = (self.id::<PolicyId>(node, Key::Id), target) else {
                continue;
            };
            if !ids.insert(id.clone()) {
                self.defined_twice(place, "notification policy", id.as_str());
            }
            let properties = self.properties(node);
            policies.push(NotificationPolicy { id, kind, target, condition, reports, properties });
        }
        policies
    }

    fn missions(&mut self, scheme: Node<'a>, all: &Goals<'a>) -> (Vec<Mission>, Vec<Place>) {
        let (mut missions, mut places, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
        let (mut ids, mut named_by) = (HashSet::default(), vec![usize::MAX; all.goals.len()]);
        for (number, node) in scheme.each(Tag::Mission).enumerate() {
            let cardinality = self.cardinality(node);
            let named = node.each(Tag::MissionGoal).filter_map(|goal| self.goal_named(goal, Key::Id, all));
            let goals =
                named.filter(|goal| std::mem::replace(&mut named_by[goal.get()], number) != number).collect();
            let Some((id, place)) = self.id::<MissionId>(node, Key::Id) else { continue };
            if !ids.insert(id.clone()) {
                self.defined_twice(place, "mission", id.as_str());
            }
            missions.push(Mission {
                id,
                cardinality,
                goals,
                preferred: Vec::new(),
                properties: self.properties(node),
            });
            places.push(place);
            nodes.push(node);
        }
        for (mission, node) in missions.iter_mut().zip(nodes) {
            mission.preferred =
                node.each(Tag::Preferred).filter_map(|node| self.preferred(node, &ids)).collect();
        }
        (missions, places)
    }

    fn preferred(&mut self, node: Node<'a>, missions: &HashSet<MissionId>) -> Option<MissionId> {
        let (id, place) = self.id::<MissionId>(node, Key::Mission)?;
        if missions.contains(&id) {
            return Some(id);
        }
        let hint = self.findings.did_you_mean(id.as_str(), missions.iter().map(MissionId::as_str));
        let message = format!("unknown mission {}; this preference is ignored", Quoted(id.as_str()));
        self.report(Finding::warning(place, message).maybe_hint(hint));
        None
    }
}

/// Each name that a scheme defines, with what it names.
fn ids(scheme: &Scheme) -> impl Iterator<Item = (&'static str, Symbol)> {
    let goals = scheme.goals.iter().map(|goal| ("goal", goal.id.symbol()));
    let missions = scheme.missions.iter().map(|mission| ("mission", mission.id.symbol()));
    let policies = scheme.policies.iter().map(|policy| ("notification policy", policy.id.symbol()));
    let reports =
        scheme.policies.iter().flat_map(|policy| &policy.reports).map(|it| ("report", it.id.symbol()));
    goals.chain(missions).chain(policies).chain(reports).map(|(what, id)| (what, id.clone()))
}
