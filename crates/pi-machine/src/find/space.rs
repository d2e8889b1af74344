//! The states of a model as the searches see them: which steps are enough, and who is surely blocked.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::answer::Limit;
use super::census::Census;
use super::explorer::{Explorer, Step};
use super::forms::{Form, State};
use super::stubborn::Stubborn;
use crate::error::Fault;
use crate::exec::code::Code;
use crate::exec::watch::Watch;
use crate::future::movers::{Guards, Member, Movers};
use crate::future::outlook::{Outlooks, can_block};
use crate::future::servers::server_inputs;
use crate::ids::Name;
use crate::record::run::World;

/// The work of looking at an ability, as against that of copying a thread.
const ABILITY: usize = 4;

/// After so many states in a row with nothing to leave out, [`Seeds::Any`] is tried in only one
/// in so many.
const MISSES: usize = 256;
const RETRY: usize = 16;

/// What a stubborn set grows from.
#[derive(Clone, Copy)]
pub(super) enum Seeds<'a> {
    /// Whichever thread gives fewest steps.
    Any,
    /// Likewise, of these threads, and the earlier of two that are as good.
    Among(&'a [Form]),
    /// All who could send on the watched channel.
    Senders,
}

pub(super) struct Space<'c> {
    pub explorer: Explorer<'c>,
    pub first: State,
    pub reduces: bool,
    code: &'c Arc<Code>,
    /// Made when it is first needed.
    analysis: Analysis,
    stubborn: Stubborn,
    /// Whether the last steps were those of `stubborn`, and not all.
    reduced: bool,
    misses: usize,
    movers: Movers,
    /// Made when it is first needed, which is only in a terminal component.
    servers: Option<FixedBitSet>,
    /// The watched names, if there will never be others.
    watched: Option<Vec<Name>>,
    work: usize,
}

enum Analysis {
    Unasked,
    Ready(Box<Census>),
    /// So nothing is reduced, and no thread is sure to be blocked.
    TooLarge,
}

impl Analysis {
    fn census(
        &mut self,
        code: &Arc<Code>,
        explorer: &mut Explorer,
        state: &State,
    ) -> Option<&mut Census> {
        if let Analysis::Unasked = self {
            let ready = |table| Analysis::Ready(Box::new(Census::new(table)));
            *self = Outlooks::new(code, explorer.world).map_or(Analysis::TooLarge, ready);
        }
        if let Analysis::Ready(census) = self
            && census.load(explorer, state).is_err()
        {
            *self = Analysis::TooLarge;
        }
        if let Analysis::Ready(census) = self { Some(census) } else { None }
    }
}

impl<'c> Space<'c> {
    pub fn new(
        code: &'c Arc<Code>,
        world: World,
        watch: Watch,
        reduces: bool,
    ) -> Result<Space<'c>, Fault> {
        let mut explorer = Explorer::new(code, world, watch);
        explorer.start()?;
        Ok(Space {
            first: explorer.next.clone(),
            watched: explorer.supply.watched_for_good(),
            explorer,
            reduces,
            code,
            analysis: Analysis::Unasked,
            stubborn: Stubborn::default(),
            reduced: false,
            misses: 0,
            movers: Movers::default(),
            servers: None,
            work: 0,
        })
    }

    pub fn bytes(&self) -> usize {
        let census = if let Analysis::Ready(census) = &self.analysis { census.bytes() } else { 0 };
        self.explorer.bytes() + census
    }

    /// The work that it has done since it was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// Whether [`Seeds::Senders`] leaves out any steps.
    pub fn reduces_to_senders(&self) -> bool {
        self.reduces && self.watched.is_some()
    }

    /// Lists every step of a state.
    pub fn list(&mut self, state: &State, steps: &mut Vec<Step>) -> Result<(), Limit> {
        self.explorer.list(state, steps)?;
        self.reduced = false;
        self.work += 2 * state.len() + ABILITY * steps.len();
        Ok(())
    }

    /// Keeps the listed steps of a stubborn set. Where none is known, it keeps them all.
    pub fn reduce(&mut self, state: &State, steps: &mut Vec<Step>, seeds: Seeds) {
        let is_worthwhile = match seeds {
            Seeds::Any | Seeds::Among(_) => self.reduces && steps.len() > 1,
            Seeds::Senders => self.reduces_to_senders(),
        };
        if !is_worthwhile {
            return;
        }
        if let Seeds::Any = seeds {
            self.misses += 1;
            if self.misses > MISSES && !self.misses.is_multiple_of(RETRY) {
                return;
            }
        }
        let census = self.analysis.census(self.code, &mut self.explorer, state);
        let Some(census) = census.filter(|census| census.is_complete()) else { return };
        let stubborn = &mut self.stubborn;
        match seeds {
            Seeds::Any => stubborn.smallest(census, steps, state.iter().map(|&(form, _)| form)),
            Seeds::Among(forms) => stubborn.smallest(census, steps, forms.iter().copied()),
            Seeds::Senders => stubborn.senders(census, self.watched.as_deref().unwrap_or_default()),
        }
        let listed = steps.len();
        steps.retain(|step| step.forms.iter().any(|form| stubborn.contains(form)));
        self.reduced = true;
        if steps.len() < listed {
            self.misses = 0;
        }
        let abilities = std::mem::take(&mut census.work) + std::mem::take(&mut stubborn.work);
        self.work += state.len() + ABILITY * abilities;
    }

    /// Whether all the steps of a thread were kept.
    pub fn is_chosen(&self, form: Form) -> bool {
        !self.reduced || self.stubborn.contains(form)
    }

    /// Whether a thread waits, and is neither idle nor a server.
    pub fn can_block(&mut self, form: Form) -> Result<bool, Limit> {
        let thread = self.explorer.thread(form)?;
        let servers = self.servers.get_or_insert_with(|| server_inputs(self.code));
        Ok(can_block(&self.explorer.engine, servers, thread))
    }

    /// The threads of a state that can block, and that are no movers.
    pub fn surely_blocked(&mut self, state: &State, guards: Guards) -> Vec<Form> {
        let Some(census) = self.analysis.census(self.code, &mut self.explorer, state) else {
            return Vec::new();
        };
        let member =
            |&(form, count)| Member { outlook: census.outlook_id(form), several: count > 1 };
        let members: Vec<_> = state.iter().map(member).collect();
        let moves = self.movers.among(&census.table, &members, guards);
        self.work += 8 * ABILITY * state.len();
        let still = state.iter().zip(moves).filter(|&(_, &moves)| !moves);
        still.map(|(&(form, _), _)| form).filter(|&form| census.outlook(form).can_block).collect()
    }
}
