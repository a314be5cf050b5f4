//! The review queue, and one transmission with all that was said about it.

use askama::Template;
use axum::extract::{Form, Path, Query, State};
use axum::response::{IntoResponse, Redirect};
use code15_journal::{Journal, Review, Transmission};
use serde::Deserialize;

use crate::access::{Area, Visitor};
use crate::problem::{Outcome, Problem, render};
use crate::story::{Line, Stored};
use crate::{Console, desk, wording};

const QUEUE_PAGE: usize = 100;
const MAX_TEXT_CHARS: usize = 4000;
/// What a reviewer may rule, with labels.
const RULINGS: [(&str, &str); 3] = [
    ("safe", "Code 15, from the unit asked"),
    ("code_200", "Code 200, or a wrong reply"),
    ("no_reply", "Not a reply"),
];

#[derive(Template)]
#[template(path = "queue.html")]
struct QueuePage {
    visitor: Visitor,
    found: Vec<Transmission>,
}

pub async fn queue(State(console): State<Console>, visitor: Visitor) -> Outcome {
    visitor.require(Area::Desk)?;
    console
        .journal(|journal| render(&QueuePage { visitor, found: journal.review_queue(QUEUE_PAGE)? }))
        .await
}

#[derive(Deserialize)]
pub struct Route {
    /// Present when the reviewer is working through the queue.
    queue: Option<String>,
}

#[derive(Template)]
#[template(path = "transmission.html")]
struct TransmissionPage {
    visitor: Visitor,
    heard: Transmission,
    notes: Vec<&'static str>,
    effects: Vec<Line>,
    rulings: [(&'static str, &'static str); 3],
    in_queue: bool,
}

fn find(journal: &Journal, id: &str) -> Outcome<Transmission> {
    journal
        .transmission(id)?
        .ok_or_else(|| Problem::not_found("There is no such transmission. It may have expired."))
}

fn explained(note: &str) -> Option<&'static str> {
    match note {
        "no_dispatch" => Some("The crew left out “Dispatch”."),
        "too_old_to_clear" => {
            Some("This Code 15 was spoken too early to clear the check that was open.")
        }
        "unproven_code_15" => Some("This sounded like Code 15, but could not be verified."),
        "copy" => Some("This is a copy of a transmission that was judged from another recording."),
        "encrypted" => Some("This call was encrypted, so its words are not known."),
        "run_on" => Some("It was judged together with the speech that followed it at once."),
        "misfiled" => Some("The recorder filed a crew’s words with the dispatcher’s."),
        "time_in_doubt" => Some("The recorder’s clock seemed slow, so this may be the reply."),
        _ => None,
    }
}

pub async fn page(
    State(console): State<Console>,
    visitor: Visitor,
    Path(id): Path<String>,
    Query(route): Query<Route>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    console
        .journal(move |journal| {
            let (heard, mut notes, mut effects) = (find(journal, &id)?, Vec::new(), Vec::new());
            for event in journal.transmission_events(&id)? {
                let event = Stored::parse(&event.json)?;
                let noted = event.data["notes"].as_array().into_iter().flatten();
                notes.extend(noted.filter_map(|note| explained(note.as_str()?)));
                if !event.kind().starts_with("transmission.") {
                    effects.push(event.line());
                }
            }
            render(&TransmissionPage {
                visitor,
                heard,
                notes,
                effects,
                rulings: RULINGS,
                in_queue: route.queue.is_some(),
            })
        })
        .await
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ReviewForm {
    csrf: String,
    transcript: Option<String>,
    verdict: String,
    note: String,
    /// How many reviews the page showed.
    seen: Option<usize>,
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub async fn save(
    State(console): State<Console>,
    visitor: Visitor,
    Path(id): Path<String>,
    Query(route): Query<Route>,
    Form(form): Form<ReviewForm>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    visitor.check_csrf(&form.csrf)?;
    if form.transcript.iter().chain([&form.note]).any(|text| text.chars().count() > MAX_TEXT_CHARS)
    {
        return Err(Problem::invalid(format!(
            "A transcript or note has at most {MAX_TEXT_CHARS} characters."
        )));
    }
    if !form.verdict.is_empty() && !RULINGS.iter().any(|(name, _)| *name == form.verdict) {
        return Err(Problem::invalid("The verdict must be safe, code_200 or no_reply."));
    }
    let (time, reviewer) = (console.gateway.now(), visitor.user.name);
    console
        .journal(move |journal| {
            let heard = find(journal, &id)?;
            if form.seen.is_some_and(|seen| seen != heard.reviews.len()) {
                let message = "Someone has just reviewed this transmission. Go back and reload to see their review.";
                return Err(Problem::new(axum::http::StatusCode::CONFLICT, message));
            }
            let review = Review {
                time,
                transcript: form.transcript.map(|text| one_line(&text)).filter(|text| *text != one_line(heard.best_transcript())),
                verdict: Some(form.verdict).filter(|verdict| !verdict.is_empty() && desk::final_verdict(&heard) != Some(verdict)),
                note: Some(one_line(&form.note)).filter(|note| !note.is_empty()),
                reviewer,
            };
            journal.add_review(&id, &review)?;
            journal.audit(&review.reviewer, "review", &id)?;
            let page = |id: &str| format!("/qa/transmission/{}", wording::encoded(id));
            let next = match route.queue {
                Some(_) => journal.review_queue(1)?.first().map_or("/qa/queue".into(), |next| page(&next.id) + "?queue"),
                None => page(&id),
            };
            Ok(Redirect::to(&next).into_response())
        })
        .await
}
