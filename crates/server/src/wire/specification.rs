//! Specifications as typed data.

use guildhall_proto::v1::{
    self, goal_specification, group_specification, norm_specification, report_specification,
};
use guildhall_translator::model::{
    Cardinality, Condition, Constraint, DutyKind, Formula, Goal, GoalIndex, GoalKind, Group, Management,
    Norm, NormKind, NotificationPolicy, PlanOperator, PolicyKind, Property, Relation, RelationScope,
    ReportDuty, Scheme, Specification,
};

use super::{text, texts, time};

/// The number of the variant of a message's enum that has the same name as the model's.
macro_rules! same {
    ($value:expr, $from:ident => $to:ident: $($variant:ident)*) => {
        match $value { $($from::$variant => v1::$to::$variant.into(),)* }
    };
}

pub(crate) fn write(specification: &Specification) -> v1::Specification {
    let roles = specification.roles.iter().map(|role| v1::RoleSpecification {
        id: role.id.to_string(),
        extends: texts(&role.extends),
        properties: properties(&role.properties),
    });
    let constraints = Constraint::ALL.iter().map(|&constraint| v1::ConstraintSpecification {
        id: constraint.name().into(),
        management: same!(specification.management.of(constraint), Management => Management: Fail Prohibition Ignore),
    });
    v1::Specification {
        id: specification.id.to_string(),
        roles: roles.collect(),
        link_types: specification.link_types.clone(),
        groups: specification.groups.iter().map(group).collect(),
        schemes: specification.schemes.iter().map(scheme).collect(),
        norms: specification.norms.iter().map(norm).collect(),
        npl_norms: specification.npl_norms.clone(),
        constraints: constraints.collect(),
        properties: properties(&specification.properties.organisational),
        structural_properties: properties(&specification.properties.structural),
        functional_properties: properties(&specification.properties.functional),
        normative_properties: properties(&specification.properties.normative),
    }
}

fn properties(properties: &[Property]) -> Vec<v1::Property> {
    properties
        .iter()
        .map(|property| v1::Property { id: property.id.clone(), value: property.value.clone() })
        .collect()
}

fn cardinality(Cardinality { min, max }: Cardinality) -> Option<v1::Cardinality> {
    Some(v1::Cardinality { min, max })
}

fn formula(formula: Option<&Formula>) -> String {
    text(formula.map(|formula| &formula.text))
}

fn group(group: &Group) -> v1::GroupSpecification {
    let member =
        |id: &str, bounds| group_specification::Member { id: id.into(), cardinality: cardinality(bounds) };
    let links = group.links.iter().map(|link| group_specification::Link {
        r#type: link.kind.clone(),
        relation: Some(relation(&link.relation)),
    });
    v1::GroupSpecification {
        id: group.id.to_string(),
        parent: text(group.parent.as_ref()),
        roles: group.roles.iter().map(|role| member(role.role.as_str(), role.cardinality)).collect(),
        subgroups: group.subgroups.iter().map(|sub| member(sub.group.as_str(), sub.cardinality)).collect(),
        links: links.collect(),
        compatibilities: group.compatibilities.iter().map(relation).collect(),
        properties: properties(&group.properties),
    }
}

fn relation(relation: &Relation) -> v1::Relation {
    v1::Relation {
        from_role: relation.from.to_string(),
        to_role: relation.to.to_string(),
        scope: same!(relation.scope, RelationScope => RelationScope: IntraGroup InterGroup),
        extends_subgroups: relation.extends_subgroups,
        bidirectional: relation.bidirectional,
    }
}

fn goal_ids(scheme: &Scheme, goals: &[GoalIndex]) -> Vec<String> {
    goals.iter().map(|&goal| scheme[goal].id.to_string()).collect()
}

fn scheme(scheme: &Scheme) -> v1::SchemeSpecification {
    let missions = scheme.missions.iter().map(|mission| v1::MissionSpecification {
        id: mission.id.to_string(),
        cardinality: cardinality(mission.cardinality),
        goals: goal_ids(scheme, &mission.goals),
        preferred: texts(&mission.preferred),
        properties: properties(&mission.properties),
    });
    v1::SchemeSpecification {
        id: scheme.id.to_string(),
        root_goal: scheme[scheme.root].id.to_string(),
        goals: scheme.goals.iter().map(|each| goal(scheme, each)).collect(),
        missions: missions.collect(),
        policies: scheme.policies.iter().map(|each| policy(scheme, each)).collect(),
        monitoring_scheme: text(scheme.monitoring_scheme.as_ref()),
        properties: properties(&scheme.properties),
    }
}

fn goal(scheme: &Scheme, goal: &Goal) -> v1::GoalSpecification {
    let arguments = goal.arguments.iter().map(|argument| goal_specification::Argument {
        id: argument.id.to_string(),
        default_value: text(argument.default.as_ref()),
    });
    let plan = goal.plan.as_ref().map(|plan| goal_specification::Plan {
        operator: same!(plan.operator, PlanOperator => PlanOperator: Sequence Parallel Choice),
        subgoals: goal_ids(scheme, &plan.subgoals),
        success_rate: plan.success_rate,
        properties: properties(&plan.properties),
    });
    v1::GoalSpecification {
        id: goal.id.to_string(),
        kind: same!(goal.kind, GoalKind => GoalKind: Performance Achievement Maintenance),
        min: goal.min,
        time_to_fulfil: goal.time_to_fulfil.map(time::duration),
        description: text(goal.description.as_ref()),
        location: text(goal.location.as_ref()),
        arguments: arguments.collect(),
        depends_on: goal_ids(scheme, &goal.depends_on),
        plan,
        parent: text(goal.parent.map(|parent| &scheme[parent].id)),
        duty: goal.duty.as_deref().map(|each| duty(scheme, each)),
        properties: properties(&goal.properties),
    }
}

fn duty(scheme: &Scheme, duty: &ReportDuty) -> goal_specification::Duty {
    let policy = &scheme.policies[duty.policy];
    goal_specification::Duty {
        kind: same!(duty.kind, DutyKind => DutyKind: Raise Handle Context Requesting Accounting Treatment),
        policy: policy.id.to_string(),
        report: policy.reports[duty.report].id.to_string(),
        condition: formula(duty.when.as_ref()),
    }
}

fn policy(scheme: &Scheme, policy: &NotificationPolicy) -> v1::PolicySpecification {
    let reports = policy.reports.iter().map(|report| v1::ReportSpecification {
        id: report.id.to_string(),
        arguments: (report.arguments.iter())
            .map(|argument| report_specification::Argument {
                id: argument.id.to_string(),
                arity: argument.arity,
            })
            .collect(),
        goals: goal_ids(scheme, &report.goals),
    });
    v1::PolicySpecification {
        id: policy.id.to_string(),
        kind: same!(policy.kind, PolicyKind => PolicyKind: Exception Accountability),
        target: scheme[policy.target].id.to_string(),
        condition: formula(policy.condition.as_ref()),
        reports: reports.collect(),
        properties: properties(&policy.properties),
    }
}

fn norm(norm: &Norm) -> v1::NormSpecification {
    use norm_specification::Condition as Wire;
    v1::NormSpecification {
        id: norm.id.to_string(),
        modality: same!(norm.kind, NormKind => Modality: Obligation Permission),
        role: norm.role.to_string(),
        scheme: text(norm.scheme.as_ref()),
        mission: norm.mission.to_string(),
        time_constraint: norm.time_constraint.map(time::duration),
        condition: norm.condition.as_ref().map(|condition| match condition {
            Condition::Formula(condition) => Wire::Formula(formula(Some(condition))),
            Condition::Broken(constraint) => Wire::BrokenConstraint(constraint.name().into()),
            Condition::GoalNonCompliance => Wire::BrokenConstraint("goal_non_compliance".into()),
        }),
        properties: properties(&norm.properties),
    }
}
