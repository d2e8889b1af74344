//! What each spelling means at the point that the parser has reached.

use super::lexer::Symbol;
use super::{Parser, push};
use crate::model::diagnostic::quoted;
use crate::model::tree::{BinderData, Binding, UseData};
use crate::model::{BinderId, DefinitionId, Diagnostic, GlobalId, NodeId, Referent, Span, UseId};

#[derive(Clone, Copy, Default)]
pub(super) struct Meaning {
    pub binder: Option<BinderId>,
    pub definition: Option<DefinitionId>,
    global: Option<GlobalId>,
    /// A restriction that ended at a `|` or `+` of a chain that is still open.
    lapsed: Option<BinderId>,
    /// Whether it occurs free anywhere in the text. Kept from the first pass to the second.
    pub free: bool,
}

pub(super) struct Scope {
    meanings: Vec<Meaning>,
    /// The binders in scope, innermost last, each with the one that it hides.
    bound: Vec<(Symbol, Option<BinderId>)>,
    /// The same for lapsed restrictions.
    lapsed: Vec<(Symbol, Option<BinderId>)>,
    /// How many of the binders are in scope at the top level.
    settled: usize,
}

impl Scope {
    pub fn new(symbols: usize) -> Self {
        Self {
            meanings: vec![Meaning::default(); symbols],
            bound: Vec::new(),
            lapsed: Vec::new(),
            settled: 0,
        }
    }

    pub fn restart(&mut self) {
        self.settled = 0;
        self.leave();
        for meaning in &mut self.meanings {
            *meaning = Meaning { free: meaning.free, ..Meaning::default() };
        }
    }

    pub fn get(&self, symbol: Symbol) -> Meaning {
        let meaning = self.meanings.get(symbol.index());
        meaning.copied().unwrap_or_default()
    }

    pub fn entry(&mut self, symbol: Symbol) -> &mut Meaning {
        if symbol.index() >= self.meanings.len() {
            self.meanings.resize(symbol.index() + 1, Meaning::default());
        }
        &mut self.meanings[symbol.index()]
    }

    /// Ends the scope of the last `count` binders.
    pub fn unbind(&mut self, count: usize, restricted: bool) {
        for (symbol, hidden) in self.bound.drain(self.bound.len() - count..).rev() {
            let meaning = &mut self.meanings[symbol.index()];
            let binder = std::mem::replace(&mut meaning.binder, hidden);
            if restricted {
                let earlier = std::mem::replace(&mut meaning.lapsed, binder);
                self.lapsed.push((symbol, earlier));
            }
        }
    }

    pub fn lapsed(&self) -> usize {
        self.lapsed.len()
    }

    /// Forgets the restrictions that lapsed since [`Scope::lapsed`] was `mark`.
    pub fn forget(&mut self, mark: usize) {
        for (symbol, earlier) in self.lapsed.drain(mark..).rev() {
            self.meanings[symbol.index()].lapsed = earlier;
        }
    }

    /// The spellings that are bound, innermost first.
    pub fn bound(&self) -> impl Iterator<Item = Symbol> {
        self.bound.iter().rev().map(|&(symbol, _)| symbol)
    }

    /// Keeps what is bound now in scope for the whole text.
    pub fn settle(&mut self) {
        self.settled = self.bound.len();
    }

    /// Returns to the top level.
    pub fn leave(&mut self) {
        self.unbind(self.bound.len() - self.settled, false);
        self.forget(0);
    }
}

impl Parser<'_> {
    pub(super) fn bind(
        &mut self,
        symbol: Symbol,
        span: Span,
        node: Option<NodeId>,
        binding: Binding,
    ) -> BinderId {
        let id = self.model.next_binder();
        let name = self.symbols.spelling(symbol).into();
        let hides = self.scope.get(symbol).definition.is_some();
        self.model.forms.hides_definition |= hides;
        push(&mut self.model.binders, BinderData { name, span, node, hides, binding });
        let hidden = self.scope.entry(symbol).binder.replace(id);
        self.scope.bound.push((symbol, hidden));
        id
    }

    /// Binds parameters or received names, which must differ.
    pub(super) fn bind_list(
        &mut self,
        names: impl Iterator<Item = usize>,
        node: Option<NodeId>,
    ) -> BinderId {
        let first = self.model.next_binder();
        for at in names {
            let token = self.token(at);
            if let Some(twin) = self.scope.get(token.symbol).binder
                && twin >= first
                && token.symbol != Symbol::HOLE
            {
                let name = quoted(self.spelling(token));
                let error = Diagnostic::error(token.span, format!("{name} is bound twice"))
                    .note(self.model.binders[twin.index()].span, "first bound here");
                self.fail(error);
            }
            self.bind(token.symbol, token.span, node, Binding::Variable);
        }
        first
    }

    /// Records an occurrence of a name in the node that is about to be added.
    pub(super) fn mention(&mut self, symbol: Symbol, span: Span) -> UseId {
        let (id, node) = (self.model.next_use(), self.model.next_node());
        let referent = self.resolve(symbol, span);
        let data = UseData { referent, span, node };
        push(&mut self.model.uses, data);
        id
    }

    pub(super) fn resolve(&mut self, symbol: Symbol, span: Span) -> Referent {
        if symbol == Symbol::HOLE {
            return Referent::Hole;
        }
        let meaning = self.scope.get(symbol);
        if let Some(lapsed) = meaning.lapsed
            && meaning.binder < Some(lapsed)
        {
            self.scope.entry(symbol).lapsed = None;
            self.warn_lapsed(lapsed, span);
        }
        if let Some(binder) = meaning.binder {
            return Referent::Bound(binder);
        }
        let meaning = self.scope.entry(symbol);
        meaning.free = true;
        Referent::Global(*meaning.global.get_or_insert_with(|| {
            let globals = &mut self.model.globals;
            let id = GlobalId(globals.len() as u32);
            globals.push(self.symbols.spelling(symbol).into());
            self.model.defined_globals.extend(meaning.definition.map(|_| id));
            id
        }))
    }

    fn warn_lapsed(&mut self, restricted: BinderId, span: Span) {
        let binder = &self.model.binders[restricted.index()];
        let message = format!("this {} is not the one restricted before it", quoted(&binder.name));
        let warning = Diagnostic::warning(span, message)
            .note(binder.span, "this restriction ends at the next `|` or `+`")
            .help("to share the name, write `new x. (P | Q)`; if not, `(new x. P) | Q`");
        self.warn(warning);
    }
}
