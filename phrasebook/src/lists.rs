//! The word lists that the grammar asks for by name. `words/*.toml` fills and explains them.

macro_rules! lists {
    ($($list:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum List { $($list),* }

        /// In the order of [`List`].
        pub(crate) const NAMES: &[&str] = &[$($name),*];
    };
}

lists! {
    // Filled from the transcript itself.
    Name "name",
    Doing "doing",
    Adverb "adverb",
    Term "term",
    Clinical "clinical",
    // Who is called, and who speaks.
    Dispatch "dispatch",
    Lead "lead",
    Radio "radio",
    Acknowledgements "acknowledgements",
    ReadBacks "read_backs",
    Introductions "introductions",
    OtherCallSigns "other_call_signs",
    Strangers "strangers",
    Relayed "relayed",
    SignOffs "sign_offs",
    Sources "sources",
    ThirdPerson "third_person",
    // The parts of a clause.
    Speaker "speaker",
    Pronouns "pronouns",
    Others "others",
    Patient "patient",
    Copulas "copulas",
    Helpers "helpers",
    Determiners "determiners",
    Prepositions "prepositions",
    Conjunctions "conjunctions",
    Beliefs "beliefs",
    Negations "negations",
    Denials "denials",
    NegatedVerbs "negated_verbs",
    Interjections "interjections",
    Exclamations "exclamations",
    Cries "cries",
    Declined "declined",
    Needed "needed",
    Unneeded "unneeded",
    Questions "questions",
    QuestionWords "question_words",
    Polite "polite",
    Conditions "conditions",
    Suppositions "suppositions",
    Present "present",
    NotNow "not_now",
    OtherTimes "other_times",
    // Numbers, and the word "code".
    Measures "measures",
    Quantities "quantities",
    Labels "labels",
    Declarations "declarations",
    Code "code",
    NotCodeAfter "not_code_after",
    LockSides "lock_sides",
    LockVerbs "lock_verbs",
    // What may stand around a code that proves a crew safe.
    Routine "routine",
    Asides "asides",
    NewClauses "new_clauses",
    Hedges "hedges",
    Tags "tags",
    Retractions "retractions",
    Predicates "predicates",
    Distress "distress",
    Calm "calm",
    Harmless "harmless",
    Fillers "fillers",
    // Taking back an earlier transmission.
    Withdrawing "withdrawing",
    WithdrawnAfter "withdrawn_after",
    WithdrawnBefore "withdrawn_before",
    WithdrawalGaps "withdrawal_gaps",
    Enquiring "enquiring",
    BareTakeBacks "bare_take_backs",
    TakeBacks "take_backs",
    OtherMatters "other_matters",
    // From here on, the lists are matched only against the remarks that follow a code.
    Remarks "remarks",
    Signs "signs",
    CodeContinued "code_continued",
    NotSigns "not_signs",
    RemarkOpeners "remark_openers",
    RemarkLinks "remark_links",
    RemarkExtras "remark_extras",
    CrewRemarks "crew_remarks",
    CrewPredicates "crew_predicates",
    PatientRemarks "patient_remarks",
    PatientPredicates "patient_predicates",
    OthersRemarks "others_remarks",
    Reporting "reporting",
    Belongings "belongings",
    NotTerms "not_terms",
    ClinicalBeginnings "clinical_beginnings",
    ClinicalEndings "clinical_endings",
}
