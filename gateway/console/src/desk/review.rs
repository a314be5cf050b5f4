//! One transmission with all that was said about it, and its review.

use askama::Template;
use axum::extract::{Form, Path, Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect};
use code15_journal::{Background, Journal, Review, Transmission};
use serde::Deserialize;

use super::finding::{CODE_200, NO_REPLY, SAFE, UNSURE};
use super::labels;
use super::links::transmission_page;
use super::queue::Route;
use crate::access::{Area, Visitor};
use crate::names::own;
use crate::problem::{Outcome, Problem, render};
use crate::story::{Line, Stored};
use crate::{Console, wording};

const MAX_TEXT_CHARS: usize = 4000;
/// What a reviewer may rule, with labels.
const RULINGS: [(&str, &str); 4] = [
    (SAFE, "Code 15, from the unit asked"),
    (CODE_200, "Code 200, or a wrong reply"),
    (NO_REPLY, "Not a reply"),
    (UNSURE, "Cannot tell"),
];

#[derive(Template)]
#[template(path = "transmission.html")]
struct TransmissionPage {
    visitor: Visitor,
    heard: Transmission,
    background: Background,
    notes: Vec<String>,
    effects: Vec<Line>,
    route: Route,
}

fn find(journal: &Journal, id: &str) -> Outcome<Transmission> {
    journal
        .transmission(id)?
        .ok_or_else(|| Problem::not_found("There is no such transmission. It may have expired."))
}

fn explained(note: &str) -> Option<String> {
    let sentence = match note {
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
    };
    sentence.map(own)
}

/// A reply leaves the queue only on a verdict that its reviewer chose.
fn needs_verdict(heard: &Transmission) -> bool {
    heard.verdict.is_some() && heard.corrected_verdict().is_none()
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
                notes.extend(event.texts("notes").filter_map(explained));
                if !["transmission.", "alert."].iter().any(|it| event.kind().starts_with(it)) {
                    effects.push(event.line());
                }
            }
            let background = journal.background(&id)?;
            render(&TransmissionPage { visitor, heard, background, notes, effects, route })
        })
        .await
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ReviewForm {
    csrf: String,
    transcript: Option<String>,
    pub verdict: String,
    note: String,
    /// `true` once the page has played the clip to its end.
    played: String,
    /// How many reviews the page showed.
    seen: Option<usize>,
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl ReviewForm {
    pub fn check(&self, visitor: &Visitor) -> Outcome<()> {
        visitor.require(Area::Desk)?;
        visitor.check_csrf(&self.csrf)?;
        let mut texts = self.transcript.iter().chain([&self.note]);
        if texts.any(|text| text.chars().count() > MAX_TEXT_CHARS) {
            let limit = format!("A transcript or note has at most {MAX_TEXT_CHARS} characters.");
            return Err(Problem::invalid(limit));
        }
        Ok(())
    }

    pub fn check_nobody_was_first(&self, reviews: usize) -> Outcome<()> {
        if self.seen.is_some_and(|seen| seen != reviews) {
            let message = "Someone has just reviewed this. Reload to see their review.";
            return Err(Problem::new(StatusCode::CONFLICT, message));
        }
        Ok(())
    }

    pub fn note(&self) -> Option<String> {
        Some(one_line(&self.note)).filter(|note| !note.is_empty())
    }
}

pub async fn save(
    State(console): State<Console>,
    visitor: Visitor,
    Path(id): Path<String>,
    Query(route): Query<Route>,
    Form(form): Form<ReviewForm>,
) -> Outcome {
    form.check(&visitor)?;
    let verdict = Some(form.verdict.clone()).filter(|verdict| !verdict.is_empty());
    if verdict.is_some() && !RULINGS.iter().any(|(name, _)| *name == form.verdict) {
        return Err(Problem::invalid("The verdict must be safe, code_200, no_reply or unsure."));
    }
    let (time, reviewer) = (console.gateway.now(), visitor.user.name);
    console
        .journal(move |journal| {
            let heard = find(journal, &id)?;
            form.check_nobody_was_first(heard.reviews.len())?;
            if verdict.is_none() && needs_verdict(&heard) {
                return Err(Problem::invalid("Choose a verdict first."));
            }
            let typed = form.transcript.as_deref().map(one_line);
            let transcript = typed.filter(|text| *text != one_line(heard.best_transcript()));
            let review = Review { time, reviewer, transcript, verdict, note: form.note() };
            journal.add_listened_review(&id, &review, heard.has_audio && form.played == "true")?;
            journal.audit(&review.reviewer, "review", &id)?;
            Ok(Redirect::to(&route.after(journal, transmission_page(&id))?).into_response())
        })
        .await
}
