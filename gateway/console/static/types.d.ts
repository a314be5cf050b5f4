// What the gateway sends to the board. Times are RFC 3339.

interface Stamp {
  by: string;
  at: string;
}

interface Input {
  field: string;
  label: string;
  kind: "text" | "number" | "yes_no" | "choice" | "list";
  choices?: string[];
  required?: boolean;
  value?: string;
}

/** A CAD message that a person can send, once they have filled in its inputs. */
interface Control {
  label: string;
  message: Record<string, unknown>;
  inputs: Input[];
}

interface Desk {
  channels: string[];
  areas: string[];
}

/** Where something belongs, and whether a connected desk has chosen that. */
interface Coverage {
  channel: string | null;
  area: string | null;
  is_covered: boolean;
}

interface Unit {
  coverage: Coverage;
  unit: string;
  status: string | null;
  incident: string | null;
  location: string | null;
  urgency: "alert" | "due" | "waiting" | "deferred" | "idle";
  next_check: string | null;
  attempt: number | null;
  attempts: number;
  say: string | null;
  reply_by: string | null;
  note: string | null;
  last_code_15: string | null;
  controls: Control[];
}

interface Alert {
  alert: number;
  kind: string;
  reason: string | null;
  severity: "emergency" | "urgent" | "notice";
  title: string;
  why: string;
  section: string;
  unit: string | null;
  incident: string | null;
  location: string | null;
  phone: string | null;
  raised_at: string;
  heard: { transmission: string | null; transcript: string; channel: string | null } | null;
  latitude?: number;
  longitude?: number;
  expected: string | null;
  attempts: string[];
  actions: { id: string; text: string; done: Stamp | null }[];
  details: Record<string, string>;
  acknowledged: Stamp | null;
  escalated: boolean;
  count: number;
  code_15_at: string | null;
  can_overrule: boolean;
  can_close: boolean;
  coverage: Coverage;
  question_until: string | null;
  code_shares: [number, number] | null;
  is_repeated: boolean;
  left_by: Stamp | null;
  is_drill: boolean;
}

interface Notice {
  coverage: Coverage;
  id: string;
  profile: string;
  kind: "advice" | "question" | "prompt" | "held";
  incident: string | null;
  area: string | null;
  text: string;
  section: string;
  due: string | null;
  urgent: boolean;
  lines: string[];
  controls: Control[];
}

interface Board {
  units: Unit[];
  alerts: Alert[];
  notices: Notice[];
  controls: Control[];
  desk_choices: Desk;
  deferral_reasons: string[];
}

interface Channel {
  name: string;
  level: number;
  state: string;
  tone: string;
}

interface Fault {
  part: string;
  message: string;
  since: string;
  needs_acknowledgement: boolean;
  earlier: string[];
  transmission: string | null;
}

interface Pulse {
  now: string;
  utc_offset_seconds: number;
  channels: Channel[];
  faults: Fault[];
}

interface Label {
  text: string;
  tone: string;
}

/** One event, put into words. */
interface Line {
  seq: number;
  time: string;
  unit: string | null;
  channel: string | null;
  text: string;
  tone: string;
  speech: boolean;
  verdict: Label | null;
  audio: string | null;
}
