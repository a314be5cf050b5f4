//! Events to CAD: CloudEvents or CAP 1.2, signed as Standard Webhooks, from a durable outbox.

mod cap;
mod delivery;
mod endpoint;
mod event;
mod signature;

pub use delivery::{Outbox, Progress, deliver};
pub use endpoint::{Endpoint, EndpointError, WebhookConfig};
pub use event::{Envelope, Published};
