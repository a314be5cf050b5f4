//! The grounds on which a centre lets checks be deferred: those of SWE-EMS-05 5.1, or its own.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::fields::{name, one_of, plain};
use crate::words::{DeferralReason, Word, spaced};
use crate::{Finding, Refusal};

/// One entry of a profile's `[deferrals]`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Entry {
    reported_as: Option<DeferralReason>,
    supervisor: Option<bool>,
}

#[derive(Clone, Debug)]
pub(crate) struct Ground {
    name: String,
    /// What events say, since their reasons are a closed set.
    pub reason: DeferralReason,
    needs_supervisor: bool,
    profile: String,
}

impl Ground {
    /// The centre's name for it, if that is not the reason's own.
    pub fn own_name(&self) -> Option<&str> {
        (self.name != self.reason.word()).then_some(&self.name)
    }

    /// Keeps the centre's name for it on the record.
    pub fn finding(&self, by: Option<&str>) -> Option<Finding> {
        let name = self.own_name()?;
        let text = format!("Checks deferred: {}", spaced(name));
        let finding = Finding::new(&self.profile, "SWE-EMS-05 5.1", "deferral", text);
        Some(Finding { value: Some(name.into()), by: by.map(Into::into), ..finding })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Grounds(Vec<Ground>);

impl Default for Grounds {
    fn default() -> Self {
        let ground = |&reason: &DeferralReason| Ground {
            name: reason.word().into(),
            reason,
            needs_supervisor: reason == DeferralReason::UniqueCircumstances,
            profile: String::new(),
        };
        Self(DeferralReason::ALL.iter().map(ground).collect())
    }
}

impl Grounds {
    pub(super) fn of(entries: BTreeMap<String, Entry>, profile: &str) -> Result<Self, String> {
        let (built_in, mut own) = (Self::default(), Self(Vec::new()));
        for (key, entry) in entries {
            let given = name(&key.as_str().into()).map_err(|it| format!("deferrals.{key} {it}"))?;
            if own.named(&given).is_some() {
                return Err(format!("deferrals.{key} is given twice, in two spellings"));
            }
            let usual = built_in.named(&given);
            own.0.push(Ground {
                name: plain(&given),
                reason: (entry.reported_as.or(usual.map(|it| it.reason)))
                    .unwrap_or(DeferralReason::UniqueCircumstances),
                needs_supervisor: (entry.supervisor)
                    .unwrap_or(usual.is_some_and(|it| it.needs_supervisor)),
                profile: profile.into(),
            });
        }
        Ok(own)
    }

    /// The ground that a `defer` message gives, if the centre allows it.
    pub fn allow(&self, given: &str, supervisor: Option<&str>) -> Result<Ground, Refusal> {
        // The policy's own short forms.
        let long_form = match plain(given).as_str() {
            "peolc" | "palliative" => DeferralReason::PalliativeCare.word(),
            "correctional" => DeferralReason::CorrectionalInstitution.word(),
            _ => given,
        };
        let Some(ground) = self.named(given).or(self.named(long_form)) else {
            let problem = match self.0.is_empty() {
                true => "is not allowed: this centre defers no checks".into(),
                false => one_of(&self.names()),
            };
            return Err(Refusal::invalid("reason", problem));
        };
        if ground.needs_supervisor && supervisor.is_none() {
            let problem = format!(
                "is missing: a deferral for {} needs the on-duty supervisor's permission",
                spaced(&ground.name)
            );
            return Err(Refusal::invalid("supervisor", problem));
        }
        Ok(ground.clone())
    }

    fn named(&self, given: &str) -> Option<&Ground> {
        let letters = |text: &str| plain(text).replace('_', "");
        self.0.iter().find(|ground| letters(&ground.name) == letters(given))
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(|ground| ground.name.clone()).collect()
    }
}
