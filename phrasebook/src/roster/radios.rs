//! Which unit a radio belongs to, whichever notation its ID is in.

use serde::Serializer;

use super::{Roster, Unit};
use crate::{Notation, RadioId};

impl Roster {
    pub fn by_radio(&self, id: &RadioId) -> Option<&Unit> {
        self.listing(id).map(|(_, place)| &self.0.units[place])
    }

    /// That radio's ID as the roster writes it.
    pub fn listed_as(&self, id: &RadioId) -> Option<&RadioId> {
        self.listing(id).map(|(listed, _)| listed)
    }

    /// An entry that states its notation goes before one that only has the same digits.
    fn listing(&self, id: &RadioId) -> Option<(&RadioId, usize)> {
        let stated =
            |id: &RadioId| self.entry(id).filter(|it| it.0.notation() != Notation::Unstated);
        stated(id).or_else(|| stated(&id.in_other_notation()?)).or_else(|| self.entry(id))
    }

    /// Bare digits that fit two units' radios belong to the one that is written just so, if any.
    fn entry(&self, id: &RadioId) -> Option<(&RadioId, usize)> {
        let alike = self.with_digits_of(id).filter(|(listed, _)| listed.is_read_like(id));
        let spelt_so = alike.clone().filter(|(listed, _)| listed.as_str() == id.as_str());
        of_one_unit(alike).or_else(|| of_one_unit(spelt_so))
    }

    fn with_digits_of<'a>(
        &'a self,
        id: &RadioId,
    ) -> impl Iterator<Item = (&'a RadioId, usize)> + Clone + use<'a> {
        let entries = self.0.by_radio.get(id).map_or(&[][..], Vec::as_slice);
        entries.iter().map(|(listed, place)| (listed, *place))
    }

    /// A sentence for each pair of IDs, of two units, that may be one radio.
    pub(super) fn ambiguous_radios(&self) -> Vec<String> {
        let warning = |unit: &Unit, id: &RadioId| {
            let decimal =
                id.read_as_hexadecimal().filter(|_| id.notation() != Notation::Decimal)?;
            let (rival, place) = self.entry(&decimal)?;
            let other = &self.0.units[place].name;
            // Recorders write no leading zeros, so an ID that has them was not copied from one.
            let may_be_decimal = match rival.notation() {
                Notation::Unstated => !rival.as_str().starts_with('0'),
                stated => stated == Notation::Decimal,
            };
            (may_be_decimal && *other != unit.name).then(|| {
                format!(
                    "radio ID {id} of {} is ambiguous: in hexadecimal it is the same radio as \
                     {rival} of {other}. Write an MDC-1200 ID like 0x{id}, and a recorder's \
                     decimal ID like dec:{rival}",
                    unit.name
                )
            })
        };
        let radios = self.units().iter().flat_map(|it| it.radio_ids.iter().map(move |id| (it, id)));
        radios.filter_map(|(unit, id)| warning(unit, id)).collect()
    }
}

fn of_one_unit<'a>(
    mut entries: impl Iterator<Item = (&'a RadioId, usize)>,
) -> Option<(&'a RadioId, usize)> {
    let first = entries.next()?;
    entries.all(|(_, place)| place == first.1).then_some(first)
}

/// A unit is stored and sent to workers, and must find the same radios afterwards.
pub(super) fn with_notation<S: Serializer>(ids: &[RadioId], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(ids.iter().map(RadioId::with_prefix))
}
