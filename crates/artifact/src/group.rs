//! The operations of a group, and what it tells its parent, subgroups and schemes.

use guildhall_logic::{Symbol, Term};
use guildhall_npl::Interpreter;

use crate::step::{Errand, GroupStep, Linking, SchemeStep};
use crate::vocabulary::{P, fact};
use crate::{Artifact, ArtifactId, Error, Operation};

impl Artifact {
    pub(crate) fn perform_as_group(&mut self, errand: &mut Errand) -> Result<(), Error> {
        let (scheme, linking) = match &errand.command.operation {
            Operation::AdoptRole { role } | Operation::LeaveRole { role } => {
                let holds = matches!(errand.command.operation, Operation::AdoptRole { .. });
                let play = fact!(play(errand.subject(), role.to_term(), self.this()));
                return self.reform(errand, |group, errand| group.set_play(play, holds, errand));
            }
            Operation::SetParentGroup { parent } => {
                let request =
                    GroupStep::RequestParent { child: self.id.clone(), authorised: errand.owns(self) };
                errand.tell_group(parent.clone(), request);
                return Ok(());
            }
            Operation::AddScheme { scheme } => (scheme, Linking::Add),
            Operation::AddSchemeWhenFormed { scheme } => (scheme, Linking::AddWhenFormed),
            Operation::RemoveScheme { scheme } => (scheme, Linking::Remove),
            other => return Err(self.unsupported(other)),
        };
        let request =
            SchemeStep::RequestLink { group: self.id.clone(), linking, authorised: errand.owns(self) };
        errand.tell_scheme(scheme.clone(), request);
        Ok(())
    }

    pub(crate) fn take_as_group(&mut self, step: GroupStep, errand: &mut Errand) -> Result<(), Error> {
        self.reform(errand, |group, errand| match step {
            GroupStep::Link { scheme, linking } => group.link(scheme, linking, errand),
            GroupStep::Share { scheme, responsible } => group.share(&scheme, responsible, errand),
            GroupStep::TakeUpPending if group.is_well_formed() => group
                .linked(&P.pending_scheme, 0)
                .iter()
                .try_for_each(|scheme| group.share(scheme, true, errand)),
            GroupStep::TakeUpPending => Ok(()),
            GroupStep::SchemeDestroyed { scheme } => {
                group.remove(&fact!(pending_scheme(scheme.to_term())))?;
                group.remove(&fact!(responsible(group.this(), scheme.to_term()))).map(drop)
            }
            GroupStep::RequestParent { child, authorised } => {
                if !authorised {
                    errand.require_owner(group)?;
                }
                group.check_ancestry(child, group.id.clone(), errand)
            }
            GroupStep::CheckAncestry { child, parent } => group.check_ancestry(child, parent, errand),
            GroupStep::ParentGranted { parent } => group.move_under(parent, errand),
            GroupStep::ParentDestroyed => group.remove_all(&P.parent_group, &[]),
            GroupStep::SubgroupJoined { child, child_type, well_formed } => {
                for scheme in group.schemes() {
                    errand.tell_group(child.clone(), GroupStep::Share { scheme, responsible: true });
                }
                group.add(&fact!(subgroup(child.to_term(), child_type.to_term(), group.this())))?;
                group.set(&fact!(subgroup_well_formed(child.to_term())), well_formed).map(drop)
            }
            GroupStep::SubgroupFormation { child, well_formed } => {
                group.set(&fact!(subgroup_well_formed(child.to_term())), well_formed).map(drop)
            }
            GroupStep::SubgroupLeft { child, authorised } => {
                if !authorised {
                    errand.require_owner(group)?;
                }
                group.remove(&fact!(subgroup_well_formed(child.to_term())))?;
                group.remove_all(&P.subgroup, &[Some(child.to_term())])
            }
        })
    }

    /// Makes a change, then tells the parent and the schemes what follows from it for them.
    pub(crate) fn reform(
        &mut self,
        errand: &mut Errand,
        change: impl FnOnce(&mut Self, &mut Errand) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (was_well_formed, was_broken) = (self.is_well_formed(), self.broken());
        change(self, errand)?;
        self.run(Interpreter::refresh)?;

        let well_formed = self.is_well_formed();
        if well_formed != was_well_formed {
            if let Some(parent) = self.parent() {
                errand
                    .tell_group(parent, GroupStep::SubgroupFormation { child: self.id.clone(), well_formed });
            }
            if well_formed {
                errand.postpone(self.id.clone(), GroupStep::TakeUpPending);
            }
        }
        let is_broken = self.broken();
        for constraint in was_broken.iter().chain(&is_broken) {
            let broken = is_broken.contains(constraint);
            if broken != was_broken.contains(constraint) {
                for scheme in self.schemes() {
                    let (group, constraint) = (self.id.clone(), constraint.clone());
                    errand.tell_scheme(scheme, SchemeStep::GroupConstraint { group, constraint, broken });
                }
            }
        }
        Ok(())
    }

    pub(crate) fn is_well_formed(&self) -> bool {
        self.holds(&fact!(well_formed(self.this())))
    }

    pub(crate) fn parent(&self) -> Option<ArtifactId> {
        self.names(&P.parent_group, 0).next().map(ArtifactId)
    }

    fn schemes(&self) -> Vec<ArtifactId> {
        self.linked(&P.responsible, 1)
    }

    /// The broken constraints that some norm's condition names.
    fn broken(&self) -> Vec<Symbol> {
        let mut broken: Vec<_> = self.names(&P.tell_schemes, 0).collect();
        broken.sort_unstable();
        broken
    }

    fn set_play(&mut self, play: Term, holds: bool, errand: &mut Errand) -> Result<(), Error> {
        if self.set(&play, holds)? {
            for scheme in self.schemes() {
                errand.tell_scheme(scheme, SchemeStep::Play { play: play.clone(), holds });
            }
        }
        Ok(())
    }

    /// Ends the roles of one agent, or of all.
    pub(crate) fn leave_roles(&mut self, agent: Option<Term>, errand: &mut Errand) -> Result<(), Error> {
        let plays = self.matching(&P.play, &[agent]);
        self.reform(errand, |group, errand| {
            plays.into_iter().try_for_each(|play| group.set_play(play, false, errand))
        })
    }

    fn link(&mut self, scheme: ArtifactId, linking: Linking, errand: &mut Errand) -> Result<(), Error> {
        match (linking, self.holds(&fact!(responsible(self.this(), scheme.to_term())))) {
            (Linking::Add | Linking::AddWhenFormed, true) => Ok(()),
            (Linking::Add, false) => self.share(&scheme, true, errand),
            (Linking::AddWhenFormed, false) => {
                errand.postpone(self.id.clone(), GroupStep::TakeUpPending);
                self.set_pending(&scheme, true, errand)
            }
            (Linking::Remove, true) => self.share(&scheme, false, errand),
            (Linking::Remove, false) => self.set_pending(&scheme, false, errand),
        }
    }

    fn set_pending(&mut self, scheme: &ArtifactId, pending: bool, errand: &mut Errand) -> Result<(), Error> {
        if self.set(&fact!(pending_scheme(scheme.to_term())), pending)? {
            errand.tell_scheme(scheme.clone(), SchemeStep::Pending { group: self.id.clone(), pending });
        }
        Ok(())
    }

    fn share(&mut self, scheme: &ArtifactId, responsible: bool, errand: &mut Errand) -> Result<(), Error> {
        self.set_pending(scheme, false, errand)?;
        if self.set(&fact!(responsible(self.this(), scheme.to_term())), responsible)? {
            let group = self.id.clone();
            let news = if responsible {
                let plays = self.matching(&P.play, &[]);
                SchemeStep::GroupJoined { group, plays, broken: self.broken() }
            } else {
                SchemeStep::GroupLeft { group }
            };
            errand.tell_scheme(scheme.clone(), news);
        }
        for child in self.linked(&P.subgroup, 0) {
            errand.tell_group(child, GroupStep::Share { scheme: scheme.clone(), responsible });
        }
        Ok(())
    }

    fn check_ancestry(
        &self,
        child: ArtifactId,
        parent: ArtifactId,
        errand: &mut Errand,
    ) -> Result<(), Error> {
        if self.id == child {
            return Err(Error::invalid(format!("under {parent}, group {child} would be its own ancestor")));
        }
        match self.parent() {
            Some(ancestor) => errand.tell_group(ancestor, GroupStep::CheckAncestry { child, parent }),
            None => errand.tell_group(child, GroupStep::ParentGranted { parent }),
        }
        Ok(())
    }

    fn move_under(&mut self, parent: ArtifactId, errand: &mut Errand) -> Result<(), Error> {
        let Some(child_type) = self.type_id().cloned() else { return Ok(()) };
        let child = self.id.clone();
        match self.parent() {
            Some(former) if former == parent => return Ok(()),
            Some(former) => {
                self.remove(&fact!(parent_group(former.to_term())))?;
                errand.tell_group(
                    former,
                    GroupStep::SubgroupLeft { child: child.clone(), authorised: errand.owns(self) },
                );
            }
            None => {}
        }
        self.add(&fact!(parent_group(parent.to_term())))?;
        errand.tell_group(
            parent,
            GroupStep::SubgroupJoined { child, child_type, well_formed: self.is_well_formed() },
        );
        Ok(())
    }

    /// Before destruction: refuses if everybody's leaving would be refused, and cuts every link.
    pub(crate) fn unlink_group(&mut self, errand: &mut Errand) -> Result<(), Error> {
        self.remove_all(&P.play, &[])?;
        self.run(Interpreter::regiment)?;
        for scheme in self.schemes() {
            errand.tell_scheme(scheme, SchemeStep::GroupLeft { group: self.id.clone() });
        }
        for scheme in self.linked(&P.pending_scheme, 0) {
            self.set_pending(&scheme, false, errand)?;
        }
        for child in self.linked(&P.subgroup, 0) {
            errand.tell_group(child, GroupStep::ParentDestroyed);
        }
        if let Some(parent) = self.parent() {
            errand.tell_group(parent, GroupStep::SubgroupLeft { child: self.id.clone(), authorised: true });
        }
        Ok(())
    }
}
