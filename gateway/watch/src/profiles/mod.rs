//! Further procedures that a centre switches on.

use code15_phrasebook::Phrasebook;

use crate::alerts::AlertRules;
use crate::{Control, Notice, Watch};

pub const PROFILE_NAMES: &[&str] = &[];

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ProfileError(String);

#[derive(Clone, Debug)]
pub struct Profiles {
    alerts: AlertRules,
}

impl Default for Profiles {
    fn default() -> Self {
        Self::none()
    }
}

impl Profiles {
    pub fn none() -> Self {
        Self { alerts: AlertRules::builtin() }
    }

    pub fn named(names: &[impl AsRef<str>]) -> Result<Self, ProfileError> {
        let mut profiles = Self::none();
        names.iter().try_for_each(|name| profiles.add(name.as_ref()))?;
        Ok(profiles)
    }

    /// Switches on one of [`PROFILE_NAMES`].
    pub fn add(&mut self, name: &str) -> Result<(), ProfileError> {
        Err(ProfileError(format!("there is no profile named {name:?}")))
    }

    /// Switches on a centre's own profile.
    pub fn add_toml(&mut self, _toml: &str) -> Result<(), ProfileError> {
        Err(ProfileError("profile files are not supported".into()))
    }

    /// Adds the profiles' phrases.
    pub fn extend(&self, _phrasebook: &mut Phrasebook) -> Result<(), ProfileError> {
        Ok(())
    }

    pub(crate) fn alert_rules(&self) -> &AlertRules {
        &self.alerts
    }
}

impl Watch {
    pub fn notices(&self) -> Vec<Notice> {
        Vec::new()
    }

    pub fn controls(&self) -> Vec<Control> {
        Vec::new()
    }
}
