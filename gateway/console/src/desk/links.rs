//! The addresses of the desk's pages.

use crate::wording::encoded;

pub fn transmission_page(id: &str) -> String {
    format!("/qa/transmission/{}", encoded(id))
}

pub fn alert_page(id: u64) -> String {
    format!("/qa/alert/{id}")
}
