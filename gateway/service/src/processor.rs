//! The packaged build's baseline, checked before whisper.cpp can meet an illegal instruction.

/// A build from source is made for its own machine, so only the package has a baseline.
const IS_PACKAGED: bool = option_env!("GGML_AVX2").is_some();

pub fn check_baseline() -> anyhow::Result<()> {
    let missing = missing_features();
    anyhow::ensure!(
        !IS_PACKAGED || missing.is_empty(),
        "this build needs an x86-64-v3 processor, and this one lacks {}: use a newer one, pass the \
         host's processor to this virtual machine, or build Code15 from source here",
        missing.join(", ")
    );
    Ok(())
}

pub fn missing_features() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    let needed = [
        ("AVX2", is_x86_feature_detected!("avx2")),
        ("BMI2", is_x86_feature_detected!("bmi2")),
        ("FMA", is_x86_feature_detected!("fma")),
        ("F16C", is_x86_feature_detected!("f16c")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let needed: [(&str, bool); 0] = [];
    needed.into_iter().filter(|(_, is_there)| !is_there).map(|(name, _)| name).collect()
}
