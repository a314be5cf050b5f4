//! Standard Webhooks signatures.

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use serde::Deserialize;
use sha2::Sha256;

const SHORTEST_KEY_BYTES: usize = 16;

/// A signing key, written as `whsec_` and base64.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Secret(Vec<u8>);

impl TryFrom<String> for Secret {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let encoded = text.trim().trim_start_matches("whsec_").trim_end_matches('=');
        match BASE64_STANDARD_NO_PAD.decode(encoded) {
            Ok(key) if key.len() >= SHORTEST_KEY_BYTES => Ok(Self(key)),
            _ => Err("a secret is `whsec_` and at least 16 bytes in base64; \
                      make one with: echo whsec_$(openssl rand -base64 32)"),
        }
    }
}

impl Secret {
    /// The value of the `webhook-signature` header.
    pub(crate) fn sign(&self, id: &str, unix_seconds: i64, body: &str) -> String {
        let mut mac = Hmac::<Sha256>::new_from_slice(&self.0).expect("HMAC takes any key length");
        mac.update(format!("{id}.{unix_seconds}.").as_bytes());
        mac.update(body.as_bytes());
        format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_vector_published_with_the_standard() {
        let secret = Secret::try_from("whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw".to_owned()).unwrap();
        assert_eq!(
            secret.sign("msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, r#"{"test": 2432232314}"#),
            "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
        );
    }

    #[test]
    fn refuses_a_short_or_unreadable_secret() {
        for text in ["", "whsec_c2hvcnQ=", "correct horse battery staple, twice over"] {
            assert!(Secret::try_from(text.to_owned()).is_err(), "{text}");
        }
    }
}
