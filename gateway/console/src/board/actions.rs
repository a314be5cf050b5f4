//! What the ECO does on the board.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use code15_engine::Part;
use code15_watch::{CadMessage, Refusal, RefusalKind, Watch};
use serde::Deserialize;
use serde_json::Value;
use tokio::time::timeout;

use crate::Console;
use crate::access::{Area, Visitor, header_text};
use crate::audit_queue::DISK_PATIENCE;
use crate::problem::{Outcome, Problem};
use crate::wording::capitalised;

/// Refuses whatever does not come from this user's own board.
pub(super) fn require_board(visitor: &Visitor, headers: &HeaderMap) -> Outcome<()> {
    visitor.require(Area::Board)?;
    visitor.check_csrf(header_text(headers, "x-csrf-token").unwrap_or_default())
}

/// Takes a CAD message in the name of the user, whatever name it bears.
pub async fn act(
    State(console): State<Console>,
    visitor: Visitor,
    headers: HeaderMap,
    Json(mut sent): Json<Value>,
) -> Outcome<StatusCode> {
    require_board(&visitor, &headers)?;
    if let Some(fields) = sent.as_object_mut() {
        fields.shift_remove("by");
    }
    let mut message = CadMessage::from_json(&sent).map_err(refused)?;
    message.by = Some(visitor.user.name.clone());
    let has_reason = sent["note"].as_str().is_some_and(|note| !note.trim().is_empty());
    let unexplained =
        sent["alert"].as_u64().filter(|_| sent["type"] == "close_alert" && !has_reason);
    let change = move |watch: &mut Watch, now| {
        if unexplained.is_some_and(|alert| would_skip_actions(watch, alert)) {
            return Err(Problem::invalid("Give a reason for closing it with actions not done."));
        }
        watch.handle_cad(now, &message).map_err(refused)
    };
    console.gateway.update(change).await?;
    console.board.look_again();
    let saved = timeout(DISK_PATIENCE, console.gateway.flush());
    // What is not on disk by then is stored later, and the journal's fault says so meanwhile.
    let _ = tokio::join!(saved, console.audit(&visitor.user.name, "action", sent.to_string()));
    Ok(StatusCode::NO_CONTENT)
}

fn would_skip_actions(watch: &Watch, alert: u64) -> bool {
    let closing = watch.alerts().into_iter().find(|view| view.alert == alert && view.can_close);
    closing.is_some_and(|view| view.actions.iter().any(|action| action.done.is_none()))
}

fn refused(refusal: Refusal) -> Problem {
    let status = match refusal.kind {
        RefusalKind::NotFound => StatusCode::NOT_FOUND,
        RefusalKind::Conflict => StatusCode::CONFLICT,
        _ => StatusCode::BAD_REQUEST,
    };
    Problem::new(
        status,
        capitalised(&format!("{} {}.", refusal.field.replace('_', " "), refusal.problem)),
    )
}

/// A fault as the ECO saw it.
#[derive(Deserialize)]
pub struct SeenFault {
    part: Part,
    message: String,
}

pub async fn acknowledge_fault(
    State(console): State<Console>,
    visitor: Visitor,
    headers: HeaderMap,
    Json(seen): Json<SeenFault>,
) -> Outcome<StatusCode> {
    require_board(&visitor, &headers)?;
    let mut faults = console.gateway.faults().into_iter();
    let open = faults.find(|fault| fault.part == seen.part && fault.needs_acknowledgement);
    let open = open.ok_or_else(|| Problem::not_found("That fault is not waiting for anybody."))?;
    if open.message != seen.message {
        let problem = "That fault has just happened again. Read it, then acknowledge it.";
        return Err(Problem::new(StatusCode::CONFLICT, problem));
    }
    let (name, part) = (&visitor.user.name, seen.part.to_string());
    let saved = timeout(DISK_PATIENCE, console.gateway.acknowledge_fault(seen.part, name.clone()));
    let _ = tokio::join!(saved, console.audit(name, "fault_acknowledged", part));
    Ok(StatusCode::NO_CONTENT)
}
