//! Events to CAD: webhooks and CAP.
