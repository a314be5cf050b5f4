pub(crate) fn has_speech(samples: &[f32]) -> bool {
    samples.len() > 3200 && samples.iter().any(|sample| sample.abs() > 1e-4)
}
