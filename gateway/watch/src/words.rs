//! The closed sets of words in messages and events.

/// One of a closed set of words, as it is written in JSON.
pub(crate) trait Word: Copy + 'static {
    const ALL: &'static [Self];
    fn word(self) -> &'static str;

    fn words() -> Vec<String> {
        Self::ALL.iter().map(|each| each.word().to_owned()).collect()
    }
}

macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub enum $name { $($(#[$about])* #[serde(rename = $word)] $variant),+ }

        impl Word for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            fn word(self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.word())
            }
        }
    };
}

words! {
    Status {
        Available = "available",
        Dispatched = "dispatched",
        Enroute = "enroute",
        Staging = "staging",
        Arrived = "arrived",
        AtPatient = "at_patient",
        Transporting = "transporting",
        AtDestination = "at_destination",
        Cleared = "cleared",
        OutOfService = "out_of_service",
    }
}

impl Status {
    /// On the way to the scene, or waiting near it.
    pub(crate) fn is_responding(self) -> bool {
        matches!(self, Self::Dispatched | Self::Enroute | Self::Staging)
    }

    pub(crate) fn is_on_scene(self) -> bool {
        matches!(self, Self::Arrived | Self::AtPatient)
    }

    /// Past the scene (2.6).
    pub(crate) fn is_leaving(self) -> bool {
        !self.is_responding() && !self.is_on_scene()
    }

    /// The unit is no longer on any incident.
    pub(crate) fn ends_call(self) -> bool {
        matches!(self, Self::Available | Self::Cleared | Self::OutOfService)
    }
}

words! {
    /// The grounds of 5.1.
    DeferralReason {
        PoliceStation = "police_station",
        CorrectionalInstitution = "correctional_institution",
        FireStandby = "fire_standby",
        PoliceStandby = "police_standby",
        PalliativeCare = "palliative_care",
        UniqueCircumstances = "unique_circumstances",
    }
}

words! {
    /// Why a check is made.
    Cause {
        Scene = "scene",
        Transfer = "transfer",
        Extra = "extra",
        Emergency = "emergency",
        OutOfRange = "out_of_range",
    }
}

words! {
    /// The proofs that clear a check. There are no others.
    How {
        Radio = "radio",
        Mdt = "mdt",
        Phone = "phone",
        Overruled = "overruled",
    }
}

words! {
    /// Who reported something.
    Source {
        Cad = "cad",
        Radio = "radio",
    }
}

words! {
    Severity {
        /// A crew may be in danger.
        Emergency = "emergency",
        /// Someone must act now.
        Urgent = "urgent",
        /// A step of the procedure is late or was broken.
        Notice = "notice",
    }
}

words! {
    /// What a person heard on listening to a doubtful reply.
    Ruling {
        Code15 = "code_15",
        NotAReply = "not_a_reply",
        Code200 = "code_200",
    }
}

words! {
    /// How an alert ended.
    Outcome {
        /// A person closed it.
        Closed = "closed",
        /// A person listened, and found that the reply was misheard.
        Overruled = "overruled",
        /// Its cause went away.
        Resolved = "resolved",
    }
}

words! {
    /// What law enforcement would like to know (4.2b).
    Detail {
        ExactLocation = "exact_location",
        Who = "who",
        What = "what",
        HowMany = "how_many",
        Injuries = "injuries",
        Weapons = "weapons",
    }
}

words! {
    /// What a responding unit can be told to do.
    Order {
        Cancel = "cancel",
        Upgrade = "upgrade",
        Downgrade = "downgrade",
    }
}

words! {
    /// Who gave an order.
    Giver {
        Unit = "unit",
        Dispatcher = "dispatcher",
        Police = "police",
        Public = "public",
        Unknown = "unknown",
    }
}

words! {
    Scene {
        Unsecured = "unsecured",
        Secured = "secured",
    }
}

words! {
    /// How the review of a held event, or its call-back, came out.
    Review {
        Assign = "assign",
        KeepHolding = "keep_holding",
        CallBack = "call_back",
        NoAnswer = "no_answer",
        ConditionChanged = "condition_changed",
    }
}

words! {
    Urgency {
        Alert = "alert",
        Due = "due",
        Waiting = "waiting",
        Deferred = "deferred",
        Idle = "idle",
    }
}

words! {
    NoticeKind {
        Prompt = "prompt",
        Held = "held",
        Question = "question",
        Advice = "advice",
    }
}

words! {
    InputKind {
        Text = "text",
        Number = "number",
        YesNo = "yes_no",
        Choice = "choice",
        List = "list",
    }
}

pub(crate) fn spaced(word: &str) -> String {
    word.replace('_', " ")
}
