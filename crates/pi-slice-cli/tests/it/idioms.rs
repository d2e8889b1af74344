//! Each row of `docs/programs.md` is in a program here that behaves as its Go or Rust twin does.

use std::fs;

use pi_machine::model::{Grammar, Model};
use pi_machine::{Finding, Outcome, Query};

use crate::docs;

/// Each has a fault or a blocked thread if `BUG` is 1, and neither if it is 0.
const PROGRAMS: [(Outcome, &str); 17] = [
    (
        Outcome::Blocked,
        "global c
         Worker(i) = c<i>
         Rest = c(v).assert(v = 1)
         tau.if BUG = 1 then Worker(1).Rest else (Worker(1) | Rest)",
    ),
    (
        Outcome::Failed,
        "global wg = WaitGroup(N)
         global x = Var(0)
         Worker(i) = (if BUG = 1 then x:get(v).x:set<v + 1> else x:add<1>).wg:done
         par i in 0..N. Worker(i) | wg:wait.x:get(n).assert(n = 2, \"lost\")",
    ),
    (
        Outcome::Failed,
        "global x = Var(0)
         Body(i) = x:add<i>
         Loop(i) = if i < N then Body(i).Loop(i + 1)
         Loop(0).x:get(sum).assert(sum = 1 + BUG)",
    ),
    (
        Outcome::Blocked,
        "global mu = Mutex
         Body = tau + tau.'early.if BUG = 1 then mu:lock
         par i in 0..N. mu:lock.(Body).mu:unlock",
    ),
    (
        Outcome::Failed,
        "global mu = Mutex
         Got = mu:unlock
         Missed = if BUG = 1 then mu:unlock
         par i in 0..N. (mu:lock.Got + mu:busy.Missed)",
    ),
    (
        Outcome::Blocked,
        "global rw = RwLock
         rw:read.(if BUG = 1 then rw:read.rw:unread).rw:unread | WriteLock(rw).rw:unlock",
    ),
    (
        Outcome::Blocked,
        "global cond = Cond, mu = Mutex, ready = Var(false)
         Await = ready:get(r).if not r then Wait(cond, mu).Await
         Wake = if BUG = 1 then cond:signal else cond:broadcast
         par i in 0..N. mu:lock.Await.mu:unlock | mu:lock.ready:set<true>.Wake.mu:unlock",
    ),
    (Outcome::Blocked, "global c\n c<1> | if BUG = 1 then (c(v) + tau) else c(v)"),
    (
        Outcome::Blocked,
        "global q = Queue(2)\n q:send<1>.q:send<2>.(if BUG = 1 then q:send<3>).q:recv(v).assert(v = 1)",
    ),
    (Outcome::Blocked, "global q = Queue(1000000)\n par i in BUG..4. q:send<1> | par i in 0..4. q:recv(v)"),
    (
        Outcome::Blocked,
        "global q = Queue(2)
         Handle(v) = assert(v = 7)
         Drain = q:recv(v).Handle(v).Drain + q:closed
         Drain | q:send<7>.q:send<7>.if BUG = 0 then q:close",
    ),
    (Outcome::Failed, "global q = Queue(2)\n q:send<1>.q:close.if BUG = 1 then q:send<1>"),
    (
        Outcome::Failed,
        "global q = Queue(2)
         Got = 0
         Missed = assert(false)
         q:send<1>.if BUG = 1 then (q:recv(v).Got + tau.Missed) else (q:recv(v).Got + q:empty.Missed)",
    ),
    (
        Outcome::Blocked,
        "global ctx = Event, c
         Worker = ctx:pending.(c<1> + [BUG = 0]ctx:wait) + ctx:wait
         Worker | c(v) + tau.ctx:fire",
    ),
    (
        Outcome::Failed,
        "global s = Semaphore(2), inside = Var(0)
         User = s:acquire.inside:add<1>.inside:get(n).assert(n <= 2 - BUG).inside:add<-1>.s:release
         par i in 0..3. User",
    ),
    (
        Outcome::Blocked,
        "global done\n Got = 'done\n Missed = if BUG = 0 then 'done\n (tau.Got + tau.Missed) | done",
    ),
    (Outcome::Failed, "request(n in 0..3).reply<(6 / (3 - BUG - n))>"),
];

#[test]
fn every_line_to_write_is_in_one_of_the_programs() {
    let page = fs::read_to_string(docs().join("programs.md")).unwrap();
    let rows = page.lines().filter(|line| line.starts_with("| ")).skip(2);
    for row in rows {
        let cell = row.rsplit(" | ").next().unwrap().replace("\\|", "|");
        let lines: Vec<_> = cell.split('`').skip(1).step_by(2).collect();
        let has_all = |(_, program): &(_, &str)| lines.iter().all(|line| program.contains(line));
        assert!(!lines.is_empty() && PROGRAMS.iter().any(has_all), "{row}");
    }
}

#[test]
fn each_program_goes_wrong_just_when_its_twin_does() {
    for (outcome, program) in PROGRAMS {
        let found = ["0", "1"].map(|bug| {
            let text = format!("const N = 2, BUG = 0\n{program}");
            let model = Model::parse_with(&text, Grammar::Third, &[("BUG".into(), bug.into())]);
            let model = model.unwrap_or_else(|errors| panic!("{errors} in {text}"));
            match Query::default().blocked().find(model).unwrap().finding {
                Finding::Found(run) => Some(run.outcome()),
                Finding::None => None,
                Finding::Inconclusive(limit) => panic!("{limit} for {text}"),
            }
        });
        assert_eq!(found, [None, Some(outcome)], "{program}");
    }
}
