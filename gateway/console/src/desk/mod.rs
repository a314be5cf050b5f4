//! The QA desk: search, review, an incident's timeline, the reports and the audit trail.

pub mod alert;
pub mod audit;
mod audit_wording;
pub mod filters;
pub mod finding;
pub mod incident;
mod labels;
mod links;
pub mod paging;
pub mod queue;
pub mod report;
pub mod review;
pub mod search;
