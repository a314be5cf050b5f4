//! Each route: the scope that it needs, what it takes, and how it answers.

use code15_journal::Scope::{self, Cad, Read};
use serde_json::{Map, Value, json};

use super::schemas::{Field, object, of};

const JSON: &str = "application/json";
const TEXT: &str = "text/plain";
const AFTER: &str = "The `id` of the last event seen. 0 is the beginning.";
const BAD_POSITION: [(u16, &str); 2] =
    [(400, "A parameter is malformed."), (409, "The ID is past the end of this journal.")];

struct Operation(Value);

impl Operation {
    /// With no scope, it needs no bearer key.
    fn new(id: &str, scope: Option<Scope>, summary: &str) -> Self {
        let mut operation = json!({"operationId": id, "summary": summary});
        let Some(scope) = scope else {
            operation["security"] = json!([]);
            return Self(operation);
        };
        operation["description"] = format!("Needs a key with the `{scope}` scope.").into();
        for (status, name) in [("401", "NoKey"), ("403", "NoScope")] {
            operation["responses"][status]["$ref"] =
                format!("#/components/responses/{name}").into();
        }
        Self(operation)
    }

    fn note(mut self, note: &str) -> Self {
        let so_far = self.0["description"].as_str().unwrap_or_default();
        self.0["description"] = format!("{so_far} {note}").trim().into();
        self
    }

    fn parameter(mut self, place: &str, name: &str, schema: Value, about: &str) -> Self {
        let mut all = self.0["parameters"].as_array().cloned().unwrap_or_default();
        let required = place == "path";
        all.push(json!({"name": name, "in": place, "description": about, "schema": schema, "required": required}));
        self.0["parameters"] = all.into();
        self
    }

    fn text(self, place: &str, name: &str, about: &str) -> Self {
        self.parameter(place, name, of("string"), about)
    }

    fn takes(mut self, media: &str, schema: Value) -> Self {
        self.0["requestBody"]["required"] = true.into();
        self.0["requestBody"]["content"][media]["schema"] = schema;
        self
    }

    fn answers(mut self, status: impl ToString, about: &str) -> Self {
        self.0["responses"][status.to_string()]["description"] = about.into();
        self
    }

    fn gives(self, status: u16, media: &str, schema: Value, about: &str) -> Self {
        let mut operation = self.answers(status, about);
        operation.0["responses"][status.to_string()]["content"][media]["schema"] = schema;
        operation
    }

    fn json(self, kind: &str, about: &str) -> Self {
        self.gives(200, JSON, of(kind), about)
    }

    fn refuses(mut self, refusals: &[(u16, &str)]) -> Self {
        for (status, about) in refusals {
            self.0["responses"][status.to_string()] = problem(about);
        }
        self
    }
}

pub fn problem(about: &str) -> Value {
    json!({"description": about, "content": {"application/problem+json": {"schema": of("Problem")}}})
}

#[rustfmt::skip]
pub fn paths() -> Map<String, Value> {
    let read = |id, summary| Operation::new(id, Some(Read), summary);
    let receipts = json!({"type": "array", "items": {"anyOf": [of("Receipt"), of("Problem")]}});
    let receipts = json!({"oneOf": [of("Receipt"), receipts]});
    let routes = [
        ("post", "/api/v1/cad", Operation::new("sendMessage", Some(Cad), "Send one message, or an array of them")
            .note("An array gets an array, with a receipt or a problem for each message. With a `[cad]` table, CAD's own form is taken too. Every refusal is shown to the ECO.")
            .parameter("header", "Idempotency-Key", json!({"type": "string", "maxLength": 200}), "Makes a retry safe for a week. Each API key has keys of its own.")
            .takes(JSON, json!({"oneOf": [of("Message"), of("[Message]")]}))
            .gives(200, JSON, receipts.clone(), "Acted on, and on disk.")
            .gives(202, JSON, receipts, "Acted on, but the disk is slow or has failed, so a crash could lose it.")
            .refuses(&[
                (400, "Malformed. Nothing changed."),
                (404, "It names an alert, incident or unit that does not exist."),
                (408, "The body took over 10 seconds."),
                (409, "The procedure does not allow it now, or its key was used for another message."),
                (413, "Over 64 KB for one object, or 1 MB or 1,000 messages for an array."),
                (429, "Over 512 requests are waiting. An emergency is never refused for this."),
            ])),
        ("get", "/api/v1/events", read("listEvents", "Page through the events")
            .text("query", "after", AFTER)
            .parameter("query", "limit", json!({"type": "integer", "minimum": 1, "default": 1000}), "At most 1000 are returned.")
            .json("[Event]", "Oldest first. An empty array means that there are no more yet.")
            .refuses(&BAD_POSITION)),
        ("get", "/api/v1/events/stream", read("streamEvents", "Follow the events")
            .note("With neither parameter the stream starts now.")
            .text("query", "after", AFTER)
            .text("header", "Last-Event-ID", "Like `after`, and takes precedence.")
            .gives(200, "text/event-stream", of("string"), "Unnamed server-sent events, each with an `id`, and the CloudEvent as `data`.")
            .refuses(&BAD_POSITION)),
        ("get", "/api/v1/units", read("listUnits", "Every crew").json("[Unit]", "The most urgent first.")),
        ("get", "/api/v1/units/{unit}", read("getUnit", "One crew")
            .text("path", "unit", "Its call sign.").json("Unit", "Its state.").refuses(&[(404, "No such unit.")])),
        ("get", "/api/v1/alerts", read("listAlerts", "Open alerts").json("[Alert]", "The worst first.")),
        ("get", "/api/v1/notices", read("listNotices", "Suggestions, and the profiles' standing advice and questions")
            .json("[Notice]", "Those that stand now.")),
        ("get", "/api/v1/roster", read("getRoster", "The roster, with CAD's changes").json("[RosterUnit]", "Every unit.")),
        ("get", "/api/v1/faults", read("listFaults", "Open faults").json("[Fault]", "Oldest first.")),
        ("post", "/api/v1/faults/{part}/acknowledge", Operation::new("acknowledgeFault", Some(Cad), "Record that a person has seen a fault that waits for one")
            .text("path", "part", "The fault's `part`.")
            .takes(JSON, object(&[("by!", "string", "The person who has seen it.")]))
            .answers(204, "It is cleared, and `fault.cleared` names the person.")
            .refuses(&[(400, "No person is named."), (404, "No such fault is open."), (409, "This fault ends only when its cause does.")])),
        ("get", "/api/v1/transmissions/{id}/audio", read("getAudio", "A transmission's audio")
            .text("path", "id", "`data.transmission` of an event.")
            .gives(200, "audio/wav", json!({}), "16 kHz, 16 bit, mono. The request is audited.")
            .refuses(&[(404, "No such transmission, or its audio has expired.")])),
        ("post", "/api/v1/channels/{channel}/probe", Operation::new("probeRadio", Some(Cad), "Ask a radio again, after the gateway has stopped writing to it")
            .note("For a person who has checked the radio. A Tait radio in Transparent mode transmits the probe, so never call this from a timer.")
            .text("path", "channel", "The channel's `name`.")
            .answers(202, "One probe will be sent, if writing had stopped. The request is audited.")
            .refuses(&[(404, "No such channel."), (409, "Nothing is ever written to this channel's radio.")])),
        ("post", "/api/call-upload", upload("uploadCall", "Upload a call, as to rdio-scanner", &[
            ("system!", "string", ""), ("talkgroup!", "string", ""),
            ("dateTime", "string", "Unix seconds or RFC 3339."),
            ("timestamp", "string", "Unix milliseconds, in place of `dateTime`."),
            ("source", "string", "The radio ID."),
            ("sources", "string", "JSON: `[{src, pos}]`, with `pos` in seconds."),
            ("frequencies", "string", "JSON: `[{pos, time}]`, with `time` in Unix seconds. It says when the talker at each `pos` began."),
            ("encrypted", "string", "`1` or `true` for an encrypted call, which is recorded with no words and needs no `audio`."),
        ])),
        ("post", "/api/trunk-recorder-call-upload", upload("uploadTrunkRecorderCall", "Upload a call with trunk-recorder's JSON", &[
            ("meta!", "string", "The JSON that trunk-recorder writes beside a recording."),
        ])),
        ("get", "/healthz", Operation::new("getHealth", None, "Whether the gateway hears and records")
            .json("Health", "`ok` or `degraded`.").gives(503, JSON, of("Health"), "`failing`.")),
        ("get", "/metrics", read("getMetrics", "Prometheus metrics").gives(200, TEXT, of("string"), "The text format.")),
        ("get", "/api/v1/openapi.json", Operation::new("getDescription", None, "This description").json("object", "OpenAPI 3.1.")),
    ];
    routes.into_iter().map(|(method, path, operation)| (path.into(), json!({method: operation.0}))).collect()
}

fn upload(id: &str, summary: &str, own: &[Field]) -> Operation {
    let common =
        [("key!", "string", "An API key with the `upload` scope."), ("audio!", "file", "")];
    let form = object(&[&common, own].concat());
    let answers = [
        (200, "`Call imported successfully.`"),
        (401, "`key` is not valid."),
        (403, "`key` lacks the `upload` scope."),
        (413, "Over 24 MB."),
        (415, "The audio cannot be read, or is over 10 minutes."),
        (417, "`Incomplete call data: no …`"),
        (429, "Too many calls are waiting. Send it again."),
        (503, "The disk has failed. Send it again."),
    ];
    let operation = Operation::new(id, None, summary).takes("multipart/form-data", form);
    answers
        .iter()
        .fold(operation, |it, &(status, about)| it.gives(status, TEXT, of("string"), about))
}

pub fn webhook() -> Value {
    Operation::new("receiveEvent", None, "An event, sent to each configured webhook")
        .note("In order and at least once. Signed as Standard Webhooks.")
        .text("header", "webhook-id", "The same on every retry.")
        .text("header", "webhook-timestamp", "Unix seconds of this attempt.")
        .text("header", "webhook-signature", "`v1,` and the HMAC-SHA256 in base64.")
        .takes("application/cloudevents+json", of("Event"))
        .takes("application/cap+xml", json!({}))
        .answers("2XX", "Delivered. After any other answer it is sent again.")
        .0
}
