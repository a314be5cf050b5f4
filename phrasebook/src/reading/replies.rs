//! Words that mean something only straight after the question: an answer such as "10-4", and a
//! "go ahead" that is waited through. At any other time they are radio manners, so they are added
//! to the reading of a transmission, and change nothing else in it.

use super::scan::Scan;
use super::{Claim, ClaimKind, Reading};
use crate::lists::List;
use crate::{CHECK_REPLY, CODE_15, GO_AHEAD, Withdrawal};
use std::ops::Range;

impl Reading {
    /// `as_code` is the same transcript, read with the answers in the place of the safe code.
    pub(super) fn with_reply(mut self, as_code: Self) -> Self {
        let withdraws_code = |it: &Self| it.withdrawn.contains(&Withdrawal::Proof(CODE_15.into()));
        if withdraws_code(&as_code) && !withdraws_code(&self) {
            self.withdrawn.push(Withdrawal::Proof(CHECK_REPLY.into()));
        }
        // "10-4, go ahead" acknowledges the call, and beside the code itself "10-4" adds nothing.
        if self.claims.iter().any(|claim| [CODE_15, GO_AHEAD].contains(&&*claim.name)) {
            return self;
        }
        let is_answer = |claim: &Claim| claim.kind == ClaimKind::Proof && claim.name == CODE_15;
        let answers: Vec<Claim> = as_code.claims.into_iter().filter(is_answer).collect();
        if let Some(first) = answers.first() {
            let call_sign = self.claims.iter().find(|claim| claim.kind == ClaimKind::CallSign);
            let names = [self.centre_named_at, call_sign.map(|claim| claim.bytes.start)];
            self.could_be_dispatchers =
                !names.iter().all(|at| at.is_some_and(|at| at < first.bytes.start));
        }
        self.claims.extend(answers.into_iter().map(|it| Claim { name: CHECK_REPLY.into(), ..it }));
        self.claims.sort_by_key(|claim| (claim.kind != ClaimKind::CallSign, claim.bytes.start));
        self
    }
}

impl Scan<'_> {
    /// Words of `check.wait_through`, if there is nothing else but names and radio manners.
    pub fn go_ahead(&self) -> Option<Range<usize>> {
        let (chart, length) = (&self.chart, self.words.len());
        let found = (0..length).find_map(|at| Some(at..chart.after(List::WaitThrough, at)?))?;
        let short_call_sign = self.short_call_sign().map(|(words, _)| words);
        let next = |&at: &usize| {
            let listed = [List::WaitThrough, List::Radio, List::Introductions]
                .map(|list| chart.after(list, at));
            let short = short_call_sign.as_ref().filter(|it| it.start == at).map(|it| it.end);
            listed.into_iter().chain([self.name_or_link_end(at), short]).flatten().max()
        };
        std::iter::successors(Some(0), next).any(|at| at == length).then_some(found)
    }
}
