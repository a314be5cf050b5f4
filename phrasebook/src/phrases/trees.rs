//! A phrasebook is matched as two trees. The lists that only the remarks after a code need are
//! kept out of the first, so they cost other transmissions nothing, and take no word from `{name}`.

use super::{Phrase, Phrasebook};
use crate::chart::Tree;
use crate::lists::{List, NAMES};
use crate::pattern::Pattern;
use std::collections::BTreeSet;
use std::sync::OnceLock;

/// Only a call for help that sounds like a time needs these.
const CLOCK_LISTS: [&str; 2] = ["before_clock_times", "after_clock_times"];

#[derive(Debug, Default)]
pub(super) struct Trees {
    general: OnceLock<Tree>,
    remarks: OnceLock<Tree>,
    pub of_replies: OnceLock<Phrasebook>,
}

impl Phrasebook {
    pub(crate) fn tree(&self) -> &Tree {
        self.trees.general.get_or_init(|| {
            let (general, of_remarks) = NAMES.split_at(List::Remarks as usize);
            let slots = self.phrases.iter().flat_map(|phrase| phrase.slots());
            let in_phrases = slots.flat_map(|(_, ways)| ways).flat_map(Pattern::lists);
            let needed = self.reached_from(general.iter().copied().chain(in_phrases));
            let optional = self.reached_from(of_remarks.iter().copied().chain(CLOCK_LISTS));
            let wanted = |name: &str| needed.contains(name) || !optional.contains(name);
            Tree::new(&self.lists, wanted, self.phrases.iter().map(Phrase::slots))
        })
    }

    pub(crate) fn remark_tree(&self) -> &Tree {
        self.trees.remarks.get_or_init(|| {
            Tree::new(&self.lists, |_| true, self.phrases.iter().map(Phrase::slots))
        })
    }

    /// These lists, and all that they refer to.
    fn reached_from<'a>(&'a self, roots: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
        let (mut reached, mut waiting) = (BTreeSet::new(), roots.collect::<Vec<_>>());
        while let Some(name) = waiting.pop() {
            if reached.insert(name) {
                waiting.extend(self.lists.get(name).into_iter().flatten().flat_map(Pattern::lists));
            }
        }
        reached
    }
}
