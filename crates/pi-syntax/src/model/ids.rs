//! Numbers for the parts of a model. Each kind counts from 0 in source order.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The number as an index into a table.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A process node. Nodes are numbered in preorder, so a subtree is a range.
    /// Run files store these numbers: the numbering is part of their format.
    NodeId
    /// An occurrence of a name as a channel, payload, argument or side of a match.
    UseId
    /// A parameter, a received name or a restricted name, where it is bound.
    BinderId
    /// A free name, numbered by its first occurrence.
    GlobalId
    /// A definition.
    DefinitionId
    /// A label, as in `x:label`.
    LabelId
}
