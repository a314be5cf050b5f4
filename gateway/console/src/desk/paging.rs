//! Every match of a search, a page at a time, so that any number of them needs little memory.

use code15_journal::{AlertRecord, Journal, Search, Transmission};

const PAGE: usize = 500;

fn for_each<T>(
    mut search: Search,
    find: impl Fn(&Search) -> code15_journal::Result<Vec<T>>,
    place: fn(&T) -> i64,
    mut visit: impl FnMut(T) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    loop {
        let page = find(&search)?;
        let Some(last) = page.last() else {
            return Ok(());
        };
        search.before = Some(place(last));
        page.into_iter().try_for_each(&mut visit)?;
    }
}

/// Newest first.
pub fn for_each_match(
    journal: &Journal,
    search: Search,
    visit: impl FnMut(Transmission) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    for_each(search, |search| journal.search(search, PAGE), |heard| heard.place, visit)
}

/// Newest first.
pub fn for_each_alert(
    journal: &Journal,
    search: Search,
    visit: impl FnMut(AlertRecord) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    for_each(search, |search| journal.search_alerts(search, PAGE), |alert| alert.place, visit)
}
