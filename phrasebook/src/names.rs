//! What a centre calls the three things that its safety checks are made of.

use serde::Serialize;

/// The policy's own, in the order of [`Names::in_order`].
const BUILT_IN: [&str; 3] = ["Unit Contact", "Code 15", "Code 200"];

/// The names that people are shown. A phrase file's `[check]` table sets them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Names {
    /// The dispatcher's question.
    pub ask: String,
    /// The answer of a crew that is safe.
    pub safe: String,
    /// A crew's call for help.
    pub help: String,
}

impl Default for Names {
    fn default() -> Self {
        let [ask, safe, help] = BUILT_IN.map(String::from);
        Self { ask, safe, help }
    }
}

impl Names {
    /// Puts the centre's names in place of "Unit Contact", "Code 15" and "Code 200". It is for the
    /// product's own sentences, and never for what somebody said or typed.
    pub fn reword(&self, sentence: &str) -> String {
        let (mut reworded, mut rest) = (String::with_capacity(sentence.len()), sentence);
        while let Some(first) = rest.chars().next() {
            let found = BUILT_IN.iter().zip(self.in_order()).find_map(|(built_in, own)| {
                let after = rest.strip_prefix(built_in)?;
                (!after.starts_with(|next: char| next.is_ascii_digit())).then_some((own, after))
            });
            let Some((own, after)) = found else {
                reworded.push(first);
                rest = &rest[first.len_utf8()..];
                continue;
            };
            let mut letters = own.chars();
            if reworded.is_empty() {
                reworded.extend(letters.next().into_iter().flat_map(char::to_uppercase));
            }
            reworded.extend(letters);
            rest = after;
        }
        reworded
    }

    fn in_order(&self) -> [&str; 3] {
        [&self.ask, &self.safe, &self.help]
    }
}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn each_name_is_replaced_once_and_only_when_it_is_whole() {
        let names =
            Names { ask: "status check".into(), safe: "Code 200".into(), help: "10-33".into() };
        assert_eq!(
            names.reword("Unit Contact: ✓ Code 15, Code 200, Code 150 or Unit Contact"),
            "Status check: ✓ Code 200, 10-33, Code 150 or status check"
        );
    }
}
