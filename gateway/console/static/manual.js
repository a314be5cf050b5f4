// What an ECO can enter by hand. With these, a centre needs no link to CAD.

import { inWords } from "./dom.js";
import { own } from "./names.js";

const STATUSES = [
  "dispatched",
  "enroute",
  "staging",
  "arrived",
  "at_patient",
  "transporting",
  "at_destination",
  "cleared",
  "available",
  "out_of_service",
];

/** @param {string} field @param {Partial<Input>} more @returns {Input} */
const input = (field, more = {}) => ({ field, label: inWords(field), kind: "text", ...more });

/** @param {string} label @param {boolean} required */
const minutes = (label, required) => input("minutes", { label, kind: "number", required });

/**
 * Always in the same order, so that the hand learns the keys.
 * @param {Unit} unit
 * @param {string[]} deferralReasons
 * @returns {Control[]}
 */
export function unitControls({ unit, controls }, deferralReasons) {
  /** @param {string} label @param {string} type @param {Input[]} inputs */
  const control = (label, type, ...inputs) => ({ label, message: { type, unit }, inputs });
  return [
    control(
      "Set status",
      "unit_status",
      input("status", { kind: "choice", choices: STATUSES, required: true }),
      input("incident", { label: "Incident, if it is a new one" }),
      input("location"),
    ),
    control(own("I asked Unit Contact"), "unit_contact"),
    {
      label: own("Code 15 by phone"),
      message: { type: "code_15", unit, via: "phone" },
      inputs: [],
    },
    {
      label: own("Code 15 heard on the radio"),
      message: { type: "code_15", unit, via: "radio" },
      inputs: [],
    },
    control("Extra check", "extra_check", minutes("In how many minutes, if not now", false)),
    control(
      "Defer checks",
      "defer",
      input("reason", { kind: "choice", choices: deferralReasons, required: true }),
      input("supervisor", { label: "Supervisor, needed for unique circumstances" }),
      minutes("For how many minutes", false),
    ),
    control("Out of radio range", "out_of_range", minutes("For how many minutes", true)),
    control("Resume checks", "resume"),
    control(own("Raise Code 200"), "code_200"),
    control("Radio check", "radio_check"),
    ...controls,
  ];
}

/** @type {Control[]} */
export const BOARD_CONTROLS = [
  {
    label: "Add or change an incident",
    message: { type: "incident" },
    inputs: [
      input("id", { label: "Incident", required: true }),
      input("kind", { kind: "choice", choices: ["911", "ift", "non_emergency"] }),
      input("location"),
      input("phone", { label: "Phone at the scene" }),
      input("travel_minutes", { label: "Travel time of a transfer, in minutes", kind: "number" }),
      input("violent_history", { label: "Patient has a history of violence", kind: "yes_no" }),
      input("in_custody", { label: "Patient is in custody", kind: "yes_no" }),
    ],
  },
  {
    label: "Close an incident",
    message: { type: "close_incident" },
    inputs: [input("id", { label: "Incident", required: true })],
  },
  {
    label: "Add or replace a unit on the roster",
    message: { type: "roster_unit" },
    inputs: [
      input("unit", { required: true }),
      input("radio_id", { label: "Radio IDs", kind: "list" }),
      input("level", { kind: "choice", choices: ["ALS", "BLS"] }),
    ],
  },
  {
    label: "Take a unit off the roster",
    message: { type: "roster_remove" },
    inputs: [input("unit", { required: true })],
  },
];
