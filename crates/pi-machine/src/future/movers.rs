//! Which of some live threads may ever move. The others surely take part in no step.
//!
//! A **mover** can take a step now, or offers a prefix that a mover is able to answer. An ability
//! of a mover counts once each of its guards can be answered too. The least such set is found by
//! waking what waits on each key, in time linear in the threads and their abilities.

use super::outlook::{AbilityId, KeyId, OutlookId, Outlooks};

/// A thread of the state, and whether there is another just like it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub outlook: OutlookId,
    pub several: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guards {
    Heeded,
    /// So a thread stays a mover until its last possible partner is really gone.
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sleeper {
    Thread(usize),
    Ability(AbilityId),
}

#[derive(Clone, Copy, Debug, Default)]
struct KeyState {
    /// Some mover is able to do it.
    possible: bool,
    /// The last of a list in `sleepers`.
    sleeper: Option<u32>,
}

/// Keeps its buffers from one state to the next.
#[derive(Debug, Default)]
pub(crate) struct Movers {
    moves: Vec<bool>,
    keys: Vec<KeyState>,
    touched: Vec<KeyId>,
    sleepers: Vec<(Sleeper, Option<u32>)>,
    awake: Vec<Sleeper>,
}

impl Movers {
    /// For each thread, whether it is a mover.
    pub fn among(&mut self, table: &Outlooks, threads: &[Member], guards: Guards) -> &[bool] {
        self.touched.drain(..).for_each(|key| self.keys[key.index()] = KeyState::default());
        self.keys.resize(table.key_count(), KeyState::default());
        self.sleepers.clear();
        self.moves.clear();
        self.moves.resize(threads.len(), false);

        let offers = |i: usize| {
            table.outlook(threads[i].outlook).offers().map(|offer| table.ability(offer).key)
        };
        for i in 0..threads.len() {
            offers(i).for_each(|key| self.sleep(table, key, Sleeper::Thread(i)));
        }
        for (i, thread) in threads.iter().enumerate() {
            let is_partner = |sleeper| thread.several || sleeper != Sleeper::Thread(i);
            if table.outlook(thread.outlook).moves_alone
                || offers(i).any(|key| self.waiting_for(key).any(is_partner))
            {
                self.awake.push(Sleeper::Thread(i));
            }
        }
        while let Some(sleeper) = self.awake.pop() {
            match sleeper {
                Sleeper::Thread(i) if std::mem::replace(&mut self.moves[i], true) => {}
                Sleeper::Thread(i) => {
                    let abilities = table.outlook(threads[i].outlook).abilities();
                    abilities.for_each(|ability| self.attempt(table, ability, guards));
                }
                Sleeper::Ability(ability) => self.attempt(table, ability, guards),
            }
        }
        &self.moves
    }

    fn attempt(&mut self, table: &Outlooks, id: AbilityId, guards: Guards) {
        let ability = table.ability(id);
        let is_possible = |key: KeyId| self.keys[key.index()].possible;
        if is_possible(ability.key) {
            return;
        }
        let is_shut = |&&guard: &&KeyId| !table.answers(guard).iter().copied().any(is_possible);
        if let Some(&guard) =
            ability.guards.iter().find(is_shut).filter(|_| guards == Guards::Heeded)
        {
            return self.sleep(table, guard, Sleeper::Ability(id));
        }
        let state = &mut self.keys[ability.key.index()];
        state.possible = true;
        self.touched.push(ability.key);
        self.awake.extend(list(&self.sleepers, state.sleeper));
    }

    /// Has something wait until a key can be answered.
    fn sleep(&mut self, table: &Outlooks, key: KeyId, sleeper: Sleeper) {
        for &answer in table.answers(key) {
            let earlier = self.keys[answer.index()].sleeper.replace(self.sleepers.len() as u32);
            self.sleepers.push((sleeper, earlier));
            self.touched.push(answer);
        }
    }

    fn waiting_for(&self, key: KeyId) -> impl Iterator<Item = Sleeper> {
        list(&self.sleepers, self.keys[key.index()].sleeper)
    }
}

fn list(links: &[(Sleeper, Option<u32>)], last: Option<u32>) -> impl Iterator<Item = Sleeper> {
    std::iter::successors(last, |&at| links[at as usize].1).map(|at| links[at as usize].0)
}
